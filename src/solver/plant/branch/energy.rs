//! Bounds and branches for plants where waiting for a lower price can pay.

use super::bound::Ends;
use super::jobs::members;
use super::network::{Batch, Event};
use super::node::Node;
use super::tables::Tables;
use crate::solver::plant::model::{Plant, larger};

/// A run is cheapest when it begins or ends with a price.
pub fn least_run_cost(plant: &Plant, machine: usize, duration: f64) -> f64 {
    let changes = if plant.waiting_can_pay() { &plant.prices.starts[..] } else { &[0.0] };
    let starts = changes.iter().flat_map(|&change| [change, larger(change - duration, 0.0)]);
    starts.map(|start| plant.run_cost(machine, start, duration)).fold(f64::INFINITY, f64::min)
}

/// What a batch costs beyond the node's other figures, if the other batches do not mind its start.
struct Wait {
    batch: usize,
    at_once: f64,
    least: f64,
    best_start: f64,
}

/// What the batches so far cost at least, beyond their cheapest runs and their earliest ends.
pub fn surcharge(tables: &Tables, node: &Node, ends: &Ends, steps: &mut u64) -> f64 {
    waits(tables, node, ends, steps).iter().map(|wait| wait.least).sum()
}

/// Halves the starts of the batch that gains most by waiting. If none gains, there is no child.
pub fn split(tables: &Tables, node: &Node, steps: &mut u64) -> Vec<Node> {
    let Some(grid) = tables.grid else { return Vec::new() };
    let gain = |wait: &Wait| wait.at_once - wait.least;
    let waits = waits(tables, node, &Ends::so_far(tables, node), steps).into_iter();
    let most = waits.filter(|wait| gain(wait) > 0.0).max_by(|a, b| gain(a).total_cmp(&gain(b)));
    let Some(Wait { batch, best_start, .. }) = most else { return Vec::new() };

    let earliest = (node.network.batches[batch].start / grid).round();
    let middle = earliest.midpoint((best_start / grid).round()).floor();
    let start = Event::start_of(batch);
    let (mut early, mut late) = (node.clone(), node.clone());
    early.network.order(start, Event::at(middle * grid));
    early.network.tighten();
    late.network.order(Event::at((middle + 1.0) * grid), start);
    vec![early, late]
}

fn waits(tables: &Tables, node: &Node, ends: &Ends, steps: &mut u64) -> Vec<Wait> {
    let Some(grid) = tables.grid else { return Vec::new() };
    let (plant, batches) = (tables.plant, &node.network.batches);
    let last_change = plant.prices.starts[plant.prices.starts.len() - 1];
    // A job's delay is charged to one of its batches, and the makespan's to all in equal shares.
    let (mut uncharged, rate) =
        (node.selected, plant.problem.objective().makespan / batches.len() as f64);
    let wait = |(index, batch): (usize, &Batch)| {
        let own = batch.candidate(tables);
        let jobs = own.amounts.jobs & uncharged;
        uncharged &= !jobs;
        let delay_cost = |end: f64| {
            let rise = |job: usize| {
                let cost = |end| plant.job_cost(tables.jobs[job].number, end);
                cost(larger(end, ends.last[job])) - cost(ends.last[job])
            };
            members(jobs).map(rise).sum::<f64>() + rate * larger(end - ends.makespan, 0.0)
        };
        let dearer = |start: f64| plant.run_cost(batch.machine, start, batch.duration) - own.cost;
        let (at_once, mut start) = (dearer(batch.start), batch.start);
        let mut wait = Wait { batch: index, at_once, least: at_once, best_start: start };
        while start < last_change
            && let Some(next) = batch.next_start(tables, ((start / grid).round() + 1.0) * grid)
        {
            *steps += 60;
            let delay = delay_cost(next + batch.duration);
            if delay >= wait.least {
                break;
            }
            let cost = delay + dearer(next);
            if cost < wait.least {
                (wait.least, wait.best_start) = (cost, next);
            }
            start = next;
        }
        wait
    };
    batches.iter().enumerate().rev().map(wait).collect()
}
