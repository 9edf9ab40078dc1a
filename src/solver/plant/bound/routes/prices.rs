//! A price on each machine's time, constant within each cell of a grid and 0 after the last.

use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::SLACK;
use crate::solver::plant::bound::relaxation::RelaxedJob;

pub struct TimePrices {
    origin: f64,
    pub step: f64,
    pub cells: usize,
    /// By class of machine, then by cell: the parts of the cell in which they are open, added up.
    pub open: Vec<f64>,
    /// Likewise: what its energy costs there, beyond what a group's `run_price` charges.
    pub energy: Vec<f64>,
    /// By class: the integral of multiplier and energy up to each cell, flat far past the last.
    sums: Vec<Vec<f64>>,
}

/// A run that is moved by whole cells, and by any part of one more. Positions are in cells.
#[derive(Clone, Copy)]
pub struct MovableRun {
    /// Starts and ends among which the cheapest is: those at which its cost can change slope.
    corners: [(Position, Position); 4],
}

#[derive(Clone, Copy)]
struct Position {
    cell: usize,
    part: f64,
}

impl TimePrices {
    pub fn new(
        relaxation: &Relaxation,
        classes: &[Vec<usize>],
        horizon: f64,
        cells: usize,
    ) -> Self {
        let origin = relaxation.first_start();
        let step = (horizon - origin) / cells as f64;
        let moment = |cell: usize| origin + cell as f64 * step;
        let lowest: Vec<f64> = (0..cells)
            .map(|cell| relaxation.lowest_price(moment(cell), moment(cell + 1)))
            .collect();
        let (mut open, mut energy) = (vec![0.0; classes.len() * cells], Vec::new());
        for (class, open) in classes.iter().zip(open.chunks_mut(cells)) {
            let machine = &relaxation.machines[class[0]];
            for &(from, to) in machine.windows.iter().take_while(|window| window.0 < horizon) {
                let place = |moment: f64| ((moment - origin) / step).clamp(0.0, cells as f64);
                spread(open, place(from), place(to * (1.0 + SLACK)), class.len() as f64);
            }
            let charged = relaxation.centres[machine.centre].energy_price;
            // A batch that pauses may draw its energy in cheaper cells than it would without.
            let power = if machine.pauses { 0.0 } else { machine.power };
            energy.extend(lowest.iter().map(|it| (power * it - charged).max(0.0) * step));
        }
        let sums = vec![vec![0.0; 2 * cells + 6]; classes.len()];
        Self { origin, step, cells, open, energy, sums }
    }

    /// Multipliers are by class and cell, for a whole cell.
    pub fn set(&mut self, multipliers: &[f64]) {
        let rows = multipliers.chunks(self.cells).zip(self.energy.chunks(self.cells));
        for (sums, (multipliers, energy)) in self.sums.iter_mut().zip(rows) {
            let mut sum = 0.0;
            for (after, (multiplier, energy)) in
                sums[1..].iter_mut().zip(multipliers.iter().zip(energy))
            {
                sum += multiplier + energy;
                *after = sum;
            }
            sums[self.cells..].fill(sum);
        }
    }

    /// The most that any run of a whole machine can cost.
    pub fn largest_sum(&self) -> f64 {
        self.sums.iter().map(|sums| sums[self.cells]).fold(0.0, f64::max)
    }

    /// The start from which a job's delays count.
    pub fn head(&self, job: &RelaxedJob) -> f64 {
        job.release.max(self.origin)
    }

    /// How often a job can be delayed by a cell before it is past the grid.
    pub fn delays_of(&self, job: &RelaxedJob) -> usize {
        self.cells - (((self.head(job) - self.origin) / self.step) as usize).min(self.cells)
    }

    pub fn run(&self, start: f64, duration: f64) -> MovableRun {
        let limit = self.cells as f64;
        let first = ((start - self.origin) / self.step).clamp(0.0, limit);
        let length = (duration / self.step).min(limit);
        let position = |place: f64| Position { cell: place as usize, part: place.fract() };
        let starts =
            [first, first.ceil(), ((first + length).ceil() - length).max(first), first + 1.0];
        MovableRun { corners: starts.map(|start| (position(start), position(start + length))) }
    }

    /// Fills in the least cost of the run on the whole machine, for each delay.
    pub fn costs(&self, class: usize, run: &MovableRun, costs: &mut [f64]) {
        costs.fill(f64::INFINITY);
        let (sums, count) = (&self.sums[class], costs.len());
        for (start, end) in run.corners {
            let from = |cell: usize| &sums[cell..cell + count];
            let (before, after) = (from(start.cell), from(start.cell + 1));
            let (last, past) = (from(end.cell), from(end.cell + 1));
            for at in 0..count {
                let cost = (last[at] + end.part * (past[at] - last[at]))
                    - (before[at] + start.part * (after[at] - before[at]));
                costs[at] = if cost < costs[at] { cost } else { costs[at] };
            }
        }
    }

    /// The least cost at one delay, with the span in cells that has it.
    pub fn cheapest(&self, class: usize, run: &MovableRun, delay: usize) -> (f64, (f64, f64)) {
        let sums = &self.sums[class][delay..];
        let sum = |at: Position| sums[at.cell] + at.part * (sums[at.cell + 1] - sums[at.cell]);
        let place = |at: Position| (at.cell + delay) as f64 + at.part;
        let spans =
            run.corners.map(|(start, end)| (sum(end) - sum(start), (place(start), place(end))));
        spans.into_iter().fold(spans[0], |best, it| if it.0 < best.0 { it } else { best })
    }
}

/// Adds an amount to each cell, in proportion to the part of it that a span covers.
pub fn spread(cells: &mut [f64], from: f64, to: f64, amount: f64) {
    let last = (to.ceil() as usize).min(cells.len());
    for (at, cell) in cells.iter_mut().enumerate().take(last).skip(from as usize) {
        *cell += amount * (to.min(at as f64 + 1.0) - from.max(at as f64)).max(0.0);
    }
}
