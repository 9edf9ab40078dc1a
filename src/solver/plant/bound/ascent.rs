//! Climbs a concave function of many multipliers by a subgradient method.
//!
//! Each moves along the running mean of its slope, divided by the slope's usual size (Kingma and
//! Ba). Its step is in proportion to its size, as multipliers differ by orders of magnitude and
//! most belong near their least. Steps shrink geometrically over a round.

/// What is kept of a running mean at each visit: of the slope, and of its square.
const MEMORY: (f64, f64) = (0.9, 0.98);

/// What a visit that raises the bound counts for, so that steps stay long while they gain.
const GAINING_VISIT: f64 = 0.3;

/// A multiplier lies between `least` and `most`. Its size is `scale` plus its distance from `origin`.
#[derive(Clone, Copy)]
pub struct Extent {
    pub least: f64,
    pub most: f64,
    pub origin: f64,
    pub scale: f64,
}

impl Extent {
    pub fn new(least: f64, most: f64, scale: f64) -> Self {
        Self { least, most, origin: least, scale }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Round {
    /// The first step and the last, as parts of a multiplier's size.
    pub steps: (f64, f64),
    pub visits: f64,
}

#[derive(Default)]
pub struct Ascent {
    pub point: Vec<f64>,
    pub best_point: Vec<f64>,
    pub best: f64,
    pub extents: Vec<Extent>,
    means: Vec<(f64, f64)>,
    round: Round,
    visits: i32,
    /// From 0 to 1.
    progress: f64,
}

impl Ascent {
    pub fn new(point: Vec<f64>, extents: Vec<Extent>, round: Round) -> Self {
        let (best_point, means) = (point.clone(), vec![(0.0, 0.0); point.len()]);
        Self {
            point,
            best_point,
            best: f64::NEG_INFINITY,
            extents,
            means,
            round,
            ..Self::default()
        }
    }

    pub fn is_over(&self) -> bool {
        self.progress >= 1.0
    }

    /// Takes the value and slope at `point`, and moves on.
    pub fn visit(&mut self, value: f64, slope: &[f64], steps: &mut u64) {
        let gains = value.is_finite() && value > self.best;
        if gains {
            self.best = value;
            self.best_point.clone_from(&self.point);
        }
        let (Round { steps: (first, last), visits }, (short, long)) = (self.round, MEMORY);
        self.visits += 1;
        // The means start from 0.
        let correction = (1.0 - long.powi(self.visits)).sqrt() / (1.0 - short.powi(self.visits));
        let step = correction * first * (last / first).powf(self.progress);
        self.progress += if gains { GAINING_VISIT } else { 1.0 } / visits;
        let multipliers = self.point.iter_mut().zip(&self.extents).zip(&mut self.means);
        for (((at, extent), (mean, square)), slope) in multipliers.zip(slope) {
            *mean = short * *mean + (1.0 - short) * slope;
            *square = long * *square + (1.0 - long) * slope * slope;
            if *square > 0.0 {
                let size = extent.scale + (*at - extent.origin).abs();
                *at =
                    (*at + step * size * *mean / square.sqrt()).min(extent.most).max(extent.least);
            }
        }
        *steps += 200 + 8 * slope.len() as u64;
    }
}
