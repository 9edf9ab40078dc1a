//! Tests of the model and its formats, with no service.

mod batch_ids;
mod calendars;
mod checker;
mod checker_rules;
mod checker_shop;
mod examples;
mod json_reading;
mod late_causes;
mod replan;
mod support;
mod validation;
mod warnings;
