//! Workbooks, read into sheets.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, DataRef, Dimensions, ExcelDateTime, Reader, SheetType, Sheets, Style, Xlsx};

use super::sheet::{Sheet, Stored};
use super::{MOST_BYTES, MOST_ROWS, Origin, too_large};
use crate::model::Fault;

const ZIP: &[u8] = b"PK\x03\x04";
/// An `.xls` file, or a workbook with a password.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";
const MOST_PARTS: usize = 10_000;
const MOST_SHEETS: usize = 100;
/// A smaller number of days is a length of time, not a date in 1900.
const FIRST_DATE: f64 = 1_000.0;

type File<'a> = Cursor<&'a [u8]>;

enum Refusal {
    TooLarge,
    Unreadable(String),
}

impl<E: std::error::Error> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self::Unreadable(error.to_string())
    }
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub fn read(file: &str, bytes: &[u8], origin: Origin) -> Result<Vec<Sheet>, Fault> {
    let sheets = catch_unwind(AssertUnwindSafe(|| sheets(bytes, origin)));
    match sheets.unwrap_or_else(|_| Err(Refusal::Unreadable("it is damaged".to_owned()))) {
        Ok(sheets) => Ok(sheets),
        Err(Refusal::TooLarge) => Err(too_large(file)),
        Err(Refusal::Unreadable(why)) => {
            let advice = "save it again as .xlsx, without a password";
            Err(Fault::new(file, format!("cannot be read as a workbook ({why}); {advice}")))
        }
    }
}

fn sheets(bytes: &[u8], origin: Origin) -> Result<Vec<Sheet>, Refusal> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(bytes)?;
    }
    let mut book = match origin {
        Origin::CommandLine => calamine::open_workbook_auto_from_rs(Cursor::new(bytes))?,
        // The readers of other formats fill whole grids first, so a server cannot bound them.
        Origin::Page => Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(|_| {
            Refusal::Unreadable("the page takes workbooks as .xlsx only".to_owned())
        })?),
    };
    let tabs = book.sheets_metadata().iter().filter(|tab| tab.typ == SheetType::WorkSheet);
    let tabs: Vec<String> = tabs.map(|tab| tab.name.clone()).collect();
    if tabs.len() > MOST_SHEETS {
        return Err(Refusal::Unreadable(format!("it exceeds the limit of {MOST_SHEETS} sheets")));
    }
    let (mut sheets, mut room) = (Vec::new(), MOST_BYTES);
    for tab in tabs {
        let mut filling = Filling { sheet: Sheet::new(&tab, None), room };
        match &mut book {
            Sheets::Xlsx(book) => filling.stream(book, &tab)?,
            other => filling.copy(other, &tab)?,
        }
        room -= filling.sheet.bytes();
        sheets.push(filling.sheet);
    }
    Ok(sheets)
}

/// The sizes that an archive states give a quick refusal. They may lie, so it is also unpacked.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Refusal> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut room = MOST_BYTES as u64;
    if archive.len() > MOST_PARTS || archive.decompressed_size() > Some(room.into()) {
        return Err(Refusal::TooLarge);
    }
    for part in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(part)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(size).ok_or(Refusal::TooLarge)?;
    }
    Ok(())
}

struct Filling {
    sheet: Sheet,
    room: usize,
}

impl Filling {
    fn stream(&mut self, book: &mut Xlsx<File>, tab: &str) -> Result<(), Refusal> {
        let mut uncomputed = Vec::new();
        let mut cells = book.worksheet_cells_reader(tab)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                uncomputed.push(cell.pos);
            }
        }
        drop(cells);

        let mut cells = book.worksheet_cells_reader(tab)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let content = if uncomputed.binary_search(&cell.get_position()).is_ok() {
                let why = "a formula with no result; open the file in a spreadsheet and save it";
                (why.to_owned(), Stored::Broken)
            } else {
                content(cell.get_value().clone().into(), cells.styles().get(style))
            };
            self.push(cell.get_position(), content)?;
        }
        drop(cells);
        self.merge(&book.merge_cells_by_sheet_name(tab)?);
        Ok(())
    }

    fn copy(&mut self, book: &mut Sheets<File>, tab: &str) -> Result<(), Refusal> {
        let range = book.worksheet_range(tab)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            self.push((top + row as u32, left + column as u32), content(value.clone(), None))?;
        }
        if let Sheets::Xls(book) = book {
            self.merge(&book.merge_cells_by_sheet_name(tab)?);
        }
        Ok(())
    }

    fn push(&mut self, at: (u32, u32), (text, stored): (String, Stored)) -> Result<(), Refusal> {
        self.sheet.push(at.0.saturating_add(1), at.1 as usize, &text, stored);
        let fits = self.sheet.bytes() <= self.room && self.sheet.rows().len() <= MOST_ROWS;
        if fits { Ok(()) } else { Err(Refusal::TooLarge) }
    }

    fn merge(&mut self, areas: &[Dimensions]) {
        let number = |row: u32| row.saturating_add(1);
        let spans = areas.iter().map(|a| (a.start.1 as usize, number(a.start.0), number(a.end.0)));
        self.sheet.merge(spans);
    }
}

fn content(value: Data, style: Option<&Style>) -> (String, Stored) {
    let format = style.and_then(|style| style.number_format.as_ref());
    let format = format.map_or("", |format| format.format_code.as_str());
    match value {
        Data::Empty => (String::new(), Stored::Text),
        Data::String(text) => (text, Stored::Text),
        Data::Bool(value) => (value.to_string().to_uppercase(), Stored::Text),
        Data::Int(number) => (number.to_string(), Stored::Number),
        Data::Float(number) => {
            // The format `000` shows the id 7 as 007.
            let zeros = number.fract() == 0.0 && format.bytes().all(|code| code == b'0');
            let width = if zeros { format.len().min(64) } else { 0 };
            (format!("{number:0width$}"), Stored::Number)
        }
        Data::DateTime(time) => (time_text(&time, format), Stored::Time),
        Data::DateTimeIso(text) | Data::DurationIso(text) => (text, Stored::Time),
        Data::Error(error) => (format!("the error {error}"), Stored::Broken),
    }
}

fn time_text(time: &ExcelDateTime, format: &str) -> String {
    let days = time.as_f64();
    if time.is_duration() || days < FIRST_DATE {
        let milliseconds = (days.abs() * 86_400_000.0).round() as u64;
        let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3);
        let (sign, zero) =
            (if days < 0.0 { "-" } else { "" }, if seconds < 10.0 { "0" } else { "" });
        return format!("{sign}{}:{:02}:{zero}{seconds}", minutes / 60, minutes % 60);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (second, milli) {
        _ if days.fract() == 0.0 && !format.contains(['h', 'H']) => date,
        (0, 0) => format!("{date} {hour:02}:{minute:02}"),
        _ => format!("{date} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}
