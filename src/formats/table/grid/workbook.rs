//! Workbooks, read into sheets.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::filling::Filling;
use super::sheet::Sheet;
use super::xml::Archive;
use super::{MOST_BYTES, ods, too_large, xls, xlsx};
use crate::formats::table::Origin;
use crate::model::Fault;

const ZIP: &[u8] = b"PK\x03\x04";
/// An `.xls` file, or a workbook with a password.
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";
const MOST_PARTS: usize = 10_000;
pub const MOST_SHEETS: usize = 100;

pub enum Refusal {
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

/// The sheets, and whether they have their marks and formats.
pub fn read(
    file: &str,
    bytes: &[u8],
    origin: Origin,
    room: usize,
) -> Result<(Vec<Sheet>, bool), Fault> {
    let sheets = catch_unwind(AssertUnwindSafe(|| sheets(bytes, origin, room)));
    match sheets.unwrap_or_else(|_| Err(Refusal::Unreadable("it is damaged".to_owned()))) {
        Ok(sheets) => Ok(sheets),
        Err(Refusal::TooLarge) => Err(too_large(file)),
        Err(Refusal::Unreadable(why)) => {
            let advice = "save it again as .xlsx, without a password";
            Err(Fault::new(file, format!("cannot be read as a workbook ({why}); {advice}")))
        }
    }
}

fn sheets(bytes: &[u8], origin: Origin, mut room: usize) -> Result<(Vec<Sheet>, bool), Refusal> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(bytes)?;
    }
    let mut book = match origin {
        Origin::CommandLine => calamine::open_workbook_auto_from_rs(Cursor::new(bytes))?,
        // The readers of other formats fill whole grids first, so a server cannot bound them.
        Origin::Server => Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(|_| {
            Refusal::Unreadable("a server takes workbooks as .xlsx only".to_owned())
        })?),
    };
    let tabs = book.sheets_metadata().iter().filter(|tab| tab.typ == SheetType::WorkSheet);
    let tabs: Vec<_> = tabs.cloned().collect();
    if tabs.len() > MOST_SHEETS {
        return Err(Refusal::Unreadable(format!("it exceeds the limit of {MOST_SHEETS} sheets")));
    }
    let archive = || Archive::new(Cursor::new(bytes));
    let (mut extras, stale) = match book {
        Sheets::Xlsx(_) => xlsx::extras(&mut archive()?).map(|(all, stale)| (Some(all), stale))?,
        Sheets::Ods(_) => (Some(ods::extras(&mut archive()?)?), false),
        Sheets::Xls(_) => (xls::extras(bytes), false),
        Sheets::Xlsb(_) => (None, false),
    };
    let mut sheets = Vec::new();
    for tab in tabs {
        let mut own = extras.as_mut().and_then(|all| all.remove(&tab.name)).unwrap_or_default();
        own.marks.is_hidden = tab.visible != SheetVisible::Visible;
        let sheet = Filling::new(&tab.name, own, stale, room).fill(&mut book)?;
        room -= sheet.bytes();
        sheets.push(sheet);
    }
    Ok((sheets, extras.is_some()))
}

/// The sizes that an archive states give a quick refusal. They may lie, so it is also unpacked.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Refusal> {
    let mut archive = Archive::new(Cursor::new(bytes))?;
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
