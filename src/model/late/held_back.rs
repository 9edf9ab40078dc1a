//! Why a batch starts later than its machine and its jobs allow.

use foldhash::HashMap;

use super::{Cause, LateCause};
use crate::model::{Batch, Phase, Problem, ValidUse, at_most, quoted};

/// So that the late jobs of a very large batch do not each go through all of it.
const MOST_HOLDERS: usize = 100;

pub struct HeldBack<'a> {
    problem: &'a Problem,
    batches: &'a [Batch],
    /// For each resource, when each batch lets go of it, sorted.
    releases: Vec<Vec<(f64, usize)>>,
}

fn hold(held: &ValidUse, batch: &Batch) -> (f64, f64) {
    match held.phase {
        Phase::Run => (batch.start.0, batch.end.0),
        Phase::Start => (batch.start.0, batch.start.0 + held.time),
        Phase::End => (batch.end.0, batch.end.0 + held.time),
    }
}

impl<'a> HeldBack<'a> {
    pub fn new(problem: &'a Problem, batches: &'a [Batch]) -> Self {
        let mut releases = vec![Vec::new(); problem.resources().len()];
        let mut ending = HashMap::<usize, Vec<usize>>::default();
        problem
            .holds()
            .iter()
            .for_each(|hold| ending.entry(hold.until).or_default().push(hold.resource));
        for (position, batch) in batches.iter().enumerate() {
            for job in batch.jobs.iter().filter(|_| !ending.is_empty()) {
                let end = batch.end.0 + problem.jobs()[*job].transit;
                ending
                    .get(job)
                    .into_iter()
                    .flatten()
                    .for_each(|&own| releases[own].push((end, position)));
            }
            for held in &problem.machines()[batch.machine].uses {
                releases[held.resource].push((hold(held, batch).1, position));
            }
        }
        releases.iter_mut().for_each(|list| list.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Self { problem, batches, releases }
    }

    /// `follower` is a step that must follow one of the batch's jobs in time.
    pub fn cause(&self, position: usize, follower: Option<usize>) -> Cause {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let machine = &problem.machines()[batch.machine];
        let (load, start) = (position + 1, problem.time_text(batch.start.0));
        let uses = machine.uses.iter().map(|held| (held.resource, hold(held, batch).0));
        let holds = batch.jobs.iter().take(MOST_HOLDERS).flat_map(|&job| problem.holds_of(job));
        for (at, needed) in uses.chain(holds.map(|hold| (hold.resource, batch.start.0))) {
            let (releases, resource) = (&self.releases[at], &problem.resources()[at]);
            let next = resource.changes.partition_point(|change| !at_most(needed, change.0));
            if needed > 0.0
                && resource.changes.get(next).is_some_and(|change| at_most(change.0, needed))
            {
                let (name, time) = (quoted(&resource.id), problem.time_text(needed));
                return (
                    LateCause::Resource,
                    format!("it waits for the shift of {name} that begins at {time}"),
                );
            }
            let first = releases.partition_point(|own| !at_most(needed, own.0));
            let mut just_then = releases[first..].iter().take_while(|own| at_most(own.0, needed));
            if let Some(&(time, other)) = just_then.find(|own| own.1 != position) {
                let (name, time) = (quoted(&resource.id), problem.time_text(time));
                let message =
                    format!("it waits for {name}, which load {} holds until {time}", other + 1);
                return (LateCause::Resource, message);
            }
        }
        let (cause, why) = if let Some(step) = follower {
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
