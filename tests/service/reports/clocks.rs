//! Clock times in reports: changes of the clocks, years, and shifts.

use std::io::{Cursor, Read};

use kilnplan::formats::report;
use serde_json::json;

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

#[test]
fn a_time_that_occurs_twice_shows_its_zone_in_every_output() {
    let plan = autumn(150, 195);
    assert_has(&plan.terminal(), &["2027-10-31 02:30 CEST 2027-10-31 02:15 CET", "Europe/Berlin"]);
    let times = "2027-10-31T02:30:00+02:00|2027-10-31T02:15:00+01:00";
    assert_eq!(cells(&plan.csv(), &["start_time", "end_time"])[0], times);
    assert_has(&plan.text(report::svg::write), &["02:30 CEST to 2027-10-31 02:15 CET"]);

    let mut book = zip::ZipArchive::new(Cursor::new(plan.bytes(report::workbook::write))).unwrap();
    let mut styles = String::new();
    book.by_name("xl/styles.xml").unwrap().read_to_string(&mut styles).unwrap();
    assert_has(&styles, &["hh:mm &quot;CEST&quot;", "hh:mm &quot;CET&quot;"]);
}

#[test]
fn the_axis_marks_both_hours() {
    for end in [600, 1500] {
        assert_has(
            &autumn(60, end).text(report::svg::write),
            &[">02:00 CEST<", ">02:00 CET<", ">04:00<"],
        );
    }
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
}
