//! A plan, as the rows that record it.

use prost::Message;

use super::summary::short_name;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::model::analysis::Analysis;
use crate::model::{Problem, Solution, Time, plan_warnings};

/// What the views hold of a plan stays small beside it. The API has the rest.
const MOST_ANALYSED_JOBS: usize = 50_000;
const MOST_STORED_ACCOUNTS: usize = 2_000;

pub struct StoredPlan {
    /// The solution without its lists.
    pub summary: pb::Solution,
    pub(super) message: Vec<u8>,
    /// To add to the schedule's, as a JSON list of fields with their messages.
    pub(super) warnings: String,
    /// For the views of accounts and bottlenecks.
    pub(super) analysis: Option<String>,
    /// Each with its number of jobs, and without their ids.
    pub(super) batches: Vec<(pb::Batch, i32)>,
    /// In the order of the instance's jobs.
    pub(super) assignments: Vec<AssignmentRow>,
}

#[derive(Clone, Default)]
pub struct AssignmentRow {
    pub batch_index: Option<i32>,
    pub lateness: Option<f64>,
    /// Of a job that ends after its last batch: when, as a number and by the clock.
    pub later_end: Option<Box<(f64, Option<prost_types::Timestamp>)>>,
    pub left_out: Option<Box<(&'static str, String)>>,
    /// The batches and the quantities of a job that is not wholly in one batch, as SQL arrays.
    pub parts: Option<Box<[String; 2]>>,
}

/// A job, a batch, and how much of the job it holds. No quantity is the whole job.
type Part = (usize, usize, Option<f64>);

impl StoredPlan {
    pub fn new(problem: &Problem, solution: &Solution) -> Self {
        let mut summary = proto::solution(problem, solution);
        let assignments = assignments(problem, solution, &summary.batches);
        let message = summary.encode_to_vec();
        (summary.unscheduled, summary.machines, summary.late, summary.overruns) =
            Default::default();
        let batches = std::mem::take(&mut summary.batches).into_iter().map(|mut batch| {
            let job_count = std::mem::take(&mut batch.job_ids).len() as i32;
            (batch, job_count)
        });
        let warnings = plan_warnings(problem, solution).into_iter();
        let warnings =
            serde_json::Value::from_iter(warnings.map(|own| [own.field, own.message])).to_string();
        let analysis = analysis(problem, solution);
        Self { batches: batches.collect(), analysis, summary, message, warnings, assignments }
    }

    /// The columns of the view of schedules.
    pub(super) fn figures(&self) -> String {
        let (own, terms) = (&self.summary, self.summary.terms.unwrap_or_default());
        let figures = serde_json::json!({
            "objective_value": own.objective_value,
            "lower_bound": own.lower_bound,
            "gap": own.gap,
            "optimal": own.optimal,
            "stop_reason": short_name(own.stop_reason().as_str_name(), "STOP_REASON_"),
            "batch_count": own.batch_count,
            "unscheduled_count": own.unscheduled_count,
            "late_count": own.late_count,
            "overrun_count": own.overrun_count,
            "assumed_count": own.assumed_count,
            "weighted_completion": terms.weighted_completion,
            "weighted_tardiness": terms.weighted_tardiness,
            "weighted_late_jobs": terms.weighted_late_jobs,
            "makespan": terms.makespan,
            "run_time": terms.run_time,
            "setup_cost": terms.setup_cost,
            "setup_time": terms.setup_time,
            "changed_batches": terms.changed_batches,
            "weighted_delay": terms.weighted_delay,
            "energy_cost": terms.energy_cost,
            "extra_parts": terms.extra_parts,
        });
        figures.to_string()
    }
}

/// The accounts of the late orders, and the bottlenecks, in the API's JSON.
fn analysis(problem: &Problem, solution: &Solution) -> Option<String> {
    let analysis =
        (problem.jobs().len() <= MOST_ANALYSED_JOBS).then(|| Analysis::new(problem, solution))?;
    let orders = analysis.orders();
    let late = orders.iter().filter(|own| own.lateness() > 0.0).take(MOST_STORED_ACCOUNTS);
    let accounts = pb::ListAccountsResponse {
        accounts: late.map(|own| proto::account(&analysis, own)).collect(),
        ..Default::default()
    };
    let bottlenecks = pb::ListBottlenecksResponse {
        bottlenecks: analysis.bottlenecks(&orders).iter().map(proto::bottleneck).collect(),
        ..Default::default()
    };
    let mut text = b"[".to_vec();
    json::write(&accounts, &mut text).ok()?;
    text.push(b',');
    json::write(&bottlenecks, &mut text).ok()?;
    text.push(b']');
    String::from_utf8(text).ok()
}

fn assignments(
    problem: &Problem,
    solution: &Solution,
    batches: &[pb::Batch],
) -> Vec<AssignmentRow> {
    let mut rows = vec![AssignmentRow::default(); problem.jobs().len()];
    for entry in &solution.unscheduled {
        let reason = proto::unscheduled_reason(entry.reason).as_str_name();
        let reason = short_name(reason, "UNSCHEDULED_REASON_");
        rows[entry.job].left_out = Some(Box::new((reason, entry.message.clone())));
    }
    let mut parts: Vec<Part> = Vec::with_capacity(rows.len());
    for (index, batch) in solution.batches.iter().enumerate() {
        let quantity = |at| batches[index].quantities.get(at).copied();
        parts.extend(batch.jobs.iter().enumerate().map(|(at, &job)| (job, index, quantity(at))));
    }
    let by_end = |a: &Part, b: &Part| batches[a.1].end.total_cmp(&batches[b.1].end);
    parts.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| by_end(a, b)).then(a.1.cmp(&b.1)));

    for own in parts.chunk_by(|a, b| a.0 == b.0) {
        let (job, last, quantity) = own[own.len() - 1];
        let row = &mut rows[job];
        if row.left_out.is_none() {
            let due = Some(problem.jobs()[job].due).filter(|due| due.is_finite());
            row.batch_index = Some(last as i32);
            let end = problem.jobs()[job].end(batches[last].end);
            row.lateness = due.map(|due| end - due);
            row.later_end = (end > batches[last].end)
                .then(|| Box::new((end, problem.clock_time(Time(end)).map(Into::into))));
        }
        if quantity.is_some() && (own.len() > 1 || row.left_out.is_some()) {
            let indexes = sql_array(own.iter().map(|part| part.1.to_string()));
            let quantities =
                sql_array(own.iter().flat_map(|part| part.2).map(|q| format!("{q:e}")));
            row.parts = Some(Box::new([indexes, quantities]));
        }
    }
    rows
}

fn sql_array(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", items.collect::<Vec<_>>().join(","))
}
