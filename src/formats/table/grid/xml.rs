//! The XML parts of a zipped workbook.

use std::io::{BufReader, Cursor};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::workbook::Refusal;

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// Calls `visit` for each event of a part. An empty element has a start and an end.
pub fn walk(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(Event),
) -> Result<(), Refusal> {
    let same = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(part);
    let mut names = (0..archive.len()).filter(|&at| {
        archive.name_for_index(at).and_then(Result::ok).is_some_and(|name| same(&name))
    });
    let at = names.next().ok_or_else(|| Refusal::Unreadable(format!("it lacks {part}")))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(at)?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Eof => return Ok(()),
            event => visit(event),
        }
        buffer.clear();
    }
}

/// An attribute by its name without a prefix.
pub fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut all = element.attributes();
    let found =
        all.with_checks(false).flatten().find(|a| a.key.local_name().into_inner() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

pub fn count(element: &BytesStart, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

pub fn is_set(element: &BytesStart, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
}
