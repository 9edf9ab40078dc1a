//! The rules over all the parts of a job: its quantity, and the lags of its route.

use super::numbers::{RELATIVE, same_amount, within};
use super::overruns::Excess;
use super::{Broken, Plan};
use crate::model::{Batch, Problem, ValidLag, quoted, rounded};

/// What one batch holds of a job.
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub batch: usize,
    pub quantity: f64,
}

/// Each job's runs, in the order of the batches.
pub struct Runs {
    starts: Vec<usize>,
    runs: Vec<Run>,
}

impl Runs {
    pub(super) fn new(plan: &Plan) -> Self {
        let mut starts = vec![0; plan.problem.jobs().len() + 1];
        plan.batches.iter().flat_map(|batch| &batch.jobs).for_each(|&job| starts[job] += 1);
        let mut count = 0;
        for start in &mut starts {
            count += *start;
            *start = count;
        }
        let mut runs = vec![Run::default(); count];
        for (position, batch) in plan.batches.iter().enumerate().rev() {
            for (job, quantity) in plan.parts(batch) {
                starts[job] -= 1;
                runs[starts[job]] = Run { batch: position, quantity };
            }
        }
        Self { starts, runs }
    }

    pub fn of(&self, job: usize) -> &[Run] {
        &self.runs[self.starts[job]..self.starts[job + 1]]
    }
}

pub fn left_out(
    problem: &Problem,
    listed: impl Iterator<Item = usize>,
) -> Result<Vec<bool>, Broken> {
    let mut is_left_out = vec![false; problem.jobs().len()];
    for job in listed {
        let Some(mark) = is_left_out.get_mut(job) else {
            return Err(Broken("the plan leaves out a job that does not exist".into()));
        };
        if std::mem::replace(mark, true) {
            let id = quoted(problem.job_id(job));
            return Err(Broken(format!("job {id} appears twice as left out")));
        }
    }
    Ok(is_left_out)
}

/// A run with its start or end, and the share of its job that is through with it.
struct Share {
    batch: usize,
    time: f64,
    upto: f64,
}

impl Plan<'_> {
    fn first_free(&self, runs: &[Run]) -> Option<usize> {
        runs.iter().map(|run| run.batch).find(|&batch| !self.facts[batch].is_pinned())
    }

    pub(super) fn check_placement(&mut self, runs: &Runs, is_left_out: &[bool]) {
        for hold in self.problem.holds().iter().filter(|hold| is_left_out[hold.until]) {
            if let Some(batch) = self.first_free(runs.of(hold.job)) {
                self.blame(batch, |plan| {
                    let (job, until) = (plan.job_name(hold.job), plan.job_name(hold.until));
                    format!("holds job {job}, but {until}, which frees its equipment, is left out")
                });
            }
        }
        for (position, job) in self.problem.jobs().iter().enumerate() {
            self.check_quantity(position, runs.of(position), is_left_out[position]);
            for lag in &job.after {
                let before = lag.job as usize;
                let names = |plan: &Self| (plan.job_name(position), plan.job_name(before));
                if is_left_out[before]
                    && let Some(batch) = self.first_free(runs.of(position))
                {
                    self.blame(batch, |plan| {
                        let (job, before) = names(plan);
                        format!("holds job {job}, but the step before it, {before}, is left out")
                    });
                }
                if is_left_out[position]
                    && lag.max.is_finite()
                    && let Some(batch) = self.first_free(runs.of(before))
                {
                    self.blame(batch, |plan| {
                        let (job, before) = names(plan);
                        format!(
                            "holds job {before}, but {job}, which must follow in time, is left out"
                        )
                    });
                }
            }
        }
    }

    fn check_quantity(&mut self, position: usize, runs: &[Run], is_left_out: bool) {
        let job = &self.problem.jobs()[position];
        let id = || quoted(&job.id);
        let placed: f64 = runs.iter().map(|run| run.quantity).sum();
        let is_whole = !runs.is_empty() && same_amount(placed, job.quantity);
        let last = runs.last().map(|run| run.batch);
        let repeats = runs.windows(2).any(|pair| pair[0].batch == pair[1].batch);
        if repeats || (runs.len() > 1 && job.split_step == 0.0) {
            let why = if repeats { " in one load" } else { ", but may not be split" };
            self.record(last, |_| format!("job {} appears twice{why}", id()));
        } else if is_left_out && (is_whole || self.first_free(runs).is_some()) {
            self.record(last, |_| {
                format!("job {} appears twice: in a load, and as left out", id())
            });
        } else if !is_left_out && runs.is_empty() {
            self.record(None, |_| format!("job {} is neither in a load nor left out", id()));
        } else if !is_left_out && !is_whole {
            self.record(last, |_| {
                let (placed, whole) = (rounded(placed), job.quantity);
                format!("the loads hold {placed} of job {}, whose quantity is {whole}", id())
            });
        }
        let step = job.split_step;
        let is_odd = |run: &&Run| {
            !self.facts[run.batch].is_pinned()
                && !same_amount(run.quantity, step * (run.quantity / step).round())
        };
        if step > 0.0
            && let Some(second) = runs.iter().filter(is_odd).nth(1)
        {
            self.blame(second.batch, |_| {
                format!("holds a second part of job {} that is not a multiple of {step}", id())
            });
        }
    }

    pub(super) fn check_lags(&mut self, runs: &Runs) {
        let jobs = self.problem.jobs().iter().enumerate();
        for (position, job) in jobs.filter(|own| !own.1.after.is_empty()) {
            let starts = self.shares(position, runs, |batch| batch.start.0);
            for lag in &job.after {
                let before = lag.job as usize;
                let transit = self.problem.jobs()[before].transit;
                let ends = self.shares(before, runs, |batch| batch.end.0 + transit);
                let (mut next, mut last, mut matched) = (0, 0, 0.0);
                while let Some((start, end)) = starts.get(next).zip(ends.get(last)) {
                    let upto = start.upto.min(end.upto);
                    if upto - matched > RELATIVE {
                        self.check_lag(position, lag, start, end);
                    }
                    matched = upto;
                    *if start.upto <= end.upto { &mut next } else { &mut last } += 1;
                }
            }
        }
    }

    /// First in, first out. At one moment, pins come first.
    fn shares(&self, job: usize, runs: &Runs, time: impl Fn(&Batch) -> f64) -> Vec<Share> {
        let quantity = self.problem.jobs()[job].quantity;
        let share = |run: &Run| Share {
            batch: run.batch,
            time: time(&self.batches[run.batch]) + 0.0,
            upto: run.quantity / quantity,
        };
        let mut shares: Vec<Share> = runs.of(job).iter().map(share).collect();
        let is_free = |share: &Share| !self.facts[share.batch].is_pinned();
        shares.sort_by(|a, b| a.time.total_cmp(&b.time).then(is_free(a).cmp(&is_free(b))));
        for next in 1..shares.len() {
            shares[next].upto += shares[next - 1].upto;
        }
        shares
    }

    fn check_lag(&mut self, job: usize, lag: &ValidLag, start: &Share, end: &Share) {
        let latest = end.time + lag.max;
        let is_pinned = |share: &Share| self.facts[share.batch].is_pinned();
        let (starts_pinned, ends_pinned) = (is_pinned(start), is_pinned(end));
        let (rule, limit) = if ends_pinned && !self.judges_pins && !within(start.time, latest) {
            let jobs = (job, lag.job as usize);
            return self.excesses.push(Excess { jobs, batch: start.batch, limit: latest });
        } else if starts_pinned && ends_pinned && !self.judges_pins {
            return;
        } else if !within(end.time + lag.min, start.time) {
            ("too soon", format!("no earlier than {}", self.problem.time_text(end.time + lag.min)))
        } else if !within(start.time, latest) {
            ("too long", format!("by {}", self.problem.time_text(latest)))
        } else {
            return;
        };
        self.blame(start.batch, |plan| {
            let (job, before) = (plan.job_name(job), plan.job_name(lag.job as usize));
            format!("starts {rule} after the step {before}: job {job} must start {limit}")
        });
    }
}
