//! Each job's multiplier is a reward for running it, and each machine earns what it can alone.
//!
//! This is the Lagrangian relaxation of "each job runs once". The multipliers, less the most that
//! the machines can earn by them, bound every term but the makespan, whatever the multipliers are.

mod grid;
mod knapsack;
mod machine_class;
mod off_grid;
mod pricing;
mod reduced_costs;

use super::Relaxation;
use super::criterion::Criterion;
use crate::solver::plant::model::Plant;
pub(super) use grid::Grid;
use knapsack::PRECISION;
pub(super) use knapsack::{Knapsack, KnapsackItem};
use machine_class::MachineClass;
use off_grid::{OffGrid, OffGridPricing};
use pricing::PricingSubproblem;
use reduced_costs::ReducedCosts;

const MOST_CLASSES: usize = 32;
/// No table has many more entries than this, over all classes of machine.
const MOST_ENTRIES: usize = 1 << 20;
const MOST_BYTES_PER_ENTRY: usize = 128;

pub struct AssignmentRelaxation<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    grid: Grid,
    reduced_costs: ReducedCosts,
    subproblems: Vec<PricingSubproblem>,
    /// By subproblem, then by job.
    off_grid_costs: Vec<Vec<f64>>,
    off_grid: OffGrid,
    /// By machine.
    subproblem_of: Vec<usize>,
    knapsack: Knapsack,
    /// By job: its multiplier, less the profit of the batch that it leads off the grid.
    pub net_multipliers: Vec<f64>,
    /// The most by which rounding can have raised a bound.
    pub noise: f64,
}

impl<'a> AssignmentRelaxation<'a> {
    /// With a grid of at most so many cells up to `horizon`. `None` if the instance is too large.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        horizon: f64,
        cells: usize,
        bytes: usize,
    ) -> Option<Self> {
        let jobs = relaxation.jobs.len();
        let moderate = |size: f64| size == 0.0 || (1e-100..1e100).contains(&size);
        if jobs == 0 || !relaxation.jobs.iter().all(|job| moderate(job.size())) {
            return None;
        }
        let (classes, subproblem_of) = classes(relaxation)?;
        let entries = MOST_ENTRIES.min(bytes / MOST_BYTES_PER_ENTRY);
        let cells = cells.min(entries / jobs.max(classes.len() * relaxation.groups.len()));
        let grid = Grid::new(
            relaxation.first_start(),
            horizon,
            relaxation.granularity.time,
            cells.checked_sub(2)? + 1,
        )?;
        let subproblems: Vec<PricingSubproblem> = classes
            .iter()
            .map(|&machine| {
                PricingSubproblem::new(MachineClass::new(relaxation, criterion, grid, machine))
            })
            .collect();
        let off_grid_costs = (subproblems.iter().zip(classes))
            .map(|(subproblem, machine)| {
                off_grid::costs(relaxation, criterion, &subproblem.class, machine)
            })
            .collect();
        Some(Self {
            relaxation,
            criterion: criterion.clone(),
            grid,
            reduced_costs: ReducedCosts::new(relaxation, &grid),
            subproblems,
            off_grid_costs,
            off_grid: OffGrid::new(jobs),
            subproblem_of,
            knapsack: Knapsack::default(),
            net_multipliers: Vec::new(),
            noise: 0.0,
        })
    }

    pub fn cells(&self) -> usize {
        self.grid.cells
    }

    /// Whether a finer grid would change nothing.
    pub fn is_exact(&self) -> bool {
        self.grid.is_exact(self.relaxation.granularity.time)
    }

    /// A multiplier above this never helps: it pays for a batch of the job's own off the grid.
    pub fn highest_multiplier(&self, at: usize) -> f64 {
        let job = &self.relaxation.jobs[at];
        let alone = |(subproblem, costs): (&PricingSubproblem, &Vec<f64>)| {
            costs[at]
                + self.criterion.batch_price(
                    &self.relaxation.groups[job.group as usize],
                    job.time / subproblem.class.speed,
                )
        };
        self.subproblems.iter().zip(&self.off_grid_costs).map(alone).fold(f64::INFINITY, f64::min)
    }

    /// The bound from these multipliers, its slope, and the number of steps taken.
    pub fn evaluate(&mut self, multipliers: &[f64]) -> (f64, Vec<f64>, u64) {
        let (relaxation, criterion) = (self.relaxation, &self.criterion);
        self.knapsack.steps =
            self.reduced_costs.open(relaxation, criterion, &self.grid, multipliers);
        self.off_grid.clear();
        let (mut bound, mut slope) = (0.0, vec![1.0; multipliers.len()]);
        for (at, (subproblem, costs)) in
            self.subproblems.iter_mut().zip(&self.off_grid_costs).enumerate()
        {
            let machines =
                self.subproblem_of.iter().filter(|&&subproblem| subproblem == at).count() as f64;
            subproblem.solve(&self.reduced_costs, &mut self.knapsack);
            bound += machines * subproblem.onward(subproblem.class.opens, None);
            subproblem.trace(&self.reduced_costs, &mut self.knapsack, |job, part| {
                slope[job] -= machines * part
            });
            let pricing = OffGridPricing {
                class: &subproblem.class,
                costs,
                multipliers,
                reduced_costs: &self.reduced_costs,
            };
            self.off_grid.consider(relaxation, criterion, &pricing, &mut self.knapsack);
        }
        let magnitude = multipliers
            .iter()
            .chain(&self.off_grid.profits)
            .map(|multiplier| multiplier.abs())
            .sum::<f64>();
        self.noise = 2.0 * PRECISION * (magnitude - bound);

        self.net_multipliers = multipliers
            .iter()
            .zip(&self.off_grid.profits)
            .map(|(multiplier, led)| multiplier - led)
            .collect();
        bound += self.net_multipliers.iter().sum::<f64>();
        for job in criterion.left_out(&self.net_multipliers, criterion.spare) {
            bound += criterion.unscheduled_price - self.net_multipliers[job];
            slope[job] -= 1.0;
            self.off_grid.batches[job].clear();
        }
        self.off_grid.batches.iter().flatten().for_each(|&(job, part)| slope[job] -= part);
        (bound - self.noise, slope, self.knapsack.steps * 3 / 2)
    }

    /// Under the last multipliers.
    pub fn into_completion_bound(self, plant: &Plant) -> CompletionBound {
        let (numbers, mut jobs) = (plant.numbers(), vec![(0.0, 0); plant.jobs.len()]);
        for (job, multiplier) in self.relaxation.jobs.iter().zip(self.net_multipliers) {
            jobs[numbers[job.position as usize] as usize] = (multiplier, job.group as usize);
        }
        let Self { subproblems, subproblem_of, noise, .. } = self;
        CompletionBound { jobs, subproblems, subproblem_of, noise }
    }
}

/// The jobs that are left cost at least their multipliers, less what the machines can still earn.
/// It covers every term but the makespan and the changed batches.
pub struct CompletionBound {
    /// By the plant's jobs: the net multiplier, and the group.
    jobs: Vec<(f64, usize)>,
    subproblems: Vec<PricingSubproblem>,
    subproblem_of: Vec<usize>,
    /// The most by which rounding can have raised a bound.
    pub noise: f64,
}

impl CompletionBound {
    pub fn multiplier(&self, job: u32) -> f64 {
        self.jobs[job as usize].0
    }

    /// The most that a machine earns from a moment on, after a batch with the job or before any.
    pub fn earnings(&self, machine: usize, free: f64, last: Option<u32>) -> f64 {
        let last = last.map(|job| self.jobs[job as usize].1);
        -self.subproblems[self.subproblem_of[machine]].onward(free, last)
    }
}

/// One machine of each class, and each machine's class.
fn classes(relaxation: &Relaxation) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut classes, mut class_of) = (Vec::new(), Vec::new());
    for machine in 0..relaxation.machines.len() {
        let twin = classes.iter().position(|&other| relaxation.are_identical(other, machine));
        class_of.push(twin.unwrap_or(classes.len()));
        classes.extend(twin.is_none().then_some(machine));
        if classes.len() > MOST_CLASSES {
            return None;
        }
    }
    Some((classes, class_of))
}
