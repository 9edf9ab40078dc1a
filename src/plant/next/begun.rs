//! Walks the past in order of time: counts the reported loads, and assumes those that nobody has
//! reported and that could have run as planned.

use super::flow::pass_on_losses;
use super::{Fate, Ledger, Source};
use crate::model::{Fault, rounded};

impl Ledger<'_> {
    pub(super) fn walk_past(&mut self) {
        for at in 0..self.loads.len() {
            let load = &self.loads[at];
            let is_due = load.start < 0.0 && load.fate == Fate::Undecided;
            match load.source {
                source if source.is_reported() => self.count_report(at),
                Source::Assumed | Source::Planned if is_due => self.try_to_assume(at),
                Source::Assumed => self.loads[at].fate = Fate::Gone,
                _ => {}
            }
        }
        for &job in self.shop.route_order().iter().rev() {
            let flow = &self.flows[job];
            self.pass_over(job, flow.reworked, 0.0);
            self.pass_over_earlier(job, 0.0, true);
        }
        self.take_new_quantities();
    }

    fn count_report(&mut self, at: usize) {
        let (source, start, end) =
            (self.loads[at].source, self.loads[at].start, self.loads[at].end);
        for place in 0..self.loads[at].parts.len() {
            let mut part = self.loads[at].parts[place];
            let flow = &mut self.flows[part.job];
            let mut room = flow.good() - flow.begun;
            match source {
                Source::Ended => flow.to_come[0] -= part.quantity,
                Source::Running => {
                    flow.to_come[1] -= part.quantity;
                    room -= flow.to_come[0];
                    if flow.listed.as_ref().is_some_and(|own| end <= own.newest().time) {
                        part.listed = part.quantity.min(flow.listed_in(start));
                    }
                }
                _ => part.aborted = std::mem::take(&mut part.quantity),
            }
            let (stated, is_listed) = (part.quantity - part.listed, flow.listed.is_some());
            part.quantity = stated.min(room).max(0.0);
            if part.is_estimate {
                let lacking = part.quantity + part.scrap - self.supply(part.job, None);
                let cut = lacking.min(self.flows[part.job].allowance()).clamp(0.0, part.quantity);
                self.flows[part.job].cut += cut;
                part.quantity -= cut;
            } else if stated - part.quantity > self.shop.noise(part.job) && !is_listed {
                let message = format!(
                    "{} holds {} more of {} than there is, which is not counted",
                    self.shop.name(&self.loads[at]),
                    rounded(stated - part.quantity),
                    self.shop.job_name(part.job)
                );
                self.warnings.push(Fault::new("reports", message));
            }
            self.loads[at].parts[place] = part;
            self.count_part(at, place);
            self.pass_over_earlier(part.job, start, false);
        }
        let is_over = end <= 0.0 && !self.situation.drops_assumed;
        self.loads[at].fate = match source {
            Source::Running if is_over => self.unless_confirmed(end),
            Source::Running if end > 0.0 => Fate::Running,
            _ => Fate::Done,
        };
    }

    fn unless_confirmed(&self, end: f64) -> Fate {
        if self.shop.is_before(self.situation.confirmed_until, end) {
            Fate::Assumed
        } else {
            Fate::Done
        }
    }

    fn try_to_assume(&mut self, at: usize) {
        let (shop, load) = (self.shop, &self.loads[at]);
        let mut obstacle = match load.is_not_started {
            true => Some("has not started".to_owned()),
            false => self.occupancy.obstacle(shop, load, self.situation.plan_start),
        };
        let (mut parts, mut cuts) = (load.parts.clone(), Vec::new());
        for part in parts.iter_mut().filter(|_| obstacle.is_none()).collect::<Vec<_>>() {
            let flow = &self.flows[part.job];
            part.listed = part.quantity.min(flow.listed_in(load.start));
            let room = flow.good() - flow.begun - flow.to_come[0] - flow.to_come[1];
            part.quantity = (part.quantity - part.listed).min(room).max(0.0);
            if self.is_held(part.job, load.start) {
                part.quantity = 0.0;
            }
            let lacking =
                (part.quantity - self.supply(part.job, Some(load.start))).min(part.quantity);
            if lacking > flow.allowance() + shop.noise(part.job) {
                obstacle = Some(format!("lacks the step before {}", shop.job_name(part.job)));
            } else if lacking > shop.noise(part.job) {
                part.quantity -= lacking;
                cuts.push((part.job, lacking));
            }
        }
        parts.retain(|part| part.quantity + part.listed > shop.noise(part.job));
        let fate = self.unless_confirmed(load.end);
        let is_interrupted = !load.is_not_started && self.occupancy.interrupts(shop, load);
        let load = &mut self.loads[at];
        if let Some(obstacle) = obstacle {
            load.rule_out(obstacle);
            load.is_interrupted = is_interrupted;
            if load.source == Source::Assumed {
                load.fate = Fate::Gone;
            }
        } else if parts.is_empty() {
            load.fate = Fate::Gone;
        } else {
            self.occupancy.take(shop, load);
            (load.parts, load.fate) = (parts, fate);
            cuts.into_iter().for_each(|(job, cut)| self.flows[job].cut += cut);
            (0..self.loads[at].parts.len()).for_each(|place| self.count_part(at, place));
        }
    }

    fn count_part(&mut self, at: usize, place: usize) {
        let load = &self.loads[at];
        let (start, end, part) = (load.start, load.end, load.parts[place]);
        let flow = &mut self.flows[part.job];
        flow.begun += part.quantity;
        flow.started += part.quantity + part.scrap;
        flow.output.add(self.shop.job_end(part.job, end), part.quantity);
        flow.explain((start, end), part.listed, self.shop.noise(part.job));
    }

    /// A step that a limit on waiting ties to the one before it goes on regardless.
    pub(super) fn is_held(&self, job: usize, time: f64) -> bool {
        let mut holds = self.situation.steps[job].holds.iter();
        holds.any(|hold| hold.0 <= time && self.shop.is_before(time, hold.1))
            && !self.shop.earlier(job).iter().any(|lag| lag.max.is_finite())
    }

    /// How many more units the steps before a job let start it by some time. With no time, their
    /// reported loads count whenever they end.
    pub(super) fn supply(&self, job: usize, time: Option<f64>) -> f64 {
        let own = &self.flows[job];
        let from = self.shop.earlier(job).iter().map(|lag| {
            let before = &self.flows[lag.job as usize];
            let out = match time {
                Some(time) => before.output.by(time - lag.min + self.shop.precision(time)),
                None => before.output.by(f64::INFINITY) + before.to_come[0] + before.to_come[1],
            };
            (out - before.reworked) * own.rate(before) - own.started
        });
        from.fold(f64::INFINITY, f64::min)
    }

    /// Units that have started a job have been through the steps before it. Those that left for
    /// rework did so at a time that is not known here, and count only at the end.
    fn pass_over_earlier(&mut self, job: usize, time: f64, with_rework: bool) {
        let mut open = vec![job];
        while let Some(job) = open.pop() {
            for before in self.shop.earlier(job).iter().map(|lag| lag.job as usize) {
                let (own, earlier) = (&self.flows[job], &self.flows[before]);
                let rate = own.rate(earlier);
                let through = if rate > 0.0 { own.started / rate } else { 0.0 };
                let reworked = if with_rework { earlier.reworked } else { 0.0 };
                if self.pass_over(before, through + reworked, time) {
                    open.push(before);
                }
            }
        }
    }

    /// Has at least so many units finish a job. Returns whether that adds any.
    fn pass_over(&mut self, job: usize, through: f64, time: f64) -> bool {
        let flow = &mut self.flows[job];
        let lacking = through.min(flow.good()) - flow.begun - flow.to_come[0] - flow.to_come[1];
        let adds = lacking > self.shop.noise(job);
        if adds {
            flow.passed_over += lacking;
            flow.passed_over_by = time.min(0.0);
            flow.begun += lacking;
            flow.started += lacking;
            flow.output.add(f64::NEG_INFINITY, lacking);
        }
        adds
    }

    /// What has begun stands, even if less is wanted now.
    fn take_new_quantities(&mut self) {
        let shop = self.shop;
        for (job, flow) in self.flows.iter_mut().enumerate() {
            let (wanted, begun) = (shop.quantity(job), flow.begun + flow.scrap);
            let stands = begun > wanted + shop.noise(job);
            flow.quantity = if stands { begun } else { wanted };
            if stands {
                let (name, begun, wanted) = (shop.job_name(job), rounded(begun), rounded(wanted));
                let message = format!("{begun} of {name} have begun, so it is not cut to {wanted}");
                self.warnings.push(Fault::new("jobs", message));
            }
        }
        pass_on_losses(shop, &mut self.flows);
    }
}
