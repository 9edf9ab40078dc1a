//! Inserts a route in transfer lots: each lot goes through all the steps before the next begins.
//!
//! Step by step, a split job fills the largest machine, and a smaller one after it may be unable to
//! take all that within a limit on waiting. Lots that every step can take need never wait. So it is
//! with an order that is larger than the pool of baskets that it holds.

use super::Mover;
use crate::model::TOLERANCE;
use crate::solver::plant::model::{Fill, Plant};
use crate::solver::plant::search::state::NONE;

/// The machines of each step whose sizes are tried, and the multiples of a split step.
const SIZED_MACHINES: usize = 16;
const MOST_MULTIPLES: u32 = 1_000;

/// The shares at which the queued jobs are cut: multiples of `unit` from `origin` on, which leave
/// `count` lots of about one size.
#[derive(Clone, Copy, Debug)]
pub struct Lots {
    origin: f64,
    unit: f64,
    count: u32,
}

impl Lots {
    /// Where each lot ends. What pins hold of any step is a lot of its own.
    fn ends(self) -> impl Iterator<Item = f64> {
        // The last lot has the odd rest, so it gets the fewest whole units.
        let units = ((1.0 - self.origin) / self.unit + TOLERANCE).floor() / f64::from(self.count);
        let inner = (0..self.count)
            .map(move |lot| self.origin + (f64::from(lot) * units - TOLERANCE).ceil() * self.unit);
        inner.filter(|&end| end > 0.0).chain([1.0])
    }

    /// The fewest lots of at most this share, or else the smallest that there can be.
    fn within(self, room: f64) -> Self {
        let (all, room) = ((1.0 - self.origin) / self.unit, room / self.unit + TOLERANCE);
        let count = |room: f64| (all / room - TOLERANCE).ceil().max(1.0) as u32;
        let (fewest, safe) = (count(room.max(1.0)), count(room.floor().max(1.0)));
        let fits = |lots: &Self| {
            let sizes =
                lots.ends().scan(self.origin, |last, end| Some(end - std::mem::replace(last, end)));
            sizes.fold(0.0, f64::max) <= room * self.unit
        };
        // The odd rest may fit beside a lot's whole steps.
        let counts = fewest.max(safe - 1)..safe;
        counts
            .map(|count| Self { count, ..self })
            .find(fits)
            .unwrap_or(Self { count: safe, ..self })
    }
}

impl Mover<'_> {
    /// The ways to cut the queued jobs that are worth a try. In the first, each step has a machine
    /// that takes a lot at once.
    pub fn lots(&self) -> Vec<Lots> {
        let (plant, estimates) = (self.state.plant, self.state.estimates);
        let queued = || self.pending.iter().map(|own| own.0);
        let jobs: Vec<u32> =
            queued().filter(|&job| self.goes_in_lots(job) || self.pending.len() == 1).collect();
        let details = || jobs.iter().map(|&job| &plant.details[job as usize]);
        let origin =
            details().map(|own| 1.0 - own.free_quantity / own.source.quantity).fold(0.0, f64::max);
        let steps = || details().map(|own| own.step / own.source.quantity);
        let coarsest = steps().fold(0.0, f64::max);
        let is_common =
            |unit: &f64| steps().all(|step| (unit / step - (unit / step).round()).abs() < 1e-6);
        let multiples = (1..=MOST_MULTIPLES).map(|times| f64::from(times) * coarsest);
        let unit = multiples.take_while(|&unit| unit < 1.0).find(is_common).unwrap_or(1.0);
        let whole = Lots { origin, unit, count: 1 };

        let mut rooms: Vec<Vec<f64>> = jobs.iter().map(|&job| rooms(plant, job)).collect();
        let usual =
            rooms.iter().map(|own| own.iter().copied().fold(0.0, f64::max)).fold(1.0, f64::min);
        rooms.push(vec![usual, usual * 0.7, usual * 0.5, usual * 0.3, 1.0]);
        let is_fair = |room: &f64| room * estimates.most_parts >= 1.0;
        let mut rooms: Vec<f64> = rooms.into_iter().flatten().filter(is_fair).collect();
        rooms.sort_by(|a, b| (a / usual).ln().abs().total_cmp(&(b / usual).ln().abs()));
        rooms.dedup();
        let mut all: Vec<Lots> = Vec::new();
        for lots in rooms.into_iter().take(2 * SIZED_MACHINES).map(|room| whole.within(room)) {
            if all.iter().all(|known| known.count != lots.count) {
                all.push(lots);
            }
        }
        all
    }

    /// Inserts the queued jobs lot by lot. With `in_turn`, a lot is meant to start only once the one
    /// before has ended, which gives that one the first claim to shared equipment.
    pub fn insert_in_lots(&mut self, lots: Lots, in_turn: bool) -> Option<()> {
        let jobs: Vec<u32> = self.pending.drain(..).map(|own| own.0).collect();
        let (mut from, mut ready) = (0.0, 0.0_f64);
        for to in lots.ends() {
            let earliest = if in_turn { ready } else { 0.0 };
            for &job in &jobs {
                if self.goes_in_lots(job) || jobs.len() == 1 {
                    self.cut_rest_at(job, to);
                }
                ready =
                    ready.max(self.insert_stretch(job, from..to - TOLERANCE, None, earliest)?);
            }
            from = to;
        }
        // Rounding may have left a sliver past the last lot.
        jobs.into_iter().try_for_each(|job| self.insert(job, None))
    }

    fn goes_in_lots(&self, job: u32) -> bool {
        let estimate = &self.state.estimates.jobs[job as usize];
        estimate.has_max_lag
            || (estimate.is_in_hold && self.state.plant.details[job as usize].units > 1)
    }

    fn cut_rest_at(&mut self, job: u32, share: f64) {
        let last = self.state.parts[job as usize].last();
        if last.is_some_and(|last| last.batch == NONE && last.from <= share && share < 1.0) {
            self.state.cut_at(job, share);
        }
    }
}

/// The share of the job that each of its machines holds.
fn rooms(plant: &Plant, job: u32) -> Vec<f64> {
    let (family, details) = (plant.jobs[job as usize].family, &plant.details[job as usize]);
    let machines = (0..plant.machines.len()).filter(|&at| plant.duration(job, at).is_some());
    let room =
        |machine| Fill::new(plant, machine, family).room_for(plant, job) / details.source.quantity;
    machines.take(SIZED_MACHINES).map(|machine| room(machine).min(1.0)).collect()
}
