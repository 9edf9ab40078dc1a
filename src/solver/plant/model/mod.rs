//! The compiled model: each rule and each term of the objective, stated once for the
//! constructions, the annealing and the exact searches.
//!
//! Jobs and families are numbered in an order that does not depend on the instance's, and the
//! objective's factors are multiplied in. Machines keep their positions.

mod durations;
mod given;
mod job;
mod load;
mod machine;
mod matching;
mod penalties;
mod prices;
mod resources;
mod routes;
mod setups;
mod single_stage;
mod windows;

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

pub use given::{Baseline, GivenBatch};
pub use job::{Details, Job};
pub use load::{Fill, Load};
pub use machine::{Cursor, Machine, Timing};
pub use matching::Span;
pub use penalties::Penalties;
pub use prices::Prices;
pub use resources::{Conflict, Profile, ResourceHold};
pub use routes::{Lag, Routes};
pub use setups::{SetupRows, Setups};

use crate::model::{LeftOut, Problem, TOLERANCE, Terms};
use durations::Durations;

/// The searches use a little less than the allowed error, so that the order of a sum cannot
/// matter to the checker.
const RELATIVE_ALLOWANCE: f64 = 0.99 * TOLERANCE;
const LARGEST_ALLOWANCE: f64 = 0.99e-3;
/// With soft deadlines, what a job pays for a unit of lateness, in units of busy time.
const LATENESS_PRICE: f64 = 3.0;

/// Whether an amount, which is not negative, keeps to a limit.
#[inline]
pub fn within(amount: f64, limit: f64) -> bool {
    larger(amount * (1.0 - RELATIVE_ALLOWANCE), amount - LARGEST_ALLOWANCE) <= limit
}

/// One instruction, where `f64::max` takes five to allow for NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

pub struct Plant<'a> {
    pub problem: &'a Problem,
    pub factors: Terms,
    pub jobs: Vec<Job>,
    /// Each job's position among the problem's jobs.
    pub positions: Vec<u32>,
    pub machines: Vec<Machine<'a>>,
    pub setups: Setups,
    pub family_count: usize,
    /// The jobs that no plan can place, and that are among `jobs` all the same.
    pub ruled_out: LeftOut,
    /// Only the rules that [`Job`] and [`Load`] hold apply, so each machine is timed alone. The
    /// fields below are then empty.
    pub is_single_stage: bool,
    /// By job.
    pub details: Vec<Details<'a>>,
    pub routes: Routes,
    /// By machine, then in running order.
    pub pins: Vec<GivenBatch>,
    pub baseline: Baseline,
    pub prices: Prices,
    durations: Durations,
}

impl<'a> Plant<'a> {
    /// `ruled_out` has the sorted positions of the jobs that no plan can place.
    pub fn new(problem: &'a Problem, ruled_out: &[usize]) -> Self {
        Self::compile(problem, ruled_out, single_stage::covers(problem))
    }

    /// With every field filled in, whatever rules the problem has.
    pub fn in_full(problem: &'a Problem, ruled_out: &[usize]) -> Self {
        Self::compile(problem, ruled_out, false)
    }

    fn compile(problem: &'a Problem, ruled_out: &[usize], is_single_stage: bool) -> Self {
        let is_ruled_out = |position: usize| ruled_out.binary_search(&position).is_ok();
        // Where pins, lags or a baseline can name a job that is ruled out, it stays.
        let kept = (0..problem.jobs().len()).filter(|&at| !(is_single_stage && is_ruled_out(at)));
        let positions = canonical_order(problem, kept);
        let mut plant = Self::of_jobs(problem, *problem.objective(), positions, is_single_stage);
        if !is_single_stage {
            plant.add_shop_rules(is_ruled_out);
        }
        plant.family_count = plant.setups.tabulate(problem);
        plant
    }

    /// A single stage with its deadlines as due dates. It minimises lateness and busy time.
    pub fn with_soft_deadlines(&self) -> Self {
        let factors = Terms { run_time: 1.0, setup_time: 1.0, ..Terms::default() };
        let mut plant = Self::of_jobs(self.problem, factors, self.positions.clone(), true);
        for job in plant.jobs.iter_mut().filter(|job| job.deadline.is_finite()) {
            (job.due, job.deadline, job.tardy_rate) = (job.deadline, f64::INFINITY, LATENESS_PRICE);
        }
        plant.family_count = plant.setups.tabulate(self.problem);
        plant
    }

    fn of_jobs(
        problem: &'a Problem,
        factors: Terms,
        positions: Vec<u32>,
        is_single_stage: bool,
    ) -> Self {
        let mut setups = Setups::new(problem, &factors);
        let jobs = (positions.iter().map(|&job| &problem.jobs()[job as usize]))
            .map(|job| Job::new(job, setups.number(job.family), &factors))
            .collect();
        let machines = (problem.machines().iter())
            .map(|machine| Machine::new(problem, machine, &mut setups))
            .collect();
        Self {
            problem,
            factors,
            jobs,
            positions,
            machines,
            setups,
            family_count: 0,
            ruled_out: LeftOut::default(),
            is_single_stage,
            details: Vec::new(),
            routes: Routes::default(),
            pins: Vec::new(),
            baseline: Baseline::default(),
            prices: Prices::new(problem),
            durations: Durations::default(),
        }
    }

    fn add_shop_rules(&mut self, is_ruled_out: impl Fn(usize) -> bool) {
        let (problem, numbers) = (self.problem, self.numbers());
        let (mut pinned, promised) = (given::pinned_parts(problem), Baseline::ends(problem));
        for at in self.positions.iter().map(|&position| position as usize) {
            let pinned = std::mem::take(&mut pinned[at]);
            let mut details = Details::new(problem, at, pinned, promised[at], &mut self.setups);
            details.is_ruled_out = is_ruled_out(at) && details.units > 0;
            if details.is_ruled_out {
                self.ruled_out = self.ruled_out + details.left_out;
            }
            self.details.push(details);
        }
        self.durations = Durations::new(problem, self.details.iter().map(|own| own.source));
        self.routes = Routes::new(&self.details, &numbers);
        self.pins = given::pins(problem, &numbers, &mut self.setups);
        self.baseline = Baseline::new(problem, &numbers, &mut self.setups);
    }

    /// By position among the problem's jobs: the job's number, or `u32::MAX` if it is not here.
    pub fn numbers(&self) -> Vec<u32> {
        let mut numbers = vec![u32::MAX; self.problem.jobs().len()];
        for (&position, job) in self.positions.iter().zip(0..) {
            numbers[position as usize] = job;
        }
        numbers
    }

    /// The machines that a job may run on. Empty means all.
    pub fn eligible(&self, job: u32) -> &[u32] {
        match self.details.get(job as usize) {
            Some(details) => &details.machines,
            None => &self.problem.jobs()[self.positions[job as usize] as usize].eligible,
        }
    }

    pub fn may_run(&self, job: u32, machine: usize) -> bool {
        !self.jobs[job as usize].restricted
            || self.eligible(job).binary_search(&(machine as u32)).is_ok()
    }

    /// How long the job takes on the machine, if it may run there.
    #[inline]
    pub fn duration(&self, job: u32, machine: usize) -> Option<f64> {
        let look_up =
            || durations::look_up(self.problem, self.details[job as usize].source, machine);
        Some(self.durations.get(job, machine).unwrap_or_else(look_up))
            .filter(|time| *time < f64::INFINITY)
    }

    /// Whether the job may ride in a batch of the family.
    #[inline]
    pub fn may_ride(&self, job: u32, family: u32) -> bool {
        self.jobs[job as usize].family == family
            || self.details[job as usize].other_families.contains(&family)
    }

    /// What a placed job adds to the objective if its last part ends then. One that is all in
    /// pins of the past adds nothing.
    #[inline]
    pub fn job_cost(&self, job: u32, end: f64) -> f64 {
        let details = &self.details[job as usize];
        if end <= 0.0 && details.units == 0 {
            return 0.0;
        }
        let delay = larger(end - details.baseline_end, 0.0);
        self.jobs[job as usize].cost(end) + details.delay_rate * delay
    }

    /// What a batch adds to the objective by its run time and its energy.
    #[inline]
    pub fn run_cost(&self, machine: usize, start: f64, duration: f64) -> f64 {
        let (factors, power) = (self.factors, self.machines[machine].power);
        let mut cost = factors.run_time * duration;
        if factors.energy_cost * power > 0.0 {
            cost += factors.energy_cost * self.prices.cost(power, start, start + duration);
        }
        cost
    }

    /// Whether each machine takes one whole job at a time and never closes, and only releases,
    /// least lags and setups keep a job waiting.
    pub fn is_job_shop(&self) -> bool {
        let is_simple = |(job, details): (&Job, &Details)| {
            details.units == 1 && details.other_families.is_empty() && job.deadline == f64::INFINITY
        };
        let is_ordinary = |machine: &Machine| {
            machine.max_jobs == 1 && machine.uses.is_empty() && machine.never_closes()
        };
        !self.is_single_stage
            && !self.routes.has_ties
            && self.pins.is_empty()
            && self.jobs.iter().zip(&self.details).all(is_simple)
            && self.machines.iter().all(is_ordinary)
    }

    /// Whether a later start can make a batch cheaper.
    pub fn waiting_can_pay(&self) -> bool {
        self.factors.energy_cost > 0.0
            && self.prices.vary()
            && self.machines.iter().any(|machine| machine.power > 0.0)
    }
}

/// Sorts by a hash of the id, which is several times as fast as sorting the ids.
fn canonical_order(problem: &Problem, jobs: impl Iterator<Item = usize>) -> Vec<u32> {
    let id = |job: u32| problem.job_id(job as usize);
    let hasher = FixedState::default();
    let mut keyed: Vec<(u32, u32)> =
        jobs.map(|job| (hasher.hash_one(problem.job_id(job)) as u32, job as u32)).collect();
    keyed.sort_unstable_by_key(|entry| entry.0);
    for clash in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        clash.sort_unstable_by_key(|entry| id(entry.1));
    }
    keyed.into_iter().map(|entry| entry.1).collect()
}
