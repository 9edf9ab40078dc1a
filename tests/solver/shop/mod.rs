//! The rules of a whole shop, against exhaustive search.

mod accounts;
mod around_a_plan;
mod branch;
pub mod cases;
mod judge;
mod mixes;
pub mod oracle;
mod pins;
mod ranks;
mod reasons;
mod rules;
mod solve;

use std::sync::LazyLock;

use kilnplan::model::{Instance, Job, Lag, Machine, Problem, Size, Terms, Time};

use cases::Group;

/// Seeds for each group of rules. `KILNPLAN_TEST_SEEDS` asks for a longer run.
pub fn seeded(seeds: u64) -> impl Iterator<Item = (String, Instance, Problem)> {
    let seeds = std::env::var("KILNPLAN_TEST_SEEDS").map_or(seeds, |text| text.parse().unwrap());
    (0..seeds).flat_map(|seed| {
        Group::ALL.map(|group| {
            let (name, instance) = (format!("{group:?} {seed}"), cases::instance(group, seed));
            let problem =
                Problem::new(instance.clone()).unwrap_or_else(|it| panic!("{name}: {it}"));
            (name, instance, problem)
        })
    })
}

pub struct Case {
    pub name: String,
    pub instance: Instance,
    pub problem: Problem,
    pub plans: oracle::Plans,
}

/// Seeded cases that are searched once for all tests.
pub fn exhausted() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let case = |(name, instance, problem)| Case {
            name,
            problem,
            plans: oracle::Plans::of(&instance),
            instance,
        };
        seeded(8).map(case).collect()
    });
    &CASES
}

#[test]
fn the_oracle_tempers_the_first_load_while_the_second_hardens() {
    let machines = ["harden", "temper"].map(|id| {
        let mut machine = Machine::new(id);
        machine.capacity = Some(Size(2.0));
        machine
    });
    let mut jobs = ["harden", "temper"].map(|id| {
        let mut job = Job::new(id, Time(2.0));
        (job.quantity, job.split_step) = (Some(4.0), Some(2.0));
        job.eligible_machine_ids.push(id.to_owned());
        job
    });
    jobs[1].after.push(Lag::new("harden"));
    jobs[1].after[0].min_lag = Time(1.0);
    let mut instance = Instance::new(machines.into(), jobs.into());
    instance.objective.insert(Terms::default()).makespan = 1.0;
    assert_eq!(oracle::least_values(&instance), [0.0, 4.0, 7.0]);
}
