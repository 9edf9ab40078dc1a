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

    pub fn insert(&mut self, hold: ResourceHold) {
        self.longest = self.longest.max(hold.end - hold.start);
        self.holds.insert(self.holds.partition_point(|other| other.start <= hold.start), hold);
    }

    pub fn remove(&mut self, hold: &ResourceHold) {
        let first = self.holds.partition_point(|other| other.start < hold.start);
        if let Some(offset) = self.holds[first..].iter().position(|other| other == hold) {
            self.holds.remove(first + offset);
        }
    }

    /// The holds that overlap or touch a span.
    #[inline]
    pub fn near(&self, start: f64, end: f64) -> impl Iterator<Item = &ResourceHold> + Clone {
        let first = self.holds.partition_point(|hold| hold.start + 1.001 * self.longest < start);
        let begun = self.holds[first..].iter().take_while(move |hold| hold.start <= end);
        begun.filter(move |hold| hold.end >= start)
    }

    /// Whether a batch's hold has room beside the holds that `count`. `own` are all the holds of
    /// the batch, this one included.
    pub fn admits(
        &self,
        new: &ResourceHold,
        own: impl Iterator<Item = ResourceHold> + Clone,
        counts: impl Fn(&ResourceHold) -> bool + Copy,
    ) -> Result<(), Conflict> {
        let others = self.near(new.start, new.end).filter(move |hold| counts(hold));
        let own = own.filter(|hold| hold.resource == new.resource);
        let starts = others.clone().map(|hold| hold.start);
        let later = starts.filter(|&start| start > new.start && new.lasts_past(start));
        for moment in std::iter::once(new.start).chain(later) {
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
            for hold in others.clone().filter(|hold| is_active(hold)) {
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
