//! What a table's columns cannot say, and the answers to its questions. They come from a request, a
//! file of settings, a Settings sheet, or an earlier plan.

mod columns;
mod lists;
mod stated;

pub use columns::{Mapping, Target};
pub use lists::objective_text;
pub use stated::{Quantities, SettingValues, seconds_in, time_unit, zone_question};

use super::grid::{Row, Sheet, Stored};
use super::text::{gist, key};
use super::{Findings, Origin};
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, limits, quoted};

pub const NAME: &str = "Name";
pub const OBJECTIVE: &str = "Objective";
pub const TIME_UNIT: &str = "Time unit";
pub const START_TIME: &str = "Start time";
pub const TIME_ZONE: &str = "Time zone";
pub const DUE_TIME: &str = "Due time";
pub const DECIMAL_MARK: &str = "Decimal mark";
pub const DATE_ORDER: &str = "Date order";
pub const SPEEDS: &str = "Speeds";
pub const QUANTITIES: &str = "Quantities";
pub const SPLIT_STEP: &str = "Split step";
pub const HIDDEN_ROWS: &str = "Hidden rows";
pub const WHOLE_SIZES: &str = "Whole sizes";
pub const TEMPERATURE_SCALE: &str = "Temperature scale";
pub const KEEP_APART: &str = "Keep apart";
pub const HEADER_ROW: &str = "Header row";
pub const COLUMN: &str = "Column";
pub const ANSWER: &str = "Answer";
#[rustfmt::skip]
const SINGLE: [&str; 14] = [
    NAME, OBJECTIVE, TIME_UNIT, START_TIME, TIME_ZONE, DUE_TIME, DECIMAL_MARK, DATE_ORDER, SPEEDS,
    QUANTITIES, SPLIT_STEP, HIDDEN_ROWS, WHOLE_SIZES, TEMPERATURE_SCALE,
];
/// These may be given once for each label, table, column or topic.
const REPEATED: [&str; 4] = [KEEP_APART, HEADER_ROW, COLUMN, ANSWER];
/// An instance or a definition holds what these say in fields of its own.
const IN_FIELDS: [&str; 6] = [NAME, OBJECTIVE, TIME_ZONE, SPEEDS, WHOLE_SIZES, KEEP_APART];
const MOST_VALUE_BYTES: usize = 64 << 10;
/// What a spreadsheet would take for the start of a formula, and the sign that stops it.
const FORMULA_SIGNS: [char; 5] = ['=', '+', '-', '@', '\''];

/// Settings as they were typed. Of two for one thing, the one that was added first holds.
pub struct Settings {
    origin: Origin,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Source {
    Request,
    File,
    /// Kept with an earlier plan or a stored plant.
    Earlier,
    /// A stored plant's own, while its orders are read.
    Plant,
}

struct Entry {
    name: &'static str,
    value: String,
    /// What a repeated setting is about.
    subject: String,
    place: String,
    source: Source,
}

pub fn setting(name: &str, value: impl Into<String>) -> pb::Setting {
    pb::Setting { name: name.to_owned(), value: value.into() }
}

impl Settings {
    pub fn new(origin: Origin) -> Self {
        Self { origin, entries: Vec::new() }
    }

    /// Takes settings by any spelling of their names, such as `time-zone`. Among them the last holds.
    pub fn add_list(&mut self, list: &[pb::Setting], source: Source, faults: &mut Faults) {
        for pb::Setting { name, value } in list.iter().rev() {
            let added = known(name).map_err(|message| Fault::new("", message)).and_then(|name| {
                let kept = if source == Source::Request { "" } else { ", as it was kept" };
                self.add(name, value, self.label(name) + kept, source)
            });
            faults.extend(added.err());
        }
    }

    pub fn add_sheet(&mut self, sheet: &Sheet, place: &str, faults: &mut Faults) {
        let column =
            |row: Row, name| row.cells().find(|cell| key(cell.text) == name).map(|c| c.column);
        let header = sheet.rows().enumerate().find_map(|(at, row)| {
            let names = column(row, "setting")?;
            Some((at, names, column(row, "value").unwrap_or(names + 1)))
        });
        let mut seen = Vec::new();
        for row in sheet.rows().skip(header.map_or(0, |header| header.0 + 1)) {
            let place = format!("{place}, row {}", row.number());
            let first = row.cells().next().map_or(0, |cell| cell.column);
            let (_, names, values) = header.unwrap_or((0, first, first + 1));
            let Some((name, value)) = row.get(names).zip(row.get(values)) else { continue };
            match known(name.text) {
                _ if faults.is_full() => break,
                _ if value.stored == Stored::Broken => {
                    faults.add(place, format!("holds {}", value.text));
                }
                Ok(name) if seen.contains(&name) => faults.add(place, format!("repeats {name:?}")),
                Ok(name) => {
                    seen.extend(SINGLE.contains(&name).then_some(name));
                    let bare = value.text.strip_prefix('\'');
                    let text =
                        bare.filter(|own| own.starts_with(FORMULA_SIGNS)).unwrap_or(value.text);
                    faults.extend(self.add(name, text, place, Source::File).err());
                }
                Err(message) => faults.add(place, message),
            }
        }
    }

    /// An empty value sets nothing.
    pub fn add(
        &mut self,
        name: &'static str,
        value: &str,
        place: String,
        source: Source,
    ) -> Result<(), Fault> {
        let value = value.trim();
        if let Some(message) = limits::text_fault(value, MOST_VALUE_BYTES) {
            return Err(Fault::new(place, message));
        }
        let subject = gist(match name {
            COLUMN | ANSWER => value.rsplit_once('=').map_or(value, |own| own.0),
            KEEP_APART => value.split_once(':').map_or(value, |own| own.0),
            HEADER_ROW => value.split_once(':').map_or("", |own| own.0),
            _ => "",
        });
        if value.is_empty() || self.all(name).any(|entry| entry.subject == subject) {
            return Ok(());
        } else if self.entries.len() >= limits::SETTINGS {
            let message = format!("exceeds the limit of {} settings", limits::SETTINGS);
            return Err(Fault::new(place, message));
        }
        self.entries.push(Entry { name, value: value.to_owned(), subject, place, source });
        Ok(())
    }

    fn all<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Entry> {
        self.entries.iter().filter(move |entry| entry.name == name)
    }

    /// Gives the answers to `found`, and the columns in the order in which they hold.
    pub fn answers_and_columns(&self, found: &mut Findings) -> Vec<Mapping> {
        for Entry { value, subject, place, .. } in self.all(ANSWER) {
            match value.rsplit_once('=') {
                Some((_, choice)) => drop(found.answers.insert(subject.clone(), gist(choice))),
                None => {
                    found.faults.add(place, format!("{} is not like TOPIC=CHOICE", quoted(value)))
                }
            }
        }
        let parse =
            |own: &Entry| Mapping::parse(&own.value, &own.place, own.source > Source::Request);
        let each = self.all(COLUMN).map(parse);
        each.filter_map(|own| own.map_err(|fault| found.faults.extend([fault])).ok()).collect()
    }

    /// Each change is a mapping's old text and its new one.
    pub fn rewrite_columns(&mut self, changes: Vec<[String; 2]>) {
        for [old, new] in changes {
            let own =
                self.entries.iter_mut().find(|entry| entry.name == COLUMN && entry.value == old);
            own.into_iter().for_each(|entry| entry.value.clone_from(&new));
        }
    }

    /// What reads tomorrow's files in the same way, as a request would give it.
    pub fn saved(&self) -> Vec<pb::Setting> {
        self.list(|entry| entry.name != START_TIME)
    }

    /// What an instance or a stored plant keeps beside its own fields.
    pub fn kept(&self, for_orders: bool) -> Vec<pb::Setting> {
        self.list(|entry| {
            let is_in_field =
                IN_FIELDS.contains(&entry.name) && !(for_orders && entry.name == TIME_ZONE);
            entry.name != START_TIME && entry.source < Source::Plant && !is_in_field
        })
    }

    fn list(&self, keeps: impl Fn(&Entry) -> bool) -> Vec<pb::Setting> {
        let kept = self.entries.iter().rev().filter(|entry| keeps(entry));
        kept.map(|entry| setting(entry.name, &entry.value)).collect()
    }

    /// The saved settings as a CSV file, whose rows may be pasted into a Settings sheet.
    pub fn to_file(&self) -> String {
        let line = |pb::Setting { name, value }: pb::Setting| {
            let guard = if value.starts_with(FORMULA_SIGNS) { "'" } else { "" };
            format!("{name},\"{guard}{}\"\n", value.replace('"', "\"\""))
        };
        "Setting,Value\n".to_owned() + &self.saved().into_iter().rev().map(line).collect::<String>()
    }

    pub fn has(&self, name: &str) -> bool {
        self.all(name).next().is_some()
    }

    /// Whether a setting may have been made for another day's file.
    pub fn is_saved(&self, name: &str) -> bool {
        self.all(name).all(|entry| entry.source > Source::Request)
    }

    fn label(&self, name: &str) -> String {
        match self.origin {
            Origin::CommandLine => flag(name),
            Origin::Server => name.to_owned(),
        }
    }

    /// Where a setting was given, or else where it can be.
    pub fn place(&self, name: &str) -> String {
        self.all(name).next().map_or_else(|| self.label(name), |entry| entry.place.clone())
    }

    /// An objective's term, as the user would type it.
    pub fn term(&self, name: &str) -> String {
        match self.origin {
            Origin::CommandLine => name.to_owned(),
            Origin::Server => super::text::spaced(name),
        }
    }
}

/// `--time-zone` for `Time zone`.
pub fn flag(name: &str) -> String {
    format!("--{}", name.to_lowercase().replace(' ', "-"))
}

fn known(name: &str) -> Result<&'static str, String> {
    let (wanted, all) = (key(name), [&SINGLE[..], &REPEATED].concat());
    let found = all.iter().copied().find(|known| key(known) == wanted);
    found.ok_or_else(|| format!("{} is not one of the settings: {}", quoted(name), all.join(", ")))
}
