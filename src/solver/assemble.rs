//! Turns an algorithm's outcome into a solution, with each term's own value.

use foldhash::{HashMap, HashSet};

use super::outcome::Outcome;
use super::plant::model::{Baseline, Prices, SetupRows};
use crate::model::{
    Batch, Cost, Family, MachineUse, Problem, Size, Solution, StopReason, TOLERANCE, Terms, Time,
    Unscheduled, analysis, at_most, relative_gap,
};

/// A bound this near the value differs only by the order of a sum.
const SUMMATION_NOISE: f64 = 1e-12;

pub fn solution(problem: &Problem, outcome: Outcome) -> Solution {
    let mut assembler = Assembler {
        problem,
        setups: SetupRows::new(problem),
        prices: Prices::new(problem),
        families: problem.machines().iter().map(|machine| machine.initial_family).collect(),
        temperatures: problem
            .machines()
            .iter()
            .map(|machine| machine.initial_temperature)
            .collect(),
        terms: Terms::default(),
    };
    let mut batches = outcome.batches;
    for (at, batch) in batches.iter_mut().enumerate() {
        assembler.sum_up(batch, outcome.earliest_starts.get(at).copied());
    }
    batches.sort_by_key(|batch| batch.machine);
    let mut terms = assembler.terms;
    add_job_terms(problem, &batches, &outcome.unscheduled, &mut terms);
    terms.changed_batches = changed_batches(problem, &batches) as f64;

    let value = problem.objective().weigh(&terms);
    let bound = outcome.lower_bound;
    // A bound clearly above the value is left for the checker to refuse.
    let meets_value = at_most(bound, value) && value - bound <= SUMMATION_NOISE * value.abs();
    let lower_bound = if meets_value { value } else { bound };
    let gap = relative_gap(value, lower_bound);
    let optimal = gap <= TOLERANCE && outcome.has_best_rank;
    let mut solution = Solution {
        objective_value: value,
        lower_bound,
        gap,
        optimal,
        stop_reason: match outcome.stop {
            _ if optimal => StopReason::Optimal,
            StopReason::Optimal => StopReason::FinishedUnproven,
            other => other,
        },
        terms,
        machines: machine_use(problem, &batches),
        batches,
        unscheduled: outcome.unscheduled,
        overruns: outcome.overruns,
        stored_late: Vec::new(),
    };
    analysis::name_obstacles(problem, &mut solution);
    solution
}

struct Assembler<'a> {
    problem: &'a Problem,
    setups: SetupRows,
    prices: Prices,
    /// By machine: the family of its last batch.
    families: Vec<Option<Family>>,
    /// By machine: the last that it has had.
    temperatures: Vec<Option<f64>>,
    terms: Terms,
}

impl Assembler<'_> {
    /// Each machine's batches must come in running order.
    fn sum_up(&mut self, batch: &mut Batch, earliest_start: Option<f64>) {
        let (problem, machine, start, end) =
            (self.problem, batch.machine, batch.start.0, batch.end.0);
        let host = &problem.machines()[machine];
        let (mut longest, mut load, mut is_whole) = (0.0_f64, 0.0, true);
        for (job, quantity) in problem.contents(batch) {
            let job = &problem.jobs()[job];
            longest = longest.max(job.time_on(machine, host.speed, quantity).unwrap_or(0.0));
            load += job.size * quantity;
            is_whole &= quantity == job.quantity;
        }
        let (end, run_time) = match batch.pinned {
            true => (end, host.working_time(start, end)),
            false => (host.end(start, longest), longest),
        };
        let last_family = self.families[machine].replace(batch.family);
        let mut setup = self.setups.find(Some(machine), last_family, batch.family);
        if let Some(to) = batch.temperature
            && let Some(from) = self.temperatures[machine].replace(to)
        {
            setup.time += host.ramp(from, to);
        }
        let cost_from = |start: f64| self.prices.of_run(host, start, host.end(start, run_time));
        batch.energy_cost = self.prices.of_run(host, start, end);
        batch.earliest_energy_cost = earliest_start.map_or(batch.energy_cost, cost_from);
        let spans = host.working_spans(start, end);
        batch.energy =
            spans.fold(0.0, |sum, own| sum + self.prices.energy(host.power, own.0, own.1));
        (batch.end, batch.load) = (Time(end), Size(load));
        (batch.setup_time, batch.setup_cost) = (Time(setup.time), Cost(setup.cost));
        if is_whole {
            batch.quantities = Vec::new();
        }
        if !batch.pinned || end > 0.0 {
            self.terms.makespan = self.terms.makespan.max(end);
            self.terms.run_time += run_time;
            self.terms.setup_cost += setup.cost;
            self.terms.setup_time += setup.time;
            self.terms.energy_cost += batch.energy_cost;
        }
    }
}

fn add_job_terms(
    problem: &Problem,
    batches: &[Batch],
    left_out: &[Unscheduled],
    terms: &mut Terms,
) {
    // A job counts unless it has ended in pins of the past.
    let mut ends = vec![f64::NEG_INFINITY; problem.jobs().len()];
    for batch in batches {
        for &job in &batch.jobs {
            let end = problem.jobs()[job].end(batch.end.0);
            if !batch.pinned || end > 0.0 {
                ends[job] = ends[job].max(end);
            }
        }
    }
    left_out.iter().for_each(|entry| ends[entry.job] = f64::NEG_INFINITY);
    let counted = batches.iter().flat_map(|own| &own.jobs).filter(|&&job| ends[job].is_finite());
    terms.extra_parts =
        (counted.count() - ends.iter().filter(|end| end.is_finite()).count()) as f64;
    let promised = if problem.baseline().is_empty() { Vec::new() } else { Baseline::ends(problem) };
    for (position, (job, end)) in problem.jobs().iter().zip(ends).enumerate() {
        if end.is_finite() {
            terms.weighted_completion += job.weight * end;
            if !at_most(end, job.due) {
                terms.weighted_tardiness += job.weight * (end - job.due);
                terms.weighted_late_jobs += job.weight;
            }
            let delay =
                promised.get(position).map_or(0.0, |&promised| (end - job.end(promised)).max(0.0));
            terms.weighted_delay += job.weight * delay;
        }
    }
}

fn changed_batches(problem: &Problem, batches: &[Batch]) -> usize {
    if problem.baseline().is_empty() {
        return 0;
    }
    let (mut held, mut hosts) = (HashSet::default(), HashMap::<_, Vec<usize>>::default());
    for (index, batch) in batches.iter().enumerate() {
        for &job in &batch.jobs {
            held.insert((index, job));
            hosts.entry((batch.machine, job)).or_default().push(index);
        }
    }
    let changed = problem.baseline().iter().filter(|old| {
        let holds_all = |&host: &usize| old.jobs.iter().all(|own| held.contains(&(host, own.0)));
        let hosts = |first: &(usize, f64)| hosts.get(&(old.machine, first.0));
        old.jobs
            .first()
            .is_some_and(|first| !hosts(first).is_some_and(|all| all.iter().any(holds_all)))
    });
    changed.count()
}

fn machine_use(problem: &Problem, batches: &[Batch]) -> Vec<MachineUse> {
    let mut uses = vec![MachineUse::default(); problem.machines().len()];
    for own in batches.chunk_by(|a, b| a.machine == b.machine) {
        let machine = &problem.machines()[own[0].machine];
        let fills: Vec<f64> = own.iter().filter_map(|batch| problem.fill(batch)).collect();
        uses[own[0].machine] = MachineUse {
            batch_count: own.len(),
            busy_time: Time(
                own.iter().map(|batch| machine.working_time(batch.start.0, batch.end.0)).sum(),
            ),
            setup_time: Time(own.iter().map(|batch| batch.setup_time.0).sum()),
            mean_fill: (!fills.is_empty()).then(|| fills.iter().sum::<f64>() / fills.len() as f64),
            energy: own.iter().map(|batch| batch.energy).sum(),
            energy_cost: own.iter().map(|batch| batch.energy_cost).sum(),
        };
    }
    uses
}
