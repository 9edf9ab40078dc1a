//! The third stage: a cell as a typed value, or a fault or a question on it.

mod amounts;
mod dates;
mod habits;
mod hours;
mod lost_dates;
mod names;
mod scale;
mod temperatures;
mod times;

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};
use habits::Habits;
pub use hours::{DAY, clock, clock_time, days_of, split_interval, wall};
pub use names::{MachineIds, NO_FAMILY, list_items, machine_list};
pub use scale::Scale;

use super::Origin;
use super::findings::{Findings, choice, question};
use super::grid::{Cell, Row, Stored};
use super::mapping::{Column, Holds, Kind, Table};
use super::preview::SAMPLE_ROWS;
use super::settings::{DECIMAL_MARK, SettingValues, Settings};
use super::text::number::{Mark, Readings};
use super::text::{duration, flag, zone};
use crate::formats::proto::{footprint, pb};
use crate::model::quoted;

/// A command has its machine to itself.
const MOST_BYTES_OF_A_COMMAND: usize = footprint::MOST_BYTES.saturating_mul(4);

/// What the cells of all tables are read by.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stated: &'a SettingValues,
    pub scale: Scale,
    pub tables: &'a [Table<'a>],
    pub purpose: pb::TablePurpose,
}

pub struct Cells<'a, 'f> {
    pub table: &'a Table<'a>,
    pub found: &'f mut Findings,
    pub context: Context<'a>,
    /// Most files have no doubtful cell, and are never searched for proofs.
    habits: OnceCell<Habits>,
    /// By the position of a column of points in time.
    surveys: HashMap<usize, lost_dates::Survey>,
    /// What has been said once about a column, by its position.
    said: HashSet<(usize, &'static str)>,
    /// The choice that holds for a column, by its position and the topic.
    choices: HashMap<(usize, &'static str), &'static str>,
}

/// One cell of a used column.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub row: Row<'a>,
    pub column: &'a Column,
}

/// What is wrong with a cell, in words that follow its text. `None` if an earlier cell of the column
/// has said the same.
pub struct Wrong(Option<String>);

impl<T: Into<String>> From<T> for Wrong {
    fn from(why: T) -> Self {
        Self(Some(why.into()))
    }
}

impl<'a> At<'a> {
    /// The cell, if it holds a value.
    pub fn cell(self) -> Option<Cell<'a>> {
        self.row.value(self.column.position)
    }
}

impl<'a, 'f> Cells<'a, 'f> {
    pub fn new(table: &'a Table<'a>, context: Context<'a>, found: &'f mut Findings) -> Self {
        let (habits, surveys, said, choices) = Default::default();
        Self { table, found, context, habits, surveys, said, choices }
    }

    /// Reads each row, until there are more faults than can be shown or no room is left.
    pub fn each<T>(&mut self, mut read: impl FnMut(&mut Self, Row<'a>) -> T) -> Vec<T> {
        let mut items = Vec::with_capacity(self.table.rows.len());
        for &row in &self.table.rows {
            if self.found.faults.is_full() || !self.has_room() {
                break;
            }
            items.push(read(self, row));
        }
        items
    }

    pub fn has_room(&self) -> bool {
        self.found.footprint <= self.most_bytes()
    }

    /// Counts memory that a row adds to the instance. Once there is no room, the row gets a fault,
    /// and nothing more may be built.
    pub fn reserve(&mut self, row: Row, bytes: usize) -> bool {
        if self.has_room() {
            self.found.footprint = self.found.footprint.saturating_add(bytes);
            if !self.has_room() {
                self.fault(row, "", footprint::excess(self.most_bytes()));
            }
        }
        self.has_room()
    }

    fn most_bytes(&self) -> usize {
        match self.found.origin {
            Origin::Server => footprint::MOST_BYTES,
            Origin::CommandLine => MOST_BYTES_OF_A_COMMAND,
        }
    }

    pub fn fault(&mut self, row: Row, path: &str, message: impl Into<String>) {
        let site = &self.table.site;
        self.found.faults.add(site.cell(row.number(), site.column(path)), message);
    }

    /// A field's cell in a row, if the table has the field.
    pub fn at(&self, row: Row<'a>, path: &str) -> Option<At<'a>> {
        Some(At { row, column: self.table.site.column(path)? })
    }

    /// A field's cell, if it holds a value.
    pub fn cell(&self, row: Row<'a>, path: &str) -> Option<Cell<'a>> {
        self.at(row, path)?.cell()
    }

    /// A number, or a time in the instance's unit.
    pub fn value(&mut self, row: Row<'a>, path: &str) -> Option<f64> {
        self.value_at(self.at(row, path)?)
    }

    pub fn value_at(&mut self, at: At<'a>) -> Option<f64> {
        let (cell, column) = (at.cell()?, at.column);
        let value = if cell.stored == Stored::Broken {
            self.found.faults.add(self.place(at), format!("holds {}", cell.text));
            return None;
        } else if column.field.is_time() {
            self.time(at, cell)
        } else {
            self.amount(at, cell).map(Some)
        };
        let Some(value) = self.settle(at, value) else {
            // With some time, validation does not report the same cell as empty.
            return ["processingTime", "machineTimes", "unitTime"]
                .contains(&column.field.path)
                .then_some(0.0);
        };
        self.sample(at, |cells| value.map_or("none".into(), |v| cells.words(column, v)));
        value
    }

    /// What a cell such as `yes` says. An empty one says no.
    pub fn flag(&mut self, at: At<'a>) -> bool {
        let value = at.cell().map_or(Some(false), |cell| flag(cell.text));
        self.settle(at, value.ok_or("is neither yes nor no".into())) == Some(true)
    }

    /// The value, or else nothing and a fault.
    pub fn settle<T>(&mut self, at: At, value: Result<T, Wrong>) -> Option<T> {
        if let Err(Wrong(Some(why))) = &value {
            self.found.faults.add(self.place(at), about(at, why));
        }
        value.ok()
    }

    /// Notes how a cell of the first rows was understood.
    pub fn sample(&mut self, at: At, words: impl FnOnce(&Self) -> String) {
        if self.table.rows.get(SAMPLE_ROWS).is_none_or(|past| at.row.number() < past.number()) {
            let words = words(self);
            self.found
                .samples
                .insert((self.table.kind, at.row.number(), at.column.position), words);
        }
    }

    fn words(&self, column: &Column, value: f64) -> String {
        let Context { stated, scale, .. } = self.context;
        let number = (value * 1e6).round() / 1e6;
        match column.field.holds {
            Holds::Point if stated.is_on_the_clock || self.found.needs_start => {
                self.clock_text(stated.start + value * scale.seconds)
            }
            Holds::Point | Holds::Duration if scale.plain.is_some() || self.found.has_unit => {
                format!("{number} {}", duration::unit_name(scale.seconds))
            }
            _ => format!("{number} {}", column.common_unit).trim_end().to_owned(),
        }
    }

    /// A moment on the plan's clock.
    pub fn clock_text(&self, moment: f64) -> String {
        let zone = self.context.stated.zone.clone().unwrap_or_else(|| zone::fixed(0));
        let wall = zone::wall_clock(moment, &zone);
        wall.map(|wall| wall.strftime("%F %H:%M").to_string()).unwrap_or_default()
    }

    pub fn place(&self, at: At) -> String {
        self.table.site.cell(at.row.number(), Some(at.column))
    }

    /// The columns of a matrix count as one.
    fn slot(&self, column: &Column) -> usize {
        if self.table.kind == Kind::Setups && !column.key.is_empty() {
            usize::MAX
        } else {
            column.position
        }
    }

    /// Whether this is the first cell of its column on which a topic comes up.
    fn is_first(&mut self, column: &Column, topic: &'static str) -> bool {
        self.said.insert((self.slot(column), topic))
    }

    /// A fault that one change to the column settles, so that only its first cell is reported.
    fn once(&mut self, column: &Column, topic: &'static str, why: impl Into<String>) -> Wrong {
        Wrong(self.is_first(column, topic).then(|| why.into()))
    }

    pub fn topic(&self, column: &Column, topic: &str) -> String {
        match self.slot(column) {
            usize::MAX => self.table.topic(topic),
            position => format!("{}:{topic}", self.table.setting_name(position)),
        }
    }

    /// How all such cells of a column are read: as the user has chosen, or else by the first choice,
    /// with a question. `text` follows the cell's own.
    pub fn choose(
        &mut self,
        at: At,
        topic: &'static str,
        text: &str,
        choices: &[(&'static str, &str)],
    ) -> &'static str {
        let slot = (self.slot(at.column), topic);
        if let Some(choice) = self.choices.get(&slot) {
            return choice;
        }
        let choice = self.found.choose(
            &self.topic(at.column, topic),
            &self.place(at),
            &about(at, text),
            choices,
        );
        self.choices.insert(slot, choice);
        choice
    }

    /// The same for a cell that has one reading, which may not be meant.
    pub fn confirm(&mut self, at: At, topic: &'static str, text: &str, meaning: &str) {
        self.choose(at, topic, text, &[("accept", meaning)]);
    }

    /// A question whose choices each give the column a unit, with what that means.
    fn unit_question(&self, at: At, text: &str, units: &[(&str, &str)]) -> pb::Question {
        let targets: Vec<_> =
            units.iter().map(|(unit, _)| format!("{} ({unit})", at.column.title())).collect();
        let choices: Vec<_> =
            targets.iter().zip(units).map(|(target, unit)| (&**target, unit.1)).collect();
        let question = self.table.column_question(at.column.position, &about(at, text), &choices);
        pb::Question { place: self.place(at), ..question }
    }

    fn habits(&self) -> &Habits {
        let same_file = self.context.tables.iter().filter(|other| other.file == self.table.file);
        self.habits.get_or_init(|| Habits::of(same_file))
    }

    /// A number in a cell. `None` if the text is no number at all.
    fn number(&mut self, at: At, text: &str, stored: Stored) -> Option<f64> {
        let (point, comma) = match Readings::of(text) {
            Readings { point: Some(point), comma: Some(comma) } if point != comma => (point, comma),
            Readings { point, comma } => return point.or(comma),
        };
        if stored == Stored::Number {
            return Some(point);
        }
        let (stated, habits) = (self.context.stated.mark, *self.habits());
        let mark = match (stated, habits.mark) {
            (Some(stated), Some(own)) if stated != own => {
                let why = format!(
                    "could be read two ways, and the file's other numbers contradict {}",
                    self.context.settings.place(DECIMAL_MARK)
                );
                let wrong = self.once(at.column, "mark", why);
                self.settle::<()>(at, Err(wrong));
                own
            }
            (Some(mark), _) | (_, Some(mark)) => mark,
            _ if habits.plain_points && text.contains('.') => Mark::Point,
            _ => {
                // Three digits after the mark are likelier thousands than decimals.
                // Semicolons separate cells where the comma is the decimal mark.
                let is_point = point > comma && self.table.sheet.delimiter != Some(b';');
                let likely = if is_point { Mark::Point } else { Mark::Comma };
                if self.is_first(at.column, "mark") {
                    let each = [("point", point), ("comma", comma)];
                    let mut choices = each.map(|(name, number)| {
                        choice(format!("It is {number}, with a decimal {name}"), DECIMAL_MARK, name)
                    });
                    choices.rotate_left(usize::from(likely == Mark::Comma));
                    self.found.ask(question(
                        &self.place(at),
                        &about(at, "could be read two ways"),
                        choices.into(),
                    ));
                }
                likely
            }
        };
        Some(if mark == Mark::Point { point } else { comma })
    }
}

/// A message that follows the text of a cell.
pub fn about(at: At, why: &str) -> String {
    at.row
        .get(at.column.position)
        .map_or(why.to_owned(), |cell| format!("{} {why}", quoted(cell.name())))
}
