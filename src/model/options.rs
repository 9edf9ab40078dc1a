use std::time::Duration;

use super::{Faults, limits};

/// When a solve stops, and how it runs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// 10 seconds by default. With 0, the first plan is the result.
    pub time_limit: Duration,
    /// Stop at this proven gap, from 0 to 1.
    pub gap_limit: f64,
    /// A repeatable stand-in for time. A unit is roughly a microsecond of one core.
    pub work_limit: Option<u64>,
    /// Left out: every core, or one if there is a work limit.
    pub threads: Option<usize>,
    pub seed: u64,
    pub algorithm: Algorithm,
}

/// Which solver runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// The best one for the instance.
    #[default]
    Auto,
    /// The recurrence of Miao, Zhang and Ren: small core problems only, exact for equal weights.
    Paper,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            time_limit: Duration::from_secs(10),
            gap_limit: 0.0,
            work_limit: None,
            threads: None,
            seed: 0,
            algorithm: Algorithm::Auto,
        }
    }
}

impl Options {
    #[doc(hidden)]
    pub fn validate(&self, faults: &mut Faults) {
        if self.time_limit > limits::TIME_LIMIT {
            let most = limits::TIME_LIMIT.as_secs();
            faults.add("options.timeLimit", format!("exceeds the limit of {most}s"));
        }
        if !(0.0..=1.0).contains(&self.gap_limit) {
            let message = format!("must be from 0 to 1 (0.01 is 1%), not {}", self.gap_limit);
            faults.add("options.gapLimit", message);
        }
        if let Some(threads) = self.threads.filter(|n| !(1..=limits::THREADS).contains(n)) {
            let message =
                format!("must be from 1 to the limit of {}, not {threads}", limits::THREADS);
            faults.add("options.threads", message);
        }
    }
}
