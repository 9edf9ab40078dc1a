//! Guesses what a part costs in one place, and keeps the cheapest.

use std::ops::Range;

use super::Mover;
use super::places::{Place, PlaceSearch, Portion, Target, Window, portion};
use crate::solver::plant::model::{larger, smaller, within};
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::work::Step;

/// Each insertion passes over the jobs of its batch, so a batch with so many is taken to be full.
const MOST_JOBS: u32 = 2_000;

/// In typical durations: a shorter load may fit where a longer one did not.
const LOOK_BACK: f64 = 2.0;

/// What each unit of time beyond the lead costs, as a share of the price of a delay.
const EARLY: f64 = 0.2;

impl Mover<'_> {
    pub(super) fn try_joining(&mut self, search: &mut PlaceSearch, id: u32, duration: f64) {
        self.state.work.add(Step::Fill, 1);
        let (state, job) = (&self.state, search.job);
        let (plant, batch) = (state.plant, state.batch(id));
        let (fill, machine) = (&batch.contents.fill, &plant.machines[batch.machine()]);
        let is_member = || batch.contents.jobs.iter().any(|part| part.0 == job);
        let lags = || plant.routes.predecessors(job).iter().chain(plant.routes.successors(job));
        if (fill.job_count >= machine.max_jobs && !is_member())
            || !fill.admits(plant, job, duration)
            || fill.job_count >= MOST_JOBS
            || id == self.style.avoided
            || state.is_pin(id)
            || (self.style.gathers
                && !batch.contents.jobs.iter().all(|part| self.is_placed(part.0)))
            || lags().any(|lag| state.batch_of[lag.job as usize] == id)
        {
            return;
        }
        let Some(portion) = portion(state, search, fill, self.style.tops_up) else { return };
        let duration = plant.part_duration(job, fill.machine, portion.quantity).unwrap_or(duration);
        let duration = larger(duration, fill.duration);
        let mut start = larger(search.window.ready, search.window.earliest_end - duration);
        if start > batch.times.start || duration > fill.duration {
            let earliest = larger(start, batch.times.start);
            let Some(later) = machine.earliest_start(earliest, 0.0, duration) else { return };
            start = later;
        }
        start = larger(start, batch.times.start);
        let end = machine.end(start, duration);
        if !within(end, smaller(fill.load.deadline, plant.jobs[job as usize].deadline)) {
            return;
        }
        let (run_price, full) = (state.estimates.run_price(fill.machine), fill.fullness(plant));
        let fuller = full + (1.0 - full) * smaller(portion.quantity / portion.room, 1.0);
        let size = fill.load.size + plant.jobs[job as usize].unit_size * portion.quantity;
        let crowd = 1.0 + 0.25 * f64::from(fill.job_count);
        let cost = run_price * (duration - fill.duration)
            + Estimates::underfill_at(run_price * duration, fuller)
            - Estimates::underfill_at(run_price * fill.duration, full)
            + self.cost_of_shortfall(size, machine.min_load)
            - self.cost_of_shortfall(fill.load.size, machine.min_load)
            + self.style.delay_price * crowd * (end - batch.times.end)
            + state.cost_of_delay(id, end - fill.duration)
            + self.cost_of_times(search, start, end)
            + self.cost_of_rest(search, portion, fill.machine, duration);
        let cost = if self.style.gathers { cost - 1e6 * state.estimates.cost_step } else { cost };
        self.offer(search, cost, Target::Join(id), (start, false), portion);
    }

    pub(super) fn try_opening(
        &mut self,
        search: &mut PlaceSearch,
        machine: usize,
        position: usize,
        duration: f64,
        portion: Portion,
    ) {
        self.state.work.add(Step::Estimate, 1);
        let (state, window, family) = (&self.state, search.window, search.family);
        let (plant, sequence) = (state.plant, &state.sequences[machine]);
        let (free, last) = state.after(machine, state.before(machine, position));
        let (setup, condition) = plant.changeover(machine, last, &self.empty_fill);
        let (mut cost, mut last_end, mut may_push) = (setup.cost, f64::INFINITY, true);
        let next = sequence.get(position).copied();
        if let Some(next) = next {
            let onward = state.setup(machine, condition, next);
            cost += onward.cost - state.setup(machine, last, next).cost;
            last_end = state.times(next).start - onward.time;
            may_push = !state.is_pin(next);
        }
        let ready = larger(larger(window.ready, window.earliest_end - duration), free + setup.time);
        if self.style.delay_price * (ready + duration - last_end) > search.least {
            return;
        }
        let host = &plant.machines[machine];
        let run_cost = state.estimates.run_price(machine) * duration;
        let fullness = smaller(portion.quantity / portion.room, 1.0);
        let size = plant.jobs[search.job as usize].unit_size * portion.quantity;
        cost += Estimates::underfill_at(run_cost, fullness)
            + self.cost_of_shortfall(size, host.min_load)
            + self.cost_of_rest(search, portion, machine, duration);
        let cheaper = self.cheaper_start(machine, ready, last_end - duration, duration);
        for (ready, waits) in [(ready, false)].into_iter().chain(cheaper.map(|at| (at, true))) {
            let Some(mut start) = host.earliest_start(ready, setup.time, duration) else { return };
            if self.looks_at_equipment(machine) {
                if cost + self.cost_of_times(search, start, start + duration) > search.least {
                    return;
                }
                let Some(later) = self.with_equipment(setup.time, start..last_end, free) else {
                    return;
                };
                start = later;
            }
            let end = host.end(start, duration);
            let last = if may_push { f64::INFINITY } else { last_end };
            if within(end, smaller(last, plant.jobs[search.job as usize].deadline)) {
                let cost = cost
                    + plant.run_cost(machine, start, duration)
                    + next.map_or(0.0, |next| self.cost_of_pushing(next, end - last_end))
                    + self.cost_of_times(search, start, end);
                let target = Target::Open { machine, position, family };
                self.offer(search, cost, target, (start, waits), portion);
            }
        }
    }

    #[inline]
    pub(super) fn looks_at_equipment(&self, machine: usize) -> bool {
        self.style.sees_equipment && !self.state.plant.machines[machine].uses.is_empty()
    }

    /// The first of these starts at which the load on offer has its shared equipment. After a
    /// machine's last batch, the time that an earlier look found taken is not looked at again.
    fn with_equipment(&mut self, setup: f64, mut starts: Range<f64>, free: f64) -> Option<f64> {
        let (plant, fill) = (self.state.plant, &self.empty_fill);
        let (machine, taken) = (&plant.machines[fill.machine], &mut self.taken_until[fill.machine]);
        let is_last = starts.end == f64::INFINITY && !self.recent.is_empty();
        let goes_on = is_last && starts.start <= larger(*taken, free + setup);
        let from = *taken - LOOK_BACK * self.state.estimates.duration;
        if is_last && from > starts.start {
            starts.start =
                machine.earliest_start(from, setup, fill.duration).unwrap_or(starts.start);
        }
        let found = self.state.equipment.earliest(plant, fill, setup, starts, |_| true);
        self.state.work.add(Step::Look, 10 + found.looks);
        if goes_on && found.waited_for.is_some() {
            *taken = larger(*taken, found.start?);
        }
        found.start
    }

    #[inline]
    fn cost_of_pushing(&self, id: u32, delay: f64) -> f64 {
        if delay <= 0.0 {
            return 0.0;
        }
        self.style.delay_price * delay
            + self.state.cost_of_delay(id, self.state.times(id).start + delay)
    }

    #[inline]
    fn offer(
        &mut self,
        search: &mut PlaceSearch,
        cost: f64,
        target: Target,
        at: (f64, bool),
        of: Portion,
    ) {
        self.state.work.add(Step::Price, 1);
        let mut cost = cost + self.style.noise * self.random.fraction();
        let Window { latest_end, lead, .. } = search.window;
        if lead < f64::INFINITY && latest_end < f64::INFINITY {
            cost +=
                EARLY * self.state.estimates.delay_price * larger(latest_end - lead - at.0, 0.0);
        }
        if cost < search.least || search.best.is_none() {
            let Portion { units, takes_rest, .. } = of;
            search.least = cost;
            search.best = Some(Place { target, start: at.0, waits: at.1, units, takes_rest });
        }
    }

    /// What the job and the steps around it pay if it runs then.
    #[inline]
    pub(super) fn cost_of_times(&self, search: &PlaceSearch, start: f64, end: f64) -> f64 {
        let (plant, window) = (self.state.plant, &search.window);
        let estimate = &self.state.estimates.jobs[search.job as usize];
        let delay = larger(start - window.latest_start, 0.0) + larger(end - window.latest_end, 0.0);
        let mut cost = 2.0 * self.style.delay_price * delay;
        if start > window.overruns_from {
            cost +=
                self.state.weights.overrun * (start - larger(window.overruns_from, window.ready));
        }
        if estimate.is_priced {
            cost += plant.job_cost(search.job, end);
        }
        if window.latest_end == f64::INFINITY {
            cost += self.style.end_price * (end - window.ready);
            if estimate.last_step != search.job {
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
    fn cost_of_rest(
        &self,
        search: &PlaceSearch,
        portion: Portion,
        machine: usize,
        duration: f64,
    ) -> f64 {
        if portion.units == search.part.units {
            return 0.0;
        }
        let price = self.state.estimates.run_price(machine) + 0.5 * self.style.end_price;
        self.state.weights.cut
            + self.state.plant.factors.extra_parts
            + self.style.cut_price
            + price * duration * (1.0 - portion.quantity / search.part.quantity)
    }
}
