//! The commands that read and write tables.

use base64::prelude::{BASE64_STANDARD, Engine};
use kilnplan::formats::json;
use serde_json::{Value, json};

use crate::harness::{Database, Server};
use crate::tables::support::*;

#[tokio::test]
async fn the_template_solves_as_it_is_and_replaces_nothing() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(&folder, "template").await.0, 0);
    let (status, plan, log) = run(&folder, "solve plant.xlsx --time-limit 0s").await;
    assert_eq!((status, log.as_str()), (0, ""));
    assert_has(&plan, &["Example plant", "8 jobs", "0071"]);
    assert_eq!(run(&folder, "template plant.xlsx").await.0, 2);
}

#[tokio::test]
async fn the_large_template_is_the_example_and_asks_nothing() {
    let folder = tempfile::tempdir().unwrap();
    run(&folder, "template large.xlsx --large --date 2027-01-04").await;
    let example = include_bytes!("../../../examples/heat-treater.xlsx");
    assert_eq!(
        read(std::fs::read(folder.path().join("large.xlsx")).unwrap(), &[]),
        read(example, &[])
    );
    let (status, plan, log) = run(&folder, "solve large.xlsx --time-limit 0s").await;
    assert_eq!((status, log.as_str()), (0, ""));
    assert_has(&plan, &["Heat treater", "26 jobs"]);
}

#[tokio::test]
async fn a_script_gets_the_flags_that_answer_and_tomorrow_asks_nothing() {
    let export = |row| {
        format!("Order,Duration,Qty,Weight (kg),Setup time,Due\n{row},2,40,600,0.5,2027-01-05\n")
    };
    let folder = folder_with(&[
        ("mon.csv", &export("A")),
        ("tue.csv", &export("B")),
        ("m.csv", "Oven,Capacity (kg)\nO,900\n"),
    ]);
    let (status, _, log) = run(&folder, "solve mon.csv --machines m.csv").await;
    assert_eq!(status, 2);
    let flags = [
        "--time-unit hours",
        "--quantities total-size",
        "--column 'Jobs:Setup time=Added time'",
        "--time-zone UTC",
    ];
    assert_has(&log, &flags);
    assert_has(&log, &["4 questions"]);

    let answers = flags.join(" ").replace("'Jobs:Setup time=Added time'", "Setuptime=Addedtime");
    let line = format!(
        "solve mon.csv --machines m.csv {answers} --start-time 2027-01-04T06:00 --save-settings s.csv"
    );
    assert_eq!(run(&folder, &line).await.0, 0);
    let before = jiff::Timestamp::now().as_second();
    let (status, text, log) =
        run(&folder, "inspect tue.csv --machines m.csv --settings s.csv --format json").await;
    assert_eq!((status, log.as_str()), (0, ""));
    let instance = json::read(text.as_bytes()).unwrap();
    assert_fields(&instance, json!({"/jobs/0/processingTime": 2.5, "/jobs/0/size": 15}));
    assert!(instance.start_time.unwrap().seconds >= before, "the start is not saved");
}

#[tokio::test]
async fn a_job_that_fits_no_machine_shows_in_the_preview() {
    let folder = folder_with(&[
        ("j.csv", "Job,Duration,Size\nA,1,5\nB,1,50\n"),
        ("m.csv", "Oven,Capacity\nO,9\n"),
    ]);
    let (status, _, log) = run(&folder, "inspect j.csv --machines m.csv").await;
    assert_eq!((status, log.lines().count()), (0, 1));
    assert_has(&log, &[r#"j.csv, row 3: "B" will be left out"#]);
}

#[tokio::test]
async fn the_api_reads_tables_and_gives_its_questions_as_data() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let post = async |path: &str, body: &Value| {
        let reply = server.http().post(path, "application/json", body.to_string()).await;
        assert_eq!(reply.status, 200, "{}", reply.text());
        serde_json::from_str::<Value>(reply.text()).unwrap()
    };
    let file =
        json!({"name": "j.csv", "content": BASE64_STANDARD.encode("Job;Duration\nA;1,250\n")});
    let mut request = json!({"files": [file], "settings": [{"name": "Speeds", "value": "1"}]});
    let reply = post("/v1/tables/read", &request).await;
    assert_eq!(
        [&reply["instance"], &reply["questions"][0]["place"]],
        [&Value::Null, &json!(r#"j.csv, row 2, column B "Duration""#)]
    );
    request["settings"]
        .as_array_mut()
        .unwrap()
        .push(reply["questions"][0]["choices"][0]["answers"][0].clone());
    let reply = post("/v1/tables/read", &request).await;
    let [job] = &reply["instance"]["jobs"].as_array().unwrap()[..] else { panic!("{reply}") };
    assert_eq!((&job["id"], &job["processingTime"]), (&json!("A"), &json!(1.25)));

    let submitted = post("/v1/schedules", &json!({"instance": reply["instance"]})).await;
    let again = post(
        "/v1/tables/read",
        &json!({"files": request["files"], "reuseId": submitted["schedule"]["id"]}),
    )
    .await;
    assert_eq!(again["instance"], reply["instance"]);
}

#[tokio::test]
async fn solve_and_check_take_tables() {
    let folder = folder_with(&[
        ("jobs.txt", "lot;duration\nA;1\nB;2\nC;4\nD;6\n"),
        ("ovens.csv", "machine,speed\nslow,1\nfast,2\n"),
        ("stops.csv", "machine,start,end\n*,0,10\n"),
        ("bad.csv", "job,duration\nA,-1\n"),
        ("plant.json", r#"{"machines": [{"id": "m"}]}"#),
    ]);
    assert_has(&run(&folder, "solve jobs.txt --speeds 1,2").await.1, &["9.5 (proven optimal)"]);
    let plant = "jobs.txt --machines ovens.csv --downtimes stops.csv";
    assert_eq!(run(&folder, &format!("solve {plant} --time-limit 0s -o plan.json")).await.0, 0);
    assert_has(&run(&folder, &format!("check {plant} plan.json")).await.1, &["valid: 4 of 4"]);
    run(&folder, "solve jobs.txt --machines ovens.csv -o early.json").await;
    assert_has(&run(&folder, &format!("check {plant} early.json")).await.2, &["not valid"]);
    let (status, _, log) = run(&folder, "solve bad.csv --speeds 1").await;
    let fault = "error: bad.csv, row 2, column B \"duration\": must not be negative, but is -1\n";
    assert_eq!((status, log.as_str()), (2, fault));
    assert_has(&run(&folder, "solve jobs.txt --speeds 1,0").await.2, &["--speeds: speed must be"]);
    assert_eq!(run(&folder, "solve plant.json --speeds 1").await.0, 2);
}

const EXPORT: &str =
    "Open orders\nNr;Dauer;Sollmenge;Farbe\nA;1,5;40;rot\nB;2;10;\nSumme;3,5;50;\n";
const COLUMNS: &str =
    "--column Nr=job --column Dauer=duration(h) --column Sollmenge=quantity --column Farbe=label";

#[tokio::test]
async fn inspect_shows_the_reading_and_saves_the_mapping() {
    let folder = folder_with(&[("erp.csv", EXPORT)]);
    let (status, shown, log) = run(&folder, "inspect erp.csv --speeds 1").await;
    assert_eq!(status, 2);
    assert_has(&shown, &["D Farbe", "(not used)"]);
    assert_has(&log, &[r#"row 2: the jobs need a column "Job""#, "--column 'Jobs:Nr=Job'"]);

    let line = format!("inspect erp.csv --speeds 1 {COLUMNS} --name =x --save-settings saved.csv");
    let shown = run(&folder, &line).await.1.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts = ["B Dauer Processing time hours 1.5 hours 2 hours", "row 5: totals", "2 jobs on 1"];
    assert_has(&shown, &parts);
    let text = run(&folder, "inspect erp.csv --settings saved.csv --format json").await.1;
    let job = json!({"id": "A", "processingTime": 1.5, "quantity": 40, "labels": {"Farbe": "rot"}});
    let expected = json!({"/jobs/0": job, "/timeUnit": "TIME_UNIT_HOURS"});
    assert_fields(&json::read(text.as_bytes()).unwrap(), expected);

    for (column, why) in [
        ("Colour=label", r#"no column has the header "Colour""#),
        ("Farbe=hue", r#""hue" is no field of the jobs"#),
        ("Farbe", "is not like"),
    ] {
        let (status, _, log) =
            run(&folder, &format!("solve erp.csv --speeds 1 --column {column}")).await;
        assert_eq!(status, 2);
        assert_has(&log, &[why]);
    }
}

#[tokio::test]
async fn an_earlier_plant_moves_to_the_new_start_and_keeps_its_unit() {
    let earlier = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T05:00:00Z", "timeZone": "Europe/Berlin",
        "machines": [{"id": "o", "capacity": 900, "capacities": {"baskets": 4}, "calendarId": "crew",
                      "downtimes": [{"end": 2}, {"start": 26, "end": 27}]}],
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "22:00"}]}],
        "setups": [{"fromFamily": "*", "toFamily": "*", "time": 0.5}],
        "jobs": [{"id": "old", "processingTime": 1}],
        "objective": {"makespan": 1, "changedBatches": 5},
    });
    let orders = "Job,Duration (min),Size (baskets),Size (kg),Due\nA,60,2,500,2027-01-05 12:00\n";
    let folder = folder_with(&[("monday.json", &earlier.to_string()), ("orders.csv", orders)]);
    let line = "inspect orders.csv --reuse monday.json --format json";
    let text = run(&folder, &format!("{line} --start-time 2027-01-05T06:00")).await.1;
    let expected = json!({
        "/jobs": [{"id": "A", "processingTime": 1, "size": 500, "sizes": {"baskets": 2}, "due": 6}],
        "/machines/0/downtimes": [{"start": 2, "end": 3}], "/setups/0/time": 0.5,
        "/calendars": earlier["calendars"], "/timeZone": "Europe/Berlin", "/objective": {"makespan": 1},
    });
    assert_fields(&json::read(text.as_bytes()).unwrap(), expected);
}

#[tokio::test]
async fn a_schedule_keeps_the_warnings_of_its_tables_and_lends_its_machines() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let folder = folder_with(&[("jobs.csv", "job,duration,colour\nA,2,red\n")]);
    let call =
        async |line: &str| run(&folder, &format!("{line} --server {}", server.address)).await;
    let id = call("submit jobs.csv --speeds 4,5").await.1.trim().to_owned();
    assert_has(&call(&format!("get {id} --format json")).await.1, &["columns not used"]);
    let text = call(&format!("inspect jobs.csv --reuse {id} --format json")).await.1;
    assert_fields(&json::read(text.as_bytes()).unwrap(), json!({"/machines/1/speed": 5}));
}

#[tokio::test]
async fn a_title_may_start_with_a_bracket() {
    let folder = folder_with(&[("jobs.txt", "[Plant 3] week 12\njob,duration\nA,2\n")]);
    assert_has(&run(&folder, "inspect jobs.txt --speeds 1").await.1, &["1 job on 1 machine"]);
}
