//! Walks the loads that have not begun, and decides which are pinned and which may move.

use foldhash::{HashMap, HashSet};

use super::{Fate, KnownLoad, Ledger, Source};
use crate::model::{Batch, Fault, Faults, Time, check, rounded};

/// The position of each pin that must give way, and why.
pub type Freed = HashMap<usize, String>;

/// The position of each load that breaks a rule of the shop as it is now, and the rule.
pub type Misfits = HashMap<usize, String>;

impl Ledger<'_> {
    /// The part that does not depend on which pins are freed.
    pub(super) fn prepare_ahead(&mut self) -> Misfits {
        self.set_targets();
        self.drop_repeated_ids();
        let mut counts = vec![0; self.flows.len()];
        for load in self.loads.iter().filter(|load| is_open_to_change(load)) {
            load.parts.iter().for_each(|part| counts[part.job] += 1 + usize::from(part.is_apart));
        }
        for ((flow, job), count) in self.flows.iter_mut().zip(self.shop.problem.jobs()).zip(counts)
        {
            flow.has_one_load = job.split_step == 0.0 && count == 1;
        }
        let mut misfits = self.broken_links();
        misfits.extend(self.misfits());
        misfits
    }

    pub(super) fn look_ahead(&mut self, misfits: &Misfits, freed: &Freed) -> Result<(), Faults> {
        let mut reserved = self.place_pins(freed)?;
        let is_reserved =
            |at, load: &KnownLoad| load.is_pinned && load.start >= 0.0 && !freed.contains_key(&at);
        for (at, load) in self.loads.iter().enumerate() {
            if load.fate == Fate::Undecided && is_reserved(at, load) {
                load.parts.iter().for_each(|part| reserved[part.job] += part.quantity);
            }
        }
        // The loads that should have begun come last, so they are the first to give up units.
        let (count, overdue) =
            (self.loads.len(), self.loads.partition_point(|own| own.start < 0.0));
        for at in (overdue..count).chain(0..overdue) {
            if let Some(obstacle) = freed.get(&at) {
                self.loads[at].rule_out(obstacle);
            }
            match self.loads[at].fate {
                Fate::Pinned => self.count_ahead(at, &mut reserved, true),
                Fate::Undecided => {
                    let is_reserved = is_reserved(at, &self.loads[at]);
                    self.decide(at, &mut reserved, is_reserved, misfits.get(&at));
                }
                _ => {}
            }
        }
        for load in self.loads.iter().filter(|load| load.fate == Fate::Baseline) {
            if let Some(obstacle) = &load.obstacle
                && (load.is_pinned || matches!(load.source, Source::Pin(_)))
            {
                let name = self.shop.name(load);
                let message = format!("{name} is no longer pinned, since it {obstacle}");
                self.warnings.push(Fault::new("pins", message));
            }
        }
        Ok(())
    }

    /// An order that is stopped still finishes what a limit on waiting ties to its begun units.
    fn set_targets(&mut self) {
        let (shop, flows) = (self.shop, &mut self.flows);
        let mut stopped = Vec::new();
        for &job in shop.route_order() {
            let step = &self.situation.steps[job];
            let is_stopped = step.is_stopped || step.holds.iter().any(|own| own.1.is_infinite());
            flows[job].target = if is_stopped { flows[job].begun } else { flows[job].good() };
            stopped.extend(is_stopped.then_some(job));
        }
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for &job in &stopped {
                for lag in shop.earlier(job) {
                    let before = lag.job as usize;
                    let (own, earlier) = (&flows[job], &flows[before]);
                    let rate = own.rate(earlier);
                    let tied = (earlier.target - earlier.reworked) * rate - own.scrap;
                    let needed = (own.target + own.scrap) / rate + earlier.reworked;
                    let is_open = own.target > own.begun;
                    for (job, least, binds) in
                        [(job, tied, lag.max.is_finite()), (before, needed, is_open)]
                    {
                        let least = least.min(flows[job].good());
                        if binds && least > flows[job].target + shop.noise(job) {
                            (flows[job].target, is_settled) = (least, false);
                        }
                    }
                }
            }
        }
    }

    /// An id names one load. A request's baseline repeats the loads that have begun or are pinned.
    fn drop_repeated_ids(&mut self) {
        let comes_first = |load: &KnownLoad| load.has_begun() || load.is_pinned;
        let mut ids = HashSet::default();
        for is_first in [true, false] {
            for load in self.loads.iter_mut().filter(|own| comes_first(own) == is_first) {
                if load.fate != Fate::Gone && !load.id.is_empty() && !ids.insert(load.id.clone()) {
                    match load.source {
                        Source::Baseline => load.fate = Fate::Gone,
                        _ => load.id.clear(),
                    }
                }
            }
        }
    }

    /// The request's pins come before all else. Returns what they hold of each job.
    fn place_pins(&mut self, freed: &Freed) -> Result<Vec<f64>, Faults> {
        let (shop, mut faults) = (self.shop, Faults::default());
        let mut reserved = vec![0.0; self.flows.len()];
        for (at, load) in self.loads.iter_mut().enumerate() {
            let Source::Pin(item) = load.source else { continue };
            if freed.contains_key(&at) {
                continue;
            }
            let span = (load.start, load.end);
            if load.machine.is_some_and(|machine| !self.occupancy.is_free(shop, machine, span)) {
                let message = "overlaps another pin, or a load that has begun";
                faults.add(format!("pins[{item}].start"), message);
            }
            for (place, part) in load.parts.iter_mut().enumerate() {
                let (flow, noise) = (&self.flows[part.job], shop.noise(part.job));
                let left = flow.target - flow.begun - reserved[part.job];
                if part.is_estimate && left > noise {
                    part.quantity = left;
                }
                let is_part =
                    shop.problem.jobs()[part.job].split_step == 0.0 && part.quantity < left - noise;
                if part.quantity > left + noise || is_part {
                    let (name, left) = (shop.job_name(part.job), rounded(left.max(0.0)));
                    let whole = if is_part { ", and it may not be split" } else { "" };
                    let message = format!("{left} of {name} are left to plan{whole}");
                    faults.add(format!("pins[{item}].jobIds[{place}]"), message);
                }
                reserved[part.job] += part.quantity;
            }
            self.occupancy.take(shop, load);
            load.fate = Fate::Pinned;
        }
        faults.into_result().map(|()| reserved)
    }

    /// The loads that no longer suit their machines. A pin may break rules on purpose, so it is
    /// judged only if the shop or one of its jobs' quantities has changed.
    fn misfits(&self) -> HashMap<usize, String> {
        let (shop, problem) = (self.shop, &self.shop.problem);
        let (mut positions, mut batches) = (Vec::new(), Vec::new());
        for (at, load) in self.loads.iter().enumerate().filter(|own| is_open_to_change(own.1)) {
            let (Some(machine), Some(first)) = (load.machine, load.parts.first()) else { continue };
            let quantity = |part: &super::Part| {
                let flow = &self.flows[part.job];
                if flow.has_one_load && flow.target > flow.begun {
                    flow.target - flow.begun
                } else {
                    part.quantity
                }
            };
            let has_grown =
                load.parts.iter().any(|own| quantity(own) > own.quantity + shop.noise(own.job));
            if !load.is_pinned || self.situation.is_shop_changed || has_grown {
                positions.push(at);
                batches.push(Batch {
                    machine,
                    start: Time(load.start),
                    end: Time(load.end + shop.precision(load.end)),
                    jobs: load.parts.iter().map(|part| part.job).collect(),
                    quantities: load.parts.iter().map(quantity).collect(),
                    family: shop.family(load).unwrap_or(problem.jobs()[first.job].family),
                    temperature: shop
                        .suitable_temperature(load)
                        .map(|own| load.temperature.unwrap_or(own)),
                    ..Batch::default()
                });
            }
        }
        let found = check::misfits(problem, &batches).into_iter();
        found.map(|(batch, rule)| (positions[batch], rule)).collect()
    }

    fn decide(
        &mut self,
        at: usize,
        reserved: &mut [f64],
        is_reserved: bool,
        misfit: Option<&String>,
    ) {
        let (shop, situation) = (self.shop, self.situation);
        let mut load = std::mem::take(&mut self.loads[at]);
        if is_reserved {
            load.parts.iter().for_each(|part| reserved[part.job] -= part.quantity);
        }
        let obstacle = match load.start < 0.0 {
            true => Some("should have begun".to_owned()),
            false => self.occupancy.obstacle(shop, &load, situation.plan_start),
        };
        load.obstacle = load.obstacle.or(obstacle).or(misfit.cloned());
        let was_unhindered = load.obstacle.is_none();
        let mut shed = None;
        for place in 0..load.parts.len() {
            let job = load.parts[place].job;
            let name = || shop.job_name(job);
            if self.fit_part(&mut load.parts[place], reserved[job]) {
                shed.get_or_insert_with(|| {
                    format!("holds units of {} that are done or not wanted", name())
                });
            }
            let (quantity, noise) = (load.parts[place].quantity, shop.noise(job));
            let supply = self.supply(job, Some(load.start));
            let lacking = if was_unhindered && quantity > noise { quantity - supply } else { 0.0 };
            let may_split = shop.problem.jobs()[job].split_step > 0.0;
            if quantity > noise
                && (self.is_held(job, load.start)
                    || shop.is_before(load.start, shop.problem.jobs()[job].release))
            {
                load.rule_out(format!("starts before {} is released", name()));
            } else if lacking <= noise {
                continue;
            } else if may_split
                && lacking < quantity
                && lacking <= self.flows[job].allowance() + noise
            {
                load.parts[place].quantity -= lacking;
                self.flows[job].cut += lacking;
            // A pin may stay while the step before it can still be planned in time.
            } else if !load.is_pinned || self.supply(job, None) > supply + noise {
                load.rule_out(format!("starts before the step before {} has ended", name()));
            }
        }
        load.parts.retain(|part| part.quantity > shop.noise(part.job));
        let is_frozen = shop.is_before(load.start, situation.freeze)
            || shop.is_before(load.start - load.setup_time, 0.0);
        let is_valid = load.obstacle.is_none() && !load.parts.is_empty();
        load.fate = match () {
            _ if load.parts.is_empty() => Fate::Gone,
            _ if is_valid && (load.is_pinned || is_frozen) => Fate::Pinned,
            _ => Fate::Baseline,
        };
        if is_valid {
            self.occupancy.take(shop, &load);
        }
        // The rest of the load can still run, but the plan that holds it is out of date.
        load.obstacle = load.obstacle.or(shed);
        self.loads[at] = load;
        self.count_ahead(at, &mut [], is_valid);
    }

    /// Cuts a part to what is left of its job, or gives it all if the job may not be split.
    /// Returns whether it loses more than the earlier steps have lost.
    fn fit_part(&mut self, part: &mut super::Part, reserved: f64) -> bool {
        let (flow, noise) = (&mut self.flows[part.job], self.shop.noise(part.job));
        let left = (flow.target - flow.begun - flow.ahead - reserved).max(0.0);
        let cut = part.quantity - left;
        if cut > noise || (cut < -noise && flow.has_one_load) {
            part.quantity = left;
        }
        let is_excused = cut <= noise || (left > noise && cut <= flow.allowance() + noise);
        flow.cut += cut.clamp(0.0, flow.allowance());
        !is_excused
    }

    fn count_ahead(&mut self, at: usize, reserved: &mut [f64], is_valid: bool) {
        let load = &self.loads[at];
        for part in &load.parts {
            let flow = &mut self.flows[part.job];
            flow.ahead += part.quantity;
            flow.is_disturbed |= !is_valid || matches!(load.source, Source::Pin(_));
            if is_valid {
                flow.started += part.quantity;
                flow.output.add(self.shop.job_end(part.job, load.end), part.quantity);
            }
            if let Some(own) = reserved.get_mut(part.job) {
                *own -= part.quantity;
            }
        }
    }
}

/// It has not begun, and is no pin of the request.
fn is_open_to_change(load: &KnownLoad) -> bool {
    load.fate == Fate::Undecided && !matches!(load.source, Source::Pin(_))
}
