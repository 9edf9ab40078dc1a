//! Moves of whole batches.

use std::ops::Range;

use super::Mover;
use super::pick::Spot;

impl Mover<'_> {
    /// A batch, or a few in a row, go to another place.
    pub(super) fn move_run(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let (job, batch) = (self.member(id), self.state.batch(id));
        let (machine, position) = (batch.machine, batch.position);
        let spot = self.spot_for(job, batch.allowed)?;
        let run = self.run_from(Spot { machine, position });
        self.exchange((machine, run), (spot.machine, spot.position..spot.position))
    }

    /// Two batches, or two short runs of them, change places.
    pub(super) fn swap_runs(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let (job, batch) = (self.member(id), self.state.batch(id));
        let own = Spot { machine: batch.machine, position: batch.position };
        let other = self.spot_for(job, batch.allowed)?;
        let runs = (self.run_from(own), self.run_from(other));
        self.exchange((own.machine, runs.0), (other.machine, runs.1))
    }

    /// Two machines exchange all that they do from about one time, to the end or to another time.
    pub(super) fn cross(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let batch = self.state.batch(id);
        let (machine, first, time) =
            (batch.machine, batch.position, self.state.slot(batch).before.free);
        let other = self.any_machine(batch.allowed & !(1 << machine))?;
        let other_first = self.spot_at(other, time).position;
        let mut ends = [machine, other].map(|machine| self.state.sequences[machine].slots.len());
        let last = first + self.random.below(MOST_CROSSED);
        if last + 1 < ends[0] {
            let time = self.state.sequences[machine].slots[last].after.free;
            ends = [last + 1, self.spot_at(other, time).position.max(other_first)];
        }
        self.exchange((machine, first..ends[0]), (other, other_first..ends[1]))
    }

    pub(super) fn exchange(
        &mut self,
        one: (usize, Range<usize>),
        other: (usize, Range<usize>),
    ) -> Option<()> {
        let overlap = one.1.start < other.1.end && other.1.start < one.1.end;
        let touch = one.1.start <= other.1.end && other.1.start <= one.1.end;
        if one.0 == other.0 && (overlap || (touch && other.1.is_empty())) {
            return None;
        }
        for (to, from) in [(&one, &other), (&other, &one)] {
            self.state.splice(to.0, to.1.clone());
            self.state.add_from(from.0, from.1.clone());
        }
        self.state.steps += 2 * (one.1.len() + other.1.len()) as u64;
        Some(())
    }

    /// Mostly one batch; else two or three, or the rest of a family's campaign.
    fn run_from(&mut self, spot: Spot) -> Range<usize> {
        let kind = self.random.below(8);
        let slots = &self.state.sequences[spot.machine].slots[spot.position..];
        let count = match kind {
            0 => slots.iter().take_while(|slot| slot.after.family == slots[0].after.family).count(),
            1 => 3,
            2 | 3 => 2,
            _ => 1,
        };
        spot.position..spot.position + count.min(slots.len())
    }
}

const MOST_CROSSED: usize = 32;
