//! Picks trials from a plan's bottlenecks.

use crate::formats::proto::pb;
use crate::model::analysis::{Analysis, Subject};
use crate::model::{Problem, Solution, limits};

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
    for own in bottlenecks.iter().filter(|own| is_tight(own.total.waited)) {
        let ids = vec![own.id.to_owned()];
        match own.subject {
            _ if trials.len() == limits::TRIALS => break,
            Subject::Machine if serves_other_jobs(problem, own.id, &mut is_served) => {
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

/// A machine is of a kind that is tried already if half its jobs could run on the machines added so
/// far. If it is not, its jobs are marked.
fn serves_other_jobs(problem: &Problem, id: &str, is_served: &mut [bool]) -> bool {
    let machine = problem.machines().iter().position(|own| *own.id == *id).unwrap_or_default();
    let takes = |&job: &usize| problem.machines_for(&problem.jobs()[job]).any(|at| at == machine);
    let jobs: Vec<usize> = (0..is_served.len()).filter(takes).collect();
    let is_new = 2 * jobs.iter().filter(|&&job| is_served[job]).count() < jobs.len();
    jobs.iter().for_each(|&job| is_served[job] |= is_new);
    is_new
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
    fn machines_that_share_most_of_their_jobs_are_tried_once() {
        let lists = [&["T1"][..], &["T2"], &["T1", "T2"], &["T1", "T2"], &["W"]];
        let jobs = lists.iter().cycle().zip(0..10).map(|(machines, id)| {
            json!({"id": format!("{id}"), "processingTime": 1, "eligibleMachineIds": machines})
        });
        let machines = ["T1", "T2", "W"].map(|id| json!({"id": id, "maxJobs": 1}));
        let instance = json!({"machines": machines, "jobs": jobs.collect::<Vec<_>>()}).to_string();
        let problem = proto::problem(json::read(instance.as_bytes()).unwrap()).unwrap();
        let solution = solve(&problem, &Options::default(), &Control::default()).unwrap();
        let trials = super::suggest(&problem, &solution);
        let kinds: Vec<&str> = trials.iter().map(|own| &own.like_machine_ids[0][..1]).collect();
        assert_eq!(kinds, ["T", "W"]);
    }
}
