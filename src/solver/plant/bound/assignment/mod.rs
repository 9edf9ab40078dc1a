//! Each job's multiplier is a reward for running it, and each machine earns what it can alone.
//!
//! This is the Lagrangian relaxation of "each job runs once". The multipliers, less the most that
//! the machines can earn by them, bound every term but the makespan, whatever the multipliers are.

mod grid;
mod knapsack;
mod off_grid;
mod pricing;
mod subproblem;

use super::ascent::{Ascent, Extent, Round};
use super::numbers::{SLACK, dearest, is_moderate, nearly_at_most};
use super::relaxation::RelaxedJob;
use super::{Relaxation, Scope};
use grid::Grid;
use knapsack::{Knapsack, KnapsackItem, PRECISION};
use pricing::Pricing;
use subproblem::{GridJob, Subproblem};

/// Of any table over all classes of machine.
const MOST_ENTRIES: usize = 1 << 21;
const BYTES_PER_ENTRY: usize = 64;
/// For one set of multipliers. A grid that takes more is made coarser.
const MOST_STEPS: u64 = 20_000_000;

/// The first grid has so many cells for a typical job.
const CELLS_PER_JOB: f64 = 12.0;
/// It is made three times as fine up to so many steps: always, and while rounds pay.
const REFINED_STEPS: (u64, u64) = (1_000_000, 6_000_000);
/// A round pays if it closes this part of the gap.
const LEAST_GAIN: f64 = 0.05;
const MOST_CELLS_PER_JOB: usize = 100;
const MOST_ROUNDS: i32 = 8;

/// What the relaxation bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Goal {
    /// The number of jobs that are left out.
    #[default]
    LeftOut,
    /// The terms that sum over jobs.
    JobTerms,
    /// All terms but the makespan.
    Sums,
    /// The same, but only jobs that are in time are rewarded, which is much quicker. A proportion
    /// of each batch's price is charged to its jobs by their shares, and is a multiplier too.
    LateJobs,
}

impl Goal {
    fn job_cost(self, job: &RelaxedJob, end: f64) -> f64 {
        if self == Self::LeftOut { 0.0 } else { job.cost(end) }
    }

    /// The factor of the terms that sum over batches.
    fn batch_factor(self) -> f64 {
        f64::from(u8::from(matches!(self, Self::Sums | Self::LateJobs)))
    }
}

#[derive(Default)]
pub struct AssignmentRelaxation {
    pub goal: Goal,
    scope: Scope,
    most_cells: usize,
    classes: Vec<Vec<usize>>,
    grid: Grid,
    /// By class of machine.
    subproblems: Vec<Subproblem>,
    pricing: Pricing,
    /// The jobs' multipliers, then the proportions by class of machine and group.
    ascent: Ascent,
    bound_before: f64,
    rounds: i32,
    /// By job, under the last multipliers: what it adds to the bound.
    pub rewards: Vec<f64>,
    /// The most by which rounding can have raised a bound.
    pub noise: f64,
    pub bound: f64,
    /// Then the last multipliers are the best.
    pub finished: bool,
}

impl AssignmentRelaxation {
    /// It goes on from the grid and the multipliers of the `last`, if there is one. `None` if the
    /// instance is too large.
    pub fn new(
        relaxation: &Relaxation,
        scope: Scope,
        goal: Goal,
        upper_bound: f64,
        last: Option<&Self>,
    ) -> Option<Self> {
        let (jobs, entries) = (&relaxation.jobs, MOST_ENTRIES.min(scope.bytes / BYTES_PER_ENTRY));
        let is_measurable = jobs.iter().all(|job| job.size() == 0.0 || is_moderate(job.size()));
        if !is_measurable || !(1..=entries).contains(&(jobs.len() * relaxation.machines.len())) {
            return None;
        }
        let classes = relaxation.machine_classes();
        let states = relaxation.centres.iter().map(|centre| centre.setups.len() + 1).max()?;
        let mut assignment = Self {
            goal,
            scope,
            most_cells: (entries / (classes.len() * states)).min(MOST_CELLS_PER_JOB * jobs.len()),
            classes,
            ..Self::default()
        };
        let mut durations: Vec<f64> = jobs.iter().map(RelaxedJob::least_duration).collect();
        let typical = *durations.select_nth_unstable_by(jobs.len() / 2, f64::total_cmp).1;
        let cells = (CELLS_PER_JOB * (scope.horizon - relaxation.first_start()) / typical) as usize;
        assignment.regrid(relaxation, last.map_or(cells, |it| it.grid.cells - 1)).then_some(())?;
        assignment.ascent = assignment.first_ascent(relaxation, upper_bound, last);
        Some(assignment)
    }

    /// Each has shorter steps than the last, and more multipliers need more visits.
    fn round(&self, jobs: usize) -> Round {
        let first = 0.15 * 0.4_f64.powi(self.rounds);
        let most = if self.goal == Goal::LateJobs { 100.0 } else { 400.0 };
        Round { steps: (first, first / 50.0), visits: (1.5 * jobs as f64).clamp(80.0, most) }
    }

    fn first_ascent(
        &self,
        relaxation: &Relaxation,
        upper_bound: f64,
        last: Option<&Self>,
    ) -> Ascent {
        let (jobs, goal) = (&relaxation.jobs, self.goal);
        let floors: f64 = jobs.iter().map(RelaxedJob::floor).sum();
        let typical = (upper_bound - floors).max(0.0) / jobs.len() as f64;
        let (mut point, mut extents) = (Vec::new(), Vec::new());
        for (at, job) in jobs.iter().enumerate() {
            let least = goal.job_cost(job, job.earliest_end);
            let batch = relaxation.groups[job.group].batch_price(job.least_duration());
            let batch = goal.batch_factor() * batch;
            // A higher multiplier would pay for a batch of the job's own off the grid.
            let alone =
                self.subproblems.iter().map(|it| it.jobs[at].off_grid_cost + it.jobs[at].price);
            let alone = alone.fold(f64::INFINITY, f64::min).max(least);
            let fee = if nearly_at_most(job.earliest_end, job.terms.due) {
                job.terms.late_fee
            } else {
                0.0
            };
            let (start, extent) = match (goal, last) {
                (Goal::LeftOut, _) => (0.5, Extent::new(0.0, 1.0, 0.5)),
                (Goal::LateJobs, _) => {
                    (least + fee / 2.0, Extent::new(least, least + fee, fee / 2.0))
                }
                (Goal::Sums, Some(last)) => {
                    let origin = last.rewards[at].max(least + job.share.min(1.0) * batch);
                    (
                        origin,
                        Extent {
                            least,
                            most: alone,
                            origin,
                            scale: batch + (origin - least) / 50.0,
                        },
                    )
                }
                _ => (
                    least + job.share.min(1.0) * batch + typical,
                    Extent::new(least, alone, typical.min(alone - least)),
                ),
            };
            point.push(start.min(extent.most));
            extents.push(extent);
        }
        if goal == Goal::LateJobs {
            point.resize(jobs.len() + self.classes.len() * relaxation.groups.len(), 0.5);
            extents.resize(point.len(), Extent::new(0.0, 1.0, 0.5));
        }
        Ascent::new(point, extents, self.round(jobs.len()))
    }

    /// Tries one set of multipliers. Some plan has the value `upper_bound`.
    pub fn climb(&mut self, relaxation: &Relaxation, upper_bound: f64, steps: &mut u64) {
        let is_over = self.ascent.is_over();
        let point = if is_over { &self.ascent.best_point } else { &self.ascent.point }.clone();
        let result = self.evaluate(relaxation, &point);
        let taken = std::mem::take(&mut self.pricing.knapsack.steps);
        *steps += taken;
        let Some((value, slope)) = result else {
            self.most_cells = self.grid.cells / 2;
            self.finished = !self.regrid(relaxation, self.most_cells);
            return;
        };
        if !is_over {
            self.ascent.visit(value, &slope, steps);
            self.bound = self.bound.max(self.ascent.best);
            return;
        }
        let before = std::mem::replace(&mut self.bound_before, self.bound);
        let pays = self.bound - before > LEAST_GAIN * (upper_bound - before);
        let affordable = if pays { REFINED_STEPS.1 } else { REFINED_STEPS.0 };
        let is_refined = 3 * taken <= affordable && self.regrid(relaxation, 3 * self.grid.cells);
        self.finished = !is_refined && (!pays || self.rounds >= MOST_ROUNDS);
        if !self.finished {
            self.rounds += 1;
            let extents = std::mem::take(&mut self.ascent.extents);
            self.ascent = Ascent::new(point, extents, self.round(relaxation.jobs.len()));
        }
    }

    /// The most that a machine earns from a moment on, after a class of setup or before any batch.
    pub fn earnings(&self, machine: usize, free: f64, class: Option<usize>) -> f64 {
        let subproblem =
            self.classes.iter().zip(&self.subproblems).find(|it| it.0.contains(&machine));
        subproblem.map_or(f64::INFINITY, |it| -it.1.resume(free, class).0)
    }

    /// Whether that gave another grid.
    fn regrid(&mut self, relaxation: &Relaxation, cells: usize) -> bool {
        let (origin, step) = (relaxation.first_start(), relaxation.granularity.time.0);
        let grid =
            Grid::new(origin, self.scope.horizon, step, cells.clamp(1, self.most_cells.max(1)));
        let is_new = |grid: &Grid| self.subproblems.is_empty() || grid.step != self.grid.step;
        let Some(grid) = grid.filter(is_new) else { return false };
        let subproblem =
            |class: &Vec<usize>| Subproblem::new(relaxation, self.goal, grid, class[0]);
        (self.subproblems, self.grid) = (self.classes.iter().map(subproblem).collect(), grid);
        true
    }

    /// The bound from these multipliers, and its slope. `None` if that takes too long.
    fn evaluate(&mut self, relaxation: &Relaxation, point: &[f64]) -> Option<(f64, Vec<f64>)> {
        let (jobs, groups) = (relaxation.jobs.len(), relaxation.groups.len());
        self.noise = f64::INFINITY;
        self.pricing.open(relaxation, self.goal, &self.grid, point)?;
        let (mut earned, mut slope) = (0.0, vec![0.0; point.len()]);
        let mut leaders = vec![off_grid::Batch::default(); jobs];
        // By job: the least that it pays by its share, the proportion, and its whole charge.
        let mut charges: Vec<Option<(f64, usize, f64)>> = vec![None; jobs];
        for (at, (class, subproblem)) in self.classes.iter().zip(&mut self.subproblems).enumerate()
        {
            let machines = class.len() as f64;
            self.pricing.first_proportion = jobs + at * groups;
            subproblem.solve(&mut self.pricing)?;
            self.pricing.spend(10 * jobs)?;
            earned -= machines
                * subproblem.trace(&mut self.pricing, |it, part| slope[it] -= machines * part);
            off_grid::consider(relaxation, subproblem, &mut self.pricing, &mut leaders)?;
            for (job, &GridJob { charge, .. }) in subproblem.jobs.iter().enumerate() {
                let proportion = self.pricing.first_proportion + relaxation.jobs[job].group;
                if charge.is_finite()
                    && charges[job].is_none_or(|(paid, ..)| point[proportion] * charge < paid)
                {
                    charges[job] = Some((point[proportion] * charge, proportion, charge));
                }
            }
        }
        let reward =
            |job: usize| point[job] + charges[job].map_or(0.0, |it| it.0) - leaders[job].profit;
        self.rewards = (0..jobs).map(reward).collect();
        let mut is_placed = vec![true; jobs];
        let left_out = dearest(&self.rewards, self.scope.spare).into_iter();
        left_out.for_each(|job| is_placed[job] = self.rewards[job] < 0.0);
        let mut paid = 0.0;
        for job in (0..jobs).filter(|&job| is_placed[job]) {
            (paid, slope[job]) = (paid + self.rewards[job], slope[job] + 1.0);
            charges[job]
                .into_iter()
                .for_each(|(_, proportion, charge)| slope[proportion] += charge);
            leaders[job].parts.iter().for_each(|&(multiplier, part)| slope[multiplier] -= part);
        }
        let sizes = (0..jobs).map(|job| self.rewards[job].abs() + 2.0 * leaders[job].profit);
        let precision = if self.goal == Goal::LateJobs { SLACK } else { 2.0 * PRECISION };
        self.noise = precision * (sizes.sum::<f64>() + earned);
        Some((paid - earned - self.noise, slope))
    }
}
