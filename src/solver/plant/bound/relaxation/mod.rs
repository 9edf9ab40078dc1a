//! All that the bounds see of a plant: jobs to which any plan's free batches can be mapped at no
//! higher cost. A rule that is not mentioned here is dropped, which only widens the set of plans.

mod constant;
mod granularity;
mod groups;
mod heads;
mod job;
mod machine;
mod setups;
mod volumes;

pub use constant::pinned_cost;
pub use groups::{Group, WorkCentre};
pub use job::RelaxedJob;
pub use machine::RelaxedMachine;

use foldhash::HashMap;

use super::numbers::nearly_at_most;
use crate::model::{Terms, at_most, limits};
use crate::solver::plant::model::Plant;
use granularity::Granularity;
use machine::BatchLimit;

pub struct Relaxation<'a> {
    pub plant: &'a Plant<'a>,
    /// The jobs with work left that some plan may place, by group and then longest first.
    pub jobs: Vec<RelaxedJob<'a>>,
    pub groups: Vec<Group>,
    pub machines: Vec<RelaxedMachine<'a>>,
    pub centres: Vec<WorkCentre>,
    /// What the pins cost, less the most that negative prices can earn. All other costs are
    /// positive, and bounds on them are added to this.
    pub constant: f64,
    pub granularity: Granularity,
    /// The jobs that are all in pins.
    pub pinned_jobs: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(plant: &'a Plant<'a>) -> Self {
        let mut relaxation = Self {
            plant,
            jobs: plant.open_jobs().map(|number| RelaxedJob::new(plant, number)).collect(),
            groups: Vec::new(),
            machines: (0..plant.machines.len()).map(|at| RelaxedMachine::new(plant, at)).collect(),
            centres: Vec::new(),
            constant: 0.0,
            granularity: Granularity::of(plant.problem),
            pinned_jobs: plant.details.iter().filter(|details| details.units == 0).count(),
        };
        relaxation.constant = pinned_cost(plant) - relaxation.most_earnings();
        relaxation.form_groups();
        relaxation.tabulate_setups();
        relaxation.set_heads();
        relaxation.sort_jobs();
        relaxation.set_tails();
        relaxation.measure_volumes();
        relaxation
    }

    /// How many of [`Self::jobs`] a plan may leave out that places so many of the plant's.
    pub fn spare(&self, placed: usize) -> usize {
        (self.jobs.len() + self.pinned_jobs).saturating_sub(placed).min(self.jobs.len())
    }

    pub fn prices_batches(&self) -> bool {
        let Terms { run_time, setup_cost, setup_time, energy_cost, .. } = self.plant.factors;
        run_time + setup_cost + setup_time + energy_cost > 0.0
    }

    /// Whether every delay can cost something, and not only one past a due date.
    pub fn prices_delay(&self) -> bool {
        let factors = &self.plant.factors;
        factors.weighted_completion + factors.weighted_tardiness + factors.weighted_delay > 0.0
    }

    pub fn group_of(&self, job: usize) -> &Group {
        &self.groups[self.jobs[job].group]
    }

    /// No batch starts sooner.
    pub fn first_start(&self) -> f64 {
        let opens = self.centres.iter().map(|centre| centre.opens);
        let release = self.jobs.iter().map(|job| job.release).reduce(f64::min);
        opens.fold(f64::INFINITY, f64::min).max(release.unwrap_or(0.0))
    }

    /// The machines that a job is eligible for.
    pub fn machines_of(&self, job: &RelaxedJob<'a>) -> &[u32] {
        if job.eligible.is_empty() { &self.centres[0].machines } else { job.eligible }
    }

    /// How long the job takes on the machine, if it may run there and fits.
    pub fn duration(&self, job: &RelaxedJob, at: usize) -> Option<f64> {
        let machine = &self.machines[at];
        let capacity = machine.limit(BatchLimit::Size, self.groups[job.group].only_family);
        self.plant.duration(job.number, at).filter(|duration| {
            at_most(job.least_size, capacity)
                && nearly_at_most(duration * machine.speed, job.terms.max_time)
        })
    }

    /// The least number of batches that the job fills, if all of it runs on the machine.
    pub fn share_on(&self, job: &RelaxedJob, machine: usize) -> f64 {
        let machine = &self.machines[machine];
        let capacity = self.groups[job.group].capacity_on(machine);
        let share = if capacity > 0.0 { job.volume / capacity } else { 0.0 };
        match job.is_split {
            _ if machine.max_jobs == 1.0 && share < 1.0 => 1.0,
            true => share.min(limits::JOB_PARTS as f64),
            false => share.min(1.0),
        }
    }

    /// The sets of machines that can swap their batches in any plan of the relaxation.
    pub fn machine_classes(&self) -> Vec<Vec<usize>> {
        let mut named = vec![Vec::new(); self.machines.len()];
        for job in &self.jobs {
            let timed = self.plant.details[job.number as usize].source.machine_times.iter();
            for at in job.eligible.iter().chain(timed.map(|time| &time.0)).map(|&at| at as usize) {
                named[at].push((job.number, self.plant.duration(job.number, at).map(f64::to_bits)));
            }
        }
        let (mut classes, mut candidates) = (Vec::<Vec<usize>>::new(), HashMap::default());
        for (at, jobs) in named.iter().enumerate() {
            let alike: &mut Vec<usize> = candidates.entry(jobs).or_default();
            match alike.iter().find(|&&it| self.machines[classes[it][0]] == self.machines[at]) {
                Some(&class) => classes[class].push(at),
                None => {
                    alike.push(classes.len());
                    classes.push(vec![at]);
                }
            }
        }
        classes
    }

    /// By the plant's jobs: the position among [`Self::jobs`].
    pub fn positions(&self) -> Vec<Option<usize>> {
        let mut positions = vec![None; self.plant.jobs.len()];
        for (at, job) in self.jobs.iter().enumerate() {
            positions[job.number as usize] = Some(at);
        }
        positions
    }
}
