//! Loads, jobs and orders for the page. They name each other by position.

use serde_json::{Map, Value, json};

use crate::formats::report::chart::{Chart, labels};
use crate::formats::report::order::Order;
use crate::formats::report::outcome::{JobOutcome, JobOutcomes};
use crate::formats::report::text::capitalised;
use crate::formats::report::{clock, load, words};
use crate::model::analysis::usage;
use crate::model::{Batch, Dimension, Problem};

pub fn load(
    problem: &Problem,
    outcomes: &JobOutcomes,
    chart: &Chart,
    dimensions: &[Dimension],
    (index, id): (usize, &str),
    batch: &Batch,
) -> Value {
    let parts = problem.contents(batch).map(|(position, quantity)| {
        let job = &problem.jobs()[position];
        let further = dimensions.iter().map(|&own| problem.taken(job, own, quantity));
        let amounts: Vec<f64> = [job.size * quantity].into_iter().chain(further).collect();
        json!({"job": position, "quantity": quantity, "amounts": amounts})
    });
    let total = |name: &str, amount: f64, limit: Option<f64>| json!({"name": capitalised(name), "amount": amount, "limit": limit});
    let further = dimensions.iter().map(|&own| {
        let name = &problem.dimensions()[own as usize];
        total(name, problem.amount(batch, own), load::limit(problem, batch, own))
    });
    let totals =
        [total("size", batch.load.0, load::capacity(problem, batch))].into_iter().chain(further);
    let holds = usage::holds(problem, batch).map(|(resource, (start, end), _)| {
        json!({"row": problem.machines().len() + resource, "start": start, "end": end})
    });
    let (day, shift) = load::period(problem, batch).unzip();
    let (start, end, setup) = (batch.start.0, batch.end.0, batch.setup_time.0);
    json!({
        "id": id,
        "number": load::number_of(index),
        "machine": batch.machine,
        "family": chart.family_of(problem, batch),
        "caption": labels::caption(problem, batch),
        "temperatureText": words::temperature(batch),
        "start": start,
        "end": end,
        "setup": setup,
        "setupCost": batch.setup_cost.0,
        "startText": time(problem, Some(start)),
        "startInput": clock::to_field(problem.clock(), start),
        "endText": time(problem, Some(end)),
        "lengthText": duration(problem, Some(end - start)),
        "setupText": duration(problem, (setup > 0.0).then_some(setup)),
        "day": day.map(|day| day.strftime("%a %-d %b %Y").to_string()),
        "shift": shift,
        "parts": parts.collect::<Value>(),
        "totals": totals.collect::<Value>(),
        "holds": holds.collect::<Value>(),
        "pinned": batch.pinned,
        "late": outcomes.late_jobs(batch) > 0,
        "energy": batch.energy,
        "energyCost": batch.energy_cost,
        "earliestEnergyCost": batch.earliest_energy_cost,
    })
}

pub fn job(problem: &Problem, outcome: &JobOutcome) -> Value {
    let job = outcome.job;
    let is_anywhere = job.eligible.is_empty() && job.time.is_finite();
    let machines = (0..problem.machines().len())
        .filter(|&machine| job.may_run_on(machine) && job.time_on(machine, 1.0, 1.0).is_some());
    json!({
        "id": job.id,
        "family": text(&problem.families()[job.family as usize]),
        "quantity": job.quantity,
        "size": job.size,
        "weight": job.weight,
        "machines": (!is_anywhere).then(|| machines.collect::<Vec<_>>()),
        "labels": labels(job.labels.iter().map(|(key, value)| (&**key, &**value))),
        "releaseText": time(problem, Some(job.release).filter(|release| *release > 0.0)),
        "due": job.due,
        "dueText": time(problem, Some(job.due)),
        "deadlineText": time(problem, Some(job.deadline)),
        "end": outcome.end,
        "endText": time(problem, outcome.end),
        "lateBy": outcome.late_by,
        "lateText": duration(problem, outcome.late_by),
        "leftOut": outcome.left_out.map(|_| true),
        "cause": text(outcome.cause),
        "why": text(outcome.why).map(capitalised),
    })
}

pub fn order(problem: &Problem, order: &Order) -> Value {
    json!({
        "id": order.id,
        "jobs": order.steps.iter().map(|step| step.position).collect::<Value>(),
        "labels": labels(order.labels().into_iter()),
        "end": order.end(),
        "endText": time(problem, order.end()),
        "due": order.due(),
        "dueText": time(problem, order.due()),
        "lateBy": order.late_by(),
        "slack": order.slack(),
        "lateText": duration(problem, order.late_by()),
        "leftOut": order.is_left_out(),
        "why": text(order.why()).map(capitalised),
    })
}

fn text(text: &str) -> Option<&str> {
    Some(text).filter(|text| !text.is_empty())
}

fn time(problem: &Problem, point: Option<f64>) -> Option<String> {
    point.filter(|point| point.is_finite()).map(|point| clock::short(problem.clock(), point))
}

fn duration(problem: &Problem, length: Option<f64>) -> Option<String> {
    length.map(|length| clock::duration(problem.clock(), length))
}

fn labels<'a>(labels: impl Iterator<Item = (&'a str, &'a str)>) -> Option<Map<String, Value>> {
    let labels: Map<_, _> = labels.map(|(key, value)| (key.to_owned(), value.into())).collect();
    Some(labels).filter(|labels| !labels.is_empty())
}
