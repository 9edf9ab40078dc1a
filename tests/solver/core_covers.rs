//! Which instances count as the core problem. The paper's recurrence takes exactly those.

use kilnplan::model::{
    Algorithm, Cost, Downtime, Instance, Problem, Setup, Size, Terms, Time, Weight,
};
use kilnplan::{Control, solve};

use crate::core_support::{close, options, worked_examples};

type Change = fn(&mut Instance);

/// Times 2, 4 and 6, weights 3, 1 and 5, speeds 1 and 2. Its optimum is 24.
fn changed(change: Change) -> Problem {
    let mut instance = worked_examples()[0].0.instance();
    change(&mut instance);
    Problem::new(instance).unwrap()
}

fn is_core(problem: &Problem) -> bool {
    solve(problem, &options(|o| o.algorithm = Algorithm::Paper), &Control::default()).is_ok()
}

fn factors(instance: &mut Instance) -> &mut Terms {
    instance.objective.get_or_insert_default()
}

fn all_due(instance: &mut Instance, due: f64) {
    instance.jobs.iter_mut().for_each(|job| job.due = Some(Time(due)));
}

#[test]
fn fields_that_cannot_matter_leave_the_core_problem() {
    let changes: [(Change, f64); 15] = [
        (|i| i.machines[0].capacity = Some(Size(3.0)), 24.0),
        (|i| i.machines[0].available_from = Some(Time(-1.0)), 24.0),
        (|i| i.machines[1].available_until = Some(Time(6.0)), 24.0),
        (|i| i.machines[0].downtimes = vec![Downtime::new(Time(-5.0), Time(0.0))], 24.0),
        (|i| i.machines[0].downtimes = vec![Downtime::new(Time(12.0), Time(20.0))], 24.0),
        (|i| i.jobs[0].release = Some(Time(-3.0)), 24.0),
        (|i| i.jobs[0].deadline = Some(Time(12.0)), 24.0),
        (|i| i.jobs[0].max_processing_time = Some(Time(6.0)), 24.0),
        (|i| i.jobs[0].eligible_machine_ids = vec!["m0001".into(), "m0000".into()], 24.0),
        (|i| i.jobs.iter_mut().for_each(|job| job.family = "glaze".into()), 24.0),
        (|i| i.setups = vec![Setup::new("*", "*", Time(5.0), Cost(5.0))], 24.0),
        (
            |i| {
                all_due(i, 1.0);
                factors(i).weighted_completion = 1.0;
            },
            24.0,
        ),
        (|i| (factors(i).weighted_completion, factors(i).weighted_tardiness) = (2.5, 1.0), 60.0),
        (|i| factors(i).setup_cost = 1.0, 0.0),
        (
            |i| {
                all_due(i, -2.0);
                (factors(i).weighted_tardiness, factors(i).weighted_late_jobs) = (1.0, 10.0);
            },
            24.0 + 9.0 * 2.0 + 90.0,
        ),
    ];
    for (row, (change, value)) in changes.into_iter().enumerate() {
        let problem = changed(change);
        assert!(is_core(&problem), "row {row}");
        let solution = solve(&problem, &options(|_| {}), &Control::default()).unwrap();
        assert!(solution.optimal && close(solution.objective_value, value), "{row}: {solution:?}");
    }
}

#[test]
fn fields_that_can_matter_make_a_plant() {
    let changes: [Change; 15] = [
        |i| i.machines[0].capacity = Some(Size(2.9)),
        |i| i.machines[0].available_from = Some(Time(0.1)),
        |i| i.machines[0].available_until = Some(Time(5.0)),
        |i| i.machines[0].downtimes = vec![Downtime::new(Time(1.0), Time(1.0))],
        |i| i.machines[0].downtimes = vec![Downtime::new(Time(-1.0), Time(0.1))],
        |i| i.jobs[0].release = Some(Time(0.1)),
        |i| i.jobs[0].deadline = Some(Time(1.5)),
        |i| i.jobs[0].max_processing_time = Some(Time(5.0)),
        |i| i.jobs[0].eligible_machine_ids = vec!["m0001".into()],
        |i| (i.jobs[0].family, i.jobs[0].weight) = ("glaze".into(), Some(Weight(0.0))),
        |i| i.setups = vec![Setup::new("", "", Time(1.0), Cost(0.0))],
        |i| {
            i.machines[1].initial_family = Some("glaze".into());
            i.setups = vec![Setup::new("*", "*", Time(1.0), Cost(0.0))];
        },
        |i| factors(i).makespan = 1.0,
        |i| factors(i).run_time = 1.0,
        |i| (i.jobs[0].due, factors(i).weighted_tardiness) = (Some(Time(-1.0)), 1.0),
    ];
    for (row, change) in changes.into_iter().enumerate() {
        assert!(!is_core(&changed(change)), "row {row}");
    }
}
