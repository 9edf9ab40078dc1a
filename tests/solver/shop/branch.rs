//! The branch and bound on its own.

use std::path::Path;
use std::time::Duration;

use kilnplan::Control;
use kilnplan::formats::{json, proto};
use kilnplan::model::{GivenBatch, Instance, Job, Machine, Options, Problem, Rank, Time};
use kilnplan::solver::Run;
use kilnplan::solver::branch::Search;
use kilnplan::solver::model::Plant;
use kilnplan::solver::plan::Plan;

use super::exhausted;
use crate::ranking::rank;

/// The positions of the jobs left out, the overrun and the value. It goes in short turns, and
/// checks each turn's claims against the result.
fn prove(problem: &Problem, most_work: u64) -> Option<(Vec<usize>, f64, f64)> {
    let plant = Plant::new(problem, &[]);
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    let run = Run::start(problem, &options, &Control::default());
    let (mut search, mut best) = (Search::new(&plant)?, Plan::of_pins(&plant));
    let (mut work, mut bound, mut least) = (0, f64::NEG_INFINITY, Rank::default());
    while work < most_work {
        let advance = search.advance(&best, 5 + work / 4, &run);
        (best, work) = (advance.plan.unwrap_or(best), work + advance.work);
        bound = bound.max(advance.bound.unwrap_or(bound));
        least = if advance.least > least { advance.least } else { least };
        if advance.finished {
            assert_eq!((least, bound), (best.rank, best.value));
            let left_out =
                best.unscheduled.iter().map(|&job| plant.positions[job as usize] as usize);
            return Some((left_out.collect(), best.rank.overrun, best.value));
        }
    }
    None
}

/// The jobs placed and the value.
fn placed_and_value(problem: &Problem, most_work: u64) -> Option<(usize, f64)> {
    prove(problem, most_work).map(|own| (problem.jobs().len() - own.0.len(), own.2))
}

#[test]
fn it_matches_exhaustive_search() {
    let (cases, mut proven) = (exhausted().len(), 0);
    for case in exhausted() {
        if let Some((left_out, overrun, value)) = prove(&case.problem, u64::MAX) {
            let found = (rank(&case.instance, left_out.into_iter(), overrun), value);
            assert_eq!(found, case.plans.ranking.optimum(), "{}", case.name);
            proven += 1;
        }
    }
    assert!(proven * 100 >= cases * 95, "{proven} of {cases} were within reach");
}

#[test]
fn it_proves_the_known_optima() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/solvers/rules");
    let rows = csv::Reader::from_path(folder.join("expected.csv")).unwrap().into_deserialize();
    let rows: Vec<(String, usize, f64)> = rows.map(Result::unwrap).collect();
    assert_eq!(rows.len(), 120);
    for (name, placed, best) in rows {
        let text = std::fs::read(folder.join(&name).with_extension("json")).unwrap();
        let problem = proto::problem(json::read(&text).unwrap()).unwrap();
        assert_eq!(placed_and_value(&problem, 1_000_000), Some((placed, best)), "{name}");
    }
}

#[test]
fn a_promised_job_is_not_left_out_for_two_others() {
    let mut oven = Machine::new("oven");
    (oven.max_jobs, oven.available_until) = (Some(1), Some(Time(4.0)));
    let jobs =
        [("promised", 4.0), ("a", 1.0), ("b", 2.0)].map(|(id, time)| Job::new(id, Time(time)));
    let mut instance = Instance::new(vec![oven], jobs.into());
    instance.baseline.push(GivenBatch::new("oven", Time(0.0), vec!["promised".to_owned()]));
    for (keep_promises, best) in [(false, (2, 1.0 + 3.0)), (true, (1, 4.0))] {
        instance.keep_promises = keep_promises;
        assert_eq!(
            placed_and_value(&Problem::new(instance.clone()).unwrap(), u64::MAX),
            Some(best)
        );
    }
}
