//! Checks a plan against the rules alone. It shares no code with the solvers.

use super::{Batch, Family, Problem, Solution, TOLERANCE, Terms, ValidMachine, at_most, quoted};

/// The first rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Broken(pub String);

macro_rules! require {
    ($holds:expr, $($rule:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Broken(format!($($rule)+)));
        }
    };
}

/// What a solution says about itself. `None` is a claim not made.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    pub objective_value: f64,
    pub lower_bound: f64,
    pub gap: Option<f64>,
    pub optimal: bool,
    /// In the order of [`Terms::named`].
    pub terms: [Option<f64>; 10],
}

pub fn solution(problem: &Problem, solution: &Solution) -> Result<(), Broken> {
    let left_out = solution.unscheduled.iter().map(|entry| entry.job);
    let terms = plan(problem, &solution.batches, left_out)?;
    let stated = Claims {
        objective_value: solution.objective_value,
        lower_bound: solution.lower_bound,
        gap: Some(solution.gap),
        optimal: solution.optimal,
        terms: solution.terms.named().map(|(_, value)| Some(value)),
    };
    claims(problem, &terms, &stated)
}

/// Returns the terms, computed from each batch's machine, times and jobs alone.
pub fn plan(
    problem: &Problem,
    batches: &[Batch],
    left_out: impl Iterator<Item = usize>,
) -> Result<Terms, Broken> {
    each_job_once(problem, batches.iter().flat_map(|b| b.jobs.iter().copied()).chain(left_out))?;

    let mut in_order: Vec<&Batch> = batches.iter().collect();
    let time_order = |batch: &Batch| (batch.start.0, batch.end.0);
    for batch in batches {
        let (start, end) = time_order(batch);
        require!(start.is_finite() && end.is_finite(), "a batch runs from {start} to {end}");
    }
    in_order.sort_by(|a, b| {
        time_order(a).partial_cmp(&time_order(b)).unwrap_or(std::cmp::Ordering::Equal)
    });

    let mut states: Vec<MachineState> = problem.machines().iter().map(MachineState::new).collect();
    let mut terms = Terms::default();
    for batch in in_order {
        require!(batch.machine < states.len(), "a batch is on a machine that does not exist");
        let state = &mut states[batch.machine];
        run_batch(problem, batch, state, &mut terms).map_err(|Broken(rule)| {
            Broken(format!("the batch at {} on {} {rule}", batch.start, quoted(&state.machine.id)))
        })?;
    }
    Ok(terms)
}

pub fn claims(problem: &Problem, terms: &Terms, claims: &Claims) -> Result<(), Broken> {
    for ((term, actual), stated) in terms.named().into_iter().zip(claims.terms) {
        let stated = stated.unwrap_or(actual);
        let agrees = close(stated, actual) || (stated - actual).abs() <= TOLERANCE;
        require!(agrees, "terms.{term} is {actual}, not {stated}");
    }
    let value = problem.objective().weigh(terms);
    let (stated, bound) = (claims.objective_value, claims.lower_bound);
    require!(close(stated, value), "objectiveValue is {value}, not {stated}");
    require!(at_most(bound, value), "lowerBound {bound} is above the plan's value, {value}");
    require!(
        !claims.optimal || value - bound <= 2.0 * TOLERANCE * value,
        "the plan is called optimal, but its value {value} is above its bound {bound}"
    );
    if let Some(gap) = claims.gap {
        let agrees = (gap * value - (value - bound)).abs() <= 10.0 * TOLERANCE * value;
        require!(agrees, "gap {gap} does not follow from value {value} and bound {bound}");
    }
    Ok(())
}

fn close(a: f64, b: f64) -> bool {
    at_most(a, b) && at_most(b, a)
}

fn each_job_once(problem: &Problem, listed: impl Iterator<Item = usize>) -> Result<(), Broken> {
    let mut seen = vec![false; problem.jobs().len()];
    for job in listed {
        require!(job < seen.len(), "the plan lists a job that does not exist");
        require!(!seen[job], "job {} appears twice", quoted(problem.job_id(job)));
        seen[job] = true;
    }
    match seen.iter().position(|seen| !seen) {
        Some(job) => Err(Broken(format!(
            "job {} is neither in a batch nor unscheduled",
            quoted(problem.job_id(job))
        ))),
        None => Ok(()),
    }
}

struct MachineState<'a> {
    machine: &'a ValidMachine,
    free: f64,
    family: Option<Family>,
    /// Downtimes that began before the last batch ended are summed up by their latest end.
    downtimes_ahead: &'a [(f64, f64)],
    down_until: f64,
}

impl<'a> MachineState<'a> {
    fn new(machine: &'a ValidMachine) -> Self {
        Self {
            machine,
            free: machine.available_from,
            family: machine.initial_family,
            downtimes_ahead: &machine.downtimes,
            down_until: f64::NEG_INFINITY,
        }
    }
}

fn run_batch(
    problem: &Problem,
    batch: &Batch,
    state: &mut MachineState,
    terms: &mut Terms,
) -> Result<(), Broken> {
    let (machine, start, end) = (state.machine, batch.start.0, batch.end.0);
    require!(!batch.jobs.is_empty(), "is empty");
    let family = problem.jobs()[batch.jobs[0]].family;

    let (mut load, mut longest, mut allowed) = (0.0, 0.0_f64, f64::INFINITY);
    for job in batch.jobs.iter().map(|&job| &problem.jobs()[job]) {
        let id = || quoted(&job.id);
        require!(job.family == family, "mixes families: see job {}", id());
        require!(job.may_run_on(batch.machine), "holds job {}, which may not run there", id());
        require!(at_most(job.release, start), "starts before the release of job {}", id());
        require!(at_most(end, job.deadline), "ends after the deadline of job {}", id());
        load += job.size;
        longest = longest.max(job.time);
        allowed = allowed.min(job.max_time);
        terms.weighted_completion += job.weight * end;
        if !at_most(end, job.due) {
            terms.weighted_tardiness += job.weight * (end - job.due);
            terms.weighted_late_jobs += job.weight;
        }
    }
    let duration = longest / machine.speed;
    let setup = problem.changeover(state.family, family);
    require!(
        at_most(load, machine.capacity),
        "holds {load}, over the capacity of {}",
        machine.capacity
    );
    require!(
        at_most(longest, allowed),
        "has a job of time {longest}, over another's maxProcessingTime of {allowed}"
    );
    require!(close(end, start + duration), "must end at {}, not {end}", start + duration);
    require!(
        at_most(state.free + setup.time, start),
        "starts before the machine is free and set up, at {}",
        state.free + setup.time
    );
    require!(at_most(end, machine.available_until), "ends after availableUntil");
    while let [(down_start, down_end), later @ ..] = state.downtimes_ahead
        && !at_most(end, *down_start)
    {
        state.down_until = state.down_until.max(*down_end);
        state.downtimes_ahead = later;
    }
    require!(
        at_most(state.down_until + setup.time, start),
        "or its setup crosses the downtime that ends at {}",
        state.down_until
    );

    state.free = end;
    state.family = Some(family);
    terms.makespan = terms.makespan.max(end);
    terms.run_time += duration;
    terms.setup_cost += setup.cost;
    terms.setup_time += setup.time;
    Ok(())
}
