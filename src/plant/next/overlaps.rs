//! Fits the reported loads to the breakdowns and to each other, since pins may not overlap.

use super::{Breakdown, Effect, KnownLoad, Shop, Source};
use crate::model::Fault;

/// Settles each load that was in a machine when it broke down, if the floor has said enough.
pub fn apply_breakdowns(shop: &Shop, loads: &mut [KnownLoad], breakdowns: &[Breakdown]) {
    let machines = shop.problem.machines();
    // A load that pauses stops for every downtime.
    let effect = |own: &Breakdown| match own.effect {
        Effect::None if machines[own.machine].pauses.is_some() => Effect::Delay,
        effect => effect,
    };
    let mut sorted: Vec<&Breakdown> =
        breakdowns.iter().filter(|own| effect(own) != Effect::None).collect();
    sorted.sort_by(|a, b| a.machine.cmp(&b.machine).then(a.start.total_cmp(&b.start)));
    for load in loads.iter_mut().filter(|load| load.source != Source::Aborted) {
        let Some(machine) = load.machine else { continue };
        let first = sorted.partition_point(|own| (own.machine, own.start) < (machine, load.start));
        let mut resumed = f64::NEG_INFINITY;
        for down in sorted[first..].iter().take_while(|own| own.machine == machine) {
            if down.start >= load.end {
                break;
            }
            let is_assumed = matches!(load.source, Source::Assumed | Source::Planned)
                && load.start < down.start.min(0.0);
            match (load.source, effect(down)) {
                (Source::Ended | Source::Running, Effect::Redo) => {
                    (load.source, load.end) = (Source::Aborted, down.start);
                }
                (Source::Running, _) => {}
                (_, Effect::Delay) if is_assumed => {}
                _ => continue,
            }
            if load.source != Source::Aborted {
                // With no end in sight, the machine is back now at the earliest.
                let back = if down.end.is_finite() { down.end } else { down.start.max(0.0) };
                let (stop, own) = (down.start.max(resumed), &machines[machine]);
                let delay = match own.pauses {
                    Some(_) if back > stop => {
                        own.end(back, own.working_time(stop, load.end)) - load.end
                    }
                    _ => back - stop,
                }
                .max(0.0);
                (load.end, load.delay) = (load.end + delay, load.delay + delay);
                resumed = resumed.max(back);
            }
        }
    }
}

/// The plan goes on from the loads' ends, so a reported end is kept, and a start gives way.
pub fn trim(shop: &Shop, loads: &mut [KnownLoad], warnings: &mut Vec<Fault>) {
    let is_on_a_machine =
        |load: &&mut KnownLoad| load.source.is_reported() && load.machine.is_some();
    let mut reported: Vec<&mut KnownLoad> = loads.iter_mut().filter(is_on_a_machine).collect();
    reported.sort_by(|a, b| {
        let by_time = a.start.total_cmp(&b.start).then(a.end.total_cmp(&b.end));
        a.machine.cmp(&b.machine).then(by_time).then_with(|| a.id.cmp(&b.id))
    });
    for line in reported.chunk_by_mut(|a, b| a.machine == b.machine) {
        for next in 1..line.len() {
            if line[next - 1].source == Source::Running {
                line[next - 1].end = line[next - 1].end.min(line[next].start);
            }
        }
        line.sort_by(|a, b| a.end.total_cmp(&b.end));
        for next in 1..line.len() {
            let free = line[next - 1].end;
            if shop.is_before(line[next].start, free) {
                let (name, other) = (shop.name(line[next]), shop.name(line[next - 1]));
                let message =
                    format!("{name} overlaps {other}, and is taken to start as that ends");
                warnings.push(Fault::new("reports", message));
            }
            line[next].start = line[next].start.max(free);
        }
    }
}
