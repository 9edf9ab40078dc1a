//! Setups as a matrix, with a row for each family before and a column for each family after.

use super::{Column, Table};
use crate::formats::table::file::{Cell, Row, Sheet, TITLE_ROWS};
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Heading;
use crate::formats::table::text::key;

/// The first row that names a family which also heads a row below it.
pub fn header(sheet: &Sheet) -> Option<Row<'_>> {
    let rows = sheet.rows().take(TITLE_ROWS);
    let mut headers = rows.clone().enumerate().filter(|&(at, header)| {
        let mut names = rows.clone().skip(at + 1).filter_map(|row| row.cells().next());
        let heads =
            |name: Cell| header.cells().any(|c| c.column > name.column && c.text == name.text);
        let says_so = header.cells().next().is_some_and(|c| key(c.text).starts_with("fromto"));
        says_so && header.cells().count() > 1 || names.any(heads)
    });
    headers.next().map(|(_, row)| row)
}

impl Table<'_> {
    /// The columns get the field of the corner's side, and times keyed by the other family.
    pub(super) fn take_matrix(&mut self, found: &mut Findings) {
        let layout = self.kind.layout();
        let Some(first) =
            self.rows.iter().filter_map(|row| row.cells().next()).min_by_key(|c| c.column)
        else {
            return;
        };
        let corner = self.header.get(first.column).unwrap_or(Cell { text: "", ..first });
        let (name, note) = corner.text.split_once(['(', '[']).unwrap_or((corner.text, ""));
        let (name, note) = (key(name), note.trim_matches([')', ']']).to_lowercase());
        let side = if name.starts_with("to") || name.starts_with("nach") {
            "toFamily"
        } else {
            "fromFamily"
        };
        if side == "fromFamily" && !(name.starts_with("from") || name.starts_with("von")) {
            found.warn(
                self.site.cell(self.header.number(), None),
                "is read as a matrix, from each row's family to each column's; \
                 write \"From/To\" or \"To/From\" in its corner",
            );
        }
        let column = |cell: Cell, path, key: &str, note: &str| {
            let (key, note) = (key.to_owned(), note.to_owned());
            Some(Column::new(cell, Heading { field: layout.field(path)?, rank: 1, note, key }))
        };
        let values = if key(corner.text).contains("cost") { "cost" } else { "time" };
        let others = self.header.cells().filter(|cell| cell.column > corner.column);
        let others = others.map(|cell| column(cell, values, cell.text, &note));
        self.site.columns =
            [column(corner, side, "", "")].into_iter().chain(others).flatten().collect();
    }
}
