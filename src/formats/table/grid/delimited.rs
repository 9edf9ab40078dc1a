//! CSV and TSV files, in the encodings and dialects that spreadsheets save.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use super::sheet::{MOST_COLUMNS, Sheet, Stored};
use super::{MOST_ROWS, TITLE_ROWS, too_large};
use crate::formats::table::mapping::is_known_header;
use crate::model::Fault;

const DELIMITERS: [u8; 4] = *b",;\t|";
const SAMPLE_BYTES: usize = 1 << 16;

pub fn read(file: &str, bytes: &[u8], room: usize) -> Result<Sheet, Fault> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let sample = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    detector.feed(&bytes[..sample], sample == bytes.len());
    let (text, _, is_malformed) = detector.guess(None, Utf8Detection::Allow).decode(bytes);
    if is_malformed || text.trim_end_matches('\0').contains('\0') {
        let message = "is neither text nor a workbook; save it as \"CSV UTF-8\" or .xlsx";
        return Err(Fault::new(file, message));
    }
    let text = if text.contains('\r') { unix_lines(&text).into() } else { text };
    let (delimiter, text) = stated_delimiter(&text).unwrap_or_else(|| (delimiter(&text), &text));

    let mut sheet = Sheet::new("", Some(delimiter));
    let (mut reader, mut record) = (reader(text.as_bytes(), delimiter), csv::StringRecord::new());
    let (mut start, mut number) = (0, 0);
    while reader.read_record(&mut record).map_err(|error| Fault::new(file, error.to_string()))? {
        let end = reader.position().byte() as usize;
        let raw = &text.as_bytes()[start..end];
        let empty_lines = raw.iter().take_while(|&&byte| byte == b'\n').count();
        let raw = raw[empty_lines..].trim_ascii_end();
        (start, number) = (end, number + empty_lines as u32 + 1);
        let fault = |message: &str| Fault::new(format!("{file}, row {number}"), message);
        if raw.contains(&b'\n') && !quotes_pair_up(raw, delimiter) {
            return Err(fault("a quote (\") opens a cell and does not close it"));
        }
        if record.len() > MOST_COLUMNS {
            return Err(fault(&format!("exceeds the limit of {MOST_COLUMNS} columns")));
        }
        if !raw.starts_with(b"```") && !is_rule(raw) {
            for (column, cell) in record.iter().enumerate() {
                sheet.push(number, column, unwrapped(cell), Stored::Text);
            }
            sheet.end_row(number, record.len());
        }
        if sheet.rows().len() > MOST_ROWS || sheet.bytes() > room {
            return Err(too_large(file));
        }
    }
    Ok(sheet)
}

/// A line that a printed list draws between its rows.
fn is_rule(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=_+|:,;\t ".contains(byte))
        && line.windows(3).any(|three| [b"---", b"===", b"___"].iter().any(|rule| three == *rule))
}

fn reader(text: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text)
}

fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Excel's `sep=;` line, which it does not count as a row.
fn stated_delimiter(text: &str) -> Option<(u8, &str)> {
    let (line, rest) = text.split_once('\n')?;
    match line.trim_start_matches('"').as_bytes().split_at_checked(4)? {
        (word, [mark, ..]) if word.eq_ignore_ascii_case(b"sep=") && mark.is_ascii() => {
            Some((*mark, rest))
        }
        _ => None,
    }
}

/// The delimiter that gives a row with the most known headers, and then the most cells.
fn delimiter(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |&delimiter: &u8| {
        let rows = reader(sample, delimiter).into_records().take(TITLE_ROWS).flatten();
        let known = |row: &csv::StringRecord| row.iter().filter(|c| is_known_header(c)).count();
        rows.map(|row| (known(&row), row.len())).max()
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}

/// The CSV reader forgives a stray quote, and would swallow the rows after it.
fn quotes_pair_up(record: &[u8], delimiter: u8) -> bool {
    let (mut inside, mut at_start) = (false, true);
    let mut bytes = record.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        if byte == b'"' && inside && bytes.next_if_eq(&b'"').is_none() {
            while bytes.next_if_eq(&b' ').is_some() {}
            if bytes.peek().is_some_and(|&next| next != delimiter) {
                return false;
            }
            inside = false;
        } else if byte == b'"' && at_start {
            inside = true;
        }
        at_start = !inside && byte == delimiter;
    }
    !inside
}

/// Takes off quotes that follow a space, and the `="007"` that keeps zeros in Excel.
fn unwrapped(cell: &str) -> &str {
    let opened = cell.strip_prefix(['=', ' ']).and_then(|rest| rest.trim().strip_prefix('"'));
    opened.and_then(|rest| rest.strip_suffix('"')).filter(|s| !s.contains('"')).unwrap_or(cell)
}
