//! The depth-first search for the plans that place one set of jobs.

use super::dominance::Memo;
use super::jobs::JobSet;
use super::node::{Node, Status};
use super::tables::Tables;
use super::{bound, energy, equipment};
use crate::model::at_most;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

/// A bound within this share of the best value differs from it only by the order of a sum.
const ROUNDING: f64 = 1e-13;
const FIRST_ROUNDS: u32 = 4;
const MOST_MEMO_BYTES: usize = 64 << 20;

pub struct Tree {
    /// Any plan of these jobs would be the best so far, so costs do not count.
    pub seeks_any: bool,
    open: Vec<Node>,
    memo: Option<Memo>,
    run: Run,
}

pub enum Expansion {
    Branched,
    /// The node's earliest starts are a plan, unless they break a rule that the search has loosened.
    Complete(Box<Node>),
    Exhausted,
}

/// The overrun and the value that a plan has to beat.
#[derive(Clone, Copy)]
pub struct Cutoff {
    overrun: f64,
    value: f64,
}

impl Cutoff {
    pub const NONE: Self = Self { overrun: f64::INFINITY, value: f64::INFINITY };

    pub fn of(best: &Plan) -> Self {
        Self { overrun: best.rank.overrun, value: best.value - ROUNDING * best.value.abs() }
    }

    fn admits(self, node: &Node) -> bool {
        self.is_beaten_by(node.overrun, node.bound)
    }

    pub fn is_beaten_by(self, overrun: f64, value: f64) -> bool {
        !at_most(self.overrun, overrun) || (at_most(overrun, self.overrun) && value < self.value)
    }
}

impl Tree {
    pub fn new(tables: &Tables, jobs: JobSet, seeks_any: bool, run: &Run, steps: &mut u64) -> Self {
        *steps += 1_000 + 2 * tables.candidates.iter().map(Vec::len).sum::<usize>() as u64;
        let memo = Memo::new(tables, MOST_MEMO_BYTES.min(run.memory_budget / 8));
        let mut tree = Self { seeks_any, open: Vec::new(), memo, run: run.clone() };
        tree.add(tables, vec![Node::root(tables, jobs)], false, Cutoff::NONE, steps);
        tree
    }

    /// No plan of these jobs with no more overrun costs less than both this and the best plan.
    pub fn least_bound(&self) -> Option<f64> {
        let bounds = self.open.iter().map(|node| node.bound - ROUNDING * node.bound.abs());
        bounds.reduce(f64::min).filter(|_| !self.seeks_any)
    }

    /// Replaces a node by those of its children that may clearly beat the cutoff.
    pub fn expand(&mut self, tables: &Tables, limit: Cutoff, steps: &mut u64) -> Expansion {
        let Some(node) = self.open.pop() else { return Expansion::Exhausted };
        *steps += 100;
        if !limit.admits(&node) {
            return Expansion::Branched;
        }
        if let Some(children) = equipment::separate(tables, &node, steps) {
            self.add(tables, children, false, limit, steps);
        } else if node.is_complete() {
            self.add(tables, energy::split(tables, &node, steps), false, limit, steps);
            return Expansion::Complete(Box::new(node));
        } else if let Some(machine) = node.next_machine(tables) {
            let children = node.extend(tables, machine, steps);
            let postponed = node.postponed(tables, machine);
            let is_closed = postponed.fronts[machine].status == Status::Closed;
            self.add(tables, vec![postponed], is_closed, limit, steps);
            self.add(tables, children, true, limit, steps);
        }
        Expansion::Branched
    }

    /// Keeps the nodes that may lead to a plan below the limit, with the least bound on top.
    fn add(
        &mut self,
        tables: &Tables,
        nodes: Vec<Node>,
        have_grown: bool,
        limit: Cutoff,
        steps: &mut u64,
    ) {
        let first = self.open.len();
        for mut node in nodes {
            *steps += 100;
            let memo = self.memo.as_mut().filter(|_| have_grown && !node.is_complete());
            // An interruption is final, so such a node is never expanded. It has its parent's bound.
            if self.run.interruption(0).is_some()
                || (settle(tables, &mut node, limit, steps)
                    && !memo.is_some_and(|memo| memo.drops(tables, &node, self.seeks_any, steps))
                    && is_promising(tables, &mut node, limit, steps))
            {
                self.open.push(node);
            }
        }
        self.open[first..]
            .sort_by(|a, b| b.overrun.total_cmp(&a.overrun).then(b.bound.total_cmp(&a.bound)));
    }
}

/// Raises the node's bounds, and holds them to the limit.
fn is_promising(tables: &Tables, node: &mut Node, limit: Cutoff, steps: &mut u64) -> bool {
    let Some(bound) = bound::of(tables, node, steps) else { return false };
    let overruns = bound::overruns(tables, node).inspect(|_| *steps += 200);
    (node.overrun, node.bound) =
        (tables.fixed_overrun + overruns.sum::<f64>(), bound.max(node.bound));
    limit.admits(node)
}

/// False if the node has no legal timing below the limit. Calendars and a limit on waiting can
/// push starts on for months, so the bound is looked at on the way.
fn settle(tables: &Tables, node: &mut Node, limit: Cutoff, steps: &mut u64) -> bool {
    let mut rounds = FIRST_ROUNDS;
    loop {
        match node.network.settle(tables, rounds, steps) {
            Some(false) if is_promising(tables, node, limit, steps) => {}
            is_settled => return is_settled == Some(true),
        }
        rounds = rounds.saturating_mul(2);
    }
}
