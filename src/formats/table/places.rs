//! Turns a path in the instance, such as `jobs[17].weight`, into the cell that it came from.

use super::header::{Site, Table};
use super::settings::{self, Settings};
use crate::model::{Fault, Faults};

#[derive(Default)]
pub struct Places {
    lists: Vec<List>,
    /// The start of a path, and the place of the setting that it comes from.
    settings: Vec<(&'static str, String)>,
}

struct List {
    name: &'static str,
    site: Site,
    rows: Vec<u32>,
}

impl Places {
    pub(super) fn new(settings: &Settings, tables: [(&'static str, Option<&Table>); 3]) -> Self {
        let lists = tables.into_iter().filter_map(|(name, table)| {
            let rows = table?.rows.iter().map(|row| row.number()).collect();
            Some(List { name, site: table?.site.clone(), rows })
        });
        let paths = [
            ("name", settings::NAME),
            ("objective", settings::OBJECTIVE),
            ("timeUnit", settings::TIME_UNIT),
            ("startTime", settings::START_TIME),
            ("machines", settings::SPEEDS),
        ];
        let settings = paths.map(|(path, name)| (path, settings.place(name))).into();
        Self { lists: lists.collect(), settings }
    }

    /// Whether the instance came from no table at all.
    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    /// The fault at its cell or setting. One that has neither stays as it is.
    pub fn locate(&self, fault: Fault) -> Fault {
        let path = fault.field.strip_prefix("instance.").unwrap_or(&fault.field);
        if let Some(list) = self.lists.iter().find(|list| path.starts_with(list.name)) {
            return list.locate(path, &fault.message);
        }
        match self.settings.iter().find(|(start, _)| path.starts_with(start)) {
            Some((_, place)) => match path.split_once('.') {
                Some((_, part)) => Fault::new(place, format!("{part} {}", fault.message)),
                None => Fault::new(place, fault.message),
            },
            None => fault,
        }
    }

    pub fn locate_all(&self, faults: Faults) -> Faults {
        let mut located = Faults::default();
        located.extend(faults.into_iter().map(|fault| self.locate(fault)));
        located
    }
}

impl List {
    /// The row of `jobs[17].weight`, and what follows it.
    fn row<'a>(&self, path: &'a str) -> Option<(u32, &'a str)> {
        let (position, rest) = path.strip_prefix(self.name)?.strip_prefix('[')?.split_once(']')?;
        Some((*self.rows.get(position.parse::<usize>().ok()?)?, rest))
    }

    fn locate(&self, path: &str, message: &str) -> Fault {
        let place = self.row(path).map(|(row, rest)| {
            let field = rest.split(['.', '[']).nth(1).unwrap_or_default();
            self.site.cell(row, self.site.column(field))
        });
        // A message may end with the path of another item.
        let other = message.rsplit_once(' ').and_then(|(text, last)| Some((text, self.row(last)?)));
        let message = match other {
            Some((text, (row, ""))) => format!("{text} row {row}"),
            _ => message.to_owned(),
        };
        Fault::new(place.unwrap_or_else(|| self.site.place.clone()), message)
    }
}
