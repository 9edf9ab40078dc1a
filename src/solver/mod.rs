//! Pure computation: a problem goes in and a checked solution comes out.

mod assemble;
mod control;
mod core;
mod outcome;
mod plant;
mod presolve;
mod run;

pub use control::{Control, Progress};
pub use plant::{bound, branch, model, placement, plan};
pub use run::Run;
pub use run::cores;

use crate::model::{Algorithm, Faults, Options, Problem, Solution, check};

/// Why a solve gave no plan.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The options are out of range, or the chosen algorithm cannot take this problem.
    #[error(transparent)]
    Refused(#[from] Faults),
    /// A fault in Kilnplan: its own checker did not pass the plan.
    #[error("the solver's plan failed its check: {0}")]
    Unsound(String),
}

/// Finds the best plan that the limits allow, and proves how far from optimal it can be.
///
/// # Errors
/// See [`SolveError`]. Reaching a limit or being cancelled is no error.
pub fn solve(
    problem: &Problem,
    options: &Options,
    control: &Control,
) -> Result<Solution, SolveError> {
    admit(problem, options)?;
    let run = Run::start(problem, options, control);
    let presolved = presolve::presolve(problem);
    let outcome = match options.algorithm {
        Algorithm::Paper => core::solve_by_paper(problem, &run),
        Algorithm::Auto if core::covers(&presolved) => core::solve(&presolved, problem, &run),
        Algorithm::Auto => plant::solve(&presolved, problem, &run),
    };
    let solution = assemble::solution(problem, outcome);
    check::solution(problem, &solution).map_err(|broken| SolveError::Unsound(broken.0))?;
    Ok(run.no_worse_than_start(problem, solution))
}

/// Refuses what [`solve`] would refuse, without solving.
#[doc(hidden)]
pub fn admit(problem: &Problem, options: &Options) -> Result<(), Faults> {
    let mut faults = Faults::default();
    options.validate(&mut faults);
    if options.algorithm == Algorithm::Paper
        && let Some(message) = core::paper_refusal(problem)
    {
        faults.add("options.algorithm", message);
    }
    faults.into_result()
}
