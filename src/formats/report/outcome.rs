//! What became of each job: its parts, its end, and why it is late or left out.

use foldhash::HashMap;

use crate::model::{
    Batch, LateCause, LateJob, Overrun, Problem, Solution, Unscheduled, ValidJob, at_most,
    late_jobs,
};

/// What one batch holds of a job.
#[derive(Clone, Copy)]
pub struct Part {
    job: u32,
    batch: u32,
    pub quantity: f64,
}

impl Part {
    /// A position in the solution's batches.
    pub fn batch(&self) -> usize {
        self.batch as usize
    }
}

#[derive(Clone, Copy)]
pub struct JobOutcome<'a> {
    pub job: &'a ValidJob,
    /// In order of their ends. A job that is left out has only its pinned ones.
    pub parts: &'a [Part],
    /// If it is placed.
    pub end: Option<f64>,
    pub late_by: Option<f64>,
    pub left_out: Option<&'a Unscheduled>,
    /// Its longest, as the later step.
    pub overrun: Option<&'a Overrun>,
    /// The cause of its lateness or of leaving it out: its kind, and then in words.
    pub cause: &'static str,
    pub why: &'a str,
}

pub struct JobOutcomes<'a> {
    problem: &'a Problem,
    solution: &'a Solution,
    /// By job, then by end.
    parts: Vec<Part>,
    /// Where each job's parts begin, and lastly their number.
    firsts: Vec<u32>,
    left_out: HashMap<usize, &'a Unscheduled>,
    late: HashMap<usize, LateJob>,
    overruns: HashMap<usize, &'a Overrun>,
}

impl<'a> JobOutcomes<'a> {
    pub fn new(problem: &'a Problem, solution: &'a Solution) -> Self {
        let mut parts = Vec::with_capacity(problem.jobs().len());
        let mut firsts = vec![0; problem.jobs().len() + 1];
        for (own, batch) in solution.batches.iter().zip(0..) {
            for (job, quantity) in problem.contents(own) {
                parts.push(Part { job: job as u32, batch, quantity });
                firsts[job + 1] += 1;
            }
        }
        let end = |part: &Part| solution.batches[part.batch()].end.0;
        parts.sort_unstable_by(|a, b| {
            a.job.cmp(&b.job).then_with(|| end(a).total_cmp(&end(b))).then(a.batch.cmp(&b.batch))
        });
        (1..firsts.len()).for_each(|job| firsts[job] += firsts[job - 1]);
        let left_out = solution.unscheduled.iter().map(|entry| (entry.job, entry)).collect();
        let late = late_jobs(problem, solution).into_iter().map(|own| (own.job, own)).collect();
        let overruns = solution.overruns.iter().rev().map(|own| (own.job, own)).collect();
        Self { problem, solution, parts, firsts, left_out, late, overruns }
    }

    pub fn of(&self, position: usize) -> JobOutcome<'_> {
        let job = &self.problem.jobs()[position];
        let parts = &self.parts[self.firsts[position] as usize..self.firsts[position + 1] as usize];
        let left_out = self.left_out.get(&position).copied();
        let last = parts.last().filter(|_| left_out.is_none());
        let late = self.late.get(&position);
        let (cause, why) = match left_out {
            Some(entry) => ("Left out", entry.message.as_str()),
            None => late.map_or(("", ""), |own| (kind(own.cause), &own.message)),
        };
        let end = last.map(|part| job.end(self.solution.batches[part.batch()].end.0));
        let late_by = late.map(|own| own.lateness);
        let overrun = self.overruns.get(&position).copied();
        JobOutcome { job, parts, end, late_by, left_out, overrun, cause, why }
    }

    /// In the instance's order.
    pub fn all(&self) -> impl Iterator<Item = JobOutcome<'_>> {
        (0..self.problem.jobs().len()).map(|position| self.of(position))
    }

    /// The jobs that are left out, and then the late ones from the latest down.
    pub fn troubled(&self) -> Vec<JobOutcome<'_>> {
        let is_troubled = |own: &JobOutcome| own.left_out.is_some() || own.late_by.is_some();
        let mut troubled: Vec<_> = self.all().filter(is_troubled).collect();
        let lateness = |own: &JobOutcome| own.late_by.unwrap_or(f64::INFINITY);
        troubled.sort_by(|a, b| lateness(b).total_cmp(&lateness(a)));
        troubled
    }

    /// How long after its due date a batch ends its part of a late job, if it does.
    pub fn late_in(&self, batch: &Batch, job: usize) -> Option<f64> {
        let (due, end) = (self.problem.jobs()[job].due, self.problem.jobs()[job].end(batch.end.0));
        (!at_most(end, due) && self.late.contains_key(&job)).then_some(end - due)
    }

    pub fn late_jobs(&self, batch: &Batch) -> usize {
        batch.jobs.iter().filter(|&&job| self.late_in(batch, job).is_some()).count()
    }
}

fn kind(cause: LateCause) -> &'static str {
    match cause {
        LateCause::LateAlone => "Late even alone",
        LateCause::Step => "Waits for a step",
        LateCause::Shift => "Waits for a shift",
        LateCause::Resource => "Waits for equipment",
        LateCause::OtherBatches => "Behind other loads",
        LateCause::Pinned => "Pinned",
        LateCause::EnergyPrice => "Waits for a lower price",
        LateCause::Setup => "Waits for setups",
        LateCause::Unexplained => "Unexplained",
    }
}
