//! Rows as shared equipment and crews, and the cells by which a job holds them.

use foldhash::HashMap;

use crate::formats::proto::footprint;
use crate::formats::proto::pb::{self, TablePurpose};
use crate::formats::table::grid::Row;
use crate::formats::table::mapping::{Holds, Kind};
use crate::formats::table::text::{gist, key, measure};
use crate::formats::table::values::{At, Cells, Context, MachineIds, list_items};
use crate::model::{limits, quoted};

/// As an amount, it stands for each machine's own kW.
const POWER: &str = "power";

/// Replaces the instance's resources and their uses. Gives the first row of each resource.
pub fn read(cells: &mut Cells, ids: &MachineIds, instance: &mut pb::Instance) -> Vec<u32> {
    instance.resources.clear();
    instance.machines.iter_mut().for_each(|machine| machine.uses.clear());
    let calendars: HashMap<String, &String> =
        instance.calendars.iter().map(|own| (gist(&own.id), &own.id)).collect();
    let (mut rows, mut known) = (Vec::new(), HashMap::default());
    cells.each(|cells, row| {
        let Some(id) = cells.text(row, "id") else {
            return cells.fault(row, "id", "is empty; name the equipment on each of its rows");
        };
        let at = *known.entry(id).or_insert(rows.len());
        if at == rows.len() {
            rows.push(row.number());
            instance.resources.push(pb::Resource { id: id.to_owned(), ..Default::default() });
        }
        let (resource, calendar) = (&mut instance.resources[at], cells.text(row, "calendar"));
        let capacity = cells.value(row, "capacity").or(calendar.map(|_| 1.0));
        let earlier = match (calendar.map(|name| (name, calendars.get(&gist(name)))), capacity) {
            (Some((name, None)), _) => {
                return cells.fault(
                    row,
                    "calendar",
                    format!("no shift belongs to the calendar {}", quoted(name)),
                );
            }
            (Some((_, Some(&id))), Some(capacity)) => {
                resource.calendar_capacities.insert(id.clone(), capacity)
            }
            (_, capacity) => capacity.and_then(|own| resource.capacity.replace(own)),
        };
        if earlier.is_some() && earlier != capacity {
            cells.fault(
                row,
                "capacity",
                format!("differs from an earlier capacity of {}", quoted(id)),
            );
        }
        if ["machines", "phase", "time", "amount"]
            .iter()
            .any(|path| cells.cell(row, path).is_some())
        {
            add_use(cells, row, (id, ids), &mut instance.machines);
        }
    });
    rows
}

fn add_use<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    (id, ids): (&str, &MachineIds),
    machines: &mut [pb::Machine],
) {
    let text = cells.text(row, "phase").map(key).unwrap_or_default();
    let phase =
        match text.trim_start_matches("phase").trim_start_matches("at").trim_start_matches("the") {
            "" | "run" => pb::Phase::Run,
            "start" => pb::Phase::Start,
            "end" => pb::Phase::End,
            _ => return cells.fault(row, "phase", "is not run, start or end"),
        };
    let time = cells.value(row, "time");
    match (phase, time) {
        (_, Some(..0.0)) => cells.fault(row, "time", "must not be negative"),
        (pb::Phase::Run, Some(_)) => cells.fault(row, "time", "goes with the phase start or end"),
        (pb::Phase::Start | pb::Phase::End, None) => {
            cells.fault(row, "time", "the phases start and end need a time")
        }
        _ => {}
    }
    let is_power = cells.cell(row, "amount").is_some_and(|cell| key(cell.text) == POWER);
    let (amount, size_name) = cells
        .at(row, "amount")
        .filter(|_| !is_power)
        .map(|at| amount(cells, at))
        .unwrap_or_default();
    let held = pb::ResourceUse {
        resource_id: id.to_owned(),
        phase: phase.into(),
        time: time.map(f64::abs),
        amount,
        size_name,
    };
    let bytes = footprint::of(&held);
    for at in cells.machine_positions(row, "machines", ids) {
        let machine = &mut machines[at];
        let amount = if is_power { machine.power } else { held.amount };
        if is_power && amount.is_none() {
            return cells.fault(row, "amount", format!("{} has no Power", quoted(&machine.id)));
        } else if machine.uses.len() <= limits::USES && cells.reserve(row, bytes) {
            machine.uses.push(pb::ResourceUse { amount, ..held.clone() });
        }
    }
}

/// What a job keeps until the end of a step, which is still named as its row names it.
pub fn holds<'a>(cells: &mut Cells<'a, '_>, at: At<'a>) -> Vec<pb::Hold> {
    let until = cells.text(at.row, "untilJobId").unwrap_or_default();
    let stated = cells.at(at.row, "heldAmount").map(|own| amount(cells, own)).unwrap_or_default();
    let hold = |id: &str| {
        let (amount, mut size_name) = stated.clone();
        let like = dimension(cells.context, &measure::usual(&id.to_lowercase()))
            .filter(|_| stated == (None, None));
        let choices = [("size", "It holds as many as its size says"), ("one", "It holds one")];
        if like.is_some()
            && cells.choose(at, "amount", "has no held amount, and is the unit of a size", &choices)
                == "size"
        {
            size_name = like.map(str::to_owned);
        }
        pb::Hold { resource_id: id.to_owned(), until_job_id: until.to_owned(), amount, size_name }
    };
    list_items(at.cell().map_or("", |cell| cell.name())).take(limits::USES + 1).map(hold).collect()
}

/// A number, or else the dimension of the jobs' sizes that the cell names.
fn amount<'a>(cells: &mut Cells<'a, '_>, at: At<'a>) -> (Option<f64>, Option<String>) {
    let Some(cell) = at.cell().filter(|cell| cell.text.starts_with(char::is_alphabetic)) else {
        let number = cells
            .value_at(at)
            .map(|own| if own < 0.0 { Err("must not be negative".into()) } else { Ok(own) });
        return (number.and_then(|own| cells.settle(at, own)), None);
    };
    let name = measure::usual(&cell.text.to_lowercase());
    // A stored plant's orders, and their sizes, are still to come.
    let is_open = cells.context.purpose == TablePurpose::Definition;
    let known = dimension(cells.context, &name).or(is_open.then_some(&name));
    let wrong = "is neither a number nor the unit of a column such as \"Size (baskets)\"";
    (None, cells.settle(at, known.map(str::to_owned).ok_or(wrong.into())))
}

/// As the columns of sizes and capacities spell it.
pub fn dimension<'a>(context: Context<'a>, unit: &str) -> Option<&'a str> {
    let tables =
        context.tables.iter().filter(|table| matches!(table.kind, Kind::Jobs | Kind::Machines));
    let columns =
        tables.flat_map(|table| &table.site.columns).filter(|own| own.field.holds == Holds::Size);
    columns.map(|own| &*own.common_unit).find(|own| measure::ratio(own, unit) == Some(1.0))
}
