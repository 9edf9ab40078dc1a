//! A machine's load list: a line for each job in each load, with the load's totals on its first.

use super::cells::Cell::{Day, Empty, Number, Point};
use super::cells::{SheetColumn, column, text};
use super::lists::{labels, labels_of, point};
use super::summary::{ENERGY, energy_columns};
use crate::formats::report::outcome::JobOutcomes;
use crate::formats::report::{load, usage, words};
use crate::model::{Batch, Problem, ValidJob};

/// Excel's limit for a sheet.
const MOST_PAGE_BREAKS: usize = 1_023;

pub struct Line<'a> {
    index: usize,
    batch: &'a Batch,
    position: usize,
    job: &'a ValidJob,
    quantity: f64,
    pub is_first: bool,
}

pub fn lines<'a>(problem: &'a Problem, batches: &[(usize, &'a Batch)]) -> Vec<Line<'a>> {
    let lines = batches.iter().flat_map(|&(index, batch)| {
        problem.contents(batch).enumerate().map(move |(at, (position, quantity))| {
            let job = &problem.jobs()[position];
            Line { index, batch, position, job, quantity, is_first: at == 0 }
        })
    });
    lines.collect()
}

/// Programs may read these by position, so a new one goes at the end. Those that this machine has
/// no use for are left out, to keep the printed list legible.
pub fn columns<'a>(
    problem: &'a Problem,
    outcomes: &'a JobOutcomes,
    machine: usize,
    batches: &[(usize, &'a Batch)],
) -> Vec<SheetColumn<'a, Line<'a>>> {
    let jobs = || batches.iter().flat_map(|own| &own.1.jobs).map(|&job| &problem.jobs()[job]);
    let setup =
        |line: &Line| Some(line.batch.setup_time.0).filter(|time| line.is_first && *time > 0.0);
    let time = move |line: &Line| {
        let speed =
            if line.job.machine_times.is_empty() { 1.0 } else { problem.machines()[machine].speed };
        line.job.time_on(machine, speed, line.quantity)
    };
    let late_by = |line: &Line| outcomes.late_in(line.batch, line.position);
    let mut columns = vec![
        column("Machine", 16, move |_: &Line| text(problem.machine_id(machine))),
        column("Load", 8, |line: &Line| Number(load::number_of(line.index) as f64)),
        column("Setup", 8, move |line: &Line| setup(line).map_or(Empty, Number)),
        column("Start", 21, |line: &Line| Point(line.batch.start.0)),
        column("End", 21, |line: &Line| Point(line.batch.end.0)),
        column("Family", 16, |line: &Line| text(load::family(problem, line.batch))),
        column("Job", 20, |line: &Line<'a>| text(&*line.job.id)),
        column(problem.with_size_unit("Size"), 10, |line: &Line| {
            Number(line.job.size * line.quantity)
        }),
        column("Processing time", 17, move |line: &Line| time(line).map_or(Empty, Number)),
        column("Due", 21, |line: &Line| point(line.job.due)),
        column("Late by", 10, move |line: &Line| late_by(line).map_or(Empty, Number)),
    ];
    if jobs().any(|job| !job.order_id.is_empty()) {
        columns.push(column("Order", 14, |line: &Line<'a>| text(&*line.job.order_id)));
    }
    if jobs().any(|job| job.quantity != 1.0 || job.split_step > 0.0) {
        columns.push(column("Quantity", 11, |line: &Line| Number(line.quantity)));
        columns.push(column("Of", 9, |line: &Line| Number(line.job.quantity)));
    }
    columns.extend(labels(jobs(), |line: &Line<'a>| labels_of(line.job)));
    columns.extend(amounts(problem, machine, batches));
    if batches.iter().any(|own| own.1.pinned) {
        let pinned = words::pinned(problem);
        columns.push(column("Pinned", 9, move |line: &Line| text(pinned(line.batch))));
    }
    let period = |line: &Line| load::period(problem, line.batch);
    if let Some((_, shift)) = batches.first().and_then(|own| load::period(problem, own.1)) {
        columns.push(column("Day", 15, move |line| period(line).map_or(Empty, |own| Day(own.0))));
        let name = move |line: &Line| period(line).and_then(|own| own.1).map_or(Empty, text);
        columns.extend(shift.map(|_| column("Shift", 13, name)));
    }
    if batches.iter().any(|own| own.1.temperature.is_some()) {
        columns.push(column("Temperature", 14, |line: &Line| {
            line.batch.temperature.map_or(Empty, Number)
        }));
    }
    if jobs().any(|job| job.transit > 0.0) {
        columns.push(column("Out of transit", 21, |line: &Line| {
            Point(line.job.end(line.batch.end.0))
        }));
    }
    columns
}

/// The jobs' further sizes, and the loads' totals.
fn amounts<'a>(
    problem: &'a Problem,
    machine: usize,
    batches: &[(usize, &Batch)],
) -> Vec<SheetColumn<'a, Line<'a>>> {
    fn total<'a>(name: String, of: impl Fn(&Batch) -> f64 + 'a) -> SheetColumn<'a, Line<'a>> {
        column(
            name,
            14,
            move |line: &Line| if line.is_first { Number(of(line.batch)) } else { Empty },
        )
    }
    let dimensions = load::dimensions(problem, batches);
    let named = || dimensions.iter().map(|&own| (own, &problem.dimensions()[own as usize]));
    let mut columns: Vec<_> = named()
        .map(|(own, name)| {
            let size = move |line: &Line| Number(problem.taken(line.job, own, line.quantity));
            column(format!("Size ({name})"), 14, size)
        })
        .collect();
    columns.push(total(problem.with_size_unit("Total size"), |batch| batch.load.0));
    columns.extend(named().map(|(own, name)| {
        total(format!("Total {name}"), move |batch| problem.amount(batch, own))
    }));
    if problem.machines()[machine].power > 0.0 {
        let names = ENERGY.into_iter().take(energy_columns(problem)).enumerate();
        columns.extend(
            names.map(|(at, name)| total(name.to_owned(), move |own| usage::energy([own])[at])),
        );
    }
    columns
}

/// Each day begins a sheet of paper.
pub fn page_breaks(problem: &Problem, lines: &[Line]) -> Vec<u32> {
    let day = |line: &Line| load::period(problem, line.batch).map(|period| period.0);
    let pairs = lines.windows(2).zip(2..);
    let breaks = pairs.filter(|(pair, _)| pair[1].is_first && day(&pair[0]) != day(&pair[1]));
    breaks.map(|(_, row)| row).take(MOST_PAGE_BREAKS).collect()
}
