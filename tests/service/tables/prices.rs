//! Energy prices as markets and tariffs give them.

use kilnplan::formats::proto::pb;

use crate::tables::support::*;

/// Berlin's clocks go back from 03:00 to 02:00 on this Sunday.
const AUTUMN: Given = &[
    ("speeds", "1"),
    ("time-unit", "hours"),
    ("start-time", "2027-10-31 00:00"),
    ("time-zone", "Europe/Berlin"),
    ("objective", "makespan"),
];

fn book(prices: &str) -> Vec<u8> {
    sheets(&[("Jobs", "Job|Duration\nA|1"), ("Prices", prices)])
}

/// Each price with its start in hours.
fn prices(table: &str) -> Vec<(f64, f64)> {
    in_hours(&read(book(table), AUTUMN))
}

pub fn in_hours(instance: &pb::Instance) -> Vec<(f64, f64)> {
    let since = |time: prost_types::Timestamp| {
        (time.seconds - instance.start_time.unwrap().seconds) as f64 / 3_600.0
    };
    instance
        .energy_prices
        .iter()
        .map(|own| (own.start_time.map_or(own.start(), since), own.price()))
        .collect()
}

/// A day's list, whose prices count its rows from 0.
fn day(header: &str, date: &str, periods: impl IntoIterator<Item = String>) -> String {
    let rows =
        periods.into_iter().enumerate().map(|(at, period)| format!("\n{date}|{period}|{at}"));
    format!("Date|{header}|Price (per kWh){}", rows.collect::<String>())
}

#[test]
fn numbered_and_ending_periods_follow_each_other_on_every_kind_of_day() {
    let numbers = |last: u8| (1..=last).map(|own| own.to_string()).collect::<Vec<_>>();
    let ends = |hours: Vec<u8>| hours.iter().map(|own| format!("{own:02}:00")).collect::<Vec<_>>();
    // The clocks go from 02:00 to 03:00 on 28 March, and from 03:00 to 02:00 on 31 October.
    let spring = |skipped| (1..=24).filter(|&own| own != skipped).collect::<Vec<u8>>();
    let autumn = |repeated| (1..=repeated).chain(repeated..=24).collect::<Vec<u8>>();
    for (header, date, periods, hours) in [
        ("Period", "2027-01-04", numbers(24), 1.0),
        ("Period", "2027-01-04", numbers(48), 0.5),
        ("Hour", "2027-01-04", numbers(96), 0.25),
        ("Quarter", "2027-01-04", numbers(8), 0.25),
        ("Hour", "2027-01-04", (0..24).map(|own: u8| own.to_string()).collect(), 1.0),
        ("Time", "2027-01-04", ends((1..=24).collect()), 1.0),
        ("Period", "2027-03-28", numbers(23), 1.0),
        ("Period", "2027-03-28", numbers(92), 0.25),
        ("Hour ending", "2027-03-28", ends(spring(3)), 1.0),
        ("Hour ending", "2027-03-28", ends(spring(2)), 1.0),
        ("Period", "2027-10-31", numbers(25), 1.0),
        ("Period", "2027-10-31", numbers(100), 0.25),
        ("HE", "2027-10-31", ends(autumn(3)), 1.0),
        ("End", "2027-10-31", ends(autumn(2)), 1.0),
    ] {
        let (count, start) = (periods.len(), format!("{date} 00:00"));
        let instance =
            read(book(&day(header, date, periods)), &[AUTUMN, &[("start-time", &start)]].concat());
        let expected: Vec<_> = (0..count).map(|at| (at as f64 * hours, at as f64)).collect();
        assert_eq!(in_hours(&instance), expected, "{header} on {date}");
    }
}

#[test]
fn a_header_gives_the_zone_and_the_money() {
    for table in [
        "HourUTC|Price (EUR/MWhe)\n2027-10-30 22:00|80\n2027-10-30 23:00|90",
        "Start|Hinta (snt/kWh)\n2027-10-31 00:00|8\n2027-10-31 01:00|9",
        "Datum|Van|Tot|Price (ct/kWh)\n31.10.2027|00:00|01:00|8\n31.10.2027|01:00|02:00|9",
    ] {
        assert_eq!(prices(table), [(0.0, 0.08), (1.0, 0.09)], "{table}");
    }
    let unknown = book("Start|Price\n2027-10-31 00:00|80");
    assert_eq!(in_hours(&answered(unknown, AUTUMN, &[0])), [(0.0, 0.08)]);
}

#[test]
fn two_series_are_a_question_where_they_differ() {
    let table = |second| {
        format!(
            "Start|Area|Price (per kWh)\n2027-10-31 00:00|N|1\n2027-10-31 00:00|S|1\n2027-10-31 01:00|N|2\n2027-10-31 01:00|S|{second}"
        )
    };
    assert_eq!(prices(&table(2)), [(0.0, 1.0), (1.0, 2.0)]);
    assert_eq!(in_hours(&answered(book(&table(7)), AUTUMN, &[1])), [(0.0, 1.0), (1.0, 7.0)]);
}

#[test]
fn the_hour_that_the_clocks_repeat_has_two_prices() {
    let expected = [(1.0, 0.08), (2.0, -0.005), (3.0, 0.02), (4.0, 0.1)];
    for table in [
        "MTU (CET/CEST)|Day-ahead Price [EUR/MWh]
         31.10.2027 01:00 - 31.10.2027 02:00|80\n31.10.2027 02:00 - 31.10.2027 03:00|-5
         31.10.2027 02:00 - 31.10.2027 03:00|20\n31.10.2027 03:00 - 31.10.2027 04:00|100",
        "Date|From|DE-LU [ct/kWh]\n31.10.2027|03:00|10\n31.10.2027|02:00|2\n31.10.2027|02:00|0,5-\n31.10.2027|01:00|8",
        "Date|Hour ending|Price (per MWh)\n2027-10-31|2|80\n2027-10-31|3|-5\n2027-10-31|4|20\n2027-10-31|5|100",
        "Start (UTC)|Price ($/kWh)\n2027-10-31 01:00|0.02\n2027-10-30 23:00|0.08\n2027-10-31 00:00|-0.005\n2027-10-31 02:00|0.1",
    ] {
        assert_eq!(prices(table), expected, "{table}");
    }
    let quarters =
        ["02:30|1", "02:45|2", "02:30|3", "02:45|4"].map(|row| format!("\n2027-10-31 {row}"));
    let expected = [(2.5, 1.0), (2.75, 2.0), (3.5, 3.0), (3.75, 4.0)];
    let with_gap = book(&format!("Time|Price (per kWh){}", quarters.concat()));
    assert_eq!(in_hours(&likely(with_gap, AUTUMN, 1)), expected);
}

#[test]
fn a_pattern_repeats_on_the_wall_clock() {
    let daily = [(0.0, 0.1), (7.0, 0.3), (23.0, 0.1), (31.0, 0.3)];
    for table in [
        "From|Price (per kWh)\n06:00|0.3\n22:00|0.1",
        "From|To|Price (per kWh)\n22:00|06:00|0.1\n06:00|22:00|0.3",
        "Hours|Price (per kWh)\n06:00-22:00|0.3\n|0.1",
    ] {
        assert_eq!(prices(table)[..4], daily, "{table}");
        assert!(prices(table).last().unwrap().0 > 30.0 * 24.0);
    }
    let weekly = "Days|From|To|Price (per kWh)\nMon-Fri|06:00|22:00|0.3\n|||0.1";
    assert_eq!(prices(weekly)[..3], [(0.0, 0.1), (31.0, 0.3), (47.0, 0.1)]);
}

#[test]
fn what_is_unclear_about_prices_is_said() {
    for (table, why) in [
        (
            "Start|Price (per kWh)\n2027-11-01 06:00|1\n2027-11-01 06:00|2",
            "row 2 has another price",
        ),
        ("From|To|Price (per kWh)\n06:00|22:00|0.3", "no row has a price for 00:00"),
        (
            "From|To|Price (per kWh)\n06:00|22:00|0.3\n21:00|06:00|0.1",
            "has another price for 21:00",
        ),
    ] {
        assert_has(&refusal(book(table), AUTUMN), &[why]);
    }
    let gap = "Start|End|Price (per kWh)\n2027-11-01 06:00|2027-11-01 07:00|90\n2027-11-01 09:00|2027-11-01 10:00|80";
    assert_has(&questions(book(gap), AUTUMN), &["no price follows"]);
    let expected =
        ["has no price for the plan's start", "--objective weightedCompletion=1,energyCost=1"];
    assert_has(&questions(book(gap), &AUTUMN[..4]), &expected);
}

#[test]
fn dates_ends_zones_and_cents_are_found_wherever_they_stand() {
    let hourly = [(24.0, 1.0), (25.0, 2.0), (26.0, 3.0)];
    let given = [AUTUMN, &[("start-time", "2027-01-13 00:00")]].concat();
    let list = |header: &str, rows: [&str; 3]| book(&format!("{header}\n{}", rows.join("\n")));
    for (header, rows, questions) in [
        (
            "Trade Date|Hour Ending|Price (per kWh)",
            ["2027-01-14|1|1", "2027-01-14|2|2", "2027-01-14|3|3"],
            0,
        ),
        ("Date|Ora|Price (per kWh)", ["20270114|1|1", "20270114|2|2", "20270114|3|3"], 1),
        (
            "Timestamp (hour ending)|Price (per kWh)",
            ["2027-01-14 01:00|1", "2027-01-14 02:00|2", "2027-01-14 03:00|3"],
            0,
        ),
        (
            "Start|Time zone|Price (per kWh)",
            ["2027-01-13 23:00|UTC|1", "2027-01-14 00:00|UTC|2", "2027-01-14 01:00|UTC|3"],
            0,
        ),
        (
            "All times in UTC\nStart|Price (per kWh)",
            ["2027-01-13 23:00|1", "2027-01-14 00:00|2", "2027-01-14 01:00|3"],
            1,
        ),
        (
            "Start|Price (cents)|Unit",
            ["2027-01-14 00:00|100|kWh", "2027-01-14 01:00|200|kWh", "2027-01-14 02:00|300|kWh"],
            0,
        ),
        (
            "Start|Price (per kWh)|Currency",
            ["2027-01-14 00:00|100|ct", "2027-01-14 01:00|200|ct", "2027-01-14 02:00|300|ct"],
            0,
        ),
    ] {
        assert_eq!(in_hours(&likely(list(header, rows), &given, questions)), hourly, "{header}");
    }

    let starts =
        |table: String| in_hours(&read(book(&table), &given)).into_iter().map(|own| own.0 - 24.0);
    let wrapped =
        day("Hour Ending", "2027-01-14", (1..=24).map(|own| format!("{:02}:00", own % 24)));
    assert!(starts(wrapped).eq((0..24).map(f64::from)));
    let quarters = (0..96).map(|own| format!("{}|{}", own / 4 + 1, own % 4 + 1));
    assert!(
        starts(day("Hour|Interval", "2027-01-14", quarters))
            .eq((0..96).map(|own| f64::from(own) / 4.0))
    );
    let gap = day("Hour", "2027-01-14", [1, 2, 9, 10].map(|own| own.to_string()));
    assert_has(&questions(book(&gap), &given), &["prices are missing"]);
}

#[test]
fn a_night_rate_keeps_to_its_days_beside_a_row_for_the_weekend() {
    let tariff = "Days|From|To|Price (per kWh)\nMon-Fri|6|22|3\nMon-Fri|22|6|2\nSat-Sun|0|24|1";
    assert_eq!(prices(tariff)[..3], [(0.0, 1.0), (25.0, 2.0), (31.0, 3.0)]);
}
