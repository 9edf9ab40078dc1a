//! A field that cannot bind changes nothing.

use serde_json::{Value, json};

use crate::shop_search::solved;

fn ovens(jobs: u32) -> Value {
    let mut rng = fastrand::Rng::with_seed(5);
    let job = |at: u32| {
        json!({"id": format!("{at}"), "processingTime": rng.u32(30..90), "size": rng.u32(20..50),
               "family": format!("{}", rng.u8(..3)), "release": rng.u32(..99), "weight": rng.u32(1..9)})
    };
    json!({"timeUnit": "TIME_UNIT_MINUTES", "resources": [{"id": "power", "capacity": 2}],
           "machines": [{"id": "a", "capacity": 100}, {"id": "b", "capacity": 100}],
           "jobs": (0..jobs).map(job).collect::<Value>()})
}

#[test]
fn a_rule_that_cannot_bind_changes_neither_value_nor_bound() {
    let figures = |instance: &Value| {
        let solution = solved(instance, 20_000);
        (solution.objective_value, solution.lower_bound)
    };
    for plain in [ovens(8), ovens(40)] {
        let expected = figures(&plain);
        for (field, value) in [
            ("maxJobs", json!(5)),
            ("minLoad", json!(20)),
            ("power", json!(50)),
            ("capacities", json!({"baskets": 2})),
            ("familyCapacities", json!({"1": 100})),
            ("uses", json!([{"resourceId": "power"}])),
        ] {
            let mut instance = plain.clone();
            instance["machines"][0][field] = value;
            instance["jobs"][0]["sizes"] = json!({"baskets": 1});
            assert_eq!(figures(&instance), expected, "{field}");
        }
    }
}

#[test]
fn power_without_a_price_is_still_reported() {
    let instance = json!({"timeUnit": "TIME_UNIT_HOURS", "machines": [{"id": "m", "power": 50}],
                          "jobs": [{"id": "a", "processingTime": 2}]});
    let solution = solved(&instance, 1_000);
    assert_eq!((solution.optimal, solution.batches[0].energy), (true, 100.0));
}

/// Runs of 90 minutes cannot both start and end within ten minutes of 06:00.
#[test]
fn a_machine_whose_calendars_never_meet_does_not_weaken_the_bound() {
    let mut instance = ovens(20);
    instance["jobs"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|job| job["processingTime"] = json!(90));
    instance["startTime"] = json!("2027-01-04T06:00:00Z");
    instance["calendars"] = json!([{"id": "c", "shifts": [{"start": "06:00", "end": "06:10"}]}]);
    (instance["machines"][0]["startCalendarId"], instance["machines"][0]["endCalendarId"]) =
        (json!("c"), json!("c"));
    let with = solved(&instance, 200_000);
    instance["machines"].as_array_mut().unwrap().remove(0);
    let without = solved(&instance, 200_000);
    assert!(with.lower_bound >= 0.99 * without.lower_bound, "{with:?}");
}
