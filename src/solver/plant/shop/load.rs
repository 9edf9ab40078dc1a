use super::{Task, larger, smaller, within};

/// The limits that the jobs of a batch set together.
#[derive(Clone, Copy, Debug, Default)]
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

    /// The batch must not be empty.
    pub fn of_all(tasks: &[Task], batch: &[u32]) -> Self {
        let first = Self::of(&tasks[batch[0] as usize]);
        batch[1..].iter().fold(first, |load, &task| load.with(&tasks[task as usize]))
    }

    #[inline]
    pub fn with(&self, task: &Task) -> Self {
        Self {
            time: larger(self.time, task.time),
            max_time: smaller(self.max_time, task.max_time),
            size: self.size + task.size,
            release: larger(self.release, task.release),
            deadline: smaller(self.deadline, task.deadline),
            family: self.family,
        }
    }

    #[inline]
    pub fn fits(&self, capacity: f64) -> bool {
        within(self.size, capacity) && within(self.time, self.max_time)
    }
}
