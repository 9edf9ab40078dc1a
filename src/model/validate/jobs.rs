use std::hash::BuildHasher;

use super::place::{self, key_path};
use super::{Ids, Place, positions};
use crate::model::{Faults, Job, Lag, ValidJob, at_most, limits, quoted};

/// Above this, a count of steps is no longer exact as a double.
const MOST_STEPS: f64 = (1_u64 << 53) as f64;

/// Checks jobs one at a time.
pub struct JobRules<'a> {
    ids: &'a Ids<'a>,
    eligible_ids: usize,
    entries: usize,
}

impl<'a> JobRules<'a> {
    pub fn new(ids: &'a Ids<'a>) -> Self {
        Self { ids, eligible_ids: 0, entries: 0 }
    }

    /// Returns whether it is worth going on.
    pub fn check(&mut self, position: usize, job: &Job, faults: &mut Faults) -> bool {
        self.eligible_ids += job.eligible_machine_ids.len();
        self.entries += job.sizes.len() + job.other_families.len() + job.machine_times.len();
        self.entries += job.after.len() + job.labels.len() + job.holds.len();
        for (what, count, most) in [
            ("eligible machine ids", self.eligible_ids, limits::ELIGIBLE_IDS),
            (
                "sizes, other families, times, lags, labels and holds",
                self.entries,
                limits::JOB_ENTRIES,
            ),
        ] {
            if count > most {
                faults.add("jobs", format!("their {what} exceed the limit of {most}"));
                return false;
            }
        }
        let mut place = Place::new("jobs", position, faults);
        place.id(&job.id);
        self.durations(job, &mut place);
        place.amount("weight", job.weight);
        load(job, &mut place);
        place.finite("release", job.release);
        place.finite("due", job.due);
        place.finite("deadline", job.deadline);
        for (item, id) in job.eligible_machine_ids.iter().enumerate() {
            let field = format_args!("eligibleMachineIds[{item}]");
            place.known(field, "machine", id, &self.ids.machines);
        }
        if !job.after.is_empty() {
            lags(&job.after, &mut place);
        }
        if let Some(range) = job.temperature {
            place.temperatures(range);
            if range.min.or(range.max).is_none() {
                place.fault("temperature", "needs a min or a max");
            }
        }
        self.holds(job, &mut place);
        place.text("orderId", &job.order_id);
        place.at_most("labels", job.labels.len(), limits::LABELS);
        place::labels(&job.labels, |field, message| place.fault(field, message));
        !faults.is_full()
    }

    fn holds(&self, job: &Job, place: &mut Place) {
        place.at_most("holds", job.holds.len(), limits::USES);
        for (item, hold) in job.holds.iter().enumerate() {
            let field = format_args!("holds[{item}].resourceId");
            place.known(field, "resource", &hold.resource_id, &self.ids.resources);
            place.amount(format_args!("holds[{item}].amount"), hold.amount);
            if let Some(name) = &hold.size_name {
                place.text(format_args!("holds[{item}].sizeName"), name);
            }
        }
    }

    fn durations(&self, job: &Job, place: &mut Place) {
        if job.processing_time.or(job.unit_time).is_none() && job.machine_times.is_empty() {
            place.fault("processingTime", "is required");
        }
        place.amount("unitTime", job.unit_time);
        place.amount("transitTime", job.transit_time);
        let time = place.amount("processingTime", job.processing_time);
        for (id, &time) in &job.machine_times {
            place.known(key_path("machineTimes", id), "machine", id, &self.ids.machines);
            place.amount(key_path("machineTimes", id), Some(time));
        }
        let most = place.amount("maxProcessingTime", job.max_processing_time);
        if let Some((time, most)) = time.zip(most).filter(|&(time, most)| !at_most(time, most))
            && job.machine_times.is_empty()
        {
            let message = format!("{most} is below the job's own processingTime, {time}");
            place.fault("maxProcessingTime", message);
        }
    }
}

fn load(job: &Job, place: &mut Place) {
    place.amount("size", job.size);
    place.at_most("sizes", job.sizes.len(), limits::DIMENSIONS);
    place.amounts("sizes", &job.sizes);
    let quantity = place.positive("quantity", job.quantity).unwrap_or(1.0);
    if let Some(step) = place.positive("splitStep", job.split_step)
        && quantity / step > MOST_STEPS
    {
        let message = format!("{step:e} is too small a step for a quantity of {quantity}");
        place.fault("splitStep", message);
    }
    place.family("family", &job.family);
    for (item, name) in job.other_families.iter().enumerate() {
        place.family(format_args!("otherFamilies[{item}]"), name);
    }
}

fn lags(lags: &[Lag], place: &mut Place) {
    let firsts = positions(lags.iter().map(|lag| lag.job_id.as_str()));
    for (item, lag) in lags.iter().enumerate() {
        let first = firsts[lag.job_id.as_str()];
        if first != item {
            let message = format!("{} is already in after[{first}]", quoted(&lag.job_id));
            place.fault(format_args!("after[{item}].jobId"), message);
        }
        let min = place.amount(format_args!("after[{item}].minLag"), Some(lag.min_lag));
        let max = place.amount(format_args!("after[{item}].maxLag"), lag.max_lag);
        if let Some((min, max)) = min.zip(max).filter(|(min, max)| max < min) {
            let message = format!("{max} is below minLag, {min}");
            place.fault(format_args!("after[{item}].maxLag"), message);
        }
    }
}

pub fn unique_jobs(jobs: &[ValidJob], faults: &mut Faults) {
    // Sorting a million hashes takes a tenth of the time that a map of the ids does.
    let hasher = foldhash::fast::RandomState::default();
    let mut hashes: Vec<u64> = jobs.iter().map(|job| hasher.hash_one(&job.id)).collect();
    hashes.sort_unstable();
    if hashes.windows(2).any(|pair| pair[0] == pair[1]) {
        let firsts = positions(jobs.iter().map(|job| &*job.id));
        for (position, job) in jobs.iter().enumerate() {
            Place::new("jobs", position, faults).unique(&job.id, &firsts);
        }
    }
}
