//! Shared equipment: what a batch holds, and whether there is room for that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::{Fill, Plant, larger, within};
use crate::model::{Phase, ValidUse};

/// An amount of a resource, from a start up to an end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ResourceHold {
    pub resource: usize,
    pub start: f64,
    pub end: f64,
    pub amount: f64,
    /// A number of the caller's choice for the batch.
    pub owner: u32,
}

impl ResourceHold {
    /// What a batch holds by each of its machine's uses, if that is anything.
    #[inline]
    pub fn all<'a>(
        plant: &'a Plant,
        fill: &'a Fill,
        (start, end): (f64, f64),
        owner: u32,
    ) -> impl Iterator<Item = Self> + Clone + 'a {
        let machine = &plant.machines[fill.machine];
        let hold = move |own: &ValidUse| {
            let (start, end) = match own.phase {
                Phase::Start => (start, start + own.time),
                Phase::End => (end, end + own.time),
                Phase::Run => (start, end),
            };
            let index = |dimension| machine.dimensions.iter().position(|own| own.0 == dimension);
            let amount = own.dimension.and_then(index).map_or(own.amount, |at| fill.sizes[at]);
            Self { resource: own.resource, start, end, amount, owner }
        };
        machine.uses.iter().map(hold).filter(|hold| hold.amount > 0.0 && hold.end > hold.start)
    }

    #[inline]
    fn overlaps(&self, other: &Self) -> bool {
        (self.amount > 0.0) & (self.end > other.start) & (other.end > self.start)
    }

    #[inline]
    fn has_begun(&self, moment: f64) -> bool {
        self.start <= moment || within(self.start, moment)
    }

    #[inline]
    fn lasts_past(&self, moment: f64) -> bool {
        self.end > moment && !within(self.end, moment)
    }
}

/// What is held of each resource, and when.
#[derive(Clone, Debug)]
pub struct Equipment(Vec<Profile>);

/// The first start at which a load has its equipment, if there is one.
pub struct Availability {
    pub start: Option<f64>,
    /// The batch whose hold it last waited for.
    pub waited_for: Option<u32>,
    /// How many holds were looked at.
    pub looks: usize,
}

impl Equipment {
    /// With nothing held.
    pub fn new(plant: &Plant) -> Self {
        let empty = |capacity| Profile { capacity, holds: Vec::new(), gaps: 0, longest: 0.0 };
        Self(plant.problem.resources().iter().map(|resource| empty(resource.capacity)).collect())
    }

    /// Returns how many holds had to make way.
    pub fn insert(&mut self, hold: ResourceHold) -> usize {
        self.0[hold.resource].insert(hold)
    }

    pub fn remove(&mut self, hold: &ResourceHold) {
        self.0[hold.resource].remove(hold);
    }

    /// The holds that a hold which is entered overlaps at a moment when there is no room for all.
    pub fn rivals(&self, hold: &ResourceHold) -> impl Iterator<Item = &ResourceHold> {
        let profile = &self.0[hold.resource];
        let near = profile.near(hold);
        let mut overloads = Vec::new();
        if !profile.has_room_at_once(near, hold, 0.0) {
            Profile::sweep(
                near,
                hold,
                |_| true,
                |moment, amount, _| {
                    overloads.extend((!within(amount, profile.capacity)).then_some(moment));
                },
            );
        }
        let count = if overloads.is_empty() { 0 } else { near.len() };
        near[..count].iter().filter(move |other| {
            let next = overloads.get(overloads.partition_point(|&moment| !other.has_begun(moment)));
            other.amount > 0.0 && next.is_some_and(|&moment| other.lasts_past(moment))
        })
    }

    /// The holds that start during this one, or as it ends.
    pub fn following(&self, hold: &ResourceHold) -> impl Iterator<Item = &ResourceHold> {
        let holds = &self.0[hold.resource].holds;
        let later = holds[holds.partition_point(|other| other.start < hold.start)..].iter();
        later.take_while(|other| within(other.start, hold.end)).filter(|other| other.amount > 0.0)
    }

    /// The first of these starts at which a load has room beside the holds that count. Its machine
    /// must allow the first.
    #[inline]
    pub fn earliest(
        &self,
        plant: &Plant,
        fill: &Fill,
        setup: f64,
        starts: Range<f64>,
        counts: impl Fn(&ResourceHold) -> bool + Copy,
    ) -> Availability {
        let mut found = Availability { start: Some(starts.start), waited_for: None, looks: 0 };
        while let Some(start) = found.start {
            let all = ResourceHold::all(plant, fill, (start, start + fill.duration), u32::MAX);
            let mut conflicts = all.clone().filter_map(|hold| {
                self.0[hold.resource].conflict(&hold, all.clone(), counts, &mut found.looks)
            });
            let Some((delay, owner)) = conflicts.next() else { break };
            let later = Some(larger(start + delay, start.next_up())).filter(|at| at.is_finite());
            let machine = &plant.machines[fill.machine];
            found.start = later.and_then(|at| machine.earliest_start(at, setup, fill.duration));
            (found.start, found.waited_for) =
                (found.start.filter(|&at| at < starts.end), Some(owner));
        }
        found
    }
}

/// The holds of one resource, in order of their starts.
#[derive(Clone, Debug)]
struct Profile {
    capacity: f64,
    /// One that is removed stays as a gap, with no amount. Most holds come back nearby.
    holds: Vec<ResourceHold>,
    gaps: usize,
    /// No hold is longer.
    longest: f64,
}

impl Profile {
    fn insert(&mut self, hold: ResourceHold) -> usize {
        const NEAR: usize = 24;
        self.longest = self.longest.max(hold.end - hold.start);
        let position = self.holds.partition_point(|other| other.start <= hold.start);
        let nearby = (0..NEAR).flat_map(|step| [position.wrapping_sub(step + 1), position + step]);
        let is_gap = |&at: &usize| self.holds.get(at).is_some_and(|other| other.amount == 0.0);
        let Some(gap) = nearby.take(if self.gaps > 0 { 2 * NEAR } else { 0 }).find(is_gap) else {
            self.holds.insert(position, hold);
            return self.holds.len() - position;
        };
        self.gaps -= 1;
        if gap < position {
            self.holds.copy_within(gap + 1..position, gap);
            self.holds[position - 1] = hold;
        } else {
            self.holds.copy_within(position..gap, position + 1);
            self.holds[position] = hold;
        }
        gap.abs_diff(position)
    }

    fn remove(&mut self, hold: &ResourceHold) {
        let first = self.holds.partition_point(|other| other.start < hold.start);
        if let Some(entered) = self.holds[first..].iter_mut().find(|other| *other == hold) {
            (entered.amount, self.gaps) = (0.0, self.gaps + 1);
        }
        if self.gaps > 32 + self.holds.len() / 4 {
            self.holds.retain(|other| other.amount > 0.0);
            self.gaps = 0;
        }
    }

    /// All that overlap a hold are among these.
    #[inline]
    fn near(&self, hold: &ResourceHold) -> &[ResourceHold] {
        let from = hold.start - 1.001 * self.longest;
        let later = &self.holds[self.holds.partition_point(|other| other.start < from)..];
        &later[..later.iter().position(|other| other.start > hold.end).unwrap_or(later.len())]
    }

    /// If a batch's hold has no room beside those that count: how much later it must start at
    /// least, and whose hold ends then. `all` are the batch's holds, this one included.
    #[inline]
    fn conflict(
        &self,
        new: &ResourceHold,
        all: impl Iterator<Item = ResourceHold> + Clone,
        counts: impl Fn(&ResourceHold) -> bool + Copy,
        looks: &mut usize,
    ) -> Option<(f64, u32)> {
        let (near, all) = (self.near(new), all.filter(|hold| hold.resource == new.resource));
        *looks += 8 + near.len();
        if self.has_room_at_once(near, new, all.clone().map(|hold| hold.amount).sum()) {
            return None;
        }
        *looks += 4 * near.len();
        let mut conflict = None;
        Self::sweep(near, new, counts, |moment, amount, first_to_end| {
            let (mut needed, mut since) = (0.0, f64::NEG_INFINITY);
            for hold in all.clone().filter(|hold| hold.has_begun(moment) && hold.lasts_past(moment))
            {
                (needed, since) = (needed + hold.amount, larger(since, hold.start));
            }
            if !within(needed + amount, self.capacity) {
                let (end, owner) = first_to_end
                    .filter(|_| within(needed, self.capacity))
                    .unwrap_or((f64::INFINITY, new.owner));
                conflict = conflict
                    .filter(|&(longest, _)| longest >= end - since)
                    .or(Some((end - since, owner)));
            }
        });
        conflict
    }

    /// Whether all that overlap a hold could be held at one moment, beside a further amount.
    #[inline]
    fn has_room_at_once(&self, near: &[ResourceHold], hold: &ResourceHold, further: f64) -> bool {
        let amounts =
            near.iter().map(|other| if other.overlaps(hold) { other.amount } else { 0.0 });
        within(amounts.sum::<f64>() + further, self.capacity)
    }

    /// Visits a hold's start, and each start of another during it. `visit` is told what the holds
    /// that count take then, and the end and the owner of the first of them to end.
    #[inline]
    fn sweep(
        near: &[ResourceHold],
        hold: &ResourceHold,
        counts: impl Fn(&ResourceHold) -> bool,
        mut visit: impl FnMut(f64, f64, Option<(f64, u32)>),
    ) {
        // The holds in use by their ends, which are positive and so sort as their bits do.
        let (mut in_use, mut amount) = (BinaryHeap::with_capacity(near.len()), 0.0);
        let mut others =
            near.iter().filter(|other| other.overlaps(hold) && counts(other)).peekable();
        let mut moment = hold.start;
        while hold.lasts_past(moment) {
            while let Some(other) = others.next_if(|other| other.has_begun(moment)) {
                in_use.push(Reverse((other.end.to_bits(), other.owner, other.amount.to_bits())));
                amount += other.amount;
            }
            while let Some(first) =
                in_use.peek_mut().filter(|first| within(f64::from_bits(first.0.0), moment))
            {
                amount -= f64::from_bits(PeekMut::pop(first).0.2);
            }
            visit(
                moment,
                amount,
                in_use.peek().map(|first| (f64::from_bits(first.0.0), first.0.1)),
            );
            moment = others.peek().map_or(f64::INFINITY, |other| other.start);
        }
    }
}
