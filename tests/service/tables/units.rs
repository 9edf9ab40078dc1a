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
        ("Note,Unit,Duration,Unit", "5,min,2,h", 120.0),
    ] {
        assert_eq!(times(&read(format!("Job,{header}\nA,{cell}"), BERLIN)), [minutes], "{header}");
    }
}

#[test]
fn a_time_in_a_unit_that_is_not_understood_is_a_question_or_a_fault() {
    for (header, cell, minutes) in [
        ("Duration (Std)", "2", 120.0),
        ("Duration (hh:mm)", "130", 130.0),
        ("Duration (minutes)", "75:30", 75.5),
        ("Duration,Note,Unit", "2,1,h", 120.0),
    ] {
        assert_eq!(
            times(&answered(format!("Job,{header}\nA,{cell}"), BERLIN, &[0])),
            [minutes],
            "{header}"
        );
    }
    for (header, cell, why) in [
        ("Duration (dd:hh:mm)", "02:30", "does not have the header's form"),
        ("Duration,Unit", "2,shifts", "no known unit of time"),
        ("Duration (min),Unit", "2,h", "but the header says minutes"),
    ] {
        assert_has(&refusal(format!("Job,{header}\nA,{cell}"), BERLIN), &["row 2, column B", why]);
    }
    // With no clock, any one unit will do.
    let table = "Job,Duration (shifts),Due (shifts)\nA,2,3";
    assert_eq!(dues(&read(table, ONE_MACHINE)), [3.0]);
}

#[test]
fn a_unit_does_not_spread_to_another_table_unasked() {
    let book = sheets(&[("Jobs", "Job|Duration (h)\nA|2"), ("Setups", "From|To|Time\n*|*|30")]);
    let instance = answered(&book, ONE_MACHINE, &[0]);
    assert_eq!((times(&instance), instance.setups[0].time), (vec![120.0], Some(30.0)));
}

#[test]
fn sizes_speeds_and_powers_are_converted() {
    let jobs = "Job|Duration|Size|Unit\nA|1|500|KG\nB|1|0.25|TO";
    let machines = "Machine|Capacity (t)|Speed %|Power (MW)\nO1|2|80|0.3\nO2|900 kg|150%|45 kW";
    let expected = json!({"/jobs/0/size": 0.5, "/jobs/1/size": 0.25, "/machines": [
        {"id": "O1", "capacity": 2, "speed": 0.8, "power": 300},
        {"id": "O2", "capacity": 0.9, "speed": 1.5, "power": 45}]});
    assert_fields(&read(sheets(&[("Jobs", jobs), ("Machines", machines)]), &[]), expected);
    let bare =
        sheets(&[("Jobs", "Job|Duration\nA|1"), ("Machines", "Machine|Speed\nO1|100\nO2|80")]);
    assert_fields(&answered(bare, &[], &[0]), json!({"/machines/1/speed": 0.8}));
    let tonnes =
        sheets(&[("Jobs", "Job|Duration|Size (t)\nA|1|0.4"), ("Machines", "Id|Capacity\nO|900")]);
    assert_fields(
        &answered(tonnes, &[], &[1]),
        json!({"/jobs/0/size": 400, "/machines/0/capacity": 900}),
    );
    let rate = sheets(&[("Jobs", jobs), ("Machines", "Machine|Speed (kg/h)\nO1|400")]);
    assert_has(&refusal(rate, &[]), &["is no factor or percentage"]);
}

#[test]
fn a_mass_beside_a_capacity_in_kg_is_the_size() {
    let book = |jobs: &str, unit| {
        sheets(&[("Jobs", jobs), ("Machines", &format!("Oven|Capacity{unit}\nO|1000"))])
    };
    let expected = || json!({"/jobs/0/size": 700, "/jobs/0/weight": null});
    for columns in [
        "Weight (net kg)\nA|1|700",
        "weight_kg\nA|1|700",
        "Net weight (t)\nA|1|0.7",
        "Weight|Unit\nA|1|700|KG",
        "Weight\nA|1|700 kg",
        "Order qty|UoM\nA|1|700|kg",
        "Gewicht\nA|1|700",
    ] {
        assert_fields(&read(book(&format!("Job|Duration|{columns}"), " (kg)"), &[]), expected());
    }
    for (columns, unit) in [
        ("Weight\nA|1|700", " (kg)"),
        ("Weight (kg)\nA|1|700", ""),
        ("Brutto (kg)\nA|1|700", " (kg)"),
        ("Net weight (kg)|Gross weight (kg)\nA|1|700|750", " (kg)"),
    ] {
        assert_fields(
            &answered(book(&format!("Job|Duration|{columns}"), unit), &[], &[0]),
            expected(),
        );
    }
    let importance = answered(
        book("Job|Duration|Weight\nA|1|3", " (kg)"),
        &[("answer", "Jobs:no size=zero")],
        &[1],
    );
    assert_fields(&importance, json!({"/jobs/0/size": 0, "/jobs/0/weight": 3}));
}
