//! Reports come late, twice, corrected and in any order, and some are nonsense.

use serde_json::{Value, json};

use super::{Plant, at, definition, load_of, order, ran, with};

#[tokio::test]
async fn the_same_reports_give_the_same_state_in_any_order() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4 {
        let (plant, plan) = Plant::running().await;
        let load = load_of(&plan, "A/harden");
        let scrap = |count: u32| json!({"batchId": load, "endTime": at(3.0), "parts": [{"jobId": "A/harden", "scrap": count}]});
        let mut reports = vec![
            json!({"id": "start", "reportTime": at(9.0), "load": {"batchId": load, "parts": [{"jobId": "A/harden"}]}}),
            json!({"id": "end", "reportTime": at(3.0), "load": scrap(99)}),
            json!({"id": "end", "reportTime": at(4.0), "load": scrap(10)}),
            json!({"id": "down", "reportTime": at(4.0), "downtime": {"machineId": "T1"}}),
            json!({"id": "down", "reportTime": at(5.0), "retracted": true}),
            json!({"id": "all", "reportTime": at(8.0), "confirm": {}}),
            json!({"id": "late", "reportTime": at(9.0), "downtime": {"machineId": "SQ1", "startTime": at(5.0), "endTime": at(6.0)}}),
        ];
        reports.extend_from_within(1..4);
        random.shuffle(&mut reports);
        for some in reports.chunks(random.usize(1..4)) {
            plant.report(some.into()).await;
        }
        assert_eq!(
            plant.status("A", 9.0).await,
            "DONE: 390 done 10 scrapped | 390 done 10 lostEarlier"
        );
        assert_eq!(plant.status("B", 9.0).await, "OPEN: 400 unplanned | 400 unplanned");
        let states = "SELECT count(*) FROM kilnplan_report.plant_orders WHERE (order_id, state) IN (('A', 'DONE'), ('B', 'OPEN'))";
        assert_eq!(plant.database.count(states).await, 2);
    }
}

#[tokio::test]
async fn each_report_stands_or_falls_alone_and_every_version_is_kept() {
    let (plant, plan) = Plant::running().await;
    let reports = json!([
        {"id": "1", "load": {"machineId": "SQ9"}},
        {"id": "2", "load": {"batchId": "none"}},
        {"id": "3", "downtime": {"machineId": "T1", "startTime": at(2.0), "endTime": at(1.0)}},
        {"id": "4", "load": {"machineId": "T1", "parts": [{"jobId": "A/temper", "quantity": "NaN"}]}},
        {"id": "5"}, {"id": "\0", "confirm": {}},
        ran(&plan, "A/harden", 2.0), ran(&plan, "A/harden", 3.0), ran(&plan, "B/harden", 6.0),
    ]);
    let reply = plant.post("reports", json!({"reports": reports})).await;
    let field = |own: &Value| own["error"].as_str().unwrap().split(':').next().unwrap().to_owned();
    let fields: Vec<String> = reply["results"].as_array().unwrap().iter().map(field).collect();
    let of_kind = "a report has exactly one of load, downtime, rework, hold and confirm";
    assert_eq!(
        fields,
        [
            "load.machineId",
            "load.batchId",
            "downtime.endTime",
            "load.parts[0].quantity",
            of_kind,
            "id",
            "",
            "",
            ""
        ]
    );
    let refused = plant.post("reports", json!({"reports": [{"id": "5"}]})).await;
    assert_eq!(
        refused["revision"], reply["revision"],
        "a call that stores nothing changed the plant"
    );

    let list = async |filter: &str| {
        let (mut all, mut token) = (Vec::new(), String::new());
        loop {
            let page = plant
                .get(&format!("/v1/plants/hall/reports?pageSize=1&pageToken={token}&{filter}"))
                .await;
            let rows = page["reports"].as_array().unwrap().iter();
            all.extend(rows.map(|own| {
                (own["load"]["endTime"].as_str().unwrap().to_owned(), own["superseded"] == true)
            }));
            token = page["nextPageToken"].as_str().unwrap().to_owned();
            if token.is_empty() {
                return all;
            }
        }
    };
    assert_eq!(list("").await, [(at(6.0), false), (at(3.0), false)]);
    assert_eq!(list("orderId=A&allVersions=true").await, [(at(3.0), false), (at(2.0), true)]);
    assert_eq!(list("reportId=B/harden").await, [(at(6.0), false)]);
    let audit = plant.get("/v1/audit?orderId=A").await;
    assert_eq!(
        (&audit["entries"][0]["actual"]["endTime"], &audit["entries"][1]["actual"]),
        (&json!(at(3.0)), &Value::Null)
    );
    assert_eq!(plant.http.metric("kilnplan_reports_total{result=\"refused\"}").await, Some(7.0));
    assert_eq!(plant.http.metric("kilnplan_open_orders").await, Some(2.0));
}

#[tokio::test]
async fn a_report_waits_for_its_order() {
    let plant = Plant::of(definition()).await;
    let load = json!({"machineId": "T1", "startTime": at(0.0), "endTime": at(2.0), "parts": [{"jobId": "A/1/temper"}]});
    plant.report(json!([{"id": "r", "load": load}])).await;
    assert_eq!(
        plant.sync(json!({"orders": [order("A/1", 400, 1)]})).await["doneIds"],
        json!(["A/1"])
    );
}

#[tokio::test]
async fn no_report_makes_a_plan_fail_or_loses_a_unit() {
    let mut shop = definition();
    shop["resources"] = json!([{"id": "tank"}]);
    shop["machines"][0]["uses"] =
        json!([{"resourceId": "tank", "phase": "PHASE_END", "time": 0.5}]);
    shop["setups"] = json!([{"fromFamily": "*", "toFamily": "*", "time": 1}]);
    let (plant, mut random) = (Plant::of(shop).await, fastrand::Rng::with_seed(2));
    for round in 0..25 {
        let now = f64::from(round) * 2.0;
        let ids = [format!("A{round}"), format!("A{}", random.u32(..=round)), "unknown".to_owned()];
        let new = with(
            order(&ids[0], 100 * random.u32(1..7), 1),
            "splitStep",
            json!(random.bool().then_some(100)),
        );
        plant.sync(json!({"orders": [with(new, "recipe", json!({"family": random.choice(["x", "y"])}))]})).await;
        let report = |_| {
            let (id, start) = (random.choice(&ids).unwrap(), now + f64::from(random.i32(-6..3)));
            let (start, end) = (
                random.bool().then(|| at(start)),
                random.bool().then(|| at(start + f64::from(random.u8(..5)))),
            );
            let (machine, step) =
                (random.choice(["SQ1", "T1"]), random.choice(["harden", "temper"]).unwrap());
            let part = json!({"jobId": format!("{id}/{step}"), "quantity": random.bool().then(|| random.u32(..500)),
                              "scrap": random.u32(..3) * random.u32(..150)});
            let report = match random.u8(..9) {
                0 => {
                    json!({"downtime": {"machineId": machine, "startTime": start, "endTime": end, "redoLoad": random.bool()}})
                }
                1 => {
                    json!({"rework": {"orderId": id, "fromStepId": step, "quantity": random.u32(..500)}})
                }
                2 => json!({"hold": {"orderId": id, "endTime": end}}),
                3 => json!({"retracted": true}),
                kind => {
                    json!({"load": {"machineId": machine, "startTime": start, "endTime": end, "aborted": kind == 4, "parts": [part, part]}})
                }
            };
            with(report, "id", random.u8(..20).to_string().into())
        };
        plant.report((0..4).map(report).collect()).await;
        plant.release(&plant.plan_with(now, json!({"freeze": "7200s"})).await).await;
        // It checks that the counts add up.
        assert!(plant.status(&ids[1], now + 1.0).await.contains(" | "));
    }
}
