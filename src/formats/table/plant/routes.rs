//! Ties the rows of an order together as its steps.

use foldhash::{HashMap, HashSet};

use crate::formats::proto::{footprint, pb};
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{gist, is_among, key};
use crate::formats::table::values::{At, Cells, about, list_items};
use crate::model::quoted;

/// What a job's first lag takes in memory, without its text.
pub const LAG_BYTES: usize = 272;
/// What may stand before the number of a step.
const STEP_WORDS: &str = "op opr oper operation step seq ag avo vorgang";

/// The steps in their order, each as its position among the table's rows and its name.
pub type Route = Vec<(usize, String)>;

/// Gives the lags of the table's jobs, one for each row, the steps that they count from.
pub fn link(cells: &mut Cells, jobs: &mut [pb::Job]) {
    let (site, rows) = (&cells.table.site, &cells.table.rows);
    if site.has("step") {
        link_steps(cells, jobs);
    }
    if site.has("after") {
        let ids: HashSet<String> = jobs.iter().map(|job| job.id.clone()).collect();
        for (job, &row) in jobs.iter_mut().zip(rows) {
            let Some(list) = cells.text(row, "after") else {
                continue;
            };
            let waits = job.after.first().cloned().unwrap_or_default();
            job.after.retain(|lag| !lag.job_id.is_empty());
            let names = if ids.contains(list) { vec![list] } else { list_items(list).collect() };
            let lag = |id: &str| pb::Lag { job_id: id.to_owned(), ..waits.clone() };
            let bytes: usize = names.iter().map(|id| footprint::of(&lag(id))).sum();
            if !cells.reserve(row, LAG_BYTES + bytes) {
                return;
            }
            job.after.extend(names.into_iter().map(lag));
        }
    }
    jobs.iter_mut().enumerate().for_each(|(at, job)| drop_idle_waits(cells, at, job));
}

fn link_steps(cells: &mut Cells, jobs: &mut [pb::Job]) {
    let (site, rows) = (&cells.table.site, &cells.table.rows);
    let has_own_ids = site.has("orderId");
    let names = jobs.iter().map(|job| if has_own_ids { &job.order_id } else { &job.id });
    let orders = groups(names.map(String::as_str));
    // One operation for each order is no route, and its jobs keep their names.
    if orders.iter().all(|order| order.len() == 1) && !site.has("maxLag") {
        let is_varied = |at: &At| {
            cells
                .table
                .cells(at.column.position)
                .any(|own| Some(own.text) != at.cell().map(|own| own.text))
        };
        let first = rows.first().and_then(|&row| cells.at(row, "sequence")).filter(is_varied);
        if let Some(at) = first.filter(|own| {
            site.column("step").is_some_and(|step| step.position == own.column.position)
        }) {
            let text =
                "orders the steps of one order, and no order has two; it does not order the jobs";
            cells.confirm(at, "jobs", text, "Plan the jobs in any order");
        }
        return;
    }
    let mut gists = HashSet::default();
    for &at in orders.iter().map(|order| &order[0]) {
        let (path, name) =
            if has_own_ids { ("orderId", &jobs[at].order_id) } else { ("id", &jobs[at].id) };
        if let Some(at) = cells.at(rows[at], path).filter(|_| !gists.insert(gist(name))) {
            cells.confirm(
                at,
                "alike",
                "is spelled much like another order",
                "They are different orders",
            );
        }
    }
    let routes: Vec<Route> = orders.iter().map(|order| in_order(cells, order)).collect();
    if !site.has("after") {
        settle_waits(cells, jobs, &routes);
    }
    for steps in routes {
        let mut route: Vec<pb::Job> =
            steps.iter().map(|step| std::mem::take(&mut jobs[step.0])).collect();
        let names: usize = steps.iter().map(|(_, step)| 2 * step.len()).sum();
        if !cells.reserve(rows[steps[0].0], names + bytes_to_link(&route)) {
            return;
        }
        for (job, (_, step)) in route.iter_mut().zip(&steps).filter(|_| !has_own_ids) {
            job.order_id = job.id.clone();
            if !step.is_empty() {
                job.id = format!("{}/{step}", job.id);
            }
        }
        if let Some(at) =
            share_out(&mut route).and_then(|path| cells.at(rows[steps.last()?.0], path))
        {
            cells.confirm(
                at,
                "steps",
                "differs between the steps of its order",
                "The last one holds for the order",
            );
        }
        name_held_steps(&mut route, &steps);
        chain(&mut route);
        steps.into_iter().zip(route).for_each(|(step, job)| jobs[step.0] = job);
    }
}

/// A hold names the step that ends it, and comes to name that step's job.
pub fn name_held_steps(jobs: &mut [pb::Job], route: &Route) {
    if jobs.iter().any(|job| !job.holds.is_empty()) {
        let ids: HashMap<_, _> =
            route.iter().zip(&*jobs).map(|(step, job)| (gist(&step.1), job.id.clone())).collect();
        for hold in jobs
            .iter_mut()
            .flat_map(|job| &mut job.holds)
            .filter(|own| !own.until_job_id.is_empty())
        {
            ids.get(&gist(&hold.until_job_id))
                .into_iter()
                .for_each(|id| hold.until_job_id.clone_from(id));
        }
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

/// The rows at some positions as a route: by their sequence, by their numbers, or else as listed.
pub fn in_order(cells: &mut Cells, positions: &[usize]) -> Route {
    let rows = &cells.table.rows;
    let step = |&at: &usize| {
        (cells.value(rows[at], "sequence"), at, cells.text(rows[at], "step").unwrap_or_default())
    };
    let mut steps: Vec<_> = positions.iter().map(step).collect();
    if steps.len() > 1 && has_numbered_steps(cells, &steps) {
        steps
            .sort_by(|a, b| rank(a.2).partial_cmp(&rank(b.2)).unwrap_or(std::cmp::Ordering::Equal));
    }
    match steps.iter().find(|step| step.0.is_none()) {
        None => steps.sort_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0))),
        Some(&(_, at, _)) if steps.iter().any(|step| step.0.is_some()) => {
            cells.fault(rows[at], "sequence", "is empty, though other steps of its route have one");
        }
        Some(_) => {}
    }
    let (mut seen, has_several) = (HashMap::default(), steps.len() > 1);
    let name = |(sequence, at, step): (Option<f64>, usize, &str)| {
        // A part may be washed twice.
        let again = sequence.filter(|_| seen.contains_key(step) && number(step).1.is_none());
        let name = again.map_or(step.to_owned(), |sequence| format!("{step} {sequence}"));
        if step.is_empty() && has_several {
            cells.fault(rows[at], "step", "is empty, though its route has several steps");
        } else if let Some(other) = seen.insert(name.clone(), rows[at].number()) {
            cells.fault(
                rows[at],
                "step",
                format!("{} is already the step of row {other}", quoted(step)),
            );
        }
        (at, name)
    };
    steps.into_iter().map(name).collect()
}

/// What stands before a step's number, and that number, as in `20`, `OP20` or `20 Temper`.
fn number(step: &str) -> (&str, Option<f64>) {
    let (prefix, rest) =
        step.split_at(step.find(|c: char| c.is_ascii_digit()).unwrap_or(step.len()));
    let digits = rest
        .split(|c: char| !c.is_ascii_digit() && !".,".contains(c))
        .next()
        .filter(|own| !own.is_empty());
    (
        prefix,
        digits
            .map(|own| Readings::of(own.trim_end_matches(['.', ','])))
            .and_then(|own| own.point.or(own.comma)),
    )
}

/// A step's number, and the letter that puts `10A` after `10`.
fn rank(step: &str) -> (Option<f64>, Option<char>) {
    let (prefix, number) = number(step);
    let mut rest = step[prefix.len()..].chars().skip_while(char::is_ascii_digit);
    let letter = rest.next().filter(|_| !rest.next().is_some_and(char::is_alphabetic));
    (number, letter.filter(char::is_ascii_alphabetic).map(|own| own.to_ascii_lowercase()))
}

/// The number in `T650` may be a temperature, and say nothing of the order.
fn has_numbered_steps(cells: &mut Cells, steps: &[(Option<f64>, usize, &str)]) -> bool {
    let numbers: Vec<_> = steps.iter().map(|step| number(step.2)).collect();
    let is_plain = |prefix: String| prefix.is_empty() || is_among(&prefix, STEP_WORDS);
    if numbers.iter().any(|own| own.1.is_none()) || steps.is_sorted_by_key(|own| rank(own.2)) {
        return false;
    } else if numbers.iter().all(|own| is_plain(key(own.0))) {
        return true;
    }
    let mut choices = [
        ("listed", "Steps run as they are listed"),
        ("numbered", "Steps run in the order of their numbers"),
    ];
    choices.swap(0, usize::from(numbers.iter().all(|own| own.0 == numbers[0].0)));
    let text =
        "and the other steps of its route have numbers that are not in the order of their rows";
    let at = cells.at(cells.table.rows[steps[0].1], "step").filter(|_| steps[0].0.is_none());
    at.is_some_and(|at| cells.choose(at, "order", text, &choices) == "numbered")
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

/// A wait is the time before its row's step. One on a first step suggests that all are the time after.
pub fn settle_waits(cells: &mut Cells, jobs: &mut [pb::Job], routes: &[Route]) {
    let (topic, mut firsts) = (cells.table.topic("waits"), routes.iter().map(|route| route[0].0));
    if let Some(at) = firsts.find_map(|first| wait(cells, first, &jobs[first])) {
        let choices = [
            ("after", "A wait is the time after its row's step"),
            ("before", "A wait is the time before its row's step"),
        ];
        let text = about(at, "is a wait on a first step, which no step precedes");
        let choice = cells.found.choose(&topic, &cells.place(at), &text, &choices);
        cells.found.assume(&topic, choice);
    }
    let is_after = cells.found.is_chosen(&topic, "after");
    for route in routes {
        let mut passed_on = Vec::new();
        for (at, _) in &route[..if is_after { route.len() } else { 1 }] {
            passed_on = std::mem::replace(&mut jobs[*at].after, passed_on);
        }
    }
}

/// The cell of a wait that is more than 0 and counts from no step yet.
fn wait<'a>(cells: &Cells<'a, '_>, at: usize, job: &pb::Job) -> Option<At<'a>> {
    let lag = job.after.iter().find(|lag| lag.job_id.is_empty())?;
    let (path, _) = [("maxLag", lag.max_lag), ("minLag", lag.min_lag)]
        .into_iter()
        .find(|own| own.1 > Some(0.0))?;
    cells.at(cells.table.rows[at], path)
}

fn drop_idle_waits(cells: &mut Cells, at: usize, job: &mut pb::Job) {
    if let Some(at) = wait(cells, at, job) {
        cells.confirm(
            at,
            "first",
            "is the wait before its row's step, and no step precedes this one",
            "Such waits have no effect",
        );
    }
    job.after.retain(|lag| !lag.job_id.is_empty());
}
