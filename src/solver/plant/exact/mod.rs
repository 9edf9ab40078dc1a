//! An exact search for small plants.
//!
//! It plans one machine after another, a batch at a time, and always continues the partial plan
//! with the least lower bound (A*). Of two that have placed the same jobs and stand at the same
//! machine and family, one that is later and dearer is dropped.

mod candidates;
mod dual_bound;
mod heuristic;
mod open_list;
mod partitions;
mod states;
mod tables;
mod tours;

use super::bound::AssignmentRelaxation;
use super::bound::Criterion;
use super::bound::Relaxation;
use crate::solver::outcome::PlannedBatch;
use candidates::{JobBits, PossibleBatch, members};
use dual_bound::DualBound;
use heuristic::Heuristic;
use open_list::{BYTES_PER_NODE, Full, OpenList};
use states::{PartialPlan, StateSpace};

const MOST_CANDIDATES: usize = 400_000;
/// A step is about a nanosecond.
const STEPS_PER_CANDIDATE: u64 = 100;
const STEPS_PER_NODE: u64 = 600;
const STEPS_PER_ADVANCE: u64 = 100_000;

pub struct AStar<'a> {
    space: StateSpace<'a>,
    heuristic: Heuristic<'a>,
    open_list: OpenList,
    begun: bool,
    /// No plan is cheaper.
    pub proven: f64,
    /// The least lower bound of a partial plan that was cut off.
    least_cut_off: f64,
    steps: u64,
}

pub enum Verdict {
    Open,
    /// The best plan, which beats the incumbent.
    Better(Vec<PlannedBatch>),
    NoneBetter,
    OutOfMemory,
}

impl<'a> AStar<'a> {
    /// `None` if the instance is beyond an exact search.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        bytes: usize,
    ) -> Option<Self> {
        if relaxation.jobs.len() > JobBits::BITS as usize {
            return None;
        }
        let eighth = bytes / 8;
        let space = StateSpace::new(
            relaxation,
            criterion,
            MOST_CANDIDATES.min(eighth / 2 / size_of::<PossibleBatch>()),
        )?;
        let candidates: usize = space.machines.iter().map(|machine| machine.candidates.len()).sum();
        Some(Self {
            heuristic: Heuristic::new(&space, eighth),
            space,
            open_list: OpenList::new(6 * eighth / BYTES_PER_NODE),
            begun: false,
            proven: 0.0,
            least_cut_off: f64::INFINITY,
            steps: 2 * STEPS_PER_CANDIDATE * candidates as u64,
        })
    }

    /// Starts afresh, with the stronger heuristic that this relaxation gives.
    pub fn restart_with(&mut self, assignment: AssignmentRelaxation<'a>) {
        self.heuristic.dual_bound = Some(DualBound::new(&self.space, assignment));
        self.restart();
    }

    /// Takes a relaxation with no costs, whose cutoff every plan that beats the incumbent meets.
    pub fn cut_off_with(&mut self, assignment: AssignmentRelaxation<'a>) {
        if self.heuristic.cutoff.replace(DualBound::new(&self.space, assignment)).is_none() {
            self.restart();
        }
    }

    /// Searches on for a moment, and returns the steps taken. The incumbent's value is
    /// `upper_bound`, and must never rise.
    pub fn advance(&mut self, upper_bound: f64) -> (u64, Verdict) {
        let mut verdict = Verdict::Open;
        while matches!(verdict, Verdict::Open) && self.steps < STEPS_PER_ADVANCE {
            verdict = self.step(upper_bound).unwrap_or(Verdict::OutOfMemory);
        }
        (std::mem::take(&mut self.steps), verdict)
    }

    fn restart(&mut self) {
        self.open_list.clear();
        (self.begun, self.least_cut_off) = (false, f64::INFINITY);
    }

    fn step(&mut self, upper_bound: f64) -> Result<Verdict, Full> {
        let to_beat = self.space.criterion.to_beat(upper_bound);
        if !self.begun {
            match self.heuristic.tables.build(&self.space) {
                Some(steps) => self.steps += steps,
                None => {
                    self.offer(self.space.root(), None, to_beat)?;
                    self.begun = true;
                }
            }
            return Ok(Verdict::Open);
        }
        // This is never lowered to the incumbent's value, so that a wrong bound shows as a fault.
        let best = self.open_list.pop();
        let least = best.map_or(f64::INFINITY, |best| best.2).min(self.least_cut_off);
        self.proven = self.proven.max(self.space.criterion.round_up(least));
        let Some((node, state, _)) = best.filter(|best| best.2 < to_beat) else {
            return Ok(Verdict::NoneBetter);
        };
        if self.heuristic.is_whole(&state) {
            return Ok(Verdict::Better(self.plan(node)));
        }
        self.expand(node, &state, to_beat).map(|()| Verdict::Open)
    }

    fn expand(&mut self, node: u32, state: &PartialPlan, to_beat: f64) -> Result<(), Full> {
        self.steps += STEPS_PER_NODE;
        let mut at = 0;
        while let Some(batch) = self.space.machines[usize::from(state.machine)].candidates.get(at) {
            at += 1;
            self.steps += 4;
            if batch.jobs & !state.remaining != 0 {
                at += batch.extensions as usize;
            } else if let Some((next, _)) = self.space.append(state, batch) {
                self.offer(next, Some(node), to_beat)?;
            } else {
                at += batch.extensions as usize;
            }
        }
        self.offer(self.space.close(state), Some(node), to_beat)
    }

    fn offer(&mut self, state: PartialPlan, parent: Option<u32>, to_beat: f64) -> Result<(), Full> {
        self.steps += STEPS_PER_CANDIDATE;
        let lower_bound = self.heuristic.lower_bound(&self.space, &state, to_beat);
        if lower_bound >= to_beat {
            self.least_cut_off = self.least_cut_off.min(lower_bound);
            return Ok(());
        }
        self.steps += STEPS_PER_NODE;
        self.open_list.add(state, self.space.criterion.round_up(lower_bound), parent)
    }

    fn plan(&self, node: u32) -> Vec<PlannedBatch> {
        let history = self.open_list.history(node);
        let batch = |pair: &[PartialPlan]| {
            let machine = &self.space.machines[usize::from(pair[0].machine)];
            let jobs = pair[0].remaining & !pair[1].remaining;
            let batch = machine.candidates.iter().find(|batch| batch.jobs == jobs)?;
            let (_, start) = self.space.append(&pair[0], batch)?;
            let jobs = members(jobs)
                .map(|job| self.space.relaxation.jobs[job].position as usize)
                .collect();
            Some(PlannedBatch { machine: machine.position, start, jobs, ..Default::default() })
        };
        history.windows(2).filter_map(batch).collect()
    }
}
