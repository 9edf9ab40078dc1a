//! How a command ends: its exit status, and its message if it failed.

use std::io::Write;
use std::process::ExitCode;

use crate::formats::report::terminal::printable;
use crate::model::{Fault, Faults};

/// A fault of the user's input or arguments. It ends the command with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

impl BadInput {
    /// The faults of the file or request called `source`, one to a line.
    pub fn listing(source: &str, faults: &Faults) -> Self {
        let line = |fault: &Fault| printable(&fault.to_string()).into_owned();
        Self(match faults.as_slice() {
            [fault] => format!("{source}: {}", line(fault)),
            several => {
                let count = if faults.is_full() { "at least " } else { "" };
                let lines: Vec<String> = several.iter().map(line).collect();
                format!("{source} has {count}{} faults:\n  {}", lines.len(), lines.join("\n  "))
            }
        })
    }
}

pub fn of_plan(unscheduled_count: usize) -> ExitCode {
    if unscheduled_count == 0 { ExitCode::SUCCESS } else { ExitCode::from(3) }
}

pub fn status(result: anyhow::Result<ExitCode>) -> ExitCode {
    result.unwrap_or_else(|error| {
        for line in format!("error: {error:#}").lines() {
            tell(line);
        }
        if error.is::<BadInput>() { ExitCode::from(2) } else { ExitCode::FAILURE }
    })
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(line));
}
