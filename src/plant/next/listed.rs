//! What the ERP's lists have said is finished of a step.

/// Of a step's past figures, the oldest and the newest are kept. Each tells more closely when some
/// units were finished, and none is needed for their sum.
pub const MOST_FIGURES: usize = 16;

/// So many units had finished by some time.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    pub time: f64,
    pub quantity: f64,
}

#[derive(Clone, Debug)]
pub struct Listed {
    /// There is at least one, and neither times nor quantities fall. A quantity that comes twice has
    /// the times of the first list that gave it and of the newest.
    pub figures: Vec<Figure>,
    /// When the last units ended.
    pub end: Option<f64>,
}

impl Listed {
    pub fn newest(&self) -> Figure {
        self.figures[self.figures.len() - 1]
    }

    /// The time of the first list that gave the newest quantity.
    pub fn since(&self) -> f64 {
        let all = self.newest().quantity;
        self.figures[self.figures.partition_point(|own| own.quantity < all)].time
    }

    pub fn finished_by(&self) -> f64 {
        self.end.unwrap_or_else(|| self.since())
    }

    /// The units that had been listed by some time.
    pub fn by(&self, time: f64) -> f64 {
        self.figures.iter().rfind(|own| own.time <= time).map_or(0.0, |own| own.quantity)
    }

    /// Adds it to what is `known` of the same step. At each time the greater figure holds.
    pub fn join(self, known: &mut Option<Self>, noise: f64) {
        let Some(known) = known else { return *known = Some(self) };
        let most = known.newest().quantity.max(self.newest().quantity);
        let is_most = |own: &Self| own.newest().quantity + noise >= most;
        let times = [&*known, &self].into_iter().filter(|own| is_most(own));
        let time = times.map(|own| own.newest().time).fold(f64::NEG_INFINITY, f64::max);
        if !is_most(known) {
            known.end = self.end;
        }
        let figures = &mut known.figures;
        figures.extend(self.figures);
        figures.sort_by(|a, b| a.time.total_cmp(&b.time));
        figures.dedup_by(|own, kept| own.quantity <= kept.quantity + noise);
        figures.drain(1..=figures.len().saturating_sub(MOST_FIGURES));
        figures.push(Figure { time, ..figures[figures.len() - 1] });
    }
}
