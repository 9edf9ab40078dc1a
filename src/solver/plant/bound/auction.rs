//! Seeks the prizes that give the best bound on paths, on ever finer grids.

use super::Relaxed;
use super::ascent::Ascent;
use super::goal::Goal;
use super::paths::Paths;

/// The ascent holds a matrix of this size squared.
const MOST_PRIZES: usize = 1_200;
/// Trying prizes cannot be interrupted, so the first grid is approached from a coarse one.
const TRIAL_CELLS: usize = 64;
const FIRST_CELLS: usize = 4_096;
/// For one set of prizes on the first grid.
const FIRST_STEPS: u64 = 1_500_000;
const MOST_STEPS: u64 = 10_000_000;
/// A finer grid is tried only if the last one closed this part of the gap.
const LEAST_GAIN: f64 = 0.1;

pub struct Auction<'a> {
    relaxed: &'a Relaxed<'a>,
    goal: Goal,
    horizon: f64,
    bytes: usize,
    paths: Paths<'a>,
    ascent: Ascent,
    scales: Vec<f64>,
    /// No grid has been too slow yet.
    may_refine: bool,
    /// The bound before this grid, once the first one is chosen.
    before: Option<f64>,
    pub bound: f64,
    pub finished: bool,
}

impl<'a> Auction<'a> {
    /// `costs` guess what each item adds to the terms that sum over jobs, and `ceiling` is the
    /// value of some plan. `None` if the instance is too large.
    pub fn new(
        relaxed: &'a Relaxed<'a>,
        goal: &Goal,
        horizon: f64,
        costs: &[f64],
        ceiling: f64,
        bytes: usize,
    ) -> Option<Self> {
        let bytes = bytes / 2;
        let paths = Paths::new(relaxed, goal, horizon, FIRST_CELLS, bytes)?;
        let floors: Vec<f64> = relaxed.items.iter().map(|item| goal.floor(item)).collect();
        let typical = match goal.loss_price {
            0.0 => (ceiling - floors.iter().sum::<f64>()).max(0.1 * ceiling) / floors.len() as f64,
            price => price,
        };
        let (mut prizes, mut scales) = (Vec::new(), Vec::new());
        for (at, (item, floor)) in relaxed.items.iter().zip(floors).enumerate() {
            let batch = goal.batch_price(item.job.family, item.job.time / item.speed);
            let range = (paths.highest_prize(at) - floor).max(0.0);
            let premium = (costs[at] - floor + item.share * batch).clamp(0.0, range);
            prizes.push(floor + premium);
            scales.push((premium + typical).min(range));
        }
        let moving = scales.iter().filter(|&&scale| scale > 0.0).count();
        let fits = moving <= MOST_PRIZES && moving * moving * size_of::<f64>() <= bytes;
        let mut auction = (fits && (1e-100..1e100).contains(&typical)).then(|| Self {
            relaxed,
            goal: goal.clone(),
            horizon,
            bytes,
            paths,
            ascent: Ascent::new(prizes, &scales),
            scales,
            may_refine: true,
            before: None,
            bound: 0.0,
            finished: false,
        })?;
        auction.regrid(TRIAL_CELLS);
        Some(auction)
    }

    /// Tries one set of prizes. Returns the number of steps taken.
    pub fn climb(&mut self, ceiling: f64) -> u64 {
        let (value, slope, steps) = self.paths.evaluate(&self.ascent.point);
        if value.is_finite() {
            self.bound = self.bound.max(value);
        }
        if self.before.is_none() && self.seek_first_grid(steps) {
            return steps;
        }
        let before = *self.before.get_or_insert(0.0);
        let climbing = self.ascent.visit(value, &slope, ceiling);
        if self.ascent.stalled {
            let pays = self.bound - before > LEAST_GAIN * (ceiling - before);
            let finer = pays && 3 * steps <= MOST_STEPS && !self.paths.is_exact();
            self.finished = !(finer && self.regrid(3 * self.paths.cells()));
            if !self.finished {
                self.scales.iter_mut().for_each(|scale| *scale /= 3.0);
                self.ascent = Ascent::new(self.ascent.best_point.clone(), &self.scales);
                self.before = Some(self.bound);
            }
        }
        steps + climbing
    }

    pub fn cells(&self) -> usize {
        self.paths.cells()
    }

    pub fn prizes(&self) -> &[f64] {
        &self.ascent.best_point
    }

    /// The paths under the best prizes.
    pub fn close(mut self) -> Option<Paths<'a>> {
        self.paths.evaluate(&self.ascent.best_point).0.is_finite().then_some(self.paths)
    }

    /// Says whether it has moved to another grid.
    fn seek_first_grid(&mut self, steps: u64) -> bool {
        if steps > FIRST_STEPS {
            self.may_refine = false;
            return self.regrid(self.cells() * 2 / 3);
        }
        self.may_refine && self.regrid(FIRST_CELLS.min(4 * self.cells()))
    }

    fn regrid(&mut self, cells: usize) -> bool {
        let paths = Paths::new(self.relaxed, &self.goal, self.horizon, cells, self.bytes);
        let other = paths.filter(|paths| paths.cells() != self.paths.cells());
        other.map(|paths| self.paths = paths).is_some()
    }
}
