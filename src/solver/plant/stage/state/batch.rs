use crate::solver::plant::model::{Job, Load, larger, smaller, within};
use crate::solver::plant::stage::subproblem::Subproblem;

/// Stands for no job.
const NOBODY: u32 = u32::MAX;

/// Jobs that run together, with what is needed to price them without reading them.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub jobs: Vec<u32>,
    pub load: Load,
    /// The segments that all its jobs allow.
    pub allowed: u64,
    pub machine: usize,
    pub position: usize,
    pub piece: Piece,
    /// The jobs that alone set its duration and its release.
    critical_jobs: [u32; 2],
}

/// Between two due dates, the jobs' cost is linear in the batch's end.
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
    /// Sums up the jobs, of which there must be one at least.
    #[inline]
    pub fn summarise(&mut self, subproblem: &Subproblem) {
        let first = &subproblem.jobs[self.jobs[0] as usize];
        let (mut load, mut allowed) = (Load { size: 0.0, ..Load::of(first) }, u64::MAX);
        let (mut rate, mut next_due) = (0.0, f64::INFINITY);
        for &index in &self.jobs {
            let job = &subproblem.jobs[index as usize];
            load = load.with(job);
            allowed &= subproblem.allowed[index as usize];
            rate += job.waiting_rate;
            next_due = smaller(next_due, job.due);
        }
        let never = f64::NEG_INFINITY;
        self.piece = Piece { last_missed: never, next_due, rate, offset: 0.0, last_fee: never };
        (self.load, self.allowed) = (load, allowed);
    }

    /// The jobs' cost if the batch ends then.
    #[inline(always)]
    pub fn cost(&self, jobs: &[Job], end: f64) -> f64 {
        if self.piece.holds(end) {
            return self.piece.offset + self.piece.rate * end;
        }
        let mut cost = 0.0;
        for &job in &self.jobs {
            cost += jobs[job as usize].cost(end);
        }
        cost
    }

    /// Makes [`Self::cost`] quick near this end.
    pub fn settle(&mut self, jobs: &[Job], end: f64) {
        if self.piece.holds(end) {
            return;
        }
        let (never, for_ever) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut piece =
            Piece { last_missed: never, next_due: for_ever, last_fee: never, ..Piece::default() };
        for job in self.jobs.iter().map(|&job| &jobs[job as usize]) {
            piece.rate += job.waiting_rate;
            if within(end, job.due) {
                piece.next_due = smaller(piece.next_due, job.due);
            } else {
                piece.rate += job.tardy_rate;
                piece.offset += job.late_fee - job.tardy_rate * job.due;
                piece.last_missed = larger(piece.last_missed, job.due);
                if job.late_fee > 0.0 {
                    piece.last_fee = larger(piece.last_fee, job.due);
                }
            }
        }
        self.piece = piece;
    }

    pub fn find_critical_jobs(&mut self, jobs: &[Job]) {
        let (mut counts, mut found) = ([0; 2], [NOBODY; 2]);
        for &index in &self.jobs {
            let job = &jobs[index as usize];
            let sets = [job.time == self.load.time, job.release == self.load.release];
            for limit in 0..2 {
                counts[limit] += u32::from(sets[limit]);
                found[limit] = if sets[limit] { index } else { found[limit] };
            }
        }
        self.critical_jobs =
            [0, 1].map(|limit| if counts[limit] == 1 { found[limit] } else { NOBODY });
    }

    /// Whether the batch, which starts then, could end sooner without the job.
    #[inline]
    pub fn is_held_up_by(&self, job: u32, start: f64, ready: f64) -> bool {
        job == self.critical_jobs[0] || (job == self.critical_jobs[1] && start > ready)
    }
}

impl Piece {
    #[inline]
    fn holds(&self, end: f64) -> bool {
        within(end, self.next_due) & !within(end, self.last_missed)
    }
}
