//! Shares the threads between the search and the prover, in turns of counted work. Results are
//! merged only between turns and in a fixed order, so timing cannot change them.

use super::bound::{Advance, Prover, Relaxation};
use super::plan::Plan;
use super::record::Record;
use super::threads::{self, Task};

/// Up to this many jobs a proof is within reach, and the prover gets the larger share of the work.
const PROVABLE: usize = 64;
const SHARE_IF_PROVABLE: f64 = 0.6;
const SHARE_OTHERWISE: f64 = 0.15;

pub struct Session<'a, 'b> {
    pub record: &'b mut Record<'a>,
    pub threads: usize,
    prover: Prover<'b>,
    proving_work: u64,
    /// The prover has nothing to do while the best plan places this many jobs.
    finished_at: Option<usize>,
}

impl<'a, 'b> Session<'a, 'b> {
    pub fn new(record: &'b mut Record<'a>, relaxation: &'b Relaxation<'b>, threads: usize) -> Self {
        Self {
            record,
            threads,
            prover: Prover::new(relaxation),
            proving_work: 0,
            finished_at: None,
        }
    }

    /// How many threads the search has in the next turn. It may be none.
    pub fn searchers(&self) -> usize {
        self.threads - usize::from(self.is_provers_turn())
    }

    /// Runs the search's tasks, which together do `work` for each of its threads.
    pub fn turn(&mut self, work: u64, tasks: Vec<Task>) {
        let (incumbent, run) = (self.record.incumbent(), self.record.run);
        let (searchers, mut advance) = (self.searchers(), None);
        let mut all: Vec<Task> = Vec::with_capacity(tasks.len() + 1);
        if searchers < self.threads {
            all.push(Box::new(|| advance = Some(self.prover.advance(incumbent, work, run))));
        }
        all.extend(tasks);
        threads::run(self.threads, all);
        self.record.work += work * searchers as u64;
        self.record.share();
        if let Some(advance) = advance {
            self.take(advance);
        }
    }

    pub fn is_provable(&self) -> bool {
        self.record.plant.jobs.len() <= PROVABLE
    }

    fn is_provers_turn(&self) -> bool {
        let record = &self.record;
        let share = if self.is_provable() { SHARE_IF_PROVABLE } else { SHARE_OTHERWISE };
        self.finished_at != Some(record.incumbent().placed)
            && (self.proving_work as f64) < share * record.work as f64
    }

    fn take(&mut self, advance: Advance) {
        self.proving_work += advance.work.max(1);
        self.record.work += advance.work;
        if let Some(batches) = &advance.plan {
            self.record.offer(&Plan::of_batches(self.record.plant, batches));
        }
        self.record.raise(advance.bound, advance.places_most);
        self.finished_at = advance.finished.then_some(self.record.incumbent().placed);
    }
}
