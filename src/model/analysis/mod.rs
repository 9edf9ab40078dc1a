//! What a plan says of itself: why a job is late or left out, where each order's time goes, and
//! which machines and equipment hold the orders up.

mod account;
mod alone;
mod bottlenecks;
mod delays;
mod equipment;
mod late;
mod left_out;
mod orders;
mod parts;
mod periods;
mod profile;
mod rooms;
mod timeline;
pub mod usage;
mod windows;
mod wording;

pub use account::{Account, Share, Spent};
pub use bottlenecks::{Bottleneck, Subject, Use};
pub use late::{LateCause, LateJob, late_jobs};
pub use left_out::name_obstacles;
pub use orders::OrderEnd;
pub use periods::Period;

use super::{Batch, Problem, Solution};
use delays::Delay;
use parts::Parts;
use rooms::Rooms;
use timeline::Timeline;
use windows::Windows;

/// `(start, end)`.
pub type Span = (f64, f64);

/// A plan, prepared for questions. That takes about as long as sorting its batches.
pub struct Analysis<'a> {
    problem: &'a Problem,
    solution: &'a Solution,
    batches: &'a [Batch],
    parts: Parts,
    windows: Windows<'a>,
    rooms: Rooms,
    /// One for each batch.
    delays: Vec<Delay>,
    /// One for each machine.
    timelines: Vec<Timeline>,
    /// The most steps that one account follows.
    most_steps: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(problem: &'a Problem, solution: &'a Solution) -> Self {
        let (batches, parts) = (&solution.batches[..], Parts::new(problem, solution));
        let mut lines = vec![Vec::new(); problem.machines().len()];
        batches.iter().enumerate().for_each(|(position, own)| lines[own.machine].push(position));
        for line in &mut lines {
            let times = |batch: usize| (batches[batch].start.0, batches[batch].end.0);
            line.sort_by(|&a, &b| {
                times(a).0.total_cmp(&times(b).0).then(times(a).1.total_cmp(&times(b).1))
            });
        }
        let mut analysis = Self {
            problem,
            solution,
            batches,
            most_steps: account::most_steps(problem, &parts),
            parts,
            windows: Windows::new(problem),
            rooms: Rooms::new(problem, batches, &lines),
            delays: Vec::new(),
            timelines: Vec::new(),
        };
        (analysis.delays, analysis.timelines) = analysis.trace(lines);
        analysis
    }

    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// How long a batch works.
    fn duration(&self, batch: &Batch) -> f64 {
        self.problem.machines()[batch.machine].working_time(batch.start.0, batch.end.0)
    }
}
