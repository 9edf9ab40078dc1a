//! A whole shop in every report: parts, orders, equipment, pins and energy.

use kilnplan::formats::report;
use serde_json::json;

use super::support::{Plan, cells};
use crate::tables::support::assert_has;

/// 100 units are hardened as 60, pinned from 06:00, and 40 from 08:00. The test ends at 11:00, an
/// hour late. The furnace draws 100 kWh at 0.1 and 100 kWh at 0.3. Another order fits nowhere.
fn shop() -> Plan {
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T06:00:00Z",
        "resources": [{"id": "tank"}],
        "objective": {"weightedCompletion": 1},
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
            "2 jobs in 3 loads, 1 late, 1 left out",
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
        "Load",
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
    let levels = &plan.timeline().resources[0].levels;
    let levels: Vec<_> = levels.iter().map(|own| (own.start, own.end, own.amount)).collect();
    assert_eq!(levels, [(2.0, 2.5, 1.0), (4.0, 4.5, 1.0)]);
    assert_has(
        &plan.text(report::svg::write),
        &[">tank<", ">0.1 to 0.3<", ">pinned<", "Load 2,", "(40 of 100)"],
    );
}

#[test]
fn an_overrun_comes_first_in_every_report() {
    let instance = json!({
        "timeUnit": "TIME_UNIT_MINUTES", "machines": [{"id": "m"}],
        "jobs": [{"id": "harden", "processingTime": 60},
                 {"id": "<temper>", "processingTime": 30, "after": [{"jobId": "harden", "maxLag": 20}]}],
        "pinnedBatches": [{"machineId": "m", "start": -110, "jobIds": ["harden"]}],
    });
    let batches = json!([{"machineId": "m", "start": -110, "end": -50, "jobIds": ["harden"]},
                         {"machineId": "m", "start": 10, "end": 40, "jobIds": ["<temper>"]}]);
    let plan = Plan::new(&instance, &json!({"batches": batches}));
    assert!(plan.terminal().starts_with("OVERRUN AFTER TOO LONG BY\n<temper> harden 40\n"));
    assert_eq!(cells(&plan.csv(), &["overrun", "overrun_after_job_id"]), ["|", "40|harden"]);
    let rows = cells(&plan.sheet("Overruns"), &["Job", "After", "Waits too long by"]);
    assert_eq!(rows, ["<temper>|harden|40"]);
    let svg = plan.text(kilnplan::formats::report::svg::write);
    assert!(
        svg.contains(">1 overrun: &lt;temper&gt; waits 40 min too long after harden<"),
        "{svg}"
    );
}

#[test]
fn a_loads_temperature_is_in_every_report() {
    let instance = json!({
        "timeUnit": "TIME_UNIT_MINUTES", "machines": [{"id": "belt"}],
        "jobs": [{"id": "bolts", "processingTime": 60, "transitTime": 40, "due": 90, "temperature": {"min": 540, "max": 560}}],
    });
    let batch = json!({"machineId": "belt", "start": 0, "end": 60, "temperature": 545, "jobIds": ["bolts"]});
    let plan = Plan::new(&instance, &json!({"batches": [batch]}));
    assert_eq!(cells(&plan.csv(), &["temperature", "transit_time", "lateness"]), ["545|40|10"]);
    assert_eq!(cells(&plan.sheet("belt"), &["Temperature", "Out of transit"]), ["545|100"]);
    let svg = plan.text(kilnplan::formats::report::svg::write);
    for text in [plan.terminal(), svg] {
        assert!(text.contains("545°"), "{text}");
    }
}
