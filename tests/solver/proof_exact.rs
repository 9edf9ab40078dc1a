//! The exact search, and whole solves, against the oracle.

use kilnplan::model::{
    Instance, Job, Machine, Problem, Size, StopReason, Time, UnscheduledReason, Weight,
};
use kilnplan::solver::Run;
use kilnplan::solver::bound::{Incumbent, Prover, Relaxation};
use kilnplan::solver::branch::Search;
use kilnplan::solver::model::Plant;
use kilnplan::solver::plan::Plan;
use kilnplan::{Control, solve};

use crate::proof_cases::{CASES, close, patient, run};
use crate::ranking::rank_of;
use crate::shop;

/// The best plan, if the search reaches the problem. It is then searched for again, with
/// multipliers from the start, and an incumbent that is a little or far too dear.
fn searched_twice(problem: &Problem, name: &str, excess: f64) -> Option<Plan> {
    let (plant, run) = (Plant::new(problem, &[]), run(problem));
    let pins = Plan::of_pins(&plant);
    let best = Search::new(&plant)?.advance(&pins, u64::MAX, &run).plan.unwrap_or(pins);
    let mut search = Search::new(&plant)?;
    search.patience = Some(0);
    let dearer = Plan { value: best.value + excess * (1.0 + best.value.abs()), ..best.clone() };
    let again = search.advance(&dearer, u64::MAX, &run).plan.map(|plan| plan.value);
    assert!(again.is_some_and(|value| close(value, best.value)), "{name}: {again:?}");
    Some(best)
}

#[test]
fn the_search_finds_the_least_value_with_and_without_multipliers() {
    for case in CASES.iter().step_by(23) {
        let (name, excess) = (format!("seed {}", case.seed), [1e-3, 1.0][case.seed as usize % 2]);
        let value = searched_twice(&case.problem, &name, excess).unwrap().value;
        assert!(close(value, case.oracle.ranking.optimum().1), "{name}: {value}");
    }
    for case in shop::exhausted().iter().step_by(7) {
        let value = searched_twice(&case.problem, &case.name, 1e-3).map(|best| best.value);
        assert!(value.is_none_or(|it| it == case.plans.ranking.optimum().1), "{}", case.name);
    }
}

#[test]
fn a_solve_proves_the_optimum_and_gives_only_true_reasons() {
    for case in CASES.iter() {
        let (seed, (rank, least)) = (case.seed, case.oracle.ranking.optimum());
        let solution = solve(&case.problem, &patient(), &Control::default())
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let value = solution.objective_value;
        assert_eq!(solution.stop_reason, StopReason::Optimal, "seed {seed}");
        assert_eq!(rank_of(&case.instance, &solution), rank, "seed {seed}");
        assert!(close(value, least), "seed {seed}: {value}, not {least}");
        for entry in solution.unscheduled {
            let proven = entry.reason != UnscheduledReason::NoRoomFound;
            assert!(!(proven && case.oracle.placeable[entry.job]), "seed {seed}: {entry:?}");
        }
    }
}

/// Too hard to prove soon: 40 jobs of real sizes and times.
fn hard_problem() -> Problem {
    let mut rng = fastrand::Rng::with_seed(1);
    let machine = |at: u8| {
        let mut machine = Machine::new(format!("m{at}"));
        machine.capacity = Some(Size(5.0 + f64::from(at)));
        machine
    };
    let job = |at| {
        let mut job = Job::new(format!("j{at}"), Time(1.0 + rng.f64()));
        (job.size, job.weight) = (Some(Size(2.0 + rng.f64())), Some(Weight(rng.f64())));
        job
    };
    Problem::new(Instance::new((0..2).map(machine).collect(), (0..40).map(job).collect())).unwrap()
}

#[test]
fn proving_counts_its_work_and_stops_when_cancelled() {
    let (problem, control) = (hard_problem(), Control::default());
    let plant = Plant::new(&problem, &[]);
    let (relaxation, run) = (Relaxation::new(&plant), Run::start(&problem, &patient(), &control));
    let (mut prover, incumbent) = (Prover::new(&relaxation), Incumbent { placed: 40, value: 1e3 });
    let advance = prover.advance(incumbent, 30_000, &run);
    assert!((30_000..45_000).contains(&advance.work) && !advance.finished, "{advance:?}");
    control.cancel();
    assert_eq!(prover.advance(incumbent, u64::MAX, &run).work, 0);
}
