//! Rows as downtimes.

use crate::formats::proto::pb;
use crate::formats::table::grid::Row;
use crate::formats::table::values::{Cells, MachineIds};
use crate::model::limits;

/// Replaces the downtimes of all machines.
pub fn read(cells: &mut Cells, ids: &MachineIds, machines: &mut [pb::Machine]) {
    machines.iter_mut().for_each(|machine| machine.downtimes.clear());
    let mut count = 0;
    cells.each(|cells, row| {
        let positions = cells.machine_positions(row, "machine", ids);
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

fn downtime<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<pb::Downtime> {
    if cells.cell(row, "start").is_none() {
        cells.fault(row, "start", "is required");
    }
    if cells.cell(row, "end").is_none() && cells.cell(row, "duration").is_none() {
        cells.fault(row, "end", "a downtime needs an end or a duration");
    }
    let [start, end, length] = ["start", "end", "duration"].map(|path| cells.value(row, path));
    let start = start?;
    let (path, by_length) =
        (if end.is_some() { "end" } else { "duration" }, length.map(|l| start + l));
    let end = end.or(by_length)?;
    // Until its questions are answered, a date has no true value.
    if cells.found.questions.is_empty()
        && cells.found.unit_questions.iter().all(|_| !cells.found.needs_start)
    {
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
