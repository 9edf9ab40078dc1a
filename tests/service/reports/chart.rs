//! What the chart says of machines and families.

use std::collections::HashSet;

use kilnplan::formats::report;
use serde_json::{Value, json};

use super::support::Plan;
use crate::tables::support::assert_has;

#[test]
fn busy_is_a_share_of_the_time_that_a_machine_can_work() {
    let shifts = json!([{"start": "00:00", "end": "08:00"}]);
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T00:00:00Z",
        "calendars": [{"id": "crew", "shifts": shifts}],
        "machines": [{"id": "down", "downtimes": [{"start": 8, "end": 24}, {"start": 10, "end": 12}]},
                     {"id": "crewed", "calendarId": "crew"}, {"id": "alone", "startCalendarId": "crew"}],
        "jobs": (["A", "B", "C", "D"].map(|id| json!({"id": id, "processingTime": 6}))),
    });
    let batches = [("down", "A", 0), ("down", "B", 26), ("crewed", "C", 0), ("alone", "D", 6)].map(
        |(machine, job, at)| json!({"machineId": machine, "jobIds": [job], "start": at, "end": at + 6}),
    );
    let timeline = Plan::new(&instance, &json!({"batches": batches})).timeline();
    let busy = [0, 1, 2].map(|row| timeline.machines[row].busy_share);
    assert_eq!(busy, [12.0 / 16.0, 6.0 / 8.0, 6.0 / 12.0]);
}

/// Each job has a family and a batch of its own.
fn one_after_another(count: usize, family: impl Fn(usize) -> String) -> Plan {
    let jobs = (0..count).map(
        |at| json!({"id": at.to_string(), "processingTime": 1, "family": family(at), "due": 10}),
    );
    let batches = (0..count).map(
        |at| json!({"machineId": "m", "jobIds": [at.to_string()], "start": at, "end": at + 1}),
    );
    let instance = json!({"timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-01-04T00:00:00Z",
                          "machines": [{"id": "m"}], "jobs": jobs.collect::<Value>()});
    Plan::new(&instance, &json!({"batches": batches.collect::<Value>()}))
}

#[test]
fn many_families_each_have_their_own_colour_and_key() {
    let plan = one_after_another(200, |at| format!("a recipe with a long name, number {at}"));
    let svg = plan.text(report::svg::write);
    for at in 0..200 {
        assert_has(&svg, &[&format!(">a recipe with a long name, number {at}<")]);
    }
    let colours: HashSet<&str> = svg.split("fill=\"#").skip(1).map(|rest| &rest[..6]).collect();
    assert!(colours.len() >= 200, "{}", colours.len());
}

#[test]
fn long_machine_names_keep_what_tells_them_apart() {
    let names = [
        ("oven-1", "oven-1"),
        ("Vacuum hardening furnace, hall north, 1", "Vacuum harde…e, hall north, 1"),
        ("Vacuum hardening furnace, hall north, 2", "Vacuum harde…e, hall north, 2"),
        ("Sealed quench furnace A with the long oil bath", "Sealed quenc…furnace A with t…"),
        ("Sealed quench furnace B with the long oil bath", "Sealed quenc…furnace B with t…"),
    ];
    let machines = names.map(|(id, _)| json!({"id": id}));
    let plan = Plan::new(&json!({"machines": machines}), &json!({}));
    let svg = plan.text(report::svg::write);
    for (_, short) in names {
        assert_has(&svg, &[short]);
    }
}
