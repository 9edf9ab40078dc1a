//! Rows as setups, from a list or from a matrix.

use super::lists::{self, MachineIds, NO_FAMILY};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;

/// The setups, and the number of the row that each came from.
pub fn read(cells: &mut Cells, ids: &MachineIds) -> (Vec<u32>, Vec<pb::Setup>) {
    let site = &cells.table.site;
    let is_list = site.has("fromFamily") && site.has("toFamily");
    let mut all = (Vec::new(), Vec::new());
    cells.each(|cells, row| {
        let setups = if is_list { vec![setup(cells, row, ids)] } else { matrix_row(cells, row) };
        all.extend(setups.into_iter().map(|setup| (row.number(), setup)));
    });
    all
}

fn setup<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, ids: &MachineIds) -> pb::Setup {
    let machines = cells.text(row, "machineIds").and_then(|list| lists::machines(list, ids));
    let setup = pb::Setup {
        from_family: side(cells, row, "fromFamily"),
        to_family: side(cells, row, "toFamily"),
        time: cells.value(row, "time"),
        cost: cells.value(row, "cost"),
        machine_ids: machines.unwrap_or_default(),
    };
    cells.reserve(row, footprint::of(&setup));
    setup
}

fn matrix_row<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Vec<pb::Setup> {
    let Some((first, others)) = cells.table.site.columns.split_first() else { return Vec::new() };
    let own = side(cells, row, first.field.path);
    let mut setups = Vec::new();
    for column in others {
        let other = lists::family(&column.key);
        let value = cells.value_in(row, column);
        if own != other && row.get(column.position).is_none() {
            cells.warn_once(row, column, "empty", || {
                "is empty, so this changeover takes no time, whatever the opposite one takes".into()
            });
        }
        if value.is_none() || value == Some(0.0) && own == other {
            continue;
        }
        let (from_family, to_family) = if first.field.path == "fromFamily" {
            (own.clone(), other)
        } else {
            (other, own.clone())
        };
        let (time, cost) = if column.field.is_time() { (value, None) } else { (None, value) };
        let setup = pb::Setup { from_family, to_family, time, cost, machine_ids: Vec::new() };
        if !cells.reserve(row, footprint::of(&setup)) {
            break;
        }
        setups.push(setup);
    }
    setups
}

fn side<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, path: &str) -> String {
    cells.text(row, path).map(lists::family).unwrap_or_else(|| {
        let advice = format!("write * for any family, or {NO_FAMILY} for jobs without one");
        cells.fault(row, path, format!("is empty; {advice}"));
        String::new()
    })
}
