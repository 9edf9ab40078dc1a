use std::fmt;

/// The relative error that every comparison in a plan allows.
pub const TOLERANCE: f64 = 1e-9;

/// `a <= b` within [`TOLERANCE`], so that sizes 0.1 and 0.2 fit a capacity of 0.3. The allowance
/// stops growing at 0.001, or a relative 1e-14 if that is more, so that Unix seconds stay exact.
#[inline]
pub fn at_most(a: f64, b: f64) -> bool {
    a <= b || {
        let size = a.abs().max(b.abs());
        a - b <= (TOLERANCE * size).min(1e-3).max(1e-14 * size) && (a - b).is_finite()
    }
}

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        pub struct $name(pub f64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<$name> for f64 {
            fn from(value: $name) -> f64 {
                value.0
            }
        }
    };
}

unit! {
    /// A duration, or a point counted from the instance's start, in its [`TimeUnit`].
    Time
}
unit! {
    /// How much a job's waiting counts.
    Weight
}
unit! {
    /// Room in a machine.
    Size
}
unit! {
    /// The price of a setup, or of energy.
    Cost
}

/// What one unit of [`Time`] is on the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    Seconds,
    Minutes,
    Hours,
    /// Always 86,400 seconds.
    Days,
}

impl TimeUnit {
    /// The unit's length in seconds.
    pub fn seconds(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Minutes => 60.0,
            Self::Hours => 3_600.0,
            Self::Days => 86_400.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::at_most;

    #[test]
    fn comparisons_allow_rounding_and_no_more() {
        assert!(at_most(0.1 + 0.2, 0.3));
        assert!(!at_most(0.300_001, 0.3));
        assert!(!at_most(1.8e9 + 0.01, 1.8e9));
        assert!(at_most(1e15 + 1.0, 1e15));
        assert!(at_most(5.0, f64::INFINITY));
        assert!(!at_most(f64::INFINITY, 5.0));
        assert!(!at_most(f64::NAN, 5.0));
    }
}
