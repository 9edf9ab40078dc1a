//! What is asked of a stored plant about plans: the next one, a quote, and whether one still holds.

use foldhash::HashSet;

use super::book::{Book, planned_loads, point};
use super::next::{self, Breakdown, Fate, KnownLoad, Ledger, Next, Source};
use super::quote::{self, Quote};
use super::records::StoredProgress;
use super::{Micros, Origins, Plan, Records, definition, within};
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, Options, quoted};

/// What a request adds to a plant's records.
#[derive(Default)]
pub struct Planning {
    pub now: Micros,
    pub freeze: Option<prost_types::Duration>,
    pub keep_promises: bool,
    pub pins: Vec<pb::GivenBatch>,
    pub unpin_batch_ids: Vec<String>,
    pub baseline: Vec<pb::GivenBatch>,
    pub what_if: Option<pb::WhatIf>,
    /// A plan that is not in force, whose loads ahead take the place of that one's.
    pub draft: Option<Plan>,
}

/// What a release finds.
pub struct Review {
    /// Why one of the plan's loads cannot run as planned.
    pub obstacle: Option<String>,
    /// The loads of the plan in force that are taken to have run before the new one starts.
    pub assumed: Vec<pb::GivenBatch>,
}

impl Records {
    pub fn next(mut self, mut planning: Planning) -> Result<Next, Faults> {
        let downtimes = self.lay_over(planning.what_if.take().unwrap_or_default(), planning.now)?;
        let book = self.book_for(&planning, &downtimes)?;
        let (mut next, ledger) = next::instance_with_ledger(&book.shop, &book.situation)?;
        next.warnings.extend_from_slice(&book.warnings);
        next.warnings.extend(book.contradictions(&ledger));
        Ok(next)
    }

    pub fn quote(
        mut self,
        order: &pb::Order,
        planning: &Planning,
        options: &Options,
    ) -> Result<Quote, Faults> {
        if self.orders.iter().any(|own| own.order.id == order.id) {
            return Err(Faults::one(
                "order.id",
                format!("the plant has an order {} already", quoted(&order.id)),
            ));
        }
        self.put(&[("order".to_owned(), order)], planning.now)?;
        let book = self.book_for(planning, &[])?;
        let jobs = book
            .orders
            .iter()
            .filter(|own| own.stored.order.id == order.id)
            .flat_map(|own| own.jobs());
        quote::quote(&book.shop, book.situation.clone(), &jobs.collect::<Vec<_>>(), options)
    }

    fn lay_over(
        &mut self,
        mut what_if: pb::WhatIf,
        now: Micros,
    ) -> Result<Vec<pb::MachineDowntime>, Faults> {
        if !(what_if.machines.is_empty() && what_if.calendars.is_empty()) {
            let (mut origins, mut faults, own) =
                (Origins::default(), Faults::default(), &mut self.definition);
            origins.merge(
                "whatIf",
                "machines",
                &mut own.machines,
                &mut what_if.machines,
                |own| &own.id,
                &mut faults,
            );
            origins.merge(
                "whatIf",
                "calendars",
                &mut own.calendars,
                &mut what_if.calendars,
                |own| &own.id,
                &mut faults,
            );
            faults.into_result()?;
            definition::validate(own, now).map_err(|faults| origins.locate(faults))?;
            self.is_definition_changed = true;
        }
        let list = pb::SyncOrdersRequest { orders: what_if.orders, ..Default::default() };
        if !list.orders.is_empty() {
            let present = self.orders.iter().map(|own| own.as_of).fold(now, Micros::max);
            let times = super::sync::Times { present, last_complete_list: present };
            self.sync(&list, times).map_err(|faults| within("whatIf", faults))?;
        }
        Ok(what_if.downtimes)
    }

    fn book_for(
        &self,
        planning: &Planning,
        downtimes: &[pb::MachineDowntime],
    ) -> Result<Book<'_>, Faults> {
        let mut book = Book::new(self, planning.now)?;
        let Book { shop, situation, warnings, .. } = &mut book;
        let mut faults = Faults::default();
        let freeze = proto::duration(planning.freeze, "freeze", &mut faults).unwrap_or_default();
        situation.freeze =
            freeze.as_secs_f64() / shop.problem.time_unit().map_or(1.0, |own| own.seconds());
        situation.keep_promises = planning.keep_promises;
        if let Some(draft) = &planning.draft {
            situation.leave_plan(|_| false);
            situation.loads.extend(
                planned_loads(shop, draft)
                    .filter(|own| own.source != Source::Recorded)
                    .map(as_proposed),
            );
        }
        for (item, id) in planning.unpin_batch_ids.iter().enumerate() {
            let path = format!("unpinBatchIds[{item}]");
            let named: Vec<bool> = situation
                .loads
                .iter_mut()
                .filter(|own| own.id == *id)
                .map(KnownLoad::unpin)
                .collect();
            if named.is_empty() {
                faults.add(path, format!("the plan in force has no load {}", quoted(id)));
            } else if !named.contains(&true) {
                let advice = "if it has not, report it as not started";
                warnings.push(Fault::new(
                    path,
                    format!("load {} has begun, and stays; {advice}", quoted(id)),
                ));
            }
        }
        let pins = shop.given("pins", &planning.pins, true)?;
        for item in (0..pins.len()).filter(|&item| pins[item].start < 0.0) {
            faults
                .add(format!("pins[{item}].start"), "is before now; a report says what has begun");
        }
        situation.loads.extend(pins);
        faults.into_result()?;
        situation.breakdowns.extend(Breakdown::of_request(shop, "whatIf.downtimes", downtimes)?);
        warnings.extend(situation.start_from(shop, &planning.baseline)?);
        Ok(book)
    }

    /// Holds a plan against the records as they are now.
    pub fn review(&self, plan: &Plan) -> Result<Review, Faults> {
        let book = self.under(plan, plan.start)?;
        let (shop, ledger) = (&book.shop, next::ledger(&book.shop, &book.situation)?);

        let stored = self.reports.iter().filter(|own| own.report.is_none());
        let stored: HashSet<_> = stored.map(|own| (own.name().1, own.time)).collect();
        let ran =
            ledger.loads.iter().filter(|load| load.source == Source::Assumed && load.has_begun());
        let assumed = ran.filter_map(|load| {
            let start_time = shop.timestamp(load.start);
            (!stored.contains(&(&*load.id, super::micros(start_time?)))).then(|| pb::GivenBatch {
                start_time,
                end_time: shop.timestamp(load.end - load.delay),
                ..load.untimed(shop)
            })
        });
        let mut obstacle = first_obstacle(&ledger);
        // Progress since the plan's start may be of its own loads, which only a later moment shows.
        let listed =
            self.orders.iter().flat_map(|own| &own.progress).map(StoredProgress::since).max();
        if let Some(later) = listed.filter(|&time| time > plan.start && obstacle.is_some()) {
            let book = self.under(plan, later)?;
            obstacle = first_obstacle(&next::ledger(&book.shop, &book.situation)?);
        }
        Ok(Review { obstacle, assumed: assumed.collect() })
    }

    /// With a plan in the place of the one in force, from its start on.
    fn under(&self, plan: &Plan, now: Micros) -> Result<Book<'_>, Faults> {
        let mut book = Book::new(self, now)?;
        let (shop, loads) = (&book.shop, &mut book.situation.loads);
        let start = point(shop, plan.start);
        loads.retain(|own| own.source != Source::Planned || own.start < start);
        book.situation.leave_plan(|_| false);
        let planned = planned_loads(shop, plan).filter(|own| own.source == Source::Planned);
        book.situation.loads.extend(planned);
        Ok(book)
    }

    /// Why the plan in force is out of date, if it is: one of its loads cannot run as planned, or it
    /// does not know of some work.
    pub fn staleness(&self, now: Micros) -> Result<Option<String>, Faults> {
        let book = Book::new(self, now)?;
        let ledger = next::ledger(&book.shop, &book.situation)?;
        let is_back = |id: &String| {
            let (machine, mut breakdowns) =
                (book.shop.machine(id), book.situation.breakdowns.iter());
            !breakdowns.any(|own| Some(own.machine) == machine && own.end.is_infinite())
        };
        // What the plan left out may find room once a machine is back, or the shop has changed.
        let settled = (self.plan.as_ref())
            .filter(|plan| !(self.is_definition_changed || plan.stopped_ids.iter().any(is_back)));
        let is_new = |&job: &usize| {
            let (flow, id) = (&ledger.flows[job], book.shop.problem.job_id(job));
            flow.begun + flow.ahead + book.shop.noise(job) < flow.target
                && self.plan.is_some()
                && settled.is_none_or(|plan| !plan.reasons.contains_key(id))
        };
        let new = || {
            (0..ledger.flows.len())
                .find(is_new)
                .map(|job| format!("{} is not planned", book.shop.job_name(job)))
        };
        Ok(first_obstacle(&ledger).or_else(new))
    }
}

/// A draft was never in force, so none of its loads is assumed to have begun.
fn as_proposed(load: KnownLoad) -> KnownLoad {
    if load.start < 0.0 {
        KnownLoad { source: Source::Baseline, is_pinned: false, ..load }
    } else {
        load
    }
}

fn first_obstacle(ledger: &Ledger) -> Option<String> {
    let mut planned = ledger
        .loads
        .iter()
        .filter(|load| load.source == Source::Planned && load.fate != Fate::Assumed);
    planned.find_map(|load| Some(format!("{} {}", ledger.shop.name(load), load.obstacle.as_ref()?)))
}
