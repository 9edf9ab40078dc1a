//! A kind of machine, as it looks on the grid.

use super::grid::Grid;
use crate::model::{Family, at_most};
use crate::solver::plant::bound::Goal;
use crate::solver::plant::bound::Relaxed;
use crate::solver::plant::bound::numbers::{NOISE, SLACK};

/// With more families, every batch gets its family's cheapest setup.
const MOST_TRACKED: usize = 16;

pub struct Kind {
    pub grid: Grid,
    pub groups: usize,
    pub speed: f64,
    pub room: f64,
    pub opens: f64,
    pub first_cell: usize,
    /// By item.
    pub takes: Vec<bool>,
    /// By item. `None` too if it runs for less than a cell.
    pub level_of: Vec<Option<usize>>,
    pub levels: Vec<Level>,
    /// By start cell, then by group: the last cell in which the batch can end.
    pub last_ends: Vec<usize>,
    /// By group.
    pub first_setups: Vec<Setup>,
    /// By state, then by group. The state is the last group, if that is tracked.
    pub setups: Vec<Vec<Setup>>,
    tracked: bool,
    /// What the machine may save by having no initial family.
    discount: f64,
}

/// The batches of one group that last the same number of cells.
pub struct Level {
    pub group: usize,
    pub cells: usize,
    /// Its longest job. Later items are no longer.
    pub first_item: usize,
    /// Of its shortest job.
    pub time: f64,
    /// Of its run time.
    pub price: f64,
    /// Even without profit, a group's shortest batch can be a cheap way between two others.
    pub bridges: bool,
}

#[derive(Clone, Copy)]
pub struct Setup {
    pub time: f64,
    pub cells: usize,
    pub price: f64,
}

impl Kind {
    pub fn new(relaxed: &Relaxed, goal: &Goal, grid: Grid, position: usize) -> Self {
        let (problem, groups) = (relaxed.problem, &relaxed.groups);
        let machine = &problem.machines()[position];
        let takes: Vec<bool> = (relaxed.items.iter())
            .map(|item| item.job.may_run_on(position) && at_most(item.job.size, machine.capacity))
            .collect();
        let (mut levels, level_of) = levels(relaxed, goal, &grid, machine.speed, &takes);
        // A batch shorter than a cell is off the grid, yet changes the machine's family.
        let all_on_grid =
            takes.iter().zip(&level_of).all(|(takes, level)| !takes || level.is_some());
        let tracked =
            all_on_grid && groups.len() <= MOST_TRACKED && problem.setups().next().is_some();
        for own in levels.chunk_by_mut(|a, b| a.group == b.group) {
            own[own.len() - 1].bridges = tracked;
        }

        let blank = machine.initial_family.is_none();
        let least_time = |to: Family| if blank { 0.0 } else { relaxed.reach.setup_times.any(to) };
        let setups_from = |from: Option<Family>, first: bool| -> Vec<Setup> {
            let setup = |to: Family| {
                let row = problem.changeover(from, to);
                let (time, price) = match (tracked, first) {
                    (true, _) => (row.time, goal.setup_price(row)),
                    (false, true) => (least_time(to), goal.setup_prices.any(to)),
                    (false, false) => {
                        (relaxed.reach.setup_times.any(to), goal.setup_prices.any(to))
                    }
                };
                Setup { time, cells: grid.length(time), price }
            };
            groups.iter().map(|group| setup(group.family)).collect()
        };
        let states = if tracked { groups.len() } else { 1 };

        let mut last_ends = vec![0; (grid.cells + 1) * groups.len()];
        for &(open, close) in relaxed.reach.windows[position].spans() {
            let last = grid.cell(close.min(goal.cutoff) * (1.0 + SLACK)).min(grid.cells - 1);
            for (at, group) in groups.iter().enumerate() {
                last_ends[grid.cell(open + least_time(group.family)) * groups.len() + at] = last;
            }
        }
        for slot in groups.len()..last_ends.len() {
            last_ends[slot] = last_ends[slot].max(last_ends[slot - groups.len()]);
        }

        let dearest =
            groups.iter().map(|group| goal.setup_prices.any(group.family)).fold(0.0, f64::max);
        Self {
            grid,
            groups: groups.len(),
            speed: machine.speed,
            room: relaxed.capacities[position] * (1.0 + NOISE),
            opens: machine.available_from,
            first_cell: grid.cell(machine.available_from),
            takes,
            level_of,
            levels,
            last_ends,
            first_setups: setups_from(machine.initial_family, true),
            setups: groups[..states]
                .iter()
                .map(|from| setups_from(Some(from.family), false))
                .collect(),
            tracked,
            discount: if blank { dearest } else { 0.0 },
        }
    }

    pub fn states(&self) -> usize {
        self.setups.len()
    }

    pub fn state_after(&self, group: usize) -> usize {
        if self.tracked { group } else { 0 }
    }

    /// The cost of running no more batches on the grid. It hands back a setup that a batch off the
    /// grid, or one whose predecessor is not tracked, may have been charged wrongly.
    pub fn stop_price(&self, before_any: bool) -> f64 {
        if before_any || !self.tracked { -self.discount } else { 0.0 }
    }
}

/// The levels, longest first in each group, and each item's.
fn levels(
    relaxed: &Relaxed,
    goal: &Goal,
    grid: &Grid,
    speed: f64,
    takes: &[bool],
) -> (Vec<Level>, Vec<Option<usize>>) {
    let (mut levels, mut level_of) = (Vec::<Level>::new(), vec![None; takes.len()]);
    for (group, own) in relaxed.groups.iter().enumerate() {
        for item in own.items.clone().filter(|&item| takes[item]) {
            let time = relaxed.items[item].job.time;
            let (cells, price) =
                (grid.length(time / speed), goal.factors.run_time * (time / speed));
            match levels.last_mut() {
                _ if cells == 0 => break,
                Some(last) if (last.group, last.cells) == (group, cells) => {
                    (last.time, last.price) = (time, price);
                }
                _ => levels.push(Level {
                    group,
                    cells,
                    first_item: item,
                    time,
                    price,
                    bridges: false,
                }),
            }
            level_of[item] = Some(levels.len() - 1);
        }
    }
    (levels, level_of)
}
