//! The flags that say when a solve stops and how it runs.

use std::time::Duration;

use super::exit::BadInput;
use super::values;
use crate::formats::proto::pb;
use crate::model::Faults;

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub struct SolveOptions {
    /// Stop after this long with the best plan so far [default: 10s]
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    time_limit: Option<Duration>,
    /// Stop at this proven gap: 0.01 is 1%
    #[arg(long, value_name = "GAP")]
    gap_limit: Option<f64>,
    /// Stop after this much counted work, so that the run repeats; a unit is about a microsecond
    #[arg(long, value_name = "UNITS")]
    work_limit: Option<u64>,
    /// The most threads to use [default: every core, or one with --work-limit]
    #[arg(long, value_name = "N")]
    threads: Option<u32>,
    /// Seed the search's random choices
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Which solver runs [default: auto]
    #[arg(long)]
    algorithm: Option<Algorithm>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Algorithm {
    /// The best one for the instance
    Auto,
    /// The published recurrence: small core problems, exact only for equal weights
    Paper,
}

impl SolveOptions {
    pub fn message(&self) -> pb::Options {
        pb::Options {
            time_limit: self.time_limit.map(values::duration_message),
            gap_limit: self.gap_limit,
            work_limit: self.work_limit.unwrap_or(0),
            threads: self.threads.unwrap_or(0),
            seed: self.seed.unwrap_or(0),
            priority: 0,
            algorithm: match self.algorithm {
                None => pb::Algorithm::Unspecified,
                Some(Algorithm::Auto) => pb::Algorithm::Auto,
                Some(Algorithm::Paper) => pb::Algorithm::Paper,
            }
            .into(),
        }
    }
}

/// Names the flags, where the faults name the API's options.
pub fn refusal(faults: Faults) -> BadInput {
    let lines = faults.into_iter().map(|fault| {
        let flag = fault.field.replace("options.", "--").replace("Limit", "-limit");
        format!("{flag}: {}", fault.message)
    });
    BadInput(lines.collect::<Vec<_>>().join("\n"))
}
