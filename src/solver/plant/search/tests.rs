//! Each move's sums against a full recomputation, and its plan against the checker.

use serde_json::{Value, json};

use super::Estimates;
use super::chain::Chain;
use super::construct::{Effort, first_plan_with, state_of};
use super::moves::{Kind, Move, Mover, Scope};
use crate::formats::{json, proto};
use crate::model::{Options, Problem, StopReason, check};
use crate::solver::outcome::Outcome;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::{placement, value};
use crate::solver::{Control, Run, assemble};

/// Ten orders of three steps, under every rule at once. Only odd seeds have [`add_shop_rules`].
fn problem(seed: u64) -> Problem {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut number = |most: u32| rng.u32(0..=most);
    let mut jobs: Vec<Value> = Vec::new();
    for order in 0..10 {
        let (quantity, id) = (3 + number(11), |step: &str| format!("{order}/{step}"));
        let step = |name: &str, family: String, time: u32, more: Value| {
            let mut job =
                json!({"id": id(name), "family": family, "processingTime": time, "weight": 0});
            job.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
            job
        };
        jobs.push(step("harden", format!("h{}", number(1)), 3 + number(2), json!({
            "quantity": quantity, "splitStep": 2, "sizes": {"baskets": 0.5}, "release": number(20),
            "eligibleMachineIds": ["H1", "H2"], "otherFamilies": if order % 3 == 0 { vec!["any"] } else { vec![] },
        })));
        jobs.push(step("temper", format!("t{}", number(1)), 2, json!({
            "quantity": quantity, "splitStep": 1 + number(2), "eligibleMachineIds": ["T1", "T2"], "machineTimes": {"T2": 2.5},
            "after": [{"jobId": id("harden"), "minLag": 0.5, "maxLag": 3 + number(6)}],
        })));
        jobs.push(step("test", "test".to_owned(), 1, json!({
            "weight": 1 + number(2), "due": 15 + number(40), "deadline": 400, "eligibleMachineIds": ["Q"],
            "after": [{"jobId": id("temper")}],
        })));
    }
    let tank = json!([{"resourceId": "tank", "phase": "PHASE_END", "time": 1}, {"resourceId": "baskets", "sizeName": "baskets"}]);
    let prices: Vec<Value> =
        (0..12).map(|at| json!({"start": 7 * at, "price": f64::from(number(5)) - 1.0})).collect();
    let mut instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-01-04T06:00:00Z",
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "22:00"}]}],
        "resources": [{"id": "tank"}, {"id": "baskets", "capacity": 8}],
        "machines": [
            {"id": "H1", "capacity": 10, "minLoad": 2, "startCalendarId": "crew", "uses": tank, "power": 1},
            {"id": "H2", "capacity": 12, "capacities": {"baskets": 5}, "familyCapacities": {"h1": 7}, "uses": tank, "power": 2},
            {"id": "T1", "capacity": 12, "endCalendarId": "crew"},
            {"id": "T2", "capacity": 9, "maxJobs": 2, "downtimes": [{"start": 30, "end": 34}]},
            {"id": "Q", "maxJobs": 1, "calendarId": "crew"},
        ],
        "jobs": jobs,
        "setups": [{"fromFamily": "*", "toFamily": "*", "time": 1, "cost": 2},
                   {"fromFamily": "h0", "toFamily": "h1", "time": 3, "machineIds": ["H1"]}],
        "pinnedBatches": [{"machineId": "H2", "start": -1, "end": 3, "jobIds": ["0/harden"], "quantities": [2]},
                          {"machineId": "Q", "start": 60, "jobIds": ["1/test"]}],
        "baseline": [{"machineId": "Q", "start": 26, "jobIds": ["2/test"]},
                     {"machineId": "H1", "start": 24, "jobIds": ["3/harden", "6/harden"], "quantities": [2, 2], "family": "any"}],
        "energyPrices": prices,
        "objective": {"weightedTardiness": 1, "weightedLateJobs": 2, "runTime": 1, "setupCost": 1, "makespan": number(1),
                      "changedBatches": 4, "weightedDelay": 0.5, "energyCost": number(1)},
    });
    if seed % 2 == 1 {
        add_shop_rules(&mut instance, &mut number);
    }
    proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap()
}

/// Temperatures, times by the piece, pauses, separations, holds and a crew.
fn add_shop_rules(instance: &mut Value, number: &mut impl FnMut(u32) -> u32) {
    for (order, steps) in instance["jobs"].as_array_mut().unwrap().chunks_mut(3).enumerate() {
        let coolest = 500 + 20 * number(3);
        steps[0]["holds"] = json!([{"resourceId": "pool", "sizeName": "baskets", "untilJobId": format!("{order}/temper")}]);
        steps[0]["labels"] = json!({"customer": number(3).to_string()});
        steps[1]["temperature"] = json!({"min": coolest, "max": coolest + 40});
        steps[1]["unitTime"] = json!(0.05 * f64::from(number(1)));
        steps[2]["transitTime"] = json!(number(2));
    }
    for machine in &mut instance["machines"].as_array_mut().unwrap()[2..4] {
        (machine["heatingRate"], machine["coolingRate"]) = (json!(80), json!(40));
    }
    instance["machines"][4]["pauses"] = json!(true);
    instance["resources"][0] =
        json!({"id": "tank", "capacity": 1, "calendarCapacities": {"crew": 1}});
    instance["resources"].as_array_mut().unwrap().push(json!({"id": "pool", "capacity": 14}));
    instance["separations"] = json!([{"label": "customer", "values": ["0", "1"]}]);
    instance["wholeSizes"] = json!(["baskets"]);
    instance["objective"]["extraParts"] = json!(1);
}

/// The value that the checker finds.
fn checked(plant: &Plant, plan: &Plan) -> f64 {
    let left_out: Vec<usize> = plan.left_out(plant).collect();
    let outcome = Outcome {
        batches: plan.stated_batches(plant),
        earliest_starts: Vec::new(),
        unscheduled: placement::explain(plant.problem, &left_out, false),
        lower_bound: -1e9,
        overruns: value::overruns(plant, &plan.batches),
        has_best_rank: false,
        stop: StopReason::WorkLimit,
    };
    let solution = assemble::solution(plant.problem, outcome);
    check::solution(plant.problem, &solution).unwrap();
    solution.objective_value
}

#[test]
fn a_hasty_construction_keeps_every_rule_and_places_about_as_many_jobs() {
    let (mut full, mut hasty) = (0, 0);
    for seed in 0..30 {
        let problem = problem(seed);
        let plant = Plant::new(&problem, &[]);
        let estimates = Estimates::new(&plant);
        let plan = first_plan_with(&plant, &estimates, &|| Effort::Hasty);
        assert!((checked(&plant, &plan) - plan.value).abs() < 1e-6, "seed {seed}");
        hasty += plant.jobs.len() - plan.unscheduled.len();
        full += plant.jobs.len()
            - first_plan_with(&plant, &estimates, &|| Effort::Full).unscheduled.len();
    }
    assert!(hasty as f64 >= 0.98 * full as f64, "{hasty} jobs are placed, against {full}");
}

/// 400 orders of 420 minutes, 40 at a time, take 4,200 minutes at least.
#[test]
fn a_hasty_construction_keeps_a_site_busy_under_a_cap_on_its_power() {
    let machine = |id| json!({"id": id, "maxJobs": 1, "uses": [{"resourceId": "power"}]});
    let lines = (0..30).flat_map(|line| [format!("H{line}"), format!("T{line}")]);
    let jobs = (0..400).flat_map(|order| {
        let on = |kind| [0, 1, 2].map(|line| format!("{kind}{}", order % 10 * 3 + line));
        [
            json!({"id": format!("{order}/h"), "processingTime": 300, "eligibleMachineIds": on("H")}),
            json!({"id": format!("{order}/t"), "processingTime": 120, "eligibleMachineIds": on("T"),
                   "after": [{"jobId": format!("{order}/h"), "maxLag": 120}]}),
        ]
    });
    let instance = json!({
        "resources": [{"id": "power", "capacity": 40}], "objective": {"makespan": 1},
        "machines": lines.map(machine).collect::<Vec<_>>(), "jobs": jobs.collect::<Vec<_>>(),
    });
    let problem = proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap();
    let plant = Plant::new(&problem, &[]);
    let plan = first_plan_with(&plant, &Estimates::new(&plant), &|| Effort::Hasty);
    assert!(plan.unscheduled.is_empty());
    assert!(checked(&plant, &plan) < 1.5 * 4_200.0, "{}", plan.value);
}

#[test]
fn each_move_keeps_every_rule_and_sums_up_to_the_plans_value() {
    let mut accepted = std::collections::BTreeMap::new();
    for seed in 0..8 {
        let problem = problem(seed);
        let plant = Plant::new(&problem, &[]);
        let estimates = Estimates::new(&plant);
        let mut mover = Mover::new(
            state_of(&plant, &estimates, &first_plan_with(&plant, &estimates, &|| Effort::Full)),
            seed,
        );
        mover.state.weights.left_out = 5.0;
        // Few steps of so short a plan would be early by the usual lead.
        mover.state.weights.lead = 1.0;
        let mut moves = Move::all(&plant);
        moves.extend(
            [Kind::Schedule, Kind::Unschedule].map(|kind| Move { kind, scope: Scope::Conflicts }),
        );
        moves.extend(
            plant.holds.exist().then_some(Move { kind: Kind::Postpone, scope: Scope::Nothing }),
        );
        mover.sort_neighbours();
        for turn in 0..6_000 {
            let (chosen, before) = (moves[turn % moves.len()], mover.state.penalised_cost());
            let kind = chosen.kind;
            mover.setting.advances = [0, 3, usize::MAX][mover.random.below(3)];
            if turn % 200 == 0 {
                mover.list_targets();
                mover.state.refresh_slopes();
            }
            // Many jobs would stay out otherwise.
            let limit = if kind == Kind::Schedule { f64::INFINITY } else { 10.0 };
            let change = mover.attempt(chosen, 3.0, limit);
            let count = accepted.entry(format!("{kind:?}")).or_insert(0);
            let state = &mover.state;
            assert!(change.is_some() || state.penalised_cost() == before, "{kind:?}, seed {seed}");
            let plan = state.plan();
            assert_eq!(state.totals.rank, plan.rank, "{kind:?}, seed {seed}, turn {turn}");
            assert!(
                (state.value() - plan.value).abs() < 1e-6,
                "{kind:?}, seed {seed}, turn {turn}"
            );
            if change.is_some() && state.totals.short_batches == 0 {
                assert!(
                    (checked(&plant, &plan) - plan.value).abs() < 1e-6,
                    "{kind:?}, seed {seed}"
                );
                *count += 1;
            }
        }
    }
    // A block needs routes that share no batch, which the flow shops of the solver's tests have.
    accepted.remove("MoveBlock");
    assert!(accepted.values().all(|&count| count >= 5), "{accepted:?}");
}

#[test]
fn annealing_improves_on_the_plan_that_it_starts_from() {
    for seed in 0..3 {
        let problem = problem(seed);
        let plant = Plant::new(&problem, &[]);
        let estimates = Estimates::new(&plant);
        let first = first_plan_with(&plant, &estimates, &|| Effort::Full);
        let mut chain = Chain::new(state_of(&plant, &estimates, &first), first.value, seed);
        let options =
            Options { time_limit: crate::model::limits::TIME_LIMIT, ..Options::default() };
        chain.cool(0.0..1.0, 30_000, &Run::start(&problem, &options, &Control::default()));
        assert!(chain.best.beats(&first), "seed {seed}");
    }
}
