//! The tables of a whole shop: loads, calendars, routes and shared equipment.

use serde_json::json;

use crate::tables::support::*;

const CLOCK: Given = BERLIN.split_at(1).1;
const ONE_JOB: (&str, &str) = ("Jobs", "Job|Duration\nA|60");

#[test]
fn a_quantity_beside_a_size_is_a_question_unless_the_header_settles_it() {
    let book = |header| {
        sheets(&[
            ("Jobs", &format!("Job|Duration|{header}|Qty\nA|1|600|40")),
            ("Machines", "Oven|Capacity (kg)\nO|900"),
        ])
    };
    let expected = |quantity: Option<u8>, size: u16| json!({"/jobs/0/quantity": quantity, "/jobs/0/size": size});
    assert_fields(&answered(book("Size"), &[], &[0]), expected(Some(40), 15));
    assert_fields(&answered(book("Size"), &[], &[1]), expected(Some(40), 600));
    assert_fields(&answered(book("Size"), &[], &[2]), expected(None, 600));
    for (header, size) in [
        ("Total weight (kg)", 15),
        ("Load", 15),
        ("Weight per piece (kg)", 600),
        ("Size (kg/pc)", 600),
    ] {
        assert_fields(&read(book(header), &[]), expected(Some(40), size));
    }
    assert_fields(
        &read(book("Size"), &[("split-step", "5")]),
        json!({"/jobs/0/size": 600, "/jobs/0/splitStep": 5}),
    );
}

#[test]
fn columns_state_every_limit_of_a_load() {
    let jobs = "Job|Order|Time on F 1 (h)|Duration (F2, min)|Size (baskets)|Size (kg)|Quantity|Split step|Family|Other families|Customer|Part no|Label: Alloy
                A|77|2|90|0.5|20|30|10|harden|temper, anneal|Acme|0815|42CrMo4";
    let machines =
        "Machine|Capacity (basket)|Capacity (kg)|Capacity for HARDEN (t)|Min load|Max jobs
                    F 1|6|1000|0.8|100|3\nF2|||||1";
    let setups = "From|To|Time (min)|Machines\n*|harden|10|F2";
    let expected = json!({
        "/jobs/0": {"id": "A", "orderId": "77", "machineTimes": {"F 1": 120, "F2": 90}, "size": 20,
            "sizes": {"basket": 0.5}, "quantity": 30, "splitStep": 10, "family": "harden",
            "otherFamilies": ["temper", "anneal"],
            "labels": {"customer": "Acme", "part": "0815", "Alloy": "42CrMo4"}},
        "/machines/0": {"id": "F 1", "capacity": 1000, "capacities": {"basket": 6},
            "familyCapacities": {"harden": 800}, "minLoad": 100, "maxJobs": 3},
        "/setups/0/machineIds": ["F2"],
    });
    let book = sheets(&[("Jobs", jobs), ("Machines", machines), ("Setups", setups)]);
    assert_fields(&read(&book, &[]), expected);
    assert_eq!(warnings(&book, &[]), "");
    assert_has(
        &questions(sheets(&[ONE_JOB, ("Machines", machines)]), ONE_MACHINE),
        &["would replace the machines"],
    );
}

#[test]
fn a_limit_that_no_job_has_a_size_for_is_a_question_at_its_own_column() {
    let book = sheets(&[
        ("Jobs", "Job|Duration (min)|Size (kg)\nA|60|100"),
        ("Machines", "Machine|Capacity (kg)|Capacity (baskets)\nM|1000|4"),
    ]);
    assert_has(&questions(book, CLOCK), &["column C", "no job has a size"]);
}

#[test]
fn setups_may_be_a_matrix() {
    for (corner, first) in [("From/To (h)", ["a", "b"]), ("To \\ From (h)", ["b", "a"])] {
        let book = sheets(&[
            ("Jobs", "Job|Duration|Family\nA|1|a\nB|1|b"),
            ("Setups", &format!("{corner}|a|B|Notes\na|0|2|slow\nb|-|0.5")),
        ]);
        let expected = json!({"/setups": [{"fromFamily": first[0], "toFamily": first[1], "time": 120},
                                          {"fromFamily": "b", "toFamily": "b", "time": 30}]});
        assert_fields(&read(book, BERLIN), expected);
    }
}

#[test]
fn a_long_setup_takes_the_minutes_of_the_jobs_but_a_firing_not_those_of_the_setups() {
    let book = |duration, corner| {
        sheets(&[
            ("Jobs", &format!("Job|{duration}|Family\nA|36|a\nB|48|b")),
            ("Setups", &format!("{corner}|a|b\na|0|90\nb|-|0")),
        ])
    };
    let expected = json!({"/setups": [{"fromFamily": "a", "toFamily": "b", "time": 90}]});
    assert_fields(&read(book("Duration (min)", "From/To"), ONE_MACHINE), expected);
    let asked = questions(book("Duration", "From/To (min)"), ONE_MACHINE);
    assert_has(&asked, &["\"36\" has no unit"]);
}

#[test]
fn a_sheet_of_shifts_has_weeks_holidays_and_overtime() {
    let shifts = "Calendar|Days|Start|End|Date\ncrew|Mon-Fri|06:00|10 pm\nnight||22|6
                  ||||29.03.2027\nCREW||20:00|02:00|2027-03-06";
    let machines = "Machine|Calendar|Start calendar|End calendar\nF1|night\nF2||Crew|crew";
    let holidays = "Calendar|From|To|Name\ncrew|2027-05-06|2027-05-07|Ascension";
    let book =
        sheets(&[ONE_JOB, ("Machines", machines), ("Shifts", shifts), ("Holidays", holidays)]);
    let expected = json!({"/timeZone": "Europe/Berlin", "/calendars": [
        {"id": "crew", "shifts": [{"days": [1, 2, 3, 4, 5], "start": "06:00", "end": "22:00"}],
         "closedDates": ["2027-03-29", "2027-05-06", "2027-05-07"],
         "extraShifts": [{"start": 134 * 60, "end": 140 * 60}]},
        {"id": "night", "shifts": [{"start": "22:00", "end": "06:00"}], "closedDates": ["2027-03-29"]}],
        "/machines": [{"id": "F1", "calendarId": "night"},
                      {"id": "F2", "startCalendarId": "crew", "endCalendarId": "crew"}]});
    assert_fields(&read(&book, CLOCK), expected);
    assert_has(&questions(&book, &CLOCK[..1]), &["--time-zone"]);

    let unnamed = sheets(&[ONE_JOB, ("Shifts", "Start|End\n06:00|24:00")]);
    assert_fields(&read(unnamed, BERLIN), json!({"/machines/0/calendarId": "shifts"}));
    let bad = sheets(&[
        ONE_JOB,
        ("Machines", machines),
        ("Shifts", "Calendar|Days|Start|End\ncrew|Often|6|25:00"),
    ]);
    let expected = [
        "is not a list of days",
        r#""25:00" is not a time of day"#,
        r#"row 2, column B "Calendar""#,
    ];
    assert_has(&refusal(bad, CLOCK), &expected);
}

#[test]
fn a_mistyped_routing_is_a_question_and_an_unused_one_is_not() {
    let warned = |rows: &str| {
        let routings = format!("Routing|Step|Duration\nHT-1|10|60\nHT-1|30|60\n{rows}");
        questions(sheets(&[("Jobs", "Order|Routing\nW1|HT-1"), ("Routings", &routings)]), BERLIN)
    };
    for row in ["TH-1|20|90", "HT-1 (new)|20|90"] {
        assert_has(&warned(row), &["row 4", "is used by no order", "if it means \"HT-1\""]);
    }
    assert_eq!(warned("HT-2|10|90\nHT-2|20|90\nAnneal|40|90"), "");
}

#[test]
fn a_route_is_a_row_for_each_step_or_the_name_of_a_routing() {
    let steps = "Order|Step|Duration|Family|Max wait|Size|Weight|Due|Release
                 W1|20|90|temper|2 h||3|600\nW1|5|240|harden||40|3|600|30";
    let orders =
        "Order|Routing|Duration|Family|Size|Weight|Due|Release\nW1|HT|240|harden|40|3|600|30";
    let routings = "Routing|Step|Duration|Family|Longest wait\nHT|5\nht |20|90|temper|120";
    let first = json!({"id": "W1/5", "orderId": "W1", "processingTime": 240, "family": "harden",
                       "size": 40, "weight": 0, "release": 30});
    let last = json!({"id": "W1/20", "orderId": "W1", "processingTime": 90, "family": "temper", "size": 40,
                      "weight": 3, "due": 600, "after": [{"jobId": "W1/5", "maxLag": 120}]});
    assert_fields(&read(sheets(&[("Jobs", steps)]), BERLIN), json!({"/jobs": [last, first]}));
    let book = sheets(&[("Jobs", orders), ("Routings", routings)]);
    assert_fields(&read(book, BERLIN), json!({"/jobs": [first, last]}));

    let (orders, routings) = (format!("{orders}\nW2|HX"), routings.replace("90", "-90"));
    let expected = [
        r#"no routing has the name "HX""#,
        r#""Routings", row 3, column C "Duration": must not be"#,
    ];
    assert_has(&refusal(sheets(&[("Jobs", &orders), ("Routings", &routings)]), BERLIN), &expected);
    assert_has(
        &refusal("Order,Step,Duration\nA,1,5\nA,1,6", BERLIN),
        &["already the step of row 2"],
    );
    let waits = "Order,Step,Duration,Max wait\nA,1,5,9\nA,2,6,";
    assert_fields(
        &answered(waits, BERLIN, &[0]),
        json!({"/jobs/1/after": [{"jobId": "A/1", "maxLag": 9}]}),
    );
    assert_fields(&answered(waits, BERLIN, &[1]), json!({"/jobs/1/after": [{"jobId": "A/1"}]}));
    assert_eq!(ids(&read("Order,Operation,Duration\nA,10,5\nB,10,6", BERLIN)), ["A", "B"]);
    let after = read("Job,Duration,After,Min wait\nA,1,,\nB,1,A,5", BERLIN);
    assert_fields(&after, json!({"/jobs/1/after": [{"jobId": "A", "minLag": 5}]}));
}

#[test]
fn equipment_is_held_by_phase_and_amount() {
    let machines = ("Machines", "Machine|Power\nF1|200\nF2|90");
    let equipment = "Equipment|Capacity|Machines|Phase|Time|Amount
                     tank||F1, F2|end|20\nsite|250 kW|*|||power\nracks|12|F2|||racks";
    let jobs = ("Jobs", "Job|Duration|Size (racks)\nA|60|3");
    let book = sheets(&[jobs, machines, ("Shared equipment", equipment)]);
    let expected = json!({
        "/resources": [{"id": "tank"}, {"id": "site", "capacity": 250}, {"id": "racks", "capacity": 12}],
        "/machines/1/uses": [{"resourceId": "tank", "phase": "PHASE_END", "time": 20},
            {"resourceId": "site", "phase": "PHASE_RUN", "amount": 90},
            {"resourceId": "racks", "phase": "PHASE_RUN", "sizeName": "racks"}],
        "/jobs/0/sizes": {"racks": 3}});
    assert_fields(&read(book, CLOCK), expected);
    let bad = sheets(&[jobs, machines, ("Equipment", "Equipment|Machines|Phase\ntank|F3|end")]);
    assert_has(&refusal(bad, CLOCK), &[r#"no machine has the id "F3""#, "need a time"]);
}

#[test]
fn a_sheet_or_column_that_only_shares_a_name_may_be_left_out() {
    let machines = ("Machines", "Machine|Power|Calendar\nF1|gas|DE-BY");
    let book = sheets(&[
        ("Jobs", "Job|Duration|Routing\nA|60|R7"),
        machines,
        ("Prices", "Part|Price\nP1|4"),
    ]);
    let expected =
        json!({"/jobs": [{"id": "A", "processingTime": 60}], "/machines": [{"id": "F1"}]});
    assert_fields(&answered(&book, &[], &[0, 0, 0]), expected);
}
