//! Puts unscheduled jobs into the batches that can take them as they stand.

use std::collections::BTreeSet;

use crate::solver::plant::model::{Load, Plant, within};
use crate::solver::plant::plan::{Plan, Sequence};

/// A plant with far more jobs than room could otherwise take jobs times batches.
const MOST_LOOKS: usize = 20_000_000;

struct Host {
    machine: usize,
    start: f64,
    load: Load,
    guests: Vec<u32>,
}

/// `None` if no job fits. No batch moves or grows longer.
pub fn top_up(plant: &Plant, plan: &Plan) -> Option<Plan> {
    if plan.unscheduled.is_empty() {
        return None;
    }
    let mut hosts = Vec::with_capacity(plan.batch_count());
    for (machine, sequence) in plan.sequences.iter().enumerate() {
        hosts.extend(sequence.batches().map(|(start, jobs)| Host {
            machine,
            start,
            load: Load::of_all(&plant.jobs, jobs),
            guests: Vec::new(),
        }));
    }
    let key = |family: u32, start: f64, index: usize| (family, start.to_bits(), index);
    let keys = hosts.iter().enumerate().map(|(index, own)| key(own.load.family, own.start, index));
    let mut open: BTreeSet<_> = keys.collect();

    let mut waiting = plan.unscheduled.clone();
    waiting.sort_by(|&a, &b| plant.jobs[a as usize].size.total_cmp(&plant.jobs[b as usize].size));
    let (mut looks, mut full) = (0..MOST_LOOKS, Vec::new());
    waiting.retain(|&job| {
        let own = &plant.jobs[job as usize];
        let in_time = key(own.family, own.release, 0)
            ..=key(own.family, own.deadline.max(own.release), usize::MAX);
        let found = open.range(in_time).zip(&mut looks).map(|entry| *entry.0).find(|&entry| {
            let (host, machine) = (&hosts[entry.2], &plant.machines[hosts[entry.2].machine]);
            let load = host.load.with(own);
            // The smallest jobs come first, so no later one fits either.
            full.extend((!within(load.size, machine.capacity)).then_some(entry));
            load.fits(machine.capacity)
                && load.time == host.load.time
                && within(host.start + machine.duration(load.time), own.deadline)
                && plant.may_run(job, host.machine)
        });
        for entry in full.drain(..) {
            open.remove(&entry);
        }
        if let Some((_, _, index)) = found {
            hosts[index].load = hosts[index].load.with(own);
            hosts[index].guests.push(job);
        }
        found.is_none()
    });

    (waiting.len() < plan.unscheduled.len()).then(|| {
        let (mut sequences, mut hosts) =
            (vec![Sequence::default(); plan.sequences.len()], hosts.iter());
        for (old, new) in plan.sequences.iter().zip(&mut sequences) {
            for ((start, jobs), host) in old.batches().zip(&mut hosts) {
                new.push(start, jobs.iter().chain(&host.guests).copied());
            }
        }
        Plan::new(plant, sequences, waiting)
    })
}
