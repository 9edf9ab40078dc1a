//! Proposals that deal the jobs of two batches anew. One of the two may be on its way to another
//! place, where it needs other jobs than it has.

use super::Mover;
use super::pick::Spot;
use crate::solver::plant::model::{larger, within};
use crate::solver::plant::search::work::Step;

/// Larger batches are left to the other moves.
const MOST_JOBS: usize = 48;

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
        let (_, other) = self.neighbour(job, home)?;
        let mut sides = [home, other].map(|batch| self.side(batch));
        if self.random.one_in(2) {
            let spot = Spot {
                machine: sides[0].machine,
                position: self.state.batch(home).position as usize,
            };
            sides[0].start = larger(self.ready_at(spot, home), self.release_of(job, home));
        }
        self.repartition(sides)
    }

    /// A batch goes to another place, and trades jobs with a neighbour.
    pub(super) fn move_and_repartition(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let job = self.member(id)?;
        let (_, other) = self.neighbour(job, id)?;
        let spot = self.spot_for(job, id)?;
        let swaps =
            self.random.one_in(3) && spot.position < self.state.sequences[spot.machine].len();
        let batch = self.state.batch(id);
        let (machine, position) = (batch.machine(), batch.position as usize);
        let mut start = self.ready_at(spot, id);
        if spot.machine == machine && spot.position > position {
            start -= batch.duration();
        }
        let there = spot.position..spot.position + usize::from(swaps);
        self.exchange((machine, position..position + 1), (spot.machine, there))?;
        if self.random.one_in(2) {
            start = larger(start, self.release_of(job, id));
        }
        self.repartition([Side { batch: id, machine: spot.machine, start }, self.side(other)])
    }

    fn side(&self, id: u32) -> Side {
        Side {
            batch: id,
            machine: self.state.batch(id).machine(),
            start: self.state.times(id).start,
        }
    }

    /// When a batch could start at a spot by its machine alone.
    #[inline]
    fn ready_at(&self, Spot { machine, position }: Spot, id: u32) -> f64 {
        let (free, condition) = self.state.after(machine, self.state.before(machine, position));
        free + self.state.setup(machine, condition, id).time
    }

    /// When what the job has in a batch could start.
    #[inline]
    fn release_of(&self, job: u32, id: u32) -> f64 {
        let estimate = &self.state.estimates.jobs[job as usize];
        let binds = estimate.is_linked && self.scope == super::Scope::Nothing;
        if binds { self.state.ready_in(job, id) } else { estimate.head }
    }

    /// One side takes all that it can, and the other the rest. Either the earlier one takes the
    /// jobs that gain most by it, or any one takes the longest.
    fn repartition(&mut self, mut sides: [Side; 2]) -> Option<()> {
        let (plant, estimates) = (self.state.plant, self.state.estimates);
        let durations = sides.map(|side| self.state.batch(side.batch).duration());
        let ends = [0, 1].map(|at| sides[at].start + durations[at]);
        let by_length =
            !estimates.has_job_costs || (durations[0] != durations[1] && self.random.one_in(2));
        if if by_length { self.random.one_in(2) } else { ends[1] < ends[0] } {
            sides.swap(0, 1);
        }
        let (early, late) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let claim = |part: (u32, f64)| {
            let estimate = &estimates.jobs[part.0 as usize];
            let cost = |end: f64| plant.job_cost(estimate.last_step, end + estimate.tail);
            match plant.duration(part.0, sides[1].machine) {
                None => f64::INFINITY,
                Some(duration) if by_length => duration,
                Some(_) => {
                    larger(cost(late) - cost(early), 0.0)
                        / larger(plant.jobs[part.0 as usize].unit_size * part.1, 1e-300)
                }
            }
        };
        let count: usize = sides.iter().map(|side| self.state.jobs_in(side.batch).len()).sum();
        (count <= MOST_JOBS).then_some(())?;
        self.pool.clear();
        for Side { batch, .. } in sides {
            self.pool.extend(
                self.state
                    .jobs_in(batch)
                    .iter()
                    .map(|&part| (!claim(part).to_bits(), batch, part.0, part.1)),
            );
        }
        self.pool.sort_unstable_by_key(|entry| entry.0);
        self.state.work.add(Step::Price, 1 + count);
        self.empty_fill.reset(plant, sides[0].machine, self.state.batch(sides[0].batch).family());
        for &(_, home, job, quantity) in &self.pool {
            let part = (job, quantity);
            let is_ready = within(self.release_of(part.0, home), sides[0].start);
            let side = usize::from(!(is_ready && self.empty_fill.try_add(plant, part.0, part.1)));
            self.proposal.transfer(part, home, sides[side].batch);
        }
        Some(())
    }
}
