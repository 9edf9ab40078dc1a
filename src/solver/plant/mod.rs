//! Plants: capacities, families, time windows, setups and any mix of objective terms.

use super::outcome::Outcome;
use super::run::Run;
use crate::model::Problem;

pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    super::core::solve(problem, run)
}
