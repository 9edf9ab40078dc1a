//! Accounts of random shops' plans, held against the plans alone.

use kilnplan::model::analysis::{Analysis, Share, Spent, Subject};
use kilnplan::model::{LateCause, Problem, Solution, Time, late_jobs};

use super::solve::solve_within;
use super::{mixes, seeded};

const NOISE: f64 = 1e-6;

fn overlap(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.1.min(b.1) - a.0.max(b.0)).max(0.0)
}

/// What the plan must show for the share to be true.
fn is_shown(problem: &Problem, plan: &Solution, share: &Share, ahead: &[usize]) -> bool {
    let (own, machine) = (&plan.batches[share.batch], &problem.machines()[share.machine]);
    let before =
        || plan.batches.iter().filter(|it| it.machine == own.machine && it.start <= own.start);
    let ran: f64 = before().map(|it| overlap((it.start.0, it.end.0), share.span)).sum();
    let length = share.span.1 - share.span.0;
    match share.spent {
        Spent::Running => share.span.0 == own.start.0.max(0.0),
        Spent::Required => !problem.jobs()[share.job].after.is_empty(),
        Spent::Setup => share.time <= before().map(|it| it.setup_time.0).sum::<f64>() + NOISE,
        Spent::Queue => {
            let is_ahead = |&it: &usize| {
                let it = &plan.batches[it];
                it.machine == own.machine && it.start <= own.start && it.end.0 > share.span.0
            };
            !ahead.is_empty() && !ahead.contains(&share.batch) && ahead.iter().all(is_ahead)
        }
        Spent::Closed => {
            let calendar = machine.calendar.or(machine.start_calendar).or(machine.end_calendar);
            let has_hours =
                calendar.is_some() || !machine.downtimes.is_empty() || machine.available_from > 0.0;
            has_hours && (machine.pauses.is_some() || share.time <= length - ran + NOISE)
        }
        Spent::Equipment(resource) => {
            let holds =
                |job: &usize| problem.holds_of(*job).iter().any(|it| it.resource == resource);
            machine.uses.iter().any(|it| it.resource == resource)
                || before().any(|it| it.jobs.iter().any(holds))
        }
        Spent::Mate(job) | Spent::LongerMate(job) => job != share.job && own.jobs.contains(&job),
        Spent::HeldBack(step) => {
            let mut lags = problem.jobs()[step].after.iter();
            lags.any(|lag| lag.max.is_finite() && own.jobs.contains(&(lag.job as usize)))
        }
        Spent::SlowerThan(other) => {
            other != own.machine && problem.jobs()[share.job].may_run_on(other)
        }
        Spent::Price => problem.objective().energy_cost > 0.0 && machine.power > 0.0,
        Spent::Pinned => own.pinned,
        Spent::Unexplained => true,
    }
}

#[test]
fn accounts_add_up_and_the_plan_shows_each_share() {
    let shops = seeded(6).map(|own| (own.0, own.1));
    let mixed = (0..60).map(|seed| (format!("mix {seed}"), mixes::instance(seed)));
    let (mut lost, mut unexplained) = (0.0, 0.0);
    for (name, mut instance) in shops.chain(mixed) {
        instance.jobs.iter_mut().for_each(|job| job.due = job.due.or(Some(Time(2.0))));
        let problem = Problem::new(instance).unwrap();
        let plan = solve_within(&problem, 300, &name);
        let analysis = Analysis::new(&problem, &plan);
        for job in 0..problem.jobs().len() {
            let is_placed = plan.unscheduled.iter().all(|entry| entry.job != job);
            assert_eq!(analysis.account(job).is_some(), is_placed, "{name}");
            let Some(account) = analysis.account(job) else { continue };
            let ends =
                plan.batches.iter().filter(|own| own.jobs.contains(&job)).map(|own| own.end.0);
            let end = ends.fold(f64::MIN, f64::max) + problem.jobs()[job].transit;
            let sum: f64 = account.shares.iter().map(|own| own.time).sum();
            assert!((account.start + sum - end.max(0.0)).abs() < NOISE, "{name}: {account:?}");
            for share in &account.shares {
                let fits = share.time > 0.0 && share.time <= share.span.1 - share.span.0 + NOISE;
                let ahead = analysis.loads_ahead(share);
                assert!(
                    fits && is_shown(&problem, &plan, share, ahead),
                    "{name}: {share:?} in {:?}",
                    plan.batches
                );
                lost += if share.is_avoidable() { share.time } else { 0.0 };
                unexplained += if share.spent == Spent::Unexplained { share.time } else { 0.0 };
            }
        }
        let orders = analysis.orders();
        let bottlenecks = analysis.bottlenecks(&orders);
        let shared = bottlenecks
            .iter()
            .filter(|own| own.subject != Subject::Group)
            .map(|own| own.total.lateness);
        assert!(
            shared.sum::<f64>() <= orders.iter().map(|own| own.lateness()).sum::<f64>() + NOISE,
            "{name}"
        );
        assert!(
            bottlenecks.iter().all(|own| own.total.open >= 0.0 && !own.total.busy().is_nan()),
            "{name}"
        );
    }
    assert!(lost > 100.0 && unexplained < lost / 20.0, "{unexplained} of {lost} is unexplained");
}

#[test]
fn no_plan_has_a_job_in_time_that_is_called_late_alone() {
    let mut proofs = 0;
    for seed in 0..60 {
        let (name, mut instance) = (format!("mix {seed}"), mixes::instance(seed));
        instance.pinned_batches.clear();
        instance.jobs.iter_mut().for_each(|job| job.due = Some(Time(3.0)));
        let problem = Problem::new(instance.clone()).unwrap();
        let late = late_jobs(&problem, &solve_within(&problem, 300, &name));
        for own in late.iter().filter(|own| own.cause == LateCause::LateAlone).take(1) {
            // Exhaustive search says whether any plan places it by its due date.
            let mut instance = instance.clone();
            instance.jobs[own.job].deadline = Some(Time(3.0));
            assert!(
                !super::oracle::Plans::of(&instance).placeable[own.job],
                "{name}: {}",
                own.message
            );
            proofs += 1;
        }
    }
    assert!(proofs > 10, "{proofs}");
}
