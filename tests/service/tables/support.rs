//! Tables for tests, and short ways to read them.

use kilnplan::formats::proto::pb;
use kilnplan::formats::table::{self, File, Files, Import, Origin, Settings};
use rust_xlsxwriter::{Workbook, Worksheet};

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
    let files = Files { jobs, machines: None, downtimes: None, setups: None };
    table::read(&files, settings).map_err(|faults| faults.to_string())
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

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
