//! A plan as the page shows it, in JSON. Every clock time, colour and label is worded here, so
//! that the page and the downloads agree. It is no part of the API.

mod items;

use std::io::{self, Write};

use serde_json::{Value, json};

use super::chart::{Chart, axis};
use super::outcome::JobOutcomes;
use super::text::capitalised;
use super::{clock, load, order, usage, words};
use crate::model::{Problem, Solution};

/// A larger plan has its figures and no chart.
pub const MOST_DRAWN_JOBS: usize = 100_000;
const MOST_DRAWN_PARTS: usize = 300_000;
const MOST_OVERRUNS: usize = 20;

/// `ids` has the id of each batch.
pub fn write(
    problem: &Problem,
    solution: &Solution,
    ids: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let outcomes = JobOutcomes::new(problem, solution);
    let orders = order::all(&outcomes);
    let late_orders = orders.iter().filter(|order| order.late_by().is_some()).count();
    let terms = words::terms(problem, solution).into_iter().map(|own| {
        let (title, value, factor) = (capitalised(own.name), own.value, own.factor);
        json!({"key": own.key, "title": title, "meaning": own.meaning, "value": value, "factor": factor})
    });
    let figures = figures(problem, solution, &outcomes, late_orders);
    write!(out, r#"{{"clock":{},"figures":{figures}"#, clock(problem))?;
    list("terms", terms, out)?;
    let overruns = solution.overruns.iter().take(MOST_OVERRUNS);
    list("overruns", overruns.map(|own| words::overrun(problem, own).into()), out)?;

    let parts: usize = solution.batches.iter().map(|batch| batch.jobs.len()).sum();
    if problem.jobs().len() <= MOST_DRAWN_JOBS && parts <= MOST_DRAWN_PARTS {
        let chart = Chart::new(problem, solution, &outcomes);
        write!(out, r#","step":{},"chart":"#, json!(axis::move_step(problem.clock(), chart.span)))?;
        serde_json::to_writer(&mut *out, &chart)?;
        let by_machine = load::by_machine(problem, solution);
        let dimensions: Vec<_> =
            by_machine.iter().map(|own| load::dimensions(problem, own)).collect();
        let loads = solution.batches.iter().zip(ids).enumerate().map(|(index, (batch, id))| {
            items::load(problem, &outcomes, &chart, &dimensions[batch.machine], (index, id), batch)
        });
        list("loads", loads, out)?;
        list("jobs", outcomes.all().map(|own| items::job(problem, &own)), out)?;
        list("orders", orders.iter().map(|own| items::order(problem, own)), out)?;
    }
    write!(out, "}}")
}

/// Writes a further field item by item, as a whole list of values would take many times its text.
/// An item's nulls are left out.
fn list(name: &str, items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#","{name}":["#)?;
    for (at, mut item) in items.enumerate() {
        item.as_object_mut().into_iter().for_each(|own| own.retain(|_, value| !value.is_null()));
        out.write_all(if at == 0 { b"" } else { b"," })?;
        serde_json::to_writer(&mut *out, &item)?;
    }
    write!(out, "]")
}

fn clock(problem: &Problem) -> Value {
    let own = problem.clock();
    json!({
        "start": clock::local(own, 0.0).map(|zero| zero.timestamp().to_string()),
        "unit": own.unit().map(|unit| unit.seconds()),
        "unitName": own.unit().map(clock::unit_name),
        "zone": clock::zone_name(own),
        "caption": clock::caption(own),
    })
}

fn figures(
    problem: &Problem,
    solution: &Solution,
    outcomes: &JobOutcomes,
    late_orders: usize,
) -> Value {
    let duration = |length| clock::duration(problem.clock(), length);
    let lateness = || outcomes.all().filter_map(|own| own.late_by);
    let has_due = |job: usize| problem.jobs()[job].due.is_finite();
    let setups = solution.batches.iter().filter(|own| own.setup_time.0 + own.setup_cost.0 > 0.0);
    let [energy, energy_cost, earliest_energy_cost] = usage::energy(&solution.batches);
    json!({
        "objectiveValue": solution.objective_value,
        "loadCount": solution.batches.len(),
        "hasDues": (0..problem.jobs().len()).any(has_due),
        "overrunCount": solution.overruns.len(),
        "lateCount": lateness().count(),
        "lateOrderCount": late_orders,
        "mostLate": lateness().reduce(f64::max).map(duration),
        "leftOutWithDue": solution.unscheduled.iter().filter(|entry| has_due(entry.job)).count(),
        "setupCount": setups.count(),
        "setupTime": duration(solution.terms.setup_time),
        "runTime": duration(solution.terms.run_time),
        "end": clock::short(problem.clock(), solution.terms.makespan),
        "hasPrices": !problem.energy_prices().is_empty(),
        "energy": energy,
        "energyCost": energy_cost,
        "earliestEnergyCost": earliest_energy_cost,
    })
}
