//! Raises the bound by a proximal bundle method.

use super::master::{Master, Point};
use super::prices::Prices;
use super::route::Mix;
use super::{Appraisal, appraise};
use crate::solver::core::ladder::Ladder;
use crate::solver::core::level::Level;
use crate::solver::core::meter::Halt;
use crate::solver::core::knob;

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
        Self { prices, mix: Vec::new(), stride: knob("STEP", 0.05) }
    }

    /// The same on a ladder that has these boundaries and more.
    pub fn refined(mut self, from: &Ladder, to: &Ladder) -> Self {
        let moved = |boundary: u32| to.boundary_after(from.time[boundary as usize]) as u32;
        for batch in self.mix.iter_mut().flat_map(|(route, _)| &mut route.batches) {
            *batch = (moved(batch.0), moved(batch.1));
        }
        Self { prices: self.prices.moved(from, to), ..self }
    }

    pub fn bytes(&self) -> usize {
        let routes: usize = self.mix.iter().map(|(route, _)| 64 + 8 * route.batches.len()).sum();
        routes + 16 * self.prices.worth.len() + 48 * self.prices.bonuses.len()
    }
}

pub struct Ascent<'a> {
    level: Level<'a>,
    pub master: Master<'a>,
    prices: Prices,
    best: Appraisal,
    pub stride: f64,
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
        let point = self.master.solve(knob("TOL", 0.3) * tolerance / fleet.len() as f64)?;
        let promised = self.master.promise(&point) - self.best.bound;
        let rate = |j: usize| {
            let wanted = (point.worth[j] - point.worth[j + 1]) / ladder.weight(j, j + 1);
            // A rung too light to register gives no number.
            let old = self.prices.rate[j];
            if wanted.is_finite() { wanted.max(old / 2.0).min(old * 2.0) } else { old }
        };
        let mut trial = Prices::new(ladder, (0..ladder.len()).map(rate).collect());
        let (values, bonuses) = point.sides.split_at(fleet.classes.len());
        trial.bonuses = (self.prices.bonuses.iter().zip(bonuses))
            .map(|((quota, _), &bonus)| (quota.clone(), quota.fair(bonus)))
            .collect();
        if !trial.total().is_finite() {
            return Ok(false);
        }

        let mut found = appraise(self.level, &trial, self.rebate, values)?;
        let news = found.routes.iter().any(|route| self.master.wants(&point, route, knob("TOL", 0.3) * tolerance / fleet.len() as f64));
        found.routes.drain(..).try_for_each(|route| self.master.offer(route, 0.0))?;
        let gain = found.bound - self.best.bound;
        if knob("V", 0.0) > 1.0 { eprintln!("      step {:.2e} promised {:.5}% gain {:.5}% K {} piv {}", self.stride, promised / found.bound * 100.0, gain / found.bound * 100.0, self.master.mix().iter().filter(|r| r.1 > 0.0).count(), self.master.pivots); }
        if gain > 0.0 {
            (self.prices, self.best) = (trial, found);
        }
        if gain > knob("GOOD", 0.5) * promised.abs() {
            self.stride = (self.stride * knob("UP", 2.0)).min(knob("MAXS", 3.0));
        } else if gain < -knob("BAD", 2.0) * promised.abs() {
            self.stride *= knob("DOWN", 0.8);
        }
        self.aim();
        Ok(promised.abs() > tolerance && (news || gain > 0.0))
    }

    fn aim(&mut self) {
        let bonuses = self.prices.bonuses.iter().map(|&(_, bonus)| bonus);
        let sides = self.best.values.iter().copied().chain(bonuses).collect();
        let centre = Point { worth: self.prices.worth.clone(), sides };
        self.master.aim(centre, self.stride * self.prices.worth[0]);
    }
}
