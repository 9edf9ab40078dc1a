//! Plans as a terminal table, CSV, a workbook, SVG, and the page's view.

mod clocks;
mod formats;
mod page;
mod shop;
mod support;
