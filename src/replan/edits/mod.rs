//! A stored plan with changes by hand: its figures, and the rules that it breaks.

mod lasting;

use foldhash::HashMap;

use crate::formats::proto::{self, pb};
use crate::formats::report::timeline;
use crate::model::{Batch, Faults, Problem, Time, check, limits, quoted};

/// A load keeps its place in the plan, and so its number, even if it loses all its jobs.
struct Load {
    id: String,
    batch: Batch,
    is_changed: bool,
    /// Where it started before it was changed.
    old_start: f64,
}

impl Load {
    fn as_pin(&self, problem: &Problem) -> pb::GivenBatch {
        let batch = &self.batch;
        pb::GivenBatch {
            id: self.id.clone(),
            machine_id: problem.machine_id(batch.machine).to_owned(),
            start: Some(batch.start.0),
            end: Some(batch.end.0),
            family: Some(problem.families()[batch.family as usize].clone()),
            job_ids: batch.jobs.iter().map(|&job| problem.job_id(job).to_owned()).collect(),
            quantities: batch.quantities.clone(),
            temperature: batch.temperature,
            ..Default::default()
        }
    }

    fn is_pin(&self) -> bool {
        self.batch.pinned && !self.batch.jobs.is_empty()
    }
}

pub fn check_edits(
    mut instance: pb::Instance,
    plan: &pb::Solution,
    request: &pb::CheckPlanRequest,
) -> Result<pb::CheckPlanResponse, Faults> {
    let broken = |broken: check::Broken| Faults::one("id", broken.0);
    let original = proto::problem(instance.clone())?;
    let solution = proto::read_solution(&original, plan).map_err(broken)?;
    let loads = solution.batches.into_iter().zip(&plan.batches);
    let loads = loads.map(|(batch, own)| Load {
        id: own.id.clone(),
        batch,
        is_changed: false,
        old_start: own.start,
    });
    let mut loads: Vec<Load> = loads.collect();
    apply(&original, &mut loads, &request.edits)?;

    // The checker lets a pin break rules, so it gets the changed loads as free ones.
    let old_pins = loads.iter().filter(|load| load.is_pin() && !load.is_changed);
    instance.pinned_batches = old_pins.map(|load| load.as_pin(&original)).collect();
    let problem = proto::problem(instance.clone())?;
    let batches = loads.iter().map(|load| same_in(&problem, &original, &load.batch)).collect();
    let mut review = check::review(&problem, batches, solution.unscheduled).map_err(broken)?;
    review.violations.retain(|own| own.batch.is_none_or(|at| !loads[at].batch.jobs.is_empty()));
    for (batch, load) in review.solution.batches.iter_mut().zip(&loads) {
        batch.pinned = load.batch.pinned;
    }
    let mut edited = proto::solution(&problem, &review.solution);
    for (batch, old) in edited.batches.iter_mut().zip(&plan.batches) {
        (batch.id, batch.assumed) = (old.id.clone(), old.assumed);
    }

    let mut rules = lasting::rules(instance, &original, &loads, request.now.max(0.0));
    for own in review.violations {
        let batch_index = own.batch.map(|at| at as i32);
        let is_listed = |rule: &pb::BrokenRule| rule.lasting && rule.message == own.message;
        if !rules.iter().any(is_listed) {
            rules.push(pb::BrokenRule { batch_index, message: own.message, lasting: false });
        }
    }
    let timeline = Some(timeline(&problem, &review.solution));
    Ok(pb::CheckPlanResponse { solution: Some(edited), timeline, broken_rules: rules })
}

fn apply(problem: &Problem, loads: &mut [Load], edits: &[pb::BatchEdit]) -> Result<(), Faults> {
    if edits.len() > limits::EDITS {
        return Err(Faults::one(
            "edits",
            format!("re-plan before you pass {} changed loads", limits::EDITS),
        ));
    }
    let jobs: HashMap<&str, usize> = problem.jobs().iter().map(|job| &*job.id).zip(0..).collect();
    for (at, edit) in edits.iter().enumerate() {
        let fault =
            |field: &str, message: String| Faults::one(format!("edits[{at}].{field}"), message);
        let load = usize::try_from(edit.batch_index).ok().and_then(|own| loads.get_mut(own));
        let load = load.ok_or_else(|| fault("batchIndex", "is no load of the plan".into()))?;
        let machine = problem.machines().iter().position(|own| *own.id == *edit.machine_id);
        let machine =
            machine.ok_or_else(|| fault("machineId", "is no machine of the plan".into()))?;
        let job = |id: &String| {
            jobs.get(&**id)
                .copied()
                .ok_or_else(|| fault("jobIds", format!("the plan has no job {}", quoted(id))))
        };
        let held: Vec<usize> = edit.job_ids.iter().map(job).collect::<Result<_, _>>()?;
        let is_amount = |own: &f64| *own > 0.0 && *own < limits::MAGNITUDE;
        if !(-limits::MAGNITUDE..limits::MAGNITUDE).contains(&edit.start) {
            return Err(fault("start", "must be a finite number".into()));
        } else if edit.quantities.len() != held.len() || !edit.quantities.iter().all(is_amount) {
            return Err(fault("quantities", "must have a positive number for each job".into()));
        }
        let batch = &mut load.batch;
        let is_same = (batch.machine, batch.start.0, &batch.jobs) == (machine, edit.start, &held)
            && problem.contents(batch).map(|own| own.1).eq(edit.quantities.iter().copied());
        let length = batch.end.0 - batch.start.0;
        (batch.machine, batch.start, batch.pinned) = (machine, Time(edit.start), edit.pinned);
        (batch.jobs, batch.quantities, load.is_changed) = (held, edit.quantities.clone(), true);
        if !is_same {
            check::renew(problem, batch);
            // Its jobs may have no time on a machine where they may not run.
            if batch.end == batch.start && !batch.jobs.is_empty() {
                batch.end = Time(edit.start + length);
            }
        }
    }
    Ok(())
}

/// A pin may be all that names a family, so families can be numbered otherwise without it.
fn same_in(problem: &Problem, original: &Problem, batch: &Batch) -> Batch {
    let mut batch = batch.clone();
    if problem.families() != original.families() {
        let name = &original.families()[batch.family as usize];
        let found = problem.families().iter().position(|own| own == name).map(|at| at as u32);
        batch.family =
            found.or(batch.jobs.first().map(|&job| problem.jobs()[job].family)).unwrap_or(0);
    }
    batch
}
