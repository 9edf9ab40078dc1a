//! Shares work between two proofs: that no plan places more jobs, and that none is cheaper.

use super::criterion::Criterion;
use super::proof::{Proof, STEPS_PER_WORK};
use super::{Incumbent, Relaxation};
use crate::solver::run::Run;

/// One proof goes on for about this long before the other has its turn.
const TURN: u64 = 2_000 * STEPS_PER_WORK;

pub struct Prover<'a> {
    relaxation: &'a Relaxation<'a>,
    /// With the incumbent that it last saw.
    value: Option<(Incumbent, Proof<'a>)>,
    count: Option<Proof<'a>>,
    /// The steps spent on the count less those spent on the value.
    lead: i64,
    bound: f64,
    /// No plan leaves out fewer jobs.
    left_out: usize,
}

#[derive(Clone, Debug)]
pub struct ProverTurn {
    /// For every plan that places as many jobs as the incumbent.
    pub bound: f64,
    /// No plan places more of the problem's jobs.
    pub most_placed: usize,
    pub work: u64,
    /// More work will not help, for any incumbent that this one covers.
    pub finished: bool,
}

impl<'a> Prover<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>) -> Self {
        Self { relaxation, value: None, count: None, lead: 0, bound: 0.0, left_out: 0 }
    }

    /// Goes on for about `work` units.
    pub fn advance(&mut self, incumbent: Incumbent, work: u64, run: &Run) -> ProverTurn {
        let (relaxation, placed) = (self.relaxation, self.relaxation.free_jobs(incumbent.placed));
        let (spare, upper_bound) =
            (relaxation.spare(placed), incumbent.value - relaxation.constant);
        self.prepare(incumbent, run);
        let (mut steps, mut finished) = (0, false);
        while steps / STEPS_PER_WORK < work && run.interruption(0).is_none() {
            let turn = TURN.min(work.saturating_mul(STEPS_PER_WORK) - steps);
            self.count.take_if(|count| count.is_finished() || self.left_out >= spare);
            let value = self.value.as_mut().map(|(_, proof)| proof).filter(|p| !p.is_finished());
            let taken = match (&mut self.count, value) {
                (Some(count), value) if value.is_none() || self.lead <= 0 => {
                    let taken = count.advance(spare as f64, turn, run);
                    // Its bound is for plans that place more jobs, of which there may be none.
                    self.left_out = (count.bound.round() as usize).min(spare);

                    self.lead += taken as i64;
                    taken
                }
                (_, Some(value)) => {
                    let taken = value.advance(upper_bound, turn, run);
                    self.bound = self.bound.max(value.bound);

                    self.lead -= taken as i64;
                    taken
                }
                (_, None) => {
                    finished = true;
                    break;
                }
            };
            steps += taken;
        }
        ProverTurn {
            bound: relaxation.constant + self.bound,
            most_placed: relaxation.pinned_jobs + relaxation.jobs.len() - self.left_out,
            work: steps.div_ceil(STEPS_PER_WORK),
            finished,
        }
    }

    fn prepare(&mut self, incumbent: Incumbent, run: &Run) {
        if let Some((last, _)) = self.value.as_mut().filter(|own| own.0.covers(incumbent)) {
            *last = incumbent;
            return;
        }
        let placed = self.relaxation.free_jobs(incumbent.placed);
        // What was proven for more jobs says nothing of fewer.
        if self.value.as_ref().is_some_and(|(last, _)| last.placed > incumbent.placed) {
            *self = Self::new(self.relaxation);
        }
        let (relaxation, spare) = (self.relaxation, self.relaxation.spare(placed));
        let bytes = run.memory_budget / 8 * if spare > self.left_out { 3 } else { 6 };
        if self.value.take().is_none() && spare > 0 {
            self.count = Some(Proof::new(
                relaxation,
                Criterion::fewest_left_out(relaxation, placed + 1),
                bytes,
            ));
        }
        let criterion = Criterion::least_value(relaxation, relaxation.factors, placed);
        self.value = Some((incumbent, Proof::new(relaxation, criterion, bytes)));
    }
}
