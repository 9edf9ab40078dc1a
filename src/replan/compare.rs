//! How one plan differs from another.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::formats::proto::{self, pb};
use crate::model::check::Broken;
use crate::model::{Faults, Problem, Solution, at_most};
use crate::plant::next::PLACEHOLDER_LABEL;

/// Plans that count from different starts agree on a time only to this many seconds.
const CLOCK_PRECISION: f64 = 1e-5;

/// An instance and its plan, as protobuf. Decoded whole, they would take several times the memory.
pub type Planned = (Vec<u8>, Vec<u8>);

struct Side {
    problem: Problem,
    elapsed: f64,
    solution: Solution,
    terms: Option<pb::Terms>,
    batch_ids: Vec<String>,
    /// The batches of each job that is placed, in order of their ends, each with its quantity.
    parts: Vec<Vec<(usize, f64)>>,
    /// Turns its numbers into the first plan's: the factor, then the offset.
    scale: (f64, f64),
}

impl Side {
    fn new((instance, plan): Planned) -> Result<Self, Faults> {
        let problem = proto::problem_from_wire(&instance)?;
        let broken = |broken: Broken| Faults::one("id", broken.0);
        let solution = proto::read_solution_wire(&problem, &plan).map_err(broken)?.solution;
        let (batches, pb::Solution { terms, .. }) = proto::take_batches(&plan).map_err(broken)?;
        let batch_ids = batches.flatten().map(|batch| batch.id).collect();
        let mut parts =
            (0..problem.jobs().len()).map(|_| Vec::with_capacity(1)).collect::<Vec<_>>();
        for (position, batch) in solution.batches.iter().enumerate() {
            for (place, &job) in batch.jobs.iter().enumerate() {
                let whole = problem.jobs()[job].quantity;
                parts[job].push((position, batch.quantities.get(place).copied().unwrap_or(whole)));
            }
        }
        solution.unscheduled.iter().for_each(|entry| parts[entry.job].clear());
        for own in &mut parts {
            let end = |part: &(usize, f64)| solution.batches[part.0].end.0;
            own.sort_by(|a, b| end(a).total_cmp(&end(b)));
        }
        let elapsed = proto::elapsed_in_wire(&instance);
        Ok(Self { problem, elapsed, solution, terms, batch_ids, parts, scale: (1.0, 0.0) })
    }

    fn time(&self, point: f64) -> f64 {
        point * self.scale.0 + self.scale.1
    }

    fn end(&self, job: usize) -> Option<f64> {
        self.parts[job]
            .last()
            .map(|part| self.solution.batches[part.0].end.0 + self.problem.jobs()[job].transit)
    }

    fn is_late(&self, job: usize) -> bool {
        self.end(job).is_some_and(|end| !at_most(end, self.problem.jobs()[job].due))
    }

    fn last_part(&self, job: usize) -> Option<pb::Part> {
        let &(position, quantity) = self.parts[job].last()?;
        let batch = &self.solution.batches[position];
        Some(pb::Part {
            machine_id: self.problem.machine_id(batch.machine).to_owned(),
            batch_index: position as i32,
            batch_id: self.batch_ids[position].clone(),
            quantity,
            start: batch.start.0,
            end: batch.end.0,
            start_time: self.problem.clock_time(batch.start).map(Into::into),
            end_time: self.problem.clock_time(batch.end).map(Into::into),
        })
    }

    fn places(&self, job: usize) -> Vec<(&str, f64, f64)> {
        let place = |part: &(usize, f64)| {
            let own = &self.solution.batches[part.0];
            (self.problem.machine_id(own.machine), self.time(own.start.0), self.time(own.end.0))
        };
        self.parts[job].iter().map(place).collect()
    }
}

/// The jobs come in the first instance's order, then those that only the other has. A job that was
/// done before the other plan starts, and has dropped out of it, is no change. All are counted, and
/// those in `page` are returned.
pub fn compare(
    first: Planned,
    other: Planned,
    page: Range<usize>,
) -> Result<(pb::Comparison, Vec<pb::JobChange>), Faults> {
    let (a, mut b) = (Side::new(first)?, Side::new(other)?);
    let seconds = |side: &Side| side.problem.time_unit().map(|unit| unit.seconds());
    let offset = b.problem.clock().start().and_then(|start| a.problem.clock().point(start));
    let factor = seconds(&b).zip(seconds(&a)).map_or(1.0, |(b, a)| b / a);
    b.scale = (factor, offset.unwrap_or(b.elapsed - a.elapsed));
    let precision = seconds(&a).map_or(0.0, |unit| CLOCK_PRECISION / unit);

    let mut in_b: HashMap<&str, usize> =
        b.problem.jobs().iter().map(|job| &*job.id).zip(0..).collect();
    let pairs: Vec<Option<usize>> =
        a.problem.jobs().iter().map(|job| in_b.remove(&*job.id)).collect();
    let only_in_b = (0..b.parts.len()).filter(|&job| in_b.contains_key(b.problem.job_id(job)));
    let all = pairs.iter().enumerate().map(|(job, &other)| (Some(job), other));
    let changes = (all.chain(only_in_b.map(|job| (None, Some(job)))))
        .filter_map(|(own, other)| change((&a, own), (&b, other), precision));

    let mut comparison = pb::Comparison {
        objective_value: a.solution.objective_value,
        other_objective_value: b.solution.objective_value,
        terms: a.terms,
        other_terms: b.terms,
        ..Default::default()
    };
    let mut jobs = Vec::new();
    for (position, job) in changes.enumerate() {
        comparison.added_count += i32::from(job.added);
        comparison.removed_count += i32::from(job.removed);
        comparison.moved_count += i32::from(job.moved);
        comparison.newly_late_count += i32::from(job.newly_late);
        comparison.newly_on_time_count += i32::from(job.newly_on_time);
        jobs.extend(page.contains(&position).then_some(job));
    }
    let ids: HashSet<&String> = b.batch_ids.iter().collect();
    for (id, batch) in a.batch_ids.iter().zip(&a.solution.batches) {
        if !id.is_empty() && ids.contains(id) {
            comparison.kept_batch_count += 1;
        } else if batch.jobs.iter().any(|&job| pairs[job].is_some()) {
            comparison.changed_batch_count += 1;
        }
    }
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
    let is_placeholder = job.labels.iter().any(|own| *own.0 == *PLACEHOLDER_LABEL);
    (flags.contains(&true) && !is_placeholder).then(|| pb::JobChange {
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
