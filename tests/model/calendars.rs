//! Calendars follow the wall clock. The expected hours are worked out by hand.

use serde_json::{Value, json};

use crate::support::problem;

/// The open spans that end after the start, in hours from a midnight in UTC.
fn open(date: &str, calendar: Value) -> Vec<(f64, f64)> {
    let problem = problem(&json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": format!("{date}T00:00:00Z"),
        "timeZone": "Europe/Berlin", "machines": [{"id": "m"}], "calendars": [calendar],
    }));
    problem.calendars()[0].open.iter().copied().filter(|span| span.1 > 0.0).collect()
}

#[test]
fn a_skipped_time_takes_the_earlier_offset_and_a_repeated_time_is_the_first() {
    let calendar = json!({"id": "c", "shifts": [{"start": "02:30", "end": "06:00"}]});
    assert_eq!(open("2027-03-28", calendar.clone())[..2], [(1.5, 4.0), (24.5, 28.0)]);
    assert_eq!(open("2027-10-31", calendar)[..2], [(0.5, 5.0), (25.5, 29.0)]);
}

#[test]
fn shifts_join_cross_midnight_and_skip_closed_dates() {
    // 4 January 2027 is a Monday.
    let calendar = json!({"id": "c", "closedDates": ["2027-01-05"],
        "shifts": [{"days": [1, 2, 3], "start": "22:00", "end": "06:00"},
                   {"days": [1], "start": "14:00", "end": "22:00"},
                   {"days": [7], "start": "20:00", "end": "24:00"}],
        "extraShifts": [{"startTime": "2027-01-05T06:00:00+01:00", "end": 31}]});
    assert_eq!(open("2027-01-04", calendar)[..3], [(13.0, 31.0), (69.0, 77.0), (163.0, 167.0)]);
}

#[test]
fn a_calendar_repeats_for_two_years() {
    let always = json!({"id": "c", "shifts": [{"start": "00:00", "end": "24:00"}]});
    assert_eq!(open("2027-01-04", always), [(-49.0, 732.0 * 24.0 - 1.0)]);
}

#[test]
fn messages_follow_the_label_in_any_case_and_mark_a_repeated_hour() {
    let problem = problem(&json!({
        "timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-10-31T00:00:00Z",
        "labels": {"timeZone": "europe/berlin"}, "machines": [{"id": "m"}],
    }));
    let texts = [30.0, 75.0, 120.25].map(|point| problem.time_text(point));
    assert_eq!(texts, ["2027-10-31 02:30 CEST", "2027-10-31 02:15 CET", "2027-10-31 03:00:15"]);
}
