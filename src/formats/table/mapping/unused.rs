//! The columns that are not used. One that looks as if it bears on the plan is a question.

use foldhash::{HashMap, HashSet};

use super::columns::LISTED_COLUMNS;
use super::rows::is_ended;
use super::{Field, HeaderNames, Holds, Kind, Table, hints, named};
use crate::formats::proto::pb;
use crate::formats::table::findings::{Findings, question};
use crate::formats::table::grid::{Cell, MOST_COLUMNS, Row, column_letters};
use crate::formats::table::settings::{COLUMN, setting};
use crate::formats::table::text::date::{Order, Written};
use crate::formats::table::text::{flag, is_among, words, zone};
use crate::formats::table::values::list_items;
use crate::model::{Fault, quoted};

/// A column with one of these words is likelier the ERP's own record than a rule.
const RECORDS: &str = "start priority prio rank urgency urgent rush priorität confirmed done \
    completed finished produced manufactured scrap yield process treatment actual";

/// Beside dates or hours, a cell with one of these says that they are not all there is to it.
const PATTERNS: &str = "half halber daily weekly monthly yearly annual annually";

/// A column that may bear on the plan.
struct Doubt<'a> {
    header: Cell<'a>,
    fields: Vec<&'static Field>,
    /// It is likelier to be needed than not.
    is_likely: bool,
}

impl Table<'_> {
    pub(super) fn doubt_unused_columns(&self, names: &HeaderNames, found: &mut Findings) {
        let free: Vec<Cell> = self.free_columns(names).collect();
        let doubts = free.iter().filter_map(|&header| self.doubt(header, names));
        // Most fields take one column, which is the first that is likely to be it.
        let mut taken = HashSet::default();
        let (likely, unlikely): (Vec<_>, Vec<_>) =
            doubts.partition(|Doubt { fields, is_likely, .. }| {
                *is_likely && (may_repeat(fields[0]) || taken.insert(fields[0].path))
            });
        for Doubt { header, fields, .. } in &likely {
            let mut choices: Vec<_> = fields.iter().map(|own| (own.title, meaning(own))).collect();
            choices.push(("ignore", "Plan without it".to_owned()));
            let choices: Vec<_> =
                choices.iter().map(|(target, label)| (*target, &**label)).collect();
            let first = self.cells(header.column).next().map_or("", Cell::name);
            let text = format!("is not used, but holds {} and may bear on the plan", quoted(first));
            found.ask(self.column_question(header.column, &text, &choices));
        }
        if !unlikely.is_empty() {
            found.ask(self.question_on_all(&unlikely));
        }

        let is_asked = |cell: &Cell| {
            likely.iter().chain(&unlikely).any(|own| own.header.column == cell.column)
        };
        let rest: Vec<Cell> = free
            .into_iter()
            .filter(|cell| !is_asked(cell) && self.cells(cell.column).next().is_some())
            .collect();
        self.doubt_lost_columns(&rest, names, found);
        let mut unnamed = vec![false; MOST_COLUMNS];
        let below = self.sheet.rows().filter(|row| row.number() > self.header.number());
        below.flat_map(|row| row.cells()).for_each(|cell| unnamed[cell.column] = true);
        let used = self.site.columns.iter().map(|own| own.position);
        self.header.cells().map(|cell| cell.column).chain(used).for_each(|at| unnamed[at] = false);
        let unnamed = (0..MOST_COLUMNS).filter(|&at| unnamed[at]).map(column_letters);
        let mut unused: Vec<String> =
            rest.iter().map(|cell| named(cell.column, cell.text)).chain(unnamed).collect();
        if unused.len() > LISTED_COLUMNS {
            let more = unused.split_off(LISTED_COLUMNS).len();
            unused.push(format!("and {more} more"));
        }
        let message = format!("columns not used: {}", unused.join(", "));
        found
            .warnings
            .extend((!unused.is_empty()).then(|| Fault::new(self.header_place(None), message)));
    }

    fn doubt<'h>(&self, header: Cell<'h>, names: &HeaderNames) -> Option<Doubt<'h>> {
        let (layout, position) = (self.kind.layout(), header.column);
        if let Some(doubt) = self.doubt_on_switch(header) {
            return Some(doubt);
        }
        let mut cells = self
            .cells(position)
            .filter(|cell| !cell.text.bytes().all(|own| b"0.,:".contains(&own)));
        let first = cells.next()?;
        let is_varied = || {
            cells.clone().any(|cell| cell.text != first.text)
                || self.cells(position).count() < self.rows.len()
        };
        let is_number =
            first.text.starts_with(|c: char| c.is_ascii_digit() || "+-.<>≤≥".contains(c));
        let is_date = Written::parse(first.text).is_some();
        let is_step = matches!(self.kind, Kind::Jobs | Kind::Routings);

        let mut paths = hints::fields(self.kind, header.text);
        if is_step && !is_number && self.names_machines(position, names) {
            paths = vec!["eligibleMachineIds"];
        } else if let Some(own) = self.by_cells(header, &paths, names) {
            paths = own;
        } else if paths.is_empty() {
            // It has a known name, and has lost to another column or does not suit its cells.
            let headings = layout.headings(header.text, &names.machines).into_iter();
            paths.extend(
                headings
                    .filter(|own| own.field.holds != Holds::Label && own.field.path != "power")
                    .map(|own| own.field.path),
            );
        }
        let suits = |field: &&Field| match field.holds {
            _ if field.path == "id" || field.is_keyed() => false,
            // The name of a step, a machine or a day often stands beside its number.
            Holds::Text if self.is_filled(field.path) => field.path == "family" && is_varied(),
            Holds::Text if is_step => field.path == "eligibleMachineIds" || is_varied(),
            Holds::Text | Holds::Label | Holds::Status => true,
            Holds::Point => is_date || is_number && !self.is_filled(field.path),
            Holds::Number if is_among(field.path, "priorityRank weight sequence") => {
                is_number && is_varied()
            }
            _ => is_number && !is_date,
        };
        let usable = paths.iter().filter(|path| names.takes_progress || !path.starts_with("done"));
        let known: Vec<&Field> = usable.filter_map(|path| layout.field(path)).collect();
        let mut fields: Vec<&Field> = known.iter().copied().filter(suits).collect();
        // Such as a quantity in a routing, a priority in words, or a number of machines.
        let has_no_field =
            !paths.is_empty() && known.is_empty() && paths != ["id"] && (is_number || !is_step)
                || paths.first() == Some(&"priorityRank") && is_varied();
        if fields.is_empty() && !has_no_field {
            return None;
        }
        let is_taken = |field: &Field| self.is_filled(field.path) && !may_repeat(field);
        let is_record = is_step && words(header.text).iter().any(|word| is_among(word, RECORDS));
        fields.sort_by_key(|field| is_taken(field));
        let is_likely =
            fields.first().is_some_and(|field| !is_taken(field) && field.path != "groups")
                && !is_record;
        Some(Doubt { header, fields, is_likely })
    }

    /// A column of yes and no may switch rows off.
    fn doubt_on_switch<'h>(&self, header: Cell<'h>) -> Option<Doubt<'h>> {
        let is_flag = |cell: Cell| flag(cell.text).is_some();
        if self.kind == Kind::Prices
            || hints::is_note(header.text)
            || !self.holds(header.column, is_flag)
        {
            return None;
        }
        let says = |row: &Row| row.value(header.column).and_then(|cell| flag(cell.text));
        let first = says(self.rows.first()?);
        let is_varied = self.rows.iter().any(|row| says(row) != first);
        let has = |known| words(header.text).iter().any(|word| is_among(word, known));
        let is_off = is_ended(header.text, self.kind) || has("non nonworking not deletion");
        let is_worded = !self.holds(header.column, |cell| is_among(cell.text, "0 1"));
        // A number with a hint, such as a time of 0 or 1 hours, is no switch.
        let is_number = !is_worded
            && hints::fields(self.kind, header.text)
                .iter()
                .any(|path| self.kind.layout().field(path).is_some_and(|own| !own.is_text()));
        let is_rule = matches!(self.kind, Kind::Shifts | Kind::Downtimes | Kind::Setups);
        if !(is_varied || is_worded && (is_rule || is_off && first == Some(true))) || is_number {
            return None;
        }
        let mut paths = ["active", "inactive"];
        // A holiday is in use when there is no work.
        paths.swap(0, usize::from(is_off && self.kind != Kind::Holidays));
        let fields: Vec<_> = paths.iter().filter_map(|own| self.kind.layout().field(own)).collect();
        let is_on = has("released available service open holiday");
        Some(Doubt {
            header,
            is_likely: is_varied && !fields.is_empty() && (is_off || is_on),
            fields,
        })
    }

    /// The fields that a column may be by its cells, where its header's `hinted` ones say nothing.
    fn by_cells(
        &self,
        header: Cell,
        hinted: &[&str],
        names: &HeaderNames,
    ) -> Option<Vec<&'static str>> {
        let mut cells = self.cells(header.column);
        let is_dated = matches!(self.kind, Kind::Shifts | Kind::Holidays | Kind::Downtimes);
        // Dates that have all passed are a record, such as the day of the order.
        let today = zone::wall_clock(names.stated.start, &zone::fixed(0))?.date();
        let is_ahead = |cell: Cell| {
            let date = Written::parse(cell.text);
            date.is_some_and(|own| {
                let days = [Order::Dmy, Order::Mdy].map(|order| own.in_order(order));
                days.iter().any(|day| *day > Some(today))
            })
        };
        let has_pattern = |cell: Cell| words(cell.text).iter().any(|own| is_among(own, PATTERNS));
        if hints::is_note(header.text)
            || !hinted.iter().all(|own| is_among(own, "id step sequence"))
        {
            None
        } else if self.kind != Kind::Prices
            && cells.clone().take_while(|own| Written::parse(own.text).is_some()).any(is_ahead)
        {
            Some(if is_dated { vec!["date"] } else { vec!["due", "release"] })
        } else if is_dated && cells.any(has_pattern) {
            Some(vec![""])
        } else if self.reorders_steps(header.column) {
            Some(vec!["sequence"])
        } else {
            self.names_other_jobs(header.column).then(|| vec!["after"])
        }
    }

    /// Whether a column numbers the steps of each route, in another order than their rows have.
    fn reorders_steps(&self, position: usize) -> bool {
        let paths = if self.kind == Kind::Jobs { ["orderId", "id"] } else { ["routing"; 2] };
        let route = paths.iter().find_map(|path| self.site.column(path));
        let Some(route) = route.filter(|_| self.site.has("step") && !self.site.has("sequence"))
        else {
            return false;
        };
        let mut routes = HashMap::<_, Vec<u32>>::default();
        for row in &self.rows {
            let Some(number) = row.get(position).and_then(|cell| cell.text.parse().ok()) else {
                return false;
            };
            routes.entry(row.get(route.position).map(|cell| cell.text)).or_default().push(number);
        }
        let counts = |own: &Vec<u32>| {
            own.iter().min() <= Some(&10) && own.iter().collect::<HashSet<_>>().len() == own.len()
        };
        routes.values().all(counts) && !routes.values().all(|own| own.is_sorted())
    }

    fn names_other_jobs(&self, position: usize) -> bool {
        let Some(id) = self.site.column("id").filter(|_| self.kind == Kind::Jobs) else {
            return false;
        };
        // The first job of a chain waits for none.
        if self.cells(position).count() == self.rows.len() {
            return false;
        }
        let ids: HashSet<&str> = self.cells(id.position).map(Cell::name).collect();
        self.holds(position, |cell| list_items(cell.name()).all(|name| ids.contains(name)))
    }

    /// One question, so that a wide export does not ask a dozen.
    fn question_on_all(&self, doubts: &[Doubt]) -> pb::Question {
        let choice = |label: String, used: Option<(usize, &str)>| {
            let answer = |doubt: &Doubt| {
                let target =
                    used.filter(|own| own.0 == doubt.header.column).map_or("ignore", |own| own.1);
                setting(COLUMN, format!("{}={target}", self.setting_name(doubt.header.column)))
            };
            pb::Choice { label, answers: doubts.iter().map(answer).collect() }
        };
        let name = |doubt: &Doubt| named(doubt.header.column, doubt.header.text);
        let (them, others) =
            if doubts.len() > 1 { ("them", ", and leave out the others") } else { ("it", "") };
        let mut choices = vec![choice(format!("Plan without {them}"), None)];
        for doubt in doubts.iter().take(LISTED_COLUMNS) {
            let each =
                doubt.fields.iter().take(if doubts.len() > 1 { 1 } else { 3 }).map(|field| {
                    let label = format!("Use column {} as {:?}{others}", name(doubt), field.title);
                    choice(label, Some((doubt.header.column, field.title)))
                });
            choices.extend(each);
        }
        let all: Vec<String> = doubts.iter().map(name).collect();
        let text = match &all[..] {
            [only] => format!("column {only} is not used, but may bear on the plan"),
            _ => format!("columns {} are not used, but may bear on the plan", all.join(", ")),
        };
        question(&self.header_place(None), &text, choices)
    }

    /// A column that the saved settings name may have a new header today.
    fn doubt_lost_columns(&self, unknown: &[Cell], names: &HeaderNames, found: &mut Findings) {
        let lost = names
            .mappings
            .iter()
            .filter_map(|own| own.lost_in(self.header, self.kind, &names.machines));
        for (header, heading) in
            lost.filter(|own| own.1.field.holds != Holds::Label && !own.1.field.is_keyed())
        {
            let field = heading.field;
            if unknown.is_empty() || self.site.has(field.path) {
                continue;
            }
            let choice = |cell: &Cell| {
                self.column_choice(
                    format!("It is now column {}", named(cell.column, cell.text)),
                    cell.column,
                    field.title,
                )
            };
            let mut choices: Vec<_> = unknown.iter().take(LISTED_COLUMNS).map(choice).collect();
            let ignore =
                |cell: &Cell| setting(COLUMN, format!("{}=ignore", self.setting_name(cell.column)));
            choices.push(pb::Choice {
                label: "Plan without it".to_owned(),
                answers: unknown.iter().map(ignore).collect(),
            });
            let text =
                format!("has no column {}, which gave {:?} before", quoted(header), field.title);
            found.ask(question(&self.header_place(None), &text, choices));
        }
    }
}

fn may_repeat(field: &Field) -> bool {
    is_among(field.path, "addedTime break") || field.holds == Holds::Status
}

fn meaning(field: &Field) -> String {
    match field.path {
        "size" => "It is the room that a job takes in a machine".to_owned(),
        "addedTime" => "It adds to the processing time".to_owned(),
        "unitTime" => "It adds to the processing time for each piece".to_owned(),
        "active" => "Leave out the rows where it says no".to_owned(),
        "inactive" => "Leave out the rows where it says yes".to_owned(),
        _ => format!("It is {:?}", field.title),
    }
}
