//! From a solution's message, which names jobs by id, back to the model.

use std::borrow::Borrow;

use foldhash::HashMap;
use prost::Message;

use super::solution::BATCHES;
use super::{pb, take_list};
use crate::model::check::{self, Broken, Claims};
use crate::model::{
    Batch, Cost, Family, LateCause, LateJob, MachineUse, Overrun, Problem, Size, Solution,
    StopReason, Terms, Time, Unscheduled, UnscheduledReason, quoted,
};

/// Checks a solution from anywhere against its problem, and returns the objective's value.
pub fn check(problem: &Problem, message: &pb::Solution) -> Result<f64, Broken> {
    let solution = read_solution(problem, message)?;
    let left_out = solution.unscheduled.iter().map(|entry| entry.job);
    let terms = check::plan(problem, &solution.batches, left_out)?;
    check::overruns(problem, &solution)?;
    check::claims(problem, &terms, &claims(message))
}

/// A plan from anywhere, with what it says of itself.
pub struct StatedPlan {
    pub solution: Solution,
    pub claims: Claims,
}

/// Reads an encoded solution one batch at a time, which saves most of the memory.
pub fn read_solution_wire(problem: &Problem, wire: &[u8]) -> Result<StatedPlan, Broken> {
    let (batches, rest) = take_batches(wire)?;
    Ok(StatedPlan { solution: read(problem, &rest, batches)?, claims: claims(&rest) })
}

/// An encoded solution's batches, each decoded when it is reached, and the rest of it.
pub fn take_batches(
    wire: &[u8],
) -> Result<(impl Iterator<Item = Result<pb::Batch, Broken>>, pb::Solution), Broken> {
    let broken = |error: prost::DecodeError| Broken(error.to_string());
    let (batches, rest) = take_list(wire, BATCHES);
    let rest = pb::Solution::decode(rest.as_slice()).map_err(broken)?;
    Ok((batches.into_iter().map(move |batch| pb::Batch::decode(batch).map_err(broken)), rest))
}

fn claims(message: &pb::Solution) -> Claims {
    let stated = message.terms.unwrap_or_default();
    Claims {
        objective_value: message.objective_value,
        // Left out and 0 look the same, and a plan from another tool may state no bound or gap.
        lower_bound: (message.lower_bound != 0.0 || message.optimal).then_some(message.lower_bound),
        gap: (message.gap != 0.0).then_some(message.gap),
        optimal: message.optimal,
        terms: [
            stated.weighted_completion,
            stated.weighted_tardiness,
            stated.weighted_late_jobs,
            stated.makespan,
            stated.run_time,
            stated.setup_cost,
            stated.setup_time,
            stated.changed_batches,
            stated.weighted_delay,
            stated.energy_cost,
            stated.extra_parts,
        ],
    }
}

/// Fails only on a name that the problem lacks, or on quantities that do not match their jobs.
pub fn read_solution(problem: &Problem, message: &pb::Solution) -> Result<Solution, Broken> {
    read(problem, message, message.batches.iter().map(Ok))
}

fn read(
    problem: &Problem,
    message: &pb::Solution,
    batches: impl Iterator<Item = Result<impl Borrow<pb::Batch>, Broken>>,
) -> Result<Solution, Broken> {
    let jobs = Positions::new("job", problem.jobs().iter().map(|job| &*job.id));
    let machines = Positions::new("machine", problem.machines().iter().map(|machine| &*machine.id));
    let families = Positions::new("family", problem.families().iter().map(String::as_str));
    let batches = batches.map(|batch| {
        let batch = batch?;
        let batch: &pb::Batch = batch.borrow();
        let held: Vec<usize> =
            batch.job_ids.iter().map(|id| jobs.of(id)).collect::<Result<_, _>>()?;
        let (count, quantities) = (held.len(), batch.quantities.len());
        if quantities != 0 && quantities != count {
            return Err(Broken(format!("a load has {quantities} quantities for {count} jobs")));
        }
        Ok(Batch {
            family: family(problem, families.of(&batch.family)? as Family, &held),
            machine: machines.of(&batch.machine_id)?,
            start: Time(batch.start),
            end: Time(batch.end),
            jobs: held,
            quantities: batch.quantities.clone(),
            temperature: batch.temperature,
            pinned: batch.pinned,
            load: Size(batch.load),
            setup_time: Time(batch.setup_time),
            setup_cost: Cost(batch.setup_cost),
            energy: batch.energy,
            energy_cost: batch.energy_cost,
            earliest_energy_cost: batch.earliest_energy_cost,
        })
    });
    let unscheduled = message.unscheduled.iter().map(|entry| {
        Ok(Unscheduled {
            job: jobs.of(&entry.job_id)?,
            reason: match entry.reason() {
                pb::UnscheduledReason::TooLarge => UnscheduledReason::TooLarge,
                pb::UnscheduledReason::NoWindow => UnscheduledReason::NoWindow,
                pb::UnscheduledReason::LinkedJob => UnscheduledReason::LinkedJob,
                _ => UnscheduledReason::NoRoomFound,
            },
            message: entry.message.clone(),
        })
    });
    let overruns = message.overruns.iter().map(|entry| {
        let (job, after_job) = (jobs.of(&entry.job_id)?, jobs.of(&entry.after_job_id)?);
        Ok(Overrun { job, after_job, time: Time(entry.time) })
    });
    // They are no part of what is checked.
    let late = message.late.iter().filter_map(|entry| {
        let (job, cause) = (jobs.of(&entry.job_id).ok()?, late_cause(entry.cause()));
        Some(LateJob { job, lateness: entry.lateness, cause, message: entry.message.clone() })
    });
    let mut uses = vec![MachineUse::default(); problem.machines().len()];
    for usage in &message.machines {
        uses[machines.of(&usage.machine_id)?] = MachineUse {
            batch_count: usage.batch_count.max(0) as usize,
            busy_time: Time(usage.busy_time),
            setup_time: Time(usage.setup_time),
            mean_fill: usage.mean_fill,
            energy: usage.energy,
            energy_cost: usage.energy_cost,
        };
    }
    Ok(Solution {
        objective_value: message.objective_value,
        lower_bound: message.lower_bound,
        gap: message.gap,
        optimal: message.optimal,
        stop_reason: stop_reason(message.stop_reason()),
        terms: read_terms(&message.terms.unwrap_or_default()),
        batches: batches.collect::<Result<_, _>>()?,
        unscheduled: unscheduled.collect::<Result<_, _>>()?,
        overruns: overruns.collect::<Result<_, _>>()?,
        machines: uses,
        stored_late: late.collect(),
    })
}

/// A family that is left out looks like the empty one. Unless all the jobs may ride in that, it
/// means the first job's.
fn family(problem: &Problem, stated: Family, jobs: &[usize]) -> Family {
    let rides_in_empty = |&job: &usize| problem.jobs()[job].families().any(|own| own == 0);
    match jobs {
        [first, ..] if stated == 0 && !jobs.iter().all(rides_in_empty) => {
            problem.jobs()[*first].family
        }
        _ => stated,
    }
}

struct Positions<'a> {
    kind: &'static str,
    by_id: HashMap<&'a str, usize>,
}

impl<'a> Positions<'a> {
    fn new(kind: &'static str, ids: impl Iterator<Item = &'a str>) -> Self {
        Self { kind, by_id: ids.enumerate().map(|(position, id)| (id, position)).collect() }
    }

    fn of(&self, id: &str) -> Result<usize, Broken> {
        let unknown = || Broken(format!("the instance has no {} {}", self.kind, quoted(id)));
        self.by_id.get(id).copied().ok_or_else(unknown)
    }
}

pub fn read_terms(message: &pb::Terms) -> Terms {
    Terms {
        weighted_completion: message.weighted_completion(),
        weighted_tardiness: message.weighted_tardiness(),
        weighted_late_jobs: message.weighted_late_jobs(),
        makespan: message.makespan(),
        run_time: message.run_time(),
        setup_cost: message.setup_cost(),
        setup_time: message.setup_time(),
        changed_batches: message.changed_batches(),
        weighted_delay: message.weighted_delay(),
        energy_cost: message.energy_cost(),
        extra_parts: message.extra_parts(),
    }
}

fn late_cause(cause: pb::LateCause) -> LateCause {
    match cause {
        pb::LateCause::LateAlone => LateCause::LateAlone,
        pb::LateCause::Step => LateCause::Step,
        pb::LateCause::Shift => LateCause::Shift,
        pb::LateCause::Resource => LateCause::Resource,
        pb::LateCause::OtherBatches => LateCause::OtherBatches,
        pb::LateCause::Pinned => LateCause::Pinned,
        pb::LateCause::EnergyPrice => LateCause::EnergyPrice,
        pb::LateCause::Setup => LateCause::Setup,
        pb::LateCause::Unspecified | pb::LateCause::Unexplained => LateCause::Unexplained,
    }
}

fn stop_reason(reason: pb::StopReason) -> StopReason {
    match reason {
        pb::StopReason::Optimal => StopReason::Optimal,
        pb::StopReason::GapLimit => StopReason::GapLimit,
        pb::StopReason::TimeLimit => StopReason::TimeLimit,
        pb::StopReason::WorkLimit => StopReason::WorkLimit,
        pb::StopReason::MemoryLimit => StopReason::MemoryLimit,
        pb::StopReason::Cancelled => StopReason::Cancelled,
        pb::StopReason::Unspecified | pb::StopReason::FinishedUnproven => {
            StopReason::FinishedUnproven
        }
    }
}

/// Whether a plan names no objective, and has the value that was the default before format 3.
pub fn is_solution_of_format_2(wire: &[u8]) -> bool {
    let rest = super::take_list(wire, super::solution::BATCHES).1;
    pb::Solution::decode(rest.as_slice()).is_ok_and(|own| {
        own.objective.is_none()
            && own.terms.and_then(|terms| terms.weighted_completion) == Some(own.objective_value)
    })
}

/// A stored instance, with the objective that its plan was solved for if it states none.
pub fn as_solved(instance: pb::Instance, plan: &pb::Solution) -> pb::Instance {
    let factors = plan.objective.map_or(Terms::default_objective(false), |own| read_terms(&own));
    pb::Instance { objective: instance.objective.or(Some(super::objective(&factors))), ..instance }
}
