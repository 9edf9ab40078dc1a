use super::{duration, pb};
use crate::model::{Algorithm, Faults, Options};

/// Validates options.
pub fn options(message: &pb::Options) -> Result<Options, Faults> {
    let mut faults = Faults::default();
    let time_limit = duration(message.time_limit, "options.timeLimit", &mut faults);
    let options = Options {
        time_limit: time_limit.unwrap_or(Options::default().time_limit),
        gap_limit: message.gap_limit(),
        work_limit: (message.work_limit > 0).then_some(message.work_limit),
        threads: (message.threads > 0).then_some(message.threads as usize),
        seed: message.seed,
        algorithm: match message.algorithm() {
            pb::Algorithm::Unspecified | pb::Algorithm::Auto => Algorithm::Auto,
            pb::Algorithm::Paper => Algorithm::Paper,
        },
    };
    options.validate(&mut faults);
    faults.into_result().map(|()| options)
}
