//! A terminal on the floor may report, and no more.

use serde_json::json;

use super::{Plant, at};
use crate::harness::Server;

#[tokio::test]
async fn a_report_token_reports_under_its_own_name_and_cannot_plan() {
    let (plant, plan) = Plant::running().await;
    let mut serve = Server::command("serve");
    serve
        .args(["--database-url", &plant.database.url])
        .env("KILNPLAN_TOKENS", "one:report:1,two:report:2,board:read:r");
    let guarded = Server::spawn(&mut serve).await;
    let send = async |secret: &str, method: &str, path: &str, body: serde_json::Value| {
        let http = guarded.http().header("authorization", &format!("Bearer {secret}"));
        http.send(method, path, body.to_string()).await.status
    };
    let hold = |order: &str| json!({"reports": [{"id": "1", "hold": {"orderId": order}}]});
    for (secret, order, status) in [("r", "A", 403), ("1", "A", 200), ("2", "B", 200)] {
        assert_eq!(send(secret, "POST", "/v1/plants/hall/reports", hold(order)).await, status);
    }
    let release = format!("/v1/schedules/{}/release", plan["id"].as_str().unwrap());
    for (method, path) in [
        ("POST", "/v1/plants/hall/plan"),
        ("POST", "/v1/plants/hall/orders"),
        ("PUT", "/v1/plants/hall"),
        ("POST", &release),
    ] {
        assert_eq!(send("1", method, path, json!({})).await, 403);
    }
    assert_eq!(send("1", "GET", "/v1/plants/hall/orders", json!({})).await, 200);

    // The two have one id, and neither corrects the other.
    let held = plant
        .get(&format!("/v1/plants/hall/orders?states=ORDER_STATE_HELD&nowTime={}", at(0.0)))
        .await;
    assert_eq!(held["orders"].as_array().unwrap().len(), 2);
    let views = "SELECT count(*) FROM kilnplan_report.reports r JOIN kilnplan_report.plant_changes c ON c.changed_by = r.reported_by
                 JOIN kilnplan_report.plant_orders o ON o.order_id = r.report -> 'hold' ->> 'orderId' AND o.state = 'HELD'
                 JOIN kilnplan_report.plant_steps s USING (order_id) JOIN kilnplan_report.plants p ON p.revision = 4";
    assert_eq!(plant.database.count(views).await, 4);
}
