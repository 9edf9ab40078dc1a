//! The value of a cell, or a fault that says how to settle it.

mod amounts;
mod dates;
mod habits;
mod lost_dates;
mod scale;
mod times;

use std::cell::OnceCell;

use foldhash::{HashMap, HashSet};
use habits::Habits;
pub use scale::Scale;

use super::file::{Cell, Row, Stored};
use super::findings::Findings;
use super::header::{Column, Table};
use super::layout::{Holds, Kind};
use super::reading::SAMPLE_ROWS;
use super::settings::{DECIMAL_MARK, SettingValues, Settings};
use super::text::number::{Mark, Readings};
use super::text::{duration, zone};
use super::{Origin, Purpose};
use crate::formats::proto::footprint;
use crate::model::{Fault, quoted};

/// A command has its machine to itself.
const MOST_BYTES_OF_A_COMMAND: usize = footprint::MOST_BYTES.saturating_mul(4);

/// What the cells of all tables are read by.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stated: &'a SettingValues,
    pub scale: Scale,
    pub tables: &'a [Table<'a>],
    pub purpose: &'a Purpose,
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
}

pub enum Doubt {
    /// Follows the cell's text.
    Cell(String),
    /// One setting settles every such cell.
    Lacks(&'static str, String),
    /// The same has been said of an earlier cell in the column.
    Said,
}

impl<T: Into<String>> From<T> for Doubt {
    fn from(why: T) -> Self {
        Self::Cell(why.into())
    }
}

impl<'a, 'f> Cells<'a, 'f> {
    pub fn new(table: &'a Table<'a>, context: Context<'a>, found: &'f mut Findings) -> Self {
        let (habits, surveys, said) = Default::default();
        Self { table, found, context, habits, surveys, said }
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
        match self.context.settings.origin {
            Origin::Page => footprint::MOST_BYTES,
            Origin::CommandLine => MOST_BYTES_OF_A_COMMAND,
        }
    }

    pub fn fault(&mut self, row: Row, path: &str, message: impl Into<String>) {
        let site = &self.table.site;
        self.found.faults.add(site.cell(row.number(), site.column(path)), message);
    }

    /// A field's cell, if it holds a value.
    pub fn cell(&self, row: Row<'a>, path: &str) -> Option<Cell<'a>> {
        row.get(self.table.site.column(path)?.position).filter(|cell| !cell.is_blank())
    }

    pub fn text(&mut self, row: Row<'a>, path: &str) -> Option<&'a str> {
        let column = self.table.site.column(path)?;
        let cell = row.get(column.position)?;
        match cell.stored {
            Stored::Text | Stored::Number => self.doubt_name(row, cell, column),
            Stored::Broken => self.fault(row, path, format!("holds {}", cell.text)),
            Stored::Time => {
                let advice = "format the column as text and type it again";
                let message = format!("was turned into the date or time {}; {advice}", cell.text);
                self.fault(row, path, message);
            }
        }
        Some(cell.shown.unwrap_or(cell.text))
    }

    fn doubt_name(&mut self, row: Row, cell: Cell, column: &Column) {
        let is_rounded = match cell.stored {
            Stored::Number => cell.text.len() > 15 && cell.text.ends_with('0'),
            _ => cell.text.contains("E+") && Readings::of(cell.text).proof().is_some(),
        };
        if is_rounded {
            self.warn_once(row, column, "rounded", || {
                "may have lost digits in a spreadsheet; format the column as text and \
                 export it again"
                    .into()
            });
        } else if ["\"", "''", "〃", "-\"-", "ditto", "Ditto", "dto.", "same"].contains(&cell.text)
        {
            self.warn_once(row, column, "ditto", || {
                "is read as a name of its own, and not as the one above it".into()
            });
        }
    }

    /// A number, or a time in the instance's unit.
    pub fn value(&mut self, row: Row, path: &str) -> Option<f64> {
        self.value_in(row, self.table.site.column(path)?)
    }

    pub fn value_in(&mut self, row: Row, column: &Column) -> Option<f64> {
        let cell = row.get(column.position).filter(|cell| !cell.is_blank())?;
        let value = if cell.stored == Stored::Broken {
            let place = self.table.site.cell(row.number(), Some(column));
            self.found.faults.add(place, format!("holds {}", cell.text));
            return None;
        } else if column.field.is_time() {
            self.time(row, cell, column)
        } else {
            self.amount(row, cell, column).map(Some)
        };
        let Some(value) = self.settle(row, column, value) else {
            // With some time, validation does not report the same cell as empty.
            return ["processingTime", "machineTimes"].contains(&column.field.path).then_some(0.0);
        };
        self.sample(row, column, |cells| value.map_or("none".into(), |v| cells.words(column, v)));
        value
    }

    /// The value, or else nothing and a fault.
    pub fn settle<T>(&mut self, row: Row, column: &Column, value: Result<T, Doubt>) -> Option<T> {
        let about = |why: &str| about(self.table, row, column, why);
        match value {
            Ok(value) => return Some(value),
            Err(Doubt::Cell(why)) => self.found.faults.extend([about(&why)]),
            Err(Doubt::Lacks(setting, why)) => self.found.lacks(setting, || about(&why)),
            Err(Doubt::Said) => {}
        }
        None
    }

    /// Notes how a cell of the first rows was understood.
    pub fn sample(&mut self, row: Row, column: &Column, words: impl FnOnce(&Self) -> String) {
        if self.table.rows.get(SAMPLE_ROWS).is_none_or(|past| row.number() < past.number()) {
            let words = words(self);
            self.found.samples.insert((self.table.kind, row.number(), column.position), words);
        }
    }

    fn words(&self, column: &Column, value: f64) -> String {
        let Context { stated, scale, .. } = self.context;
        let number = (value * 1e6).round() / 1e6;
        match (column.field.holds, stated.start) {
            (Holds::Point, Some(start)) => self.clock_text(start + value * scale.seconds),
            (Holds::Point | Holds::Duration, _)
                if scale.plain.is_some() || self.found.on_the_clock =>
            {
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

    /// Warns of a cell, unless its column already has a warning on this topic.
    pub fn warn_once(
        &mut self,
        row: Row,
        column: &Column,
        topic: &'static str,
        why: impl FnOnce() -> String,
    ) {
        // The columns of a matrix count as one.
        let is_matrix = self.table.kind == Kind::Setups && !column.key.is_empty();
        if self.said.insert((if is_matrix { 0 } else { column.position }, topic)) {
            self.found.warnings.push(about(self.table, row, column, &why()));
        }
    }

    /// A doubt that one change to the column settles, so that only its first cell is reported.
    fn once(&mut self, column: &Column, topic: &'static str, why: impl Into<String>) -> Doubt {
        if self.said.insert((column.position, topic)) {
            Doubt::Cell(why.into())
        } else {
            Doubt::Said
        }
    }

    fn habits(&self) -> &Habits {
        let same_file = self.context.tables.iter().filter(|other| other.file == self.table.file);
        self.habits.get_or_init(|| Habits::of(same_file))
    }

    /// `None` if the text is no number at all.
    fn number(&self, text: &str, stored: Stored) -> Option<Result<f64, Doubt>> {
        let (point, comma) = match Readings::of(text) {
            Readings { point: Some(point), comma: Some(comma) } if point != comma => (point, comma),
            Readings { point, comma } => return point.or(comma).map(Ok),
        };
        if stored == Stored::Number {
            return Some(Ok(point));
        }
        let (Context { stated, settings, .. }, habits) = (self.context, self.habits());
        let choice =
            || settings.advice(DECIMAL_MARK, &format!("point for {point}, or comma for {comma}"));
        Some(match stated.mark.or(habits.mark) {
            Some(mark) if habits.mark.is_some_and(|own| own != mark) => Err(Doubt::Lacks(
                DECIMAL_MARK,
                format!(
                    "could be read two ways, and the file's other numbers contradict {}",
                    settings.place(DECIMAL_MARK)
                ),
            )),
            Some(Mark::Point) => Ok(point),
            Some(Mark::Comma) => Ok(comma),
            None if habits.plain_points && text.contains('.') => Ok(point),
            None => {
                Err(Doubt::Lacks(DECIMAL_MARK, format!("could be read two ways; {}", choice())))
            }
        })
    }
}

/// A message that follows the text of a cell.
fn about(table: &Table, row: Row, column: &Column, why: &str) -> Fault {
    let cell = row.get(column.position);
    let text = quoted(cell.map_or("", |cell| cell.shown.unwrap_or(cell.text)));
    let message = if cell.is_some() { format!("{text} {why}") } else { why.to_owned() };
    Fault::new(table.site.cell(row.number(), Some(column)), message)
}
