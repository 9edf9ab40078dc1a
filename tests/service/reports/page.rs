//! The calls that only the page makes.

use serde_json::{Value, json};

use crate::harness::{Database, Http, Server};

const SHOP: &str = include_str!("../../../examples/heat-treatment-shop.json");

struct Page {
    http: Http,
    /// Of a solved schedule, under `/ui`.
    path: String,
    server: Server,
    _database: Database,
}

impl Page {
    async fn with_shop() -> Self {
        let database = Database::new().await;
        let mut serve = Server::command("serve");
        serve.args(["--database-url", &database.url]);
        let server = Server::spawn(serve.env("KILNPLAN_TOKENS", "ann:write:w,bob:read:r")).await;
        let http = server.http().header("authorization", "Bearer w");
        let body = format!(r#"{{"instance": {SHOP}, "options": {{"timeLimit": "0s"}}}}"#);
        let reply = http.post("/v1/schedules", "application/json", body).await.json();
        let id = reply["schedule"]["id"].as_str().unwrap();
        http.get(&format!("/v1/schedules/{id}?wait=60s")).await;
        Self { http, path: format!("/ui/schedules/{id}"), server, _database: database }
    }

    async fn post(&self, call: &str, body: Value) -> (u16, Value) {
        let path = format!("{}/{call}", self.path);
        let reply = self.http.post(&path, "application/json", body.to_string()).await;
        (reply.status, reply.json())
    }
}

fn units(view: &Value) -> f64 {
    let loads = view["loads"].as_array().unwrap();
    let parts = loads.iter().flat_map(|load| load["parts"].as_array().unwrap());
    parts.map(|part| part["quantity"].as_f64().unwrap()).sum()
}

#[tokio::test]
async fn any_changes_by_hand_are_judged_and_lose_no_work() {
    let page = Page::with_shop().await;
    let (_, mut draft) = page.post("draft", json!({"edits": []})).await;
    assert_eq!(draft["broken"], json!([]));
    let (whole, mut edits, mut random) =
        (units(&draft["view"]), vec![], fastrand::Rng::with_seed(1));
    for turn in 0..40 {
        let loads = draft["view"]["loads"].as_array().unwrap();
        let [load, other] = [(); 2].map(|()| random.choice(loads).unwrap());
        let job = &draft["view"]["jobs"][load["parts"][0]["job"].as_u64().unwrap() as usize]["id"];
        edits.push(match turn % 3 {
            0 => json!({"kind": "move", "load": load["id"], "machine": other["machine"], "start": random.u32(..3000)}),
            1 => json!({"kind": "job", "job": job, "load": load["id"], "to": other["id"]}),
            _ => json!({"kind": "pin", "load": load["id"], "pinned": random.bool()}),
        });
        let (status, next) = page.post("draft", json!({"edits": edits})).await;
        assert_eq!(status, 200, "{next}");
        assert_eq!(units(&next["view"]), whole);
        draft = next;
    }
    assert_ne!(draft["broken"], json!([]));
}

#[tokio::test]
async fn a_fault_in_a_form_is_told_in_its_words() {
    let page = Page::with_shop().await;
    let view = page.http.get(&format!("{}/view", page.path)).await.json();
    let (load, like) = (&view["loads"][0], &view["orders"][0]["id"]);
    let order = |like: &Value, quantity: i32| json!({"id": "new", "like": like, "due": "", "family": "", "quantity": quantity});
    let moved = |machine: u32, start: Value| json!([{"kind": "move", "load": load["id"], "machine": machine, "start": start}]);
    for (field, value, name) in [
        ("now", json!("soon"), "Re-plan from"),
        ("edits", moved(99, json!(0)), "Machine"),
        ("edits", moved(0, json!("1999-01-01T00:00")), "Start"),
        ("rushOrder", order(&json!("nothing"), 1), "Made like"),
        ("rushOrder", order(&json!(""), 1), "Takes"),
        ("rushOrder", order(like, 0), "Quantity"),
        (
            "rushOrder",
            json!({"id": "x".repeat(257), "like": like, "due": "", "family": ""}),
            "Order",
        ),
    ] {
        let mut form =
            json!({"now": load["startInput"], "seconds": 0, "requestId": "", "edits": []});
        form[field] = value;
        let (status, reply) = page.post("replan", form).await;
        assert_eq!(status, 400, "{reply}");
        assert_eq!(reply["details"][0]["fieldViolations"][0]["field"], name, "{reply}");
    }
}

#[tokio::test]
async fn each_call_needs_its_role() {
    let page = Page::with_shop().await;
    let (nobody, path) = (page.server.http(), &page.path);
    let reader = nobody.clone().header("authorization", "Bearer r");
    let view = format!("{path}/view");
    for read in ["/ui/session", "/ui/releases", "/ui/now", "/ui/axis?from=0&until=1&least=1", &view]
    {
        assert_eq!((nobody.get(read).await.status, reader.get(read).await.status), (401, 200));
    }
    for write in ["draft", "replan"] {
        assert_eq!(reader.send("POST", &format!("{path}/{write}"), "{}").await.status, 403);
    }
    assert_eq!(reader.get("/ui/session").await.json(), json!({"name": "bob", "mayWrite": false}));
}
