//! Whether a row's numbers are the sums of the rows above or below it.

use super::Table;
use crate::formats::table::grid::Row;
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{duration, is_among, measure};

const SUMMED_FIELDS: &str = "processingTime size mass weight quantity capacity";
/// How many groups a subtotal may span.
const REACH: usize = 64;

/// What a row is the sum of.
pub struct Sum {
    pub rows: usize,
    pub columns: usize,
    /// None of its numbers is anything else.
    pub is_whole: bool,
}

/// The sums of the ordinary rows, up to each of some rows that may be totals.
pub struct Sums<'a> {
    table: &'a Table<'a>,
    columns: Vec<usize>,
    candidates: &'a [usize],
    /// For the table's start, each candidate and the table's end: how many ordinary rows precede
    /// it, and each column's sum of them, with a decimal point and with a decimal comma.
    before: Vec<(usize, Vec<[f64; 2]>)>,
}

impl<'a> Sums<'a> {
    /// The candidates are sorted positions among the table's rows.
    pub fn new(table: &'a Table<'a>, candidates: &'a [usize]) -> Self {
        let summed = table.site.columns.iter().filter(|c| is_among(c.field.path, SUMMED_FIELDS));
        let columns: Vec<usize> = summed.map(|column| column.position).collect();
        let mut running = (0, vec![[0.0; 2]; columns.len()]);
        let mut before = vec![running.clone()];
        for (at, &row) in table.rows.iter().enumerate().filter(|_| !candidates.is_empty()) {
            if candidates.get(before.len() - 1) == Some(&at) {
                before.push(running.clone());
                continue;
            }
            running.0 += 1;
            for (sum, &column) in running.1.iter_mut().zip(&columns) {
                let [point, comma] = number(row, column).unwrap_or_default();
                *sum = [sum[0] + point, sum[1] + comma];
            }
        }
        before.push(running);
        Self { table, columns, candidates, before }
    }

    /// The run of rows next to a candidate that explains the most of its numbers.
    pub fn at(&self, position: usize) -> Option<Sum> {
        let own = self.candidates.binary_search(&position).ok()? + 1;
        let row = self.table.rows[position];
        let values: Vec<_> = self.columns.iter().map(|&column| number(row, column)).collect();
        let (last, here) = (self.before.len() - 1, &self.before[own]);
        let others = (own.saturating_sub(REACH)..last.min(own + REACH)).chain([0, last]);
        let runs = others.map(|other| &self.before[other]).map(|there| {
            let is_sum = |&at: &usize| {
                let sum = |mark: usize| (here.1[at][mark] - there.1[at][mark]).abs();
                values[at].is_some_and(|value| (0..2).any(|mark| agree(value[mark], sum(mark))))
            };
            let columns = (0..values.len()).filter(is_sum).count();
            let is_whole = columns == values.iter().flatten().count();
            Sum { rows: here.0.abs_diff(there.0), columns, is_whole }
        });
        runs.filter(|sum| sum.columns > 0 && sum.rows > 0).max_by_key(|sum| (sum.columns, sum.rows))
    }
}

/// A cell's positive number, with either decimal mark.
fn number(row: Row, column: usize) -> Option<[f64; 2]> {
    let text = row.get(column)?.text;
    let Readings { point, comma } = Readings::of(measure::split(text).0);
    let any = point.or(comma).or_else(|| duration::clock(text)).filter(|&number| number > 0.0)?;
    Some([point.unwrap_or(any), comma.unwrap_or(any)])
}

/// Fractions may have been rounded one by one.
fn agree(value: f64, sum: f64) -> bool {
    let is_rounded = value.fract() != 0.0 || sum.fract() != 0.0;
    (value - sum).abs() <= if is_rounded { (0.002 * value).min(0.5) } else { 0.0 }
}
