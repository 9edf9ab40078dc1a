//! Moves that repartition the jobs of two batches anew. One of the two may be new, or on its way to
//! another place, where it needs other jobs than it has.

use super::Mover;
use super::pick::Spot;
use crate::solver::plant::model::{Load, larger, within};
use crate::solver::plant::stage::state::NEW;

/// A batch, with where and from when it is expected to run.
#[derive(Clone, Copy)]
struct Side {
    batch: u32,
    machine: usize,
    start: f64,
}

impl Mover<'_> {
    pub(super) fn repartition_two(&mut self) -> Option<()> {
        let (job, home) = self.any_job()?;
        let (_, other) = self.neighbour(job)?;
        let mut sides = [home, other].map(|batch| self.side(batch));
        if self.random.one_in(2) {
            let ready = self.state.slot(self.state.batch(home)).ready;
            sides[0].start = larger(ready, self.job(job).release);
        }
        self.repartition(sides)
    }

    /// A job opens a batch, alone or with others of its old one.
    pub(super) fn split(&mut self) -> Option<()> {
        let (job, home) = self.any_job()?;
        let spot = self.spot_for(job, self.state.subproblem.allowed[job as usize])?;
        self.open(job, spot);
        if self.random.one_in(3) {
            return Some(());
        }
        let (seed, mut load) = (self.job(job), Load::of(self.job(job)));
        let start = larger(self.ready_at(spot, &load), seed.release);
        let (only_shorter, is_earlier) = (self.random.one_in(2), start < self.side(home).start);
        for index in 0..self.state.batch(home).jobs.len() {
            let mate = self.state.batch(home).jobs[index];
            let own = self.job(mate);
            let suits = match (only_shorter, is_earlier) {
                (true, true) => own.release <= start && own.time <= seed.time,
                (false, true) => own.release <= start,
                (true, false) => own.time >= seed.time,
                (false, false) => own.release >= seed.release,
            };
            if suits && mate != job && self.fits(mate, &load, spot.machine) {
                load = load.with(own);
                self.state.transfer(mate, NEW);
            }
        }
        self.state.steps += 8 * self.state.batch(home).jobs.len() as u64;
        Some(())
    }

    /// A batch goes to another place, and trades jobs with a neighbour.
    pub(super) fn move_and_repartition(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let job = self.member(id);
        let (_, other) = self.neighbour(job)?;
        let spot = self.spot_for(job, self.state.batch(id).allowed)?;
        let swapped = usize::from(
            self.random.one_in(3) && spot.position < self.state.sequences[spot.machine].slots.len(),
        );
        let batch = self.state.batch(id);
        let mut ready = self.ready_at(spot, &batch.load);
        if spot.machine == batch.machine && spot.position > batch.position {
            ready -= self.state.slot(batch).after.free - self.state.slot(batch).start;
        }
        let own = (batch.machine, batch.position..batch.position + 1);
        self.exchange(own, (spot.machine, spot.position..spot.position + swapped))?;
        let start =
            if self.random.one_in(2) { larger(ready, self.job(job).release) } else { ready };
        self.repartition([Side { batch: id, machine: spot.machine, start }, self.side(other)])
    }

    pub(super) fn open(&mut self, job: u32, spot: Spot) {
        self.state.splice(spot.machine, spot.position..spot.position);
        self.state.add(NEW);
        self.state.transfer(job, NEW);
    }

    fn side(&self, id: u32) -> Side {
        let batch = self.state.batch(id);
        Side { batch: id, machine: batch.machine, start: self.state.slot(batch).start }
    }

    /// One side takes all that it can, and the other the rest. Either the earlier one takes the
    /// jobs that gain most by it, or any one takes the longest.
    fn repartition(&mut self, mut sides: [Side; 2]) -> Option<()> {
        let subproblem = self.state.subproblem;
        let times = sides.map(|side| self.state.batch(side.batch).load.time);
        let ends = [0, 1].map(|i| {
            sides[i].start + times[i] / subproblem.segments[sides[i].machine].machine.speed
        });
        let by_time = !self.has_job_costs || (times[0] != times[1] && self.random.one_in(2));
        if if by_time { self.random.one_in(2) } else { ends[1] < ends[0] } {
            sides.swap(0, 1);
        }
        let (early, late) = (ends[0].min(ends[1]), ends[0].max(ends[1]));

        self.pool.clear();
        for side in sides {
            self.pool.extend(self.state.batch(side.batch).jobs.iter().map(|&job| {
                let own = &subproblem.jobs[job as usize];
                let claim = match by_time {
                    _ if subproblem.allowed[job as usize] >> sides[1].machine & 1 == 0 => {
                        f64::INFINITY
                    }
                    true => own.time,
                    false => {
                        larger(own.cost(late) - own.cost(early), 0.0) / larger(own.size, 1e-300)
                    }
                };
                (!claim.to_bits(), job)
            }));
        }
        self.pool.sort_unstable_by_key(|entry| entry.0);
        self.state.steps += 40 + 25 * self.pool.len() as u64;

        let mut load = Load { max_time: f64::INFINITY, ..Load::default() };
        for index in 0..self.pool.len() {
            let job = self.pool[index].1;
            let is_ready = within(self.job(job).release, sides[0].start);
            if is_ready && self.fits(job, &load, sides[0].machine) {
                load = load.with(self.job(job));
                self.state.transfer(job, sides[0].batch);
            } else {
                self.state.transfer(job, sides[1].batch);
            }
        }
        Some(())
    }
}
