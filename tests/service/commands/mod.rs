//! The commands that solve, check, and call a server.

mod basics;
mod files;
mod replanning;
mod retries;

use std::process::Stdio;

use tokio::io::AsyncWriteExt;

use crate::harness::kilnplan;

struct Ended {
    status: i32,
    out: String,
    err: String,
}

/// Runs the command with this on its standard input.
async fn run(arguments: &[&str], input: impl ToString) -> Ended {
    let mut command = kilnplan();
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments does not read.
    let _ = child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).await;
    let output = child.wait_with_output().await.unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ended {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
