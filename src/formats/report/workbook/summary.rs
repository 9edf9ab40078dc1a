//! The workbook's summary: the plan's figures, its terms, and the use of its machines.

use rust_xlsxwriter::{Worksheet, XlsxError};

use super::cells::Cell::{Empty, Number, Share};
use super::cells::{Cell, Writer, text};
use crate::formats::report::outcome::JobOutcomes;
use crate::formats::report::{load, usage, words};
use crate::model::{Problem, Solution};

pub const ENERGY: [&str; 3] = ["kWh", "Energy cost", "Cost at earliest start"];

/// How many of [`ENERGY`] say anything of a plan.
pub fn energy_columns(problem: &Problem) -> usize {
    match problem.machines().iter().any(|machine| machine.power > 0.0) {
        false => 0,
        true if problem.energy_prices().is_empty() => 1,
        true => ENERGY.len(),
    }
}

pub fn write(
    problem: &Problem,
    solution: &Solution,
    outcomes: &JobOutcomes,
    writer: &Writer,
    sheet: &mut Worksheet,
) -> Result<(), XlsxError> {
    let energy = &ENERGY[..energy_columns(problem)];
    let mut figures = vec![
        vec![text("Status"), text(words::status(solution))],
        vec![text("Value"), Number(solution.objective_value)],
        vec![text("Lower bound"), Number(solution.lower_bound)],
        vec![text("Gap"), Share(solution.gap)],
        vec![text("Jobs"), text(words::tally(problem, solution, outcomes))],
    ];
    figures.extend(words::units(problem).map(|units| vec![text("Units"), text(units)]));
    let totals = energy.iter().zip(usage::energy(&solution.batches));
    figures.extend(totals.map(|(name, total)| vec![text(*name), Number(total)]));
    let row = writer.block(sheet, 0, &["Plan", problem.name()], &figures)?;

    let terms: Vec<_> = (words::terms(problem, solution).iter())
        .map(|term| vec![text(term.name), Number(term.value), Number(term.factor)])
        .collect();
    let row = writer.block(sheet, row, &["Term", "Value", "Factor"], &terms)?;

    let header = ["Machine", "Loads", "Busy time", "Setup time", "Mean fill", "Busy share"];
    let row =
        writer.block(sheet, row, &[&header, energy].concat(), &machines(problem, solution))?;
    if !problem.resources().is_empty() {
        let header = ["Equipment", "Uses", "Time in use", "Peak", "Capacity"];
        writer.block(sheet, row, &header, &resources(problem, solution))?;
    }
    sheet.set_column_range_width(0, 1, 24)?.set_column_range_width(2, 7, 12)?;
    sheet.set_column_width(8, 22)?;
    Ok(())
}

fn machines<'a>(problem: &'a Problem, solution: &Solution) -> Vec<Vec<Cell<'a>>> {
    let (batches, halfway) =
        (load::by_machine(problem, solution), usage::halfway(&solution.batches));
    let energy_columns = energy_columns(problem);
    let rows =
        solution.machines.iter().zip(batches).enumerate().map(|(machine, (own, batches))| {
            let cells = [
                text(problem.machine_id(machine)),
                Number(own.batch_count as f64),
                Number(own.busy_time.0),
                Number(own.setup_time.0),
                own.mean_fill.map_or(Empty, Share),
                Share(usage::busy(problem, machine, &batches, halfway)),
            ];
            let energy = usage::energy(batches.iter().map(|own| own.1)).map(Number);
            cells.into_iter().chain(energy.into_iter().take(energy_columns)).collect()
        });
    rows.collect()
}

fn resources<'a>(problem: &'a Problem, solution: &Solution) -> Vec<Vec<Cell<'a>>> {
    let uses = problem.resources().iter().zip(usage::resources(problem, solution));
    let rows = uses.map(|(resource, own)| {
        let numbers = [own.hold_count as f64, own.time(), own.peak(), resource.capacity];
        [text(&*resource.id)].into_iter().chain(numbers.map(Number)).collect()
    });
    rows.collect()
}
