//! Branch and bound. Each node raises its bound, then searches, and is split if that is slow.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::budget::{Account, Halt};
use super::node::{Node, NodeSolver};

/// The bits of a bound, which is not negative, and a number that tells equal bounds apart.
type Key = (u64, usize);

pub struct Tree<'a> {
    solver: &'a NodeSolver<'a>,
    /// No node is begun once the budget shows this many steps.
    until: u64,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    /// A node that some thread is solving holds nothing.
    open: BTreeMap<Key, Option<Node>>,
    /// The least bound of a settled node, which may be a hair below the best plan's cost.
    settled: f64,
    numbered: usize,
    bytes: usize,
    memory: Account<'a>,
    outcome: Halt,
}

impl<'a> Tree<'a> {
    /// Solves the root and its descendants, least bound first.
    pub fn explore(solver: &'a NodeSolver<'a>, root: Node, until: u64) -> Halt {
        let state = State {
            open: BTreeMap::new(),
            settled: f64::INFINITY,
            numbered: 0,
            bytes: 0,
            memory: solver.level.budget.account(),
            outcome: Ok(()),
        };
        let tree = Self { solver, until, state: Mutex::new(state) };
        let (pool, mut waiting) = (solver.level.pool, tree.solve(None, root)?);
        if waiting == 0 {
            return Ok(());
        }
        pool.enter(|| {
            if pool.is_entered() {
                rayon::scope(|scope| tree.spawn(scope, waiting));
            } else {
                while waiting > 0 {
                    waiting = waiting - 1 + tree.solve_best();
                }
            }
        });
        tree.state().outcome
    }

    fn spawn<'s>(&'s self, scope: &rayon::Scope<'s>, count: usize) {
        for _ in 0..count {
            scope.spawn(|scope| self.spawn(scope, self.solve_best()));
        }
    }

    /// Returns the number of nodes that it added.
    fn solve_best(&self) -> usize {
        let Some((key, node)) = self.take_best() else { return 0 };
        self.solve(Some(key), node).unwrap_or_else(|stop| {
            let outcome = &mut self.state().outcome;
            *outcome = outcome.and(Err(stop));
            0
        })
    }

    fn take_best(&self) -> Option<(Key, Node)> {
        let mut state = self.state();
        if state.outcome.is_err() || self.solver.level.budget.steps() >= self.until {
            return None;
        }
        let (key, node) =
            state.open.iter_mut().find_map(|(&key, node)| Some((key, node.take()?)))?;
        state.bytes -= node.start.bytes();
        Some((key, node))
    }

    fn solve(&self, key: Option<Key>, node: Node) -> Halt<usize> {
        let (bound, children) = self.solver.solve(node)?;
        let (mut state, count) = (self.state(), children.len());
        for child in children {
            state.bytes += child.start.bytes();
            state.numbered += 1;
            let key = (bound.max(0.0).to_bits(), state.numbered);
            state.open.insert(key, Some(child));
        }
        if count == 0 {
            state.settled = state.settled.min(bound);
        }
        key.map(|key| state.open.remove(&key));
        let least = state.open.keys().next().map_or(f64::INFINITY, |key| f64::from_bits(key.0));
        self.solver.prove(least.min(state.settled))?;
        let bytes = state.bytes;
        state.memory.hold(bytes)?;
        Ok(count)
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
