//! Shares the threads between the search and the prover, in turns of counted work. Results are
//! merged only between turns and in a fixed order, so timing cannot change them.

use super::bound::{Incumbent, Prover, ProverTurn, Relaxation};
use super::branch;
use super::plan::Plan;
use super::record::Record;
use super::threads::{self, Task};

/// Up to this many jobs a proof is within reach, and the prover gets the larger share of the work.
const PROVABLE: usize = 64;
const SHARE_IF_PROVABLE: f64 = 0.6;
const SHARE_OTHERWISE: f64 = 0.15;
/// Beyond those, its work since it last closed a hundredth of the gap may be this share at most.
const SHARE_WITHOUT_GAIN: f64 = 0.05;
/// Most shops that a branch and bound can take are proven within this much work.
const FIRST_PROOF: u64 = 20_000;

pub struct Session<'a, 'b> {
    pub record: &'b mut Record<'a>,
    pub threads: usize,
    prover: Prover<'b>,
    /// For a small shop, until it has finished.
    branch: Option<branch::Search<'a>>,
    proving_work: u64,
    proving_turns: u64,
    /// The bound and the prover's work at its last gain.
    last_gain: (f64, u64),
    /// The prover has nothing to do until the best plan has more to prove than this.
    finished_at: Option<Incumbent>,
}

impl<'a, 'b> Session<'a, 'b> {
    pub fn new(record: &'b mut Record<'a>, relaxation: &'b Relaxation<'b>, threads: usize) -> Self {
        Self {
            branch: branch::Search::new(record.plant),
            proving_turns: 0,
            last_gain: (record.bound, 0),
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

    /// Gives the branch and bound a first turn of its own.
    pub fn try_to_prove(&mut self) {
        if self.branch.is_some() && self.record.stop().is_none() {
            self.run(self.record.grant(FIRST_PROOF, 1), true, Vec::new());
        }
    }

    /// Runs the search's tasks, which together do `work` for each of its threads.
    pub fn turn(&mut self, work: u64, tasks: Vec<Task>) {
        let searchers = self.searchers();
        self.run(work, searchers < self.threads, tasks);
        self.record.work += work * searchers as u64;
        self.record.share();
    }

    fn run(&mut self, work: u64, proves: bool, tasks: Vec<Task>) {
        let (incumbent, run, best) = (self.record.incumbent(), self.record.run, &self.record.best);
        let is_bounding = self.is_bounding();
        let (mut bounded, mut branched) = (None, None);
        let mut all: Vec<Task> = Vec::with_capacity(tasks.len() + 1);
        self.proving_turns += u64::from(proves);
        // The branch and bound has three turns in four.
        match self.branch.as_mut().filter(|_| !is_bounding || !self.proving_turns.is_multiple_of(4))
        {
            _ if !proves => {}
            Some(branch) => all.push(Box::new(|| branched = Some(branch.advance(best, work, run)))),
            None => {
                all.push(Box::new(|| bounded = Some(self.prover.advance(incumbent, work, run))))
            }
        }
        all.extend(tasks);
        threads::run(self.threads, all);
        if let Some(ProverTurn { bound, most_placed, work, finished }) = bounded {
            self.take(None, Some(bound), work);
            self.record.limit_placed(most_placed);
            self.finished_at = finished.then_some(incumbent);
        }
        if let Some(branch::BranchTurn { plan, bound, least, work, finished }) = branched {
            self.take(plan, bound, work);
            self.record.raise_rank(least);
            self.branch.take_if(|_| finished);
        }
    }

    pub fn is_provable(&self) -> bool {
        self.record.plant.jobs.len() <= PROVABLE
    }

    fn is_provers_turn(&self) -> bool {
        let is_within = |work: u64, share: f64| (work as f64) < share * self.record.work as f64;
        let has_share = match self.is_provable() {
            true => is_within(self.proving_work, SHARE_IF_PROVABLE),
            false => {
                is_within(self.proving_work, SHARE_OTHERWISE)
                    && is_within(self.proving_work - self.last_gain.1, SHARE_WITHOUT_GAIN)
            }
        };
        has_share && (self.is_bounding() || self.branch.is_some())
    }

    fn is_bounding(&self) -> bool {
        !self.finished_at.is_some_and(|last| last.covers(self.record.incumbent()))
    }

    fn take(&mut self, plan: Option<Plan>, bound: Option<f64>, work: u64) {
        self.proving_work += work.max(1);
        self.record.work += work;
        if let Some(plan) = plan {
            self.record.offer(&plan);
        }
        self.record.raise(bound.unwrap_or(f64::NEG_INFINITY));
        let (bound, value) = (self.record.bound, self.record.best.value);
        if bound - self.last_gain.0 >= 0.01 * (value - bound) {
            self.last_gain = (bound, self.proving_work);
        }
    }
}
