use crate::solver::plant::bound::numbers::nearly_at_most;
use crate::solver::plant::model::{Details, Job, Plant};

/// What is not pinned of a job.
pub struct RelaxedJob<'a> {
    /// Among the plant's jobs.
    pub number: u32,
    pub terms: &'a Job,
    pub details: &'a Details<'a>,
    pub group: usize,
    /// It may run in parts.
    pub is_split: bool,
    /// The least, at speed 1.
    pub time: f64,
    /// Of the fastest machine that can take it.
    pub speed: f64,
    /// Sorted. Empty means anywhere.
    pub eligible: &'a [u32],
    /// What it takes of `capacity` in any batch that it is in.
    pub(super) least_size: f64,
    /// Of all its parts, in its group's dimension.
    pub volume: f64,
    /// The least number of batches that it fills. Only a split job fills more than 1.
    pub share: f64,
    /// Its head: no part starts sooner, given the steps before it.
    pub release: f64,
    /// No part ends sooner.
    pub earliest_end: f64,
    /// If all jobs are placed, the steps after it take this long.
    pub tail: f64,
    /// Routes are cut into chains: the next job of its own with the least lag, and whether it is
    /// the next of another. Lags that would make a chain branch, or that pins bend, are dropped.
    pub next: Option<(usize, f64)>,
    pub follows: bool,
}

impl<'a> RelaxedJob<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, number: u32) -> Self {
        let (terms, details) = (&plant.jobs[number as usize], &plant.details[number as usize]);
        let stated = details.source.machine_times.iter();
        let times = stated.map(|&(machine, time)| {
            time * plant.machines[machine as usize].speed + details.least_unit_time()
        });
        let is_split = details.units > 1;
        Self {
            number,
            terms,
            details,
            group: 0,
            is_split,
            time: times.fold(terms.time, f64::min),
            speed: 0.0,
            eligible: &details.machines,
            least_size: if is_split { 0.0 } else { details.source.size * details.free_quantity },
            volume: 0.0,
            share: 0.0,
            release: terms.release,
            earliest_end: f64::INFINITY,
            tail: 0.0,
            next: None,
            follows: false,
        }
    }

    /// What it takes of its last batch, in its group's dimension.
    pub fn size(&self) -> f64 {
        if self.is_split { 0.0 } else { self.volume }
    }

    /// Its part of the processing time of its batches, at least.
    pub fn work(&self) -> f64 {
        self.share * self.time
    }

    pub fn least_duration(&self) -> f64 {
        self.time / self.speed
    }

    /// No more than it costs if it ends then or later, however a plan has rounded its times.
    #[inline]
    pub fn cost(&self, end: f64) -> f64 {
        let (end, terms) = (end * (1.0 - 8.0 * f64::EPSILON), self.terms);
        let mut cost = terms.cost_of_waiting(end);
        if !nearly_at_most(end, terms.due) {
            cost += terms.tardy_rate * (end - terms.due) + terms.late_fee;
        }
        if end > terms.baseline_end {
            cost += terms.delay_rate * (end - terms.baseline_end);
        }
        cost
    }

    /// What it costs at its earliest end.
    pub fn floor(&self) -> f64 {
        self.cost(self.earliest_end)
    }
}
