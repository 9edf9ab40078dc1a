//! The compiled model: each rule and each term of the objective, stated once for the
//! constructions, the annealing and the exact searches.
//!
//! Jobs and families are numbered in an order that does not depend on the instance's, and the
//! objective's factors are multiplied in. Machines keep their positions.

mod batch;
mod changeover;
mod contraction;
mod durations;
mod given;
mod holds;
mod job;
mod load;
mod machine;
mod matching;
mod penalties;
mod prices;
mod ranges;
mod resources;
mod routes;
mod setups;
mod windows;

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

pub use batch::PlannedBatch;
pub use changeover::{Condition, UNKNOWN};
pub use given::Baseline;
pub use holds::{Change, Holds, JobHold};
pub use job::{Details, Job};
pub use load::Fill;
pub use machine::Machine;
pub use matching::Span;
pub use penalties::Penalties;
pub use prices::Prices;
pub use ranges::Ranges;
pub use resources::{Equipment, ResourceHold};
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

#[derive(Clone)]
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
    /// By job.
    pub details: Vec<Details<'a>>,
    pub routes: Routes,
    pub ranges: Ranges,
    pub holds: Holds,
    /// Some batch may have to wait for its machine to heat or cool.
    pub ramps: bool,
    /// By machine, then in running order.
    pub pins: Vec<PlannedBatch>,
    pub baseline: Baseline,
    pub prices: Prices,
    durations: Durations,
}

impl<'a> Plant<'a> {
    /// `ruled_out` has the sorted positions of the jobs that no plan can place.
    pub fn new(problem: &'a Problem, ruled_out: &[usize]) -> Self {
        Self::compile(problem, *problem.objective(), |at| ruled_out.binary_search(&at).is_ok())
    }

    /// The same plant, with its machines' busy time as the objective. If it `softens_deadlines`,
    /// they become due dates.
    pub fn for_busy_time(&self, softens_deadlines: bool) -> Self {
        let factors = Terms { run_time: 1.0, setup_time: 1.0, ..Terms::default() };
        let numbers = self.numbers();
        let is_ruled_out = |at: usize| self.details[numbers[at] as usize].is_ruled_out;
        let mut plant = Self::compile(self.problem, factors, is_ruled_out);
        for job in plant.jobs.iter_mut().filter(|job| softens_deadlines && job.deadline.is_finite())
        {
            (job.due, job.deadline, job.tardy_rate) = (job.deadline, f64::INFINITY, LATENESS_PRICE);
        }
        plant
    }

    fn compile(problem: &'a Problem, factors: Terms, is_ruled_out: impl Fn(usize) -> bool) -> Self {
        let (positions, mut setups) = (canonical_order(problem), Setups::new(problem, &factors));
        let (mut pinned, baseline_ends) = (given::pinned_parts(problem), Baseline::ends(problem));
        let (mut jobs, mut details) =
            (Vec::with_capacity(positions.len()), Vec::with_capacity(positions.len()));
        for at in positions.iter().map(|&position| position as usize) {
            let source = &problem.jobs()[at];
            let family = setups.number(source.family);
            let job = details.push_mut(Details::new(
                problem,
                at,
                std::mem::take(&mut pinned[at]),
                &mut setups,
            ));
            job.is_ruled_out = is_ruled_out(at) && job.units > 0;
            jobs.push(Job::new(job, family, baseline_ends[at], &factors));
        }
        let ranges = Ranges::new(problem, &details);
        for ((job, Details { source, .. }), number) in jobs.iter_mut().zip(&details).zip(0..) {
            job.has_load_rules = source.unit_time > 0.0
                || !ranges.of(number).is_empty()
                || source.sizes.iter().any(|own| problem.is_whole(own.0));
        }
        let numbers = inverse(&positions);
        let holds = Holds::new(problem, &numbers);
        holds.all.iter().for_each(|hold| jobs[hold.job as usize].has_load_rules = true);
        let machines = problem.machines().iter();
        Self {
            ramps: ranges.scales > 0 && machines.clone().any(|machine| machine.ramps()),
            ranges,
            holds,
            problem,
            factors,
            jobs,
            positions,
            machines: machines.map(|machine| Machine::new(problem, machine, &mut setups)).collect(),
            ruled_out: details.iter().filter(|job| job.is_ruled_out).map(|job| job.left_out).sum(),
            routes: Routes::new(&details, &numbers),
            pins: given::pins(problem, &numbers, &mut setups),
            baseline: Baseline::new(problem, &numbers, &mut setups),
            prices: Prices::new(problem),
            durations: Durations::new(problem, &details),
            details,
            family_count: setups.tabulate(problem),
            setups,
        }
    }

    /// By position among the problem's jobs: the job's number.
    pub fn numbers(&self) -> Vec<u32> {
        inverse(&self.positions)
    }

    /// The machines that a job may run on. Empty means all.
    #[inline]
    pub fn eligible(&self, job: u32) -> &[u32] {
        &self.details[job as usize].machines
    }

    /// How many machines a job may run on.
    #[inline]
    pub fn machine_count(&self, job: u32) -> usize {
        match self.jobs[job as usize].restricted {
            true => self.eligible(job).len(),
            false => self.machines.len(),
        }
    }

    /// One of those, by its position among them.
    #[inline]
    pub fn nth_machine(&self, job: u32, index: usize) -> usize {
        if self.jobs[job as usize].restricted { self.eligible(job)[index] as usize } else { index }
    }

    pub fn may_run(&self, job: u32, machine: usize) -> bool {
        !self.jobs[job as usize].restricted
            || self.eligible(job).binary_search(&(machine as u32)).is_ok()
    }

    /// How long so much of the job takes on the machine, if it may run there.
    #[inline(always)]
    pub fn part_duration(&self, job: u32, machine: usize, quantity: f64) -> Option<f64> {
        let least = self.duration(job, machine)?;
        if !self.jobs[job as usize].has_load_rules {
            return Some(least);
        }
        let details = &self.details[job as usize];
        let more = details.source.unit_time * (quantity - details.least_quantity());
        Some(least + more / self.machines[machine].speed)
    }

    /// The same for its smallest part.
    #[inline(always)]
    pub fn duration(&self, job: u32, machine: usize) -> Option<f64> {
        let source = &self.jobs[job as usize];
        if source.usual_machines.checked_shr(machine as u32).is_some_and(|bits| bits & 1 == 1) {
            return Some(source.time / self.machines[machine].speed);
        }
        if source.is_usual { None } else { self.listed_duration(job, machine) }
    }

    #[inline(never)]
    fn listed_duration(&self, job: u32, machine: usize) -> Option<f64> {
        let look_up = || durations::look_up(self.problem, &self.details[job as usize], machine);
        Some(self.durations.get(job, machine).unwrap_or_else(look_up))
            .filter(|time| *time < f64::INFINITY)
    }

    /// Whether the job may ride in a batch of the family.
    #[inline]
    pub fn may_ride(&self, job: u32, family: u32) -> bool {
        self.jobs[job as usize].family == family
            || self.details[job as usize].other_families.contains(&family)
    }

    /// Whether a job is all in pins and over, if its last batch ends then. It counts in no term.
    #[inline(always)]
    pub fn is_over(&self, job: u32, end: f64) -> bool {
        end <= 0.0
            && self.details[job as usize].units == 0
            && end + self.jobs[job as usize].transit <= 0.0
    }

    /// What a placed job adds to the objective by its pins and so many free parts.
    pub fn cost_of_parts(&self, job: u32, free: usize) -> f64 {
        let pinned = &self.details[job as usize].pinned;
        let end = pinned.iter().fold(f64::NEG_INFINITY, |end, span| end.max(span.end));
        let extra =
            if self.is_over(job, end) { 0 } else { (pinned.len() + free).saturating_sub(1) };
        self.factors.extra_parts * extra as f64
    }

    /// What a placed job adds to the objective if its last batch ends then.
    #[inline(always)]
    pub fn job_cost(&self, job: u32, end: f64) -> f64 {
        if self.is_over(job, end) {
            return 0.0;
        }
        let job = &self.jobs[job as usize];
        job.cost(end) + job.delay_rate * larger(end - job.baseline_end, 0.0)
    }

    /// What a batch adds to the objective by its run time and its energy.
    #[inline]
    pub fn run_cost(&self, machine: usize, start: f64, duration: f64) -> f64 {
        let (factors, machine) = (&self.factors, &self.machines[machine]);
        let mut cost = factors.run_time * duration;
        if factors.energy_cost * machine.power > 0.0 {
            cost += factors.energy_cost
                * match machine.pauses {
                    None => self.prices.cost(machine.power, start, start + duration),
                    Some(_) => {
                        self.prices.of_run(machine.source, start, machine.end(start, duration))
                    }
                };
        }
        cost
    }

    /// Those that start with a batch, on its machine.
    pub fn pins_at(&self, batch: &PlannedBatch) -> impl Iterator<Item = &PlannedBatch> {
        let place = (batch.machine, batch.start);
        let later = &self.pins[self.pins.partition_point(|pin| (pin.machine, pin.start) < place)..];
        later.iter().take_while(move |pin| (pin.machine, pin.start) == place)
    }

    /// Whether each machine takes one whole job at a time and never closes, and only releases,
    /// least lags and setups keep a job waiting.
    pub fn is_job_shop(&self) -> bool {
        let is_simple = |(job, details): (&Job, &Details)| {
            details.units == 1 && details.other_families.is_empty() && job.deadline == f64::INFINITY
        };
        let is_ordinary = |machine: &Machine| {
            machine.max_jobs == 1 && machine.uses.is_empty() && machine.never_closes
        };
        !self.routes.has_max_lags
            && self.pins.is_empty()
            && !(self.ramps || self.holds.exist())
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

fn inverse(positions: &[u32]) -> Vec<u32> {
    let mut numbers = vec![0; positions.len()];
    positions.iter().zip(0..).for_each(|(&position, job)| numbers[position as usize] = job);
    numbers
}

/// Sorts by a hash of the id, which is several times as fast as sorting the ids. A later step takes
/// the hash of an earlier one, since a route that lies together in memory is quicker to time.
fn canonical_order(problem: &Problem) -> Vec<u32> {
    let id = |job: u32| problem.job_id(job as usize);
    let hasher = FixedState::default();
    let mut keyed: Vec<(u32, u32)> = (0..problem.jobs().len())
        .map(|job| (hasher.hash_one(problem.job_id(job)) as u32, job as u32))
        .collect();
    for job in problem.route_order().iter().map(|&job| job as usize) {
        let earlier = problem.jobs()[job].after.iter().map(|lag| keyed[lag.job as usize].0);
        keyed[job].0 = earlier.min().unwrap_or(keyed[job].0);
    }
    keyed.sort_unstable_by_key(|entry| entry.0);
    for clash in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        clash.sort_unstable_by_key(|entry| id(entry.1));
    }
    keyed.into_iter().map(|entry| entry.1).collect()
}
