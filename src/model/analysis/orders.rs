//! When each order ends, and how much time it has to spare.

use foldhash::HashMap;

use super::Analysis;
use crate::model::at_most;

/// The jobs that share an order id. A job with none stands for itself, if it has a due date or no
/// step after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrderEnd<'a> {
    pub id: &'a str,
    /// The step with the least slack, or else the one that ends last. In an order that is left out,
    /// the one that says best why.
    pub job: usize,
    /// Of its last step. None if a step is left out.
    pub end: Option<f64>,
    /// How much later it could end and be on time. Negative if it is late.
    pub slack: Option<f64>,
    /// If a step is left out, why.
    pub reason: &'a str,
}

impl OrderEnd<'_> {
    pub fn lateness(&self) -> f64 {
        self.slack.map_or(0.0, |slack| (-slack).max(0.0))
    }
}

impl<'a> Analysis<'a> {
    /// Those that are left out, and then by slack. Steps that were done by time 0 do not count.
    pub fn orders(&self) -> Vec<OrderEnd<'a>> {
        let jobs = self.problem.jobs();
        let (mut orders, mut places) = (Vec::<OrderEnd>::new(), HashMap::<&str, usize>::default());
        let mut add = |step: OrderEnd<'a>| {
            let id = &*jobs[step.job].order_id;
            let place = if id.is_empty() {
                orders.len()
            } else {
                *places.entry(id).or_insert(orders.len())
            };
            match orders.get_mut(place) {
                Some(order) => order.add(step),
                None => orders.push(step),
            }
        };
        let name = |job: usize| match &*jobs[job].order_id {
            "" => (jobs[job].due.is_finite() || self.parts.later(job).count() == 0)
                .then_some(&*jobs[job].id),
            id => Some(id),
        };
        let mut left_out: Vec<_> = self.solution.unscheduled.iter().collect();
        left_out.sort_by_key(|own| own.reason == crate::model::UnscheduledReason::LinkedJob);
        for (entry, id) in left_out.into_iter().filter_map(|own| Some((own, name(own.job)?))) {
            add(OrderEnd { id, job: entry.job, end: None, slack: None, reason: &entry.message });
        }
        for (job, part) in (0..jobs.len()).filter_map(|job| Some((job, self.parts.last(job)?))) {
            let (end, due) = (self.end_of(part), jobs[job].due);
            let slack = if at_most(end, due) { (due - end).max(0.0) } else { due - end };
            let slack = Some(slack).filter(|own| own.is_finite());
            if let Some(id) = name(job).filter(|_| end > 0.0 || !self.batches[part.batch()].pinned)
            {
                add(OrderEnd { id, job, end: Some(end), slack, reason: "" });
            }
        }
        let key = |own: &OrderEnd| {
            own.end.map_or(f64::NEG_INFINITY, |_| own.slack.unwrap_or(f64::INFINITY))
        };
        orders.sort_by(|a, b| key(a).total_cmp(&key(b)));
        orders
    }
}

impl OrderEnd<'_> {
    fn add(&mut self, step: Self) {
        let (Some(end), Some(step_end)) = (self.end, step.end) else { return };
        let urgency = |own: &Self, end: f64| (-own.slack.unwrap_or(f64::INFINITY), end);
        if urgency(&step, step_end) > urgency(self, end) {
            *self = step;
        }
        self.end = Some(end.max(step_end));
    }
}
