//! What the paged calls share. A page token is the key of the last row, so new rows never shift a
//! page.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use crate::model::Faults;

/// A client's usual limit is 4 MiB.
const PAGE_BYTES: usize = 3 << 20;
pub const SCHEDULE_PAGES: PageSizes = PageSizes { default: 50, most: 1_000 };
/// For assignments, changes, audit entries and events.
pub const ROW_PAGES: PageSizes = PageSizes { default: 1_000, most: 10_000 };

pub struct PageSizes {
    default: usize,
    most: usize,
}

impl PageSizes {
    pub fn size(&self, asked: i32, faults: &mut Faults) -> usize {
        if asked < 0 {
            faults.add("pageSize", format!("must not be negative, but is {asked}"));
        }
        if asked > 0 { self.most.min(asked as usize) } else { self.default }
    }
}

/// Shortens the rows to one page, and says whether any were left over.
pub fn cut_page<T>(rows: &mut Vec<T>, size: usize, bytes: impl Fn(&T) -> usize) -> bool {
    let mut total = 0;
    let fits = |row: &&T| {
        total += bytes(row);
        total <= PAGE_BYTES
    };
    let count = rows.iter().take(size).take_while(fits).count().max(1);
    let has_more = count < rows.len();
    rows.truncate(count);
    has_more
}

pub fn read_token<T>(
    token: &str,
    faults: &mut Faults,
    read: impl Fn(&str) -> Option<T>,
) -> Option<T> {
    let key = read(token);
    if key.is_none() && !token.is_empty() {
        faults.add("pageToken", "is not a nextPageToken of this call");
    }
    key
}

/// A token that holds a user's text, and is safe in a URL.
pub fn write_name(kind: char, name: &str) -> String {
    format!("{kind}{}", BASE64_URL_SAFE_NO_PAD.encode(name))
}

pub fn read_name(kind: char, token: &str) -> Option<String> {
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(token.strip_prefix(kind)?).ok()?;
    String::from_utf8(bytes).ok().filter(|name| !name.contains('\0'))
}
