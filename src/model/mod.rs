//! What is scheduled, and the plan that comes back.
//!
//! An [`Instance`] is what a user writes. [`Problem::new`] validates it once, into a type that
//! cannot be invalid. A [`Solution`] names jobs and machines by their position in the instance.

#[doc(hidden)]
pub mod analysis;
mod build;
#[doc(hidden)]
pub mod check;
mod clock;
mod fault;
mod instance;
#[doc(hidden)]
pub mod limits;
mod options;
mod problem;
mod rank;
mod solution;
mod terms;
mod units;
mod validate;
mod warnings;

#[doc(hidden)]
pub use analysis::{LateCause, LateJob, late_jobs};
#[doc(hidden)]
pub use clock::{Clock, ZONE_LABEL, zone_named};
pub use fault::{Fault, Faults};
#[doc(hidden)]
pub use fault::{quoted, rounded};
#[doc(hidden)]
pub use instance::time_of_day;
pub use instance::{
    Calendar, Downtime, EnergyPrice, ExtraShift, GivenBatch, Hold, Instance, Job, Lag, Machine,
    Phase, Resource, ResourceUse, Separation, Setup, Shift, TemperatureRange,
};
pub use options::{Algorithm, Options};
pub use problem::Problem;
#[doc(hidden)]
pub use problem::{
    Changeover, Dimension, Family, Interval, Parts, ValidBatch, ValidCalendar, ValidHold, ValidJob,
    ValidLag, ValidMachine, ValidResource, ValidSeparation, ValidSetup, ValidUse, WorkingHours,
};
#[doc(hidden)]
pub use rank::{LeftOut, Rank};
#[doc(hidden)]
pub use solution::relative_gap;
pub use solution::{
    Batch, MachineUse, Overrun, Solution, StopReason, Unscheduled, UnscheduledReason,
};
pub use terms::Terms;
pub use units::{Cost, Size, Time, TimeUnit, Weight};
#[doc(hidden)]
pub use units::{TOLERANCE, at_most};
#[doc(hidden)]
pub use warnings::plan_warnings;
