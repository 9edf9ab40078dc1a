//! Dates as exports write them. The plan starts on 1 March 2027 at 06:00 in Berlin.

use crate::tables::support::*;

fn table(header: &str, cells: &[&str]) -> String {
    let rows = cells.iter().enumerate().map(|(at, cell)| format!("W{at};1;{cell}\n"));
    format!("Job;Duration;{header}\n{}", rows.collect::<String>())
}

#[test]
fn a_header_states_the_order_and_the_zone() {
    for (header, cell, hours) in [
        ("Due (yy/mm/dd)", "27/03/02 06:00", 24.0),
        ("Due (MM.DD.YYYY)", "03.02.2027 06:00", 24.0),
        ("Due (yyyymmdd)", "20270302", 42.0),
        ("Due (ddmmyyyy)", "2032027", 42.0),
        ("Due UTC", "2027-03-01 06:00", 1.0),
        ("Due (GMT-5)", "2027-03-01 06:00", 6.0),
        ("Due (America/Chicago)", "2027-03-01 06:00", 7.0),
        ("Due (CET)", "2027-03-01 08:00", 2.0),
        ("Due date;Due time", "02.03.2027;14:00", 32.0),
    ] {
        assert_eq!(dues(&read(table(header, &[cell]), BERLIN)), [hours * 60.0], "{header}");
    }
    assert_eq!(
        dues(&answered(table("Due (PST)", &["2027-03-01 08:00"]), BERLIN, &[0])),
        [11.0 * 60.0]
    );
}

#[test]
fn a_stated_order_holds_for_every_date() {
    let given = [BERLIN, &[("date-order", "month-first")]].concat();
    assert_eq!(dues(&read(table("Due", &["03.02.2027 06:00"]), &given)), [1_440.0]);
    assert_has(
        &refusal(table("Due", &["13/03/2027"]), &given),
        &["is not month-first, as --date-order"],
    );
    assert_has(
        &refusal(table("Due (dd/mm/yyyy)", &["02/03/2027"]), &given),
        &["day-first by its header"],
    );
}

#[test]
fn a_placeholder_is_no_date() {
    for none in [
        "1753-01-01",
        "30.12.1899",
        "1970-01-01 01:00",
        "0001-01-01",
        "9999-12-31",
        "0",
        "00.00.0000",
    ] {
        let table = table("Due", &["2027-03-01 07:00", none]);
        let dues: Vec<_> = read(&table, BERLIN).jobs.iter().map(|job| job.due).collect();
        assert_eq!(dues, [Some(60.0), None], "{none}");
    }
    assert_has(&questions(table("Due", &["2026-03-02 06:00"]), BERLIN), &["364 days before"]);
}

#[test]
fn a_date_that_lost_its_format_is_a_question() {
    // Each likely choice is 2 March, which ends 42 hours after the start.
    for cell in ["20270302", "270302", "02032027", "46448"] {
        assert_eq!(dues(&answered(table("Due", &[cell]), BERLIN, &[0])), [42.0 * 60.0], "{cell}");
    }
    assert_eq!(dues(&answered(table("Due", &["46448.5"]), BERLIN, &[0])), [30.0 * 60.0]);
    for cells in [&["20270302", "0"][..], &["1803877200"], &["02.03.2027", "15.03"]] {
        assert_has(&questions(table("Due", cells), BERLIN), &["lost its format"]);
    }
    assert_eq!(dues(&read(table("Due (min)", &["46450"]), BERLIN)), [46_450.0]);
}

#[test]
fn a_column_of_midnights_holds_days() {
    let given = [BERLIN, &[("due-time", "17:00")]].concat();
    let days = ["2027-03-02 00:00:00", "2027-03-03T00:00"];
    assert_eq!(dues(&read(table("Due", &days), &given)), [35.0 * 60.0, 59.0 * 60.0]);
    let mixed = table("Due", &[days[0], "2027-03-02 08:00"]);
    assert_eq!(dues(&answered(&mixed, &given, &[0])), [35.0 * 60.0, 26.0 * 60.0]);
    assert_eq!(dues(&answered(&mixed, &given, &[1])), [18.0 * 60.0, 26.0 * 60.0]);
}

#[test]
fn a_day_with_no_midnight_starts_when_the_clocks_have_changed() {
    // Havana goes from 00:00 to 01:00 on 14 March 2027.
    let given = [BERLIN, &[("time-zone", "america/havana"), ("start-time", "2027-03-13 20:00")]];
    let instance = read(table("Release", &["2027-03-14"]), &given.concat());
    assert_eq!(instance.jobs[0].release, Some(240.0));
}

#[test]
fn a_bare_time_beside_a_date_is_a_question() {
    let table = "Job,Arrival,Time\nA,2027-03-02,09:30";
    assert_eq!(times(&answered(table, BERLIN, &[1])), [570.0]);
    let instance = answered("Job,Arrival,Time,Soak (min)\nA,2027-03-01,09:30,45", BERLIN, &[0, 0]);
    assert_eq!((instance.jobs[0].release, times(&instance)), (Some(210.0), vec![45.0]));
}
