//! Climbs a concave function of very many multipliers, in time linear in their number.
//!
//! Each moves along the running mean of its slope, divided by the slope's usual size (Kingma and
//! Ba), so that none needs a step of its own. Steps shrink geometrically over a round.

/// What is kept of a running mean at each visit: of the slope, and of its square.
const MEMORY: (f64, f64) = (0.8, 0.98);

pub struct Subgradient {
    pub point: Vec<f64>,
    pub best_point: Vec<f64>,
    pub best: f64,
    coordinates: Vec<Coordinate>,
    /// As a part of a coordinate's scale.
    step: f64,
    shrinking: f64,
    visits_left: usize,
    visits: i32,
}

/// A multiplier lies between 0 and `most`, and may have to move about as far as `scale`.
#[derive(Clone, Copy)]
pub struct Extent {
    pub scale: f64,
    pub most: f64,
}

struct Coordinate {
    extent: Extent,
    mean: f64,
    mean_square: f64,
}

impl Subgradient {
    /// A round of so many visits, in which the step goes from the first of `steps` to the second.
    pub fn new(
        point: Vec<f64>,
        extents: impl Iterator<Item = Extent>,
        steps: (f64, f64),
        visits: usize,
    ) -> Self {
        let coordinate = |extent| Coordinate { extent, mean: 0.0, mean_square: 0.0 };
        Self {
            best_point: point.clone(),
            point,
            best: f64::NEG_INFINITY,
            coordinates: extents.map(coordinate).collect(),
            step: steps.0,
            shrinking: (steps.1 / steps.0).powf(1.0 / visits as f64),
            visits_left: visits,
            visits: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.visits_left == 0
    }

    /// Takes the value and slope at `point`, and moves on. Returns the number of steps taken.
    pub fn visit(&mut self, value: f64, slope: &[f64]) -> u64 {
        if value.is_finite() && value > self.best {
            self.best = value;
            self.best_point.clone_from(&self.point);
        }
        self.visits += 1;
        let (short, long) = MEMORY;
        // The means start from 0.
        let step =
            self.step * (1.0 - long.powi(self.visits)).sqrt() / (1.0 - short.powi(self.visits));
        for ((at, own), &slope) in self.point.iter_mut().zip(&mut self.coordinates).zip(slope) {
            own.mean = short * own.mean + (1.0 - short) * slope;
            own.mean_square = long * own.mean_square + (1.0 - long) * slope * slope;
            if own.mean_square > 0.0 {
                let moved = *at + step * own.extent.scale * own.mean / own.mean_square.sqrt();
                *at = moved.max(0.0).min(own.extent.most);
            }
        }
        self.step *= self.shrinking;
        self.visits_left = self.visits_left.saturating_sub(1);
        6 * slope.len() as u64
    }
}
