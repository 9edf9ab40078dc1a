//! How many units reach each step, and how many of them have begun it.

use super::occupancy::Span;
use super::{KnownLoad, Shop, Source};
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

/// What the ERP's list says is finished.
#[derive(Clone, Copy, Debug)]
pub struct Listed {
    pub quantity: f64,
    /// The time of the newest list that says so, and of the first.
    pub as_of: f64,
    pub since: f64,
    pub end: Option<f64>,
    /// The first quantity that a list gave for the step, and that list's time.
    pub first: (f64, f64),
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
    pub(super) unexplained: f64,
    /// Those of them that the first list had already.
    pub(super) listed_first: f64,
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
        self.listed.map_or(0.0, |own| own.quantity)
    }

    /// All that is wanted of it has begun, or is in loads that can run as planned.
    pub fn is_planned(&self, noise: f64) -> bool {
        !self.is_disturbed && self.begun + self.ahead + noise >= self.target
    }

    /// How many of the listed units may have been in a load. No list counts one that began after it.
    pub(super) fn listed_in(&self, load_start: f64) -> f64 {
        match self.listed {
            Some(own) if load_start < own.first.1 => self.unexplained,
            Some(own) if load_start < own.since => (self.unexplained - self.listed_first).max(0.0),
            _ => 0.0,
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
    let listed = listed(shop, steps);
    // The good units and the scrap that the newest list may count, and those that the first may.
    let mut reported_by_then = vec![[(0.0, 0.0); 2]; steps.len()];
    for load in loads.iter().filter(|load| load.source.is_reported()) {
        for part in &load.parts {
            let flow = &mut flows[part.job];
            flow.scrap += part.scrap;
            match load.source {
                Source::Ended => flow.to_come[0] += part.quantity,
                Source::Running => flow.to_come[1] += part.quantity,
                _ => {}
            }
            let Some(own) = listed[part.job].filter(|_| load.source == Source::Ended) else {
                continue;
            };
            for (sum, since) in reported_by_then[part.job].iter_mut().zip([own.since, own.first.1])
            {
                if load.end <= since || load.start < since && load.end <= own.as_of {
                    *sum = (sum.0 + part.quantity, sum.1 + part.scrap);
                }
            }
        }
    }
    for (job, (flow, step)) in flows.iter_mut().zip(steps).enumerate() {
        let reported = (flow.to_come[0] + flow.to_come[1]).min(shop.quantity(job));
        flow.quantity = step.planned_quantity.map_or(shop.quantity(job), |own| own.max(reported));
        (flow.reworked, flow.lacking) = (step.reworked, step.lacking);
    }
    pass_on_losses(shop, &mut flows);

    for (job, flow) in flows.iter_mut().enumerate() {
        let Some(own) = listed[job] else { continue };
        let most = flow.good() - flow.to_come[0];
        // Progress is of good units. One that is just the reported units with their scrap counts that too.
        let beyond = |quantity: f64, (good, scrap): (f64, f64)| match quantity - good {
            _ if quantity + shop.noise(job) >= flow.good() => most,
            beyond if (beyond - scrap).abs() <= shop.noise(job) => 0.0,
            beyond => most.min(beyond),
        };
        let first = beyond(own.first.0, reported_by_then[job][1]).max(0.0);
        let quantity = beyond(own.quantity, reported_by_then[job][0]).max(first);
        flow.listed_first = first;
        if quantity > shop.noise(job) {
            flow.listed = Some(Listed { quantity, ..own });
            (flow.begun, flow.started, flow.unexplained) = (quantity, quantity, quantity);
            // Of several loads, the list gives only the last one's end.
            let is_one_load = shop.problem.jobs()[job].split_step == 0.0;
            flow.output.add(own.end.filter(|_| is_one_load).unwrap_or(f64::NEG_INFINITY), quantity);
        }
    }
    flows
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
    let mut all: Vec<Option<Listed>> = steps.iter().map(|step| step.listed).collect();
    for &job in shop.route_order().iter().rev() {
        let Some(own) = all[job] else { continue };
        for before in shop.earlier(job).iter().map(|lag| lag.job as usize) {
            let scaled = |quantity: f64| quantity / shop.quantity(job) * shop.quantity(before);
            let (quantity, first) = (scaled(own.quantity), (scaled(own.first.0), own.first.1));
            let is_no_less = |known: &Listed| known.quantity + shop.noise(before) >= quantity;
            let newest =
                all[before].filter(is_no_less).unwrap_or(Listed { quantity, end: None, ..own });
            let is_earlier = |known: &(f64, f64)| known.1 <= first.1 || first.0 == 0.0;
            let first = all[before].map(|known| known.first).filter(is_earlier).unwrap_or(first);
            all[before] = Some(Listed { first, ..newest });
        }
    }
    all
}
