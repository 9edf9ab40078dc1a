//! A plan as tables for a terminal. Long lists are cut, and say so.

pub mod analysis;
mod batches;

use std::io::{self, Write};

use super::Align::{Left, Right};
use super::outcome::JobOutcomes;
pub use super::text::printable;
use super::text::{number, percent};
use super::{Columns, clock, load, order, usage, words};
use crate::model::analysis::Analysis;
use crate::model::{Problem, Solution};

const MOST_MACHINES: usize = 50;
const MOST_LISTED: usize = 30;

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let outcomes = JobOutcomes::new(problem, solution);
    if !solution.overruns.is_empty() {
        overruns(problem, solution).write(out)?;
        writeln!(out)?;
    }
    headline(problem, solution, &outcomes, out)?;
    let is_late = outcomes.all().any(|own| own.late_by.is_some());
    let worst = is_late.then(|| analysis::worst(&Analysis::new(problem, solution)));
    let tables = [
        terms(problem, solution),
        machines(problem, solution),
        resources(problem, solution),
        batches::table(problem, solution, &outcomes),
        orders(problem, &outcomes),
        late(&outcomes),
        unscheduled(problem, solution),
    ];
    for table in tables.into_iter().chain(worst).filter(|own| own.length > 0) {
        writeln!(out)?;
        table.write(out)?;
    }
    Ok(())
}

struct Section {
    columns: Columns,
    /// Before it was cut.
    length: usize,
    /// Where the rest is.
    rest: &'static str,
}

impl Section {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.columns.write(out)?;
        match self.length - self.columns.row_count() {
            0 => Ok(()),
            more => writeln!(out, "... and {more} more; --format {}", self.rest),
        }
    }
}

fn overruns(problem: &Problem, solution: &Solution) -> Section {
    let mut columns = Columns::new(&[("OVERRUN", Left), ("AFTER", Left), ("TOO LONG BY", Right)]);
    for own in solution.overruns.iter().take(MOST_LISTED) {
        columns.row([problem.job_id(own.job), problem.job_id(own.after_job), &number(own.time.0)]);
    }
    Section { columns, length: solution.overruns.len(), rest: "xlsx or json lists all overruns" }
}

fn headline(
    problem: &Problem,
    solution: &Solution,
    outcomes: &JobOutcomes,
    out: &mut dyn Write,
) -> io::Result<()> {
    if !problem.name().is_empty() {
        writeln!(out, "Plan   {}", printable(problem.name()))?;
    }
    writeln!(out, "Value  {} ({})", number(solution.objective_value), words::status(solution))?;
    writeln!(out, "Bound  {} (gap {})", number(solution.lower_bound), percent(solution.gap))?;
    writeln!(out, "Jobs   {}", words::tally(problem, solution, outcomes))?;
    match usage::energy(&solution.batches).map(number) {
        [energy, ..] if energy == "0" => {}
        [energy, ..] if problem.energy_prices().is_empty() => writeln!(out, "Energy {energy} kWh")?,
        [energy, cost, earliest] => {
            writeln!(out, "Energy {energy} kWh for {cost}, or {earliest} at the earliest starts")?;
        }
    }
    words::units(problem).map_or(Ok(()), |units| writeln!(out, "Units  {units}"))
}

fn terms(problem: &Problem, solution: &Solution) -> Section {
    let mut columns = Columns::new(&[("TERM", Left), ("VALUE", Right), ("FACTOR", Right)]);
    for term in words::terms(problem, solution) {
        columns.row([term.name, &number(term.value), &unless_zero(term.factor)]);
    }
    Section { length: columns.row_count(), columns, rest: "" }
}

fn machines(problem: &Problem, solution: &Solution) -> Section {
    let mut columns = Columns::new(&[
        ("MACHINE", Left),
        ("LOADS", Right),
        ("BUSY", Right),
        ("SETUP", Right),
        ("FILL", Right),
        ("BUSY SHARE", Right),
        ("KWH", Right),
        ("COST", Right),
        ("AT EARLIEST", Right),
    ]);
    let (batches, halfway) =
        (load::by_machine(problem, solution), usage::halfway(&solution.batches));
    for (machine, own) in solution.machines.iter().enumerate().take(MOST_MACHINES) {
        let cells = [
            problem.machine_id(machine).to_owned(),
            own.batch_count.to_string(),
            number(own.busy_time.0),
            unless_zero(own.setup_time.0),
            own.mean_fill.map(percent).unwrap_or_default(),
            percent(usage::busy(problem, machine, &batches[machine], halfway)),
        ];
        let energy = usage::energy(batches[machine].iter().map(|own| own.1));
        columns.row(cells.into_iter().chain(energy.map(unless_zero)));
    }
    let length = if solution.batches.is_empty() { 0 } else { solution.machines.len() };
    Section { columns, length, rest: "csv or json lists all machines" }
}

fn resources(problem: &Problem, solution: &Solution) -> Section {
    let mut columns =
        Columns::new(&[("EQUIPMENT", Left), ("USES", Right), ("IN USE", Right), ("PEAK", Right)]);
    let uses = problem.resources().iter().zip(usage::resources(problem, solution));
    for (resource, own) in uses.take(MOST_MACHINES) {
        let peak = format!("{}/{}", number(own.peak()), number(resource.capacity));
        columns.row([&*resource.id, &own.hold_count.to_string(), &number(own.time()), &peak]);
    }
    Section { columns, length: problem.resources().len(), rest: "xlsx lists all equipment" }
}

/// Those that are left out come first, and then the least slack.
fn orders(problem: &Problem, outcomes: &JobOutcomes) -> Section {
    let mut columns = Columns::new(&[
        ("ORDER", Left),
        ("STEPS", Right),
        ("END", Left),
        ("DUE", Left),
        ("LATE BY", Right),
        ("SLACK", Right),
    ]);
    let mut orders = order::all(outcomes);
    let slack = |own: &order::Order| {
        own.slack().unwrap_or(if own.is_left_out() { f64::MIN } else { f64::MAX })
    };
    orders.sort_by(|a, b| slack(a).total_cmp(&slack(b)));
    let time = |point| clock::long(problem.clock(), point);
    for order in orders.iter().take(MOST_LISTED) {
        columns.row([
            order.id,
            &order.steps.len().to_string(),
            &order.end().map_or("left out".to_owned(), time),
            &order.due().map(time).unwrap_or_default(),
            &order.late_by().map(number).unwrap_or_default(),
            &order.slack().filter(|own| *own >= 0.0).map(number).unwrap_or_default(),
        ]);
    }
    Section { columns, length: orders.len(), rest: "xlsx lists all orders" }
}

fn late(outcomes: &JobOutcomes) -> Section {
    let mut columns = Columns::new(&[("LATE", Left), ("BY", Right), ("WHY", Left)]);
    let troubled = outcomes.troubled();
    let late = || troubled.iter().filter_map(|own| Some((own, own.late_by?)));
    for (own, late_by) in late().take(MOST_LISTED) {
        columns.row([&*own.job.id, &number(late_by), own.why]);
    }
    Section { columns, length: late().count(), rest: "csv or json lists all jobs" }
}

fn unscheduled(problem: &Problem, solution: &Solution) -> Section {
    let mut columns = Columns::new(&[("LEFT OUT", Left), ("REASON", Left), ("WHY", Left)]);
    for entry in solution.unscheduled.iter().take(MOST_LISTED) {
        columns.row([problem.job_id(entry.job), words::reason(entry.reason), &entry.message]);
    }
    Section { columns, length: solution.unscheduled.len(), rest: "csv or json lists all jobs" }
}

fn unless_zero(value: f64) -> String {
    if value == 0.0 { String::new() } else { number(value) }
}
