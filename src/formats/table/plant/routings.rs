//! Orders that name a routing, and the table of routings that gives their steps.

use foldhash::{HashMap, HashSet};

use super::{gaps, jobs, routes};
use crate::formats::proto::{footprint, pb};
use crate::formats::table::grid::{Cell, Row};
use crate::formats::table::mapping::{Column, Holds, Table};
use crate::formats::table::text::{gist, is_among};
use crate::formats::table::values::{At, Cells, MachineIds};
use crate::model::{Fault, limits, quoted};
use crate::plant::route;

/// So many wrong letters make a name look mistyped, and so many pairs of names are compared.
const MOST_SLIPS: usize = 2;
const MOST_PAIRS: usize = 200_000;
/// Comparing longer names would take too long.
const SHORT_NAME: usize = 64;
/// An order need not fill the columns that give these.
const OPTIONAL: &str = "minLag maxLag maxProcessingTime transitTime";
const NEEDED: &str =
    "processingTime unitTime temperature minTemperature maxTemperature family eligibleMachineIds";

/// Each routing by the gist of its name.
pub struct Routings(HashMap<String, Routing>);

pub struct Routing {
    /// Its steps are in order, with their names as their ids.
    pub message: pb::Routing,
    /// The number of each step's row. A routing from before has none.
    rows: Vec<u32>,
}

/// An order's routing, with what the order changes in its steps.
pub type Chosen<'r> = Option<(&'r Routing, Vec<pb::Job>)>;

/// The column of the orders that a cell such as `[Soak time]` names.
pub fn step_column(step_id: &str, column: &Column, cell: Cell) -> Option<pb::StepColumn> {
    let header = cell.text.strip_prefix('[')?.strip_suffix(']')?.trim().to_owned();
    let (path, field) = (column.field.path, column.field.title.to_owned());
    (is_among(path, OPTIONAL) || is_among(path, NEEDED)).then(|| pb::StepColumn {
        step_id: step_id.to_owned(),
        field,
        header,
    })
}

impl Routings {
    pub fn read(cells: &mut Cells, machines: &MachineIds) -> Self {
        let (site, rows) = (&cells.table.site, &cells.table.rows);
        let (names, mut steps): (Vec<String>, Vec<pb::Job>) = cells
            .each(|cells, row| {
                let name = cells.text(row, "routing").map(gist);
                if name.is_none() {
                    cells.fault(row, "routing", "is empty; name the routing on each of its rows");
                }
                (name.unwrap_or_default(), jobs::job(cells, row, machines))
            })
            .into_iter()
            .unzip();
        if let Some(column) = site.column("eligibleMachineIds") {
            let gaps = gaps::find(cells, &["eligibleMachineIds", "machineTimes"], &[]);
            gaps::ask(
                cells,
                column,
                &gaps,
                &[("any", "They run where their order may, or else on any machine")],
            );
        }
        let groups = routes::groups(names.iter().map(String::as_str)).into_iter();
        let ordered: Vec<routes::Route> =
            groups.map(|group| routes::in_order(cells, &group)).collect();
        routes::settle_waits(cells, &mut steps, &ordered);
        let routing = |route: routes::Route| {
            let first = route[0].0;
            let mut own = pb::Routing {
                id: cells.text(rows[first], "routing").unwrap_or_default().to_owned(),
                ..Default::default()
            };
            for (at, name) in &route {
                let named = site.columns.iter().filter_map(|column| {
                    step_column(name, column, rows[*at].value(column.position)?)
                });
                own.columns.extend(named);
                own.steps.push(pb::Job { id: name.clone(), ..std::mem::take(&mut steps[*at]) });
            }
            routes::name_held_steps(&mut own.steps, &route);
            (
                names[first].clone(),
                Routing {
                    message: own,
                    rows: route.iter().map(|own| rows[own.0].number()).collect(),
                },
            )
        };
        Self(ordered.into_iter().map(routing).collect())
    }

    pub fn of(routings: Vec<pb::Routing>) -> Self {
        let routing =
            |message: pb::Routing| (gist(&message.id), Routing { message, rows: Vec::new() });
        Self(routings.into_iter().map(routing).collect())
    }

    pub fn steps(&self) -> impl Iterator<Item = &pb::Job> {
        self.0.values().flat_map(|own| &own.message.steps)
    }

    /// In the order of their rows or else of their names, and the number of each step's row.
    pub fn into_messages(self) -> (Vec<pb::Routing>, Vec<u32>) {
        let mut all: Vec<Routing> = self.0.into_values().collect();
        all.sort_by_cached_key(|own| (own.rows.iter().copied().min(), own.message.id.clone()));
        let rows = all.iter().flat_map(|own| &own.rows).copied().collect();
        (all.into_iter().map(|own| own.message).collect(), rows)
    }

    /// The routing of each row's order. Their steps are counted, and their memory reserved, before
    /// any is built. If they do not fit, no order is left.
    pub fn choose(
        &self,
        cells: &mut Cells,
        orders: &mut Vec<pb::Job>,
        machines: &MachineIds,
    ) -> Vec<Chosen<'_>> {
        let empty = footprint::of(&pb::Job::default());
        let bytes = |job: &pb::Job| footprint::of(job) + 2 * job.id.len();
        let step_bytes =
            |own: &Routing| own.message.steps.iter().map(|step| bytes(step) - empty).sum::<usize>();
        let sizes: HashMap<&str, usize> =
            self.0.values().map(|own| (&*own.message.id, step_bytes(own))).collect();
        let (mut named, mut count, rows) = (Vec::new(), 0, &cells.table.rows);
        for &row in &rows[..orders.len()] {
            let name = cells.text(row, "routing");
            let routing = name.and_then(|name| self.0.get(&gist(name)));
            if let (Some(name), None) = (name, routing) {
                cells.fault(row, "routing", format!("no routing has the name {}", quoted(name)));
            }
            count += routing.map_or(1, |own| own.message.steps.len());
            if count > limits::JOBS {
                cells.fault(
                    row,
                    "",
                    format!("the orders' steps exceed the limit of {} jobs", limits::JOBS),
                );
                orders.clear();
                break;
            }
            named.push(routing);
        }
        let mut each = orders
            .iter()
            .zip(rows)
            .zip(&named)
            .filter_map(|(own, routing)| Some((own, &(*routing)?.message)));
        if !each.all(|((order, &row), own)| {
            cells.reserve(
                row,
                own.steps.len() * (bytes(order) + routes::LAG_BYTES) + sizes[&*own.id],
            )
        }) {
            orders.clear();
        }
        let each = orders.iter_mut().zip(rows).zip(named);
        each.map(|((order, &row), routing)| {
            routing.map(|own| (own, own.own_steps(cells, row, order, machines)))
        })
        .collect()
    }

    /// A mistyped name takes its row's step out of a routing. Routings that no order uses are common,
    /// so this asks only about one that has nearly the name of a used one, and a step that it lacks.
    pub fn doubt_unused(&self, cells: &mut Cells, jobs: &Table, rows: &[(u32, Option<u32>)]) {
        let table = cells.table;
        if !jobs.site.has("routing") && !self.0.is_empty() && !cells.found.offers("Routing") {
            let text = "is not used, since the jobs have no column \"Routing\"";
            return cells.found.confirm(
                &table.topic("unused"),
                &table.site.place,
                text,
                "Plan each job as it is listed",
            );
        }
        let used_rows: HashSet<u32> = rows.iter().filter_map(|own| own.1).collect();
        let mut all: Vec<_> = self.0.iter().collect();
        all.sort_by_key(|(_, own)| (own.rows.len(), own.rows[0]));
        let (used, unused): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|(_, own)| used_rows.contains(&own.rows[0]));
        let pairs = unused.iter().flat_map(|own| used.iter().map(move |other| (own, other)));
        let stray = pairs.take(MOST_PAIRS).find(|((name, own), (other_name, other))| {
            looks_like(name, other_name)
                && !other.message.steps.iter().any(|step| step.id == own.message.steps[0].id)
        });
        if let Some(((_, own), (_, other))) = stray {
            let [name, other] = [own, other].map(|routing| quoted(&routing.message.id));
            let text =
                format!("{name} is used by no order; if it means {other}, that lacks this step");
            let place = table.site.cell(own.rows[0], table.site.column("routing"));
            cells.found.confirm(
                &table.topic("names alike"),
                &place,
                &text,
                "Such names are different routings",
            );
        }
    }
}

impl Routing {
    /// The steps that take something from the order's row, with only that in them.
    fn own_steps<'a>(
        &self,
        cells: &mut Cells<'a, '_>,
        row: Row<'a>,
        order: &mut pb::Job,
        machines: &MachineIds,
    ) -> Vec<pb::Job> {
        let (site, pb::Routing { id, steps, columns }) = (&cells.table.site, &self.message);
        let (mut own_steps, mut takes_temperature) = (Vec::new(), false);
        for (at, step) in steps.iter().enumerate() {
            let mut own = pb::Job::default();
            for pb::StepColumn { field, header, .. } in
                columns.iter().filter(|own| own.step_id == step.id)
            {
                let need = || {
                    format!(
                        "the step {} of {} takes its {field} from it",
                        quoted(&step.id),
                        quoted(id)
                    )
                };
                let Some(column) = site
                    .step_columns
                    .iter()
                    .find(|own| own.key == *header && own.field.title == field)
                else {
                    let fault = Fault::new(
                        cells.table.header_place(None),
                        format!("has no column {}, and {}", quoted(header), need()),
                    );
                    if !cells.found.faults.as_slice().contains(&fault) {
                        cells.found.faults.extend([fault]);
                    }
                    own.processing_time = Some(0.0);
                    continue;
                };
                let (cell, path) = (At { row, column }, column.field.path);
                if column.field.holds == Holds::Temperature {
                    (own.temperature, takes_temperature) =
                        (own.temperature.or(step.temperature), true);
                }
                if cell.cell().is_none() && is_among(path, NEEDED) {
                    cells.found.faults.add(cells.place(cell), format!("is empty, and {}", need()));
                    own.processing_time = Some(0.0);
                } else if cell.cell().is_some() {
                    own.after.extend(
                        step.after
                            .first()
                            .filter(|_| path.ends_with("Lag") && own.after.is_empty())
                            .cloned(),
                    );
                    jobs::set(cells, cell, &mut own, machines);
                }
            }
            if at == 0 && !order.holds.is_empty() {
                own.holds = step.holds.iter().cloned().chain(order.holds.drain(..)).collect();
            }
            takes_temperature |= [step, &own].iter().all(|job| {
                job.processing_time.or(job.unit_time).is_none()
                    && job.machine_times.is_empty()
                    && job.temperature.is_none()
            });
            own_steps.extend(
                (own != pb::Job::default()).then(|| pb::Job { id: step.id.clone(), ..own }),
            );
        }
        let unused = site
            .columns
            .iter()
            .find(|own| own.field.holds == Holds::Temperature && order.temperature.is_some());
        if let Some(column) = unused.filter(|_| !takes_temperature) {
            let text = format!(
                "reaches no step of {}, unless a step's own cell says [{}]",
                quoted(id),
                column.header
            );
            cells.confirm(
                At { row, column },
                "unused",
                &text,
                "The routing's own temperatures hold",
            );
        }
        own_steps
    }
}

/// The steps of the orders, and for each step the number of its order's row and of its routing's.
pub fn expand(
    cells: &Cells,
    orders: Vec<pb::Job>,
    chosen: Vec<Chosen>,
) -> (Vec<pb::Job>, Vec<(u32, Option<u32>)>) {
    let (mut jobs, mut rows, mut last_steps) = (Vec::new(), Vec::new(), HashMap::default());
    for ((order, &row), chosen) in orders.into_iter().zip(&cells.table.rows).zip(chosen) {
        let Some((routing, steps)) = chosen else {
            // A routing that is not known has its fault.
            if cells.cell(row, "routing").is_none() {
                jobs.push(order);
                rows.push((row.number(), None));
            }
            continue;
        };
        let own = pb::Order { routing_id: routing.message.id.clone(), steps, ..Default::default() };
        let route = route::expand(&order, &route::steps(&own, &routing.message.steps));
        last_steps.extend(route.last().map(|last| (order.id, last.id.clone())));
        rows.extend((0..route.len()).map(|step| (row.number(), routing.rows.get(step).copied())));
        jobs.extend(route);
    }
    // What comes after an order comes after its last step.
    for lag in jobs.iter_mut().flat_map(|job| &mut job.after) {
        if let Some(last) = last_steps.get(&lag.job_id).filter(|id| id.len() <= limits::ID_BYTES) {
            lag.job_id.clone_from(last);
        }
    }
    (jobs, rows)
}

/// Whether a name may be the other with a slip in it, or with something left around it.
fn looks_like(name: &str, other: &str) -> bool {
    name.len().max(other.len()) <= SHORT_NAME
        && (name.contains(other) || strsim::osa_distance(name, other) <= MOST_SLIPS)
}
