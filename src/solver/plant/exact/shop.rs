//! The instance as the exact search sees it: machines in a fixed order, each with its loads.

use super::loads::{self, Jobs, Load, members};
use crate::model::{Changeover, ValidMachine, at_most};
use crate::solver::plant::bound::Goal;
use crate::solver::plant::bound::Relaxed;
use crate::solver::plant::bound::numbers::job_cost;
use crate::solver::plant::bound::windows::{Request, Windows};

const MOST_STATIONS: usize = 64;

pub struct Shop<'a> {
    pub relaxed: &'a Relaxed<'a>,
    pub goal: Goal,
    pub stations: Vec<Station<'a>>,
    /// By group.
    pub group_jobs: Vec<Jobs>,
    /// By the group before and the group after.
    changeovers: Vec<Vec<Changeover>>,
    has_setups: bool,
}

/// A machine that can run something.
pub struct Station<'a> {
    pub position: usize,
    pub machine: &'a ValidMachine,
    pub windows: &'a Windows,
    pub loads: Vec<Load>,
    /// The jobs in any of its loads.
    pub jobs: Jobs,
    /// By group.
    first_setups: Vec<Changeover>,
}

/// A partial plan: earlier stations are done with, and later ones not begun.
#[derive(Clone, Copy)]
pub struct State {
    pub remaining: Jobs,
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

impl<'a> Shop<'a> {
    /// `None` if there are more than `most_loads` loads, or too many machines.
    pub fn new(relaxed: &'a Relaxed<'a>, goal: &Goal, mut most_loads: usize) -> Option<Self> {
        let (problem, groups) = (relaxed.problem, &relaxed.groups);
        let setups_from =
            |from| groups.iter().map(|to| problem.changeover(from, to.family)).collect::<Vec<_>>();
        let mut stations: Vec<Station> = Vec::new();
        for (position, machine) in problem.machines().iter().enumerate() {
            // No plan uses more machines of a kind than there are jobs.
            let twins = stations.iter().filter(|other| relaxed.are_twins(other.position, position));
            if twins.count() >= relaxed.items.len() {
                continue;
            }
            let loads = loads::on_machine(relaxed, position, most_loads)?;
            most_loads -= loads.len();
            let jobs = loads.iter().fold(0, |jobs, load| jobs | load.jobs);
            if jobs != 0 {
                let windows = &relaxed.reach.windows[position];
                let first_setups = setups_from(machine.initial_family);
                stations.push(Station { position, machine, windows, loads, jobs, first_setups });
            }
            if stations.len() > MOST_STATIONS {
                return None;
            }
        }
        let group_jobs = (groups.iter())
            .map(|group| group.items.clone().fold(0, |jobs, item| jobs | 1 << item))
            .collect();
        let changeovers: Vec<_> =
            groups.iter().map(|from| setups_from(Some(from.family))).collect();
        let has_setups = problem.setups().next().is_some();
        Some(Self { relaxed, goal: goal.clone(), stations, group_jobs, changeovers, has_setups })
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
        let next = self.stations.get(usize::from(station));
        let free = next.map_or(0.0, |next| next.machine.available_from);
        State { station, free, last: None, ..state }
    }

    pub fn setup(&self, station: usize, last: Option<u8>, group: usize) -> Changeover {
        match last {
            Some(last) => self.changeovers[usize::from(last)][group],
            None => self.stations[station].first_setups[group],
        }
    }

    /// Runs the load next, as early as it can: no term ever gains by waiting. Gives its start too.
    pub fn append(&self, state: &State, load: &Load) -> Option<(State, f64)> {
        let station = &self.stations[usize::from(state.station)];
        let setup = self.setup(state.station.into(), state.last, load.group as usize);
        let duration = load.time / station.machine.speed;
        let request =
            Request { free: state.free, setup: setup.time, release: load.release, duration };
        let start = station.windows.earliest_start(request, at_most)?;
        let end = start + duration;
        if !at_most(end, load.deadline) {
            return None;
        }
        let factors = &self.goal.factors;
        let mut cost = factors.run_time * duration + self.goal.setup_price(setup);
        for item in members(load.jobs) {
            cost += job_cost(factors, self.relaxed.items[item].job, end);
        }
        let next = State {
            remaining: state.remaining & !load.jobs,
            free: end,
            cost: state.cost + cost,
            makespan: state.makespan.max(factors.makespan * end),
            station: state.station,
            last: self.has_setups.then_some(load.group as u8),
        };
        Some((next, start))
    }
}
