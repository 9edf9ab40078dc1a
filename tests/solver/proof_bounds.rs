//! Each bound alone against exhaustive search, under old and new rules, for several numbers of jobs.

use std::path::Path;
use std::sync::LazyLock;

use kilnplan::formats::{json, proto};
use kilnplan::model::{Problem, Terms};
use kilnplan::solver::bound::{
    AssignmentRelaxation, DestructiveBound, Goal, Incumbent, Prover, Relaxation, RouteRelaxation,
    Scope, batches, fluid, makespan, quick, uncapacitated,
};
use kilnplan::solver::model::Plant;

use crate::proof_cases::{CASES, run};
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
    /// Of the problem's jobs, and how many of the relaxation's may then be left out.
    placed: usize,
    spare: usize,
    least: f64,
    seed: u64,
}

/// No bound may be above the optimum, and so that a bound of 0 fails too, at least `share` of the
/// positive optima must be met to within a tenth.
fn holds(share: f64, bound: impl Fn(&Question) -> f64) {
    let (mut positive, mut near) = (0.0, 0.0);
    for (Known { name, problem, least_values }, seed) in KNOWN.iter().zip(0..) {
        let plant = Plant::new(problem, &[]);
        let relaxation = &Relaxation::new(&plant);
        for &(placed, value) in least_values {
            let (spare, least) = (relaxation.spare(placed), value - relaxation.constant);
            let bound = bound(&Question { problem, relaxation, placed, spare, least, seed });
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

/// The assignment relaxation's bound after some ascent, on a grid that may be far too coarse or short.
fn assigned(relaxation: &Relaxation, goal: Goal, spare: usize, upper_bound: f64, seed: u64) -> f64 {
    let (horizon, bytes) =
        (any_horizon(relaxation, seed), [1 << 12, 1 << 15, 1 << 16][seed as usize % 3]);
    let scope = Scope { spare, horizon, bytes };
    let new = AssignmentRelaxation::new(relaxation, scope, goal, upper_bound, None);
    let Some(mut assignment) = new else { return 0.0 };
    for _ in 0..30 {
        assignment.climb(relaxation, upper_bound, &mut 0);
    }
    assignment.bound
}

#[test]
fn the_fluid_bound_holds() {
    holds(0.015, |&Question { relaxation, spare, .. }| match spare {
        0 => fluid::weighted_completion(relaxation),
        _ => 0.0,
    });
}

#[test]
fn packing_forced_setups_and_tours_hold() {
    holds(0.05, |&Question { relaxation, spare, .. }| {
        batches::cost(relaxation, &batches::demands(relaxation), spare)
    });
}

#[test]
fn the_load_of_machines_and_equipment_holds() {
    holds(0.01, |&Question { problem, relaxation, spare, .. }| {
        let demands = batches::demands(relaxation);
        problem.objective().makespan * makespan::bound(relaxation, &demands, spare)
    });
}

#[test]
fn the_bound_from_the_core_problem_holds() {
    holds(0.005, |&Question { problem, relaxation, spare, .. }| match spare {
        0 => uncapacitated::weighted_completion(relaxation, &run(problem), &mut 0),
        _ => 0.0,
    });
}

#[test]
fn the_quick_bounds_hold_together() {
    holds(0.4, |Question { problem, relaxation, placed, .. }| {
        quick(relaxation, *placed, &run(problem)) - relaxation.constant
    });
}

#[test]
fn the_route_relaxation_holds_on_any_horizon() {
    holds(0.1, |&Question { relaxation, spare, least, seed, .. }| {
        let horizon = any_horizon(relaxation, seed);
        let Some(mut routes) =
            RouteRelaxation::new(relaxation, Scope { spare, horizon, bytes: usize::MAX })
        else {
            return 0.0;
        };
        for _ in 0..if seed % 8 == 0 { 200 } else { 25 } {
            routes.climb(relaxation, least, &mut 0);
        }
        routes.bound
    });
}

#[test]
fn the_assignment_relaxation_holds_on_any_grid() {
    for (goal, share) in [(Goal::JobTerms, 0.1), (Goal::Sums, 0.2), (Goal::LateJobs, 0.1)] {
        holds(share, |&Question { relaxation, spare, least, seed, .. }| {
            assigned(relaxation, goal, spare, least, seed)
        });
    }
}

#[test]
fn the_prover_holds_when_its_incumbent_is_poor() {
    holds(0.4, |&Question { problem, relaxation, placed, least, seed, .. }| {
        let incumbent = Incumbent { placed, value: relaxation.constant + 2.0 * least + 1.0 };
        let work = if seed % 64 == 0 { 10_000 } else { 200 };
        let turn = Prover::new(relaxation).advance(incumbent, work, &run(problem));
        assert!(turn.most_placed >= placed);
        turn.bound - relaxation.constant
    });
}

/// The plants, and the shops with nothing but the makespan to pay.
#[test]
fn the_destructive_bound_holds() {
    let plants = CASES.iter().step_by(8).map(|case| {
        (
            format!("seed {}", case.seed),
            case.problem.clone(),
            case.oracle.most_placed(),
            case.oracle.least_makespan,
        )
    });
    let shops = shop::seeded(3).filter_map(|(name, mut instance, _)| {
        instance.objective.insert(Terms::default()).makespan = 1.0;
        let least = shop::oracle::least_values(&instance)
            .into_iter()
            .enumerate()
            .rfind(|it| it.1.is_finite())?;
        Some((name, Problem::new(instance).ok()?, least.0, least.1))
    });
    let mut met = 0;
    for (name, problem, placed, least) in plants.chain(shops) {
        let plant = Plant::new(&problem, &[]);
        let relaxation = Relaxation::new(&plant);
        let first = makespan::by_earliest_ends(&relaxation, 0);
        if relaxation.spare(placed) > 0 {
            continue;
        }
        let scope = Scope { bytes: 1 << 24, ..Scope::default() };
        let equipment = makespan::by_equipment(&relaxation);
        assert!(equipment <= least, "{name}: {equipment} > {least}");
        let Some(mut trial) = DestructiveBound::new(&relaxation, scope, first, 1.2 * least - first)
        else {
            continue;
        };
        while !trial.finished {
            trial.climb(&relaxation, &mut 0);
        }
        assert!(trial.bound <= least * (1.0 + 1e-12), "{name}: {} > {least}", trial.bound);
        met += usize::from(trial.bound > first && trial.bound > 0.9 * least);
    }
    assert!(met >= 10, "only {met} bounds are near");
}

#[test]
fn no_number_of_jobs_that_can_be_placed_is_ruled_out() {
    let mut proofs = 0;
    for (Known { name, problem, least_values }, seed) in KNOWN.iter().zip(0..) {
        let plant = Plant::new(problem, &[]);
        let (relaxation, most) = (Relaxation::new(&plant), least_values[0].0);
        assert!(most <= relaxation.pinned_jobs + relaxation.jobs.len(), "{name}");
        let left_out = relaxation.spare(most) as f64;
        let bound = assigned(&relaxation, Goal::LeftOut, 0, left_out, seed);
        assert!(bound <= left_out, "{name}: {bound} > {left_out}");
        proofs += usize::from(left_out > 0.0 && bound > left_out - 0.9);
    }
    assert!(proofs > 0);
}
