//! Machines pooled into one, on which jobs may be interrupted and run at any rate.
//!
//! Serving the released job with the most weight for its area minimises the weighted sum of the
//! mean busy times (Goemans). Serving the one with the longest tail minimises the makespan (Jackson).

use std::collections::BinaryHeap;

use super::Relaxation;
use super::numbers::{NOISE, SLACK};
use super::relaxation::{RelaxedJob, WorkCentre};
use super::supply::Supply;

/// A bound on the weighted completion time of plans that place every job.
pub fn weighted_completion(relaxation: &Relaxation) -> f64 {
    relaxation.work_centres.iter().map(|centre| completion_in(relaxation, centre)).sum()
}

/// A bound on the makespan, if all these jobs run on these machines.
pub fn makespan(relaxation: &Relaxation, machines: &[u32], jobs: &[&RelaxedJob]) -> f64 {
    let flow = |job: &&RelaxedJob| {
        let area = relaxation.area(job) * (1.0 - NOISE);
        Flow { release: job.release, priority: job.tail, area }
    };
    let flows: Vec<Flow> = jobs.iter().map(flow).filter(|flow| flow.area > 0.0).collect();
    let mut bound = 0.0_f64;
    serve(relaxation, machines, flows, |tail, _, (_, end)| bound = bound.max(end + tail));
    if bound.is_finite() { bound } else { 0.0 }
}

fn completion_in(relaxation: &Relaxation, centre: &WorkCentre) -> f64 {
    let (mut alone, mut pooled, mut flows) = (0.0, 0.0, Vec::new());
    for job in &relaxation.jobs[centre.jobs.clone()] {
        let (weight, area) = (job.weight, relaxation.area(job));
        alone += weight * job.earliest_end;
        if (weight / area).is_normal() {
            // A job ends at least half its run after its mean busy time.
            pooled += weight * (job.least_duration() / 2.0);
            flows.push(Flow { release: job.release, priority: weight / area, area });
        } else {
            pooled += weight * job.earliest_end;
        }
    }
    serve(relaxation, &centre.machines, flows, |density, area, (start, end)| {
        pooled += density * area * start.midpoint(end);
    });
    (if pooled.is_finite() { pooled.max(alone) } else { alone }) * (1.0 - SLACK)
}

struct Flow {
    release: f64,
    priority: f64,
    area: f64,
}

/// Always serves the released flow of the highest priority. Tells `visit` the priority, area and
/// span of each piece served, or nothing if the areas cannot be measured.
fn serve(
    relaxation: &Relaxation,
    machines: &[u32],
    mut flows: Vec<Flow>,
    mut visit: impl FnMut(f64, f64, (f64, f64)),
) {
    let total = flows.iter().map(|flow| flow.area).sum();
    let Some(supply) = Supply::of_area(relaxation, machines, total) else { return };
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
            let (mut end, mut served) = (now + flow.area / rate, flow.area);
            if end <= next {
                waiting.pop();
            } else {
                (end, served) = (next, served.min((next - now) * rate));
            }
            flow.area -= served;
            visit(flow.priority, served, (now, end));
            now = end;
        }
    }
}
