//! Decides which sheet holds which table.

use super::{HeaderNames, Kind, Source};
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::{Book, Sheet};
use crate::formats::table::template;
use crate::formats::table::text::{key, words};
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
        found: &mut Findings,
    ) -> Option<Source<'_>> {
        let file_of = |kind| self.0.iter().position(|(own, _)| *own == kind);
        if let Some(file) = file_of(kind) {
            let book = &self.0[file].1;
            let sheet = main(book, kind, names, found);
            if sheet.is_none() {
                found.faults.add(&book.name, format!("has no sheet named {:?}", kind.title()));
            }
            return Some(self.source(file, sheet?, kind));
        }
        // A workbook of machines may bring the rest of the plant, and one of shifts the holidays.
        let shifts = file_of(Kind::Shifts).filter(|_| kind == Kind::Holidays);
        let mut files =
            [shifts, file_of(Kind::Machines), file_of(Kind::Jobs)].into_iter().flatten();
        let source = files.find_map(|file| {
            Some(self.source(file, by_tab(&self.0[file].1, kind, used, found)?, kind))
        })?;
        if !kind.has_common_tab() || names.header(source.sheet, kind).is_some() {
            return Some(source);
        }
        let text = format!("lacks the columns of a table of {}", kind.title().to_lowercase());
        let mut choices =
            [("skip", "It holds something else"), ("use", "Use it, and say which column is which")];
        let known = names.known(names.likeliest_header(source.sheet, kind), kind);
        choices.swap(0, usize::from(known > 1));
        let choice = found.choose(&topic(source.sheet), &source.place, &text, &choices);
        found.assume(&topic(source.sheet), choice);
        (choice == "use").then_some(source)
    }

    fn source<'s>(&'s self, file: usize, sheet: &'s Sheet, kind: Kind) -> Source<'s> {
        let (own, book) = &self.0[file];
        Source { file, place: book.place(sheet), sheet, has_own_file: *own == kind }
    }

    /// The sheets with other names whose headers are those of a table, as far as the user wants
    /// them. `free` are the kinds that have no table yet, and `wanted` all that are read.
    pub fn others(
        &self,
        (mut free, wanted): (Vec<Kind>, &[Kind]),
        names: &HeaderNames,
        used: &[&Sheet],
        found: &mut Findings,
    ) -> Vec<(Kind, Source<'_>)> {
        let mut others = Vec::new();
        for (file, (_, book)) in self.0.iter().enumerate() {
            let (mut unused, mut for_later) = (Vec::new(), Vec::new());
            for sheet in
                book.sheets.iter().filter(|own| !is_among(own, used) && own.tab != template::HELP)
            {
                // One column is all that machines or holidays need, which proves nothing
                // unless the tab has a word for them.
                let fits = |kind: &&Kind| {
                    let is_tab = |word: &String| kind.layout().tab_rank(word).is_some();
                    (kind.layout().required.len() > 1 || words(&sheet.tab).iter().any(is_tab))
                        && names.header(sheet, **kind).is_some()
                };
                let is_named = |kind: &Kind| {
                    !wanted.contains(kind) && kind.layout().tab_rank(&sheet.tab).is_some()
                };
                if Kind::ALL.iter().any(is_named) {
                    for_later.push(quoted(&sheet.tab));
                    continue;
                }
                let is_open = !sheet.marks.is_hidden && sheet.rows().len() > 1;
                let mut kinds: Vec<Kind> =
                    wanted.iter().filter(|_| is_open).filter(fits).copied().collect();
                kinds.sort_by_cached_key(|&kind| {
                    std::cmp::Reverse(names.header(sheet, kind).map(|row| names.known(row, kind)))
                });
                let mut chosen = None;
                if let Some(first) =
                    kinds.first().filter(|_| !found.is_chosen(&topic(sheet), "skip"))
                {
                    let usable = kinds.iter().filter(|kind| free.contains(kind));
                    let labels: Vec<_> = usable
                        .map(|own| {
                            (own.title(), format!("It holds the {}", own.title().to_lowercase()))
                        })
                        .collect();
                    let mut choices: Vec<_> =
                        labels.iter().map(|(name, label)| (*name, &**label)).collect();
                    choices.push(("skip", "Leave it out"));
                    let text = format!(
                        "is not used, but looks like a table of {}",
                        first.title().to_lowercase()
                    );
                    chosen = Kind::named(found.choose(
                        &topic(sheet),
                        &book.place(sheet),
                        &text,
                        &choices,
                    ));
                } else {
                    unused.push(
                        quoted(&sheet.tab) + if sheet.marks.is_hidden { " (hidden)" } else { "" },
                    );
                }
                free.retain(|kind| Some(*kind) != chosen);
                others.extend(chosen.map(|kind| (kind, self.source(file, sheet, kind))));
            }
            let later = match wanted.contains(&Kind::Jobs) {
                true => "sheets that are read only when the plant is set up",
                false => "sheets that are read only when orders are brought in",
            };
            for (text, tabs) in [("sheets not used", unused), (later, for_later)] {
                let message = format!("{text}: {}", tabs.join(", "));
                found.warnings.extend((!tabs.is_empty()).then(|| Fault::new(&book.name, message)));
            }
        }
        others
    }
}

pub fn settings_sheet(book: &Book) -> Option<&Sheet> {
    book.sheets.iter().find(|sheet| is_settings(sheet))
}

/// The sheet whose tab says best that it holds this table.
fn by_tab<'a>(
    book: &'a Book,
    kind: Kind,
    used: &[&Sheet],
    found: &mut Findings,
) -> Option<&'a Sheet> {
    let rank =
        |sheet: &Sheet| kind.layout().tab_rank(&sheet.tab).filter(|_| !is_among(sheet, used));
    let best = book.sheets.iter().filter_map(rank).min()?;
    let mut alike: Vec<_> = book.sheets.iter().filter(|sheet| rank(sheet) == Some(best)).collect();
    if best == 0 || kind.has_common_tab() {
        alike.truncate(1);
    }
    one_of(book, alike, kind, found)
}

/// The table that a file was given for: by its tab, or else by its header.
fn main<'a>(
    book: &'a Book,
    kind: Kind,
    names: &HeaderNames,
    found: &mut Findings,
) -> Option<&'a Sheet> {
    let named = by_tab(book, kind, &[], found);
    if named.is_some_and(|sheet| !sheet.marks.is_hidden) {
        return named;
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
    one_of(book, fitting.collect(), kind, found)
        .or(named)
        .or_else(|| free.max_by_key(|sheet| (!sheet.marks.is_hidden, sheet.rows().len())))
}

/// Of several sheets, one that is visible goes before those that are hidden. Choosing one leaves the
/// others out.
fn one_of<'a>(
    book: &Book,
    mut sheets: Vec<&'a Sheet>,
    kind: Kind,
    found: &mut Findings,
) -> Option<&'a Sheet> {
    if sheets.iter().any(|sheet| !sheet.marks.is_hidden) {
        sheets.retain(|sheet| !sheet.marks.is_hidden);
    }
    if sheets.len() > 1 {
        let choices: Vec<_> = sheets.iter().map(|sheet| (&*sheet.tab, &*sheet.tab)).collect();
        let text =
            format!("has several sheets that could hold the {}", kind.title().to_lowercase());
        let tab = found.choose(&format!("{}:sheet", kind.title()), &book.name, &text, &choices);
        let others = sheets.extract_if(.., |sheet| sheet.tab != tab).collect::<Vec<_>>();
        others.into_iter().for_each(|sheet| found.assume(&topic(sheet), "skip"));
    }
    sheets.pop()
}

fn topic(sheet: &Sheet) -> String {
    format!("sheet {}", sheet.tab)
}

fn is_among(sheet: &Sheet, sheets: &[&Sheet]) -> bool {
    sheets.iter().any(|other| std::ptr::eq(*other, sheet))
}

fn is_settings(sheet: &Sheet) -> bool {
    key(&sheet.tab) == "settings"
}
