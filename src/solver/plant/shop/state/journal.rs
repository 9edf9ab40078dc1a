//! Remembers what a transaction changes, so that it can be taken back.

use std::ops::Range;

use super::energy::Totals;
use super::{Contents, Limit, Marks, Part, Standing, State, Times};
use crate::model::LeftOut;
use crate::solver::plant::model::ResourceHold;

#[derive(Clone, Default)]
pub struct Journal {
    pub transaction: u64,
    pub totals: Totals,
    pub energy: f64,
    times: Vec<(u32, Times)>,
    /// Only the first `edited` count. The others keep their memory for the next transaction.
    contents: Vec<(u32, Contents)>,
    edited: usize,
    /// Each job whose parts have changed, with where its old ones are in `old_parts`.
    pub jobs: Vec<(u32, Range<usize>)>,
    old_parts: Vec<Part>,
    /// By job: the last transaction that changed its parts.
    job_transactions: Vec<u64>,
    pub standings: Vec<(u32, Standing)>,
    pub events: Vec<Event>,
    pub touched: Vec<u32>,
    /// The jobs that have so many parts that they are priced only once, at the end.
    pub unpriced: Vec<u32>,
    /// The jobs with pinned lags whose parts or times have changed.
    pub near_pins: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Opened(u32),
    Inserted { machine: usize, position: usize },
    Removed { machine: usize, position: usize, batch: u32 },
    Held(ResourceHold),
    Released(ResourceHold),
    Keepers { group: u32, before: u32 },
    Overrun { job: u32, before: f64 },
}

impl Journal {
    pub fn new(jobs: usize) -> Self {
        Self { job_transactions: vec![0; jobs], ..Self::default() }
    }

    pub fn edited(&self) -> impl Iterator<Item = u32> {
        self.contents[..self.edited].iter().map(|entry| entry.0)
    }
}

impl Contents {
    fn copy_from(&mut self, other: &Self) {
        self.jobs.clone_from(&other.jobs);
        self.fill.copy_from(&other.fill);
        (self.shortfall, self.has_ties, self.looseness) =
            (other.shortfall, other.has_ties, other.looseness);
    }
}

impl State<'_> {
    pub fn begin(&mut self) {
        self.journal.energy = self.energy();
        let journal = &mut self.journal;
        journal.transaction += 1;
        (journal.totals, journal.edited) = (self.totals, 0);
        journal.times.clear();
        journal.jobs.clear();
        journal.old_parts.clear();
        journal.standings.clear();
        journal.events.clear();
        journal.touched.clear();
        journal.near_pins.clear();
        journal.unpriced.clear();
        self.queue.clear();
        self.hopeful = 0;
    }

    /// What the transaction has added to the energy so far, with the price of its change in rank.
    #[inline]
    pub fn change(&self) -> f64 {
        self.energy() - self.journal.energy
            + self.weights.price(&self.journal.totals.rank, &self.totals.rank)
    }

    /// What the transaction has added to the jobs that are left out.
    pub fn newly_left_out(&self) -> LeftOut {
        self.totals.rank.left_out - self.journal.totals.rank.left_out
    }

    /// The batches whose jobs or place the last transaction changed.
    pub fn edited(&self) -> impl Iterator<Item = u32> {
        self.journal.edited()
    }

    /// How many batches the transaction has looked at.
    pub fn timed_count(&self) -> usize {
        self.journal.times.len()
    }

    /// Times the change, and keeps it or takes it back. Returns whether it is kept.
    pub fn finish(&mut self, limit: Limit) -> bool {
        let is_kept = self.retime(limit);
        if is_kept {
            self.commit()
        } else {
            self.roll_back()
        }
        is_kept
    }

    /// Keeps a change that [`Self::retime`] has accepted.
    pub fn commit(&mut self) {
        for &(id, _) in &self.journal.times {
            let times = &mut self.batches[id as usize].times;
            (times.rank, times.yields) = (times.start, false);
        }
        let emptied = self.journal.edited().filter(|&id| self.batches[id as usize].is_spare());
        self.spare.extend(emptied);
        self.steps += 4 * self.journal.times.len() as u64;
        self.keep_makespan_in_range();
    }

    pub fn roll_back(&mut self) {
        self.steps += 6 * self.journal.times.len() as u64;
        while let Some(event) = self.journal.events.pop() {
            match event {
                Event::Opened(id) => self.spare.push(id),
                Event::Inserted { machine, position } => {
                    self.sequences[machine].remove(position);
                }
                Event::Removed { machine, position, batch } => {
                    self.sequences[machine].insert(position, batch);
                }
                Event::Held(hold) => _ = self.profiles[hold.resource].remove(&hold),
                Event::Released(hold) => _ = self.profiles[hold.resource].insert(hold),
                Event::Overrun { job, before } => self.overruns[job as usize] = before,
                Event::Keepers { group, before } => {
                    self.keepers[group as usize] = before;
                }
            }
        }
        let journal = &mut self.journal;
        for (id, times) in journal.times.drain(..) {
            self.batches[id as usize].times = times;
        }
        for (id, contents) in &mut journal.contents[..std::mem::take(&mut journal.edited)] {
            std::mem::swap(&mut self.batches[*id as usize].contents, contents);
        }
        for (job, standing) in journal.standings.drain(..).rev() {
            self.standings[job as usize] = standing;
        }
        for (job, old) in journal.jobs.drain(..) {
            let parts = &mut self.parts[job as usize];
            parts.clear();
            parts.extend_from_slice(&journal.old_parts[old]);
            self.batch_of[job as usize] = super::parts::batch_of(parts);
        }
        self.totals = journal.totals;
    }

    /// Must come before any use of a batch's marks, and any change of its times.
    #[inline]
    pub(super) fn note_times(&mut self, id: u32) {
        let batch = &mut self.batches[id as usize];
        if batch.marks.transaction != self.journal.transaction {
            batch.marks = Marks { transaction: self.journal.transaction, ..Marks::default() };
            self.journal.times.push((id, batch.times));
        }
    }

    pub(super) fn note_contents(&mut self, id: u32) {
        self.note_times(id);
        let (batch, journal) = (&mut self.batches[id as usize], &mut self.journal);
        if !std::mem::replace(&mut batch.marks.is_edited, true) {
            if journal.edited == journal.contents.len() {
                journal.contents.push(Default::default());
            }
            let entry = &mut journal.contents[journal.edited];
            entry.0 = id;
            entry.1.copy_from(&batch.contents);
            journal.edited += 1;
        }
    }

    pub(super) fn note_job(&mut self, job: u32) {
        let journal = &mut self.journal;
        let last = &mut journal.job_transactions[job as usize];
        if std::mem::replace(last, journal.transaction) != journal.transaction {
            let first = journal.old_parts.len();
            journal.old_parts.extend_from_slice(&self.parts[job as usize]);
            journal.jobs.push((job, first..journal.old_parts.len()));
            self.steps += 10 + 2 * (journal.old_parts.len() - first) as u64;
        }
    }
}
