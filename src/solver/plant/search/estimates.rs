//! What the search knows about each job and about the sizes of costs before it has a plan. None of
//! it is a rule: it guides choices.

use super::cooling::Typical;
use crate::model::{Changeover, limits};
use crate::solver::plant::model::{Fill, Plant, within};

/// A batch that is filled to `f` is charged this times `f * (1 - f)` times its cost, so that loads
/// gather before any batch can be saved.
const UNDERFILL: f64 = 0.4;
/// No job is cut into more parts than its share of these, unless no machine is large enough.
const MOST_PARTS: f64 = 200_000.0;
/// The machines that are looked at for a job's least duration.
const SAMPLED_MACHINES: usize = 64;

pub struct Estimates {
    pub jobs: Vec<JobEstimate>,
    /// Of a typical batch.
    pub duration: f64,
    pub steps: CostSteps,
    /// The largest and the smallest of the typical steps.
    pub cost_step: f64,
    pub least_cost_step: f64,
    /// What delaying a batch by a unit of time typically costs.
    pub delay_price: f64,
    pub has_energy_costs: bool,
    pub has_job_costs: bool,
    pub has_links: bool,
    /// Lags or shared equipment make one machine wait for another.
    pub is_coupled: bool,
    /// The search is for a plan with none.
    pub has_few_late_jobs: bool,
    /// Of one job.
    pub most_parts: f64,
    /// By machine: the mean cost of running for a unit of time.
    run_prices: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct JobEstimate {
    /// The least on any machine.
    pub duration: f64,
    /// Its earliest start, by the steps before it.
    pub head: f64,
    /// The step whose end matters most of those that wait for it, and the least time between
    /// their ends.
    pub last_step: u32,
    pub tail: f64,
    /// The latest end that keeps all later steps on time.
    pub latest_end: f64,
    /// Its position in an order that has each job after its predecessors.
    pub turn: u32,
    /// Its free parts start no sooner. Two pins may break a lag, and a free part that came before
    /// them would be matched in their place.
    pub after_pins: f64,
    /// It has one part or none, whatever the plan.
    pub is_whole: bool,
    /// It has a lag, or is not whole.
    pub is_linked: bool,
    pub has_max_lag: bool,
    /// It lies between the two ends of a hold, or is one of them.
    pub is_in_hold: bool,
    /// It holds equipment until a later step.
    pub begins_hold: bool,
    /// It has a lag with a pin at either end.
    pub has_pinned_lags: bool,
    pub is_priced: bool,
    /// It is the last of its route, and the makespan counts.
    pub is_final: bool,
}

impl JobEstimate {
    /// It cannot be placed without a look at the steps after it.
    pub fn is_tied(&self) -> bool {
        self.has_max_lag || self.is_in_hold
    }
}

/// The typical change of each kind of cost in one move.
pub struct CostSteps {
    pub fee: Typical,
    pub delay: Typical,
    pub run: Typical,
    pub setup: Typical,
    pub makespan: Typical,
}

impl Estimates {
    pub fn new(plant: &Plant) -> Self {
        let factors = plant.factors;
        let jobs = job_estimates(plant);
        let durations = Typical::of(jobs.iter().map(|job| job.duration));
        let duration = if durations.mean > 0.0 { durations.mean } else { 1.0 };
        let price = Typical::of(plant.prices.prices.iter().map(|price| price.abs())).mean;
        let energy = |power| factors.energy_cost * price * plant.prices.energy(power, 0.0, 1.0);
        let run_prices: Vec<f64> =
            plant.machines.iter().map(|own| factors.run_time + energy(own.power)).collect();
        let rates = Typical::of(
            plant.jobs.iter().map(|job| job.waiting_rate + job.tardy_rate + job.delay_rate),
        );
        let pairs =
            plant.jobs.iter().zip(plant.jobs.iter().rev()).zip((0..run_prices.len()).cycle());
        let setups =
            pairs.map(|((from, to), machine)| plant.setups.on(machine, from.family, to.family));
        let setups = setups.chain(ramps(plant));
        let steps = CostSteps {
            fee: Typical::of(plant.jobs.iter().map(|job| job.late_fee)),
            delay: rates.times(duration),
            run: durations.times(Typical::of(run_prices.iter().copied()).mean),
            setup: Typical::of(setups.map(|setup| setup.cost)),
            makespan: Typical::of([factors.makespan * duration]),
        };
        let all = [steps.fee, steps.delay, steps.run, steps.setup, steps.makespan];
        let all = all
            .map(|step| step.mean)
            .into_iter()
            .chain([factors.changed_batches, factors.extra_parts]);
        let cost_step = all.clone().fold(0.0, f64::max);
        let cost_step = if cost_step > 0.0 { cost_step } else { 1.0 };
        let split_jobs = plant.details.iter().filter(|own| own.units > 1).count();
        let is_coupled = plant.routes.has_lags()
            || plant.holds.exist()
            || plant.machines.iter().any(|machine| !machine.uses.is_empty());
        let timed = steps.fee.mean + steps.delay.mean + steps.makespan.mean;
        Self {
            has_links: jobs.iter().any(|job| job.is_linked),
            has_job_costs: jobs.iter().any(|job| job.is_priced),
            jobs,
            duration,
            cost_step,
            least_cost_step: all.filter(|&step| step > 0.0).fold(cost_step, f64::min),
            delay_price: timed.max(0.05 * cost_step) / duration,
            has_energy_costs: run_prices.iter().any(|&price| price > factors.run_time),
            is_coupled,
            has_few_late_jobs: false,
            most_parts: (MOST_PARTS / split_jobs as f64).max(2.0 * limits::JOB_PARTS as f64),
            run_prices,
            steps,
        }
    }

    /// Whether one machine's queue can make jobs on others cost more.
    pub fn has_dear_queues(&self) -> bool {
        self.is_coupled && self.has_job_costs
    }

    #[inline]
    pub fn underfill(&self, plant: &Plant, fill: &Fill) -> f64 {
        let cost = self.run_prices[fill.machine] * fill.duration;
        if cost > 0.0 { Self::underfill_at(cost, fill.fullness(plant)) } else { 0.0 }
    }

    #[inline]
    pub fn underfill_at(cost: f64, fullness: f64) -> f64 {
        UNDERFILL * cost * fullness * (1.0 - fullness)
    }

    pub fn run_price(&self, machine: usize) -> f64 {
        self.run_prices[machine]
    }
}

/// Some changes of temperature, each between two jobs of a machine.
fn ramps(plant: &Plant) -> impl Iterator<Item = Changeover> {
    let mut lasts = vec![None; plant.machines.len()];
    (0..if plant.ramps { plant.jobs.len() as u32 } else { 0 }).filter_map(move |job| {
        let to = plant.details[job as usize].source.temperature.middle()?;
        let machine = plant.nth_machine(job, (job as usize).checked_rem(plant.machine_count(job))?);
        let time = plant.machines[machine].source.ramp(lasts[machine].replace(to)?, to);
        Some(Changeover { time, cost: plant.factors.setup_time * time })
    })
}

fn job_estimates(plant: &Plant) -> Vec<JobEstimate> {
    let (routes, has_makespan) = (&plant.routes, plant.factors.makespan > 0.0);
    let mut all = vec![JobEstimate::default(); plant.jobs.len()];
    for (&job, turn) in routes.order().iter().zip(0..) {
        let (source, details) = (&plant.jobs[job as usize], &plant.details[job as usize]);
        let before = routes.predecessors(job).iter().map(|lag| {
            let first = &all[lag.job as usize];
            let is_pinned = plant.details[lag.job as usize].units == 0;
            if is_pinned { 0.0 } else { first.head + first.duration + lag.min }
        });
        let is_whole = details.units == 1 && details.pinned.is_empty();
        let has_pins = |job: u32| !plant.details[job as usize].pinned.is_empty();
        let mut lags = routes.predecessors(job).iter().chain(routes.successors(job));
        all[job as usize] = JobEstimate {
            duration: least_duration(plant, job),
            head: before.fold(source.release, f64::max),
            last_step: job,
            tail: 0.0,
            latest_end: source.due.min(source.deadline),
            turn,
            after_pins: 0.0,
            has_pinned_lags: lags.clone().any(|lag| has_pins(job) || has_pins(lag.job)),
            is_whole,
            is_linked: !is_whole || lags.clone().next().is_some(),
            has_max_lag: lags.any(|lag| lag.has_max()),
            is_in_hold: false,
            begins_hold: plant.holds.begun_by(job).any(|hold| hold.until != job),
            is_priced: source.waiting_rate
                + source.tardy_rate
                + source.late_fee
                + source.delay_rate
                > 0.0,
            is_final: has_makespan && routes.successors(job).is_empty(),
        };
    }
    for &job in routes.order().iter().rev() {
        for lag in routes.successors(job) {
            let (next, own) = (all[lag.job as usize], &mut all[job as usize]);
            let between = lag.min + next.duration;
            own.latest_end = own.latest_end.min(next.latest_end - between);
            if between + next.tail >= own.tail {
                (own.last_step, own.tail) = (next.last_step, between + next.tail);
            }
        }
    }
    keep_broken_pins_first(plant, &mut all);
    mark_holds(plant, &mut all);
    all
}

/// Steps on a side branch of a route may be marked too.
fn mark_holds(plant: &Plant, all: &mut [JobEstimate]) {
    let mut last_turn = None;
    for &job in plant.routes.order().iter().filter(|_| plant.holds.exist()) {
        let ends = plant.holds.begun_by(job).map(|hold| all[hold.until as usize].turn);
        last_turn = last_turn.max(ends.max());
        all[job as usize].is_in_hold = Some(all[job as usize].turn) <= last_turn;
    }
}

fn least_duration(plant: &Plant, job: u32) -> f64 {
    let sampled = 0..plant.machine_count(job).min(SAMPLED_MACHINES);
    let machines = sampled.map(|index| plant.nth_machine(job, index));
    machines.filter_map(|machine| plant.duration(job, machine)).reduce(f64::min).unwrap_or(0.0)
}

fn keep_broken_pins_first(plant: &Plant, all: &mut [JobEstimate]) {
    if plant.pins.is_empty() {
        return;
    }
    let parts = super::state::initial_parts(plant);
    let pins = |job: u32| {
        let pinned = parts[job as usize].iter().filter(|part| part.units == 0);
        pinned.map(|part| (part, &plant.pins[part.batch as usize]))
    };
    for job in 0..all.len() as u32 {
        for lag in plant.routes.predecessors(job) {
            for ((own, second), (other, first)) in
                pins(job).flat_map(|own| pins(lag.job).map(move |other| (own, other)))
            {
                let holds = within(first.end + lag.min, second.start)
                    && within(second.start, first.end + lag.max);
                if !holds && own.from < other.to && other.from < own.to {
                    // Where the pins end in another order than their parts have, any may be matched.
                    let ends = || pins(lag.job).map(|other| other.1.end + lag.min);
                    let any_end = if ends().is_sorted() { 0.0 } else { ends().fold(0.0, f64::max) };
                    for (job, time) in [(job, second.start.max(any_end)), (lag.job, first.end)] {
                        all[job as usize].after_pins = all[job as usize].after_pins.max(time);
                    }
                }
            }
        }
    }
}
