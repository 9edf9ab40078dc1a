//! Ties the rows of an order together as its steps.

use foldhash::{HashMap, HashSet};

use super::lists;
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;
use crate::formats::table::text::gist;
use crate::formats::table::text::number::Readings;
use crate::model::quoted;

/// What a job's first lag takes in memory, without its text.
pub const LAG_BYTES: usize = 272;

/// Gives the lags of the table's jobs, one for each row, the steps that they count from.
pub fn link(cells: &mut Cells, jobs: &mut [pb::Job]) {
    let (site, rows) = (&cells.table.site, &cells.table.rows);
    if site.has("step") {
        link_steps(cells, jobs);
    }
    if site.has("after") {
        let ids: HashSet<String> = jobs.iter().map(|job| job.id.clone()).collect();
        for (job, &row) in jobs.iter_mut().zip(rows) {
            let Some(list) = cells.cell(row, "after").and_then(|_| cells.text(row, "after")) else {
                continue;
            };
            let waits = job.after.first().cloned().unwrap_or_default();
            job.after.retain(|lag| !lag.job_id.is_empty());
            let names = if ids.contains(list) { vec![list] } else { lists::items(list).collect() };
            let lag = |id: &str| pb::Lag { job_id: id.to_owned(), ..waits.clone() };
            let bytes: usize = names.iter().map(|id| footprint::of(&lag(id))).sum();
            if !cells.reserve(row, LAG_BYTES + bytes) {
                return;
            }
            job.after.extend(names.into_iter().map(lag));
        }
    }
    jobs.iter_mut().zip(rows).for_each(|(job, &row)| drop_idle_waits(cells, row, job));
}

fn link_steps(cells: &mut Cells, jobs: &mut [pb::Job]) {
    let (site, rows) = (&cells.table.site, &cells.table.rows);
    let has_own_ids = site.has("orderId");
    let names = jobs.iter().map(|job| if has_own_ids { &job.order_id } else { &job.id });
    let orders = groups(names.map(String::as_str));
    // One operation for each order is no route, and its jobs keep their names.
    if orders.iter().all(|order| order.len() == 1) && !site.has("maxLag") {
        return;
    }
    let mut gists = HashSet::default();
    for &at in orders.iter().map(|order| &order[0]) {
        let (path, name) =
            if has_own_ids { ("orderId", &jobs[at].order_id) } else { ("id", &jobs[at].id) };
        if let Some(column) = site.column(path).filter(|_| !gists.insert(gist(name))) {
            cells.warn_once(rows[at], column, "alike", || {
                "is spelled much like another order, and counts as one of its own".into()
            });
        }
    }
    for order in orders {
        let steps = in_order(cells, order.iter().map(|&at| rows[at]));
        let positions: Vec<usize> = steps.iter().map(|&(at, _)| order[at]).collect();
        let mut route: Vec<pb::Job> =
            positions.iter().map(|&at| std::mem::take(&mut jobs[at])).collect();
        let names: usize = steps.iter().map(|(_, step)| 2 * step.len()).sum();
        if !cells.reserve(rows[order[0]], names + bytes_to_link(&route)) {
            return;
        }
        for (job, (_, step)) in route.iter_mut().zip(&steps).filter(|_| !has_own_ids) {
            job.order_id = job.id.clone();
            if !step.is_empty() {
                job.id = format!("{}/{step}", job.id);
            }
        }
        if let (Some(path), Some(&last)) = (share_out(&mut route), positions.last())
            && let Some(column) = site.column(path)
        {
            cells.warn_once(rows[last], column, "steps", || {
                "differs between the steps of its order; the last one given holds for the order"
                    .into()
            });
        }
        chain(&mut route);
        positions.into_iter().zip(route).for_each(|(at, job)| jobs[at] = job);
    }
}

/// The most memory that the steps of a route gain: a lag each, and the others' sizes and labels.
fn bytes_to_link(route: &[pb::Job]) -> usize {
    let entries = |job: &pb::Job| job.sizes.len() + job.labels.len();
    let names: HashSet<&String> =
        route.iter().flat_map(|job| job.sizes.keys().chain(job.labels.keys())).collect();
    let longest = names.iter().map(|name| name.len()).max().unwrap_or(0);
    let gain = |job: &pb::Job| {
        let lacking = names.len().saturating_sub(entries(job));
        LAG_BYTES + 2 * job.id.len() + lacking * (footprint::FIRST_MAP_ENTRY + longest)
    };
    route.iter().map(gain).sum()
}

/// The positions of each name, in the order of first appearance. An empty name is in no group.
pub fn groups<'n>(names: impl Iterator<Item = &'n str>) -> Vec<Vec<usize>> {
    let (mut groups, mut known) = (Vec::new(), HashMap::default());
    for (at, name) in names.enumerate().filter(|(_, name)| !name.is_empty()) {
        let group = *known.entry(name).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(at);
    }
    groups
}

/// The position among `rows` and the name of each step: by number, or as listed if they are named.
pub fn in_order<'a>(
    cells: &mut Cells<'a, '_>,
    rows: impl Iterator<Item = Row<'a>>,
) -> Vec<(usize, &'a str)> {
    let rows: Vec<Row> = rows.collect();
    let mut steps: Vec<_> =
        rows.iter().map(|&row| cells.text(row, "step").unwrap_or_default()).enumerate().collect();
    let mut seen = HashMap::default();
    for &(at, step) in steps.iter().filter(|_| rows.len() > 1) {
        if step.is_empty() {
            cells.fault(rows[at], "step", "is empty, though its route has several steps");
        } else if let Some(other) = seen.insert(step, rows[at].number()) {
            cells.fault(
                rows[at],
                "step",
                format!("{} is already the step of row {other}", quoted(step)),
            );
        }
    }
    // Such as 20, or `20 Temper`.
    let number = |step: &str| {
        let Readings { point, comma } =
            Readings::of(step.split(' ').next().filter(|s| !s.is_empty())?);
        point.or(comma)
    };
    if steps.iter().all(|step| number(step.1).is_some()) {
        steps.sort_by(|a, b| number(a.1).unwrap_or(0.0).total_cmp(&number(b.1).unwrap_or(0.0)));
    }
    steps
}

/// Moves what belongs to the order onto its last step, and carries its load from step to step.
/// Gives a field whose values differ.
fn share_out(route: &mut [pb::Job]) -> Option<&'static str> {
    type Accessor = fn(&mut pb::Job) -> &mut Option<f64>;
    let fields: [(&str, Accessor); 3] = [
        ("weight", |job| &mut job.weight),
        ("due", |job| &mut job.due),
        ("deadline", |job| &mut job.deadline),
    ];
    let mut differing = None;
    for (path, field) in fields {
        let values: Vec<f64> = route.iter_mut().filter_map(|job| *field(job)).collect();
        let differs = values.iter().any(|value| *value != values[0]);
        // A step's own deadline is a rule, and stays.
        if !(differs && path == "deadline") {
            route.iter_mut().for_each(|job| *field(job) = (path == "weight").then_some(0.0));
            *field(route.last_mut()?) = values.last().copied();
            differing = differing.or(differs.then_some(path));
        }
    }
    for at in 1..route.len() {
        let [before, job] = route.get_disjoint_mut([at - 1, at]).ok()?;
        job.size = job.size.or(before.size);
        job.quantity = job.quantity.or(before.quantity);
        job.split_step = job.split_step.or(before.split_step);
        for (name, size) in &before.sizes {
            job.sizes.entry(name.clone()).or_insert(*size);
        }
        for (name, label) in &before.labels {
            job.labels.entry(name.clone()).or_insert_with(|| label.clone());
        }
    }
    differing
}

/// Makes each step wait for the one before it.
fn chain(route: &mut [pb::Job]) {
    for at in 1..route.len() {
        let waits = route[at].after.pop().unwrap_or_default();
        let job_id = route[at - 1].id.clone();
        route[at].after.push(pb::Lag { job_id, ..waits });
    }
}

/// A wait on a first step may have been meant for the time after it.
pub fn drop_idle_waits(cells: &mut Cells, row: Row, job: &mut pb::Job) {
    let table = cells.table;
    for lag in job.after.extract_if(.., |lag| lag.job_id.is_empty()) {
        let waits = [("maxLag", lag.max_lag), ("minLag", lag.min_lag)];
        let given = waits.into_iter().find(|(_, wait)| *wait > Some(0.0));
        if let Some(column) = given.and_then(|(path, _)| table.site.column(path)) {
            cells.warn_once(row, column, "first", || {
                "has no effect: a wait is the time before its row's step, and no step \
                     precedes this one"
                    .into()
            });
        }
    }
}
