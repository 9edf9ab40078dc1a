//! How a period ran.

use serde_json::json;

use super::{Plant, at, batches, definition, order, with};

#[tokio::test]
async fn a_review_counts_what_was_reported_and_keeps_what_is_assumed_apart() {
    let plant = Plant::of(definition()).await;
    let due = |(id, weight, hour): (&str, u32, f64)| {
        with(order(id, 400, weight), "dueTime", at(hour).into())
    };
    let orders = [("A", 5, 7.0), ("B", 4, 9.0), ("C", 3, 30.0), ("D", 2, 30.0)].map(due);
    plant.sync(json!({"orders": orders})).await;
    let plan = plant.plan_and_release(0.0).await;

    // Each hardening takes 4 hours for the routing's 3. Nobody reports "D".
    let mut reports = Vec::new();
    for (order, start) in [("A", 0.0), ("B", 4.0), ("C", 8.0)] {
        for (step, from, to) in
            [("harden", start, start + 4.0), ("temper", start + 4.0, start + 6.0)]
        {
            let job = format!("{order}/{step}");
            let id = &batches(&plan).iter().find(|own| own["jobIds"][0] == job).unwrap()["id"];
            let parts = json!([{"jobId": job, "scrap": if job == "C/temper" { 10 } else { 0 }}]);
            reports.push(json!({"id": job, "load": {"batchId": id, "startTime": at(from), "endTime": at(to), "parts": parts}}));
        }
    }
    plant.report(reports.into()).await;
    plant.plan_and_release(14.0).await;
    let late =
        with(with(order("E", 400, 1), "dueTime", at(20.0).into()), "releaseTime", at(40.0).into());
    plant.sync(json!({"orders": [late]})).await;
    plant.plan_and_release(24.0).await;

    let review = plant
        .get(&format!("/v1/plants/hall/review?startTime={}&endTime={}", at(0.0), at(24.0)))
        .await["review"]
        .take();
    let counts = ["finished", "onTime", "overdue", "assumed"]
        .map(|name| review[format!("{name}OrderCount")].clone());
    assert_eq!(
        (json!(counts), &review["onTimeShare"]),
        (json!([3, 2, 1, 1]), &json!(0.5)),
        "{review}"
    );
    // The hardenings began 0, 1 and 2 hours late, and the tempers 1, 2 and 3.
    assert_eq!(
        review["startDelay"],
        json!({"count": 6, "mean": 1.5, "meanDistance": 1.5, "most": 3.0})
    );
    assert_eq!(
        review["runExcess"],
        json!({"count": 6, "mean": 0.5, "meanDistance": 0.5, "most": 1.0})
    );
    let slow = json!({"routingId": "QT", "stepId": "harden", "loadCount": 3, "longerCount": 3, "statedTime": 3.0, "reportedTime": 4.0});
    assert_eq!(review["slowSteps"], json!([slow]));
    let temper = json!({"machineId": "T1", "loadCount": 3, "assumedLoadCount": 1, "openTime": 24.0, "runningTime": 6.0,
        "assumedTime": 2.0, "downTime": 0.0, "fill": 1.0, "quantity": 1200.0, "scrapped": 10.0});
    assert_eq!(review["machines"][1], temper);

    let backwards = format!("/v1/plants/hall/review?startTime={}&endTime={}", at(5.0), at(1.0));
    assert_eq!(plant.http.get(&backwards).await.status, 400);
    let mut command = crate::harness::kilnplan();
    command.args([
        "plant",
        "review",
        "--plant",
        "hall",
        "--from",
        &at(0.0),
        "--server",
        &plant.server.address,
    ]);
    let text = crate::harness::success(&mut command).await;
    assert!(
        text.contains("2 on time (50.0%), 1 late, 1 overdue, 1 only assumed")
            && text.contains("3 of 3"),
        "{text}"
    );
}
