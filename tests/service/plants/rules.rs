//! A stored plant with temperatures, baskets and separations.

use serde_json::{Value, json};

use super::{Plant, at, batches, definition, load_of, loads, order, warnings, with};

fn temperatures(plan: &Value) -> Vec<f64> {
    batches(plan).iter().filter_map(|batch| batch["temperature"].as_f64()).collect()
}

#[tokio::test]
async fn the_next_load_waits_for_the_furnace_to_cool_from_the_reported_temperature() {
    let mut definition = definition();
    definition["machines"][0] = json!({"id": "SQ1", "capacity": 400, "groups": ["quench"], "initialTemperature": 860, "coolingRate": 20});
    definition["routings"][0]["steps"][0]["temperature"] = json!({"min": 840, "max": 860});
    let plant = Plant::of(definition).await;
    plant.sync(json!({"orders": [order("A", 400, 2), order("B", 400, 1)]})).await;
    let first = plant.plan_and_release(0.0).await;
    assert_eq!(loads(&first), "SQ1 0 A/harden, SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper");
    let load =
        json!({"batchId": load_of(&first, "A/harden"), "endTime": at(3.0), "temperature": 900});
    plant.report(json!([{"id": "hot", "load": load}])).await;
    let second = plant.plan(3.0).await;
    assert_eq!(loads(&second), "SQ1 5 B/harden, T1 3 A/temper, T1 8 B/temper");
    assert_eq!(temperatures(&second), [900.0, 860.0]);
}

#[tokio::test]
async fn baskets_stay_taken_from_one_plan_to_the_next() {
    let mut definition = with(definition(), "resources", json!([{"id": "baskets"}]));
    definition["routings"][0]["steps"][0]["holds"] =
        json!([{"resourceId": "baskets", "untilJobId": "temper"}]);
    let plant = Plant::of(definition).await;
    plant.sync(json!({"orders": [order("A", 400, 2), order("B", 400, 1)]})).await;
    assert_eq!(
        loads(&plant.plan_and_release(0.0).await),
        "SQ1 0 A/harden, SQ1 5 B/harden, T1 3 A/temper, T1 8 B/temper"
    );
    let later = plant.plan_and_release(4.0).await;
    assert_eq!(
        (loads(&later), warnings(&later)),
        ("SQ1 5 B/harden, T1 8 B/temper".into(), "[]".into())
    );
}

#[tokio::test]
async fn a_plan_says_that_an_order_outlived_the_baskets_that_it_holds() {
    let plant = Plant::of(with(definition(), "resources", json!([{"id": "baskets"}]))).await;
    let mut steps = definition()["routings"][0]["steps"].take();
    steps[0]["holds"] = json!([{"resourceId": "baskets", "untilJobId": "temper"}]);
    let own = |id, weight| json!({"id": id, "quantity": 400, "weight": weight, "steps": steps});
    plant.sync(json!({"orders": [own("A", 2), own("B", 1)]})).await;
    plant.redefine(definition()).await;
    let plan = plant.plan(0.0).await;
    assert_eq!(loads(&plan), "SQ1 0 A/harden, SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper");
    assert_eq!(warnings(&plan).matches("baskets").count(), 1, "{plan}");
}

#[tokio::test]
async fn a_definition_keeps_two_customers_apart() {
    let plant = Plant::of(with(definition(), "separations", json!([{"label": "customer"}]))).await;
    let of = |id, weight, customer| {
        with(order(id, 100, weight), "labels", json!({"customer": customer}))
    };
    plant.sync(json!({"orders": [of("A", 2, "Alpha"), of("B", 1, "Beta")]})).await;
    assert_eq!(
        loads(&plant.plan(0.0).await),
        "SQ1 0 A/harden, SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper"
    );
}
