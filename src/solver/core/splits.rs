//! Ranks the boundaries of a ladder, so that the first few make a good coarse ladder.

use std::collections::BinaryHeap;

use super::ladder::Ladder;

/// Starts from one batch of all jobs, and always splits where that saves most waiting.
pub struct Splits<'a> {
    ladder: &'a Ladder,
    ranked: Vec<usize>,
    /// The bits of a span's best saving, then its start, that split and its end.
    spans: BinaryHeap<(u64, usize, usize, usize)>,
}

impl<'a> Splits<'a> {
    pub fn new(ladder: &'a Ladder) -> Self {
        let mut splits = Self { ladder, ranked: vec![ladder.len()], spans: BinaryHeap::new() };
        splits.add_span(0, ladder.len());
        splits
    }

    /// The ends of the best `count` rungs, in rising order.
    pub fn best(&mut self, count: usize) -> Vec<usize> {
        if count >= self.ladder.len() {
            return (1..=self.ladder.len()).collect();
        }
        while self.ranked.len() < count
            && let Some((_, from, split, to)) = self.spans.pop()
        {
            self.ranked.push(split);
            self.add_span(from, split);
            self.add_span(split, to);
        }
        let mut ends = self.ranked[..count].to_vec();
        ends.sort_unstable();
        ends
    }

    fn add_span(&mut self, from: usize, to: usize) {
        let Ladder { time, rest } = self.ladder;
        let saving = |split: usize| (rest[from] - rest[split]) * (time[to] - time[split]);
        // Among equal savings the middle wins, which keeps the splitting shallow.
        let middle = from.midpoint(to);
        if middle > from {
            let mut best = (saving(middle), middle);
            for split in from + 1..to {
                if saving(split) > best.0 {
                    best = (saving(split), split);
                }
            }
            self.spans.push((best.0.to_bits(), from, best.1, to));
        }
    }
}
