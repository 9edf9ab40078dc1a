//! The columns of the workbook's lists of accounts and bottlenecks.

use super::cells::Cell::{self, Day, Empty, Number};
use super::cells::{SheetColumn, column, text};
use crate::formats::report::words;
use crate::model::analysis::{Analysis, Bottleneck, OrderEnd, Period, Share, Use};

/// The accounts of so many late orders are listed.
const MOST_ACCOUNTS: usize = 10_000;

pub type ShareRow<'a> = (&'a OrderEnd<'a>, Share);
/// With its rank, and a period unless it is the total.
pub type UseRow<'a> = (usize, &'a Bottleneck<'a>, Option<&'a Period>, &'a Use);

pub fn share_rows<'a>(analysis: &Analysis, orders: &'a [OrderEnd]) -> Vec<ShareRow<'a>> {
    let late = orders.iter().filter(|order| order.lateness() > 0.0).take(MOST_ACCOUNTS);
    let rows = late.flat_map(|order| {
        let shares = analysis.account(order.job).into_iter().flat_map(|own| own.shares);
        shares.map(move |share| (order, share))
    });
    rows.collect()
}

pub fn shares<'a>(analysis: &'a Analysis) -> Vec<SheetColumn<'a, ShareRow<'a>>> {
    let problem = analysis.problem();
    vec![
        column("Order", 20, |row: &ShareRow<'a>| text(row.0.id)),
        column("Late by", 10, |row: &ShareRow| Number(row.0.lateness())),
        column("Step", 20, |row: &ShareRow| text(problem.job_id(row.1.job))),
        column("Machine", 14, |row: &ShareRow| text(problem.machine_id(row.1.machine))),
        column("Kind", 14, |row: &ShareRow| text(words::spent(row.1.spent))),
        column("Time", 10, |row: &ShareRow| Number(row.1.time)),
        column("What it does", 80, |row: &ShareRow| text(analysis.words(&row.1))),
    ]
}

/// All totals, and then all days and shifts.
pub fn use_rows<'a>(all: &'a [Bottleneck]) -> Vec<UseRow<'a>> {
    let ranked = || (1..).zip(all);
    let periods = ranked().flat_map(|(rank, own)| {
        own.periods.iter().map(move |(period, figures)| (rank, own, Some(period), figures))
    });
    ranked().map(|(rank, own)| (rank, own, None, &own.total)).chain(periods).collect()
}

pub fn uses<'a>() -> Vec<SheetColumn<'a, UseRow<'a>>> {
    let figure =
        |name: &str, of: fn(&Use) -> f64| column(name, 14, move |row: &UseRow| Number(of(row.3)));
    vec![
        column("Rank", 7, |row: &UseRow| Number(row.0 as f64)),
        column("Name", 20, |row: &UseRow<'a>| text(row.1.id)),
        column("Kind", 12, |row: &UseRow| text(words::subject(row.1.subject))),
        column("Day", 16, |row: &UseRow| row.2.map_or(text("Whole plan"), |own| Day(own.day))),
        column("Shift", 13, |row: &UseRow<'a>| row.2.map_or(Empty, |own| text(&own.shift))),
        figure("Open", |own| own.open),
        figure("Running", |own| own.running),
        figure("Setup", |own| own.setup),
        column("Busy", 9, |row: &UseRow| Cell::Share(row.3.busy())),
        column("Fill", 9, |row: &UseRow| row.3.fill().map_or(Empty, Cell::Share)),
        figure("Orders waited", |own| own.waited),
        figure("Lateness", |own| own.lateness),
        figure("While closed", |own| own.closed_lateness),
    ]
}
