//! Branch and bound. Each node raises its prices, then searches, and is split if that is slow.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::bound::Start;
use super::meter::{Halt, Tab};
use super::visit::{Visit, Visitor};

/// The bits of a bound, which is not negative, and a number that tells equal bounds apart.
type Key = (u64, usize);

pub struct Tree<'a> {
    visitor: &'a Visitor<'a>,
    /// No node is begun once the meter shows this many steps.
    until: u64,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    /// A node that some thread is visiting holds nothing.
    open: BTreeMap<Key, Option<Start>>,
    numbered: usize,
    bytes: usize,
    memory: Tab<'a>,
    outcome: Halt,
}

impl<'a> Tree<'a> {
    /// Visits the root's descendants, least bound first.
    pub fn explore(visitor: &'a Visitor<'a>, root: Visit, until: u64) -> Halt {
        let memory = visitor.level.meter.tab();
        let state = State { open: BTreeMap::new(), numbered: 0, bytes: 0, memory, outcome: Ok(()) };
        let tree = Self { visitor, until, state: Mutex::new(state) };
        let mut waiting = tree.record(None, root)?;
        if visitor.level.crew.is_entered() {
            rayon::scope(|scope| tree.spawn(scope, waiting));
        } else {
            while waiting > 0 {
                waiting = waiting - 1 + tree.visit_best();
            }
        }
        if super::knob("V", 0.0) > 0.0 { eprintln!("nodes {}", tree.state().numbered); }
        tree.state().outcome
    }

    fn spawn<'s>(&'s self, scope: &rayon::Scope<'s>, count: usize) {
        for _ in 0..count {
            scope.spawn(|scope| self.spawn(scope, self.visit_best()));
        }
    }

    /// Returns the number of nodes that it added.
    fn visit_best(&self) -> usize {
        let Some((key, start)) = self.take_best() else { return 0 };
        let visit = self.visitor.visit(start, f64::from_bits(key.0), false);
        visit.and_then(|visit| self.record(Some(key), visit)).unwrap_or_else(|stop| {
            let outcome = &mut self.state().outcome;
            *outcome = outcome.and(Err(stop));
            0
        })
    }

    fn take_best(&self) -> Option<(Key, Start)> {
        let mut state = self.state();
        if state.outcome.is_err() || self.visitor.level.meter.steps() >= self.until {
            return None;
        }
        let (key, start) = state.open.iter_mut().find_map(|(&key, node)| Some((key, node.take()?)))?;
        state.bytes -= start.bytes();
        Some((key, start))
    }

    fn record(&self, done: Option<Key>, visit: Visit) -> Halt<usize> {
        let mut state = self.state();
        let Visit { bound, start, branches, .. } = visit;
        for quota in branches.iter().flatten() {
            let mut child = start.clone();
            child.prices.bonuses.push((quota.clone(), 0.0));
            state.bytes += child.bytes();
            state.numbered += 1;
            let key = (bound.max(0.0).to_bits(), state.numbered);
            state.open.insert(key, Some(child));
        }
        done.map(|key| state.open.remove(&key));
        let least = state.open.keys().next().map_or(f64::INFINITY, |key| f64::from_bits(key.0));
        self.visitor.prove(least)?;
        let bytes = state.bytes;
        state.memory.hold(bytes)?;
        Ok(branches.map_or(0, |quotas| quotas.len()))
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
