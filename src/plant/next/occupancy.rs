//! When machines and shared equipment are taken, down or closed.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Effect, KnownLoad, Part, Shop, Situation};
use crate::formats::proto::{self, pb};
use crate::model::{Phase, WorkingHours, at_most, quoted};

pub type Span = (f64, f64);

#[derive(Clone, Copy, PartialEq)]
struct Moment(f64);

impl Eq for Moment {}

impl Ord for Moment {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.0 + 0.0).total_cmp(&(other.0 + 0.0))
    }
}

impl PartialOrd for Moment {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// How much is in use from each moment until the next.
#[derive(Clone, Default)]
struct Profile(BTreeMap<Moment, f64>);

impl Profile {
    fn level(&self, time: f64) -> f64 {
        self.0.range(..=Moment(time)).next_back().map_or(0.0, |own| *own.1)
    }

    fn add(&mut self, (start, end): Span, amount: f64) {
        if start < end {
            for time in [end, start] {
                self.0.insert(Moment(time), self.level(time));
            }
            self.0.range_mut(Moment(start)..Moment(end)).for_each(|own| *own.1 += amount);
        }
    }

    /// A span of no length is kept as well: nothing may run across it.
    fn block(&mut self, (start, end): Span) {
        self.add((start, end.max(start.next_up())), 1.0);
    }

    /// The most in use within a span, its very ends apart.
    fn peak(&self, shop: &Shop, (start, end): Span) -> f64 {
        let (start, end) = (start + shop.precision(start), end - shop.precision(end));
        if start > end {
            return self.level(start).min(self.level(end));
        }
        self.0.range(Moment(start)..Moment(end)).map(|own| *own.1).fold(self.level(start), f64::max)
    }
}

#[derive(Clone)]
pub struct Occupancy {
    /// By machine.
    loads: Vec<Profile>,
    hours: Arc<Hours>,
    /// By resource.
    equipment: Vec<Profile>,
}

struct Hours {
    /// By machine: when no load can start.
    down: Vec<Profile>,
    /// By machine: when a load that nobody has reported cannot have gone on.
    interrupted: Vec<Profile>,
    /// By calendar, from the start of the plan in force. Empty unless the shop has changed.
    open: Vec<Vec<Span>>,
    /// By machine, if its loads pause: when it works, given the breakdowns.
    working: Vec<Option<WorkingHours>>,
}

impl Occupancy {
    pub fn new(shop: &Shop, situation: &Situation, loads: &[KnownLoad]) -> Self {
        let by_machine = vec![Profile::default(); shop.problem.machines().len()];
        let mut hours = Hours {
            down: by_machine.clone(),
            interrupted: by_machine.clone(),
            open: Vec::new(),
            working: working_hours(shop, situation),
        };
        for own in &situation.breakdowns {
            hours.down[own.machine].block((own.start, own.end));
            if matches!(own.effect, Effect::Unknown | Effect::Redo) {
                hours.interrupted[own.machine].block((own.start, own.end));
            }
        }
        if situation.is_shop_changed {
            hours.add_definition(shop, situation.plan_start);
        }
        let equipment = vec![Profile::default(); shop.problem.resources().len()];
        let mut occupancy = Self { loads: by_machine, hours: Arc::new(hours), equipment };
        for load in loads.iter().filter(|load| load.source.is_reported()) {
            occupancy.take(shop, load);
        }
        occupancy
    }

    pub fn take(&mut self, shop: &Shop, load: &KnownLoad) {
        let Some(machine) = load.machine else { return };
        self.loads[machine].block((load.start, load.end));
        for (resource, span, amount) in held(shop, load) {
            self.equipment[resource].add(span, amount);
        }
    }

    pub fn is_free(&self, shop: &Shop, machine: usize, span: Span) -> bool {
        self.loads[machine].peak(shop, span) == 0.0
    }

    pub fn is_up(&self, shop: &Shop, machine: usize, span: Span) -> bool {
        self.hours.down[machine].peak(shop, span) == 0.0
    }

    /// Its machine was up at its start, and broke down before its end.
    pub fn interrupts(&self, shop: &Shop, load: &KnownLoad) -> bool {
        load.machine.is_some_and(|machine| {
            self.hours.down[machine].level(load.start + shop.precision(load.start)) == 0.0
                && self.hours.interrupted[machine].peak(shop, (load.start, load.end)) > 0.0
        })
    }

    /// Why a load that should have begun cannot have, or why one that has not begun cannot.
    pub fn obstacle(&self, shop: &Shop, load: &KnownLoad, plan_start: f64) -> Option<String> {
        let Some(machine) = load.machine else {
            return Some("is on a machine that is gone".into());
        };
        let has_begun = load.start < 0.0;
        let span = (load.start - if has_begun { 0.0 } else { load.setup_time }, load.end);
        let is_down = match has_begun {
            _ if self.hours.has_time_to_pause(shop, machine, load) => {
                let start = (span.0, load.start + 3.0 * shop.precision(load.start));
                !self.is_up(shop, machine, start)
                    || shop.is_before(shop.problem.machines()[machine].available_until, load.end)
            }
            true => {
                self.hours.down[machine].level(load.start + shop.precision(load.start)) > 0.0
                    || self.hours.interrupted[machine].peak(shop, span) > 0.0
            }
            false => !self.is_up(shop, machine, span),
        };
        let is_short = |&(resource, span, amount): &(usize, Span, f64)| {
            let stated = &shop.problem.resources()[resource];
            // The shifts of the past are not all known.
            let (capacity, changes) = if has_begun {
                (stated.capacity, &[][..])
            } else {
                stated.capacity_from(span.0 + shop.precision(span.0))
            };
            let mut changes = changes.iter().take_while(|change| shop.is_before(change.0, span.1));
            let is_short_in = |span: Span, capacity: f64| {
                let in_use = self.equipment[resource].peak(shop, span);
                span.0 < span.1
                    && amount > 0.0
                    && (in_use > 0.0 || capacity < stated.capacity)
                    && !at_most(in_use + amount, capacity)
            };
            let last = changes.try_fold((span.0, capacity), |(from, capacity), change| {
                (!is_short_in((from, change.0), capacity)).then_some(*change)
            });
            last.is_none_or(|(from, capacity)| is_short_in((from, span.1), capacity))
        };
        if is_down {
            Some("meets a downtime of its machine".into())
        } else if !self.is_free(shop, machine, span) {
            Some("finds its machine taken by another load".into())
        } else if load.start >= plan_start && !self.hours.is_open(shop, machine, load, span.0) {
            Some("lies outside its machine's hours".into())
        } else {
            let resource = &shop.problem.resources()[held(shop, load).find(is_short)?.0];
            Some(format!("finds {} in use", quoted(&resource.id)))
        }
    }
}

fn working_hours(shop: &Shop, situation: &Situation) -> Vec<Option<WorkingHours>> {
    let machines = shop.problem.machines().iter().enumerate().map(|(at, machine)| {
        machine.pauses.as_ref()?;
        let breakdowns = situation.breakdowns.iter().filter(|own| own.machine == at);
        let mut down: Vec<Span> = breakdowns
            .map(|own| (own.start, own.end))
            .chain(machine.downtimes.iter().copied())
            .collect();
        down.sort_by(|a, b| a.0.total_cmp(&b.0));
        let open = machine.calendar.map(|own| &shop.problem.calendars()[own].open[..]);
        Some(WorkingHours::new(open, &down))
    });
    machines.collect()
}

impl Hours {
    /// Whether a load pauses, and has time for its work beside all downtimes.
    fn has_time_to_pause(&self, shop: &Shop, machine: usize, load: &KnownLoad) -> bool {
        let work = || (shop.usual_time(load) - 2.0 * shop.precision(load.end)).max(0.0);
        let end = self.working[machine].as_ref().and_then(|own| own.end(load.start, work()));
        end.is_some_and(|end| !shop.is_before(load.end, end))
    }
    fn add_definition(&mut self, shop: &Shop, plan_start: f64) {
        for (position, machine) in shop.problem.machines().iter().enumerate() {
            let before =
                (machine.available_from > 0.0).then_some((plan_start, machine.available_from));
            let after = (machine.available_until, f64::INFINITY);
            let closed = machine.downtimes.iter().copied().chain(before).chain([after]);
            // What was assumed under earlier plans was held against the hours of its own time.
            for (start, end) in closed.filter(|own| own.1 >= plan_start && own.0.is_finite()) {
                let start = start.max(plan_start);
                self.down[position].block((start, end));
                if start < 0.0 {
                    self.interrupted[position].block((start, end));
                }
            }
        }
        // A problem unrolls its calendars only from its own start.
        let origin = plan_start.min(0.0);
        let mut calendars = shop.instance.calendars.clone();
        for extra in calendars.iter_mut().flat_map(|own| &mut own.extra_shifts) {
            for (point, twin) in
                [(&mut extra.start, extra.start_time), (&mut extra.end, extra.end_time)]
            {
                *point = twin.is_none().then(|| point.unwrap_or(0.0) - origin);
            }
        }
        let then = proto::problem(pb::Instance {
            time_unit: shop.instance.time_unit,
            time_zone: shop.instance.time_zone.clone(),
            start_time: shop.timestamp(origin),
            machines: vec![super::elsewhere()],
            calendars,
            ..Default::default()
        });
        let moved =
            |open: &[Span]| open.iter().map(|own| (own.0 + origin, own.1 + origin)).collect();
        self.open =
            then.iter().flat_map(|own| own.calendars()).map(|own| moved(&own.open)).collect();
    }

    fn is_open(&self, shop: &Shop, machine: usize, load: &KnownLoad, setup_start: f64) -> bool {
        let machine = &shop.problem.machines()[machine];
        let (start, end) = (load.start, load.end);
        let needs = [
            (machine.calendar, setup_start, if machine.pauses.is_some() { start } else { end }),
            (machine.start_calendar, start, start),
            (machine.end_calendar, end, end),
        ];
        needs.into_iter().all(|(calendar, first, last)| {
            let Some(open) = calendar.and_then(|own| self.open.get(own)) else { return true };
            let opened = open.partition_point(|span| !shop.is_before(first, span.0));
            open[..opened].last().is_some_and(|span| !shop.is_before(span.1, last))
        })
    }
}

/// Each resource that a load holds, with the span and the amount.
pub fn held(shop: &Shop, load: &KnownLoad) -> impl Iterator<Item = (usize, Span, f64)> {
    let machine = load.machine.map(|at| &shop.problem.machines()[at]);
    let uses =
        machine.into_iter().flat_map(|machine| machine.uses.iter().map(move |own| (machine, own)));
    uses.flat_map(move |(machine, own)| {
        let edge = match own.phase {
            Phase::Run => None,
            Phase::Start => Some((load.start, load.start + own.time)),
            Phase::End => Some((load.end, load.end + own.time)),
        };
        let amount = own.dimension.map_or(own.amount, |dimension| {
            let taken = |part: &Part| {
                shop.problem.taken(&shop.problem.jobs()[part.job], dimension, part.held())
            };
            load.parts.iter().map(taken).sum()
        });
        let runs = machine.working_spans(load.start, load.end).take_while(move |_| edge.is_none());
        runs.chain(edge).map(move |span| (own.resource, span, amount))
    })
}
