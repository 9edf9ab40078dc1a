//! A class of machine, as it looks on the grid.

use super::grid::Grid;
use crate::model::Family;
use crate::solver::plant::bound::Criterion;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::{NOISE, SLACK};

/// With more families, every batch gets its family's cheapest setup.
const MOST_TRACKED: usize = 16;

pub struct MachineClass {
    pub grid: Grid,
    pub groups: usize,
    pub speed: f64,
    /// By group.
    pub rooms: Vec<f64>,
    pub opens: f64,
    pub first_cell: usize,
    /// By job.
    pub takes: Vec<bool>,
    /// By job. `None` too if it runs for less than a cell.
    pub time_class_of: Vec<Option<usize>>,
    pub time_classes: Vec<TimeClass>,
    /// By start cell, then by group: the last cell in which the batch can end.
    pub last_ends: Vec<usize>,
    /// By group.
    pub first_setups: Vec<GridSetup>,
    /// By state, then by group. The state is the last group, if that is tracked.
    pub setups: Vec<Vec<GridSetup>>,
    tracked: bool,
    /// What the machine may save by having no initial family.
    discount: f64,
}

/// The batches of one group that last the same number of cells.
pub struct TimeClass {
    pub group: usize,
    pub cells: usize,
    /// Its longest job. Later jobs are no longer.
    pub first_job: usize,
    /// Of its shortest job.
    pub time: f64,
    /// Of its run time.
    pub price: f64,
    /// Even without profit, a group's shortest batch can be a cheap way between two others.
    pub bridges: bool,
}

#[derive(Clone, Copy)]
pub struct GridSetup {
    pub time: f64,
    pub cells: usize,
    pub price: f64,
}

impl MachineClass {
    pub fn new(
        relaxation: &Relaxation,
        criterion: &Criterion,
        grid: Grid,
        position: usize,
    ) -> Self {
        let groups = &relaxation.groups;
        let machine = &relaxation.machines[position];
        let takes: Vec<bool> =
            (relaxation.jobs.iter()).map(|job| relaxation.may_run(job, position)).collect();
        let (mut time_classes, time_class_of) =
            time_classes(relaxation, criterion, &grid, machine.speed, &takes);
        // A batch shorter than a cell is off the grid, yet changes the machine's family.
        let all_on_grid = takes
            .iter()
            .zip(&time_class_of)
            .all(|(takes, time_class)| !takes || time_class.is_some());
        let tracked =
            all_on_grid && groups.len() <= MOST_TRACKED && relaxation.setups.depend_on_order();
        for own in time_classes.chunk_by_mut(|a, b| a.group == b.group) {
            own[own.len() - 1].bridges = tracked;
        }

        let blank = machine.initial_family.is_none();
        let least_time = |to: Family| if blank { 0.0 } else { relaxation.setup_times.any(to) };
        let setups_from = |from: Option<Family>, first: bool| -> Vec<GridSetup> {
            let setup = |to: Family| {
                let row = relaxation.setups.between(from, to);
                let (time, price) = match (tracked, first) {
                    (true, _) => (row.time, criterion.setup_price(row)),
                    (false, true) => (least_time(to), criterion.setup_prices.any(to)),
                    (false, false) => {
                        (relaxation.setup_times.any(to), criterion.setup_prices.any(to))
                    }
                };
                GridSetup { time, cells: grid.length(time), price }
            };
            groups.iter().map(|group| setup(group.family)).collect()
        };
        let states = if tracked { groups.len() } else { 1 };

        let mut last_ends = vec![0; (grid.cells + 1) * groups.len()];
        for &(open, close) in relaxation.machines[position].windows.spans() {
            let last = grid.cell(close.min(criterion.cutoff) * (1.0 + SLACK)).min(grid.cells - 1);
            for (at, group) in groups.iter().enumerate() {
                last_ends[grid.cell(open + least_time(group.family)) * groups.len() + at] = last;
            }
        }
        for slot in groups.len()..last_ends.len() {
            last_ends[slot] = last_ends[slot].max(last_ends[slot - groups.len()]);
        }

        let dearest =
            groups.iter().map(|group| criterion.setup_prices.any(group.family)).fold(0.0, f64::max);
        Self {
            grid,
            groups: groups.len(),
            speed: machine.speed,
            rooms: groups.iter().map(|group| group.capacity_on(machine) * (1.0 + NOISE)).collect(),
            opens: machine.available_from,
            first_cell: grid.cell(machine.available_from),
            takes,
            time_class_of,
            time_classes,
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

/// The time classes, longest first in each group, and each job's.
fn time_classes(
    relaxation: &Relaxation,
    criterion: &Criterion,
    grid: &Grid,
    speed: f64,
    takes: &[bool],
) -> (Vec<TimeClass>, Vec<Option<usize>>) {
    let (mut time_classes, mut time_class_of) = (Vec::<TimeClass>::new(), vec![None; takes.len()]);
    for (group, own) in relaxation.groups.iter().enumerate() {
        for job in own.jobs.clone().filter(|&job| takes[job]) {
            let time = relaxation.jobs[job].time;
            let (cells, price) =
                (grid.length(time / speed), criterion.run_price(own) * (time / speed));
            match time_classes.last_mut() {
                _ if cells == 0 => break,
                Some(last) if (last.group, last.cells) == (group, cells) => {
                    (last.time, last.price) = (time, price);
                }
                _ => time_classes.push(TimeClass {
                    group,
                    cells,
                    first_job: job,
                    time,
                    price,
                    bridges: false,
                }),
            }
            time_class_of[job] = Some(time_classes.len() - 1);
        }
    }
    (time_classes, time_class_of)
}
