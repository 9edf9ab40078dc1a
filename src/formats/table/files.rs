//! Opens the user's files, and decides which sheet holds which table.

use super::layout::{LAYOUTS, Layout, key};
use super::sheet::Sheet;
use super::{File, Origin, delimited, header, template, too_large, workbook};
use crate::model::{Fault, limits, quoted};

pub struct Book {
    name: String,
    sheets: Vec<Sheet>,
}

impl Book {
    pub fn open(file: &File, origin: Origin, warnings: &mut Vec<Fault>) -> Result<Self, Fault> {
        let File { name, bytes } = *file;
        let sheets = if bytes.len() > limits::REQUEST_BYTES {
            return Err(too_large(name));
        } else if workbook::is_workbook(bytes) {
            workbook::read(name, bytes, origin)?
        } else {
            vec![delimited::read(name, bytes, warnings)?]
        };
        let sheets: Vec<_> = sheets.into_iter().filter(|sheet| sheet.rows().len() > 0).collect();
        if sheets.is_empty() {
            return Err(Fault::new(name, "is empty"));
        }
        Ok(Self { name: name.to_owned(), sheets })
    }

    pub fn place(&self, sheet: &Sheet) -> String {
        match sheet.tab.as_str() {
            "" => self.name.clone(),
            tab => format!("{}, sheet {}", self.name, quoted(tab)),
        }
    }

    pub fn settings(&self) -> Option<&Sheet> {
        self.sheets.iter().find(|sheet| is_settings(sheet))
    }

    /// The sheet whose tab says that it holds this table.
    pub fn by_tab(&self, layout: &Layout) -> Result<Option<&Sheet>, Fault> {
        let exact = self.sheets.iter().find(|sheet| key(&sheet.tab) == key(layout.title));
        let alike = self.sheets.iter().filter(|sheet| layout.is_tab(&sheet.tab));
        exact.map_or_else(|| self.only(alike, layout), |sheet| Ok(Some(sheet)))
    }

    /// The table that the file was given for: by its tab, or else by its header.
    pub fn main(&self, layout: &Layout) -> Result<&Sheet, Fault> {
        if let Some(sheet) = self.by_tab(layout)? {
            return Ok(sheet);
        }
        let taken = |s: &Sheet| is_settings(s) || LAYOUTS.iter().any(|other| other.is_tab(&s.tab));
        let free = self.sheets.iter().filter(|sheet| !taken(sheet));
        let fitting = free.clone().filter(|sheet| header::find(sheet, layout).is_some());
        let largest = || free.max_by_key(|sheet| sheet.rows().len());
        self.only(fitting, layout)?
            .or_else(largest)
            .ok_or_else(|| Fault::new(&self.name, format!("has no sheet named {:?}", layout.title)))
    }

    fn only<'a>(
        &self,
        mut sheets: impl Iterator<Item = &'a Sheet>,
        layout: &Layout,
    ) -> Result<Option<&'a Sheet>, Fault> {
        match (sheets.next(), sheets.next()) {
            (Some(first), Some(second)) => {
                let (first, second, title) =
                    (quoted(&first.tab), quoted(&second.tab), layout.title);
                let message = format!(
                    "the sheets {first} and {second} could both be meant; name one {title:?}"
                );
                Err(Fault::new(&self.name, message))
            }
            (only, _) => Ok(only),
        }
    }

    pub fn unused_sheets(&self, used: &[&Sheet]) -> Option<Fault> {
        let unused: Vec<_> = (self.sheets.iter())
            .filter(|sheet| !used.iter().any(|used| std::ptr::eq(*used, *sheet)))
            .filter(|sheet| sheet.tab != template::HELP)
            .map(|sheet| quoted(&sheet.tab))
            .collect();
        let message = format!("sheets not used: {}", unused.join(", "));
        (!unused.is_empty()).then(|| Fault::new(&self.name, message))
    }
}

fn is_settings(sheet: &Sheet) -> bool {
    key(&sheet.tab) == "settings"
}

pub type Choice<'a> = (usize, &'a Book, &'a Sheet);

/// The sheet of each layout, with the position of its file. A table's own file wins over a tab.
pub fn choose(books: &[Option<Book>; 4]) -> Result<[Option<Choice<'_>>; 4], Fault> {
    let mut chosen = [None; 4];
    for (position, layout) in LAYOUTS.into_iter().enumerate() {
        if let Some(book) = &books[position] {
            chosen[position] = Some((position, book, book.main(layout)?));
            continue;
        }
        // A workbook of machines may bring their downtimes and setups.
        for (file, book) in books[..2].iter().enumerate().rev() {
            if let (None, Some(book)) = (chosen[position], book) {
                chosen[position] = book.by_tab(layout)?.map(|sheet| (file, book, sheet));
            }
        }
    }
    Ok(chosen)
}
