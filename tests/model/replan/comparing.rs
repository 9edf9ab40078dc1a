use kilnplan::formats::proto::pb;
use kilnplan::replan::compare;
use prost::Message;
use serde_json::{Value, json};

use super::{Parent, shop};
use crate::support::{as_json, message, with};

#[test]
fn plans_are_compared_on_one_clock_with_or_without_a_start_time() {
    for start_time in [json!("2027-03-01T00:00:00Z"), Value::Null] {
        let mut first = shop();
        first.0 = with(with(first.0, "/startTime", start_time), "/jobs/3/due", json!(10));
        let jobs = json!([{"id": "rush", "machineTimes": {"h": 1}},
            {"id": "t2", "family": "y", "machineTimes": {"t": 3}, "due": 4, "after": [{"jobId": "h2"}]}]);
        let next =
            first.replan(json!({"now": 7, "changes": {"jobs": jobs, "removeJobIds": ["h3"]}}));
        let batches = [("h", "h2", -3, 1), ("h", "rush", 1, 2), ("t", "t2", 1, 4), ("t", "t3", 7, 10)].map(
            |(machine, id, start, end)| json!({"machineId": machine, "start": start, "end": end, "jobIds": [id]}),
        );
        let other = Parent::new(as_json(&next), &json!(batches));

        let first = (message::<pb::Instance>(&first.0).encode_to_vec(), first.1.encode_to_vec());
        let other = (next.encode_to_vec(), other.1.encode_to_vec());
        let (figures, jobs) = compare(first, other, 0..usize::MAX).unwrap();
        let flags = |job: &pb::JobChange| {
            [job.added, job.removed, job.moved, job.newly_late, job.newly_on_time]
        };
        let listed: Vec<_> =
            jobs.iter().map(|job| (&*job.job_id, flags(job).map(u8::from))).collect();
        let expected = [
            ("t2", [0, 0, 0, 0, 1]),
            ("h3", [0, 1, 0, 0, 0]),
            ("t3", [0, 0, 1, 1, 0]),
            ("rush", [1, 0, 0, 0, 0]),
        ];
        assert_eq!(listed, expected);
        assert_eq!(
            (figures.kept_batch_count, figures.changed_batch_count, figures.moved_count),
            (3, 0, 1)
        );
    }
}

fn compared(first: &Parent, other: &Parent) -> (pb::Comparison, Vec<pb::JobChange>) {
    let planned =
        |own: &Parent| (message::<pb::Instance>(&own.0).encode_to_vec(), own.1.encode_to_vec());
    compare(planned(first), planned(other), 0..usize::MAX).unwrap()
}

#[test]
fn the_same_plan_from_a_later_start_is_no_change_and_no_gain() {
    // "a" ends late in between. "b" and "c" stay where they are, under other ids.
    let instance = |start: &str, jobs: Value| json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": start, "timeZone": "Europe/Berlin", "machines": [{"id": "m"}], "jobs": jobs});
    let job = |id: &str| json!({"id": id, "orderId": "WO", "processingTime": 2, "dueTime": "2027-03-01T01:00:00Z"});
    let batch = |id: &str, start: u32| json!({"machineId": "m", "start": start, "end": start + 2, "jobIds": [id]});
    let first = Parent::new(
        instance("2027-03-01T00:00:00Z", json!(["a", "b", "c"].map(job))),
        &json!([batch("a", 0), batch("b", 10), batch("c", 12)]),
    );
    let later = instance("2027-03-01T06:00:00Z", json!(["b", "c"].map(job)));
    let mut other = Parent::new(later.clone(), &json!([batch("b", 4), batch("c", 6)]));
    other.1.batches.iter_mut().for_each(|own| own.id.push('2'));

    let (figures, jobs) = compared(&first, &other);
    let terms = figures.terms.unwrap();
    assert_eq!((terms.makespan(), terms.weighted_tardiness()), (8.0, 11.0 + 13.0));
    assert_eq!(
        (figures.terms, figures.objective_value),
        (figures.other_terms, figures.other_objective_value)
    );
    assert_eq!(
        (figures.kept_batch_count, figures.changed_batch_count, jobs.len(), figures.machines.len()),
        (2, 0, 0, 0)
    );
    assert_eq!(figures.time_zone, "Europe/Berlin");

    // A new job that is late takes the place of "c".
    let later = with(later, "/jobs", json!(["new", "b", "c"].map(job)));
    let plan =
        json!({"batches": [batch("new", 0), batch("b", 5)], "unscheduled": [{"jobId": "c"}]});
    let (figures, jobs) = compared(&first, &Parent(later, message(&plan)));
    let listed: Vec<_> =
        jobs.iter().map(|own| (&*own.job_id, own.left_out, own.newly_late, own.late)).collect();
    assert_eq!(
        listed,
        [("c", true, false, false), ("b", false, false, true), ("new", false, false, true)]
    );
    let tardiness =
        [figures.terms, figures.other_terms].map(|own| own.unwrap().weighted_tardiness());
    assert_eq!((tardiness, figures.left_out_count), ([11.0, 12.0], 1));
    let order = jobs[0].order.unwrap();
    assert_eq!((order.due, order.end, order.other_end), (Some(1.0), Some(14.0), None));
    let machine = &figures.machines[0];
    assert_eq!(
        (machine.batch_count, machine.kept_batch_count, machine.moved_batch_count),
        (2, 1, 1)
    );
}
