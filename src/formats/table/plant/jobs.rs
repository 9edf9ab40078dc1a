//! Rows as jobs.

use super::lists::{self, MachineIds};
use super::machines::keyed;
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::file::{Row, Stored};
use crate::formats::table::layout::Holds;
use crate::formats::table::settings::Quantities;
use crate::model::limits;

/// A row's waits come as a lag with no job, until `routes` knows the step before it.
pub fn job<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, machines: &MachineIds) -> pb::Job {
    let eligible = cells.text(row, "eligibleMachineIds");
    let others = cells.text(row, "otherFamilies").into_iter().flat_map(lists::items);
    let (min_lag, max_lag) = (cells.value(row, "minLag"), cells.value(row, "maxLag"));
    let waits = min_lag.or(max_lag).map(|_| pb::Lag { job_id: String::new(), min_lag, max_lag });
    let mut job = pb::Job {
        id: cells.text(row, "id").unwrap_or_default().to_owned(),
        processing_time: cells.value(row, "processingTime"),
        weight: cells.value(row, "weight"),
        size: cells.value(row, "size"),
        family: cells.text(row, "family").map(lists::family).unwrap_or_default(),
        release: cells.value(row, "release"),
        due: cells.value(row, "due"),
        deadline: cells.value(row, "deadline"),
        eligible_machine_ids: eligible
            .and_then(|list| lists::machines(list, machines))
            .unwrap_or_default(),
        max_processing_time: cells.value(row, "maxProcessingTime"),
        quantity: cells.value(row, "quantity"),
        split_step: cells.value(row, "splitStep"),
        sizes: keyed(cells, row, "size").into_iter().collect(),
        other_families: others.map(lists::family).collect(),
        machine_times: keyed(cells, row, "machineTimes").into_iter().collect(),
        after: waits.into_iter().collect(),
        ..Default::default()
    };
    add_labels(cells, row, &mut job);
    let stated = cells.context.stated;
    if let Some(quantity) = job.quantity.filter(|&quantity| quantity > 0.0) {
        job.split_step = job.split_step.or(stated.split_step);
        if stated.quantities == Some(Quantities::TotalSize) {
            job.size.iter_mut().chain(job.sizes.values_mut()).for_each(|size| *size /= quantity);
        }
    }
    cells.reserve(row, footprint::of(&job));
    job
}

/// A label binds nothing, so one that cannot be kept is no reason to refuse the plan.
fn add_labels(cells: &mut Cells, row: Row, job: &mut pb::Job) {
    let table = cells.table;
    for column in table.site.columns.iter().filter(|column| column.field.holds == Holds::Label) {
        let Some(cell) = row.get(column.position).filter(|cell| !cell.is_blank()) else { continue };
        let text = cell.shown.unwrap_or(cell.text);
        if cell.stored == Stored::Broken || limits::text_fault(text, limits::ID_BYTES).is_some() {
            cells.warn_once(row, column, "label", || {
                "cannot be kept as a label, and is left out".into()
            });
            continue;
        }
        match column.field.path {
            "orderId" => job.order_id = text.to_owned(),
            "labels" => drop(job.labels.insert(column.key.clone(), text.to_owned())),
            name => drop(job.labels.insert(name.to_owned(), text.to_owned())),
        }
    }
}
