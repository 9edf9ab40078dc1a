//! The hidden and grouped rows of an `.xlsx` file, and whether it was ever computed.

use foldhash::HashMap;
use quick_xml::events::Event;

use super::marks::Extras;
use super::workbook::Refusal;
use super::xml::{Archive, attribute, count, is_set, walk};

/// The extras of each sheet by its name, and whether the workbook asks to be computed.
pub fn extras(archive: &mut Archive) -> Result<(HashMap<String, Extras>, bool), Refusal> {
    let (mut sheets, mut parts, mut stale) = (Vec::new(), HashMap::default(), true);
    walk(archive, "xl/workbook.xml", |event| {
        let Event::Start(tag) = event else { return };
        match tag.local_name().into_inner() {
            "sheet" => sheets.extend(attribute(&tag, "name").zip(attribute(&tag, "id"))),
            "calcPr" => stale = is_set(&tag, "fullCalcOnLoad"),
            _ => {}
        }
    })?;
    walk(archive, "xl/_rels/workbook.xml.rels", |event| {
        if let Event::Start(tag) = event {
            parts.extend(attribute(&tag, "Id").zip(attribute(&tag, "Target")));
        }
    })?;
    let mut extras = HashMap::default();
    for (name, id) in sheets.into_iter().take(super::workbook::MOST_SHEETS) {
        let Some(target) = parts.remove(&id) else { continue };
        let part = format!("xl/{}", target.trim_start_matches('/').trim_start_matches("xl/"));
        extras.insert(name, sheet(archive, &part)?);
    }
    Ok((extras, stale))
}

fn sheet(archive: &mut Archive, part: &str) -> Result<Extras, Refusal> {
    let (mut extras, mut row) = (Extras::default(), 0_u32);
    let marks = &mut extras.marks;
    walk(archive, part, |event| {
        let Event::Start(tag) = event else { return };
        let is_hidden = |size| is_set(&tag, "hidden") || count(&tag, size) == Some(0);
        match tag.local_name().into_inner() {
            "row" => {
                row = count(&tag, "r").unwrap_or(row.saturating_add(1));
                if is_hidden("ht") {
                    marks.hidden_rows.add(row, row);
                }
                if count(&tag, "outlineLevel") > Some(0) {
                    marks.grouped_rows.add(row, row);
                }
            }
            "col" if is_hidden("width") => {
                let column = |end| count(&tag, end).unwrap_or(1).saturating_sub(1);
                marks.hidden_columns.add(column("min"), column("max"));
            }
            _ => {}
        }
    })?;
    Ok(extras)
}
