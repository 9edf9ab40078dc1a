//! Finds a job that could share a batch with another: one of its family that is near it in some
//! order.

use std::ops::Range;

use super::random::Random;
use super::state::State;

/// A job is listed under at most so many of the other families that it may ride in.
const MOST_OTHER_FAMILIES: usize = 3;

#[derive(Default)]
pub struct NeighbourList {
    /// Each job under its own family, and then under the others.
    entries: Vec<Entry>,
    /// By job, if any has other families: where those entries begin.
    others: Vec<u32>,
    /// By family: where it lies in both orders.
    families: Vec<Range<u32>>,
    /// The jobs by family and then by end, and by family, duration and end.
    orders: [Vec<u32>; 2],
    /// Beside the first order.
    ends: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Entry {
    job: u32,
    family: u32,
    /// In both orders.
    ranks: [u32; 2],
}

impl NeighbourList {
    /// By the ends that the jobs have now.
    pub fn sort(&mut self, state: &State) {
        if self.families.is_empty() {
            self.list(state);
        }
        // Numbers that are not negative sort as their bits do.
        let key = |(entry, at): (&Entry, usize)| {
            let estimate = &state.estimates.jobs[entry.job as usize];
            let end = state.end_of(entry.job).max(estimate.head + estimate.duration);
            (entry.family, estimate.duration.to_bits(), end.to_bits(), at)
        };
        let mut keys: Vec<_> = self.entries.iter().zip(0..).map(key).collect();
        keys.sort_unstable_by_key(|key| (key.0, key.2));
        self.ends = keys.iter().map(|key| f64::from_bits(key.2)).collect();
        for (index, order) in self.orders.iter_mut().enumerate() {
            if index == 1 {
                keys.sort_by_key(|key| (key.0, key.1));
            }
            order.clear();
            for key in &keys {
                self.entries[key.3].ranks[index] = order.len() as u32;
                order.push(self.entries[key.3].job);
            }
        }
    }

    fn list(&mut self, state: &State) {
        let (plant, entry) = (state.plant, |job, family| Entry { job, family, ranks: [0; 2] });
        self.entries =
            plant.jobs.iter().zip(0..).map(|(source, job)| entry(job, source.family)).collect();
        if plant.details.iter().any(|job| !job.other_families.is_empty()) {
            for (details, job) in plant.details.iter().zip(0..) {
                self.others.push(self.entries.len() as u32);
                let others = details.other_families.iter().take(MOST_OTHER_FAMILIES);
                self.entries.extend(others.map(|&family| entry(job, family)));
            }
            self.others.push(self.entries.len() as u32);
        }
        self.families = vec![0..0; plant.family_count];
        self.entries.iter().for_each(|entry| self.families[entry.family as usize].end += 1);
        let mut first = 0;
        for family in &mut self.families {
            *family = first..first + family.end;
            first = family.end;
        }
    }

    /// Every scale of distance from `least_distance` up is equally likely.
    #[inline]
    pub fn pick(&self, job: u32, least_distance: u32, random: &mut Random) -> u32 {
        let mut at = job as usize;
        if let Some(&[first, end]) = self.others.get(at..at + 2) {
            let drawn = first as usize + random.below((end - first + 1) as usize);
            at = if drawn < end as usize { drawn } else { at };
        }
        let (entry, bits) = (self.entries[at], random.bits());
        let order = usize::from(bits & 3 == 0);
        self.orders[order][self.around(entry.family, entry.ranks[order], least_distance, bits)]
    }

    /// A job of the family that ends near that time, if it has any.
    #[inline]
    pub fn pick_at(&self, family: u32, end: f64, random: &mut Random) -> Option<u32> {
        let span = self.families.get(family as usize).filter(|span| !span.is_empty())?;
        let rank = self.ends[span.start as usize..span.end as usize - 1]
            .partition_point(|&other| other < end);
        Some(self.orders[0][self.around(family, span.start + rank as u32, 2, random.bits())])
    }

    #[inline]
    fn around(&self, family: u32, rank: u32, least_distance: u32, bits: u64) -> usize {
        let Range { start, end } = self.families[family as usize];
        let scales = (end - start).ilog2().saturating_sub(least_distance.ilog2()).max(1);
        let distance = (2 * least_distance) << ((u32::from((bits >> 8) as u8) * scales) >> 8);
        let (start, end) =
            (rank.saturating_sub(distance).max(start), (rank + distance + 1).min(end));
        start as usize + (((bits >> 32) * u64::from(end - start)) >> 32) as usize
    }
}
