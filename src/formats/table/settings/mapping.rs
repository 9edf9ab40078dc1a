//! The user's own word on what a column is, such as `Target qty=quantity`.

use crate::formats::table::file::{Cell, column_letters};
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::{Heading, Kind};
use crate::formats::table::text::{is_among, key};
use crate::model::{Fault, quoted};

pub struct Mapping {
    pub text: String,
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
    pub fn parse(text: &str, place: String, is_saved: bool) -> Result<Self, Fault> {
        let Some((header, target)) = text.rsplit_once('=') else {
            let message = format!("{} is not like \"Target qty=Quantity\"", quoted(text));
            return Err(Fault::new(place, message));
        };
        let scoped =
            header.split_once(':').and_then(|(kind, rest)| Some((Some(Kind::named(kind)?), rest)));
        let (table, header) =
            scoped.filter(|own| !own.1.trim().is_empty()).unwrap_or((None, header));
        let (header, target) = (header.trim().to_owned(), target.trim().to_owned());
        Ok(Self { text: text.to_owned(), table, header, target, place, is_saved })
    }

    /// A column goes by its header, with or without its brackets, or as `column C`.
    pub fn is_for(&self, cell: Cell, kind: Kind) -> bool {
        if self.table.is_some_and(|own| own != kind) || cell.text.len() > 300 {
            return false;
        }
        let (wanted, name) =
            (key(&self.header), cell.text.split(['(', '[']).next().unwrap_or_default());
        let is_letter = |letters: &str| letters.eq_ignore_ascii_case(&column_letters(cell.column));
        cell.text == self.header
            || !wanted.is_empty() && (wanted == key(cell.text) || wanted == key(name))
            || self.header.strip_prefix("column ").is_some_and(is_letter)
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
        if heading.note.is_empty() {
            heading.note = heading.field.note_in(cell.text);
        }
        Some(Target::Field(Heading { rank: 0, ..heading }))
    }

    /// A mapping that had no effect would pass for one that holds.
    pub fn check(&self, headers: &[(Cell, Kind)], machines: &[String], found: &mut Findings) {
        let columns: Vec<_> =
            headers.iter().copied().filter(|&(cell, kind)| self.is_for(cell, kind)).collect();
        let Some(&(_, kind)) = columns.first() else {
            let fault = Fault::new(
                &self.place,
                format!("no column has the header {}", quoted(&self.header)),
            );
            return if self.is_saved {
                found.warnings.push(fault)
            } else {
                found.faults.extend([fault])
            };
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
    }
}
