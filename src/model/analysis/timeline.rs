//! For each moment of a machine, what keeps its next batch from starting.

use std::collections::BTreeMap;

use super::profile::Profile;
use super::{Span, usage};
use crate::model::{Batch, Problem, ValidMachine};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Running,
    Setup,
    Closed,
    /// The next batch lacks this resource.
    Equipment(usize),
    /// Nothing of the machine's own.
    Idle,
}

pub struct Timeline {
    /// Its batches in running order.
    pub line: Vec<usize>,
    /// Together they cover the time from 0 to the end of its last batch, once.
    pub states: Vec<(State, Profile)>,
}

/// Writes a timeline from 0 on. Each call takes it up to a time, unless it is there already.
pub struct Tracer<'a> {
    machine: &'a ValidMachine,
    /// When it can start nothing at all.
    closed: Profile,
    now: f64,
    spans: BTreeMap<State, Vec<Span>>,
}

impl<'a> Tracer<'a> {
    pub fn new(problem: &'a Problem, machine: usize, last_end: f64) -> Self {
        let (machine, within) = (&problem.machines()[machine], (0.0, last_end));
        let unloaded = machine.start_calendar.map(|_| usage::unattended(problem, machine, within));
        let closed = usage::closed(problem, machine, within).into_iter();
        let closed =
            Profile::of(closed.chain(unloaded.into_iter().flatten()).map(|own| (own, 1.0)));
        Self { machine, closed, now: 0.0, spans: BTreeMap::new() }
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn add(&mut self, state: State, until: f64) {
        if until > self.now {
            let spans = self.spans.entry(state).or_default();
            match spans.last_mut() {
                Some(last) if last.1 == self.now => last.1 = until,
                _ => spans.push((self.now, until)),
            }
            self.now = until;
        }
    }

    /// As [`Self::add`], but time in which the machine is closed counts as that.
    pub fn wait(&mut self, state: State, until: f64) {
        let closed: Vec<Span> = self.closed.within((self.now, until)).map(|own| own.0).collect();
        for (start, end) in closed {
            self.add(state, start);
            self.add(State::Closed, end);
        }
        self.add(state, until);
    }

    pub fn idle(&mut self, until: f64) {
        self.wait(State::Idle, until);
    }

    pub fn run(&mut self, batch: &Batch) {
        let machine = self.machine;
        for (start, end) in machine.working_spans(batch.start.0, batch.end.0) {
            self.add(if start > batch.start.0 { State::Closed } else { State::Running }, start);
            self.add(State::Running, end);
        }
        self.add(State::Closed, batch.end.0);
    }

    pub fn finish(self, line: Vec<usize>) -> Timeline {
        let profile = |spans: Vec<Span>| Profile::of(spans.into_iter().map(|span| (span, 1.0)));
        Timeline {
            line,
            states: self.spans.into_iter().map(|own| (own.0, profile(own.1))).collect(),
        }
    }
}
