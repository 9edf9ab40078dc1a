//! States a ledger as an instance: which jobs are in it, and with how many units.
//!
//! Lags hold by share of quantity. So that shares stay true, each step of a route is stated with the
//! units that survive it all, and the units that were lost later leave its earliest loads.

use foldhash::{HashMap, HashSet};

use super::occupancy::held;
use super::{Fate, KnownLoad, Ledger, Next, PLACEHOLDER_LABEL, REST, past, pins, price};
use crate::formats::proto::pb;

/// The jobs whose begun units are to go through their routes apart from the rest.
pub type Apart = HashSet<usize>;

/// How one job is stated.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub is_stated: bool,
    /// Finished units that no load shows, each with a time by which they were.
    pub elsewhere: [(f64, f64); 2],
    /// In pins, those elsewhere included.
    pub pinned: f64,
    pub pin_count: usize,
    pub is_in_a_load: bool,
    /// Neither begun nor pinned.
    pub free: f64,
    /// Further such units, which are a job of their own.
    pub rest: f64,
    /// Above 0, the free units stay in two loads though the job may not be split, and these are the first's.
    pub first_of_two: f64,
}

impl Share {
    pub fn quantity(&self) -> f64 {
        self.pinned + self.free
    }

    fn is_in_parts(&self) -> bool {
        self.pin_count + usize::from(self.free > 0.0) > 1
    }
}

impl Ledger<'_> {
    pub(super) fn state(&self, apart: &Apart) -> Next {
        let mut loads = self.loads.clone();
        let shares = self.shares(&mut loads, apart);
        let mut instance =
            pb::Instance { jobs: Vec::with_capacity(shares.len()), ..self.shop.instance.clone() };
        let mut dropped = pb::Instance {
            time_unit: instance.time_unit,
            start_time: instance.start_time,
            elapsed: instance.elapsed,
            ..Default::default()
        };
        let mut quantities = Vec::with_capacity(shares.len());
        for (job, (share, own)) in shares.iter().zip(&self.shop.stated_jobs).enumerate() {
            let stated = share.is_stated.then(|| self.job(job, &shares));
            quantities.push(stated.as_ref().map(|own| own.quantity.unwrap_or(1.0)));
            if let Some(stated) = stated {
                instance.jobs.push(stated);
                if self.situation.steps[job].promised_end.is_some() {
                    instance.replaced_deadlines.push(pb::ReplacedDeadline {
                        job_id: own.id.clone(),
                        deadline: own.deadline,
                        deadline_time: own.deadline_time,
                    });
                }
                instance.jobs.extend((share.rest > 0.0).then(|| self.rest(job, &shares)));
            } else if self.situation.drops_assumed && !own.labels.contains_key(PLACEHOLDER_LABEL) {
                dropped.jobs.push(own.clone());
            }
        }
        self.mend_holds(&shares, &mut instance.jobs);
        past::add_breakdowns(self.shop, &self.situation.breakdowns, &mut instance.machines);
        pins::state(self, &loads, &shares, &quantities, &mut instance);
        if self.situation.drops_assumed {
            pins::state_dropped(self, &shares, &mut dropped);
        }
        past::forget(&mut instance);
        instance.keep_promises = self.situation.keep_promises && !instance.baseline.is_empty();
        price::set_default(&mut instance, &self.shop.problem, &loads);
        Next { instance, dropped, warnings: self.warnings.clone() }
    }

    /// It has ended, and holds no shared equipment any more.
    pub(super) fn is_over(&self, load: &KnownLoad) -> bool {
        load.has_begun() && load.end <= 0.0 && held(self.shop, load).all(|own| own.1.1 <= 0.0)
    }

    /// By route: whether it has work left, a load that is not over, or one that awaits a report.
    fn open_routes(&self) -> Vec<bool> {
        let (shop, count) = (self.shop, self.flows.len());
        let (mut is_open, mut is_assumed) = (vec![false; count], vec![false; count]);
        for load in self.loads.iter().filter(|load| load.has_begun()) {
            let is_over = self.is_over(load);
            for part in load.parts.iter().filter(|part| part.quantity > 0.0) {
                is_open[shop.route(part.job)] |= !is_over || shop.job_end(part.job, load.end) > 0.0;
                is_assumed[part.job] |= load.fate == Fate::Assumed;
            }
        }
        let (mut awaits_report, mut is_unfinished) = (vec![false; count], vec![false; count]);
        for (job, flow) in self.flows.iter().enumerate() {
            let (route, begun) = (shop.route(job), flow.begun + shop.noise(job));
            is_open[route] |= begun < flow.target;
            awaits_report[route] |= is_assumed[job] && !self.situation.steps[job].is_stopped;
            is_unfinished[route] |=
                shop.later(job).is_empty() && (is_assumed[job] || begun < flow.good());
        }
        let waits = |route: usize| {
            awaits_report[route] && is_unfinished[route] && !self.situation.drops_assumed
        };
        (0..count).map(|route| is_open[route] || waits(route)).collect()
    }

    fn shares(&self, loads: &mut [KnownLoad], apart: &Apart) -> Vec<Share> {
        let shop = self.shop;
        let mut shares = self.without_lost_units(loads);
        for load in loads.iter().filter(|load| load.has_begun() || load.fate == Fate::Pinned) {
            for part in &load.parts {
                let share = &mut shares[part.job];
                share.free -= if load.has_begun() { 0.0 } else { part.quantity };
                if load.machine.is_none() {
                    let known = share.elsewhere[1];
                    let end = shop.job_end(part.job, load.end);
                    let end = if known.0 > 0.0 { known.1.max(end) } else { end };
                    share.elsewhere[1] = (known.0 + part.quantity, end);
                } else if part.quantity > 0.0 {
                    share.pinned += part.quantity;
                    share.pin_count += 1;
                    share.is_in_a_load = true;
                }
            }
        }
        for (job, share) in shares.iter_mut().enumerate() {
            share.pinned += share.elsewhere[0].0 + share.elsewhere[1].0;
            share.pin_count += share.elsewhere.iter().filter(|own| own.0 > 0.0).count();
            share.free = if share.free > shop.noise(job) { share.free } else { 0.0 };
        }
        let mut begun_shares = HashMap::<usize, f64>::default();
        for &job in apart.iter().filter(|&&job| shares[job].pinned > 0.0) {
            let most = begun_shares.entry(shop.route(job)).or_default();
            *most = most.max(shares[job].pinned / shares[job].quantity());
        }
        for (job, share) in shares.iter_mut().enumerate() {
            if let Some(begun) = begun_shares.get(&shop.route(job)) {
                let free = (begun * share.quantity() - share.pinned).clamp(0.0, share.free);
                let free = if free > shop.noise(job) { free } else { 0.0 };
                if share.free - free > shop.noise(job) {
                    (share.free, share.rest) = (free, share.free - free);
                }
            }
        }
        self.keep_apart(loads, &mut shares);
        let is_open = self.open_routes();
        for job in 0..shares.len() {
            // A step that no load shows is worth stating only for a limit on waiting after it, or for
            // the equipment that it holds.
            let is_awaited = shares[job].elsewhere[1].0 > 0.0
                && shop
                    .later(job)
                    .iter()
                    .any(|lag| lag.max.is_finite() && shares[lag.job as usize].free > 0.0);
            let is_awaited =
                is_awaited || (shares[job].pinned > 0.0 && self.is_holding(job, &shares));
            let share = &mut shares[job];
            share.is_stated = is_open[shop.route(job)]
                && (share.is_in_a_load || share.free + share.rest > 0.0 || is_awaited);
        }
        shares
    }

    /// Units that the last plan sent on apart from the rest stay apart, or they would wait for it after all.
    fn keep_apart(&self, loads: &[KnownLoad], shares: &mut [Share]) {
        let shop = self.shop;
        let is_whole = |job: usize| shop.problem.jobs()[job].split_step == 0.0;
        let mut follows_parts = vec![false; shares.len()];
        for &job in shop.route_order() {
            follows_parts[job] = shop.earlier(job).iter().any(|lag| {
                let before = lag.job as usize;
                follows_parts[before]
                    || shares[before].is_in_parts() && (is_whole(before) || lag.max.is_finite())
            });
        }
        let mut planned = HashMap::<usize, Vec<f64>>::default();
        let ahead = loads.iter().filter(|load| load.fate == Fate::Baseline);
        let parts = ahead.flat_map(|load| &load.parts);
        for part in parts.filter(|part| follows_parts[part.job] && is_whole(part.job)) {
            planned.entry(part.job).or_default().push(part.quantity);
        }
        for (job, quantities) in planned {
            if let [first, _] = quantities[..]
                && first + shop.noise(job) < shares[job].free
            {
                shares[job].first_of_two = first;
            }
        }
    }

    /// Takes the units that later steps have lost out of each job's earliest work.
    fn without_lost_units(&self, loads: &mut [KnownLoad]) -> Vec<Share> {
        let (shop, flows) = (self.shop, &self.flows);
        let mut lost = vec![0.0; flows.len()];
        for &job in shop.route_order().iter().rev().filter(|&&job| !shop.later(job).is_empty()) {
            let later = shop.later(job).iter().map(|lag| lag.job as usize);
            let alike = later.filter(|&own| flows[own].quantity == flows[job].quantity);
            let most = alike.map(|own| flows[own].scrap + lost[own]).fold(0.0, f64::max);
            lost[job] = flows[job].reworked + most;
        }
        let mut take = |job: usize, quantity: f64| {
            let taken = lost[job].min(quantity);
            lost[job] -= taken;
            if quantity - taken > shop.noise(job) { quantity - taken } else { 0.0 }
        };
        let mut shares = vec![Share::default(); flows.len()];
        for (job, (share, flow)) in shares.iter_mut().zip(flows).enumerate() {
            share.elsewhere[0] = (take(job, flow.passed_over), flow.passed_over_by);
            share.free = flow.target - flow.begun;
        }
        for load in loads.iter_mut().filter(|load| load.has_begun()) {
            load.parts.iter_mut().for_each(|part| part.quantity = take(part.job, part.quantity));
        }
        for (job, (share, flow)) in shares.iter_mut().zip(flows).enumerate() {
            if let Some(listed) = &flow.listed {
                share.elsewhere[1] = (take(job, listed.newest().quantity), listed.finished_by());
            }
        }
        shares
    }

    fn job(&self, job: usize, shares: &[Share]) -> pb::Job {
        let (shop, share) = (self.shop, &shares[job]);
        let mut own = self.with_quantity(job, share.quantity(), shares);
        if share.first_of_two > 0.0 {
            own.split_step = Some(share.first_of_two.max(share.free - share.first_of_two));
        } else if own.split_step.is_none() && share.is_in_parts() {
            // One step of this size leaves what is free in one piece.
            own.split_step = Some(if share.free > 0.0 { share.free } else { share.quantity() });
        }
        let flow = &self.flows[job];
        let has_begun = flow.begun + shop.noise(job) >= flow.target;
        let mut lags = shop.earlier(job).iter().map(|lag| &shares[lag.job as usize]);
        own.after.retain(|_| {
            lags.next().is_some_and(|before| before.is_stated && !(has_begun && before.free > 0.0))
        });
        own
    }

    fn rest(&self, job: usize, shares: &[Share]) -> pb::Job {
        let mut own = self.with_quantity(job, shares[job].rest, shares);
        own.id.push_str(REST);
        let mut lags = self.shop.earlier(job).iter().map(|lag| &shares[lag.job as usize]);
        own.after.retain_mut(|lag| {
            let Some(before) = lags.next() else { return false };
            match before.rest > 0.0 {
                true => lag.job_id.push_str(REST),
                false => lag.max_lag = None,
            }
            before.is_stated
        });
        own
    }

    /// The job, released no sooner than its holds and the steps that are not stated allow.
    fn with_quantity(&self, job: usize, quantity: f64, shares: &[Share]) -> pb::Job {
        let shop = self.shop;
        let mut own = shop.stated_jobs[job].clone();
        if (quantity - shop.quantity(job)).abs() > 1e-3 * shop.noise(job) {
            own.quantity = Some(quantity);
        }
        let holds = self.situation.steps[job].holds.iter();
        let holds = holds.filter(|hold| self.is_held(job, hold.0)).map(|hold| hold.1);
        let waits = shop.earlier(job).iter().filter_map(|lag| {
            let before = &shares[lag.job as usize];
            (!before.is_stated && before.elsewhere[1].0 > 0.0)
                .then_some(before.elsewhere[1].1 + lag.min)
        });
        let release = holds.chain(waits).filter(|own| own.is_finite()).fold(0.0, f64::max);
        if release > shop.problem.jobs()[job].release && shares[job].free + shares[job].rest > 0.0 {
            (own.release, own.release_time) = (Some(release), None);
        }
        if let Some(end) = self.situation.steps[job].promised_end {
            (own.deadline, own.deadline_time) =
                (Some(end.min(shop.problem.jobs()[job].deadline)), None);
        }
        own
    }
}
