use super::{Task, within};

/// The limits that the jobs of a batch set together.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The longest job's.
    pub time: f64,
    pub max_time: f64,
    pub size: f64,
    pub release: f64,
    pub deadline: f64,
    pub family: u32,
}

impl Load {
    #[inline]
    pub fn of(task: &Task) -> Self {
        let Task { time, max_time, size, release, deadline, family, .. } = *task;
        Self { time, max_time, size, release, deadline, family }
    }

    #[inline]
    pub fn with(&self, task: &Task) -> Self {
        Self {
            time: self.time.max(task.time),
            max_time: self.max_time.min(task.max_time),
            size: self.size + task.size,
            release: self.release.max(task.release),
            deadline: self.deadline.min(task.deadline),
            family: self.family,
        }
    }

    #[inline]
    pub fn fits(&self, capacity: f64) -> bool {
        within(self.size, capacity) && within(self.time, self.max_time)
    }
}
