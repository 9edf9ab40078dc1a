//! Tests of the model and its formats, with no service.

mod checker;
mod json_reading;
