//! A proposed change: tasks that go to other batches, and batches that go to other places.

use std::ops::Range;

use super::{Board, MOST_TOUCHED};

/// In place of a batch: none.
pub const UNPLACED: u32 = u32::MAX;
/// In place of a batch: the one that the change opens.
pub const NEW: u32 = u32::MAX - 1;
/// In place of a batch: one that the change has emptied.
pub(super) const EMPTIED: u32 = u32::MAX - 2;

pub struct Change {
    /// Each task with the batch that it goes to.
    pub(super) transfers: Vec<(u32, u32)>,
    /// The batches that lose or gain a task.
    pub(super) touched: Vec<u32>,
    pub(super) splices: Vec<Splice>,
    /// The batches that the splices put in.
    pub(super) added: Vec<u32>,
    /// How many of the last spare batches hold the new contents of the touched ones.
    pub(super) drafts: usize,
    leaving: Vec<bool>,
}

/// Positions of a line, and what takes their place.
#[derive(Clone, Debug)]
pub(super) struct Splice {
    pub line: usize,
    pub removed: Range<usize>,
    pub added: Range<usize>,
}

impl Change {
    pub fn new(tasks: usize) -> Self {
        Self {
            transfers: Vec::with_capacity(tasks),
            touched: Vec::with_capacity(2 * MOST_TOUCHED),
            splices: Vec::with_capacity(2 * MOST_TOUCHED),
            added: Vec::with_capacity(tasks + MOST_TOUCHED),
            drafts: 0,
            leaving: vec![false; tasks],
        }
    }

    #[inline]
    fn touch(&mut self, batch: u32) {
        if batch != UNPLACED && !self.touched.contains(&batch) {
            self.touched.push(batch);
        }
    }
}

impl Board<'_> {
    /// Forgets the last proposal.
    #[inline]
    pub fn begin(&mut self) {
        let change = &mut self.change;
        for (task, _) in change.transfers.drain(..) {
            change.leaving[task as usize] = false;
        }
        change.touched.clear();
        change.splices.clear();
        change.added.clear();
        change.drafts = 0;
    }

    /// Proposes that a task joins a batch of its family. A task's first transfer is the one that
    /// counts.
    #[inline]
    pub fn transfer(&mut self, task: u32, to: u32) {
        let (change, from) = (&mut self.change, self.homes[task as usize]);
        if from != to && !std::mem::replace(&mut change.leaving[task as usize], true) {
            change.transfers.push((task, to));
            change.touch(from);
            change.touch(to);
        }
    }

    /// Proposes that positions of a line are cleared for the batches added next. No two splices
    /// may overlap, and each batch that one removes must be added by one.
    #[inline]
    pub fn splice(&mut self, line: usize, removed: Range<usize>) {
        let next = self.change.added.len();
        self.change.splices.push(Splice { line, removed, added: next..next });
    }

    #[inline]
    pub fn add(&mut self, batch: u32) {
        self.change.added.push(batch);
        if let Some(splice) = self.change.splices.last_mut() {
            splice.added.end += 1;
        }
    }

    /// Adds the batches that are now at some positions of a line.
    #[inline]
    pub fn add_from(&mut self, line: usize, positions: Range<usize>) {
        positions.for_each(|position| self.add(self.lines[line].slots[position].batch));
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
                self.splice(batch.line, batch.position..batch.position + 1);
                self.add(new);
            }
        }
        let order = |splice: &Splice| (splice.line, splice.removed.start, splice.removed.end);
        self.change.splices.sort_unstable_by_key(order);
        Some(())
    }

    #[inline]
    fn draft_one(&mut self, old: u32) -> Option<u32> {
        let change = &mut self.change;
        let id = self.spare[self.spare.len() - 1 - change.drafts];
        let mut tasks = std::mem::take(&mut self.batches[id as usize].tasks);
        tasks.clear();
        if old != NEW {
            let members = self.batches[old as usize].tasks.iter();
            tasks.extend(members.filter(|&&task| !change.leaving[task as usize]));
        }
        tasks.extend(change.transfers.iter().filter(|entry| entry.1 == old).map(|entry| entry.0));
        self.steps += 20 + 5 * tasks.len() as u64;

        let draft = &mut self.batches[id as usize];
        draft.tasks = tasks;
        if draft.tasks.is_empty() {
            return Some(EMPTIED);
        }
        draft.summarise(self.part);
        change.drafts += 1;
        draft.load.fits(f64::INFINITY).then_some(id)
    }
}
