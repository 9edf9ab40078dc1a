use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use kilnplan::model::check::{self, Review};
use kilnplan::model::{Faults, Problem};
use serde_json::Value;

pub fn message<M: prost::Name + Default>(value: &Value) -> M {
    json::read(value.to_string().as_bytes()).unwrap()
}

pub fn as_json<M: prost::Name>(message: &M) -> Value {
    let mut text = Vec::new();
    json::write(message, &mut text).unwrap();
    serde_json::from_slice(&text).unwrap()
}

pub fn validate(instance: &Value) -> Result<Problem, Faults> {
    proto::problem(json::read(instance.to_string().as_bytes())?)
}

pub fn problem(instance: &Value) -> Problem {
    validate(instance).unwrap()
}

pub fn review(problem: &Problem, plan: &Value) -> Review {
    let plan = proto::read_solution(problem, &message(plan)).unwrap();
    check::review(problem, plan.batches, plan.unscheduled).unwrap()
}

/// A valid plan of these batches, as the service would store it.
pub fn plan(instance: &Value, batches: &Value) -> pb::Solution {
    let problem = problem(instance);
    let review = review(&problem, &serde_json::json!({"batches": batches}));
    assert_eq!(review.violations, []);
    proto::solution(&problem, &review.solution)
}

/// The value with one place set. An object gains the key if it lacks it.
pub fn with(mut value: Value, place: &str, new: Value) -> Value {
    let (parent, key) = place.rsplit_once('/').unwrap();
    match value.pointer_mut(parent).unwrap() {
        Value::Array(items) => items[key.parse::<usize>().unwrap()] = new,
        object => object[key] = new,
    }
    value
}
