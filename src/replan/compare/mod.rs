//! How one plan differs from another.

mod batches;
mod side;

use std::ops::Range;

use foldhash::HashMap;

use crate::formats::proto::{self, pb};
use crate::model::{Faults, Terms, Time, at_most};
use crate::plant::next::PLACEHOLDER_LABEL;
use side::Side;

/// Plans that count from different starts agree on a time only to this many seconds.
const CLOCK_PRECISION: f64 = 1e-5;

/// An instance and its plan, as protobuf. Decoded whole, they would take several times the memory.
pub type Planned = (Vec<u8>, Vec<u8>);

struct Pair {
    first: Side,
    other: Side,
    /// For each job of the first, its position in the other.
    in_other: Vec<Option<usize>>,
    /// The later of the two starts.
    origin: f64,
}

/// A job's position in each plan.
type Positions = (Option<usize>, Option<usize>);

/// The jobs that are now left out come first. The rest come in the first instance's order, then those
/// that only the other has. A job that was done before the other plan starts, and has dropped out of
/// it, is no change. All are counted, and those in `page` are returned.
pub fn compare(
    first: Planned,
    other: Planned,
    page: Range<usize>,
) -> Result<(pb::Comparison, Vec<pb::JobChange>), Faults> {
    let is_same_instance = first.0 == other.0;
    let (first, mut other) = (Side::new(first)?, Side::new(other)?);
    other.count_as(&first);
    let mut only_in_other: HashMap<&str, usize> =
        other.problem.jobs().iter().map(|job| &*job.id).zip(0..).collect();
    let in_other = first.problem.jobs().iter().map(|job| only_in_other.remove(&*job.id)).collect();
    let mut added: Vec<usize> = only_in_other.into_values().collect();
    added.sort_unstable();
    let pair = Pair { origin: other.time(0.0).max(0.0), first, other, in_other };

    let mut all: Vec<Positions> = (0..).map(Some).zip(pair.in_other.iter().copied()).collect();
    all.sort_by_key(|&own| !pair.is_left_out(own));
    all.extend(added.into_iter().map(|job| (None, Some(job))));
    let mut comparison = pair.figures(is_same_instance);
    pair.count_batches(&mut comparison);
    let mut jobs = Vec::new();
    let changes = all.into_iter().filter_map(|own| Some((own, pair.change(own)?)));
    for (position, (own, job)) in changes.enumerate() {
        comparison.added_count += i32::from(job.added);
        comparison.removed_count += i32::from(job.removed);
        comparison.left_out_count += i32::from(job.left_out);
        comparison.moved_count += i32::from(job.moved);
        comparison.newly_late_count += i32::from(job.newly_late);
        comparison.newly_on_time_count += i32::from(job.newly_on_time);
        jobs.extend(page.contains(&position).then_some((own, job)));
    }
    Ok((comparison, pair.with_orders(jobs)))
}

impl Pair {
    fn is_near(&self, a: f64, b: f64) -> bool {
        let precision =
            self.first.problem.time_unit().map_or(0.0, |own| CLOCK_PRECISION / own.seconds());
        (a - b).abs() <= precision || (at_most(a, b) && at_most(b, a))
    }

    fn is_left_out(&self, (own, other): Positions) -> bool {
        own.zip(other).is_some_and(|(own, other)| {
            self.first.end(own).is_some() && self.other.end(other).is_none()
        })
    }

    fn timestamp(&self, point: Option<f64>) -> Option<prost_types::Timestamp> {
        self.first.problem.clock_time(Time(point?)).map(Into::into)
    }

    fn figures(&self, is_same_instance: bool) -> pb::Comparison {
        let (a, b) = (&self.first, &self.other);
        let mut counts = [a, b].map(|side| vec![false; side.problem.jobs().len()]);
        for (own, other) in
            self.in_other.iter().enumerate().filter_map(|own| Some((own.0, (*own.1)?)))
        {
            let is_open = |side: &Side, job: usize| side.end(job).is_some() && !side.is_done(job);
            let is_counted = is_open(a, own) && is_open(b, other);
            (counts[0][own], counts[1][other]) = (is_counted, is_counted);
        }
        let (mut terms, other_terms) =
            (a.terms(&counts[0], self.origin), b.terms(&counts[1], self.origin));
        // The first plan's changes are to a plan that is not compared.
        if !is_same_instance {
            terms = Terms { changed_batches: 0.0, weighted_delay: 0.0, ..terms };
        }
        let origin_time = self.timestamp(Some(self.origin));
        pb::Comparison {
            objective_value: a.problem.objective().weigh(&terms),
            other_objective_value: b.problem.objective().weigh(&other_terms),
            terms: Some(proto::terms(&terms)),
            other_terms: Some(proto::terms(&other_terms)),
            time_zone: origin_time.and(a.problem.zone().iana_name()).unwrap_or_default().to_owned(),
            origin_time,
            ..Default::default()
        }
    }

    fn change(&self, (own, other): Positions) -> Option<pb::JobChange> {
        let (a, b) = (&self.first, &self.other);
        let end = own.and_then(|job| a.end(job));
        if other.is_none() && end.is_some_and(|end| self.origin > 0.0 && at_most(end, self.origin))
        {
            return None;
        }
        let (before, after) = (own.map(|job| a.places(job)), other.map(|job| b.places(job)));
        let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
        let is_among = |x: &(&str, f64, f64)| {
            let from = after.partition_point(|y| y.2 < x.2 && !self.is_near(x.2, y.2));
            let mut alike = after[from..].iter().take_while(|y| self.is_near(x.2, y.2));
            alike.any(|y| x.0 == y.0 && self.is_near(x.1, y.1))
        };
        let (was_late, late) =
            (own.is_some_and(|job| a.is_late(job)), other.is_some_and(|job| b.is_late(job)));
        let in_both = !before.is_empty() && !after.is_empty();
        let flags = [
            before.is_empty() && !after.is_empty(),
            after.is_empty() && !before.is_empty(),
            in_both && (before.len() != after.len() || !before.iter().all(is_among)),
            in_both && late && !was_late,
            in_both && was_late && !late,
        ];
        let job =
            other.map(|job| &b.problem.jobs()[job]).or(own.map(|job| &a.problem.jobs()[job]))?;
        let [added, removed, moved, newly_late, newly_on_time] = flags;
        let is_placeholder = job.labels.iter().any(|own| *own.0 == *PLACEHOLDER_LABEL);
        (flags.contains(&true) && !is_placeholder).then(|| pb::JobChange {
            job_id: job.id.to_string(),
            order_id: job.order_id.to_string(),
            added,
            removed,
            moved,
            newly_late,
            newly_on_time,
            part: own.and_then(|job| a.last_part(job)),
            other_part: other.and_then(|job| b.last_part(job)),
            left_out: self.is_left_out((own, other)),
            late,
            order: None,
        })
    }

    fn with_orders(&self, jobs: Vec<(Positions, pb::JobChange)>) -> Vec<pb::JobChange> {
        let sides = [&self.first, &self.other].map(|side| (side, side.order_times()));
        let with_order = |((own, other), job): (Positions, pb::JobChange)| {
            let [(due, end), (other_due, other_end)] =
                [(0, own), (1, other)].map(|(at, position)| {
                    let alone = position
                        .filter(|_| job.order_id.is_empty())
                        .map(|own| sides[at].0.job_times(own));
                    alone.or(sides[at].1.get(&*job.order_id).copied()).unwrap_or_default()
                });
            let due = other_due.or(due);
            let [due_time, end_time, other_end_time] =
                [due, end, other_end].map(|own| self.timestamp(own));
            let order = pb::OrderChange { due, end, other_end, due_time, end_time, other_end_time };
            pb::JobChange { order: Some(order), ..job }
        };
        jobs.into_iter().map(with_order).collect()
    }
}
