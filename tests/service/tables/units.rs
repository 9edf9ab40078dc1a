//! Units in headers, in cells and in the column beside them.

use serde_json::json;

use crate::tables::support::*;

#[test]
fn a_time_is_read_in_the_unit_or_form_that_is_stated() {
    for (header, cell, minutes) in [
        ("Duration (decimal hours)", "2.5", 150.0),
        ("Duration [planned]", "40", 40.0),
        ("Duration (Stunden)", "2", 120.0),
        ("Duration (min per load)", "40", 40.0),
        ("Duration (min:sec)", "12:30", 12.5),
        ("Duration mm:ss", "90:00", 90.0),
        ("Duration (d:hh:mm)", "2:01:05", 2_945.0),
        ("Duration (hh:mm)", "2:05", 125.0),
        ("Duration", "1 00:10:00", 1_450.0),
        ("Duration", "1.00:10:00", 1_450.0),
        ("Duration", "2 days 0:10", 2_890.0),
        ("Duration,UoM", "3,HR", 180.0),
        ("Duration unit,Note,Duration", "Days,x,1", 1_440.0),
        ("Duration,Unit", "7,PCS", 7.0),
        ("Duration,Units", "7,250", 7.0),
        ("Duration,Setup,Unit", "2,1,h", 120.0),
        ("Setup,Unit,Duration,Unit", "5,min,2,h", 120.0),
    ] {
        assert_eq!(times(&read(format!("Job,{header}\nA,{cell}"), BERLIN)), [minutes], "{header}");
    }
}

#[test]
fn a_time_in_a_unit_that_is_not_understood_is_refused() {
    for (header, cell, why) in [
        ("Duration (shifts)", "2", r#"the header says "shifts""#),
        ("Duration (min/pc)", "2", "no known unit"),
        ("Duration (1/100 h)", "2", "no known unit"),
        ("Duration (hh:mm)", "130", "no known unit"),
        ("Duration (minutes)", "75:00", "could be h:mm or m:ss"),
        ("Duration (dd:hh:mm)", "02:30", "does not have the header's form"),
        ("Duration,Unit", "2,shifts", "no known unit of time"),
        ("Duration (min),Unit", "2,h", "but the header says minutes"),
    ] {
        assert_has(&refusal(format!("Job,{header}\nA,{cell}"), BERLIN), &["row 2, column B", why]);
    }
    // With no clock, any one unit will do.
    let table = "Job,Duration (shifts),Due (shifts)\nA,2,3";
    assert_eq!(dues(&read(table, ONE_MACHINE)), [3.0]);
    assert_has(&warnings(table, ONE_MACHINE), &[r#""shifts" in the header is not understood"#]);
}

#[test]
fn a_unit_that_spreads_to_another_table_draws_a_warning() {
    let book = sheets(&[("Jobs", "Job|Duration (h)\nA|2"), ("Setups", "From|To|Time\n*|*|30")]);
    assert_eq!(read(&book, ONE_MACHINE).setups[0].time, Some(30.0));
    assert_has(&warnings(&book, ONE_MACHINE), &["is read in hours like another table's"]);
    assert_eq!(warnings(&book, BERLIN), "");
}

#[test]
fn sizes_speeds_and_powers_are_converted() {
    let jobs = "Job|Duration|Size|Unit\nA|1|500|KG\nB|1|0.25|TO";
    let machines = "Machine|Capacity (t)|Speed %|Power (MW)\nO1|2|80|0.3\nO2|900 kg|150%|45 kW";
    let expected = json!({"/jobs/0/size": 0.5, "/jobs/1/size": 0.25, "/machines": [
        {"id": "O1", "capacity": 2, "speed": 0.8, "power": 300},
        {"id": "O2", "capacity": 0.9, "speed": 1.5, "power": 45}]});
    assert_fields(&read(sheets(&[("Jobs", jobs), ("Machines", machines)]), &[]), expected);
    let bare = sheets(&[("Jobs", jobs), ("Machines", "Machine|Speed\nO1|100\nO2|80")]);
    assert_has(&warnings(bare, &[]), &["if it is a percentage"]);
    let scaled = sheets(&[
        ("Jobs", "Job|Duration|Size (1000 kg)\nA|1|0.4"),
        ("Machines", "Id|Capacity\nO|900"),
    ]);
    assert_has(&warnings(scaled, &[]), &["which only one of them names"]);
    let rate = sheets(&[("Jobs", jobs), ("Machines", "Machine|Speed (kg/h)\nO1|400")]);
    assert_has(&refusal(rate, &[]), &["is no factor or percentage"]);
}

#[test]
fn a_mass_is_no_importance() {
    for columns in [
        "Weight (net lbs.)\nA,1,70",
        "weight_kg\nA,1,70",
        "Weight,Unit\nA,1,70,KG",
        "Weight\nA,1,70 kg",
    ] {
        let table = format!("Job,Duration,{columns}");
        assert_eq!(read(&table, ONE_MACHINE).jobs[0].weight, None, "{columns}");
        assert_has(&warnings(&table, ONE_MACHINE), &["is its importance"]);
    }
    let book = sheets(&[
        ("Jobs", "Order|Weight|Duration\nA|800|1"),
        ("Machines", "Oven|Capacity (kg)\nO|1000"),
    ]);
    assert_has(&warnings(&book, &[]), &[r#"column B "Weight": is read as each job's importance"#]);
    assert_eq!(read(&book, &[("column", "Weight=size")]).jobs[0].size, Some(800.0));
}
