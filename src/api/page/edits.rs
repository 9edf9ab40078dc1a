//! Changes by hand, applied to a plan. A load that is moved, or that gains a job, becomes a pin.

use serde::Deserialize;

use crate::api::ApiError;
use crate::formats::proto::pb;
use crate::formats::report::clock;
use crate::model::{Batch, Problem, Time, check, limits, quoted};

const MOST_EDITS: usize = 1_000;

/// Loads and jobs go by their ids, and machines by their positions.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", deny_unknown_fields)]
pub enum Edit {
    Move { load: String, machine: usize, start: Point },
    Job { job: String, load: String, to: String },
    Pin { load: String, pinned: bool },
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Point {
    Number(f64),
    Field(String),
}

pub struct EditedLoad {
    pub id: String,
    /// It may have lost all its jobs.
    pub batch: Batch,
    pub is_changed: bool,
}

/// The point that a form's field of this name holds.
pub fn field(problem: &Problem, name: &str, text: &str) -> Result<f64, ApiError> {
    let fault = || ApiError::invalid(name, format!("{} is not a time", quoted(text)));
    clock::from_field(problem.clock(), text).ok_or_else(fault)
}

/// All loads, by machine and then in running order.
pub fn apply(
    problem: &Problem,
    batches: Vec<Batch>,
    ids: Vec<String>,
    edits: &[Edit],
) -> Result<Vec<EditedLoad>, ApiError> {
    if edits.len() > MOST_EDITS {
        return Err(ApiError::invalid("", format!("re-plan before you pass {MOST_EDITS} changes")));
    }
    let loads = batches.into_iter().zip(ids);
    let mut loads: Vec<_> =
        loads.map(|(batch, id)| EditedLoad { id, batch, is_changed: false }).collect();
    for edit in edits {
        match edit {
            Edit::Move { load, machine, start } => {
                move_load(problem, changing(&mut loads, load)?, *machine, start)?;
            }
            Edit::Job { job, load, to } => {
                let part = take(problem, changing(&mut loads, load)?, job)?;
                put(problem, changing(&mut loads, to)?, part);
            }
            Edit::Pin { load, pinned } => changing(&mut loads, load)?.pinned = *pinned,
        }
    }
    loads.sort_by(|EditedLoad { batch: a, .. }, EditedLoad { batch: b, .. }| {
        a.machine.cmp(&b.machine).then(a.start.0.total_cmp(&b.start.0))
    });
    Ok(loads)
}

fn changing<'a>(loads: &'a mut [EditedLoad], id: &str) -> Result<&'a mut Batch, ApiError> {
    let load = loads.iter_mut().find(|load| load.id == id);
    let load =
        load.ok_or_else(|| ApiError::invalid("", format!("there is no load {}", quoted(id))))?;
    load.is_changed = true;
    Ok(&mut load.batch)
}

fn move_load(
    problem: &Problem,
    batch: &mut Batch,
    machine: usize,
    start: &Point,
) -> Result<(), ApiError> {
    let start = match start {
        Point::Number(start) => *start,
        Point::Field(text) => field(problem, "Start", text)?,
    };
    if machine >= problem.machines().len() {
        return Err(ApiError::invalid("Machine", "is not one of this plan"));
    }
    if !(0.0..limits::MAGNITUDE).contains(&start) {
        let zero = clock::short(problem.clock(), 0.0);
        return Err(ApiError::invalid("Start", format!("must lie in the plan, from {zero} on")));
    }
    (batch.machine, batch.start, batch.pinned) = (machine, Time(start), true);
    check::renew(problem, batch);
    Ok(())
}

fn spell_out_quantities(problem: &Problem, batch: &mut Batch) {
    if batch.quantities.is_empty() {
        batch.quantities = batch.jobs.iter().map(|&job| problem.jobs()[job].quantity).collect();
    }
}

fn take(problem: &Problem, batch: &mut Batch, id: &str) -> Result<(usize, f64), ApiError> {
    spell_out_quantities(problem, batch);
    let at = batch.jobs.iter().position(|&job| problem.job_id(job) == id);
    let at =
        at.ok_or_else(|| ApiError::invalid("", format!("the load has no job {}", quoted(id))))?;
    let part = (batch.jobs.remove(at), batch.quantities.remove(at));
    check::renew(problem, batch);
    Ok(part)
}

fn put(problem: &Problem, batch: &mut Batch, (job, quantity): (usize, f64)) {
    spell_out_quantities(problem, batch);
    if let Some(at) = batch.jobs.iter().position(|&held| held == job) {
        batch.quantities[at] += quantity;
    } else {
        batch.jobs.push(job);
        batch.quantities.push(quantity);
    }
    batch.pinned = true;
    check::renew(problem, batch);
}

impl EditedLoad {
    /// As a pin of a plan that begins at the point `zero` of this one.
    pub fn as_pin(&self, problem: &Problem, zero: f64) -> pb::GivenBatch {
        let batch = &self.batch;
        pb::GivenBatch {
            id: self.id.clone(),
            machine_id: problem.machine_id(batch.machine).to_owned(),
            start: Some(batch.start.0 - zero),
            end: Some(batch.end.0 - zero),
            family: Some(problem.families()[batch.family as usize].clone()),
            job_ids: batch.jobs.iter().map(|&job| problem.job_id(job).to_owned()).collect(),
            quantities: batch.quantities.clone(),
            temperature: batch.temperature,
            ..Default::default()
        }
    }
}
