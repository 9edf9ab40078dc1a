//! A shop's plan as a graph of batches, with arcs along each machine and for each lag.
//!
//! A change is a transaction: edits of batches and parts, then [`State::retime`], then a commit
//! or a rollback.

mod earliest;
mod edit;
mod energy;
mod journal;
mod parts;
mod pinned_lags;
mod ties;
mod timing;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use energy::Weights;
pub use parts::{FEW_PARTS, Part, initial as initial_parts};
pub use timing::Limit;

use super::estimates::Estimates;
use crate::solver::plant::model::{Fill, Plant, Profile};
use crate::solver::plant::plan::{Plan, Sequence};
use energy::{SoftMakespan, Totals};
use journal::Journal;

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
    pub standings: Vec<Standing>,
    pub totals: Totals,
    pub weights: Weights,
    /// For each group of the baseline: how many batches keep it.
    pub keepers: Vec<u32>,
    /// The work done, in about nanoseconds.
    pub steps: u64,
    /// By job: the sum over its lags from earlier steps.
    overruns: Vec<f64>,
    profiles: Vec<Profile>,
    makespan: SoftMakespan,
    spare: Vec<u32>,
    journal: Journal,
    /// The batches to be timed, by their rank.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// How many of those may become cheaper.
    hopeful: u32,
    group: Vec<ties::Member>,
    /// Batches to be queued, each with whether it may become cheaper.
    woken: Vec<(u32, bool)>,
}

#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub times: Times,
    marks: Marks,
    pub contents: Contents,
}

#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub start: f64,
    pub end: f64,
    /// It waits until then by choice.
    pub not_before: f64,
    /// Its start before the change, or where the change means it to start. Batches are timed in
    /// this order, and get shared equipment in it.
    pub rank: f64,
    /// Of its setup, its run and its energy.
    cost: f64,
    /// The batch that keeps it from starting sooner, if one does.
    pub cause: u32,
    pub previous: u32,
    pub next: u32,
    /// For this change it has the last claim to shared equipment.
    pub yields: bool,
    /// The profiles have its holds.
    is_holding: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// Each job once, with its quantity.
    pub jobs: Vec<(u32, f64)>,
    pub fill: Fill,
    pub shortfall: f64,
    pub has_ties: bool,
    looseness: f64,
}

/// What the present transaction knows of a batch.
#[derive(Clone, Copy, Debug, Default)]
struct Marks {
    transaction: u64,
    visits: u32,
    /// Its position in the group that is being timed, from 1.
    member: u8,
    is_edited: bool,
    is_queued: bool,
    is_hopeful: bool,
    /// Its neighbours and jobs must be looked at even if its times stay.
    is_touched: bool,
}

/// What a job adds to the totals.
#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    pub cost: f64,
    /// Its term of the soft makespan.
    pub makespan_term: f64,
    pub is_left_out: bool,
}

impl Default for Times {
    fn default() -> Self {
        Self {
            start: 0.0,
            end: 0.0,
            not_before: 0.0,
            rank: 0.0,
            cost: 0.0,
            cause: NONE,
            previous: NONE,
            next: NONE,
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
            standings: vec![Standing::default(); jobs],
            totals: Totals::default(),
            weights: Weights::new(estimates),
            keepers: vec![0; plant.baseline.groups.len()],
            steps: 0,
            overruns: vec![0.0; jobs],
            profiles: Profile::all(plant),
            makespan: SoftMakespan::new(estimates.duration),
            spare: Vec::new(),
            journal: Journal::new(jobs),
            queue: BinaryHeap::new(),
            hopeful: 0,
            group: Vec::new(),
            woken: Vec::new(),
        };
        state.totals.changed = plant.baseline.batches.len() as u32;
        state.begin();
        for job in 0..jobs as u32 {
            state.note_parts(job);
            state.set_left_out(job, plant.details[job as usize].units > 0);
            state.match_predecessors(job);
        }
        plant.pins.iter().for_each(|pin| state.add_pin(pin));
        let runs = state.retime(Limit::NONE);
        debug_assert!(runs, "pins alone break no rule");
        state.commit();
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
    pub fn is_pin(&self, id: u32) -> bool {
        (id as usize) < self.plant.pins.len()
    }

    /// Whether it is a batch that the search may change.
    #[inline]
    pub fn is_free(&self, id: u32) -> bool {
        !self.is_pin(id) && self.batches.get(id as usize).is_some_and(|batch| !batch.is_spare())
    }

    /// The first position on a machine whose batch ends after that time.
    #[inline]
    pub fn position_at(&self, machine: usize, time: f64) -> usize {
        self.sequences[machine].partition_point(|&id| self.times(id).end <= time)
    }

    #[inline]
    pub fn position_of(&self, id: u32) -> usize {
        let sequence = &self.sequences[self.batch(id).machine()];
        let start = self.times(id).start;
        let guess = sequence.partition_point(|&other| self.times(other).start < start);
        // In the middle of a change the starts need not be in order.
        let near = guess.saturating_sub(2)..sequence.len().min(guess + 3);
        near.chain(0..sequence.len()).find(|&position| sequence[position] == id).unwrap_or(guess)
    }

    /// When a batch's machine becomes free for the one after it, and in which family.
    #[inline]
    pub fn after(&self, machine: usize, previous: u32) -> (f64, u32) {
        match self.batches.get(previous as usize) {
            Some(batch) => (batch.times.end, batch.family()),
            None => (0.0, self.plant.machines[machine].initial.family),
        }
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
        (0..self.standings.len() as u32).filter(|&job| self.standings[job as usize].is_left_out)
    }

    pub fn free_batches(&self) -> impl Iterator<Item = u32> {
        self.sequences.iter().flatten().copied().filter(|&id| !self.is_pin(id))
    }

    /// The plan has the value that the state has summed up change by change.
    pub fn save(&self, plan: &mut Plan) {
        plan.sequences.resize(self.sequences.len(), Sequence::default());
        for (own, sequence) in self.sequences.iter().zip(&mut plan.sequences) {
            sequence.clear();
            for (&id, batch) in own.iter().map(|id| (id, self.batch(*id))) {
                match self.is_pin(id) {
                    true => sequence.push_pin(self.plant, id),
                    false => {
                        sequence.push_parts(
                            batch.times.start,
                            batch.family(),
                            &batch.contents.jobs,
                        );
                    }
                }
            }
        }
        plan.unscheduled.clear();
        plan.unscheduled.extend(self.left_out_jobs());
        (plan.rank, plan.value) = (self.totals.rank, self.value());
    }

    /// With its value computed afresh.
    pub fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        self.save(&mut plan);
        Plan::new(self.plant, plan.sequences, plan.unscheduled)
    }
}
