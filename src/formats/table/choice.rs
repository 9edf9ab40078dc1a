//! Decides which sheet holds which table.

use super::file::{Book, Sheet};
use super::header::{HeaderNames, Source};
use super::layout::Kind;
use super::template;
use super::text::key;
use crate::model::{Fault, quoted};

/// The user's files, each with the table that it was given for.
pub struct Books(pub Vec<(Kind, Book)>);

impl Books {
    /// The sheet of a table. Its own file wins over a tab.
    pub fn choose(
        &self,
        kind: Kind,
        names: &HeaderNames,
        used: &[&Sheet],
    ) -> Result<Option<Source<'_>>, Fault> {
        let source = |file: usize, sheet| {
            let (own, book) = &self.0[file];
            Source { file, place: book.place(sheet), sheet, has_own_file: *own == kind }
        };
        let file_of = |kind| self.0.iter().position(|(own, _)| *own == kind);
        if let Some(file) = file_of(kind) {
            return Ok(Some(source(file, main(&self.0[file].1, kind, names)?)));
        }
        // A workbook of machines may bring the rest of the plant, and one of shifts the holidays.
        let shifts = file_of(Kind::Shifts).filter(|_| kind == Kind::Holidays);
        for file in [shifts, file_of(Kind::Machines), file_of(Kind::Jobs)].into_iter().flatten() {
            if let Some(sheet) = by_tab(&self.0[file].1, kind, used)? {
                return Ok(Some(source(file, sheet)));
            }
        }
        Ok(None)
    }

    pub fn unused_sheets(&self, used: &[&Sheet]) -> Vec<Fault> {
        let warning = |(_, book): &(Kind, Book)| {
            let unused: Vec<_> = (book.sheets.iter())
                .filter(|sheet| !is_among(sheet, used) && sheet.tab != template::HELP)
                .map(|s| quoted(&s.tab) + if s.marks.is_hidden { " (hidden)" } else { "" })
                .collect();
            let message = format!("sheets not used: {}", unused.join(", "));
            (!unused.is_empty()).then(|| Fault::new(&book.name, message))
        };
        self.0.iter().filter_map(warning).collect()
    }
}

pub fn settings(book: &Book) -> Option<&Sheet> {
    book.sheets.iter().find(|sheet| is_settings(sheet))
}

/// The sheet whose tab says best that it holds this table.
fn by_tab<'a>(book: &'a Book, kind: Kind, used: &[&Sheet]) -> Result<Option<&'a Sheet>, Fault> {
    let rank =
        |sheet: &Sheet| kind.layout().tab_rank(&sheet.tab).filter(|_| !is_among(sheet, used));
    let Some(best) = book.sheets.iter().filter_map(rank).min() else { return Ok(None) };
    let mut alike: Vec<_> = book.sheets.iter().filter(|sheet| rank(sheet) == Some(best)).collect();
    if best == 0 || kind.has_common_tab() {
        alike.truncate(1);
    }
    only(book, alike, kind)
}

/// The table that a file was given for: by its tab, or else by its header.
fn main<'a>(book: &'a Book, kind: Kind, names: &HeaderNames) -> Result<&'a Sheet, Fault> {
    let named = by_tab(book, kind, &[])?;
    if let Some(sheet) = named.filter(|sheet| !sheet.marks.is_hidden) {
        return Ok(sheet);
    }
    let holds = |sheet: &Sheet, other: Kind| {
        other.layout().tab_rank(&sheet.tab).is_some()
            && (!other.has_common_tab() || names.header(sheet, other).is_some())
    };
    let is_taken = |s: &Sheet| is_settings(s) || Kind::ALL.into_iter().any(|other| holds(s, other));
    let free = book.sheets.iter().filter(|sheet| !is_taken(sheet));
    // A hidden sheet of the right name may be last week's, and yields only to a visible one.
    let may_hold = |sheet: &&Sheet| named.is_none() || !sheet.marks.is_hidden;
    let fitting = free.clone().filter(may_hold).filter(|sheet| names.header(sheet, kind).is_some());
    only(book, fitting.collect(), kind)?
        .or(named)
        .or_else(|| free.max_by_key(|sheet| (!sheet.marks.is_hidden, sheet.rows().len())))
        .ok_or_else(|| Fault::new(&book.name, format!("has no sheet named {:?}", kind.title())))
}

/// Of several sheets, one that is visible goes before those that are hidden.
fn only<'a>(
    book: &Book,
    mut sheets: Vec<&'a Sheet>,
    kind: Kind,
) -> Result<Option<&'a Sheet>, Fault> {
    if sheets.iter().any(|sheet| !sheet.marks.is_hidden) {
        sheets.retain(|sheet| !sheet.marks.is_hidden);
    }
    if let [first, second, ..] = sheets[..] {
        let (first, second, title) = (quoted(&first.tab), quoted(&second.tab), kind.title());
        let message =
            format!("the sheets {first} and {second} could both be meant; name one {title:?}");
        return Err(Fault::new(&book.name, message));
    }
    Ok(sheets.pop())
}

fn is_among(sheet: &Sheet, sheets: &[&Sheet]) -> bool {
    sheets.iter().any(|other| std::ptr::eq(*other, sheet))
}

fn is_settings(sheet: &Sheet) -> bool {
    key(&sheet.tab) == "settings"
}
