//! Small shops in which a false cause lies close to the true one.

use kilnplan::formats::json;
use kilnplan::formats::proto::{self, pb};
use kilnplan::model::analysis::Analysis;
use kilnplan::model::{Options, Problem, Solution};
use kilnplan::{Control, solve};
use pb::LateCause::{LateAlone, OtherBatches, Setup, Shift};
use serde_json::{Value, json};

/// It starts on a Friday at 06:00, and counts minutes and lateness.
fn solved(machines: Value, jobs: Value, more: Value) -> (Problem, Solution) {
    let mut instance = json!({"timeUnit": "TIME_UNIT_MINUTES", "startTime": "2027-01-08T06:00:00Z",
        "objective": {"weightedTardiness": 1}, "machines": machines, "jobs": jobs});
    instance.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    let problem = proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap();
    let mut options = Options::default();
    options.work_limit = Some(50_000);
    let solution = solve(&problem, &options, &Control::default()).unwrap();
    (problem, solution)
}

/// The one late job's cause and message, and its shares.
fn verdict((problem, solution): &(Problem, Solution)) -> (pb::LateCause, String, String) {
    let [late] = &proto::solution(problem, solution).late[..] else { panic!("{solution:?}") };
    let analysis = Analysis::new(problem, solution);
    let orders = analysis.orders();
    let shares = proto::account(&analysis, &orders[0]).shares.into_iter();
    let shares = shares.map(|own| format!("{} {:?} {}", own.job_id, own.kind(), own.time));
    (late.cause(), late.message.clone(), shares.collect::<Vec<_>>().join(", "))
}

fn job(id: &str, machine: &str, time: u32, more: Value) -> Value {
    let mut job = json!({"id": id, "family": id, "machineTimes": {machine: time}});
    job.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    job
}

#[test]
fn the_cause_is_the_largest_avoidable_share() {
    let setups = |time: u32| json!([{"fromFamily": "*", "toFamily": "*", "time": time}]);
    let first =
        |machine: &str, time: u32| job("A", machine, time, json!({"due": time, "weight": 9}));
    let tied =
        |most: u32, due: u32| json!({"due": due, "after": [{"jobId": "harden", "maxLag": most}]});
    let flat_price = json!({"energyPrices": [{"price": 0.2}], "objective": {"weightedTardiness": 10, "energyCost": 1}});
    let crew = json!([{"resourceId": "crew"}]);
    let cases = [
        (
            solved(
                json!([{"id": "F", "capacity": 100}]),
                json!([job(
                    "A",
                    "F",
                    120,
                    json!({"quantity": 30, "size": 10, "splitStep": 10, "due": 200})
                )]),
                json!({}),
            ),
            (LateAlone, "needs at least 3 loads", "A Queue 240, A Running 120"),
        ),
        (
            solved(
                json!([{"id": "W"}, {"id": "F"}]),
                json!([
                    first("F", 600),
                    job("wash", "W", 30, json!({"family": "w"})),
                    job("mate", "W", 30, json!({"family": "w", "release": 500})),
                    job("harden", "F", 60, json!({"due": 120, "after": [{"jobId": "wash"}]}))
                ]),
                json!({"objective": {"weightedTardiness": 1, "runTime": 1}}),
            ),
            (
                OtherBatches,
                "it waits behind load 2 on \"F\"",
                "wash Running 30, harden Queue 570, harden Running 60",
            ),
        ),
        (
            solved(
                json!([{"id": "F", "uses": crew}, {"id": "G", "uses": crew}, {"id": "T"}]),
                json!([
                    first("T", 300),
                    job("X", "F", 240, json!({"due": 240})),
                    job("harden", "G", 30, json!({})),
                    job("temper", "T", 60, tied(30, 150))
                ]),
                json!({"resources": [{"id": "crew", "capacity": 3}]}),
            ),
            (
                OtherBatches,
                "it waits behind load 3 on \"T\"",
                "harden Running 30, temper Queue 270, temper Running 60",
            ),
        ),
        (
            solved(
                json!([{"id": "H"}, {"id": "T"}]),
                json!([
                    first("H", 600),
                    job("harden", "H", 60, json!({"release": 610})),
                    job("temper", "T", 60, tied(120, 760))
                ]),
                json!({"setups": setups(120)}),
            ),
            (
                Setup,
                "the step \"harden\" waits for setups on \"H\"",
                "harden Setup 110, harden Running 60, temper Running 60",
            ),
        ),
        (
            solved(
                json!([{"id": "F", "power": 100}]),
                json!([first("F", 600), job("B", "F", 60, json!({"release": 610, "due": 700}))]),
                json!({"setups": setups(120), "energyPrices": flat_price["energyPrices"], "objective": flat_price["objective"]}),
            ),
            (Setup, "for 110 min", "B Setup 110, B Running 60"),
        ),
        (
            solved(
                json!([{"id": "F"}]),
                json!([first("F", 10), job("B", "F", 60, json!({"due": 100}))]),
                json!({"setups": setups(480)}),
            ),
            (Setup, "for 480 min", "B Queue 10, B Setup 480, B Running 60"),
        ),
        (
            solved(
                json!([{"id": "F", "initialFamily": "x"}]),
                json!([job("B", "F", 60, json!({"due": 90}))]),
                json!({"setups": setups(120)}),
            ),
            (Setup, "for 120 min", "B Setup 120, B Running 60"),
        ),
        (
            solved(
                json!([{"id": "F", "power": 100}, {"id": "G", "power": 100}]),
                json!([
                    first("F", 300),
                    job("B", "F", 60, json!({"machineTimes": {"F": 60, "G": 120}, "due": 90}))
                ]),
                flat_price.clone(),
            ),
            (
                OtherBatches,
                "runs on \"G\", which is slower than \"F\", by 60 min",
                "B Running 60, B Choice 60",
            ),
        ),
        (
            solved(
                json!([{"id": "F", "calendarId": "crew"}]),
                json!([
                    first("F", 600),
                    job("B", "F", 420, json!({"due": 4740, "weight": 50})),
                    job("C", "F", 420, json!({"due": 950, "weight": 0.1}))
                ]),
                json!({"calendars": [{"id": "crew", "shifts": [{"days": [1, 2, 3, 4, 5], "start": "06:00", "end": "22:00"}]}]}),
            ),
            (
                Shift,
                "waits for a shift of \"crew\" on \"F\"",
                "C Queue 1020, C Closed 3720, C Running 420",
            ),
        ),
    ];
    for (plan, (cause, words, shares)) in cases {
        let found = verdict(&plan);
        assert!(
            found.0 == cause && found.1.contains(words) && found.2 == shares,
            "{words}: {found:?}"
        );
    }
}

#[test]
fn a_load_is_as_full_as_its_tightest_limit() {
    let machines = json!([{"id": "F", "capacity": 1000, "capacities": {"baskets": 4}}]);
    let (_, plan) = solved(
        machines,
        json!([job("A", "F", 60, json!({"size": 100, "sizes": {"baskets": 4}}))]),
        json!({}),
    );
    assert_eq!(plan.machines[0].mean_fill, Some(1.0));
}

#[test]
fn a_left_out_job_is_told_what_has_no_room_or_ends_too_late() {
    let reasons = |blocked: &str, lag: Value| {
        let jobs = json!([
            job("X", blocked, 300, json!({"deadline": 300, "weight": 9})),
            job("harden", "H", 60, json!({})),
            job("temper", "T", 60, json!({"deadline": 200, "after": [lag]}))
        ]);
        let (_, plan) = solved(json!([{"id": "H"}, {"id": "T"}]), jobs, json!({}));
        plan.unscheduled
            .iter()
            .map(|own| format!("{:?}: {}", own.reason, own.message))
            .collect::<Vec<_>>()
    };
    let place = "on \"T\" from 2027-01-08 07:00 until 2027-01-08 11:00";
    assert_eq!(
        reasons("T", json!({"jobId": "harden", "maxLag": 60})),
        [
            format!("LinkedJob: it is tied to \"temper\", for which no room was found {place}"),
            format!("NoRoomFound: no room was found for it {place}")
        ]
    );
    assert_eq!(
        reasons("H", json!({"jobId": "harden"})),
        [
            "NoRoomFound: the earlier step \"harden\" ends at 2027-01-08 12:00, too late for an end by 2027-01-08 09:20: \
          the step \"harden\" waits behind load 1 on \"H\" for 300 min, and starts at 2027-01-08 11:00"
        ]
    );
}
