//! The second stage: which sheet is which table, which column is which field, and which rows hold data.

mod columns;
mod contents;
mod dimensions;
mod fields;
mod header;
mod heading;
mod hints;
mod kinds;
mod looks;
mod masses;
mod matrix;
mod neighbours;
mod rows;
mod sheets;
mod sums;
mod tables;
mod totals;
mod unused;

pub use header::HeaderNames;
pub use heading::{Heading, is_known_header};
pub use kinds::{Field, Holds, Kind};
pub use sheets::{Books, settings_sheet};
pub use tables::tables;

use super::findings::{Findings, choice, question};
use super::grid::{Cell, Row, Sheet, column_letters};
use super::settings::{COLUMN, setting};
use super::text::note::TimeNote;
use super::text::{MOST_HEADER_BYTES, days, is_name_of, one_line};
use crate::formats::proto::pb;
use crate::model::quoted;

const SMALL_TABLE_ROWS: usize = 50_000;
const MOST_CELLS: usize = 100_000_000;

#[derive(Clone)]
pub struct Column {
    pub field: &'static Field,
    pub position: usize,
    pub header: String,
    /// The machine, family, label or weekday that it is for. For sizes, the dimension unless it is
    /// the main. For a column that a routing names, that name.
    pub key: String,
    /// The lowest wins, and 0 is the user's own choice.
    pub rank: usize,
    /// Its sizes are those of one piece, and not of the whole quantity.
    pub is_per_piece: bool,
    /// Such as a unit, from the header or from a row of units.
    pub note: String,
    pub time: TimeNote,
    /// What its numbers count, unless they are times or a cell says otherwise.
    pub unit: String,
    /// The unit that its sizes are turned into.
    pub common_unit: String,
    /// The column that holds each cell's unit.
    pub units_in: Option<usize>,
    /// The column that holds each date's time of day.
    pub times_in: Option<usize>,
}

/// Where a table is, which is all that it takes to name a cell.
#[derive(Clone, Default)]
pub struct Site {
    /// The file, and the sheet if it has several.
    pub place: String,
    pub columns: Vec<Column>,
    /// The columns of orders that a routing's steps take their values from.
    pub step_columns: Vec<Column>,
}

pub struct Source<'a> {
    /// Which file it is in. A file has one way to write numbers and dates.
    pub file: usize,
    pub place: String,
    pub sheet: &'a Sheet,
    pub has_own_file: bool,
}

pub struct Table<'a> {
    pub kind: Kind,
    pub site: Site,
    pub sheet: &'a Sheet,
    pub file: usize,
    pub has_own_file: bool,
    pub header: Row<'a>,
    /// It has the columns that it needs. If not, it serves only to show how it was read.
    pub is_whole: bool,
    pub rows: Vec<Row<'a>>,
    /// The number of each row that holds no data, with the reason.
    pub passed_over: Vec<(u32, &'static str)>,
    /// The columns that are not used, and need no further question.
    settled: Vec<usize>,
}

impl Column {
    fn new(cell: Cell, Heading { field, rank, note, key, is_per_piece }: Heading) -> Self {
        Self {
            field,
            position: cell.column,
            header: cell.text.to_owned(),
            key,
            rank,
            is_per_piece,
            note,
            time: TimeNote::default(),
            unit: String::new(),
            common_unit: String::new(),
            units_in: None,
            times_in: None,
        }
    }

    pub fn is_mapped(&self) -> bool {
        self.rank == 0
    }

    /// Such as `C "Due date"`.
    pub fn name(&self) -> String {
        named(self.position, &self.header)
    }

    /// The header that names its field outright, such as `Time on oven-1`.
    pub fn title(&self) -> String {
        match self.field.path {
            "labels" => format!("Label: {}", self.key),
            "weekday" => self.key.parse().map_or(&*self.key, |day| days::name(day)).to_owned(),
            _ if self.field.is_keyed() => format!("{} {}", self.field.title, self.key),
            _ => self.field.title.to_owned(),
        }
    }
}

impl Site {
    /// A field's column, and of several sizes the main one.
    pub fn column(&self, path: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.path == path && column.key.is_empty())
    }

    pub fn columns<'s>(&'s self, path: &'s str) -> impl Iterator<Item = &'s Column> {
        self.columns.iter().filter(move |column| column.field.path == path)
    }

    pub fn all_columns(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().chain(&self.step_columns)
    }

    pub fn has(&self, path: &str) -> bool {
        self.columns(path).next().is_some()
    }

    pub fn cell(&self, row: u32, column: Option<&Column>) -> String {
        let column = column.map(|column| format!(", column {}", column.name()));
        format!("{}, row {row}{}", self.place, column.unwrap_or_default())
    }
}

fn named(position: usize, header: &str) -> String {
    format!("{} {}", column_letters(position), quoted(header))
}

impl<'a> Table<'a> {
    fn new(source: Source<'a>, kind: Kind, names: &HeaderNames, found: &mut Findings) -> Self {
        let Source { file, place, sheet, has_own_file } = source;
        let listed = names.header(sheet, kind);
        let matrix =
            (kind == Kind::Setups && listed.is_none()).then(|| matrix::header(sheet)).flatten();
        let chosen = names.chosen_header(sheet, kind, &place, found);
        let header =
            chosen.or(listed).or(matrix).unwrap_or_else(|| names.likeliest_header(sheet, kind));
        let (above, rows): (Vec<Row>, _) = (sheet.rows())
            .filter(|row| row.number() != header.number())
            .partition(|row| row.number() < header.number());
        let mut table = Self {
            kind,
            site: Site { place, ..Site::default() },
            sheet,
            file,
            has_own_file,
            header,
            is_whole: true,
            rows,
            passed_over: above.iter().map(|row| (row.number(), "above the header")).collect(),
            settled: Vec::new(),
        };
        let repeats = |row: Row| row.cells().map(|c| c.text).eq(header.cells().map(|c| c.text));
        table.pass_over("the header again", repeats);
        match matrix {
            Some(_) => table.take_matrix(found),
            None => table.choose_columns(names, found),
        }
        if let Some(limit) = table.exceeded_limit() {
            found.faults.add(&table.site.place, format!("exceeds the limit of {limit}"));
            table.is_whole = false;
        } else if table.is_whole {
            table.choose_rows(names, found);
            table.find_neighbours(names, found);
            table.take_zone_and_money(names, found);
            table.read_notes(found);
        }
        table
    }

    /// Every row may be read for every column, or for every machine or calendar.
    fn exceeded_limit(&self) -> Option<String> {
        let is_small = matches!(self.kind, Kind::Shifts | Kind::Holidays | Kind::Equipment);
        if is_small && self.rows.len() > SMALL_TABLE_ROWS {
            return Some(format!("{SMALL_TABLE_ROWS} rows"));
        }
        let cells = self.rows.len() * self.site.columns.len();
        (cells > MOST_CELLS).then(|| format!("{MOST_CELLS} cells in the columns that are used"))
    }

    /// The cells of a column that hold a value.
    pub fn cells(&self, position: usize) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.rows.iter().filter_map(move |row| row.value(position))
    }

    /// Whether a column has cells, and all of them pass a test.
    pub fn holds(&self, position: usize, test: impl Fn(Cell) -> bool) -> bool {
        let mut cells = self.cells(position).peekable();
        cells.peek().is_some() && cells.all(test)
    }

    /// Whether some cell of a field holds a value.
    pub fn is_filled(&self, path: &str) -> bool {
        self.site.columns(path).any(|column| self.cells(column.position).next().is_some())
    }

    /// Takes out the rows that hold no data.
    fn pass_over(&mut self, why: &'static str, mut test: impl FnMut(Row<'a>) -> bool) {
        let gone = self.rows.extract_if(.., |row| test(*row));
        self.passed_over.extend(gone.map(|row| (row.number(), why)));
    }

    /// Stops using some columns, with no further question.
    fn drop_columns(&mut self, test: impl Fn(&Column) -> bool) {
        let gone = self.site.columns.extract_if(.., |column| test(column));
        self.settled.extend(gone.map(|column| column.position));
    }

    /// The columns whose cells make a row one of data.
    fn binding_columns(&self) -> impl Iterator<Item = &Column> {
        let binds = |own: &&Column| !matches!(own.field.holds, Holds::Label | Holds::Status);
        self.site.columns.iter().filter(binds).filter(|own| own.field.path != "step")
    }

    pub fn header_place(&self, position: Option<usize>) -> String {
        let name = |at| self.header.get(at).map_or(column_letters(at), |cell| named(at, cell.text));
        let column = position.map(|at| format!(", column {}", name(at)));
        self.site.cell(self.header.number(), None) + &column.unwrap_or_default()
    }

    /// What stands for a column in a setting: its header, or its letter if that would not do.
    pub fn setting_name(&self, position: usize) -> String {
        let header = self.header.get(position).map(|cell| one_line(cell.text));
        let is_own = |name: &String| {
            let mut named = self.header.cells().filter(|cell| is_name_of(name, cell.text));
            name.len() <= MOST_HEADER_BYTES
                && named.next().is_some_and(|cell| cell.column == position)
                && named.next().is_none()
        };
        let name =
            header.filter(is_own).unwrap_or_else(|| format!("column {}", column_letters(position)));
        format!("{}:{name}", self.kind.title())
    }

    /// The choice that a column is some field, or `ignore`.
    pub fn column_choice(
        &self,
        label: impl Into<String>,
        position: usize,
        target: &str,
    ) -> pb::Choice {
        choice(label, COLUMN, format!("{}={target}", self.setting_name(position)))
    }

    /// Asks what a column is. Each choice is a field as a header would name it, and what that means.
    pub fn column_question(
        &self,
        position: usize,
        text: &str,
        choices: &[(&str, &str)],
    ) -> pb::Question {
        let each =
            choices.iter().map(|(target, label)| self.column_choice(*label, position, target));
        let other = Some(setting(COLUMN, format!("{}=", self.setting_name(position))));
        pb::Question { other, ..question(&self.header_place(Some(position)), text, each.collect()) }
    }
}

/// Such as `rows 4, 7 and 12 more`.
pub fn row_list(numbers: &[u32]) -> String {
    let (first, rest) = numbers.split_at(numbers.len().min(8));
    let first: Vec<String> = first.iter().map(u32::to_string).collect();
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    format!("{} {}{more}", if numbers.len() == 1 { "row" } else { "rows" }, first.join(", "))
}
