//! Orders that name a routing, and the table of routings that gives their steps.

use foldhash::{HashMap, HashSet};

use super::lists::MachineIds;
use super::{jobs, routes};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::text::gist;
use crate::model::{limits, quoted};
use crate::plant::route;

/// So many wrong letters make a name look mistyped, and so many pairs of names are compared.
const MOST_SLIPS: usize = 2;
const MOST_PAIRS: usize = 200_000;
/// Comparing longer names would take too long.
const SHORT_NAME: usize = 64;

/// Each routing by the gist of its name. Its steps are in order, with their names as their ids.
#[derive(Default)]
pub struct Routings(HashMap<String, Routing>);

struct Routing {
    /// As it was first spelled.
    name: String,
    steps: Vec<pb::Job>,
    /// The number of each step's row. A stored plant's routings have none.
    rows: Vec<u32>,
}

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
        let (mut steps, mut numbers) = (Vec::new(), Vec::new());
        for (at, name) in routes::in_order(cells, group.iter().map(|&at| rows[at])) {
            if !cells.has_room() {
                break;
            }
            let row = rows[group[at]];
            let mut job = pb::Job { id: name.to_owned(), ..jobs::job(cells, row, machines) };
            if steps.is_empty() {
                routes::drop_idle_waits(cells, row, &mut job);
            }
            steps.push(job);
            numbers.push(row.number());
        }
        let name = cells.text(rows[group[0]], "routing").unwrap_or_default().to_owned();
        routings.insert(names[group[0]].clone(), Routing { name, steps, rows: numbers });
    }
    Routings(routings)
}

impl Routings {
    pub fn of_definition(definition: &pb::Definition) -> Self {
        let routing = |own: &pb::Routing| Routing {
            name: own.id.clone(),
            steps: own.steps.clone(),
            rows: Vec::new(),
        };
        Self(definition.routings.iter().map(|own| (gist(&own.id), routing(own))).collect())
    }

    /// In the order of their rows, and the number of each step's.
    pub fn into_messages(self) -> (Vec<pb::Routing>, Vec<u32>) {
        let mut all: Vec<Routing> = self.0.into_values().collect();
        all.sort_by_key(|own| own.rows.iter().copied().min());
        let rows = all.iter().flat_map(|own| &own.rows).copied().collect();
        (all.into_iter().map(|own| pb::Routing { id: own.name, steps: own.steps }).collect(), rows)
    }

    /// The id and the steps of the routing that a cell means.
    pub fn named(&self, name: &str) -> Option<(&str, &[pb::Job])> {
        self.0.get(&gist(name)).map(|own| (&*own.name, &own.steps[..]))
    }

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
            let routing = match name.map(|name| (name, self.0.get(&gist(name)))) {
                Some((_, Some(routing))) => routing,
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
            let route = route::expand(&order, &routing.steps);
            last_steps.extend(route.last().map(|last| (order.id, last.id.clone())));
            rows.extend(
                (0..route.len()).map(|step| (row.number(), routing.rows.get(step).copied())),
            );
            jobs.extend(route);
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
                (name, (own.steps.len(), own.steps.iter().map(|step| bytes(step) - empty).sum()))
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
        let mut all: Vec<_> = self.0.iter().filter(|(_, own)| !own.rows.is_empty()).collect();
        all.sort_by_key(|(_, own)| (own.rows.len(), own.rows[0]));
        let (used, unused): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(_, own)| used_rows.contains(&own.rows[0]));
        let pairs = unused.iter().flat_map(|own| used.iter().map(move |other| (own, other)));
        let stray = pairs.take(MOST_PAIRS).find(|((name, own), (other_name, other))| {
            looks_like(name, other_name)
                && !other.steps.iter().any(|step| step.id == own.steps[0].id)
        });
        let table = cells.table;
        if let Some(((_, own), (_, other))) = stray
            && let Some(&row) = table.rows.iter().find(|row| row.number() == own.rows[0])
            && let Some(column) = table.site.column("routing")
        {
            cells.warn_once(row, column, "stray", || {
                let other = other.rows[0];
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
