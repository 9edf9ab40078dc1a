//! Inserts the parts that are in no batch.

use std::ops::Range;

use super::places::{Target, Window};
use super::{Mover, Scope};
use crate::solver::plant::model::{larger, smaller};
use crate::solver::plant::search::state::{FEW_PARTS, NONE, Part};

/// A construction remembers so many batches of each family.
const RECENT: usize = 12;

impl Mover<'_> {
    /// Has the job's parts that are in no batch inserted, after the jobs that wait already.
    pub fn queue(&mut self, job: u32, near: Option<f64>) {
        let is_short = self.pending.len() < 64;
        if !(is_short && self.pending.iter().any(|entry| entry.0 == job)) {
            self.pending.push_back((job, near));
        }
    }

    /// Takes a part out, to be inserted again near where it was.
    pub(super) fn evict(&mut self, job: u32, index: usize) {
        let start = self.state.times(self.state.part(job, index).batch).start;
        self.state.take(job, index);
        self.queue(job, Some(start));
    }

    pub fn insert_pending(&mut self) -> Option<()> {
        while let Some((job, near)) = self.pending.pop_front() {
            self.insert(job, near)?;
        }
        if self.holders.is_empty() || self.style.appends {
            Some(())
        } else {
            self.postpone_holders()
        }
    }

    pub(super) fn insert(&mut self, job: u32, near: Option<f64>) -> Option<()> {
        if self.state.is_left_out(job) {
            return Some(());
        }
        self.state.merge(job);
        self.insert_stretch(job, 0.0..f64::INFINITY, near, 0.0)?;
        self.state.merge(job);
        Some(())
    }

    /// Inserts the job's parts that begin in a stretch of its share, to start from `ready` on.
    /// Returns when the last of them is expected to end.
    pub(super) fn insert_stretch(
        &mut self,
        job: u32,
        shares: Range<f64>,
        near: Option<f64>,
        ready: f64,
    ) -> Option<f64> {
        self.mark_placed(job);
        let first = self.state.parts[job as usize].partition_point(|part| part.to <= shares.start);
        let (mut index, mut end) = (first, ready);
        while let Some(&part) =
            self.state.parts[job as usize].get(index).filter(|it| it.from < shares.end)
        {
            if part.batch == NONE {
                self.cut_like_neighbours(job, index);
                // Among many parts, each would otherwise be put before all the others.
                let near = if index - first > FEW_PARTS { Some(end) } else { near };
                let id = self.insert_part(job, index, near, ready)?;
                end = larger(end, self.state.times(id).end);
            }
            index += 1;
        }
        Some(end)
    }

    /// Inserts as much of the part as the best place takes, and returns its batch. The rest becomes
    /// the next part.
    fn insert_part(
        &mut self,
        job: u32,
        index: usize,
        near: Option<f64>,
        ready: f64,
    ) -> Option<u32> {
        let part = self.state.part(job, index);
        let mut window = self.window(job, part, near);
        window.ready = larger(window.ready, ready);
        let place = self.best_place(job, part, window)?;
        self.state.cut(job, index, place.units, place.takes_rest);
        let id = match place.target {
            Target::Join(id) => id,
            Target::Open { machine, position, family } => {
                let id = self.state.open(machine, position, family, place.start);
                if let Some(recent) = self.recent.get_mut(family as usize) {
                    recent.truncate(RECENT - 1);
                    recent.push_front(id);
                }
                self.after_setting_down(id);
                id
            }
        };
        self.state.put(job, index, id);
        if place.start > self.state.times(id).start {
            self.state.expect(id, place.start);
        }
        if place.waits {
            self.state.set_not_before(id, place.start);
        }
        self.take_along(job, index);
        Some(id)
    }

    /// Puts a part into a batch, which is then expected to wait for it if it must.
    pub(super) fn put_into(&mut self, job: u32, index: usize, id: u32) -> Option<()> {
        self.mark_placed(job);
        let ready = self.window(job, self.state.part(job, index), None).ready;
        self.state.put(job, index, id);
        let batch = self.state.batch(id);
        if ready > batch.times.start {
            let machine = &self.state.plant.machines[batch.machine()];
            let start = machine.earliest_start(ready, 0.0, batch.duration())?;
            self.state.expect(id, start);
        }
        Some(())
    }

    pub(super) fn after_setting_down(&mut self, id: u32) {
        if self.style.yields {
            self.state.set_yields(id);
        }
    }

    /// Ends the part where a linked job goes on in another batch, so that its units need not wait
    /// for each other.
    fn cut_like_neighbours(&mut self, job: u32, index: usize) {
        let routes = &self.state.plant.routes;
        for lag in routes.predecessors(job).iter().chain(routes.successors(job)) {
            let part = self.state.part(job, index);
            if part.units < 2 {
                return;
            }
            let linked = self.state.overlapping(lag.job, part.from, part.to);
            let linked = &self.state.parts[lag.job as usize][linked];
            let differs = |pair: &&[Part]| pair[0].batch != pair[1].batch;
            if let Some(pair) = linked.windows(2).find(differs)
                && (lag.has_max() || (!self.style.appends && self.random.one_in(3)))
            {
                self.state.cut_at(job, pair[0].to);
            }
        }
    }

    /// When the part can run, by the linked parts that will stay where they are.
    pub(super) fn window(&self, job: u32, part: Part, near: Option<f64>) -> Window {
        let (state, routes) = (&self.state, &self.state.plant.routes);
        let estimate = &state.estimates.jobs[job as usize];
        let mut window = Window::from(larger(estimate.head, estimate.after_pins), near);
        let staying = |other: u32| {
            let linked = state.overlapping(other, part.from, part.to);
            let batches = state.parts[other as usize][linked].iter().map(|part| part.batch);
            let goes_along = self.scope != Scope::Nothing && !self.is_placed(other);
            let stays = move |&id: &u32| id != NONE && (!goes_along || state.is_pin(id));
            batches.filter(stays).map(|id| (state.times(id), state.is_pin(id)))
        };
        for lag in routes.predecessors(job) {
            for (times, is_pin) in staying(lag.job) {
                window.ready = larger(window.ready, times.end + lag.min);
                let limit =
                    if is_pin { &mut window.overruns_from } else { &mut window.latest_start };
                *limit = smaller(*limit, times.end + lag.max);
            }
        }
        if estimate.begins_hold {
            window.lead = state.weights.lead;
        }
        for lag in routes.successors(job) {
            for (times, _) in staying(lag.job) {
                window.latest_end = smaller(window.latest_end, times.start - lag.min);
                window.earliest_end = larger(window.earliest_end, times.start - lag.max);
            }
        }
        window
    }

    pub(super) fn mark_placed(&mut self, job: u32) {
        self.placed_in[job as usize] = self.move_number;
    }

    /// Whether this move has chosen a place for the job.
    pub(super) fn is_placed(&self, job: u32) -> bool {
        self.placed_in[job as usize] == self.move_number
    }
}
