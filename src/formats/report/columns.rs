//! Aligned columns of text for a terminal.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::text::printable;

#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Right,
}

/// A table under a header. A column whose cells are all empty is left out.
pub struct Columns {
    aligns: Vec<Align>,
    rows: Vec<Vec<String>>,
}

impl Columns {
    pub fn new(header: &[(&str, Align)]) -> Self {
        let (names, aligns) = header.iter().map(|&(name, align)| (name.to_owned(), align)).unzip();
        Self { aligns, rows: vec![names] }
    }

    /// Adds a row, and makes its text [`printable`].
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut row: Vec<_> =
            cells.into_iter().map(|cell| printable(cell.as_ref()).into_owned()).collect();
        row.resize(self.aligns.len(), String::new());
        self.rows.push(row);
    }

    pub fn row_count(&self) -> usize {
        self.rows.len() - 1
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let shown: Vec<(usize, usize)> = (0..self.aligns.len())
            .filter(|&column| self.rows[1..].iter().any(|row| !row[column].is_empty()))
            .map(|column| (column, self.rows.iter().fold(0, |w, row| row[column].width().max(w))))
            .collect();
        for row in &self.rows {
            let mut line = String::new();
            for &(column, width) in &shown {
                let (cell, padding) = (&row[column], " ".repeat(width - row[column].width()));
                line += &match self.aligns[column] {
                    Align::Left => format!("{cell}{padding}  "),
                    Align::Right => format!("{padding}{cell}  "),
                };
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{Align, Columns};

    #[test]
    fn aligns_wide_characters_and_drops_empty_columns() {
        let mut table =
            Columns::new(&[("id", Align::Left), ("note", Align::Left), ("n", Align::Right)]);
        table.row(["窯一", "", "5"]);
        table.row(["a", "", "10"]);
        let mut out = Vec::new();
        table.write(&mut out).unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "id     n\n窯一   5\na     10\n");
    }
}
