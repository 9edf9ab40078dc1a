//! Temperatures and the rates at which they change, all on one scale.

use super::{At, Cells, Wrong};
use crate::formats::proto::pb;
use crate::formats::table::grid::{Cell, Stored};
use crate::formats::table::mapping::Kind;
use crate::formats::table::text::temperature::{self, Range};
use crate::formats::table::text::{duration, is_among, measure, words};
use crate::model::rounded;

const DEGREES_F_IN_C: f64 = 1.8;
const FREEZING_F: f64 = 32.0;

impl<'a> Cells<'a, '_> {
    /// Sets the ends of a range that a column of temperatures gives.
    pub fn set_temperature(&mut self, at: At<'a>, range: &mut Option<pb::TemperatureRange>) {
        let (new, old) = (self.temperatures(at).unwrap_or_default(), range.unwrap_or_default());
        let (min, max) = match at.column.field.path {
            "minTemperature" => (new.min, old.max),
            "maxTemperature" => (old.min, new.max),
            _ if at.cell().is_none()
                && self
                    .table
                    .site
                    .columns
                    .iter()
                    .any(|own| is_among(own.field.path, "minTemperature maxTemperature")) =>
            {
                return;
            }
            _ => (new.min, new.max),
        };
        *range = min.or(max).map(|_| pb::TemperatureRange { min, max });
    }

    /// One temperature is both ends.
    pub fn temperatures(&mut self, at: At<'a>) -> Option<pb::TemperatureRange> {
        let range = self.range(at, at.cell()?);
        let (min, max) = self.settle(at, range)?;
        self.sample(at, |_| match (min, max) {
            (Some(min), Some(max)) if min != max => format!("{} to {}", rounded(min), rounded(max)),
            (Some(min), None) => format!("from {}", rounded(min)),
            (None, Some(max)) => format!("up to {}", rounded(max)),
            _ => rounded(min.unwrap_or_default()),
        });
        Some(pb::TemperatureRange { min, max })
    }

    fn range(&mut self, at: At, cell: Cell) -> Result<(Option<f64>, Option<f64>), Wrong> {
        let unit = format!("{} {}", at.column.unit, cell.name());
        let (factor, path) = (self.degree(&unit), at.column.field.path);
        let convert = |degrees: f64| match factor {
            1.0 => degrees,
            DEGREES_F_IN_C => degrees * factor + FREEZING_F,
            _ => (degrees - FREEZING_F) / DEGREES_F_IN_C,
        };
        let has_words = words(cell.text)
            .iter()
            .any(|own| !is_among(own, "to bis up from min max c f deg degc degf º ºc ºf"));
        let mut number = |text: &str| {
            let number = self
                .number(at, text, cell.stored)
                .filter(|_| cell.stored != Stored::Time && !has_words);
            number.ok_or("is not a temperature such as 550 or 540-560")
        };
        let (min, max) = match temperature::range(cell.text) {
            Range::One(own) => number(&own).map(|own| (Some(own), Some(own)))?,
            _ if path != "temperature" => return Err("is not one temperature, such as 550".into()),
            Range::Between(min, max) => (Some(number(&min)?), Some(number(&max)?)),
            Range::Around(middle, off) => {
                let (middle, off) = (number(&middle)?, number(&off)?);
                (Some(middle - off), Some(middle + off))
            }
            Range::AtLeast(min) => (Some(number(&min)?), None),
            Range::AtMost(max) => (None, Some(number(&max)?)),
        };
        let choices = [
            ("highest", "It is the highest that the machine reaches"),
            ("fixed", "The machine always runs at it"),
        ];
        let is_open = self.table.kind == Kind::Machines
            && path == "temperature"
            && min == max
            && self.choose(at, "single", "is one temperature, and no range", &choices) == "highest";
        Ok((min.filter(|_| !is_open).map(convert), max.map(convert)))
    }

    /// How many degrees of the plan's scale are in one of a unit.
    fn degree(&mut self, unit: &str) -> f64 {
        let Some(own) = measure::temperature_scale(unit) else { return 1.0 };
        match (own, *self.found.temperature_scale.get_or_insert(own)) {
            ('C', 'F') => DEGREES_F_IN_C,
            ('F', 'C') => 1.0 / DEGREES_F_IN_C,
            _ => 1.0,
        }
    }

    /// Degrees for each unit of the instance's time, from a unit such as `°c/h`.
    pub(super) fn rate(&mut self, at: At, degrees: f64, unit: &str) -> f64 {
        let per = unit.rsplit_once(['/', ' ']).and_then(|(_, per)| duration::unit_of_cell(per));
        let seconds = per.unwrap_or_else(|| {
            let choices = [("min", "It is in degrees a minute"), ("h", "It is in degrees an hour")];
            duration::unit(self.choose(at, "unit", "does not say in what time", &choices))
                .unwrap_or(60.0)
        });
        self.found.has_unit = true;
        degrees * self.degree(unit) * self.context.scale.seconds / seconds
    }
}
