//! How a period ran: its orders against their due dates, and its loads against plan and routing.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::book::{Book, BookedOrder, point};
use super::next::{self, ELSEWHERE, Fate, KnownLoad, Shop, Source};
use super::{Micros, Records, Standing, definition, micros, timestamp};
use crate::formats::proto::pb;
use crate::model::analysis::{Span, usage};
use crate::model::{Batch, Faults, Time, at_most};

/// A load that runs this much longer than its routing says has run longer.
const TOLERATED_EXCESS: f64 = 0.05;
const LEAST_LONGER_LOADS: i32 = 3;
const MOST_SLOW_STEPS: usize = 1_000;

struct Hindsight<'a> {
    book: &'a Book<'a>,
    period: Span,
    /// The machines with their calendars from the period's start, which is its time 0.
    past: Shop,
}

impl Records {
    pub fn look_back(
        &self,
        (start, end): (Micros, Micros),
        now: Micros,
    ) -> Result<pb::Review, Faults> {
        let book = Book::new(self, now)?;
        let ledger = next::ledger(&book.shop, &book.situation)?;
        let period = (point(&book.shop, start), point(&book.shop, end));
        let past = Shop::new(definition::instance(&self.definition, start))?;
        let hindsight = Hindsight { book: &book, period, past };

        let (start_time, end_time) = (Some(timestamp(start)), Some(timestamp(end)));
        let mut review = pb::Review { start_time, end_time, ..Default::default() };
        for (order, standing) in book.orders.iter().zip(book.standings(&ledger)) {
            hindsight.count(order, &standing, &mut review);
        }
        let counted = review.finished_order_count + review.overdue_order_count;
        review.on_time_share =
            (counted > 0).then(|| f64::from(review.on_time_order_count) / f64::from(counted));
        hindsight.hold_against_plan(&ledger.loads, &mut review);
        let mut lines = vec![Vec::new(); book.shop.problem.machines().len()];
        for load in ledger.loads.iter().filter(|own| own.has_begun()) {
            load.machine.into_iter().for_each(|machine| lines[machine].push(load));
        }
        let is_real = |own: &(usize, _)| book.shop.problem.machine_id(own.0) != ELSEWHERE;
        let lines = lines.into_iter().enumerate().filter(is_real);
        review.machines =
            lines.map(|(machine, loads)| hindsight.machine(machine, &loads)).collect();
        Ok(review)
    }
}

impl Hindsight<'_> {
    fn holds(&self, time: f64) -> bool {
        self.period.0 < time && time <= self.period.1
    }

    fn count(&self, order: &BookedOrder, standing: &Standing, review: &mut pb::Review) {
        let (shop, stored) = (&self.book.shop, order.stored);
        let dues = shop.problem.jobs()[order.route.clone()].iter().map(|job| job.due);
        let Some(due) = dues.filter(|own| own.is_finite()).reduce(f64::max) else { return };
        let ends = standing.steps.iter().flat_map(|step| step.end_time).map(micros);
        let has_last_load = standing.steps.last().is_some_and(|step| step.end_time.is_some());
        let listed = stored.progress.iter().chain(&stored.closing).filter(|_| !has_last_load);
        let end = ends.chain(listed.map(|own| own.end.unwrap_or_else(|| own.since()))).max();
        let end = end.map_or(f64::INFINITY, |own| point(shop, own));
        let is_done = standing.state == pb::OrderState::Done;
        let is_assumed = !is_done && standing.assumed_last_steps.is_some() && end <= 0.0;
        if matches!(standing.state, pb::OrderState::Cancelled | pb::OrderState::Missing) {
            return;
        }
        if is_assumed && end <= self.period.1 {
            review.assumed_order_count += i32::from(self.holds(end));
        } else if is_done && end <= self.period.1 {
            review.finished_order_count += i32::from(self.holds(end));
            review.on_time_order_count += i32::from(self.holds(end) && !shop.is_before(due, end));
        } else {
            review.overdue_order_count += i32::from(self.holds(due) && (due <= 0.0 || is_done));
        }
    }

    /// Only a time that a report states says anything: the others are the plan's.
    fn hold_against_plan(&self, loads: &[KnownLoad], review: &mut pb::Review) {
        let (shop, reports) = (&self.book.shop, &self.book.records.reports);
        let starts =
            reports.iter().filter_map(|own| Some((own.machine_id()?, own.load()?.start_time?)));
        let starts: HashSet<_> =
            starts.map(|(id, time)| (shop.machine(id), shop.point(time).to_bits())).collect();
        let planned =
            reports.iter().filter(|own| own.load().is_some()).flat_map(|own| &own.planned);
        let planned: HashMap<&str, &pb::GivenBatch> = planned.map(|own| (&*own.id, own)).collect();
        let is_timed = |own: &&KnownLoad| {
            own.source == Source::Ended
                && self.holds(own.end)
                && starts.contains(&(own.machine, own.start.to_bits()))
        };
        let timed: Vec<&KnownLoad> = loads.iter().filter(is_timed).collect();
        let differences = timed.iter().filter_map(|load| {
            let plan = planned.get(&*load.id)?;
            let (start, end) = (shop.point(plan.start_time?), shop.point(plan.end_time?));
            Some((load.start - start, (load.end - load.start) - (end - start)))
        });
        let (delays, excesses): (Vec<f64>, Vec<f64>) = differences.unzip();
        (review.start_delay, review.run_excess) =
            (Some(deviation(&delays)), Some(deviation(&excesses)));
        review.slow_steps = self.slow_steps(&timed);
    }

    fn slow_steps(&self, loads: &[&KnownLoad]) -> Vec<pb::SlowStep> {
        let (shop, orders) = (&self.book.shop, &self.book.orders);
        let mut steps = BTreeMap::<(&str, &str), pb::SlowStep>::new();
        for load in loads {
            let (stated, reported) = (shop.usual_time(load), self.working_time(load) - load.delay);
            let sets_time = |part: &&next::Part| {
                let alone = KnownLoad {
                    machine: load.machine,
                    parts: vec![**part],
                    ..KnownLoad::default()
                };
                at_most(stated, shop.usual_time(&alone))
            };
            let names = load.parts.iter().filter(sets_time).filter_map(|part| {
                let order = &orders[orders.partition_point(|own| own.jobs().end <= part.job)];
                Some((
                    &*order.stored.order.routing_id,
                    &**order.step_ids.get(part.job - order.route.start)?,
                ))
            });
            for name in names.collect::<HashSet<_>>() {
                let step = steps.entry(name).or_default();
                step.load_count += 1;
                step.longer_count += i32::from(reported > stated * (1.0 + TOLERATED_EXCESS));
                step.stated_time += stated;
                step.reported_time += reported;
            }
        }
        steps.retain(|_, own| {
            own.longer_count >= LEAST_LONGER_LOADS && 2 * own.longer_count >= own.load_count
        });
        let slow = steps.into_iter().map(|((routing, step), own)| pb::SlowStep {
            routing_id: routing.to_owned(),
            step_id: step.to_owned(),
            stated_time: own.stated_time / f64::from(own.load_count),
            reported_time: own.reported_time / f64::from(own.load_count),
            ..own
        });
        let mut slow: Vec<_> = slow.collect();
        slow.sort_by_key(|own| -own.longer_count);
        slow.truncate(MOST_SLOW_STEPS);
        slow
    }

    fn working_time(&self, load: &KnownLoad) -> f64 {
        let (start, end) = (load.start - self.period.0, load.end - self.period.0);
        let machine = load.machine.and_then(|own| self.past.problem.machines().get(own));
        machine.map_or(end - start, |own| own.working_time(start, end))
    }

    fn machine(&self, machine: usize, loads: &[&KnownLoad]) -> pb::MachineReview {
        let (shop, past, origin) = (&self.book.shop, &self.past.problem, self.period.0);
        let (own, within) = (&past.machines()[machine], (0.0, self.period.1 - origin));
        let batch = |load: &KnownLoad| Batch {
            machine,
            start: Time(load.start - origin),
            end: Time(load.end - origin),
            jobs: load.parts.iter().map(|part| part.job).collect(),
            quantities: load.parts.iter().map(next::Part::held).collect(),
            family: shop
                .family(load)
                .or(load.parts.first().map(|part| shop.problem.jobs()[part.job].family))
                .unwrap_or(0),
            ..Batch::default()
        };
        let batches: Vec<Batch> = loads.iter().map(|own| batch(own)).collect();
        let length = |spans: Vec<Span>| spans.iter().fold(0.0, |sum, span| sum + (span.1 - span.0));
        let time = |is_assumed: bool| {
            let batches = loads
                .iter()
                .zip(&batches)
                .filter(|own| (own.0.fate == Fate::Assumed) == is_assumed);
            length(usage::joined(
                batches.flat_map(|it| own.working_spans(it.1.start.0, it.1.end.0)),
                within,
            ))
        };
        let ended = |fate: Fate| {
            loads
                .iter()
                .zip(&batches)
                .filter(move |own| own.0.fate == fate && self.holds(own.0.end))
        };
        let fills: Vec<f64> =
            ended(Fate::Done).filter_map(|own| shop.problem.fill(own.1)).collect();
        let parts = || ended(Fate::Done).flat_map(|own| &own.0.parts);
        let breakdowns = self.book.situation.breakdowns.iter().filter(|own| own.machine == machine);
        pb::MachineReview {
            machine_id: own.id.to_string(),
            load_count: ended(Fate::Done).count() as i32,
            assumed_load_count: ended(Fate::Assumed).filter(|own| own.0.end <= 0.0).count() as i32,
            open_time: length(usage::open(past, own, batches.iter(), within)),
            running_time: time(false),
            assumed_time: time(true),
            down_time: length(usage::joined(
                breakdowns.map(|it| (it.start - origin, it.end - origin)),
                within,
            )),
            fill: (!fills.is_empty()).then(|| fills.iter().sum::<f64>() / fills.len() as f64),
            quantity: parts().fold(0.0, |sum, part| sum + part.held()),
            scrapped: parts().fold(0.0, |sum, part| sum + part.scrap),
        }
    }
}

fn deviation(all: &[f64]) -> pb::Deviation {
    let mean = |of: fn(f64) -> f64| {
        all.iter().fold(0.0, |sum, &own| sum + of(own)) / all.len().max(1) as f64
    };
    pb::Deviation {
        count: all.len() as i32,
        mean: mean(|own| own),
        mean_distance: mean(f64::abs),
        most: all.iter().copied().reduce(f64::max).unwrap_or(0.0),
    }
}
