//! Each pruning rule and bound on its own, against every way to cut and assign the classes.
//!
//! A whole solve of a small case seldom needs them: its first plan is mostly optimal.

use fastrand::Rng;

use super::bound::{Branch, Multipliers, evaluate};
use super::budget::Budget;
use super::classes::TimeClasses;
use super::dominance::conditions;
use super::level::Level;
use super::machines::Machines;
use super::plan::{self, Cut};
use super::pool::Pool;
use super::search::{LabelSearch, Width};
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
        let count = rng.usize(2..=3);
        let mut speeds: Vec<f64> = (0..count).map(|_| f64::from(rng.u8(2..5)) / 3.0).collect();
        speeds.sort_by(|a, b| b.total_cmp(a));
        let (range, heavy) = ([3.0, 30.0, 1e3, 1e9_f64][rng.usize(..4)], rng.bool());
        let job = |_| {
            let time = (10.0 * range.powf(rng.f64())).round();
            (time, f64::from(rng.u8(1..10)) / if heavy { time } else { 1.0 })
        };
        let classes = TimeClasses::new((0..12 - 2 * count).map(job));
        let (optimum, best) = exhaustive(&classes, &speeds);
        let (machines, budget, pool) = (&Machines::new(&speeds), &Budget::new(&run), &Pool::new(1));
        let dominance = &conditions(&classes, budget).unwrap();
        let level = Level { classes: &classes, dominance, machines, budget, pool };
        check(Case { seed, rng, level, best, optimum });
    }
}

fn exhaustive(classes: &TimeClasses, speeds: &[f64]) -> (f64, Vec<Cut>) {
    let (n, choices) = (classes.len(), speeds.len() + 1);
    let plan = |code: usize| -> Vec<Cut> {
        let cut = |k: usize| {
            let machine = code / choices.pow(k as u32 - 1) % choices;
            (machine < speeds.len()).then(|| Cut { time: classes.time[k], machine })
        };
        (1..=n).filter_map(cut).collect()
    };
    let plans = (0..speeds.len() * choices.pow(n as u32 - 1)).map(plan);
    let costed = plans.map(|plan| (plan::cost(&plan, classes, speeds), plan));
    costed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

impl Case<'_> {
    /// Near the best plan's completion times, with branches that this plan meets.
    fn multipliers(&mut self) -> Multipliers {
        let (Level { classes, machines, .. }, rng) = (self.level, &mut self.rng);
        let guess = super::first_plan::multipliers(classes, &self.best, &machines.speeds).rate;
        let mut multipliers =
            Multipliers::new(classes, guess.iter().map(|r| r * (0.7 + rng.f64())).collect());
        for _ in 0..rng.usize(..3) {
            let (group, boundary) =
                (rng.usize(..machines.groups.len()), rng.usize(1..=classes.len()));
            let branch = Branch { group, boundary, count: 0.0, at_least: rng.bool() };
            let counted = |cut: &&Cut| {
                branch.counts(machines.group_of[cut.machine], classes.boundary_after(cut.time))
            };
            let count = self.best.iter().filter(counted).count() as f64;
            let dual = branch.project(0.2 * self.optimum * (rng.f64() - 0.5));
            multipliers.duals.push((Branch { count, ..branch }, dual));
        }
        multipliers
    }
}

#[test]
fn the_best_plan_obeys_every_dominance_condition() {
    let binding = std::cell::Cell::new(0);
    for_each_case(
        |Case { seed, level: Level { classes, dominance, machines, .. }, best, .. }| {
            let mut loads = vec![0.0; machines.len()];
            for (at, cut) in best.iter().enumerate().rev() {
                let start =
                    best[..at].last().map_or(0, |before| classes.boundary_after(before.time));
                let end = classes.boundary_after(cut.time);
                assert!(loads[cut.machine] <= dominance[end].most_load, "seed {seed}");
                assert!(start >= dominance[end].least_start, "seed {seed}");
                loads[cut.machine] += classes.weight(start, end);
            }
            binding.update(|count| {
                count + dominance.iter().filter(|dominance| dominance.least_start > 0).count()
            });
        },
    );
    assert!(binding.get() > 100, "only {binding:?} conditions ruled anything out");
}

#[test]
fn any_multipliers_give_a_bound() {
    for_each_case(|mut case| {
        for discount in [0.0, 1e-6, 0.05] {
            let bound = evaluate(case.level, &case.multipliers(), discount, &[]).unwrap().bound;
            assert!(bound <= case.optimum, "seed {}", case.seed);
        }
    });
}

#[test]
fn rounding_times_down_never_raises_the_optimum() {
    for_each_case(
        |Case { seed, mut rng, level: Level { classes, machines, .. }, optimum, .. }| {
            let ends: Vec<_> =
                (1..=classes.len()).filter(|&k| k == classes.len() || rng.bool()).collect();
            let [down, up] = [classes.rounded_down(&ends), classes.keeping(&ends)];
            assert!(
                exhaustive(&down, &machines.speeds).0 <= optimum * (1.0 + NOISE),
                "seed {seed}"
            );
            assert!(exhaustive(&up, &machines.speeds).0 >= optimum * (1.0 - NOISE), "seed {seed}");
        },
    );
}

#[test]
fn a_wide_search_finds_the_optimum_and_a_narrow_one_bounds_it() {
    for_each_case(|mut case| {
        let (multipliers, Case { seed, level, optimum, .. }) = (case.multipliers(), case);
        let search =
            LabelSearch::new(level, &multipliers, [0.0, 1e-6, 0.05][seed as usize % 3]).unwrap();
        for (labels, upper_bound) in [(1, 1.1), (2, 1.01), (1 << 20, 1.0001), (1 << 20, 2.0)] {
            let width = Width { least: labels, most: labels, steps: 0 };
            let found = search.pass(optimum * upper_bound, width).unwrap();
            let cost = |plan: Vec<Cut>| plan::cost(&plan, level.classes, &level.machines.speeds);
            let least = found.plan.map_or(f64::INFINITY, cost).min(found.bound);
            assert!(least <= optimum * (1.0 + NOISE), "seed {seed}, {labels} labels");
            assert!(labels <= 2 || found.bound.is_infinite(), "seed {seed}");
        }
    });
}
