//! A planner's two days on the command line, from tables.

use serde_json::{Value, json};

use crate::harness::{Database, Server, kilnplan, refusal, success};

struct Desk {
    server: Server,
    folder: tempfile::TempDir,
    _database: Database,
}

impl Desk {
    async fn new() -> Self {
        let database = Database::new().await;
        Self {
            server: Server::start(&database.url, &[]).await,
            folder: tempfile::tempdir().unwrap(),
            _database: database,
        }
    }

    fn file(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn command(&self, line: &str) -> tokio::process::Command {
        let mut command = kilnplan();
        command
            .args(line.split(' '))
            .env("KILNPLAN_SERVER", self.server.url())
            .current_dir(self.folder.path());
        command
    }

    async fn run(&self, line: &str) -> String {
        success(&mut self.command(line)).await
    }

    async fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json")).await).unwrap()
    }
}

const ROUTINGS: &str =
    "Routing,Step,Duration (h),Machines,Max wait (h)\nQT,harden,3,quench,\nQT,temper,,T1,2\n";

#[tokio::test]
async fn tables_set_a_plant_up_and_each_export_brings_it_up_to_date() {
    let desk = Desk::new().await;
    desk.file("machines.csv", "Machine,Capacity (kg),Group\nSQ1,1000,quench\nT1,1000,\n");
    desk.file("routings.csv", ROUTINGS);
    let stored = desk
        .run("plant setup machines.csv --routings routings.csv --time-zone Europe/Berlin")
        .await;
    assert_eq!(stored, "Stored 2 machines and 1 routing, as revision 1.\n");

    // Its units are not the plant's, and the routing leaves the time of tempering to the order.
    let header = "Order,Routing,Size (t),Duration (min),Due,Last step done\n";
    desk.file(
        "monday.csv",
        &format!("{header}A,qt,0.8,90,2047-01-07 12:00,\nB,QT,0.9,90,2047-01-08 12:00,\n"),
    );
    assert!(
        desk.run("plant sync monday.csv --complete --preview")
            .await
            .starts_with("New            2  A, B\n")
    );
    assert_eq!(desk.json("plant orders").await["orders"], json!([]));
    desk.run("plant sync monday.csv --complete").await;
    let order = &desk.json("plant orders A").await["orders"][0]["order"];
    assert_eq!(
        [&order["size"], &order["recipe"]["processingTime"], &order["dueTime"]],
        [&json!(800.0), &json!(1.5), &json!("2047-01-07T11:00:00Z")]
    );

    // The same files give the same plan with no server.
    let plan = desk.json("plant plan --now 2047-01-07T05:00:00Z --wait").await;
    let alone = "solve monday.csv --machines machines.csv --routings routings.csv --time-zone Europe/Berlin --start-time 2047-01-07T06:00 \
                 --objective weightedTardiness=100,weightedCompletion=1";
    let ends = |solution: &Value| {
        solution["batches"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| json!([own["jobIds"], own["endTime"]]))
            .collect::<Vec<_>>()
    };
    assert_eq!(ends(&plan["solution"]), ends(&desk.json(alone).await));
    desk.run(&format!("release {}", plan["id"].as_str().unwrap())).await;

    let later = desk.run("plant plan --now 2047-01-07T06:00:00Z --wait").await;
    assert!(later.contains("4 loads (1 assumed)") && later.contains("  assumed\n"), "{later}");

    desk.file("floor.json", r#"{"reports": [{"id": "1", "downtime": {"machineId": "T1", "startTime": "2047-01-07T10:00:00Z", "endTime": "2047-01-08T06:00:00Z"}}]}"#);
    assert_eq!(desk.run("plant report floor.json").await, "Stored 1 report.\n");
    assert!(
        desk.run("plant reports")
            .await
            .contains("T1 down from 2047-01-07 11:00 to 2047-01-08 07:00")
    );
    desk.file("tuesday.csv", &format!("{header}B,QT,0.9,90,2047-01-08 12:00,harden\n"));
    let reply = desk.json("plant sync tuesday.csv --complete --as-of 2047-01-08T05:00:00Z").await;
    assert_eq!([&reply["doneIds"], &reply["changedIds"]], [&json!(["A"]), &json!(["B"])]);
    assert!(desk.run("plant orders").await.contains("1 not planned: load"));

    desk.file("rush.csv", &format!("{header}R,QT,0.5,60,,\n"));
    let quote =
        desk.run("plant quote rush.csv --now 2047-01-08T05:00:00Z --output quote.json").await;
    assert!(quote.starts_with("The order can be done at 2047-01-08 10:00"), "{quote}");
    let kept = desk.json("plant plan --now 2047-01-08T05:00:00Z --accept quote.json --wait").await;
    let orders = desk.json("plant orders").await;
    let rush = orders["orders"].as_array().unwrap().iter().find(|own| own["order"]["id"] == "R");
    assert_eq!(rush.unwrap()["order"]["dueTime"], "2047-01-08T09:00:00Z");
    assert_eq!(
        ends(&kept["solution"]).into_iter().find(|own| own[0][0] == "R/temper").unwrap()[1],
        "2047-01-08T09:00:00Z"
    );

    assert!(desk.run("plant setup machines.csv").await.contains("1 routing"));
    assert!(desk.run("plant setup --plan-every 0s").await.contains("1 routing"));
    desk.file("definition.json", &desk.run("plant show --format json").await);
    desk.run("plant setup definition.json").await;
    assert!(desk.run("plant list").await.contains(plan["id"].as_str().unwrap()));
}

#[tokio::test]
async fn an_export_may_have_a_row_for_each_step_and_its_faults_name_their_cells() {
    let desk = Desk::new().await;
    desk.file("machines.csv", "Machine\nSQ1\nT1\n");
    desk.run("plant setup machines.csv --time-unit minutes").await;
    let header = "Order,Step,Duration (min),Machine,Qty,Split step,Done quantity\n";
    desk.file("steps.csv", &format!("{header}A,20,60,T1,10,1,\nA,10,90,SQ1,10,1,4\n"));
    desk.run("plant sync steps.csv").await;
    let steps = desk.json("plant orders").await["orders"][0]["steps"].take();
    assert_eq!(
        [&steps[0]["jobId"], &steps[0]["done"], &steps[1]["unplanned"]],
        [&json!("A/10"), &json!(4.0), &json!(10.0)]
    );

    for (text, expected) in [
        (format!("{header}B,10,60,T9,10,1,\n"), "row 2, column D"),
        ("Order,Routing\nB,QT\n".to_owned(), "no routing has the name \"QT\""),
        (
            "Order,Duration (min),After\nB,1,\nC,1,B\n".to_owned(),
            "orders do not wait for each other",
        ),
        (header.to_owned(), "has no jobs"),
    ] {
        desk.file("bad.csv", &text);
        let message = refusal(&mut desk.command("plant sync bad.csv --complete")).await;
        assert!(message.contains(expected), "{message}");
    }
}

#[tokio::test]
async fn the_plant_keeps_the_flags_of_an_export_for_the_next() {
    let desk = Desk::new().await;
    desk.file("machines.csv", "Machine,Capacity (kg)\nT1,1000\n");
    desk.run("plant setup machines.csv --time-zone Europe/Berlin").await;
    let export = |id| format!("Auftrag,Duration (h),Qty,Size (t),Due\n{id},2,30,3,2047-01-08\n");
    desk.file("monday.csv", &export("A"));
    desk.file("tuesday.csv", &export("B"));
    let flags = "--column Auftrag=job --quantities total-size --split-step 5 --due-time 17:00";
    desk.run(&format!("plant sync monday.csv {flags} --preview")).await;
    assert!(refusal(&mut desk.command("plant sync monday.csv")).await.contains("2 questions"));
    desk.run(&format!("plant sync monday.csv {flags}")).await;
    desk.run("plant setup machines.csv").await;
    assert!(desk.run("plant sync tuesday.csv").await.ends_with("Stored as revision 5.\n"));
    let order = &desk.json("plant orders B").await["orders"][0]["order"];
    assert_eq!(
        [&order["size"], &order["splitStep"], &order["dueTime"]],
        [&json!(100.0), &json!(5.0), &json!("2047-01-08T16:00:00Z")]
    );
}

#[tokio::test]
async fn plan_every_keeps_the_options_of_the_plans() {
    let desk = Desk::new().await;
    let definition = |limit: &str| json!({"timeUnit": "TIME_UNIT_HOURS", "machines": [{"id": "SQ1"}], "autoPlan": {"options": {"timeLimit": limit}}});
    desk.file("first.json", &definition("7s").to_string());
    desk.file("second.json", &definition("9s").to_string());
    desk.file("machines.csv", "Machine\nSQ1\n");
    desk.run("plant setup first.json").await;
    for (arguments, interval, limit) in [
        ("--plan-every 1m", "60s", "7s"),
        ("machines.csv --time-unit hours --plan-every 2m", "120s", "7s"),
        ("second.json --plan-every 3m", "180s", "9s"),
    ] {
        desk.run(&format!("plant setup {arguments}")).await;
        let stored = desk.json("plant show").await;
        let auto = &stored["autoPlan"];
        assert_eq!(
            [&auto["interval"], &auto["options"]["timeLimit"]],
            [interval, limit],
            "{stored}"
        );
    }
}

#[tokio::test]
async fn a_workbook_with_both_the_plant_and_its_orders_is_told_which_half_waits() {
    let desk = Desk::new().await;
    desk.run("template --large week.xlsx").await;
    for (command, warning) in [
        ("setup", r#"read only when orders are brought in: "Jobs""#),
        ("sync", r#"read only when the plant is set up: "Machines", "Routings""#),
    ] {
        let output = desk.command(&format!("plant {command} week.xlsx")).output().await.unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && log.contains(warning), "{log}");
    }
}

#[tokio::test]
async fn the_flags_of_tables_are_refused_with_no_file() {
    let desk = Desk::new().await;
    desk.file("machines.csv", "Machine\nSQ1\n");
    desk.run("plant setup machines.csv --time-unit hours").await;
    for flag in ["--shifts shifts.csv", "--time-zone Europe/Berlin"] {
        let line = format!("plant setup --plan-every 1m {flag}");
        let message = refusal(&mut desk.command(&line)).await;
        assert!(message.contains("need the plant's file"), "{message}");
    }
}
