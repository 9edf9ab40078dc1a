//! The commands, as a script sees them.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::{Ended, run};
use crate::harness::{Database, Process, Server, endless, kilnplan, success, until};
use crate::samples::{small_plant, weighted};

#[tokio::test]
async fn solve_prints_a_plan_that_check_accepts_until_it_is_changed() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plant.json");
    std::fs::write(&file, small_plant().to_string()).unwrap();
    let file = file.to_str().unwrap();

    let solved = run(&["solve", file, "--format", "json"], "").await;
    assert_eq!(solved.status, 3, "a job is left out");
    let plan: Value = solved.out.parse().unwrap();
    let checked = run(&["check", file, "-"], &plan).await;
    assert_eq!((checked.status, &*checked.out), (3, "valid: 4 of 5 jobs placed, objective 167\n"));

    for (place, value) in [
        ("/objectiveValue", json!(166)),
        ("/lowerBound", json!(168)),
        ("/lowerBound", json!(100)),
        ("/terms/makespan", json!(59)),
        ("/batches/0/jobIds", json!(["a"])),
        ("/batches/0/jobIds", json!(["a", "b", "b"])),
        ("/batches/0/jobIds", json!(["a", "b", "stranger"])),
        ("/batches/1/start", json!(39)),
        ("/batches/2/machineId", json!("kiln")),
        ("/unscheduled", json!([])),
    ] {
        let mut changed = plan.clone();
        *changed.pointer_mut(place).unwrap() = value;
        let checked = run(&["check", file, "-"], changed).await;
        assert_eq!(checked.status, 1, "{place}: {}", checked.out);
        assert!(checked.err.contains("error: the plan is not valid: "), "{}", checked.err);
    }
}

#[tokio::test]
async fn bad_input_exits_with_2_and_names_its_place() {
    let misspelt = r#"{"machines": [{"id": "m", "sped": 2}]}"#;
    let escape = r#"{"machines": [{"id": "m"}], "\u001b[2J": 1}"#;
    let cases: [(&[&str], String, &str); 8] = [
        (&["solve", "-"], misspelt.into(), "machines[0].sped: unknown field"),
        (&["solve", "-"], escape.into(), "unknown field"),
        (&["solve", "-"], "{\"jobs\": [{]".into(), "line 1 column 12"),
        (&["solve", "no-such-file.json"], String::new(), "no-such-file.json"),
        (&["solve", "-", "--gap-limit", "5"], weighted().to_string(), "--gap-limit: must be"),
        (&["solve", "-", "--time-limit", "3days"], weighted().to_string(), "--time-limit: exceeds"),
        (&["solve", "-", "--algorithm", "paper"], small_plant().to_string(), "--algorithm: "),
        (&["work"], String::new(), "--database-url"),
    ];
    for (arguments, input, words) in cases {
        let ended = run(arguments, input).await;
        assert_eq!((ended.status, &*ended.out), (2, ""), "{arguments:?}");
        assert!(ended.err.contains(words) && !ended.err.contains('\x1b'), "{}", ended.err);
    }
}

#[tokio::test]
async fn ctrl_c_prints_the_best_plan_so_far() {
    let mut file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    let instance = endless(Default::default()).instance.unwrap();
    kilnplan::formats::json::write(&instance, &mut file).unwrap();
    let arguments = ["--time-limit", "1h", "--threads", "1", "--format", "json"];
    let mut solve = Process::spawn(kilnplan().arg("solve").arg(file.path()).args(arguments));

    until("the solve has begun", async || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", solve.pid())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() & (1 << (Signal::SIGINT as u8 - 1)) != 0
    })
    .await;
    assert!(solve.end(Signal::SIGINT).await.success());
    until("the plan is whole", async || solve.output().parse::<Value>().is_ok()).await;
    let plan: Value = solve.output().parse().unwrap();
    assert_eq!(plan["stopReason"], "STOP_REASON_CANCELLED");
    assert_eq!(plan["unscheduledCount"], 0);
}

#[tokio::test]
async fn the_client_commands_follow_a_schedule() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let call = async |arguments: &[&str], input: &str| {
        run(&[arguments, &["--server", &server.address]].concat(), input).await
    };
    let json_of = |ended: Ended| ended.out.parse::<Value>().unwrap();

    let submitted = call(&["submit", "-", "--label", "k=v"], &weighted().to_string()).await;
    let id = submitted.out.trim();
    assert!(call(&["get", id], "").await.out.contains("is pending"));
    assert_eq!(call(&["get", id, "--format", "csv"], "").await.status, 1);
    let cancelled = json_of(call(&["cancel", id, "--format", "json"], "").await);
    assert_eq!(cancelled["state"], "SCHEDULE_STATE_CANCELLED");
    assert_eq!(call(&["get", "nothing"], "").await.status, 2);

    let _worker = Server::worker(&database.url, &[]).await;
    let plant = small_plant().to_string();
    let waited = call(&["submit", "-", "--wait", "--format", "csv"], &plant).await;
    assert_eq!(waited.status, 3);
    assert_eq!(waited.out, run(&["solve", "-", "--format", "csv"], &plant).await.out);

    assert_eq!(call(&["list"], "").await.out.lines().count(), 3);
    let filters = ["list", "--state", "cancelled", "--label", "k=v", "--format", "json"];
    assert_eq!(json_of(call(&filters, "").await)["schedules"], json!([cancelled]));
}

#[tokio::test]
async fn serve_prints_the_examples_proven_plan_and_keeps_serving() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--example"]).await;
    server.process.wait_for_log("The page is at").await;
    until("the plan is printed", async || server.process.output().contains("(proven optimal)"))
        .await;
    assert_eq!(
        server.client().list().await[0].solution.as_ref().map(|own| own.optimal),
        Some(true)
    );
}

#[tokio::test]
async fn the_example_stores_a_plant_with_a_plan_in_force_only_where_there_is_none() {
    let database = Database::new().await;
    let mut listings = Vec::new();
    for _ in 0..2 {
        let server = Server::start(&database.url, &["--example"]).await;
        server.process.wait_for_log("The page is at").await;
        listings.push(server.http().get("/v1/plants").await.json());
    }
    assert_eq!(listings[0]["plants"][0]["release"]["plant"], "Example shop");
    assert_eq!(listings[0], listings[1]);
}

#[tokio::test]
async fn every_command_has_an_example_and_is_completed() {
    let help = run(&["--help"], "").await.out;
    let commands = help.split("Commands:\n").nth(1).unwrap().lines();
    let commands = commands.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|name| *name != "help").collect();
    assert!(commands.len() >= 9, "{commands:?}");
    let completions = run(&["completions", "bash"], "").await.out;
    for name in commands {
        let own = run(&[name, "--help"], "").await.out;
        let examples = own.split("\nExample").nth(1).unwrap_or_default();
        assert!(examples.contains(&format!("kilnplan {name}")), "{name}");
        assert!(completions.contains(&format!("kilnplan,{name})")), "{name}");
    }
}

/// British Columbia stays on UTC-7 from March 2026, which rules older than that do not know.
#[tokio::test]
async fn time_zones_follow_the_bundled_rules_and_not_the_hosts() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("jobs.csv"), "id,time (min)\na,60\n").unwrap();
    let mut solve = kilnplan();
    solve.current_dir(&folder).env("TZDIR", folder.path());
    solve.args(["solve", "jobs.csv", "--speeds", "1", "--format", "json"]);
    solve.args(["--start-time", "2027-01-04T06:00", "--time-zone", "America/Vancouver"]);
    let plan: Value = success(&mut solve).await.parse().unwrap();
    assert_eq!(plan["batches"][0]["startTime"], "2027-01-04T13:00:00Z");
}

#[tokio::test]
async fn times_are_read_to_the_end_of_the_year_9999_and_need_their_offset() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let id = server.client().solve_example().await.id;
    let list = async |time| {
        run(&["list", "--server", &server.address, "--created-before", time], "").await
    };
    assert!(list("9999-12-31T23:59:59.999999999Z").await.out.contains(&id));
    assert_eq!(list("0001-01-01").await.err, "no schedules\n");
    assert_eq!(list("2027-01-04T06:00:00").await.status, 2);
    let time = kilnplan::formats::proto::parse_time("1970-01-01T00:59:59.25+01:00").unwrap();
    assert_eq!((time.seconds, time.nanos), (-1, 250_000_000));
}
