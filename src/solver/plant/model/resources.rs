//! Shared equipment: what a batch holds, and whether there is room for that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::{Fill, Plant, larger, smaller, within};
use crate::model::{Phase, TOLERANCE, ValidResource, ValidUse, at_most};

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
    /// What a batch holds by one of its machine's uses, if it does not pause.
    #[inline]
    pub fn of_use(
        plant: &Plant,
        fill: &Fill,
        own: &ValidUse,
        (start, end): (f64, f64),
        owner: u32,
    ) -> Self {
        let (start, end) = match own.phase {
            Phase::Start => (start, start + own.time),
            Phase::End => (end, end + own.time),
            Phase::Run => (start, end),
        };
        let dimensions = &plant.machines[fill.machine].dimensions;
        let index = |dimension| dimensions.iter().position(|own| own.0 == dimension);
        let amount = own.dimension.and_then(index).map_or(own.amount, |at| fill.sizes[at]);
        Self { resource: own.resource, start, end, amount, owner }
    }

    /// What a batch holds by each of its machine's uses, if that is anything. A run that pauses
    /// has a hold for each stretch.
    #[inline]
    pub fn all<'a>(
        plant: &'a Plant,
        fill: &'a Fill,
        span: (f64, f64),
        owner: u32,
    ) -> impl Iterator<Item = Self> + Clone + 'a {
        let machine = &plant.machines[fill.machine];
        let (mut uses, mut resumes) = (machine.uses, span.0);
        std::iter::from_fn(move || {
            loop {
                let (own, others) = uses.split_first()?;
                let mut hold = Self::of_use(plant, fill, own, span, owner);
                match machine
                    .pauses
                    .filter(|_| own.phase == Phase::Run)
                    .map(|hours| hours.spans(resumes, span.1).next())
                {
                    None => uses = others,
                    Some(None) => (uses, resumes, hold.amount) = (others, span.0, 0.0),
                    Some(Some((start, end))) => (hold.start, hold.end, resumes) = (start, end, end),
                }
                if hold.amount > 0.0 && hold.end > hold.start {
                    return Some(hold);
                }
            }
        })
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
pub struct Equipment<'a>(Vec<Profile<'a>>);

/// The first start at which a load has its equipment, if there is one.
pub struct Availability {
    pub start: Option<f64>,
    /// The batch whose hold it last waited for, unless that was a shift.
    pub waited_for: Option<u32>,
    /// How many holds were looked at.
    pub looks: usize,
}

impl<'a> Equipment<'a> {
    /// With nothing held.
    pub fn new(plant: &Plant<'a>) -> Self {
        let empty = |(resource, &is_held)| Profile {
            resource,
            is_held,
            holds: Vec::new(),
            gaps: 0,
            longest: 0.0,
        };
        Self(plant.problem.resources().iter().zip(&plant.holds.is_held).map(empty).collect())
    }

    /// Returns how many holds had to make way.
    pub fn insert(&mut self, hold: ResourceHold) -> usize {
        self.0[hold.resource].insert(hold)
    }

    pub fn remove(&mut self, hold: &ResourceHold) {
        self.0[hold.resource].remove(hold);
    }

    /// The moments of a span at which more comes to be held of its resource than there is, and
    /// how many holds were looked at.
    pub fn overloads(&self, span: &ResourceHold) -> (Vec<f64>, usize) {
        let profile = &self.0[span.resource];
        let near = profile.near(span);
        (profile.overloads(near, span), near.len())
    }

    /// The holds of a resource at a moment.
    pub fn in_use(&self, resource: usize, moment: f64) -> impl Iterator<Item = &ResourceHold> {
        let span = ResourceHold {
            resource,
            start: moment,
            end: moment + TOLERANCE * moment,
            amount: 0.0,
            owner: 0,
        };
        let near = self.0[resource].near(&span).iter();
        near.filter(move |own| own.amount > 0.0 && own.has_begun(moment) && own.lasts_past(moment))
    }

    /// The holds that a hold which is entered overlaps at a moment when there is no room for all.
    pub fn rivals(&self, hold: &ResourceHold) -> impl Iterator<Item = &ResourceHold> {
        let profile = &self.0[hold.resource];
        let near = profile.near(hold);
        let overloads = profile.overloads(near, hold);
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
        let machine = &plant.machines[fill.machine];
        while let Some(start) = found.start {
            let end = machine.end(start, fill.duration);
            let all = ResourceHold::all(plant, fill, (start, end), u32::MAX);
            let mut conflicts = all.clone().filter_map(|hold| {
                let (delay, owner) =
                    self.0[hold.resource].conflict(&hold, all.clone(), counts, &mut found.looks)?;
                // A stretch after a pause stays where it is until the whole batch has passed it.
                let from =
                    if machine.pauses.is_some() && hold.start < end { hold.start } else { start };
                Some((from + delay, owner))
            });
            let Some((later, owner)) = conflicts.next() else { break };
            let later = Some(larger(later, start.next_up())).filter(|at| at.is_finite());
            found.start = later.and_then(|at| machine.earliest_start(at, setup, fill.duration));
            (found.start, found.waited_for) = (found.start.filter(|&at| at < starts.end), owner);
        }
        found
    }
}

/// The holds of one resource, in order of their starts.
#[derive(Clone, Debug)]
struct Profile<'a> {
    resource: &'a ValidResource,
    /// Jobs hold it across steps, so some holds are far longer than the others.
    is_held: bool,
    /// One that is removed stays as a gap, with no amount. Most holds come back nearby.
    holds: Vec<ResourceHold>,
    gaps: usize,
    /// No hold is longer.
    longest: f64,
}

impl Profile<'_> {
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
        if self.is_held && hold.end - hold.start >= self.longest {
            let held = self.holds.iter().filter(|other| other.amount > 0.0);
            self.longest =
                held.fold(0.0, |longest, other| larger(longest, other.end - other.start));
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

    #[inline]
    fn overloads(&self, near: &[ResourceHold], span: &ResourceHold) -> Vec<f64> {
        let mut moments = Vec::new();
        if !self.has_room_at_once(near, span, 0.0) {
            self.sweep(
                near,
                span,
                |_| true,
                |moment, level| {
                    moments.extend((!within(level.amount, level.capacity)).then_some(moment));
                },
            );
        }
        moments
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
    ) -> Option<(f64, Option<u32>)> {
        let (near, all) = (self.near(new), all.filter(|hold| hold.resource == new.resource));
        *looks += 8 + near.len();
        if self.has_room_at_once(near, new, all.clone().map(|hold| hold.amount).sum()) {
            return None;
        }
        *looks += 4 * near.len();
        let mut conflict = None;
        self.sweep(near, new, counts, |moment, level| {
            let (mut needed, mut since) = (0.0, f64::NEG_INFINITY);
            for hold in all.clone().filter(|hold| hold.has_begun(moment) && hold.lasts_past(moment))
            {
                (needed, since) = (needed + hold.amount, larger(since, hold.start));
            }
            if needed > 0.0 && !within(needed + level.amount, level.capacity) {
                let (end, owner) = match level.first_to_end {
                    _ if !within(needed, self.resource.capacity) => (f64::INFINITY, None),
                    Some((end, owner)) if end <= level.until && within(needed, level.capacity) => {
                        (end, Some(owner))
                    }
                    _ => (level.until, None),
                };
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
        let needed = amounts.sum::<f64>() + further;
        within(needed, self.resource.least_capacity) || {
            let (capacity, later) = self.resource.capacity_from(hold.start);
            let mut during = later.iter().take_while(|change| hold.lasts_past(change.0));
            within(needed, capacity) && during.all(|change| within(needed, change.1))
        }
    }

    /// Visits a hold's start, and each start of another and each change of capacity during it.
    #[inline]
    fn sweep(
        &self,
        near: &[ResourceHold],
        hold: &ResourceHold,
        counts: impl Fn(&ResourceHold) -> bool,
        mut visit: impl FnMut(f64, Level),
    ) {
        let (mut capacity, mut changes) = self.resource.capacity_from(hold.start);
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
            while let Some((change, later)) =
                changes.split_first().filter(|own| at_most(own.0.0, moment))
            {
                (capacity, changes) = (change.1, later);
            }
            let until = changes.first().map_or(f64::INFINITY, |change| change.0);
            let first_to_end = in_use.peek().map(|first| (f64::from_bits(first.0.0), first.0.1));
            visit(moment, Level { amount, first_to_end, capacity, until });
            moment = others.peek().map_or(until, |other| smaller(other.start, until));
        }
    }
}

/// How a resource stands at one moment.
struct Level {
    /// What the holds that count take, and the end and the owner of the first of them to end.
    amount: f64,
    first_to_end: Option<(f64, u32)>,
    capacity: f64,
    /// When that next changes.
    until: f64,
}
