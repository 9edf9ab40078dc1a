//! A plan as an Excel workbook: its overruns, a summary, the jobs that are late or left out, the
//! orders, their accounts, the bottlenecks, and a load list for each machine.

mod analysis;
mod cells;
mod lists;
mod load_list;
mod sheet_names;
mod summary;

use std::io::{self, Write};

use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::outcome::JobOutcomes;
use super::{load, order};
use crate::model::analysis::Analysis;
use crate::model::{Problem, Solution};
use cells::{SheetColumn, Writer};
use sheet_names::SheetNames;

/// Excel's rows, less the header. A longer list goes on in another sheet.
const MOST_ROWS: usize = 1_048_575;

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&build(problem, solution).map_err(io::Error::other)?)
}

fn build(problem: &Problem, solution: &Solution) -> Result<Vec<u8>, XlsxError> {
    let outcomes = JobOutcomes::new(problem, solution);
    let writer = Writer::new(problem.clock());
    let mut book = Book { workbook: Workbook::new(), names: SheetNames::new() };
    book.list("Overruns", &writer, &lists::overruns(problem), &solution.overruns)?;
    summary::write(problem, solution, &outcomes, &writer, book.sheet("Summary")?)?;
    book.list(
        "Unscheduled",
        &writer,
        &lists::unscheduled(problem),
        &solution.unscheduled.iter().collect::<Vec<_>>(),
    )?;
    for (machine, batches) in load::by_machine(problem, solution).iter().enumerate() {
        let lines = load_list::lines(problem, batches);
        let columns = load_list::columns(problem, &outcomes, machine, batches);
        for part in lines.chunks(MOST_ROWS).chain(lines.is_empty().then_some(&[][..])) {
            let sheet = book.sheet(problem.machine_id(machine))?;
            writer.list(sheet, &columns, part, |line| line.is_first)?;
            sheet.set_page_breaks(&load_list::page_breaks(problem, part))?;
        }
    }
    let troubled = outcomes.troubled();
    book.list("Late and left out", &writer, &lists::troubled(problem, &troubled), &troubled)?;
    let orders = order::all(&outcomes);
    book.list("Orders", &writer, &lists::orders(&orders), &orders)?;
    if problem.jobs().iter().any(|job| job.due.is_finite() || !job.order_id.is_empty()) {
        let analysis = Analysis::new(problem, solution);
        let orders = analysis.orders();
        let shares = analysis::share_rows(&analysis, &orders);
        book.list("Accounts", &writer, &analysis::shares(&analysis), &shares)?;
        let bottlenecks = analysis.bottlenecks(&orders);
        book.list("Bottlenecks", &writer, &analysis::uses(), &analysis::use_rows(&bottlenecks))?;
    }
    book.workbook.save_to_buffer()
}

struct Book {
    workbook: Workbook,
    names: SheetNames,
}

impl Book {
    fn sheet(&mut self, name: &str) -> Result<&mut Worksheet, XlsxError> {
        self.workbook.add_worksheet().set_name(self.names.take(name))
    }

    /// An empty list gets no sheet.
    fn list<T>(
        &mut self,
        name: &str,
        writer: &Writer,
        columns: &[SheetColumn<T>],
        items: &[T],
    ) -> Result<(), XlsxError> {
        (items.chunks(MOST_ROWS))
            .try_for_each(|part| writer.list(self.sheet(name)?, columns, part, |_| false))
    }
}
