//! A piece of a plan, or all of it, as a small problem of its own.

mod paste;
pub mod select;
mod tail;

use std::ops::Range;

pub use paste::CostedPlan;
use tail::Tail;

use crate::model::{Changeover, LeftOut, Rank};
use crate::solver::plant::model::{Cursor, Job, Machine, Penalties, Plant, within};
use crate::solver::plant::plan::{Plan, Sequence};

/// A set of a subproblem's machines is one word.
pub const MOST_MACHINES: usize = u64::BITS as usize;

/// Which batches of which machines a subproblem takes, and which unscheduled jobs.
#[derive(Clone, Debug)]
pub struct Selection {
    pub spans: Vec<(usize, Range<usize>)>,
    pub unscheduled: Vec<u32>,
}

/// What is minimised among plans of one rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Value,
    /// The machines' busy time, which makes room for unscheduled jobs.
    Room,
}

pub struct Subproblem<'a> {
    pub plant: &'a Plant<'a>,
    pub aim: Aim,
    pub jobs: Vec<Job>,
    /// For each job, the segments that it may run on and fits.
    pub allowed: Vec<u64>,
    /// For each job, a late fee that it pays wherever it runs. The job itself is rid of it.
    pub sure_fees: Vec<f64>,
    /// For each job, what leaving it out counts for.
    pub left_out: Vec<LeftOut>,
    pub penalties: Penalties,
    pub segments: Vec<Segment<'a>>,
    pub run_price: f64,
    pub makespan_price: f64,
    /// In the subproblem's own numbers of jobs and segments. Its value is not set.
    pub start: Plan,
    /// Each job's number in the plant.
    names: Vec<u32>,
    selection: Selection,
}

/// A machine between the batches that stay before the subproblem and those that stay after it.
pub struct Segment<'a> {
    pub machine: &'a Machine<'a>,
    pub initial: Cursor,
    /// When the machine's work ends if the subproblem gives it none.
    pub idle_end: f64,
    pub tail: Option<Tail>,
}

impl Selection {
    pub fn whole(plan: &Plan) -> Self {
        let spans = plan.sequences.iter().map(|sequence| 0..sequence.len()).enumerate().collect();
        Self { spans, unscheduled: plan.unscheduled.clone() }
    }
}

impl<'a> Subproblem<'a> {
    pub fn cut(plant: &'a Plant<'a>, plan: &Plan, selection: Selection, aim: Aim) -> Self {
        let mut names = Vec::new();
        let mut adopt = |jobs: &[u32]| {
            names.extend_from_slice(jobs);
            (names.len() - jobs.len()) as u32..names.len() as u32
        };
        let mut sequences = vec![Sequence::default(); selection.spans.len()];
        for ((machine, span), own) in selection.spans.iter().zip(&mut sequences) {
            for (start, jobs) in span.clone().map(|index| plan.sequences[*machine].batch(index)) {
                own.push(start, adopt(jobs));
            }
        }
        let unscheduled = adopt(&selection.unscheduled).collect();
        let segments = (selection.spans.iter())
            .map(|(machine, span)| {
                let sequence = &plan.sequences[*machine];
                let initial = sequence.cursor_before(plant, *machine, span.start);
                Segment {
                    machine: &plant.machines[*machine],
                    initial,
                    idle_end: if span.start == 0 { 0.0 } else { initial.free },
                    tail: Tail::new(plant, *machine, sequence, span.end, aim),
                }
            })
            .collect();

        let left_out: Vec<LeftOut> = names.iter().map(|&job| plant.left_out(job)).collect();
        let offered = selection.unscheduled.iter().map(|&job| plant.left_out(job));
        let rank = Rank { left_out: offered.sum(), overrun: 0.0 };
        let factors = plant.factors;
        let share = selection.spans.len() as f64 / plant.machines.len() as f64;
        let mut subproblem = Self {
            plant,
            aim,
            jobs: Vec::with_capacity(names.len()),
            allowed: Vec::with_capacity(names.len()),
            sure_fees: Vec::with_capacity(names.len()),
            penalties: match selection.unscheduled.is_empty() {
                true => Penalties::EQUAL,
                false => Penalties::by_weight(left_out.iter().copied()),
            },
            left_out,
            segments,
            run_price: if aim == Aim::Room { 1.0 } else { factors.run_time },
            makespan_price: if aim == Aim::Room { 0.0 } else { factors.makespan * share },
            start: Plan { sequences, unscheduled, rank, value: f64::INFINITY },
            names,
            selection,
        };
        (0..subproblem.names.len()).for_each(|job| subproblem.take_in(subproblem.names[job]));
        subproblem
    }

    fn take_in(&mut self, name: u32) {
        let mut job = self.plant.jobs[name as usize];
        let (mut allowed, mut earliest_end) = (0, f64::INFINITY);
        for (index, (segment, span)) in self.segments.iter().zip(&self.selection.spans).enumerate()
        {
            if within(job.size, segment.machine.capacity) && self.plant.may_run(name, span.0) {
                allowed |= 1 << index;
                let start = job.release.max(segment.initial.free);
                earliest_end = earliest_end.min(start + segment.machine.duration(job.time));
            }
        }
        if self.aim == Aim::Room {
            (job.waiting_rate, job.tardy_rate, job.late_fee) = (0.0, 0.0, 0.0);
        }
        let surely_late = !within(earliest_end, job.due);
        self.sure_fees.push(if surely_late { std::mem::take(&mut job.late_fee) } else { 0.0 });
        if job.tardy_rate + job.late_fee == 0.0 {
            job.due = f64::INFINITY;
        }
        self.jobs.push(job);
        self.allowed.push(allowed);
    }

    #[inline]
    pub fn setup(&self, from: u32, to: u32) -> Changeover {
        let setup = self.plant.setups.between(from, to);
        if self.aim == Aim::Room { Changeover { cost: setup.time, ..setup } } else { setup }
    }
}
