//! Checks a plan against the rules alone. It shares no function with the solvers: even its
//! tolerance, its look-up of setups and its sums are its own.

mod batch;
mod claims;
mod holds;
mod jobs;
mod misfits;
mod numbers;
mod overruns;
mod pins;
mod resources;
mod review;
mod terms;
mod walk;

pub use claims::{Claims, claims};
pub use holds::held_across_steps;
pub use misfits::{misfits, setup_times};
pub use overruns::overruns;
pub use pins::pin_warnings;
pub use review::{Review, renew, renew_ends, review};
pub use terms::Tariff;

use super::{Batch, Problem, Solution, Terms, quoted};
use jobs::Runs;

/// A plan that is wrong all over is not described further than this.
const MOST_VIOLATIONS: usize = 1_000;

/// The first rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

/// One rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    /// The position of the batch at fault, if there is one.
    pub batch: Option<usize>,
    /// A whole sentence for a planner, which names the batch.
    pub message: String,
}

pub fn solution(problem: &Problem, solution: &Solution) -> Result<(), Broken> {
    let left_out = solution.unscheduled.iter().map(|entry| entry.job);
    let terms = plan(problem, &solution.batches, left_out)?;
    overruns(problem, solution)?;
    let stated = Claims {
        objective_value: solution.objective_value,
        lower_bound: Some(solution.lower_bound),
        gap: Some(solution.gap),
        optimal: solution.optimal,
        terms: solution.terms.named().map(|(_, value)| Some(value)),
    };
    claims(problem, &terms, &stated).map(|_| ())
}

/// Returns the terms, computed from each batch's machine, times, family, temperature and parts alone.
/// A limit on waiting after a pin may be overrun: [`overruns`] holds a solution to its list.
pub fn plan(
    problem: &Problem,
    batches: &[Batch],
    left_out: impl Iterator<Item = usize>,
) -> Result<Terms, Broken> {
    let mut plan = Plan::new(problem, batches)?;
    let terms = plan.check(left_out)?;
    match plan.violations.into_iter().next() {
        Some(first) => Err(Broken(first.message)),
        None => Ok(terms),
    }
}

/// A plan while it is checked.
struct Plan<'a> {
    problem: &'a Problem,
    batches: &'a [Batch],
    /// One for each batch.
    facts: Vec<walk::Facts>,
    /// The batches are the pins alone, which are held to the rules for the sake of a warning.
    judges_pins: bool,
    violations: Vec<Violation>,
    /// The units that wait too long after a pin.
    excesses: Vec<overruns::Excess>,
}

impl<'a> Plan<'a> {
    /// Refuses what is not a plan at all.
    fn new(problem: &'a Problem, batches: &'a [Batch]) -> Result<Self, Broken> {
        for (position, batch) in batches.iter().enumerate() {
            let fault = if batch.machine >= problem.machines().len() {
                "is on a machine that does not exist"
            } else if batch.jobs.iter().any(|&job| job >= problem.jobs().len()) {
                "holds a job that does not exist"
            } else if batch.family as usize >= problem.families().len() {
                "is of a family that does not exist"
            } else if !(batch.start.0.is_finite() && batch.end.0.is_finite()) {
                "has a start or an end that is not a finite number"
            } else if batch.temperature.is_some_and(|own| !own.is_finite()) {
                "has a temperature that is not a finite number"
            } else if !batch.quantities.is_empty() && batch.quantities.len() != batch.jobs.len() {
                "does not have one quantity for each job"
            } else if !batch.quantities.iter().all(|own| own.is_finite() && *own > 0.0) {
                "has a quantity that is not a positive number"
            } else {
                continue;
            };
            return Err(Broken(format!("load {} {fault}", position + 1)));
        }
        let facts = batches.iter().map(walk::Facts::new).collect();
        Ok(Self {
            problem,
            batches,
            facts,
            judges_pins: false,
            violations: Vec::new(),
            excesses: Vec::new(),
        })
    }

    fn check(&mut self, left_out: impl Iterator<Item = usize>) -> Result<Terms, Broken> {
        let is_left_out = jobs::left_out(self.problem, left_out)?;
        let runs = Runs::new(self);
        self.match_pins();
        self.check_placement(&runs, &is_left_out);
        self.walk_machines();
        self.check_lags(&runs);
        self.check_resources(&runs);
        Ok(self.terms(&runs, &is_left_out))
    }

    /// Each job of a batch, with its quantity there.
    fn parts(&self, batch: &'a Batch) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let jobs = self.problem.jobs();
        (batch.jobs.iter().enumerate()).map(move |(at, &job)| {
            (job, batch.quantities.get(at).copied().unwrap_or(jobs[job].quantity))
        })
    }

    fn job_name(&self, job: usize) -> String {
        quoted(self.problem.job_id(job))
    }

    /// Records a rule that a batch breaks. The rule's words follow the batch's name.
    #[cold]
    fn blame(&mut self, position: usize, rule: impl FnOnce(&Self) -> String) {
        self.record(Some(position), |plan| format!("{} {}", plan.batch_name(position), rule(plan)));
    }

    fn batch_name(&self, position: usize) -> String {
        let machine = quoted(self.problem.machine_id(self.batches[position].machine));
        match self.judges_pins {
            true => format!("the load on {machine}"),
            false => format!("load {} on {machine}", position + 1),
        }
    }

    #[cold]
    fn record(&mut self, batch: Option<usize>, message: impl FnOnce(&Self) -> String) {
        if self.violations.len() < MOST_VIOLATIONS {
            self.violations.push(Violation { batch, message: message(self) });
        }
    }
}
