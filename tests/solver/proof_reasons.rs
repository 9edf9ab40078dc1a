//! What a planner is told about a job that is left out.

use kilnplan::model::UnscheduledReason::{NoRoomFound, NoWindow, TooLarge};
use kilnplan::model::{
    Cost, Downtime, Instance, Job, Machine, Problem, Setup, Size, Time, UnscheduledReason,
};
use kilnplan::{Control, solve};

use crate::proof_cases::patient;

/// One oven that works from 0 to 8 and from 10 to 16, and one that is large but never works.
fn left_out(change: impl FnOnce(&mut Instance)) -> Vec<(UnscheduledReason, String)> {
    let (mut oven, mut broken) = (Machine::new("oven"), Machine::new("broken"));
    (oven.capacity, oven.available_until) = (Some(Size(75.0)), Some(Time(16.0)));
    oven.downtimes.push(Downtime::new(Time(8.0), Time(10.0)));
    oven.initial_family = Some("cold".to_owned());
    (broken.capacity, broken.available_until) = (Some(Size(500.0)), Some(Time(0.0)));
    let mut job = Job::new("lot", Time(5.0));
    job.eligible_machine_ids.push("oven".to_owned());
    let mut instance = Instance::new(vec![oven, broken], vec![job]);
    change(&mut instance);
    let solution =
        solve(&Problem::new(instance).unwrap(), &patient(), &Control::default()).unwrap();
    assert!(solution.optimal);
    solution.unscheduled.into_iter().map(|entry| (entry.reason, entry.message)).collect()
}

#[test]
fn a_job_that_is_too_large_gets_both_sizes() {
    let message = "size 180 exceeds the largest eligible capacity, 75";
    assert_eq!(left_out(|it| it.jobs[0].size = Some(Size(180.0))), [(TooLarge, message.into())]);
    assert_eq!(left_out(|it| it.jobs[0].size = Some(Size(75.0 + 1e-8))), []);
}

#[test]
fn a_missed_deadline_gets_the_earliest_end() {
    let late = |it: &mut Instance| {
        (it.jobs[0].release, it.jobs[0].deadline) = (Some(Time(4.0)), Some(Time(14.5)));
    };
    let message = "it cannot end before 15, and its deadline is 14.5";
    assert_eq!(left_out(late), [(NoWindow, message.into())]);
}

#[test]
fn a_long_job_gets_the_longest_window() {
    let message = "it runs for at least 9, and no eligible machine that is large enough has such \
                   a window; the longest is 8";
    let long = |it: &mut Instance| it.jobs[0].processing_time = Some(Time(9.0));
    assert_eq!(left_out(long), [(NoWindow, message.into())]);
}

#[test]
fn a_setup_counts_against_the_window_unless_a_detour_avoids_it() {
    let slow = |it: &mut Instance| it.setups.push(Setup::new("cold", "", Time(4.0), Cost(0.0)));
    let message = "no eligible machine that is large enough has a window for its setup and its \
                   run of at least 5";
    assert_eq!(left_out(slow), [(NoWindow, message.into())]);
    let detour = |it: &mut Instance| {
        slow(it);
        it.jobs.push(Job::new("warm-up", Time(1.0)));
        it.jobs[1].family = "warm".to_owned();
    };
    assert_eq!(left_out(detour), []);
}

#[test]
fn a_job_crowded_out_is_not_called_impossible() {
    let crowded = |it: &mut Instance| {
        (it.jobs[0].size, it.jobs[0].deadline) = (Some(Size(50.0)), Some(Time(8.0)));
        it.jobs.push(it.jobs[0].clone());
        it.jobs[1].id = "other".to_owned();
    };
    let message = "no room was found beside the other jobs for its processing time of 5 before \
                   its deadline at 8; it could only take another job's place; the plan has no room for it on \"oven\" from 0 until 10";
    assert_eq!(left_out(crowded), [(NoRoomFound, message.into())]);
}
