//! A plan's closed times and use of equipment, for a program that draws it.

use super::{load, usage};
use crate::formats::proto::pb;
use crate::model::analysis::usage::{closed, unattended};
use crate::model::{Problem, Solution};

pub fn timeline(problem: &Problem, solution: &Solution) -> pb::Timeline {
    let (extent, halfway) = (usage::extent(solution), usage::halfway(&solution.batches));
    // A load can be moved a little past the plan's end.
    let drawn = (extent.0, extent.1 + (extent.1 - extent.0) / 4.0);
    let span = |(start, end): usage::Span| pb::Span { start, end };
    let lines = problem.machines().iter().zip(load::by_machine(problem, solution)).enumerate();
    let machines = lines.map(|(position, (machine, batches))| pb::MachineHours {
        machine_id: machine.id.to_string(),
        closed: closed(problem, machine, drawn).into_iter().map(span).collect(),
        unattended: unattended(problem, machine, drawn).into_iter().map(span).collect(),
        busy_share: usage::busy(problem, position, &batches, halfway),
    });
    let uses = problem.resources().iter().zip(usage::resources(problem, solution));
    let resources = uses.map(|(resource, own)| pb::ResourceLevels {
        resource_id: resource.id.to_string(),
        capacity: resource.capacity,
        levels: own
            .levels
            .into_iter()
            .map(|((start, end), amount)| pb::Level { start, end, amount })
            .collect(),
    });
    pb::Timeline {
        extent: Some(span(extent)),
        machines: machines.collect(),
        resources: resources.collect(),
    }
}
