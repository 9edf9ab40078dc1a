//! Branches where a node's earliest starts overload shared equipment.

use super::network::Event;
use super::node::Node;
use super::tables::Tables;
use crate::solver::plant::model::{Fill, Plant, ResourceHold, within};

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

/// Whether one batch's holds keep to the capacities.
pub fn has_room_alone(plant: &Plant, holds: &[ResourceHold]) -> bool {
    overload(plant, holds).is_none()
}

/// The holds of the first moment at which too much is in use, unless pins hold all of it.
fn overload(plant: &Plant, holds: &[ResourceHold]) -> Option<Vec<ResourceHold>> {
    let active = |first: &ResourceHold| {
        let (resource, moment) = (first.resource, first.start.max(0.0));
        let is_active =
            move |it: &&ResourceHold| within(it.start, moment) && !within(it.end, moment);
        holds.iter().filter(move |it| it.resource == resource).filter(is_active)
    };
    let is_overloaded = |first: &&ResourceHold| {
        let capacity = plant.problem.resources()[first.resource].capacity;
        !within(active(first).map(|hold| hold.amount).sum(), capacity)
            && active(first).any(|hold| hold.owner != PIN)
    };
    let first = holds.iter().filter(is_overloaded).min_by(|a, b| a.start.total_cmp(&b.start))?;
    Some(active(first).copied().collect())
}

/// `None` if nothing is overloaded. Spans that overlap in pairs have a moment in common, so in any
/// plan one hold of an overload ends before another begins. There is a child for each such pair.
pub fn separate(tables: &Tables, node: &Node, steps: &mut u64) -> Option<Vec<Node>> {
    let mut holds = Vec::new();
    for (batch, owner) in node.network.batches.iter().zip(0..) {
        let own = batch.candidate(tables).holds.iter();
        holds.extend(own.map(|it| ResourceHold {
            start: batch.start + it.start,
            end: batch.start + it.end,
            owner,
            ..*it
        }));
    }
    if holds.is_empty() {
        return None;
    }
    let meets =
        |pin: &&ResourceHold| holds.iter().any(|it| it.start <= pin.end && pin.start <= it.end);
    holds.extend(tables.pinned_holds.iter().filter(meets).copied().collect::<Vec<_>>());
    *steps += 3 * (holds.len() * (holds.len() + tables.pinned_holds.len())) as u64;
    let overload = overload(tables.plant, &holds)?;

    let event = |hold: &ResourceHold, time: f64| match node.network.batches.get(hold.owner as usize)
    {
        Some(batch) => Event { batch: Some(hold.owner as u8), offset: time - batch.start },
        None => Event::at(time),
    };
    let pairs = overload.iter().flat_map(|first| overload.iter().map(move |next| (first, next)));
    let child = |(first, next): (&ResourceHold, &ResourceHold)| {
        let mut child = node.clone();
        child.network.order(event(first, first.end), event(next, next.start));
        child
    };
    Some(pairs.filter(|(first, next)| first.owner != next.owner).map(child).collect())
}
