//! Why a job of a whole shop is left out.

use kilnplan::formats::{json, proto};
use kilnplan::model::UnscheduledReason::{self, LinkedJob, NoRoomFound, NoWindow, TooLarge};
use kilnplan::model::{Instance, Job, Lag, Machine, Problem, Size, Time};
use kilnplan::solver::placement;
use serde_json::{Value, json};

use super::exhausted;

/// Time 0 is a Monday at 06:00 in Berlin, when the crew's eight hours begin.
fn shop(oven: Value, jobs: Value, rest: Value) -> Problem {
    let mut instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T05:00:00Z", "timeZone": "Europe/Berlin",
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "14:00"}]}],
        "resources": [{"id": "tank", "capacity": 2}], "machines": [oven], "jobs": jobs
    });
    instance["machines"][0]["id"] = json!("oven");
    instance.as_object_mut().unwrap().extend(rest.as_object().unwrap().clone());
    proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap()
}

#[track_caller]
fn expect(problem: &Problem, left_out: &[usize], expected: &[(UnscheduledReason, &str)]) {
    let all = placement::explain(problem, left_out, true);
    assert_eq!(Vec::from_iter(all.iter().map(|it| (it.reason, &*it.message))), expected);
}

/// One job of four hours.
fn lot(oven: Value, mut job: Value) -> Problem {
    job["id"] = json!("lot");
    job.as_object_mut().unwrap().entry("processingTime").or_insert(json!(4));
    shop(oven, json!([job]), json!({}))
}

#[test]
fn no_plan_places_a_job_that_is_ruled_out() {
    let mut ruled_out = 0;
    for case in exhausted() {
        for entry in placement::unplaceable(&case.problem) {
            assert!(!case.plans.placeable[entry.job], "{}: {entry:?}", case.name);
            ruled_out += 1;
        }
    }
    assert!(ruled_out > 10, "{ruled_out}");
}

#[test]
fn a_temperature_a_hold_or_a_transit_that_keeps_a_job_out_is_named() {
    let hot =
        lot(json!({"temperature": {"max": 650}}), json!({"temperature": {"min": 840, "max": 860}}));
    let message = "it needs 840 to 860°, which no eligible machine that is large enough reaches; \"oven\" runs at 650° or less";
    expect(&hot, &[], &[(TooLarge, message)]);

    let job = |step: u32| json!({"quantity": 6, "splitStep": step, "sizes": {"baskets": 1}, "holds": [{"resourceId": "tank", "sizeName": "baskets"}]});
    expect(&lot(json!({}), job(2)), &[], &[]);
    let message = "its smallest part holds 3 of the shared equipment \"tank\", whose capacity is 2";
    expect(&lot(json!({}), job(3)), &[], &[(TooLarge, message)]);

    let reasons = |transit: u32| {
        let problem = lot(json!({}), json!({"transitTime": transit, "deadline": 6}));
        Vec::from_iter(placement::unplaceable(&problem).iter().map(|entry| entry.reason))
    };
    assert_eq!((reasons(2), reasons(3)), (vec![], vec![NoWindow]));
}

#[test]
fn a_limit_on_the_load_is_named() {
    let oven = || json!({"capacity": 10, "capacities": {"baskets": 4}, "minLoad": 3});
    expect(&lot(oven(), json!({"quantity": 30, "splitStep": 10})), &[], &[]);
    let step = "size 15 of its smallest part exceeds the largest eligible capacity, 10";
    expect(&lot(oven(), json!({"quantity": 30, "splitStep": 15})), &[], &[(TooLarge, step)]);
    let baskets =
        "size 6 in \"baskets\" exceeds the capacity of 4, and no eligible machine holds it";
    expect(
        &lot(oven(), json!({"quantity": 3, "sizes": {"baskets": 2}})),
        &[],
        &[(TooLarge, baskets)],
    );
    let least = "the least load of \"oven\" is 3, and a load with this job has at most 2";
    expect(&lot(oven(), json!({"size": 2})), &[], &[(NoRoomFound, least)]);
    let tank = "its load needs 3 of the shared equipment \"tank\", whose capacity is 2";
    let oven = json!({"uses": [{"resourceId": "tank", "amount": 3}]});
    expect(&lot(oven, json!({})), &[], &[(TooLarge, tank)]);
}

#[test]
fn a_calendar_is_named_with_clock_times() {
    let oven = || json!({"calendarId": "crew"});
    let long = "it runs for at least 9 h, and no eligible machine that is large enough has such a \
                window; the longest shift of the calendar \"crew\" is 8 h";
    expect(&lot(oven(), json!({"processingTime": 9})), &[], &[(NoWindow, long)]);
    let late = "it cannot end before 2027-01-05 10:00 within the shifts of the calendar \"crew\", \
                and its deadline is 2027-01-05 02:00";
    expect(&lot(oven(), json!({"release": 5, "deadline": 20})), &[], &[(NoWindow, late)]);
}

#[test]
fn a_longer_job_can_carry_a_short_one_to_an_open_end() {
    let oven = json!({"startCalendarId": "crew", "endCalendarId": "crew"});
    let jobs = json!([{"id": "short", "processingTime": 10}, {"id": "long", "processingTime": 20}]);
    expect(&shop(oven.clone(), jobs, json!({})), &[], &[]);
    let alone = "no eligible machine that is large enough has a window for its setup and its run \
                 of at least 10 h within the shifts of the calendar \"crew\"";
    expect(&lot(oven, json!({"processingTime": 10})), &[], &[(NoWindow, alone)]);
}

fn route(temper_size: u8, rest: Value) -> Problem {
    let jobs = json!([
        {"id": "wash", "processingTime": 1},
        {"id": "harden", "processingTime": 4, "after": [{"jobId": "wash"}]},
        {"id": "temper", "processingTime": 3, "size": temper_size, "after": [{"jobId": "harden", "maxLag": 2}]},
        {"id": "test", "processingTime": 1, "after": [{"jobId": "temper"}]}
    ]);
    shop(json!({"capacity": 5}), jobs, rest)
}

const AFTER_TEMPER: (UnscheduledReason, &str) =
    (LinkedJob, "it follows \"temper\", which is left out");

#[test]
fn a_linked_job_names_its_cause() {
    let tied = (LinkedJob, "\"temper\" must follow it within 2 h, and is left out");
    let cause = (TooLarge, "size 6 exceeds the largest eligible capacity, 5");
    expect(&route(6, json!({})), &[], &[tied, cause, AFTER_TEMPER]);
    let crowded = "no room was found beside the other jobs for its processing time of 4 h, given \
                   the limit on waiting of 2 h before \"temper\"; no plan places it and all the others too";
    let next = (LinkedJob, "it follows \"harden\", which is left out");
    expect(&route(1, json!({})), &[3, 1, 2], &[(NoRoomFound, crowded), next, AFTER_TEMPER]);
}

#[test]
fn a_limit_on_waiting_after_a_pin_rules_nothing_out() {
    let pins = |start: f64, other_end: u8| {
        json!({"pinnedBatches": [{"machineId": "oven", "start": start, "jobIds": ["harden"]},
                                 {"machineId": "oven", "start": -1, "end": other_end, "jobIds": ["wash"]}]})
    };
    expect(&route(1, pins(-6.5, 0)), &[], &[]);
    expect(&route(1, pins(-5.0, 2)), &[], &[]);
}

#[test]
fn a_promise_is_named() {
    let jobs = json!([{"id": "lot", "processingTime": 4, "due": 2}]);
    let rest = json!({"keepPromises": true, "baseline": [{"machineId": "oven", "start": 1, "jobIds": ["lot"]}]});
    let late = "it cannot end before 2027-01-04 12:00, and it was promised for 2027-01-04 11:00";
    expect(&shop(json!({"availableFrom": 2}), jobs, rest), &[], &[(NoWindow, late)]);
}

#[test]
fn a_long_route_is_ruled_out_from_its_last_step() {
    const STEPS: usize = 100_000;
    let step = |number: usize| {
        let mut job = Job::new(number.to_string(), Time(1.0));
        job.after.extend(number.checked_sub(1).map(|before| Lag::new(before.to_string())));
        job.after.iter_mut().for_each(|lag| lag.max_lag = Some(Time(1.0)));
        job.size = Some(Size(if number + 1 == STEPS { 2.0 } else { 1.0 }));
        job
    };
    let mut oven = Machine::new("oven");
    oven.capacity = Some(Size(1.0));
    let problem = Problem::new(Instance::new(vec![oven], (0..STEPS).map(step).collect())).unwrap();
    let linked = placement::unplaceable(&problem).into_iter().filter(|it| it.reason == LinkedJob);
    assert_eq!(linked.count(), STEPS - 1);
}
