//! The instance's time unit, and what a plain number in a column of times counts.

use super::duration;
use super::header::Table;
use super::settings::{UNITS, time_unit};
use crate::formats::proto::pb;

#[derive(Clone, Copy)]
pub struct Scale {
    pub unit: pb::TimeUnit,
    /// The seconds in `unit`.
    pub seconds: f64,
    /// The seconds in a number whose column names no unit, if the user has said.
    pub plain: Option<f64>,
    /// Some header names a unit.
    pub in_headers: bool,
}

impl Scale {
    /// A stated unit holds for every column without its own. So does one that all headers share.
    pub fn new(stated: Option<pb::TimeUnit>, tables: &[&Table]) -> Self {
        let columns = tables.iter().flat_map(|table| &table.site.columns);
        let notes = columns.filter(|column| column.field.is_time()).map(|column| &column.note);
        let named: Vec<f64> = notes.filter_map(|note| duration::unit(note)).collect();
        let shared = named.first().copied().filter(|first| named.iter().all(|unit| unit == first));
        let seconds_in = |unit| UNITS.into_iter().find(|row| row.0 == unit).map(|row| row.1);
        let plain = stated.and_then(seconds_in).or(shared);
        let unit = plain.and_then(time_unit).unwrap_or(pb::TimeUnit::Minutes);
        Self {
            unit,
            seconds: seconds_in(unit).unwrap_or(60.0),
            plain,
            in_headers: !named.is_empty(),
        }
    }

    /// A number of some unit, in the instance's unit. In that unit itself, it stays exact.
    pub fn convert(self, number: f64, unit_seconds: f64) -> f64 {
        if unit_seconds == self.seconds { number } else { number * unit_seconds / self.seconds }
    }
}
