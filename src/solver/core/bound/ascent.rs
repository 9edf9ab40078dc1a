//! Raises the bound by a proximal bundle method.

use super::master::{Master, Point};
use super::multipliers::Multipliers;
use super::sequence::Mix;
use super::{DualValue, evaluate};
use crate::solver::core::budget::Halt;
use crate::solver::core::classes::TimeClasses;
use crate::solver::core::level::Level;

const FIRST_STEP_SIZE: f64 = 0.05;
const LONGEST_STEP_SIZE: f64 = 1.0;
const SHORTENING: f64 = 0.8;
/// The share of a step's tolerance that the master may leave unused.
const NEGLIGIBLE: f64 = 0.3;

/// Where an ascent begins, and what it leaves for the next.
#[derive(Clone)]
pub struct WarmStart {
    pub multipliers: Multipliers,
    pub mix: Mix,
    /// The share by which a rate rises if nobody takes its class.
    step_size: f64,
}

impl WarmStart {
    pub fn new(multipliers: Multipliers) -> Self {
        Self { multipliers, mix: Vec::new(), step_size: FIRST_STEP_SIZE }
    }

    /// The same on a level that has these boundaries and more.
    pub fn refined(mut self, from: &TimeClasses, to: &TimeClasses) -> Self {
        let moved = |boundary: u32| to.boundary_after(from.time[boundary as usize]) as u32;
        for batch in self.mix.iter_mut().flat_map(|(sequence, _)| &mut sequence.batches) {
            *batch = (moved(batch.0), moved(batch.1));
        }
        Self { multipliers: self.multipliers.moved(from, to), ..self }
    }

    pub fn is_root(&self) -> bool {
        self.multipliers.duals.is_empty()
    }

    pub fn bytes(&self) -> usize {
        let sequences: usize =
            self.mix.iter().map(|(sequence, _)| 64 + 8 * sequence.batches.len()).sum();
        sequences + 16 * self.multipliers.suffix_sums.len() + 48 * self.multipliers.duals.len()
    }
}

pub struct Ascent<'a> {
    level: Level<'a>,
    master: Master<'a>,
    multipliers: Multipliers,
    best: DualValue,
    step_size: f64,
    discount: f64,
}

impl<'a> Ascent<'a> {
    pub fn new(level: Level<'a>, start: WarmStart, discount: f64) -> Halt<Self> {
        let WarmStart { multipliers, mut mix, step_size } = start;
        let mut best =
            evaluate(level, &multipliers, discount, &vec![0.0; level.machines.groups.len()])?;
        mix.extend(best.sequences.drain(..).map(|sequence| (sequence, 0.0)));
        let master = Master::new(level, &multipliers);
        let mut ascent = Self { level, master, multipliers, best, step_size, discount };
        ascent.recentre();
        mix.into_iter().try_for_each(|(sequence, share)| ascent.master.offer(sequence, share))?;
        Ok(ascent)
    }

    pub fn bound(&self) -> f64 {
        self.best.bound
    }

    pub fn finish(self) -> WarmStart {
        WarmStart {
            mix: self.master.mix(),
            multipliers: self.multipliers,
            step_size: self.step_size,
        }
    }

    /// Tries new multipliers, and says whether more than `tolerance` seems left to gain.
    pub fn step(&mut self, tolerance: f64) -> Halt<bool> {
        let Level { classes, machines, .. } = self.level;
        let negligible = NEGLIGIBLE * tolerance / machines.len() as f64;
        let point = self.master.solve(negligible)?;
        let predicted = (self.master.model_value(&point) - self.best.bound).abs();
        let rate = |j: usize| {
            let wanted =
                (point.suffix_sums[j] - point.suffix_sums[j + 1]) / classes.weight(j, j + 1);
            // A class too light to register gives no number.
            let old = self.multipliers.rate[j];
            if wanted.is_finite() { wanted.max(old / 2.0).min(old * 2.0) } else { old }
        };
        let mut trial = Multipliers::new(classes, (0..classes.len()).map(rate).collect());
        let (values, duals) = point.sides.split_at(machines.groups.len());
        trial.duals = (self.multipliers.duals.iter().zip(duals))
            .map(|(&(branch, _), &dual)| (branch, branch.project(dual)))
            .collect();
        if !trial.total().is_finite() {
            return Ok(false);
        }

        let mut found = evaluate(self.level, &trial, self.discount, values)?;
        let news =
            found.sequences.iter().any(|sequence| self.master.wants(&point, sequence, negligible));
        found.sequences.drain(..).try_for_each(|sequence| self.master.offer(sequence, 0.0))?;
        let gain = found.bound - self.best.bound;
        if gain > 0.0 {
            (self.multipliers, self.best) = (trial, found);
        }
        if gain > predicted / 2.0 {
            self.step_size = (2.0 * self.step_size).min(LONGEST_STEP_SIZE);
        } else if gain < -2.0 * predicted {
            self.step_size *= SHORTENING;
        }
        self.recentre();
        Ok(predicted > tolerance && (news || gain > 0.0))
    }

    fn recentre(&mut self) {
        let duals = self.multipliers.duals.iter().map(|&(_, dual)| dual);
        let sides = self.best.values.iter().copied().chain(duals).collect();
        let centre = Point { suffix_sums: self.multipliers.suffix_sums.clone(), sides };
        self.master.recentre(centre, self.step_size * self.multipliers.suffix_sums[0]);
    }
}
