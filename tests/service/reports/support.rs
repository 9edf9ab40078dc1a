//! Plans that are given by hand, so that a report's every figure is known.

use std::collections::HashMap;
use std::io::{Cursor, Write};

use calamine::{Data, Reader, Xlsx};
use kilnplan::formats::{json, proto, report};
use kilnplan::model::{Problem, Solution, check};
use serde_json::Value;

pub type Writer = fn(&Problem, &Solution, &mut dyn Write) -> std::io::Result<()>;

pub struct Plan(pub Problem, pub Solution);

impl Plan {
    /// `solution` needs only `batches` and `unscheduled`, and must keep every rule.
    pub fn new(instance: &Value, solution: &Value) -> Self {
        let problem = proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap();
        let message = json::read(solution.to_string().as_bytes()).unwrap();
        let given = proto::read_solution(&problem, &message).unwrap();
        let review = check::review(&problem, given.batches, given.unscheduled).unwrap();
        assert_eq!(review.violations, []);
        Self(problem, review.solution)
    }

    pub fn bytes(&self, writer: Writer) -> Vec<u8> {
        let mut out = Vec::new();
        writer(&self.0, &self.1, &mut out).unwrap();
        out
    }

    pub fn text(&self, writer: Writer) -> String {
        String::from_utf8(self.bytes(writer)).unwrap()
    }

    /// With each run of spaces made one.
    pub fn terminal(&self) -> String {
        let text = self.text(report::terminal::write);
        text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    pub fn timeline(&self) -> proto::pb::Timeline {
        report::timeline(&self.0, &self.1)
    }

    pub fn csv(&self) -> Vec<HashMap<String, String>> {
        let bytes = self.bytes(report::csv::write);
        csv::Reader::from_reader(&bytes[..]).deserialize().map(Result::unwrap).collect()
    }

    /// Each row by the names in the first.
    pub fn sheet(&self, name: &str) -> Vec<HashMap<String, Data>> {
        let mut book = Xlsx::new(Cursor::new(self.bytes(report::workbook::write))).unwrap();
        let range = book.worksheet_range(name).unwrap();
        let names = range.headers().unwrap();
        let row = |row: &[Data]| names.iter().cloned().zip(row.iter().cloned()).collect();
        range.rows().skip(1).map(row).collect()
    }
}

/// Some cells of each row, joined by `|`.
pub fn cells(rows: &[HashMap<String, impl ToString>], names: &[&str]) -> Vec<String> {
    let line = |row: &HashMap<_, _>| -> Vec<_> {
        names.iter().map(|&name| ToString::to_string(&row[name])).collect()
    };
    rows.iter().map(|row| line(row).join("|")).collect()
}
