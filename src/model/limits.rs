//! The largest input that is accepted. `docs/operations.md` lists these for users.

use std::time::Duration;

pub const JOBS: usize = 2_000_000;
pub const MACHINES: usize = 2_000;
pub const SETUPS: usize = 1_000_000;
/// Over all machines.
pub const DOWNTIMES: usize = 1_000_000;
/// Over all jobs.
pub const ELIGIBLE_IDS: usize = 10_000_000;
/// Over all jobs: their `sizes`, `otherFamilies`, `machineTimes`, `after`, `labels` and `holds`.
pub const JOB_ENTRIES: usize = 10_000_000;
/// The further sizes of one job, and the further capacities of one machine.
pub const DIMENSIONS: usize = 32;
/// Over all machines: their `capacities` and `familyCapacities`.
pub const CAPACITIES: usize = 1_000_000;
/// The batches that one split job needs.
pub const JOB_PARTS: usize = 10_000;
/// The parts that splitting adds, over all jobs.
pub const EXTRA_PARTS: usize = 1_000_000;
/// Over all pinned batches, and over the baseline.
pub const PARTS: usize = JOBS + EXTRA_PARTS;
pub const CALENDARS: usize = 2_000;
/// Over all calendars. A shift counts once for each of its days.
pub const WEEKLY_SHIFTS: usize = 20_000;
/// Over all calendars: their `closedDates` and `extraShifts`.
pub const CALENDAR_DATES: usize = 1_000_000;
/// Weekly shifts repeat for this many days after the instance's start.
pub const CALENDAR_DAYS: usize = 731;
pub const RESOURCES: usize = 2_000;
/// The `uses` of one machine, and the `holds` of one job.
pub const USES: usize = 32;
/// Over all resources: their `calendarCapacities`.
pub const CREWS: usize = 2_000;
/// Over all resources: the open spans of the calendars of their `calendarCapacities`.
pub const CREW_SHIFTS: usize = 4_000_000;
/// Over all holds: the lags between their two jobs. Holds that end with one job count them once.
pub const HELD_LAGS: usize = 50_000_000;
pub const SEPARATIONS: usize = 64;
/// Over all separations.
pub const SEPARATED_VALUES: usize = 100_000;
pub const ENERGY_PRICES: usize = 200_000;
/// One for every five minutes of a week.
pub const WEEKLY_PRICES: usize = 7 * 24 * 12;
/// The settings, columns and answers by which tables are read.
pub const SETTINGS: usize = 1_000;
/// Of one routing or order.
pub const STEPS: usize = 1_000;
/// Over a stored plant's open orders.
pub const OPEN_STEPS: usize = 200_000;
/// An order's id with that of a step. It leaves a job's id room for the mark of a rework.
pub const ORDER_ID_BYTES: usize = 220;
/// In one call, besides the suggested ones, and the jobs of the plan that they start from.
pub const TRIALS: usize = 12;
pub const TRIAL_JOBS: usize = 50_000;
/// Fewer say too little of the spread.
pub const TRIAL_SEEDS: std::ops::RangeInclusive<usize> = 3..=10;
/// The batches of a plan that are changed by hand.
pub const EDITS: usize = 1_000;
/// In one call.
pub const REPORTS: usize = 10_000;
pub const REPORTS_BYTES: usize = 16 << 20;
/// Job ids, machine ids, families and request ids.
pub const ID_BYTES: usize = 256;
pub const NAME_BYTES: usize = 512;
pub const LABELS: usize = 64;
pub const LABEL_KEY_BYTES: usize = 128;
pub const LABEL_VALUE_BYTES: usize = 512;
/// A request after decompression.
pub const REQUEST_BYTES: usize = 128 << 20;
pub const TIME_LIMIT: Duration = Duration::from_secs(24 * 3_600);
pub const THREADS: usize = 256;
/// No time, sum or objective value of any plan may exceed this. It leaves the solvers room to
/// multiply and add such values without overflow.
pub const MAGNITUDE: f64 = 1e300;

/// Why a text cannot be stored, if it cannot.
pub fn text_fault(text: &str, most_bytes: usize) -> Option<String> {
    if text.len() > most_bytes {
        let bytes = text.len();
        Some(format!("has {bytes} bytes, over the limit of {most_bytes}"))
    } else if text.contains('\0') {
        Some("must not contain a NUL character".to_owned())
    } else {
        None
    }
}
