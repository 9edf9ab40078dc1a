//! Puts one more batch in front of a label, in every way that the bound allows.

use std::cmp::Reverse;
use std::ops::Range;

use super::Search;
use super::layer::{Label, Layer};
use super::queue::Queues;

/// A corner of a class's hull, followed by its best batch to the current boundary.
#[derive(Clone, Copy)]
struct Approach {
    end: f64,
    value: f64,
    start: usize,
}

#[derive(Clone, Default)]
struct Approaches {
    boundary: usize,
    bonus: f64,
    list: Vec<Approach>,
}

/// A batch that passed the test of its own machine.
struct Pick {
    start: usize,
    label: Label,
    /// The machine's outlook with the batch on it.
    outlook: f64,
}

pub struct Extender<'a> {
    search: &'a Search<'a>,
    limit: f64,
    approaches: Vec<Approaches>,
    picks: Vec<Pick>,
    outlooks: Vec<f64>,
    steps: usize,
}

impl<'a> Extender<'a> {
    pub fn new(search: &'a Search<'a>, limit: f64) -> Self {
        let approaches = vec![Approaches::default(); search.outlooks.len()];
        Self { search, limit, approaches, picks: Vec::new(), outlooks: Vec::new(), steps: 0 }
    }

    /// Queues the children of a label at boundary `k`. Returns the steps that it took.
    pub fn extend(&mut self, k: usize, layer: &Layer, parent: usize, queues: &mut Queues) -> usize {
        let Search { level, prices, .. } = self.search;
        let (ladder, seams, class_of) = (level.ladder, level.seams, &level.fleet.class_of);
        let (label, loads) = (layer.labels[parent], layer.loads(parent, class_of.len()));
        let (mut lightest, mut second) = (f64::INFINITY, f64::INFINITY);
        for &load in loads {
            (lightest, second) = (lightest.min(load), second.min(load.max(lightest)));
        }
        self.picks.clear();
        for (slot, &load) in loads.iter().enumerate() {
            let class = class_of[slot];
            let mirror = slot > 0 && class_of[slot - 1] == class && loads[slot - 1] == load;
            if mirror || load > seams[k].most_load {
                continue;
            }
            // Other machines' outlooks only rise as the boundary falls.
            let elsewhere = label.bound - self.search.hull(slot, k).least(load);
            let starts = self.starts(k, class, load, self.limit - elsewhere);
            let bonus = self.approaches[class].bonus;
            let duration = ladder.time[k] / level.fleet.speeds[slot];
            let lightest_other = if load > lightest { lightest } else { second };
            let first = starts.start.max(seams[k].least_start);
            for (start, seam) in (first..starts.end).zip(&seams[first..]) {
                let load = load + ladder.weight(start, k);
                self.steps += 3;
                if lightest_other.min(load) > seam.most_load {
                    continue;
                }
                self.steps += 20;
                let outlook = self.search.hull(slot, start).least(load);
                let paid = prices.worth[start] - prices.worth[k] + bonus;
                if queues.admits(start, elsewhere + load * duration - paid + outlook) {
                    let (cost, bonus) = (label.cost + load * duration, label.bonus + bonus);
                    let (from, parent, slot) = (k as u32, parent as u32, slot as u32);
                    let label = Label { bound: 0.0, cost, bonus, from, parent, slot };
                    self.picks.push(Pick { start, label, outlook });
                }
            }
        }
        self.queue_picks(loads, queues);
        std::mem::take(&mut self.steps) + 4 * loads.len()
    }

    fn queue_picks(&mut self, loads: &[f64], queues: &mut Queues) {
        let (prices, total) = (self.search.prices, self.search.prices.total());
        self.picks.sort_unstable_by_key(|pick| Reverse((pick.start, pick.label.slot)));
        for picks in self.picks.chunk_by(|a, b| a.start == b.start) {
            let start = picks[0].start;
            let outlook = |(slot, &load)| self.search.hull(slot, start).least(load);
            self.outlooks.clear();
            self.outlooks.extend(loads.iter().enumerate().map(outlook));
            let ahead = total - prices.worth[start] + self.outlooks.iter().sum::<f64>();
            for &Pick { label, outlook, .. } in picks {
                let change = outlook - self.outlooks[label.slot as usize];
                let bound = label.cost - label.bonus + ahead + change;
                if queues.admits(start, bound) {
                    queues.push(start, Label { bound, ..label });
                }
            }
            self.steps += 12 * loads.len() + 40 * picks.len();
        }
    }

    /// Where a batch to boundary `k` can start, if the machine's route up to it, with the delay to
    /// `load`, may have a value of at most `allowed`.
    fn starts(&mut self, k: usize, class: usize, load: f64, allowed: f64) -> Range<usize> {
        if self.approaches[class].boundary != k {
            self.approach(k, class);
        }
        let (level, rate) = (self.search.level, &self.search.prices.rate);
        let list = &self.approaches[class].list;
        self.steps += 30 + 2 * list.len();
        let room = |approach: &Approach| allowed - (approach.value + approach.end * load);
        let Some(first) = list.iter().position(|approach| room(approach) >= 0.0) else {
            return 0..0;
        };
        let last = list.iter().rfind(|approach| room(approach) >= 0.0).unwrap_or(&list[first]);
        let most_room = list[first..].iter().map(room).fold(0.0, f64::max);
        let weight = |rung: usize| level.ladder.weight(rung, rung + 1);

        // A later start gives up rungs that pay, and an earlier one takes rungs that do not.
        let (mut latest, mut left) = (last.start, most_room);
        while latest + 1 < k {
            left -= weight(latest) * (rate[latest] - last.end);
            if left < 0.0 {
                break;
            }
            latest += 1;
        }
        let duration = level.ladder.time[k] / level.fleet.classes[class].speed;
        let (mut earliest, mut left) = (list[first].start, most_room);
        while let Some(rung) = earliest.checked_sub(1) {
            // Below the first paying rung, a corner that has left the hull may be the best.
            let end = if rate[rung] > duration { list[first].end } else { duration };
            left -= weight(rung) * (end - rate[rung]);
            if left < 0.0 {
                break;
            }
            earliest = rung;
        }
        earliest..latest + 1
    }

    fn approach(&mut self, k: usize, class: usize) {
        let Search { level, prices, outlooks, .. } = self.search;
        let duration = level.ladder.time[k] / level.fleet.classes[class].speed;
        let Approaches { boundary, bonus, list } = &mut self.approaches[class];
        (*boundary, *bonus) = (k, prices.bonus(class, k));
        list.clear();
        let mut start = 0;
        for corner in outlooks[class].at(k - 1).0 {
            let end = corner.end + duration;
            start += prices.rate[start..k - 1].partition_point(|&rate| rate <= end);
            let paid = prices.worth[start] - prices.worth[k] + *bonus;
            let value = corner.value + level.ladder.weight(start, k) * end - paid;
            list.push(Approach { end, value, start });
        }
        self.steps += 15 * list.len();
    }
}
