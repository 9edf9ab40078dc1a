//! The first stage: the user's files as grids of cells.

mod delimited;
mod filling;
mod format;
mod formulas;
mod marks;
mod ods;
mod sheet;
mod workbook;
mod xls;
mod xlsx;
mod xml;

pub use sheet::{Cell, MOST_COLUMNS, Row, Sheet, Stored, column_letters};

use super::Origin;
use crate::formats::proto::pb;
use crate::model::{Fault, limits, quoted};

/// How far down a sheet its header may be.
pub const TITLE_ROWS: usize = 50;
const MOST_ROWS: usize = limits::JOBS + 1_000;
/// For a file once it is unpacked, and again for the cells of all files.
pub const MOST_BYTES: usize = 512 << 20;

pub struct Book {
    pub name: String,
    /// At least one, and none is empty.
    pub sheets: Vec<Sheet>,
    /// Its format lets hidden rows and the formats of cells be read.
    pub has_marks: bool,
}

impl Book {
    /// Its cells are taken from `room`.
    pub fn open(file: &pb::TableFile, origin: Origin, room: &mut usize) -> Result<Self, Fault> {
        let (name, bytes) = (&*file.name, &*file.content);
        let (sheets, has_marks) = if bytes.len() > limits::REQUEST_BYTES {
            return Err(too_large(name));
        } else if workbook::is_workbook(bytes) {
            workbook::read(name, bytes, origin, *room)?
        } else {
            (vec![delimited::read(name, bytes, *room)?], true)
        };
        *room -= sheets.iter().map(Sheet::bytes).sum::<usize>();
        let sheets: Vec<_> = sheets.into_iter().filter(|sheet| sheet.rows().len() > 0).collect();
        if sheets.is_empty() {
            return Err(Fault::new(name, "is empty"));
        }
        Ok(Self { name: name.to_owned(), sheets, has_marks })
    }

    pub fn place(&self, sheet: &Sheet) -> String {
        match sheet.tab.as_str() {
            "" => self.name.clone(),
            tab => format!("{}, sheet {}", self.name, quoted(tab)),
        }
    }
}

fn too_large(file: &str) -> Fault {
    let (packed, unpacked) = (limits::REQUEST_BYTES >> 20, MOST_BYTES >> 20);
    let limits = format!("{packed} MiB, {unpacked} MiB unpacked, or {} rows", limits::JOBS);
    Fault::new(file, format!("exceeds the limit of {limits}"))
}
