//! What reading has found, over all tables.

use foldhash::HashMap;

use super::layout::Kind;
use crate::model::{Fault, Faults};

#[derive(Default)]
pub struct Findings {
    pub faults: Faults,
    pub warnings: Vec<Fault>,
    /// For each setting that is lacking, the first cell that needs it.
    pub lacking: Vec<(&'static str, Fault)>,
    /// The first time that is a number with no unit, if no unit is known.
    pub unitless: Option<Fault>,
    /// For each column of times in a unit that is not known, that unit and its first cell.
    pub unknown_units: Vec<(String, Fault)>,
    /// Some cell is a date, or carries its unit.
    pub on_the_clock: bool,
    /// The unit of the main dimension of sizes and capacities.
    pub size_unit: String,
    /// The memory that the rows have taken so far, as parts of the instance.
    pub footprint: usize,
    /// The columns that are not used and have a warning of their own, by table and position.
    pub explained: Vec<(Kind, usize)>,
    /// The cells of each table's first rows as they were understood, by table, row and position.
    pub samples: HashMap<(Kind, u32, usize), String>,
}

impl Findings {
    pub fn warn(&mut self, place: impl Into<String>, message: impl Into<String>) {
        self.warnings.push(Fault::new(place, message));
    }

    /// One setting settles every cell that needs it, so only the first is reported.
    pub fn lacks(&mut self, setting: &'static str, fault: impl FnOnce() -> Fault) {
        if self.lacking.iter().all(|known| known.0 != setting) {
            self.lacking.push((setting, fault()));
        }
    }
}
