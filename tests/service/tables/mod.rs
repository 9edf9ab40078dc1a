//! Instances from CSV files and workbooks.

pub mod support;
mod text;
mod workbooks;
