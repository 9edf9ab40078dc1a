use crate::formats::proto::{self, pb};

/// A plan as the baseline of another instance. Clock times are kept where both have them, and
/// otherwise the numbers are.
pub fn baseline(plan: pb::Solution, has_start_time: bool) -> Vec<pb::GivenBatch> {
    let given = |batch: pb::Batch| {
        let times = batch.start_time.zip(batch.end_time).filter(|_| has_start_time);
        pb::GivenBatch {
            start: times.is_none().then_some(batch.start),
            end: times.is_none().then_some(batch.end),
            start_time: times.map(|own| own.0),
            end_time: times.map(|own| own.1),
            family: Some(batch.family.clone()).filter(|family| !family.is_empty()),
            ..proto::untimed(batch)
        }
    };
    plan.batches.into_iter().map(given).collect()
}
