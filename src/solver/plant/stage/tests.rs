//! Each move's quick price against a full recomputation.

use super::moves::{Kind, Mover};
use super::state::State;
use super::subproblem::{Aim, Selection, Subproblem};
use crate::model::{
    Cost, Downtime, Instance, Job, Machine, Problem, Setup, Size, Terms, Time, Weight,
};
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::{Plan, Sequence};
use crate::solver::plant::value::MachineCost;

const KINDS: [Kind; 11] = [
    Kind::ShiftOrSwap,
    Kind::Chain,
    Kind::RepartitionTwo,
    Kind::Split,
    Kind::Dissolve,
    Kind::MoveRun,
    Kind::SwapRuns,
    Kind::Cross,
    Kind::MoveAndRepartition,
    Kind::Place,
    Kind::Unschedule,
];
const PENALTY: f64 = 40.0;

/// It has every rule and term of a single stage but the makespan, which the search smooths.
fn problem(seed: u64) -> Problem {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut number = |most: u32| f64::from(rng.u32(0..=most));
    let machine = |at: u32| {
        let down = number(80);
        let mut machine = Machine::new(format!("m{at}"));
        (machine.speed, machine.capacity) = (Some(1.0 + number(2) / 2.0), Some(Size(10.0)));
        machine.downtimes = vec![Downtime::new(Time(down), Time(down + number(9)))];
        machine
    };
    let machines = (0..3).map(machine).collect();
    let job = |at: u32| {
        let (time, release) = (2.0 + number(9), number(50));
        let mut job = Job::new(format!("j{at}"), Time(time));
        (job.weight, job.size) = (Some(Weight(number(3))), Some(Size(1.0 + number(4))));
        (job.release, job.due) = (Some(Time(release)), Some(Time(release + number(30))));
        job.family = format!("f{}", number(2));
        job.deadline = at.is_multiple_of(6).then_some(Time(release + 60.0));
        job.max_processing_time = at.is_multiple_of(5).then_some(Time(time + 3.0));
        job.eligible_machine_ids.extend(at.is_multiple_of(7).then(|| "m1".to_owned()));
        job
    };
    let mut instance = Instance::new(machines, (0..40).map(job).collect());
    instance.setups = vec![
        Setup::new("*", "*", Time(2.0), Cost(3.0)),
        Setup::new("f0", "f1", Time(7.0), Cost(1.0)),
    ];
    instance.objective = Some(Terms {
        weighted_completion: number(1) / 4.0,
        weighted_tardiness: number(1),
        weighted_late_jobs: 5.0 * number(1),
        run_time: 0.5,
        setup_cost: number(1),
        setup_time: number(1),
        ..Terms::default()
    });
    Problem::new(instance).unwrap()
}

/// Times every machine from its start, and sums every cost.
fn recomputed(state: &State) -> f64 {
    let (subproblem, mut plan) = (state.subproblem, state.subproblem.start.clone());
    state.save(&mut plan);
    let (plant, plan) = (subproblem.plant, subproblem.as_whole(&plan));
    let retimed = plan.sequences.iter().enumerate().map(|(machine, old)| {
        let (initial, mut new) = (plant.machines[machine].initial, Sequence::default());
        let keep = |start, jobs: &[u32]| new.push(start, jobs.iter().copied());
        MachineCost::of_run(plant, machine, initial, old.jobs_of(0..old.len()), keep).unwrap();
        new
    });
    Plan::new(plant, retimed.collect(), Vec::new()).value
        + PENALTY * subproblem.penalties.of(plan.rank.left_out)
}

#[test]
fn each_moves_quick_price_is_the_change_in_value() {
    let mut accepted = [0; KINDS.len()];
    for seed in 0..12 {
        let problem = problem(seed);
        let plant = Plant::new(&problem, &[]);
        let first = super::first_plan(&plant);
        let whole = Subproblem::cut(&plant, &first, Selection::whole(&first), Aim::Value);
        let mut mover = Mover::new(State::new(&whole, &whole.start).unwrap(), seed);
        mover.state.penalty = PENALTY;
        mover.refresh();
        let mut value = recomputed(&mover.state);
        for (index, kind) in KINDS.into_iter().enumerate().cycle().take(3_000) {
            mover.state.begin();
            let Some(price) =
                mover.propose(kind, f64::INFINITY).and_then(|()| mover.state.price(f64::INFINITY))
            else {
                continue;
            };
            if price <= PENALTY {
                mover.state.commit();
                let before = std::mem::replace(&mut value, recomputed(&mover.state));
                assert!(
                    (value - before - price).abs() < 1e-6,
                    "{kind:?}, seed {seed}: {price} for {}",
                    value - before
                );
                accepted[index] += 1;
            }
        }
    }
    assert!(accepted.iter().all(|&count| count >= 10), "{accepted:?}");
}

/// The bound on the rest of a machine must never refuse a move that is within the limit.
#[test]
fn a_limit_refuses_only_the_moves_above_it() {
    let mut gains = 0;
    for seed in 0..12 {
        let problem = problem(seed);
        let plant = Plant::new(&problem, &[]);
        let first = super::first_plan(&plant);
        let whole = Subproblem::cut(&plant, &first, Selection::whole(&first), Aim::Value);
        let mut mover = Mover::new(State::new(&whole, &whole.start).unwrap(), seed);
        mover.refresh();
        for kind in KINDS[..9].iter().copied().cycle().take(3_000) {
            let random = mover.random.clone();
            let price = |mover: &mut Mover, limit: f64| {
                mover.random = random.clone();
                mover.state.begin();
                mover.propose(kind, f64::INFINITY).and_then(|()| mover.state.price(limit))
            };
            let Some(full) = price(&mut mover, f64::INFINITY) else { continue };
            assert!(price(&mut mover, full - 1e-6).is_none(), "{kind:?}, seed {seed}");
            assert!(price(&mut mover, full + 1e-6).is_some(), "{kind:?}, seed {seed}: {full}");
            if full < 5.0 {
                mover.state.commit();
                gains += u32::from(full < 0.0);
            }
        }
    }
    assert!(gains > 100, "{gains}");
}
