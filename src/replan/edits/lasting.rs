//! The faults of changed loads that no re-plan can mend, since it keeps them where they are.

use foldhash::HashSet;

use super::Load;
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Problem, check, quoted};
use crate::solver::placement;

const MOST_LOST_JOBS: usize = 20;
const PIN: &str = "pinnedBatches[";

/// `instance` has the pins that are not changed.
pub fn rules(
    mut instance: pb::Instance,
    original: &Problem,
    loads: &[Load],
    now: f64,
) -> Vec<pb::BrokenRule> {
    let rule = |at: Option<usize>, message| pb::BrokenRule {
        batch_index: at.map(|at| at as i32),
        message,
        lasting: true,
    };
    let changed = || loads.iter().enumerate().filter(|own| own.1.is_changed);
    let of_the_past = changed().filter_map(|(at, load)| match () {
        _ if load.old_start < now => Some(rule(Some(at), format!("load {} has begun", at + 1))),
        _ if load.batch.start.0 < now => {
            Some(rule(Some(at), format!("load {} starts in the past", at + 1)))
        }
        _ => None,
    });
    let mut rules: Vec<_> = of_the_past.collect();

    // Only the first few pins draw warnings, so the new ones come first.
    let stays = |load: &Load| !load.is_changed && (load.is_pin() || load.batch.start.0 < now);
    let new: Vec<usize> = changed().filter(|own| own.1.is_pin()).map(|own| own.0).collect();
    let pins: Vec<usize> =
        new.iter().copied().chain((0..loads.len()).filter(|&at| stays(&loads[at]))).collect();
    let pinned = |pins: &[usize]| pins.iter().map(|&at| loads[at].as_pin(original)).collect();
    for (machine, own) in instance.machines.iter_mut().zip(original.machines()) {
        let from = own.available_from.max(now).min(own.available_until);
        (machine.available_from, machine.available_from_time) = (Some(from), None);
    }
    let before = proto::problem(pb::Instance {
        pinned_batches: pinned(&pins[new.len()..]),
        ..instance.clone()
    });
    let of_pin = |fault: &Fault| {
        let at = fault
            .field
            .strip_prefix(PIN)
            .and_then(|own| pins.get(own.split(']').next()?.parse::<usize>().ok()?));
        rule(at.copied(), with_names(&fault.message, at.copied(), &pins))
    };
    match proto::problem(pb::Instance { pinned_batches: pinned(&pins), ..instance }) {
        Err(faults) => rules.extend(faults.as_slice().iter().map(of_pin)),
        Ok(after) => {
            let is_new = |own: &pb::BrokenRule| {
                own.batch_index.is_some_and(|at| new.contains(&(at as usize)))
            };
            let is_told =
                |own: &pb::BrokenRule| rules.iter().any(|it| it.batch_index == own.batch_index);
            let warnings: Vec<_> = check::pin_warnings(&after)
                .iter()
                .map(of_pin)
                .filter(|own| is_new(own) && !is_told(own))
                .collect();
            rules.extend(warnings);
            let known: HashSet<usize> =
                before.iter().flat_map(placement::unplaceable).map(|own| own.job).collect();
            let lost =
                placement::unplaceable(&after).into_iter().filter(|own| !known.contains(&own.job));
            rules.extend(lost.take(MOST_LOST_JOBS).map(|own| {
                rule(
                    None,
                    format!(
                        "job {} would be left out: {}",
                        quoted(after.job_id(own.job)),
                        own.message
                    ),
                )
            }));
        }
    }
    rules
}

/// A fault of a pin, with the loads' numbers in place of the paths of pins.
fn with_names(message: &str, load: Option<usize>, pins: &[usize]) -> String {
    let message = message.trim_end_matches("; it stays as it is pinned");
    let mut pieces = message.strip_prefix("the load ").unwrap_or(message).split(PIN);
    let mut text = load.map(|at| format!("load {} ", at + 1)).unwrap_or_default();
    text += pieces.next().unwrap_or_default();
    for piece in pieces {
        let named = piece
            .split_once(']')
            .and_then(|(at, rest)| Some((pins.get(at.parse::<usize>().ok()?)?, rest)));
        text += &named
            .map_or_else(|| format!("{PIN}{piece}"), |(at, rest)| format!("load {}{rest}", at + 1));
    }
    text
}
