//! The published recurrence.

use kilnplan::model::{Algorithm, Options, Problem, Size, StopReason};
use kilnplan::{Control, SolveError, solve};

use crate::core_support::{Case, close, options, small_case, worked_examples};

fn paper() -> Options {
    options(|options| options.algorithm = Algorithm::Paper)
}

fn refusal(problem: &Problem) -> String {
    match solve(problem, &paper(), &Control::default()) {
        Err(SolveError::Refused(faults)) => faults.to_string(),
        other => panic!("not refused: {other:?}"),
    }
}

#[test]
fn worked_examples_give_the_recurrences_values() {
    for (case, value, _) in worked_examples() {
        let solution = case.solve(&paper());
        assert_eq!(solution.objective_value, value);
        assert_eq!(solution.optimal, case.weights.iter().all(|&weight| weight == 1.0));
    }
}

#[test]
fn without_a_proof_the_bound_is_that_nobody_waits() {
    let solution = worked_examples()[2].0.solve(&paper());
    assert_eq!(solution.stop_reason, StopReason::FinishedUnproven);
    assert!(close(solution.lower_bound, (90.0 + 42.0 + 40.0) / 2.0));
}

#[test]
fn equal_weights_are_solved_exactly() {
    for seed in 0..500 {
        let mut case = small_case(seed, 7);
        case.weights.fill(3.0);
        let solution = case.solve(&paper());
        assert!(solution.optimal, "{case:?}");
        assert!(close(solution.objective_value, case.exhaustive_optimum()), "{case:?}");
    }
}

#[test]
fn unequal_weights_never_get_a_false_bound() {
    for seed in 0..500 {
        let case = small_case(seed, 7);
        let bound = case.solve(&paper()).lower_bound;
        assert!(bound <= case.exhaustive_optimum() * (1.0 + 1e-12), "{case:?}");
    }
}

#[test]
fn a_tie_keeps_the_shortest_first_batch() {
    // One batch costs 2 + 2, and two cost 1 + 3.
    let solution = Case::new(&[1., 2.], &[1., 1.], &[1.]).solve(&paper());
    assert_eq!((solution.objective_value, solution.batches.len()), (4.0, 2));
}

#[test]
fn plants_and_large_instances_are_refused() {
    let mut plant = Case::inverse(3, 2, 0).instance();
    plant.machines[0].capacity = Some(Size(2.0));
    assert!(refusal(&Problem::new(plant).unwrap()).contains("plant constraints"));
    assert!(refusal(&Case::inverse(100, 8, 0).problem()).contains("5000000 states"));
}

#[test]
fn stopped_early_it_gives_one_batch_on_the_fastest_machine() {
    let problem = Case::new(&[1., 2., 9.], &[1.; 3], &[1., 3., 2.]).problem();
    let cancelled = Control::default();
    cancelled.cancel();
    let cramped = Control::default().with_memory_budget(100);
    for (control, stop) in [(cancelled, StopReason::Cancelled), (cramped, StopReason::MemoryLimit)]
    {
        let solution = solve(&problem, &paper(), &control).unwrap();
        assert_eq!((solution.stop_reason, solution.objective_value), (stop, 9.0));
        assert_eq!((solution.batches.len(), solution.batches[0].machine), (1, 1));
    }
}
