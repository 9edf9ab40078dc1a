//! Strips the rules that cannot bind, so that they have no say in which solver, search or bound is
//! chosen. The result has the same plans with the same values, at the same positions.

use std::borrow::Cow;

use foldhash::HashSet;

use super::plant::model::{Machine, Setups};
use crate::model::{Phase, Problem, ValidJob, ValidMachine};

/// A machine whose calendars refuse so many durations gets the benefit of the doubt.
const MOST_DURATIONS: usize = 16;
/// A limit that only just holds is kept, as sums are rounded.
const MARGIN: f64 = 1.0 + 1e-6;

pub fn presolve(problem: &Problem) -> Cow<'_, Problem> {
    let has_power = problem.machines().iter().any(|machine| machine.power > 0.0);
    let (has_prices, has_factor) =
        (!problem.energy_prices().is_empty(), problem.objective().energy_cost > 0.0);
    let prices_energy = has_power && has_prices && has_factor;
    let mut is_stripped = !prices_energy && (has_power || has_prices || has_factor);
    let (loads, scarce) = (Loads::new(problem), scarce_resources(problem));
    let never_works = calendars_never_meet(problem);
    let strip = |(position, stated): (usize, &ValidMachine)| {
        let mut machine = stated.clone();
        machine.power = if prices_energy { stated.power } else { 0.0 };
        machine.uses = stated.uses.iter().copied().filter(|own| scarce[own.resource]).collect();
        loads.strip(&mut machine);
        if never_works[position] {
            (machine.start_calendar, machine.end_calendar) = (None, None);
            (machine.available_from, machine.available_until) = (0.0, -1.0);
        }
        let rules = |own: &ValidMachine| {
            let lists = (own.uses.len(), own.capacities.len(), own.family_capacities.len());
            (lists, own.max_jobs, own.min_load, own.available_until)
        };
        is_stripped |= rules(&machine) != rules(stated);
        machine
    };
    let machines = problem.machines().iter().enumerate().map(strip).collect();
    match is_stripped {
        true => Cow::Owned(problem.with_machines(machines, prices_energy)),
        false => Cow::Borrowed(problem),
    }
}

/// What holds for every load that the jobs can make.
struct Loads {
    job_count: usize,
    /// Of any part.
    least_size: f64,
    /// By dimension: the sum over all jobs, and the most for each unit of size.
    dimensions: Vec<(f64, f64)>,
}

impl Loads {
    fn new(problem: &Problem) -> Self {
        let mut dimensions = vec![(0.0, 0.0_f64); problem.dimensions().len()];
        for job in problem.jobs() {
            for &(dimension, size) in job.sizes.iter().filter(|own| own.1 > 0.0) {
                let (sum, ratio) = &mut dimensions[dimension as usize];
                (*sum, *ratio) = (*sum + size * job.quantity, ratio.max(size / job.size));
                // Rounding up makes the smallest part take a whole one.
                if problem.is_whole(dimension) {
                    (*sum, *ratio) = (f64::INFINITY, f64::INFINITY);
                }
            }
        }
        // The odd part of a split job can be as small as it likes.
        let least_part =
            |job: &ValidJob| if job.split_step > 0.0 { 0.0 } else { job.size * job.quantity };
        let least_size = problem.jobs().iter().map(least_part).fold(f64::INFINITY, f64::min);
        Self { job_count: problem.jobs().len(), least_size, dimensions }
    }

    fn strip(&self, machine: &mut ValidMachine) {
        let families = machine.family_capacities.iter().copied();
        machine.family_capacities = families.filter(|own| own.1 != machine.capacity).collect();
        let room = MARGIN
            * machine.family_capacities.iter().fold(machine.capacity, |most, own| most.max(own.1));
        let can_bind = |&(dimension, limit): &(u32, f64)| {
            let (sum, ratio) = self.dimensions[dimension as usize];
            (MARGIN * sum).min(ratio * room) > limit
        };
        machine.capacities = machine.capacities.iter().copied().filter(can_bind).collect();
        // One job at a time is worth knowing, even where sizes see to it.
        let most_jobs = (self.job_count as f64).min((room / self.least_size).floor());
        if machine.max_jobs > 1 && most_jobs <= f64::from(machine.max_jobs) {
            machine.max_jobs = u32::MAX;
        }
        if machine.min_load <= self.least_size {
            machine.min_load = 0.0;
        }
    }
}

/// By resource: whether the machines together could need more of it than there is.
fn scarce_resources(problem: &Problem) -> Vec<bool> {
    let mut demands = vec![0.0; problem.resources().len()];
    for own in problem.machines().iter().flat_map(|machine| &machine.uses) {
        // Only then does a machine hold a known amount at a time.
        let is_bounded = own.phase == Phase::Run && own.dimension.is_none();
        demands[own.resource] += if is_bounded { own.amount } else { f64::INFINITY };
    }
    problem.holds().iter().for_each(|hold| demands[hold.resource] = f64::INFINITY);
    demands
        .iter()
        .zip(problem.resources())
        .map(|(&demand, own)| demand > own.least_capacity)
        .collect()
}

/// By machine: whether no job's run can both start and end when its calendars allow.
fn calendars_never_meet(problem: &Problem) -> Vec<bool> {
    let varies = problem.jobs().iter().any(|job| job.unit_time > 0.0 && job.split_step > 0.0);
    let has_both = |own: &ValidMachine| own.start_calendar.and(own.end_calendar).is_some();
    let is_in_doubt = |own: &ValidMachine| has_both(own) && own.pauses.is_none() && !varies;
    let mut all: Vec<bool> = problem.machines().iter().map(is_in_doubt).collect();
    let mut left = all.iter().filter(|&&own| own).count();
    if left == 0 {
        return all;
    }
    let setups = &mut Setups::new(problem, problem.objective());
    let compile = |own| (Machine::new(problem, own, setups), HashSet::default());
    let mut machines: Vec<_> = problem.machines().iter().map(compile).collect();
    for job in problem.jobs() {
        for at in problem.machines_for(job) {
            let (machine, tried) = &mut machines[at];
            if all[at]
                && let Some(duration) = job.time_on(at, machine.speed, job.quantity)
                && tried.insert(duration.to_bits())
                && (tried.len() > MOST_DURATIONS
                    || machine.earliest_start(0.0, 0.0, duration).is_some())
            {
                (all[at], left) = (false, left - 1);
            }
        }
        if left == 0 {
            break;
        }
    }
    all
}
