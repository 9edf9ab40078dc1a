//! What is asked, what is not, and what each answer does.

use serde_json::json;

use crate::tables::support::*;

const CLOCK: Given = BERLIN.split_at(1).1;
const OVENS: (&str, &str) = ("Machines", "Machine|Capacity (kg)\nSQ1|1000\nSQ2|800");

#[test]
fn a_wide_export_asks_at_most_five_questions_and_once() {
    let export = "Order|Material|Description|Customer|Ship-to address|Order qty|Confirmed qty|UoM|\
                  Net weight (kg)|Work center|Setup time (h)|Duration (h)|Basic start date|Basic finish date|\
                  Due date|Created on|Priority|Status|Planner|Unit price|Notes
        1001|G-1|Gear|Acme|Main St 4|100|20|PC|450|SQ1|0.5|4|01.03.2027|02.03.2027|03.03.2027|20.02.2027|1|Released|KL|4.2|x
        1002|G-2|Shaft|Acme|Dock 2|40|0|PC|300|SQ2|0.5|3|01.03.2027|02.03.2027|04.03.2027|21.02.2027|2|Released|KL|7|
        1003|G-3|Pin|Bolt|Gate 9|70|70|PC|90|SQ1|0.5|2|25.02.2027|26.02.2027|27.02.2027|11.02.2027|3|Completed|MN|1|";
    let book = sheets(&[("Jobs", export), OVENS]);
    let start = [("start-time", "2027-03-01 06:00")];
    let count = reading(&book, &start).questions.len();
    assert!(count <= 5, "{}", questions(&book, &start));
    let expected = json!({"/jobs/0/processingTime": 4.5, "/jobs/0/size": 4.5, "/jobs/0/quantity": 100,
                          "/jobs/1/eligibleMachineIds": ["SQ2"], "/jobs/2": null});
    assert_fields(&answered(&book, &start, &vec![0; count]), expected);
}

#[test]
fn a_column_that_is_not_used_is_a_question_if_it_may_bear_on_the_plan() {
    let table = |column: &str, cells: [&str; 2]| {
        let jobs = format!("Job|Duration|Size|{column}\nA|60|5|{}\nB|30|6|{}", cells[0], cells[1]);
        sheets(&[("Jobs", &jobs), OVENS])
    };
    for (column, cells, field) in [
        ("Rüstzeit", ["10", "20"], "Added time"),
        ("Soak (h)", ["1", "2"], "Added time"),
        ("Open pieces", ["3", "4"], "Quantity"),
        ("Line", ["SQ1", "SQ2"], "Eligible machines"),
        ("Ship by", ["2027-03-04", "2027-03-05"], "Due"),
        ("Austenitising °C", ["840", "860"], "Temperature"),
        ("Prio", ["1", "2"], "Priority rank"),
        ("Number of baskets", ["1", "2"], "Size"),
    ] {
        assert_has(&questions(table(column, cells), CLOCK), &[&format!("Jobs:{column}={field}")]);
    }
    for (column, cells) in [
        ("Notes", ["call first", "2 boxes"]),
        ("Delivery address", ["4 Main St", "9 Dock Rd"]),
        ("Created date", ["2027-02-04", "2027-02-05"]),
        ("Material", ["42CrMo4", "C45"]),
        ("Setup time", ["0", "0"]),
        ("Invoice no", ["71", "72"]),
    ] {
        assert_eq!(questions(table(column, cells), CLOCK), "", "{column}");
    }
}

#[test]
fn an_empty_cell_among_full_ones_is_a_question() {
    let jobs = |rows: &str| {
        sheets(&[("Jobs", &format!("Job|Duration|Size|Family|Machine\n{rows}")), OVENS])
    };
    let gaps = jobs("A|1|500|harden|SQ1\nB|1");
    assert_has(
        &questions(&gaps, &[]),
        &["Size:empty=zero", "Family:empty=above", "Machine:empty=any"],
    );
    assert_fields(
        &answered(&gaps, &[], &[0, 1, 0]),
        json!({"/jobs/1/size": 0, "/jobs/1/family": "harden"}),
    );
    assert_eq!(questions(jobs("A|1|500|harden|SQ1\nB|1|0|(none)|*"), &[]), "");

    let machines = ("Machines", "Machine|Capacity\nO1|900\nO2");
    let book = sheets(&[("Jobs", "Job|Duration|Size\nA|1|5"), machines]);
    assert_has(&questions(book, &[]), &["row 3, column B", "a load may be of any size"]);
    let unweighed = sheets(&[("Jobs", "Job|Duration\nA|1"), OVENS]);
    assert_has(&questions(unweighed, &[]), &["has no size, though the machines' capacity is in"]);
}

#[test]
fn unknown_headers_are_asked_about_with_all_the_rest() {
    let table = "Nr;Farbe;Dauer;Liefertermin\nA;rot;2;02.03.2027";
    let instance = answered(table, &[BERLIN, &[("time-unit", "hours")]].concat(), &[0, 0, 0]);
    assert_fields(&instance, json!({"/jobs": [{"id": "A", "processingTime": 2, "due": 42}]}));
    assert_eq!(ids(&answered("lot,order,duration\n1,2,3", ONE_MACHINE, &[1])), ["2"]);
}

#[test]
fn a_sheet_with_another_name_is_a_question_if_it_looks_like_a_table() {
    let book = sheets(&[("Jobs", "Job|Duration\nA|60"), ("Schichten", "Start|End\n06:00|14:00")]);
    assert_fields(&answered(&book, BERLIN, &[0]), json!({"/calendars/0/shifts/0/end": "14:00"}));
    assert_fields(&answered(&book, BERLIN, &[1]), json!({"/calendars": null}));
}

#[test]
fn the_header_is_the_row_that_was_mapped_or_chosen() {
    let table = "Nr,Dauer,Zustand\nA,5,Ready\nB,6,Ready\nC,7,Waiting";
    for columns in [["Nr=job", "Dauer=duration"], ["column A=job", "column B=duration"]] {
        let given = [ONE_MACHINE, &columns.map(|own| ("column", own))].concat();
        assert_eq!(ids(&read(table, &given)), ["A", "B", "C"]);
    }
    let two = "Job,Duration\nold,1\nLot,Time\nnew,2";
    assert_eq!(ids(&read(two, &[("speeds", "1"), ("header-row", "3")])), ["new"]);
    assert_has(&refusal(two, &[("speeds", "1"), ("header-row", "9")]), &["row 9 of in is empty"]);
}

#[test]
fn the_likely_reading_of_a_list_of_jobs_is_the_right_one() {
    for (jobs, questions, expected) in [
        ("Job|Duration|Size|Complete\nA|60|5|Yes\nB|60|5|No", 1, json!({"/jobs/0/id": "B"})),
        ("Job|Duration|Size|Deletion flag\nA|60|5|X\nB|60|5", 1, json!({"/jobs/0/id": "B"})),
        ("Job|Duration|Size|WO Status\nA|60|5|Stopped\nB|60|5|Open", 1, json!({"/jobs/0/id": "B"})),
        ("Job|Duration|Size|Stage\nA|60|5|Done\nB|60|5|Open", 1, json!({"/jobs/0/id": "B"})),
        ("Job|Duration|Size|Status\nA|60|5|C\nB|60|5|R", 1, json!({"/jobs/0/id": "A"})),
        ("Job|Duration|Size|Target date\nA|60|5|2027-03-02", 1, json!({"/jobs/0/due": 2520})),
        ("Job|Duration|Size|Not before\nA|60|5|2027-03-02", 1, json!({"/jobs/0/release": 1080})),
        ("Job|Duration|Size|Order date\nA|60|5|2027-02-02", 0, json!({"/jobs/0/due": null})),
        ("Job|Duration|Size|Recipe name\nA|60|5|x\nB|60|5|y", 1, json!({"/jobs/1/family": "y"})),
        ("Job|Duration|Size|Needs\nA|60|5\nB|60|5|A", 1, json!({"/jobs/1/after/0/jobId": "A"})),
        (
            "Job|Hours|Amount (kg)\nA|2|400",
            1,
            json!({"/jobs/0/processingTime": 120, "/jobs/0/size": 400}),
        ),
        ("Job|Duration (hhmm)|Size\nA|0130|5", 0, json!({"/jobs/0/processingTime": 90})),
        ("Job|Duration|Weight (tons)\nA|60|0.5", 1, json!({"/jobs/0/size": 500})),
        ("Job|Qty|Run time|Total weight (kg)\nA|10|2|50", 1, json!({"/jobs/0/unitTime": 2})),
        ("Job|Qty|Duration|Basis|Load\nA|10|2|per piece|50", 0, json!({"/jobs/0/unitTime": 2})),
        (
            "Job|Step|Duration|Size\nA|100|1|5\nA|10A|1|5\nA|10|1|5",
            0,
            json!({"/jobs/1/after/0/jobId": "A/10"}),
        ),
        (
            "Job|Pos|Step|Duration|Size\nA|2|temper|1|5\nA|1|harden|1|5",
            1,
            json!({"/jobs/0/after/0/jobId": "A/harden"}),
        ),
    ] {
        assert_fields(&likely(sheets(&[("Jobs", jobs), OVENS]), CLOCK, questions), expected);
    }
}

#[test]
fn what_follows_from_a_likely_answer_is_asked_in_the_same_round() {
    let export = "JobNum|OprSeq|OpCode|ResourceGrpID|ProdQty|EstSetHours|EstProdHours|ReqDueDate|JobComplete|NetWeight
        7|10|HT|SQ1|100|0.5|4|2027-03-14|False|2
        7|20|TMP|SQ2|100|0.5|2|2027-03-14|False|2
        8|10|HT|SQ1|100|0.5|4|2027-03-15|True|2";
    let expected = json!({"/jobs/0/processingTime": 270, "/jobs/0/size": 2, "/jobs/0/quantity": 100,
                          "/jobs/1/after/0/jobId": "7/10", "/jobs/2": null});
    assert_fields(&likely(sheets(&[("Jobs", export), OVENS]), CLOCK, 2), expected);
}

#[test]
fn a_header_wins_over_what_was_said_of_another_file() {
    for (jobs, setting, expected) in [
        (
            "Job|Duration|Qty|Unit weight (kg)\nA|1|10|25",
            ("quantities", "total-size"),
            json!({"/jobs/0/size": 25}),
        ),
        (
            "Job|Duration|Qty|Total weight (kg)\nA|1|10|50",
            ("quantities", "unit-size"),
            json!({"/jobs/0/size": 5}),
        ),
        (
            "Job|Dauer (min)|Size\nA|90|5",
            ("column", "Dauer=duration (h)"),
            json!({"/jobs/0/processingTime": 90}),
        ),
        (
            "Job|Duration|Masse (t)\nA|90|0.5",
            ("column", "Masse=size (kg)"),
            json!({"/jobs/0/size": 500}),
        ),
    ] {
        assert_fields(
            &read(sheets(&[("Jobs", jobs), OVENS]), &[CLOCK, &[setting]].concat()),
            expected,
        );
    }
}

#[test]
fn the_columns_of_a_plant_are_not_dropped_in_silence() {
    for (tab, table, asked) in [
        ("Machines", "Machine|Capacity|In service\nA|9|yes\nB|9|no", "In service=Active"),
        ("Machines", "Machine|Capacity|Status\nA|9|Running\nB|9|Maintenance", "Maintenance=skip"),
        ("Machines", "Machine|Capacity|Recipes\nA|9|anneal", "Recipes=ignore"),
        ("Machines", "Machine|Capacity (kg)|Capacity (baskets)\nA||6\nB|9|4", "empty=any"),
        ("Downtimes", "Machine|Start|Duration|Status\nSQ1|0|5|Cancelled", "Cancelled=skip"),
        ("Downtimes", "Machine|Start|Duration|Cycle\nSQ1|0|5|Weekly", "Cycle=ignore"),
        ("Holidays", "Date|Type\n2027-03-02|Half day", "Type=ignore"),
        ("Holidays", "Date|Observed\n2027-03-07|2027-03-08", "Observed=Date"),
        ("Setups", "From|To|Time|Allowed\nx|y|5|no", "Allowed=ignore"),
    ] {
        let mut all = vec![("Jobs", "Job|Duration|Size (kg)\nA|1|5"), (tab, table)];
        all.extend((tab != "Machines").then_some(OVENS));
        assert_has(&questions(sheets(&all), CLOCK), &[asked]);
    }
}
