//! The partial plans of the search, and the moves between them. The compiled model times and
//! prices each move.

use super::candidates::{JobBits, Lister, PossibleBatch, members};
use crate::model::Changeover;
use crate::solver::plant::bound::relaxation::RelaxedMachine;
use crate::solver::plant::bound::{Criterion, Relaxation};
use crate::solver::plant::model::{Cursor, Job, Plant};

const MOST_MACHINES: usize = 64;

pub struct StateSpace<'a> {
    pub relaxation: &'a Relaxation<'a>,
    /// The objective, or the number of jobs left out.
    pub criterion: Criterion,
    /// In the order in which they are planned.
    pub machines: Vec<MachineBatches<'a>>,
    /// By group.
    pub group_jobs: Vec<JobBits>,
    plant: Plant<'a>,
    /// Beside the relaxation's.
    jobs: Vec<Job>,
    /// By group, as the plant numbers them.
    families: Vec<u32>,
}

/// A machine that can run something.
pub struct MachineBatches<'a> {
    pub position: usize,
    pub relaxed: &'a RelaxedMachine<'a>,
    pub candidates: Vec<PossibleBatch>,
    /// The jobs in any of its candidates.
    pub jobs: JobBits,
}

/// A partial plan: earlier machines are done with, and later ones not begun.
#[derive(Clone, Copy)]
pub struct PartialPlan {
    pub remaining: JobBits,
    /// When the machine's last batch ends.
    pub free: f64,
    /// All terms but the makespan.
    pub cost: f64,
    /// Times its factor.
    pub makespan: f64,
    pub machine: u8,
    /// The group of the machine's last batch.
    pub last: Option<u8>,
}

impl<'a> StateSpace<'a> {
    /// `None` if the relaxation is not exact, or there are too many machines or candidates.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        mut most: usize,
    ) -> Option<Self> {
        let plant = relaxation.plant()?;
        let (numbers, groups) = (plant.numbers(), &relaxation.groups);
        let compiled = |position: u32| plant.jobs[numbers[position as usize] as usize];
        let jobs: Vec<Job> = relaxation.jobs.iter().map(|job| compiled(job.position)).collect();
        let mut machines: Vec<MachineBatches> = Vec::new();
        for (position, (relaxed, machine)) in
            relaxation.machines.iter().zip(&plant.machines).enumerate()
        {
            // No plan uses more identical machines than there are jobs.
            let is_identical =
                |own: &&MachineBatches| relaxation.are_identical(own.position, position);
            if machines.iter().filter(is_identical).count() >= jobs.len() {
                continue;
            }
            let candidates =
                Lister { relaxation, jobs: &jobs, position, machine, most }.candidates()?;
            most -= candidates.len();
            let jobs = candidates.iter().fold(0, |jobs, batch| jobs | batch.jobs);
            machines.extend((jobs != 0).then_some(MachineBatches {
                position,
                relaxed,
                candidates,
                jobs,
            }));
            if machines.len() > MOST_MACHINES {
                return None;
            }
        }
        let group_jobs = (groups.iter())
            .map(|group| group.jobs.clone().fold(0, |jobs, job| jobs | 1 << job))
            .collect();
        let families = groups.iter().map(|group| jobs[group.jobs.start].family).collect();
        Some(Self {
            relaxation,
            criterion: criterion.clone(),
            machines,
            group_jobs,
            plant,
            jobs,
            families,
        })
    }

    pub fn root(&self) -> PartialPlan {
        let remaining = self.group_jobs.iter().sum();
        let empty =
            PartialPlan { remaining, free: 0.0, cost: 0.0, makespan: 0.0, machine: 0, last: None };
        self.at_machine(0, empty)
    }

    /// The state once its machine takes no more batches.
    pub fn close(&self, state: &PartialPlan) -> PartialPlan {
        self.at_machine(state.machine + 1, *state)
    }

    /// Its cost is all that the criterion charges for it.
    pub fn setup(&self, machine: usize, last: Option<u8>, group: usize) -> Changeover {
        let initial = self.plant.machines[self.machines[machine].position].initial.family;
        let from = last.map_or(initial, |last| self.families[usize::from(last)]);
        let setup = self.plant.setups.between(from, self.families[group]);
        if self.criterion.counts_jobs() { Changeover { cost: 0.0, ..setup } } else { setup }
    }

    /// Runs the batch next, as early as it can: no term ever gains by waiting. Gives its start too.
    pub fn append(&self, state: &PartialPlan, batch: &PossibleBatch) -> Option<(PartialPlan, f64)> {
        let position = self.machines[usize::from(state.machine)].position;
        let machine = &self.plant.machines[position];
        let setup = self.setup(state.machine.into(), state.last, batch.group as usize);
        let timing = machine.run(
            &Cursor { free: state.free, ..machine.initial },
            setup.time,
            &batch.load,
        )?;
        let (end, mut cost) = (timing.after.free, setup.cost);
        if !self.criterion.counts_jobs() {
            cost += self.plant.run_cost(position, timing.start, machine.duration(batch.load.time));
            cost += members(batch.jobs).map(|job| self.jobs[job].cost(end)).sum::<f64>();
        }
        let next = PartialPlan {
            remaining: state.remaining & !batch.jobs,
            free: end,
            cost: state.cost + cost,
            makespan: state.makespan.max(self.criterion.factors.makespan * end),
            machine: state.machine,
            last: self.plant.setups.exist().then_some(batch.group as u8),
        };
        Some((next, timing.start))
    }

    fn at_machine(&self, machine: u8, state: PartialPlan) -> PartialPlan {
        let next = self.machines.get(usize::from(machine));
        let free = next.map_or(0.0, |next| next.relaxed.available_from);
        PartialPlan { machine, free, last: None, ..state }
    }
}
