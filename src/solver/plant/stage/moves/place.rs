//! Moves into and out of the list of unscheduled jobs.

use super::Mover;
use crate::solver::plant::stage::state::UNSCHEDULED;

impl Mover<'_> {
    /// An unscheduled job joins or opens a batch. Another job may have to make room for it.
    pub(super) fn place(&mut self) -> Option<()> {
        let index = self.random.below(self.state.unscheduled.len());
        let job = *self.state.unscheduled.get(index)?;
        let spot = self.spot_for(job, self.state.subproblem.allowed[job as usize])?;
        let (back, count) = (self.random.below(3), self.state.sequences[spot.machine].slots.len());
        let nearby = (count > 0).then(|| {
            self.state.sequences[spot.machine].slots
                [spot.position.saturating_sub(back).min(count - 1)]
            .batch
        });
        if self.random.one_in(2) {
            self.open(job, spot);
            if let Some(nearby) = nearby.filter(|_| self.random.one_in(2)) {
                let other = self.member(nearby);
                self.make_room(other);
            }
            return Some(());
        }
        let family = self.job(job).family;
        let target = match nearby.filter(|&id| self.state.batch(id).load.family == family) {
            Some(nearby) => nearby,
            None => self.neighbour(job)?.1,
        };
        self.state.transfer(job, target);
        let batch = self.state.batch(target);
        if !self.fits(job, &batch.load, batch.machine) || self.random.one_in(4) {
            let other = self.member(target);
            self.make_room(other);
        }
        Some(())
    }

    /// A job leaves the plan, so that others can pass where deadlines leave no slack.
    pub(super) fn unschedule(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let job = self.member(id);
        self.state.transfer(job, UNSCHEDULED);
        Some(())
    }

    fn make_room(&mut self, job: u32) {
        let host = self.neighbour(job).map(|neighbour| neighbour.1).filter(|&host| {
            let batch = self.state.batch(host);
            self.fits(job, &batch.load, batch.machine)
        });
        let to = host.filter(|_| self.random.one_in(2)).unwrap_or(UNSCHEDULED);
        self.state.transfer(job, to);
    }
}
