//! The search on plants that are beyond a proof. Every plan passes the checker inside `solve`.

use kilnplan::model::{
    Cost, Downtime, Instance, Job, Machine, Problem, Setup, Size, Solution, StopReason, Terms,
    Time, Weight,
};
use kilnplan::{Control, solve};

use crate::core_support::options;

/// Has every constraint. Times are multiplied by `tick`, and weights by `unit`.
fn plant(seed: u64, count: usize, tick: f64, unit: f64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let span = 3.0 * count as f64;
    let machine = |at: u8| {
        let mut machine = Machine::new(format!("m{at}"));
        (machine.speed, machine.capacity) = (Some(1.0 + rng.f64()), Some(Size(20.0)));
        let down = span * rng.f64();
        machine.downtimes = vec![Downtime::new(Time(tick * down), Time(tick * (down + 20.0)))];
        machine
    };
    let machines = (0..3).map(machine).collect();
    let job = |at: usize| {
        let (time, release) = (10.0 + 20.0 * rng.f64(), 0.5 * span * rng.f64());
        let mut job = Job::new(format!("j{at:05}"), Time(tick * time));
        job.weight = Some(Weight(unit * (1.0 + rng.f64())));
        job.size = Some(Size(2.0 + 8.0 * rng.f64()));
        job.family = format!("f{}", rng.u8(..4));
        job.release = Some(Time(tick * release));
        job.due = Some(Time(tick * (release + 60.0 * rng.f64())));
        job.deadline = at.is_multiple_of(9).then_some(Time(tick * (release + span)));
        job.max_processing_time = at.is_multiple_of(5).then_some(Time(tick * (time + 4.0)));
        job.eligible_machine_ids.extend(at.is_multiple_of(7).then(|| "m1".to_owned()));
        job
    };
    let mut instance = Instance::new(machines, (0..count).map(job).collect());
    instance.setups = vec![Setup::new("*", "*", Time(4.0 * tick), Cost(3.0))];
    let terms = instance.objective.insert(Terms::default());
    (terms.weighted_tardiness, terms.weighted_completion) = (1.0, 0.1);
    instance
}

fn solved(instance: Instance, work: u64, threads: usize) -> (Problem, Solution) {
    let problem = Problem::new(instance).unwrap();
    let options = options(|o| (o.work_limit, o.threads) = (Some(work), Some(threads)));
    let solution = solve(&problem, &options, &Control::default()).unwrap();
    (problem, solution)
}

#[test]
fn a_work_limit_repeats_exactly_with_the_jobs_in_any_order() {
    // In the largest, the threads share one plan.
    for (jobs, work, threads) in [(80, 30_000, 1), (80, 30_000, 3), (2_000, 150_000, 2)] {
        let plan_of = |shuffle| {
            let mut instance = plant(1, jobs, 1.0, 1.0);
            fastrand::Rng::with_seed(shuffle).shuffle(&mut instance.jobs);
            let (problem, solution) = solved(instance, work, threads);
            assert_eq!(solution.stop_reason, StopReason::WorkLimit);
            let ids = |jobs: &[usize]| jobs.iter().map(|&j| problem.job_id(j)).collect::<String>();
            solution.batches.iter().map(|b| (b.machine, b.start, ids(&b.jobs))).collect::<Vec<_>>()
        };
        assert_eq!(plan_of(1), plan_of(2), "{threads} threads");
    }
}

#[test]
fn the_units_of_time_and_weight_do_not_change_the_quality() {
    let total = |tick: f64, unit: f64| -> f64 {
        let value = |seed| solved(plant(seed, 70, tick, unit), 30_000, 1).1.objective_value;
        (0..12).map(value).sum::<f64>() / (tick * unit)
    };
    let plain = total(1.0, 1.0);
    for (tick, unit) in [(1e3, 1.0), (1.0, 1e3)] {
        let ratio = total(tick, unit) / plain;
        assert!((0.98..1.02).contains(&ratio), "{ratio} at {tick}, {unit}");
    }
}

#[test]
fn the_search_improves_on_its_first_plan_whole_or_in_windows() {
    for (jobs, work) in [(200, 30_000), (1_000, 100_000), (7_000, 300_000)] {
        let [first, later] = [1, work].map(|work| solved(plant(2, jobs, 1.0, 1.0), work, 2).1);
        assert!(later.unscheduled.is_empty(), "{jobs} jobs");
        assert!(later.objective_value < first.objective_value, "{jobs} jobs");
        assert!(first.lower_bound > 0.0 && later.lower_bound >= first.lower_bound, "{jobs} jobs");
    }
}

#[test]
fn any_term_gives_a_checked_plan_when_jobs_compete_for_room() {
    for seed in 0..14 {
        let mut instance = plant(seed, 70, 1.0, 1.0);
        for machine in &mut instance.machines {
            machine.available_until = Some(Time(130.0));
        }
        let terms = instance.objective.insert(Terms::default());
        let factors = [
            &mut terms.weighted_completion,
            &mut terms.weighted_tardiness,
            &mut terms.weighted_late_jobs,
            &mut terms.makespan,
            &mut terms.run_time,
            &mut terms.setup_cost,
            &mut terms.setup_time,
        ];
        *factors[seed as usize % 7] = 1.0;
        let [first, later] = [1, 30_000].map(|work| solved(instance.clone(), work, 1).1);
        assert!(later.unscheduled.len() < first.unscheduled.len(), "seed {seed}");
    }
}

/// The first run has work enough for all constructions, so only annealing can tell the two apart.
#[test]
fn annealing_improves_on_every_construction() {
    let [constructed, annealed] =
        [12_000, 200_000].map(|work| solved(plant(3, 100, 1.0, 1.0), work, 1).1);
    assert!(annealed.objective_value < 0.97 * constructed.objective_value);
}

#[test]
fn no_job_is_left_out_that_fits_a_batch_as_it_stands() {
    let mut instance = plant(4, 1_500, 1.0, 1.0);
    for job in &mut instance.jobs {
        job.deadline = job.release.map(|release| Time(release.0 + 70.0));
    }
    let (problem, solution) = solved(instance, 20_000, 2);
    assert!(!solution.unscheduled.is_empty());
    for job in solution.unscheduled.iter().map(|entry| &problem.jobs()[entry.job]) {
        for batch in &solution.batches {
            let members = batch.jobs.iter().map(|&member| &problem.jobs()[member]);
            let longest = members.clone().fold(0.0, |longest, member| member.time.max(longest));
            let fits = members.clone().all(|member| member.family == job.family)
                && (job.time..=job.max_time).contains(&longest)
                && job.may_run_on(batch.machine)
                && batch.load.0 + job.size <= 20.0
                && job.release <= batch.start.0
                && batch.end.0 <= job.deadline;
            assert!(!fits, "{} fits the batch at {}", job.id, batch.start);
        }
    }
}
