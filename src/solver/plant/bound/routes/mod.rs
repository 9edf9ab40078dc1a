//! Each machine's time has a price, and each route finds its cheapest way through the shop alone.
//!
//! This is the Lagrangian relaxation of the machines' capacities (Hoitomt, Luh and Pattipati).
//! What the routes pay, less the price of all the time there is, bounds the terms that sum over
//! jobs and the energy above its lowest price.

mod chain;
mod prices;

use std::iter::successors;

use super::ascent::{Ascent, Extent, Round};
use super::numbers::{NOISE, SLACK, dearest, is_moderate};
use super::{Relaxation, Scope};
use chain::Chain;
use prices::{TimePrices, spread};

/// Prices spread along time slowly, so each grid starts from those of a coarser one.
const FIRST_CELLS: usize = 24;
const REFINEMENT: usize = 3;
const MOST_CELLS: usize = 2_000;
const FIRST_ROUND: Round = Round { steps: (0.2, 0.02), visits: 100.0 };
const LATER_ROUND: Round = Round { steps: (0.05, 0.003), visits: 100.0 };
/// With a cutoff, the grid is not refined.
const CUTOFF_CELLS: usize = 300;
/// Pairs of a cell and a job's class of machine, on one grid. The first may have twice as many.
const MOST_ENTRIES: usize = 4_000_000;
/// A finer grid is tried only if the last one was coarse, or closed this part of the gap.
const LEAST_GAIN: f64 = 0.02;

pub struct RouteRelaxation {
    scope: Scope,
    /// Jobs cost nothing, but must end by the horizon.
    has_cutoff: bool,
    most_cells: usize,
    routes: Vec<Vec<usize>>,
    /// Identical machines share their prices.
    classes: Vec<Vec<usize>>,
    /// By job.
    classes_of: Vec<Vec<usize>>,
    /// By class: roughly the most that a unit of its time is worth.
    scales: Vec<f64>,
    prices: TimePrices,
    /// They are built one at a time, before a grid's first prices are tried.
    chains: Vec<Chain>,
    ascent: Ascent,
    bound_before: f64,
    pub bound: f64,
    pub finished: bool,
}

impl RouteRelaxation {
    /// `None` if the instance is too large, or its times cannot be measured.
    pub fn new(relaxation: &Relaxation, scope: Scope) -> Option<Self> {
        let Scope { horizon, bytes, .. } = scope;
        let (jobs, span) = (&relaxation.jobs, horizon - relaxation.first_start());
        let pairs: usize = jobs.iter().map(|job| relaxation.machines_of(job).len()).sum();
        if pairs > MOST_ENTRIES || !is_moderate(span) || span < 1e-6 * horizon {
            return None;
        }
        let (classes, mut led_by) =
            (relaxation.machine_classes(), vec![None; relaxation.machines.len()]);
        classes.iter().enumerate().for_each(|(at, class)| led_by[class[0]] = Some(at));
        let classes_of: Vec<Vec<usize>> = (jobs.iter())
            .map(|job| {
                relaxation.machines_of(job).iter().filter_map(|&it| led_by[it as usize]).collect()
            })
            .collect();
        let per_cell = classes_of.iter().map(|it| 2 + it.len()).sum::<usize>() + 12 * classes.len();
        let most_cells = (MOST_ENTRIES / per_cell).clamp(FIRST_CELLS, MOST_CELLS);
        if most_cells * per_cell > (2 * MOST_ENTRIES).min(bytes / 2 / size_of::<f64>()) {
            return None;
        }
        let route =
            |first| successors(Some(first), |&job: &usize| Some(jobs[job].next?.0)).collect();
        let mut routes = Self {
            scope,
            has_cutoff: false,
            most_cells,
            routes: (0..jobs.len()).filter(|&job| !jobs[job].follows).map(route).collect(),
            prices: TimePrices::new(relaxation, &classes, horizon, FIRST_CELLS),
            classes,
            classes_of,
            scales: Vec::new(),
            chains: Vec::new(),
            ascent: Ascent::default(),
            bound_before: jobs.iter().map(|job| job.floor()).sum(),
            bound: 0.0,
            finished: false,
        };
        routes.scales = routes.scales(relaxation);
        routes.regrid(relaxation, FIRST_CELLS, FIRST_ROUND);
        Some(routes)
    }

    /// Builds one chain or tries one set of prices. Some plan has the value `upper_bound`.
    pub fn climb(&mut self, relaxation: &Relaxation, upper_bound: f64, steps: &mut u64) {
        if let Some(jobs) = self.routes.get(self.chains.len()) {
            let modes: usize = jobs.iter().map(|&job| self.classes_of[job].len()).sum();
            *steps += 40 * (modes * self.prices.cells) as u64;
            return self.chains.push(Chain::new(relaxation, self, jobs));
        }
        let (value, slope) = self.evaluate(relaxation, steps);
        self.ascent.visit(value, &slope, steps);
        // With a cutoff, a route that has no way at all is a proof too.
        self.bound = self.bound.max(if self.has_cutoff { value } else { self.ascent.best });
        if self.ascent.is_over() {
            let before = self.bound_before;
            let pays = self.bound - before > LEAST_GAIN * (upper_bound - before);
            let cells = self.most_cells.min(REFINEMENT * self.prices.cells);
            let is_coarse = self.prices.cells <= REFINEMENT * FIRST_CELLS;
            self.finished =
                2 * cells < 3 * self.prices.cells || !(pays || is_coarse) || self.has_cutoff;
            if !self.finished {
                self.regrid(relaxation, cells, LATER_ROUND);
                self.bound_before = before.max(self.bound);
            }
        }
    }

    /// Turns to whether all jobs can end by a moment. A bound above 0 proves that they cannot.
    pub fn cut_off_at(&mut self, relaxation: &Relaxation, cutoff: f64) {
        (self.has_cutoff, self.scope.horizon) = (true, cutoff);
        (self.bound, self.finished) = (0.0, false);
        self.scales.fill(1.0);
        self.regrid(relaxation, self.most_cells.min(CUTOFF_CELLS), LATER_ROUND);
        self.prices.energy.fill(0.0);
    }

    fn evaluate(&mut self, relaxation: &Relaxation, steps: &mut u64) -> (f64, Vec<f64>) {
        let (prices, multipliers) = (&mut self.prices, &self.ascent.point);
        prices.set(multipliers);
        let mut scratch = Vec::new();
        *steps += 10 * multipliers.len() as u64;
        let solve = |chain: &mut Chain| chain.solve(prices, &mut scratch, steps);
        let costs: Vec<f64> = self.chains.iter_mut().map(solve).collect();
        // A job that is left out saves no more than its whole route pays.
        let mut is_placed = vec![true; costs.len()];
        dearest(&costs, self.scope.spare).into_iter().for_each(|route| is_placed[route] = false);
        let (mut paid, mut slope) = (0.0, prices.open.iter().map(|open| -open).collect::<Vec<_>>());
        for route in (0..costs.len()).filter(|&route| is_placed[route]) {
            paid += costs[route];
            self.chains[route].trace(prices, |class, share, (from, to)| {
                spread(&mut slope[class * prices.cells..][..prices.cells], from, to, share);
            });
        }
        let refund: f64 =
            multipliers.iter().zip(&prices.open).map(|(price, open)| price * open).sum();
        let shares: f64 = relaxation.jobs.iter().map(|job| job.share.max(1.0)).sum();
        let noise = NOISE * shares * prices.largest_sum();
        (paid * (1.0 - SLACK) - refund * (1.0 + SLACK) - noise, slope)
    }

    /// Starts a round from the best prices so far, on a grid of so many cells up to the horizon.
    fn regrid(&mut self, relaxation: &Relaxation, cells: usize, round: Round) {
        let prices = TimePrices::new(relaxation, &self.classes, self.scope.horizon, cells);
        let (old, step) = (&self.prices, prices.step);
        let mut point = vec![0.0; prices.open.len()];
        for (new, known) in point.chunks_mut(cells).zip(self.ascent.best_point.chunks(old.cells)) {
            let price = |cell: usize| known[(2 * cell + 1) * old.cells / (2 * cells)];
            (0..cells).for_each(|cell| new[cell] = price(cell) * step / old.step);
        }
        let extent = |scale: &f64| Extent::new(0.0, f64::INFINITY, scale * step / 10.0);
        let extents = self.scales.iter().flat_map(|it| std::iter::repeat_n(extent(it), cells));
        (self.ascent, self.prices) = (Ascent::new(point, extents.collect(), round), prices);
        self.chains.clear();
    }

    /// What it costs to delay the routes that wait for each machine, and its dearest energy.
    fn scales(&self, relaxation: &Relaxation) -> Vec<f64> {
        let TimePrices { step, cells, ref energy, .. } = self.prices;
        let dearest = |energy: &[f64]| energy.iter().copied().fold(0.0, f64::max) / step;
        let (mut scales, span) =
            (energy.chunks(cells).map(dearest).collect::<Vec<_>>(), step * cells as f64);
        for route in &self.routes {
            let mut rate = 0.0;
            for &at in route.iter().rev() {
                let job = &relaxation.jobs[at];
                rate += (job.cost(job.earliest_end + span) - job.floor()) / span;
                let machines = relaxation.machines_of(job).len() as f64;
                self.classes_of[at].iter().for_each(|&class| scales[class] += rate / machines);
            }
        }
        scales
    }
}
