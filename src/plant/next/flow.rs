//! How many units reach each step, and how many of them have begun it.

use super::occupancy::Span;
use super::{Figure, KnownLoad, Listed, Part, Shop, Source};
use crate::model::ValidLag;

/// What is known of a job apart from its loads.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The quantity that its loads were planned for, if that has changed since.
    pub planned_quantity: Option<f64>,
    pub listed: Option<Listed>,
    /// The units that have left the route after this step, to be reworked.
    pub reworked: f64,
    /// The units of a rework that were not there to be taken.
    pub lacking: f64,
    /// When its order is held. An end may be infinite.
    pub holds: Vec<Span>,
    /// Nothing more of it is wanted.
    pub is_stopped: bool,
    /// A quote, or a promise that a quote must keep, has it end by then.
    pub promised_end: Option<f64>,
}

/// Counts are of good units, unless they say otherwise.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// What was ordered, or what has begun if that is more.
    pub quantity: f64,
    /// What is left of that after the scrap and rework of earlier steps.
    pub inflow: f64,
    pub scrap: f64,
    pub reworked: f64,
    /// Finished by the ERP's list, beyond what was reported. Its `end` is the best that is known.
    pub listed: Option<Listed>,
    /// They have begun a later step, and nothing is known of this one.
    pub passed_over: f64,
    pub passed_over_by: f64,
    /// The listed units, those passed over, and those in loads that have begun.
    pub begun: f64,
    /// How many the next plan is to bring through this step, the begun ones included.
    pub target: f64,
    /// In loads that have not begun.
    pub ahead: f64,
    /// One of those loads cannot run as planned.
    pub is_disturbed: bool,
    /// The listed units that no load has been found for yet.
    unexplained: f64,
    /// The listed units that are behind the walk, in the order in which they were listed.
    listed_behind: f64,
    lacking: f64,
    /// In reported loads that the walk has not come to: those that have ended, and the others.
    pub(super) to_come: [f64; 2],
    /// The units that have started it so far in the walk, scrap included.
    pub(super) started: f64,
    /// By how many units its loads were cut for the losses of earlier steps.
    pub(super) cut: f64,
    pub(super) output: Output,
    /// It may not be split, and one load ahead holds it. That load takes all that is left.
    pub(super) has_one_load: bool,
}

impl Flow {
    pub fn good(&self) -> f64 {
        self.inflow - self.scrap
    }

    pub fn outflow(&self) -> f64 {
        (self.good() - self.reworked).max(0.0)
    }

    pub fn listed_quantity(&self) -> f64 {
        self.listed.as_ref().map_or(0.0, |own| own.newest().quantity)
    }

    /// All that is wanted of it has begun, or is in loads that can run as planned.
    pub fn is_planned(&self, noise: f64) -> bool {
        !self.is_disturbed && self.begun + self.ahead + noise >= self.target
    }

    /// How many of the listed units may have been in a load. No list counts one that began after it.
    pub(super) fn listed_in(&self, load_start: f64) -> f64 {
        let before = self.listed.as_ref().map_or(0.0, |own| own.by(load_start));
        (self.listed_quantity() - self.listed_behind.max(before)).max(0.0)
    }

    /// Notes that a load held some of the listed units: the earliest that it may have.
    pub(super) fn explain(&mut self, (start, end): Span, quantity: f64, noise: f64) {
        let Some(listed) = self.listed.as_mut().filter(|_| quantity > 0.0) else { return };
        self.listed_behind = self.listed_behind.max(listed.by(start)) + quantity;
        self.unexplained -= quantity;
        if self.unexplained <= noise {
            listed.end = listed.end.or(Some(end.min(listed.since())));
        }
    }

    /// By how many more units its loads may be cut for the losses of earlier steps.
    pub(super) fn allowance(&self) -> f64 {
        (self.quantity - self.inflow - self.cut).max(0.0)
    }

    /// How many of this step's units one of an earlier step's stands for. Lags hold by share.
    pub(super) fn rate(&self, earlier: &Self) -> f64 {
        if earlier.outflow() > 0.0 { self.inflow / earlier.outflow() } else { 0.0 }
    }
}

/// Each end of a load, with the units that have come out by then.
#[derive(Clone, Debug, Default)]
pub struct Output(Vec<(f64, f64)>);

impl Output {
    /// Loads come by their starts, so a new end is among the last.
    pub fn add(&mut self, end: f64, quantity: f64) {
        let place = self.0.partition_point(|own| own.0 <= end);
        self.0.insert(place, (end, self.by(end)));
        self.0[place..].iter_mut().for_each(|own| own.1 += quantity);
    }

    pub fn by(&self, time: f64) -> f64 {
        self.0[..self.0.partition_point(|own| own.0 <= time)].last().map_or(0.0, |own| own.1)
    }
}

/// The flows before any load is walked.
pub fn flows(shop: &Shop, steps: &[Step], loads: &[KnownLoad]) -> Vec<Flow> {
    let mut flows = vec![Flow::default(); steps.len()];
    let mut ended = vec![Vec::new(); steps.len()];
    let listed = listed(shop, steps);
    for load in loads.iter().filter(|load| load.source.is_reported()) {
        for part in &load.parts {
            let flow = &mut flows[part.job];
            flow.scrap += part.scrap;
            match load.source {
                Source::Ended => flow.to_come[0] += part.quantity,
                Source::Running => flow.to_come[1] += part.quantity,
                _ => {}
            }
            if load.source == Source::Ended && listed[part.job].is_some() {
                ended[part.job].push((load, part));
            }
        }
    }
    for (job, (flow, step)) in flows.iter_mut().zip(steps).enumerate() {
        let reported = (flow.to_come[0] + flow.to_come[1]).min(shop.quantity(job));
        flow.quantity = step.planned_quantity.map_or(shop.quantity(job), |own| own.max(reported));
        (flow.reworked, flow.lacking) = (step.reworked, step.lacking);
    }
    pass_on_losses(shop, &mut flows);

    for (job, (flow, listed)) in flows.iter_mut().zip(listed).enumerate() {
        let Some(mut listed) = listed else { continue };
        leave_out_reported(&mut listed, flow, &ended[job], shop.noise(job));
        let quantity = listed.newest().quantity;
        if quantity > shop.noise(job) {
            (flow.begun, flow.started, flow.unexplained) = (quantity, quantity, quantity);
            // Of several loads, the list gives only the last one's end.
            let is_one_load = shop.problem.jobs()[job].split_step == 0.0;
            flow.output
                .add(listed.end.filter(|_| is_one_load).unwrap_or(f64::NEG_INFINITY), quantity);
            flow.listed = Some(listed);
        }
    }
    flows
}

/// Cuts each figure to the units that the reports of its time do not tell of.
fn leave_out_reported(listed: &mut Listed, flow: &Flow, ended: &[(&KnownLoad, &Part)], noise: f64) {
    let (as_of, most) = (listed.newest().time, flow.good() - flow.to_come[0]);
    let (mut last, mut unreported) = (f64::NEG_INFINITY, 0.0_f64);
    for Figure { time, quantity } in &mut listed.figures {
        if std::mem::replace(&mut last, *quantity) < *quantity {
            let counted = (ended.iter())
                .filter(|(load, _)| load.end <= *time || load.start < *time && load.end <= as_of);
            let (good, scrap) = counted
                .fold((0.0, 0.0), |sum, (_, part)| (sum.0 + part.quantity, sum.1 + part.scrap));
            // Progress is of good units. One that is just the reported units with their scrap counts that too.
            unreported = unreported.max(match *quantity - good {
                _ if *quantity + noise >= flow.good() => most,
                beyond if (beyond - scrap).abs() <= noise => 0.0,
                beyond => most.min(beyond),
            });
        }
        *quantity = unreported;
    }
}

/// Works out each `inflow`. A step that counts in other units, such as a test of the order as one
/// piece, loses nothing as long as anything reaches it.
pub fn pass_on_losses(shop: &Shop, flows: &mut [Flow]) {
    for &job in shop.route_order() {
        let quantity = flows[job].quantity;
        let from = |lag: &ValidLag| match &flows[lag.job as usize] {
            own if own.quantity == quantity => own.outflow(),
            own if own.outflow() <= shop.noise(lag.job as usize) => 0.0,
            _ => quantity,
        };
        let inflow =
            shop.earlier(job).iter().map(from).fold(quantity - flows[job].lacking, f64::min);
        let flow = &mut flows[job];
        (flow.inflow, flow.scrap) = (inflow, flow.scrap.min(inflow));
        flow.reworked = flow.reworked.min(flow.good());
    }
}

/// Units that have finished a step have finished those before it.
fn listed(shop: &Shop, steps: &[Step]) -> Vec<Option<Listed>> {
    let mut all: Vec<Option<Listed>> = steps.iter().map(|step| step.listed.clone()).collect();
    for &job in shop.route_order().iter().rev() {
        for before in shop.earlier(job).iter().map(|lag| lag.job as usize) {
            let Some(own) = &all[job] else { break };
            let scaled = |own: &Figure| Figure {
                quantity: own.quantity / shop.quantity(job) * shop.quantity(before),
                ..*own
            };
            let figures = own.figures.iter().map(scaled).collect();
            Listed { figures, end: None }.join(&mut all[before], shop.noise(before));
        }
    }
    all
}
