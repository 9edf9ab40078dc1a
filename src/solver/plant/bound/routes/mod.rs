//! Each machine's time has a price, and each route finds its cheapest way through the shop alone.
//!
//! This is the Lagrangian relaxation of the machines' capacities (Hoitomt, Luh and Pattipati).
//! What the routes pay, less the price of all the time there is, bounds the terms that sum over
//! jobs and the energy above its lowest price.

mod chain;
mod prices;

use super::numbers::{NOISE, SLACK};
use super::subgradient::{Extent, Subgradient};
use super::{Criterion, Relaxation};
use chain::Chain;
use prices::{TimePrices, spread};

/// Prices spread along time slowly, so each grid starts from those of a coarser one.
const FIRST_CELLS: usize = 24;
const REFINEMENT: usize = 3;
const MOST_CELLS: usize = 2_000;
/// On each grid, with the first and the last step.
const VISITS: usize = 150;
const FIRST_STEPS: (f64, f64) = (0.08, 0.005);
const LATER_STEPS: (f64, f64) = (0.015, 0.001);
/// Pairs of a cell and a job's machine, on one grid. The first may have a few times as many.
const MOST_ENTRIES: usize = 4_000_000;
const STEPS_PER_ENTRY: u64 = 60;
/// A finer grid is tried only if the last one was coarse, or closed this part of the gap.
const LEAST_GAIN: f64 = 0.02;

pub struct RouteRelaxation<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    horizon: f64,
    most_cells: usize,
    /// Each job with the least lag to the next.
    routes: Vec<Vec<(usize, f64)>>,
    /// By machine: roughly the most that a unit of its time is worth.
    scales: Vec<f64>,
    prices: TimePrices,
    /// They are built one at a time, before a grid's first prices are tried.
    chains: Vec<Chain>,
    ascent: Subgradient,
    bound_before: f64,
    pub bound: f64,
    pub finished: bool,
}

impl<'a> RouteRelaxation<'a> {
    /// `None` if the instance is too large, or its times cannot be measured.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        horizon: f64,
        bytes: usize,
    ) -> Option<Self> {
        let modes: usize =
            relaxation.jobs.iter().map(|job| 2 + relaxation.machines_of(job).len()).sum();
        let per_cell = modes + 12 * relaxation.machines.len();
        let most_cells = (MOST_ENTRIES / per_cell).clamp(FIRST_CELLS, MOST_CELLS);
        let fits = most_cells * per_cell <= (4 * MOST_ENTRIES).min(bytes / 4 / size_of::<f64>());
        let span = horizon - relaxation.first_start();
        if !fits || !(1e-100..1e100).contains(&span) || span < 1e-6 * horizon {
            return None;
        }
        let routes = routes(relaxation);
        let prices = TimePrices::new(relaxation, criterion, horizon, FIRST_CELLS);
        let scales = scales(relaxation, criterion, &routes, &prices);
        Some(Self {
            relaxation,
            criterion: criterion.clone(),
            horizon,
            most_cells,
            ascent: ascent(vec![0.0; prices.open.len()], &scales, &prices, FIRST_STEPS),
            routes,
            scales,
            prices,
            chains: Vec::new(),
            bound_before: relaxation.jobs.iter().map(|job| criterion.floor(job)).sum(),
            bound: 0.0,
            finished: false,
        })
    }

    /// Does one piece of work, and returns the number of steps taken.
    pub fn climb(&mut self, upper_bound: f64) -> u64 {
        if let Some(jobs) = self.routes.get(self.chains.len()) {
            self.chains.push(Chain::new(self.relaxation, &self.criterion, &self.prices, jobs));
            let modes = jobs
                .iter()
                .map(|own| self.relaxation.machines_of(&self.relaxation.jobs[own.0]).len());
            return STEPS_PER_ENTRY * (modes.sum::<usize>() * self.prices.cells) as u64;
        }
        let (value, slope, steps) = self.evaluate();
        let steps = steps + self.ascent.visit(value, &slope);
        self.bound = self.bound.max(self.ascent.best);
        if self.ascent.is_over() {
            let pays =
                self.bound - self.bound_before > LEAST_GAIN * (upper_bound - self.bound_before);
            let cells = self.most_cells.min(REFINEMENT * self.prices.cells);
            let is_coarse = self.prices.cells <= REFINEMENT * FIRST_CELLS;
            self.finished = 2 * cells < 3 * self.prices.cells || !(pays || is_coarse);
            if !self.finished {
                self.refine(cells);
            }
        }
        steps
    }

    fn evaluate(&mut self) -> (f64, Vec<f64>, u64) {
        let (prices, multipliers) = (&mut self.prices, &self.ascent.point);
        prices.set(multipliers);
        let (mut scratch, mut steps) = (Vec::new(), 10 * multipliers.len() as u64);
        let mut costs = Vec::with_capacity(self.chains.len());
        for chain in &mut self.chains {
            let (cost, taken) = chain.solve(prices, &mut scratch);
            costs.push(cost);
            steps += taken;
        }
        // A job that is left out saves no more than its whole route pays.
        let mut is_placed = vec![true; costs.len()];
        for route in self.criterion.left_out(&costs, self.criterion.spare) {
            (costs[route], is_placed[route]) = (0.0, false);
        }
        let mut slope: Vec<f64> = prices.open.iter().map(|open| -open).collect();
        for (chain, _) in self.chains.iter_mut().zip(is_placed).filter(|own| own.1) {
            chain.trace(prices, |machine, share, (from, to)| {
                spread(&mut slope[machine * prices.cells..][..prices.cells], from, to, share);
            });
        }
        let refund: f64 =
            multipliers.iter().zip(&prices.open).map(|(price, open)| price * open).sum();
        let shares: f64 = self.relaxation.jobs.iter().map(|job| job.share.max(1.0)).sum();
        let noise = NOISE * shares * prices.largest_sum();
        (costs.iter().sum::<f64>() * (1.0 - SLACK) - refund * (1.0 + SLACK) - noise, slope, steps)
    }

    fn refine(&mut self, cells: usize) {
        let ratio = self.prices.cells as f64 / cells as f64;
        let coarse = self.ascent.best_point.chunks(self.prices.cells);
        let finer = coarse.flat_map(|own| {
            (0..cells).map(move |cell| own[((cell as f64 + 0.5) * ratio) as usize] * ratio)
        });
        let point = finer.collect();
        self.prices = TimePrices::new(self.relaxation, &self.criterion, self.horizon, cells);
        self.ascent = ascent(point, &self.scales, &self.prices, LATER_STEPS);
        self.chains.clear();
        self.bound_before = self.bound_before.max(self.bound);
    }
}

fn ascent(point: Vec<f64>, scales: &[f64], prices: &TimePrices, steps: (f64, f64)) -> Subgradient {
    let extent = |scale: &f64| Extent { scale: scale * prices.step, most: f64::INFINITY };
    let extents = scales.iter().flat_map(|scale| std::iter::repeat_n(extent(scale), prices.cells));
    Subgradient::new(point, extents, steps, VISITS)
}

/// Cuts the precedences into chains. Those that would make a chain branch are dropped.
fn routes(relaxation: &Relaxation) -> Vec<Vec<(usize, f64)>> {
    let count = relaxation.jobs.len();
    let (mut next, mut is_first) = (vec![None; count], vec![true; count]);
    for own in &relaxation.precedences {
        if next[own.before].is_none() && is_first[own.after] {
            (next[own.before], is_first[own.after]) = (Some((own.after, own.lag)), false);
        }
    }
    let route = |first: usize| {
        let jobs = std::iter::successors(Some(first), |&job| Some(next[job]?.0));
        jobs.map(|job| (job, next[job].map_or(0.0, |next| next.1))).collect()
    };
    (0..count).filter(|&job| is_first[job]).map(route).collect()
}

/// What it costs to delay the routes that wait for each machine, and its dearest energy.
fn scales(
    relaxation: &Relaxation,
    criterion: &Criterion,
    routes: &[Vec<(usize, f64)>],
    prices: &TimePrices,
) -> Vec<f64> {
    let dearest = |energy: &[f64]| energy.iter().copied().fold(0.0, f64::max) / prices.step;
    let mut scales: Vec<f64> = prices.energy.chunks(prices.cells).map(dearest).collect();
    let span = prices.step * prices.cells as f64;
    for route in routes {
        let mut rate = 0.0;
        for job in route.iter().rev().map(|own| &relaxation.jobs[own.0]) {
            let end = job.earliest_end;
            rate += (job.least_cost(&criterion.factors, end + span) - criterion.floor(job)) / span;
            let machines = relaxation.machines_of(job);
            machines.iter().for_each(|&own| scales[own as usize] += rate / machines.len() as f64);
        }
    }
    scales
}
