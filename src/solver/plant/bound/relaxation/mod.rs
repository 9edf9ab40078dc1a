//! All that the bounds see of a problem: jobs that any plan's free batches can be mapped to, at no
//! higher cost. [`projection`] says how each rule is kept, weakened or dropped.

mod earliest_completion;
mod energy;
mod families;
mod granularity;
mod groups;
mod job;
mod least_setups;
mod machine;
mod pins;
mod projection;
mod routes;
mod setups;
mod volumes;
mod windows;

pub use energy::EnergyPrices;
pub use groups::{Group, WorkCentre};
pub use job::RelaxedJob;
pub use least_setups::CheapestSetups;
pub use machine::RelaxedMachine;
pub use projection::{Fidelity, Projection};
pub use routes::Precedence;
pub use setups::RelaxedSetups;
pub use windows::RunRequest;

use crate::model::{Family, Problem, Terms, limits};
use earliest_completion::EarliestCompletion;
use granularity::Granularity;

pub struct Relaxation<'a> {
    /// The jobs with work left that some plan may place, by group and then longest first. The
    /// order does not depend on the instance's.
    pub jobs: Vec<RelaxedJob<'a>>,
    pub groups: Vec<Group>,
    pub machines: Vec<RelaxedMachine<'a>>,
    pub work_centres: Vec<WorkCentre>,
    /// Each job's come before those of the jobs after it.
    pub precedences: Vec<Precedence>,
    pub setups: RelaxedSetups<'a>,
    pub setup_times: CheapestSetups,
    pub energy_prices: EnergyPrices,
    pub factors: Terms,
    /// What the pins cost, less the most that negative prices can earn. All other costs are
    /// positive, and bounds on them are added to this.
    pub constant: f64,
    /// The end of the last pin, or 0.
    pub least_makespan: f64,
    pub granularity: Granularity,
    /// Whether this is the problem itself.
    pub is_exact: bool,
    pub pinned_jobs: usize,
    earliest: EarliestCompletion,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::without(problem, &[])
    }

    /// The bounds are stronger if they know the positions of the jobs that no plan can place.
    pub fn without(problem: &'a Problem, ruled_out: &[usize]) -> Self {
        let projection = Projection::new(problem);
        let mut jobs: Vec<RelaxedJob> = projection.jobs().collect();
        let fidelity = jobs.iter().map(|job| job.fidelity).fold(projection.fidelity, Ord::min);
        let Projection { mut machines, setups, pins, energy_prices, factors, .. } = projection;
        let setup_times = setups.least(|row| row.time);
        let earliest = EarliestCompletion::new(&machines, &jobs, &setups, &setup_times);
        ruled_out.iter().for_each(|&job| jobs[job].release = f64::INFINITY);
        routes::set_heads(problem, &pins, &mut jobs, |job| {
            earliest.of_job(job, &machines, &setups)
        });
        let constant = pins.cost(&jobs, &machines, &factors, &energy_prices)
            - factors.energy_cost * energy_prices.most_earnings(problem, &machines);

        jobs.retain(|job| job.earliest_end.is_finite());
        let work_centres = groups::connect(&mut machines, &jobs);
        let mut groups = groups::sort(problem, &mut jobs, &machines);
        volumes::measure(problem, &mut groups, &mut jobs, &mut machines, &work_centres, &pins);
        for group in &mut groups {
            group.energy_rate =
                energy_prices.least_rate(&work_centres[group.work_centre], &machines);
        }
        Self {
            precedences: routes::precedences(problem, &pins, &mut jobs),
            granularity: Granularity::of(problem, fidelity),
            is_exact: fidelity == Fidelity::Exact,
            least_makespan: pins.last_end,
            pinned_jobs: pins.whole_jobs,
            work_centres: (work_centres.into_iter().enumerate())
                .map(|(position, machines)| WorkCentre::new(position, machines, &groups))
                .collect(),
            jobs,
            groups,
            machines,
            setups,
            setup_times,
            energy_prices,
            factors,
            constant,
            earliest,
        }
    }

    /// How many of [`Self::jobs`] a plan places that places so many of the problem's.
    pub fn free_jobs(&self, placed: usize) -> usize {
        placed.saturating_sub(self.pinned_jobs)
    }

    /// How many jobs a plan may leave out that places so many of [`Self::jobs`].
    pub fn spare(&self, placed: usize) -> usize {
        self.jobs.len().saturating_sub(placed)
    }

    /// No batch starts sooner.
    pub fn first_start(&self) -> f64 {
        let opens = self.machines.iter().map(|machine| machine.available_from);
        let release = self.jobs.iter().map(|job| job.release).reduce(f64::min);
        opens.fold(f64::INFINITY, f64::min).max(release.unwrap_or(0.0))
    }

    /// No plan starts such a batch on the machine sooner.
    pub fn earliest_start(
        &self,
        machine: usize,
        family: Family,
        release: f64,
        duration: f64,
    ) -> Option<f64> {
        let machine = (machine, &self.machines[machine]);
        self.earliest.of_batch(machine, &self.setups, family, release, duration)
    }

    /// Room times processing time, in the unit of [`RelaxedMachine::rate`].
    pub fn area(&self, job: &RelaxedJob) -> f64 {
        let unit = self.groups[job.group as usize].unit;
        if job.volume > 0.0 { job.volume / unit * job.time } else { 0.0 }
    }

    /// The least number of batches that the job fills, if all of it runs on the machine.
    pub fn share_on(&self, job: &RelaxedJob, machine: usize) -> f64 {
        let machine = &self.machines[machine];
        let capacity = self.groups[job.group as usize].capacity_on(machine);
        let share = if capacity > 0.0 { job.volume / capacity } else { 0.0 };
        match job.is_split {
            _ if machine.max_jobs == 1.0 && share < 1.0 => 1.0,
            true => share.min(limits::JOB_PARTS as f64),
            false => share.min(1.0),
        }
    }

    /// Whether the job may run on the machine, and fits it.
    pub fn may_run(&self, job: &RelaxedJob, machine: usize) -> bool {
        job.is_eligible(machine) && self.machines[machine].holds(job)
    }

    /// The machines that a job may be eligible for.
    pub fn machines_of<'b>(&'b self, job: &'b RelaxedJob) -> &'b [u32] {
        if job.eligible.is_empty() { &self.work_centres[0].machines } else { &job.eligible }
    }

    /// Takes off what rounding can have added to a sum over the jobs.
    pub fn unrounded(&self, sum: f64) -> f64 {
        sum * (1.0 - (self.jobs.len() + 8) as f64 * f64::EPSILON / 2.0)
    }

    /// Whether two machines can swap their batches in any plan of the relaxation.
    pub fn are_identical(&self, a: usize, b: usize) -> bool {
        let on = |job: &RelaxedJob, machine| {
            job.is_eligible(machine).then(|| job.duration_on(machine, 1.0))
        };
        self.machines[a] == self.machines[b] && self.jobs.iter().all(|job| on(job, a) == on(job, b))
    }
}
