//! Picks trials from a plan's bottlenecks.

use foldhash::HashSet;

use crate::formats::proto::pb;
use crate::model::analysis::{Analysis, Subject};
use crate::model::{Problem, Solution};

const MOST_SUGGESTED: usize = 8;
const FRIDAY: u32 = 5;
const SATURDAY: u32 = 6;

/// A Saturday if closed time costs lateness, and then one more of each kind of machine and of each
/// piece of equipment that orders wait for, the worst first.
pub fn suggest(problem: &Problem, solution: &Solution) -> Vec<pb::Trial> {
    let analysis = Analysis::new(problem, solution);
    let bottlenecks = analysis.bottlenecks(&analysis.orders());
    let loses_to_closing = bottlenecks.iter().any(|own| own.total.closed_lateness > 0.0);
    let mut trials = Vec::from_iter(saturday(problem).filter(|_| loses_to_closing));
    // Where jobs are left out, the busiest may have no queue.
    let is_tight = |waited: f64| waited > 0.0 || !solution.unscheduled.is_empty();
    let mut kinds = HashSet::default();
    for own in bottlenecks.iter().filter(|own| is_tight(own.total.waited)) {
        let ids = vec![own.id.to_owned()];
        match own.subject {
            _ if trials.len() == MOST_SUGGESTED => break,
            Subject::Machine if kinds.insert(jobs_of(problem, own.id)) => {
                trials.push(pb::Trial { like_machine_ids: ids, ..Default::default() });
            }
            Subject::Equipment => {
                trials.push(pb::Trial { one_more_resource_ids: ids, ..Default::default() });
            }
            _ => {}
        }
    }
    trials
}

/// Machines that may take the same jobs are of one kind.
fn jobs_of(problem: &Problem, id: &str) -> Vec<bool> {
    let machine = problem.machines().iter().position(|own| *own.id == *id).unwrap_or_default();
    let jobs = problem.jobs().iter();
    jobs.map(|job| job.may_run_on(machine) && job.time_on(machine, 1.0, 1.0).is_some()).collect()
}

/// Each calendar that rests on Saturdays works them as it does Fridays.
fn saturday(problem: &Problem) -> Option<pb::Trial> {
    let works = |days: &[u32], day: u32| days.is_empty() || days.contains(&day);
    let calendars = problem.stated_calendars().iter();
    let resting =
        calendars.filter(|own| own.shifts.iter().all(|shift| !works(&shift.days, SATURDAY)));
    let shifts = resting.flat_map(|calendar| {
        calendar.shifts.iter().filter(|own| works(&own.days, FRIDAY)).map(|own| pb::TrialShift {
            calendar_id: calendar.id.clone(),
            shift: Some(pb::Shift {
                days: vec![SATURDAY as i32],
                start: own.start.clone(),
                end: own.end.clone(),
            }),
        })
    });
    let trial = pb::Trial {
        name: "Saturdays worked like Fridays".to_owned(),
        shifts: shifts.collect(),
        ..Default::default()
    };
    (!trial.shifts.is_empty()).then_some(trial)
}
