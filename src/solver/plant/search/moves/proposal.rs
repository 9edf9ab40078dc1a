//! A change that is not made yet: jobs that go to other batches, and batches that go to other places.

use std::ops::Range;

use super::pick::Spot;
use super::{Mover, Scope};

/// In place of a batch: the one that the proposal opens.
pub const NEW: u32 = u32::MAX - 1;
/// A move takes along the steps of at most so many batches that it merely shifts.
const MOST_SHIFTED: usize = 6;

#[derive(Default)]
pub struct Proposal {
    pub transfers: Vec<Transfer>,
    /// The batches that lose or gain a job.
    pub touched: Vec<u32>,
    pub splices: Vec<Splice>,
    /// The batches that the splices put in.
    pub added: Vec<u32>,
    pub new_family: u32,
    /// Filled in by the estimate: the batches that it has timed, with their starts.
    pub starts: Vec<(u32, f64)>,
}

/// All that a job has in one batch goes to another.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub job: u32,
    pub quantity: f64,
    pub from: u32,
    pub to: u32,
}

/// Positions of a machine, and what takes their place.
#[derive(Clone, Debug)]
pub struct Splice {
    pub machine: usize,
    pub removed: Range<usize>,
    pub added: Range<usize>,
    /// If not, it is one batch that stays where it is, with other jobs.
    pub moves: bool,
}

impl Proposal {
    #[inline]
    pub fn clear(&mut self) {
        self.transfers.clear();
        self.touched.clear();
        self.splices.clear();
        self.added.clear();
        self.starts.clear();
    }

    /// No two splices may overlap, and each batch that one removes must be added by one.
    #[inline]
    pub fn splice(&mut self, machine: usize, removed: Range<usize>, added: &[u32], moves: bool) {
        let first = self.added.len();
        self.added.extend_from_slice(added);
        self.splices.push(Splice { machine, removed, added: first..self.added.len(), moves });
    }

    #[inline]
    pub fn open(&mut self, spot: Spot, family: u32) {
        self.new_family = family;
        self.splice(spot.machine, spot.position..spot.position, &[NEW], true);
    }

    /// A job's first transfer out of a batch is the one that counts.
    #[inline]
    pub fn transfer(&mut self, (job, quantity): (u32, f64), from: u32, to: u32) {
        if from != to && !self.leaves(job, from) {
            self.transfers.push(Transfer { job, quantity, from, to });
            for id in [from, to] {
                if !self.touched.contains(&id) {
                    self.touched.push(id);
                }
            }
        }
    }

    #[inline]
    pub fn leaves(&self, job: u32, from: u32) -> bool {
        self.transfers.iter().any(|transfer| transfer.job == job && transfer.from == from)
    }
}

impl Mover<'_> {
    /// Makes the edits of a proposal that has its estimate.
    pub(super) fn apply_proposal(&mut self) -> Option<()> {
        let proposal = std::mem::take(&mut self.proposal);
        let new = self.apply_splices(&proposal);
        let real = |id: u32| if id == NEW { new } else { id };
        self.jobs.clear();
        for transfer in &proposal.transfers {
            // Marking first keeps a job's parts from going twice.
            let parts = self.state.parts[transfer.job as usize].iter().zip(0..);
            self.jobs.extend(parts.filter(|part| part.0.batch == transfer.from).map(|part| part.1));
            self.jobs.push(u32::MAX);
        }
        for (transfer, parts) in
            proposal.transfers.iter().zip(self.jobs.split(|&at| at == u32::MAX))
        {
            parts
                .iter()
                .for_each(|&at| self.state.shift(transfer.job, at as usize, real(transfer.to)));
        }
        proposal.touched.iter().for_each(|&id| self.state.summarise(real(id)));
        let mut shifted = 0;
        for &(id, start) in &proposal.starts {
            let is_shifted =
                start != self.state.times(real(id)).start && self.state.is_free(real(id));
            if is_shifted
                && self.state.estimates.is_coupled
                && (self.scope == Scope::Nothing || shifted < MOST_SHIFTED)
            {
                self.state.expect(real(id), start);
                shifted += 1;
            }
        }
        if self.scope != Scope::Nothing {
            let timed = proposal.starts.iter().take(proposal.added.len() + MOST_SHIFTED);
            timed.for_each(|&(id, _)| self.take_along_batch(real(id)));
        }
        proposal.transfers.iter().for_each(|transfer| self.state.merge(transfer.job));
        self.proposal = proposal;
        Some(())
    }

    /// Returns the batch that is opened, if one is.
    fn apply_splices(&mut self, proposal: &Proposal) -> u32 {
        let splices = || proposal.splices.iter().filter(|splice| splice.moves);
        for splice in splices().rev() {
            for position in splice.removed.clone().rev() {
                self.state.lift(self.state.sequences[splice.machine][position]);
            }
        }
        let (mut new, mut last_machine, mut growth) = (NEW, usize::MAX, 0);
        for splice in splices() {
            let machine = splice.machine;
            growth =
                if std::mem::replace(&mut last_machine, machine) == machine { growth } else { 0 };
            let first = splice.removed.start.saturating_add_signed(growth);
            for (&id, position) in proposal.added[splice.added.clone()].iter().zip(first..) {
                let timed = proposal.starts.iter().find(|entry| entry.0 == id);
                let start = timed.map_or(0.0, |entry| entry.1);
                match id {
                    NEW => new = self.state.open(machine, position, proposal.new_family, start),
                    _ => self.state.set_down(id, machine, position, start),
                }
                self.after_setting_down(if id == NEW { new } else { id });
            }
            growth += splice.added.len() as isize - splice.removed.len() as isize;
        }
        new
    }
}
