//! An exact search for small plants.
//!
//! It plans one machine after another, a batch at a time, and always continues the partial plan
//! with the best outlook (A*). Of two that have placed the same jobs and stand at the same machine
//! and family, one that is later and dearer is dropped.

mod frontier;
mod loads;
mod outlook;
mod partitions;
mod shop;
mod stages;
mod tours;

use super::bound::numbers::NOISE;
use super::bound::{Advance, Incumbent, Relaxed};
use crate::solver::outcome::PlannedBatch;
use crate::solver::run::Run;
use frontier::{BYTES_PER_NODE, Frontier, Full, Promise};
use loads::{Load, members};
use outlook::Outlook;
use shop::{Shop, State};

const MOST_JOBS: usize = 64;
const MOST_LOADS: usize = 400_000;
/// A step is about a nanosecond.
const STEPS_PER_WORK: u64 = 1_000;
const STEPS_PER_LOAD: u64 = 40;
const STEPS_PER_NODE: u64 = 300;
const STEPS_BETWEEN_POLLS: u64 = 200_000;

pub struct Exact<'a> {
    shop: Shop<'a>,
    outlook: Outlook,
    frontier: Frontier,
    begun: bool,
    /// No plan is better than both this and the incumbent.
    proven: Promise,
    finished: bool,
    steps: u64,
}

impl<'a> Exact<'a> {
    /// `None` if the instance is beyond an exact search.
    pub fn new(relaxed: &'a Relaxed<'a>, run: &Run) -> Option<Self> {
        if relaxed.items.len() > MOST_JOBS {
            return None;
        }
        let eighth = run.memory_budget / 8;
        let shop = Shop::new(relaxed, MOST_LOADS.min(eighth / 2 / size_of::<Load>()))?;
        Some(Self {
            outlook: Outlook::new(&shop, eighth),
            shop,
            frontier: Frontier::new(5 * eighth / BYTES_PER_NODE),
            begun: false,
            proven: Promise { lost: 0, value: 0.0 },
            finished: false,
            steps: 0,
        })
    }

    /// Searches on for about `work` units. The incumbent must be no worse than the last one.
    pub fn advance(&mut self, incumbent: Incumbent, work: u64, run: &Run) -> Advance {
        let lost = self.shop.relaxed.spare(incumbent.placed) as u8;
        let known = Promise { lost, value: incumbent.value };
        let (mut plan, mut next_poll) = (None, 0);
        self.steps = 0;
        while !self.finished && self.steps / STEPS_PER_WORK < work {
            if self.steps >= next_poll {
                if run.interruption(0).is_some() {
                    break;
                }
                next_poll = self.steps + STEPS_BETWEEN_POLLS;
            }
            match self.step(known) {
                Ok(found) => plan = found,
                Err(Full) => self.finished = true,
            }
        }
        let places_most = plan.is_some() || self.proven.lost >= lost;
        Advance {
            bound: match &plan {
                Some(_) => self.proven.value,
                None if places_most => self.proven.value.min(incumbent.value),
                None => 0.0,
            },
            plan,
            places_most,
            work: self.steps.div_ceil(STEPS_PER_WORK),
            finished: self.finished,
        }
    }

    fn step(&mut self, known: Promise) -> Result<Option<Vec<PlannedBatch>>, Full> {
        let to_beat = Promise { value: known.value * (1.0 - NOISE), ..known };
        if !self.begun {
            match self.outlook.stages.build(&self.shop) {
                Some(steps) => self.steps += steps,
                None => {
                    self.begun = true;
                    self.offer(self.shop.root(), None, to_beat)?;
                }
            }
            return Ok(None);
        }
        let Some((node, state, promise)) = self.frontier.pop().filter(|best| best.2 < to_beat)
        else {
            (self.proven, self.finished) = (known, true);
            return Ok(None);
        };
        if self.outlook.is_whole(&state) {
            (self.proven, self.finished) = (promise, true);
            return Ok(Some(self.plan(node)));
        }
        if promise > self.proven {
            self.proven = promise;
        }
        self.expand(node, &state, to_beat).map(|()| None)
    }

    fn expand(&mut self, node: u32, state: &State, to_beat: Promise) -> Result<(), Full> {
        self.steps += STEPS_PER_NODE;
        let mut at = 0;
        while let Some(load) = self.shop.stations[usize::from(state.station)].loads.get(at) {
            at += 1;
            self.steps += 2;
            if load.jobs & !state.remaining != 0 {
                at += load.extensions as usize;
            } else if let Some((next, _)) = self.shop.append(state, load) {
                self.offer(next, Some(node), to_beat)?;
            } else {
                at += load.extensions as usize;
            }
        }
        self.offer(self.shop.close(state), Some(node), to_beat)
    }

    fn offer(&mut self, state: State, parent: Option<u32>, to_beat: Promise) -> Result<(), Full> {
        self.steps += STEPS_PER_LOAD;
        let Some(promise) = self.outlook.promise(&self.shop, &state, to_beat) else {
            return Ok(());
        };
        self.steps += STEPS_PER_NODE / 3;
        self.frontier.add(state, promise, parent)
    }

    fn plan(&self, node: u32) -> Vec<PlannedBatch> {
        let history = self.frontier.history(node);
        let batch = |pair: &[State]| {
            let station = &self.shop.stations[usize::from(pair[0].station)];
            let jobs = pair[0].remaining & !pair[1].remaining;
            let load = station.loads.iter().find(|load| load.jobs == jobs)?;
            let (_, start) = self.shop.append(&pair[0], load)?;
            let jobs = members(jobs).map(|item| self.shop.relaxed.items[item].position).collect();
            Some(PlannedBatch { machine: station.position, start, jobs })
        };
        history.windows(2).filter_map(batch).collect()
    }
}
