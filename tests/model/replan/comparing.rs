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
