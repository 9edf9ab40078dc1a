//! Rows as shared equipment, each with one way in which some machines use it.

use foldhash::HashMap;

use super::lists::{self, MachineIds};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;
use crate::formats::table::layout::Kind;
use crate::formats::table::text::{key, measure};
use crate::model::{limits, quoted};

/// As an amount, it stands for each machine's own kW.
const POWER: &str = "power";

/// Replaces the instance's resources and their uses. Gives the first row of each resource.
pub fn read(cells: &mut Cells, ids: &MachineIds, instance: &mut pb::Instance) -> Vec<u32> {
    instance.resources.clear();
    instance.machines.iter_mut().for_each(|machine| machine.uses.clear());
    let (mut rows, mut known) = (Vec::new(), HashMap::default());
    cells.each(|cells, row| {
        let id = cells.text(row, "id").unwrap_or_default();
        if id.is_empty() {
            return cells.fault(row, "id", "is empty; name the equipment on each of its rows");
        }
        let at = *known.entry(id).or_insert(rows.len());
        if at == rows.len() {
            rows.push(row.number());
            instance.resources.push(pb::Resource { id: id.to_owned(), ..Default::default() });
        }
        if let Some(capacity) = cells.value(row, "capacity")
            && instance.resources[at]
                .capacity
                .replace(capacity)
                .is_some_and(|other| other != capacity)
        {
            cells.fault(
                row,
                "capacity",
                format!("differs from an earlier capacity of {}", quoted(id)),
            );
        }
        let mut held = pb::ResourceUse { resource_id: id.to_owned(), ..held(cells, row) };
        let is_power = held.size_name.take_if(|name| name == POWER).is_some();
        if let Some(name) = &mut held.size_name {
            *name = dimension(cells, row, name, &mut instance.jobs);
        }
        let bytes = footprint::of(&held);
        for at in lists::positions(cells, row, "machines", ids) {
            let machine = &mut instance.machines[at];
            let amount = if is_power { machine.power } else { held.amount };
            if is_power && amount.is_none() {
                return cells.fault(row, "amount", format!("{} has no Power", quoted(&machine.id)));
            } else if machine.uses.len() <= limits::USES && cells.reserve(row, bytes) {
                machine.uses.push(pb::ResourceUse { amount, ..held.clone() });
            }
        }
    });
    rows
}

fn held<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> pb::ResourceUse {
    let text = cells.text(row, "phase").map(key).unwrap_or_default();
    let phase =
        match text.trim_start_matches("phase").trim_start_matches("at").trim_start_matches("the") {
            "" | "run" => pb::Phase::Run,
            "start" => pb::Phase::Start,
            "end" => pb::Phase::End,
            _ => {
                cells.fault(row, "phase", "is not run, start or end");
                return pb::ResourceUse::default();
            }
        };
    match (phase, cells.cell(row, "time")) {
        (pb::Phase::Run, Some(_)) => cells.fault(row, "time", "goes with the phase start or end"),
        (pb::Phase::Start | pb::Phase::End, None) => {
            cells.fault(row, "time", "the phases start and end need a time")
        }
        _ => {}
    }
    let name = cells.cell(row, "amount").filter(|cell| cell.text.starts_with(char::is_alphabetic));
    let [time, amount] = [("time", true), ("amount", name.is_none())].map(|(path, is_number)| {
        let value = is_number.then(|| cells.value(row, path))?;
        if value.is_some_and(|value| value < 0.0) {
            cells.fault(row, path, "must not be negative");
        }
        value.map(f64::abs)
    });
    let size_name = name.map(|cell| measure::usual(&cell.text.to_lowercase()));
    pb::ResourceUse { resource_id: String::new(), phase: phase.into(), time, amount, size_name }
}

/// The dimension of the jobs' sizes that an amount names. The main one gets a name for the purpose.
fn dimension(cells: &mut Cells, row: Row, name: &str, jobs: &mut [pb::Job]) -> String {
    let tables = cells.context.tables.iter().filter(|table| table.kind == Kind::Jobs);
    let mut sizes = tables.flat_map(|table| table.site.columns("size"));
    let Some(column) = sizes.find(|column| measure::ratio(&column.common_unit, name) == Some(1.0))
    else {
        let message = format!(
            "is not a number, {POWER:?}, or the unit of a column such as \"Size (baskets)\""
        );
        cells.fault(row, "amount", message);
        return name.to_owned();
    };
    let unit = &column.common_unit;
    if column.key.is_empty() && jobs.first().is_some_and(|job| !job.sizes.contains_key(unit)) {
        let entry = footprint::FIRST_MAP_ENTRY + unit.len();
        if cells.reserve(row, jobs.len() * entry) {
            for job in jobs {
                job.sizes.insert(unit.clone(), job.size.unwrap_or(1.0));
            }
        }
    }
    column.common_unit.clone()
}
