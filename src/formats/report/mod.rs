//! A plan for people: a terminal table, CSV, a workbook, and a Gantt chart.

pub mod chart;
pub mod clock;
mod columns;
pub mod csv;
mod load;
mod order;
mod outcome;
pub mod svg;
pub mod terminal;
mod text;
mod timeline;
mod usage;
mod words;
pub mod workbook;

pub use columns::{Align, Columns};
pub use text::{count, number, percent};
pub use timeline::timeline;
pub use words::TERMS;
