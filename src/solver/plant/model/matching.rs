//! Matches the units of two steps first in, first out, where pins make a lag bend.
//!
//! After a pinned part the limit on waiting may be overrun, and between two pins nothing binds.

use super::{Lag, Plant, within};
use crate::model::{TOLERANCE, at_most};

/// When a share of a job runs.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: f64,
    pub end: f64,
    pub share: f64,
    pub is_pinned: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Matching {
    /// The most by which units wait too long after a pin.
    pub overrun: f64,
    /// All other units keep the lag.
    pub is_legal: bool,
}

impl Plant<'_> {
    pub fn free_span(&self, job: u32, quantity: f64, start: f64, end: f64) -> Span {
        let share = quantity / self.details[job as usize].source.quantity;
        Span { start, end, share, is_pinned: false }
    }

    /// The lags that may be overrun, each with its later step.
    pub fn soft_lags(&self) -> impl Iterator<Item = (u32, &Lag)> {
        let jobs = 0..if self.pins.is_empty() { 0 } else { self.details.len() as u32 };
        let all =
            jobs.flat_map(|job| self.routes.predecessors(job).iter().map(move |it| (job, it)));
        all.filter(|(_, lag)| self.is_soft(lag))
    }

    /// Whether a lag from a predecessor may be overrun.
    pub fn is_soft(&self, lag: &Lag) -> bool {
        lag.has_max() && !self.details[lag.job as usize].pinned.is_empty()
    }

    /// Matches a job to a predecessor, given the free parts of each.
    ///
    /// A free part of the predecessor can only pass its pins on to later starts. So with none of
    /// those, and with starts that are lower bounds, the overrun is a lower bound too.
    pub fn matching(
        &self,
        (job, lag): (u32, &Lag),
        earlier: impl IntoIterator<Item = Span>,
        later: impl IntoIterator<Item = Span>,
    ) -> Matching {
        let pinned = |job: u32| self.details[job as usize].pinned.iter().copied();
        let mut earlier: Vec<Span> = pinned(lag.job).chain(earlier).collect();
        let mut later: Vec<Span> = pinned(job).chain(later).collect();
        // The sorts are stable, so at one moment pins come first.
        earlier.sort_by(|a, b| (a.end + 0.0).total_cmp(&(b.end + 0.0)));
        later.sort_by(|a, b| (a.start + 0.0).total_cmp(&(b.start + 0.0)));
        for spans in [&mut earlier, &mut later] {
            (1..spans.len()).for_each(|next| spans[next].share += spans[next - 1].share);
        }
        let mut matching = Matching { overrun: 0.0, is_legal: true };
        let (mut ends, mut starts, mut matched) = (&earlier[..], &later[..], 0.0);
        while let Some((first, second)) = ends.first().zip(starts.first()) {
            let upto = first.share.min(second.share);
            if upto - matched > TOLERANCE {
                matching.add(lag, first, second);
            }
            matched = upto;
            let done = if second.share <= first.share { &mut starts } else { &mut ends };
            *done = &done[1..];
        }
        matching
    }
}

impl Matching {
    fn add(&mut self, lag: &Lag, first: &Span, second: &Span) {
        let (start, limit) = (second.start, first.end + lag.max);
        self.is_legal &= (first.is_pinned && second.is_pinned)
            || (within(first.end + lag.min, start) && (first.is_pinned || within(start, limit)));
        if first.is_pinned && !at_most(start, limit) {
            // Added to the limit, it must reach the start whatever the rounding.
            let time = start - limit;
            self.overrun =
                self.overrun.max(if limit + time < start { time.next_up() } else { time });
        }
    }
}
