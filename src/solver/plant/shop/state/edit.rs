//! The edits that moves are made of. They may break any rule, which timing then finds.

use super::journal::Event;
use super::{Batch, NONE, Part, State, Times};
use crate::solver::plant::model::{GivenBatch, ResourceHold};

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
        batch.times = Times { start, end: start, rank: start, ..Times::default() };
        self.link(id, position);
        id
    }

    pub(super) fn add_pin(&mut self, pin: &GivenBatch) {
        let id = self.open(pin.machine, self.sequences[pin.machine].len(), pin.family, pin.start);
        self.batches[id as usize].contents.jobs.clone_from(&pin.parts);
        self.summarise(id);
        self.batches[id as usize].times.end = pin.end;
        self.hold(id);
    }

    /// Puts a part that is in no batch into one.
    pub fn put(&mut self, job: u32, index: usize, id: u32) {
        self.note_job(job);
        self.parts[job as usize][index].batch = id;
        self.recount(job, id, self.part(job, index), true);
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

    /// Takes a part out of its batch. A batch without jobs leaves its machine.
    pub fn take(&mut self, job: u32, index: usize) {
        self.note_job(job);
        let id = std::mem::replace(&mut self.parts[job as usize][index].batch, NONE);
        let (part, routes) = (self.part(job, index), &self.plant.routes);
        // What it held up may now start sooner.
        for lag in routes.successors(job).iter().chain(routes.predecessors(job)) {
            for other in self.overlapping(lag.job, part.from, part.to) {
                let other = self.part(lag.job, other).batch;
                if other != NONE && self.times(other).cause == id {
                    self.enqueue(other, true);
                }
            }
        }
        self.recount(job, id, part, false);
        if self.batch(id).is_spare() {
            self.unlink(id);
            self.totals.cost -= std::mem::take(&mut self.batches[id as usize].times.cost);
        }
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
            if !self.standings[job as usize].is_left_out
                && self.plant.details[job as usize].units > 0
            {
                self.take_all(job);
                self.set_left_out(job, true);
                stack.extend(self.plant.routes.dependants(job));
            }
        }
    }

    /// Takes a batch off its machine. [`Self::set_down`] must follow.
    pub fn lift(&mut self, id: u32) -> usize {
        self.note_contents(id);
        self.release(id);
        self.unlink(id)
    }

    /// Puts a lifted batch at a position, where it is meant to start then.
    pub fn set_down(&mut self, id: u32, machine: usize, position: usize, start: f64) {
        self.refill(id, machine, self.batch(id).family());
        self.batches[id as usize].times.not_before = 0.0;
        self.expect(id, start);
        self.link(id, position);
    }

    pub fn set_family(&mut self, id: u32, family: u32) {
        self.refill(id, self.batch(id).machine(), family);
        self.join(id, self.times(id).next);
    }

    fn refill(&mut self, id: u32, machine: usize, family: u32) {
        self.before_edit(id);
        self.batches[id as usize].contents.fill.reset(self.plant, machine, family);
        self.summarise(id);
    }

    /// Notes when a batch will probably start, for the edits that follow.
    pub fn expect(&mut self, id: u32, start: f64) {
        self.touch(id);
        self.release(id);
        let batch = &mut self.batches[id as usize];
        (batch.times.start, batch.times.rank) = (start, start);
        batch.times.end = start + batch.contents.fill.duration;
    }

    pub fn set_not_before(&mut self, id: u32, time: f64) {
        self.touch(id);
        self.batches[id as usize].times.not_before = time;
    }

    pub fn set_yields(&mut self, id: u32) {
        self.touch(id);
        self.batches[id as usize].times.yields = true;
    }

    /// Has the batch timed, priced and checked again.
    pub fn touch(&mut self, id: u32) {
        self.note_times(id);
        if !std::mem::replace(&mut self.batches[id as usize].marks.is_touched, true) {
            self.journal.touched.push(id);
        }
    }

    /// Brings a batch in line with the job's parts, after one has come or gone.
    fn recount(&mut self, job: u32, id: u32, part: Part, has_come: bool) {
        self.note_parts(job);
        self.before_edit(id);
        let jobs = &mut self.batches[id as usize].contents.jobs;
        match jobs.iter().position(|own| own.0 == job) {
            None => jobs.push((job, part.quantity)),
            Some(index) if !has_come && jobs[index].1 == part.quantity => {
                jobs.swap_remove(index);
            }
            Some(index) => {
                let own = self.parts[job as usize].iter().filter(|part| part.batch == id);
                let (units, has_rest) =
                    own.fold((0, false), |sum, part| (sum.0 + part.units, sum.1 | part.has_rest));
                jobs[index].1 = self.plant.details[job as usize].quantity(units, has_rest);
            }
        }
        self.summarise(id);
    }

    fn before_edit(&mut self, id: u32) {
        self.note_contents(id);
        self.release(id);
        self.count_kept(id, false);
    }

    fn summarise(&mut self, id: u32) {
        self.touch(id);
        let (plant, is_pin) = (self.plant, self.is_pin(id));
        let Batch { contents, times, .. } = &mut self.batches[id as usize];
        let fill = &mut contents.fill;
        fill.reset(plant, fill.machine, fill.load.family);
        contents.has_ties = false;
        for &(job, quantity) in &contents.jobs {
            fill.add(plant, job, quantity);
            let estimate = &self.estimates.jobs[job as usize];
            fill.load.release = fill.load.release.max(estimate.after_pins);
            contents.has_ties |= estimate.is_tied;
        }
        times.end = times.start + fill.duration;
        self.steps += 30 + 15 * contents.jobs.len() as u64;

        let counts = !is_pin && !contents.jobs.is_empty();
        let shortfall = if counts { fill.shortfall(plant) } else { 0.0 };
        let looseness = if counts { self.estimates.looseness(plant, fill) } else { 0.0 };
        self.totals.short_batches += u32::from(shortfall > 0.0);
        self.totals.short_batches -= u32::from(contents.shortfall > 0.0);
        self.totals.shortfall += shortfall - std::mem::replace(&mut contents.shortfall, shortfall);
        self.totals.looseness += looseness - std::mem::replace(&mut contents.looseness, looseness);
        self.count_kept(id, true);
    }

    /// Counts the batch as a keeper of the baseline's batches, or takes that back.
    fn count_kept(&mut self, id: u32, keeps: bool) {
        if self.keepers.is_empty() {
            return;
        }
        let batch = &self.batches[id as usize];
        let jobs = batch.contents.jobs.iter().map(|own| own.0);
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
        let sequence = &mut self.sequences[machine];
        let previous = position.checked_sub(1).map_or(NONE, |before| sequence[before]);
        let next = sequence.get(position).copied().unwrap_or(NONE);
        sequence.insert(position, id);
        self.steps += 30 + (sequence.len() - position) as u64 / 16;
        self.journal.events.push(Event::Inserted { machine, position });
        self.join(previous, id);
        self.join(id, next);
    }

    fn unlink(&mut self, id: u32) -> usize {
        let (machine, position) = (self.batch(id).machine(), self.position_of(id));
        self.sequences[machine].remove(position);
        self.steps += 50 + (self.sequences[machine].len() - position) as u64 / 16;
        self.journal.events.push(Event::Removed { machine, position, batch: id });
        self.join(self.times(id).previous, self.times(id).next);
        position
    }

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

    /// Enters a timed batch's shared equipment in the profiles.
    pub(super) fn hold(&mut self, id: u32) {
        let Batch { times, contents, .. } = &mut self.batches[id as usize];
        for hold in ResourceHold::all(self.plant, &contents.fill, (times.start, times.end), id) {
            self.steps += self.profiles[hold.resource].insert(hold);
            self.journal.events.push(Event::Held(hold));
            times.is_holding = true;
        }
    }

    /// Takes them out again, before the batch changes, and wakes those that waited for them.
    pub(super) fn release(&mut self, id: u32) {
        if self.release_quietly(id) {
            self.wake_sharers(id, (self.times(id).start, self.times(id).end), true);
        }
    }

    /// Returns whether it held anything.
    pub(super) fn release_quietly(&mut self, id: u32) -> bool {
        let Batch { times, contents, .. } = &mut self.batches[id as usize];
        let was_holding = std::mem::take(&mut times.is_holding);
        if was_holding {
            for hold in ResourceHold::all(self.plant, &contents.fill, (times.start, times.end), id)
            {
                self.steps += self.profiles[hold.resource].remove(&hold);
                self.journal.events.push(Event::Released(hold));
            }
        }
        was_holding
    }
}
