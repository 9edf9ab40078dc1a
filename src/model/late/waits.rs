//! What a job waited for, in a plan where it could have been on time alone.

use foldhash::HashMap;

use super::windows::Windows;
use super::{LateCause, NOT_PLACED};
use crate::model::{Batch, Phase, Problem, ValidUse, at_most, quoted};

type Cause = (LateCause, String);

pub struct Waits<'a> {
    problem: &'a Problem,
    batches: &'a [Batch],
    /// Each job's last batch.
    last: &'a [usize],
    windows: &'a Windows<'a>,
    /// Each machine's batches in running order.
    lines: Vec<Vec<usize>>,
    /// For each resource, when each batch lets go of it, sorted.
    releases: Vec<Vec<(f64, usize)>>,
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

fn hold(held: &ValidUse, batch: &Batch) -> (f64, f64) {
    match held.phase {
        Phase::Run => (batch.start.0, batch.end.0),
        Phase::Start => (batch.start.0, batch.start.0 + held.time),
        Phase::End => (batch.end.0, batch.end.0 + held.time),
    }
}

impl<'a> Waits<'a> {
    pub fn new(
        problem: &'a Problem,
        batches: &'a [Batch],
        last: &'a [usize],
        windows: &'a Windows<'a>,
    ) -> Self {
        let mut lines = vec![Vec::new(); problem.machines().len()];
        let mut releases = vec![Vec::new(); problem.resources().len()];
        for (position, batch) in batches.iter().enumerate() {
            lines[batch.machine].push(position);
            for held in &problem.machines()[batch.machine].uses {
                releases[held.resource].push((hold(held, batch).1, position));
            }
        }
        for line in &mut lines {
            line.sort_by(|&a, &b| batches[a].end.0.total_cmp(&batches[b].end.0));
        }
        releases.iter_mut().for_each(|list| list.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let followers = problem.jobs().iter().enumerate().flat_map(|(position, job)| {
            let tied = job.after.iter().filter(|lag| lag.max.is_finite());
            tied.map(move |lag| (lag.job as usize, position))
        });
        let (followers, mates) = (followers.collect(), HashMap::default());
        Self { problem, batches, last, windows, lines, releases, followers, mates }
    }

    /// Names the longest of the waits between the job being ready and its batch's end.
    pub fn cause(&mut self, job: usize, position: usize) -> Cause {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let (ready, step) = self.ready(job, batch);
        let own_time = self.time(job, batch);
        let step = step.map(|step| {
            let (name, end) = (quoted(problem.job_id(step)), self.batches[self.last[step]].end.0);
            let message =
                format!("it waits for the step {name}, which ends at {}", problem.time_text(end));
            (LateCause::Step, message)
        });
        if let Some(step) = step.filter(|_| !at_most(ready + own_time, problem.jobs()[job].due)) {
            return step;
        }

        let line = &self.lines[batch.machine];
        let ended = |time: f64| line.partition_point(|&own| at_most(self.batches[own].end.0, time));
        let ahead = &line[ended(ready).min(ended(batch.start.0))..ended(batch.start.0)];
        let free = ahead.last().map_or(ready, |&own| self.batches[own].end.0 + batch.setup_time.0);
        let behind = self.behind(ahead, batch);
        let mates = self.mates(position);
        let gathered = free.max(mates.ready);
        let duration = batch.end.0 - batch.start.0;
        let (open, obstacle) =
            self.windows.first_start(batch.machine, gathered, batch.setup_time.0, duration);
        let open = open.min(batch.start.0);
        let waits = [
            free - ready,
            gathered - free,
            open - gathered,
            batch.start.0 - open,
            duration - own_time,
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
            _ => return self.held_back(position, mates),
        };
        (LateCause::OtherBatches, message)
    }

    fn time(&self, job: usize, batch: &Batch) -> f64 {
        let speed = self.problem.machines()[batch.machine].speed;
        self.problem.jobs()[job].time_on(batch.machine, speed).unwrap_or(0.0)
    }

    /// When the job's release and earlier steps let it start, with the step that sets that.
    fn ready(&self, job: usize, batch: &Batch) -> (f64, Option<usize>) {
        let job = &self.problem.jobs()[job];
        let mut latest = (job.release, None);
        for lag in job.after.iter().filter(|lag| self.last[lag.job as usize] != NOT_PLACED) {
            let time = self.batches[self.last[lag.job as usize]].end.0 + lag.min;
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

    /// Why a batch starts later than its machine and its jobs allow.
    fn held_back(&self, position: usize, mates: Mates) -> Cause {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let machine = &problem.machines()[batch.machine];
        let (load, start) = (position + 1, problem.time_text(batch.start.0));
        for held in &machine.uses {
            let (releases, needed) = (&self.releases[held.resource], hold(held, batch).0);
            let first = releases.partition_point(|own| !at_most(needed, own.0));
            let mut just_then = releases[first..].iter().take_while(|own| at_most(own.0, needed));
            if let Some(&(time, other)) = just_then.find(|own| own.1 != position) {
                let (name, time) =
                    (quoted(&problem.resources()[held.resource].id), problem.time_text(time));
                let message =
                    format!("it waits for {name}, which load {} holds until {time}", other + 1);
                return (LateCause::Resource, message);
            }
        }
        let (cause, why) = if let Some(step) = mates.follower {
            let name = quoted(problem.job_id(step));
            (LateCause::Step, format!("is held back so that the step {name} can follow in time"))
        } else if problem.objective().energy_cost > 0.0 && machine.power > 0.0 {
            (LateCause::EnergyPrice, "waits for a lower price of energy".to_owned())
        } else if batch.setup_time.0 > 0.0 {
            let time = problem.clock().duration_text(batch.setup_time.0);
            (LateCause::OtherBatches, format!("needs a setup of {time}"))
        } else {
            let time = problem.clock().duration_text(batch.end.0 - batch.start.0);
            (
                LateCause::OtherBatches,
                format!("runs on {}, where it takes {time}", quoted(&machine.id)),
            )
        };
        (cause, format!("its load {load} {why}, and starts at {start}"))
    }
}
