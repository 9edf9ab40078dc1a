//! Drops a node if another has the same work left, is ready no later, and has cost no more.

use foldhash::HashMap;

use super::bound::{Ends, baseline_cost, keepable, overruns};
use super::jobs::{JobSet, members};
use super::lags::Link;
use super::node::{Node, Status};
use super::tables::Tables;

/// About what an entry takes beside its numbers, with the room that its lists keep spare.
const BYTES_PER_KEY: usize = 300;

pub struct Memo {
    /// For each key, the figures of some nodes, one node after another.
    seen: HashMap<Vec<u64>, Vec<f64>>,
    bytes_left: usize,
    key: Vec<u64>,
    figures: Vec<f64>,
}

impl Memo {
    /// `None` where earlier is not always better.
    pub fn new(tables: &Tables, bytes: usize) -> Option<Self> {
        let holds = tables.candidates.iter().flatten().any(|it| !it.holds.is_empty())
            || tables.plant.holds.exist();
        let (seen, key, figures) = Default::default();
        // An overrun then depends on how free parts end among the pins.
        let is_mixed = |it: &Link| tables.plant.is_soft(&it.lag) && tables.set_of(it.before) != 0;
        (tables.grid.is_none()
            && !holds
            && !tables.plant.ramps
            && !tables.links.iter().any(is_mixed))
        .then_some(Self { seen, bytes_left: bytes, key, figures })
    }

    /// Whether the node, which has just got a batch, is dominated. If not, it is remembered.
    pub fn drops(
        &mut self,
        tables: &Tables,
        node: &Node,
        seeks_any: bool,
        steps: &mut u64,
    ) -> bool {
        let Some(awaited) = awaited_jobs(tables, node) else { return false };
        self.describe(tables, node, awaited, seeks_any);
        let (own, rivals) = (&self.figures, self.seen.get_mut(&self.key));
        *steps += 200 + rivals.as_ref().map_or(0, |rivals| rivals.len() as u64);
        let beats = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| a <= b);
        if rivals.as_ref().is_some_and(|it| it.chunks_exact(own.len()).any(|it| beats(it, own))) {
            return true;
        }
        // A postponed machine has fewer ways to go on, so its node stands in for no other.
        let is_postponed = node.fronts.iter().any(|it| matches!(it.status, Status::Postponed(_)));
        if is_postponed || self.bytes_left == 0 {
            return false;
        }
        let mut bytes = 2 * size_of_val(&own[..]);
        match rivals {
            Some(rivals) => match rivals.chunks_exact_mut(own.len()).find(|it| beats(own, it)) {
                Some(beaten) => beaten.copy_from_slice(own),
                None => rivals.extend(own),
            },
            None => {
                bytes += BYTES_PER_KEY;
                self.seen.insert(self.key.clone(), own.clone());
            }
        }
        self.bytes_left = self.bytes_left.saturating_sub(bytes);
        false
    }

    /// The key holds what must be equal, and the figures what is better when less.
    fn describe(&mut self, tables: &Tables, node: &Node, awaited: JobSet, seeks_any: bool) {
        let (plant, ends, Self { key, figures, .. }) =
            (tables.plant, Ends::so_far(tables, node), self);
        key.clear();
        figures.clear();
        key.extend([node.left.number as u64, node.kept & keepable(tables, node)]);
        for front in &node.fronts {
            if front.status == Status::Closed {
                key.push(u64::MAX);
                continue;
            }
            let family = if plant.setups.exist() { u64::from(front.family) } else { 0 };
            let place = 2 * front.next_pin as u64 + u64::from(front.free.batch.is_some());
            key.push(place << 32 | family);
            figures.push(node.network.time(front.free));
        }
        figures.extend(members(awaited).map(|job| ends.last[job]));
        if seeks_any {
            return figures.push(0.0);
        }
        figures.extend(overruns(tables, node));
        figures.extend(members(node.left.jobs & node.begun_jobs(tables)).map(|job| ends.last[job]));
        figures.extend((plant.problem.objective().makespan > 0.0).then_some(ends.makespan));
        let done = members(node.selected & !node.left.jobs);
        let jobs = done.map(|job| plant.job_cost(tables.jobs[job].number, ends.last[job]));
        figures.push(node.cost + baseline_cost(tables, node) + jobs.sum::<f64>());
    }
}

/// The jobs whose last end so far holds up a later step. `None` if a later batch could move an
/// earlier one, or depends on more of them than that end.
fn awaited_jobs(tables: &Tables, node: &Node) -> Option<JobSet> {
    let (begun, mut awaited) = (node.begun_jobs(tables), 0);
    for link in &tables.links {
        let (before, after) = (tables.set_of(link.before), tables.set_of(link.after));
        if (before | after) & node.left.jobs == 0 || (before | after) & begun == 0 {
            continue;
        }
        let may_move = link.lag.has_max() || tables.facts[link.after as usize].has_pins;
        if link.is_ordered || (may_move && before != 0) {
            return None;
        }
        awaited |= before;
    }
    Some(awaited)
}
