//! Tables for tests, and short ways to read them.

use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use kilnplan::formats::table::{self, Earlier, Origin};
use rust_xlsxwriter::{Workbook, Worksheet};
use serde_json::Value;

use crate::harness::kilnplan;

pub type Given<'a> = &'a [(&'a str, &'a str)];

/// Its one machine has no capacity, which is meant.
pub const ONE_MACHINE: Given = &[("speeds", "1"), ("answer", "jobs.size=accept")];
pub const BERLIN: Given = &[
    ("speeds", "1"),
    ("time-unit", "minutes"),
    ("start-time", "2027-03-01 06:00"),
    ("time-zone", "Europe/Berlin"),
    ("answer", "jobs.size=accept"),
];

/// For a file named `in`.
pub fn request(bytes: impl AsRef<[u8]>, given: Given) -> pb::ReadTablesRequest {
    let file =
        pb::TableFile { name: "in".into(), content: bytes.as_ref().into(), ..Default::default() };
    let setting =
        |&(name, value): &(&str, &str)| pb::Setting { name: name.into(), value: value.into() };
    pb::ReadTablesRequest {
        files: vec![file],
        settings: given.iter().map(setting).collect(),
        ..Default::default()
    }
}

/// As the command line would.
pub fn reading(bytes: impl AsRef<[u8]>, given: Given) -> pb::ReadTablesResponse {
    table::read(&request(bytes, given), None, Origin::CommandLine)
}

pub fn lines(messages: &[pb::Warning]) -> String {
    let line = |own: &pb::Warning| format!("{}: {}", own.field, own.message);
    messages.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A line for each question, with the answers of its choices in their order.
pub fn question_lines(reply: &pb::ReadTablesResponse) -> String {
    let line = |own: &pb::Question| {
        let answers = own.choices.iter().flat_map(|choice| &choice.answers);
        let answers: Vec<_> =
            answers.map(|own| format!("{} {}", table::flag(&own.name), own.value)).collect();
        format!("{}: {}: {}", own.place, own.text, answers.join(", "))
    };
    reply.questions.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
pub fn instance_of(reply: pb::ReadTablesResponse) -> pb::Instance {
    let why = lines(&reply.faults) + &question_lines(&reply);
    reply.instance.unwrap_or_else(|| panic!("{why}"))
}

/// For a file that leaves no question.
#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>, given: Given) -> pb::Instance {
    instance_of(reading(bytes, given))
}

/// Answers each question with the choice at its place in `choices`. That must settle them all.
#[track_caller]
pub fn answer(
    mut request: pb::ReadTablesRequest,
    earlier: Option<&Earlier>,
    choices: &[usize],
) -> pb::ReadTablesResponse {
    let first = table::read(&request, earlier, Origin::CommandLine);
    assert_eq!(first.questions.len(), choices.len(), "{}", question_lines(&first));
    assert!(choices.is_empty() || first.instance.is_none());
    for (question, &at) in first.questions.iter().zip(choices) {
        request.settings.extend(question.choices[at].answers.clone());
    }
    table::read(&request, earlier, Origin::CommandLine)
}

#[track_caller]
pub fn answered(bytes: impl AsRef<[u8]>, given: Given, choices: &[usize]) -> pb::Instance {
    instance_of(answer(request(bytes, given), None, choices))
}

pub fn questions(bytes: impl AsRef<[u8]>, given: Given) -> String {
    question_lines(&reading(bytes, given))
}

#[track_caller]
pub fn refusal(bytes: impl AsRef<[u8]>, given: Given) -> String {
    let reply = reading(bytes, given);
    assert!(
        !reply.faults.is_empty() && reply.instance.is_none(),
        "no fault: {}",
        question_lines(&reply)
    );
    lines(&reply.faults)
}

pub fn warnings(bytes: impl AsRef<[u8]>, given: Given) -> String {
    lines(&reading(bytes, given).warnings)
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

/// With the first choice of each question, which must be so many and come in one round.
#[track_caller]
pub fn likely(bytes: impl AsRef<[u8]>, given: Given, questions: usize) -> pb::Instance {
    answered(bytes, given, &vec![0; questions])
}
