//! Lets several chains work on one large plan: each has a window of time, and the windows are then
//! put together. Between turns, the first chain has the whole plan.

use super::chain::Chain;
use super::construct::{Effort, adopt};
use super::random::Random;
use super::state::{Side, State};
use super::work::Work;
use crate::solver::plant::model::PlannedBatch;

/// The borders move by up to this share of a window, so that no two batches are kept apart for long.
const DRIFT: f64 = 0.4;
/// Windows that each went uphill add up to a little more than either.
const TOLERANCE: f64 = 0.01;

pub fn divide(chains: &mut [Chain], random: &mut Random) {
    let plan = chains[0].state().clone();
    let mut starts: Vec<f64> = plan.free_batches().map(|id| plan.times(id).start).collect();
    starts.sort_unstable_by(f64::total_cmp);
    let (count, drift, mut from) = (chains.len(), DRIFT * (2.0 * random.fraction() - 1.0), 0.0);
    for (chain, number) in chains.iter_mut().zip(1..) {
        let border = (number as f64 + drift) * starts.len() as f64 / count as f64;
        let until = starts
            .get(border as usize)
            .filter(|_| number < count)
            .copied()
            .unwrap_or(f64::INFINITY);
        let mut state = plan.clone();
        state.confine(from..until);
        chain.go_on_from(state);
        from = until;
    }
}

/// If the windows do not go together, the best chain's plan is taken.
pub fn merge(chains: &mut [Chain]) -> Work {
    let order = |state: &State| (state.totals.rank, state.value());
    let best = chains
        .iter()
        .map(Chain::state)
        .reduce(|best, state| if order(state) < order(best) { state } else { best });
    let Some(best) = best.filter(|_| chains.len() > 1) else { return Work::default() };
    let given: Vec<PlannedBatch> =
        chains.iter().map(Chain::state).flat_map(batches_within).collect();
    let merged = adopt(best.plant, best.estimates, &given, &|| Effort::Hasty);
    let (work, most) = (merged.work, best.value() + TOLERANCE * best.value().abs());
    let plan = if order(&merged) <= (best.totals.rank, most) { merged } else { best.clone() };
    chains[0].go_on_from(plan);
    work
}

fn batches_within(state: &State) -> impl Iterator<Item = PlannedBatch> {
    let within = state.free_batches().filter(|&id| state.batch(id).side == Side::Within);
    within.map(|id| state.planned(id))
}
