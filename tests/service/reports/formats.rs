//! Plans as a terminal table, CSV, a workbook and SVG.

use std::io::Cursor;
use std::time::Duration;

use calamine::{Data, Reader, Xlsx};
use kilnplan::formats::{json, proto, report};
use kilnplan::model::Options;
use serde_json::{Value, json};

use super::support::Writer;
use crate::tables::support::assert_has;

const RELEASED_HEADER: &str =
    "job_id,machine_id,batch_index,family,start,end,start_time,end_time,lateness,reason,message,";
const FORMULA: &str = "=1+1";
const MARKUP: &str = "</title><script>&\u{1b}[2J";

/// It has one plan: a setup from 0 to 30, then both small jobs until 90, of which one is late.
fn plant() -> Value {
    json!({
        "name": MARKUP, "labels": {"timeZone": "Europe/Berlin"},
        "timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-03-28T00:00:00Z",
        "machines": [{"id": "@oven/1", "capacity": 4, "initialFamily": "old",
                      "downtimes": [{"start": 90, "end": 1000}], "availableUntil": 1000}],
        "jobs": [{"id": FORMULA, "processingTime": 60, "family": "-x", "size": 1, "due": 80},
                 {"id": MARKUP, "processingTime": 60, "family": "-x", "size": 1},
                 {"id": "+big", "processingTime": 1, "size": 9}],
        "setups": [{"fromFamily": "*", "toFamily": "*", "time": 30}],
    })
}

fn bytes(instance: &Value, writer: Writer) -> Vec<u8> {
    let problem = proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap();
    let mut options = Options::default();
    options.time_limit = Duration::ZERO;
    let solution = kilnplan::solve(&problem, &options, &Default::default()).unwrap();
    let mut out = Vec::new();
    writer(&problem, &solution, &mut out).unwrap();
    out
}

fn text(instance: &Value, writer: Writer) -> String {
    String::from_utf8(bytes(instance, writer)).unwrap()
}

#[test]
fn the_terminal_shows_the_plants_clock_across_a_change_to_summer_time() {
    let table = text(&plant(), report::terminal::write);
    let tally = "2 jobs in 1 load, 1 late, 1 left out";
    assert_has(&table, &["2027-03-28 01:30  2027-03-28 03:30", "=1+1 (late)", tally, "+big"]);
    assert!(!table.contains('\u{1b}'));

    let mut unlabelled = plant();
    unlabelled["labels"] = json!({});
    assert_has(&text(&unlabelled, report::terminal::write), &["00:30  2027-03-28 01:30", "in UTC"]);
}

#[test]
fn csv_has_a_row_for_each_job_and_no_formula() {
    let csv = text(&plant(), report::csv::write);
    let rows: Vec<&str> = csv.lines().collect();
    let times = "2027-03-28T01:30:00+01:00,2027-03-28T03:30:00+02:00";
    assert!(rows[0].starts_with(RELEASED_HEADER), "{csv}");
    assert!(rows[1].starts_with(&format!("'=1+1,'@oven/1,0,'-x,30,90,{times},10,,,1,")), "{csv}");
    assert!(rows[3].starts_with("'+big,,,,,,,,,TOO_LARGE,"), "{csv}");
    assert_eq!(rows.len(), 4);
}

#[test]
fn the_workbook_has_a_load_list_with_dates_and_no_formula() {
    let mut book = Xlsx::new(Cursor::new(bytes(&plant(), report::workbook::write))).unwrap();
    assert_eq!(
        book.sheet_names(),
        ["Summary", "Unscheduled", "@oven_1", "Late and left out", "Accounts", "Bottlenecks"]
    );
    assert!(book.worksheet_formula("@oven_1").unwrap().is_empty());
    let list = book.worksheet_range("@oven_1").unwrap();
    let row = list.rows().find(|row| row[6] == Data::String(FORMULA.to_owned())).unwrap();
    let Data::DateTime(end) = row[4] else { panic!("{row:?}") };
    assert_eq!(end.to_ymd_hms_milli(), (2027, 3, 28, 3, 30, 0, 0));
    assert_eq!((&row[10], list.height()), (&Data::Float(10.0), 3));
}

#[test]
fn the_chart_escapes_text_and_marks_what_is_late() {
    let svg = text(&plant(), report::svg::write);
    assert_has(&svg, &["&lt;/title&gt;&lt;script&gt;&amp;", ">01:30<", ">03:30<", "has late jobs"]);
    assert!(!svg.contains("<script") && !svg.contains('\u{1b}') && !svg.contains(">02:30<"));
}

#[test]
fn every_writer_takes_an_empty_plan_and_extreme_times() {
    let writers: [Writer; 3] = [report::terminal::write, report::csv::write, report::svg::write];
    let times = [0.0, 1e-300, 1e-3, 1e9, 1e200];
    let lists = times.map(|time| json!([{"id": "A", "processingTime": time, "due": -time}]));
    for jobs in lists.into_iter().chain([json!([])]) {
        let instance = json!({"machines": [{"id": "m"}], "jobs": jobs,
                              "timeUnit": "TIME_UNIT_SECONDS", "startTime": "2027-01-01T00:00:00Z"});
        for report in writers.map(|writer| text(&instance, writer)) {
            assert!(!report.contains("NaN") && !report.contains("inf"), "{report}");
        }
        assert!(Xlsx::new(Cursor::new(bytes(&instance, report::workbook::write))).is_ok());
    }
}
