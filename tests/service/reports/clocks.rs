//! Clock times in reports: changes of the clocks, years, and shifts.

use std::io::{Cursor, Read};

use kilnplan::formats::report;
use serde_json::{Value, json};

use super::support::{Plan, cells};
use crate::tables::support::assert_has;

/// It starts at midnight in Berlin, three hours before the clocks go back.
fn autumn(start: u32, end: u32) -> Plan {
    let instance = json!({
        "labels": {"timeZone": "europe/berlin"}, "timeUnit": "TIME_UNIT_MINUTES",
        "startTime": "2027-10-30T22:00:00Z", "machines": [{"id": "m"}],
        "jobs": [{"id": "A", "processingTime": end - start, "due": 400 * 1440},
                 {"id": "B", "processingTime": 1}],
    });
    let batch =
        |job, start, end| json!({"machineId": "m", "jobIds": [job], "start": start, "end": end});
    Plan::new(&instance, &json!({"batches": [batch("B", 0, 1), batch("A", start, end)]}))
}

fn ticks(plan: &Plan) -> Vec<Value> {
    plan.view()["chart"]["ticks"].as_array().unwrap().clone()
}

#[test]
fn a_time_that_occurs_twice_shows_its_zone_in_every_output() {
    let plan = autumn(150, 195);
    assert_has(&plan.terminal(), &["2027-10-31 02:30 CEST 2027-10-31 02:15 CET", "Europe/Berlin"]);
    let times = "2027-10-31T02:30:00+02:00|2027-10-31T02:15:00+01:00";
    assert_eq!(cells(&plan.csv(), &["start_time", "end_time"])[0], times);
    let view = plan.view();
    assert_eq!(view["loads"][1]["startText"], "Sun 31 Oct 02:30 CEST");
    assert_eq!(view["loads"][1]["endText"], "Sun 31 Oct 02:15 CET");

    let mut book = zip::ZipArchive::new(Cursor::new(plan.bytes(report::workbook::write))).unwrap();
    let mut styles = String::new();
    book.by_name("xl/styles.xml").unwrap().read_to_string(&mut styles).unwrap();
    assert_has(&styles, &["hh:mm &quot;CEST&quot;", "hh:mm &quot;CET&quot;"]);
}

#[test]
fn the_axis_marks_both_hours_alike_on_the_page_and_in_svg() {
    for (end, is_raised) in [(600, false), (1500, true)] {
        let plan = autumn(60, end);
        let ticks = ticks(&plan);
        let tick = |label: &str| ticks.iter().find(|tick| tick["label"] == label).unwrap();
        assert_eq!(tick("02:00 CEST")["point"], 120.0);
        assert_eq!(tick("02:00 CET")["point"], 180.0);
        assert_eq!(tick("02:00 CET")["isRaised"], is_raised);
        assert_eq!(tick("04:00")["point"], 300.0);
        let svg = plan.text(report::svg::write);
        for tick in &ticks {
            assert_has(&svg, &[&format!(">{}<", tick["label"].as_str().unwrap())]);
        }
    }
}

#[test]
fn a_date_far_from_the_plan_shows_its_year() {
    assert_eq!(autumn(60, 90).view()["jobs"][0]["dueText"], "Sun 3 Dec 2028 23:00");
}

#[test]
fn the_small_hours_of_a_night_shift_belong_to_the_day_before() {
    let shift = |start, end| json!({"start": start, "end": end});
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T00:00:00Z",
        "calendars": [{"id": "crew", "shifts": [shift("14:00", "22:00"), shift("22:00", "06:00")]}],
        "machines": [{"id": "m", "calendarId": "crew"}],
        "jobs": (["A", "B", "C"].map(|id| json!({"id": id, "processingTime": 1}))),
    });
    let batches = [("A", 14), ("B", 22), ("C", 26)]
        .map(|(job, at)| json!({"machineId": "m", "jobIds": [job], "start": at, "end": at + 1}));
    let plan = Plan::new(&instance, &json!({"batches": batches}));
    // 46391 is Excel's 4 January 2027.
    let periods = ["46391|14:00–22:00", "46391|22:00–06:00", "46391|22:00–06:00"];
    assert_eq!(cells(&plan.sheet("m"), &["Day", "Shift"]), periods);
    assert_eq!(plan.view()["loads"][2]["day"], "Mon 4 Jan 2027");
}
