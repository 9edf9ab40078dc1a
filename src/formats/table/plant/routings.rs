//! Orders that name a routing, and the table of routings that gives their steps.

use foldhash::{HashMap, HashSet};

use super::lists::MachineIds;
use super::{jobs, routes};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::text::gist;
use crate::model::{limits, quoted};

/// So many wrong letters make a name look mistyped, and so many pairs of names are compared.
const MOST_SLIPS: usize = 2;
const MOST_PAIRS: usize = 200_000;
/// Comparing longer names would take too long.
const SHORT_NAME: usize = 64;

/// Each routing by the gist of its name. Its steps are in order, each with its row's number, and
/// with the step's name as the job's id.
pub struct Routings(HashMap<String, Vec<(u32, pb::Job)>>);

pub fn read(cells: &mut Cells, machines: &MachineIds) -> Routings {
    let rows = &cells.table.rows;
    let names = cells.each(|cells, row| {
        let name = cells.text(row, "routing").map(gist);
        if name.is_none() {
            cells.fault(row, "routing", "is empty; name the routing on each of its rows");
        }
        name.unwrap_or_default()
    });
    let mut routings = HashMap::default();
    for group in routes::groups(names.iter().map(String::as_str)) {
        let mut steps = Vec::new();
        for (at, name) in routes::in_order(cells, group.iter().map(|&at| rows[at])) {
            if !cells.has_room() {
                break;
            }
            let row = rows[group[at]];
            let mut job = pb::Job { id: name.to_owned(), ..jobs::job(cells, row, machines) };
            if steps.is_empty() {
                routes::drop_idle_waits(cells, row, &mut job);
            }
            steps.push((row.number(), job));
        }
        routings.insert(names[group[0]].clone(), steps);
    }
    Routings(routings)
}

impl Routings {
    /// The steps of the orders, one order for each of the table's rows, and for each step the
    /// number of its order's row and of its routing's.
    pub fn expand(
        &self,
        cells: &mut Cells,
        orders: Vec<pb::Job>,
    ) -> (Vec<pb::Job>, Vec<(u32, Option<u32>)>) {
        let (mut jobs, mut rows) = (Vec::new(), Vec::new());
        if !self.fit(cells, &orders) {
            return (jobs, rows);
        }
        let mut last_steps = HashMap::default();
        for (order, &row) in orders.into_iter().zip(&cells.table.rows) {
            let name = cells.cell(row, "routing").and_then(|_| cells.text(row, "routing"));
            let steps = match name.map(|name| (name, self.0.get(&gist(name)))) {
                Some((_, Some(steps))) => steps,
                Some((name, None)) => {
                    cells.fault(
                        row,
                        "routing",
                        format!("no routing has the name {}", quoted(name)),
                    );
                    continue;
                }
                None => {
                    jobs.push(order);
                    rows.push((row.number(), None));
                    continue;
                }
            };
            let mut route: Vec<pb::Job> =
                steps.iter().map(|(_, step)| step_of(&order, step)).collect();
            routes::share_out(&mut route);
            routes::chain(&mut route);
            (route[0].release, route[0].after) = (order.release, order.after);
            last_steps.insert(order.id, route[route.len() - 1].id.clone());
            jobs.extend(route);
            rows.extend(steps.iter().map(|(number, _)| (row.number(), Some(*number))));
        }
        // What comes after an order comes after its last step.
        for lag in jobs.iter_mut().flat_map(|job| &mut job.after) {
            if let Some(last) =
                last_steps.get(&lag.job_id).filter(|id| id.len() <= limits::ID_BYTES)
            {
                lag.job_id.clone_from(last);
            }
        }
        (jobs, rows)
    }

    /// Counts the orders' steps and reserves their memory, before any is built.
    fn fit(&self, cells: &mut Cells, orders: &[pb::Job]) -> bool {
        let empty = footprint::of(&pb::Job::default());
        let bytes = |job: &pb::Job| footprint::of(job) + 2 * job.id.len();
        let sizes: HashMap<&String, (usize, usize)> = (self.0.iter())
            .map(|(name, own)| {
                (name, (own.len(), own.iter().map(|step| bytes(&step.1) - empty).sum()))
            })
            .collect();
        let (mut count, mut needs) = (0, Vec::new());
        for (order, &row) in orders.iter().zip(&cells.table.rows) {
            let name = cells.cell(row, "routing").map(|cell| gist(cell.shown.unwrap_or(cell.text)));
            let size = name.and_then(|name| sizes.get(&name));
            count += size.map_or(1, |size| size.0);
            if count > limits::JOBS {
                let message =
                    format!("the orders' steps exceed the limit of {} jobs", limits::JOBS);
                cells.fault(row, "", message);
                return false;
            }
            needs.extend(
                size.map(|(steps, own)| (row, steps * (bytes(order) + routes::LAG_BYTES) + own)),
            );
        }
        needs.into_iter().all(|(row, bytes)| cells.reserve(row, bytes)) && cells.has_room()
    }

    /// A mistyped name takes its row's step out of a routing. Routings that no order uses are common,
    /// so this warns only of one that has nearly the name of a used one, and a step that it lacks.
    pub fn warn_of_strays(&self, cells: &mut Cells, used_rows: impl Iterator<Item = u32>) {
        let used_rows: HashSet<u32> = used_rows.collect();
        let mut all: Vec<_> = self.0.iter().filter(|(_, steps)| !steps.is_empty()).collect();
        all.sort_by_key(|(_, steps)| (steps.len(), steps[0].0));
        let (used, unused): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(_, steps)| used_rows.contains(&steps[0].0));
        let pairs = unused.iter().flat_map(|own| used.iter().map(move |other| (own, other)));
        let stray = pairs.take(MOST_PAIRS).find(|((name, steps), (other, others))| {
            looks_like(name, other) && !others.iter().any(|own| own.1.id == steps[0].1.id)
        });
        let table = cells.table;
        if let Some(((_, steps), (_, others))) = stray
            && let Some(&row) = table.rows.iter().find(|row| row.number() == steps[0].0)
            && let Some(column) = table.site.column("routing")
        {
            cells.warn_once(row, column, "stray", || {
                let other = others[0].0;
                format!("is used by no order; if it means the routing of row {other}, that lacks this step")
            });
        }
    }
}

/// Whether a name may be the other with a slip in it, or with something left around it.
fn looks_like(name: &str, other: &str) -> bool {
    name.len().max(other.len()) <= SHORT_NAME
        && (name.contains(other) || strsim::osa_distance(name, other) <= MOST_SLIPS)
}

/// What the routing leaves empty comes from the order, such as the time of its own recipe.
fn step_of(order: &pb::Job, step: &pb::Job) -> pb::Job {
    let has_time = step.processing_time.is_some() || !step.machine_times.is_empty();
    let timed = if has_time { step } else { order };
    let recipe = if step.family.is_empty() { order } else { step };
    let placed = if step.eligible_machine_ids.is_empty() && step.machine_times.is_empty() {
        order
    } else {
        step
    };
    pb::Job {
        id: if order.id.is_empty() || step.id.is_empty() {
            order.id.clone()
        } else {
            format!("{}/{}", order.id, step.id)
        },
        order_id: if order.order_id.is_empty() { &order.id } else { &order.order_id }.clone(),
        processing_time: timed.processing_time,
        machine_times: timed.machine_times.clone(),
        max_processing_time: step.max_processing_time.or(timed.max_processing_time),
        family: recipe.family.clone(),
        other_families: [&recipe.other_families, &step.other_families]
            .into_iter()
            .find(|own| !own.is_empty())
            .cloned()
            .unwrap_or_default(),
        eligible_machine_ids: placed.eligible_machine_ids.clone(),
        after: step.after.clone(),
        release: None,
        ..order.clone()
    }
}
