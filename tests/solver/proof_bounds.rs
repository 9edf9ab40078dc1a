//! Each bound against the oracle, for every number of jobs placed.

use kilnplan::solver::bound::{Ascent, Goal, Paths, Relaxed, Squeeze, Tolls, quick};

use crate::proof_cases::{CASES, Case, close, run};

/// No bound may be above the optimum, and so that a bound of 0 fails too, at least `share` of the
/// positive optima must be met to within a tenth.
fn holds(share: f64, bound: impl Fn(&Case, &Relaxed, usize, f64) -> f64) {
    let (mut positive, mut near) = (0.0, 0.0);
    for case in CASES.iter() {
        let relaxed = Relaxed::new(&case.problem);
        for (placed, &least) in case.oracle.least_values.iter().enumerate().rev().take(3) {
            let bound = bound(case, &relaxed, placed, least);
            assert!(
                bound <= least * (1.0 + 1e-12),
                "seed {}, {placed} placed: {bound} > {least}",
                case.seed
            );
            positive += f64::from(least > 0.0);
            near += f64::from(least > 0.0 && bound >= 0.9 * least);
        }
    }
    assert!(near >= share * positive, "only {near} of {positive} bounds are near");
}

fn value_goal(relaxed: &Relaxed, placed: usize) -> Goal {
    Goal::least_value(relaxed, *relaxed.problem.objective(), placed)
}

/// Up to a few times the length of a plan, and often much less.
fn any_horizon(relaxed: &Relaxed, seed: u64) -> f64 {
    let ends = relaxed.items.iter().map(|item| item.earliest_end);
    ends.fold(0.0, f64::max) * [0.0, 0.7, 1.5, 4.0, 4.0][seed as usize % 5]
}

/// The paths after some climbing, on a grid that may be far too coarse or short, and their bound.
pub fn climbed<'a>(
    relaxed: &'a Relaxed,
    goal: &Goal,
    seed: u64,
    ceiling: f64,
) -> Option<(Paths<'a>, f64)> {
    let cells = [3, 9, 40][seed as usize % 3];
    let mut paths = Paths::new(relaxed, goal, any_horizon(relaxed, seed), cells, usize::MAX)?;
    let floors: Vec<f64> = relaxed.items.iter().map(|item| goal.floor(item)).collect();
    let mut ascent = Ascent::new(floors.clone(), &vec![ceiling.max(0.1); floors.len()]);
    for _ in 0..25 {
        let (value, slope, _) = paths.evaluate(&ascent.point);
        ascent.visit(value, &slope, ceiling);
        if ascent.stalled {
            break;
        }
    }
    let bound = paths.evaluate(&ascent.best_point).0;
    Some((paths, goal.round_up(bound)))
}

#[test]
fn the_quick_bound_holds() {
    holds(0.4, |case, relaxed, placed, _| quick(relaxed, placed, &run(&case.problem)));
}

#[test]
fn the_bound_from_tolls_holds() {
    holds(0.08, |case, relaxed, placed, least| {
        let (goal, horizon) = (value_goal(relaxed, placed), any_horizon(relaxed, case.seed));
        let Some(mut tolls) = Tolls::new(relaxed, &goal, horizon, least) else {
            return 0.0;
        };
        for _ in 0..40 {
            if !tolls.ascent.stalled {
                tolls.climb(least);
            }
        }
        goal.round_up(tolls.settle().0)
    });
}

#[test]
fn the_bound_from_paths_holds_on_any_grid() {
    holds(0.3, |case, relaxed, placed, least| {
        climbed(relaxed, &value_goal(relaxed, placed), case.seed, least).map_or(0.0, |best| best.1)
    });
}

#[test]
fn the_squeezed_makespan_holds() {
    let mut met = 0;
    for case in CASES.iter().step_by(4) {
        let relaxed = Relaxed::new(&case.problem);
        let (placed, least) = (case.oracle.optimum().0, case.oracle.least_makespan);
        let mut squeeze =
            Squeeze::new(&relaxed, relaxed.spare(placed), 0.9 * least, 1.1 * least, 1 << 16);
        while !squeeze.finished {
            squeeze.climb();
        }
        assert!(
            squeeze.bound <= least * (1.0 + 1e-12),
            "seed {}: {} > {least}",
            case.seed,
            squeeze.bound
        );
        met += usize::from(squeeze.bound > 0.95 * least);
    }
    assert!(met >= CASES.len() / 16, "only {met} bounds are near");
}

#[test]
fn paths_never_rule_out_a_number_of_jobs_that_can_be_placed() {
    let mut proofs = 0;
    for case in CASES.iter() {
        let relaxed = Relaxed::new(&case.problem);
        let left_out = relaxed.spare(case.oracle.optimum().0) as f64;
        let goal = Goal::fewest_left_out(&relaxed, 0);
        let bound = climbed(&relaxed, &goal, case.seed, 1.0).map_or(0.0, |best| best.1);
        assert!(bound <= left_out, "seed {}: {bound} > {left_out}", case.seed);
        proofs += usize::from(left_out > 0.0 && close(bound, left_out));
    }
    assert!(proofs > 0);
}
