//! What a spreadsheet makes of the CSV file.

use kilnplan::formats::report;
use serde_json::json;

use super::support::{Plan, cells};
use crate::tables::support::assert_has;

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
