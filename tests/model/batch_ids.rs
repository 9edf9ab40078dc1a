//! A batch keeps its id for as long as its machine and jobs stay.

use serde_json::{Value, json};

use crate::support::plan;

fn ids(baseline: Value, batches: [(&str, &[&str]); 3]) -> Vec<String> {
    let job = |id: &str| json!({"id": id, "processingTime": 1});
    let split = json!({"id": "s", "processingTime": 1, "quantity": 2, "splitStep": 1});
    let instance = json!({"machines": [{"id": "m"}, {"id": "n"}], "jobs": [job("a"), job("b"), split],
                          "baseline": baseline});
    let batches = batches.iter().zip(0..).map(|((machine, jobs), start)| {
        json!({"machineId": machine, "start": start, "end": start + 1, "jobIds": jobs,
               "quantities": vec![1; jobs.len()]})
    });
    plan(&instance, &batches.collect()).batches.into_iter().map(|batch| batch.id).collect()
}

#[test]
fn ids_follow_the_machine_and_the_jobs_and_never_repeat() {
    let first = ids(json!([]), [("m", &["a", "b"]), ("m", &["s"]), ("m", &["s"])]);
    assert_eq!(first[2], format!("{}-2", first[1]));
    let other = ids(json!([]), [("n", &["s"]), ("m", &["s"]), ("m", &["b", "a"])]);
    assert_eq!((&other[2], &other[1]), (&first[0], &first[1]));
    assert!(!first.contains(&other[0]));

    let baseline = json!([{"id": "mine", "machineId": "m", "jobIds": ["b", "a"]},
                          {"id": first[1], "machineId": "n", "jobIds": ["s"]}]);
    let kept = ids(baseline, [("m", &["a", "b"]), ("m", &["s"]), ("m", &["s"])]);
    assert_eq!(kept, ["mine".to_owned(), first[2].clone(), format!("{}-3", first[1])]);
}
