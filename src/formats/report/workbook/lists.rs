//! The columns of the workbook's lists of jobs and orders.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::Cell::{Empty, Number, Point};
use super::cells::{Cell, SheetColumn, column, text};
use crate::formats::report::order::Order;
use crate::formats::report::outcome::JobOutcome;
use crate::formats::report::words;
use crate::model::{Overrun, Problem, Unscheduled, ValidJob};

/// With more keys than this, labels share one column.
const MOST_LABEL_COLUMNS: usize = 30;

pub fn overruns(problem: &Problem) -> Vec<SheetColumn<'_, Overrun>> {
    vec![
        column("Job", 20, |own: &Overrun| text(problem.job_id(own.job))),
        column("Order", 14, |own: &Overrun| text(&*problem.jobs()[own.job].order_id)),
        column("After", 20, |own: &Overrun| text(problem.job_id(own.after_job))),
        column("Waits too long by", 18, |own: &Overrun| Number(own.time.0)),
    ]
}

pub fn unscheduled<'a>(problem: &'a Problem) -> Vec<SheetColumn<'a, &'a Unscheduled>> {
    vec![
        column("Job", 20, |entry: &&Unscheduled| text(problem.job_id(entry.job))),
        column("Reason", 18, |entry: &&Unscheduled| text(words::reason(entry.reason))),
        column("Why", 90, |entry: &&'a Unscheduled| text(&entry.message)),
    ]
}

pub fn troubled<'a>(
    problem: &'a Problem,
    jobs: &[JobOutcome<'a>],
) -> Vec<SheetColumn<'a, JobOutcome<'a>>> {
    let machines = |own: &JobOutcome| {
        let ids = own.job.eligible.iter().map(|&machine| problem.machine_id(machine as usize));
        text(ids.collect::<Vec<_>>().join(", "))
    };
    let mut columns = vec![
        column("Job", 20, |own: &JobOutcome<'a>| text(&*own.job.id)),
        column("Order", 14, |own: &JobOutcome<'a>| text(&*own.job.order_id)),
        column("Late by", 10, |own: &JobOutcome| own.late_by.map_or(Empty, Number)),
        column("Due", 21, |own: &JobOutcome| point(own.job.due)),
        column("End", 21, |own: &JobOutcome| own.end.map_or(Empty, Point)),
        column("Cause", 20, |own: &JobOutcome| text(own.cause)),
        column("Why", 90, |own: &JobOutcome<'a>| text(own.why)),
        column("Weight", 9, |own: &JobOutcome| Number(own.job.weight)),
        column("Release", 21, |own: &JobOutcome| Point(own.job.release)),
        column("Deadline", 21, |own: &JobOutcome| point(own.job.deadline)),
        column("Machines", 20, machines),
    ];
    columns
        .extend(labels(jobs.iter().map(|own| own.job), |own: &JobOutcome<'a>| labels_of(own.job)));
    columns
}

pub fn orders<'a>(orders: &[Order<'a>]) -> Vec<SheetColumn<'a, Order<'a>>> {
    let state = |order: &Order| match order.late_by() {
        _ if order.is_left_out() => text("Left out"),
        Some(_) => text("Late"),
        None => text("On time"),
    };
    let mut columns = vec![
        column("Order", 20, |order: &Order<'a>| text(order.id)),
        column("Steps", 8, |order: &Order| Number(order.steps.len() as f64)),
        column("End", 21, |order: &Order| order.end().map_or(Empty, Point)),
        column("Due", 21, |order: &Order| order.due().map_or(Empty, Point)),
        column("Late by", 10, |order: &Order| order.late_by().map_or(Empty, Number)),
        column("State", 10, state),
    ];
    let jobs = orders.iter().flat_map(|order| &order.steps).map(|step| step.job);
    columns.extend(labels(jobs, Order::labels));
    columns.push(column("Why", 90, |order: &Order<'a>| text(order.why())));
    columns.push(column("Slack", 10, |order: &Order| order.slack().map_or(Empty, Number)));
    columns
}

pub fn point(point: f64) -> Cell<'static> {
    if point.is_finite() { Point(point) } else { Empty }
}

pub fn labels_of(job: &ValidJob) -> BTreeMap<&str, &str> {
    job.labels.iter().map(|(key, value)| (&**key, &**value)).collect()
}

/// A column for each key that any of these jobs has.
pub fn labels<'a, T>(
    jobs: impl Iterator<Item = &'a ValidJob>,
    labels_of: impl Fn(&T) -> BTreeMap<&'a str, &'a str> + Copy + 'a,
) -> Vec<SheetColumn<'a, T>> {
    let keys: BTreeSet<&str> = jobs.flat_map(|job| &job.labels).map(|label| &*label.0).collect();
    if keys.len() > MOST_LABEL_COLUMNS {
        let pair = |(key, value)| format!("{key}={value}");
        let all = move |item: &T| labels_of(item).into_iter().map(pair).collect::<Vec<_>>();
        return vec![column("Labels", 40, move |item| text(all(item).join(", ")))];
    }
    let one = |key: &'a str| {
        column(key, 16, move |item| labels_of(item).get(key).map_or(Empty, |value| text(*value)))
    };
    keys.into_iter().map(one).collect()
}
