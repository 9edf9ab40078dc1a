//! The cheapest way through one route at given prices, by dynamic programming from its last step.
//!
//! A step's start is its head plus a delay. Delays are counted in cells and rounded down, so the
//! rounding is lost once in a route and not at every step.

use super::RouteRelaxation;
use super::prices::{MovableRun, TimePrices};
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::nearly_at_most;
use crate::solver::plant::bound::relaxation::RelaxedJob;
use crate::solver::plant::model::smaller;

pub struct Chain {
    steps: Vec<Operation>,
}

struct Operation {
    modes: Vec<Mode>,
    /// By delay: the least cost of this and the later steps, from that delay on.
    onward: Vec<f64>,
}

/// A step on one class of machine.
struct Mode {
    class: usize,
    /// Of a batch there.
    share: f64,
    run: MovableRun,
    /// What it adds to the next step's delay, at least.
    shift: isize,
    /// By delay: the job's own terms, or infinity if it cannot start then.
    costs: Vec<f64>,
}

impl Chain {
    pub fn new(relaxation: &Relaxation, routes: &RouteRelaxation, jobs: &[usize]) -> Self {
        let prices = &routes.prices;
        let step = |&at: &usize| {
            let job = &relaxation.jobs[at];
            let next =
                job.next.map_or(0.0, |(next, lag)| prices.head(&relaxation.jobs[next]) - lag);
            let mode = |&class: &usize| Mode::new(relaxation, routes, job, class, next);
            let modes = routes.classes_of[at].iter().filter_map(mode).collect();
            Operation { modes, onward: vec![0.0; prices.delays_of(job) + 1] }
        };
        Self { steps: jobs.iter().map(step).collect() }
    }

    /// Returns the least cost.
    pub fn solve(&mut self, prices: &TimePrices, scratch: &mut Vec<f64>, steps: &mut u64) -> f64 {
        let mut later: Option<&Operation> = None;
        for step in self.steps.iter_mut().rev() {
            step.onward.fill(f64::INFINITY);
            scratch.resize(step.onward.len(), 0.0);
            for mode in &step.modes {
                prices.costs(mode.class, &mode.run, scratch);
                let paid =
                    scratch.iter().zip(&mode.costs).map(|(price, cost)| mode.share * price + cost);
                for (delay, (least, paid)) in step.onward.iter_mut().zip(paid).enumerate() {
                    *least = smaller(paid + mode.onward(delay, later).1, *least);
                }
            }
            let mut least = f64::INFINITY;
            for cost in step.onward.iter_mut().rev() {
                least = smaller(*cost, least);
                *cost = least;
            }
            *steps += ((step.modes.len() + 1) * (100 + 5 * scratch.len())) as u64;
            later = Some(step);
        }
        self.steps[0].onward[0]
    }

    /// Tells `visit` the class, share and span in cells of each step of the cheapest way.
    pub fn trace(&self, prices: &TimePrices, mut visit: impl FnMut(usize, f64, (f64, f64))) {
        let mut delay = 0;
        for (at, step) in self.steps.iter().enumerate() {
            let (rest, next) = (&step.onward[delay..], self.steps.get(at + 1));
            delay += rest.partition_point(|cost| *cost <= rest[0]).saturating_sub(1);
            let priced = step.modes.iter().map(|mode| {
                let (price, span) = prices.cheapest(mode.class, &mode.run, delay);
                (mode.share * price + mode.costs[delay] + mode.onward(delay, next).1, mode, span)
            });
            let Some((_, mode, span)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            visit(mode.class, mode.share, span);
            delay = mode.onward(delay, next).0;
        }
    }
}

impl Mode {
    /// If the step ends at `undelayed_end`, the next one can start at its head.
    fn new(
        relaxation: &Relaxation,
        routes: &RouteRelaxation,
        job: &RelaxedJob,
        class: usize,
        undelayed_end: f64,
    ) -> Option<Self> {
        let (prices, machine) = (&routes.prices, routes.classes[class][0]);
        let (duration, last) = (relaxation.duration(job, machine)?, prices.delays_of(job));
        let cost = |delay: usize| {
            let from = prices.head(job) + delay as f64 * prices.step;
            let (start, end) = relaxation.earliest_run(job, machine, from, duration)?;
            let is_in_cell = delay == last || nearly_at_most(start, from + prices.step);
            let is_in_time = !routes.has_cutoff || nearly_at_most(end, routes.scope.horizon);
            (is_in_cell && is_in_time).then(|| if routes.has_cutoff { 0.0 } else { job.cost(end) })
        };
        let shift = ((prices.head(job) + duration - undelayed_end) / prices.step).floor();
        Some(Self {
            class,
            share: relaxation.share_on(job, machine),
            run: prices.run(prices.head(job), duration),
            shift: shift.clamp(-(prices.cells as f64), prices.cells as f64) as isize,
            costs: (0..=last).map(|delay| cost(delay).unwrap_or(f64::INFINITY)).collect(),
        })
    }

    /// The next step's least delay after this one's, and the least cost from there.
    fn onward(&self, delay: usize, next: Option<&Operation>) -> (usize, f64) {
        let Some(Operation { onward, .. }) = next else { return (0, 0.0) };
        let delay = delay.saturating_add_signed(self.shift).min(onward.len() - 1);
        (delay, onward[delay])
    }
}
