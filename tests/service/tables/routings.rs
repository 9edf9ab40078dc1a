//! Routings as ERP systems export them.

use kilnplan::formats::proto::pb;
use serde_json::json;

use crate::tables::support::*;

const MACHINES: (&str, &str) =
    ("Machines", "Machine|Work center|Max jobs\nSAW|Cutting|1\nO1|Ovens|1\nO2|Ovens|1");

/// The steps of one order, from the first to the last.
fn route(instance: &pb::Instance) -> Vec<&str> {
    let mut route = Vec::new();
    while let Some(next) = instance
        .jobs
        .iter()
        .find(|job| job.after.first().map(|lag| &*lag.job_id) == route.last().copied())
    {
        route.push(&*next.id);
    }
    route
}

#[test]
fn steps_run_by_their_sequence_or_their_numbers() {
    for (table, expected) in [
        ("Order,Step,Duration\nW,OP100,1\nW,OP20,1", &["W/OP20", "W/OP100"][..]),
        ("Order,Step,Duration\nW,100 Temper,1\nW,20 Harden,1", &["W/20 Harden", "W/100 Temper"]),
        ("Order,Operation,Sequence ID,Duration\nW,Anneal,2,1\nW,Cut,1,1", &["W/Cut", "W/Anneal"]),
        ("Order,Seq,Duration\nW,20,1\nW,10,1", &["W/10", "W/20"]),
        (
            "Order,Step,Seq,Duration\nW,Wash,1,1\nW,Wash,3,1\nW,Heat,2,1",
            &["W/Wash", "W/Heat", "W/Wash 3"],
        ),
    ] {
        assert_eq!(route(&read(table, ONE_MACHINE)), expected);
    }
    let heats = "Order,Step,Duration\nW,HT850,1\nW,HT180,1";
    assert_eq!(route(&answered(heats, ONE_MACHINE, &[1])), ["W/HT850", "W/HT180"]);
}

#[test]
fn a_time_for_each_piece_adds_to_the_fixed_one() {
    let book = |header| {
        sheets(&[("Jobs", &format!("Order|Step|Qty|{header}\nW|10|20|15|2\nW|20||10|3")), MACHINES])
    };
    let expected =
        || json!({"/jobs/1/processingTime": 10, "/jobs/1/unitTime": 3, "/jobs/1/quantity": 20});
    for header in
        ["Duration|Duration per unit", "Duration (min)|Run time (min/pc)", "Duration|TimePerPiece"]
    {
        assert_fields(&read(book(header), &[]), expected());
    }
    assert_fields(
        &read(book("Duration|Machine minutes per piece"), &[("column", "column E=duration")]),
        expected(),
    );
    assert_fields(&answered(book("Setup time|Run time"), &[], &[0, 0]), expected());
    assert_has(&questions("Job,Time per piece\nA,2", ONE_MACHINE), &["and no quantity"]);
}

#[test]
fn a_work_center_names_machines_or_their_group() {
    let jobs = |centers: [&str; 2]| {
        let table = format!("Order|Work Center|Duration\nA|{}|5\nB|{}|5", centers[0], centers[1]);
        sheets(&[("Jobs", &table), MACHINES])
    };
    let expected =
        json!({"/jobs/0/eligibleMachineIds": ["SAW"], "/jobs/1/eligibleMachineIds": ["O1", "O2"]});
    assert_fields(&read(jobs(["SAW", "Ovens"]), &[]), expected);
    assert_has(&refusal(jobs(["SAW", "Mill"]), &[]), &["row 3, column B", "Mill"]);
    assert_has(&questions(jobs(["Hall 4", "Hall 5"]), &[]), &["Work Center=ignore"]);
}
