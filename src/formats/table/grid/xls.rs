//! The cell formats and hidden rows of an `.xls` file. Record types are those of [MS-XLS], 2.3.

use std::io::{Cursor, Read};
use std::rc::Rc;

use foldhash::HashMap;

use super::marks::{Extras, Look};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const COLUMN: u16 = 0x007D;
const SHEET: u16 = 0x0085;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SHORT_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
const FIRST_OWN_FORMAT: u16 = 164;

/// The extras of each sheet by its name. `None` for a file from before Excel 97.
pub fn extras(bytes: &[u8]) -> Option<HashMap<String, Extras>> {
    let mut stream = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).ok()?;
    file.open_stream("Workbook").ok()?.take(bytes.len() as u64).read_to_end(&mut stream).ok()?;

    let built_in = |id: u16| Some((id, ssfmt::format_code_from_id(id.into())?.into()));
    let mut codes: HashMap<u16, Rc<str>> = (0..FIRST_OWN_FORMAT).filter_map(built_in).collect();
    let (mut styles, mut sheets) = (Vec::new(), Vec::new());
    for (kind, data) in records(&stream) {
        match kind {
            FORMAT => {
                drop(codes.insert(word(data, 0)?, text(data.get(4..)?, word(data, 2)?)?.into()))
            }
            STYLE => styles.push(word(data, 2)?),
            SHEET => {
                let start = u32::from_le_bytes(*data.first_chunk()?) as usize;
                sheets.push((text(data.get(7..)?, (*data.get(6)?).into())?, start));
            }
            _ => {}
        }
    }
    let code = |style: u16| codes.get(styles.get(usize::from(style))?).cloned();
    let sheets = sheets.into_iter().take(super::workbook::MOST_SHEETS);
    sheets.map(|(name, start)| Some((name, sheet(stream.get(start..)?, code)?))).collect()
}

fn sheet(stream: &[u8], code: impl Fn(u16) -> Option<Rc<str>>) -> Option<Extras> {
    let Extras { mut marks, mut looks } = Extras::default();
    for (kind, data) in records(stream) {
        let field = |at| word(data, at).map(u32::from);
        let styles: Vec<u16> = match kind {
            NUMBER | SHORT_NUMBER | FORMULA => vec![word(data, 4)?],
            SEVERAL_NUMBERS => data.get(4..)?.chunks_exact(6).filter_map(|c| word(c, 0)).collect(),
            ROW => {
                let (number, flags) = (field(0)? + 1, field(12)?);
                if flags & 0x20 != 0 {
                    marks.hidden_rows.add(number, number);
                }
                if flags & 0x07 != 0 {
                    marks.grouped_rows.add(number, number);
                }
                continue;
            }
            COLUMN if field(8)? & 1 != 0 => {
                marks.hidden_columns.add(field(0)?, field(2)?);
                continue;
            }
            _ => continue,
        };
        let row = field(0)?;
        for (style, column) in styles.into_iter().zip(field(2)?..) {
            looks.extend(code(style).map(|code| ((row, column), Look::Format(code))));
        }
    }
    Some(Extras { marks, looks })
}

/// The type and content of each record, up to the end of the workbook's head or of a sheet.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (word(stream, 0)?, word(stream, 2)?);
        let data;
        (data, stream) = stream[4..].split_at_checked(length.into())?;
        (kind != END).then_some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?))
}

/// A flag says whether each letter has one byte or two.
fn text(data: &[u8], letters: u16) -> Option<String> {
    let (flag, data) = data.split_first()?;
    let letter = |at: usize| match flag & 1 {
        0 => data.get(at).map(|&byte| byte.into()),
        _ => word(data, 2 * at),
    };
    let units: Option<Vec<u16>> = (0..letters.into()).map(letter).collect();
    Some(String::from_utf16_lossy(&units?))
}
