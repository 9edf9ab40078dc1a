//! Logs, on standard error.

use std::io::{IsTerminal, stderr};

use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::{LevelFilter, filter_fn};
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    /// One object on each line
    Json,
}

pub fn start(format: LogFormat) {
    let filter = EnvFilter::builder().with_default_directive(LevelFilter::INFO.into());
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter.from_env_lossy())
        .with_writer(stderr)
        .log_internal_errors(false);
    // sqlx would log a malformed line of the password file. No value of RUST_LOG lets it.
    let no_secrets = filter_fn(|event| {
        !(event.target().starts_with("sqlx") && event.fields().field("line").is_some())
    });
    match format {
        LogFormat::Text => logs
            .with_ansi(stderr().is_terminal())
            .with_target(false)
            .finish()
            .with(no_secrets)
            .init(),
        LogFormat::Json => {
            logs.json().flatten_event(true).with_span_list(false).finish().with(no_secrets).init()
        }
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(panic = panic.to_string(), "panicked")));
}
