//! Machines pooled into one, on which jobs may be interrupted and run at any rate.
//!
//! Serving the released job with the most weight for its work minimises the weighted sum of the
//! mean busy times (Goemans). Serving the one with the longest tail minimises the makespan (Jackson).

use std::collections::BinaryHeap;

use super::Relaxation;
use super::numbers::{NOISE, SLACK, is_moderate};
use super::relaxation::{RelaxedJob, WorkCentre};
use super::supply::Supply;

/// A bound on that term of the objective, for plans that place every job.
pub fn weighted_completion(relaxation: &Relaxation) -> f64 {
    relaxation.centres.iter().map(|centre| completion_in(relaxation, centre)).sum()
}

/// A bound on the makespan of plans that place every job of the work centre.
pub fn makespan(relaxation: &Relaxation, centre: &WorkCentre) -> f64 {
    let flow = |job: &RelaxedJob| Flow {
        release: job.release,
        priority: job.tail,
        work: job.work() * (1.0 - NOISE),
    };
    let flows =
        relaxation.jobs[centre.jobs.clone()].iter().map(flow).filter(|it| it.work > 0.0).collect();
    let mut bound = 0.0_f64;
    serve(relaxation, centre, flows, |tail, _, (_, end)| bound = bound.max(end + tail));
    if bound.is_finite() { bound } else { 0.0 }
}

fn completion_in(relaxation: &Relaxation, centre: &WorkCentre) -> f64 {
    let (mut alone, mut pooled, mut flows) = (0.0, 0.0, Vec::new());
    for job in &relaxation.jobs[centre.jobs.clone()] {
        let (weight, work) = (job.terms.waiting_rate, job.work());
        alone += weight * job.earliest_end;
        if (weight / work).is_normal() {
            // A job ends at least half its run after its mean busy time.
            pooled += weight * (job.least_duration() / 2.0);
            flows.push(Flow { release: job.release, priority: weight / work, work });
        } else {
            pooled += weight * job.earliest_end;
        }
    }
    serve(relaxation, centre, flows, |density, work, (start, end)| {
        pooled += density * work * start.midpoint(end);
    });
    (if pooled.is_finite() { pooled.max(alone) } else { alone }) * (1.0 - SLACK)
}

struct Flow {
    release: f64,
    priority: f64,
    work: f64,
}

/// Always serves the released flow of the highest priority. Tells `visit` the priority, work and
/// span of each piece served, or nothing if the work cannot be measured.
fn serve(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    mut flows: Vec<Flow>,
    mut visit: impl FnMut(f64, f64, (f64, f64)),
) {
    let speed = centre.machines.iter().map(|&at| relaxation.machines[at as usize].speed).sum();
    if !is_moderate(speed) || !is_moderate(flows.iter().map(|flow| flow.work).sum()) {
        return;
    }
    let supply = Supply::new(relaxation, &centre.machines);
    flows.sort_by_key(|flow| (flow.release.to_bits(), !flow.priority.to_bits()));
    let mut waiting: BinaryHeap<(u64, usize)> = BinaryHeap::new();
    let (mut now, mut arrived) = (0.0, 0);
    for (span_end, rate) in supply.spans() {
        while now < span_end {
            while let Some(flow) = flows.get(arrived).filter(|flow| flow.release <= now) {
                waiting.push((flow.priority.to_bits(), arrived));
                arrived += 1;
            }
            let next = flows.get(arrived).map_or(span_end, |flow| flow.release.min(span_end));
            let Some(&(_, first)) = waiting.peek().filter(|_| rate > 0.0) else {
                now = next;
                continue;
            };
            let flow = &mut flows[first];
            let (mut end, mut served) = (now + flow.work / rate, flow.work);
            if end <= next {
                waiting.pop();
            } else {
                (end, served) = (next, served.min((next - now) * rate));
            }
            flow.work -= served;
            visit(flow.priority, served, (now, end));
            now = end;
        }
    }
}
