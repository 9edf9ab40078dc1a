//! Guesses where a part costs least: in a batch that exists, or in a new one.

use super::Mover;
use crate::solver::plant::model::{Fill, larger, smaller, within};
use crate::solver::plant::shop::estimates::Estimates;
use crate::solver::plant::shop::state::{NONE, Part, State};

/// Each insertion passes over the jobs of its batch, so a batch with so many is taken to be full.
const MOST_JOBS: u32 = 2_000;

/// Where a part fits between the steps around it. Only `ready` binds: the other steps can wait.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub ready: f64,
    pub latest_start: f64,
    pub earliest_end: f64,
    pub latest_end: f64,
    /// Where to look first.
    pub near: Option<f64>,
}

impl Window {
    pub fn from(ready: f64, near: Option<f64>) -> Self {
        let never = f64::INFINITY;
        Self { ready, latest_start: never, earliest_end: -never, latest_end: never, near }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Join(u32),
    Open { machine: usize, position: usize, family: u32 },
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub target: Target,
    pub start: f64,
    /// It starts later than it could, for a lower price.
    pub waits: bool,
    pub units: u32,
    pub takes_rest: bool,
}

/// The search for one part's place.
struct Quest {
    job: u32,
    part: Part,
    window: Window,
    /// Of a new batch.
    family: u32,
    best: Option<Place>,
    least: f64,
}

/// How much of a part goes into a batch.
#[derive(Clone, Copy)]
struct Portion {
    units: u32,
    takes_rest: bool,
    quantity: f64,
    /// The quantity that would fill the batch.
    room: f64,
}

impl Mover<'_> {
    pub(super) fn best_place(&mut self, job: u32, part: Part, window: Window) -> Option<Place> {
        let plant = self.state.plant;
        let others = &plant.details[job as usize].other_families;
        let family = others.get(self.random.below(2 * others.len() + 1));
        let family = family.copied().unwrap_or(plant.jobs[job as usize].family);
        let mut quest = Quest { job, part, window, family, best: None, least: f64::INFINITY };

        let listed = plant.jobs[job as usize].restricted.then(|| plant.eligible(job));
        let count = listed.map_or(plant.machines.len(), <[u32]>::len);
        let first = self.random.below(count);
        for (turn, index) in (first..count).chain(0..first).enumerate() {
            if turn >= self.style.machines && quest.best.is_some() {
                break;
            }
            self.try_machine(&mut quest, listed.map_or(index, |listed| listed[index] as usize));
        }
        if !self.style.appends {
            self.try_neighbours(&mut quest);
        }
        quest.best
    }

    fn try_machine(&mut self, quest: &mut Quest, machine: usize) {
        let (plant, window, span) = (self.state.plant, quest.window, self.style.positions);
        let Some(duration) = plant.duration(quest.job, machine) else { return };
        self.state.steps += 60;
        self.empty_fill.reset(plant, machine, quest.family);
        let alone = (self.empty_fill.admits(plant, quest.job, duration))
            .then(|| portion(&self.state, quest, &self.empty_fill, true))
            .flatten();
        let count = self.state.sequences[machine].len();
        let ready = self.state.position_at(machine, window.ready);
        let first = match window.near {
            _ if self.style.appends => count,
            _ if window.latest_end.is_finite() => {
                ready.max(self.state.position_at(machine, window.latest_end).saturating_sub(span))
            }
            Some(near) => ready.max(self.state.position_at(machine, near).saturating_sub(span / 2)),
            None => ready,
        };
        let joins = !self.style.appends;
        let last = count.min(first + span);
        for position in first..=last {
            let previous = position.checked_sub(1).map(|at| self.state.sequences[machine][at]);
            if let Some(id) = previous.filter(|_| joins) {
                self.try_joining(quest, id, duration);
            }
            let free = larger(previous.map_or(0.0, |id| self.state.times(id).end), window.ready);
            if self.cost_of_times(quest, free, free + duration) > quest.least {
                return;
            }
            if let Some(alone) = alone {
                self.try_opening(quest, machine, position, duration, alone);
            }
        }
        if let Some(alone) = alone.filter(|_| last < count && !self.recent.is_empty()) {
            self.try_opening(quest, machine, count, duration, alone);
        }
    }

    fn try_neighbours(&mut self, quest: &mut Quest) {
        let (plant, job) = (self.state.plant, quest.job);
        let count = match self.recent.get(quest.family as usize) {
            Some(recent) => recent.len(),
            None if quest.window.near.is_some() => self.style.positions,
            None => 0,
        };
        for turn in 0..count {
            let id = match self.recent.get(quest.family as usize) {
                Some(recent) => Some(recent[turn]).filter(|&id| self.state.is_free(id)),
                None => self.neighbour(job, NONE).map(|own| own.1),
            };
            let Some(id) = id else { continue };
            let machine = self.state.batch(id).machine();
            if plant.machines[machine].max_jobs == 1 {
                return;
            }
            if let Some(duration) = plant.duration(job, machine) {
                self.try_joining(quest, id, duration);
            }
        }
    }

    fn try_joining(&mut self, quest: &mut Quest, id: u32, duration: f64) {
        self.state.steps += 8;
        let (state, job) = (&self.state, quest.job);
        let (plant, batch) = (state.plant, state.batch(id));
        let (fill, machine) = (&batch.contents.fill, &plant.machines[batch.machine()]);
        let is_member = || batch.contents.jobs.iter().any(|own| own.0 == job);
        let lags = || plant.routes.predecessors(job).iter().chain(plant.routes.successors(job));
        if (fill.job_count >= machine.max_jobs && !is_member())
            || !fill.admits(plant, job, duration)
            || fill.job_count >= MOST_JOBS
            || id == self.style.avoided
            || state.is_pin(id)
            || lags().any(|lag| state.batch_of[lag.job as usize] == id)
        {
            return;
        }
        let Some(portion) = portion(state, quest, fill, self.style.tops_up) else { return };
        let duration = larger(duration, fill.duration);
        let mut start = larger(quest.window.ready, quest.window.earliest_end - duration);
        if start > batch.times.start || duration > fill.duration {
            let earliest = larger(start, batch.times.start);
            let Some(later) = machine.earliest_start(earliest, 0.0, duration) else { return };
            start = later;
        }
        start = larger(start, batch.times.start);
        let end = start + duration;
        if !within(end, smaller(fill.load.deadline, plant.jobs[job as usize].deadline)) {
            return;
        }
        let (run_price, full) = (state.estimates.run_price(fill.machine), fill.fullness(plant));
        let fuller = full + (1.0 - full) * smaller(portion.quantity / portion.room, 1.0);
        let size = fill.load.size + plant.details[job as usize].unit_size * portion.quantity;
        let crowd = 1.0 + 0.25 * f64::from(fill.job_count);
        let cost = run_price * (duration - fill.duration)
            + Estimates::looseness_at(run_price * duration, fuller)
            - Estimates::looseness_at(run_price * fill.duration, full)
            + self.cost_of_shortfall(size, machine.min_load)
            - self.cost_of_shortfall(fill.load.size, machine.min_load)
            + self.style.delay_price * crowd * (end - batch.times.end)
            + self.cost_of_times(quest, start, end)
            + self.cost_of_rest(quest, portion, fill.machine, duration);
        self.offer(quest, cost, Target::Join(id), (start, false), portion);
    }

    fn try_opening(
        &mut self,
        quest: &mut Quest,
        machine: usize,
        position: usize,
        duration: f64,
        portion: Portion,
    ) {
        self.state.steps += 20;
        let (state, window, family) = (&self.state, quest.window, quest.family);
        let (plant, sequence) = (state.plant, &state.sequences[machine]);
        let previous = position.checked_sub(1).map_or(NONE, |at| sequence[at]);
        let (free, last_family) = state.after(machine, previous);
        let setup = plant.setups.on(machine, last_family, family);
        let (mut cost, mut last_end, mut may_push) = (setup.cost, f64::INFINITY, true);
        if let Some(&next) = sequence.get(position) {
            let setup_from = |from| plant.setups.on(machine, from, state.batch(next).family());
            cost += setup_from(family).cost - setup_from(last_family).cost;
            last_end = state.times(next).start - setup_from(family).time;
            may_push = !state.is_pin(next);
        }
        let ready = larger(larger(window.ready, window.earliest_end - duration), free + setup.time);
        if self.style.delay_price * (ready + duration - last_end) > quest.least {
            return;
        }
        let own = &plant.machines[machine];
        let run_cost = state.estimates.run_price(machine) * duration;
        let fullness = smaller(portion.quantity / portion.room, 1.0);
        let size = plant.details[quest.job as usize].unit_size * portion.quantity;
        cost += Estimates::looseness_at(run_cost, fullness)
            + self.cost_of_shortfall(size, own.min_load)
            + self.cost_of_rest(quest, portion, machine, duration);
        let cheaper = self.cheaper_start(machine, ready, last_end - duration, duration);
        for (ready, waits) in [(ready, false)].into_iter().chain(cheaper.map(|at| (at, true))) {
            let Some(start) = own.earliest_start(ready, setup.time, duration) else { return };
            let end = start + duration;
            let last = if may_push { f64::INFINITY } else { last_end };
            if within(end, smaller(last, plant.jobs[quest.job as usize].deadline)) {
                let cost = cost
                    + plant.run_cost(machine, start, duration)
                    + self.style.delay_price * larger(end - last_end, 0.0)
                    + self.cost_of_times(quest, start, end);
                let target = Target::Open { machine, position, family };
                self.offer(quest, cost, target, (start, waits), portion);
            }
        }
    }

    #[inline]
    fn offer(
        &mut self,
        quest: &mut Quest,
        cost: f64,
        target: Target,
        at: (f64, bool),
        of: Portion,
    ) {
        self.state.steps += 35;
        let cost = cost + self.style.noise * self.random.fraction();
        if cost < quest.least || quest.best.is_none() {
            let Portion { units, takes_rest, .. } = of;
            quest.least = cost;
            quest.best = Some(Place { target, start: at.0, waits: at.1, units, takes_rest });
        }
    }

    /// What the job and the steps around it pay if it runs then.
    #[inline]
    fn cost_of_times(&self, quest: &Quest, start: f64, end: f64) -> f64 {
        let (plant, window) = (self.state.plant, &quest.window);
        let estimate = &self.state.estimates.jobs[quest.job as usize];
        let overrun =
            larger(start - window.latest_start, 0.0) + larger(end - window.latest_end, 0.0);
        let mut cost = 2.0 * self.style.delay_price * overrun;
        if estimate.is_priced {
            cost += plant.job_cost(quest.job, end);
        }
        if window.latest_end == f64::INFINITY {
            cost += self.style.end_price * (end - window.ready);
            if estimate.last_step != quest.job {
                cost += plant.job_cost(estimate.last_step, end + estimate.tail);
            }
        }
        cost
    }

    #[inline]
    fn cost_of_shortfall(&self, size: f64, min_load: f64) -> f64 {
        if size < min_load {
            self.state.weights.shortfall * (1.0 - 0.5 * size / min_load)
        } else {
            0.0
        }
    }

    /// What the units that a portion leaves will need.
    #[inline]
    fn cost_of_rest(&self, quest: &Quest, portion: Portion, machine: usize, duration: f64) -> f64 {
        if portion.units == quest.part.units {
            return 0.0;
        }
        let price = self.state.estimates.run_price(machine) + 0.5 * self.style.end_price;
        self.state.weights.cut + price * duration * (1.0 - portion.quantity / quest.part.quantity)
    }
}

/// All of the part if there is room, or else, if it `may_cut`, as many units as fit.
#[inline]
fn portion(state: &State, quest: &Quest, fill: &Fill, may_cut: bool) -> Option<Portion> {
    let (part, room) = (quest.part, fill.room_for(state.plant, quest.job));
    if part.quantity <= room {
        let Part { units, has_rest, quantity, .. } = part;
        return Some(Portion { units, takes_rest: has_rest, quantity, room });
    }
    let details = &state.plant.details[quest.job as usize];
    let mut units = ((room / details.step) as u32).min(part.units - 1);
    // A new batch leaves enough for another one.
    let least = state.plant.machines[fill.machine].min_load / details.unit_size;
    let spared = ((part.quantity - least) / details.step) as u32;
    if fill.job_count == 0 && spared < units && f64::from(spared) * details.step >= least {
        units = spared;
    }
    let takes_rest = part.has_rest && units == 0 && details.rest <= room;
    let units = units + u32::from(takes_rest);
    let quantity = details.quantity(units, takes_rest);
    (may_cut && units > 0 && units < part.units).then_some(Portion {
        units,
        takes_rest,
        quantity,
        room,
    })
}
