//! A piece of a plan, or all of it, as a small problem of its own.

mod paste;
mod tail;

use std::ops::Range;

pub use paste::Tallied;
use tail::Tail;

use crate::model::Changeover;
use crate::solver::plant::plan::{Plan, Sequence};
use crate::solver::plant::shop::{Cursor, Oven, Shop, Task, within};

/// A set of a part's machines is one word.
pub const MOST_MACHINES: usize = u64::BITS as usize;

/// Which batches of which machines a part takes, and which unplaced jobs.
#[derive(Clone, Debug)]
pub struct Tile {
    pub spans: Vec<(usize, Range<usize>)>,
    pub unplaced: Vec<u32>,
}

/// What is minimised among plans that place equally many jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Value,
    /// The machines' busy time, which makes room for unplaced jobs.
    Room,
}

pub struct Part<'a> {
    pub shop: &'a Shop<'a>,
    pub goal: Goal,
    pub tasks: Vec<Task>,
    /// For each task, the stations that it may run on and fits.
    pub allowed: Vec<u64>,
    /// For each task, a late fee that it pays wherever it runs. The task itself is rid of it.
    pub sure_fees: Vec<f64>,
    pub stations: Vec<Station<'a>>,
    pub run_price: f64,
    pub makespan_price: f64,
    /// In the part's own numbers of tasks and stations. Its value is not set.
    pub start: Plan,
    /// Each task's number in the shop.
    names: Vec<u32>,
    tile: Tile,
}

/// A machine between the batches that stay before the part and those that stay after it.
pub struct Station<'a> {
    pub oven: &'a Oven,
    pub initial: Cursor,
    /// When the machine's work ends if the part gives it none.
    pub idle_end: f64,
    pub tail: Option<Tail>,
}

impl Tile {
    pub fn whole(plan: &Plan) -> Self {
        let spans = plan.sequences.iter().map(|sequence| 0..sequence.len()).enumerate().collect();
        Self { spans, unplaced: plan.unplaced.clone() }
    }
}

impl<'a> Part<'a> {
    pub fn cut(shop: &'a Shop<'a>, plan: &Plan, tile: Tile, goal: Goal) -> Self {
        let mut names = Vec::new();
        let mut adopt = |tasks: &[u32]| {
            names.extend_from_slice(tasks);
            (names.len() - tasks.len()) as u32..names.len() as u32
        };
        let mut sequences = vec![Sequence::default(); tile.spans.len()];
        for ((machine, span), own) in tile.spans.iter().zip(&mut sequences) {
            for (start, tasks) in span.clone().map(|index| plan.sequences[*machine].batch(index)) {
                own.push(start, adopt(tasks));
            }
        }
        let unplaced = adopt(&tile.unplaced).collect();
        let stations = (tile.spans.iter())
            .map(|(machine, span)| {
                let sequence = &plan.sequences[*machine];
                let initial = sequence.cursor_before(shop, *machine, span.start);
                Station {
                    oven: &shop.ovens[*machine],
                    initial,
                    idle_end: if span.start == 0 { 0.0 } else { initial.free },
                    tail: Tail::new(shop, *machine, sequence, span.end, goal),
                }
            })
            .collect();

        let factors = shop.problem.objective();
        let share = tile.spans.len() as f64 / shop.ovens.len() as f64;
        let mut part = Self {
            shop,
            goal,
            tasks: Vec::with_capacity(names.len()),
            allowed: Vec::with_capacity(names.len()),
            sure_fees: Vec::with_capacity(names.len()),
            stations,
            run_price: if goal == Goal::Room { 1.0 } else { factors.run_time },
            makespan_price: if goal == Goal::Room { 0.0 } else { factors.makespan * share },
            start: Plan { sequences, unplaced, value: f64::INFINITY },
            names,
            tile,
        };
        (0..part.names.len()).for_each(|task| part.take_in(part.names[task]));
        part
    }

    fn take_in(&mut self, name: u32) {
        let mut task = self.shop.tasks[name as usize];
        let (mut allowed, mut earliest_end) = (0, f64::INFINITY);
        for (index, (station, span)) in self.stations.iter().zip(&self.tile.spans).enumerate() {
            if within(task.size, station.oven.capacity) && self.shop.may_run(name, span.0) {
                allowed |= 1 << index;
                let start = task.release.max(station.initial.free);
                earliest_end = earliest_end.min(start + task.time / station.oven.speed);
            }
        }
        if self.goal == Goal::Room {
            (task.waiting_rate, task.tardy_rate, task.late_fee) = (0.0, 0.0, 0.0);
        }
        let surely_late = !within(earliest_end, task.due);
        self.sure_fees.push(if surely_late { std::mem::take(&mut task.late_fee) } else { 0.0 });
        if task.tardy_rate + task.late_fee == 0.0 {
            task.due = f64::INFINITY;
        }
        self.tasks.push(task);
        self.allowed.push(allowed);
    }

    #[inline]
    pub fn setup(&self, from: u32, to: u32) -> Changeover {
        let setup = self.shop.setups.between(from, to);
        if self.goal == Goal::Room { Changeover { cost: setup.time, ..setup } } else { setup }
    }
}
