//! Shares work between two proofs: that no plan places more jobs, and that none is cheaper.

use super::goal::Goal;
use super::proof::{Proof, STEPS_PER_WORK};
use super::{Incumbent, Relaxed};
use crate::solver::outcome::PlannedBatch;
use crate::solver::run::Run;

/// One proof goes on for about this long before the other has its turn.
const TURN: u64 = 2_000 * STEPS_PER_WORK;

pub struct Prover<'a> {
    relaxed: &'a Relaxed<'a>,
    /// With the number of jobs placed that it is for.
    value: Option<(usize, Proof<'a>)>,
    count: Option<Proof<'a>>,
    /// The steps spent on the count less those spent on the value.
    lead: i64,
    bound: f64,
    /// No plan leaves out fewer items.
    left_out: usize,
}

#[derive(Clone, Debug)]
pub struct Advance {
    /// A plan that beats the incumbent.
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
        Self { relaxed, value: None, count: None, lead: 0, bound: 0.0, left_out: 0 }
    }

    /// Goes on for about `work` units. The incumbent must be no worse than the last one.
    pub fn advance(&mut self, incumbent: Incumbent, work: u64, run: &Run) -> Advance {
        let (relaxed, spare) = (self.relaxed, self.relaxed.spare(incumbent.placed));
        self.prepare(incumbent.placed, run);
        let (mut plan, mut steps, mut finished) = (None, 0, false);
        while plan.is_none() && steps / STEPS_PER_WORK < work && run.interruption(0).is_none() {
            let turn = TURN.min(work.saturating_mul(STEPS_PER_WORK) - steps);
            self.count.take_if(|count| count.is_finished() || self.left_out >= spare);
            let value = self.value.as_mut().map(|(_, proof)| proof).filter(|p| !p.is_finished());
            let taken = match (&mut self.count, value) {
                (Some(count), value) if value.is_none() || self.lead <= 0 => {
                    let taken = count.advance(spare as f64, turn, run);
                    self.left_out = (count.bound.round() as usize).min(spare);
                    plan = count.plan.take();
                    self.lead += taken as i64;
                    taken
                }
                (_, Some(value)) => {
                    let taken = value.advance(incumbent.value, turn, run);
                    self.bound = self.bound.max(value.bound);
                    plan = value.plan.take();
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
        let jobs = |plan: &Vec<PlannedBatch>| plan.iter().map(|batch| batch.jobs.len()).sum();
        let places_most =
            self.left_out >= relaxed.spare(plan.as_ref().map_or(incumbent.placed, jobs));
        Advance {
            plan,
            bound: self.bound,
            places_most,
            work: steps.div_ceil(STEPS_PER_WORK),
            finished,
        }
    }

    fn prepare(&mut self, placed: usize, run: &Run) {
        if self.value.as_ref().is_some_and(|(last, _)| *last == placed) {
            return;
        }
        let (relaxed, spare) = (self.relaxed, self.relaxed.spare(placed));
        let bytes = run.memory_budget / 8 * if spare > self.left_out { 3 } else { 6 };
        if self.value.take().is_none() && spare > 0 {
            self.count =
                Some(Proof::new(relaxed, Goal::fewest_left_out(relaxed, placed + 1), bytes));
        }
        let goal = Goal::least_value(relaxed, *relaxed.problem.objective(), placed);
        self.value = Some((placed, Proof::new(relaxed, goal, bytes)));
    }
}
