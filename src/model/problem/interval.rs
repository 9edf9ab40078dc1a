/// The numbers from `min` to `max`, both included. An end that is no limit is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub min: f64,
    pub max: f64,
}

impl Interval {
    pub const ANY: Self = Self { min: f64::NEG_INFINITY, max: f64::INFINITY };

    pub fn point(value: f64) -> Self {
        Self { min: value, max: value }
    }

    pub fn is_empty(self) -> bool {
        self.min > self.max
    }

    #[must_use]
    pub fn intersect(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }

    /// Its only end if the other is no limit, and `None` if neither is one.
    pub fn middle(self) -> Option<f64> {
        [self.min, self.max].into_iter().filter(|end| end.is_finite()).reduce(f64::midpoint)
    }
}
