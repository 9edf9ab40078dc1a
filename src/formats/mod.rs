//! The forms that instances and plans take outside the process.

pub mod json;
pub mod proto;
pub mod report;
pub mod table;
