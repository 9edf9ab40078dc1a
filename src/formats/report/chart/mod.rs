//! What a Gantt chart shows: its span, rows, colours, labels and axis.

pub mod axis;
pub(super) mod labels;
pub(super) mod style;

use super::outcome::JobOutcomes;
use super::text::{count, number};
use super::usage::{self, Span};
use super::{clock, load};
use crate::model::{Batch, Problem, Solution, analysis};
use labels::share;
use style::{Marks, Style};

/// How many marks the axis of a whole plan has at most.
const TICKS: f64 = 15.0;

pub(super) struct Chart {
    pub from: f64,
    pub span: f64,
    pub ticks: Vec<axis::Tick>,
    /// The machines in the instance's order, then the shared equipment, then the price.
    pub rows: Vec<ChartRow>,
    /// Sorted by name.
    pub families: Vec<Style>,
    pub marks: Marks,
}

pub(super) struct ChartRow {
    pub id: String,
    pub label: String,
    pub note: String,
    pub content: Content,
}

pub(super) enum Content {
    Machine { closed: Vec<Span>, unattended: Vec<Span> },
    Resource { levels: Vec<Level> },
    Price { levels: Vec<Level> },
}

/// A start, an end, a height from 0 to 1, and the value that the height stands for.
pub(super) type Level = [f64; 4];

impl Chart {
    pub fn new(problem: &Problem, solution: &Solution, outcomes: &JobOutcomes) -> Self {
        let (extent, halfway) = (usage::extent(solution), usage::halfway(&solution.batches));
        let batches = load::by_machine(problem, solution);
        let machines = (0..batches.len()).map(|machine| {
            machine_row(problem, solution, machine, &batches[machine], extent, halfway)
        });
        let mut rows: Vec<ChartRow> = machines
            .chain(resource_rows(problem, solution))
            .chain(price_row(problem, extent))
            .collect();
        let labels = labels::short_names(&rows.iter().map(|row| &*row.id).collect::<Vec<_>>());
        rows.iter_mut().zip(labels).for_each(|(row, label)| row.label = label);

        let (from, span) = (extent.0, extent.1 - extent.0);
        let ticks = axis::ticks(problem.clock(), from, extent.1, span / TICKS);
        let marks = marks(solution, outcomes, &rows, extent.1);
        Self { from, span, ticks, rows, families: families(problem, solution), marks }
    }

    /// A position in `families`.
    pub fn family_of(&self, problem: &Problem, batch: &Batch) -> usize {
        let name = load::family(problem, batch);
        self.families.partition_point(|style| style.name.as_str() < name)
    }
}

/// A family of the instance keeps its colour whether or not this plan runs it.
fn families(problem: &Problem, solution: &Solution) -> Vec<Style> {
    let mut is_used = vec![None; problem.families().len()];
    problem.jobs().iter().for_each(|job| is_used[job.family as usize] = Some(false));
    solution.batches.iter().for_each(|batch| is_used[batch.family as usize] = Some(true));
    let named = problem.families().iter().zip(is_used);
    let mut named: Vec<_> = named.filter_map(|(name, is_used)| Some((name, is_used?))).collect();
    named.sort_unstable();
    let styles = named.into_iter().enumerate();
    styles.map(|(at, (name, is_used))| Style { is_used, ..style::family(name, at) }).collect()
}

fn marks(solution: &Solution, outcomes: &JobOutcomes, rows: &[ChartRow], until: f64) -> Marks {
    let is_in_view = |spans: &[Span]| spans.first().is_some_and(|span| span.0 < until);
    let mut marks = Marks::unused();
    for batch in &solution.batches {
        marks.setup.is_used |= batch.setup_time.0 > 0.0;
        marks.pinned.is_used |= batch.pinned;
        marks.late.is_used |= outcomes.late_jobs(batch) > 0;
    }
    for row in rows {
        match &row.content {
            Content::Machine { closed, unattended } => {
                marks.closed.is_used |= is_in_view(closed);
                marks.unattended.is_used |= is_in_view(unattended);
            }
            Content::Resource { .. } => marks.resource.is_used = true,
            Content::Price { .. } => marks.price.is_used = true,
        }
    }
    marks
}

fn row(id: &str, note: String, content: Content) -> ChartRow {
    ChartRow { id: id.to_owned(), label: String::new(), note, content }
}

fn machine_row(
    problem: &Problem,
    solution: &Solution,
    position: usize,
    batches: &[(usize, &Batch)],
    extent: Span,
    halfway: f64,
) -> ChartRow {
    let machine = &problem.machines()[position];
    let busy = usage::busy(problem, position, batches, halfway);
    let fill = solution.machines[position].mean_fill;
    let note = match fill {
        _ if batches.is_empty() => "Idle".to_owned(),
        Some(fill) => format!("{} busy · {} full", share(busy), share(fill)),
        None => format!("{} busy · {}", share(busy), count(batches.len(), "load", "loads")),
    };
    let closed = analysis::usage::closed(problem, machine, extent);
    let content = Content::Machine {
        closed,
        unattended: analysis::usage::unattended(problem, machine, extent),
    };
    row(&machine.id, note, content)
}

fn resource_rows(problem: &Problem, solution: &Solution) -> impl Iterator<Item = ChartRow> {
    problem.resources().iter().zip(usage::resources(problem, solution)).map(|(resource, own)| {
        let (time, peak) = (clock::duration(problem.clock(), own.time()), own.peak());
        let note = format!("{time} · peak {}/{}", number(peak), number(resource.capacity));
        let full = resource.capacity.max(peak);
        let levels = own.levels.iter().map(|&((start, end), used)| [start, end, used / full, used]);
        row(&resource.id, note, Content::Resource { levels: levels.collect() })
    })
}

fn price_row(problem: &Problem, (from, until): Span) -> Option<ChartRow> {
    let prices = problem.energy_prices();
    let spans = prices.iter().enumerate().map(|(at, &(start, price))| {
        let end = prices.get(at + 1).map_or(until, |next| next.0.min(until));
        [if at == 0 { from } else { start.max(from) }, end, 0.0, price]
    });
    let mut levels: Vec<Level> = spans.filter(|[start, end, ..]| start < end).collect();
    let lowest = levels.iter().map(|level| level[3]).reduce(f64::min)?;
    let highest = levels.iter().map(|level| level[3]).fold(lowest, f64::max);
    for level in levels.iter_mut().filter(|_| highest > lowest) {
        level[2] = (level[3] - lowest) / (highest - lowest);
    }
    let note = format!("{} to {}", number(lowest), number(highest));
    Some(row("Price of a kWh", note, Content::Price { levels }))
}
