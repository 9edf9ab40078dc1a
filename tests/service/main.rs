//! Tests of the real binary on a real PostgreSQL, which they start themselves.

mod access_tls;
mod access_tokens;
mod api_history;
mod api_schedules;
mod api_validation;
mod backup;
mod commands;
mod faults_clients;
mod faults_database;
mod faults_history;
mod faults_workers;
mod harness;
mod http_api;
mod limits;
mod operations_queue;
mod operations_upkeep;
mod private_postgres;
mod reports;
mod samples;
mod tables;
