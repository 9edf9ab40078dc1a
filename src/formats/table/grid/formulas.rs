//! Formulas are not computed, so it matters whether their saved results are real.

use foldhash::HashMap;

use super::marks::Marks;
use super::sheet::column_letters;

/// What a formula's saved result is.
#[derive(Clone, Copy, PartialEq)]
pub enum Saved {
    Nothing,
    /// What programs that write workbooks put for a result that they did not compute.
    Filler,
    Value,
}

#[derive(Default)]
pub struct Formulas {
    /// The cells with no real result, by row and column from 0.
    doubtful: HashMap<(u32, u32), Saved>,
    /// Whether any formula of a column has a real result.
    computed: HashMap<u32, bool>,
    /// The workbook asks to be computed when it is opened.
    stale: bool,
}

impl Formulas {
    pub fn new(stale: bool) -> Self {
        Self { stale, ..Self::default() }
    }

    pub fn add(&mut self, at: (u32, u32), formula: &str, saved: Saved, marks: &mut Marks) {
        *self.computed.entry(at.1).or_default() |= saved == Saved::Value;
        if saved != Saved::Value {
            self.doubtful.insert(at, saved);
        }
        if sums_own_column(formula, at) {
            marks.sum_rows.insert(at.0.saturating_add(1));
        }
    }

    /// What is wrong with a cell whose result is surely not real.
    pub fn fault(&self, at: (u32, u32)) -> Option<&'static str> {
        let is_unreal = match self.doubtful.get(&at)? {
            Saved::Filler => self.stale && !self.computed[&at.1],
            _ => true,
        };
        is_unreal.then_some(
            "a formula that was never computed; open the file in a spreadsheet, \
             recalculate it and save it",
        )
    }

    /// Notes the columns whose results may or may not be real.
    pub fn mark(&self, marks: &mut Marks) {
        for &(row, column) in self.doubtful.keys() {
            if self.fault((row, column)).is_none() && (self.stale || !self.computed[&column]) {
                let first = marks.unsure_formulas.entry(column as usize).or_insert(u32::MAX);
                *first = row.saturating_add(1).min(*first);
            }
        }
    }
}

/// Such as `SUM(C2:C9)` or `SUBTOTAL(9,C2:C9)` in column C.
fn sums_own_column(formula: &str, (_, column): (u32, u32)) -> bool {
    let Some((function, arguments)) = formula.trim_start_matches("of:").split_once('(') else {
        return false;
    };
    if !["SUM", "SUBTOTAL", "AVERAGE"].contains(&function.trim_start_matches('=')) {
        return false;
    }
    let range = arguments.rsplit([',', ';']).next().unwrap_or_default();
    let letters: String = range.chars().filter(|c| c.is_alphabetic() || *c == ':').collect();
    let own = column_letters((column as usize).min(super::sheet::MOST_COLUMNS - 1));
    letters == format!("{own}:{own}")
}
