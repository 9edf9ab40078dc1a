//! Each bound alone against exhaustive search, under old and new rules, for several numbers of jobs.

use std::path::Path;
use std::sync::LazyLock;

use kilnplan::formats::{json, proto};
use kilnplan::model::Problem;
use kilnplan::solver::bound::{
    AssignmentRelaxation, CapacityRelaxation, Criterion, DestructiveBound, Incumbent,
    LateJobRelaxation, Prover, RAlgorithm, Relaxation, RouteRelaxation, batches, earliest, fluid,
    makespan, quick, uncapacitated,
};

use crate::proof_cases::{CASES, close, run};
use crate::shop;

/// A problem, with some numbers of jobs and the least value of the plans that place at least so
/// many. The first is the most that a plan places.
struct Known {
    name: String,
    problem: Problem,
    least_values: Vec<(usize, f64)>,
}

static KNOWN: LazyLock<Vec<Known>> = LazyLock::new(|| {
    let plants = CASES.iter().map(|case| Known {
        name: format!("seed {}", case.seed),
        problem: case.problem.clone(),
        least_values: fullest(case.oracle.least_values.clone()),
    });
    let shops = shop::seeded(12).map(|(name, instance, problem)| {
        let exactly = shop::oracle::least_values(&instance);
        let at_least =
            (0..exactly.len()).filter_map(|k| exactly[k..].iter().copied().reduce(f64::min));
        Known {
            name,
            problem,
            least_values: fullest(at_least.filter(|least| least.is_finite()).collect()),
        }
    });
    plants.chain(shops).chain(published()).collect()
});

fn fullest(least_values: Vec<f64>) -> Vec<(usize, f64)> {
    least_values.into_iter().enumerate().rev().take(3).collect()
}

/// The cases of the benchmark, whose optima CP-SAT has proven.
fn published() -> impl Iterator<Item = Known> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/solvers/rules");
    let rows = csv::Reader::from_path(folder.join("expected.csv")).unwrap().into_deserialize();
    rows.map(move |row| {
        let (name, placed, best): (String, usize, f64) = row.unwrap();
        let text = std::fs::read(folder.join(&name).with_extension("json")).unwrap();
        let problem = proto::problem(json::read(&text).unwrap()).unwrap();
        Known { name, problem, least_values: vec![(placed, best)] }
    })
}

/// What a bound is asked. Values are without the relaxation's constant.
struct Question<'a> {
    problem: &'a Problem,
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    /// Of the problem's jobs, and of the relaxation's.
    placed: usize,
    free: usize,
    least: f64,
    seed: u64,
}

/// No bound may be above the optimum, and so that a bound of 0 fails too, at least `share` of the
/// positive optima must be met to within a tenth.
fn holds(share: f64, bound: impl Fn(&Question) -> f64) {
    let (mut positive, mut near) = (0.0, 0.0);
    for (Known { name, problem, least_values }, seed) in KNOWN.iter().zip(0..) {
        let relaxation = &Relaxation::new(problem);
        for &(placed, value) in least_values {
            let (free, least) = (relaxation.free_jobs(placed), value - relaxation.constant);
            let criterion = Criterion::least_value(relaxation, relaxation.factors, free);
            let bound =
                bound(&Question { problem, relaxation, criterion, placed, free, least, seed });
            let noise = 1e-12 * least.abs().max(value.abs());
            assert!(bound <= least + noise, "{name}, {placed} placed: {bound} > {least}");
            positive += f64::from(least > 0.0);
            near += f64::from(least > 0.0 && bound >= 0.9 * least);
        }
    }
    assert!(near >= share * positive, "only {near} of {positive} bounds are near");
}

/// Up to a few times the length of a plan, and often much less.
fn any_horizon(relaxation: &Relaxation, seed: u64) -> f64 {
    let ends = relaxation.jobs.iter().map(|job| job.earliest_end);
    ends.fold(0.0, f64::max) * [0.0, 0.7, 1.5, 4.0, 4.0][seed as usize % 5]
}

/// The assignment relaxation after some ascent, on a grid that may be far too coarse or short,
/// and its bound.
fn climbed<'a>(
    relaxation: &'a Relaxation,
    criterion: &Criterion,
    seed: u64,
    upper_bound: f64,
) -> Option<(AssignmentRelaxation<'a>, f64)> {
    let (horizon, cells) = (any_horizon(relaxation, seed), [3, 9, 40][seed as usize % 3]);
    let mut assignment =
        AssignmentRelaxation::new(relaxation, criterion, horizon, cells, usize::MAX)?;
    let floors: Vec<f64> = relaxation.jobs.iter().map(|job| criterion.floor(job)).collect();
    let mut ascent = RAlgorithm::new(floors.clone(), &vec![upper_bound.max(0.1); floors.len()]);
    for _ in 0..25 {
        let (value, slope, _) = assignment.evaluate(&ascent.point);
        ascent.visit(value, &slope, upper_bound);
        if ascent.stalled {
            break;
        }
    }
    let bound = assignment.evaluate(&ascent.best_point).0;
    Some((assignment, criterion.round_up(bound)))
}

#[test]
fn the_earliest_ends_hold() {
    holds(0.2, |Question { relaxation, free, .. }| {
        earliest::job_terms(relaxation, &relaxation.factors, *free)
            + relaxation.factors.makespan * earliest::makespan(relaxation, *free)
    });
}

#[test]
fn the_fluid_bound_holds() {
    holds(0.015, |Question { relaxation, criterion, .. }| match criterion.spare {
        0 => relaxation.factors.weighted_completion * fluid::weighted_completion(relaxation),
        _ => 0.0,
    });
}

#[test]
fn packing_and_forced_setups_hold() {
    holds(0.05, |Question { relaxation, criterion, .. }| {
        batches::cost(relaxation, &batches::demands(relaxation), criterion)
    });
}

#[test]
fn the_load_of_machines_holds() {
    holds(0.01, |Question { relaxation, criterion, .. }| {
        let demands = batches::demands(relaxation);
        relaxation.factors.makespan * makespan::bound(relaxation, &demands, criterion.spare)
    });
}

#[test]
fn the_bound_from_the_core_problem_holds() {
    holds(0.005, |Question { problem, relaxation, criterion, .. }| {
        uncapacitated::job_terms(relaxation, criterion, &run(problem)).0
    });
}

#[test]
fn the_quick_bounds_hold_together() {
    holds(0.4, |Question { problem, relaxation, placed, .. }| {
        quick(relaxation, *placed, &run(problem)) - relaxation.constant
    });
}

#[test]
fn the_capacity_relaxation_holds() {
    holds(0.08, |&Question { relaxation, ref criterion, least, seed, .. }| {
        let horizon = any_horizon(relaxation, seed);
        let Some(mut capacity) = CapacityRelaxation::new(relaxation, criterion, horizon, least)
        else {
            return 0.0;
        };
        for _ in 0..40 {
            if !capacity.ascent.stalled {
                capacity.climb(least);
            }
        }
        criterion.round_up(capacity.settle().0)
    });
}

#[test]
fn the_route_relaxation_holds_on_any_horizon() {
    holds(0.1, |&Question { relaxation, ref criterion, least, seed, .. }| {
        let horizon = any_horizon(relaxation, seed);
        let Some(mut routes) = RouteRelaxation::new(relaxation, criterion, horizon, usize::MAX)
        else {
            return 0.0;
        };
        for _ in 0..if seed % 8 == 0 { 200 } else { 25 } {
            routes.climb(least);
        }
        criterion.round_up(routes.bound)
    });
}

#[test]
fn the_late_job_relaxation_holds() {
    holds(0.03, |Question { problem, relaxation, criterion, .. }| {
        let late = LateJobRelaxation::new(relaxation, criterion, usize::MAX, &run(problem));
        let Some(mut late) = late else { return 0.0 };
        while !late.ascent.is_over() {
            late.climb();
        }
        criterion.round_up(late.ascent.best)
    });
}

#[test]
fn the_assignment_relaxation_holds_on_any_grid() {
    holds(0.3, |Question { relaxation, criterion, least, seed, .. }| {
        climbed(relaxation, criterion, *seed, *least).map_or(0.0, |best| best.1)
    });
}

#[test]
fn the_prover_holds_when_its_incumbent_is_poor() {
    holds(0.6, |&Question { problem, relaxation, placed, least, .. }| {
        let incumbent = Incumbent { placed, value: relaxation.constant + 2.0 * least + 1.0 };
        Prover::new(relaxation).advance(incumbent, 5_000, &run(problem)).bound - relaxation.constant
    });
}

#[test]
fn the_destructive_bound_holds() {
    let mut met = 0;
    for case in CASES.iter().step_by(4) {
        let relaxation = Relaxation::new(&case.problem);
        let (spare, least) =
            (relaxation.spare(case.oracle.most_placed()), case.oracle.least_makespan);
        let mut trial =
            DestructiveBound::new(&relaxation, spare, 0.9 * least, 1.1 * least, 1 << 16);
        while !trial.finished {
            trial.climb();
        }
        let (seed, bound) = (case.seed, trial.bound);
        assert!(bound <= least * (1.0 + 1e-12), "seed {seed}: {bound} > {least}");
        met += usize::from(bound > 0.95 * least);
    }
    assert!(met >= CASES.len() / 16, "only {met} bounds are near");
}

#[test]
fn no_number_of_jobs_that_can_be_placed_is_ruled_out() {
    let mut proofs = 0;
    for (Known { name, problem, least_values }, seed) in KNOWN.iter().zip(0..) {
        let relaxation = Relaxation::new(problem);
        let most = relaxation.free_jobs(least_values[0].0);
        assert!(most <= relaxation.jobs.len(), "{name}");
        let left_out = relaxation.spare(most) as f64;
        let criterion = Criterion::fewest_left_out(&relaxation, 0);
        let bound = climbed(&relaxation, &criterion, seed, 1.0).map_or(0.0, |best| best.1);
        assert!(bound <= left_out, "{name}: {bound} > {left_out}");
        proofs += usize::from(left_out > 0.0 && close(bound, left_out));
    }
    assert!(proofs > 0);
}
