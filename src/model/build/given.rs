//! Pinned batches and the baseline.

use super::convert::NameLists;
use crate::model::validate::{Ids, Positions};
use crate::model::{GivenBatch, ValidBatch, ValidJob, ValidMachine};

pub struct Shop<'a> {
    pub machines: &'a [ValidMachine],
    pub jobs: &'a [ValidJob],
    pub ids: &'a Ids<'a>,
    pub job_ids: &'a Positions<'a>,
}

impl Shop<'_> {
    /// Passes over the jobs and machines that do not exist.
    pub fn batches(&self, given: &[GivenBatch], names: &mut NameLists) -> Vec<ValidBatch> {
        given.iter().filter_map(|batch| self.batch(batch, names)).collect()
    }

    /// A pin that states no end pauses as its machine does. A batch of the baseline does not.
    pub fn pins(&self, given: &[GivenBatch], names: &mut NameLists) -> Vec<ValidBatch> {
        let pin = |given: &GivenBatch| {
            let mut pin = self.batch(given, names)?;
            let machine = &self.machines[pin.machine];
            if given.end.is_none() && machine.pauses.is_some() {
                pin.end = machine.end(pin.start, pin.end - pin.start);
            }
            Some(pin)
        };
        given.iter().filter_map(pin).collect()
    }

    fn batch(&self, given: &GivenBatch, names: &mut NameLists) -> Option<ValidBatch> {
        let machine = *self.ids.machines.get(given.machine_id.as_str())?;
        let jobs: Vec<(usize, f64)> = (given.job_ids.iter().enumerate())
            .filter_map(|(place, id)| {
                let job = *self.job_ids.get(id.as_str())?;
                Some((job, given.quantities.get(place).copied().unwrap_or(self.jobs[job].quantity)))
            })
            .collect();
        let first = &self.jobs[jobs.first()?.0];
        let speed = self.machines[machine].speed;
        let times = jobs
            .iter()
            .filter_map(|&(job, quantity)| self.jobs[job].time_on(machine, speed, quantity));
        let start = given.start.0 + 0.0;
        Some(ValidBatch {
            id: given.id.as_str().into(),
            machine,
            start,
            end: given.end.map_or_else(|| start + times.fold(0.0, f64::max), |end| end.0 + 0.0),
            family: given.family.as_deref().map_or(first.family, |name| names.family(name)),
            jobs,
            assumed: given.assumed,
            temperature: given.temperature,
        })
    }
}

/// Marks the jobs that limits on waiting join to a job with a pin, in either direction: all of
/// them are placed together or not at all.
pub fn tie_to_pins(jobs: &mut [ValidJob], pins: &[ValidBatch]) {
    if pins.is_empty() {
        return;
    }
    let mut tied = foldhash::HashMap::<usize, Vec<usize>>::default();
    for (job, own) in jobs.iter().enumerate() {
        for before in own.after.iter().filter(|lag| lag.max.is_finite()).map(|lag| lag.job) {
            tied.entry(job).or_default().push(before as usize);
            tied.entry(before as usize).or_default().push(job);
        }
    }
    let mut stack: Vec<usize> = pins.iter().flat_map(|pin| &pin.jobs).map(|part| part.0).collect();
    while let Some(job) = stack.pop() {
        if let Some(others) = tied.remove(&job) {
            jobs[job].is_tied_to_pins = true;
            stack.extend(others);
        }
    }
}

/// Turns what the baseline promised into deadlines. A job's end counts its pinned parts too. A
/// step that is tied to pinned work has to run, however late.
pub fn promise(jobs: &mut [ValidJob], baseline: &[ValidBatch], pins: &[ValidBatch]) {
    let mut ends = vec![f64::NEG_INFINITY; jobs.len()];
    for batch in baseline.iter().chain(pins) {
        for &(job, _) in &batch.jobs {
            ends[job] = ends[job].max(batch.end);
        }
    }
    for &(position, _) in baseline.iter().flat_map(|batch| &batch.jobs) {
        let job = &mut jobs[position];
        job.promised = true;
        if !job.is_tied_to_pins {
            job.deadline = job.deadline.min(job.due.max(job.end(ends[position])));
        }
    }
}
