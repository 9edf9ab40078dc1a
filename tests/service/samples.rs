//! Instances whose plans are worked out by hand.

use serde_json::{Value, json};

use crate::harness::pb;

pub fn instance(document: &Value) -> pb::Instance {
    kilnplan::formats::json::read(document.to_string().as_bytes()).unwrap()
}

/// The paper's weighted example. Its optimum is 24.
pub fn weighted() -> Value {
    json!({
        "machines": [{"id": "oven-1"}, {"id": "oven-2", "speed": 2}],
        "jobs": [
            {"id": "A", "processingTime": 2, "weight": 3},
            {"id": "B", "processingTime": 4},
            {"id": "C", "processingTime": 6, "weight": 5},
        ],
    })
}

/// Eligibility and deadlines leave one best plan. The kiln fires `a` and `b` from 0 to 30, is set
/// up for 10, and fires `c` from 40 to 60, 15 late. The dryer runs `d` from 5 to 10. `huge` fits
/// nowhere. The value is 30 + 30 + 60 + 10 of completion, 2 × 15 of tardiness and 7 of setup: 167.
pub fn small_plant() -> Value {
    json!({
        "name": "pottery", "labels": {"line": "3"},
        "timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-01-04T22:00:00Z",
        "machines": [
            {"id": "kiln", "capacity": 10, "initialFamily": "bisque"},
            {"id": "dryer", "capacity": 4, "speed": 2},
        ],
        "jobs": [
            {"id": "c", "family": "glaze", "processingTime": 20, "size": 5, "due": 45},
            {"id": "huge", "family": "glaze", "processingTime": 1, "size": 180},
            {"id": "a", "family": "bisque", "processingTime": 30, "size": 5, "deadline": 30},
            {"id": "b", "family": "bisque", "processingTime": 25, "size": 5, "due": 40},
            {"id": "d", "family": "wet", "processingTime": 10, "size": 1, "release": 5,
             "eligibleMachineIds": ["dryer"]},
        ],
        "setups": [{"fromFamily": "bisque", "toFamily": "glaze", "time": 10, "cost": 7}],
        "objective": {"weightedCompletion": 1, "weightedTardiness": 2, "setupCost": 1},
    })
}
