//! The exact search, and whole solves, against the oracle.

use kilnplan::model::{
    Instance, Job, Machine, Problem, Size, StopReason, Time, UnscheduledReason, Weight,
};
use kilnplan::solver::Run;
use kilnplan::solver::bound::{AssignmentRelaxation, Criterion, Incumbent, Prover, Relaxation};
use kilnplan::solver::exact::{AStar, Verdict};
use kilnplan::{Control, solve};

use crate::proof_bounds::climbed;
use crate::proof_cases::{CASES, close, patient, run};
use crate::ranking::rank_of;

const MEMORY: usize = 1 << 24;

/// What the search proves from an incumbent that is a little, or far, too dear.
fn searched(relaxation: &Relaxation, criterion: &Criterion, seed: u64, upper_bound: f64) -> f64 {
    let mut exact = AStar::new(relaxation, criterion, MEMORY).unwrap();
    if let Some((assignment, _)) =
        climbed(relaxation, criterion, seed, upper_bound).filter(|_| seed % 2 == 1)
    {
        exact.restart_with(assignment);
    }
    if criterion.factors.makespan > 0.0 && !seed.is_multiple_of(3) {
        let free = Criterion::fewest_left_out(relaxation, 0)
            .ending_by(upper_bound / criterion.factors.makespan);
        let mut rng = fastrand::Rng::with_seed(seed);
        let multipliers: Vec<f64> = relaxation.jobs.iter().map(|_| rng.f64()).collect();
        if let Some(mut assignment) =
            AssignmentRelaxation::new(relaxation, &free, free.cutoff, 40, MEMORY)
        {
            assignment.evaluate(&multipliers);
            exact.cut_off_with(assignment);
        }
    }
    loop {
        match exact.advance(upper_bound).1 {
            Verdict::Open => {}
            Verdict::Better(_) => return exact.proven,
            _ => panic!("seed {seed}: no plan below {upper_bound} was found"),
        }
    }
}

#[test]
fn the_search_finds_the_least_value_for_any_number_of_jobs() {
    for case in CASES.iter() {
        let relaxation = Relaxation::new(&case.problem);
        for (placed, &least) in case.oracle.least_values.iter().enumerate().rev().take(2) {
            let criterion = Criterion::least_value(&relaxation, relaxation.factors, placed);
            let upper_bound =
                [least * 1.001 + 1e-3, 1e3 * least + 1.0][usize::from(case.seed % 4 < 2)];
            let proven = searched(&relaxation, &criterion, case.seed, upper_bound);
            assert!(
                close(proven, least),
                "seed {}, {placed} placed: {proven}, not {least}",
                case.seed
            );
        }
    }
}

#[test]
fn the_search_finds_the_most_jobs_that_can_be_placed() {
    for case in CASES.iter() {
        let relaxation = Relaxation::new(&case.problem);
        let criterion = Criterion::fewest_left_out(&relaxation, 0);
        let proven =
            searched(&relaxation, &criterion, case.seed, relaxation.jobs.len() as f64 + 1.0);
        assert_eq!(
            proven,
            relaxation.spare(case.oracle.most_placed()) as f64,
            "seed {}",
            case.seed
        );
    }
}

#[test]
fn an_empty_plan_is_called_the_fullest_only_if_it_is() {
    for case in CASES.iter() {
        let relaxation = Relaxation::new(&case.problem);
        let (mut prover, run) = (Prover::new(&relaxation), run(&case.problem));
        let advance = prover.advance(Incumbent { placed: 0, value: 0.0 }, u64::MAX, &run);
        let placed = advance.plan.iter().flatten().map(|batch| batch.jobs.len()).sum();
        assert_eq!(
            (placed, advance.most_placed),
            (case.oracle.most_placed(), case.oracle.most_placed()),
            "seed {}",
            case.seed
        );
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
    let (relaxation, run) = (Relaxation::new(&problem), Run::start(&problem, &patient(), &control));
    let (mut prover, incumbent) = (Prover::new(&relaxation), Incumbent { placed: 40, value: 1e3 });
    let advance = prover.advance(incumbent, 30_000, &run);
    assert!((30_000..45_000).contains(&advance.work) && !advance.finished, "{advance:?}");
    control.cancel();
    assert_eq!(prover.advance(incumbent, u64::MAX, &run).work, 0);
}

#[test]
fn the_search_gives_up_when_its_memory_is_used_up() {
    let problem = hard_problem();
    let relaxation = Relaxation::new(&problem);
    let criterion = Criterion::least_value(&relaxation, *problem.objective(), 40);
    assert!(AStar::new(&relaxation, &criterion, 1 << 10).is_none());
    let mut exact = AStar::new(&relaxation, &criterion, 1 << 22).unwrap();
    let verdict =
        std::iter::repeat_with(|| exact.advance(1e3).1).find(|v| !matches!(v, Verdict::Open));
    assert!(matches!(verdict, Some(Verdict::OutOfMemory)));
}
