//! Moves of whole batches.

use std::ops::RangeInclusive;

use super::{Mover, Tow};
use crate::solver::plant::model::{larger, smaller};
use crate::solver::plant::shop::state::NONE;

/// Where the steps that stay let a batch go without a cycle, and from when it could run.
struct Bounds {
    ready: f64,
    /// The latest start of a step before it, and the earliest end of a step after it.
    after: f64,
    before: f64,
}

impl Mover<'_> {
    /// A batch goes to another place, at times with the one or two after it.
    pub(super) fn move_batch(&mut self) -> Option<()> {
        let mut id = self.any_batch()?;
        let machine = self.machine_for(id)?;
        let (bounds, is_own) = (self.bounds(id), machine == self.state.batch(id).machine());
        let (start, mut next) = (self.state.times(id).start, self.state.times(id).next);
        let old = self.state.lift(id);
        let centre = if is_own { old } else { self.state.position_at(machine, start) };
        let position = self.position_near(id, machine, centre, is_own, &bounds)?;
        // The batches that it passes will move up.
        let gain = if is_own && position > old {
            self.state.batch(id).contents.fill.duration
        } else {
            0.0
        };
        self.set_down(id, machine, position, bounds.ready, gain)?;
        let mut moved = [id, NONE, NONE];
        for count in 1..moved.len() {
            let follows =
                self.random.one_in(6) && self.state.is_free(next) && !moved.contains(&next);
            if !(follows && self.may_run(next, machine) && self.state.is_free(id)) {
                break;
            }
            let (last, ready) = (id, self.bounds(next).ready);
            (id, next) = (next, self.state.times(next).next);
            self.state.lift(id);
            self.set_down(id, machine, self.state.position_of(last) + 1, ready, 0.0)?;
            moved[count] = id;
        }
        moved.into_iter().filter(|&id| id != NONE).for_each(|id| self.tow_if_there(id));
        Some(())
    }

    /// Two batches change places.
    pub(super) fn swap_batches(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let machine = self.machine_for(id)?;
        let is_own = machine == self.state.batch(id).machine();
        let centre = match is_own {
            true => self.state.position_of(id),
            false => self.state.position_at(machine, self.state.times(id).start),
        };
        let position = self.position_near(id, machine, centre, is_own, &self.bounds(id))?;
        let other = *self.state.sequences[machine].get(position)?;
        self.exchange(id, other)?;
        self.tow_if_there(id);
        self.tow_if_there(other);
        Some(())
    }

    pub(super) fn exchange(&mut self, one: u32, other: u32) -> Option<()> {
        let machines = [one, other].map(|id| self.state.batch(id).machine());
        let may_swap = one != other
            && self.state.is_free(other)
            && self.may_run(one, machines[1])
            && self.may_run(other, machines[0]);
        may_swap.then_some(())?;
        let mut places =
            [(other, machines[0], one), (one, machines[1], other)].map(|(id, machine, old)| {
                (self.state.position_of(old), machine, id, self.bounds(id).ready)
            });
        places.sort_by_key(|place| place.0);
        self.state.lift(one);
        self.state.lift(other);
        for (position, machine, id, ready) in places {
            self.set_down(id, machine, position, ready, 0.0)?;
        }
        Some(())
    }

    /// A batch takes another family that all its jobs may ride in.
    pub(super) fn change_family(&mut self) -> Option<()> {
        let (job, index) = self.any_part()?;
        let (plant, id) = (self.state.plant, self.state.part(job, index).batch);
        let others = &plant.details[job as usize].other_families;
        let family = others.get(self.random.below(others.len() + 1));
        let family = family.copied().unwrap_or(plant.jobs[job as usize].family);
        (family != self.state.batch(id).family()).then(|| self.state.set_family(id, family))?;
        let cannot_ride = |own: &&(u32, f64)| !plant.may_ride(own.0, family);
        while let Some(&(job, _)) = self.state.batch(id).contents.jobs.iter().find(cannot_ride) {
            self.evict(job, self.index_in(job, id)?);
        }
        Some(())
    }

    fn set_down(
        &mut self,
        id: u32,
        machine: usize,
        position: usize,
        ready: f64,
        gain: f64,
    ) -> Option<()> {
        let (plant, family) = (self.state.plant, self.state.batch(id).family());
        let previous = position.checked_sub(1).map_or(NONE, |at| self.state.sequences[machine][at]);
        let (free, last_family) = self.state.after(machine, previous);
        let setup = plant.setups.on(machine, last_family, family).time;
        let ready = larger(ready, free + setup - gain);
        self.state.set_down(id, machine, position, ready);
        let fill = &self.state.batch(id).contents.fill;
        let start = plant.machines[machine].earliest_start(ready, setup, fill.duration)?;
        self.state.expect(id, start);
        self.after_setting_down(id);
        self.wait_at_times(id);
        self.make_room(id, NONE, NONE, false)
    }

    /// An earlier step may have taken all its jobs along.
    fn tow_if_there(&mut self, id: u32) {
        if self.state.is_free(id) {
            self.tow_batch(id);
        }
    }

    fn machine_for(&mut self, id: u32) -> Option<usize> {
        if self.random.one_in(3) {
            return Some(self.state.batch(id).machine());
        }
        let (job, _) = self.part_in(id)?;
        self.any_machine(job).filter(|&machine| self.may_run(id, machine))
    }

    fn may_run(&self, id: u32, machine: usize) -> bool {
        let mut jobs = self.state.batch(id).contents.jobs.iter();
        jobs.all(|own| self.state.plant.duration(own.0, machine).is_some())
    }

    fn bounds(&self, id: u32) -> Bounds {
        let (state, tow) = (&self.state, self.style.tow);
        let mut bounds = Bounds { ready: 0.0, after: f64::NEG_INFINITY, before: f64::INFINITY };
        for &(job, _) in &state.batch(id).contents.jobs {
            bounds.ready = larger(bounds.ready, state.estimates.jobs[job as usize].head);
            for lag in state.plant.routes.predecessors(job) {
                state.for_linked(id, job, lag.job, |other| {
                    if !tow.takes_earlier_steps() || state.is_pin(other) || self.is_placed(lag.job)
                    {
                        bounds.ready = larger(bounds.ready, state.times(other).end + lag.min);
                        bounds.after = larger(bounds.after, state.times(other).start);
                    }
                });
            }
            for lag in state.plant.routes.successors(job).iter().filter(|_| tow == Tow::Nothing) {
                state.for_linked(id, job, lag.job, |other| {
                    bounds.before = smaller(bounds.before, state.times(other).end);
                });
            }
        }
        bounds
    }

    /// Mostly a step or two from `centre`, else where it is ready or anywhere.
    fn position_near(
        &mut self,
        id: u32,
        machine: usize,
        centre: usize,
        must_differ: bool,
        bounds: &Bounds,
    ) -> Option<usize> {
        self.state.steps += 80;
        let allowed = self.positions(machine, bounds);
        let (first, last) = (*allowed.start(), *allowed.end());
        let position = match self.random.below(8) {
            0 => first + self.random.below((last + 1).saturating_sub(first)),
            1 => self.state.position_at(machine, bounds.ready) + self.random.below(2),
            2 => {
                let (job, _) = self.part_in(id)?;
                let latest = self.state.estimates.jobs[job as usize].latest_end;
                let time = bounds.ready + self.random.fraction() * (latest - bounds.ready);
                self.state.position_at(machine, if time.is_finite() { time } else { bounds.ready })
            }
            _ => {
                let steps: &[isize] = match must_differ {
                    true => &[-1, -1, -1, 1, 1, 1, -2, 2, -2, 2, -3, 3, -5, 5],
                    false => &[0, 0, 0, 0, 1, 1, 1, -1, -1, 2, -2, 3],
                };
                centre.saturating_add_signed(self.random.pick(steps)?)
            }
        };
        let position = position.max(first).min(last);
        (first <= last && !(must_differ && position == centre)).then_some(position)
    }

    /// A batch that ends by the start of an earlier step may lead to that step, and one that starts
    /// after the end of a later step may follow from it.
    fn positions(&self, machine: usize, bounds: &Bounds) -> RangeInclusive<usize> {
        let (state, sequence) = (&self.state, &self.state.sequences[machine]);
        let is_too_soon = |&id: &u32| {
            let times = state.times(id);
            times.end <= bounds.after || times.start == bounds.after || times.end <= 0.0
        };
        let is_in_time = |&id: &u32| {
            state.times(id).start < bounds.before && state.times(id).end != bounds.before
        };
        sequence.partition_point(is_too_soon)..=sequence.partition_point(is_in_time)
    }
}
