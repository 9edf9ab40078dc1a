//! Finds a table in a sheet: its header, its columns, and the rows that hold data.

mod columns;
mod looks;
mod matrix;
mod names;
mod neighbours;
mod rows;
mod sums;
mod totals;

pub use names::HeaderNames;

use super::file::{Cell, Row, Sheet, column_letters};
use super::findings::Findings;
use super::layout::{Field, Heading, Holds, Kind};
use super::text::note::TimeNote;
use crate::model::{Fault, quoted};

const SMALL_TABLE_ROWS: usize = 50_000;
const MOST_CELLS: usize = 100_000_000;

#[derive(Clone)]
pub struct Column {
    pub field: &'static Field,
    pub position: usize,
    pub header: String,
    /// The machine, family or label that it is for. For sizes, the dimension unless it is the main.
    pub key: String,
    /// The user chose its field.
    pub is_mapped: bool,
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
    pub header: Row<'a>,
    /// It has the columns that it needs. If not, it serves only to show how it was read.
    pub is_whole: bool,
    pub rows: Vec<Row<'a>>,
    /// The number of each row that holds no data, with the reason.
    pub passed_over: Vec<(u32, &'static str)>,
}

impl Column {
    fn new(cell: Cell, Heading { field, rank, note, key }: Heading) -> Self {
        Self {
            field,
            position: cell.column,
            header: cell.text.to_owned(),
            key,
            is_mapped: rank == 0,
            note,
            time: TimeNote::default(),
            unit: String::new(),
            common_unit: String::new(),
            units_in: None,
            times_in: None,
        }
    }

    /// Such as `C "Due date"`.
    pub fn name(&self) -> String {
        named(self.position, &self.header)
    }

    /// The header that names its field outright, such as `Time on oven-1`.
    pub fn title(&self) -> String {
        match self.field.path {
            "labels" => format!("Label: {}", self.key),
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
    pub fn new(source: Source<'a>, kind: Kind, names: &HeaderNames, found: &mut Findings) -> Self {
        let Source { file, place, sheet, has_own_file } = source;
        let listed = names.header(sheet, kind);
        let matrix = (kind == Kind::Setups && listed.is_none()).then(|| matrix::header(sheet));
        let known = listed.or(matrix.flatten());
        let header = known.unwrap_or_else(|| names.likeliest_header(sheet, kind));
        let (above, rows): (Vec<Row>, _) = (sheet.rows())
            .filter(|row| row.number() != header.number())
            .partition(|row| row.number() < header.number());
        let mut table = Self {
            kind,
            site: Site { place, columns: Vec::new() },
            sheet,
            file,
            header,
            is_whole: known.is_some(),
            rows,
            passed_over: above.iter().map(|row| (row.number(), "above the header")).collect(),
        };
        let repeats = |row: Row| row.cells().map(|c| c.text).eq(header.cells().map(|c| c.text));
        table.pass_over("the header again", repeats);
        match matrix.flatten() {
            Some(_) => table.take_matrix(found),
            None => table.choose_columns(names, found),
        }
        if let Some(limit) = table.exceeded_limit() {
            found.faults.add(&table.site.place, format!("exceeds the limit of {limit}"));
            table.is_whole = false;
        } else if table.is_whole {
            table.choose_rows(names, found);
            table.read_notes(names, found);
        } else if has_own_file || !kind.has_common_tab() {
            found.faults.extend([names.lacking_column(&table)]);
        } else {
            let Fault { field, message, .. } = names.lacking_column(&table);
            found.warnings.push(Fault::new(field, format!("the sheet is not used: {message}")));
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
        self.rows.iter().filter_map(move |row| row.get(position)).filter(|cell| !cell.is_blank())
    }

    /// Takes out the rows that hold no data, and gives their numbers.
    fn pass_over(&mut self, why: &'static str, mut test: impl FnMut(Row<'a>) -> bool) -> Vec<u32> {
        let numbers: Vec<u32> =
            self.rows.extract_if(.., |row| test(*row)).map(Row::number).collect();
        self.passed_over.extend(numbers.iter().map(|&number| (number, why)));
        numbers
    }

    /// Stops using a field's columns, and says why.
    pub fn drop_columns(&mut self, path: &str, why: &str, found: &mut Findings) {
        for column in self.site.columns.extract_if(.., |column| column.field.path == path) {
            let message = format!("column {} is passed over, since {why}", column.name());
            found.warnings.push(Fault::new(&self.site.place, message));
            found.explained.push((self.kind, column.position));
        }
    }

    /// The columns whose cells make a row one of data.
    fn binding_columns(&self) -> impl Iterator<Item = &Column> {
        self.site.columns.iter().filter(|c| c.field.holds != Holds::Label && c.field.path != "step")
    }
}

/// Such as `rows 4, 7 and 12 more`.
fn row_list(numbers: &[u32]) -> String {
    let (first, rest) = numbers.split_at(numbers.len().min(8));
    let first: Vec<String> = first.iter().map(u32::to_string).collect();
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    format!("{} {}{more}", if numbers.len() == 1 { "row" } else { "rows" }, first.join(", "))
}
