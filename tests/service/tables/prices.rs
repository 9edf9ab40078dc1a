//! Energy prices as markets and tariffs give them.

use crate::tables::support::*;

/// Berlin's clocks go back from 03:00 to 02:00 on this Sunday.
const AUTUMN: Given = &[
    ("speeds", "1"),
    ("time-unit", "hours"),
    ("start-time", "2027-10-31 00:00"),
    ("time-zone", "Europe/Berlin"),
];

fn book(prices: &str) -> Vec<u8> {
    sheets(&[("Jobs", "Job|Duration\nA|1"), ("Prices", prices)])
}

/// Each price with its start in hours.
fn prices(table: &str) -> Vec<(f64, f64)> {
    read(book(table), AUTUMN).energy_prices.iter().map(|own| (own.start(), own.price())).collect()
}

#[test]
fn the_hour_that_the_clocks_repeat_has_two_prices() {
    let expected = [(1.0, 0.08), (2.0, -0.005), (3.0, 0.02), (4.0, 0.1)];
    for table in [
        "MTU (CET/CEST)|Day-ahead Price [EUR/MWh]
         31.10.2027 01:00 - 31.10.2027 02:00|80\n31.10.2027 02:00 - 31.10.2027 03:00|-5
         31.10.2027 02:00 - 31.10.2027 03:00|20\n31.10.2027 03:00 - 31.10.2027 04:00|100",
        "Date|From|DE-LU [ct/kWh]\n31.10.2027|03:00|10\n31.10.2027|02:00|2\n31.10.2027|02:00|0,5-\n31.10.2027|01:00|8",
        "Date|Hour|Price (per MWh)\n2027-10-31|2|80\n2027-10-31|3|-5\n2027-10-31|4|20\n2027-10-31|5|100",
        "Start (UTC)|Price ($/kWh)\n2027-10-31 01:00|0.02\n2027-10-30 23:00|0.08\n2027-10-31 00:00|-0.005\n2027-10-31 02:00|0.1",
    ] {
        assert_eq!(prices(table), expected, "{table}");
    }
    let quarters =
        ["02:30|1", "02:45|2", "02:30|3", "02:45|4"].map(|row| format!("\n2027-10-31 {row}"));
    let expected = [(2.5, 1.0), (2.75, 2.0), (3.5, 3.0), (3.75, 4.0)];
    assert_eq!(prices(&format!("Time|Price{}", quarters.concat())), expected);
}

#[test]
fn a_pattern_repeats_on_the_wall_clock() {
    let daily = [(0.0, 0.1), (7.0, 0.3), (23.0, 0.1), (31.0, 0.3)];
    for table in [
        "From|Price\n06:00|0.3\n22:00|0.1",
        "From|To|Price\n22:00|06:00|0.1\n06:00|22:00|0.3",
        "Hours|Price\n06:00-22:00|0.3\n|0.1",
    ] {
        assert_eq!(prices(table)[..4], daily, "{table}");
        assert!(prices(table).last().unwrap().0 > 30.0 * 24.0);
    }
    let weekly = "Days|From|To|Price\nMon-Fri|06:00|22:00|0.3\n|||0.1";
    assert_eq!(prices(weekly)[..3], [(0.0, 0.1), (31.0, 0.3), (47.0, 0.1)]);
}

#[test]
fn what_is_unclear_about_prices_is_said() {
    for (table, why) in [
        ("Start|Price\n2027-11-01 06:00|1\n2027-11-01 06:00|2", "row 2 has another price"),
        ("From|To|Price\n06:00|22:00|0.3", "no row has a price for 00:00"),
        ("From|To|Price\n06:00|22:00|0.3\n21:00|06:00|0.1", "has another price for 21:00"),
    ] {
        assert_has(&refusal(book(table), AUTUMN), &[why]);
    }
    let gap = "Start|End|Price\n2027-11-01 06:00|2027-11-01 07:00|90\n2027-11-01 09:00|2027-11-01 10:00|80";
    let expected = ["is read as the price of a kWh", "no price follows", "--objective energyCost"];
    assert_has(&warnings(book(gap), AUTUMN), &expected);
}
