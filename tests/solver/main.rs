//! Tests of the library alone.

mod core_covers;
mod core_exhaustive;
mod core_paper;
mod core_support;
