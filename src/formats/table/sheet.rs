//! A grid of cells from any kind of file. Empty cells take no room.

use std::borrow::Cow;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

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
}

#[derive(Default)]
pub struct Sheet {
    /// The tab's name. Empty for a text file.
    pub tab: String,
    /// What separates the cells of a text file.
    pub delimiter: Option<u8>,
    text: String,
    slots: Vec<Slot>,
    lines: Vec<Line>,
    /// For each column, the sorted first and last row numbers of the cells merged down it.
    merges: HashMap<usize, Vec<(u32, u32)>>,
}

struct Slot {
    end: u32,
    column: u16,
    stored: Stored,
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
        let text = cleaned(text);
        if text.is_empty() || column >= MOST_COLUMNS {
            return;
        }
        if self.lines.last().is_none_or(|line| line.number != number) {
            self.lines.push(Line { number, first_slot: self.slots.len() as u32, width: 0 });
        }
        self.text += &text;
        self.slots.push(Slot { end: self.text.len() as u32, column: column as u16, stored });
    }

    /// Notes how many cells, empty ones too, a text file has in the row just pushed.
    pub fn end_row(&mut self, number: u32, width: usize) {
        if let Some(line) = self.lines.last_mut().filter(|line| line.number == number) {
            line.width = width as u16;
        }
    }

    /// Takes `(column, first row, last row)` of each merged cell.
    pub fn merge(&mut self, merges: impl Iterator<Item = (usize, u32, u32)>) {
        for (column, first, last) in merges.filter(|(_, first, last)| first < last) {
            self.merges.entry(column).or_default().push((first, last));
        }
        self.merges.values_mut().for_each(|spans| spans.sort_unstable());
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

    /// The cell in a column, or the merged cell that covers it.
    pub fn get(self, column: usize) -> Option<Cell<'a>> {
        self.own(column).or_else(|| {
            let spans = self.sheet.merges.get(&column)?;
            let above = &spans[..spans.partition_point(|span| span.0 <= self.number())];
            let (first, _) = above.last().filter(|span| span.1 >= self.number())?;
            let index = self.sheet.lines.binary_search_by_key(first, |line| line.number).ok()?;
            Row { index, ..self }.own(column)
        })
    }

    fn own(self, column: usize) -> Option<Cell<'a>> {
        let slot = self.slots().find(|&slot| usize::from(self.sheet.slots[slot].column) == column);
        slot.map(|slot| self.cell(slot))
    }

    fn slots(self) -> std::ops::Range<usize> {
        let first = |line: &Line| line.first_slot as usize;
        let end = self.sheet.lines.get(self.index + 1).map_or(self.sheet.slots.len(), first);
        first(&self.sheet.lines[self.index])..end
    }

    fn cell(self, slot: usize) -> Cell<'a> {
        let Slot { end, column, stored } = self.sheet.slots[slot];
        let start = slot.checked_sub(1).map_or(0, |before| self.sheet.slots[before].end);
        Cell { column: column.into(), text: &self.sheet.text[start as usize..end as usize], stored }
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
