//! The core solver on cases that are beyond exhaustive search, where it has to branch.

use std::path::Path;

use kilnplan::formats::{json, proto};
use kilnplan::model::{Problem, StopReason};
use kilnplan::{Control, solve};

use crate::core_support::{Case, close, options};

/// The optimum of two machines by plain labels: a cost and two free times at each boundary of the
/// sorted jobs. It knows the paper's theorem, and no bound.
fn two_machine_optimum(case: &Case) -> f64 {
    let mut jobs: Vec<(f64, f64)> = case.times.iter().copied().zip(case.weights.clone()).collect();
    jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut layers: Vec<Vec<(f64, [f64; 2])>> = vec![vec![(0.0, [0.0; 2])]];
    for end in 1..=jobs.len() {
        let (mut labels, mut weight) = (Vec::new(), 0.0);
        for start in (0..end).rev() {
            weight += jobs[start].1;
            for &(cost, free) in &layers[start] {
                labels.extend([0, 1].map(|machine| {
                    let mut free = free;
                    free[machine] += jobs[end - 1].0 / case.speeds[machine];
                    (cost + weight * free[machine], free)
                }));
            }
        }
        labels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rest: f64 = jobs[end..].iter().map(|job| job.1).sum();
        let mut kept: Vec<(f64, [f64; 2])> = Vec::new();
        for (cost, free) in labels {
            let lag = |other: [f64; 2]| (other[0] - free[0]).max(other[1] - free[1]);
            if !kept.iter().any(|&(own, other)| own + rest * lag(other) <= cost) {
                kept.push((cost, free));
            }
        }
        layers.push(kept);
    }
    layers[jobs.len()][0].0
}

#[test]
fn medium_cases_match_a_plain_dynamic_program() {
    for seed in 0..60 {
        let case = Case::inverse(40, 2, seed);
        let solution = case.solve(&options(|_| {}));
        assert!(solution.optimal, "seed {seed}");
        assert!(close(solution.objective_value, two_machine_optimum(&case)), "seed {seed}");
    }
}

/// The values come from a prototype that shares no code with this solver.
#[test]
fn the_benchmark_cases_reach_their_known_values() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/solvers/core");
    let known = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let quick: Vec<_> = known.lines().skip(1).filter(|row| !row.contains("inverse-1000")).collect();
    assert_eq!(quick.len(), 32);
    for row in quick {
        let cells: Vec<&str> = row.split(',').collect();
        let bytes = std::fs::read(folder.join(format!("{}.json", cells[0]))).unwrap();
        let problem = proto::problem(json::read(&bytes).unwrap()).unwrap();
        let solution = solve(&problem, &options(|_| {}), &Control::default()).unwrap();
        assert!(solution.optimal, "{row}");
        assert!(close(solution.objective_value, cells[1].parse().unwrap()), "{row}");
    }
}

#[test]
fn threads_and_the_order_of_the_jobs_do_not_change_the_result() {
    for seed in 0..4 {
        let case = Case::inverse(150, 6, seed);
        let plan_of = |shuffle: u64| {
            let mut instance = case.instance();
            fastrand::Rng::with_seed(shuffle).shuffle(&mut instance.jobs);
            let problem = Problem::new(instance).unwrap();
            let solution = solve(&problem, &options(|_| {}), &Control::default()).unwrap();
            let ids = |jobs: &[usize]| jobs.iter().map(|&j| problem.job_id(j)).collect::<String>();
            let batches = solution.batches.iter().map(|batch| (batch.machine, ids(&batch.jobs)));
            (batches.collect::<Vec<_>>(), solution.objective_value)
        };
        let (plan, value) = plan_of(1);
        assert_eq!(plan, plan_of(2).0, "seed {seed}");
        for threads in [2, 5] {
            let solution = case.solve(&options(|options| options.threads = Some(threads)));
            assert!(solution.optimal && close(solution.objective_value, value), "seed {seed}");
        }
    }
}

#[test]
fn each_limit_ends_a_solve_with_a_plan_and_a_true_bound() {
    let case = Case::inverse(2_000, 3, 1);
    let (problem, optimum) = (case.problem(), case.solve(&options(|_| {})).objective_value);
    let cancelled = Control::default();
    cancelled.cancel();
    for (options, control, reason) in [
        (options(|o| o.gap_limit = 0.02), Control::default(), StopReason::GapLimit),
        (options(|o| o.work_limit = Some(3_000)), Control::default(), StopReason::WorkLimit),
        (options(|o| o.time_limit = Default::default()), Control::default(), StopReason::TimeLimit),
        (options(|_| {}), Control::default().with_memory_budget(50_000), StopReason::MemoryLimit),
        (options(|_| {}), cancelled, StopReason::Cancelled),
    ] {
        let solution = solve(&problem, &options, &control).unwrap();
        assert_eq!(solution.stop_reason, reason);
        assert!(solution.lower_bound <= optimum, "{reason:?}");
        assert!(solution.objective_value >= optimum * (1.0 - 1e-9), "{reason:?}");
        assert!(reason != StopReason::GapLimit || solution.gap <= 0.02);
    }
}
