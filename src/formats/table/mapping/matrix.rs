//! Setups as a matrix, with a row for each family before and a column for each family after.

use foldhash::{HashMap, HashSet};

use super::{Column, Heading, Table};
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::{Cell, Row, Sheet, TITLE_ROWS};
use crate::formats::table::text::{gist, key};

/// The first row that names a family which also heads a row below it.
pub fn header(sheet: &Sheet) -> Option<Row<'_>> {
    let rows = sheet.rows().take(TITLE_ROWS);
    let mut headers = rows.clone().enumerate().filter(|&(at, header)| {
        let mut names = rows.clone().skip(at + 1).filter_map(|row| row.cells().next());
        let heads =
            |name: Cell| header.cells().any(|c| c.column > name.column && c.text == name.text);
        let says_so = header.cells().any(is_corner);
        says_so && header.cells().count() > 1 || names.any(heads)
    });
    headers.next().map(|(_, row)| row)
}

fn is_corner(cell: Cell) -> bool {
    ["fromto", "tofrom"].iter().any(|words| key(cell.text).starts_with(words))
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
        let corner = self.header.cells().find(|&cell| is_corner(cell));
        let corner = corner.or(self.header.get(first.column)).unwrap_or(Cell { text: "", ..first });
        let (name, note) = corner.text.split_once(['(', '[']).unwrap_or((corner.text, ""));
        let (name, note) = (key(name), note.trim_matches([')', ']']).to_lowercase());
        let starts = |words: [&str; 2]| words.iter().any(|word| name.starts_with(word));
        let rows = match (starts(["from", "von"]), starts(["to", "nach"])) {
            (true, _) => "from",
            (_, true) => "to",
            _ => {
                let text = "is a matrix, and its corner says neither \"From/To\" nor \"To/From\"";
                let choices = [
                    ("from", "A setup is from the row's family to the column's"),
                    ("to", "A setup is from the column's family to the row's"),
                ];
                found.choose("Setups:rows", &self.header_place(None), text, &choices)
            }
        };
        let side = if rows == "to" { "toFamily" } else { "fromFamily" };
        let column = |cell: Cell, path, key: &str, note: &str| {
            Some(Column::new(cell, Heading::new(layout.field(path)?, 1, note, key)))
        };
        let values = if key(corner.text).contains("cost") { "cost" } else { "time" };
        // As in any header, letter case does not matter, so a family is spelled as in its row.
        let families = self.cells(corner.column).map(|cell| cell.name());
        let families: HashSet<&str> = families.collect();
        let by_gist: HashMap<String, &str> =
            families.iter().map(|name| (gist(name), *name)).collect();
        let family = |cell: Cell| {
            let name = cell.name();
            let known = families.get(name).or_else(|| by_gist.get(&gist(name)));
            let mut numbers = self.cells(cell.column).take(TITLE_ROWS);
            let is_family = known.is_some() || numbers.any(|c| c.text.contains(char::is_numeric));
            column(cell, values, known.unwrap_or(&name), &note).filter(|_| is_family)
        };
        let others = self.header.cells().filter(|cell| cell.column != corner.column);
        self.site.columns =
            column(corner, side, "", "").into_iter().chain(others.filter_map(family)).collect();
    }
}
