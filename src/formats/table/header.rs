//! Finds a table in a sheet: its header, its columns, and the rows that hold data.

use super::layout::{Field, Heading, Layout, key};
use super::sheet::{Row, Sheet, column_letters};
use super::{TITLE_ROWS, duration};
use crate::model::{Fault, Faults, quoted};

const TOTALS: [&str; 5] = ["total", "totals", "grandtotal", "sum", "summe"];
const MASSES: [&str; 10] = ["kg", "kgs", "g", "t", "lb", "lbs", "ton", "tons", "tonne", "tonnes"];
const LISTED_COLUMNS: usize = 20;

#[derive(Clone)]
pub struct Column {
    pub field: &'static Field,
    pub position: usize,
    pub header: String,
    /// Such as a unit, from the header or from a row of units.
    pub note: String,
}

/// Where a table is, which is all that it takes to name a cell.
#[derive(Clone, Default)]
pub struct Site {
    /// The file, and the sheet if it has several.
    pub place: String,
    pub columns: Vec<Column>,
}

pub struct Table<'a> {
    pub site: Site,
    pub sheet: &'a Sheet,
    /// Which file it is in. A file has one way to write numbers and dates.
    pub file: usize,
    pub rows: Vec<Row<'a>>,
}

impl Site {
    pub fn column(&self, path: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.field.path == path)
    }

    pub fn cell(&self, row: u32, column: Option<&Column>) -> String {
        let column = column.map(|c| format!(", column {}", named(c.position, &c.header)));
        format!("{}, row {row}{}", self.place, column.unwrap_or_default())
    }
}

fn named(position: usize, header: &str) -> String {
    format!("{} {}", column_letters(position), quoted(header))
}

/// The first row that names every required column, and the position of that row.
pub fn find<'a>(sheet: &'a Sheet, layout: &Layout) -> Option<(usize, Row<'a>)> {
    let rows = sheet.rows().take(TITLE_ROWS).enumerate();
    let mut headers = rows.filter(|&(_, row)| missing(row, layout).is_none());
    let first = headers.next()?;
    // A row of group names may stand right above the real header.
    let below = headers.next().filter(|next| next.0 == first.0 + 1);
    Some(below.filter(|next| known(next.1, layout) > known(first.1, layout)).unwrap_or(first))
}

fn known(row: Row, layout: &Layout) -> usize {
    row.cells().filter(|cell| layout.heading(cell.text).is_some()).count()
}

fn missing(row: Row, layout: &Layout) -> Option<&'static Field> {
    let named: Vec<_> = row.cells().filter_map(|cell| layout.heading(cell.text)).collect();
    let has = |field: &Field| named.iter().any(|heading| heading.field.path == field.path);
    layout.fields[..layout.required].iter().find(|field| !has(field))
}

/// Says which column is lacking, in the row that is most like a header.
pub fn not_found(sheet: &Sheet, layout: &Layout, place: &str) -> Fault {
    let rows = sheet.rows().take(TITLE_ROWS).rev();
    let Some(row) = rows.max_by_key(|&row| (known(row, layout), row.cells().count())) else {
        return Fault::new(place, "is empty");
    };
    let cells: Vec<_> = row.cells().take(LISTED_COLUMNS).map(|cell| quoted(cell.text)).collect();
    let title = missing(row, layout).map_or("", |field| field.title);
    let message = format!(
        "the {} need a column {title:?}, but the headers are {}; rename or add one",
        layout.title.to_lowercase(),
        cells.join(", ")
    );
    Fault::new(format!("{place}, row {}", row.number()), message)
}

impl<'a> Table<'a> {
    pub fn new(
        (file, place, sheet): (usize, &str, &'a Sheet),
        layout: &Layout,
        faults: &mut Faults,
        warnings: &mut Vec<Fault>,
    ) -> Option<Self> {
        let Some((position, header)) = find(sheet, layout) else {
            faults.extend([not_found(sheet, layout, place)]);
            return None;
        };
        let repeats = |row: &Row| row.cells().map(|c| c.text).eq(header.cells().map(|c| c.text));
        let rows = sheet.rows().skip(position + 1).filter(|row| !repeats(row)).collect();
        let site = Site { place: place.to_owned(), columns: Vec::new() };
        let mut table = Self { site, sheet, file, rows };
        table.choose_columns(header, layout, faults, warnings);
        table.check_widths(header, faults);
        let columns = &table.site.columns;
        table.rows.retain(|row| {
            row.cells().any(|cell| columns.iter().any(|c| c.position == cell.column))
        });
        table.take_units_row();
        table.drop_totals_row(layout, warnings);
        table.drop_masses(warnings);
        Some(table)
    }

    fn choose_columns(
        &mut self,
        header: Row,
        layout: &Layout,
        faults: &mut Faults,
        warnings: &mut Vec<Fault>,
    ) {
        let place = self.site.cell(header.number(), None);
        let mut headings: Vec<_> =
            header.cells().filter_map(|cell| Some((cell, layout.heading(cell.text)?))).collect();
        headings.sort_by_key(|(_, heading)| heading.rank);
        let mut ranks = Vec::new();
        for (cell, Heading { field, rank, note }) in headings {
            let (position, header) = (cell.column, cell.text.to_owned());
            match self.site.columns.iter().zip(&ranks).find(|(c, _)| c.field.path == field.path) {
                Some((other, &best)) if best == rank => {
                    let (first, second) =
                        (named(other.position, &other.header), named(position, &header));
                    let title = field.title;
                    let advice =
                        format!("name the right one {title:?}, and the other something else");
                    faults.add(
                        &place,
                        format!("columns {first} and {second} could both be {title:?}; {advice}"),
                    );
                }
                Some(_) => {}
                None => {
                    self.site.columns.push(Column { field, position, header, note });
                    ranks.push(rank);
                }
            }
        }
        warnings.extend(self.unused_columns(header, layout).map(|text| Fault::new(place, text)));
    }

    fn unused_columns(&self, header: Row, layout: &Layout) -> Option<String> {
        let mut filled = vec![false; super::sheet::MOST_COLUMNS];
        let cells = self.rows.iter().flat_map(|row| row.cells()).chain(header.cells());
        cells.for_each(|cell| filled[cell.column] = true);
        self.site.columns.iter().for_each(|column| filled[column.position] = false);
        let unused: Vec<_> = (0..filled.len())
            .filter(|&position| filled[position])
            .take(LISTED_COLUMNS)
            .map(|at| header.get(at).map_or(column_letters(at), |cell| named(at, cell.text)))
            .collect();
        let absent = layout.fields.iter().filter(|field| self.site.column(field.path).is_none());
        let absent = absent.map(|field| field.title).collect::<Vec<_>>().join(", ");
        let hint =
            if absent.is_empty() { absent } else { format!(" (other known names: {absent})") };
        (!unused.is_empty()).then(|| format!("columns not used: {}{hint}", unused.join(", ")))
    }

    /// A row below the header that has no number, only units and dashes.
    fn take_units_row(&mut self) {
        let Some(&row) = self.rows.first() else { return };
        let note = |column: &Column| {
            let text = row.get(column.position).map_or("", |cell| cell.text);
            text.trim_matches(['(', ')', '[', ']', '-', ' ']).to_lowercase()
        };
        let is_unit = |column: &Column| match note(column) {
            note if column.field.holds == super::layout::Holds::Text => note.is_empty(),
            note if column.field.is_time() => {
                note.is_empty() || duration::unit(&note).is_some() || note.contains("mm")
            }
            note => !note.contains(char::is_numeric),
        };
        if self.site.columns.iter().all(is_unit) {
            for column in self.site.columns.iter_mut().filter(|column| column.note.is_empty()) {
                column.note = note(column);
            }
            self.rows.remove(0);
        }
    }

    fn drop_totals_row(&mut self, layout: &Layout, warnings: &mut Vec<Fault>) {
        let id = self.site.column(layout.fields[0].path);
        let Some((&row, id)) = self.rows.last().zip(id) else { return };
        let label = row.get(id.position).or_else(|| row.cells().next());
        if label.is_some_and(|cell| TOTALS.contains(&key(cell.text).as_str())) {
            let place = self.site.cell(row.number(), None);
            warnings.push(Fault::new(place, "is a row of totals, and is not used"));
            self.rows.pop();
        }
    }

    /// In a plant, a weight in kilograms is not how much a job's waiting counts.
    fn drop_masses(&mut self, warnings: &mut Vec<Fault>) {
        let is_mass =
            |c: &mut Column| c.field.path == "weight" && MASSES.contains(&c.note.as_str());
        for column in self.site.columns.extract_if(.., is_mass) {
            let message = format!(
                "column {} is not used, since a job's \"Weight\" is its importance; \
                 name it \"Size\" if it is what fills a machine",
                named(column.position, &column.header)
            );
            warnings.push(Fault::new(&self.site.place, message));
        }
    }

    /// An unquoted `1,5` in a file of commas would shift every cell after it.
    fn check_widths(&self, header: Row, faults: &mut Faults) {
        let Some(delimiter) = self.sheet.delimiter else { return };
        let last = |row: Row| row.cells().next_back().map_or(0, |cell| cell.column);
        let usual = self.rows.iter().map(|row| row.width()).min().unwrap_or(0).max(header.width());
        let wide = |row: &&Row| last(**row) >= header.width() || row.width() > usual;
        faults.extend(self.rows.iter().filter(wide).map(|row| {
            let message = format!(
                "has {} cells, but the header has {}; put quotes around a value that holds {:?}",
                row.width(),
                header.width(),
                char::from(delimiter)
            );
            Fault::new(self.site.cell(row.number(), None), message)
        }));
    }
}
