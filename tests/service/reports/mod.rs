//! Plans as a terminal table, CSV, a workbook, SVG, and the page's view.

mod chart;
mod clocks;
mod csv;
mod formats;
mod page;
mod shop;
mod support;
