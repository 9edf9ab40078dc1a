//! Which batches two plans share.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Pair, Side};
use crate::formats::proto::pb;
use crate::model::Batch;

/// A machine, and each job with its quantity to about seven digits.
type Contents<'a> = (&'a str, Vec<(&'a str, u32)>);

fn contents<'a>(side: &'a Side, batch: &Batch) -> Contents<'a> {
    let parts = side.problem.contents(batch);
    let mut jobs: Vec<_> =
        parts.map(|(job, units)| (side.problem.job_id(job), (units as f32).to_bits())).collect();
    jobs.sort_unstable();
    (side.problem.machine_id(batch.machine), jobs)
}

impl Pair {
    /// Enters the kept and the changed batches, in all and by machine.
    pub(super) fn count_batches(&self, comparison: &mut pb::Comparison) {
        let (a, b) = (&self.first, &self.other);
        let is_open = |side: &Side, batch: &Batch| {
            side.time(batch.end.0) > self.origin || side.time(0.0) == self.origin && !batch.pinned
        };
        let mut machines = BTreeMap::<&str, pb::MachineChange>::new();
        // The parts of a split job can be alike, and then pair off from the last.
        let mut starts = HashMap::<Contents, Vec<f64>>::default();
        for batch in &b.solution.batches {
            starts.entry(contents(b, batch)).or_default().push(b.time(batch.start.0));
            if is_open(b, batch) {
                let own = machines.entry(b.problem.machine_id(batch.machine)).or_default();
                own.other_batch_count += 1;
                own.other_busy_time += b.busy_time(batch);
            }
        }
        for batch in a.solution.batches.iter().rev() {
            let twin = starts.get_mut(&contents(a, batch)).and_then(Vec::pop);
            let has_its_jobs = batch.jobs.iter().any(|&job| self.in_other[job].is_some());
            comparison.kept_batch_count += i32::from(twin.is_some());
            comparison.changed_batch_count += i32::from(twin.is_none() && has_its_jobs);
            if is_open(a, batch) {
                let own = machines.entry(a.problem.machine_id(batch.machine)).or_default();
                own.batch_count += 1;
                own.busy_time += a.busy_time(batch);
                own.kept_batch_count += i32::from(twin.is_some());
                own.moved_batch_count +=
                    i32::from(twin.is_some_and(|start| !self.is_near(start, batch.start.0)));
            }
        }
        machines.retain(|_, own| {
            own.moved_batch_count > 0
                || [own.batch_count, own.other_batch_count] != [own.kept_batch_count; 2]
        });
        let named = machines
            .into_iter()
            .map(|(id, own)| pb::MachineChange { machine_id: id.to_owned(), ..own });
        comparison.machines = named.collect();
    }
}
