//! Tables for tests, and short ways to read them.

use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use kilnplan::formats::table::{self, File, Files, Import, Kind, Origin, Settings};
use rust_xlsxwriter::{Workbook, Worksheet};
use serde_json::Value;

use crate::harness::kilnplan;

pub type Given<'a> = &'a [(&'a str, &'a str)];

pub const ONE_MACHINE: Given = &[("speeds", "1")];
pub const BERLIN: Given = &[
    ("speeds", "1"),
    ("time-unit", "minutes"),
    ("start-time", "2027-03-01 06:00"),
    ("time-zone", "Europe/Berlin"),
];

/// Reads a file named `in` as the command line would. A refusal comes as its text.
pub fn try_read(bytes: impl AsRef<[u8]>, given: Given) -> Result<Import, String> {
    let mut settings = Settings::new(Origin::CommandLine);
    given.iter().rev().for_each(|(name, value)| settings.set(name, value).unwrap());
    let jobs = File { name: "in", bytes: bytes.as_ref() };
    let files = Files { tables: vec![(Kind::Jobs, jobs)], ..Files::default() };
    table::read(&files, settings).into_result().map_err(|faults| faults.to_string())
}

pub fn read(bytes: impl AsRef<[u8]>, given: Given) -> pb::Instance {
    try_read(bytes, given).unwrap_or_else(|faults| panic!("{faults}")).instance
}

pub fn refusal(bytes: impl AsRef<[u8]>, given: Given) -> String {
    try_read(bytes, given).err().expect("the table was accepted")
}

pub fn warnings(bytes: impl AsRef<[u8]>, given: Given) -> String {
    let warnings = try_read(bytes, given).unwrap().warnings;
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

pub fn times(instance: &pb::Instance) -> Vec<f64> {
    instance.jobs.iter().map(|job| job.processing_time.unwrap()).collect()
}

pub fn ids(instance: &pb::Instance) -> Vec<&str> {
    instance.jobs.iter().map(|job| job.id.as_str()).collect()
}

pub fn dues(instance: &pb::Instance) -> Vec<f64> {
    instance.jobs.iter().map(|job| job.due.unwrap()).collect()
}

/// Sheets of text cells, separated by `|`. `finish` may then change the first sheet.
pub fn workbook(sheets: &[(&str, &str)], finish: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    for (name, text) in sheets {
        let rows = text.lines().map(|line| line.split('|').map(str::trim));
        book.add_worksheet().set_name(*name).unwrap().write_row_matrix(0, 0, rows).unwrap();
    }
    finish(book.worksheet_from_index(0).unwrap());
    book.save_to_buffer().unwrap()
}

pub fn sheets(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook(sheets, |_| ())
}

/// Checks that the instance is valid, and that it has these values at these JSON pointers.
#[track_caller]
pub fn assert_fields(instance: &pb::Instance, expected: Value) {
    proto::problem(instance.clone()).unwrap();
    let mut text = Vec::new();
    json::write(instance, &mut text).unwrap();
    let whole: Value = serde_json::from_slice(&text).unwrap();
    for (pointer, value) in expected.as_object().unwrap() {
        assert_eq!(
            floats(whole.pointer(pointer).unwrap_or(&Value::Null)),
            floats(value),
            "{pointer}"
        );
    }
}

fn floats(value: &Value) -> Value {
    match value {
        Value::Number(number) => number.as_f64().into(),
        Value::Array(items) => items.iter().map(floats).collect(),
        Value::Object(fields) => {
            fields.iter().map(|(name, own)| (name.clone(), floats(own))).collect()
        }
        other => other.clone(),
    }
}

pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The exit status, standard output and standard error of a command that runs in `folder`.
pub async fn run(folder: &tempfile::TempDir, line: &str) -> (i32, String, String) {
    let output = kilnplan().current_dir(folder).args(line.split(' ')).output().await.unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
