//! Tells the rows that hold data from those that do not.

use super::{Column, HeaderNames, Table, row_list};
use crate::formats::table::file::Row;
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Holds;
use crate::formats::table::settings::HIDDEN_ROWS;
use crate::formats::table::text::duration;

impl Table<'_> {
    pub(super) fn choose_rows(&mut self, names: &HeaderNames, found: &mut Findings) {
        let wide = self.refuse_wide_rows(found);
        self.pass_over("too many cells", |row| wide.binary_search(&row.number()).is_ok());
        let used: Vec<usize> = self.binding_columns().map(|column| column.position).collect();
        self.pass_over("nothing in the columns that are used", |row| {
            !row.cells().any(|cell| used.contains(&cell.column))
        });
        self.take_units_row();
        self.drop_totals(found);
        self.doubt_short_rows(found);
        self.heed_marks(names, found);
    }

    /// A row below the header that has no number, only units and dashes.
    fn take_units_row(&mut self) {
        let Some(&row) = self.rows.first() else { return };
        let note = |column: &Column| {
            let text = row.get(column.position).map_or("", |cell| cell.text);
            text.trim_matches(['(', ')', '[', ']', '-', ' ']).to_lowercase()
        };
        let is_unit = |column: &Column| match note(column) {
            note if column.field.holds == Holds::Text => note.is_empty(),
            note if column.field.is_time() && duration::unit(&note).is_some() => true,
            note => !note.contains(char::is_numeric) || note.starts_with('m'),
        };
        let has_id = self.binding_columns().any(|column| column.field.holds == Holds::Text);
        let notes = || self.binding_columns().filter(|column| !note(column).is_empty());
        // A table with no names has only its numbers to tell a row of data by.
        if self.binding_columns().all(is_unit) && (has_id || notes().any(|c| !c.field.is_time())) {
            for column in &mut self.site.columns {
                let below = note(column);
                if !column.note.contains(&below) {
                    column.note = format!("{} {below}", column.note).trim().to_owned();
                }
            }
            self.pass_over("units", |other| other.number() == row.number());
        }
    }

    /// An unquoted `1,5` in a file of commas would shift every cell after it.
    fn refuse_wide_rows(&self, found: &mut Findings) -> Vec<u32> {
        let (Some(delimiter), width) = (self.sheet.delimiter, self.header.width()) else {
            return Vec::new();
        };
        let usual = self.rows.iter().map(|row| row.width()).min().unwrap_or(0).max(width);
        let is_wide = |row: &&Row| filled_width(**row) > width || row.width() > usual;
        let mut numbers = Vec::new();
        for row in self.rows.iter().filter(is_wide) {
            let message = format!(
                "has {} cells, but the header has {width}; put quotes around a value \
                     that holds {:?}",
                row.width(),
                char::from(delimiter)
            );
            found.faults.add(self.site.cell(row.number(), None), message);
            numbers.push(row.number());
        }
        numbers
    }

    /// Cells may be left off a row's end, but one left out before that shifts the rest.
    fn doubt_short_rows(&self, found: &mut Findings) {
        let width = filled_width(self.header);
        let is_short = |row: &&Row| (2..width).contains(&row.width());
        let short: Vec<u32> = self.rows.iter().filter(is_short).map(|row| row.number()).collect();
        if let Some(&first) = short.first() {
            let message = format!(
                "has fewer cells than the header's {width}, so the last count as empty; \
                 if another is missing, those after it are in the wrong columns"
            );
            let others = (short.len() > 1).then(|| format!(" (so too {})", row_list(&short[1..])));
            found.warn(self.site.cell(first, None), message + &others.unwrap_or_default());
        }
    }

    /// What the user does not see, or has crossed out, is never planned without a word.
    fn heed_marks(&mut self, names: &HeaderNames, found: &mut Findings) {
        let marks = &self.sheet.marks;
        let is_hidden = |row: Row| marks.hidden_rows.has(row.number());
        if names.stated.skips_hidden_rows == Some(true) {
            self.pass_over("hidden", is_hidden);
        }
        let numbers = |test: &dyn Fn(Row) -> bool| -> Vec<u32> {
            self.rows.iter().filter(|row| test(**row)).map(|row| row.number()).collect()
        };
        let place = &self.site.place;
        if marks.is_hidden {
            found.warn(place, "the sheet is hidden, and is used all the same");
        }
        let hidden = numbers(&is_hidden);
        if !hidden.is_empty() && names.stated.skips_hidden_rows.is_none() {
            let (rows, advice) = (row_list(&hidden), names.settings.advice(HIDDEN_ROWS, "skip"));
            found.warn(
                place,
                format!(
                    "what is hidden or filtered out is used too: {rows}; to leave it out, {advice}"
                ),
            );
        }
        let struck = numbers(&|row| {
            let is_struck =
                |column: &Column| marks.struck.contains(&(row.number(), column.position));
            !marks.struck.is_empty() && self.binding_columns().any(is_struck)
        });
        if !struck.is_empty() {
            found.warn(place, format!("what is struck through is used too: {}", row_list(&struck)));
        }
        for column in self.binding_columns() {
            if marks.hidden_columns.has(column.position as u32) && !column.is_mapped {
                found.warn(
                    place,
                    format!("column {} is hidden, and is used all the same", column.name()),
                );
            }
            if let Some(&row) = marks.unsure_formulas.get(&column.position) {
                found.warn(
                    self.site.cell(row, Some(column)),
                    "holds a formula whose saved result is 0 or empty, and which may never have \
                     been computed; recalculate the file in a spreadsheet and save it",
                );
            }
        }
    }
}

fn filled_width(row: Row) -> usize {
    row.cells().next_back().map_or(0, |cell| cell.column + 1)
}
