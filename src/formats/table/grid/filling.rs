//! The cells of one sheet of a workbook, as the text that a person would type.

use std::io::Cursor;

use calamine::{
    Data, DataRef, Dimensions, ExcelDateTime, Reader, Sheets, Xlsx, XlsxFormulaMetadata,
};
use foldhash::HashMap;

use super::formulas::{Formulas, Saved};
use super::marks::{Extras, Look};
use super::sheet::{Sheet, Stored};
use super::workbook::Refusal;
use super::{MOST_ROWS, format};
use crate::formats::table::text::duration;

/// A smaller number of days is a length of time, not a date in 1900.
const FIRST_DATE: f64 = 1_000.0;

type File<'a> = Cursor<&'a [u8]>;

pub struct Filling {
    sheet: Sheet,
    looks: HashMap<(u32, u32), Look>,
    formulas: Formulas,
    room: usize,
}

impl Filling {
    pub fn new(tab: &str, Extras { marks, looks }: Extras, stale: bool, room: usize) -> Self {
        let mut sheet = Sheet::new(tab, None);
        sheet.marks = marks;
        Self { sheet, looks, formulas: Formulas::new(stale), room }
    }

    pub fn fill(mut self, book: &mut Sheets<File>) -> Result<Sheet, Refusal> {
        let tab = self.sheet.tab.clone();
        match book {
            Sheets::Xlsx(book) => self.stream(book, &tab)?,
            _ => self.copy(book, &tab)?,
        }
        let merges = match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(&tab)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(&tab)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(&tab)?,
            Sheets::Ods(_) => Vec::new(),
        };
        let marks = &mut self.sheet.marks;
        for Dimensions { start, end } in merges {
            marks.merge(start.1 as usize, start.0.saturating_add(1), end.0.saturating_add(1));
        }
        self.formulas.mark(marks);
        marks.sort();
        Ok(self.sheet)
    }

    fn stream(&mut self, book: &mut Xlsx<File>, tab: &str) -> Result<(), Refusal> {
        let mut cells = book.worksheet_cells_reader(tab)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let formula = match &cell.formula {
                None => continue,
                Some(XlsxFormulaMetadata::Normal { formula })
                | Some(XlsxFormulaMetadata::Shared { formula, .. }) => formula.as_str(),
                Some(_) => "",
            };
            let saved = match cell.value {
                DataRef::Empty => Saved::Nothing,
                DataRef::Float(0.0) | DataRef::Int(0) => Saved::Filler,
                DataRef::DateTime(time) if time.as_f64() == 0.0 => Saved::Filler,
                _ => Saved::Value,
            };
            self.formulas.add(cell.pos, formula, saved, &mut self.sheet.marks);
        }
        drop(cells);

        let mut cells = book.worksheet_cells_reader(tab)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let (at, style) = (cell.get_position(), cells.styles().get(style));
            let format = style.and_then(|style| style.number_format.as_ref());
            let is_struck = style.and_then(|s| s.font.as_ref()).is_some_and(|f| f.strikethrough);
            if is_struck && *cell.get_value() != DataRef::Empty {
                self.sheet.marks.struck.insert((at.0.saturating_add(1), at.1 as usize));
            }
            self.push(at, cell.get_value().clone().into(), format.map_or("", |f| &f.format_code))?;
        }
        Ok(())
    }

    fn copy(&mut self, book: &mut Sheets<File>, tab: &str) -> Result<(), Refusal> {
        let range = book.worksheet_range(tab)?;
        // A formula that cannot be decoded still has its saved result.
        let formulas = book.worksheet_formula(tab).unwrap_or_default();
        let (top, left) = formulas.start().unwrap_or_default();
        for (row, column, formula) in formulas.used_cells() {
            let at = (top + row as u32, left + column as u32);
            let saved = match range.get_value(at) {
                None | Some(Data::Empty | Data::Float(0.0) | Data::Int(0)) => Saved::Filler,
                Some(Data::String(text)) if text.is_empty() => Saved::Filler,
                _ => Saved::Value,
            };
            self.formulas.add(at, formula, saved, &mut self.sheet.marks);
        }
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let at = (top + row as u32, left + column as u32);
            match (self.looks.remove(&at), value) {
                (Some(Look::Format(code)), _) => self.push(at, value.clone(), &code),
                (Some(Look::Text(shown)), &Data::Float(n)) if format::says_more(n, &shown) => {
                    self.add(at, &n.to_string(), Some(shown), Stored::Number)
                }
                _ => self.push(at, value.clone(), ""),
            }?;
        }
        Ok(())
    }

    fn push(&mut self, at: (u32, u32), value: Data, code: &str) -> Result<(), Refusal> {
        if let Some(why) = self.formulas.fault(at) {
            return self.add(at, why, None, Stored::Broken);
        }
        let (shown, text, stored) = match value {
            Data::Empty => return Ok(()),
            Data::String(text) => (format::text(&text, code), text, Stored::Text),
            Data::Bool(value) => (None, value.to_string().to_uppercase(), Stored::Text),
            Data::Int(n) => (format::number(n as f64, code), n.to_string(), Stored::Number),
            Data::Float(n) => (format::number(n, code), n.to_string(), Stored::Number),
            Data::DateTime(time) => (None, time_text(&time, code), Stored::Time),
            Data::DurationIso(text) => (None, iso_clock(&text).unwrap_or(text), Stored::Time),
            Data::DateTimeIso(text) => (None, text, Stored::Time),
            Data::Error(error) => (None, format!("the error {error}"), Stored::Broken),
        };
        self.add(at, &text, shown, stored)
    }

    fn add(
        &mut self,
        at: (u32, u32),
        text: &str,
        shown: Option<String>,
        stored: Stored,
    ) -> Result<(), Refusal> {
        let texts = (text, shown.as_deref().unwrap_or_default());
        self.sheet.push_shown(at.0.saturating_add(1), at.1 as usize, texts, stored);
        let fits = self.sheet.bytes() <= self.room && self.sheet.rows().len() <= MOST_ROWS;
        if fits { Ok(()) } else { Err(Refusal::TooLarge) }
    }
}

fn time_text(time: &ExcelDateTime, code: &str) -> String {
    let days = time.as_f64();
    let code = code.to_ascii_lowercase();
    let has = |letters: &str| code.contains(letters);
    if (time.is_duration() || days < FIRST_DATE) && !has("yy") {
        let seconds = (days * 86_400_000.0).round() / 1e3;
        // Spelled out, what `mm:ss` shows cannot be taken for hours and minutes.
        let in_minutes = has("ss") && !has("h") && seconds.fract() == 0.0;
        return if in_minutes { format!("{seconds} s") } else { clock(seconds) };
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match (second, milli) {
        _ if days.fract() == 0.0 && !has("h") => date,
        (0, 0) => format!("{date} {hour:02}:{minute:02}"),
        _ => format!("{date} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
    }
}

/// From `PT06H30M00S`.
fn iso_clock(text: &str) -> Option<String> {
    let parts = duration::parts(text)?.into_iter();
    parts.map(|(n, unit)| Some(n.parse::<f64>().ok()? * unit)).sum::<Option<f64>>().map(clock)
}

fn clock(seconds: f64) -> String {
    let milliseconds = (seconds.abs() * 1e3).round() as u64;
    let (minutes, rest) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3);
    let (sign, zero) = (if seconds < 0.0 { "-" } else { "" }, if rest < 10.0 { "0" } else { "" });
    format!("{sign}{}:{:02}:{zero}{rest}", minutes / 60, minutes % 60)
}
