//! The edits that moves are made of. They may break any rule, which timing then finds.

use super::journal::Event;
use super::{Batch, NONE, Side, Slope, State, Times};
use crate::solver::plant::model::{PlannedBatch, ResourceHold};
use crate::solver::plant::search::work::Step;

impl State<'_> {
    /// A batch with no jobs yet, which is meant to start then. It must get a part next.
    pub fn open(&mut self, machine: usize, position: usize, family: u32, start: f64) -> u32 {
        let id = self.spare.pop().unwrap_or_else(|| {
            self.batches.push(Batch::default());
            self.batches.len() as u32 - 1
        });
        self.journal.events.push(Event::Opened(id));
        self.note_contents(id);
        let batch = &mut self.batches[id as usize];
        batch.contents.fill.reset(self.plant, machine, family);
        batch.times = Times { start, end: start, priority: start, ..Times::default() };
        batch.slope = Slope::default();
        self.link(id, position);
        id
    }

    pub(super) fn add_pin(&mut self, pin: &PlannedBatch) {
        let id = self.open(pin.machine, self.sequences[pin.machine].len(), pin.family, pin.start);
        self.before_edit(id);
        self.batches[id as usize].contents.jobs.clone_from(&pin.parts);
        self.summarise(id);
        self.batches[id as usize].contents.fill.pin_at(pin.temperature);
        self.renew_temperature(id);
        self.batches[id as usize].times.end = pin.end;
        self.hold(id);
    }

    /// Puts a part that is in no batch into one.
    pub fn put(&mut self, job: u32, index: usize, id: u32) {
        self.shift(job, index, id);
        self.summarise(id);
    }

    /// Takes a part out of its batch.
    pub fn take(&mut self, job: u32, index: usize) {
        let id = self.part(job, index).batch;
        self.shift(job, index, NONE);
        self.summarise(id);
    }

    /// Moves a part into a batch, or into none. [`Self::summarise`] must follow for both batches.
    pub fn shift(&mut self, job: u32, index: usize, to: u32) {
        self.note_job(job);
        let (part, routes) = (self.part(job, index), &self.plant.routes);
        self.parts[job as usize][index].batch = to;
        self.note_parts(job);
        if part.batch != NONE {
            // What it held up may now start sooner.
            for lag in routes.successors(job).iter().chain(routes.predecessors(job)) {
                for other in self.overlapping(lag.job, part.from, part.to) {
                    let other = self.part(lag.job, other).batch;
                    if other != NONE && self.times(other).cause == part.batch {
                        self.touch(other);
                    }
                }
            }
            self.recount(job, part.batch, -part.quantity);
        }
        if to != NONE {
            self.recount(job, to, part.quantity);
        }
    }

    /// Cuts so many units off the last part of each job, with its rest or not, and puts them into
    /// a batch that has none of these jobs.
    pub fn put_all(&mut self, id: u32, parts: impl Iterator<Item = (u32, u32, bool)>) {
        self.before_edit(id);
        for (job, units, has_rest) in parts {
            self.set_left_out(job, false);
            let index = self.parts[job as usize].len() - 1;
            self.cut(job, index, units, has_rest);
            self.parts[job as usize][index].batch = id;
            self.note_parts(job);
            let quantity = self.part(job, index).quantity;
            self.batches[id as usize].contents.jobs.push((job, quantity));
        }
        self.summarise(id);
    }

    /// Takes all of a job's free parts out of their batches.
    pub fn take_all(&mut self, job: u32) {
        for index in 0..self.parts[job as usize].len() {
            if self.is_free(self.part(job, index).batch) {
                self.take(job, index);
            }
        }
        self.merge(job);
    }

    /// Leaves a job out, with all that cannot be placed without it.
    pub fn leave_out(&mut self, job: u32) {
        let mut stack = vec![job];
        while let Some(job) = stack.pop() {
            if !self.is_left_out(job) && self.plant.details[job as usize].units > 0 {
                self.take_all(job);
                self.set_left_out(job, true);
                stack.extend(self.plant.dependants(job));
            }
        }
    }

    /// Takes a batch off its machine. [`Self::set_down`] must follow.
    pub fn lift(&mut self, id: u32) {
        self.note_times(id);
        self.release(id);
        self.unlink(id);
    }

    /// Puts a lifted batch at a position, where it is meant to start then.
    pub fn set_down(&mut self, id: u32, machine: usize, position: usize, start: f64) {
        if machine != self.batch(id).machine() {
            self.before_edit(id);
            self.batches[id as usize].contents.fill.machine = machine;
            self.summarise(id);
        }
        self.aim_at(id, None);
        self.batches[id as usize].times.not_before = 0.0;
        self.expect(id, start);
        self.link(id, position);
    }

    pub fn set_family(&mut self, id: u32, family: u32) {
        self.before_edit(id);
        self.batches[id as usize].contents.fill.load.family = family;
        self.summarise(id);
        self.join(id, self.times(id).next);
    }

    /// Notes when a batch will probably start, for the edits that follow.
    pub fn expect(&mut self, id: u32, start: f64) {
        self.touch(id);
        self.release(id);
        let batch = &mut self.batches[id as usize];
        (batch.times.start, batch.times.priority) = (start, start);
        batch.times.end = self.plant.machines[batch.machine()].end(start, batch.duration());
    }

    /// The batch runs as near to this temperature as it can, until its jobs or its place change.
    #[inline]
    pub fn aim_at(&mut self, id: u32, aim: Option<f64>) {
        if self.batch(id).contents.fill.aim != aim && self.plant.ranges.scales > 0 {
            self.note_contents(id);
            self.batches[id as usize].contents.fill.aim = aim;
            self.touch(id);
        }
    }

    /// Works out at which temperature a batch leaves its machine. The next one answers to a change.
    pub(super) fn renew_temperature(&mut self, id: u32) {
        let (batch, Times { previous, next, temperature, .. }) = (self.batch(id), *self.times(id));
        let (_, last) = self.after(batch.machine(), previous);
        let (_, own) = self.plant.changeover(batch.machine(), last, &batch.contents.fill);
        if own.temperature != temperature {
            self.batches[id as usize].times.temperature = own.temperature;
            if next != NONE {
                self.touch(next);
            }
        }
    }

    pub fn set_not_before(&mut self, id: u32, time: f64) {
        self.touch(id);
        self.batches[id as usize].times.not_before = time;
    }

    /// It waits for shared equipment, instead of making others wait.
    pub fn set_yields(&mut self, id: u32) {
        self.touch(id);
        self.batches[id as usize].times.yields = true;
    }

    /// Has the batch timed, priced and checked again.
    #[inline]
    pub fn touch(&mut self, id: u32) {
        if self.mark_touched(id) {
            self.journal.touched.push(id);
        }
    }

    /// Brings a batch's jobs in line with the job's parts, after so much has come or gone.
    fn recount(&mut self, job: u32, id: u32, change: f64) {
        self.before_edit(id);
        let jobs = &mut self.batches[id as usize].contents.jobs;
        match jobs.iter().position(|part| part.0 == job) {
            None => jobs.push((job, change)),
            Some(index) if jobs[index].1 == -change => _ = jobs.swap_remove(index),
            Some(index) => {
                let parts = self.parts[job as usize].iter().filter(|part| part.batch == id);
                let (units, has_rest) =
                    parts.fold((0, false), |sum, part| (sum.0 + part.units, sum.1 | part.has_rest));
                jobs[index].1 = self.plant.details[job as usize].quantity(units, has_rest);
            }
        }
    }

    fn before_edit(&mut self, id: u32) {
        self.note_contents(id);
        self.journal.leaves_window |= self.batch(id).side != Side::Within;
        if !std::mem::replace(&mut self.batches[id as usize].marks.is_dirty, true) {
            self.release(id);
            self.count_kept(id, false);
        }
    }

    /// Sums up a batch whose jobs have changed. One without jobs leaves its machine.
    pub fn summarise(&mut self, id: u32) {
        if !std::mem::take(&mut self.batches[id as usize].marks.is_dirty) {
            return;
        }
        self.touch(id);
        let is_pin = self.is_pin(id);
        let batch = &mut self.batches[id as usize];
        let old = batch.contents.summary;
        batch.contents.summarise(self.plant, self.estimates, batch.machine(), batch.family());
        batch.times.end =
            self.plant.machines[batch.machine()].end(batch.times.start, batch.duration());
        let new = &mut batch.contents.summary;
        if is_pin {
            (new.shortfall, new.underfill) = (0.0, 0.0);
        }
        self.totals.short_batches += u32::from(new.shortfall > 0.0);
        self.totals.short_batches -= u32::from(old.shortfall > 0.0);
        self.totals.shortfall += new.shortfall - old.shortfall;
        self.totals.underfill += new.underfill - old.underfill;
        self.work.add(Step::Edit, 1);
        self.work.add(Step::Fill, batch.contents.jobs.len());
        self.count_kept(id, true);
        if self.batch(id).is_spare() {
            self.unlink(id);
            self.set_cost(id, 0.0, 0.0);
        } else if self.plant.ramps {
            self.renew_temperature(id);
        }
    }

    /// Counts the batch as a keeper of the baseline's batches, or takes that back.
    fn count_kept(&mut self, id: u32, keeps: bool) {
        if self.keepers.is_empty() {
            return;
        }
        let batch = &self.batches[id as usize];
        let jobs = batch.contents.jobs.iter().map(|part| part.0);
        for group in self.plant.baseline.kept_by(batch.machine(), jobs) {
            let count = &mut self.keepers[group as usize];
            let size = self.plant.baseline.groups[group as usize].batches.len() as u32;
            let before = *count;
            *count = if keeps { before + 1 } else { before - 1 };
            self.totals.changed += size * u32::from(*count == 0);
            self.totals.changed -= size * u32::from(before == 0);
            self.journal.events.push(Event::Keepers { group, before });
        }
    }

    fn link(&mut self, id: u32, position: usize) {
        let machine = self.batch(id).machine();
        let previous = self.before(machine, position);
        let sequence = &mut self.sequences[machine];
        let next = sequence.get(position).copied().unwrap_or(NONE);
        sequence.insert(position, id);
        self.work.add(Step::Edit, 1 + (sequence.len() - position) / 512);
        let old = std::mem::replace(&mut self.batches[id as usize].position, position as u32);
        let side = |id: u32| self.batches.get(id as usize).map(|batch| batch.side);
        self.journal.leaves_window |= side(previous) == Some(Side::After)
            || side(next) == Some(Side::Before)
            || side(id) != Some(Side::Within);
        self.journal.events.push(Event::Inserted { machine, position, old });
        self.join(previous, id);
        self.join(id, next);
    }

    fn unlink(&mut self, id: u32) {
        let (machine, position) = (self.batch(id).machine(), self.position_of(id));
        self.sequences[machine].remove(position);
        self.work.add(Step::Edit, 1 + (self.sequences[machine].len() - position) / 512);
        self.journal.events.push(Event::Removed { machine, position, batch: id });
        self.join(self.times(id).previous, self.times(id).next);
    }

    #[inline]
    fn join(&mut self, previous: u32, next: u32) {
        if previous != NONE {
            self.note_times(previous);
            self.batches[previous as usize].times.next = next;
        }
        if next != NONE {
            self.touch(next);
            self.batches[next as usize].times.previous = previous;
        }
    }

    /// Enters what a timed batch holds of the shared equipment.
    pub(super) fn hold(&mut self, id: u32) {
        let Batch { times, contents, .. } = &mut self.batches[id as usize];
        for hold in ResourceHold::all(self.plant, &contents.fill, (times.start, times.end), id) {
            self.work.add(Step::Edit, 1 + self.equipment.insert(hold) / 64);
            self.journal.events.push(Event::Held(hold));
            times.is_holding = true;
        }
    }

    /// Takes that back, before the batch changes, and wakes those that waited for it.
    #[inline]
    fn release(&mut self, id: u32) {
        if self.times(id).is_holding {
            self.release_quietly(id);
            self.wake_waiting(id, (self.times(id).start, self.times(id).end));
        }
    }

    pub(super) fn release_quietly(&mut self, id: u32) {
        let Batch { times, contents, .. } = &mut self.batches[id as usize];
        if std::mem::take(&mut times.is_holding) {
            for hold in ResourceHold::all(self.plant, &contents.fill, (times.start, times.end), id)
            {
                self.equipment.remove(&hold);
                self.work.add(Step::Edit, 1);
                self.journal.events.push(Event::Released(hold));
            }
        }
    }
}
