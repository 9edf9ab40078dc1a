//! Tests of the library alone.

mod checker;
mod core_covers;
mod core_exhaustive;
mod core_larger;
mod core_paper;
mod core_support;
mod json_reading;
mod oracle;
mod plant_search;
mod proof_bounds;
mod proof_cases;
mod proof_exact;
mod proof_reasons;
