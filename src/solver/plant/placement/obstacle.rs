//! What keeps a job off one machine.

use crate::model::Dimension;

/// A time, and the job that sets it unless the job's own field does.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub time: f64,
    pub other: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    NoTime,
    Size {
        size: f64,
        capacity: f64,
    },
    Dimension {
        dimension: Dimension,
        size: f64,
        capacity: f64,
    },
    Equipment {
        resource: usize,
        amount: f64,
    },
    Hold {
        resource: usize,
        amount: f64,
    },
    Temperature {
        machine: usize,
    },
    Overprocessing {
        time: f64,
    },
    LeastLoad {
        machine: usize,
        most: f64,
    },
    /// No window or shift of the machine is as long as the run.
    LongRun {
        machine: usize,
        duration: f64,
        longest: f64,
        is_shift: bool,
    },
    NoWindow {
        machine: usize,
        duration: f64,
        ready: Limit,
    },
    LateEnd {
        machine: Option<usize>,
        end: f64,
        by: Limit,
        ready: Limit,
    },
}

impl Obstacle {
    /// Of two machines' obstacles, a planner is told the one where the job came nearer to running.
    pub fn nearer(self, other: Self) -> Self {
        if other.nearness() > self.nearness() { other } else { self }
    }

    fn nearness(&self) -> (u8, f64) {
        match *self {
            Self::NoTime => (0, 0.0),
            Self::Size { capacity, .. } => (1, capacity),
            Self::Dimension { size, capacity, .. } => (2, capacity / size),
            Self::Temperature { .. } => (3, f64::NEG_INFINITY),
            Self::Equipment { amount, .. } | Self::Hold { amount, .. } => (3, -amount),
            Self::Overprocessing { time } => (4, -time),
            Self::LeastLoad { most, .. } => (5, most),
            Self::LongRun { duration, longest, .. } => (6, longest / duration),
            Self::NoWindow { duration, .. } => (7, -duration),
            Self::LateEnd { end, .. } => (8, -end),
        }
    }
}
