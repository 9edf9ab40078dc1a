//! Bad input is refused with its path.

use kilnplan::formats::proto::{self, pb};
use prost::Message;
use serde_json::{Value, json};

use crate::support::{message, problem, validate, with};

pub fn shop() -> Value {
    json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T06:00:00Z",
        "calendars": [{"id": "crew", "shifts": [{"days": [1], "start": "06:00", "end": "22:00"}]}],
        "resources": [{"id": "tank"}],
        "machines": [
            {"id": "m", "capacity": 10, "calendarId": "crew", "power": 5, "uses": [{"resourceId": "tank"}]},
            {"id": "n", "capacity": 10},
        ],
        "jobs": [
            {"id": "a", "family": "x", "processingTime": 1, "size": 1, "quantity": 4, "splitStep": 1},
            {"id": "b", "family": "y", "processingTime": 1, "size": 1, "due": 3, "after": [{"jobId": "a", "minLag": 1}]},
        ],
        "setups": [{"fromFamily": "x", "toFamily": "y"}, {"fromFamily": "x", "toFamily": "y", "machineIds": ["m"]}],
        "pinnedBatches": [
            {"machineId": "m", "start": 0, "jobIds": ["a"], "quantities": [2]},
            {"machineId": "m", "start": 1, "jobIds": ["a"], "quantities": [2]},
        ],
        "objective": {"weightedCompletion": 1},
        "energyPrices": [{"start": 0, "price": 1}, {"start": 1, "price": -1}],
    })
}

#[test]
fn each_fault_has_its_path() {
    let time = json!("2027-03-01T06:00:00Z");
    for (place, value, expected) in [
        ("/jobs/0/quantity", json!(0), "jobs[0].quantity: must be positive"),
        ("/jobs/0/quantity", json!(100_001), "jobs[0].quantity: needs at least 10001 loads"),
        ("/jobs/0/splitStep", json!(-1), "jobs[0].splitStep: must be positive"),
        ("/jobs/0/splitStep", json!(1e-300), "jobs[0].splitStep: 1e-300 is too small"),
        ("/jobs/0/sizes", json!({"baskets": -1}), "jobs[0].sizes[\"baskets\"]: must not be"),
        ("/jobs/0/sizes", json!({"baskets": 1e305}), "jobs[0].sizes: 1e305 is too extreme"),
        ("/jobs/0/machineTimes", json!({"o": 1}), "jobs[0].machineTimes[\"o\"]: no machine has"),
        ("/jobs/0/otherFamilies", json!(["*"]), "jobs[0].otherFamilies[0]: \"*\" is kept"),
        ("/jobs/0/orderId", json!("a\0"), "jobs[0].orderId: must not contain a NUL"),
        ("/jobs/0/labels", json!({"": "x"}), "jobs[0].labels[\"\"]: the key must not be empty"),
        ("/jobs/1/dueTime", time.clone(), "jobs[1].dueTime: is given as a number too"),
        ("/jobs/1/after/0/jobId", json!("c"), "jobs[1].after[0].jobId: no job has the id \"c\""),
        ("/jobs/1/after/0/maxLag", json!(0.5), "jobs[1].after[0].maxLag: 0.5 is below minLag"),
        (
            "/jobs/0/after",
            json!([{"jobId": "b"}]),
            "jobs[0].after[0].jobId: the steps form a cycle: \"a\" after \"b\" after \"a\"",
        ),
        ("/jobs/0/unitTime", json!(-1), "jobs[0].unitTime: must not be negative"),
        ("/jobs/0/transitTime", json!("NaN"), "jobs[0].transitTime: must be a finite"),
        ("/jobs/0/temperature", json!({}), "jobs[0].temperature: needs a min or a max"),
        (
            "/jobs/0/temperature",
            json!({"min": 2, "max": 1}),
            "jobs[0].temperature.max: 1 is below min",
        ),
        ("/jobs/0/holds", json!([{"resourceId": "r"}]), "jobs[0].holds[0].resourceId: no resource"),
        (
            "/jobs/0/holds",
            json!([{"resourceId": "tank", "untilJobId": "c"}]),
            "jobs[0].holds[0].untilJobId: no job has",
        ),
        (
            "/jobs/1/holds",
            json!([{"resourceId": "tank", "untilJobId": "a"}]),
            "jobs[1].holds[0].untilJobId: \"a\" is neither this job nor",
        ),
        ("/separations", json!([{}]), "separations[0].label: must not be empty"),
        (
            "/resources/0/calendarCapacities",
            json!({"c": 1}),
            "resources[0].calendarCapacities[\"c\"]: no calendar",
        ),
        ("/machines/0/coolingRate", json!(0), "machines[0].coolingRate: must be positive"),
        ("/machines/0/maxJobs", json!(-1), "machines[0].maxJobs: must be at least 1"),
        ("/machines/0/minLoad", json!("NaN"), "machines[0].minLoad: must be a finite"),
        ("/machines/0/power", json!(-1), "machines[0].power: must not be negative"),
        ("/machines/0/endCalendarId", json!("c"), "machines[0].endCalendarId: no calendar has"),
        (
            "/machines/0/uses/0/resourceId",
            json!("r"),
            "machines[0].uses[0].resourceId: no resource",
        ),
        (
            "/setups/0/machineIds",
            json!(["n", "m"]),
            "setups[1]: the pair \"x\" to \"y\" on \"m\" is already",
        ),
        (
            "/calendars/0/shifts/0/end",
            json!("25:00"),
            "calendars[0].shifts[0].end: \"25:00\" is not",
        ),
        (
            "/calendars/0/shifts/0/days",
            json!([0]),
            "calendars[0].shifts[0].days[0]: must be from 1",
        ),
        ("/calendars/0/closedDates", json!(["2027-02-29"]), "calendars[0].closedDates[0]: "),
        ("/calendars/0/extraShifts", json!([{"start": 1}]), "calendars[0].extraShifts[0].end: "),
        ("/timeZone", json!("Mars/Olympus"), "timeZone: \"Mars/Olympus\" is not a known zone"),
        ("/startTime", json!(null), "startTime: is required when there are calendars"),
        ("/pinnedBatches/1/start", json!(0.9), "pinnedBatches[1].start: overlaps pinnedBatches[0]"),
        (
            "/pinnedBatches/1/quantities",
            json!([3]),
            "pinnedBatches[1].jobIds[0]: pins hold 5 of \"a\"",
        ),
        (
            "/pinnedBatches/1/quantities",
            json!([1, 1]),
            "pinnedBatches[1].quantities: has 2 entries",
        ),
        ("/pinnedBatches/1/jobIds", json!(["c"]), "pinnedBatches[1].jobIds[0]: no job has"),
        ("/jobs/0/splitStep", json!(null), "pinnedBatches[0].jobIds[0]: pins hold 2 of \"a\""),
        (
            "/energyPrices/1",
            json!({"startTime": time}),
            "energyPrices[1].start: this moment already",
        ),
    ] {
        let faults = validate(&with(shop(), place, value)).expect_err(place).to_string();
        assert!(faults.starts_with(expected), "{place}: {faults}");
    }
}

#[test]
fn timestamps_and_energy_need_a_clock() {
    let instance = json!({"machines": [{"id": "m"}], "objective": {"energyCost": 1},
        "jobs": [{"id": "a", "processingTime": 1, "dueTime": "2027-03-01T06:00:00Z"}]});
    let fields: Vec<_> =
        validate(&instance).unwrap_err().into_iter().map(|own| own.field).collect();
    assert_eq!(fields, ["jobs[0].dueTime", "timeUnit"]);
}

#[test]
fn a_long_route_needs_no_stack_and_its_cycle_is_named_briefly() {
    const STEPS: usize = 100_000;
    let step = |number: usize| pb::Job {
        id: number.to_string(),
        processing_time: Some(1.0),
        after: vec![pb::Lag { job_id: ((number + 1) % STEPS).to_string(), ..Default::default() }],
        ..Default::default()
    };
    let mut instance: pb::Instance = message(&json!({"machines": [{"id": "m"}]}));
    instance.jobs = (0..STEPS).map(step).collect();
    let cycle = proto::problem(instance.clone()).unwrap_err().to_string();
    assert!(cycle.ends_with("\"11\" after 99988 more jobs after \"0\""), "{cycle}");
    instance.jobs[STEPS - 1].after.clear();
    assert!(
        proto::problem(instance).unwrap().route_order().iter().rev().copied().eq(0..STEPS as u32)
    );
}

#[test]
fn all_the_parts_together_have_a_limit() {
    let job = |id: usize| json!({"id": id.to_string(), "processingTime": 1, "quantity": 10_000, "splitStep": 1});
    let instance = |jobs: usize| json!({"machines": [{"id": "m", "capacity": 1}], "jobs": (0..jobs).map(job).collect::<Vec<_>>()});
    assert!(validate(&instance(100)).is_ok());
    assert!(validate(&instance(101)).unwrap_err().to_string().starts_with("jobs: splitting"));
}

#[test]
fn the_labels_of_jobs_do_not_count_towards_the_instances() {
    let job =
        |id: usize| json!({"id": id.to_string(), "processingTime": 1, "labels": {"part": "gear"}});
    let jobs: Vec<_> = (0..100).map(job).collect();
    assert_eq!(problem(&json!({"machines": [{"id": "m"}], "jobs": jobs})).jobs().len(), 100);
}

#[test]
fn an_encoded_instance_gives_the_same_problem() {
    let wire = message::<pb::Instance>(&shop()).encode_to_vec();
    let streamed = proto::problem_from_wire(&wire).unwrap();
    assert_eq!(format!("{:?}", streamed.parts()), format!("{:?}", problem(&shop()).parts()));
}

#[test]
fn a_promise_is_the_later_of_the_due_date_and_the_baselines_end() {
    let job = |id: &str, due: Value| json!({"id": id, "processingTime": 5, "due": due});
    let problem = problem(&json!({"machines": [{"id": "m"}], "keepPromises": true,
        "jobs": [job("late", json!(2)), job("early", json!(9)), job("undated", json!(null)), job("new", json!(1))],
        "baseline": [{"machineId": "m", "start": 1, "jobIds": ["late", "early", "undated"]}]}));
    let promises: Vec<_> = problem.jobs().iter().map(|job| (job.promised, job.deadline)).collect();
    assert_eq!(promises, [(true, 6.0), (true, 9.0), (true, f64::INFINITY), (false, f64::INFINITY)]);
}
