//! Turns a path in the instance, such as `jobs[17].weight`, into the cell that it came from.

use super::Origin;
use super::mapping::{Column, Site, Table};
use super::settings::{self, Settings};
use super::text::spaced;
use crate::model::{Fault, Faults, quoted};

pub struct Places {
    lists: Vec<List>,
    /// The start of a path, and the place of the setting that it comes from.
    settings: Vec<(&'static str, String)>,
    /// Messages are for the page, where no one has seen a field's name in JSON.
    in_plain_words: bool,
}

struct List {
    name: &'static str,
    site: Site,
    /// Of each item. Empty where an item has no one row.
    rows: Vec<u32>,
    /// The table of routings, and each job's row in it.
    routings: Option<(Site, Vec<Option<u32>>)>,
}

impl Places {
    pub fn new(settings: &Settings, origin: Origin) -> Self {
        let paths = [
            ("name", settings::NAME),
            ("objective", settings::OBJECTIVE),
            ("timeUnit", settings::TIME_UNIT),
            ("startTime", settings::START_TIME),
            ("separations", settings::KEEP_APART),
            ("wholeSizes", settings::WHOLE_SIZES),
            ("machines", settings::SPEEDS),
        ];
        let paths =
            paths.into_iter().filter(|own| own.1 != settings::SPEEDS || settings.has(own.1));
        Self {
            lists: Vec::new(),
            settings: paths.map(|(path, name)| (path, settings.place(name))).collect(),
            in_plain_words: origin == Origin::Server,
        }
    }

    pub fn add(&mut self, name: &'static str, table: &Table, rows: Vec<u32>) {
        self.lists.push(List { name, site: table.site.clone(), rows, routings: None });
    }

    /// A list with an item for each of the table's rows.
    pub fn add_table(&mut self, name: &'static str, table: &Table) {
        self.add(name, table, table.rows.iter().map(|row| row.number()).collect());
    }

    /// The jobs are steps, each from a row of orders and maybe one of routings.
    pub fn add_jobs(
        &mut self,
        jobs: &Table,
        routings: Option<&Table>,
        rows: &[(u32, Option<u32>)],
    ) {
        let (rows, steps) = rows.iter().copied().unzip();
        let routings = routings.map(|own| (own.site.clone(), steps));
        self.lists.push(List { name: "jobs", site: jobs.site.clone(), rows, routings });
    }

    /// Whether a path leads into a list that a table gave.
    pub fn has(&self, path: &str) -> bool {
        self.lists.iter().any(|list| path.split('[').next() == Some(list.name))
    }

    /// The fault at its cell or setting. One that has neither stays as it is.
    pub fn locate(&self, fault: Fault) -> Fault {
        let path = &*fault.field;
        let (first, _) = path.split_once(['[', '.']).unwrap_or((path, ""));
        // A file may be named `jobs.csv`, and no list has a dot right after its name.
        let is_list = !path[first.len()..].starts_with('.');
        let list = self.lists.iter().find(|list| list.name == first && is_list);
        let setting =
            self.settings.iter().find(|own| own.0 == first && (is_list || first == "objective"));
        let mut located = match (list, setting) {
            (Some(list), _) => list.locate(path, &fault.message),
            (None, Some((_, place))) => match path.split_once('.') {
                Some((_, part)) => Fault::new(place, format!("{part} {}", fault.message)),
                None => Fault::new(place, fault.message),
            },
            (None, None) => return fault,
        };
        if self.in_plain_words {
            located.message = plain_words(&located.message);
        }
        located
    }

    /// Each once, though the steps of many orders may share a row of routings.
    pub fn locate_all(&self, faults: Faults) -> Faults {
        let mut located = Faults::default();
        for fault in faults.into_iter().map(|fault| self.locate(fault)) {
            if !located.as_slice().contains(&fault) {
                located.extend([fault]);
            }
        }
        located
    }
}

impl List {
    /// The position in `jobs[17].weight`, and what follows it.
    fn item<'a>(&self, path: &'a str) -> Option<(usize, &'a str)> {
        let (position, rest) = path.strip_prefix(self.name)?.strip_prefix('[')?.split_once(']')?;
        Some((position.parse().ok().filter(|&at: &usize| at < self.rows.len())?, rest))
    }

    fn locate(&self, path: &str, message: &str) -> Fault {
        // A message may end with the path of another item.
        let other =
            message.rsplit_once(' ').and_then(|(text, last)| Some((text, self.item(last)?)));
        let message = match other {
            Some((text, (at, ""))) => format!("{text} row {}", self.rows[at]),
            _ => message.to_owned(),
        };
        let Some((at, rest)) = self.item(path) else {
            return Fault::new(&self.site.place, message);
        };
        if let Some((site, rows)) = &self.routings
            && let (Some(row), Some(column)) = (rows[at], column(site, rest))
        {
            return Fault::new(site.cell(row, Some(column)), message);
        }
        match (column(&self.site, rest), rest.split(['.', '[']).nth(1)) {
            (None, Some(field)) => Fault::new(
                self.site.cell(self.rows[at], None),
                format!("{} {message}", spaced(field)),
            ),
            (column, _) => Fault::new(self.site.cell(self.rows[at], column), message),
        }
    }
}

/// The column of `.weight`, `.sizes["baskets"]` or `.after[0].maxLag`.
fn column<'s>(site: &'s Site, path: &str) -> Option<&'s Column> {
    let (names, key) = path.split_at(path.find("[\"").unwrap_or(path.len()));
    names.rsplit(['.', '[']).find_map(|name| {
        let name = match name {
            "sizes" => "size",
            "capacities" => "capacity",
            "min" => "minTemperature",
            "max" => "maxTemperature",
            name => name,
        };
        let is_own =
            |column: &&Column| column.field.path == name && key.contains(&quoted(&column.key));
        let first = || site.columns.iter().find(|column| column.field.path == name);
        site.columns.iter().find(is_own).or_else(|| site.column(name)).or_else(first)
    })
}

/// With names such as `weightedTardiness` spelled out, except in the user's own quoted text.
fn plain_words(message: &str) -> String {
    let word = |word: &str| {
        let is_name = word.starts_with(|c: char| c.is_ascii_lowercase()) && !word.starts_with("kW");
        if is_name { spaced(word) } else { word.to_owned() }
    };
    let part = |(at, part): (usize, &str)| match at % 2 {
        0 => part.split(' ').map(word).collect::<Vec<_>>().join(" "),
        _ => part.to_owned(),
    };
    message.split('"').enumerate().map(part).collect::<Vec<_>>().join("\"")
}
