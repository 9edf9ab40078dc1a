//! Chooses the places that a part is offered: batches that exist, and positions for a new one.

use std::collections::VecDeque;

use super::Mover;
use crate::model::TOLERANCE;
use crate::solver::plant::model::{Fill, larger, smaller};
use crate::solver::plant::search::state::{NONE, Part, State};
use crate::solver::plant::search::work::Step;

/// Where a part fits between the steps around it. Only `ready` binds: the other steps can wait.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub ready: f64,
    pub latest_start: f64,
    /// A later start overruns a limit on waiting after a pin.
    pub overruns_from: f64,
    pub earliest_end: f64,
    pub latest_end: f64,
    /// If it ends longer than this before `latest_end`, it holds equipment for nothing.
    pub lead: f64,
    /// Where to look first.
    pub near: Option<f64>,
}

impl Window {
    pub fn from(ready: f64, near: Option<f64>) -> Self {
        let never = f64::INFINITY;
        Self {
            ready,
            latest_start: never,
            overruns_from: never,
            earliest_end: -never,
            latest_end: never,
            lead: never,
            near,
        }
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
pub(super) struct PlaceSearch {
    pub job: u32,
    pub part: Part,
    pub window: Window,
    /// Of a new batch.
    pub family: u32,
    pub best: Option<Place>,
    pub least: f64,
}

/// How much of a part goes into a batch.
#[derive(Clone, Copy)]
pub(super) struct Portion {
    pub units: u32,
    pub takes_rest: bool,
    pub quantity: f64,
    /// The quantity that would fill the batch.
    pub room: f64,
}

impl Mover<'_> {
    pub(super) fn best_place(&mut self, job: u32, part: Part, window: Window) -> Option<Place> {
        let plant = self.state.plant;
        let others = &plant.details[job as usize].other_families;
        let family = others.get(self.random.below(2 * others.len() + 1));
        let family = family.copied().unwrap_or(plant.jobs[job as usize].family);
        let mut search =
            PlaceSearch { job, part, window, family, best: None, least: f64::INFINITY };

        let count = plant.machine_count(job);
        let first = self.random.below(count);
        for (turn, index) in (first..count).chain(0..first).enumerate() {
            if turn >= self.style.machines && search.best.is_some() {
                break;
            }
            self.try_machine(&mut search, plant.nth_machine(job, index));
        }
        if !self.style.appends {
            self.try_neighbours(&mut search);
        }
        search.best
    }

    fn try_machine(&mut self, search: &mut PlaceSearch, machine: usize) {
        let (plant, window, span) = (self.state.plant, search.window, self.style.positions);
        let Some(duration) = plant.duration(search.job, machine) else { return };
        self.state.work.add(Step::Visit, 1);
        self.empty_fill.reset(plant, machine, search.family);
        let alone = (self.empty_fill.admits(plant, search.job, duration))
            .then(|| portion(&self.state, search, &self.empty_fill, true))
            .flatten();
        if let Some(alone) = alone.filter(|_| plant.ramps || self.looks_at_equipment(machine)) {
            self.empty_fill.add(plant, search.job, alone.quantity);
        }
        let alone = alone
            .and_then(|own| Some((own, plant.part_duration(search.job, machine, own.quantity)?)));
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
        let joins = !self.style.appends || self.style.gathers;
        let last = count.min(first + span);
        for position in first..=last {
            let previous = position.checked_sub(1).map(|at| self.state.sequences[machine][at]);
            if let Some(id) = previous.filter(|_| joins) {
                self.try_joining(search, id, duration);
            }
            let free = larger(previous.map_or(0.0, |id| self.state.times(id).end), window.ready);
            if self.cost_of_times(search, free, free + duration) > search.least {
                return;
            }
            if let Some((alone, duration)) = alone {
                self.try_opening(search, machine, position, duration, alone);
            }
        }
        if let Some((alone, duration)) = alone.filter(|_| last < count && !self.recent.is_empty()) {
            self.try_opening(search, machine, count, duration, alone);
        }
    }

    fn try_neighbours(&mut self, search: &mut PlaceSearch) {
        let (plant, job) = (self.state.plant, search.job);
        let count =
            self.recent.get(search.family as usize).map_or(self.style.positions, VecDeque::len);
        let (window, estimate) = (search.window, &self.state.estimates.jobs[job as usize]);
        let last = smaller(window.latest_start + estimate.duration, window.latest_end);
        for turn in 0..count {
            let id = match self.recent.get(search.family as usize) {
                Some(recent) => Some(recent[turn]).filter(|&id| self.state.is_free(id)),
                // The machines' positions have covered so narrow a window.
                None if last < window.ready + 3.0 * estimate.duration => return,
                None => {
                    self.state.work.add(Step::Price, 1);
                    let soonest =
                        Some(window.latest_end - window.lead).filter(|time| time.is_finite());
                    let end = larger(
                        window.near.unwrap_or(window.ready) + estimate.duration,
                        soonest.unwrap_or(0.0),
                    );
                    let other = match window.near.is_some() && turn % 2 == 0 {
                        true => self.neighbour(job, NONE).map(|other| other.0),
                        false => self.neighbours.pick_at(search.family, end, &mut self.random),
                    };
                    other.and_then(|other| self.any_batch_of(other))
                }
            };
            let Some(id) = id else { continue };
            let machine = self.state.batch(id).machine();
            if plant.machines[machine].max_jobs == 1 {
                return;
            }
            if let Some(duration) = plant.duration(job, machine) {
                self.try_joining(search, id, duration);
            }
        }
    }
}

/// All of the part if there is room, or else, if it `may_cut`, as many units as fit.
#[inline]
pub(super) fn portion(
    state: &State,
    search: &PlaceSearch,
    fill: &Fill,
    may_cut: bool,
) -> Option<Portion> {
    let (part, room) = (search.part, fill.room_for(state.plant, search.job));
    if part.quantity <= room {
        let Part { units, has_rest, quantity, .. } = part;
        return Some(Portion { units, takes_rest: has_rest, quantity, room });
    }
    let details = &state.plant.details[search.job as usize];
    let mut units = ((room / details.step) as u32).min(part.units - 1);
    let least = state.plant.machines[fill.machine].min_load
        / state.plant.jobs[search.job as usize].unit_size;
    if fill.job_count == 0 && units > 0 {
        // A new batch leaves enough for the least loads of those that the rest will need.
        let in_steps = (least / details.step - TOLERANCE).ceil() * details.step;
        let others = ((part.quantity - room) / (f64::from(units) * details.step)).ceil();
        let spared =
            ((part.quantity - least - (others - 1.0) * in_steps) / details.step + TOLERANCE) as u32;
        if spared < units && f64::from(spared) * details.step >= least * (1.0 - TOLERANCE) {
            units = spared;
        }
        // Another machine is large enough, or the instance would have been refused.
        (others <= state.estimates.most_parts).then_some(())?;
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
