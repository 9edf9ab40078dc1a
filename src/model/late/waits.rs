//! What a job waited for, in a plan where it could have been on time alone.

use foldhash::HashMap;

use super::held_back::HeldBack;
use super::windows::Windows;
use super::{Cause, LateCause, NOT_PLACED};
use crate::model::{Batch, Problem, at_most, quoted};

/// So that the late steps of a very long route do not each walk all of it.
const MOST_STEPS_BACK: usize = 50;

pub struct Waits<'a> {
    problem: &'a Problem,
    batches: &'a [Batch],
    /// Each job's last batch.
    last: &'a [usize],
    windows: &'a Windows<'a>,
    /// Each machine's batches in running order.
    lines: Vec<Vec<usize>>,
    held_back: HeldBack<'a>,
    /// The step that must follow a job in time.
    followers: HashMap<usize, usize>,
    mates: HashMap<usize, Mates>,
}

/// The jobs that set a batch's times.
#[derive(Clone, Copy)]
struct Mates {
    ready: f64,
    last_ready: usize,
    longest: usize,
    follower: Option<usize>,
}

impl<'a> Waits<'a> {
    pub fn new(
        problem: &'a Problem,
        batches: &'a [Batch],
        last: &'a [usize],
        windows: &'a Windows<'a>,
    ) -> Self {
        let mut lines = vec![Vec::new(); problem.machines().len()];
        for (position, batch) in batches.iter().enumerate() {
            lines[batch.machine].push(position);
        }
        for line in &mut lines {
            line.sort_by(|&a, &b| batches[a].end.0.total_cmp(&batches[b].end.0));
        }
        let held_back = HeldBack::new(problem, batches);
        let followers = problem.jobs().iter().enumerate().flat_map(|(position, job)| {
            let tied = job.after.iter().filter(|lag| lag.max.is_finite());
            tied.map(move |lag| (lag.job as usize, position))
        });
        let (followers, mates) = (followers.collect(), HashMap::default());
        Self { problem, batches, last, windows, lines, held_back, followers, mates }
    }

    pub fn cause(&mut self, job: usize, position: usize) -> Cause {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let (ready, step) = self.ready(job, batch);
        let own = &problem.jobs()[job];
        let could_be_on_time = at_most(ready + self.time(job, batch) + own.transit, own.due);
        let Some(step) = step.filter(|_| !could_be_on_time) else {
            return self.longest_wait(job, position);
        };
        let name = |job: usize| quoted(problem.job_id(job));
        let end = problem.time_text(self.end(step));
        let mut message = format!("it waits for the step {}, which ends at {end}", name(step));
        if let Some(slowest) = self.slowest_step(step) {
            let why = match self.last[slowest] {
                load if self.batches[load].pinned => format!("its load {} is pinned", load + 1),
                load => self.longest_wait(slowest, load).1,
            };
            message += &format!("; the step {} loses most time: {why}", name(slowest));
        }
        (LateCause::Step, message)
    }

    /// Of a step and those that it waited for, the one that loses most time, if any does.
    fn slowest_step(&self, step: usize) -> Option<usize> {
        let batch = |job: usize| &self.batches[self.last[job]];
        let steps = std::iter::successors(Some(step), |&job| self.ready(job, batch(job)).1);
        let losses = steps.take(MOST_STEPS_BACK).filter_map(|job| {
            let at_best = self.ready(job, batch(job)).0 + self.time(job, batch(job));
            (!at_most(batch(job).end.0, at_best)).then(|| (batch(job).end.0 - at_best, job))
        });
        losses.max_by(|a, b| a.0.total_cmp(&b.0)).map(|loss| loss.1)
    }

    /// Names the longest of the waits between the job being ready and its batch's end.
    fn longest_wait(&mut self, job: usize, position: usize) -> Cause {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let (ready, own_time) = (self.ready(job, batch).0, self.time(job, batch));
        let line = &self.lines[batch.machine];
        let ended = |time: f64| line.partition_point(|&own| at_most(self.batches[own].end.0, time));
        let ahead = &line[ended(ready).min(ended(batch.start.0))..ended(batch.start.0)];
        let free = ahead.last().map_or(ready, |&own| self.batches[own].end.0 + batch.setup_time.0);
        let behind = self.behind(ahead, batch);
        let mates = self.mates(position);
        let gathered = free.max(mates.ready);
        let duration = problem.machines()[batch.machine].working_time(batch.start.0, batch.end.0);
        let (open, obstacle) =
            self.windows.first_start(batch.machine, gathered, batch.setup_time.0, duration);
        let open = open.min(batch.start.0);
        let waits = [
            free - ready,
            gathered - free,
            open - gathered,
            batch.start.0 - open,
            duration - own_time,
            batch.end.0 - batch.start.0 - duration,
        ];
        let longest = (0..waits.len()).max_by(|&a, &b| waits[a].total_cmp(&waits[b]));

        let (load, start) = (position + 1, problem.time_text(batch.start.0));
        let name = |job: usize| quoted(problem.job_id(job));
        let message = match (longest, behind, obstacle) {
            (Some(0), Some(message), _) => message,
            (Some(1), ..) => {
                format!(
                    "its load {load} waits for job {}, and starts at {start}",
                    name(mates.last_ready)
                )
            }
            (Some(2), _, Some(obstacle)) => {
                let what = self.windows.describe(batch.machine, obstacle);
                return (LateCause::Shift, format!("it waits for {what}, and starts at {start}"));
            }
            (Some(4), ..) if mates.longest != job => {
                format!(
                    "it shares load {load} with job {}, which takes longer",
                    name(mates.longest)
                )
            }
            (Some(5), ..) if waits[5] > 0.0 => {
                let pause = problem.clock().duration_text(waits[5]);
                return (LateCause::Shift, format!("its load {load} pauses for {pause}"));
            }
            _ => return self.held_back.cause(position, mates.follower),
        };
        (LateCause::OtherBatches, message)
    }

    /// Of a job that is placed.
    fn end(&self, job: usize) -> f64 {
        self.batches[self.last[job]].end.0 + self.problem.jobs()[job].transit
    }

    fn time(&self, job: usize, batch: &Batch) -> f64 {
        let (own, speed) =
            (&self.problem.jobs()[job], self.problem.machines()[batch.machine].speed);
        let has_part = own.unit_time > 0.0 && own.split_step > 0.0;
        let place = has_part.then(|| batch.jobs.iter().position(|&other| other == job)).flatten();
        let quantity = place.and_then(|at| batch.quantities.get(at)).unwrap_or(&own.quantity);
        own.time_on(batch.machine, speed, *quantity).unwrap_or(0.0)
    }

    /// When the job's release and earlier steps let it start, with the step that sets that.
    fn ready(&self, job: usize, batch: &Batch) -> (f64, Option<usize>) {
        let job = &self.problem.jobs()[job];
        let mut latest = (job.release, None);
        for lag in job.after.iter().filter(|lag| self.last[lag.job as usize] != NOT_PLACED) {
            let time = self.end(lag.job as usize) + lag.min;
            // A later end belongs to units that are not in this batch.
            if time > latest.0 && at_most(time, batch.start.0) {
                latest = (time, Some(lag.job as usize));
            }
        }
        latest
    }

    fn mates(&mut self, position: usize) -> Mates {
        if let Some(&known) = self.mates.get(&position) {
            return known;
        }
        let batch = &self.batches[position];
        let most = |measure: &dyn Fn(usize) -> f64| {
            let measured = batch.jobs.iter().map(|&job| (measure(job), job));
            measured.max_by(|a, b| a.0.total_cmp(&b.0)).expect("the batch holds a late job")
        };
        let (ready, last_ready) = most(&|job| self.ready(job, batch).0);
        let longest = most(&|job| self.time(job, batch)).1;
        let follower = batch.jobs.iter().find_map(|job| self.followers.get(job).copied());
        let mates = Mates { ready, last_ready, longest, follower };
        if batch.jobs.len() > 1 {
            self.mates.insert(position, mates);
        }
        mates
    }

    fn behind(&self, ahead: &[usize], batch: &Batch) -> Option<String> {
        let loads = match *ahead {
            [] => return None,
            [only] => format!("load {}", only + 1),
            [first, second] => format!("loads {} and {}", first + 1, second + 1),
            [first, .., last] => format!("loads {} to {}", first + 1, last + 1),
        };
        let machine = quoted(self.problem.machine_id(batch.machine));
        let start = self.problem.time_text(batch.start.0);
        Some(format!("it waits behind {loads} on {machine}, and starts at {start}"))
    }
}
