//! Recognises a problem whose plant fields cannot matter.

use crate::model::{Family, Interval, Parts, Problem, ValidJob, ValidMachine, at_most};

/// The objective as a function of the weighted completion time.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    factor: f64,
    offset: f64,
}

impl Objective {
    pub const PLAIN: Self = Self { factor: 1.0, offset: 0.0 };

    pub fn value(self, weighted_completion: f64) -> f64 {
        self.factor * weighted_completion + self.offset
    }
}

/// The objective, if every plan without idle time obeys the problem's rules and is ranked by its
/// weighted completion time.
pub fn core_objective(problem: &Problem) -> Option<Objective> {
    let Parts {
        machines,
        jobs,
        setups,
        pins,
        baseline,
        energy_prices,
        holds,
        separations,
        objective: factors,
        families: _,
        dimensions: _,
        calendars: _,
        resources: _,
        time_unit: _,
    } = problem.parts();
    let has_energy = factors.energy_cost > 0.0 || !energy_prices.is_empty();
    let has_given_batches = !pins.is_empty() || !baseline.is_empty();
    let has_machine_setups = setups.iter().any(|row| row.machine.is_some());
    if has_energy
        || has_given_batches
        || has_machine_setups
        || !holds.is_empty()
        || separations.iter().any(|rule| jobs.iter().any(|job| rule.value_of(job).is_some()))
        || !machines.iter().all(is_plain_machine)
    {
        return None;
    }
    let Some(first) = jobs.first() else {
        return Some(Objective::PLAIN);
    };
    let mut totals = JobTotals::default();
    for job in jobs {
        if !is_plain_job(job, first.family, machines.len()) {
            return None;
        }
        totals.add(job);
    }

    let setup_is_free = |from| {
        let setup = problem.changeover(from, first.family);
        setup.time == 0.0 && (setup.cost == 0.0 || factors.setup_cost == 0.0)
    };
    let mut horizon = 0.0_f64;
    for machine in machines {
        let last_end = totals.time / machine.speed;
        if !never_binds(problem, machine, totals.size, last_end)
            || !setup_is_free(machine.initial_family)
        {
            return None;
        }
        horizon = horizon.max(last_end);
    }
    let limits_are_slack = totals.longest <= totals.least_max_time && horizon <= totals.deadline;
    if !limits_are_slack || !setup_is_free(Some(first.family)) {
        return None;
    }
    linear_objective(problem, &totals, horizon)
}

struct JobTotals {
    time: f64,
    longest: f64,
    size: f64,
    least_max_time: f64,
    deadline: f64,
    /// The range of due dates among jobs that have weight.
    first_due: f64,
    last_due: f64,
}

impl Default for JobTotals {
    fn default() -> Self {
        Self {
            time: 0.0,
            longest: 0.0,
            size: 0.0,
            least_max_time: f64::INFINITY,
            deadline: f64::INFINITY,
            first_due: f64::INFINITY,
            last_due: f64::NEG_INFINITY,
        }
    }
}

impl JobTotals {
    fn add(&mut self, job: &ValidJob) {
        self.time += job.time;
        self.longest = self.longest.max(job.time);
        self.size += job.size * job.quantity;
        self.least_max_time = self.least_max_time.min(job.max_time);
        self.deadline = self.deadline.min(job.deadline);
        if job.weight > 0.0 {
            self.first_due = self.first_due.min(job.due);
            self.last_due = self.last_due.max(job.due);
        }
    }
}

/// It is taken apart without `..`, like the job, so a new field does not compile until it is sorted.
/// Whoever adds one must also ask whether the bounds' relaxation and its granularity may ignore it.
fn is_plain_machine(machine: &ValidMachine) -> bool {
    let ValidMachine {
        capacities,
        family_capacities,
        min_load,
        max_jobs,
        start_calendar,
        end_calendar,
        uses,
        power,
        pauses,
        temperature: _,
        heating_rate: _,
        cooling_rate: _,
        groups: _,
        initial_temperature: _,
        id: _,
        speed: _,
        capacity: _,
        available_from: _,
        available_until: _,
        downtimes: _,
        initial_family: _,
        calendar: _,
    } = machine;
    (capacities.len(), family_capacities.len(), uses.len()) == (0, 0, 0)
        && (*min_load, *max_jobs, *power) == (0.0, u32::MAX, 0.0)
        && start_calendar.or(*end_calendar).is_none()
        && pauses.is_none()
}

fn is_plain_job(job: &ValidJob, only_family: Family, machines: usize) -> bool {
    let ValidJob {
        family,
        release,
        eligible,
        split_step,
        other_families,
        machine_times,
        after,
        promised,
        unit_time,
        transit,
        temperature,
        id: _,
        time: _,
        weight: _,
        size: _,
        due: _,
        deadline: _,
        max_time: _,
        quantity: _,
        sizes: _,
        order_id: _,
        labels: _,
        is_tied_to_pins: _,
    } = job;
    (other_families.len(), machine_times.len(), after.len()) == (0, 0, 0)
        && (*family, *release, *split_step, *promised) == (only_family, 0.0, 0.0, false)
        && (*unit_time, *transit, *temperature) == (0.0, 0.0, Interval::ANY)
        && (eligible.is_empty() || eligible.len() == machines)
}

fn never_binds(problem: &Problem, machine: &ValidMachine, total_size: f64, last_end: f64) -> bool {
    let spans_all = |&(open, close): &(f64, f64)| open <= 0.0 && last_end <= close;
    // Half the tolerance is kept back, as the checker adds the sizes in another order.
    at_most(total_size + (total_size - machine.capacity).max(0.0), machine.capacity)
        && spans_all(&(machine.available_from, machine.available_until))
        && machine.downtimes.iter().all(|&(start, end)| end <= 0.0 || last_end <= start)
        && machine.calendar.is_none_or(|at| problem.calendars()[at].open.iter().any(spans_all))
}

fn linear_objective(problem: &Problem, totals: &JobTotals, horizon: f64) -> Option<Objective> {
    let terms = problem.objective();
    if (terms.makespan > 0.0 || terms.run_time > 0.0) && totals.longest > 0.0 {
        return None;
    }
    let (tardiness, late_jobs) = (terms.weighted_tardiness, terms.weighted_late_jobs);
    if (tardiness == 0.0 && late_jobs == 0.0) || horizon <= totals.first_due {
        return Some(Objective { factor: terms.weighted_completion, offset: 0.0 });
    }
    // A job that is overdue from the start is tardy by its completion time plus a constant.
    let all_overdue = totals.last_due < 0.0 || (totals.last_due == 0.0 && late_jobs == 0.0);
    let factor = terms.weighted_completion + tardiness;
    (all_overdue && factor.is_finite()).then(|| {
        let weighted = || problem.jobs().iter().filter(|job| job.weight > 0.0);
        let overdue: f64 = weighted().map(|job| job.weight * -job.due).sum();
        let weight: f64 = weighted().map(|job| job.weight).sum();
        Objective { factor, offset: tardiness * overdue + late_jobs * weight }
    })
}
