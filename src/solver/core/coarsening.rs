//! Ranks the boundaries between classes, so that the first few make a good coarse level.

use std::collections::BinaryHeap;

use super::classes::TimeClasses;

/// Starts from one batch of all jobs, and always splits where that saves most waiting.
pub struct Coarsening<'a> {
    classes: &'a TimeClasses,
    ranked: Vec<usize>,
    /// The bits of a span's best saving, then its start, that split and its end.
    spans: BinaryHeap<(u64, usize, usize, usize)>,
}

impl<'a> Coarsening<'a> {
    pub fn new(classes: &'a TimeClasses) -> Self {
        let mut coarsening =
            Self { classes, ranked: vec![classes.len()], spans: BinaryHeap::new() };
        coarsening.add_span(0, classes.len());
        coarsening
    }

    /// The ends of the best `count` classes, in rising order.
    pub fn best(&mut self, count: usize) -> Vec<usize> {
        if count >= self.classes.len() {
            return (1..=self.classes.len()).collect();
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
        let TimeClasses { time, rest } = self.classes;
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
