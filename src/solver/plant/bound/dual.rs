//! Seeks the multipliers that give the best bound from the assignment relaxation, on ever finer
//! grids.

use super::Relaxation;
use super::assignment::AssignmentRelaxation;
use super::criterion::Criterion;
use super::r_algorithm::RAlgorithm;

/// The ascent holds a matrix of this size squared.
const MOST_MULTIPLIERS: usize = 1_200;
/// Trying multipliers cannot be interrupted, so the first grid is approached from a coarse one.
const TRIAL_CELLS: usize = 64;
const FIRST_CELLS: usize = 4_096;
/// For one set of multipliers on the first grid.
const FIRST_STEPS: u64 = 1_500_000;
const MOST_STEPS: u64 = 10_000_000;
/// A finer grid is tried only if the last one closed this part of the gap.
const LEAST_GAIN: f64 = 0.1;

pub struct LagrangianDual<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    horizon: f64,
    bytes: usize,
    assignment: AssignmentRelaxation<'a>,
    ascent: RAlgorithm,
    scales: Vec<f64>,
    /// No grid has been too slow yet.
    may_refine: bool,
    /// The bound before this grid, once the first one is chosen.
    before: Option<f64>,
    pub bound: f64,
    pub finished: bool,
}

impl<'a> LagrangianDual<'a> {
    /// `costs` guess what each job adds to the terms that sum over jobs, and `upper_bound` is the
    /// value of some plan. `None` if the instance is too large.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        horizon: f64,
        costs: &[f64],
        upper_bound: f64,
        bytes: usize,
    ) -> Option<Self> {
        let bytes = bytes / 2;
        let assignment =
            AssignmentRelaxation::new(relaxation, criterion, horizon, FIRST_CELLS, bytes)?;
        let floors: Vec<f64> = relaxation.jobs.iter().map(|job| criterion.floor(job)).collect();
        let typical = match criterion.unscheduled_price {
            0.0 => {
                (upper_bound - floors.iter().sum::<f64>()).max(0.1 * upper_bound)
                    / floors.len() as f64
            }
            price => price,
        };
        let (mut multipliers, mut scales) = (Vec::new(), Vec::new());
        for (at, (job, floor)) in relaxation.jobs.iter().zip(floors).enumerate() {
            let batch =
                criterion.batch_price(&relaxation.groups[job.group as usize], job.time / job.speed);
            let range = (assignment.highest_multiplier(at) - floor).max(0.0);
            let premium = (costs[at] - floor + job.share * batch).clamp(0.0, range);
            multipliers.push(floor + premium);
            scales.push((premium + typical).min(range));
        }
        let moving = scales.iter().filter(|&&scale| scale > 0.0).count();
        let fits = moving <= MOST_MULTIPLIERS && moving * moving * size_of::<f64>() <= bytes;
        let mut dual = (fits && (1e-100..1e100).contains(&typical)).then(|| Self {
            relaxation,
            criterion: criterion.clone(),
            horizon,
            bytes,
            assignment,
            ascent: RAlgorithm::new(multipliers, &scales),
            scales,
            may_refine: true,
            before: None,
            bound: 0.0,
            finished: false,
        })?;
        dual.regrid(TRIAL_CELLS);
        Some(dual)
    }

    /// Tries one set of multipliers. Returns the number of steps taken.
    pub fn climb(&mut self, upper_bound: f64) -> u64 {
        let (value, slope, steps) = self.assignment.evaluate(&self.ascent.point);
        if value.is_finite() {
            self.bound = self.bound.max(value);
        }
        if self.before.is_none() && self.seek_first_grid(steps) {
            return steps;
        }
        let before = *self.before.get_or_insert(0.0);
        let climbing = self.ascent.visit(value, &slope, upper_bound);
        if self.ascent.stalled {
            let pays = self.bound - before > LEAST_GAIN * (upper_bound - before);
            let finer = pays && 3 * steps <= MOST_STEPS && !self.assignment.is_exact();
            self.finished = !(finer && self.regrid(3 * self.assignment.cells()));
            if !self.finished {
                self.scales.iter_mut().for_each(|scale| *scale /= 3.0);
                self.ascent = RAlgorithm::new(self.ascent.best_point.clone(), &self.scales);
                self.before = Some(self.bound);
            }
        }
        steps + climbing
    }

    pub fn cells(&self) -> usize {
        self.assignment.cells()
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.ascent.best_point
    }

    /// The relaxation under the best multipliers.
    pub fn close(mut self) -> Option<AssignmentRelaxation<'a>> {
        self.assignment.evaluate(&self.ascent.best_point).0.is_finite().then_some(self.assignment)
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
        let assignment = AssignmentRelaxation::new(
            self.relaxation,
            &self.criterion,
            self.horizon,
            cells,
            self.bytes,
        );
        let other = assignment.filter(|assignment| assignment.cells() != self.assignment.cells());
        other.map(|assignment| self.assignment = assignment).is_some()
    }
}
