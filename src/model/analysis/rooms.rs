//! Where a job could run without moving any batch of the plan.

use super::{Analysis, Span};
use crate::model::{Batch, Problem, at_most};

/// Of a job's machines, so many are tried.
const MOST_MACHINES: usize = 32;
/// A search that has tried so many gaps takes the next for a room, and so blames nothing further.
const MOST_GAPS: usize = 64;

pub struct Rooms {
    /// For each machine, from 0 on and in order. The last never ends.
    gaps: Vec<Vec<Gap>>,
    fastest_first: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Gap {
    span: Span,
    /// The position of the next gap that is longer.
    longer: usize,
}

/// A run that looks for a room.
#[derive(Clone, Copy)]
pub struct Run {
    pub machine: usize,
    pub setup: f64,
    pub duration: f64,
}

impl Rooms {
    pub fn new(problem: &Problem, batches: &[Batch], lines: &[Vec<usize>]) -> Self {
        let gaps = lines.iter().map(|line| {
            let (mut gaps, mut free) = (Vec::new(), 0.0_f64);
            for batch in line.iter().map(|&own| &batches[own]) {
                let span = (free, batch.start.0 - batch.setup_time.0);
                gaps.extend((!at_most(span.1, span.0)).then_some(Gap { span, longer: 0 }));
                free = free.max(batch.end.0);
            }
            gaps.push(Gap { span: (free, f64::INFINITY), longer: 0 });
            let length = |gap: Gap| gap.span.1 - gap.span.0;
            for at in (0..gaps.len() - 1).rev() {
                let mut next = at + 1;
                while length(gaps[next]) <= length(gaps[at]) {
                    next = gaps[next].longer;
                }
                gaps[at].longer = next;
            }
            gaps
        });
        let speed = |machine: u32| problem.machines()[machine as usize].speed;
        let mut fastest_first: Vec<u32> = (0..lines.len() as u32).collect();
        fastest_first.sort_by(|&a, &b| speed(b).total_cmp(&speed(a)));
        Self { gaps: gaps.collect(), fastest_first }
    }
}

impl Analysis<'_> {
    /// So much of a job, alone on each machine that can take it.
    pub(super) fn runs(&self, job: usize, quantity: f64) -> impl Iterator<Item = Run> {
        let own = &self.problem.jobs()[job];
        let listed = match (&*own.eligible, own.time.is_finite()) {
            ([], true) => &self.rooms.fastest_first[..],
            (eligible, _) => eligible,
        };
        let timed = own.machine_times.iter().map(|it| it.0).filter(move |_| listed.is_empty());
        let machines = listed.iter().copied().chain(timed).take(MOST_MACHINES);
        machines.map(|at| at as usize).filter_map(move |machine| {
            let host = &self.problem.machines()[machine];
            let duration = own.time_on(machine, host.speed, quantity)?;
            at_most(quantity, host.most_units(own)).then_some(Run { machine, setup: 0.0, duration })
        })
    }

    fn start_in(&self, run: Run, gap: Span, ready: f64) -> Option<f64> {
        let from = ready.max(gap.0 + run.setup);
        let start = self.windows.first_start(run.machine, from, run.setup, run.duration).0;
        let fits = || at_most(self.problem.machines()[run.machine].end(start, run.duration), gap.1);
        (start.is_finite() && fits()).then_some(start)
    }

    /// The first start in a span. It is infinite if there is none.
    pub(super) fn first_room(&self, run: Run, (ready, until): Span) -> f64 {
        let gaps = &self.rooms.gaps[run.machine];
        let mut at = gaps.partition_point(|gap| gap.span.1 <= ready);
        for tries in 0.. {
            let Some(gap) = gaps.get(at).filter(|gap| gap.span.0 < until) else { break };
            if tries == MOST_GAPS {
                return gap.span.0;
            } else if !at_most(gap.span.0 + run.setup + run.duration, gap.span.1) {
                at = gap.longer;
            } else if let Some(start) = self.start_in(run, gap.span, ready) {
                return start;
            } else {
                at += 1;
            }
        }
        f64::INFINITY
    }

    /// From when on no room begins in a span.
    pub(super) fn last_room(&self, run: Run, (ready, until): Span) -> f64 {
        let gaps = &self.rooms.gaps[run.machine];
        let before = gaps[..gaps.partition_point(|gap| gap.span.0 < until)].iter().rev();
        let last = before.take_while(|gap| gap.span.1 > ready).enumerate().find(|&(tries, gap)| {
            tries == MOST_GAPS || self.start_in(run, gap.span, ready).is_some_and(|own| own < until)
        });
        last.map_or(ready, |(_, gap)| gap.span.1.min(until))
    }
}
