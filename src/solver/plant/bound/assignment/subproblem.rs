//! One machine's most profitable run of batches, by dynamic programming backwards in time.

use std::ops::Range;

use super::{Goal, Grid, Knapsack, KnapsackItem, Pricing};
use crate::model::Changeover;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::{NOISE, SLACK, nearly_at_most};
use crate::solver::plant::bound::relaxation::Group;

pub struct Subproblem {
    grid: Grid,
    available_from: f64,
    pub groups: Range<usize>,
    pub jobs: Vec<GridJob>,
    /// By cell: when the first window opens in which a batch can end there.
    opens: Vec<f64>,
    /// Of setup.
    classes: usize,
    /// From each class, and last from the machine's start.
    ways: Vec<Vec<Way>>,
    /// What it saves by having no initial family.
    saving: f64,
    /// By cell, one past the last too, then by class: the best way on from a batch of that class.
    best: Vec<Choice>,
}

/// A job on this machine, and a batch in which it is the longest.
#[derive(Clone, Copy)]
pub struct GridJob {
    group: usize,
    class: usize,
    first_start: usize,
    /// In cells. More than the grid has if it cannot run here.
    length: usize,
    /// Of a batch, in time at speed 1 and in its group's dimension.
    pub time: f64,
    pub longest: f64,
    pub room: f64,
    pub price: f64,
    /// Its share of that price. Infinite but for late jobs.
    pub charge: f64,
    /// Infinite if it cannot run here off the grid.
    pub off_grid_cost: f64,
    /// Within its window, and in cells that the ways between classes do not count.
    setup: f64,
    lead: usize,
}

/// To a class, with its length in cells.
type Way = (usize, Changeover, usize);

#[derive(Clone, Copy)]
pub struct Choice {
    cost: f64,
    end: u32,
    leader: u32,
}

const NEVER: Choice = Choice { cost: f64::INFINITY, end: 0, leader: 0 };

impl Subproblem {
    pub fn new(relaxation: &Relaxation, goal: Goal, grid: Grid, at: usize) -> Self {
        let (machine, factor) = (&relaxation.machines[at], goal.batch_factor());
        let centre = &relaxation.centres[machine.centre];
        let closes = machine.windows.last().map_or(-1.0, |window| window.1);
        let mut jobs = Vec::new();
        for job in &relaxation.jobs {
            let (group, duration) = (&relaxation.groups[job.group], relaxation.duration(job, at));
            let length = duration.map_or(grid.cells + 1, |duration| grid.length(duration));
            let price =
                duration.map_or(f64::INFINITY, |duration| factor * group.batch_price(duration));
            let end = job.earliest_end.max(if length == 0 { 0.0 } else { grid.time(grid.cells) });
            let may_end = duration.is_some() && nearly_at_most(end, job.terms.deadline.min(closes));
            jobs.push(GridJob {
                group: job.group,
                class: group.class,
                first_start: grid.cell(job.release),
                length,
                time: duration.unwrap_or(0.0) * machine.speed,
                longest: job.terms.max_time * (1.0 + SLACK),
                room: group.capacity_on(machine) * (1.0 + NOISE),
                price,
                charge: if goal == Goal::LateJobs {
                    price * relaxation.share_on(job, at)
                } else {
                    f64::INFINITY
                },
                off_grid_cost: if may_end { goal.job_cost(job, end) } else { f64::INFINITY },
                setup: if machine.initial_family.is_some() { group.setup.time } else { 0.0 },
                lead: if centre.setups.is_empty() { grid.length(group.setup.time) } else { 0 },
            });
        }
        let mut opens = Vec::with_capacity(grid.cells);
        for &(open, close) in &machine.windows {
            opens.resize(opens.len().max(grid.cell(close * (1.0 + SLACK)) + 1), open);
        }
        opens.truncate(grid.cells);
        // Even a batch that earns nothing can be a cheap way between two others. Its price is
        // charged elsewhere if it may be off the grid, or if its jobs pay by their shares.
        let detour = |group: &Group| {
            let members = relaxation.jobs[group.jobs.clone()].iter();
            let times = members.filter_map(|job| relaxation.duration(job, at));
            let time = times.fold(f64::MAX, f64::min);
            let is_charged = goal == Goal::Sums && grid.length(time) > 0;
            Changeover { time, cost: if is_charged { group.batch_price(time) } else { 0.0 } }
        };
        let on_grid = |&(class, way): &(usize, Changeover)| {
            (class, Changeover { cost: factor * way.cost, ..way }, grid.length(way.time))
        };
        let rows = relaxation.ways(at, detour);
        Self {
            grid,
            available_from: machine.available_from,
            groups: centre.groups.clone(),
            jobs,
            opens,
            saving: factor * relaxation.first_saving(at).cost,
            classes: rows.len() - 1,
            best: vec![NEVER; (grid.cells + 1) * (rows.len() - 1)],
            ways: rows.iter().map(|row| row.iter().map(on_grid).collect()).collect(),
        }
    }

    /// `None` if that takes too long.
    pub fn solve(&mut self, pricing: &mut Pricing) -> Option<()> {
        let classes = self.classes;
        let (mut leaders, mut onward) = (Vec::<usize>::new(), vec![None; classes]);
        self.best.fill(NEVER);
        for end in (0..self.opens.len()).rev() {
            for slot in end * classes..(end + 1) * classes {
                if self.best[slot + classes].cost < self.best[slot].cost {
                    self.best[slot] = self.best[slot + classes];
                }
            }
            onward.fill(None);
            let offers = pricing.offers[end].chunk_by(|a, b| a.group == b.group);
            for offers in offers.filter(|offers| self.groups.contains(&offers[0].group)) {
                self.find_leaders(offers, end, &mut leaders);
                for &leader in &leaders {
                    let GridJob { group, class, length, setup, lead, price, .. } =
                        self.jobs[leader];
                    if self.grid.cell(self.opens[end] + setup) + length > end {
                        continue;
                    }
                    let later = *onward[class].get_or_insert_with(|| self.after(end, class).0);
                    let cost = pricing.unpaid(group) * price + later;
                    let slot = (end - length).saturating_sub(lead) * classes + class;
                    let to_beat =
                        cost - self.best[slot].cost.min(self.best[end * classes + class].cost);
                    if let Some(profit) =
                        self.fill(offers, end, leader, &mut pricing.knapsack, to_beat)
                    {
                        self.best[slot] =
                            Choice { cost: cost - profit, end: end as u32, leader: leader as u32 };
                    }
                }
                pricing.knapsack.steps += (offers.len() * (3 + leaders.len() / 2)) as u64;
            }
            pricing.spend(15 + classes * (4 + 3 * onward.iter().flatten().count()))?;
        }
        Some(())
    }

    /// The shortest job of each length. A batch with no offer of its own length does no better
    /// than a shorter one.
    fn find_leaders(&self, offers: &[KnapsackItem], end: usize, leaders: &mut Vec<usize>) {
        leaders.clear();
        for offer in offers {
            let job = &self.jobs[offer.job];
            if job.length > 0 && job.first_start + job.length <= end {
                match leaders.iter_mut().find(|other| self.jobs[**other].length == job.length) {
                    Some(other) if job.time < self.jobs[*other].time => *other = offer.job,
                    Some(_) => {}
                    None => leaders.push(offer.job),
                }
            }
        }
    }

    fn fill(
        &self,
        offers: &[KnapsackItem],
        end: usize,
        leader: usize,
        knapsack: &mut Knapsack,
        to_beat: f64,
    ) -> Option<f64> {
        let GridJob { length, time, room, .. } = self.jobs[leader];
        let admits = |job: usize| {
            let job = &self.jobs[job];
            (job.length <= length) & (job.first_start + length <= end) & (time <= job.longest)
        };
        knapsack.fill(offers, admits, room, to_beat)
    }

    /// Returns the least cost, and tells `visit` how much its sequence gains by each multiplier.
    pub fn trace(&self, pricing: &mut Pricing, mut visit: impl FnMut(usize, f64)) -> f64 {
        let (cost, mut next) = self.resume(self.available_from, None);
        while let Some(Choice { end, leader, .. }) = next {
            let (end, leader) = (end as usize, leader as usize);
            let (GridJob { group, class, price, .. }, all) =
                (self.jobs[leader], &pricing.offers[end]);
            let first = |group: usize| all.partition_point(|offer| offer.group < group);
            let offers = &all[first(group)..first(group + 1)];
            self.fill(offers, end, leader, &mut pricing.knapsack, -1.0);
            pricing.knapsack.chosen.iter().for_each(|&(job, part)| visit(job, part));
            pricing.proportion(group).into_iter().for_each(|at| visit(at, price));
            next = self.after(end, class).1;
        }
        cost
    }

    /// The least cost from a moment on, after a batch of a class or before any.
    pub fn resume(&self, free: f64, last: Option<usize>) -> (f64, Option<Choice>) {
        let row = last.unwrap_or(self.classes);
        let (cost, next) = self.best_next(row, |way| self.grid.cell(free + way.1.time));
        (cost - if last.is_none() { self.saving } else { 0.0 }, next)
    }

    fn after(&self, end: usize, class: usize) -> (f64, Option<Choice>) {
        self.best_next(class, |way| self.grid.cells.min(end + way.2))
    }

    fn best_next(&self, row: usize, ready: impl Fn(&Way) -> usize) -> (f64, Option<Choice>) {
        let mut best = (0.0, None);
        for way in &self.ways[row] {
            let choice = self.best[ready(way) * self.classes + way.0];
            if way.1.cost + choice.cost < best.0 {
                best = (way.1.cost + choice.cost, Some(choice));
            }
        }
        best
    }
}
