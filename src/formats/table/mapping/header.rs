//! Which row is a table's header, and what its cells name.

use super::{Heading, Kind};
use crate::formats::proto::pb;
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::{Cell, Row, Sheet, TITLE_ROWS};
use crate::formats::table::settings::{HEADER_ROW, Mapping, SettingValues, Settings, Target};
use crate::formats::table::text::is_among;

pub struct HeaderNames<'a> {
    pub settings: &'a Settings,
    pub stated: &'a SettingValues,
    /// The first that fits a column holds.
    pub mappings: Vec<Mapping>,
    /// The table that a setting with no table's name is for.
    pub main: Kind,
    /// A header may name a machine.
    pub machines: Vec<String>,
    /// A cell may also name a group of them.
    pub groups: Vec<String>,
    pub has_routings: bool,
    /// The jobs are a stored plant's orders, which may say what is done.
    pub takes_progress: bool,
    /// The columns of the orders that routings name.
    pub step_columns: Vec<pb::StepColumn>,
}

impl<'a> HeaderNames<'a> {
    pub fn new(
        settings: &'a Settings,
        stated: &'a SettingValues,
        mappings: Vec<Mapping>,
        main: Kind,
    ) -> Self {
        let (machines, groups, has_routings, takes_progress, step_columns) = Default::default();
        Self {
            settings,
            stated,
            mappings,
            main,
            machines,
            groups,
            has_routings,
            takes_progress,
            step_columns,
        }
    }

    /// What the user has said that a column is.
    pub fn target(&self, cell: Cell, kind: Kind) -> Option<Target> {
        let mut own = self.mappings.iter().filter(|mapping| mapping.is_for(cell, kind));
        own.find_map(|mapping| mapping.target(cell, kind, &self.machines))
    }

    pub fn headings(&self, cell: Cell, kind: Kind) -> Vec<Heading> {
        match self.target(cell, kind) {
            Some(Target::Field(heading)) => vec![heading],
            Some(_) => Vec::new(),
            None => kind.layout().headings(cell.text, &self.machines),
        }
    }

    pub fn chosen_header<'s>(
        &self,
        sheet: &'s Sheet,
        kind: Kind,
        place: &str,
        found: &mut Findings,
    ) -> Option<Row<'s>> {
        let mut rows = self.stated.header_rows.iter();
        let &(_, number) = rows.find(|own| own.0.unwrap_or(self.main) == kind)?;
        let row = sheet.rows().find(|row| row.number() == number);
        let is_stale =
            self.settings.is_saved(HEADER_ROW) && !row.is_some_and(|own| self.is_whole(own, kind));
        if is_stale && self.header(sheet, kind).is_some() {
            return None;
        } else if row.is_none() {
            found
                .faults
                .add(self.settings.place(HEADER_ROW), format!("row {number} of {place} is empty"));
        }
        row
    }

    /// Of the rows that name every required column, the one with the most headers that the user has
    /// mapped, or else the first.
    pub fn header<'s>(&self, sheet: &'s Sheet, kind: Kind) -> Option<Row<'s>> {
        let rows = sheet.rows().take(TITLE_ROWS).rev().filter(|&row| self.is_whole(row, kind));
        let first = rows.max_by_key(|&row| (self.mapped(row), !has_numbers(row)))?;
        // A row of group names may stand right above the real header.
        let is_better = |&next: &Row| {
            self.is_whole(next, kind)
                && !has_numbers(next)
                && next.cells().count() > first.cells().count()
                && self.known(next, kind) > self.known(first, kind)
        };
        let next = sheet.rows().find(|row| row.number() > first.number());
        Some(next.filter(is_better).unwrap_or(first))
    }

    /// The row that is most like a header, in a sheet where none has the required columns.
    pub fn likeliest_header<'s>(&self, sheet: &'s Sheet, kind: Kind) -> Row<'s> {
        let rows = sheet.rows().take(TITLE_ROWS).rev();
        let widest = rows.clone().map(|row| row.cells().count()).max().unwrap_or(0);
        let best = rows.max_by_key(|&row| {
            let is_wide = 2 * row.cells().count() > widest;
            (
                self.mapped(row),
                is_wide,
                !has_numbers(row),
                self.known(row, kind),
                row.cells().count(),
            )
        });
        best.expect("a book has no empty sheet")
    }

    fn mapped(&self, row: Row) -> usize {
        row.cells().filter(|&cell| self.mappings.iter().any(|own| own.names(cell))).count()
    }

    pub fn known(&self, row: Row, kind: Kind) -> usize {
        row.cells().filter(|&cell| !self.headings(cell, kind).is_empty()).count()
    }

    fn is_whole(&self, row: Row, kind: Kind) -> bool {
        let mut named: Vec<_> = row.cells().flat_map(|cell| self.headings(cell, kind)).collect();
        // One day of the week is what a row of shifts holds.
        if named.iter().filter(|own| own.field.path == "weekday").count() == 1 {
            named.retain(|own| own.field.path != "weekday");
        }
        let has = |paths: &&str| named.iter().any(|heading| is_among(heading.field.path, paths));
        kind.layout().required.iter().all(has)
    }
}

fn has_numbers(row: Row) -> bool {
    row.cells().any(|cell| {
        cell.text.contains(char::is_numeric) && !cell.text.contains(char::is_alphabetic)
    })
}
