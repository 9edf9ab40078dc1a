//! Where each order stands.

use super::book::{Book, BookedOrder, point};
use super::next::{self, Fate, Ledger, Source};
use super::records::OrderSummary;
use super::{Micros, Records};
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, quoted};

/// An order's status at some moment, and what holds of it at any.
pub struct Standing {
    pub state: pb::OrderState,
    pub steps: Vec<pb::StepStatus>,
    pub summary: OrderSummary,
    pub has_begun: bool,
    /// Its own route is done, though a rework may not be.
    pub is_route_done: bool,
    /// If all units of its last steps are done or assumed: those steps.
    pub assumed_last_steps: Option<Vec<usize>>,
}

/// What the loads hold of one job.
#[derive(Clone, Default)]
struct Tally {
    step: pb::StepStatus,
    /// Reported with no end, whether or not that should have come.
    unended: f64,
    span: Option<(f64, f64)>,
    first_assumed_end: Option<f64>,
}

impl Records {
    /// One for each order.
    pub fn standings(&self, now: Micros) -> Result<Vec<Standing>, Faults> {
        let book = Book::new(self, now)?;
        Ok(book.standings(&next::ledger(&book.shop, &book.situation)?))
    }

    /// Brings each order's summary up to date.
    pub fn summarise(&mut self, now: Micros) -> Result<(), Faults> {
        let standings = self.standings(now)?;
        self.orders.iter_mut().zip(standings).for_each(|(order, own)| order.summary = own.summary);
        Ok(())
    }

    /// The present, or the time up to which loads are confirmed if that is later.
    pub fn settled(&self, present: Micros) -> Micros {
        self.confirmed_until().map_or(present, |until| until.max(present))
    }
}

impl Book<'_> {
    pub fn standings(&self, ledger: &Ledger) -> Vec<Standing> {
        let tallies = self.tallies(ledger);
        self.orders.iter().map(|order| self.standing(order, ledger, &tallies)).collect()
    }

    fn tallies(&self, ledger: &Ledger) -> Vec<Tally> {
        let mut tallies = vec![Tally::default(); ledger.flows.len()];
        for load in ledger.loads.iter().filter(|load| load.fate != Fate::Gone) {
            for part in load.parts.iter().filter(|part| part.quantity + part.scrap > 0.0) {
                let tally = &mut tallies[part.job];
                let count = match load.fate {
                    Fate::Done => &mut tally.step.done,
                    Fate::Running => &mut tally.step.running,
                    Fate::Assumed => &mut tally.step.assumed,
                    _ if load.start >= 0.0 => &mut tally.step.planned,
                    _ => {
                        let obstacle = load.obstacle.as_deref().unwrap_or_default();
                        tally.step.reason = format!("{} {obstacle}", self.shop.name(load));
                        continue;
                    }
                };
                *count += part.quantity;
                if load.source == Source::Running && load.fate != Fate::Done {
                    tally.unended += part.quantity;
                }
                if load.fate == Fate::Assumed {
                    tally.first_assumed_end =
                        Some(tally.first_assumed_end.map_or(load.end, |own| own.min(load.end)));
                }
                let (start, end) = tally.span.unwrap_or((load.start, load.end));
                tally.span =
                    Some((start.min(load.start), end.max(self.shop.job_end(part.job, load.end))));
            }
        }
        tallies
    }

    fn standing(&self, order: &BookedOrder, ledger: &Ledger, tallies: &[Tally]) -> Standing {
        let (shop, flows, stored) = (&self.shop, &ledger.flows, order.stored);
        let mut steps: Vec<_> =
            order.jobs().map(|job| self.step(order, job, ledger, &tallies[job])).collect();
        let step = |job: usize| &steps[job - order.route.start];
        let last_steps = || order.jobs().filter(|&job| shop.later(job).is_empty());
        let is_through = |job: usize, more: f64| {
            step(job).done + step(job).passed_over + more + shop.noise(job) >= flows[job].good()
        };
        let is_done = !order.route.is_empty() && last_steps().all(|job| is_through(job, 0.0));
        let own_last_steps = || last_steps().filter(|job| order.route.contains(job));
        let is_route_done =
            !order.route.is_empty() && own_last_steps().all(|job| is_through(job, 0.0));
        let is_assumed = own_last_steps().all(|job| is_through(job, step(job).assumed));
        let assumed_last_steps =
            is_assumed.then(|| own_last_steps().map(|job| job - order.route.start).collect());

        let has_begun = order.jobs().any(|job| flows[job].begun + flows[job].scrap > 0.0);
        let is_reported = order
            .jobs()
            .any(|job| step(job).done + step(job).scrapped + tallies[job].unended > 0.0);
        let held_until = order.holds.iter().map(|own| own.1).max();
        let state = |is_held: bool, has_begun: bool| match () {
            _ if stored.is_cancelled => pb::OrderState::Cancelled,
            _ if is_done => pb::OrderState::Done,
            _ if order.is_missing => pb::OrderState::Missing,
            _ if is_held => pb::OrderState::Held,
            _ if has_begun => pb::OrderState::Started,
            _ => pb::OrderState::Open,
        };
        let is_winding_down = || {
            order
                .jobs()
                .any(|job| flows[job].target > flows[job].begun || tallies[job].unended > 0.0)
        };
        let facts = order.jobs().map(|job| {
            let pb::StepStatus { id, job_id, quantity, done, scrapped, rework_id, .. } =
                step(job).clone();
            pb::StepStatus {
                id,
                job_id,
                quantity,
                done,
                scrapped,
                rework_id,
                running: tallies[job].unended,
                ..Default::default()
            }
        });
        let summary = OrderSummary {
            state: state(false, is_reported).into(),
            is_open: !is_done && (!(stored.is_cancelled || order.is_missing) || is_winding_down()),
            held_until,
            steps: facts.collect(),
        };
        let state = state(held_until.is_some_and(|end| point(shop, end) > 0.0), has_begun);
        for step in &mut steps {
            step.reason =
                if step.unplanned > 0.0 { self.reason(state, step) } else { String::new() };
        }
        Standing { state, steps, summary, has_begun, is_route_done, assumed_last_steps }
    }

    fn step(
        &self,
        order: &BookedOrder,
        job: usize,
        ledger: &Ledger,
        tally: &Tally,
    ) -> pb::StepStatus {
        let (shop, flow) = (&self.shop, &ledger.flows[job]);
        let rework = order.reworks.iter().find(|own| own.jobs.contains(&job));
        let place = rework.map_or(job - order.route.start, |own| own.from + job - own.jobs.start);
        let unplanned = flow.good() - flow.begun - tally.step.planned;
        let newest_list = order
            .stored
            .progress
            .iter()
            .map(|own| own.newest().time)
            .max()
            .filter(|_| rework.is_none());
        pb::StepStatus {
            id: order.step_ids[place].clone(),
            job_id: shop.problem.job_id(job).to_owned(),
            quantity: flow.quantity,
            done: tally.step.done + flow.listed_quantity(),
            scrapped: flow.scrap,
            lost_earlier: flow.quantity - flow.inflow,
            passed_over: flow.passed_over,
            unplanned: if unplanned > shop.noise(job) { unplanned } else { 0.0 },
            contradicted: tally
                .first_assumed_end
                .zip(newest_list)
                .is_some_and(|(end, list)| end <= point(shop, list)),
            start_time: tally.span.and_then(|own| shop.timestamp(own.0)),
            end_time: tally.span.and_then(|own| shop.timestamp(own.1)),
            rework_id: rework.map(|own| own.report_id.to_owned()).unwrap_or_default(),
            ..tally.step.clone()
        }
    }

    fn reason(&self, state: pb::OrderState, step: &pb::StepStatus) -> String {
        let left_out = self.records.plan.as_ref().and_then(|plan| plan.reasons.get(&step.job_id));
        match (state, left_out) {
            (pb::OrderState::Cancelled, _) => "the order is cancelled".into(),
            (pb::OrderState::Missing, _) => "the ERP's export lacks the order".into(),
            (pb::OrderState::Held, _) => "the order is held".into(),
            (_, Some(why)) => format!("the plan in force leaves it out: {why}"),
            _ if step.reason.is_empty() => "it waits for the next plan".into(),
            _ => format!("{}, so it waits for the next plan", step.reason),
        }
    }

    /// The assumed work that a planner should settle.
    pub fn contradictions(&self, ledger: &Ledger) -> Vec<Fault> {
        let tallies = self.tallies(ledger);
        let is_in_doubt = |order: &&BookedOrder| {
            !order.stored.progress.is_empty()
                && order.jobs().any(|job| tallies[job].first_assumed_end.is_some())
        };
        let steps = (self.orders.iter().filter(is_in_doubt))
            .map(|order| self.standing(order, ledger, &tallies))
            .filter(|own| own.summary.is_open)
            .flat_map(|own| own.steps);
        let advice = "report its load as run, or as not started";
        let warning = |step: pb::StepStatus| {
            let message = format!(
                "{} is assumed to have run, but the ERP's newer progress lacks it; {advice}",
                quoted(&step.job_id)
            );
            Fault::new("orders", message)
        };
        steps.filter(|step| step.contradicted).map(warning).collect()
    }
}
