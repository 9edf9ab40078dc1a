//! Temperatures, times by the piece, pauses, baskets and crews, in cases worked out by hand.

use kilnplan::formats::{json, proto};
use kilnplan::model::{Problem, Solution};
use serde_json::{Value, json};

use super::solve::solve_within;

fn problem(instance: &Value) -> Problem {
    proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap()
}

fn solved(instance: &Value, work: u64) -> Solution {
    let solution = solve_within(&problem(instance), work, "the case");
    assert!(solution.unscheduled.is_empty(), "{:?}", solution.unscheduled);
    solution
}

#[test]
fn the_manuals_examples_end_as_it_says() {
    let manual = include_str!("../../../docs/shop-rules.md");
    let blocks = manual.split("```json\n").skip(1).map(|block| block.split("```").next().unwrap());
    let values = blocks.map(|text| solved(&text.parse().unwrap(), 100_000).objective_value);
    let (temperatures, belt, saw) = (2.0 * 200.0, 2.0 * 140.0 + 200.0, 6.0);
    let (rivals, baskets, crew) = (2.0 * 180.0 + 360.0, 480.0 + 600.0, 300.0 + 320.0);
    assert_eq!(Vec::from_iter(values), [temperatures, belt, saw, rivals, baskets, crew]);
}

/// The furnace is idle until the first job comes, so it heats further than that job needs.
#[test]
fn idle_time_is_used_to_heat_for_a_later_load() {
    let instance = json!({
        "machines": [{"id": "m", "maxJobs": 1, "initialTemperature": 500, "heatingRate": 10}],
        "jobs": [{"id": "a", "processingTime": 1, "release": 4, "deadline": 5, "temperature": {"min": 500, "max": 600}},
                 {"id": "b", "processingTime": 1, "temperature": {"min": 600}}],
        "objective": {"makespan": 1},
    });
    let solution = solved(&instance, 100_000);
    let loads = solution.batches.iter().map(|batch| (batch.start.0, batch.temperature));
    assert_eq!(Vec::from_iter(loads), [(4.0, Some(540.0)), (11.0, Some(600.0))]);
}

/// Each order needs from 2 to 9 of the 4 baskets, and half of them take the machines in the other order.
#[test]
fn scarce_baskets_lock_no_orders_against_each_other() {
    let jobs = (0..40).flat_map(|order| {
        let step = |name: &str, machine: usize| {
            json!({"id": format!("{order}/{name}"), "processingTime": 2 + order % 3, "quantity": 2 + order % 8,
                   "splitStep": 1, "sizes": {"baskets": 1}, "eligibleMachineIds": [format!("m{machine}")]})
        };
        let (mut first, mut second) = (step("first", order % 2), step("second", 1 - order % 2));
        first["holds"] = json!([{"resourceId": "baskets", "sizeName": "baskets", "untilJobId": second["id"]}]);
        second["after"] = json!([{"jobId": first["id"]}]);
        [first, second]
    });
    let instance = json!({
        "resources": [{"id": "baskets", "capacity": 4}], "jobs": Vec::from_iter(jobs),
        "machines": [{"id": "m0", "capacities": {"baskets": 3}}, {"id": "m1", "capacities": {"baskets": 6}}],
    });
    assert!(solved(&instance, 20_000).objective_value <= solved(&instance, 1).objective_value);
}
