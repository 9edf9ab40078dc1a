//! Cells that name machines or families.

use foldhash::HashMap;

use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;
use crate::formats::table::text::key;
use crate::model::{limits, quoted};

/// Names the empty family, which an empty cell cannot.
pub const NO_FAMILY: &str = "(none)";

/// Each machine's position, by its id.
pub type MachineIds = HashMap<String, usize>;

pub fn family(name: &str) -> String {
    if name == NO_FAMILY { String::new() } else { name.to_owned() }
}

/// The names in a list. With a semicolon in it, a comma is part of a name.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    let separators: &[char] = if list.contains(';') { &[';', '\n'] } else { &[',', '|', '\n'] };
    list.split(separators)
        .map(str::trim)
        .filter(|name| !name.is_empty())
        .take(limits::JOB_ENTRIES + 1)
}

/// The positions of the machines that a cell must name.
pub fn positions<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    path: &str,
    ids: &MachineIds,
) -> Vec<usize> {
    let Some(list) = cells.text(row, path) else {
        cells.fault(row, path, "is empty; name a machine, or write * for all");
        return Vec::new();
    };
    let Some(named) = machines(list, ids) else {
        return ids.values().copied().collect();
    };
    if let Some(unknown) = named.iter().find(|id| !ids.is_empty() && !ids.contains_key(*id)) {
        cells.fault(row, path, format!("no machine has the id {}", quoted(unknown)));
    }
    named.iter().filter_map(|id| ids.get(id).copied()).collect()
}

/// The ids in a list, or `None` for all machines. An id may itself hold a separator.
pub fn machines(list: &str, ids: &MachineIds) -> Option<Vec<String>> {
    if ids.contains_key(list) {
        return Some(vec![list.to_owned()]);
    }
    if list == "*" || list.len() == 3 && ["any", "all"].contains(&key(list).as_str()) {
        return None;
    }
    let split = |separators: &[char]| -> Vec<String> {
        let names = list.split(separators).map(str::trim).filter(|id| !id.is_empty());
        names.take(limits::MACHINES + 1).map(str::to_owned).collect()
    };
    let usual = [',', ';', '|', '\n'];
    let ways: [&[char]; 3] = [&usual, &[';', '\n'], &[',', ';', '/', ' ']];
    let mut splits = ways.into_iter().map(split);
    let known = splits.find(|names| names.iter().all(|id| ids.contains_key(id)));
    Some(known.unwrap_or_else(|| split(&usual)))
}
