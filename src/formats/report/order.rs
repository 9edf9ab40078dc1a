//! Orders: the jobs that share an order id, taken together.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::outcome::{JobOutcome, JobOutcomes};
use crate::model::UnscheduledReason;

pub struct Order<'a> {
    pub id: &'a str,
    /// In the instance's order.
    pub steps: Vec<JobOutcome<'a>>,
}

/// In order of first mention.
pub fn all<'a>(outcomes: &'a JobOutcomes) -> Vec<Order<'a>> {
    let mut orders = Vec::new();
    let mut positions = HashMap::default();
    for step in outcomes.all().filter(|step| !step.job.order_id.is_empty()) {
        let id = &*step.job.order_id;
        let position = *positions.entry(id).or_insert(orders.len());
        if position == orders.len() {
            orders.push(Order { id, steps: Vec::new() });
        }
        orders[position].steps.push(step);
    }
    orders
}

impl<'a> Order<'a> {
    pub fn is_left_out(&self) -> bool {
        self.steps.iter().any(|step| step.left_out.is_some())
    }

    /// If every step is placed.
    pub fn end(&self) -> Option<f64> {
        self.steps.iter().try_fold(f64::NEG_INFINITY, |end, step| Some(end.max(step.end?)))
    }

    /// That of the step that is most late, or else the last due date of any.
    pub fn due(&self) -> Option<f64> {
        let dues = self.steps.iter().map(|step| step.job.due).filter(|due| due.is_finite());
        self.latest().map(|step| step.job.due).or(dues.reduce(f64::max))
    }

    pub fn late_by(&self) -> Option<f64> {
        self.latest().filter(|_| !self.is_left_out())?.late_by
    }

    /// The least by which a step that is still to end is early. Negative if it is late.
    pub fn slack(&self) -> Option<f64> {
        let open = self
            .steps
            .iter()
            .filter_map(|step| Some((step.job.due, step.end.filter(|end| *end > 0.0)?)));
        let least = open
            .map(|(due, end)| (due - end).max(0.0))
            .filter(|own| own.is_finite())
            .reduce(f64::min);
        self.late_by().map(|late| -late).or(least).filter(|_| !self.is_left_out())
    }

    /// A step that is left out for a reason of its own says more than those tied to it.
    pub fn why(&self) -> &'a str {
        let left_out = self.steps.iter().filter_map(|step| step.left_out);
        match left_out.min_by_key(|entry| entry.reason == UnscheduledReason::LinkedJob) {
            Some(entry) => &entry.message,
            None => self.latest().map_or("", |step| step.why),
        }
    }

    /// Those of all its steps.
    pub fn labels(&self) -> BTreeMap<&'a str, &'a str> {
        let labels = self.steps.iter().flat_map(|step| &step.job.labels);
        labels.map(|(key, value)| (&**key, &**value)).collect()
    }

    fn latest(&self) -> Option<&JobOutcome<'a>> {
        let late = self.steps.iter().filter_map(|step| Some((step.late_by?, step)));
        late.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, step)| step)
    }
}
