//! Proposals that move runs of batches.

use std::ops::Range;

use super::Mover;
use super::pick::Spot;
use crate::model::Changeover;

/// The longest run is two to this power.
const SCALES: usize = 5;

/// A machine and some of its positions.
type Run = (usize, Range<usize>);

impl Mover<'_> {
    /// A batch, or some in a row, go to another place.
    pub(super) fn move_run(&mut self) -> Option<()> {
        let (from, to) = self.two_spots()?;
        let run = self.run_from(from);
        self.exchange(run, (to.machine, to.position..to.position))
    }

    /// A long run goes anywhere. Each of the three cuts tends to fall where there is a setup already.
    pub(super) fn move_campaign(&mut self) -> Option<()> {
        let (job, id) = self.any_job()?;
        let (machine, position) =
            (self.state.batch(id).machine(), self.state.batch(id).position as usize);
        let length = 1 + self.random.below(1 << SCALES);
        let first = self.cut_near(machine, position);
        let end = self.cut_near(machine, first + length);
        let other = if self.random.one_in(2) { machine } else { self.any_machine(job)? };
        let count = self.state.sequences[other].len();
        let near = self.spot_at(other, self.state.times(id).start).position;
        let span = near.saturating_sub(2 << SCALES)..(near + (3 << SCALES)).min(count + 1);
        let target = span.start + self.random.below(span.len());
        let target = self.cut_near(other, target);
        (first < end).then_some(())?;
        self.exchange((machine, first..end), (other, target..target))
    }

    /// The position, or half of the time the last one up to it that has a change of family with a setup.
    fn cut_near(&mut self, machine: usize, position: usize) -> usize {
        let (state, sequence) = (&self.state, &self.state.sequences[machine]);
        let changes = |&at: &usize| {
            let [from, to] = [at - 1, at].map(|at| state.batch(sequence[at]).family());
            from != to && state.plant.setups.on(machine, from, to) != Changeover::default()
        };
        if position >= sequence.len() || self.random.one_in(2) {
            return position.min(sequence.len());
        }
        let first = position.saturating_sub(1 << SCALES);
        (first + 1..=position).rev().find(changes).unwrap_or(first)
    }

    /// Two batches, or two runs of them, change places.
    pub(super) fn swap_runs(&mut self) -> Option<()> {
        let (one, other) = self.two_spots()?;
        let runs = (self.run_from(one), self.run_from(other));
        self.exchange(runs.0, runs.1)
    }

    /// Two machines exchange all that they do from about one time, to the end or to another time.
    pub(super) fn cross(&mut self) -> Option<()> {
        let (job, id) = self.any_job()?;
        let (machine, first) =
            (self.state.batch(id).machine(), self.state.batch(id).position as usize);
        let other = self.any_machine(job).filter(|&other| other != machine)?;
        let free = self.state.after(machine, self.state.times(id).previous).0;
        let other_first = self.spot_at(other, free).position;
        let mut ends = [machine, other].map(|machine| self.state.sequences[machine].len());
        let last = first + self.random.below(1 << SCALES);
        if last + 1 < ends[0] {
            let time = self.state.times(self.state.sequences[machine][last]).end;
            ends = [last + 1, self.spot_at(other, time).position.max(other_first)];
        }
        (ends[1] - other_first <= 2 << SCALES).then_some(())?;
        self.exchange((machine, first..ends[0]), (other, other_first..ends[1]))
    }

    #[inline]
    pub(super) fn exchange(&mut self, one: Run, other: Run) -> Option<()> {
        let overlap = one.1.start < other.1.end && other.1.start < one.1.end;
        let touch = one.1.start <= other.1.end && other.1.start <= one.1.end;
        if one.0 == other.0 && (overlap || (touch && other.1.is_empty())) {
            return None;
        }
        for (to, from) in [(&one, &other), (&other, &one)] {
            let batches = &self.state.sequences[from.0][from.1.clone()];
            batches.iter().all(|&id| !self.state.is_pin(id)).then_some(())?;
            self.proposal.splice(to.0, to.1.clone(), batches, true);
        }
        Some(())
    }

    /// Where a batch is, and where it might go.
    #[inline]
    fn two_spots(&mut self) -> Option<(Spot, Spot)> {
        let id = self.any_batch()?;
        let (job, batch) = (self.member(id)?, self.state.batch(id));
        let from = Spot { machine: batch.machine(), position: batch.position as usize };
        Some((from, self.spot_for(job, id)?))
    }

    /// Mostly one batch; else a few, the rest of a family's campaign, or many.
    #[inline]
    fn run_from(&mut self, Spot { machine, position }: Spot) -> Run {
        let (kind, scale) = (self.random.below(8), 2 << self.random.below(SCALES));
        let rest = &self.state.sequences[machine][position..];
        let family = |id: u32| self.state.batch(id).family();
        let count = match kind {
            0 => rest
                .iter()
                .take(1 << SCALES)
                .take_while(|&&id| family(id) == family(rest[0]))
                .count(),
            1 => 2,
            2 => 1 + self.random.below(scale),
            3 => 1 + self.random.below(3),
            _ => 1,
        };
        (machine, position..position + count.min(rest.len()))
    }
}
