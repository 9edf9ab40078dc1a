//! What ranks plans before their objective does.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Sub};

use super::{Problem, Solution, ValidJob, at_most};

/// Weights count with so many decimals after their first digit, down to so many powers of ten
/// below the heaviest job's.
const DECIMALS: i32 = 12;
const POWERS: i32 = 17;

/// A set of jobs that are left out, or the difference of two. Less is better, field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LeftOut {
    /// The steps that a limit on waiting ties to pinned work.
    pub tied: i32,
    pub promised: i32,
    /// In whole decimal units, so that sums are exact in any order and 0.1 + 0.2 is 0.3.
    pub weight: i128,
    pub count: i32,
}

/// Less is better. Overruns that differ only by rounding are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rank {
    pub left_out: LeftOut,
    /// The sum over the lags.
    pub overrun: f64,
}

impl LeftOut {
    /// Of the job at a position.
    pub fn of(problem: &Problem, job: usize) -> Self {
        let ValidJob { is_tied_to_pins, promised, weight, .. } = problem.jobs()[job];
        let weight = if weight.is_normal() { units(weight, problem.greatest_weight()) } else { 0 };
        Self { tied: is_tied_to_pins.into(), promised: promised.into(), weight, count: 1 }
    }
}

fn units(weight: f64, greatest: f64) -> i128 {
    let [power, top] = [weight, greatest].map(|own| own.log10().floor());
    let digits = (weight / 10_f64.powf(power) * 10_f64.powi(DECIMALS)).round() as i128;
    match POWERS - (top - power) as i32 {
        shift @ 0.. => digits * 10_i128.pow(shift as u32),
        shift => (digits / 10_i128.saturating_pow(shift.unsigned_abs())).max(1),
    }
}

impl Add for LeftOut {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tied: self.tied + other.tied,
            promised: self.promised + other.promised,
            weight: self.weight + other.weight,
            count: self.count + other.count,
        }
    }
}

impl Sub for LeftOut {
    type Output = Self;

    fn sub(self, Self { tied, promised, weight, count }: Self) -> Self {
        self + Self { tied: -tied, promised: -promised, weight: -weight, count: -count }
    }
}

impl Sum for LeftOut {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Self::add)
    }
}

impl Rank {
    /// The solution must be one of this problem.
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        Self {
            left_out: solution.unscheduled.iter().map(|own| LeftOut::of(problem, own.job)).sum(),
            overrun: solution.overruns.iter().map(|own| own.time.0).sum(),
        }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let exceeds = |a: &Self, b: &Self| !at_most(a.overrun, b.overrun);
        self.left_out.cmp(&other.left_out).then(exceeds(self, other).cmp(&exceeds(other, self)))
    }
}

impl PartialEq for Rank {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other).is_eq()
    }
}

impl PartialOrd for Rank {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.compare(other))
    }
}
