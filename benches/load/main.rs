//! Drives the real server over gRPC, on a real PostgreSQL with fsync on.
//!
//!     cargo bench --bench load -- [throughput] [idle] [busy] [history] [snapshot] [size]
//!
//! It fails if a figure misses its target.

mod figures;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/service/harness/mod.rs"]
mod harness;
mod history;
mod latency;
mod size;
mod throughput;

use std::process::ExitCode;

use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Arguments {
    /// Left out: all of them.
    parts: Vec<Part>,
    /// Given by `cargo bench`, and not by `cargo test --all-targets`.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Submissions stored with their plans each second, against pgbench
    Throughput,
    /// Submit to result on an idle server
    Idle,
    /// Calls while every core solves
    Busy,
    /// Claim, get and list with 1,000 and with 1,000,000 schedules
    History,
    /// Claim and list under an old open transaction
    Snapshot,
    /// Time and memory from 100,000 to 1,000,000 jobs
    Size,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let parts = Arguments::parse().parts;
    let mut all_met = true;
    for part in if parts.is_empty() { Part::value_variants() } else { &parts } {
        println!("\n{}\n", part.to_possible_value().unwrap().get_help().unwrap());
        all_met &= match part {
            Part::Throughput => throughput::run().await,
            Part::Idle => latency::idle().await,
            Part::Busy => latency::busy().await,
            Part::History => history::long().await,
            Part::Snapshot => history::under_old_snapshot().await,
            Part::Size => size::run().await,
        };
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
