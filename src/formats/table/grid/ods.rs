//! The merged cells, hidden rows and shown numbers of an `.ods` file.

use foldhash::HashMap;
use quick_xml::events::{BytesStart, Event};

use super::marks::{Extras, Look};
use super::workbook::Refusal;
use super::xml::{Archive, attribute, count, walk};

/// How many repeats of one cell keep its look.
const MOST_REPEATS: u32 = 1_000;

#[derive(Default)]
struct Walk {
    sheets: HashMap<String, Extras>,
    name: String,
    sheet: Extras,
    /// The first of the rows, and of the columns, that the open element stands for.
    at: (u32, u32),
    repeats: (u32, u32),
    groups: u32,
    /// The text so far, inside a cell that holds a number.
    shown: Option<String>,
    in_comment: bool,
}

pub fn extras(archive: &mut Archive) -> Result<HashMap<String, Extras>, Refusal> {
    let mut state = Walk::default();
    walk(archive, "content.xml", |event| match event {
        Event::Start(tag) => state.open(&tag),
        Event::End(tag) => state.close(tag.local_name().into_inner()),
        Event::Text(text) if !state.in_comment => {
            state.shown.iter_mut().for_each(|shown| *shown += &text.xml10_content());
        }
        _ => {}
    })?;
    Ok(state.sheets)
}

impl Walk {
    fn open(&mut self, tag: &BytesStart) {
        let times = |name| count(tag, name).unwrap_or(1).max(1);
        let is_hidden = || attribute(tag, "visibility").is_some_and(|value| value != "visible");
        let (marks, row) = (&mut self.sheet.marks, self.at.0);
        match tag.local_name().into_inner() {
            "table" => (self.name, self.at) = (attribute(tag, "name").unwrap_or_default(), (0, 0)),
            "table-row-group" => self.groups += 1,
            "annotation" => self.in_comment = true,
            "table-column" => {
                let next = self.at.1.saturating_add(times("number-columns-repeated"));
                if is_hidden() {
                    marks.hidden_columns.add(self.at.1, next - 1);
                }
                self.at.1 = next;
            }
            "table-row" => {
                (self.at.1, self.repeats.0) = (0, times("number-rows-repeated"));
                let (first, last) = (row.saturating_add(1), row.saturating_add(self.repeats.0));
                if is_hidden() {
                    marks.hidden_rows.add(first, last);
                }
                if self.groups > 0 {
                    marks.grouped_rows.add(first, last);
                }
            }
            "table-cell" | "covered-table-cell" => {
                self.repeats.1 = times("number-columns-repeated");
                let last = row.saturating_add(times("number-rows-spanned"));
                marks.merge(self.at.1 as usize, row.saturating_add(1), last);
                self.shown = attribute(tag, "value").map(|_| String::new());
            }
            _ => {}
        }
    }

    fn close(&mut self, name: &str) {
        match name {
            "table" => drop(self.sheets.insert(self.name.clone(), std::mem::take(&mut self.sheet))),
            "table-row-group" => self.groups = self.groups.saturating_sub(1),
            "annotation" => self.in_comment = false,
            "table-row" => self.at.0 = self.at.0.saturating_add(self.repeats.0),
            "table-cell" | "covered-table-cell" => {
                let span = |first: u32, repeats: u32| {
                    first..first.saturating_add(repeats.min(MOST_REPEATS))
                };
                if let Some(shown) = self.shown.take() {
                    for row in span(self.at.0, self.repeats.0) {
                        let look = |column| ((row, column), Look::Text(shown.trim().to_owned()));
                        self.sheet.looks.extend(span(self.at.1, self.repeats.1).map(look));
                    }
                }
                self.at.1 = self.at.1.saturating_add(self.repeats.1);
            }
            _ => {}
        }
    }
}
