//! Each pruning rule and bound on its own, against every way to cut and assign the rungs.
//!
//! A whole solve of a small case seldom needs them: its first plan is mostly optimal.

use fastrand::Rng;

use super::bound::{Prices, Quota, appraise};
use super::crew::Crew;
use super::fleet::Fleet;
use super::ladder::Ladder;
use super::level::Level;
use super::meter::Meter;
use super::plan::{self, Cut};
use super::seams::seams;
use super::search::{Search, Width};
use crate::model::{Instance, Machine, Options, Problem};
use crate::solver::{Control, Run};

const NOISE: f64 = 1e-11;

struct Case<'a> {
    seed: u64,
    rng: Rng,
    level: Level<'a>,
    best: Vec<Cut>,
    optimum: f64,
}

fn for_each_case(check: impl Fn(Case)) {
    let problem = Problem::new(Instance::new(vec![Machine::new("any")], Vec::new())).unwrap();
    let options = Options { time_limit: std::time::Duration::from_secs(600), ..Options::default() };
    let run = Run::start(&problem, &options, &Control::default());
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let machines = rng.usize(2..=3);
        let mut speeds: Vec<f64> = (0..machines).map(|_| f64::from(rng.u8(2..5)) / 3.0).collect();
        speeds.sort_by(|a, b| b.total_cmp(a));
        let (range, heavy) = ([3.0, 30.0, 1e3, 1e9_f64][rng.usize(..4)], rng.bool());
        let job = |_| {
            let time = (10.0 * range.powf(rng.f64())).round();
            (time, f64::from(rng.u8(1..10)) / if heavy { time } else { 1.0 })
        };
        let ladder = Ladder::new((0..12 - 2 * machines).map(job));
        let (optimum, best) = exhaustive(&ladder, &speeds);
        let (fleet, meter, crew) = (&Fleet::new(&speeds), &Meter::new(&run), &Crew::new(1));
        let seams = &seams(&ladder, meter).unwrap();
        let level = Level { ladder: &ladder, seams, fleet, meter, crew };
        check(Case { seed, rng, level, best, optimum });
    }
}

fn exhaustive(ladder: &Ladder, speeds: &[f64]) -> (f64, Vec<Cut>) {
    let (n, choices) = (ladder.len(), speeds.len() + 1);
    let plan = |code: usize| -> Vec<Cut> {
        let cut = |k: usize| {
            let machine = code / choices.pow(k as u32 - 1) % choices;
            (machine < speeds.len()).then(|| Cut { time: ladder.time[k], machine })
        };
        (1..=n).filter_map(cut).collect()
    };
    let plans = (0..speeds.len() * choices.pow(n as u32 - 1)).map(plan);
    let costed = plans.map(|plan| (plan::cost(&plan, ladder, speeds), plan));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

impl Case<'_> {
    /// Near the best plan's completion times, with quotas that this plan meets.
    fn prices(&mut self) -> Prices {
        let (Level { ladder, fleet, .. }, rng) = (self.level, &mut self.rng);
        let guess = super::first_plan::prices(ladder, &self.best, &fleet.speeds).rate;
        let mut prices = Prices::new(ladder, guess.iter().map(|r| r * (0.7 + rng.f64())).collect());
        for _ in 0..rng.usize(..3) {
            let (class, boundary) = (rng.usize(..fleet.classes.len()), rng.usize(1..=ladder.len()));
            let quota = Quota { class, boundary, count: 0.0, at_least: rng.bool() };
            let counted = |cut: &&Cut| {
                quota.counts(fleet.class_of[cut.machine], ladder.boundary_after(cut.time))
            };
            let count = self.best.iter().filter(counted).count() as f64;
            let bonus = quota.fair(0.2 * self.optimum * (rng.f64() - 0.5));
            prices.bonuses.push((Quota { count, ..quota }, bonus));
        }
        prices
    }
}

#[test]
fn the_best_plan_obeys_every_seam() {
    let binding = std::cell::Cell::new(0);
    for_each_case(|Case { seed, level: Level { ladder, seams, fleet, .. }, best, .. }| {
        let mut loads = vec![0.0; fleet.len()];
        for (at, cut) in best.iter().enumerate().rev() {
            let start = best[..at].last().map_or(0, |before| ladder.boundary_after(before.time));
            let end = ladder.boundary_after(cut.time);
            assert!(loads[cut.machine] <= seams[end].most_load, "seed {seed}");
            assert!(start >= seams[end].least_start, "seed {seed}");
            loads[cut.machine] += ladder.weight(start, end);
        }
        binding.update(|count| count + seams.iter().filter(|seam| seam.least_start > 0).count());
    });
    assert!(binding.get() > 100, "only {binding:?} seams ruled anything out");
}

#[test]
fn any_prices_give_a_bound() {
    for_each_case(|mut case| {
        for rebate in [0.0, 1e-6, 0.05] {
            let bound = appraise(case.level, &case.prices(), rebate, &[]).unwrap().bound;
            assert!(bound <= case.optimum, "seed {}", case.seed);
        }
    });
}

#[test]
fn rounding_times_down_never_raises_the_optimum() {
    for_each_case(|Case { seed, mut rng, level: Level { ladder, fleet, .. }, optimum, .. }| {
        let ends: Vec<_> =
            (1..=ladder.len()).filter(|&k| k == ladder.len() || rng.bool()).collect();
        let [down, up] = [ladder.rounded_down(&ends), ladder.keeping(&ends)];
        assert!(exhaustive(&down, &fleet.speeds).0 <= optimum * (1.0 + NOISE), "seed {seed}");
        assert!(exhaustive(&up, &fleet.speeds).0 >= optimum * (1.0 - NOISE), "seed {seed}");
    });
}

#[test]
fn a_wide_search_finds_the_optimum_and_a_narrow_one_bounds_it() {
    for_each_case(|mut case| {
        let (prices, Case { seed, level, optimum, .. }) = (case.prices(), case);
        let search = Search::new(level, &prices, [0.0, 1e-6, 0.05][seed as usize % 3]).unwrap();
        for (labels, ceiling) in [(1, 1.1), (2, 1.01), (1 << 20, 1.0001), (1 << 20, 2.0)] {
            let width = Width { least: labels, most: labels, steps: 0 };
            let found = search.pass(optimum * ceiling, width).unwrap();
            let cost = |plan: Vec<Cut>| plan::cost(&plan, level.ladder, &level.fleet.speeds);
            let least = found.plan.map_or(f64::INFINITY, cost).min(found.bound);
            assert!(least <= optimum * (1.0 + NOISE), "seed {seed}, {labels} labels");
            assert!(labels <= 2 || found.bound.is_infinite(), "seed {seed}");
        }
    });
}
