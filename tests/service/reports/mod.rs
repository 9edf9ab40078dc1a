//! Plans as a terminal table, CSV, a workbook, SVG, and what a screen needs.

mod chart;
mod clocks;
mod csv;
mod formats;
mod screens;
mod shop;
mod support;
