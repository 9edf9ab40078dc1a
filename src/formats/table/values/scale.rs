//! The instance's time unit, and what a plain number in a column of times counts.

use crate::formats::proto::pb;
use crate::formats::table::mapping::{Kind, Table};
use crate::formats::table::settings::{seconds_in, time_unit};

#[derive(Clone, Copy)]
pub struct Scale {
    pub unit: pb::TimeUnit,
    /// The seconds in `unit`.
    pub seconds: f64,
    /// The seconds in a number whose column names no unit, if the user has said.
    pub plain: Option<f64>,
    is_stated: bool,
    /// For each kind of table, whether one of its headers names a unit.
    in_headers: [bool; Kind::ALL.len()],
}

impl Scale {
    /// A stated unit holds for every column without its own. So does one that all headers share.
    /// An earlier plan or a stored plant goes on counting in its own.
    pub fn new(
        stated: Option<pb::TimeUnit>,
        earlier: Option<pb::TimeUnit>,
        tables: &[Table],
    ) -> Self {
        let (mut named, mut in_headers) = (Vec::new(), [false; Kind::ALL.len()]);
        for table in tables {
            let notes = table.site.all_columns().map(|column| &column.time);
            for unit in notes.filter(|note| !note.is_unknown).filter_map(|note| note.unit) {
                named.push(unit);
                in_headers[table.kind as usize] = true;
            }
        }
        let shared = named.first().copied().filter(|first| named.iter().all(|unit| unit == first));
        let plain = stated.and_then(seconds_in).or(shared);
        let unit = earlier.or(plain.and_then(time_unit)).unwrap_or(pb::TimeUnit::Minutes);
        let seconds = seconds_in(unit).unwrap_or(60.0);
        Self { unit, seconds, plain, is_stated: stated.is_some(), in_headers }
    }

    /// Whether a setting or some header names a unit.
    pub fn is_named(self) -> bool {
        self.is_stated || self.in_headers.contains(&true)
    }

    /// Whether a table's plain numbers have their unit only from another table.
    pub fn is_borrowed_by(self, kind: Kind) -> bool {
        !self.is_stated && !self.in_headers[kind as usize]
    }

    /// A number of some unit, in the instance's unit. In that unit itself, it stays exact.
    pub fn convert(self, number: f64, unit_seconds: f64) -> f64 {
        if unit_seconds == self.seconds { number } else { number * unit_seconds / self.seconds }
    }
}
