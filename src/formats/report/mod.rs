//! A plan for people: a terminal table, CSV, a workbook and a Gantt chart.

mod axis;
mod clock;
mod columns;
pub mod csv;
mod sheet_names;
pub mod svg;
pub mod terminal;
mod words;
pub mod workbook;

pub use clock::ZONE_LABEL;
pub use columns::{Align, Columns};
pub use words::{number, percent};

use crate::model::{Batch, Problem, Solution, ValidJob, at_most};

fn family<'a>(problem: &'a Problem, batch: &Batch) -> &'a str {
    batch.jobs.first().map_or("", |&job| job_family(problem, &problem.jobs()[job]))
}

fn job_family<'a>(problem: &'a Problem, job: &ValidJob) -> &'a str {
    &problem.families()[job.family as usize]
}

/// How long after its due date a job of the batch ends, if it is late.
fn late_by(job: &ValidJob, batch: &Batch) -> Option<f64> {
    (!at_most(batch.end.0, job.due)).then_some(batch.end.0 - job.due)
}

fn late_jobs(problem: &Problem, batch: &Batch) -> usize {
    batch.jobs.iter().filter(|&&job| late_by(&problem.jobs()[job], batch).is_some()).count()
}

/// Each machine's batches in running order, with their indexes in the solution.
fn by_machine<'a>(problem: &Problem, solution: &'a Solution) -> Vec<Vec<(usize, &'a Batch)>> {
    let mut machines = vec![Vec::new(); problem.machines().len()];
    for (index, batch) in solution.batches.iter().enumerate() {
        machines[batch.machine].push((index, batch));
    }
    machines
}
