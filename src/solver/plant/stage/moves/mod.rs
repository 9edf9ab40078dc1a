//! Random proposals for changing a state.

mod batches;
mod dissolve;
mod jobs;
mod pick;
mod place;
mod repartition;

use super::state::{State, UNSCHEDULED};
use crate::solver::plant::anneal::{NeighbourList, Random};

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    ShiftOrSwap,
    Chain,
    RepartitionTwo,
    Split,
    Dissolve,
    MoveRun,
    SwapRuns,
    Cross,
    MoveAndRepartition,
    Place,
    Unschedule,
}

/// How often each kind is tried.
const MIX: [(Kind, usize); 9] = [
    (Kind::ShiftOrSwap, 40),
    (Kind::Chain, 8),
    (Kind::RepartitionTwo, 4),
    (Kind::Split, 8),
    (Kind::Dissolve, 4),
    (Kind::MoveRun, 12),
    (Kind::SwapRuns, 12),
    (Kind::Cross, 2),
    (Kind::MoveAndRepartition, 8),
];

pub struct Mover<'a> {
    pub state: State<'a>,
    pub random: Random,
    /// Whether jobs are taken out of the plan on purpose.
    pub unschedules: bool,
    neighbours: NeighbourList,
    kinds: Vec<Kind>,
    has_job_costs: bool,
    /// Jobs to be dealt, each after its key.
    pool: Vec<(u64, u32)>,
}

impl<'a> Mover<'a> {
    pub fn new(state: State<'a>, seed: u64) -> Self {
        let jobs = &state.subproblem.jobs;
        Self {
            random: Random::new(seed),
            unschedules: false,
            neighbours: NeighbourList::new(jobs.iter().map(|job| (job.family, job.time))),
            kinds: MIX.iter().flat_map(|&(kind, count)| std::iter::repeat_n(kind, count)).collect(),
            has_job_costs: jobs.iter().any(|job| job.waiting_rate > 0.0 || job.due.is_finite()),
            pool: Vec::with_capacity(jobs.len()),
            state,
        }
    }

    /// Must come before the first move, and now and then after it.
    pub fn refresh(&mut self) {
        let state = &self.state;
        let steps = self.neighbours.refresh(|job| match state.batch_of[job as usize] {
            UNSCHEDULED => {
                let own = &state.subproblem.jobs[job as usize];
                own.release + own.time
            }
            batch => state.slot(state.batch(batch)).after.free,
        });
        self.state.steps += steps;
    }

    /// Tries one move, and makes it if it adds at most `limit` to the energy. Returns what it added.
    #[inline]
    pub fn attempt(&mut self, limit: f64) -> Option<f64> {
        self.state.begin();
        self.state.steps += 30;
        let kind = self.pick_kind();
        self.propose(kind, limit)?;
        let price = self.state.price(limit)?;
        self.state.commit();
        Some(price)
    }

    /// A move may give up early if it sees that it adds more than `limit`.
    #[inline]
    pub fn propose(&mut self, kind: Kind, limit: f64) -> Option<()> {
        match kind {
            Kind::ShiftOrSwap => self.shift_or_swap(limit),
            Kind::Chain => self.chain(limit),
            Kind::RepartitionTwo => self.repartition_two(),
            Kind::Split => self.split(),
            Kind::Dissolve => self.dissolve(),
            Kind::MoveRun => self.move_run(),
            Kind::SwapRuns => self.swap_runs(),
            Kind::Cross => self.cross(),
            Kind::MoveAndRepartition => self.move_and_repartition(),
            Kind::Place => self.place(),
            Kind::Unschedule => self.unschedule(),
        }
    }

    #[inline]
    fn pick_kind(&mut self) -> Kind {
        if !self.state.unscheduled.is_empty() && self.random.one_in(4) {
            Kind::Place
        } else if self.unschedules && self.random.one_in(32) {
            Kind::Unschedule
        } else {
            let index = self.random.below(self.kinds.len());
            self.kinds[index]
        }
    }
}
