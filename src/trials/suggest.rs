//! Picks trials from a plan's bottlenecks.

use crate::formats::proto::pb;
use crate::model::analysis::{Analysis, Subject};
use crate::model::{Problem, Solution, ValidJob, limits};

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
    let mut is_served = vec![false; problem.jobs().len()];
    let waited_for = bottlenecks.iter().filter(|own| is_tight(own.total.waited));
    let more = waited_for.filter_map(|own| match own.subject {
        Subject::Machine => {
            let like_machine_ids = vec![model_for(problem, own.id, &mut is_served)?.to_owned()];
            Some(pb::Trial { like_machine_ids, ..Default::default() })
        }
        Subject::Equipment => {
            Some(pb::Trial { one_more_resource_ids: vec![own.id.to_owned()], ..Default::default() })
        }
        Subject::Group => None,
    });
    trials.extend(more.take(limits::TRIALS - trials.len()));
    trials
}

/// The largest machine that takes the same jobs as this one, since a copy of it is likely to help
/// most. Marks those jobs as served, and gives `None` if half of them were already.
fn model_for<'a>(problem: &'a Problem, id: &str, is_served: &mut [bool]) -> Option<&'a str> {
    let (machines, all) = (problem.machines(), problem.jobs());
    let own = machines.iter().position(|own| *own.id == *id)?;
    let takes = |machine: usize, job: &ValidJob| {
        job.may_run_on(machine) && job.time_on(machine, 1.0, 1.0).is_some()
    };
    let jobs: Vec<usize> = (0..all.len()).filter(|&job| takes(own, &all[job])).collect();
    let served = jobs.iter().filter(|&&job| is_served[job]).count();
    (2 * served < jobs.len()).then_some(())?;
    jobs.iter().for_each(|&job| is_served[job] = true);
    let alike = (0..machines.len())
        .filter(|&other| all.iter().all(|job| takes(other, job) == takes(own, job)));
    let output = |at: usize| machines[at].capacity * machines[at].speed;
    let largest =
        alike.fold(own, |best, other| if output(other) > output(best) { other } else { best });
    Some(&machines[largest].id)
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::formats::{json, proto};
    use crate::model::Options;
    use crate::{Control, solve};

    #[test]
    fn machines_that_share_most_of_their_jobs_are_tried_once_and_by_the_largest() {
        let lists = [&["T1"][..], &["T2"], &["T1", "T2"], &["T1", "T2"], &["W1", "W2"]];
        let jobs = lists.iter().cycle().zip(0..15).map(|(machines, id)| {
            json!({"id": format!("{id}"), "processingTime": 1, "eligibleMachineIds": machines})
        });
        let machines = [("T1", 1), ("T2", 1), ("W1", 1), ("W2", 2)]
            .map(|(id, capacity)| json!({"id": id, "capacity": capacity, "maxJobs": 1}));
        let instance = json!({"machines": machines, "jobs": jobs.collect::<Vec<_>>()}).to_string();
        let problem = proto::problem(json::read(instance.as_bytes()).unwrap()).unwrap();
        let solution = solve(&problem, &Options::default(), &Control::default()).unwrap();
        let trials = super::suggest(&problem, &solution);
        let models: Vec<&str> = trials.iter().map(|own| &*own.like_machine_ids[0]).collect();
        assert!(matches!(models[..], ["T1" | "T2", "W2"]), "{models:?}");
    }
}
