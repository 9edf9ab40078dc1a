//! Branches where a node's earliest starts overload shared equipment.

use super::network::Event;
use super::node::Node;
use super::tables::Tables;
use crate::model::Phase;
use crate::solver::plant::model::{Change, Fill, JobHold, Plant, ResourceHold, within};

/// The owner of a pin's hold. A free batch's is its position.
const PIN: u32 = u32::MAX;

pub fn pinned_holds(plant: &Plant) -> Vec<ResourceHold> {
    let mut holds = Vec::new();
    for pin in &plant.pins {
        let mut fill = Fill::new(plant, pin.machine, pin.family);
        pin.parts.iter().for_each(|&(job, quantity)| fill.add(plant, job, quantity));
        holds.extend(
            ResourceHold::all(plant, &fill, (pin.start, pin.end), PIN).filter(|it| it.end > 0.0),
        );
    }
    holds
}

/// What a load holds if it starts at 0. If it pauses, only what moves with its start is counted.
pub fn holds_from_0(plant: &Plant, fill: &Fill) -> Vec<ResourceHold> {
    let machine = &plant.machines[fill.machine];
    let uses =
        machine.uses.iter().filter(|own| machine.pauses.is_none() || own.phase == Phase::Start);
    let holds = uses.map(|own| ResourceHold::of_use(plant, fill, own, (0.0, fill.duration), 0));
    holds.filter(|hold| hold.amount > 0.0 && hold.end > hold.start).collect()
}

/// Whether one batch's holds keep to the capacities at their greatest.
pub fn has_room_alone(plant: &Plant, holds: &[ResourceHold]) -> bool {
    holds.iter().all(|first| {
        let amount = active(holds, first.resource, first.start).map(|hold| hold.amount).sum();
        within(amount, plant.problem.resources()[first.resource].capacity)
    })
}

fn active(
    holds: &[ResourceHold],
    resource: usize,
    moment: f64,
) -> impl Iterator<Item = &ResourceHold> + Clone {
    holds.iter().filter(move |it| {
        it.resource == resource && within(it.start, moment) && !within(it.end, moment)
    })
}

/// The resource and the first moment at which too much is in use, unless pins hold all of it.
fn overload(plant: &Plant, holds: &[ResourceHold]) -> Option<(usize, f64)> {
    let resources = plant.problem.resources();
    let moments = holds.iter().flat_map(|hold| {
        let start = hold.start.max(0.0);
        let changes = resources[hold.resource].capacity_from(start).1.iter().map(|change| change.0);
        let during = changes.take_while(|&time| hold.owner != PIN && time < hold.end);
        [start].into_iter().chain(during).map(|time| (hold.resource, time))
    });
    let is_overloaded = |&(resource, moment): &(usize, f64)| {
        let mut active = active(holds, resource, moment);
        !within(
            active.clone().map(|hold| hold.amount).sum(),
            resources[resource].capacity_from(moment).0,
        ) && active.any(|hold| hold.owner != PIN)
    };
    moments.filter(is_overloaded).min_by(|a, b| a.1.total_cmp(&b.1))
}

/// What a job holds in a complete node, with the starts and the ends that bear on it.
struct Held {
    spans: Vec<ResourceHold>,
    starts: Vec<Event>,
    ends: Vec<Event>,
}

impl Held {
    fn new(tables: &Tables, node: &Node, hold: &JobHold) -> Self {
        let (plant, network) = (tables.plant, &node.network);
        // Each part of a job: its start, its end and its share.
        let parts = |job: u32| {
            let details = &plant.details[job as usize];
            let pinned = details
                .pinned
                .iter()
                .map(|span| (Event::at(span.start), Event::at(span.end), span.share));
            let free = network.batches.iter().enumerate().filter_map(move |(at, batch)| {
                let part = batch.candidate(tables).parts.iter().find(|part| part.0 == job)?;
                Some((
                    Event::start_of(at),
                    network.end_of(plant, at),
                    part.1 / details.source.quantity,
                ))
            });
            pinned.chain(free)
        };
        let last_step = plant.details[hold.until as usize].source;
        let starts = || parts(hold.job).map(|part| (part.0, part.2));
        let ends = || parts(hold.until).map(|part| (part.1.plus(last_step.end(0.0)), -part.2));
        let change = |(event, share): (Event, f64)| Change {
            time: network.time(event),
            share,
            batch: event.batch.map(u32::from),
        };
        let (mut changes, mut spans) =
            (starts().chain(ends()).map(change).collect::<Vec<_>>(), Vec::new());
        hold.spans(plant, &mut changes, PIN, &mut spans);
        // Pins can put an end before every start, or a start after every end. No order of a start
        // and an end frees what is held then, so that is left to the checker.
        if let [first, .., last] = changes[..]
            && hold.dimension.is_none()
            && (first.share < 0.0 || last.share > 0.0)
        {
            spans.clear();
        }
        Self {
            spans,
            starts: starts().map(|own| own.0).collect(),
            ends: ends().map(|own| own.0).collect(),
        }
    }
}

/// `None` if nothing is overloaded. If all that is in use at an overload begins before any of it
/// ends, it is all in use at one moment. So in any plan some end comes before some start, or some
/// start waits for more capacity. There is a child for each.
pub fn separate(tables: &Tables, node: &Node, steps: &mut u64) -> Option<Vec<Node>> {
    let (plant, network) = (tables.plant, &node.network);
    let mut holds = Vec::new();
    for (batch, owner) in network.batches.iter().zip(0..) {
        let own = batch.candidate(tables).holds.iter();
        holds.extend(own.map(|it| ResourceHold {
            start: batch.start + it.start,
            end: batch.start + it.end,
            owner,
            ..*it
        }));
    }
    let of_jobs = plant.holds.all.iter().filter(|_| node.is_complete() && tables.detours.is_none());
    let of_jobs: Vec<Held> = of_jobs.map(|hold| Held::new(tables, node, hold)).collect();
    let spans: Vec<ResourceHold> = of_jobs.iter().flat_map(|held| &held.spans).copied().collect();
    if holds.is_empty() && of_jobs.is_empty() {
        return None;
    }
    let meets = |pin: &&ResourceHold| {
        holds.iter().chain(&spans).any(|it| it.start <= pin.end && pin.start <= it.end)
    };
    let pinned: Vec<_> = tables.pinned_holds.iter().filter(meets).copied().collect();
    holds.extend(pinned);
    let of_batches = holds.len();
    holds.extend(spans);
    *steps +=
        (3 * holds.len() * (holds.len() + tables.pinned_holds.len()) + 200 * of_jobs.len()) as u64;

    let (resource, moment) = overload(plant, &holds)?;
    let event = |hold: &ResourceHold, time: f64| match network.batches.get(hold.owner as usize) {
        Some(batch) => Event::start_of(hold.owner as usize).plus(time - batch.start),
        None => Event::at(time),
    };
    let (mut starts, mut ends): (Vec<Event>, Vec<Event>) =
        active(&holds[..of_batches], resource, moment)
            .map(|hold| (event(hold, hold.start), event(hold, hold.end)))
            .unzip();
    for held in of_jobs.iter().filter(|held| active(&held.spans, resource, moment).next().is_some())
    {
        starts.extend(held.starts.iter().filter(|&&own| within(network.time(own), moment)));
        ends.extend(held.ends.iter().filter(|&&own| !within(network.time(own), moment)));
    }
    let (capacity, later) = plant.problem.resources()[resource].capacity_from(moment);
    ends.extend(later.iter().find(|change| change.1 > capacity).map(|change| Event::at(change.0)));
    let pairs = ends.iter().flat_map(|&end| starts.iter().map(move |&start| (end, start)));
    let child = |(end, start): (Event, Event)| {
        let mut child = node.clone();
        child.network.order(end, start);
        child
    };
    Some(pairs.filter(|(end, start)| end.batch != start.batch).map(child).collect())
}
