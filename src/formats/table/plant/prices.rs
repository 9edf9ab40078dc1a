//! Rows as energy prices, in the forms that markets publish.

use super::periods::Periods;
use super::{routes, tariff};
use crate::formats::proto::{self, Points, pb};
use crate::formats::table::findings::{Findings, choice, question};
use crate::formats::table::grid::Row;
use crate::formats::table::settings::{OBJECTIVE, objective_text, setting};
use crate::formats::table::text::date::{Written, listed_day};
use crate::formats::table::text::number::{Readings, plain};
use crate::formats::table::text::zone::{self, Twice};
use crate::formats::table::text::{is_among, key};
use crate::formats::table::values::{At, Cells, Context, Wrong, clock_time, split_interval};
use crate::model::Terms;

const MOST_SERIES: usize = 100;
/// An end such as 00:59 is as good as 01:00.
const SLACK: f64 = 60.0;

/// A row with a price. Its times are seconds after the plan's start.
#[derive(Clone, Copy)]
struct Period<'a> {
    row: Row<'a>,
    /// Where the clocks change, a list goes by their reading at a period's start, by that at its
    /// end, or by the time since midnight. Each way has a later moment too, for an hour that repeats.
    ways: [[f64; 2]; 3],
    start: f64,
    end: Option<f64>,
    price: f64,
}

/// A list replaces the instance's prices from its first start on. A pattern replaces them all.
pub fn read(cells: &mut Cells, instance: &mut pb::Instance, weekly: &mut Vec<pb::WeeklyPrice>) {
    let (Context { stated, scale, .. }, table) = (cells.context, cells.table);
    weekly.clear();
    let Some(periods) = Periods::of(cells).filter(|_| !table.rows.is_empty()) else {
        return instance.energy_prices.clear();
    };
    if tariff::is_pattern(cells, periods) {
        let zone = cells.plan_zone(At { row: table.rows[0], column: periods.column });
        *weekly = tariff::read(cells, periods).unwrap_or_default();
        return instance.energy_prices =
            crate::plant::tariff::prices(weekly, &zone, (stated.start * 1e6) as i64);
    }
    let all: Vec<Period> =
        cells.each(|cells, row| period(cells, row, periods)).into_iter().flatten().collect();
    let list = one_series(cells, &all, periods, work_span(instance, scale.seconds));
    if let Some(pair) =
        list.windows(2).find(|pair| pair[0].end.is_some_and(|end| end + SLACK < pair[1].start))
    {
        confirm_gap(cells, pair[0].row, "no price follows the end of this one");
    }
    // With no ends, a gap shows where short and even steps go on after a longer one.
    let is_gap = |own: &&[Period]| {
        let [before, step, after] = [0, 1, 2].map(|at| own[at + 1].start - own[at].start);
        own[1].end.is_none()
            && before == after
            && (1.0..=3_600.0).contains(&before)
            && step > before
    };
    if let Some(own) = list.windows(4).find(is_gap) {
        confirm_gap(cells, own[1].row, "prices are missing after this one");
    }
    for pair in list.windows(2).filter(|pair| pair[0].start == pair[1].start) {
        let message = format!("row {} has another price for the same moment", pair[0].row.number());
        cells.fault(pair[1].row, "price", message);
    }
    let first = list.first().map_or(f64::INFINITY, |own| own.start);
    let start = |own: &pb::EnergyPrice| {
        own.start_time
            .map_or(own.start() * scale.seconds, |time| time.seconds as f64 - stated.start)
    };
    let in_force = instance
        .energy_prices
        .iter()
        .map(start)
        .filter(|&own| own <= 0.0)
        .fold(f64::NEG_INFINITY, f64::max);
    instance.energy_prices.retain(|own| (in_force..first).contains(&start(own)));
    let price = |own: &Period| pb::EnergyPrice {
        start: Some(own.start / scale.seconds),
        start_time: None,
        price: Some(own.price),
    };
    instance.energy_prices.extend(list.iter().map(price));
}

fn confirm_gap(cells: &mut Cells, row: Row, text: &str) {
    let (topic, place) = (cells.table.topic("gaps"), cells.table.site.cell(row.number(), None));
    cells.found.confirm(&topic, &place, text, "The price before a gap holds until the next");
}

/// From the first release to the last deadline, in seconds after the start.
fn work_span(instance: &pb::Instance, seconds: f64) -> (f64, f64) {
    let first = instance.jobs.iter().map(|job| job.release().max(0.0)).reduce(f64::min);
    let last =
        instance.jobs.iter().map(|job| job.deadline.unwrap_or(f64::INFINITY)).reduce(f64::max);
    (first.unwrap_or(0.0) * seconds, last.unwrap_or(f64::INFINITY) * seconds)
}

/// Prices that do not cover the start, and an objective that does not say what they count for.
pub fn doubt(instance: &mut pb::Instance, place: &str, context: Context, found: &mut Findings) {
    if instance.energy_prices.is_empty() {
        return;
    }
    if instance.objective.is_none() {
        let has_dues = instance.jobs.iter().any(|job| job.due.is_some())
            || context.purpose == pb::TablePurpose::Definition;
        let mut terms = Terms::default_objective(has_dues);
        instance.objective = Some(proto::objective(&terms));
        let without = choice(
            "Only report what the energy costs",
            OBJECTIVE,
            objective_text(&terms, context.settings),
        );
        (terms.energy_cost, terms.weighted_completion) = (1.0, if has_dues { 0.0 } else { 1.0 });
        let label = if has_dues {
            "Keep due dates, then run when energy is cheap"
        } else {
            "Weigh the cost of energy against finishing early"
        };
        let choices =
            vec![choice(label, OBJECTIVE, objective_text(&terms, context.settings)), without];
        let text = "has prices, and no objective says how much they count";
        if !context.settings.has(OBJECTIVE) {
            found.ask(pb::Question {
                other: Some(setting(OBJECTIVE, "")),
                ..question(place, text, choices)
            });
        }
    } else if instance.objective.is_some_and(|own| own.energy_cost() == 0.0) {
        return;
    }
    let mut points = Points::of(instance);
    let each =
        instance.energy_prices.iter().filter_map(|own| points.read("", own.start, own.start_time));
    let mut starts: Vec<f64> = each.map(|time| time.0 * context.scale.seconds).collect();
    starts.sort_by(f64::total_cmp);
    let (from, _) = work_span(instance, context.scale.seconds);
    match starts[..] {
        [first, _, ..] if first > from + SLACK => {
            let text = "has no price for the plan's start, as its first is for a later time";
            found.confirm("Prices:start", place, text, "The first price holds until then too");
        }
        [.., before, last] if last + (last - before) <= from => {
            let text = "has no price for the plan's start, as its last is for an earlier time";
            found.confirm("Prices:end", place, text, "The last price holds from then on");
        }
        _ => {}
    }
}

/// A list may hold several areas or auctions, which a column that is not used tells apart.
fn one_series<'a>(
    cells: &mut Cells<'a, '_>,
    all: &[Period<'a>],
    periods: Periods,
    (from, until): (f64, f64),
) -> Vec<Period<'a>> {
    let (table, whole) = (cells.table, in_order(all, periods));
    let clash = |list: &[Period<'a>]| {
        list.windows(2)
            .find(|pair| pair[0].start == pair[1].start)
            .map(|pair| [pair[0].row, pair[1].row])
    };
    let Some(rows) = clash(&whole) else { return whole };
    let name = |row: Row<'a>, position| row.get(position).map_or("-", |cell| cell.name());
    let unused = table
        .header
        .cells()
        .map(|cell| cell.column)
        .filter(|&at| table.site.columns.iter().all(|own| own.position != at));
    for position in unused.filter(|&at| name(rows[0], at) != name(rows[1], at)).take(MOST_SERIES) {
        let groups = routes::groups(all.iter().map(|own| name(own.row, position)));
        if groups.len() > MOST_SERIES || groups.iter().any(|group| group.len() < 2) {
            continue;
        }
        let series = |group: Vec<usize>| {
            in_order(&group.into_iter().map(|at| all[at]).collect::<Vec<_>>(), periods)
        };
        let mut series: Vec<_> = groups.into_iter().map(series).collect();
        if series.iter().any(|own| clash(own).is_some()) {
            continue;
        }
        let price = |list: &[Period], time: f64| {
            list[list.partition_point(|own| own.start <= time).max(1) - 1].price
        };
        let mut times = whole
            .iter()
            .map(|own| own.start)
            .filter(|time| (from..until).contains(time))
            .chain([from]);
        let differ =
            times.any(|time| series.iter().any(|own| price(own, time) != price(&series[0], time)));
        let choices: Vec<_> =
            series.iter().map(|own| name(own[0].row, position)).map(|own| (own, own)).collect();
        let topic = format!("{}:series", table.setting_name(position));
        if differ {
            let text = "tells apart several prices for the same time; which are yours?";
            let chosen =
                cells.found.choose(&topic, &table.header_place(Some(position)), text, &choices);
            cells.found.assume(&topic, chosen);
        }
        return series.swap_remove(
            choices.iter().position(|own| cells.found.is_chosen(&topic, own.0)).unwrap_or(0),
        );
    }
    whole
}

/// Sorted, in the way that leaves the fewest periods of another length.
fn in_order<'a>(listed: &[Period<'a>], periods: Periods) -> Vec<Period<'a>> {
    let sorted = |way: usize| {
        let mut list: Vec<Period> =
            listed.iter().map(|own| Period { start: own.ways[way][0], ..*own }).collect();
        if list.first().zip(list.last()).is_some_and(|(first, last)| first.start > last.start) {
            list.reverse();
        }
        // The hour that the clocks repeat is listed twice, and the second row is for the later one.
        list.sort_by(|a, b| a.start.total_cmp(&b.start));
        for at in (1..list.len()).rev() {
            if list[at].start == list[at - 1].start {
                list[at].start = list[at].ways[way][1];
            }
        }
        list.sort_by(|a, b| a.start.total_cmp(&b.start));
        list
    };
    let odd = |list: &Vec<Period>| {
        list.windows(2)
            .filter(|pair| {
                !(1.0..=periods.length().unwrap_or(0.0)).contains(&(pair[1].start - pair[0].start))
            })
            .count()
    };
    let mut list = (0..if periods.length().is_some() { 3 } else { 1 })
        .map(sorted)
        .min_by_key(odd)
        .unwrap_or_default();
    list.dedup_by(|a, b| (a.start, a.price) == (b.start, b.price));
    list
}

fn period<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, periods: Periods<'a>) -> Option<Period<'a>> {
    if cells.cell(row, "price").is_none_or(|cell| is_among(&key(cell.text), "ne na")) {
        confirm_gap(cells, row, "has no price");
        return None;
    }
    let (price, at) = (cells.value(row, "price"), At { row, column: periods.column });
    let text = |at: Option<At>| {
        at.and_then(At::cell)
            .map(|cell| plain(cell.text).replace(" (CEST)", "+02").replace(" (CET)", "+01"))
    };
    let date_at = cells.at(row, "date");
    let (date, time) = (text(date_at), text(Some(at)).unwrap_or_default());
    let end = text(cells.at(row, "end").filter(|_| periods.length().is_none()));
    if date.is_none() && periods.length().is_none() && Readings::of(&time).point.is_some() {
        let start = cells.value_at(at)? * cells.context.scale.seconds;
        return Some(Period { row, ways: [[start; 2]; 3], start, end: None, price: price? });
    }

    let (origin, length) = (cells.context.stated.start, periods.length().unwrap_or(0.0));
    let mut ways = |text: &str,
                    start_in: &dyn Fn(&str) -> Option<f64>|
     -> Result<[[f64; 2]; 3], Wrong> {
        let own = Written::parse(text);
        let written = own.or_else(|| listed_day(date.as_ref()?));
        let written = written.ok_or("is not a date and time such as 2027-01-04 06:00")?;
        let time =
            own.map(|own| periods.start_at(own.time.unwrap_or(0.0))).or_else(|| start_in(text));
        let time = time.ok_or("is not a time of day such as 06:00")?;
        let dated = date_at.filter(|_| own.is_none()).unwrap_or(at);
        let has_zone = at.column.time.zone.is_some() || !at.column.time.zone_names.is_empty();
        let (zone, day) =
            (cells.zone(if has_zone { at } else { dated }, written)?, cells.day(dated, written)?);
        let moment = |time, twice| zone::moment(day, time, &zone, twice).map(|own| own - origin);
        let both =
            |time| Ok::<_, String>([moment(time, Twice::First)?, moment(time, Twice::Second)?]);
        Ok([
            both(time)?,
            both(time + length)?.map(|end| end - length),
            [moment(0.0, Twice::First)? + time; 2],
        ])
    };
    let (first, last) = split_interval(&time);
    let start = ways(first, &|text| Some(periods.start_in(text)? + periods.part_in(row)));
    let end = last
        .or(end.as_deref())
        .and_then(|text| ways(text, &clock_time).ok())
        .map(|ways| ways[0][1]);
    let ways = cells.settle(at, start)?;
    cells.sample(at, |cells| cells.clock_text(origin + ways[0][0]));
    Some(Period {
        row,
        ways,
        start: ways[0][0],
        end: end.filter(|&end| end > ways[0][0]),
        price: price?,
    })
}
