//! Rows as jobs, machines, downtimes and setups.

use foldhash::HashMap;

use super::cells::Cells;
use super::layout::key;
use super::sheet::Row;
use crate::formats::proto::pb;
use crate::model::{limits, quoted};

/// Names the empty family, which an empty cell cannot.
const NO_FAMILY: &str = "(none)";

/// Each machine's position, by its id.
pub type MachineIds = HashMap<String, usize>;

pub fn each<'a, T>(
    cells: &mut Cells<'a>,
    mut read: impl FnMut(&mut Cells<'a>, Row<'a>) -> T,
) -> Vec<T> {
    cells.doubt_numbers_like_dates();
    let rows = &cells.table.rows;
    let mut items = Vec::with_capacity(rows.len());
    for &row in rows {
        if cells.found.faults.is_full() {
            break;
        }
        items.push(read(cells, row));
    }
    items
}

pub fn job<'a>(cells: &mut Cells<'a>, row: Row<'a>, machines: &MachineIds) -> pb::Job {
    let eligible = cells.text(row, "eligibleMachineIds");
    pb::Job {
        id: cells.text(row, "id").unwrap_or_default().to_owned(),
        processing_time: cells.value(row, "processingTime"),
        weight: cells.value(row, "weight"),
        size: cells.value(row, "size"),
        family: cells.text(row, "family").map(family).unwrap_or_default(),
        release: cells.value(row, "release"),
        due: cells.value(row, "due"),
        deadline: cells.value(row, "deadline"),
        eligible_machine_ids: eligible.and_then(|list| named(list, machines)).unwrap_or_default(),
        max_processing_time: cells.value(row, "maxProcessingTime"),
        ..Default::default()
    }
}

pub fn machine<'a>(cells: &mut Cells<'a>, row: Row<'a>) -> pb::Machine {
    pb::Machine {
        id: cells.text(row, "id").unwrap_or_default().to_owned(),
        speed: cells.value(row, "speed"),
        capacity: cells.value(row, "capacity"),
        available_from: cells.value(row, "availableFrom"),
        available_until: cells.value(row, "availableUntil"),
        downtimes: Vec::new(),
        initial_family: cells.text(row, "initialFamily").map(family),
        ..Default::default()
    }
}

pub fn setup<'a>(cells: &mut Cells<'a>, row: Row<'a>) -> pb::Setup {
    let mut side = |path| {
        let name = cells.text(row, path).map(family);
        name.unwrap_or_else(|| {
            let advice = format!("write * for any family, or {NO_FAMILY} for jobs without one");
            cells.fault(row, path, format!("is empty; {advice}"));
            String::new()
        })
    };
    pb::Setup {
        from_family: side("fromFamily"),
        to_family: side("toFamily"),
        time: cells.value(row, "time"),
        cost: cells.value(row, "cost"),
        ..Default::default()
    }
}

/// Adds each downtime to the machines that its row names.
pub fn add_downtimes(cells: &mut Cells, ids: &MachineIds, machines: &mut [pb::Machine]) {
    let mut count = 0;
    each(cells, |cells, row| {
        let positions = downtime_machines(cells, row, ids, machines.len());
        let Some(downtime) = downtime(cells, row) else { return };
        count += positions.len();
        if count > limits::DOWNTIMES {
            return cells.fault(
                row,
                "",
                format!("exceeds the limit of {} downtimes", limits::DOWNTIMES),
            );
        }
        positions.into_iter().for_each(|machine| machines[machine].downtimes.push(downtime));
    });
}

fn downtime_machines<'a>(
    cells: &mut Cells<'a>,
    row: Row<'a>,
    ids: &MachineIds,
    count: usize,
) -> Vec<usize> {
    let Some(list) = cells.text(row, "machine") else {
        cells.fault(row, "machine", "is empty; name a machine, or write * for all");
        return Vec::new();
    };
    let Some(named) = named(list, ids) else {
        return (0..count).collect();
    };
    if let Some(unknown) = named.iter().find(|id| !ids.contains_key(*id)) {
        cells.fault(row, "machine", format!("no machine has the id {}", quoted(unknown)));
    }
    named.iter().filter_map(|id| ids.get(id).copied()).collect()
}

fn downtime(cells: &mut Cells, row: Row) -> Option<pb::Downtime> {
    if cells.is_empty(row, "start") {
        cells.fault(row, "start", "is required");
    }
    if cells.is_empty(row, "end") && cells.is_empty(row, "duration") {
        cells.fault(row, "end", "a downtime needs an end or a duration");
    }
    let [start, end, length] = ["start", "end", "duration"].map(|path| cells.value(row, path));
    let start = start?;
    let (path, by_length) =
        (if end.is_some() { "end" } else { "duration" }, length.map(|l| start + l));
    let end = end.or(by_length)?;
    // Without a start time or a zone, dates have no value yet.
    if cells.found.lacking.is_empty() {
        if end < start {
            cells.fault(row, path, "the downtime ends before it starts");
            return None;
        }
        if by_length.is_some_and(|other| (other - end).abs() > 1e-6 * end.abs().max(1.0)) {
            cells.fault(row, "duration", "does not match the end; give only one of the two");
        }
    }
    Some(pb::Downtime { start: Some(start), end: Some(end), ..Default::default() })
}

fn family(name: &str) -> String {
    if name == NO_FAMILY { String::new() } else { name.to_owned() }
}

/// The ids in a list, or `None` for all machines. An id may itself hold a separator.
fn named(list: &str, machines: &MachineIds) -> Option<Vec<String>> {
    if machines.contains_key(list) {
        return Some(vec![list.to_owned()]);
    }
    if list == "*" || list.len() == 3 && ["any", "all"].contains(&key(list).as_str()) {
        return None;
    }
    let split = |separators: &[char]| -> Vec<String> {
        let ids = list.split(separators).map(str::trim).filter(|id| !id.is_empty());
        ids.take(limits::MACHINES + 1).map(str::to_owned).collect()
    };
    let usual = [',', ';', '|', '\n'];
    let ways: [&[char]; 3] = [&usual, &[';', '\n'], &[',', ';', '/', ' ']];
    let mut splits = ways.into_iter().map(split);
    let known = splits.find(|ids| ids.iter().all(|id| machines.contains_key(id)));
    Some(known.unwrap_or_else(|| split(&usual)))
}
