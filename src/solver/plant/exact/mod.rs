//! An exact search for small plants.
//!
//! It plans one machine after another, a batch at a time, and always continues the partial plan
//! with the best outlook (A*). Of two that have placed the same jobs and stand at the same machine
//! and family, one that is later and dearer is dropped.

mod frontier;
mod guide;
mod loads;
mod outlook;
mod partitions;
mod shop;
mod stages;
mod tours;

use super::bound::Goal;
use super::bound::Paths;
use super::bound::Relaxed;
use crate::solver::outcome::PlannedBatch;
use frontier::{BYTES_PER_NODE, Frontier, Full};
use guide::Guide;
use loads::{Jobs, Load, members};
use outlook::Outlook;
use shop::{Shop, State};

const MOST_LOADS: usize = 400_000;
/// A step is about a nanosecond.
const STEPS_PER_LOAD: u64 = 100;
const STEPS_PER_NODE: u64 = 600;
const STEPS_PER_ADVANCE: u64 = 100_000;

pub struct Exact<'a> {
    shop: Shop<'a>,
    outlook: Outlook<'a>,
    frontier: Frontier,
    begun: bool,
    /// No plan is cheaper than both this and the incumbent.
    pub proven: f64,
    steps: u64,
}

pub enum Verdict {
    Open,
    /// The best plan, which beats the incumbent.
    Better(Vec<PlannedBatch>),
    NoneBetter,
    OutOfMemory,
}

impl<'a> Exact<'a> {
    /// `None` if the instance is beyond an exact search.
    pub fn new(relaxed: &'a Relaxed<'a>, goal: &Goal, bytes: usize) -> Option<Self> {
        if relaxed.items.len() > Jobs::BITS as usize {
            return None;
        }
        let eighth = bytes / 8;
        let shop = Shop::new(relaxed, goal, MOST_LOADS.min(eighth / 2 / size_of::<Load>()))?;
        let loads: usize = shop.stations.iter().map(|station| station.loads.len()).sum();
        Some(Self {
            outlook: Outlook::new(&shop, eighth),
            shop,
            frontier: Frontier::new(6 * eighth / BYTES_PER_NODE),
            begun: false,
            proven: 0.0,
            steps: 2 * STEPS_PER_LOAD * loads as u64,
        })
    }

    /// Starts afresh, with the stronger outlook that these paths give.
    pub fn restart_with(&mut self, paths: Paths<'a>) {
        self.outlook.guide = Some(Guide::new(&self.shop, paths));
        self.restart();
    }

    /// Takes paths that cost nothing and end no sooner than any plan that beats the incumbent.
    pub fn cut_off_with(&mut self, paths: Paths<'a>) {
        if self.outlook.cutoff.replace(Guide::new(&self.shop, paths)).is_none() {
            self.restart();
        }
    }

    /// Searches on for a moment, and returns the steps taken. The incumbent's value is `ceiling`,
    /// and must never rise.
    pub fn advance(&mut self, ceiling: f64) -> (u64, Verdict) {
        let mut verdict = Verdict::Open;
        while matches!(verdict, Verdict::Open) && self.steps < STEPS_PER_ADVANCE {
            verdict = self.step(ceiling).unwrap_or(Verdict::OutOfMemory);
        }
        (std::mem::take(&mut self.steps), verdict)
    }

    fn restart(&mut self) {
        self.frontier.clear();
        self.begun = false;
    }

    fn step(&mut self, ceiling: f64) -> Result<Verdict, Full> {
        let to_beat = self.shop.goal.to_beat(ceiling);
        if !self.begun {
            match self.outlook.stages.build(&self.shop) {
                Some(steps) => self.steps += steps,
                None => {
                    self.offer(self.shop.root(), None, to_beat)?;
                    self.begun = true;
                }
            }
            return Ok(Verdict::Open);
        }
        let Some((node, state, promise)) = self.frontier.pop().filter(|best| best.2 < to_beat)
        else {
            self.proven = ceiling;
            return Ok(Verdict::NoneBetter);
        };
        self.proven = self.proven.max(promise);
        if self.outlook.is_whole(&state) {
            return Ok(Verdict::Better(self.plan(node)));
        }
        self.expand(node, &state, to_beat).map(|()| Verdict::Open)
    }

    fn expand(&mut self, node: u32, state: &State, to_beat: f64) -> Result<(), Full> {
        self.steps += STEPS_PER_NODE;
        let mut at = 0;
        while let Some(load) = self.shop.stations[usize::from(state.station)].loads.get(at) {
            at += 1;
            self.steps += 4;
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

    fn offer(&mut self, state: State, parent: Option<u32>, to_beat: f64) -> Result<(), Full> {
        self.steps += STEPS_PER_LOAD;
        let Some(promise) = self.outlook.promise(&self.shop, &state, to_beat) else {
            return Ok(());
        };
        self.steps += STEPS_PER_NODE;
        self.frontier.add(state, self.shop.goal.round_up(promise), parent)
    }

    fn plan(&self, node: u32) -> Vec<PlannedBatch> {
        let history = self.frontier.history(node);
        let batch = |pair: &[State]| {
            let station = &self.shop.stations[usize::from(pair[0].station)];
            let jobs = pair[0].remaining & !pair[1].remaining;
            let load = station.loads.iter().find(|load| load.jobs == jobs)?;
            let (_, start) = self.shop.append(&pair[0], load)?;
            let jobs = members(jobs).map(|item| self.shop.relaxed.items[item].position).collect();
            Some(PlannedBatch { machine: station.position, start, jobs, ..Default::default() })
        };
        history.windows(2).filter_map(batch).collect()
    }
}
