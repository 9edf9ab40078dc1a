//! The quantities that a report leaves out. They are settled when it arrives, so that no later plan
//! and no change of the order alters what it says.

use foldhash::HashMap;

use super::{Plan, Records, StoredReport, micros};
use crate::formats::proto::pb;

/// The loads of the plan in force that hold each job, with the job's quantity in them.
pub struct PlannedParts<'a>(HashMap<&'a str, Vec<(&'a pb::Batch, f64)>>);

impl<'a> PlannedParts<'a> {
    pub fn of(plan: Option<&'a Plan>) -> Self {
        let mut parts = HashMap::<&str, Vec<_>>::default();
        for batch in plan.into_iter().flat_map(|own| &own.batches) {
            for (id, &quantity) in batch.job_ids.iter().zip(&batch.quantities) {
                parts.entry(id).or_default().push((batch, quantity));
            }
        }
        Self(parts)
    }

    /// A part is as planned in the load that ran there and then, or else in the nearest one that no
    /// report stands behind. A correction of the same load keeps what was settled.
    pub fn estimate(&self, report: &mut StoredReport, corrected: Option<&StoredReport>) {
        let (machine, (start, end)) = (report.machine_id(), report.span());
        let corrected =
            corrected.filter(|own| (own.machine_id(), own.span().0) == (machine, start));
        let distance = |batch: &pb::Batch| {
            let (from, to) = (micros(batch.start_time?), micros(batch.end_time?));
            let is_there = Some(&*batch.machine_id) == machine && from <= end && start <= to;
            (is_there || batch.start >= 0.0 || batch.assumed)
                .then(|| (!is_there, from.abs_diff(start)))
        };
        let planned = |id: &str| {
            let found = self.0.get(id)?.iter().filter_map(|own| Some((distance(own.0)?, own.1)));
            found.min_by_key(|own| own.0).map(|own| own.1)
        };
        let known = |id: &String| {
            let settled = corrected.and_then(|own| own.estimates.get(id)).copied();
            settled.or_else(|| planned(id)).map(|quantity| (id.clone(), quantity))
        };
        report.estimates = report.report.iter().flat_map(uncounted).filter_map(known).collect();
    }
}

impl Records {
    /// A part that no plan held is its job's whole quantity of today.
    pub fn estimate_unplanned<'a>(&self, new: impl Iterator<Item = &'a mut StoredReport>) {
        let steps = self.orders.iter().flat_map(|own| &own.summary.steps);
        let whole: HashMap<&str, f64> = steps.map(|step| (&*step.job_id, step.quantity)).collect();
        for report in new {
            for id in report.report.iter().flat_map(uncounted) {
                if let Some(&quantity) = whole.get(&**id) {
                    report.estimates.entry(id.clone()).or_insert(quantity);
                }
            }
        }
    }
}

/// The jobs whose quantities a report leaves out.
pub fn uncounted(report: &pb::Report) -> impl Iterator<Item = &String> {
    let parts = report.load.iter().flat_map(|load| &load.parts);
    parts.filter(|part| part.quantity.is_none()).map(|part| &part.job_id)
}
