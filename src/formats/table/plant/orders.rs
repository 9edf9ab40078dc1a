//! Rows as a stored plant's orders.

use std::time::{Duration, SystemTime};

use foldhash::HashSet;
use jiff::tz::TimeZone;

use super::routes::groups;
use super::routings::Chosen;
use super::stored::timestamp;
use crate::formats::proto::{self, pb};
use crate::formats::table::grid::Row;
use crate::formats::table::text::gist;
use crate::formats::table::values::Cells;
use crate::model::{Clock, quoted};
use crate::plant::route;

/// `jobs` has one for each row, already tied to the steps before it. A row is an order, unless lags
/// tie it to other rows of its order: then it is a step.
pub fn read(cells: &mut Cells, jobs: &[pb::Job], routings: &[Chosen]) -> Vec<pb::Order> {
    let since_1970 = Duration::try_from_secs_f64(cells.context.stated.start).unwrap_or_default();
    let unit = proto::time_unit(cells.context.scale.unit);
    let clock = Clock::new(SystemTime::UNIX_EPOCH.checked_add(since_1970), unit, TimeZone::UTC);
    let has_steps = cells.table.site.has("step");
    let tied: HashSet<&str> = jobs
        .iter()
        .filter(|job| has_steps || !job.after.is_empty())
        .map(|job| &*job.order_id)
        .collect();
    let names = jobs.iter().map(|job| {
        if !job.order_id.is_empty() && tied.contains(&*job.order_id) {
            &*job.order_id
        } else {
            &*job.id
        }
    });
    let names: Vec<&str> = names.collect();
    let orders = groups(names.iter().copied()).into_iter().map(|group| {
        let rows: Vec<(Row, &pb::Job)> =
            group.iter().map(|&at| (cells.table.rows[at], &jobs[at])).collect();
        match rows[..] {
            [(row, job)] if job.id == names[group[0]] => {
                of_row(cells, row, job, &routings[group[0]], &clock)
            }
            _ => of_steps(cells, names[group[0]], rows, &clock),
        }
    });
    orders.collect()
}

fn of_row<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    job: &pb::Job,
    chosen: &Chosen,
    clock: &Clock,
) -> pb::Order {
    refuse_other_orders(cells, row, job.after.first());
    let routing = chosen.as_ref().map(|own| &own.0.message);
    let held =
        (!job.holds.is_empty()).then(|| pb::Job { holds: job.holds.clone(), ..Default::default() });
    let mut order = pb::Order {
        routing_id: routing.map(|own| own.id.clone()).unwrap_or_default(),
        steps: chosen.as_ref().map_or(held.into_iter().collect(), |own| own.1.clone()),
        recipe: Some(route::recipe_of(job)).filter(|own| *own != pb::Job::default()),
        ..head(&job.id, job, job, clock)
    };
    if !job.order_id.is_empty() && job.order_id != job.id {
        order.labels.insert("order".to_owned(), job.order_id.clone());
    }
    let (steps, quantity) =
        (routing.map_or(&[][..], |own| &own.steps), cells.value(row, "doneQuantity"));
    let step_id = match cells.text(row, "doneStep") {
        Some(name) => {
            let step = steps.iter().find(|step| gist(&step.id) == gist(name));
            if step.is_none() {
                cells.fault(
                    row,
                    "doneStep",
                    format!("the order's routing has no step {}", quoted(name)),
                );
            }
            step.map(|own| own.id.clone())
        }
        // Units that are done with no step named have been through them all.
        None => quantity.map(|_| steps.last().map(|own| own.id.clone()).unwrap_or_default()),
    };
    order.progress.extend(step_id.map(|step_id| pb::StepProgress {
        step_id,
        quantity,
        end_time: None,
    }));
    order
}

fn of_steps<'a>(
    cells: &mut Cells<'a, '_>,
    id: &str,
    mut rows: Vec<(Row<'a>, &pb::Job)>,
    clock: &Clock,
) -> pb::Order {
    // Each step comes after those that it waits for, wherever its row stands.
    let (mut sorted, mut placed) = (Vec::new(), HashSet::default());
    while let Some(at) =
        rows.iter().position(|own| own.1.after.iter().all(|lag| placed.contains(&lag.job_id)))
    {
        placed.insert(rows[at].1.id.clone());
        sorted.push(rows.remove(at));
    }
    for (row, job) in &rows {
        refuse_other_orders(
            cells,
            *row,
            job.after.iter().find(|lag| !placed.contains(&lag.job_id)),
        );
    }
    let (Some(first), Some(last)) = (sorted.first(), sorted.last()) else {
        return pb::Order::default();
    };
    let mut order = head(id, first.1, last.1, clock);
    let name = |job_id: &str| {
        job_id.strip_prefix(id).and_then(|own| own.strip_prefix('/')).unwrap_or(job_id).to_owned()
    };
    for (at, &(row, job)) in sorted.iter().enumerate() {
        if at > 0 && job.after.is_empty() {
            cells.fault(row, "after", "is empty; in a stored plant, an order has one first step");
        }
        let own = |value: Option<f64>, of_order: Option<f64>| value.filter(|_| value != of_order);
        let is_last = at + 1 == sorted.len();
        order.steps.push(pb::Job {
            id: name(&job.id),
            quantity: own(job.quantity, order.quantity),
            size: own(job.size, order.size),
            split_step: own(job.split_step, order.split_step),
            sizes: if job.sizes == order.sizes { Default::default() } else { job.sizes.clone() },
            labels: if job.labels == order.labels {
                Default::default()
            } else {
                job.labels.clone()
            },
            weight: own(job.weight, Some(0.0)).filter(|_| !is_last),
            release_time: timestamp(clock, job.release.filter(|_| at > 0)),
            due_time: timestamp(clock, job.due.filter(|_| !is_last)),
            deadline_time: timestamp(clock, job.deadline.filter(|_| !is_last)),
            after: job
                .after
                .iter()
                .map(|lag| pb::Lag { job_id: name(&lag.job_id), ..lag.clone() })
                .collect(),
            holds: job
                .holds
                .iter()
                .map(|own| pb::Hold { until_job_id: name(&own.until_job_id), ..own.clone() })
                .collect(),
            ..route::recipe_of(job)
        });
        let quantity = cells.value(row, "doneQuantity");
        order.progress.extend(quantity.map(|_| pb::StepProgress {
            step_id: name(&job.id),
            quantity,
            end_time: None,
        }));
        if cells.cell(row, "doneStep").is_some() {
            cells.fault(
                row,
                "doneStep",
                "goes with a routing; give each step's row a \"Done quantity\"",
            );
        }
    }
    order
}

/// An order's own fields, from its first step and its last.
fn head(id: &str, first: &pb::Job, last: &pb::Job, clock: &Clock) -> pb::Order {
    pb::Order {
        id: id.to_owned(),
        quantity: first.quantity,
        size: first.size,
        sizes: first.sizes.clone(),
        split_step: first.split_step,
        labels: first.labels.clone(),
        release_time: timestamp(clock, first.release),
        weight: last.weight,
        due_time: timestamp(clock, last.due),
        deadline_time: timestamp(clock, last.deadline),
        ..Default::default()
    }
}

fn refuse_other_orders(cells: &mut Cells, row: Row, lag: Option<&pb::Lag>) {
    if let Some(lag) = lag {
        let message = format!(
            "{} is no earlier step of this order; in a stored plant, orders do not wait for each other",
            quoted(&lag.job_id)
        );
        cells.fault(row, "after", message);
    }
}
