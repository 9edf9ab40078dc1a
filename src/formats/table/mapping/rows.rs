//! Tells the rows that hold data from those that do not.

use foldhash::HashSet;

use super::{Column, HeaderNames, Holds, Kind, Table, row_list};
use crate::formats::table::findings::{Findings, choice, question};
use crate::formats::table::grid::Row;
use crate::formats::table::settings::HIDDEN_ROWS;
use crate::formats::table::text::{duration, flag, is_among, key, words};
use crate::model::quoted;

const MOST_STATUSES: usize = 50;
/// A status with one of these words may mean that its row is not to be planned.
const ENDED: &str = "closed done complete completed finished cancelled canceled teco deleted shipped \
    delivered inactive disabled obsolete hold held stopped blocked retired abgeschlossen storniert \
    erledigt fertig gesperrt";
/// So may these, except of a downtime.
const BROKEN: &str = "down broken out maintenance repair";
const GOING_ON: &str = "open new created crtd planned scheduled firm released rel confirmed approved \
    ready waiting queued pending started progress process wip running idle active available ok \
    offen frei freigegeben";
const STATISTICS: &str = "average avg mean min minimum max maximum total sum";

pub fn is_ended(status: &str, kind: Kind) -> bool {
    let is_end =
        |word: &str| is_among(word, ENDED) || kind != Kind::Downtimes && is_among(word, BROKEN);
    words(status).iter().any(|word| is_end(word))
}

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
        let time = self.site.columns.iter().find(|own| own.field.holds == Holds::Point);
        if let Some(at) = time.map(|own| own.position).filter(|_| self.site.has("date")) {
            let is_summary =
                |row: Row| row.get(at).is_some_and(|own| is_among(&key(own.text), STATISTICS));
            self.pass_over("totals", is_summary);
        }
        self.doubt_short_rows(found);
        self.heed_marks(names, found);
        self.heed_flags(found);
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
        let width = self.binding_columns().map(|column| column.position + 1).max().unwrap_or(0);
        let short = self.numbers(|row| (2..width).contains(&row.width()));
        if (1..self.rows.len()).contains(&short.len()) {
            let text = format!(
                "{} fewer cells than the header; if one is missing before the end, the rest are in \
                 the wrong columns",
                row_list(&short) + if short.len() == 1 { " has" } else { " have" }
            );
            let (topic, place) = (self.topic("short rows"), self.site.cell(short[0], None));
            found.confirm(&topic, &place, &text, "The last cells are empty");
        }
    }

    fn numbers(&self, test: impl Fn(Row) -> bool) -> Vec<u32> {
        self.rows.iter().filter(|row| test(**row)).map(|row| row.number()).collect()
    }

    pub fn topic(&self, about: &str) -> String {
        format!("{}:{about}", self.kind.title())
    }

    /// What the user does not see, or has crossed out, is never planned or dropped without a word.
    fn heed_marks(&mut self, names: &HeaderNames, found: &mut Findings) {
        let (marks, place) = (&self.sheet.marks, self.site.place.clone());
        if marks.is_hidden && !self.rows.is_empty() {
            found.confirm(&self.topic("hidden sheet"), &place, "is hidden", "Use it all the same");
        }
        let is_hidden = |row: Row| marks.hidden_rows.has(row.number());
        let hidden = self.numbers(is_hidden);
        if !hidden.is_empty() && names.stated.skips_hidden_rows.is_none() {
            let choices = vec![
                choice("Leave out hidden rows", HIDDEN_ROWS, "skip"),
                choice("Use them too", HIDDEN_ROWS, "use"),
            ];
            found.ask(question(
                &place,
                &format!("hides or filters out {}", row_list(&hidden)),
                choices,
            ));
        }
        self.pass_over("hidden", |row| {
            names.stated.skips_hidden_rows != Some(false) && is_hidden(row)
        });

        let is_struck = |row: Row| {
            self.binding_columns().any(|own| marks.struck.contains(&(row.number(), own.position)))
        };
        let struck = self.numbers(|row| !marks.struck.is_empty() && is_struck(row));
        let text = format!("has cells that are struck through, in {}", row_list(&struck));
        let choices = [("skip", "Leave out such rows"), ("use", "Use them as they are written")];
        if !struck.is_empty()
            && found.choose(&self.topic("struck rows"), &place, &text, &choices) == "skip"
        {
            self.pass_over("struck through", |row| struck.binary_search(&row.number()).is_ok());
        }
        for column in self.binding_columns() {
            let is_filled = self.cells(column.position).next().is_some();
            if marks.hidden_columns.has(column.position as u32) && is_filled && !column.is_mapped()
            {
                let choices =
                    [(&*column.title(), "Use it all the same"), ("ignore", "Plan without it")];
                found.ask(self.column_question(column.position, "is hidden", &choices));
            }
            if let Some(&row) = marks.unsure_formulas.get(&column.position) {
                let text = "holds a formula whose saved result is 0 or empty, and which may never have \
                            been computed; recalculating the file in a spreadsheet would settle it";
                let topic = format!("{}:formulas", self.setting_name(column.position));
                found.confirm(
                    &topic,
                    &self.site.cell(row, Some(column)),
                    text,
                    "The saved results are right",
                );
            }
        }
    }

    /// Columns that switch a row off, or give its status.
    fn heed_flags(&mut self, found: &mut Findings) {
        let is_flag = |own: &&Column| own.field.holds == Holds::Status;
        for column in self.site.columns.iter().filter(is_flag).cloned().collect::<Vec<_>>() {
            let text = |row: Row<'_>| row.value(column.position).map(|cell| cell.text.to_owned());
            let says = |row: Row| text(row).and_then(|own| flag(&own));
            let (topic, place) =
                (self.setting_name(column.position), self.header_place(Some(column.position)));
            let choices = [("skip", "Leave out such rows"), ("use", "Use them too")];
            match column.field.path {
                "inactive" => self.pass_over("switched off", |row| says(row) == Some(true)),
                "active" => {
                    let empty = self.numbers(|row| says(row).is_none());
                    let asked = format!("is empty in {}", row_list(&empty));
                    let skips = (1..self.rows.len()).contains(&empty.len())
                        && found.choose(&format!("{topic}:empty"), &place, &asked, &choices)
                            == "skip";
                    self.pass_over("switched off", |row| says(row).map_or(skips, |is_on| !is_on));
                }
                _ => self.heed_status(column.position, found),
            }
        }
    }

    /// A status that is not known, among others, may also be one that ends the work.
    fn heed_status(&mut self, position: usize, found: &mut Findings) {
        let mut seen = HashSet::default();
        let statuses = self.cells(position).map(|cell| cell.text).filter(|own| seen.insert(*own));
        let (ended, mut unknown): (Vec<&str>, Vec<_>) =
            statuses.partition(|own| is_ended(own, self.kind));
        unknown.retain(|own| {
            seen.len() > 1 && !words(own).iter().any(|word| is_among(word, GOING_ON))
        });
        let (topic, place) = (self.setting_name(position), self.header_place(Some(position)));
        let what = if self.kind == Kind::Jobs { "need no plan" } else { "not be in use" };
        let mut skipped = HashSet::default();
        for (mut statuses, is_likely) in [(ended, true), (unknown, false)] {
            statuses.truncate(MOST_STATUSES);
            let topics: Vec<_> = statuses.iter().map(|own| format!("{topic}:{own}")).collect();
            let listed: Vec<_> = statuses.iter().map(|own| quoted(own)).collect();
            let asked = format!("says {} of rows that may {what}", listed.join(" or "));
            let mut choices = [("skip", "Leave out such rows"), ("use", "Use them too")];
            choices.swap(0, usize::from(!is_likely));
            let first = found.choose_for_each(&topics, &place, &asked, choices);
            let each = statuses.into_iter().zip(&topics);
            skipped
                .extend(each.filter(|own| first.contains(&**own.1) == is_likely).map(|own| own.0));
        }
        self.pass_over("by its status", |row| {
            row.value(position).is_some_and(|cell| skipped.contains(cell.text))
        });
    }
}

fn filled_width(row: Row) -> usize {
    row.cells().next_back().map_or(0, |cell| cell.column + 1)
}
