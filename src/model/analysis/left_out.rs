//! What is in the way of a job for which the search found no room.

use foldhash::HashMap;

use super::Analysis;
use super::rooms::Run;
use crate::model::UnscheduledReason::{LinkedJob, NoRoomFound};
use crate::model::{Problem, Solution, Unscheduled, at_most, quoted};

const NAMED_MACHINES: usize = 4;

/// A step that is left out, in the first room that the plan has for it.
#[derive(Clone, Copy)]
struct Attempt {
    ready: f64,
    /// The step that makes it ready.
    after: Option<usize>,
    /// Infinite if there is no room.
    start: f64,
    end: f64,
    /// The end if neither it nor the left-out steps before it had to wait for room.
    prompt_end: f64,
}

/// Adds to the solver's reasons what the finished plan shows: the machines that have no room, or
/// the earlier step that ends too late.
pub fn name_obstacles(problem: &Problem, solution: &mut Solution) {
    if solution.unscheduled.iter().all(|entry| entry.reason != NoRoomFound) {
        return;
    }
    let mut entries = solution.unscheduled.iter().map(|own| (own.job, own.clone())).collect();
    Analysis::new(problem, solution).try_left_out(&mut entries);
    for entry in &mut solution.unscheduled {
        entries.remove(&entry.job).into_iter().for_each(|own| *entry = own);
    }
}

impl Analysis<'_> {
    fn try_left_out(&self, entries: &mut HashMap<usize, Unscheduled>) {
        let mut order: Vec<usize> =
            self.problem.route_order().iter().map(|&job| job as usize).collect();
        if order.is_empty() {
            order.extend(entries.keys());
        }
        // The steps that still could be in time.
        let mut attempts = HashMap::<usize, Attempt>::default();
        for job in order {
            let Some(reason) = entries.get(&job).map(|entry| entry.reason) else { continue };
            let Some(attempt) = self.attempt(job, &attempts) else { continue };
            let goes_on = attempt.after.is_some_and(|own| attempts.contains_key(&own));
            if reason != NoRoomFound && !(reason == LinkedJob && goes_on) {
                continue;
            }
            attempts.insert(job, attempt);
            if !(attempt.end.is_finite() && at_most(attempt.end, self.problem.jobs()[job].deadline))
            {
                let (mut chain, mut next) = (Vec::new(), Some(job));
                while let Some(own) = next.and_then(|step| attempts.remove_entry(&step)) {
                    chain.push(own);
                    next = own.1.after;
                }
                self.explain(&chain, next.filter(|own| !entries.contains_key(own)), entries);
            }
        }
    }

    fn attempt(&self, job: usize, attempts: &HashMap<usize, Attempt>) -> Option<Attempt> {
        let own = &self.problem.jobs()[job];
        let (mut ready, mut prompt, mut after) = (own.release, own.release, None);
        for lag in &own.after {
            let before = lag.job as usize;
            let placed = self.parts.last(before).map(|part| (self.end_of(part), self.end_of(part)));
            let ends =
                placed.or_else(|| attempts.get(&before).map(|it| (it.end, it.prompt_end)))?;
            prompt = prompt.max(ends.1 + lag.min);
            if ends.0 + lag.min >= ready {
                (ready, after) = (ends.0 + lag.min, Some(before));
            }
        }
        let ends = self.smallest_runs(job).map(|run| {
            let start = self.first_room(run, (ready, f64::INFINITY));
            (start, own.end(self.problem.machines()[run.machine].end(start, run.duration)))
        });
        let (start, end) = ends.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let least = self.smallest_runs(job).map(|run| run.duration).reduce(f64::min)?;
        Some(Attempt { ready, after, start, end, prompt_end: own.end(prompt + least) })
    }

    fn smallest_runs(&self, job: usize) -> impl Iterator<Item = Run> {
        let own = &self.problem.jobs()[job];
        self.runs(
            job,
            if own.split_step > 0.0 { own.split_step.min(own.quantity) } else { own.quantity },
        )
    }

    /// `chain` goes back from the step that misses its deadline, up to the `placed` one.
    fn explain(
        &self,
        chain: &[(usize, Attempt)],
        placed: Option<usize>,
        entries: &mut HashMap<usize, Unscheduled>,
    ) {
        let (problem, (last, attempt)) = (self.problem, chain[0]);
        let name = |job: usize| quoted(problem.job_id(job));
        let deadline = problem.jobs()[last].deadline;
        if let Some(step) = placed.filter(|_| !at_most(attempt.prompt_end, deadline)) {
            let end = self.parts.last(step).map_or(0.0, |part| self.end_of(part));
            let (end, deadline) = (problem.time_text(end), problem.time_text(deadline));
            let mut message = format!(
                "the earlier step {} ends at {end}, too late for an end by {deadline}",
                name(step)
            );
            let has_loss = self.account(step).is_some_and(|own| own.largest_avoidable().is_some());
            let cause = self.cause(step, last).filter(|_| has_loss);
            message.extend(cause.map(|own| format!(": {}", own.1)));
            for entry in
                chain.iter().filter_map(|own| entries.get(&own.0).cloned()).collect::<Vec<_>>()
            {
                entries.insert(entry.job, Unscheduled { message: message.clone(), ..entry });
            }
            return;
        }
        let wait = |own: &Attempt| own.start - own.ready;
        let longest = chain.iter().max_by(|a, b| wait(&a.1).total_cmp(&wait(&b.1)));
        let Some(&(step, own)) = longest.filter(|own| wait(&own.1) > 0.0) else { return };
        let machines = self.smallest_runs(step).map(|run| quoted(problem.machine_id(run.machine)));
        let machines: Vec<String> = machines.collect();
        let mut place = machines[..machines.len().min(NAMED_MACHINES)].join(", ");
        place += if machines.len() > NAMED_MACHINES { " and the others" } else { "" };
        place += &match own.start.is_finite() {
            true => format!(
                " from {} until {}",
                problem.time_text(own.ready),
                problem.time_text(own.start)
            ),
            false => format!(" from {} on", problem.time_text(own.ready)),
        };
        for &(job, _) in chain {
            let has_least_load =
                self.smallest_runs(job).any(|run| problem.machines()[run.machine].min_load > 0.0);
            let Some(entry) = entries.get_mut(&job) else { continue };
            (entry.reason, entry.message) = match entry.reason {
                NoRoomFound if job == step => (
                    NoRoomFound,
                    format!("{}; the plan has no room for it on {place}", entry.message),
                ),
                _ if job == step => (NoRoomFound, format!("no room was found for it on {place}")),
                // That reason may be proven.
                NoRoomFound if has_least_load => continue,
                _ => (
                    LinkedJob,
                    format!("it is tied to {}, for which no room was found on {place}", name(step)),
                ),
            };
        }
    }
}
