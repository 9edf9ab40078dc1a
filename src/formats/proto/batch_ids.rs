//! Names for batches that last from one plan to the next.

use foldhash::{HashMap, HashSet};

use crate::model::{Batch, Problem, ValidBatch};

/// Its multiples spread evenly over all numbers.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// A pin keeps its id, and so does a baseline batch whose machine and jobs stay. Any other batch
/// is named after its machine, its jobs and the instance's generation, so that the same batch has the
/// same id in any plan of that instance, and a load's second run does not get the id of its first.
pub fn of(problem: &Problem, batches: &[Batch]) -> Vec<String> {
    let prints: Vec<u64> = (batches.iter())
        .map(|batch| fingerprint(problem, batch.machine, batch.jobs.iter().copied()))
        .collect();
    let mut ids = vec![String::new(); batches.len()];
    let mut taken = HashSet::default();
    for (given, pinned) in [(problem.pins(), true), (problem.baseline(), false)] {
        let mut by_print = named_by_print(problem, given);
        for position in (0..batches.len()).filter(|&own| batches[own].pinned == pinned) {
            let olds = by_print.get_mut(&prints[position]);
            if let Some(old) = olds.and_then(Vec::pop).filter(|old| taken.insert(&*old.id)) {
                ids[position] = old.id.to_string();
            }
        }
    }

    taken.extend(problem.pins().iter().chain(problem.baseline()).map(|old| &*old.id));
    // The parts of a split job can share a machine and all their jobs.
    let mut repeats = HashMap::<u64, u32>::default();
    for (id, print) in ids.iter_mut().zip(prints).filter(|own| own.0.is_empty()) {
        let short = print.wrapping_add(problem.generation().wrapping_mul(GOLDEN_RATIO)) >> 24;
        let count = repeats.entry(short).or_default();
        while id.is_empty() || taken.contains(id.as_str()) {
            *count += 1;
            *id = match count {
                1 => format!("L{short:010x}"),
                _ => format!("L{short:010x}-{count}"),
            };
        }
    }
    ids
}

/// Each list has the earliest batch last.
fn named_by_print<'a>(
    problem: &Problem,
    given: &'a [ValidBatch],
) -> HashMap<u64, Vec<&'a ValidBatch>> {
    let mut named: Vec<&ValidBatch> = given.iter().filter(|old| !old.id.is_empty()).collect();
    named.sort_by(|a, b| b.start.total_cmp(&a.start));
    let mut by_print = HashMap::<u64, Vec<_>>::default();
    for old in named {
        let print = fingerprint(problem, old.machine, old.jobs.iter().map(|part| part.0));
        by_print.entry(print).or_default().push(old);
    }
    by_print
}

/// The same for the jobs in any order.
fn fingerprint(problem: &Problem, machine: usize, jobs: impl Iterator<Item = usize>) -> u64 {
    let machine = hash(problem.machine_id(machine)).rotate_left(17);
    jobs.map(|job| hash(problem.job_id(job))).fold(machine, u64::wrapping_add)
}

/// Ten digits that stand for a text, and are the same in every release.
pub fn short_hash(text: &str) -> String {
    format!("{:010x}", hash(text) >> 24)
}

/// FNV-1a with the last step of SplitMix64. Unlike a map's hasher, it is the same in every release.
fn hash(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325, step);
    let hash = (hash ^ (hash >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = (hash ^ (hash >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ (hash >> 31)
}
