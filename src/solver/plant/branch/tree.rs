//! The depth-first search for the plans that place one set of jobs.

use super::dominance::Memo;
use super::jobs::JobSet;
use super::node::Node;
use super::tables::Tables;
use super::{bound, energy, equipment};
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
}

pub enum Expansion {
    Branched,
    /// The node's earliest starts are a plan.
    Complete(Node),
    Exhausted,
}

impl Tree {
    pub fn new(tables: &Tables, jobs: JobSet, seeks_any: bool, run: &Run, steps: &mut u64) -> Self {
        *steps += 1_000 + 2 * tables.candidates.iter().map(Vec::len).sum::<usize>() as u64;
        let memo = Memo::new(tables, MOST_MEMO_BYTES.min(run.memory_budget / 8));
        let mut tree = Self { seeks_any, open: Vec::new(), memo };
        tree.add(tables, vec![Node::root(tables, jobs)], false, f64::INFINITY, steps);
        tree
    }

    /// No plan of these jobs costs less than both this and the best plan.
    pub fn least_bound(&self) -> Option<f64> {
        let bounds = self.open.iter().map(|node| node.bound - ROUNDING * node.bound.abs());
        bounds.reduce(f64::min).filter(|_| !self.seeks_any)
    }

    /// Replaces a node by those of its children that may cost clearly less than `value`.
    pub fn expand(&mut self, tables: &Tables, value: f64, steps: &mut u64) -> Expansion {
        let Some(node) = self.open.pop() else { return Expansion::Exhausted };
        let limit = if self.seeks_any { f64::INFINITY } else { value - ROUNDING * value.abs() };
        *steps += 100;
        if node.bound >= limit {
            return Expansion::Branched;
        }
        if let Some(children) = equipment::separate(tables, &node, steps) {
            self.add(tables, children, false, limit, steps);
        } else if node.is_complete() {
            self.add(tables, energy::split(tables, &node, steps), false, limit, steps);
            return Expansion::Complete(node);
        } else if let Some(machine) = node.next_machine() {
            let children = node.extend(tables, machine, steps);
            self.add(tables, vec![node.postponed(tables, machine)], false, limit, steps);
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
        limit: f64,
        steps: &mut u64,
    ) {
        let first = self.open.len();
        for mut node in nodes {
            *steps += 100;
            let memo = self.memo.as_mut().filter(|_| have_grown && !node.is_complete());
            if settle(tables, &mut node, limit, steps)
                && !memo.is_some_and(|memo| memo.drops(tables, &node, self.seeks_any, steps))
                && let Some(bound) = bound::of(tables, &node, steps)
                && bound < limit
            {
                node.bound = bound.max(node.bound);
                self.open.push(node);
            }
        }
        self.open[first..].sort_by(|a, b| b.bound.total_cmp(&a.bound));
    }
}

/// False if the node has no legal timing below the limit. Calendars and a limit on waiting can
/// push starts on for months, so the bound is looked at on the way.
fn settle(tables: &Tables, node: &mut Node, limit: f64, steps: &mut u64) -> bool {
    let mut rounds = FIRST_ROUNDS;
    loop {
        match node.network.settle(tables, rounds, steps) {
            Some(false) if bound::of(tables, node, steps).is_some_and(|bound| bound < limit) => {}
            is_settled => return is_settled == Some(true),
        }
        rounds = rounds.saturating_mul(2);
    }
}
