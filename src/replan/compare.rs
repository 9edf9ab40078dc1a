//! How one plan differs from another.

use foldhash::{HashMap, HashSet};

use super::read;
use crate::formats::proto::pb;
use crate::model::{Faults, Problem, Solution, at_most};

/// Plans that count from different starts agree on a time only to this many seconds.
const CLOCK_PRECISION: f64 = 1e-5;

struct Side<'a> {
    problem: Problem,
    solution: Solution,
    plan: &'a pb::Solution,
    /// The batches of each job that is placed, in order of their ends, each with its quantity.
    parts: Vec<Vec<(usize, f64)>>,
    /// Turns its numbers into the first plan's: the factor, then the offset.
    scale: (f64, f64),
}

impl<'a> Side<'a> {
    fn new((instance, plan): (&pb::Instance, &'a pb::Solution)) -> Result<Self, Faults> {
        let (problem, solution) = read(instance.clone(), plan)?;
        let mut parts = vec![Vec::new(); problem.jobs().len()];
        for (position, batch) in solution.batches.iter().enumerate() {
            for (place, &job) in batch.jobs.iter().enumerate() {
                let whole = problem.jobs()[job].quantity;
                parts[job].push((position, batch.quantities.get(place).copied().unwrap_or(whole)));
            }
        }
        solution.unscheduled.iter().for_each(|entry| parts[entry.job].clear());
        for own in &mut parts {
            own.sort_by(|a, b| plan.batches[a.0].end.total_cmp(&plan.batches[b.0].end));
        }
        Ok(Self { problem, solution, plan, parts, scale: (1.0, 0.0) })
    }

    fn time(&self, point: f64) -> f64 {
        point * self.scale.0 + self.scale.1
    }

    fn end(&self, job: usize) -> Option<f64> {
        self.parts[job].last().map(|part| self.solution.batches[part.0].end.0)
    }

    fn is_late(&self, job: usize) -> bool {
        self.end(job).is_some_and(|end| !at_most(end, self.problem.jobs()[job].due))
    }

    fn last_part(&self, job: usize) -> Option<pb::Part> {
        let &(position, quantity) = self.parts[job].last()?;
        let batch = &self.plan.batches[position];
        Some(pb::Part {
            machine_id: batch.machine_id.clone(),
            batch_index: position as i32,
            batch_id: batch.id.clone(),
            quantity,
            start: batch.start,
            end: batch.end,
            start_time: batch.start_time,
            end_time: batch.end_time,
        })
    }

    fn places(&self, job: usize) -> Vec<(&str, f64, f64)> {
        let batches = self.parts[job].iter().map(|part| &self.plan.batches[part.0]);
        batches.map(|own| (&*own.machine_id, self.time(own.start), self.time(own.end))).collect()
    }
}

/// The jobs come in the first instance's order, then those that only the other has. A job that was
/// done before the other plan starts, and has dropped out of it, is no change.
pub fn compare(
    first: (&pb::Instance, &pb::Solution),
    other: (&pb::Instance, &pb::Solution),
) -> Result<(pb::Comparison, Vec<pb::JobChange>), Faults> {
    let (a, mut b) = (Side::new(first)?, Side::new(other)?);
    let seconds = |side: &Side| side.problem.time_unit().map(|unit| unit.seconds());
    let offset = b.problem.clock().start().and_then(|start| a.problem.clock().point(start));
    let factor = seconds(&b).zip(seconds(&a)).map_or(1.0, |(b, a)| b / a);
    b.scale = (factor, offset.unwrap_or(other.0.elapsed - first.0.elapsed));
    let precision = seconds(&a).map_or(0.0, |unit| CLOCK_PRECISION / unit);

    let mut in_b: HashMap<&str, usize> =
        b.problem.jobs().iter().map(|job| &*job.id).zip(0..).collect();
    let pairs: Vec<Option<usize>> =
        a.problem.jobs().iter().map(|job| in_b.remove(&*job.id)).collect();
    let only_in_b = (0..b.parts.len()).filter(|&job| in_b.contains_key(b.problem.job_id(job)));
    let all = pairs.iter().enumerate().map(|(job, &other)| (Some(job), other));
    let jobs: Vec<pb::JobChange> = (all.chain(only_in_b.map(|job| (None, Some(job)))))
        .filter_map(|(own, other)| change((&a, own), (&b, other), precision))
        .collect();

    let ids: HashSet<&str> = other.1.batches.iter().map(|batch| batch.id.as_str()).collect();
    let is_kept = |batch: &pb::Batch| !batch.id.is_empty() && ids.contains(batch.id.as_str());
    let is_changed = |own: &(&pb::Batch, &crate::model::Batch)| {
        !is_kept(own.0) && own.1.jobs.iter().any(|&job| pairs[job].is_some())
    };
    let count = |has: fn(&pb::JobChange) -> bool| jobs.iter().filter(|job| has(job)).count() as i32;
    let comparison = pb::Comparison {
        objective_value: first.1.objective_value,
        other_objective_value: other.1.objective_value,
        terms: first.1.terms,
        other_terms: other.1.terms,
        added_count: count(|job| job.added),
        removed_count: count(|job| job.removed),
        moved_count: count(|job| job.moved),
        newly_late_count: count(|job| job.newly_late),
        newly_on_time_count: count(|job| job.newly_on_time),
        kept_batch_count: first.1.batches.iter().filter(|batch| is_kept(batch)).count() as i32,
        changed_batch_count: first
            .1
            .batches
            .iter()
            .zip(&a.solution.batches)
            .filter(is_changed)
            .count() as i32,
    };
    Ok((comparison, jobs))
}

fn change(
    (a, own): (&Side, Option<usize>),
    (b, other): (&Side, Option<usize>),
    precision: f64,
) -> Option<pb::JobChange> {
    let end = own.and_then(|job| a.end(job));
    if other.is_none() && end.is_some_and(|end| b.time(0.0) > 0.0 && at_most(end, b.time(0.0))) {
        return None;
    }
    let (before, after) = (own.map(|job| a.places(job)), other.map(|job| b.places(job)));
    let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
    let near = |x: f64, y: f64| (x - y).abs() <= precision || (at_most(x, y) && at_most(y, x));
    let is_among = |x: &(&str, f64, f64)| {
        let from = after.partition_point(|y| y.2 < x.2 && !near(x.2, y.2));
        after[from..].iter().take_while(|y| near(x.2, y.2)).any(|y| x.0 == y.0 && near(x.1, y.1))
    };
    let (was_late, is_late) =
        (own.is_some_and(|job| a.is_late(job)), other.is_some_and(|job| b.is_late(job)));
    let in_both = !before.is_empty() && !after.is_empty();
    let flags = [
        before.is_empty() && !after.is_empty(),
        after.is_empty() && !before.is_empty(),
        in_both && (before.len() != after.len() || !before.iter().all(is_among)),
        is_late && !was_late,
        in_both && was_late && !is_late,
    ];
    let job = other.map(|job| &b.problem.jobs()[job]).or(own.map(|job| &a.problem.jobs()[job]))?;
    let [added, removed, moved, newly_late, newly_on_time] = flags;
    flags.contains(&true).then(|| pb::JobChange {
        job_id: job.id.to_string(),
        order_id: job.order_id.to_string(),
        added,
        removed,
        moved,
        newly_late,
        newly_on_time,
        part: own.and_then(|job| a.last_part(job)),
        other_part: other.and_then(|job| b.last_part(job)),
    })
}
