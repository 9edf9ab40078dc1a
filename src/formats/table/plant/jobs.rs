//! Rows as jobs.

use super::equipment;
use super::routings::{Routings, step_column};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::grid::{Row, Stored};
use crate::formats::table::mapping::{Holds, Kind};
use crate::formats::table::settings::Quantities;
use crate::formats::table::text::{gist, is_among, key, measure};
use crate::formats::table::values::{At, Cells, MachineIds, list_items, machine_list};
use crate::model::limits;

/// A row's waits come as a lag with no job, until `routes` knows the step before it. Its sizes are
/// as written, until `settle_sizes`.
pub fn job<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, machines: &MachineIds) -> pb::Job {
    let (mut job, mut added) = (pb::Job::default(), None);
    for column in &cells.table.site.columns {
        let at = At { row, column };
        match (column.field.path, at.cell()) {
            ("id", _) => job.id = cells.text_at(at).unwrap_or_default().to_owned(),
            (_, None) => {}
            (_, Some(cell))
                if cells.table.kind == Kind::Routings
                    && step_column("", column, cell).is_some() => {}
            ("addedTime", _) => {
                added = cells.value_at(at).map(|time| time + added.unwrap_or(0.0)).or(added)
            }
            _ => set(cells, at, &mut job, machines),
        }
    }
    if let Some(at) = cells.at(row, "basis").filter(|at| at.cell().is_some()) {
        apply_basis(cells, at, &mut job);
    }
    if let Some(added) = added {
        let has_time = job.processing_time.is_some() || job.machine_times.is_empty();
        job.processing_time = has_time.then(|| job.processing_time() + added);
        job.machine_times.values_mut().for_each(|time| *time += added);
    }
    job.split_step = job.split_step.or(job.quantity.and(cells.context.stated.split_step));
    cells.reserve(row, footprint::of(&job));
    job
}

/// A cell such as `per piece` or `per lot` says what its row's time is for.
fn apply_basis(cells: &mut Cells, at: At, job: &mut pb::Job) {
    let text = at.cell().map_or("", |cell| cell.text);
    let name = key(text);
    let name = name.trim_start_matches("per");
    if measure::usual(name) == "pieces" && job.processing_time.is_some() && job.unit_time.is_none()
    {
        job.unit_time = job.processing_time.take();
    } else if !is_among(name, "lot batch load order job fixed") {
        cells.confirm(
            at,
            "basis",
            "cannot be applied to its row's time",
            "Take such times as they are",
        );
    }
}

/// Sets the field of a cell's column.
pub fn set<'a>(cells: &mut Cells<'a, '_>, at: At<'a>, job: &mut pb::Job, machines: &MachineIds) {
    let key = || at.column.key.clone();
    let number = match at.column.field.path {
        "processingTime" => &mut job.processing_time,
        "unitTime" => &mut job.unit_time,
        "transitTime" => &mut job.transit_time,
        "maxProcessingTime" => &mut job.max_processing_time,
        "weight" => &mut job.weight,
        "release" => &mut job.release,
        "due" => &mut job.due,
        "deadline" => &mut job.deadline,
        "quantity" => &mut job.quantity,
        "splitStep" => &mut job.split_step,
        "size" if at.column.key.is_empty() => &mut job.size,
        "minLag" => &mut waits(job).min_lag,
        "maxLag" => &mut waits(job).max_lag,
        "size" => return job.sizes.extend(cells.value_at(at).map(|size| (key(), size))),
        "machineTimes" => {
            return job.machine_times.extend(cells.value_at(at).map(|time| (key(), time)));
        }
        "priorityRank" => {
            return job.weight =
                rank(cells, at).map(|own| job.weight.unwrap_or(1.0) / own).or(job.weight);
        }
        "family" => return job.family = cells.family_at(at).unwrap_or_default(),
        "otherFamilies" => {
            let names = cells.text_at(at).into_iter().flat_map(list_items);
            return job.other_families = names.map(|name| cells.family(at, name)).collect();
        }
        "eligibleMachineIds" => {
            let list = cells.text_at(at).and_then(|list| machine_list(list, machines));
            return job.eligible_machine_ids = list.unwrap_or_default();
        }
        "holds" => return job.holds = equipment::holds(cells, at),
        _ if at.column.field.holds == Holds::Temperature => {
            return cells.set_temperature(at, &mut job.temperature);
        }
        _ if at.column.field.holds == Holds::Label => return add_label(cells, at, job),
        _ => return,
    };
    *number = cells.value_at(at);
}

fn waits(job: &mut pb::Job) -> &mut pb::Lag {
    job.after.resize_with(job.after.len().max(1), pb::Lag::default);
    &mut job.after[0]
}

fn rank<'a>(cells: &mut Cells<'a, '_>, at: At<'a>) -> Option<f64> {
    let rank = cells.value_at(at)?;
    cells.settle(
        at,
        if rank >= 1.0 { Ok(rank) } else { Err("is below 1, the most urgent rank".into()) },
    )
}

fn add_label(cells: &mut Cells, at: At, job: &mut pb::Job) {
    let Some(cell) = at.cell() else { return };
    if cell.stored == Stored::Broken || limits::text_fault(cell.name(), limits::ID_BYTES).is_some()
    {
        return cells.confirm(at, "label", "cannot be kept as a label", "Leave such labels out");
    }
    let name = match at.column.field.path {
        "orderId" => return job.order_id = cell.name().to_owned(),
        "labels" => &at.column.key,
        name => name,
    };
    // A customer who is kept apart stays so in capital letters.
    let separated = cells.context.stated.separations.iter().filter(|own| own.label == name);
    let listed = separated.flat_map(|own| &own.values).find(|own| gist(own) == gist(cell.name()));
    job.labels.insert(name.to_owned(), listed.map_or(cell.name(), |own| own).to_owned());
}

/// Makes each size that of one piece, and names the main one if equipment is held by it.
pub fn settle_sizes(
    cells: &mut Cells,
    jobs: &mut [pb::Job],
    (machines, routings): (&[pb::Machine], &Routings),
) {
    let (table, unit) = (cells.table, cells.found.size_unit.clone());
    let totals: Vec<&str> =
        table.site.columns("size").filter(|own| !own.is_per_piece).map(|own| &*own.key).collect();
    let counts_orders = cells.context.stated.quantities == Some(Quantities::TotalSize)
        && !table.site.has("size")
        && machines.iter().any(|own| own.capacity.is_some());
    let uses = machines.iter().flat_map(|own| &own.uses).map(|own| &own.size_name);
    let holds = routings.steps().chain(&*jobs).flat_map(|own| &own.holds).map(|own| &own.size_name);
    let is_named = uses.chain(holds).flatten().any(|name| *name == unit);
    for (job, &row) in jobs.iter_mut().zip(&table.rows) {
        if let Some(quantity) = job.quantity.filter(|&quantity| quantity > 0.0) {
            job.size = job.size.or(counts_orders.then_some(1.0 / quantity));
            let main = job.size.iter_mut().map(|size| ("", size));
            let sizes = main.chain(job.sizes.iter_mut().map(|(name, size)| (&**name, size)));
            sizes.filter(|own| totals.contains(&own.0)).for_each(|(_, size)| *size /= quantity);
        }
        if is_named && cells.reserve(row, footprint::FIRST_MAP_ENTRY + unit.len()) {
            job.sizes.insert(unit.clone(), job.size.unwrap_or(1.0));
        }
    }
}
