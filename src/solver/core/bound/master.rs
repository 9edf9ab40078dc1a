//! The best prices near a centre, judged by the routes seen so far.
//!
//! Its dual mixes routes so that each rung is covered about once, each class is used about as often
//! as it has machines, and each quota is about met. That is least squares with shares of at least
//! 0, which the active-set method of Lawson and Hanson solves. No bound depends on its accuracy.

use super::cholesky::Cholesky;
use super::prices::Prices;
use super::quota::Quota;
use super::route::{Mix, Route};
use crate::solver::core::level::Level;
use crate::solver::core::meter::{Halt, Tab};

const RIDGE: f64 = 1e-11;
/// How readily a quota's bonus moves, beside a class's value.
const QUOTA_GIVE: f64 = 0.01;
/// A route that has been out of the mix for so many solves is forgotten.
const OLDEST: u32 = 5;

/// Prices as the master sees them.
#[derive(Clone, Default)]
pub struct Point {
    pub worth: Vec<f64>,
    /// The value of each class's best route, then each quota's bonus.
    pub sides: Vec<f64>,
}

impl Point {
    fn excess(&self, column: &Column) -> f64 {
        let sides: f64 = column.sides.iter().map(|&(side, uses)| uses * self.sides[side]).sum();
        column.cost - column.route.takes(&self.worth) - sides
    }
}

/// A route, or with no batches the slack of a side constraint.
struct Column {
    route: Route,
    cost: f64,
    /// How much it uses of each side constraint, where that is not 0.
    sides: Vec<(usize, f64)>,
    share: f64,
    /// Solves since it was last in the mix.
    age: u32,
}

struct Side {
    demand: f64,
    give: f64,
}

pub struct Master<'a> {
    level: Level<'a>,
    /// How readily prices move, as the share of the whole that is left at each boundary.
    give: Vec<f64>,
    sides: Vec<Side>,
    quotas: Vec<Quota>,
    system: Cholesky,
    mixed: Vec<Column>,
    waiting: Vec<Column>,
    centre: Point,
    reach: f64,
    tab: Tab<'a>,
}

impl<'a> Master<'a> {
    pub fn new(level: Level<'a>, prices: &Prices) -> Self {
        let quotas: Vec<Quota> = prices.bonuses.iter().map(|&(quota, _)| quota).collect();
        let classes = level.fleet.classes.iter().map(|class| (class.count(), 1.0, 1.0));
        let limits =
            quotas.iter().map(|q| (q.count, QUOTA_GIVE, if q.at_least { -1.0 } else { 1.0 }));
        let (mut sides, mut waiting) = (Vec::new(), Vec::new());
        for (side, (demand, give, slack)) in classes.chain(limits).enumerate() {
            sides.push(Side { demand, give });
            let (route, sides) = (Route::default(), vec![(side, slack)]);
            waiting.push(Column { route, cost: 0.0, sides, share: 0.0, age: 0 });
        }
        Self {
            level,
            give: prices.worth.iter().map(|worth| worth / prices.worth[0]).collect(),
            sides,
            quotas,
            system: Cholesky::default(),
            mixed: Vec::new(),
            waiting,
            centre: Point::default(),
            reach: 1.0,
            tab: level.meter.tab(),
        }
    }

    /// Prices move by `reach` for each unit of give that the mix leaves uncovered.
    pub fn aim(&mut self, centre: Point, reach: f64) {
        (self.centre, self.reach) = (centre, reach);
        self.system.set_right_side(self.mixed.iter().map(|c| self.right_side(c)).collect());
    }

    fn column(&self, route: Route, share: f64) -> Column {
        let first_quota = self.sides.len() - self.quotas.len();
        let tallies = (first_quota..).zip(self.quotas.iter().map(|quota| quota.tally(&route)));
        let sides = [(route.class, 1.0)].into_iter().chain(tallies.filter(|t| t.1 > 0.0)).collect();
        Column { cost: route.cost(self.level), route, sides, share, age: 0 }
    }

    pub fn wants(&self, point: &Point, route: &Route, tolerance: f64) -> bool {
        point.excess(&self.column(route.clone(), 0.0)) < -tolerance
    }

    /// With a share above 0, the route goes straight into the mix.
    pub fn offer(&mut self, route: Route, share: f64) -> Halt {
        let column = self.column(route, share);
        if share > 0.0 {
            return self.mix_in(column);
        }
        self.waiting.push(column);
        Ok(())
    }

    /// With the routes that wait and are new, at share 0.
    pub fn mix(&self) -> Mix {
        let all = self.mixed.iter().chain(self.waiting.iter().filter(|c| c.age <= 1));
        all.filter(|c| !c.route.batches.is_empty()).map(|c| (c.route.clone(), c.share)).collect()
    }

    /// The bound at a point, if no better routes exist.
    pub fn promise(&self, point: &Point) -> f64 {
        let sides = self.sides.iter().zip(&point.sides);
        point.worth[0] + sides.map(|(side, value)| side.demand * value).sum::<f64>()
    }

    /// The next prices to try. No known route beats their values by more than `tolerance`.
    pub fn solve(&mut self, tolerance: f64) -> Halt<Point> {
        let mut pivots_left = 2 * (self.mixed.len() + self.waiting.len());
        loop {
            self.settle()?;
            let point = self.point();
            self.tab.spend(2 * self.give.len() + 10 * (self.waiting.len() + self.mixed.len()))?;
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
                    column.age < OLDEST || column.route.batches.is_empty()
                });
                return Ok(point);
            };
            pivots_left -= 1;
            let column = self.waiting.swap_remove(at);
            self.mix_in(column)?;
        }
    }

    fn mix_in(&mut self, column: Column) -> Halt {
        let size = self.mixed.len() + 1;
        let column_bytes = 200 + 8 * column.route.batches.len() + 16 * self.quotas.len();
        self.tab.hold(8 * size * size + (size + self.waiting.len()) * column_bytes)?;
        let mut weighted = vec![0.0; self.sides.len()];
        for &(side, uses) in &column.sides {
            weighted[side] = uses * self.sides[side].give;
        }
        let product = |other: &Column| {
            let sides: f64 = other.sides.iter().map(|&(side, uses)| uses * weighted[side]).sum();
            sides + column.route.shares_with(&other.route, &self.give)
        };
        let (products, square) = (self.mixed.iter().map(product).collect(), product(&column));
        self.system.push(products, square, RIDGE * square, self.right_side(&column));
        let steps = size * (20 + 10 * column.route.batches.len() + size / 6);
        self.mixed.push(column);
        self.tab.spend(steps)
    }

    /// Moves the shares to their best values, dropping each column whose share reaches 0.
    fn settle(&mut self) -> Halt {
        loop {
            let best = self.system.solve();
            self.tab.spend(best.len() * (30 + best.len() / 4))?;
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
            self.waiting.push(Column { share: 0.0, age: 0, ..self.mixed.remove(at) });
        }
    }

    fn point(&self) -> Point {
        let mut sides: Vec<f64> = self.sides.iter().map(|side| side.demand).collect();
        // At first it holds the change in cover at each boundary.
        let mut worth = vec![0.0; self.give.len()];
        for Column { route, sides: used, share, .. } in &self.mixed {
            used.iter().for_each(|&(side, uses)| sides[side] -= uses * share);
            for &(start, end) in &route.batches {
                worth[start as usize] += share;
                worth[end as usize] -= share;
            }
        }
        for ((unmet, side), centre) in sides.iter_mut().zip(&self.sides).zip(&self.centre.sides) {
            *unmet = centre + self.reach * side.give * *unmet;
        }
        let (mut uncovered, mut moved, mut give_after) = (1.0, 0.0, 0.0);
        let boundaries = worth.iter_mut().zip(&self.give).zip(&self.centre.worth);
        for ((worth, &give), centre) in boundaries.rev() {
            moved += uncovered * (give - give_after);
            uncovered += *worth;
            give_after = give;
            *worth = centre + self.reach * moved;
        }
        Point { worth, sides }
    }

    fn right_side(&self, column: &Column) -> f64 {
        let side = |&(at, uses): &(usize, f64)| uses * self.sides[at].give * self.sides[at].demand;
        column.route.takes(&self.give) + column.sides.iter().map(side).sum::<f64>()
            - self.centre.excess(column) / self.reach
    }
}
