//! Scheduling for batch machines: ovens, kilns and furnaces that run many jobs at once.
//!
//! The library offers the [`model`] and [`solve`]. The service is the `kilnplan` command.
//!
//! ```
//! use kilnplan::model::{Instance, Job, Machine, Options, Problem, Time};
//! use kilnplan::{Control, solve};
//!
//! let mut fast = Machine::new("fast");
//! fast.speed = Some(2.0);
//! let jobs = [("A", 1.0), ("B", 2.0), ("C", 4.0), ("D", 6.0)];
//! let jobs = jobs.map(|(id, time)| Job::new(id, Time(time)));
//! let problem = Problem::new(Instance::new(vec![Machine::new("slow"), fast], jobs.into()))?;
//!
//! let solution = solve(&problem, &Options::default(), &Control::default())?;
//! assert!(solution.optimal);
//! assert_eq!(solution.objective_value, 9.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
mod blocking;
#[doc(hidden)]
pub mod cli;
mod crypto;
mod disjoint_sets;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod metrics;
pub mod model;
#[doc(hidden)]
pub mod plant;
#[doc(hidden)]
pub mod replan;
#[doc(hidden)]
pub mod solver;
#[doc(hidden)]
pub mod store;
mod trials;
#[doc(hidden)]
pub mod worker;

#[doc(inline)]
pub use solver::{Control, Progress, SolveError, solve};
