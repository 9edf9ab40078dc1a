//! Tests of the real binary on a real PostgreSQL, which they start themselves.

mod api_history;
mod api_schedules;
mod api_validation;
mod cli_commands;
mod harness;
mod http_api;
mod samples;
