//! Instances from CSV files and workbooks.

mod commands;
mod dates;
mod marks;
mod prices;
mod questions;
mod routings;
mod rules;
mod second_day;
mod shifts;
mod shop;
pub mod support;
mod text;
mod totals;
mod units;
mod workbooks;
