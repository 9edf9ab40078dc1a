//! Random changes of a plan.
//!
//! A simple move is a proposal, which is priced before anything is edited. Other moves take parts
//! out of their batches: those wait in a queue, and are inserted where they seem to cost least.
//! Either kind may take along the steps before and after a part that no longer fit.

mod blocks;
mod estimate;
mod insert;
mod jobs;
mod leads;
mod linked;
mod lots;
mod mix;
mod offers;
mod pick;
mod places;
mod proposal;
mod reinsert;
mod repartition;
mod runs;
mod temperatures;
mod unscheduled;
mod waits;

use std::collections::VecDeque;

pub use mix::{Kind, Mix, Move, Scope, Setting, reward};

use super::neighbours::NeighbourList;
use super::random::Random;
use super::state::{Contents, Limit, NONE, State};
use super::work::Step;
use crate::solver::plant::model::Fill;
use blocks::Block;
use pick::Targets;
use proposal::Proposal;

/// A batch that a move has to time this often is given up.
const VISITS: u32 = 8;
/// Moves that take a batch apart job by job leave larger ones alone.
const MOST_REBUILT: usize = 256;
/// The typical prices of delaying others and of a job's own end, as shares of that of any delay.
const DELAY_PRICE: f64 = 0.5;
const END_PRICE: f64 = 0.04;

pub struct Mover<'a> {
    pub state: State<'a>,
    pub random: Random,
    pub setting: Setting,
    pub style: Style,
    /// By family: its latest batches. Only a construction keeps it.
    pub recent: Vec<VecDeque<u32>>,
    /// Moves pick only batches that are below their least load.
    pub mends_only: bool,
    scope: Scope,
    /// By machine: until when a construction has found its shared equipment taken.
    taken_until: Vec<f64>,
    proposal: Proposal,
    draft: Contents,
    /// Parts to be dealt, each with its claim and its batch.
    pool: Vec<(u64, u32, u32, f64)>,
    block: Block,
    targets: Targets,
    neighbours: NeighbourList,
    /// The jobs with parts in no batch, each with a time near which to look for one.
    pending: VecDeque<(u32, Option<f64>)>,
    /// The steps that begin a hold, and whose next steps this move has placed.
    holders: Vec<u32>,
    /// By job: the last move that placed it. It is not taken along again in that move.
    placed_in: Vec<u64>,
    move_number: u64,
    empty_fill: Fill,
    jobs: Vec<u32>,
}

/// How one move inserts parts. It is drawn anew each time, so that no one rule has to be right.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// For each unit of time by which another batch is delayed, on top of its slope, and by which
    /// the job ends later.
    pub delay_price: f64,
    pub end_price: f64,
    pub noise: f64,
    /// How many machines, and how many positions on each, are looked at.
    pub machines: usize,
    pub positions: usize,
    /// A job that may be split tops up batches that cannot take all of it.
    pub tops_up: bool,
    /// New and moved batches wait for shared equipment, instead of making others wait.
    pub yields: bool,
    /// Only new batches after all others: nothing is disturbed, so that almost always works.
    pub appends: bool,
    /// Jobs join the batches that this move has opened wherever they can, and no others.
    pub gathers: bool,
    /// What a part pays for not fitting its batch whole, beyond the usual.
    pub cut_price: f64,
    /// New batches are priced at the first start at which their shared equipment is free.
    pub sees_equipment: bool,
    /// A batch that no part may join.
    pub avoided: u32,
}

impl<'a> Mover<'a> {
    pub fn new(state: State<'a>, seed: u64) -> Self {
        Self {
            random: Random::new(seed),
            setting: Setting::default(),
            style: Style::default(),
            recent: Vec::new(),
            mends_only: false,
            scope: Scope::Nothing,
            taken_until: vec![0.0; state.plant.machines.len()],
            proposal: Proposal::default(),
            draft: Contents::default(),
            pool: Vec::new(),
            block: Block::default(),
            targets: Targets::default(),
            neighbours: NeighbourList::default(),
            pending: VecDeque::new(),
            holders: Vec::new(),
            placed_in: vec![0; state.plant.jobs.len()],
            move_number: 0,
            empty_fill: Fill::default(),
            jobs: Vec::new(),
            state,
        }
    }

    /// Must come before the first move, and now and then after it.
    pub fn sort_neighbours(&mut self) {
        self.neighbours.sort(&self.state);
        self.state.work.add(Step::Visit, 2 * self.placed_in.len());
    }

    pub fn end_mending(&mut self) {
        (self.mends_only, self.scope) = (false, Scope::Nothing);
    }

    /// Starts a transaction.
    pub fn begin(&mut self, style: Style) {
        self.state.begin(self.setting.advances);
        self.pending.clear();
        self.holders.clear();
        (self.style, self.move_number) = (style, self.move_number + 1);
    }

    /// Tries one move, and keeps it if it adds at most `limit` to the penalised cost. Returns what
    /// it added.
    #[inline]
    pub fn attempt(
        &mut self,
        Move { kind, scope }: Move,
        temperature: f64,
        limit: f64,
    ) -> Option<f64> {
        self.state.work.add(Step::Visit, 1);
        self.scope = scope;
        self.proposal.clear();
        let edit: fn(&mut Self) -> Option<()> = match kind {
            Kind::Reinsert => Self::reinsert,
            Kind::Rebuild => Self::rebuild_batches,
            Kind::ReinsertRoutes => Self::reinsert_routes,
            Kind::ChangeFamily => Self::change_family,
            Kind::ChangeTemperature => Self::change_temperature,
            Kind::Wait => Self::change_wait,
            Kind::Restore => Self::restore_baseline_batch,
            Kind::Postpone => Self::postpone,
            Kind::Schedule => Self::schedule,
            Kind::Unschedule => Self::unschedule,
            Kind::MoveBlock => {
                self.propose_block(limit)?;
                Self::move_block
            }
            _ => {
                self.propose(kind)?;
                self.estimate(limit)?;
                Self::apply_proposal
            }
        };
        let style = Style::draw(&self.state, temperature, &mut self.random);
        self.begin(style);
        let is_made = edit(self).and_then(|()| self.insert_pending()).is_some();
        // Nothing makes up for a step that is tied to pinned work.
        let tied = self.state.newly_left_out().tied;
        let cost = if tied < 0 { f64::INFINITY } else { limit };
        let limit = Limit { cost, visits: VISITS, work: self.setting.timing };
        if !(is_made && tied <= 0 && self.state.retime(limit)) {
            self.state.roll_back();
            return None;
        }
        let change = self.state.change();
        self.state.commit();
        self.targets.note_commit(&self.state, change);
        Some(change)
    }

    #[inline]
    fn propose(&mut self, kind: Kind) -> Option<()> {
        match kind {
            Kind::ShiftOrSwap => self.shift_or_swap(),
            Kind::Dissolve => self.dissolve(),
            Kind::Split => self.split(),
            Kind::Repartition => self.repartition_two(),
            Kind::MoveAndRepartition => self.move_and_repartition(),
            Kind::MoveRun => self.move_run(),
            Kind::MoveCampaign => self.move_campaign(),
            Kind::SwapRuns => self.swap_runs(),
            _ => self.cross(),
        }
    }
}

impl Style {
    pub fn draw(state: &State, temperature: f64, random: &mut Random) -> Self {
        const SCALES: [f64; 8] = [0.07, 0.25, 0.5, 1.0, 1.7, 2.5, 5.0, 12.0];
        let (bits, price) = (random.bits() as usize, state.estimates.delay_price);
        Self {
            delay_price: price * SCALES[bits & 7] * DELAY_PRICE,
            end_price: price * SCALES[bits >> 3 & 7] * END_PRICE,
            noise: temperature * [0.1, 0.5, 1.0, 3.0][bits >> 6 & 3],
            machines: [3, 4, 8, 24][bits >> 8 & 3],
            positions: [3, 4, 6, 10][bits >> 10 & 3],
            tops_up: bits >> 12 & 1 == 0,
            yields: bits >> 13 & 1 == 0,
            avoided: NONE,
            ..Self::default()
        }
    }
}
