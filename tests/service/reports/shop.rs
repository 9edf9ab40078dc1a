//! A whole shop in every report: parts, orders, equipment, pins and energy.

use std::collections::HashSet;

use kilnplan::formats::report;
use serde_json::{Value, json};

use super::support::{Plan, cells};
use crate::tables::support::assert_has;

/// 100 units are hardened as 60, pinned from 06:00, and 40 from 08:00. The test ends at 11:00, an
/// hour late. The furnace draws 100 kWh at 0.1 and 100 kWh at 0.3. Another order fits nowhere.
fn shop() -> Plan {
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T06:00:00Z",
        "resources": [{"id": "tank"}],
        "energyPrices": [{"start": 0, "price": 0.1}, {"start": 2, "price": 0.3}],
        "machines": [{"id": "H1", "capacity": 120, "capacities": {"baskets": 8}, "power": 50,
                      "uses": [{"resourceId": "tank", "phase": "PHASE_END", "time": 0.5}]},
                     {"id": "Q1", "capacity": 1}],
        "jobs": [{"id": "1/harden", "orderId": "WO-1", "processingTime": 2, "family": "hot",
                  "quantity": 100, "splitStep": 10, "size": 2, "sizes": {"baskets": 0.125},
                  "labels": {"customer": "Müller"}},
                 {"id": "1/test", "orderId": "WO-1", "processingTime": 1, "due": 4,
                  "after": [{"jobId": "1/harden"}]},
                 {"id": "2/harden", "orderId": "WO-2", "processingTime": 2, "size": 999, "due": 9}],
        "pinnedBatches": [{"machineId": "H1", "jobIds": ["1/harden"], "quantities": [60]}],
    });
    let harden = |start, units| {
        json!({"machineId": "H1", "start": start, "end": start + 2, "family": "hot",
               "jobIds": ["1/harden"], "quantities": [units]})
    };
    let test = json!({"machineId": "Q1", "start": 4, "end": 5, "jobIds": ["1/test"]});
    let left_out = json!({"jobId": "2/harden", "reason": "UNSCHEDULED_REASON_TOO_LARGE", "message": "too big"});
    Plan::new(
        &instance,
        &json!({"batches": [harden(0, 60), harden(2, 40), test], "unscheduled": [left_out]}),
    )
}

#[test]
fn the_terminal_shows_parts_orders_equipment_and_energy() {
    assert_has(
        &shop().terminal(),
        &[
            "2 jobs in 3 batches, 1 late, 1 unscheduled",
            "Energy 200 kWh for 40",
            "H1 1 2027-01-04 06:00 2027-01-04 08:00 hot 120/120 1/harden (60 of 100) 7.5/8 baskets yes 100 10",
            "tank 2 1 1/1",
            "WO-1 2 2027-01-04 11:00 2027-01-04 10:00 1",
            "WO-2 1 left out",
        ],
    );
}

#[test]
fn csv_has_a_row_for_each_part() {
    let names = [
        "job_id",
        "load_number",
        "part",
        "parts",
        "quantity",
        "sizes",
        "pinned",
        "lateness",
        "load_kwh",
    ];
    let rows = [
        "1/harden|1|1|2|60|baskets=7.5|true||100",
        "1/harden|2|2|2|40|baskets=5|false||100",
        "1/test|3|1|1|1||false|1|",
        "2/harden||||1||||",
    ];
    assert_eq!(cells(&shop().csv(), &names), rows);
}

#[test]
fn the_workbook_lists_loads_orders_and_what_is_late() {
    let plan = shop();
    let names = [
        "Batch",
        "Order",
        "Quantity",
        "customer",
        "Total size",
        "Total baskets",
        "Pinned",
        "kWh",
        "Energy cost",
    ];
    let loads = ["1|WO-1|60|Müller|120|7.5|yes|100|10", "2|WO-1|40|Müller|80|5||100|30"];
    assert_eq!(cells(&plan.sheet("H1"), &names), loads);
    let orders = cells(&plan.sheet("Orders"), &["Order", "Steps", "Late by", "State", "customer"]);
    assert_eq!(orders, ["WO-1|2|1|Late|Müller", "WO-2|1||Left out|"]);
    let troubled = plan.sheet("Late and left out");
    assert_eq!(cells(&troubled, &["Job", "Late by"]), ["2/harden|", "1/test|1"]);
    let why = cells(&troubled, &["Why"]);
    assert_eq!(why[0], "too big");
    assert_has(&why[1], &["1/harden"]);
}

#[test]
fn the_chart_has_rows_for_equipment_and_the_price() {
    let plan = shop();
    let view = plan.view();
    let rows = &view["chart"]["rows"];
    assert_eq!(rows[2]["levels"], json!([[2.0, 2.5, 1.0, 1.0], [4.0, 4.5, 1.0, 1.0]]));
    assert_eq!(rows[3]["levels"], json!([[0.0, 2.0, 0.0, 0.1], [2.0, 5.0, 1.0, 0.3]]));
    assert_eq!(view["figures"]["leftOutWithDue"], 1);
    assert_has(
        &plan.text(report::svg::write),
        &[">tank<", ">0.1 to 0.3<", ">pinned<", "Load 2,", "(40 of 100)"],
    );
}

#[test]
fn busy_is_a_share_of_the_time_that_a_machine_can_work() {
    let shifts = json!([{"start": "00:00", "end": "08:00"}]);
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T00:00:00Z",
        "calendars": [{"id": "crew", "shifts": shifts}],
        "machines": [{"id": "down", "downtimes": [{"start": 8, "end": 24}, {"start": 10, "end": 12}]},
                     {"id": "crewed", "calendarId": "crew"}, {"id": "alone", "startCalendarId": "crew"}],
        "jobs": (["A", "B", "C", "D"].map(|id| json!({"id": id, "processingTime": 6}))),
    });
    let batches = [("down", "A", 0), ("down", "B", 26), ("crewed", "C", 0), ("alone", "D", 6)].map(
        |(machine, job, at)| json!({"machineId": machine, "jobIds": [job], "start": at, "end": at + 6}),
    );
    let view = Plan::new(&instance, &json!({"batches": batches})).view();
    let busy = [0, 1, 2].map(|row| view["chart"]["rows"][row]["busy"].as_f64().unwrap());
    assert_eq!(busy, [12.0 / 16.0, 6.0 / 16.0, 6.0 / 20.0]);
}

/// Each job has a family and a batch of its own.
fn one_after_another(count: usize, family: impl Fn(usize) -> String) -> Plan {
    let jobs = (0..count).map(
        |at| json!({"id": at.to_string(), "processingTime": 1, "family": family(at), "due": 10}),
    );
    let batches = (0..count).map(
        |at| json!({"machineId": "m", "jobIds": [at.to_string()], "start": at, "end": at + 1}),
    );
    let instance = json!({"timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-01-04T00:00:00Z",
                          "machines": [{"id": "m"}], "jobs": jobs.collect::<Value>()});
    Plan::new(&instance, &json!({"batches": batches.collect::<Value>()}))
}

#[test]
fn many_families_each_have_their_own_colour_and_key() {
    let plan = one_after_another(200, |at| format!("a recipe with a long name, number {at}"));
    let (view, svg) = (plan.view(), plan.text(report::svg::write));
    let mut colours = HashSet::new();
    for family in view["chart"]["families"].as_array().unwrap() {
        let (name, colour) = (family["name"].as_str().unwrap(), family["colour"].as_str().unwrap());
        assert_has(&svg, &[&format!(">{name}<"), colour]);
        colours.insert(colour);
    }
    assert_eq!(colours.len(), 200);
}

#[test]
fn a_plan_too_large_to_draw_has_clock_times_and_its_late_jobs() {
    let view = one_after_another(report::view::MOST_DRAWN_JOBS + 1, |_| String::new()).view();
    assert_eq!(view.get("chart"), None);
    assert_eq!(view["figures"]["lateCount"], 99_991);
    assert_eq!(view["figures"]["end"], "Sun 14 Mar 10:41");
}

#[test]
fn rounding_makes_no_job_late() {
    let instance = json!({"machines": [{"id": "m"}], "jobs": [
        {"id": "A", "processingTime": 0.1, "due": 0.1}, {"id": "B", "processingTime": 0.2, "due": 0.3}]});
    let batch =
        |job, start, end| json!({"machineId": "m", "jobIds": [job], "start": start, "end": end});
    let plan = Plan::new(
        &instance,
        &json!({"batches": [batch("A", 0.0, 0.1), batch("B", 0.1, 0.1 + 0.2)]}),
    );
    assert_eq!(cells(&plan.csv(), &["lateness"]), ["0", "0"]);
}

#[test]
fn no_cell_is_a_formula_whichever_separator_a_spreadsheet_expects() {
    let text = "a;=1+1;\t@b\n-c";
    let instance = json!({"machines": [{"id": text}], "jobs": [{"id": "a;=1+1", "processingTime": 1, "family": text}]});
    let plan = Plan::new(
        &instance,
        &json!({"batches": [{"machineId": text, "jobIds": ["a;=1+1"], "end": 1}]}),
    );
    let csv = plan.text(report::csv::write);
    assert_has(&csv, &["\n\"a;=1+1\","]);
    for separator in *b",;" {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(separator).flexible(true).from_reader(csv.as_bytes());
        for record in reader.into_records().map(Result::unwrap) {
            assert!(
                !record.iter().any(|cell| cell.trim().starts_with(['=', '@', '-'])),
                "{record:?}"
            );
        }
    }
}
