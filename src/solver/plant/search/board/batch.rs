use crate::solver::plant::search::part::Part;
use crate::solver::plant::shop::{Load, Task, larger, smaller, within};

/// Stands for no task.
const NOBODY: u32 = u32::MAX;

/// Jobs that run together, with what is needed to price them without reading them.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub tasks: Vec<u32>,
    pub load: Load,
    /// The stations that all its tasks allow.
    pub allowed: u64,
    pub line: usize,
    pub position: usize,
    pub piece: Piece,
    /// The tasks that alone set its duration and its release.
    pillars: [u32; 2],
}

/// Between two due dates, the tasks' cost is linear in the batch's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece {
    last_missed: f64,
    next_due: f64,
    pub rate: f64,
    offset: f64,
    /// The last due date missed that carries a fee.
    pub last_fee: f64,
}

impl Batch {
    /// Sums up the tasks, of which there must be one at least.
    #[inline]
    pub fn summarise(&mut self, part: &Part) {
        let first = &part.tasks[self.tasks[0] as usize];
        let (mut load, mut allowed) = (Load { size: 0.0, ..Load::of(first) }, u64::MAX);
        let (mut rate, mut next_due) = (0.0, f64::INFINITY);
        for &index in &self.tasks {
            let task = &part.tasks[index as usize];
            load = load.with(task);
            allowed &= part.allowed[index as usize];
            rate += task.waiting_rate;
            next_due = smaller(next_due, task.due);
        }
        let never = f64::NEG_INFINITY;
        self.piece = Piece { last_missed: never, next_due, rate, offset: 0.0, last_fee: never };
        (self.load, self.allowed) = (load, allowed);
    }

    /// The tasks' cost if the batch ends then.
    #[inline(always)]
    pub fn cost(&self, tasks: &[Task], end: f64) -> f64 {
        if self.piece.holds(end) {
            return self.piece.offset + self.piece.rate * end;
        }
        let mut cost = 0.0;
        for &task in &self.tasks {
            cost += tasks[task as usize].cost(end);
        }
        cost
    }

    /// Makes [`Self::cost`] quick near this end.
    pub fn settle(&mut self, tasks: &[Task], end: f64) {
        if self.piece.holds(end) {
            return;
        }
        let (never, for_ever) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut piece =
            Piece { last_missed: never, next_due: for_ever, last_fee: never, ..Piece::default() };
        for task in self.tasks.iter().map(|&task| &tasks[task as usize]) {
            piece.rate += task.waiting_rate;
            if within(end, task.due) {
                piece.next_due = smaller(piece.next_due, task.due);
            } else {
                piece.rate += task.tardy_rate;
                piece.offset += task.late_fee - task.tardy_rate * task.due;
                piece.last_missed = larger(piece.last_missed, task.due);
                if task.late_fee > 0.0 {
                    piece.last_fee = larger(piece.last_fee, task.due);
                }
            }
        }
        self.piece = piece;
    }

    pub fn find_pillars(&mut self, tasks: &[Task]) {
        let (mut counts, mut found) = ([0; 2], [NOBODY; 2]);
        for &index in &self.tasks {
            let task = &tasks[index as usize];
            let sets = [task.time == self.load.time, task.release == self.load.release];
            for limit in 0..2 {
                counts[limit] += u32::from(sets[limit]);
                found[limit] = if sets[limit] { index } else { found[limit] };
            }
        }
        self.pillars = [0, 1].map(|limit| if counts[limit] == 1 { found[limit] } else { NOBODY });
    }

    /// Whether the batch, which starts then, could end sooner without the task.
    #[inline]
    pub fn is_held_up_by(&self, task: u32, start: f64, ready: f64) -> bool {
        task == self.pillars[0] || (task == self.pillars[1] && start > ready)
    }
}

impl Piece {
    #[inline]
    fn holds(&self, end: f64) -> bool {
        within(end, self.next_due) & !within(end, self.last_missed)
    }
}
