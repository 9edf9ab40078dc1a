//! Random changes of a shop's plan.
//!
//! A move decides where a few parts or batches go. The steps before and after them that no longer
//! fit are taken along: they wait in a queue, and are inserted where they seem to cost least.

mod batches;
mod insert;
mod jobs;
mod lockstep;
mod mix;
mod offers;
mod pick;
mod places;
mod routes;
mod tow;
mod unscheduled;
mod waits;

use std::collections::VecDeque;

pub use mix::{Kind, Mix, Tow};

use super::state::{Limit, NONE, State};
use crate::solver::plant::anneal::{NeighbourList, Random};
use crate::solver::plant::model::Fill;

/// A batch that a move has to time this often is given up.
const VISITS: u32 = 6;
/// Moves that take a batch apart job by job leave larger ones alone.
const MOST_REBUILT: usize = 256;
/// The batches that a move has yet to time are taken to save at most so many typical costs.
const HOPE: f64 = 4.0;
/// The price of a job's own end, as a share of that of delaying others.
const END_PRICE: f64 = 0.04;

pub struct Mover<'a> {
    pub state: State<'a>,
    pub random: Random,
    pub style: Style,
    /// By family: its latest batches. Only a construction keeps it.
    pub recent: Vec<VecDeque<u32>>,
    /// Moves pick only batches that are below their least load.
    pub mends_only: bool,
    /// By machine: until when a construction has found its shared equipment taken.
    taken_until: Vec<f64>,
    neighbours: NeighbourList,
    /// The jobs with parts in no batch, each with a time near which to look for one.
    pending: VecDeque<(u32, Option<f64>)>,
    /// By job: the last move that placed it. It is not taken along again in that move.
    placed_in: Vec<u64>,
    move_number: u64,
    /// These may be out of date.
    critical_path: Vec<u32>,
    short_batches: Vec<u32>,
    left_out: Vec<u32>,
    priced_jobs: Vec<u32>,
    empty_fill: Fill,
    jobs: Vec<u32>,
}

/// How one move inserts parts. It is drawn anew each time, so that no one rule has to be right.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub tow: Tow,
    /// For each unit of time by which other batches are delayed, and by which the job ends later.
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
    /// New batches are priced at the first start at which their shared equipment is free. A move
    /// would spend more on looking for that than on trying.
    pub sees_equipment: bool,
    /// A batch that no part may join.
    pub avoided: u32,
}

impl<'a> Mover<'a> {
    pub fn new(state: State<'a>, seed: u64) -> Self {
        let (plant, estimates) = (state.plant, state.estimates);
        let families =
            plant.jobs.iter().zip(&estimates.jobs).map(|own| (own.0.family, own.1.duration));
        let jobs = 0..plant.jobs.len() as u32;
        let mut random = Random::new(seed);
        Self {
            style: Style::draw(&state, Tow::Nothing, 0.0, &mut random),
            random,
            recent: Vec::new(),
            mends_only: false,
            taken_until: vec![0.0; plant.machines.len()],
            neighbours: NeighbourList::new(families),
            pending: VecDeque::new(),
            placed_in: vec![0; plant.jobs.len()],
            move_number: 0,
            critical_path: Vec::new(),
            short_batches: Vec::new(),
            left_out: Vec::new(),
            priced_jobs: jobs.filter(|&job| estimates.jobs[job as usize].is_priced).collect(),
            empty_fill: Fill::default(),
            jobs: Vec::new(),
            state,
        }
    }

    /// Must come before the first move, and now and then after it.
    pub fn refresh(&mut self) {
        let state = &self.state;
        let steps = self.neighbours.refresh(|job| {
            let estimate = &state.estimates.jobs[job as usize];
            state.end_of(job).max(estimate.head + estimate.duration)
        });
        self.state.steps += steps;
        self.list_faults();
    }

    /// Finds the jobs that are left out and the batches that are short, for the moves to pick.
    pub fn list_faults(&mut self) {
        let state = &self.state;
        self.left_out.clear();
        self.short_batches.clear();
        if state.totals.rank.left_out != state.plant.ruled_out {
            let may_be_placed = |&job: &u32| !state.plant.details[job as usize].is_ruled_out;
            self.left_out.extend(state.left_out_jobs().filter(may_be_placed));
        }
        if state.totals.short_batches > 0 {
            let is_short = |&id: &u32| state.batch(id).contents.shortfall > 0.0;
            self.short_batches.extend(state.free_batches().filter(is_short));
        }
    }

    /// Starts a transaction.
    pub fn begin(&mut self, style: Style) {
        self.state.begin();
        self.pending.clear();
        (self.style, self.move_number) = (style, self.move_number + 1);
        self.state.steps += 80;
    }

    /// Tries one move, and keeps it if it adds at most `limit` to the energy. Returns what it added.
    pub fn attempt(&mut self, kind: Kind, tow: Tow, temperature: f64, limit: f64) -> Option<f64> {
        let style = Style::draw(&self.state, tow, temperature, &mut self.random);
        self.begin(style);
        let hope = HOPE * self.state.estimates.cost_step;
        let is_made = self.propose(kind).and_then(|()| self.insert_pending()).is_some();
        // Nothing makes up for a step that is tied to pinned work.
        let tied = self.state.newly_left_out().tied;
        let limit = if tied < 0 { f64::INFINITY } else { limit };
        if !(is_made
            && tied <= 0
            && self.state.retime(Limit { energy: limit, hope, visits: VISITS, ..Limit::NONE }))
        {
            self.state.roll_back();
            return None;
        }
        let change = self.state.change();
        self.state.commit();
        if change != 0.0 {
            self.critical_path.clear();
        }
        let is_short = |&id: &u32| self.state.batch(id).contents.shortfall > 0.0;
        self.short_batches.extend(self.state.edited().filter(is_short));
        Some(change)
    }

    fn propose(&mut self, kind: Kind) -> Option<()> {
        match kind {
            Kind::Reinsert => self.reinsert(),
            Kind::Join => self.join_neighbour(),
            Kind::Rebuild => self.rebuild_batches(),
            Kind::MoveBatch => self.move_batch(),
            Kind::SwapBatches => self.swap_batches(),
            Kind::ChangeFamily => self.change_family(),
            Kind::Follow => self.follow_route(),
            Kind::SwapRoutes => self.swap_routes(),
            Kind::Wait => self.change_wait(),
            Kind::Restore => self.restore_baseline_batch(),
            Kind::Schedule => self.schedule(),
            Kind::Unschedule => self.unschedule(),
        }
    }
}

impl Style {
    pub fn draw(state: &State, tow: Tow, temperature: f64, random: &mut Random) -> Self {
        const SCALES: [f64; 8] = [0.07, 0.25, 0.5, 1.0, 1.7, 2.5, 5.0, 12.0];
        let (bits, price) = (random.bits() as usize, state.estimates.delay_price);
        Self {
            tow,
            delay_price: price * SCALES[bits & 7],
            end_price: price * SCALES[bits >> 3 & 7] * END_PRICE,
            noise: temperature * [0.1, 0.5, 1.0, 3.0][bits >> 6 & 3],
            machines: [3, 4, 8, 24][bits >> 8 & 3],
            positions: [3, 4, 6, 10][bits >> 10 & 3],
            tops_up: bits >> 12 & 1 == 0,
            yields: bits >> 13 & 1 == 0,
            appends: false,
            gathers: false,
            cut_price: 0.0,
            sees_equipment: false,
            avoided: NONE,
        }
    }
}
