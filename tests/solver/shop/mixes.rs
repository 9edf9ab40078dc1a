//! Tiny seeded mixes of temperatures, times by the piece, pauses, separations, whole sizes, holds
//! and crews with the other rules, against exhaustive search.

use fastrand::Rng;
use kilnplan::model::{
    Hold, Instance, Phase, Problem, Resource, ResourceUse, Separation, Size, TemperatureRange,
    Time, UnscheduledReason,
};

use super::cases::{self, Group, HOTTEST, add_calendars, link, maybe, whole};
use super::oracle::Plans;
use super::solve::solve_within;
use crate::ranking::rank_of;

const RULES: [fn(&mut Instance, &mut Rng); 8] = [
    add_unit_times,
    add_transit,
    add_pauses,
    add_temperatures,
    add_separations,
    add_whole_sizes,
    add_holds,
    add_crews,
];

/// One of the rules in turn, and each of the others one time in four.
pub fn instance(seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(seed);
    let mut instance = cases::instance(Group::ALL[rng.usize(..Group::ALL.len())], seed);
    for (rule, number) in RULES.into_iter().zip(0..) {
        if seed % RULES.len() as u64 == number || rng.u8(..4) == 0 {
            rule(&mut instance, rng);
        }
    }
    instance.objective.get_or_insert_default().extra_parts = maybe(rng, 2, 1, 4).unwrap_or(0.0);
    instance
}

fn add_unit_times(instance: &mut Instance, rng: &mut Rng) {
    for job in &mut instance.jobs {
        if rng.bool() {
            job.unit_time = Some(Time(1.0));
            job.processing_time = Some(Time(whole(rng, 0, 1)));
        }
    }
}

fn add_transit(instance: &mut Instance, rng: &mut Rng) {
    instance.jobs.iter_mut().for_each(|job| job.transit_time = maybe(rng, 2, 1, 3).map(Time));
}

fn add_pauses(instance: &mut Instance, rng: &mut Rng) {
    if instance.calendars.is_empty() {
        add_calendars(instance, rng);
    }
    for machine in instance.machines.iter_mut().take(rng.usize(1..=2)) {
        machine.pauses = true;
        machine.calendar_id.get_or_insert("early".to_owned());
        machine.end_calendar_id.take_if(|_| rng.bool());
    }
}

fn range(rng: &mut Rng, widest: i8) -> TemperatureRange {
    let min = whole(rng, 0, HOTTEST);
    TemperatureRange::new(min, (min + whole(rng, 0, widest)).min(HOTTEST.into()))
}

fn add_temperatures(instance: &mut Instance, rng: &mut Rng) {
    instance
        .jobs
        .iter_mut()
        .for_each(|job| job.temperature = (rng.u8(..4) > 0).then(|| range(rng, 2)));
    for machine in &mut instance.machines {
        machine.temperature = (rng.u8(..5) == 0).then(|| range(rng, HOTTEST));
        machine.heating_rate = (rng.u8(..4) > 0).then_some(1.0);
        machine.cooling_rate = [None, Some(1.0), Some(0.5)][rng.usize(..3)];
        machine.initial_temperature = maybe(rng, 2, 0, HOTTEST);
    }
    for pin in &mut instance.pinned_batches {
        let has_range =
            instance.jobs.iter().any(|job| job.id == pin.job_ids[0] && job.temperature.is_some());
        pin.temperature = has_range.then(|| whole(rng, 0, HOTTEST));
    }
}

fn add_separations(instance: &mut Instance, rng: &mut Rng) {
    let values = if rng.bool() { vec!["0".to_owned(), "1".to_owned()] } else { Vec::new() };
    instance.separations.push(Separation::new("customer", values));
    for job in &mut instance.jobs {
        job.family = "A".to_owned();
        job.labels
            .extend((rng.u8(..5) > 0).then(|| ("customer".to_owned(), rng.u8(..3).to_string())));
    }
}

fn add_racks(instance: &mut Instance, rng: &mut Rng) {
    for job in &mut instance.jobs {
        job.sizes.insert("racks".to_owned(), Size(whole(rng, 1, 5) / 4.0));
    }
}

fn add_whole_sizes(instance: &mut Instance, rng: &mut Rng) {
    add_racks(instance, rng);
    instance.whole_sizes.push("racks".to_owned());
    for machine in &mut instance.machines {
        machine.capacities.insert("racks".to_owned(), Size(whole(rng, 2, 3)));
    }
}

/// The pool may be one that machines use too.
fn add_holds(instance: &mut Instance, rng: &mut Rng) {
    add_racks(instance, rng);
    if instance.resources.is_empty() || rng.bool() {
        instance.resources.insert(0, Resource::new("pool"));
    }
    instance.resources[0].capacity = Some(whole(rng, 1, 3));
    for at in 0..instance.jobs.len() {
        if at > 0 && rng.u8(..3) == 0 {
            continue;
        }
        let until = (at + rng.usize(..3)).min(instance.jobs.len() - 1);
        for step in at..until {
            if instance.jobs[step + 1].after.iter().all(|lag| lag.job_id != instance.jobs[step].id)
            {
                link(instance, step, step + 1, rng);
            }
        }
        let mut hold = Hold::new(&instance.resources[0].id, &instance.jobs[until].id);
        hold.size_name = rng.bool().then(|| "racks".to_owned());
        instance.jobs[at].holds.push(hold);
    }
}

fn add_crews(instance: &mut Instance, rng: &mut Rng) {
    if instance.calendars.is_empty() {
        add_calendars(instance, rng);
        for machine in instance.machines.iter_mut().filter(|machine| !machine.pauses) {
            (machine.calendar_id, machine.end_calendar_id) = (None, None);
        }
    }
    if instance.resources.is_empty() {
        instance.resources.push(Resource::new("crew"));
        for machine in &mut instance.machines {
            let phase = [Phase::Run, Phase::Start, Phase::End][rng.usize(..3)];
            machine.uses.push(ResourceUse::new(
                "crew",
                phase,
                Time(f64::from(phase != Phase::Run)),
            ));
        }
    }
    let crew = &mut instance.resources[0];
    crew.capacity = maybe(rng, 2, 1, 1);
    crew.calendar_capacities = ["early", "late"].map(|id| (id.to_owned(), whole(rng, 1, 2))).into();
}

/// `KILNPLAN_TEST_SEEDS=1000` asks for a longer run.
#[test]
fn no_mix_gets_a_false_bound_a_false_proof_or_a_rejected_plan() {
    let seeds = std::env::var("KILNPLAN_TEST_SEEDS").map_or(40, |text| text.parse().unwrap());
    let (mut found, mut proven) = (0, 0);
    for seed in 0..seeds {
        let (name, instance) = (format!("mix {seed}"), instance(seed));
        let problem = Problem::new(instance.clone()).unwrap_or_else(|it| panic!("{name}: {it}"));
        let plans = Plans::of(&instance);
        // Only then can a plan gain by a start or a temperature that is no whole number.
        let is_continuous =
            instance.machines.iter().any(|own| own.pauses || own.cooling_rate == Some(0.5));
        for work in [1, 30, 1_000, 100_000] {
            let solution = solve_within(&problem, work, &name);
            let (rank, optimum) = (rank_of(&instance, &solution), plans.ranking.optimum());
            let least = plans.ranking.least_value(rank);
            assert!(
                solution.lower_bound <= least + 1e-9,
                "{name} after {work}: the bound is above {least}"
            );
            let [low, high] = [-1e-9, 1e-9].map(|noise| (rank, solution.objective_value + noise));
            assert!(low <= optimum || !solution.optimal, "{name} after {work} is not {optimum:?}");
            assert!(high >= optimum || is_continuous, "{name} after {work} beats {optimum:?}");
            for entry in &solution.unscheduled {
                let is_proven = matches!(
                    entry.reason,
                    UnscheduledReason::TooLarge | UnscheduledReason::NoWindow
                );
                assert!(!(is_proven && plans.placeable[entry.job]), "{name}: {}", entry.message);
            }
            if work == 100_000 {
                found += u64::from(low <= optimum);
                proven += u64::from(solution.optimal);
            }
        }
    }
    println!("of {seeds} mixes, {found} reach the optimum and {proven} are proven");
    assert!(
        found * 100 >= seeds * 97 && proven * 100 >= seeds * 75,
        "{found} found, {proven} proven"
    );
}
