//! The terminal's tables of accounts and bottlenecks.

use std::io::{self, Write};

use super::{MOST_LISTED, Section};
use crate::formats::report::Align::{Left, Right};
use crate::formats::report::chart::labels::share;
use crate::formats::report::{Columns, clock, words};
use crate::model::analysis::{Analysis, Bottleneck, OrderEnd, Use};
use crate::model::{Clock, Problem};

/// In a whole plan's report.
const MOST_BOTTLENECKS: usize = 8;

/// Which periods follow each bottleneck's total.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Periods {
    Day,
    Shift,
}

fn length(clock: &Clock, time: f64) -> String {
    if time == 0.0 { String::new() } else { clock::duration(clock, time) }
}

/// Those that account for lateness.
pub(super) fn worst(analysis: &Analysis) -> Section {
    let mut all = analysis.bottlenecks(&analysis.orders());
    all.retain(|own| own.total.lateness > 0.0);
    let columns = bottlenecks(analysis.problem(), &all[..all.len().min(MOST_BOTTLENECKS)], None);
    Section { columns, length: all.len(), rest: "xlsx lists all, by day and shift" }
}

/// The bottlenecks, and then the orders with the least slack.
pub fn explain(
    analysis: &Analysis,
    periods: Option<Periods>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (problem, orders) = (analysis.problem(), analysis.orders());
    bottlenecks(problem, &analysis.bottlenecks(&orders), periods).write(out)?;
    let mut table = Columns::new(&[
        ("ORDER", Left),
        ("END", Left),
        ("SLACK", Right),
        ("LOSES MOST", Right),
        ("WHERE", Left),
    ]);
    for order in orders.iter().take(MOST_LISTED) {
        let account = order.end.and_then(|_| analysis.account(order.job));
        let largest = account.as_ref().and_then(|own| own.largest_avoidable());
        let place =
            largest.map(|own| format!("{} {}", problem.job_id(own.job), analysis.words(own)));
        table.row([
            order.id,
            &order.end.map_or("left out".to_owned(), |end| clock::long(problem.clock(), end)),
            &order.slack.map(|own| clock::signed(problem.clock(), own)).unwrap_or_default(),
            &length(problem.clock(), largest.map_or(0.0, |own| own.time)),
            place.as_deref().unwrap_or(order.reason),
        ]);
    }
    writeln!(out)?;
    Section { columns: table, length: orders.len(), rest: "json lists all orders" }.write(out)
}

pub fn account(analysis: &Analysis, order: &OrderEnd, out: &mut dyn Write) -> io::Result<()> {
    let (problem, id) = (analysis.problem(), super::printable(order.id));
    let Some(account) = order.end.and_then(|_| analysis.account(order.job)) else {
        return writeln!(out, "{id} is left out: {}", super::printable(order.reason));
    };
    let own = problem.clock();
    let slack = order.slack.map(|slack| format!(", with a slack of {}", clock::signed(own, slack)));
    let [start, end] = [account.start, account.end].map(|point| clock::long(own, point));
    let whole = clock::duration(own, account.end - account.start);
    writeln!(out, "{id} takes {whole} from {start} to {end}{}.\n", slack.unwrap_or_default())?;
    let mut table =
        Columns::new(&[("STEP", Left), ("TIME", Right), ("KIND", Left), ("WHAT IT DOES", Left)]);
    for share in &account.shares {
        let time = clock::duration(own, share.time);
        table.row([
            problem.job_id(share.job),
            &time,
            words::spent(share.spent),
            &analysis.words(share),
        ]);
    }
    table.write(out)
}

fn bottlenecks(problem: &Problem, all: &[Bottleneck], periods: Option<Periods>) -> Columns {
    let mut table = Columns::new(&[
        ("BOTTLENECK", Left),
        ("KIND", Left),
        ("DAY", Left),
        ("SHIFT", Left),
        ("OPEN", Right),
        ("RUNNING", Right),
        ("SETUP", Right),
        ("BUSY", Right),
        ("FILL", Right),
        ("ORDERS WAITED", Right),
        ("LATENESS", Right),
        ("WHILE CLOSED", Right),
    ]);
    let figures = |own: &Use| {
        let time = |time: f64| clock::hours(problem.clock(), time);
        let [open, running, setup, waited, lateness, closed] =
            [own.open, own.running, own.setup, own.waited, own.lateness, own.closed_lateness]
                .map(|own| if own > 0.0 { time(own) } else { String::new() });
        let fill = own.fill().map(share).unwrap_or_default();
        [open, running, setup, share(own.busy()), fill, waited, lateness, closed]
    };
    for own in all {
        let names = [own.id, words::subject(own.subject), "", ""].map(str::to_owned);
        table.row(names.into_iter().chain(figures(&own.total)));
        for (period, figures_there) in own.periods.iter().filter(|own| own.1 != Use::default()) {
            if periods == Some(if period.shift.is_empty() { Periods::Day } else { Periods::Shift })
            {
                let day = period.day.strftime("%a %-d %b").to_string();
                let names = [String::new(), String::new(), day, period.shift.clone()];
                table.row(names.into_iter().chain(figures(figures_there)));
            }
        }
    }
    table
}
