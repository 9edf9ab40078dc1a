//! A new order from a small form: one job, or a copy of another order's steps.

use foldhash::{HashMap, HashSet};
use serde::Deserialize;

use crate::api::ApiError;
use crate::formats::proto::pb;
use crate::model::{limits, quoted};

/// What is empty or left out comes from the order that it is `like`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RushOrder {
    id: String,
    like: String,
    pub due: String,
    family: String,
    quantity: Option<f64>,
    size: Option<f64>,
    weight: Option<f64>,
    time: Option<f64>,
}

impl RushOrder {
    /// `due` counts from the re-plan's start.
    pub fn jobs(&self, known: &[pb::Job], due: Option<f64>) -> Result<Vec<pb::Job>, ApiError> {
        let mut jobs = self.steps(known)?;
        let earlier: HashSet<String> =
            jobs.iter().flat_map(|job| &job.after).map(|lag| lag.job_id.clone()).collect();
        // A step that takes the order as one piece, such as a test, has no quantity of its own.
        let has_units = jobs.iter().any(|job| job.quantity.is_some());
        for job in &mut jobs {
            if job.quantity.is_some() || !has_units {
                (job.quantity, job.size) = (self.quantity.or(job.quantity), self.size.or(job.size));
            }
            if !earlier.contains(&job.id) {
                (job.due, job.weight) = (due, self.weight.or(job.weight));
            }
        }
        match &mut jobs[..] {
            [job] => {
                if self.time.is_some() {
                    job.processing_time = self.time;
                    job.machine_times.clear();
                }
                if !self.family.trim().is_empty() {
                    job.family = self.family.trim().to_owned();
                }
            }
            _ if self.time.is_none() && self.family.trim().is_empty() => {}
            _ => {
                return Err(ApiError::invalid(
                    "",
                    "Leave Family and Takes empty: each step has its own",
                ));
            }
        }
        // A re-plan would replace a job of the same id.
        let ids: HashSet<&str> = jobs.iter().map(|job| &*job.id).chain([self.id.trim()]).collect();
        if known.iter().any(|job| ids.contains(&*job.id) || job.order_id == self.id.trim()) {
            return Err(ApiError::invalid(
                "Order",
                format!("the plan has {} already", quoted(&self.id)),
            ));
        }
        Ok(jobs)
    }

    fn steps(&self, known: &[pb::Job]) -> Result<Vec<pb::Job>, ApiError> {
        let (id, like) = (self.id.trim(), self.like.trim());
        if id.is_empty() {
            return Err(ApiError::invalid("Order", "needs a name"));
        }
        // Each step gets a copy of the name.
        if let Some(fault) = limits::text_fault(id, limits::ID_BYTES) {
            return Err(ApiError::invalid("Order", fault));
        }
        if like.is_empty() {
            let fault =
                ApiError::invalid("Takes", "is needed, unless the order is made like another");
            let processing_time = Some(self.time.ok_or(fault)?);
            return Ok(vec![pb::Job { id: id.to_owned(), processing_time, ..Default::default() }]);
        }
        let mut models: Vec<&pb::Job> = known.iter().filter(|job| job.order_id == like).collect();
        if models.is_empty() {
            let fault = format!("the plan has no order or job {}", quoted(like));
            let job = known.iter().find(|job| job.id == like);
            models.push(job.ok_or_else(|| ApiError::invalid("Made like", fault))?);
        }
        let name = |old: &str| match old.strip_prefix(like) {
            Some(step) => format!("{id}{step}"),
            None if models.len() == 1 => id.to_owned(),
            None => format!("{id}/{old}"),
        };
        let names: HashMap<&str, String> =
            models.iter().map(|job| (&*job.id, name(&job.id))).collect();
        let copy = |model: &&pb::Job| {
            let mut job = (*model).clone();
            job.id.clone_from(&names[&*model.id]);
            job.order_id = if model.order_id.is_empty() { String::new() } else { id.to_owned() };
            job.after.retain_mut(|lag| {
                names.get(&*lag.job_id).map(|new| lag.job_id.clone_from(new)).is_some()
            });
            for hold in &mut job.holds {
                hold.until_job_id = names.get(&*hold.until_job_id).cloned().unwrap_or_default();
            }
            // The dates and the customer are the other order's.
            (job.release, job.due, job.deadline) = (None, None, None);
            (job.release_time, job.due_time, job.deadline_time) = (None, None, None);
            job.labels.clear();
            job
        };
        Ok(models.iter().map(copy).collect())
    }
}
