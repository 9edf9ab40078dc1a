//! Each late job gets the cause that a planner would give.

use kilnplan::formats::proto::pb::LateCause;
use serde_json::{Value, json};

use crate::support::{plan, with};

/// Job "a" takes 2 hours, is due at hour 3, and starts at hour 4 on "m". Job "b" takes 4.
fn cause(changes: &[(&str, Value)], other: (&str, f64)) -> (LateCause, String) {
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T00:00:00Z",
        "machines": [{"id": "m"}, {"id": "n"}],
        "jobs": [{"id": "a", "processingTime": 2, "due": 3}, {"id": "b", "processingTime": 4}],
    });
    let instance =
        changes.iter().fold(instance, |own, (place, value)| with(own, place, value.clone()));
    let plan = plan(
        &instance,
        &json!([
            {"machineId": "m", "start": 4, "end": 6, "jobIds": ["a"]},
            {"machineId": other.0, "start": other.1, "end": other.1 + 4.0, "jobIds": ["b"]},
        ]),
    );
    assert_eq!((plan.late_count, plan.late.len()), (1, 1));
    assert_eq!(plan.late[0].job_id, "a");
    (plan.late[0].cause(), plan.late[0].message.clone())
}

#[test]
fn each_cause_is_told_with_its_names_and_times() {
    let tank = json!([{"resourceId": "tank"}]);
    let crew = json!([{"id": "crew", "shifts": [{"start": "04:00", "end": "20:00"}]}]);
    let priced = |before: u32| {
        let prices = json!([{"price": before}, {"start": 4, "price": 2}]);
        [
            ("/machines/0/power", json!(9)),
            ("/objective", json!({"energyCost": 1})),
            ("/energyPrices", prices),
        ]
    };
    type Case<'a> = (&'a [(&'a str, Value)], (&'a str, f64), LateCause, &'a str);
    let cases: [Case; 11] = [
        (
            &[],
            ("m", 0.0),
            LateCause::OtherBatches,
            "it waits behind load 2 on \"m\" for 4 h, and starts at 2027-03-01 04:00",
        ),
        (
            &[("/jobs/0/release", json!(2))],
            ("m", 0.0),
            LateCause::LateAlone,
            "even alone it cannot end before 2027-03-01 04:00: it is released at 2027-03-01 02:00, and takes 2 h",
        ),
        (
            &[("/jobs/0/after", json!([{"jobId": "b"}]))],
            ("n", 0.0),
            LateCause::LateAlone,
            "the step \"b\" lets it start at",
        ),
        (
            &[
                ("/jobs/0/after", json!([{"jobId": "b"}])),
                ("/jobs/1/machineTimes", json!({"m": 1})),
            ],
            ("n", 0.0),
            LateCause::OtherBatches,
            "the step \"b\" runs on \"n\", which is slower than \"m\", by 3 h",
        ),
        (
            &[
                ("/jobs/1/after", json!([{"jobId": "a", "maxLag": 0}])),
                ("/jobs/1/release", json!(6)),
            ],
            ("n", 6.0),
            LateCause::Step,
            "so that the step \"b\" can follow in time",
        ),
        (
            &[("/calendars", crew), ("/machines/0/startCalendarId", json!("crew"))],
            ("n", 0.0),
            LateCause::Shift,
            "it waits for a shift of \"crew\" on \"m\"",
        ),
        (
            &[
                ("/resources", json!([{"id": "tank"}])),
                ("/machines/0/uses", tank.clone()),
                ("/machines/1/uses", tank),
            ],
            ("n", 0.0),
            LateCause::Resource,
            "it waits for \"tank\" on \"m\" for 4 h",
        ),
        (
            &[("/pinnedBatches", json!([{"machineId": "m", "start": 4, "jobIds": ["a"]}]))],
            ("n", 0.0),
            LateCause::Pinned,
            "its load 1 is pinned",
        ),
        (
            &[("/pinnedBatches", json!([{"machineId": "m", "start": 4, "jobIds": ["a"]}]))],
            ("m", 0.0),
            LateCause::OtherBatches,
            "behind load 2",
        ),
        (&priced(3), ("n", 0.0), LateCause::EnergyPrice, "waits for a lower price"),
        (&priced(1), ("n", 0.0), LateCause::Unexplained, "no reason"),
    ];
    for (changes, other, expected, words) in cases {
        let (cause, message) = cause(changes, other);
        assert!(cause == expected && message.contains(words), "{words}: {cause:?}, {message}");
    }
}

#[test]
fn a_job_can_be_late_for_the_sake_of_one_that_shares_its_load() {
    for (mate, start, end, words) in [
        (json!({"id": "b", "processingTime": 2, "release": 4}), 4, 6, "waits for job \"b\""),
        (json!({"id": "b", "processingTime": 5}), 0, 5, "with job \"b\", which takes longer"),
    ] {
        let instance = json!({"machines": [{"id": "m"}], "jobs": [{"id": "a", "processingTime": 2, "due": 3}, mate]});
        let plan = plan(
            &instance,
            &json!([{"machineId": "m", "start": start, "end": end, "jobIds": ["a", "b"]}]),
        );
        assert!(plan.late[0].message.contains(words), "{:?}", plan.late);
        assert_eq!(plan.late[0].lateness, f64::from(end - 3));
    }
}

#[test]
fn a_late_order_names_the_step_that_lost_the_time() {
    let step = |id: &str, before: &str| json!({"id": id, "processingTime": 1, "after": [{"jobId": before}]});
    let instance = json!({"machines": [{"id": "m"}, {"id": "n"}], "jobs": [
        {"id": "other", "processingTime": 5}, {"id": "harden", "processingTime": 1},
        step("temper", "harden"), with(step("test", "temper"), "/due", json!(4))]});
    let batches = [("m", "other", 0, 5), ("m", "harden", 5, 6), ("n", "temper", 7, 8), ("n", "test", 8, 9)].map(
        |(machine, id, start, end)| json!({"machineId": machine, "start": start, "end": end, "jobIds": [id]}));
    let expected = "the step \"harden\" waits behind load 1 on \"m\" for 5, and starts at 5";
    assert_eq!(plan(&instance, &json!(batches)).late[0].message, expected);
}
