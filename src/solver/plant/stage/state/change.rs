//! A proposed change: jobs that go to other batches, and batches that go to other places.

use std::ops::Range;

use super::{MOST_TOUCHED, State};

/// In place of a batch: none.
pub const UNSCHEDULED: u32 = u32::MAX;
/// In place of a batch: the one that the change opens.
pub const NEW: u32 = u32::MAX - 1;
/// In place of a batch: one that the change has emptied.
pub(super) const EMPTIED: u32 = u32::MAX - 2;

pub struct Change {
    /// Each job with the batch that it goes to.
    pub(super) transfers: Vec<(u32, u32)>,
    /// The batches that lose or gain a job.
    pub(super) touched: Vec<u32>,
    pub(super) splices: Vec<Splice>,
    /// The batches that the splices put in.
    pub(super) added: Vec<u32>,
    /// How many of the last spare batches hold the new contents of the touched ones.
    pub(super) drafts: usize,
    leaving: Vec<bool>,
}

/// Positions of a machine, and what takes their place.
#[derive(Clone, Debug)]
pub(super) struct Splice {
    pub machine: usize,
    pub removed: Range<usize>,
    pub added: Range<usize>,
}

impl Change {
    pub fn new(jobs: usize) -> Self {
        Self {
            transfers: Vec::with_capacity(jobs),
            touched: Vec::with_capacity(2 * MOST_TOUCHED),
            splices: Vec::with_capacity(2 * MOST_TOUCHED),
            added: Vec::with_capacity(jobs + MOST_TOUCHED),
            drafts: 0,
            leaving: vec![false; jobs],
        }
    }

    #[inline]
    fn touch(&mut self, batch: u32) {
        if batch != UNSCHEDULED && !self.touched.contains(&batch) {
            self.touched.push(batch);
        }
    }
}

impl State<'_> {
    /// Forgets the last proposal.
    #[inline]
    pub fn begin(&mut self) {
        let change = &mut self.change;
        for (job, _) in change.transfers.drain(..) {
            change.leaving[job as usize] = false;
        }
        change.touched.clear();
        change.splices.clear();
        change.added.clear();
        change.drafts = 0;
    }

    /// Proposes that a job joins a batch of its family. A job's first transfer is the one that
    /// counts.
    #[inline]
    pub fn transfer(&mut self, job: u32, to: u32) {
        let (change, from) = (&mut self.change, self.batch_of[job as usize]);
        if from != to && !std::mem::replace(&mut change.leaving[job as usize], true) {
            change.transfers.push((job, to));
            change.touch(from);
            change.touch(to);
        }
    }

    /// Proposes that positions of a machine are cleared for the batches added next. No two splices
    /// may overlap, and each batch that one removes must be added by one.
    #[inline]
    pub fn splice(&mut self, machine: usize, removed: Range<usize>) {
        let next = self.change.added.len();
        self.change.splices.push(Splice { machine, removed, added: next..next });
    }

    #[inline]
    pub fn add(&mut self, batch: u32) {
        self.change.added.push(batch);
        if let Some(splice) = self.change.splices.last_mut() {
            splice.added.end += 1;
        }
    }

    /// Adds the batches that are now at some positions of a machine.
    #[inline]
    pub fn add_from(&mut self, machine: usize, positions: Range<usize>) {
        positions.for_each(|position| self.add(self.sequences[machine].slots[position].batch));
    }

    /// Writes out the touched batches as they would become, so that only splices are left.
    #[inline]
    pub(super) fn draft(&mut self) -> Option<()> {
        let is_empty = self.change.transfers.is_empty() && self.change.splices.is_empty();
        if is_empty || self.change.touched.len() > MOST_TOUCHED {
            return None;
        }
        let moved = self.change.added.len();
        for index in 0..self.change.touched.len() {
            let old = self.change.touched[index];
            let new = self.draft_one(old)?;
            if let Some(entry) = self.change.added[..moved].iter_mut().find(|id| **id == old) {
                *entry = new;
            } else {
                let batch = self.batch(old);
                self.splice(batch.machine, batch.position..batch.position + 1);
                self.add(new);
            }
        }
        let order = |splice: &Splice| (splice.machine, splice.removed.start, splice.removed.end);
        self.change.splices.sort_unstable_by_key(order);
        Some(())
    }

    #[inline]
    fn draft_one(&mut self, old: u32) -> Option<u32> {
        let change = &mut self.change;
        let id = self.spare[self.spare.len() - 1 - change.drafts];
        let mut jobs = std::mem::take(&mut self.batches[id as usize].jobs);
        jobs.clear();
        if old != NEW {
            let members = self.batches[old as usize].jobs.iter();
            jobs.extend(members.filter(|&&job| !change.leaving[job as usize]));
        }
        jobs.extend(change.transfers.iter().filter(|entry| entry.1 == old).map(|entry| entry.0));
        self.steps += 20 + 5 * jobs.len() as u64;

        let draft = &mut self.batches[id as usize];
        draft.jobs = jobs;
        if draft.jobs.is_empty() {
            return Some(EMPTIED);
        }
        draft.summarise(self.subproblem);
        change.drafts += 1;
        draft.load.fits(f64::INFINITY).then_some(id)
    }
}
