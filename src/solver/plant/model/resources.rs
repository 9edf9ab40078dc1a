//! Shared equipment: what a batch holds, and whether there is room for that.

use super::{Fill, Plant, within};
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
    fn lasts_past(&self, moment: f64) -> bool {
        self.end > moment && !within(self.end, moment)
    }
}

/// The holds of one resource, in order of their starts.
#[derive(Clone, Debug)]
pub struct Profile {
    pub capacity: f64,
    holds: Vec<ResourceHold>,
    /// No hold is longer.
    longest: f64,
}

impl Profile {
    /// One for each resource, with nothing held.
    pub fn all(plant: &Plant) -> Vec<Self> {
        let empty = |capacity| Self { capacity, holds: Vec::new(), longest: 0.0 };
        plant.problem.resources().iter().map(|resource| empty(resource.capacity)).collect()
    }

    /// Returns the steps taken, as [`Self::remove`] does.
    pub fn insert(&mut self, hold: ResourceHold) -> u64 {
        self.longest = self.longest.max(hold.end - hold.start);
        let position = self.holds.partition_point(|other| other.start <= hold.start);
        self.holds.insert(position, hold);
        self.steps_to_shift(position)
    }

    pub fn remove(&mut self, hold: &ResourceHold) -> u64 {
        let first = self.holds.partition_point(|other| other.start < hold.start);
        if let Some(offset) = self.holds[first..].iter().position(|other| other == hold) {
            self.holds.remove(first + offset);
        }
        self.steps_to_shift(first)
    }

    fn steps_to_shift(&self, position: usize) -> u64 {
        50 + (self.holds.len() - position) as u64 / 4
    }

    /// The holds that overlap or touch a span.
    #[inline]
    pub fn near(&self, start: f64, end: f64) -> impl Iterator<Item = &ResourceHold> + Clone {
        let first = self.holds.partition_point(|hold| hold.start + 1.001 * self.longest < start);
        let begun = self.holds[first..].iter().take_while(move |hold| hold.start <= end);
        begun.filter(move |hold| hold.end >= start)
    }

    /// Whether all holds near the span would fit even if they all overlapped.
    pub fn has_room_throughout(&self, start: f64, end: f64) -> bool {
        within(self.near(start, end).map(|hold| hold.amount).sum(), self.capacity)
    }

    /// Whether a batch's hold has room beside the holds that `count`. `own` are all the holds of
    /// the batch, this one included.
    pub fn admits(
        &self,
        new: &ResourceHold,
        own: impl Iterator<Item = ResourceHold> + Clone,
        counts: impl Fn(&ResourceHold) -> bool + Copy,
        steps: &mut u64,
    ) -> Result<(), Conflict> {
        let others = self.near(new.start, new.end).filter(move |hold| counts(hold));
        let own = own.filter(|hold| hold.resource == new.resource);
        let all_own: f64 = own.clone().map(|hold| hold.amount).sum();
        // No less than is in use. It saves looking at every hold at every start.
        let mut most = f64::INFINITY;
        let later =
            others.clone().filter(|hold| hold.start > new.start && new.lasts_past(hold.start));
        for (moment, amount) in
            std::iter::once((new.start, 0.0)).chain(later.map(|it| (it.start, it.amount)))
        {
            (most, *steps) = (most + amount, *steps + 2);
            if within(most, self.capacity) {
                continue;
            }
            let is_active = |hold: &ResourceHold| {
                (hold.start <= moment || within(hold.start, moment)) && hold.lasts_past(moment)
            };
            let (mut sum, mut latest_own) = (0.0, f64::NEG_INFINITY);
            for hold in own.clone().filter(is_active) {
                (sum, latest_own) = (sum + hold.amount, latest_own.max(hold.start));
            }
            if !within(sum, self.capacity) {
                return Err(Conflict::Alone);
            }
            let mut first_to_end = *new;
            first_to_end.end = f64::INFINITY;
            most = all_own;
            let near = self.near(moment, new.end).take_while(|hold| within(hold.start, moment));
            for hold in near.filter(|hold| is_active(hold) && counts(hold)) {
                (most, *steps) = (most + hold.amount, *steps + 4);
                sum += hold.amount;
                first_to_end = if hold.end < first_to_end.end { *hold } else { first_to_end };
            }
            if !within(sum, self.capacity) {
                let delay = first_to_end.end - latest_own;
                return Err(Conflict::Wait { delay, owner: first_to_end.owner });
            }
        }
        Ok(())
    }
}

/// Why a batch cannot have its shared equipment.
#[derive(Clone, Copy, Debug)]
pub enum Conflict {
    /// It needs more than there is.
    Alone,
    /// It must start at least this much later, when that owner's hold ends.
    Wait { delay: f64, owner: u32 },
}
