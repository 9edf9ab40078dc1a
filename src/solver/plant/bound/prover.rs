//! Shares work among the bounds that improve with it and the exact search.

use super::{Incumbent, Relaxed};
use crate::solver::outcome::PlannedBatch;
use crate::solver::plant::exact::Exact;
use crate::solver::run::Run;

pub struct Prover<'a> {
    relaxed: &'a Relaxed<'a>,
    exact: Option<Exact<'a>>,
    begun: bool,
}

#[derive(Clone, Debug)]
pub struct Advance {
    /// An optimal plan, if one was found and the incumbent is not one.
    pub plan: Option<Vec<PlannedBatch>>,
    /// For every plan that places as many jobs as `plan`, or else as the incumbent.
    pub bound: f64,
    /// No plan places more jobs than that.
    pub places_most: bool,
    pub work: u64,
    /// More work will not help, unless a later incumbent places more jobs.
    pub finished: bool,
}

impl<'a> Prover<'a> {
    pub fn new(relaxed: &'a Relaxed<'a>) -> Self {
        Self { relaxed, exact: None, begun: false }
    }

    /// Goes on for about `work` units. The incumbent must be no worse than the last one.
    pub fn advance(&mut self, incumbent: Incumbent, work: u64, run: &Run) -> Advance {
        if !std::mem::replace(&mut self.begun, true) {
            self.exact = Exact::new(self.relaxed, run);
        }
        let places_most = self.relaxed.spare(incumbent.placed) == 0;
        match &mut self.exact {
            Some(exact) => exact.advance(incumbent, work, run),
            None => Advance { plan: None, bound: 0.0, places_most, work: 0, finished: true },
        }
    }
}
