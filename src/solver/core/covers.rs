//! Recognises a problem whose plant fields cannot matter.

use crate::model::{Family, Problem, at_most};
use crate::solver::plant::bound::relaxation::{Fidelity, Projection, RelaxedJob, RelaxedMachine};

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
    let projection = Projection::new(problem);
    let Projection { machines, setups, factors, fidelity, .. } = &projection;
    let has_energy = machines.iter().any(|machine| machine.power > 0.0);
    if *fidelity != Fidelity::Exact || has_energy || !projection.energy_prices.is_empty() {
        return None;
    }
    let Some(first) = projection.jobs().next() else {
        return Some(Objective::PLAIN);
    };
    let mut totals = JobTotals::default();
    for job in projection.jobs() {
        let anywhere = job.eligible.is_empty() || job.eligible.len() == machines.len();
        let is_plain = job.fidelity == Fidelity::Exact && job.release == 0.0;
        if !anywhere || !is_plain || job.family != first.family {
            return None;
        }
        totals.add(&job);
    }

    let setup_is_free = |from| {
        let setup = setups.between(from, first.family);
        setup.time == 0.0 && (setup.cost == 0.0 || factors.setup_cost == 0.0)
    };
    let mut horizon = 0.0_f64;
    for machine in machines {
        let last_end = totals.time / machine.speed;
        if !never_binds(machine, first.family, totals.size, last_end)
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
    linear_objective(&projection, &totals, horizon)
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
    fn add(&mut self, job: &RelaxedJob) {
        self.time += job.time;
        self.longest = self.longest.max(job.time);
        self.size += job.volume;
        self.least_max_time = self.least_max_time.min(job.max_time);
        self.deadline = self.deadline.min(job.deadline);
        if job.weight > 0.0 {
            self.first_due = self.first_due.min(job.due);
            self.last_due = self.last_due.max(job.due);
        }
    }
}

fn never_binds(machine: &RelaxedMachine, family: Family, total_size: f64, last_end: f64) -> bool {
    // Half the tolerance is kept back, as the checker adds the sizes in another order.
    let capacity = machine.capacity_for(family);
    at_most(total_size + (total_size - capacity).max(0.0), capacity)
        && machine.windows.spans().iter().any(|&(open, close)| open == 0.0 && last_end <= close)
}

fn linear_objective(
    projection: &Projection,
    totals: &JobTotals,
    horizon: f64,
) -> Option<Objective> {
    let terms = &projection.factors;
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
        let weighted = || projection.jobs().filter(|job| job.weight > 0.0);
        let overdue: f64 = weighted().map(|job| job.weight * -job.due).sum();
        let weight: f64 = weighted().map(|job| job.weight).sum();
        Objective { factor, offset: tardiness * overdue + late_jobs * weight }
    })
}
