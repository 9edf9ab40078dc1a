//! The calls that a screen needs: the check of changes by hand, files, and who is signed in.

use serde_json::{Value, json};

use crate::harness::{Database, Http, Server};
use crate::tables::support::assert_has;

const SHOP: &str = include_str!("../../../examples/heat-treatment-shop.json");

struct Solved {
    http: Http,
    path: String,
    batches: Vec<Value>,
    server: Server,
    _database: Database,
}

impl Solved {
    async fn new(instance: &str) -> Self {
        let database = Database::new().await;
        let mut serve = Server::command("serve");
        serve.args(["--database-url", &database.url]);
        let server = Server::spawn(serve.env("KILNPLAN_TOKENS", "ann:write:w,bob:read:r")).await;
        let http = server.http().header("authorization", "Bearer w");
        let body = format!(r#"{{"instance": {instance}, "options": {{"timeLimit": "0s"}}}}"#);
        let reply = http.post("/v1/schedules", "application/json", body).await.json();
        let path = format!("/v1/schedules/{}", reply["schedule"]["id"].as_str().unwrap());
        let reply = http.get(&format!("{path}?wait=60s")).await.json();
        let batches = batches(&reply["schedule"]);
        Self { http, path, batches, server, _database: database }
    }

    async fn check(&self, edits: &[Value], now: u32) -> (u16, Value) {
        let body = json!({"edits": edits, "now": now}).to_string();
        let reply = self.http.post(&format!("{}/check", self.path), "application/json", body).await;
        (reply.status, reply.json())
    }
}

fn batches(holder: &Value) -> Vec<Value> {
    holder["solution"]["batches"].as_array().unwrap().clone()
}

fn moved(batch: &Value, machine: &Value, start: u32) -> Value {
    let ones = json!(vec![1; batch["jobIds"].as_array().unwrap().len()]);
    let quantities = if batch["quantities"] == json!([]) { &ones } else { &batch["quantities"] };
    json!({"batchIndex": batch["index"], "machineId": machine, "start": start,
           "jobIds": batch["jobIds"], "quantities": quantities, "pinned": true})
}

#[tokio::test]
async fn any_moves_are_judged_and_each_load_keeps_its_id_and_jobs() {
    let plan = Solved::new(SHOP).await;
    let (_, mut reply) = plan.check(&[], 0).await;
    assert_eq!(reply["brokenRules"], json!([]));
    let names = |all: &[Value]| -> Vec<Value> {
        all.iter().map(|own| json!([own["id"], own["jobIds"]])).collect()
    };
    let (mut edits, mut random) = (vec![], fastrand::Rng::with_seed(1));
    for _ in 0..40 {
        let [load, other] = [(); 2].map(|()| random.choice(&plan.batches).unwrap());
        edits.push(moved(load, &other["machineId"], random.u32(..3000)));
        let (status, next) = plan.check(&edits, 0).await;
        assert_eq!(status, 200, "{next}");
        assert_eq!(names(&batches(&next)), names(&plan.batches));
        assert!(!next["brokenRules"].to_string().contains("pinnedBatches"), "{next}");
        reply = next;
    }
    assert_ne!(reply["brokenRules"], json!([]));
}

#[tokio::test]
async fn a_move_is_lasting_if_no_replan_can_mend_it() {
    // Hardening runs from 0 to 60, tempering from 60 to 90, and washing from 0 to 50.
    let instance = json!({
        "machines": [{"id": "h"}, {"id": "t"}, {"id": "w"}],
        "jobs": [{"id": "harden", "machineTimes": {"h": 60}}, {"id": "wash", "machineTimes": {"w": 50}},
                 {"id": "temper", "machineTimes": {"t": 30, "w": 40}, "after": [{"jobId": "harden"}]}],
    });
    let plan = Solved::new(&instance.to_string()).await;
    let load = |job: &str| plan.batches.iter().find(|own| own["jobIds"][0] == job).unwrap();
    for (job, machine, start, now, expected) in [
        ("temper", "t", 70, 0, None),
        ("harden", "h", 20, 0, Some(false)),
        ("temper", "t", 30, 0, Some(true)),
        ("harden", "w", 100, 0, Some(true)),
        ("temper", "t", 70, 80, Some(true)),
    ] {
        let (_, reply) = plan.check(&[moved(load(job), &json!(machine), start)], now).await;
        assert_eq!(
            reply["brokenRules"][0]["lasting"].as_bool(),
            expected,
            "{job} at {start}: {reply}"
        );
    }
    let (status, reply) = plan.check(&[moved(load("wash"), &json!("nowhere"), 0)], 0).await;
    assert_eq!(status, 400);
    assert_has(&reply.to_string(), &["edits[0].machineId"]);
}

#[tokio::test]
async fn each_call_needs_its_role() {
    let plan = Solved::new(SHOP).await;
    let (nobody, path) = (plan.server.http(), &plan.path);
    let reader = nobody.clone().header("authorization", "Bearer r");
    let (timeline, export) = (format!("{path}/timeline"), format!("{path}/export"));
    for read in ["/v1/caller", "/v1/releases", "/v1/tables/template", &timeline, &export] {
        assert_eq!((nobody.get(read).await.status, reader.get(read).await.status), (401, 200));
    }
    assert_eq!(reader.send("POST", &format!("{path}/check"), "{}").await.status, 403);
    let caller = json!({"name": "bob", "mayReport": false, "mayWrite": false});
    assert_eq!(reader.get("/v1/caller").await.json(), caller);
}
