//! Each job offers a prize, and each machine collects what it can on its own.
//!
//! This is the Lagrangian relaxation of "each job runs once". The prizes, less the most that the
//! machines can gain by them, bound every term but the makespan, whatever the prizes are.

mod grid;
mod kind;
mod knapsack;
mod lane;
mod market;
mod off_grid;

use super::Relaxed;
use super::goal::Goal;
use grid::Grid;
use kind::Kind;
use knapsack::{Knapsack, PRECISION};
use lane::Lane;
use market::Market;
use off_grid::{Bid, OffGrid};

const MOST_KINDS: usize = 32;
/// No table has many more entries than this, over all kinds of machine.
const MOST_ENTRIES: usize = 1 << 20;
const MOST_BYTES_PER_ENTRY: usize = 128;

pub struct Paths<'a> {
    relaxed: &'a Relaxed<'a>,
    goal: Goal,
    grid: Grid,
    market: Market,
    lanes: Vec<Lane>,
    /// By lane, then by item.
    off_grid_costs: Vec<Vec<f64>>,
    off_grid: OffGrid,
    /// By machine.
    lane_of: Vec<usize>,
    knapsack: Knapsack,
    /// By item: its prize, less the profit of the batch that it leads off the grid.
    pub worth: Vec<f64>,
    /// The most by which rounding can have raised a bound.
    pub noise: f64,
}

impl<'a> Paths<'a> {
    /// With a grid of at most so many cells up to `horizon`. `None` if the instance is too large.
    pub fn new(
        relaxed: &'a Relaxed<'a>,
        goal: &Goal,
        horizon: f64,
        cells: usize,
        bytes: usize,
    ) -> Option<Self> {
        let items = relaxed.items.len();
        let moderate = |size: f64| size == 0.0 || (1e-100..1e100).contains(&size);
        if items == 0 || !relaxed.items.iter().all(|item| moderate(item.job.size)) {
            return None;
        }
        let (kinds, lane_of) = kinds(relaxed)?;
        let entries = MOST_ENTRIES.min(bytes / MOST_BYTES_PER_ENTRY);
        let cells = cells.min(entries / items.max(kinds.len() * relaxed.groups.len()));
        let grid = Grid::new(
            relaxed.first_start(),
            horizon,
            relaxed.grain.time,
            cells.checked_sub(2)? + 1,
        )?;
        let lanes: Vec<Lane> = kinds
            .iter()
            .map(|&machine| Lane::new(Kind::new(relaxed, goal, grid, machine)))
            .collect();
        let off_grid_costs = (lanes.iter().zip(kinds))
            .map(|(lane, machine)| off_grid::costs(relaxed, goal, &lane.kind, machine))
            .collect();
        Some(Self {
            relaxed,
            goal: goal.clone(),
            grid,
            market: Market::new(relaxed, &grid),
            lanes,
            off_grid_costs,
            off_grid: OffGrid::new(items),
            lane_of,
            knapsack: Knapsack::default(),
            worth: Vec::new(),
            noise: 0.0,
        })
    }

    pub fn cells(&self) -> usize {
        self.grid.cells
    }

    /// Whether a finer grid would change nothing.
    pub fn is_exact(&self) -> bool {
        self.grid.is_exact(self.relaxed.grain.time)
    }

    /// A prize above this never helps: it pays for a batch of the item's own off the grid.
    pub fn highest_prize(&self, item: usize) -> f64 {
        let job = self.relaxed.items[item].job;
        let alone = |(lane, costs): (&Lane, &Vec<f64>)| {
            costs[item] + self.goal.batch_price(job.family, job.time / lane.kind.speed)
        };
        self.lanes.iter().zip(&self.off_grid_costs).map(alone).fold(f64::INFINITY, f64::min)
    }

    /// The bound from these prizes, its slope, and the number of steps taken.
    pub fn evaluate(&mut self, prizes: &[f64]) -> (f64, Vec<f64>, u64) {
        let (relaxed, goal) = (self.relaxed, &self.goal);
        self.knapsack.steps = self.market.open(relaxed, goal, &self.grid, prizes);
        self.off_grid.clear();
        let (mut bound, mut slope) = (0.0, vec![1.0; prizes.len()]);
        for (at, (lane, costs)) in self.lanes.iter_mut().zip(&self.off_grid_costs).enumerate() {
            let machines = self.lane_of.iter().filter(|&&lane| lane == at).count() as f64;
            lane.solve(&self.market, &mut self.knapsack);
            bound += machines * lane.onward(lane.kind.opens, None);
            lane.trace(&self.market, &mut self.knapsack, |item, part| {
                slope[item] -= machines * part
            });
            let bid = Bid { kind: &lane.kind, costs, prizes, market: &self.market };
            self.off_grid.consider(relaxed, goal, &bid, &mut self.knapsack);
        }
        let magnitude =
            prizes.iter().chain(&self.off_grid.profits).map(|prize| prize.abs()).sum::<f64>();
        self.noise = 2.0 * PRECISION * (magnitude - bound);

        self.worth =
            prizes.iter().zip(&self.off_grid.profits).map(|(prize, led)| prize - led).collect();
        bound += self.worth.iter().sum::<f64>();
        for item in goal.left_out(&self.worth, goal.spare) {
            bound += goal.loss_price - self.worth[item];
            slope[item] -= 1.0;
            self.off_grid.batches[item].clear();
        }
        self.off_grid.batches.iter().flatten().for_each(|&(item, part)| slope[item] -= part);
        (bound - self.noise, slope, self.knapsack.steps * 3 / 2)
    }

    /// Under the last prizes, the least cost on a machine from a moment on, after a batch of a
    /// group or before any. It is never above 0.
    pub fn onward(&self, machine: usize, free: f64, last: Option<usize>) -> f64 {
        self.lanes[self.lane_of[machine]].onward(free, last)
    }
}

/// One machine of each kind, and each machine's kind.
fn kinds(relaxed: &Relaxed) -> Option<(Vec<usize>, Vec<usize>)> {
    let (mut kinds, mut kind_of) = (Vec::new(), Vec::new());
    for machine in 0..relaxed.problem.machines().len() {
        let twin = kinds.iter().position(|&other| relaxed.are_twins(other, machine));
        kind_of.push(twin.unwrap_or(kinds.len()));
        kinds.extend(twin.is_none().then_some(machine));
        if kinds.len() > MOST_KINDS {
            return None;
        }
    }
    Some((kinds, kind_of))
}
