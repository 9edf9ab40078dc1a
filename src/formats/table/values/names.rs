//! Cells that name something: a job, a family, or a list of machines.

use foldhash::HashMap;

use super::{At, Cells};
use crate::formats::table::grid::{Row, Stored};
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{gist, key};
use crate::model::{limits, quoted};

/// Names the empty family, which an empty cell cannot.
pub const NO_FAMILY: &str = "(none)";
const DITTO: [&str; 8] = ["\"", "''", "〃", "-\"-", "ditto", "Ditto", "dto.", "same"];

/// Each machine's position, by its id.
pub type MachineIds = HashMap<String, usize>;

impl<'a> Cells<'a, '_> {
    pub fn text(&mut self, row: Row<'a>, path: &str) -> Option<&'a str> {
        self.text_at(self.at(row, path)?)
    }

    pub fn text_at(&mut self, at: At<'a>) -> Option<&'a str> {
        // A dash may be all that names a job or a step.
        let cell = at
            .row
            .get(at.column.position)
            .filter(|cell| !cell.is_blank() || ["id", "step"].contains(&at.column.field.path))?;
        let is_rounded = match cell.stored {
            Stored::Number => cell.text.len() > 15 && cell.text.ends_with('0'),
            _ => cell.text.contains("E+") && Readings::of(cell.text).proof().is_some(),
        };
        if cell.stored == Stored::Broken {
            self.found.faults.add(self.place(at), format!("holds {}", cell.text));
        } else if cell.stored == Stored::Time {
            let advice = "format the column as text and type it again";
            self.found.faults.add(
                self.place(at),
                format!("was turned into the date or time {}; {advice}", cell.text),
            );
        } else if is_rounded {
            let text =
                "may have lost digits in a spreadsheet, unless the column is formatted as text";
            self.confirm(at, "digits", text, "Use such names as they are");
        } else if DITTO.contains(&cell.text) {
            self.confirm(
                at,
                "ditto",
                "may stand for the cell above it, and is not read so",
                "It is a name of its own",
            );
        }
        Some(cell.name())
    }

    /// A family that a cell names, as the plan spells it.
    pub fn family(&mut self, at: At, name: &str) -> String {
        if name == NO_FAMILY {
            return String::new();
        } else if let Some(known) = self.found.families.0.get(name) {
            return known.clone();
        }
        let first =
            self.found.families.1.entry(gist(name)).or_insert_with(|| name.to_owned()).clone();
        let mut spelled = name.to_owned();
        if first != name {
            let text =
                format!("{} and {} differ only in their spelling", quoted(name), quoted(&first));
            let choices =
                [("same", "Such names are one family"), ("different", "They are two families")];
            if self.found.choose("families alike", &self.place(at), &text, &choices) == "same" {
                spelled = first;
            }
        }
        self.found.families.0.insert(name.to_owned(), spelled.clone());
        spelled
    }

    pub fn family_at(&mut self, at: At<'a>) -> Option<String> {
        self.text_at(at).map(|name| self.family(at, name))
    }

    /// The positions of the machines that a cell must name.
    pub fn machine_positions(&mut self, row: Row<'a>, path: &str, ids: &MachineIds) -> Vec<usize> {
        let Some(list) = self.text(row, path) else {
            self.fault(row, path, "is empty; name a machine, or write * for all");
            return Vec::new();
        };
        let Some(named) = machine_list(list, ids) else {
            return ids.values().copied().collect();
        };
        if let Some(unknown) = named.iter().find(|id| !ids.is_empty() && !ids.contains_key(*id)) {
            self.fault(row, path, format!("no machine has the id {}", quoted(unknown)));
        }
        named.iter().filter_map(|id| ids.get(id).copied()).collect()
    }
}

/// The names in a list. With a semicolon in it, a comma is part of a name.
pub fn list_items(list: &str) -> impl Iterator<Item = &str> {
    let separators: &[char] = if list.contains(';') { &[';', '\n'] } else { &[',', '|', '\n'] };
    list.split(separators)
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .take(limits::JOB_ENTRIES + 1)
}

/// The ids in a list, or `None` for all machines. An id may itself hold a separator.
pub fn machine_list(list: &str, ids: &MachineIds) -> Option<Vec<String>> {
    if ids.contains_key(list) {
        return Some(vec![list.to_owned()]);
    }
    if list == "*" || list.len() == 3 && ["any", "all"].contains(&key(list).as_str()) {
        return None;
    }
    let split = |separators: &[char]| -> Vec<String> {
        let names = list.split(separators).map(str::trim).filter(|id| !id.is_empty());
        names.take(limits::MACHINES + 1).map(str::to_owned).collect()
    };
    let usual = [',', ';', '|', '\n'];
    let ways: [&[char]; 3] = [&usual, &[';', '\n'], &[',', ';', '/', ' ']];
    let mut splits = ways.into_iter().map(split);
    let known = splits.find(|names| names.iter().all(|id| ids.contains_key(id)));
    Some(known.unwrap_or_else(|| split(&usual)))
}
