//! Shifts as shops keep them. The plan starts on Monday, 1 March 2027, at 00:00.

use kilnplan::formats::proto::{self, pb};

use crate::tables::support::*;

const MONDAY: Given = &[
    ("speeds", "1"),
    ("time-unit", "hours"),
    ("start-time", "2027-03-01 00:00"),
    ("time-zone", "UTC"),
];

fn book(shifts: &str) -> Vec<u8> {
    sheets(&[("Jobs", "Job|Duration\nA|1"), ("Shifts", shifts)])
}

/// The open spans that start in the first so many hours.
fn open(instance: pb::Instance, hours: f64) -> Vec<(f64, f64)> {
    let problem = proto::problem(instance).unwrap();
    problem.calendars()[0]
        .open
        .iter()
        .copied()
        .filter(|span| (0.0..hours).contains(&span.0))
        .collect()
}

#[track_caller]
fn assert_open(shifts: &str, hours: f64, expected: &[(f64, f64)]) {
    assert_eq!(open(read(book(shifts), MONDAY), hours), expected, "{shifts}");
}

#[test]
fn a_time_of_day_has_many_forms() {
    for times in ["08:30|17:00", "8.5|17.0", "8,5|16:59:59", "0830|16:59", "8h30|5 pm"] {
        assert_open(&format!("Start|End\n{times}"), 24.0, &[(8.5, 17.0)]);
    }
    assert_open("Days|Start|End\nMon-Tue|00:00|23:59", 72.0, &[(0.0, 48.0)]);
    assert_eq!(open(answered(book("Start|End\n8.30|17"), MONDAY, &[0]), 24.0), [(8.5, 17.0)]);
    assert_eq!(open(answered(book("Start|End\n0.25|0.5"), MONDAY, &[0, 0]), 24.0), [(6.0, 12.0)]);
}

#[test]
fn a_break_is_a_row_or_a_column() {
    for shifts in [
        "Type|Start|End\nWork|08:00|17:00\nLunch break|12:00|13:00",
        "Day Period|Start|End|Day of Week\nMorning|8|12|Monday\nBreak|12|13|Monday\nAfternoon|13|17|Monday",
        "Start|End|Is break\n08:00|17:00|no\n12:00|13:00|yes",
        "Start|End|Break\n08:00|17:00|12:00-13:00",
        "Start|End|Break start|Break end\n08:00|17:00|12:00|13:00",
    ] {
        assert_open(shifts, 24.0, &[(8.0, 12.0), (13.0, 17.0)]);
    }
    assert_has(
        &questions(book("Start|End|Break (min)\n08:00|17:00|30"), MONDAY),
        &["does not say when"],
    );
    // Tuesday's night shift is dropped whole, and Monday's stays whole.
    let nights = "Days|Start|End|Break|Date\nMon-Wed|22:00|06:00|02:00-03:00\n||||2027-03-02";
    assert_open(nights, 96.0, &[(22.0, 26.0), (27.0, 30.0), (70.0, 74.0), (75.0, 78.0)]);
}

#[test]
fn weekdays_and_switches_may_be_columns() {
    for shifts in [
        "Monday|Tuesday|Wednesday|Start Time|End Time\nTrue|False|True|08:00:00|17:00:00",
        "Mo|Di|Mi|Start|End\nx||x|8|17",
        "Mon|Tue|Wed\n08:00-17:00|off|08:00-17:00",
        "Days|Start|End|Active\nMon, Wed|8|17|yes\nTue|8|17|no",
        "Days|Start|End|Disabled\nMon, Wed|8|17|\nTue|8|17|1",
    ] {
        assert_open(shifts, 168.0, &[(8.0, 17.0), (56.0, 65.0)]);
    }
    assert_has(
        &questions(book("Start|End|Week\n6|14|A\n14|22|B"), MONDAY),
        &[r#""Week" is not used"#],
    );
}

#[test]
fn hours_on_a_date_shorten_it_add_to_it_or_close_it() {
    let with =
        |column, row| format!("Days|Start|End|{column}\nMon-Fri|06:00|22:00\n|{row}|2027-03-01");
    let tuesday = (30.0, 46.0);
    assert_open(&with("Date", "06:00|12:00"), 48.0, &[(6.0, 12.0), tuesday]);
    assert_open(&with("Date", "22:00|24:00"), 48.0, &[(6.0, 24.0), tuesday]);
    assert_open(&with("Closed", "12:00|14:00"), 48.0, &[(6.0, 12.0), (14.0, 22.0), tuesday]);
    let early = book(&with("Date", "04:00|12:00"));
    assert_eq!(open(answered(&early, MONDAY, &[0]), 24.0), [(4.0, 12.0)]);
    assert_eq!(open(answered(&early, MONDAY, &[1]), 24.0), [(4.0, 22.0)]);

    for holidays in
        ["Date|From|To\n2027-03-01|12:00|08:00", "From|To\n2027-03-01 12:00|2027-03-02 08:00"]
    {
        let book = sheets(&[
            ("Jobs", "Job|Duration\nA|1"),
            ("Shifts", "Start|End\n6|22"),
            ("Holidays", holidays),
        ]);
        assert_eq!(open(read(book, MONDAY), 48.0), [(6.0, 12.0), (32.0, 46.0)], "{holidays}");
    }
}

#[test]
fn holidays_alone_stop_a_shop_that_never_rests() {
    let book =
        sheets(&[("Jobs", "Job|Duration\nA|1"), ("Holidays", "Date\n2027-03-02\n2027-03-04")]);
    assert_eq!(open(read(book, MONDAY), 96.0), [(48.0, 72.0)]);
}

#[test]
fn a_row_takes_hours_away_only_if_it_is_meant_to() {
    let (whole, cut) = (&[(6.0, 14.0)][..], &[(6.0, 9.0), (10.0, 14.0)][..]);
    for (shifts, questions, expected) in [
        ("Name|Start|End\nDay shift incl. break|6|14", 1, whole),
        ("Start|End|Note\n6|14|30 min lunch break", 1, whole),
        ("Start|End|Break (h)\n6|14|1", 1, whole),
        ("Start|End|Lunch\n6|14|Y", 1, whole),
        ("Name|Start|End\nDay|6|14\nLunch (unpaid)|9|10", 0, cut),
        ("Name|Start|End\nDay|6|14\nMaintenance|9|10", 1, cut),
        ("Name|Start|End\nDay|6|14\nFika|9|10", 1, cut),
        ("Start|End|Date|Type\n6|14\n9|10|2027-03-01|Audit", 1, cut),
        ("Start|End|Date|Open\n6|14||yes\n9|10|2027-03-01|no", 0, cut),
        ("Start|End|Date|Note\n6|22\n14|22|2027-03-01|Closed for stocktaking", 1, whole),
        ("Days|Start|End|Date|Note\nTue|6|14\n|||2027-03-01|Extra working day", 1, whole),
    ] {
        assert_eq!(open(likely(book(shifts), MONDAY, questions), 24.0), expected, "{shifts}");
    }
}

#[test]
fn a_working_week_has_many_forms() {
    let week: Vec<_> =
        (0..5).map(|day| f64::from(24 * day)).map(|at| (at + 8.0, at + 17.0)).collect();
    for (shifts, questions) in [
        ("Start|End|M|T|W|T|F|S|S\n8|17|1|1|1|1|1|0|0", 0),
        ("Start|End|Su|M|T|W|Th|F|Sa\n8|17||x|x|x|x|x", 0),
        ("Start|End|Weekends\n8|17|no", 0),
        ("Days|Start|End\nM-F|8|17\nSat\nSun|closed", 0),
        ("Days|Hours\nMon-Fri|08:00-17:00", 1),
        ("Days|Start|Duration (h)\nMon-Fri|08:00|9", 0),
        ("Days|Start|End|Workday\nMon-Fri|8|17|1\nSat|8|17|0", 0),
        ("Machine|Days|Start|End\nmachine-1|Mon-Fri|8|17", 1),
        ("Crew|Days|Start|End\nA|Mon-Fri|8|12\nB|Mon-Fri|12|17", 1),
        ("Days|Start|End|Non-working\nMon-Fri|8|17|no\nSat|8|17|yes", 1),
        ("Days|Start|End\nMon-Fri|8|17\nSat|00:00|00:00", 1),
        ("Days|Start|End\nMon-Fri|8:00|5:00", 1),
        ("Days|Start|End\nMon-Fri|8|12\n|12|17", 1),
        ("Days|Start|End\n5|8|17", 1),
    ] {
        assert_eq!(open(likely(book(shifts), MONDAY, questions), 168.0), week, "{shifts}");
    }
}

#[test]
fn a_list_of_holidays_closes_only_the_days_that_it_means() {
    for (tab, holidays) in [
        ("Public holidays", "Date|Name\n2027-03-02|Fair"),
        ("Holidays", "Start|End\n2027-03-02 00:00|2027-03-03 00:00"),
        ("Holidays", "Date|Nonworking\n2027-03-02|Yes\n2027-03-03|No"),
    ] {
        let book = sheets(&[
            ("Jobs", "Job|Duration\nA|1"),
            ("Shifts", "Start|End\n6|22"),
            (tab, holidays),
        ]);
        assert_eq!(open(likely(book, MONDAY, 1), 72.0), [(6.0, 22.0), (54.0, 70.0)], "{holidays}");
    }
}
