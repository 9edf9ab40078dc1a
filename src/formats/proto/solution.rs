use foldhash::HashSet;
use prost::Message;

use super::{batch_ids, pb};
use crate::Progress;
use crate::model::{
    Batch, LateCause, Problem, Solution, StopReason, Terms, UnscheduledReason, ValidBatch,
    late_jobs,
};

/// The field number of `Solution.batches`.
pub const BATCHES: u32 = 9;

pub fn solution(problem: &Problem, solution: &Solution) -> pb::Solution {
    pb::Solution {
        batches: batches(problem, solution).collect(),
        ..all_but_batches(problem, solution)
    }
}

/// The same message, encoded. It holds one batch at a time, which saves most of the memory.
pub fn solution_wire(problem: &Problem, solution: &Solution) -> Vec<u8> {
    let mut wire = all_but_batches(problem, solution).encode_to_vec();
    for batch in batches(problem, solution) {
        prost::encoding::message::encode(BATCHES, &batch, &mut wire);
    }
    wire
}

fn batches(problem: &Problem, solution: &Solution) -> impl Iterator<Item = pb::Batch> {
    let named = solution.batches.iter().zip(batch_ids::of(problem, &solution.batches));
    let assumed: HashSet<&str> = assumed_pins(problem).map(|pin| &*pin.id).collect();
    named.zip(0..).map(move |((own, id), index)| pb::Batch {
        assumed: own.pinned && assumed.contains(&*id),
        ..batch(problem, own, index, id)
    })
}

/// A pin is told by its id.
fn assumed_pins(problem: &Problem) -> impl Iterator<Item = &ValidBatch> {
    problem.pins().iter().filter(|pin| pin.assumed && !pin.id.is_empty())
}

fn all_but_batches(problem: &Problem, solution: &Solution) -> pb::Solution {
    let late = late_jobs(problem, solution).into_iter().map(|entry| pb::LateJob {
        job_id: problem.job_id(entry.job).to_owned(),
        lateness: entry.lateness,
        cause: late_cause(entry.cause).into(),
        message: entry.message,
    });
    let unscheduled = solution.unscheduled.iter().map(|entry| pb::UnscheduledJob {
        job_id: problem.job_id(entry.job).to_owned(),
        reason: unscheduled_reason(entry.reason).into(),
        message: entry.message.clone(),
    });
    let overruns = solution.overruns.iter().map(|entry| pb::Overrun {
        job_id: problem.job_id(entry.job).to_owned(),
        after_job_id: problem.job_id(entry.after_job).to_owned(),
        time: entry.time.0,
    });
    let machines = solution.machines.iter().enumerate().map(|(machine, usage)| pb::MachineUse {
        machine_id: problem.machine_id(machine).to_owned(),
        batch_count: usage.batch_count as i32,
        busy_time: usage.busy_time.0,
        setup_time: usage.setup_time.0,
        mean_fill: usage.mean_fill,
        energy: usage.energy,
        energy_cost: usage.energy_cost,
    });
    pb::Solution {
        objective_value: solution.objective_value,
        lower_bound: solution.lower_bound,
        gap: solution.gap,
        optimal: solution.optimal,
        stop_reason: stop_reason(solution.stop_reason).into(),
        terms: Some(terms(&solution.terms)),
        objective: Some(terms(problem.objective())),
        batch_count: solution.batches.len() as i32,
        unscheduled_count: solution.unscheduled.len() as i32,
        batches: Vec::new(),
        unscheduled: unscheduled.collect(),
        machines: machines.collect(),
        late_count: late.len() as i32,
        late: late.collect(),
        assumed_count: assumed_pins(problem).count() as i32,
        overrun_count: overruns.len() as i32,
        overruns: overruns.collect(),
    }
}

pub fn progress(progress: Progress) -> pb::Progress {
    pb::Progress {
        objective_value: progress.objective_value,
        lower_bound: progress.lower_bound,
        gap: progress.gap,
        unscheduled_count: progress.unscheduled_count as i32,
    }
}

fn batch(problem: &Problem, batch: &Batch, index: i32, id: String) -> pb::Batch {
    pb::Batch {
        index,
        machine_id: problem.machine_id(batch.machine).to_owned(),
        start: batch.start.0,
        end: batch.end.0,
        job_ids: batch.jobs.iter().map(|&job| problem.job_id(job).to_owned()).collect(),
        start_time: problem.clock_time(batch.start).map(Into::into),
        end_time: problem.clock_time(batch.end).map(Into::into),
        family: problem.families()[batch.family as usize].clone(),
        load: batch.load.0,
        setup_time: batch.setup_time.0,
        setup_cost: batch.setup_cost.0,
        id,
        quantities: batch.quantities.clone(),
        pinned: batch.pinned,
        energy: batch.energy,
        energy_cost: batch.energy_cost,
        earliest_energy_cost: batch.earliest_energy_cost,
        assumed: false,
        temperature: batch.temperature,
    }
}

/// What a pin or a baseline keeps of a plan's batch, but for its times.
pub fn untimed(batch: pb::Batch) -> pb::GivenBatch {
    let pb::Batch { id, machine_id, family, temperature, job_ids, quantities, .. } = batch;
    let family = Some(family);
    pb::GivenBatch {
        id,
        machine_id,
        family,
        temperature,
        job_ids,
        quantities,
        ..Default::default()
    }
}

pub fn terms(terms: &Terms) -> pb::Terms {
    pb::Terms {
        weighted_completion: Some(terms.weighted_completion),
        weighted_tardiness: Some(terms.weighted_tardiness),
        weighted_late_jobs: Some(terms.weighted_late_jobs),
        makespan: Some(terms.makespan),
        run_time: Some(terms.run_time),
        setup_cost: Some(terms.setup_cost),
        setup_time: Some(terms.setup_time),
        changed_batches: Some(terms.changed_batches),
        weighted_delay: Some(terms.weighted_delay),
        energy_cost: Some(terms.energy_cost),
        extra_parts: Some(terms.extra_parts),
    }
}

fn stop_reason(reason: StopReason) -> pb::StopReason {
    match reason {
        StopReason::Optimal => pb::StopReason::Optimal,
        StopReason::GapLimit => pb::StopReason::GapLimit,
        StopReason::TimeLimit => pb::StopReason::TimeLimit,
        StopReason::WorkLimit => pb::StopReason::WorkLimit,
        StopReason::MemoryLimit => pb::StopReason::MemoryLimit,
        StopReason::Cancelled => pb::StopReason::Cancelled,
        StopReason::FinishedUnproven => pb::StopReason::FinishedUnproven,
    }
}

pub fn unscheduled_reason(reason: UnscheduledReason) -> pb::UnscheduledReason {
    match reason {
        UnscheduledReason::TooLarge => pb::UnscheduledReason::TooLarge,
        UnscheduledReason::NoWindow => pb::UnscheduledReason::NoWindow,
        UnscheduledReason::NoRoomFound => pb::UnscheduledReason::NoRoomFound,
        UnscheduledReason::LinkedJob => pb::UnscheduledReason::LinkedJob,
    }
}

fn late_cause(cause: LateCause) -> pb::LateCause {
    match cause {
        LateCause::LateAlone => pb::LateCause::LateAlone,
        LateCause::Step => pb::LateCause::Step,
        LateCause::Shift => pb::LateCause::Shift,
        LateCause::Resource => pb::LateCause::Resource,
        LateCause::OtherBatches => pb::LateCause::OtherBatches,
        LateCause::Pinned => pb::LateCause::Pinned,
        LateCause::EnergyPrice => pb::LateCause::EnergyPrice,
        LateCause::Setup => pb::LateCause::Setup,
        LateCause::Unexplained => pb::LateCause::Unexplained,
    }
}
