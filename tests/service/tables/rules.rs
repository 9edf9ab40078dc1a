//! Temperatures, holds, crews and separations, as a planner writes them.

use kilnplan::formats::proto::pb::{self, TablePurpose};
use kilnplan::formats::table::{self, Earlier, Origin};
use kilnplan::plant::route;
use serde_json::json;

use crate::tables::support::*;

const EXAMPLE: &[u8] = include_bytes!("../../../examples/heat-treater.xlsx");

#[test]
fn a_range_is_one_cell_or_two_columns_on_one_scale() {
    for columns in [
        "Temperature\nA|1|540-560",
        "Temp (°C)\nA|1|550 ± 10",
        "Min temp|Max temp\nA|1|540|560",
        "Temperature (°F)\nA|1|1004 to 1040",
    ] {
        let machines = "Oven|Max temperature (°C)|Heating rate (°C/h)\nO|650|300";
        let book =
            sheets(&[("Jobs", &format!("Job|Duration (min)|{columns}")), ("Machines", machines)]);
        let expected = json!({"/jobs/0/temperature": {"min": 540, "max": 560},
                              "/machines": [{"id": "O", "temperature": {"max": 650}, "heatingRate": 5}]});
        assert_fields(&read(book, &[]), expected);
    }
    assert_has(
        &refusal("Job,Duration,Temperature\nA,1,hot", ONE_MACHINE),
        &["is not a temperature"],
    );
    assert_has(
        &refusal("Job,Duration,Temperature\nA,1,560-540", ONE_MACHINE),
        &["row 2, column C"],
    );
    let single = sheets(&[("Jobs", "Job|Duration\nA|1"), ("Machines", "Oven|Temperature\nO|650")]);
    assert_has(&questions(single, &[]), &["is one temperature, and no range"]);
}

#[test]
fn the_heat_treaters_workbook_states_every_rule() {
    let expected = json!({
        "/jobs/0/holds": [{"resourceId": "baskets", "untilJobId": "WO-101/temper", "sizeName": "baskets"}],
        "/jobs/1/processingTime": 120, "/jobs/1/temperature": {"min": 840, "max": 860},
        "/jobs/1/eligibleMachineIds": ["quench-1", "quench-2"], "/jobs/1/sizes": {"baskets": 0.0125},
        "/jobs/2/temperature": {"min": 540, "max": 560}, "/jobs/7/processingTime": 150,
        "/jobs/18/processingTime": 15, "/jobs/18/unitTime": 1.2, "/jobs/22/transitTime": 45,
        "/machines/0/pauses": true, "/machines/2/coolingRate": 2, "/machines/2/initialTemperature": 850,
        "/resources/2": {"id": "crew", "calendarCapacities": {"day": 2, "night": 1}},
        "/separations": [{"label": "customer", "values": ["Aero North", "Aero South"]}],
        "/wholeSizes": ["baskets"], "/objective/extraParts": 60,
    });
    assert_fields(&read(EXAMPLE, &[]), expected);
}

#[test]
fn a_stored_plant_gets_the_same_jobs_from_the_same_workbook() {
    let read_as = |purpose: TablePurpose, earlier: Option<&Earlier>| {
        let request = pb::ReadTablesRequest { purpose: purpose.into(), ..request(EXAMPLE, &[]) };
        let reply = table::read(&request, earlier, Origin::CommandLine);
        assert_eq!(lines(&reply.faults) + &question_lines(&reply), "");
        reply
    };
    let definition = read_as(TablePurpose::Definition, None).definition.unwrap();
    kilnplan::plant::definition::validate(&definition, 0).unwrap();
    let orders = read_as(TablePurpose::Orders, Some(&Earlier::of_plant(definition.clone()))).orders;
    let jobs = orders.iter().flat_map(|order| {
        let routing = definition.routings.iter().find(|own| own.id == order.routing_id).unwrap();
        route::expand(&route::as_job(order), &route::steps(order, &routing.steps))
    });
    let undated = |job: pb::Job| pb::Job {
        due: None,
        due_time: None,
        eligible_machine_ids: Vec::new(),
        ..job
    };
    assert_eq!(
        jobs.map(undated).collect::<Vec<_>>(),
        read(EXAMPLE, &[]).jobs.into_iter().map(undated).collect::<Vec<_>>()
    );
}

#[test]
fn a_column_that_a_routing_names_must_be_there_and_filled() {
    let routings =
        ("Routings", "Routing|Step|Duration|Temperature\nHT|harden|60|[Heat]\nHT|temper|90|180");
    let book = |jobs| sheets(&[("Jobs", jobs), routings]);
    assert_has(&refusal(book("Order|Routing\nA|HT"), BERLIN), &[r#"has no column "Heat""#]);
    assert_has(
        &refusal(book("Order|Routing|Heat\nA|HT|850\nB|HT"), BERLIN),
        &[r#"row 3, column C "Heat": is empty"#],
    );
    let fixed = ("Routings", "Routing|Step|Duration\nHT|harden|60");
    let unused = sheets(&[("Jobs", "Order|Routing|Temperature\nA|HT|850"), fixed]);
    assert_has(&questions(unused, BERLIN), &["reaches no step"]);
}

#[test]
fn any_column_may_keep_jobs_apart() {
    let given = [ONE_MACHINE, &[("keep-apart", "Alloy: C45, 100Cr6")]].concat();
    let instance = read("Job,Duration,Alloy\nA,1,c45\nB,1,100Cr6", &given);
    assert_fields(
        &instance,
        json!({"/jobs/0/labels": {"Alloy": "C45"}, "/separations/0/label": "Alloy"}),
    );
    assert_has(&questions("Job,Duration\nA,1", &given), &[r#"has no column "Alloy""#]);
}
