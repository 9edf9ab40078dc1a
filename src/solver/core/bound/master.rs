//! The best multipliers near a centre, judged by the sequences seen so far.
//!
//! Its dual mixes sequences so that each class is covered about once, each group is used about as
//! often as it has machines, and each branch is about met. That is least squares with shares of at
//! least 0, which the active-set method of Lawson and Hanson solves. No bound depends on its
//! accuracy.

use super::branching::Branch;
use super::cholesky::Cholesky;
use super::multipliers::Multipliers;
use super::sequence::{Mix, Sequence};
use crate::solver::core::budget::{Account, Halt};
use crate::solver::core::level::Level;

const RIDGE: f64 = 1e-11;
/// How readily a branch's dual moves, beside a group's value.
const BRANCH_SCALE: f64 = 0.01;
/// A sequence that has been out of the mix for so many solves is forgotten.
const OLDEST: u32 = 5;

/// Multipliers as the master sees them.
#[derive(Clone, Default)]
pub struct Point {
    pub suffix_sums: Vec<f64>,
    /// The value of each group's best sequence, then each branch's dual.
    pub sides: Vec<f64>,
}

impl Point {
    fn excess(&self, column: &MasterColumn) -> f64 {
        let sides: f64 = column.sides.iter().map(|&(side, uses)| uses * self.sides[side]).sum();
        column.cost - column.sequence.sum(&self.suffix_sums) - sides
    }
}

/// A sequence, or with no batches the slack of a side constraint.
struct MasterColumn {
    sequence: Sequence,
    cost: f64,
    /// How much it uses of each side constraint, where that is not 0.
    sides: Vec<(usize, f64)>,
    share: f64,
    /// Solves since it was last in the mix.
    age: u32,
}

struct Side {
    demand: f64,
    scale: f64,
}

pub struct Master<'a> {
    level: Level<'a>,
    /// How readily multipliers move, as the share of the whole that is left at each boundary.
    scale: Vec<f64>,
    sides: Vec<Side>,
    branches: Vec<Branch>,
    system: Cholesky,
    mixed: Vec<MasterColumn>,
    waiting: Vec<MasterColumn>,
    centre: Point,
    step_size: f64,
    account: Account<'a>,
}

impl<'a> Master<'a> {
    pub fn new(level: Level<'a>, multipliers: &Multipliers) -> Self {
        let branches: Vec<Branch> = multipliers.duals.iter().map(|&(branch, _)| branch).collect();
        let groups = level.machines.groups.iter().map(|group| (group.count(), 1.0, 1.0));
        let limits =
            branches.iter().map(|q| (q.count, BRANCH_SCALE, if q.at_least { -1.0 } else { 1.0 }));
        let (mut sides, mut waiting) = (Vec::new(), Vec::new());
        for (side, (demand, scale, slack)) in groups.chain(limits).enumerate() {
            sides.push(Side { demand, scale });
            let (sequence, sides) = (Sequence::default(), vec![(side, slack)]);
            waiting.push(MasterColumn { sequence, cost: 0.0, sides, share: 0.0, age: 0 });
        }
        Self {
            level,
            scale: multipliers
                .suffix_sums
                .iter()
                .map(|suffix_sums| suffix_sums / multipliers.suffix_sums[0])
                .collect(),
            sides,
            branches,
            system: Cholesky::default(),
            mixed: Vec::new(),
            waiting,
            centre: Point::default(),
            step_size: 1.0,
            account: level.budget.account(),
        }
    }

    /// Multipliers move by `step_size` for each unit of scale that the mix leaves uncovered.
    pub fn recentre(&mut self, centre: Point, step_size: f64) {
        (self.centre, self.step_size) = (centre, step_size);
        self.system.set_right_side(self.mixed.iter().map(|c| self.right_side(c)).collect());
    }

    fn column(&self, sequence: Sequence, share: f64) -> MasterColumn {
        let first_branch = self.sides.len() - self.branches.len();
        let tallies =
            (first_branch..).zip(self.branches.iter().map(|branch| branch.count_in(&sequence)));
        let sides =
            [(sequence.group, 1.0)].into_iter().chain(tallies.filter(|t| t.1 > 0.0)).collect();
        MasterColumn { cost: sequence.cost(self.level), sequence, sides, share, age: 0 }
    }

    pub fn wants(&self, point: &Point, sequence: &Sequence, tolerance: f64) -> bool {
        point.excess(&self.column(sequence.clone(), 0.0)) < -tolerance
    }

    /// With a share above 0, the sequence goes straight into the mix.
    pub fn offer(&mut self, sequence: Sequence, share: f64) -> Halt {
        let column = self.column(sequence, share);
        if share > 0.0 {
            return self.mix_in(column);
        }
        self.waiting.push(column);
        Ok(())
    }

    /// With the sequences that wait and are new, at share 0.
    pub fn mix(&self) -> Mix {
        let all = self.mixed.iter().chain(self.waiting.iter().filter(|c| c.age <= 1));
        all.filter(|c| !c.sequence.batches.is_empty())
            .map(|c| (c.sequence.clone(), c.share))
            .collect()
    }

    /// The bound at a point, if no better sequences exist.
    pub fn model_value(&self, point: &Point) -> f64 {
        let sides = self.sides.iter().zip(&point.sides);
        point.suffix_sums[0] + sides.map(|(side, value)| side.demand * value).sum::<f64>()
    }

    /// The next multipliers to try. No known sequence beats their values by more than `tolerance`.
    pub fn solve(&mut self, tolerance: f64) -> Halt<Point> {
        let mut pivots_left = 2 * (self.mixed.len() + self.waiting.len());
        loop {
            self.settle()?;
            let point = self.point();
            self.account
                .spend(2 * self.scale.len() + 10 * (self.waiting.len() + self.mixed.len()))?;
            let mut best = (-tolerance, None);
            for (at, column) in self.waiting.iter().enumerate() {
                let excess = point.excess(column);
                if excess < best.0 {
                    best = (excess, Some(at));
                }
            }
            let Some(at) = best.1.filter(|_| pivots_left > 0) else {
                self.waiting.retain_mut(|column| {
                    column.age += 1;
                    column.age < OLDEST || column.sequence.batches.is_empty()
                });
                return Ok(point);
            };
            pivots_left -= 1;
            let column = self.waiting.swap_remove(at);
            self.mix_in(column)?;
        }
    }

    fn mix_in(&mut self, column: MasterColumn) -> Halt {
        let size = self.mixed.len() + 1;
        let column_bytes = 200 + 8 * column.sequence.batches.len() + 16 * self.branches.len();
        self.account.hold(8 * size * size + (size + self.waiting.len()) * column_bytes)?;
        let mut weighted = vec![0.0; self.sides.len()];
        for &(side, uses) in &column.sides {
            weighted[side] = uses * self.sides[side].scale;
        }
        let product = |other: &MasterColumn| {
            let sides: f64 = other.sides.iter().map(|&(side, uses)| uses * weighted[side]).sum();
            sides + column.sequence.shares_with(&other.sequence, &self.scale)
        };
        let (products, square) = (self.mixed.iter().map(product).collect(), product(&column));
        self.system.push(products, square, RIDGE * square, self.right_side(&column));
        let steps = size * (20 + 10 * column.sequence.batches.len() + size / 6);
        self.mixed.push(column);
        self.account.spend(steps)
    }

    /// Moves the shares to their best values, dropping each column whose share reaches 0.
    fn settle(&mut self) -> Halt {
        loop {
            let best = self.system.solve();
            self.account.spend(best.len() * (30 + best.len() / 4))?;
            let blocking = (self.mixed.iter().zip(&best).enumerate())
                .filter(|(_, (_, best))| **best < 0.0)
                .map(|(at, (column, best))| (column.share / (column.share - best), at))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let step = blocking.map_or(1.0, |(step, _)| step);
            for (column, best) in self.mixed.iter_mut().zip(best) {
                column.share = (column.share + step * (best - column.share)).max(0.0);
            }
            let Some((_, at)) = blocking else { return Ok(()) };
            self.system.remove(at);
            self.waiting.push(MasterColumn { share: 0.0, age: 0, ..self.mixed.remove(at) });
        }
    }

    fn point(&self) -> Point {
        let mut sides: Vec<f64> = self.sides.iter().map(|side| side.demand).collect();
        // At first it holds the change in cover at each boundary.
        let mut suffix_sums = vec![0.0; self.scale.len()];
        for MasterColumn { sequence, sides: used, share, .. } in &self.mixed {
            used.iter().for_each(|&(side, uses)| sides[side] -= uses * share);
            for &(start, end) in &sequence.batches {
                suffix_sums[start as usize] += share;
                suffix_sums[end as usize] -= share;
            }
        }
        for ((unmet, side), centre) in sides.iter_mut().zip(&self.sides).zip(&self.centre.sides) {
            *unmet = centre + self.step_size * side.scale * *unmet;
        }
        let (mut uncovered, mut moved, mut scale_after) = (1.0, 0.0, 0.0);
        let boundaries = suffix_sums.iter_mut().zip(&self.scale).zip(&self.centre.suffix_sums);
        for ((suffix_sums, &scale), centre) in boundaries.rev() {
            moved += uncovered * (scale - scale_after);
            uncovered += *suffix_sums;
            scale_after = scale;
            *suffix_sums = centre + self.step_size * moved;
        }
        Point { suffix_sums, sides }
    }

    fn right_side(&self, column: &MasterColumn) -> f64 {
        let side = |&(at, uses): &(usize, f64)| uses * self.sides[at].scale * self.sides[at].demand;
        column.sequence.sum(&self.scale) + column.sides.iter().map(side).sum::<f64>()
            - self.centre.excess(column) / self.step_size
    }
}
