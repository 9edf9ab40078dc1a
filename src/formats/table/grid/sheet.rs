//! A grid of cells from any kind of file. Empty cells take no room.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::marks::Marks;

pub const MOST_COLUMNS: usize = 16_384;

/// How a file stored a cell. Its text is as a person would type it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stored {
    Text,
    /// Its point, if it has one, is a decimal point.
    Number,
    /// A date or a time.
    Time,
    /// The text says what is wrong.
    Broken,
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub column: usize,
    pub text: &'a str,
    pub stored: Stored,
    /// What its format makes of it, such as `WO-0007` or `2.5 h`, if that says more than `text`.
    pub shown: Option<&'a str>,
}

impl<'a> Cell<'a> {
    /// What the user sees, where the cell names something.
    pub fn name(self) -> &'a str {
        self.shown.unwrap_or(self.text)
    }

    /// Whether it holds what exports write for no value.
    pub fn is_blank(self) -> bool {
        ["-", "–", "—", "NULL"].contains(&self.text)
    }
}

#[derive(Default)]
pub struct Sheet {
    /// The tab's name. Empty for a text file.
    pub tab: String,
    /// What separates the cells of a text file.
    pub delimiter: Option<u8>,
    pub marks: Marks,
    text: String,
    slots: Vec<Slot>,
    lines: Vec<Line>,
}

struct Slot {
    end: u32,
    column: u16,
    stored: Stored,
    /// How many of its last bytes are `Cell::shown`.
    shown: u8,
}

struct Line {
    number: u32,
    first_slot: u32,
    width: u16,
}

impl Sheet {
    pub fn new(tab: &str, delimiter: Option<u8>) -> Self {
        Self { tab: tab.to_owned(), delimiter, ..Self::default() }
    }

    /// Adds a cell. Cells come row by row, and rows count from 1.
    pub fn push(&mut self, number: u32, column: usize, text: &str, stored: Stored) {
        self.push_shown(number, column, (text, ""), stored);
    }

    /// The same, with the text as its format shows it.
    pub fn push_shown(&mut self, number: u32, column: usize, texts: (&str, &str), stored: Stored) {
        let (text, shown) = (cleaned(texts.0), cleaned(texts.1));
        let shown = if shown == text { "" } else { &shown[..shown.floor_char_boundary(255)] };
        if text.is_empty() || column >= MOST_COLUMNS {
            return;
        }
        if self.lines.last().is_none_or(|line| line.number != number) {
            self.lines.push(Line { number, first_slot: self.slots.len() as u32, width: 0 });
        }
        self.text += &text;
        self.text += shown;
        let end = self.text.len() as u32;
        self.slots.push(Slot { end, column: column as u16, stored, shown: shown.len() as u8 });
    }

    /// Notes how many cells, empty ones too, a text file has in the row just pushed.
    pub fn end_row(&mut self, number: u32, width: usize) {
        if let Some(line) = self.lines.last_mut().filter(|line| line.number == number) {
            line.width = width as u16;
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.slots[..]) + size_of_val(&self.lines[..])
    }

    /// The rows that are not empty.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (0..self.lines.len()).map(|index| Row { sheet: self, index })
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    index: usize,
}

impl<'a> Row<'a> {
    /// As a spreadsheet shows it.
    pub fn number(self) -> u32 {
        self.sheet.lines[self.index].number
    }

    /// The number of cells in a text file's row. 0 in a workbook.
    pub fn width(self) -> usize {
        self.sheet.lines[self.index].width.into()
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> {
        self.slots().map(move |slot| self.cell(slot))
    }

    /// The cell in a column, if it holds a value.
    pub fn value(self, column: usize) -> Option<Cell<'a>> {
        self.get(column).filter(|cell| !cell.is_blank())
    }

    /// The cell in a column, or the merged cell that covers it.
    pub fn get(self, column: usize) -> Option<Cell<'a>> {
        self.own(column).or_else(|| {
            let first = self.sheet.marks.merges.get(&column)?.start_of(self.number())?;
            let index = self.sheet.lines.binary_search_by_key(&first, |line| line.number).ok()?;
            Row { index, ..self }.own(column)
        })
    }

    fn own(self, column: usize) -> Option<Cell<'a>> {
        // A row's cells come in order, so that this one is seldom far before its column's place.
        let slots = self.slots();
        let (before, after) = (slots.start..slots.end.min(slots.start + column + 1), slots);
        let is_own = |&slot: &usize| usize::from(self.sheet.slots[slot].column) == column;
        let slot = before.rev().chain(after).find(is_own);
        slot.map(|slot| self.cell(slot))
    }

    fn slots(self) -> std::ops::Range<usize> {
        let first = |line: &Line| line.first_slot as usize;
        let end = self.sheet.lines.get(self.index + 1).map_or(self.sheet.slots.len(), first);
        first(&self.sheet.lines[self.index])..end
    }

    fn cell(self, slot: usize) -> Cell<'a> {
        let Slot { end, column, stored, shown } = self.sheet.slots[slot];
        let start = slot.checked_sub(1).map_or(0, |before| self.sheet.slots[before].end);
        let both = &self.sheet.text[start as usize..end as usize];
        let (text, shown) = both.split_at(both.len() - usize::from(shown));
        Cell { column: column.into(), text, stored, shown: Some(shown).filter(|s| !s.is_empty()) }
    }
}

/// Without invisible padding, and with accents composed, so that what looks equal is equal.
fn cleaned(text: &str) -> Cow<'_, str> {
    let padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}');
    let text = text.trim_matches(padding);
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

/// `A` for 0, and `AA` for 26.
pub fn column_letters(column: usize) -> String {
    rust_xlsxwriter::utility::column_number_to_name(column as u16)
}
