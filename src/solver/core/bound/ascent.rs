//! Raises the bound by a proximal bundle method.

use super::master::{Master, Point};
use super::prices::Prices;
use super::route::Mix;
use super::{Appraisal, appraise};
use crate::solver::core::ladder::Ladder;
use crate::solver::core::level::Level;
use crate::solver::core::meter::Halt;

const FIRST_STRIDE: f64 = 0.05;
const LONGEST_STRIDE: f64 = 1.0;
const SHORTENING: f64 = 0.8;
/// The share of a step's tolerance that the master may leave unused.
const NEGLIGIBLE: f64 = 0.3;

/// Where an ascent begins, and what it leaves for the next.
#[derive(Clone)]
pub struct Start {
    pub prices: Prices,
    pub mix: Mix,
    /// The share by which a rate rises if nobody takes its rung.
    stride: f64,
}

impl Start {
    pub fn new(prices: Prices) -> Self {
        Self { prices, mix: Vec::new(), stride: FIRST_STRIDE }
    }

    /// The same on a ladder that has these boundaries and more.
    pub fn refined(mut self, from: &Ladder, to: &Ladder) -> Self {
        let moved = |boundary: u32| to.boundary_after(from.time[boundary as usize]) as u32;
        for batch in self.mix.iter_mut().flat_map(|(route, _)| &mut route.batches) {
            *batch = (moved(batch.0), moved(batch.1));
        }
        Self { prices: self.prices.moved(from, to), ..self }
    }

    pub fn is_root(&self) -> bool {
        self.prices.bonuses.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let routes: usize = self.mix.iter().map(|(route, _)| 64 + 8 * route.batches.len()).sum();
        routes + 16 * self.prices.worth.len() + 48 * self.prices.bonuses.len()
    }
}

pub struct Ascent<'a> {
    level: Level<'a>,
    master: Master<'a>,
    prices: Prices,
    best: Appraisal,
    stride: f64,
    rebate: f64,
}

impl<'a> Ascent<'a> {
    pub fn new(level: Level<'a>, start: Start, rebate: f64) -> Halt<Self> {
        let Start { prices, mut mix, stride } = start;
        let mut best = appraise(level, &prices, rebate, &vec![0.0; level.fleet.classes.len()])?;
        mix.extend(best.routes.drain(..).map(|route| (route, 0.0)));
        let master = Master::new(level, &prices);
        let mut ascent = Self { level, master, prices, best, stride, rebate };
        ascent.aim();
        mix.into_iter().try_for_each(|(route, share)| ascent.master.offer(route, share))?;
        Ok(ascent)
    }

    pub fn bound(&self) -> f64 {
        self.best.bound
    }

    pub fn finish(self) -> Start {
        Start { mix: self.master.mix(), prices: self.prices, stride: self.stride }
    }

    /// Tries new prices, and says whether more than `tolerance` seems left to gain.
    pub fn step(&mut self, tolerance: f64) -> Halt<bool> {
        let Level { ladder, fleet, .. } = self.level;
        let negligible = NEGLIGIBLE * tolerance / fleet.len() as f64;
        let point = self.master.solve(negligible)?;
        let promised = (self.master.promise(&point) - self.best.bound).abs();
        let rate = |j: usize| {
            let wanted = (point.worth[j] - point.worth[j + 1]) / ladder.weight(j, j + 1);
            // A rung too light to register gives no number.
            let old = self.prices.rate[j];
            if wanted.is_finite() { wanted.max(old / 2.0).min(old * 2.0) } else { old }
        };
        let mut trial = Prices::new(ladder, (0..ladder.len()).map(rate).collect());
        let (values, bonuses) = point.sides.split_at(fleet.classes.len());
        trial.bonuses = (self.prices.bonuses.iter().zip(bonuses))
            .map(|(&(quota, _), &bonus)| (quota, quota.fair(bonus)))
            .collect();
        if !trial.total().is_finite() {
            return Ok(false);
        }

        let mut found = appraise(self.level, &trial, self.rebate, values)?;
        let news = found.routes.iter().any(|route| self.master.wants(&point, route, negligible));
        found.routes.drain(..).try_for_each(|route| self.master.offer(route, 0.0))?;
        let gain = found.bound - self.best.bound;
        if gain > 0.0 {
            (self.prices, self.best) = (trial, found);
        }
        if gain > promised / 2.0 {
            self.stride = (2.0 * self.stride).min(LONGEST_STRIDE);
        } else if gain < -2.0 * promised {
            self.stride *= SHORTENING;
        }
        self.aim();
        Ok(promised > tolerance && (news || gain > 0.0))
    }

    fn aim(&mut self) {
        let bonuses = self.prices.bonuses.iter().map(|&(_, bonus)| bonus);
        let sides = self.best.values.iter().copied().chain(bonuses).collect();
        let centre = Point { worth: self.prices.worth.clone(), sides };
        self.master.aim(centre, self.stride * self.prices.worth[0]);
    }
}
