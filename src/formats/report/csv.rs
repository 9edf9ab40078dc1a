//! A plan as CSV: a row for each job, in the instance's order.

use std::borrow::Cow;
use std::io::{self, Write};

use chrono::SecondsFormat;

use super::clock::Clock;
use super::{job_family, words};
use crate::model::{Problem, Solution};

const HEADER: [&str; 11] = [
    "job_id",
    "machine_id",
    "batch_index",
    "family",
    "start",
    "end",
    "start_time",
    "end_time",
    "lateness",
    "reason",
    "message",
];

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut batch_of = vec![None; problem.jobs().len()];
    for (index, batch) in solution.batches.iter().enumerate() {
        batch.jobs.iter().for_each(|&job| batch_of[job] = Some(index));
    }
    let mut left_out = vec![None; problem.jobs().len()];
    solution.unscheduled.iter().for_each(|entry| left_out[entry.job] = Some(entry));

    let clock = Clock::new(problem);
    let stamp = |point| {
        let time = clock.local(point);
        time.map(|time| time.to_rfc3339_opts(SecondsFormat::AutoSi, true)).unwrap_or_default()
    };
    let mut writer = ::csv::Writer::from_writer(out);
    writer.write_record(HEADER).map_err(io_error)?;
    for (position, job) in problem.jobs().iter().enumerate() {
        let mut row: [Cow<str>; HEADER.len()] = Default::default();
        row[0] = as_text(&job.id);
        row[3] = as_text(job_family(problem, job));
        if let Some(index) = batch_of[position] {
            let batch = &solution.batches[index];
            row[1] = as_text(problem.machine_id(batch.machine));
            row[2] = index.to_string().into();
            row[4] = batch.start.to_string().into();
            row[5] = batch.end.to_string().into();
            row[6] = stamp(batch.start.0).into();
            row[7] = stamp(batch.end.0).into();
            if job.due.is_finite() {
                row[8] = (batch.end.0 - job.due).to_string().into();
            }
        }
        if let Some(entry) = left_out[position] {
            row[9] = words::reason(entry.reason).into();
            row[10] = as_text(&entry.message);
        }
        writer.write_record(row.iter().map(|cell| cell.as_bytes())).map_err(io_error)?;
    }
    writer.flush()
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn as_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Keeps the kind, so that a caller can tell a closed pipe from a failure.
fn io_error(error: ::csv::Error) -> io::Error {
    match error.kind() {
        ::csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
