//! The default solver against a search that assumes no theorem.

use std::sync::{Arc, Mutex};

use kilnplan::model::{Problem, StopReason};
use kilnplan::{Control, solve};

use crate::core_support::{Case, close, options, small_case, worked_examples};

/// Also checks every bound reported on the way.
fn assert_proves(case: &Case, problem: &Problem, optimum: f64) {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let control = Control::default().on_progress(move |step| log.lock().unwrap().push(step));
    let solution = solve(problem, &options(|_| {}), &control)
        .unwrap_or_else(|error| panic!("{error}: {case:?}"));
    assert_eq!(solution.stop_reason, StopReason::Optimal, "{case:?}");
    assert!(close(solution.objective_value, optimum), "{optimum} {solution:?} {case:?}");
    for step in reports.lock().unwrap().iter() {
        assert!(step.lower_bound <= optimum, "{optimum} {step:?} {case:?}");
    }
}

#[test]
fn worked_examples_reach_their_optima() {
    for (case, _, optimum) in worked_examples() {
        assert_eq!(case.exhaustive_optimum(), optimum);
        assert_proves(&case, &case.problem(), optimum);
    }
}

#[test]
fn small_cases_match_exhaustive_search() {
    for seed in 0..3000 {
        let case = small_case(seed, if seed % 20 == 0 { 11 } else { 7 });
        assert_proves(&case, &case.problem(), case.exhaustive_optimum());
    }
}

#[test]
fn extreme_magnitudes_match_exhaustive_search() {
    let mut valid = 0;
    for seed in 0..2000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut case = small_case(seed, 7);
        for values in [&mut case.times, &mut case.weights, &mut case.speeds] {
            let (centre, spread) = (rng.i32(-290..=290), [0, 0, 20, 150][rng.usize(0..4)]);
            for value in values.iter_mut() {
                *value *= 10_f64.powi((centre + rng.i32(-spread..=spread)).clamp(-290, 290));
            }
        }
        if seed % 2 == 0 {
            // Every job then counts, however far apart the times are.
            case.weights = case.times.iter().map(|time| rng.f64() / time.max(1e-290)).collect();
        }
        let Ok(problem) = Problem::new(case.instance()) else { continue };
        let optimum = case.exhaustive_optimum();
        if optimum > 1e-300 {
            assert_proves(&case, &problem, optimum);
            valid += 1;
        } else if optimum == 0.0 {
            assert!(case.solve(&options(|_| {})).lower_bound < 1e-300, "{case:?}");
        }
    }
    assert!(valid > 800, "only {valid} cases were valid");
}

#[test]
fn a_run_cut_short_has_a_true_bound() {
    for seed in 0..100 {
        let case = Case::inverse(10, 3, seed);
        let optimum = case.exhaustive_optimum();
        for work in [0, 3, 10, 30, 100] {
            let solution = case.solve(&options(|options| options.work_limit = Some(work)));
            assert!(solution.lower_bound <= optimum * (1.0 + 1e-12), "{case:?}");
            assert!(solution.objective_value >= optimum * (1.0 - 1e-12), "{case:?}");
        }
    }
}
