//! Gives each field its column.

use foldhash::HashSet;

use super::{Column, HeaderNames, Heading, Holds, Kind, Table, hints, named};
use crate::formats::proto::pb;
use crate::formats::table::findings::{Findings, question};
use crate::formats::table::grid::Cell;
use crate::formats::table::settings::{COLUMN, KEEP_APART, Target, setting};
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::note::{self, TimeNote};
use crate::formats::table::text::{
    flag, gist, is_among, is_name_of, key, measure, without_per_piece,
};
use crate::formats::table::values::list_items;
use crate::model::{limits, quoted};

const MOST_KNOWN: usize = 2 * limits::MACHINES;
const MOST_SIZES: usize = 2 * limits::DIMENSIONS;
pub const LISTED_COLUMNS: usize = 20;

impl Table<'_> {
    pub(super) fn choose_columns(&mut self, names: &HeaderNames, found: &mut Findings) {
        let mut candidates = Vec::new();
        for cell in self.header.cells() {
            let headings = names.headings(cell, self.kind).into_iter();
            candidates.extend(headings.map(|heading| Column::new(cell, heading)));
        }
        let is_size = |own: &&Column| own.field.holds == Holds::Size && own.key.is_empty();
        if candidates.len() > MOST_KNOWN || candidates.iter().filter(is_size).count() > MOST_SIZES {
            let limits = format!("{MOST_KNOWN} known columns, or {MOST_SIZES} of sizes");
            self.is_whole = false;
            return found.faults.add(&self.site.place, format!("exceeds the limit of {limits}"));
        }
        let fields = self.kind.layout().fields;
        candidates.retain(|column| column.is_mapped() || self.suits(column, names));
        candidates
            .sort_by_key(|own| (fields.iter().position(|f| f.path == own.field.path), own.rank));
        for column in candidates {
            self.offer(column, found);
        }
        if !self.site.has("id") {
            let order = self.site.columns.iter_mut().find(|column| column.field.path == "orderId");
            order.into_iter().for_each(|column| column.field = &fields[0]);
        }
        // With no other name for the steps, their sequence is one.
        if let Some(step) = self.kind.layout().field("step").filter(|_| !self.site.has("step")) {
            let sequence =
                self.site.column("sequence").map(|own| Column { field: step, ..own.clone() });
            self.site.columns.extend(sequence);
        }
        if self.kind == Kind::Jobs {
            self.take_step_columns(names);
            self.take_separated_labels(names, found);
        }
        self.take_by_contents(names, found);
        // A column of hours such as 06:00-14:00 has both the start and the end.
        let has_spans = (self.site.column("length"))
            .is_some_and(|own| self.cells(own.position).any(|cell| cell.text.contains(['-', '–'])));
        for paths in self.kind.layout().required.iter().filter(|_| !has_spans) {
            if !self.site.columns.iter().any(|column| is_among(column.field.path, paths)) {
                self.ask_for(paths, names, found);
            }
        }
        self.site.columns.sort_by_key(|column| column.position);
    }

    /// Some names are a field's only if the cells agree.
    fn suits(&self, column: &Column, names: &HeaderNames) -> bool {
        let mut cells = self.cells(column.position).peekable();
        let is_time = |cell: Cell| time_of_day(cell.text).is_some();
        match (self.kind, column.field.path) {
            _ if cells.peek().is_none() => true,
            // To an ERP, a lot's size is its number of pieces.
            (_, "size") => key(&column.header) != "lotsize",
            (_, "active" | "inactive" | "open") => cells.all(|cell| flag(cell.text).is_some()),
            (_, "doneStep" | "doneQuantity") => names.takes_progress,
            (_, "power") => cells.any(|cell| cell.text.contains(char::is_numeric)),
            // A work center may be a whole department.
            (_, "eligibleMachineIds") if column.rank > 2 => {
                self.names_machines(column.position, names)
            }
            (Kind::Holidays, "date" | "until") => !cells.all(is_time),
            (Kind::Holidays, "start" | "end") => cells.all(is_time),
            _ => true,
        }
    }

    pub(super) fn names_machines(&self, position: usize, names: &HeaderNames) -> bool {
        let known: HashSet<&str> =
            names.machines.iter().chain(&names.groups).map(|id| &**id).collect();
        self.cells(position)
            .flat_map(|cell| list_items(cell.name()))
            .any(|name| known.contains(name))
    }

    /// Takes a column, unless its field has a better one. Columns come with the best first.
    fn offer(&mut self, column: Column, found: &mut Findings) {
        let (field, position) = (column.field, column.position);
        let is_rival = |other: &&Column| {
            // Sizes in different units are different dimensions.
            let is_further = || {
                other.key.is_empty()
                    && is_among(field.path, "size capacity")
                    && field.holds == Holds::Size
                    && (other.rank == column.rank || !column.note.is_empty() && other.is_mapped())
                    && measure::ratio(&size_unit(&other.note), &size_unit(&column.note)).is_none()
            };
            let may_repeat =
                is_among(field.path, "addedTime mass break") || field.holds == Holds::Status;
            other.field.path == field.path
                && other.key == column.key
                && !may_repeat
                && !is_further()
        };
        let binds = field.holds != Holds::Label && field.path != "step";
        match self.site.columns.iter().find(is_rival) {
            _ if self.site.columns.iter().any(|other| other.position == position) => {}
            None => self.site.columns.push(column),
            Some(other)
                if other.rank == column.rank && binds && !self.has_times_of(other, position) =>
            {
                let text = format!(
                    "columns {} and {} could both be {:?}",
                    other.name(),
                    column.name(),
                    field.title
                );
                let choice = |(own, other): (&Column, &Column)| {
                    let mut choice = self.column_choice(
                        format!("Use column {}", own.name()),
                        own.position,
                        &own.title(),
                    );
                    // Of two that the user has mapped, one must go.
                    let ignore = format!("{}=ignore", self.setting_name(other.position));
                    choice.answers.extend(
                        (own.is_mapped() || field.path != "id").then(|| setting(COLUMN, ignore)),
                    );
                    choice
                };
                let choices = [(other, &column), (&column, other)].map(choice);
                found.ask(question(&self.header_place(None), &text, choices.into()));
                self.settled.push(position);
            }
            Some(_) => {}
        }
    }

    /// The header's cells that nothing uses, and that the user has said nothing of.
    pub(super) fn free_columns<'s>(
        &'s self,
        names: &'s HeaderNames,
    ) -> impl Iterator<Item = Cell<'s>> {
        let used = self
            .site
            .all_columns()
            .flat_map(|own| [Some(own.position), own.units_in, own.times_in]);
        let used: HashSet<usize> = used.flatten().chain(self.settled.iter().copied()).collect();
        let is_free = move |cell: &Cell| {
            !used.contains(&cell.column) && names.target(*cell, self.kind).is_none()
        };
        self.header.cells().take(super::neighbours::SEARCHED_COLUMNS).filter(is_free)
    }

    /// As if the user had chosen it. `target` is a header that would be understood.
    pub(super) fn column_as(&self, cell: Cell, target: &str) -> Option<Column> {
        let heading =
            self.kind.layout().headings(target, &[]).into_iter().min_by_key(|own| own.rank)?;
        let note = heading.field.note_in(&without_per_piece(cell.text).0);
        Some(Column::new(cell, Heading { rank: 0, note, ..heading }))
    }

    fn take_step_columns(&mut self, names: &HeaderNames) {
        let mut seen = HashSet::default();
        for named in names.step_columns.iter().filter(|own| seen.insert((&own.field, &own.header)))
        {
            let Some(cell) = self.header.cells().find(|cell| is_name_of(&named.header, cell.text))
            else {
                continue;
            };
            let Some(mut column) = self.column_as(cell, &named.field) else { continue };
            // The user may have given it a unit.
            if let Some(Target::Field(Heading { note, .. })) = names.target(cell, self.kind) {
                column.note = note;
            }
            self.site.step_columns.push(Column { key: named.header.clone(), ..column });
        }
    }

    fn take_separated_labels(&mut self, names: &HeaderNames, found: &mut Findings) {
        for pb::Separation { label, .. } in &names.stated.separations {
            let is_own = |own: &&mut Column| {
                own.field.path == label
                    || own.field.path == "labels" && gist(&own.key) == gist(label)
            };
            if let Some(column) = self.site.columns.iter_mut().find(is_own) {
                column.key = if column.key.is_empty() { String::new() } else { label.clone() };
            } else if let Some(cell) = self.header.cells().find(|cell| is_name_of(label, cell.text))
            {
                self.site.columns.extend(self.column_as(cell, &format!("Label: {label}")));
            } else {
                let text = format!("has no column {}, which {:?} names", quoted(label), KEEP_APART);
                found.confirm(
                    &format!("Jobs:no {label}"),
                    &self.header_place(None),
                    &text,
                    "Keep none of these apart",
                );
            }
        }
    }

    /// Asks which column gives one of some required fields, and goes on with the likely one.
    fn ask_for(&mut self, paths: &str, names: &HeaderNames, found: &mut Findings) {
        let fields = paths.split(' ').filter_map(|path| self.kind.layout().field(path));
        let fields: Vec<_> = fields
            .filter(|own| {
                !own.is_keyed()
                    && own.path != "addedTime"
                    && (own.path != "routing" || names.has_routings || self.kind != Kind::Jobs)
            })
            .collect();
        // A label, such as the part's number, may also be the name of its routing.
        let labels = self
            .site
            .columns
            .iter()
            .filter(|own| own.field.holds == Holds::Label && !own.is_mapped());
        let cells =
            self.free_columns(names).chain(labels.filter_map(|own| self.header.get(own.position)));
        let mut options = Vec::new();
        for cell in cells.take(LISTED_COLUMNS) {
            let is_numeric = self.holds(cell.column, |own| {
                own.text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
            });
            let is_date = self.holds(cell.column, |own| Written::parse(own.text).is_some());
            let hinted = hints::fields(self.kind, cell.text);
            let fits = |holds| match holds {
                Holds::Text => true,
                Holds::Point => is_numeric || is_date,
                _ => is_numeric && !is_date,
            };
            let likely = fields.iter().find(|own| fits(own.holds) && hinted.contains(&own.path));
            let likely =
                likely.or(fields.first().filter(|own| own.holds == Holds::Point && is_date));
            let field = likely.or_else(|| fields.iter().find(|own| fits(own.holds)));
            options.extend(field.map(|own| {
                (likely.is_none(), own.path != fields[0].path, !hinted.is_empty(), cell, *own)
            }));
        }
        options.sort_by_key(|own| (own.0, own.1, own.2));
        let (table, title) = (self.kind.title().to_lowercase(), fields[0].title);
        let need = if self.kind == Kind::Equipment { "needs" } else { "need" };
        let text = format!("the {table} {need} a column {title:?}");
        let Some(&(.., cell, field)) = options.first() else {
            let headers: Vec<_> =
                self.header.cells().take(LISTED_COLUMNS).map(|own| quoted(own.text)).collect();
            self.is_whole = false;
            return found.faults.add(
                self.header_place(None),
                format!("{text}, but the headers are {}", headers.join(", ")),
            );
        };
        let choices = options.iter().map(|&(.., cell, field)| {
            let label = format!("Column {} is {:?}", named(cell.column, cell.text), field.title);
            self.column_choice(label, cell.column, field.title)
        });
        found.ask(question(&self.header_place(None), &text, choices.collect()));
        found.is_provisional = true;
        let column = self.column_as(cell, field.title);
        self.site.columns.retain(|own| own.position != cell.column);
        self.site.columns.extend(column);
    }

    /// Understands what each header says besides its name.
    pub(super) fn read_notes(&mut self, found: &mut Findings) {
        let mut site = std::mem::take(&mut self.site);
        for column in site.columns.iter_mut().chain(&mut site.step_columns) {
            let words = note::words(&column.note).join(" ");
            column.unit = match column.field.holds {
                Holds::Size if words.is_empty() => size_unit(&self.unit_in_cells(column)),
                Holds::Size => size_unit(&column.note),
                Holds::Text if column.field.path != "eligibleMachineIds" => String::new(),
                _ => words,
            };
            if column.field.is_time() {
                column.time = TimeNote::parse(&column.note, column.field.holds == Holds::Point);
            }
        }
        self.site = site;
        if let Some(column) = self
            .site
            .column("eligibleMachineIds")
            .filter(|own| !own.unit.is_empty() && !own.is_mapped())
        {
            let text = format!("{} in the header is not understood", quoted(&column.note));
            let choices = [
                (column.field.title, "It lists where each job may run"),
                ("ignore", "Plan without it"),
            ];
            found.ask(self.column_question(column.position, &text, &choices));
        }
    }
}

pub fn size_unit(note: &str) -> String {
    measure::usual(&note::words(note).join(" "))
}
