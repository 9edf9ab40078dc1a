//! The labels that wait at boundaries not yet reached.

use super::layer::Label;

/// Dominance removes many candidates, so a queue keeps this many for each place in the layer.
const SPARE: usize = 2;

pub struct LabelQueues {
    waiting: Vec<Vec<Label>>,
    /// A label needs a lower bound than this to join a boundary's queue.
    cutoff: Vec<f64>,
    pub width: usize,
    limit: f64,
    least_dropped: f64,
    finished: Option<Label>,
    capacity: usize,
}

impl LabelQueues {
    pub const BYTES_PER_BOUNDARY: usize = size_of::<Vec<Label>>() + size_of::<f64>();

    pub fn new(classes: usize, limit: f64, width: usize) -> Self {
        Self {
            waiting: vec![Vec::new(); classes],
            cutoff: vec![limit; classes],
            width,
            limit,
            least_dropped: f64::INFINITY,
            finished: None,
            capacity: 0,
        }
    }

    #[inline]
    pub fn admits(&self, boundary: usize, bound: f64) -> bool {
        bound < self.cutoff[boundary]
    }

    pub fn push(&mut self, boundary: usize, label: Label) {
        if boundary == 0 {
            if self.finished.is_none_or(|best| label.cost < best.cost) {
                self.finished = Some(label);
            }
            return;
        }
        let queue = &mut self.waiting[boundary];
        self.capacity -= queue.capacity();
        queue.push(label);
        self.capacity += queue.capacity();
        if queue.len() >= 2 * SPARE * self.width {
            let cutoff = queue.select_nth_unstable_by(SPARE * self.width, Label::by_bound).1.bound;
            queue.truncate(SPARE * self.width);
            self.cutoff[boundary] = cutoff;
            self.note_dropped(cutoff);
        }
    }

    /// A boundary's labels, best first.
    pub fn take(&mut self, boundary: usize) -> Vec<Label> {
        let mut queue = std::mem::take(&mut self.waiting[boundary]);
        self.capacity -= queue.capacity();
        queue.sort_unstable_by(Label::by_bound);
        queue
    }

    pub fn note_dropped(&mut self, bound: f64) {
        self.least_dropped = self.least_dropped.min(bound);
    }

    /// The least bound of a label that was dropped for want of room.
    pub fn least_dropped(&self) -> f64 {
        self.least_dropped
    }

    /// The cheapest whole plan, if it is below the limit.
    pub fn finished(&self) -> Option<Label> {
        self.finished.filter(|label| label.cost < self.limit)
    }

    pub fn bytes(&self) -> usize {
        self.capacity * size_of::<Label>()
    }
}
