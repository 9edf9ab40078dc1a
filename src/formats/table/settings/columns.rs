//! The user's own word on what a column is, such as `Target qty=quantity`.

use crate::formats::table::findings::Findings;
use crate::formats::table::grid::{Cell, Row, column_letters};
use crate::formats::table::mapping::{Heading, Kind};
use crate::formats::table::text::{
    duration, is_among, is_name_of, key, measure, note, without_per_piece,
};
use crate::model::{Fault, quoted};

pub struct Mapping {
    text: String,
    /// Without it, the mapping is for every table that has the header and the field.
    table: Option<Kind>,
    header: String,
    /// Any header that would be understood, or `label`, `unit`, `time of day` or `ignore`.
    target: String,
    place: String,
    /// A saved mapping may name a column that today's file lacks.
    is_saved: bool,
}

pub enum Target {
    Field(Heading),
    /// It holds the units of the column before it.
    Unit,
    /// It holds the times of day of the dates before it.
    TimeOfDay,
    Ignore,
}

impl Mapping {
    pub fn parse(text: &str, place: &str, is_saved: bool) -> Result<Self, Fault> {
        let Some((header, target)) = text.rsplit_once('=') else {
            let message = format!("{} is not like \"Target qty=Quantity\"", quoted(text));
            return Err(Fault::new(place, message));
        };
        let scoped =
            header.split_once(':').and_then(|(kind, rest)| Some((Some(Kind::named(kind)?), rest)));
        let (table, header) =
            scoped.filter(|own| !own.1.trim().is_empty()).unwrap_or((None, header));
        let (header, target) = (header.trim().to_owned(), target.trim().to_owned());
        Ok(Self { text: text.to_owned(), table, header, target, place: place.to_owned(), is_saved })
    }

    /// A column goes by its header, or as `column C`.
    pub fn is_for(&self, cell: Cell, kind: Kind) -> bool {
        let is_letter = |letters: &str| letters.eq_ignore_ascii_case(&column_letters(cell.column));
        let is_named =
            self.names(cell) || self.header.strip_prefix("column ").is_some_and(is_letter);
        is_named && self.table.is_none_or(|own| own == kind)
    }

    /// Whether it is for this header, wherever the column stands.
    pub fn names(&self, cell: Cell) -> bool {
        is_name_of(&self.header, cell.text)
    }

    /// `None` if this kind of table has no such field.
    pub fn target(&self, cell: Cell, kind: Kind, machines: &[String]) -> Option<Target> {
        let (layout, name) = (kind.layout(), key(&self.target));
        if is_among(&name, "ignore notused") {
            return Some(Target::Ignore);
        } else if name == "unit" {
            return Some(Target::Unit);
        } else if name == "timeofday" {
            return Some(Target::TimeOfDay);
        }
        let own_label = (name == "label").then(|| format!("Label: {}", cell.text));
        let headings = layout.headings(own_label.as_ref().unwrap_or(&self.target), machines);
        let mut heading = headings.into_iter().min_by_key(|heading| heading.rank)?;
        let (header, is_per_piece) = without_per_piece(cell.text);
        // A mapping that leaves out the header's brackets may be older than the unit in them.
        let own = heading.field.note_in(&header);
        let is_newer = self.names(cell) && key(&self.header) != key(cell.text) && is_unit(&own);
        if heading.note.is_empty() || is_newer {
            heading.note = own;
        }
        // A header that says "per piece" is never the time of a whole order.
        if is_per_piece {
            heading = layout.per_piece(heading.clone()).unwrap_or(heading);
        }
        Some(Target::Field(Heading { rank: 0, ..heading }))
    }

    /// Its header and its field, if it is saved for a column that this table lacks.
    pub fn lost_in(&self, header: Row, kind: Kind, machines: &[String]) -> Option<(&str, Heading)> {
        let is_lost = self.is_saved && self.table == Some(kind);
        let cell = header
            .cells()
            .next()
            .filter(|_| is_lost && !header.cells().any(|own| self.is_for(own, kind)))?;
        match self.target(Cell { text: &self.header, ..cell }, kind, machines)? {
            Target::Field(heading) => Some((&self.header, heading)),
            _ => None,
        }
    }

    /// A mapping that had no effect would pass for one that holds. Gives its text, and the same with
    /// the name of its table, if it names none and is for only one.
    pub fn check(
        &self,
        headers: &[(Cell, Kind)],
        machines: &[String],
        found: &mut Findings,
    ) -> Option<[String; 2]> {
        let columns: Vec<_> =
            headers.iter().copied().filter(|&(cell, kind)| self.is_for(cell, kind)).collect();
        let Some(&(_, kind)) = columns.first() else {
            if !self.is_saved {
                let message = format!("no column has the header {}", quoted(&self.header));
                found.faults.add(&self.place, message);
            }
            return None;
        };
        if columns.iter().all(|&(cell, kind)| self.target(cell, kind, machines).is_none()) {
            let titles = kind.layout().fields.iter().map(|field| match field.path {
                "machineTimes" => "Time on MACHINE",
                "familyCapacities" => "Capacity for FAMILY",
                _ => field.title,
            });
            let message = format!(
                "{} is no field of the {}; they are {}, and there are also Unit, Time \
                     of day and Ignore",
                quoted(&self.target),
                kind.title().to_lowercase(),
                titles.collect::<Vec<_>>().join(", ")
            );
            found.faults.add(&self.place, message);
        }
        let is_for_one = self.table.is_none() && columns.iter().all(|own| own.1 == kind);
        is_for_one.then(|| [self.text.clone(), format!("{}:{}", kind.title(), self.text)])
    }
}

fn is_unit(note: &str) -> bool {
    let unit = note::words(note).join(" ");
    duration::unit(&unit).is_some()
        || measure::is_known(&unit)
        || measure::temperature_scale(&unit).is_some()
        || measure::price_divisor(&unit).is_some()
}
