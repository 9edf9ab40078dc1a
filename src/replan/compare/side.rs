//! One of two plans, with its times in the first plan's numbers.

use foldhash::HashMap;

use super::Planned;
use crate::formats::proto::{self, pb};
use crate::model::check::Broken;
use crate::model::{Batch, Faults, Problem, Solution, Terms, at_most};

pub struct Side {
    pub problem: Problem,
    pub solution: Solution,
    elapsed: f64,
    batch_ids: Vec<String>,
    /// The batches of each job that is placed, in order of their ends, each with its quantity.
    parts: Vec<Vec<(usize, f64)>>,
    /// Turns its numbers into the first plan's: the factor, then the offset.
    scale: (f64, f64),
}

/// An order's due date and end. It has no end if a step is left out.
pub type OrderTimes = (Option<f64>, Option<f64>);

impl Side {
    pub fn new((instance, plan): Planned) -> Result<Self, Faults> {
        let problem = proto::problem_from_wire(&instance)?;
        let broken = |broken: Broken| Faults::one("id", broken.0);
        let solution = proto::read_solution_wire(&problem, &plan).map_err(broken)?.solution;
        let batches = proto::take_batches(&plan).map_err(broken)?.0;
        let batch_ids = batches.flatten().map(|batch| batch.id).collect();
        let mut parts =
            (0..problem.jobs().len()).map(|_| Vec::with_capacity(1)).collect::<Vec<_>>();
        for (position, batch) in solution.batches.iter().enumerate() {
            problem.contents(batch).for_each(|(job, units)| parts[job].push((position, units)));
        }
        solution.unscheduled.iter().for_each(|entry| parts[entry.job].clear());
        for own in &mut parts {
            let end = |part: &(usize, f64)| solution.batches[part.0].end.0;
            own.sort_by(|a, b| end(a).total_cmp(&end(b)));
        }
        let elapsed = proto::elapsed_in_wire(&instance);
        Ok(Self { problem, elapsed, solution, batch_ids, parts, scale: (1.0, 0.0) })
    }

    pub fn count_as(&mut self, first: &Self) {
        let seconds = |side: &Self| side.problem.time_unit().map(|unit| unit.seconds());
        let offset = self.problem.clock().start().and_then(|own| first.problem.clock().point(own));
        let factor = seconds(self).zip(seconds(first)).map_or(1.0, |(own, first)| own / first);
        self.scale = (factor, offset.unwrap_or(self.elapsed - first.elapsed));
    }

    pub fn time(&self, point: f64) -> f64 {
        point * self.scale.0 + self.scale.1
    }

    pub fn busy_time(&self, batch: &Batch) -> f64 {
        self.problem.machines()[batch.machine].working_time(batch.start.0, batch.end.0)
            * self.scale.0
    }

    fn own_end(&self, job: usize) -> Option<f64> {
        let &(batch, _) = self.parts[job].last()?;
        Some(self.problem.jobs()[job].end(self.solution.batches[batch].end.0))
    }

    /// If the job is placed.
    pub fn end(&self, job: usize) -> Option<f64> {
        self.own_end(job).map(|end| self.time(end))
    }

    /// It has ended in a pin by the plan's own start.
    pub fn is_done(&self, job: usize) -> bool {
        self.own_end(job).is_some_and(|end| end <= 0.0)
            && self.parts[job].iter().all(|part| self.solution.batches[part.0].pinned)
    }

    pub fn is_late(&self, job: usize) -> bool {
        self.own_end(job).is_some_and(|end| !at_most(end, self.problem.jobs()[job].due))
    }

    pub fn last_part(&self, job: usize) -> Option<pb::Part> {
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

    pub fn places(&self, job: usize) -> Vec<(&str, f64, f64)> {
        let place = |part: &(usize, f64)| {
            let own = &self.solution.batches[part.0];
            (self.problem.machine_id(own.machine), self.time(own.start.0), self.time(own.end.0))
        };
        self.parts[job].iter().map(place).collect()
    }

    pub fn job_times(&self, job: usize) -> OrderTimes {
        (Some(self.time(self.problem.jobs()[job].due)).filter(|due| due.is_finite()), self.end(job))
    }

    pub fn order_times(&self) -> HashMap<&str, OrderTimes> {
        let mut orders = HashMap::<&str, OrderTimes>::default();
        for (job, own) in
            self.problem.jobs().iter().enumerate().filter(|own| !own.1.order_id.is_empty())
        {
            let (due, end) = self.job_times(job);
            let order = orders.entry(&own.order_id).or_insert((due, end));
            let last_due = [order.0, due].into_iter().flatten().reduce(f64::max);
            *order = (last_due, order.1.zip(end).map(|(a, b)| a.max(b)));
        }
        orders
    }

    /// Of some jobs that are placed, and of the batches that hold them, from an origin.
    pub fn terms(&self, counts: &[bool], origin: f64) -> Terms {
        let Terms { changed_batches, weighted_delay, .. } = self.solution.terms;
        let weighted_delay = weighted_delay * self.scale.0;
        let mut terms = Terms { changed_batches, weighted_delay, ..Terms::default() };
        for (job, own) in self.problem.jobs().iter().enumerate().filter(|own| counts[own.0]) {
            let end = self.end(job).unwrap_or(origin);
            terms.weighted_completion += own.weight * (end - origin);
            terms.extra_parts += self.parts[job].len().saturating_sub(1) as f64;
            if self.is_late(job) {
                terms.weighted_tardiness += own.weight * (end - self.time(own.due));
                terms.weighted_late_jobs += own.weight;
            }
        }
        for batch in
            self.solution.batches.iter().filter(|own| own.jobs.iter().any(|&job| counts[job]))
        {
            let (start, end) = (self.time(batch.start.0), self.time(batch.end.0));
            if end > origin || !batch.pinned {
                terms.makespan = terms.makespan.max(end - origin);
                terms.run_time += self.busy_time(batch);
                terms.setup_time += batch.setup_time.0 * self.scale.0;
                terms.setup_cost += batch.setup_cost.0;
                // A plan prices only what lies after its own start.
                let priced = end - start.max(self.time(0.0));
                let share = if start < origin && priced > 0.0 {
                    (end - origin).max(0.0) / priced
                } else {
                    1.0
                };
                terms.energy_cost += batch.energy_cost * share;
            }
        }
        terms
    }
}
