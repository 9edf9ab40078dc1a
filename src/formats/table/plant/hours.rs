//! A calendar's hours as its rows give them, and as the shifts and dates that an instance takes.

use std::collections::{BTreeMap, BTreeSet};

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

use crate::formats::proto::pb;
use crate::formats::table::mapping::Kind;
use crate::formats::table::text::zone::{self, Twice};
use crate::formats::table::values::{Cells, Context, DAY, clock, clock_time, days_of, wall};

/// Seconds after a midnight, or any other two points. The second is the later.
pub type Span = (f64, f64);

/// In seconds.
pub const LONGEST_BREAK: f64 = 7_200.0;
/// Each is compared with all others.
const MOST_COMPARED: usize = 200;

#[derive(Clone, Default)]
pub struct Shift {
    /// Empty for every day.
    pub days: Vec<i32>,
    pub span: Span,
    pub breaks: Vec<Span>,
    pub row: u32,
}

#[derive(Clone, Default)]
pub struct Hours {
    pub shifts: Vec<Shift>,
    /// They interrupt every shift.
    pub breaks: Vec<Shift>,
    /// The shifts that begin on them are dropped.
    pub holidays: Vec<Date>,
    /// Working hours on one date.
    pub dated: Vec<(Date, Shift)>,
    /// Working days whose hours are not given.
    pub worked: Vec<Date>,
    pub closed: Vec<(DateTime, DateTime)>,
}

/// For each day from Monday, sorted spans that do not touch.
struct Week([Vec<Span>; 7]);

impl Week {
    fn of<'s>(spans: impl Iterator<Item = (&'s [i32], Span)>) -> Self {
        let mut week: [Vec<Span>; 7] = Default::default();
        for (days, span) in spans {
            each_day(days).for_each(|day| week[index(day)].push(span));
        }
        Self(week.map(joined))
    }

    fn on(&self, date: Date) -> &[Span] {
        &self.0[date.weekday().to_monday_zero_offset() as usize]
    }
}

impl Hours {
    pub fn count(&self) -> usize {
        let closed: usize = self.closed.iter().map(|&span| days_of(span).count()).sum();
        let days = closed + self.worked.len();
        7 * (self.shifts.len() + self.breaks.len()) + self.holidays.len() + self.dated.len() + days
    }

    pub fn extend(&mut self, more: &Self) {
        self.shifts.extend_from_slice(&more.shifts);
        self.breaks.extend_from_slice(&more.breaks);
        self.holidays.extend_from_slice(&more.holidays);
        self.dated.extend_from_slice(&more.dated);
        self.worked.extend_from_slice(&more.worked);
        self.closed.extend_from_slice(&more.closed);
    }

    /// A date whose hours differ from the week's is closed, and gets extra shifts.
    pub fn add_to(mut self, calendar: &mut pb::Calendar, zone: &TimeZone, cells: &mut Cells) {
        self.settle_inner_rows(cells);
        let whole = Week::of(self.shifts.iter().map(|own| (&own.days[..], own.span)));
        let first_day = self.shifts.iter().flat_map(|own| each_day(&own.days)).min();
        let usual = self.shifts.iter().filter(|own| each_day(&own.days).next() == first_day);
        let worked = self.worked.iter().flat_map(|&date| {
            usual.clone().take(MOST_COMPARED).map(move |own| (date, own.clone()))
        });
        self.dated.extend(worked);
        let breaks = self.weekly_breaks();
        let runs_on = self.add_weekly(calendar, &breaks);
        let parse = |own: &'_ pb::Shift| {
            let (start, end) = (clock_time(&own.start)? % DAY, clock_time(&own.end)?);
            Some((start, if end <= start { end + DAY } else { end }))
        };
        let week =
            Week::of(calendar.shifts.iter().filter_map(|own| Some((&own.days[..], parse(own)?))));

        let (mut replaced, mut extra) = (std::mem::take(&mut self.holidays), Vec::new());
        let holidays: BTreeSet<Date> = replaced.iter().copied().collect();
        let own_breaks = Week::of(
            self.shifts.iter().flat_map(|own| own.breaks.iter().map(|&span| (&own.days[..], span))),
        );
        self.dated.sort_by_key(|own| own.0);
        for rows in self.dated.chunk_by(|a, b| a.0 == b.0) {
            let date = rows[0].0;
            if is_closure(rows, whole.on(date), cells) {
                self.closed.push(on_day(date, rows[0].1.span));
                continue;
            } else if !holidays.contains(&date) && replaces_the_day(rows, whole.on(date), cells) {
                replaced.push(date);
            }
            for (_, shift) in rows {
                let cuts = joined([&shift.breaks, breaks.on(date), own_breaks.on(date)].concat());
                extra.extend(without(shift.span, &cuts).into_iter().map(|span| on_day(date, span)));
            }
        }
        let stated_count = self.closed.len();
        // What follows a break after midnight begins on the next date, but goes with its shift.
        for date in replaced.extract_if(.., |_| runs_on) {
            self.closed.extend(whole.on(date).iter().map(|&span| on_day(date, span)));
        }
        let dated =
            self.dated.iter().map(|own| own.0).chain(self.closed.iter().map(|own| own.0.date()));
        settle_earlier_dates(calendar, &holidays, dated.collect(), zone, cells);
        let mut closed: BTreeSet<String> =
            calendar.closed_dates.drain(..).chain(replaced.iter().map(Date::to_string)).collect();
        let mut weekly = Vec::new();
        for &(start, end) in &self.closed {
            for date in days_of((start.saturating_sub(SignedDuration::from_hours(24)), end)) {
                let shifts = week.on(date).iter().map(|&span| on_day(date, span));
                if shifts.clone().any(|own| own.0 < end && start < own.1)
                    && closed.insert(date.to_string())
                {
                    weekly.extend(shifts);
                }
            }
        }
        calendar.closed_dates = closed.into_iter().collect();

        let Context { stated, scale, .. } = cells.context;
        let point = |time: DateTime| {
            let seconds = time.duration_since(time.date().into()).as_secs_f64();
            (zone::moment(time.date(), seconds, zone, Twice::First).unwrap_or(stated.start)
                - stated.start)
                / scale.seconds
        };
        let points = |(start, end): (DateTime, DateTime)| (point(start), point(end));
        let cuts = joined(self.closed.iter().copied().map(points).collect());
        let stated_cuts = joined(self.closed[..stated_count].iter().copied().map(points).collect());
        let weekly = weekly.into_iter().flat_map(|span| without(points(span), &cuts));
        let extra = extra.into_iter().flat_map(|span| without(points(span), &stated_cuts));
        let shift = |(start, end): Span| pb::ExtraShift {
            start: Some(start),
            end: Some(end),
            ..Default::default()
        };
        calendar.extra_shifts.extend(extra.chain(weekly).filter(|span| span.0 < span.1).map(shift));
    }

    /// A weekly row that lies inside another adds no hours, so it may rather take them away.
    fn settle_inner_rows(&mut self, cells: &mut Cells) {
        // They may yet turn out to be of different calendars.
        if cells.found.offers("Calendar") {
            return;
        }
        let others: Vec<Shift> = self.shifts.iter().take(MOST_COMPARED).cloned().collect();
        let inner = self.shifts.extract_if(.., |own| {
            let (start, end) = own.span;
            let covers = |other: &Shift, day: i32| {
                other.span != own.span
                    && other.span.0 <= start
                    && end <= other.span.1
                    && each_day(&other.days).any(|own| own == day)
            };
            if !each_day(&own.days).all(|day| others.iter().any(|other| covers(other, day))) {
                return false;
            }
            let mut choices =
                [("break", "There is no work in these hours"), ("work", "It is a shift too")];
            choices.swap(0, usize::from(end - start > LONGEST_BREAK));
            let topic = cells.table.topic(&format!("{}-{}", clock(start), clock(end)));
            let place = cells.table.site.cell(own.row, None);
            cells.found.choose(&topic, &place, "lies inside another shift", &choices) == "break"
        });
        self.breaks.extend(inner);
    }

    /// The breaks that may fall into a shift, by the day on which the shift begins. The break of a
    /// night shift may be listed under either day.
    fn weekly_breaks(&self) -> Week {
        let week = Week::of(self.breaks.iter().map(|own| (&own.days[..], own.span))).0;
        Week(std::array::from_fn(|day| {
            let moved = |(other, by): (usize, f64)| {
                week[other % 7].iter().map(move |span| (span.0 + by, span.1 + by))
            };
            joined(
                [(day + 6, -DAY), (day, 0.0), (day, DAY), (day + 1, DAY)]
                    .into_iter()
                    .flat_map(moved)
                    .collect(),
            )
        }))
    }

    /// Gives whether some shift goes on after a break that ends past midnight.
    fn add_weekly(&self, calendar: &mut pb::Calendar, breaks: &Week) -> bool {
        let mut runs_on = false;
        for shift in &self.shifts {
            let mut parts = BTreeMap::<_, Vec<i32>>::new();
            for day in each_day(&shift.days) {
                let cuts = joined([&shift.breaks[..], &breaks.0[index(day)]].concat());
                for (start, end) in without(shift.span, &cuts) {
                    runs_on |= start >= DAY;
                    let end = if end > DAY { end - DAY } else { end };
                    parts
                        .entry((clock(start % DAY), clock(end)))
                        .or_default()
                        .push(if start < DAY { day } else { day % 7 + 1 });
                }
            }
            calendar.shifts.extend(parts.into_iter().map(|((start, end), days)| pb::Shift {
                days: if days.len() == 7 { Vec::new() } else { days },
                start,
                end,
            }));
        }
        runs_on
    }
}

/// New shifts with dates restate the earlier dates, but may lack holidays that came from another
/// table. New holidays alone add to them.
fn settle_earlier_dates(
    calendar: &mut pb::Calendar,
    holidays: &BTreeSet<Date>,
    dated: BTreeSet<Date>,
    zone: &TimeZone,
    cells: &mut Cells,
) {
    let (Context { stated, scale, .. }, table) = (cells.context, cells.table);
    let day = |moment: f64| zone::wall_clock(moment, zone).map(|own| own.date());
    let restates =
        table.kind == Kind::Shifts && (table.site.has("date") || table.site.has("closed"));
    if restates {
        calendar.closed_dates.retain(|own| {
            own.parse::<Date>().is_ok_and(|date| {
                Some(date) >= day(stated.start)
                    && !holidays.contains(&date)
                    && !dated.contains(&date)
            })
        });
        let choices =
            [("keep", "Such dates stay as they were"), ("drop", "They are usual days again")];
        let text = calendar
            .closed_dates
            .first()
            .map(|own| format!("lacks {own}, which was closed before"));
        let topic = table.topic("earlier dates");
        if text.is_some_and(|text| {
            cells.found.choose(&topic, &table.site.place, &text, &choices) == "drop"
        }) {
            calendar.closed_dates.clear();
        }
    }
    let kept: BTreeSet<Date> =
        calendar.closed_dates.iter().filter_map(|own| own.parse().ok()).collect();
    calendar.extra_shifts.retain(|own| {
        let start = own
            .start_time
            .map_or(stated.start + own.start() * scale.seconds, |time| time.seconds as f64);
        day(start)
            .is_none_or(|date| !holidays.contains(&date) && (!restates || kept.contains(&date)))
    });
}

/// A day is seldom cut short at both ends, so hours in the middle of it may be the closed ones.
fn is_closure(rows: &[(Date, Shift)], weekly: &[Span], cells: &mut Cells) -> bool {
    let [(_, Shift { span, row, .. })] = rows else { return false };
    let mut choices =
        [("closed", "There is no work in these hours"), ("only", "They are that day's only hours")];
    choices.swap(0, usize::from(span.1 - span.0 > LONGEST_BREAK));
    let (topic, place) = (cells.table.topic("inner hours"), cells.table.site.cell(*row, None));
    weekly.iter().any(|own| own.0 < span.0 && span.1 < own.1)
        && cells.found.choose(&topic, &place, "has hours in the middle of a shift", &choices)
            == "closed"
}

/// Hours inside the week's are a shorter day, and hours beside them are overtime.
fn replaces_the_day(rows: &[(Date, Shift)], weekly: &[Span], cells: &mut Cells) -> bool {
    let Some((first, last)) =
        weekly.first().zip(weekly.last()).map(|(first, last)| (first.0, last.1))
    else {
        return false;
    };
    let overlaps = |row: &&(Date, Shift)| {
        weekly.iter().any(|own| own.0 < row.1.span.1 && row.1.span.0 < own.1)
    };
    let mut overlapping = rows.iter().filter(overlaps).peekable();
    let is_any = overlapping.peek().is_some();
    let Some((_, shift)) = overlapping.find(|own| own.1.span.0 < first || own.1.span.1 > last)
    else {
        return is_any;
    };
    if shift.span.0 <= first && last <= shift.span.1 {
        return false;
    }
    let choices =
        [("replace", "They are that day's only hours"), ("add", "They add to that day's shifts")];
    let (topic, place) = (cells.table.topic("dated hours"), cells.table.site.cell(shift.row, None));
    cells.found.choose(
        &topic,
        &place,
        "has hours that lie partly inside the weekly shifts",
        &choices,
    ) == "replace"
}

fn each_day(days: &[i32]) -> impl Iterator<Item = i32> {
    (1..=7).filter(move |day| days.is_empty() || days.contains(day))
}

fn index(day: i32) -> usize {
    day as usize - 1
}

fn on_day(date: Date, (start, end): Span) -> (DateTime, DateTime) {
    (wall(date, start), wall(date, end))
}

fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, open| {
        let touches = next.0 <= open.1;
        open.1 = if touches { open.1.max(next.1) } else { open.1 };
        touches
    });
    spans
}

/// `cuts` are sorted and do not touch.
fn without((mut start, end): Span, cuts: &[Span]) -> Vec<Span> {
    let mut left = Vec::new();
    for cut in
        cuts[cuts.partition_point(|cut| cut.1 <= start)..].iter().take_while(|cut| cut.0 < end)
    {
        left.extend((start < cut.0).then_some((start, cut.0)));
        start = cut.1;
    }
    left.extend((start < end).then_some((start, end)));
    left
}
