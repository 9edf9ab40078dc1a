//! Two proofs in turn: that no plan places more jobs, and that none is cheaper.

use super::{AssignmentRelaxation, Goal, Incumbent, Proof, Relaxation, STEPS_PER_WORK, Scope};
use crate::model::TOLERANCE;
use crate::solver::run::Run;

/// A bound on a number of jobs is rounded up once it is this far above a whole number.
const MARGIN: f64 = 1e-4;

pub struct Prover<'a> {
    relaxation: &'a Relaxation<'a>,
    /// With the incumbent that it last saw.
    value: Option<(Incumbent, Proof)>,
    /// Begun once a plan leaves jobs out. It is `Some(None)` if the instance is too large for it.
    count: Option<Option<AssignmentRelaxation>>,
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
        Self { relaxation, value: None, count: None }
    }

    /// Goes on for about `work` units.
    pub fn advance(&mut self, incumbent: Incumbent, work: u64, run: &Run) -> ProverTurn {
        let (relaxation, spare) = (self.relaxation, self.relaxation.spare(incumbent.placed));
        let known = self.value.take().filter(|(last, _)| last.covers(incumbent));
        let (upper_bound, mut steps, mut finished) =
            (incumbent.value - relaxation.constant, 0, false);
        let mut proof =
            known.map_or_else(|| Proof::new(relaxation, spare, run, &mut steps), |it| it.1);
        while !finished && steps / STEPS_PER_WORK < work && run.interruption(0).is_none() {
            steps += 200;
            let is_open = self.left_out() < spare;
            match &mut self.count {
                None if is_open => {
                    let scope = Scope { spare: 0, ..Scope::new(relaxation, spare, run) };
                    let new =
                        AssignmentRelaxation::new(relaxation, scope, Goal::LeftOut, 0.0, None);
                    self.count = Some(new);
                }
                Some(Some(count)) if is_open && !count.finished => {
                    count.climb(relaxation, spare as f64, &mut steps)
                }
                _ if proof.parts.total(relaxation) >= upper_bound * (1.0 - TOLERANCE / 10.0) => {
                    finished = true
                }
                _ => finished = !proof.advance(relaxation, upper_bound, &mut steps),
            }
        }
        let bound = relaxation.constant + proof.parts.total(relaxation);
        self.value = Some((incumbent, proof));
        let most_placed = relaxation.pinned_jobs + relaxation.jobs.len() - self.left_out();
        ProverTurn { bound, most_placed, work: steps.div_ceil(STEPS_PER_WORK), finished }
    }

    /// No plan leaves out fewer of the relaxation's jobs.
    fn left_out(&self) -> usize {
        self.count.iter().flatten().map(|count| (count.bound - MARGIN).ceil() as usize).sum()
    }
}
