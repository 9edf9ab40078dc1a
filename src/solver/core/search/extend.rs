//! Puts one more batch in front of a label, in every way that the bound allows.

use std::cmp::Reverse;
use std::ops::Range;

use super::LabelSearch;
use super::layer::{Label, Layer};
use super::queue::LabelQueues;

/// A vertex of a group's hull, followed by its best batch to the current boundary.
#[derive(Clone, Copy)]
struct Prefix {
    end: f64,
    value: f64,
    start: usize,
}

#[derive(Clone, Default)]
struct Prefixes {
    boundary: usize,
    dual: f64,
    list: Vec<Prefix>,
}

/// A batch that passed the test of its own machine.
struct Candidate {
    start: usize,
    label: Label,
    /// The machine's completion bound with the batch on it.
    completion: f64,
}

pub struct Extender<'a> {
    search: &'a LabelSearch<'a>,
    limit: f64,
    prefixes: Vec<Prefixes>,
    candidates: Vec<Candidate>,
    completions: Vec<f64>,
    steps: usize,
}

impl<'a> Extender<'a> {
    pub fn new(search: &'a LabelSearch<'a>, limit: f64) -> Self {
        let prefixes = vec![Prefixes::default(); search.completions.len()];
        Self { search, limit, prefixes, candidates: Vec::new(), completions: Vec::new(), steps: 0 }
    }

    /// Queues the children of a label at boundary `k`. Returns the steps that it took.
    pub fn extend(
        &mut self,
        k: usize,
        layer: &Layer,
        parent: usize,
        queues: &mut LabelQueues,
    ) -> usize {
        let LabelSearch { level, multipliers, .. } = self.search;
        let (classes, dominance, group_of) =
            (level.classes, level.dominance, &level.machines.group_of);
        let (label, loads) = (layer.labels[parent], layer.loads(parent, group_of.len()));
        let (mut lightest, mut second) = (f64::INFINITY, f64::INFINITY);
        for &load in loads {
            (lightest, second) = (lightest.min(load), second.min(load.max(lightest)));
        }
        self.candidates.clear();
        for (slot, &load) in loads.iter().enumerate() {
            let group = group_of[slot];
            let mirror = slot > 0 && group_of[slot - 1] == group && loads[slot - 1] == load;
            if mirror || load > dominance[k].most_load {
                continue;
            }
            // Other machines' completion bounds only rise as the boundary falls.
            let elsewhere = label.bound - self.search.hull(slot, k).least(load);
            let starts = self.starts(k, group, load, self.limit - elsewhere);
            let dual = self.prefixes[group].dual;
            let duration = classes.time[k] / level.machines.speeds[slot];
            let lightest_other = if load > lightest { lightest } else { second };
            let first = starts.start.max(dominance[k].least_start);
            for (start, dominance) in (first..starts.end).zip(&dominance[first..]) {
                let load = load + classes.weight(start, k);
                self.steps += 3;
                if lightest_other.min(load) > dominance.most_load {
                    continue;
                }
                self.steps += 20;
                let completion = self.search.hull(slot, start).least(load);
                let paid = multipliers.suffix_sums[start] - multipliers.suffix_sums[k] + dual;
                if queues.admits(start, elsewhere + load * duration - paid + completion) {
                    let (cost, dual) = (label.cost + load * duration, label.dual + dual);
                    let (from, parent, slot) = (k as u32, parent as u32, slot as u32);
                    let label = Label { bound: 0.0, cost, dual, from, parent, slot };
                    self.candidates.push(Candidate { start, label, completion });
                }
            }
        }
        self.queue_candidates(loads, queues);
        std::mem::take(&mut self.steps) + 4 * loads.len()
    }

    fn queue_candidates(&mut self, loads: &[f64], queues: &mut LabelQueues) {
        let (multipliers, total) = (self.search.multipliers, self.search.multipliers.total());
        self.candidates
            .sort_unstable_by_key(|candidate| Reverse((candidate.start, candidate.label.slot)));
        for candidates in self.candidates.chunk_by(|a, b| a.start == b.start) {
            let start = candidates[0].start;
            let completion = |(slot, &load)| self.search.hull(slot, start).least(load);
            self.completions.clear();
            self.completions.extend(loads.iter().enumerate().map(completion));
            let ahead =
                total - multipliers.suffix_sums[start] + self.completions.iter().sum::<f64>();
            for &Candidate { label, completion, .. } in candidates {
                let change = completion - self.completions[label.slot as usize];
                let bound = label.cost - label.dual + ahead + change;
                if queues.admits(start, bound) {
                    queues.push(start, Label { bound, ..label });
                }
            }
            self.steps += 12 * loads.len() + 40 * candidates.len();
        }
    }

    /// Where a batch to boundary `k` can start, if the machine's sequence up to it, with the delay
    /// to `load`, may have a value of at most `allowed`.
    fn starts(&mut self, k: usize, group: usize, load: f64, allowed: f64) -> Range<usize> {
        if self.prefixes[group].boundary != k {
            self.list_prefixes(k, group);
        }
        let (level, rate) = (self.search.level, &self.search.multipliers.rate);
        let list = &self.prefixes[group].list;
        self.steps += 30 + 2 * list.len();
        let room = |prefix: &Prefix| allowed - (prefix.value + prefix.end * load);
        let Some(first) = list.iter().position(|prefix| room(prefix) >= 0.0) else {
            return 0..0;
        };
        let last = list.iter().rfind(|prefix| room(prefix) >= 0.0).unwrap_or(&list[first]);
        let most_room = list[first..].iter().map(room).fold(0.0, f64::max);
        let weight = |class: usize| level.classes.weight(class, class + 1);

        // A later start gives up classes that pay, and an earlier one takes classes that do not.
        let (mut latest, mut left) = (last.start, most_room);
        while latest + 1 < k {
            left -= weight(latest) * (rate[latest] - last.end);
            if left < 0.0 {
                break;
            }
            latest += 1;
        }
        let duration = level.classes.time[k] / level.machines.groups[group].speed;
        let (mut earliest, mut left) = (list[first].start, most_room);
        while let Some(class) = earliest.checked_sub(1) {
            // Below the first paying class, a vertex that has left the hull may be the best.
            let end = if rate[class] > duration { list[first].end } else { duration };
            left -= weight(class) * (end - rate[class]);
            if left < 0.0 {
                break;
            }
            earliest = class;
        }
        earliest..latest + 1
    }

    fn list_prefixes(&mut self, k: usize, group: usize) {
        let LabelSearch { level, multipliers, completions, .. } = self.search;
        let duration = level.classes.time[k] / level.machines.groups[group].speed;
        let Prefixes { boundary, dual, list } = &mut self.prefixes[group];
        (*boundary, *dual) = (k, multipliers.dual(group, k));
        list.clear();
        let mut start = 0;
        for vertex in completions[group].at(k - 1).0 {
            let end = vertex.end + duration;
            start += multipliers.rate[start..k - 1].partition_point(|&rate| rate <= end);
            let paid = multipliers.suffix_sums[start] - multipliers.suffix_sums[k] + *dual;
            let value = vertex.value + level.classes.weight(start, k) * end - paid;
            list.push(Prefix { end, value, start });
        }
        self.steps += 15 * list.len();
    }
}
