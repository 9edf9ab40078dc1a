//! The API over HTTP, its OpenAPI document, and its guard against other sites.

use serde_json::{Value, json};

use crate::harness::{Database, Server};
use crate::plants;
use crate::samples::{small_plant, weighted};

const JSON: &str = "application/json";

/// Fails if a reply has a field or a type that its schema lacks.
fn assert_conforms(value: &Value, schema: &Value, document: &Value) {
    if let Some(reference) = schema["$ref"].as_str() {
        return assert_conforms(value, document.pointer(&reference[1..]).unwrap(), document);
    }
    match (value, schema["type"].as_str().unwrap_or_default()) {
        (Value::Object(fields), "object") => fields.iter().for_each(|(name, value)| {
            let own = schema["properties"].get(name).unwrap_or(&schema["additionalProperties"]);
            assert_conforms(value, own, document);
        }),
        (Value::Array(items), "array") => {
            items.iter().for_each(|item| assert_conforms(item, &schema["items"], document));
        }
        (Value::String(_), "string") => {
            assert!(schema.get("enum").is_none(), "a client would refuse a new value");
            assert!(
                schema["x-extensible-enum"].as_array().is_none_or(|names| names.contains(value))
            );
        }
        (Value::Number(_), "number" | "integer") | (Value::Bool(_), "boolean") => {}
        _ => panic!("{value} does not conform to {schema}"),
    }
}

#[tokio::test]
async fn the_openapi_document_holds_to_the_routes_and_covers_every_unary_rpc() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let http = server.http();
    let document = http.get("/openapi.json").await.json();
    let submission =
        json!({"instance": small_plant(), "options": {"seed": "7", "timeLimit": "60s"}});

    let definition = json!({"definition": plants::definition()}).to_string();
    http.send("PUT", "/v1/plants/hall", definition.clone()).await;
    let orders = json!({"orders": [plants::order("A", 400, 1)]}).to_string();
    let reports = json!({"reports": [{"id": "1", "hold": {"orderId": "B"}}]}).to_string();
    http.post("/v1/plants/hall/orders", JSON, orders.clone()).await;
    http.post("/v1/plants/hall/reports", JSON, reports.clone()).await;

    let trials = json!({"trials": [{"likeMachineIds": ["dryer"]}], "seeds": 3}).to_string();
    let mut operations = Vec::new();
    for (path, verbs) in document["paths"].as_object().unwrap() {
        for verb in ["get", "post", "put", "patch", "delete"] {
            let accepted = http.post("/v1/schedules", JSON, submission.to_string()).await.json();
            let mut id = accepted["schedule"]["id"].as_str().unwrap().to_owned();
            server.client().finished(&id).await;

            let (ending, body) = match verbs[verb]["operationId"].as_str().unwrap_or_default() {
                "SubmitInstance" => (String::new(), Some(submission.to_string())),
                "ReplanSchedule" => {
                    (String::new(), Some(json!({"nowTime": "2027-01-04T22:10:00Z"}).to_string()))
                }
                "CompareSchedules" => (format!("?otherId={id}"), None),
                "GetRelease" | "ListAuditEntries" => {
                    server.client().release(&id, "", "").await.unwrap();
                    (if path.ends_with("audit") { "?jobId=a" } else { "" }.to_owned(), None)
                }
                "ReadTables" => {
                    let files =
                        json!([{"name": "jobs.csv", "content": "Sm9iLER1cmF0aW9uIChoKQpBLDEK"}]);
                    (String::new(), Some(json!({"files": files}).to_string()))
                }
                "StartTrials" => (String::new(), Some(trials.clone())),
                "GetTrials" => {
                    let reply = http
                        .post(&format!("/v1/schedules/{id}/trials"), JSON, trials.clone())
                        .await;
                    id = reply.json()["trials"]["id"].as_str().unwrap().to_owned();
                    (String::new(), None)
                }
                "UpdatePlant" => ("-2".to_owned(), Some(definition.clone())),
                "SyncOrders" => (String::new(), Some(orders.clone())),
                "SubmitReports" => (String::new(), Some(reports.clone())),
                "QuoteOrder" => {
                    (String::new(), Some(json!({"order": plants::order("Q", 1, 1)}).to_string()))
                }
                _ => (String::new(), None),
            };
            let url = path.replace("{id}", &id).replace("{plant}", "hall") + &ending;
            let reply = http.send(&verb.to_uppercase(), &url, body.unwrap_or_default()).await;
            let Some(operation) = verbs.get(verb) else {
                assert_eq!(reply.status, 405, "{verb} {path} is not in the document");
                continue;
            };
            assert_eq!(reply.status, 200, "{verb} {path}: {}", reply.text());
            let schema = &operation["responses"]["200"]["content"][JSON]["schema"];
            assert_conforms(&reply.json(), schema, &document);
            assert_ne!(operation["description"], "");
            operations.push(operation["operationId"].as_str().unwrap().to_owned());
        }
    }
    let services = kilnplan::formats::proto::POOL.services();
    let methods = services.flat_map(|service| service.methods().collect::<Vec<_>>());
    let unary = methods.filter(|method| !method.is_server_streaming());
    let mut unary: Vec<_> = unary.map(|method| method.name().to_owned()).collect();
    unary.sort();
    operations.sort();
    assert_eq!(operations, unary);

    let refusal = http.post("/v1/schedules", JSON, "{}").await.json();
    assert_conforms(&refusal, &document["components"]["schemas"]["Status"], &document);
}

#[tokio::test]
async fn fields_come_from_the_body_the_path_and_the_query() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let http = server.http();
    let submit = async |instance: Value| {
        let reply =
            http.post("/v1/schedules", JSON, json!({"instance": instance}).to_string()).await;
        reply.json()["schedule"]["id"].as_str().unwrap().to_owned()
    };
    let (id, _other) = (submit(small_plant()).await, submit(weighted()).await);

    let reply = http.get(&format!("/v1/schedules/{id}?wait=60s&view=SCHEDULE_VIEW_SUMMARY")).await;
    let plan = &reply.json()["schedule"]["solution"];
    assert_eq!([&plan["objectiveValue"], &plan["batches"]], [&json!(167.0), &json!([])]);
    for query in [
        "labels.line=3",
        "labels%5Bline%5D=3&states=SCHEDULE_STATE_FAILED&states=SCHEDULE_STATE_SUCCEEDED",
        "job_id=huge&createdAfter=2020-01-01T00:00:00+01:00&pageSize=5",
    ] {
        let listed = http.get(&format!("/v1/schedules?{query}")).await.json();
        let ids = listed["schedules"].as_array().unwrap().iter().map(|own| &own["id"]);
        assert_eq!(ids.collect::<Vec<_>>(), [&id], "{query}");
    }
}

#[tokio::test]
async fn refusals_have_a_status_a_code_and_a_path() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let http = server.http();
    let first = json!({"instance": weighted(), "requestId": "r"}).to_string();
    let id = http.post("/v1/schedules", JSON, first).await.json()["schedule"]["id"].clone();
    let pending = format!("/v1/schedules/{}", id.as_str().unwrap());
    let conflicting = json!({"instance": small_plant(), "requestId": "r"}).to_string();
    let misspelt = r#"{"instance": {"jobs": [{"id": "a", "wieght": 2}]}}"#;

    for (verb, path, body, status, code, field) in [
        ("POST", "/v1/schedules", misspelt, 400, "INVALID_ARGUMENT", Some("jobs[0].wieght")),
        ("POST", "/v1/schedules", "{\"instance\": {", 400, "INVALID_ARGUMENT", Some("instance")),
        ("POST", "/v1/schedules", &conflicting, 409, "ALREADY_EXISTS", None),
        ("GET", "/v1/schedules?nmae=x", "", 400, "INVALID_ARGUMENT", Some("nmae")),
        ("GET", "/v1/schedules?name=a&name=b", "", 400, "INVALID_ARGUMENT", Some("name")),
        ("GET", "/v1/schedules?name=%00", "", 400, "INVALID_ARGUMENT", Some("name")),
        ("GET", "/v1/schedules/%ff", "", 400, "INVALID_ARGUMENT", Some("id")),
        ("GET", "/v1/schedules/nothing", "", 404, "NOT_FOUND", None),
        ("DELETE", &pending, "", 400, "FAILED_PRECONDITION", None),
    ] {
        let reply = http.send(verb, path, body.to_owned()).await;
        let refusal = reply.json();
        assert_eq!((reply.status, refusal["status"].as_str()), (status, Some(code)), "{path}");
        assert_eq!(refusal["details"][0]["fieldViolations"][0]["field"].as_str(), field);
    }
}

#[tokio::test]
async fn another_site_can_neither_read_nor_change() {
    let database = Database::new().await;
    let arguments = ["--workers", "0", "--allowed-host", "plans.example"];
    let server = Server::start(&database.url, &arguments).await;
    let (own, body) = (server.url(), json!({"instance": weighted()}).to_string());

    let cases: [(&[(&str, &str)], u16); 10] = [
        (&[("origin", &own)], 200),
        (&[("host", "localhost:1"), ("origin", "http://localhost:1")], 200),
        (&[("host", "Plans.Example"), ("origin", "https://plans.example")], 200),
        (&[("origin", "https://proxy.example"), ("sec-fetch-site", "same-origin")], 200),
        (&[("origin", "http://other.example")], 403),
        (&[("origin", "null")], 403),
        (&[("host", "localhost:1"), ("origin", "http://localhost:2")], 403),
        (&[("sec-fetch-site", "cross-site"), ("sec-fetch-dest", "script")], 403),
        (&[("host", "rebound.example"), ("sec-fetch-site", "same-origin")], 403),
        (&[("host", "localhost.rebound.example")], 403),
    ];
    for (headers, status) in cases {
        let http =
            headers.iter().fold(server.http(), |http, (name, value)| http.header(name, value));
        let grpc = "/kilnplan.v1.SchedulerService/ListSchedules";
        for reply in [
            http.get("/v1/schedules").await,
            http.post("/v1/schedules", "text/plain", body.clone()).await,
            http.post(grpc, "application/grpc", vec![0; 5]).await,
        ] {
            assert_eq!(reply.status, status, "{headers:?}");
            assert!(reply.header("content-security-policy").starts_with("default-src 'self'"));
            assert_eq!(reply.header("access-control-allow-origin"), "");
        }
    }
    assert_eq!(server.client().list().await.len(), 4);
}
