//! Lags between parts, which are matched first in, first out.
//!
//! Where the matching depends on the order of a job's starts or ends, that order is a choice of
//! the search, and arcs enforce it.

use std::ops::Range;

use super::network::Event;
use super::node::Node;
use super::tables::{Facts, Tables};
use crate::model::TOLERANCE;
use crate::solver::plant::model::{Lag, Plant};

/// A lag between two of the plant's jobs.
#[derive(Clone, Copy)]
pub struct Link {
    pub before: u32,
    pub after: u32,
    pub lag: Lag,
    /// Both jobs can have several parts, so their orders matter.
    pub is_ordered: bool,
}

/// The start or the end of a part.
#[derive(Clone, Copy)]
struct Part {
    job: u32,
    at: Event,
    /// Of the job's quantity.
    share: f64,
    /// A later step counts on it, so no part can be put before it.
    is_matched: bool,
}

/// By job, then in order of time. The pins are there from the root on.
#[derive(Clone, Default)]
pub struct Parts(Vec<Part>);

impl Link {
    pub fn all(plant: &Plant, facts: &[Facts]) -> Vec<Self> {
        let mut links = Vec::new();
        for (after, own) in (0..).zip(facts) {
            for &lag in plant.routes.predecessors(after) {
                let other = &facts[lag.job as usize];
                let is_ordered = own.parts > 1 && other.parts > 1;
                if own.free.or(other.free).is_some() {
                    links.push(Self { before: lag.job, after, lag, is_ordered });
                }
            }
        }
        links
    }

    /// Whether one batch may hold these parts. Two steps can overlap only if both are split.
    pub fn allows(&self, parts: &[(u32, f64)]) -> bool {
        let holds = |job: u32| parts.iter().any(|part| part.0 == job);
        self.is_ordered || !(holds(self.before) && holds(self.after))
    }

    fn enforce(&self, node: &mut Node, end: Event, start: Event) {
        node.network.order(end.plus(self.lag.min), start);
        // After a pin the limit may be overrun.
        if self.lag.has_max() && end.batch.is_some() {
            node.network.order(start, end.plus(self.lag.max));
        }
    }
}

impl Parts {
    /// The starts, and the ends, that links need.
    pub fn pinned(tables: &Tables) -> (Self, Self) {
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        for pin in &tables.plant.pins {
            for &(job, quantity) in &pin.parts {
                let part = |time| Part::new(tables, job, quantity, Event::at(time));
                starts
                    .extend(tables.links.iter().any(|it| it.after == job).then(|| part(pin.start)));
                ends.extend(tables.links.iter().any(|it| it.before == job).then(|| part(pin.end)));
            }
        }
        let sorted = |mut parts: Vec<Part>| {
            parts.sort_by(|a, b| a.job.cmp(&b.job).then(a.at.offset.total_cmp(&b.at.offset)));
            Self(parts)
        };
        (sorted(starts), sorted(ends))
    }

    fn of(&self, job: u32) -> Range<usize> {
        self.0.partition_point(|part| part.job < job)..self.0.partition_point(|it| it.job <= job)
    }

    /// Where a new part of the job can go: after all that it `follows`, or last if it is all one.
    fn places(&self, job: u32, is_ordered: bool, follows: impl Fn(&Part) -> bool) -> Range<usize> {
        let own = self.of(job);
        let last = own.clone().rfind(|&at| !is_ordered || follows(&self.0[at]));
        last.map_or(own.start, |last| last + 1)..own.end + 1
    }

    /// Returns the parts of its job on either side.
    fn insert(&mut self, place: usize, part: Part) -> [Option<Event>; 2] {
        self.0.insert(place, part);
        let beside = |at: usize| self.0.get(at).filter(|it| it.job == part.job).map(|it| it.at);
        [beside(place.wrapping_sub(1)), beside(place + 1)]
    }

    /// The stretch of 0 to 1 that a part takes up.
    fn stretch(&self, place: usize) -> (f64, f64) {
        let Part { job, share, .. } = self.0[place];
        let low: f64 = self.0[self.of(job).start..place].iter().map(|part| part.share).sum();
        (low, low + share)
    }

    fn shares_units(&self, place: usize, (low, high): (f64, f64)) -> bool {
        let own = self.stretch(place);
        own.1.min(high) - own.0.max(low) > TOLERANCE
    }
}

impl Part {
    fn new(tables: &Tables, job: u32, quantity: f64, at: Event) -> Self {
        let share = quantity / tables.plant.details[job as usize].source.quantity;
        Self { job, at, share, is_matched: false }
    }
}

/// Ties the node's newest batch to the steps before it, in each way that there is.
pub fn match_parts(tables: &Tables, node: Node) -> Vec<Node> {
    let newest = node.network.batches.len() - 1;
    let end = node.network.end_of(tables.plant, newest);
    let (batch, mut nodes) = (node.network.batches[newest], vec![node]);
    let start = Event::start_of(newest);
    for &(job, quantity) in &batch.candidate(tables).parts {
        let links = tables.links.iter().filter(|link| link.after == job);
        let Some(is_ordered) = links.map(|link| link.is_ordered).max() else { continue };
        let part = Part::new(tables, job, quantity, start);
        let places = |node: &Node| node.starts.places(job, is_ordered, |it| it.at.batch.is_some());
        branch(&mut nodes, places, |node, place| {
            let beside = node.starts.insert(place, part);
            if is_ordered {
                node.depend_on(beside[0]);
                keep_between(node, start, beside);
            }
            let mut links = tables.links.iter().filter(|link| link.after == job);
            links.all(|link| follow(node, link, place))
        });
    }
    for &(job, quantity) in &batch.candidate(tables).parts {
        let links = tables.links.iter().filter(|link| link.before == job);
        let Some(is_ordered) = links.map(|link| link.is_ordered).max() else { continue };
        let part = Part::new(tables, job, quantity, end);
        let places = |node: &Node| {
            let is_here = |at: u8| node.network.batches[usize::from(at)].machine == batch.machine;
            node.ends
                .places(job, is_ordered, |it| it.is_matched || it.at.batch.is_some_and(is_here))
        };
        branch(&mut nodes, places, |node, place| {
            let beside = node.ends.insert(place, part);
            if is_ordered {
                keep_between(node, part.at, beside);
            }
            true
        });
    }
    for link in tables.links.iter().filter(|link| tables.facts[link.after as usize].has_pins) {
        let both = tables.set_of(link.before) | tables.set_of(link.after);
        let is_done = |node: &&mut Node| node.left.jobs & both == 0;
        if batch.candidate(tables).amounts.jobs & both != 0 {
            nodes.iter_mut().filter(is_done).for_each(|node| precede_pins(node, link));
        }
    }
    nodes
}

/// Replaces each node by one for each of its places, where `take` allows it.
fn branch(
    nodes: &mut Vec<Node>,
    places: impl Fn(&Node) -> Range<usize>,
    take: impl Fn(&mut Node, usize) -> bool,
) {
    let mut others = Vec::new();
    nodes.retain_mut(|node| {
        let places = places(node);
        for place in places.start..places.end - 1 {
            let mut other = node.clone();
            others.extend(take(&mut other, place).then_some(other));
        }
        take(node, places.end - 1)
    });
    nodes.append(&mut others);
}

fn keep_between(node: &mut Node, event: Event, [before, after]: [Option<Event>; 2]) {
    if let Some(before) = before {
        node.network.order(before, event);
    }
    if let Some(after) = after {
        // On a tie a pin comes first. The margin must exceed the tolerance of the batch's end.
        let duration = event.batch.map_or(0.0, |at| node.network.batches[usize::from(at)].duration);
        let margin = 4.0 * TOLERANCE * (after.offset.abs() + duration).clamp(1.0, 1e6);
        node.network.order(event.plus(if after.batch.is_none() { margin } else { 0.0 }), after);
    }
}

/// Gives a new start its lags. False if the units that it follows are not all there yet.
fn follow(node: &mut Node, link: &Link, place: usize) -> bool {
    let (stretch, start) = (node.starts.stretch(place), node.starts.0[place].at);
    node.ends.of(link.before).any(|at| {
        let end = node.ends.0[at].at;
        node.ends.0[at].is_matched = true;
        node.depend_on(Some(end));
        if node.ends.shares_units(at, stretch) {
            link.enforce(node, end, start);
        }
        node.ends.stretch(at).1 >= stretch.1 - TOLERANCE
    })
}

/// Once both jobs are all there, gives the later one's pins their lags.
fn precede_pins(node: &mut Node, link: &Link) {
    for place in node.starts.of(link.after) {
        let (stretch, start) = (node.starts.stretch(place), node.starts.0[place].at);
        for at in node.ends.of(link.before) {
            if start.batch.is_none() && node.ends.shares_units(at, stretch) {
                link.enforce(node, node.ends.0[at].at, start);
            }
        }
    }
}
