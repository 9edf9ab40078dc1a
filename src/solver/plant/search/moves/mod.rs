//! Random proposals for changing a board.

mod batches;
mod deal;
mod dissolve;
mod jobs;
mod kin;
mod pick;
mod place;

use fastrand::Rng;

use super::board::Board;
use kin::Kin;

#[derive(Clone, Copy, Debug)]
enum Kind {
    ShiftOrSwap,
    Chain,
    Redeal,
    Split,
    Dissolve,
    MoveRun,
    SwapRuns,
    Cross,
    MoveAndDeal,
    Place,
    Unplace,
}

/// How often each kind is tried.
const MIX: [(Kind, usize); 9] = [
    (Kind::ShiftOrSwap, 40),
    (Kind::Chain, 8),
    (Kind::Redeal, 4),
    (Kind::Split, 8),
    (Kind::Dissolve, 4),
    (Kind::MoveRun, 12),
    (Kind::SwapRuns, 12),
    (Kind::Cross, 2),
    (Kind::MoveAndDeal, 8),
];

pub struct Mover<'a> {
    pub board: Board<'a>,
    pub rng: Rng,
    /// Whether jobs are taken out of the plan on purpose.
    pub unplaces: bool,
    kin: Kin,
    kinds: Vec<Kind>,
    has_job_costs: bool,
    /// Tasks to be dealt, each after its key.
    deck: Vec<(u64, u32)>,
}

impl<'a> Mover<'a> {
    pub fn new(board: Board<'a>, seed: u64) -> Self {
        let tasks = &board.part.tasks;
        Self {
            rng: Rng::with_seed(seed),
            unplaces: false,
            kin: Kin::new(board.part),
            kinds: MIX.iter().flat_map(|&(kind, count)| std::iter::repeat_n(kind, count)).collect(),
            has_job_costs: tasks.iter().any(|task| task.waiting_rate > 0.0 || task.due.is_finite()),
            deck: Vec::with_capacity(tasks.len()),
            board,
        }
    }

    /// Must come before the first move, and now and then after it.
    pub fn refresh(&mut self) {
        self.kin.refresh(&mut self.board);
    }

    /// Tries one move, and makes it if it adds at most `limit` to the energy. Returns what it added.
    #[inline]
    pub fn attempt(&mut self, limit: f64) -> Option<f64> {
        self.board.begin();
        self.board.steps += 30;
        match self.pick_kind() {
            Kind::ShiftOrSwap => self.shift_or_swap(limit),
            Kind::Chain => self.chain(limit),
            Kind::Redeal => self.redeal(),
            Kind::Split => self.split(),
            Kind::Dissolve => self.dissolve(),
            Kind::MoveRun => self.move_run(),
            Kind::SwapRuns => self.swap_runs(),
            Kind::Cross => self.cross(),
            Kind::MoveAndDeal => self.move_and_deal(),
            Kind::Place => self.place(),
            Kind::Unplace => self.unplace(),
        }?;
        let price = self.board.price(limit)?;
        self.board.commit();
        Some(price)
    }

    #[inline]
    fn pick_kind(&mut self) -> Kind {
        if !self.board.unplaced.is_empty() && self.one_in(4) {
            Kind::Place
        } else if self.unplaces && self.one_in(32) {
            Kind::Unplace
        } else {
            let index = self.below(self.kinds.len());
            self.kinds[index]
        }
    }
}
