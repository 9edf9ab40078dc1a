//! A plan as a graph of batches, with arcs along each machine and for each lag.
//!
//! A change is a transaction: edits of batches and parts, then [`State::retime`], then a commit
//! or a rollback. Every start keeps every rule, but need not be the earliest that does.

mod contents;
mod cost;
mod earliest;
mod edit;
mod holds;
mod journal;
mod parts;
mod pinned_lags;
mod slopes;
mod timing;

pub use contents::Contents;
pub use parts::{FEW_PARTS, Part, initial as initial_parts};
pub use slopes::Slope;
pub use timing::Limit;

use super::estimates::Estimates;
use super::work::Work;
use crate::model::Changeover;
use crate::solver::plant::model::{
    Condition, Equipment, PlannedBatch, Plant, ResourceHold, UNKNOWN,
};
use crate::solver::plant::plan::Plan;
use cost::{SoftMakespan, Totals, Weights};
use journal::Journal;
use timing::Queue;

/// In place of a batch or a job: none.
pub const NONE: u32 = u32::MAX;
/// In place of a job's batch: it has several parts.
pub const SPLIT: u32 = u32::MAX - 1;

#[derive(Clone)]
pub struct State<'a> {
    pub plant: &'a Plant<'a>,
    pub estimates: &'a Estimates,
    /// The pins come first. One without jobs is spare.
    pub batches: Vec<Batch>,
    /// By machine, in running order.
    pub sequences: Vec<Vec<u32>>,
    /// By job, in order of their shares, the pinned ones first.
    pub parts: Vec<Vec<Part>>,
    /// By job: its one batch, [`NONE`] or [`SPLIT`].
    pub batch_of: Vec<u32>,
    pub statuses: Vec<Status>,
    pub totals: Totals,
    pub weights: Weights,
    pub makespan: SoftMakespan,
    /// For each group of the baseline: how many batches keep it.
    pub keepers: Vec<u32>,
    pub equipment: Equipment<'a>,
    /// By hold of the plant's: what the equipment has of it.
    spans: Vec<Vec<ResourceHold>>,
    overloads: holds::Overloads,
    pub work: Work,
    keeps_slopes: bool,
    /// By job: the sum over its lags from earlier steps.
    overruns: Vec<f64>,
    spare: Vec<u32>,
    journal: Journal,
    queue: Queue,
}

#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub times: Times,
    marks: Marks,
    /// On its machine, as of the last commit.
    pub position: u32,
    pub contents: Contents,
    pub slope: Slope,
    /// Where it lies from the window of time to which the search is confined.
    pub side: Side,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Side {
    Before,
    #[default]
    Within,
    After,
}

#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub start: f64,
    pub end: f64,
    /// As it leaves its machine.
    temperature: f64,
    /// It waits until then by choice, or for equipment that jobs hold.
    pub not_before: f64,
    /// Its start before the change, or where the change means it to start. Batches are timed in
    /// this order, and get shared equipment in it.
    pub priority: f64,
    /// Of its setup, its run, its energy and its whole jobs.
    pub cost: f64,
    pub makespan_term: f64,
    /// The batch that kept it from starting sooner when it was last timed, if one did. If that
    /// was by a lag, also the job there.
    pub cause: u32,
    pub cause_job: u32,
    pub previous: u32,
    pub next: u32,
    /// What it waits for once its arcs allow it to start.
    pub wait: Wait,
    /// For this change it has the last claim to shared equipment.
    yields: bool,
    /// The equipment has its holds.
    is_holding: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    Nothing,
    Calendar,
    Equipment,
}

/// What the present transaction knows of a batch.
#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    transaction: u64,
    /// What its slope says that timing it will add to the cost.
    expected: f64,
    visits: u32,
    /// Its contents are in the journal.
    is_edited: bool,
    /// Its jobs have changed since they were summed up.
    is_dirty: bool,
    is_queued: bool,
    /// It is to be timed from nothing. Other queued batches can only start later.
    may_advance: bool,
    /// Its arcs and its cost must be looked at even if its times stay.
    is_touched: bool,
}

/// What a job adds to the totals. The cost of one that is always whole is its batch's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub cost: f64,
    /// Of the number of its parts.
    parts_cost: f64,
    pub is_left_out: bool,
}

impl Default for Times {
    fn default() -> Self {
        Self {
            start: 0.0,
            end: 0.0,
            temperature: UNKNOWN,
            not_before: 0.0,
            priority: 0.0,
            cost: 0.0,
            makespan_term: 0.0,
            cause: NONE,
            cause_job: NONE,
            previous: NONE,
            next: NONE,
            wait: Wait::Nothing,
            yields: false,
            is_holding: false,
        }
    }
}

impl Batch {
    #[inline]
    pub fn machine(&self) -> usize {
        self.contents.fill.machine
    }

    #[inline]
    pub fn family(&self) -> u32 {
        self.contents.fill.load.family
    }

    #[inline]
    pub fn duration(&self) -> f64 {
        self.contents.fill.duration
    }

    /// The one at which it runs, if it has one.
    pub fn temperature(&self) -> Option<f64> {
        self.contents.fill.temperature(self.times.temperature)
    }

    /// Whether it is below its machine's least load.
    #[inline]
    pub fn is_short(&self) -> bool {
        self.contents.summary.shortfall > 0.0
    }

    #[inline]
    pub fn is_spare(&self) -> bool {
        self.contents.jobs.is_empty()
    }
}

impl<'a> State<'a> {
    /// The pins, with every other job left out.
    pub fn new(plant: &'a Plant<'a>, estimates: &'a Estimates) -> Self {
        let jobs = plant.jobs.len();
        let mut state = Self {
            plant,
            estimates,
            batches: Vec::new(),
            sequences: vec![Vec::new(); plant.machines.len()],
            parts: parts::initial(plant),
            batch_of: vec![NONE; jobs],
            statuses: vec![Status::default(); jobs],
            totals: Totals::default(),
            weights: Weights::new(estimates),
            makespan: SoftMakespan::new(estimates.duration),
            keepers: vec![0; plant.baseline.groups.len()],
            equipment: Equipment::new(plant),
            spans: vec![Vec::new(); plant.holds.all.len()],
            overloads: holds::Overloads::default(),
            work: Work::default(),
            keeps_slopes: false,
            overruns: vec![0.0; jobs],
            spare: Vec::new(),
            journal: Journal::new(jobs),
            queue: Queue::default(),
        };
        state.totals.changed = plant.baseline.batches.len() as u32;
        for job in 0..jobs as u32 {
            state.begin(0);
            state.note_parts(job);
            state.set_left_out(job, plant.details[job as usize].units > 0);
            state.price_parts(job);
            state.match_predecessors(job);
        }
        plant.pins.iter().for_each(|pin| state.add_pin(pin));
        let runs = state.finish(Limit::NONE);
        debug_assert!(runs, "pins alone break no rule");
        state
    }

    #[inline]
    pub fn batch(&self, id: u32) -> &Batch {
        &self.batches[id as usize]
    }

    #[inline]
    pub fn times(&self, id: u32) -> &Times {
        &self.batches[id as usize].times
    }

    #[inline]
    pub fn jobs_in(&self, id: u32) -> &[(u32, f64)] {
        &self.batches[id as usize].contents.jobs
    }

    #[inline]
    pub fn is_pin(&self, id: u32) -> bool {
        (id as usize) < self.plant.pins.len()
    }

    /// Whether it is a batch that the search may change.
    #[inline]
    pub fn is_free(&self, id: u32) -> bool {
        !self.is_pin(id) && self.batches.get(id as usize).is_some_and(|batch| !batch.is_spare())
    }

    #[inline]
    pub fn is_left_out(&self, job: u32) -> bool {
        self.statuses[job as usize].is_left_out
    }

    /// The first position on a machine whose batch ends after that time.
    #[inline]
    pub fn position_at(&self, machine: usize, time: f64) -> usize {
        self.sequences[machine].partition_point(|&id| self.times(id).end <= time)
    }

    /// It holds in the middle of a transaction too.
    #[inline]
    pub fn position_of(&self, id: u32) -> usize {
        let (batch, count) = (self.batch(id), self.sequences[self.batch(id).machine()].len());
        let sequence = &self.sequences[batch.machine()];
        let guess = (batch.position as usize).min(count.saturating_sub(1));
        let near = (0..count).flat_map(|step| [guess.wrapping_sub(step), guess + step + 1]);
        near.into_iter().find(|&at| sequence.get(at) == Some(&id)).unwrap_or(guess)
    }

    /// The batch before a position, or [`NONE`].
    #[inline]
    pub fn before(&self, machine: usize, position: usize) -> u32 {
        position.checked_sub(1).map_or(NONE, |at| self.sequences[machine][at])
    }

    /// When a batch's machine becomes free for the one after it, and in what condition.
    #[inline]
    pub fn after(&self, machine: usize, previous: u32) -> (f64, Condition) {
        match self.batches.get(previous as usize) {
            Some(Batch { times, contents, .. }) => (
                times.end,
                Condition { family: contents.fill.load.family, temperature: times.temperature },
            ),
            None => (0.0, self.plant.machines[machine].initial.condition),
        }
    }

    /// The setup that a batch would have on a machine in that condition.
    #[inline(always)]
    pub fn setup(&self, machine: usize, from: Condition, id: u32) -> Changeover {
        self.plant.changeover(machine, from, &self.batch(id).contents.fill).0
    }

    /// The first start from which a batch ends no sooner than `end`.
    #[inline(always)]
    fn start_to_reach(&self, id: u32, end: f64) -> f64 {
        let batch = self.batch(id);
        self.plant.machines[batch.machine()].start_to_reach(end, batch.duration())
    }

    /// When a job's last placed part ends.
    #[inline]
    pub fn end_of(&self, job: u32) -> f64 {
        match self.batch_of[job as usize] {
            NONE => f64::NEG_INFINITY,
            SPLIT => (self.parts[job as usize].iter().filter(|part| part.batch != NONE))
                .fold(f64::NEG_INFINITY, |end, part| end.max(self.times(part.batch).end)),
            batch => self.times(batch).end,
        }
    }

    pub fn left_out_jobs(&self) -> impl Iterator<Item = u32> {
        (0..self.statuses.len() as u32).filter(|&job| self.is_left_out(job))
    }

    pub fn free_batches(&self) -> impl Iterator<Item = u32> {
        self.sequences.iter().flatten().copied().filter(|&id| !self.is_pin(id))
    }

    /// All batches, each after those that lead to it unless a maximum lag does.
    pub fn batches_in_order(&self) -> Vec<u32> {
        let all = self.sequences.iter().flatten().copied();
        if !self.estimates.is_coupled {
            return all.collect();
        }
        let mut keyed: Vec<(f64, u32)> = all.map(|id| (self.times(id).start, id)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|entry| entry.1).collect()
    }

    /// From now on, the batches that start outside a window keep their jobs and their order.
    pub fn confine(&mut self, window: std::ops::Range<f64>) {
        for batch in &mut self.batches {
            batch.side = match batch.times.start {
                _ if batch.is_spare() => Side::Within,
                start if start < window.start => Side::Before,
                start if start < window.end => Side::Within,
                _ => Side::After,
            };
        }
    }

    pub fn planned(&self, id: u32) -> PlannedBatch {
        let Batch { times, contents, .. } = self.batch(id);
        self.plant.pins.get(id as usize).cloned().unwrap_or_else(|| {
            PlannedBatch::new(
                self.plant,
                &contents.fill,
                times.start,
                times.temperature,
                &contents.jobs,
            )
        })
    }

    /// With its value computed afresh.
    pub fn plan(&self) -> Plan {
        Plan::new(self.plant, self.sequences.iter().flatten().map(|&id| self.planned(id)).collect())
    }
}
