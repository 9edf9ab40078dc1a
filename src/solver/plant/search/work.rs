//! The search counts its work and never times it, so that a run can be repeated.

/// What is counted, each with its weight.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A look at one job, part or batch in a pass over many.
    Look = 4,
    /// A job that is added to a load.
    Fill = 9,
    /// A batch that an estimate passes.
    Estimate = 25,
    /// A batch's slope, or a place that a part is offered.
    Price = 30,
    /// A proposed move, a batch that is timed, or an item that is sorted.
    Visit = 50,
    /// A change of a batch or of its holds, with its entry in the journal.
    Edit = 70,
}

/// A sum of those weights.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work(pub u64);

impl Work {
    /// Of one unit of a work limit, which takes about a microsecond.
    pub const UNIT: u64 = 380;

    pub fn units(self) -> u64 {
        self.0.div_ceil(Self::UNIT)
    }

    #[inline]
    pub fn add(&mut self, step: Step, count: usize) {
        self.0 += step as u64 * count as u64;
    }
}
