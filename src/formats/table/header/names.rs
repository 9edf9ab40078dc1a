//! What a header cell names, by the known names and the user's own choices.

use super::Table;
use crate::formats::table::file::{Cell, Row, Sheet, TITLE_ROWS};
use crate::formats::table::layout::{Field, Heading, Kind};
use crate::formats::table::settings::{SettingValues, Settings, Target};
use crate::formats::table::text::is_among;
use crate::model::{Fault, quoted};

pub const LISTED_COLUMNS: usize = 20;

pub struct HeaderNames<'a> {
    pub settings: &'a Settings,
    pub stated: &'a SettingValues,
    /// A header may name a machine.
    pub machines: Vec<String>,
}

impl HeaderNames<'_> {
    /// What the user has said that a column is.
    pub fn target(&self, cell: Cell, kind: Kind) -> Option<Target> {
        let mut own = self.settings.columns.iter().filter(|mapping| mapping.is_for(cell, kind));
        own.find_map(|mapping| mapping.target(cell, kind, &self.machines))
    }

    pub fn headings(&self, cell: Cell, kind: Kind) -> Vec<Heading> {
        match self.target(cell, kind) {
            Some(Target::Field(heading)) => vec![heading],
            Some(_) => Vec::new(),
            None => kind.layout().headings(cell.text, &self.machines),
        }
    }

    /// The first row that names every required column.
    pub fn header<'s>(&self, sheet: &'s Sheet, kind: Kind) -> Option<Row<'s>> {
        let mut rows = sheet.rows().take(TITLE_ROWS);
        let first = rows.find(|&row| self.missing(row, kind).is_none())?;
        // A row of group names may stand right above the real header.
        let is_better = |&next: &Row| {
            self.missing(next, kind).is_none() && self.known(next, kind) > self.known(first, kind)
        };
        Some(rows.next().filter(is_better).unwrap_or(first))
    }

    /// The row that is most like a header, in a sheet where none has the required columns.
    pub fn likeliest_header<'s>(&self, sheet: &'s Sheet, kind: Kind) -> Row<'s> {
        let rows = sheet.rows().take(TITLE_ROWS).rev();
        let words = |row: Row| row.cells().filter(|c| c.text.contains(char::is_alphabetic)).count();
        let best =
            rows.max_by_key(|&row| (self.known(row, kind) + words(row), row.cells().count()));
        best.expect("a book has no empty sheet")
    }

    fn known(&self, row: Row, kind: Kind) -> usize {
        row.cells().filter(|&cell| !self.headings(cell, kind).is_empty()).count()
    }

    fn missing(&self, row: Row, kind: Kind) -> Option<&'static Field> {
        let named: Vec<_> = row.cells().flat_map(|cell| self.headings(cell, kind)).collect();
        let has = |paths: &str| named.iter().any(|heading| is_among(heading.field.path, paths));
        let paths = kind.layout().required.iter().find(|paths| !has(paths))?;
        kind.layout().field(paths.split(' ').next()?)
    }

    pub fn lacking_column(&self, table: &Table) -> Fault {
        let cells = table.header.cells().take(LISTED_COLUMNS);
        let cells: Vec<_> = cells.map(|cell| quoted(cell.text)).collect();
        let title = self.missing(table.header, table.kind).map_or("", |field| field.title);
        let need = if table.kind == Kind::Equipment { "needs" } else { "need" };
        let message = format!(
            "the {} {need} a column {title:?}, but the headers are {}; rename one, or {}",
            table.kind.title().to_lowercase(),
            cells.join(", "),
            self.settings.column_advice("HEADER", title)
        );
        Fault::new(table.site.cell(table.header.number(), None), message)
    }
}
