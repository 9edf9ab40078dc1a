//! The instance as the exact search sees it: machines in a fixed order, each with its candidates.

use super::candidates::{self, Candidate, JobSet, members};
use crate::model::{Changeover, at_most};
use crate::solver::plant::bound::Criterion;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::relaxation::{RelaxedMachine, Request};

const MOST_MACHINES: usize = 64;

pub struct StateSpace<'a> {
    pub relaxation: &'a Relaxation<'a>,
    pub criterion: Criterion,
    pub machines: Vec<MachineBatches<'a>>,
    /// By group.
    pub group_jobs: Vec<JobSet>,
    /// By the group before and the group after.
    changeovers: Vec<Vec<Changeover>>,
    has_setups: bool,
}

/// A machine that can run something.
pub struct MachineBatches<'a> {
    pub position: usize,
    pub relaxed: &'a RelaxedMachine<'a>,
    pub candidates: Vec<Candidate>,
    /// The jobs in any of its candidates.
    pub jobs: JobSet,
    /// By group.
    first_setups: Vec<Changeover>,
}

/// A partial plan: earlier machines are done with, and later ones not begun.
#[derive(Clone, Copy)]
pub struct State {
    pub remaining: JobSet,
    /// When the station's last batch ends.
    pub free: f64,
    /// All terms but the makespan.
    pub cost: f64,
    /// Times its factor.
    pub makespan: f64,
    pub station: u8,
    /// The group of the station's last batch.
    pub last: Option<u8>,
}

impl<'a> StateSpace<'a> {
    /// `None` if there are more than `most_candidates` candidates, or too many machines.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        mut most_candidates: usize,
    ) -> Option<Self> {
        let groups = &relaxation.groups;
        let setups_from = |from| {
            groups.iter().map(|to| relaxation.setups.between(from, to.family)).collect::<Vec<_>>()
        };
        let mut machines: Vec<MachineBatches> = Vec::new();
        for (position, machine) in relaxation.machines.iter().enumerate() {
            // No plan uses more machines of a kind than there are jobs.
            let twins =
                machines.iter().filter(|other| relaxation.are_identical(other.position, position));
            if twins.count() >= relaxation.jobs.len() {
                continue;
            }
            let candidates = candidates::on_machine(relaxation, position, most_candidates)?;
            most_candidates -= candidates.len();
            let jobs = candidates.iter().fold(0, |jobs, batch| jobs | batch.jobs);
            if jobs != 0 {
                let first_setups = setups_from(machine.initial_family);
                machines.push(MachineBatches {
                    position,
                    relaxed: machine,
                    candidates,
                    jobs,
                    first_setups,
                });
            }
            if machines.len() > MOST_MACHINES {
                return None;
            }
        }
        let group_jobs = (groups.iter())
            .map(|group| group.jobs.clone().fold(0, |jobs, job| jobs | 1 << job))
            .collect();
        let changeovers: Vec<_> =
            groups.iter().map(|from| setups_from(Some(from.family))).collect();
        let has_setups = relaxation.setups.depend_on_order();
        Some(Self {
            relaxation,
            criterion: criterion.clone(),
            machines,
            group_jobs,
            changeovers,
            has_setups,
        })
    }

    pub fn root(&self) -> State {
        let remaining = self.group_jobs.iter().sum();
        self.at_station(
            0,
            State { remaining, free: 0.0, cost: 0.0, makespan: 0.0, station: 0, last: None },
        )
    }

    /// The state once its station takes no more batches.
    pub fn close(&self, state: &State) -> State {
        self.at_station(state.station + 1, *state)
    }

    fn at_station(&self, station: u8, state: State) -> State {
        let next = self.machines.get(usize::from(station));
        let free = next.map_or(0.0, |next| next.relaxed.available_from);
        State { station, free, last: None, ..state }
    }

    pub fn setup(&self, station: usize, last: Option<u8>, group: usize) -> Changeover {
        match last {
            Some(last) => self.changeovers[usize::from(last)][group],
            None => self.machines[station].first_setups[group],
        }
    }

    /// Runs the batch next, as early as it can: no term ever gains by waiting. Gives its start too.
    pub fn append(&self, state: &State, batch: &Candidate) -> Option<(State, f64)> {
        let station = &self.machines[usize::from(state.station)];
        let setup = self.setup(state.station.into(), state.last, batch.group as usize);
        let duration = batch.time / station.relaxed.speed;
        let request =
            Request { free: state.free, setup: setup.time, release: batch.release, duration };
        let start = station.relaxed.windows.earliest_start(request, at_most)?;
        let end = start + duration;
        if !at_most(end, batch.deadline) {
            return None;
        }
        let factors = &self.criterion.factors;
        let mut cost = factors.run_time * duration + self.criterion.setup_price(setup);
        for job in members(batch.jobs) {
            let job = &self.relaxation.jobs[job];
            cost += job.cost(factors, end, !at_most(end, job.due));
        }
        let next = State {
            remaining: state.remaining & !batch.jobs,
            free: end,
            cost: state.cost + cost,
            makespan: state.makespan.max(factors.makespan * end),
            station: state.station,
            last: self.has_setups.then_some(batch.group as u8),
        };
        Some((next, start))
    }
}
