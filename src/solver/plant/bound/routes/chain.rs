//! The cheapest way through one route at given prices, by dynamic programming from its last step.
//!
//! A step's start is its head plus a delay. Delays are counted in cells and rounded down, so the
//! rounding is lost once in a route and not at every step.

use super::prices::{MovableRun, TimePrices};
use crate::solver::plant::bound::numbers::nearly_at_most;
use crate::solver::plant::bound::relaxation::RelaxedJob;
use crate::solver::plant::bound::{Criterion, Relaxation};

pub struct Chain {
    steps: Vec<Operation>,
}

struct Operation {
    modes: Vec<Mode>,
    /// By delay: the least that the job's own terms cost from there on.
    floors: Vec<f64>,
    /// By delay: the least cost of this and the later steps, from that delay on.
    onward: Vec<f64>,
    /// The mode and delay of the last answer.
    chosen: Option<(usize, usize)>,
}

/// A step on one machine.
struct Mode {
    machine: usize,
    /// Of a batch there.
    share: f64,
    run: MovableRun,
    /// What it adds to the next step's delay, at least.
    shift: isize,
    /// By delay: the job's own terms, or infinity if it cannot start then.
    costs: Vec<f64>,
}

impl Chain {
    /// Each job comes with the least lag to the next.
    pub fn new(
        relaxation: &Relaxation,
        criterion: &Criterion,
        prices: &TimePrices,
        jobs: &[(usize, f64)],
    ) -> Self {
        let step = |(place, &(at, lag)): (usize, &(usize, f64))| {
            let job = &relaxation.jobs[at];
            let next =
                jobs.get(place + 1).map_or(0.0, |next| prices.head(&relaxation.jobs[next.0]));
            let machines = relaxation.machines_of(job).iter().map(|&machine| machine as usize);
            let mode = |machine| Mode::new(relaxation, criterion, prices, job, machine, next - lag);
            let modes: Vec<Mode> =
                machines.filter(|&own| relaxation.may_run(job, own)).map(mode).collect();
            let least = |delay: usize| {
                modes.iter().map(|mode| mode.costs[delay]).fold(f64::INFINITY, f64::min)
            };
            let mut floors: Vec<f64> = (0..=prices.delays_of(job)).map(least).collect();
            keep_least_onward(&mut floors);
            Operation { modes, floors, onward: Vec::new(), chosen: None }
        };
        Self { steps: jobs.iter().enumerate().map(step).collect() }
    }

    /// Returns the least cost, and the number of steps taken.
    pub fn solve(&mut self, prices: &TimePrices, scratch: &mut Vec<f64>) -> (f64, u64) {
        let known = self.steps.iter().map(|step| step.last_answer(prices)).sum::<f64>();
        let (mut later, mut taken): (Option<&Operation>, _) = (None, 0);
        for step in self.steps.iter_mut().rev() {
            let delays = step.useful_delays(known, later);
            step.onward.clear();
            step.onward.resize(delays, f64::INFINITY);
            scratch.resize(delays, 0.0);
            for mode in &step.modes {
                prices.costs(mode.machine, &mode.run, scratch);
                let own =
                    scratch.iter().zip(&mode.costs).map(|(price, cost)| mode.share * price + cost);
                for (delay, (least, own)) in step.onward.iter_mut().zip(own).enumerate() {
                    let cost = own + later.map_or(0.0, |next| next.after(mode, delay));
                    *least = if cost < *least { cost } else { *least };
                }
            }
            keep_least_onward(&mut step.onward);
            taken += (step.modes.len() * (120 + 8 * delays) + 3 * delays) as u64;
            later = Some(step);
        }
        (self.steps[0].onward[0], taken)
    }

    /// Tells `visit` the machine, share and span in cells of each step of the cheapest way.
    pub fn trace(&mut self, prices: &TimePrices, mut visit: impl FnMut(usize, f64, (f64, f64))) {
        let mut delay = 0;
        for at in 0..self.steps.len() {
            let (step, next) = (&self.steps[at], self.steps.get(at + 1));
            let rest = step.onward.get(delay..).unwrap_or_default();
            let Some(least) = rest.first().filter(|least| least.is_finite()) else { return };
            delay += rest.partition_point(|cost| cost <= least) - 1;
            let priced = step.modes.iter().enumerate().map(|(index, mode)| {
                let (price, span) = prices.cheapest(mode.machine, &mode.run, delay);
                let later = next.map_or(0.0, |next| next.after(mode, delay));
                (mode.share * price + mode.costs[delay] + later, index, span)
            });
            let Some((_, index, span)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            let mode = &step.modes[index];
            visit(mode.machine, mode.share, span);
            let chosen = Some((index, delay));
            delay = next.map_or(0, |next| next.delay_after(mode, delay));
            self.steps[at].chosen = chosen;
        }
    }
}

impl Operation {
    fn last_answer(&self, prices: &TimePrices) -> f64 {
        self.chosen.map_or(f64::INFINITY, |(index, delay)| {
            let mode = &self.modes[index];
            mode.share * prices.cheapest(mode.machine, &mode.run, delay).0 + mode.costs[delay]
        })
    }

    /// A longer delay costs this step or a later one more than the `known` way costs in all.
    fn useful_delays(&self, known: f64, later: Option<&Self>) -> usize {
        let mut delays = self.floors.partition_point(|&floor| floor <= known);
        if let Some(next) = later.filter(|next| next.onward.len() < next.floors.len()) {
            let shift = self.modes.iter().map(|mode| mode.shift).min().unwrap_or(0);
            delays = delays.min(next.onward.len().saturating_add_signed(-shift));
        }
        delays.max(self.chosen.map_or(1, |(_, delay)| delay + 1))
    }

    fn delay_after(&self, before: &Mode, delay: usize) -> usize {
        delay.saturating_add_signed(before.shift).min(self.floors.len() - 1)
    }

    fn after(&self, before: &Mode, delay: usize) -> f64 {
        self.onward.get(self.delay_after(before, delay)).copied().unwrap_or(f64::INFINITY)
    }
}

impl Mode {
    /// If the step ends at `undelayed_end`, the next one can start at its head.
    fn new(
        relaxation: &Relaxation,
        criterion: &Criterion,
        prices: &TimePrices,
        job: &RelaxedJob,
        machine: usize,
        undelayed_end: f64,
    ) -> Self {
        let own = &relaxation.machines[machine];
        let (duration, last) = (job.duration_on(machine, own.speed), prices.delays_of(job));
        let cost = |delay: usize| {
            let from = prices.head(job) + delay as f64 * prices.step;
            let start = relaxation.earliest_start(machine, job.family, from, duration)?;
            let is_in_cell = delay == last || nearly_at_most(start, from + prices.step);
            (is_in_cell && nearly_at_most(start + duration, job.deadline))
                .then(|| job.least_cost(&criterion.factors, start + duration))
        };
        let shift = ((prices.head(job) + duration - undelayed_end) / prices.step).floor();
        Self {
            machine,
            share: relaxation.share_on(job, machine),
            run: prices.run(prices.head(job), duration),
            shift: shift.clamp(-(prices.cells as f64), prices.cells as f64) as isize,
            costs: (0..=last).map(|delay| cost(delay).unwrap_or(f64::INFINITY)).collect(),
        }
    }
}

fn keep_least_onward(costs: &mut [f64]) {
    let mut least = f64::INFINITY;
    for cost in costs.iter_mut().rev() {
        least = if *cost < least { *cost } else { least };
        *cost = least;
    }
}
