//! The earliest end that can be promised for a new order, and the plan that reaches it.

use foldhash::{HashMap, HashSet};

use super::next::{self, ELSEWHERE, PLACEHOLDER_LABEL, Shop, Situation};
use super::records::{fill_quantities, on_the_clock};
use crate::Control;
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, Options, quoted};

pub const TIME_LIMIT: std::time::Duration = std::time::Duration::from_millis(1_500);
/// How long there is to accept a quote that is made by the clock. The plan in force runs meanwhile.
pub const LEAD: std::time::Duration = std::time::Duration::from_secs(15 * 60);
/// Between plans that end the order at one time, this share of an average load's length for each
/// changed load picks the calmer one.
const CHANGE_SHARE: f64 = 1e-3;
/// All other jobs together weigh this much beside the order, so that none is delayed for nothing.
const OTHERS_WEIGHT: f64 = 1e-3;
const MOST_WARNINGS: usize = 20;

/// Times are numbers that count from the quote's own start.
pub struct Quote {
    /// On the clock it is a whole second. None if no plan was found that holds the order.
    pub end: Option<f64>,
    pub end_time: Option<prost_types::Timestamp>,
    /// The plan behind the quote. It has timestamps, or else numbers.
    pub baseline: Vec<pb::GivenBatch>,
    /// Each of the order's jobs, with its loads.
    pub steps: Vec<(String, Vec<pb::Batch>)>,
    pub moved_count: usize,
    pub changed_count: usize,
    pub load_count: usize,
    pub is_optimal: bool,
    pub warnings: Vec<Fault>,
}

/// `jobs` are those of the order.
pub fn quote(
    shop: &Shop,
    mut situation: Situation,
    jobs: &[usize],
    options: &Options,
) -> Result<Quote, Faults> {
    let own: HashSet<&str> = jobs.iter().map(|&job| shop.problem.job_id(job)).collect();
    let mut warnings = Vec::new();
    situation.keep_promises = true;
    let ledger = next::ledger(shop, &situation)?;
    let is_planned =
        |(job, flow): (usize, &next::Flow)| jobs.contains(&job) || flow.is_planned(shop.noise(job));
    // The order is to wait its turn behind the work that is known, and not to take the blame for it.
    if !ledger.flows.iter().enumerate().all(is_planned) {
        let mut without = situation.clone();
        jobs.iter().for_each(|&job| without.steps[job].is_stopped = true);
        let (instance, mut plan) = solve(next::instance(shop, &without)?.instance, options)?;
        let lost = broken_promises(&instance, &plan);
        if !lost.is_empty() {
            let warning = |id| {
                Fault::new(
                    "",
                    format!("the promise for {} is lost with or without this order", quoted(id)),
                )
            };
            warnings.extend(lost.iter().take(MOST_WARNINGS).map(|own| warning(&own.job_id)));
            without.keep_promises = false;
            plan = solve(next::instance(shop, &without)?.instance, options)?.1;
        }
        let ahead = plan.batches.iter().filter(|batch| batch.start >= 0.0);
        let ahead: Vec<_> = ahead.map(|batch| given(batch, false)).collect();
        situation.start_from(shop, &ahead)?;
    }

    situation.bind_tied_promises(shop)?;
    let mut instance = next::instance(shop, &situation)?.instance;
    aim_at(&own, &mut instance);
    let (instance, plan) = solve(instance, options)?;
    let mut left_out = broken_promises(&instance, &plan);
    left_out.extend(plan.unscheduled.iter().filter(|entry| own.contains(&*entry.job_id)));
    let warning = |own: &&pb::UnscheduledJob| {
        Fault::new("", format!("job {} is left out: {}", quoted(&own.job_id), own.message))
    };
    warnings.extend(left_out.iter().take(MOST_WARNINGS).map(warning));

    let holds_order = |batch: &pb::Batch| batch.job_ids.iter().any(|id| own.contains(&**id));
    let ends = plan.batches.iter().flat_map(|batch| {
        let jobs =
            batch.job_ids.iter().filter(|id| own.contains(&***id)).filter_map(|id| shop.job(id));
        jobs.map(|job| shop.job_end(job, batch.end))
    });
    let end = ends.reduce(f64::max);
    let stand_ins: HashSet<&String> = instance
        .jobs
        .iter()
        .filter(|job| job.labels.contains_key(PLACEHOLDER_LABEL))
        .map(|job| &job.id)
        .collect();
    let lead = shop.problem.time_unit().map_or(0.0, |unit| LEAD.as_secs_f64() / unit.seconds());
    let is_ahead = |batch: &&pb::Batch| {
        batch.start >= -lead
            && batch.machine_id != ELSEWHERE
            && !stand_ins.contains(&batch.job_ids[0])
    };
    let baseline = plan.batches.iter().filter(is_ahead).map(|batch| pb::GivenBatch {
        quoted: holds_order(batch),
        ..given(batch, instance.start_time.is_some())
    });
    let loads = |job: &usize| {
        let id = shop.problem.job_id(*job).to_owned();
        (
            id.clone(),
            plan.batches.iter().filter(|batch| batch.job_ids.contains(&id)).cloned().collect(),
        )
    };
    let starts: HashMap<&String, f64> =
        plan.batches.iter().map(|batch| (&batch.id, batch.start)).collect();
    let has_moved = |old: &&pb::GivenBatch| {
        starts.get(&old.id).is_none_or(|start| (start - old.start()).abs() > shop.precision(*start))
    };
    let end = end.filter(|_| left_out.is_empty()).map(|end| whole_second(shop, end));
    Ok(Quote {
        end,
        end_time: end.and_then(|end| shop.timestamp(end)),
        baseline: baseline.collect(),
        steps: jobs.iter().map(loads).collect(),
        moved_count: instance.baseline.iter().filter(has_moved).count(),
        changed_count: plan.terms.unwrap_or_default().changed_batches() as usize,
        load_count: instance.baseline.len(),
        is_optimal: plan.optimal,
        warnings,
    })
}

fn solve(
    instance: pb::Instance,
    options: &Options,
) -> Result<(pb::Instance, pb::Solution), Faults> {
    let problem = proto::problem(instance.clone())?;
    match crate::solve(&problem, options, &Control::default()) {
        Ok(solution) => {
            let mut plan = proto::solution(&problem, &solution);
            fill_quantities(&instance, &mut plan.batches);
            Ok((instance, plan))
        }
        Err(crate::SolveError::Refused(faults)) => Err(faults),
        Err(error) => Err(Faults::one("", error.to_string())),
    }
}

fn broken_promises<'a>(
    instance: &pb::Instance,
    plan: &'a pb::Solution,
) -> Vec<&'a pb::UnscheduledJob> {
    let promised: HashSet<&String> =
        instance.baseline.iter().flat_map(|batch| &batch.job_ids).collect();
    plan.unscheduled.iter().filter(|entry| promised.contains(&entry.job_id)).collect()
}

/// The promises guard the other jobs, so next to nothing counts but the end of the order.
fn aim_at(order: &HashSet<&str>, instance: &mut pb::Instance) {
    let steps = instance.jobs.iter().filter(|job| order.contains(&*job.id));
    let earlier: HashSet<String> =
        steps.flat_map(|job| &job.after).map(|lag| lag.job_id.clone()).collect();
    let slight = OTHERS_WEIGHT / instance.jobs.len() as f64;
    for job in &mut instance.jobs {
        let is_last = order.contains(&*job.id) && !earlier.contains(&job.id);
        job.weight = Some(if is_last { 1.0 } else { slight });
        if is_last {
            (job.due, job.due_time) = (Some(0.0), None);
        }
    }
    let length: f64 = instance.baseline.iter().map(|batch| batch.end() - batch.start()).sum();
    instance.objective = Some(pb::Objective {
        weighted_tardiness: Some(1.0),
        weighted_delay: Some(1.0),
        changed_batches: Some(CHANGE_SHARE * length / instance.baseline.len().max(1) as f64),
        ..Default::default()
    });
}

fn given(batch: &pb::Batch, is_on_the_clock: bool) -> pb::GivenBatch {
    let mut given = on_the_clock(batch);
    if !is_on_the_clock {
        (given.start, given.end, given.start_time, given.end_time) =
            (Some(batch.start), Some(batch.end), None, None);
    }
    given
}

/// Rounds up, past the rounding of the baseline's timestamps.
fn whole_second(shop: &Shop, end: f64) -> f64 {
    let Some(mut time) = shop.timestamp(end) else { return end };
    (time.seconds, time.nanos) = (time.seconds + i64::from(time.nanos > 0), 0);
    shop.point(time)
}
