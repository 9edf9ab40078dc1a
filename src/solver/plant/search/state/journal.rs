//! Remembers what a transaction changes, so that it can be taken back.

use std::ops::Range;

use super::cost::Totals;
use super::{Contents, Limit, Marks, Part, State, Status, Times};
use crate::model::LeftOut;
use crate::solver::plant::model::ResourceHold;
use crate::solver::plant::search::work::Step;

#[derive(Clone, Default)]
pub struct Journal {
    pub transaction: u64,
    /// It has changed what lies outside the window.
    pub leaves_window: bool,
    totals: Totals,
    penalised_cost: f64,
    times: Vec<(u32, Times)>,
    /// Only the first `edited` count. The others keep their memory for the next transaction.
    contents: Vec<(u32, Contents)>,
    edited: usize,
    /// Each job whose parts have changed, with where its old ones are in `old_parts`.
    pub jobs: Vec<(u32, Range<usize>)>,
    old_parts: Vec<Part>,
    /// By job: the last transaction that changed its parts.
    job_transactions: Vec<u64>,
    pub statuses: Vec<(u32, Status)>,
    pub events: Vec<Event>,
    pub old_spans: Vec<ResourceHold>,
    pub touched: Vec<u32>,
    /// The jobs that have so many parts that they are priced only once, at the end.
    pub unpriced: Vec<u32>,
    /// The jobs with pinned lags whose parts or times have changed.
    pub near_pins: Vec<u32>,
    /// The batches in the order in which they were timed.
    pub timed: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub enum Event {
    Opened(u32),
    Inserted {
        machine: usize,
        position: usize,
        old: u32,
    },
    Removed {
        machine: usize,
        position: usize,
        batch: u32,
    },
    Held(ResourceHold),
    Released(ResourceHold),
    /// A hold of the plant's had so many spans before, which are the last of `old_spans`.
    Spans {
        hold: u32,
        before: usize,
    },
    Keepers {
        group: u32,
        before: u32,
    },
    Overrun {
        job: u32,
        before: f64,
    },
}

impl Journal {
    pub fn new(jobs: usize) -> Self {
        Self { job_transactions: vec![0; jobs], ..Self::default() }
    }

    pub fn edited(&self) -> impl Iterator<Item = u32> {
        self.contents[..self.edited].iter().map(|entry| entry.0)
    }
}

impl State<'_> {
    /// Starts a transaction in which so many batches besides the edited ones may move up.
    #[inline]
    pub fn begin(&mut self, advances: usize) {
        self.journal.penalised_cost = self.penalised_cost();
        let journal = &mut self.journal;
        journal.transaction += 1;
        (journal.totals, journal.edited, journal.leaves_window) = (self.totals, 0, false);
        journal.times.clear();
        journal.jobs.clear();
        journal.old_parts.clear();
        journal.statuses.clear();
        journal.events.clear();
        journal.old_spans.clear();
        journal.touched.clear();
        journal.near_pins.clear();
        journal.unpriced.clear();
        journal.timed.clear();
        self.queue.reset(advances);
        self.work.add(Step::Edit, 1);
    }

    /// What the transaction has added to the penalised cost, with the price of its change in rank.
    #[inline]
    pub fn change(&self) -> f64 {
        self.penalised_cost() - self.journal.penalised_cost
            + self.weights.price(&self.journal.totals.rank, &self.totals.rank)
    }

    /// What the transaction has added to the jobs that are left out.
    pub fn newly_left_out(&self) -> LeftOut {
        self.totals.rank.left_out - self.journal.totals.rank.left_out
    }

    /// The batches whose jobs or machine the last transaction changed.
    pub fn edited(&self) -> impl Iterator<Item = u32> {
        self.journal.edited()
    }

    /// The jobs whose parts the last transaction changed.
    pub fn changed_jobs(&self) -> impl Iterator<Item = u32> {
        self.journal.jobs.iter().map(|entry| entry.0)
    }

    /// Times the change, and keeps it or takes it back. Returns whether it is kept.
    pub fn finish(&mut self, limit: Limit) -> bool {
        let is_kept = self.retime(limit);
        self.settle(is_kept)
    }

    /// Commits the change or rolls it back, and returns `is_kept`.
    pub fn settle(&mut self, is_kept: bool) -> bool {
        match is_kept {
            true => self.commit(),
            false => self.roll_back(),
        }
        is_kept
    }

    /// Keeps a change that [`Self::retime`] has accepted.
    pub fn commit(&mut self) {
        for &(id, _) in &self.journal.times {
            let times = &mut self.batches[id as usize].times;
            (times.priority, times.yields) = (times.start, false);
        }
        let emptied = self.journal.edited().filter(|&id| self.batches[id as usize].is_spare());
        self.spare.extend(emptied);
        self.renumber();
        self.keep_makespan_in_range();
        for index in (0..if self.keeps_slopes { self.journal.timed.len() } else { 0 }).rev() {
            self.update_slope(self.journal.timed[index]);
        }
        self.work.add(Step::Look, self.journal.times.len());
    }

    /// Brings the positions up to date, each machine's from its first change on.
    fn renumber(&mut self) {
        let mut changes = std::mem::take(&mut self.journal.events);
        let place = |event: &Event| match *event {
            Event::Inserted { machine, position, .. }
            | Event::Removed { machine, position, .. } => Some((machine, position)),
            _ => None,
        };
        changes.retain(|event| place(event).is_some());
        changes.sort_unstable_by_key(place);
        changes.dedup_by_key(|event| place(event).map(|place| place.0));
        for (machine, first) in changes.iter().filter_map(place) {
            for (position, &id) in self.sequences[machine].iter().enumerate().skip(first) {
                self.batches[id as usize].position = position as u32;
            }
            self.work.add(Step::Look, self.sequences[machine].len().saturating_sub(first) / 2);
        }
        self.journal.events = changes;
    }

    pub fn roll_back(&mut self) {
        self.work.add(Step::Look, 2 * self.journal.times.len());
        while let Some(event) = self.journal.events.pop() {
            match event {
                Event::Opened(id) => self.spare.push(id),
                Event::Inserted { machine, position, old } => {
                    let id = self.sequences[machine].remove(position);
                    self.batches[id as usize].position = old;
                }
                Event::Removed { machine, position, batch } => {
                    self.sequences[machine].insert(position, batch);
                }
                Event::Held(hold) => self.equipment.remove(&hold),
                Event::Released(hold) => _ = self.equipment.insert(hold),
                Event::Spans { hold, before } => {
                    let (old, spans) =
                        (&mut self.journal.old_spans, &mut self.spans[hold as usize]);
                    spans.clear();
                    spans.extend(old.drain(old.len() - before..));
                }
                Event::Overrun { job, before } => self.overruns[job as usize] = before,
                Event::Keepers { group, before } => self.keepers[group as usize] = before,
            }
        }
        let journal = &mut self.journal;
        for (id, times) in journal.times.drain(..) {
            self.batches[id as usize].times = times;
        }
        for (id, contents) in &mut journal.contents[..std::mem::take(&mut journal.edited)] {
            std::mem::swap(&mut self.batches[*id as usize].contents, contents);
        }
        for (job, status) in journal.statuses.drain(..).rev() {
            self.statuses[job as usize] = status;
        }
        for (job, old) in journal.jobs.drain(..) {
            let parts = &mut self.parts[job as usize];
            parts.clear();
            parts.extend_from_slice(&journal.old_parts[old]);
            self.batch_of[job as usize] = super::parts::batch_of(parts);
        }
        self.totals = journal.totals;
    }

    /// Drops the aims at temperatures that gain nothing, and starts each batch as early as it can
    /// where that adds at most `limit` to the cost.
    pub fn compact(&mut self, limit: f64) {
        let noise = 1e-13 * self.penalised_cost().abs();
        let mut order = self.batches_in_order();
        order.retain(|&id| !self.is_pin(id));
        // Each transaction passes over the parts of its jobs.
        let most_parts = self.parts.iter().map(Vec::len).max().unwrap_or(0);
        for &id in order.iter().filter(|_| self.plant.ramps) {
            if self.batch(id).contents.fill.aim.is_some()
                && self.plant.machines[self.batch(id).machine()].ramps
            {
                self.begin(0);
                self.aim_at(id, None);
                self.finish(Limit { cost: noise, visits: 8, ..Limit::NONE });
            }
        }
        for batches in order.chunks(1 + most_parts / 64) {
            self.begin(0);
            for &id in batches {
                self.set_not_before(id, 0.0);
                self.set_yields(id);
            }
            self.finish(Limit { cost: limit + noise, visits: 8, ..Limit::NONE });
        }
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
            self.work.add(Step::Look, 8 + journal.old_parts.len() - first);
        }
    }
}
