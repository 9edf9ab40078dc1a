//! Time in whole cells. Everything is rounded down, so any plan fits the grid.

/// Lets a time that is a whole number of cells but for rounding count as that number.
const FUZZ: f64 = 1e-12;

#[derive(Clone, Copy, Default)]
pub struct Grid {
    origin: f64,
    pub step: f64,
    /// A batch that ends in a later cell is off the grid.
    pub cells: usize,
}

impl Grid {
    /// With at most `most` cells besides the last. Each is a multiple of any `granularity`.
    pub fn new(origin: f64, horizon: f64, granularity: Option<f64>, most: usize) -> Option<Self> {
        let span = (horizon - origin).max(0.0);
        let even = if span > 0.0 { span / most as f64 } else { horizon.max(origin) * 1e-6 };
        let step = granularity
            .map_or(even, |granularity| (even / granularity).ceil().max(1.0) * granularity);
        let step = step.max(f64::MIN_POSITIVE);
        let cells = ((span / step).ceil() as usize).min(most) + 1;
        step.is_finite().then_some(Self { origin, step, cells })
    }

    /// The whole cells in a duration, or `cells` if there are more.
    pub fn length(&self, duration: f64) -> usize {
        ((duration / self.step * (1.0 + FUZZ)) as usize).min(self.cells)
    }

    /// The cell of a moment, or `cells` if it is off the grid.
    pub fn cell(&self, moment: f64) -> usize {
        self.length(moment - self.origin)
    }

    /// No moment that is put into this cell is earlier.
    pub fn time(&self, cell: usize) -> f64 {
        (self.origin + cell as f64 * self.step) * (1.0 - 4.0 * FUZZ)
    }
}
