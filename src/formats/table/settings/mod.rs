//! What a table's columns cannot say. It comes from flags, the page's form, a file of settings or a
//! Settings sheet.

mod lists;
mod mapping;
mod stated;

use std::collections::BTreeMap;

pub use mapping::{Mapping, Target};
pub use stated::{Quantities, SettingValues, seconds_in, time_unit};

use super::Origin;
use super::file::{Row, Sheet, Stored};
use super::text::key;
use crate::model::{Fault, Faults, quoted};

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
/// The only one that may be given more than once.
pub const COLUMN: &str = "Column";
const ALL: [&str; 13] = [
    NAME,
    OBJECTIVE,
    TIME_UNIT,
    START_TIME,
    TIME_ZONE,
    DUE_TIME,
    DECIMAL_MARK,
    DATE_ORDER,
    SPEEDS,
    QUANTITIES,
    SPLIT_STEP,
    HIDDEN_ROWS,
    COLUMN,
];
const MOST_MAPPINGS: usize = 500;
/// What a spreadsheet would take for the start of a formula, and the sign that stops it.
const FORMULA_SIGNS: [char; 5] = ['=', '+', '-', '@', '\''];

/// Settings as they were typed, each with its place.
pub struct Settings {
    pub(super) origin: Origin,
    entries: BTreeMap<&'static str, Entry>,
    /// The first that fits a column holds.
    pub(super) columns: Vec<Mapping>,
    /// What `now` means, in Unix seconds.
    pub now: i64,
}

struct Entry {
    value: String,
    place: String,
}

impl Settings {
    pub fn new(origin: Origin) -> Self {
        let now = jiff::Timestamp::now().as_second();
        Self { origin, entries: BTreeMap::new(), columns: Vec::new(), now }
    }

    /// Takes a setting by any spelling of its name, such as `time-zone`. An empty one is not set.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Fault> {
        let name = known(name).map_err(|message| Fault::new("", message))?;
        self.add(name, value, self.label(name), false)
    }

    /// Adds the rows of a Settings sheet. What is already set stands.
    pub(super) fn add_sheet(&mut self, sheet: &Sheet, place: &str, faults: &mut Faults) {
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
                _ if value.stored == Stored::Broken => {
                    faults.add(place, format!("holds {}", value.text));
                }
                Ok(name) if seen.contains(&name) => faults.add(place, format!("repeats {name:?}")),
                Ok(name) => {
                    seen.extend((name != COLUMN).then_some(name));
                    let bare = value
                        .text
                        .strip_prefix('\'')
                        .filter(|rest| rest.starts_with(FORMULA_SIGNS));
                    faults.extend(self.add(name, bare.unwrap_or(value.text), place, true).err());
                }
                Err(message) => faults.add(place, message),
            }
        }
    }

    fn add(
        &mut self,
        name: &'static str,
        value: &str,
        place: String,
        is_saved: bool,
    ) -> Result<(), Fault> {
        let value = value.trim();
        if value.is_empty() {
            return Ok(());
        } else if name != COLUMN {
            self.entries.entry(name).or_insert(Entry { value: value.to_owned(), place });
        } else if self.columns.len() < MOST_MAPPINGS {
            self.columns.push(Mapping::parse(value, place, is_saved)?);
        } else {
            return Err(Fault::new(place, format!("exceeds the limit of {MOST_MAPPINGS} columns")));
        }
        Ok(())
    }

    /// A CSV file that gives the same settings again, and that may be pasted into a Settings sheet.
    pub(super) fn to_file(&self) -> String {
        let single = self.entries.iter().map(|(name, entry)| (*name, &entry.value));
        let rows = single.chain(self.columns.iter().map(|mapping| (COLUMN, &mapping.text)));
        let line = |(name, value): (&str, &String)| {
            let guard = if value.starts_with(FORMULA_SIGNS) { "'" } else { "" };
            format!("{name},\"{guard}{}\"\n", value.replace('"', "\"\""))
        };
        "Setting,Value\n".to_owned() + &rows.map(line).collect::<String>()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.entries.contains_key(name)
    }

    fn label(&self, name: &str) -> String {
        match self.origin {
            Origin::CommandLine => format!("--{}", name.to_lowercase().replace(' ', "-")),
            Origin::Page => name.to_owned(),
        }
    }

    /// Where a setting was given, or else where it can be.
    pub(super) fn place(&self, name: &str) -> String {
        self.entries.get(name).map_or_else(|| self.label(name), |entry| entry.place.clone())
    }

    /// Tells the user how to give a setting.
    pub(super) fn advice(&self, name: &str, example: &str) -> String {
        match self.origin {
            Origin::CommandLine => format!("give {} {example}", self.label(name)),
            Origin::Page => format!("set {name:?} to {example}"),
        }
    }

    pub(super) fn zone_advice(&self) -> String {
        self.advice(TIME_ZONE, "Europe/Berlin, or your own zone")
    }

    /// Tells the user how to say what a column is.
    pub(super) fn column_advice(&self, header: &str, target: &str) -> String {
        match self.origin {
            Origin::CommandLine => {
                self.advice(COLUMN, &format!("{:?}", format!("{header}={target}")))
            }
            Origin::Page if target == "FIELD" => "choose it in the column's menu".to_owned(),
            Origin::Page => format!("choose {target:?} in the column's menu"),
        }
    }

    /// An objective's term, as the user would type it.
    pub(super) fn term(&self, name: &str) -> String {
        match self.origin {
            Origin::CommandLine => name.to_owned(),
            Origin::Page => super::text::spaced(name),
        }
    }
}

fn known(name: &str) -> Result<&'static str, String> {
    let wanted = key(name);
    let found = ALL.into_iter().find(|known| key(known) == wanted);
    found.ok_or_else(|| format!("{} is not one of the settings: {}", quoted(name), ALL.join(", ")))
}
