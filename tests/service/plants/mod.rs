//! A stored plant, through the API as an MES would use it. Expected values are worked out by hand.

mod access;
mod commands;
mod definitions;
mod durability;
mod floor;
mod orders;
mod quotes;
mod releases;
mod reports;
mod reviews;
mod rules;
mod simulation;
mod units;

use serde_json::{Value, json};

use crate::harness::{Database, Http, Server};

/// Hours after a Monday's midnight that the clock has not come to.
pub fn at(hours: f64) -> String {
    let seconds = 2_430_432_000 + (hours * 3_600.0).round() as i64;
    prost_types::Timestamp { seconds, nanos: 0 }.to_string()
}

/// Each furnace holds 400 units. Hardening takes 3 hours, and tempering 2 within 2 of the quench.
pub fn definition() -> Value {
    json!({
        "timeUnit": "TIME_UNIT_HOURS",
        "machines": [{"id": "SQ1", "capacity": 400, "groups": ["quench"]}, {"id": "T1", "capacity": 400}],
        "routings": [{"id": "QT", "steps": [
            {"id": "harden", "processingTime": 3, "eligibleMachineIds": ["quench"]},
            {"id": "temper", "processingTime": 2, "eligibleMachineIds": ["T1"], "after": [{"maxLag": 2}]}]}],
    })
}

/// The heavier order goes first.
pub fn order(id: &str, quantity: u32, weight: u32) -> Value {
    json!({"id": id, "routingId": "QT", "quantity": quantity, "weight": weight})
}

pub fn with(mut value: Value, key: &str, new: Value) -> Value {
    value[key] = new;
    value
}

pub struct Plant {
    pub http: Http,
    pub server: Server,
    pub database: Database,
}

impl Plant {
    pub async fn of(definition: Value) -> Self {
        let database = Database::new().await;
        let server = Server::start(&database.url, &[]).await;
        let plant = Self { http: server.http(), server, database };
        plant.redefine(definition).await;
        plant
    }

    /// With `A` hardened from 0 and tempered from 3, and `B` from 3 and 6, in the plan in force.
    pub async fn running() -> (Self, Value) {
        let plant = Self::of(definition()).await;
        plant.sync(json!({"orders": [order("A", 400, 2), order("B", 400, 1)]})).await;
        let plan = plant.plan_and_release(0.0).await;
        assert_eq!(loads(&plan), "SQ1 0 A/harden, SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper");
        (plant, plan)
    }

    pub async fn send(&self, method: &str, path: &str, body: Value) -> (u16, Value) {
        let reply = self.http.send(method, path, body.to_string()).await;
        (reply.status, reply.json())
    }

    pub async fn post(&self, call: &str, body: Value) -> Value {
        let (status, reply) = self.send("POST", &format!("/v1/plants/hall/{call}"), body).await;
        assert_eq!(status, 200, "{reply}");
        reply
    }

    pub async fn get(&self, path: &str) -> Value {
        let reply = self.http.get(path).await;
        assert_eq!(reply.status, 200, "{}", reply.text());
        reply.json()
    }

    pub async fn redefine(&self, definition: Value) {
        let revision = self.http.get("/v1/plants/hall").await.json()["revision"].clone();
        let body = json!({"definition": definition, "revision": revision});
        let (status, reply) = self.send("PUT", "/v1/plants/hall", body).await;
        assert_eq!(status, 200, "{reply}");
    }

    pub async fn sync(&self, body: Value) -> Value {
        self.post("orders", body).await
    }

    pub async fn report(&self, reports: Value) {
        let reply = self.post("reports", json!({"reports": reports})).await;
        assert!(
            reply["results"].as_array().unwrap().iter().all(|own| own["error"] == ""),
            "{reply}"
        );
    }

    pub async fn finished(&self, reply: &Value) -> Value {
        let id = reply["schedule"]["id"].as_str().unwrap_or_else(|| panic!("{reply}"));
        let schedule = self.get(&format!("/v1/schedules/{id}?wait=60s")).await["schedule"].take();
        assert_eq!(schedule["state"], "SCHEDULE_STATE_SUCCEEDED", "{schedule}");
        schedule
    }

    pub async fn plan_with(&self, now: f64, request: Value) -> Value {
        let request =
            with(with(request, "nowTime", at(now).into()), "options", json!({"workLimit": 20_000}));
        self.finished(&self.post("plan", request).await).await
    }

    pub async fn plan(&self, now: f64) -> Value {
        self.plan_with(now, json!({})).await
    }

    pub async fn try_release(&self, plan: &Value, request: Value) -> (u16, Value) {
        self.send(
            "POST",
            &format!("/v1/schedules/{}/release", plan["id"].as_str().unwrap()),
            request,
        )
        .await
    }

    pub async fn release(&self, plan: &Value) {
        let (status, reply) = self.try_release(plan, json!({})).await;
        assert_eq!(status, 200, "{reply}");
    }

    pub async fn plan_and_release(&self, now: f64) -> Value {
        let plan = self.plan(now).await;
        self.release(&plan).await;
        plan
    }

    /// An order's state, then each step's counts that are not 0. They must add up.
    pub async fn status(&self, id: &str, now: f64) -> String {
        let page =
            self.get(&format!("/v1/plants/hall/orders?orderId={id}&nowTime={}", at(now))).await;
        let own = &page["orders"][0];
        let step = |step: &Value| {
            let names = [
                "done",
                "running",
                "assumed",
                "planned",
                "scrapped",
                "lostEarlier",
                "passedOver",
                "unplanned",
            ];
            let counts = names.map(|name| (name, step[name].as_f64().unwrap()));
            assert_eq!(counts.iter().map(|own| own.1).sum::<f64>(), step["quantity"], "{step}");
            let counts = counts
                .iter()
                .filter(|own| own.1 != 0.0)
                .map(|(name, count)| format!("{count} {name}"));
            counts.collect::<Vec<_>>().join(" ")
                + if step["contradicted"] == true { "!" } else { "" }
        };
        let steps: Vec<String> =
            own["steps"].as_array().unwrap_or_else(|| panic!("{page}")).iter().map(step).collect();
        format!(
            "{}: {}",
            own["state"].as_str().unwrap().trim_start_matches("ORDER_STATE_"),
            steps.join(" | ")
        )
    }
}

fn batches(plan: &Value) -> &[Value] {
    plan["solution"]["batches"].as_array().unwrap()
}

/// The loads that have not begun, each with its machine, its hour on the clock and its parts.
pub fn loads(plan: &Value) -> String {
    let zero: prost_types::Timestamp = at(0.0).parse().unwrap();
    let load = |batch: &Value| {
        let start: prost_types::Timestamp = batch["startTime"].as_str().unwrap().parse().unwrap();
        let parts = batch["jobIds"].as_array().unwrap().iter().enumerate().map(|(place, id)| {
            let name = id.as_str().unwrap().split(" (rework ").collect::<Vec<_>>();
            let quantity = batch["quantities"][place].as_f64().map(|own| format!("×{own}"));
            format!(
                "{}{}{}",
                name[0],
                if name.len() > 1 { "*" } else { "" },
                quantity.unwrap_or_default()
            )
        });
        let hour = (start.seconds - zero.seconds) as f64 / 3_600.0;
        format!(
            "{} {hour} {}",
            batch["machineId"].as_str().unwrap(),
            parts.collect::<Vec<_>>().join("+")
        )
    };
    let ahead = batches(plan).iter().filter(|batch| batch["start"].as_f64().unwrap() >= 0.0);
    ahead.map(load).collect::<Vec<_>>().join(", ")
}

/// The id of a job's last load.
pub fn load_of(plan: &Value, job_id: &str) -> String {
    let holds = |batch: &&Value| batch["jobIds"].as_array().unwrap().contains(&job_id.into());
    batches(plan).iter().rfind(holds).unwrap()["id"].as_str().unwrap().to_owned()
}

/// A report that a job's load ran as planned, and ended at some hour.
pub fn ran(plan: &Value, job_id: &str, end: f64) -> Value {
    json!({"id": job_id, "load": {"batchId": load_of(plan, job_id), "endTime": at(end)}})
}

pub fn warnings(plan: &Value) -> String {
    plan["warnings"].to_string()
}
