//! Tests of the real binary on a real PostgreSQL, which they start themselves.

mod api_history;
mod api_schedules;
mod api_validation;
mod cli_commands;
mod harness;
<<<<<<< HEAD
mod http_api;
mod samples;
=======
mod tables_reports;
mod tables_support;
mod tables_text;
mod tables_workbooks;
>>>>>>> e98e722 (Test the table readers and the plan writers)
