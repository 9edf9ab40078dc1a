//! The random choices that the moves share.

use super::mix::Focus;
use super::{Mover, Scope};
use crate::solver::plant::model::{larger, smaller};
use crate::solver::plant::search::state::{NONE, SPLIT, Side, State};
use crate::solver::plant::search::work::Step;

const LONGEST_PATH: usize = 512;

/// What most needs to change. The lists may be out of date.
#[derive(Default)]
pub struct Targets {
    /// What lies within the window, of so many batches in all.
    jobs: Vec<u32>,
    batches: Vec<u32>,
    batch_count: u32,
    pub left_out: Vec<u32>,
    short_batches: Vec<u32>,
    /// Each job that would gain by ending sooner, with the sum of the gains up to it.
    costly_jobs: Vec<(f64, u32)>,
    critical_path: Vec<u32>,
    /// The free batches, each with the sum of the prices of their machines' time up to it.
    dear_batches: Vec<(f64, u32)>,
}

/// A place between two batches.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub machine: usize,
    pub position: usize,
}

impl Targets {
    #[inline]
    pub fn note_commit(&mut self, state: &State, change: f64) {
        if change != 0.0 {
            self.critical_path.clear();
        }
        let is_short = |&id: &u32| state.batch(id).is_short();
        self.short_batches.extend(state.edited().filter(is_short));
        self.left_out.extend(state.changed_jobs().filter(|&job| state.is_left_out(job)));
        self.batches.extend(self.batch_count..state.batches.len() as u32);
        self.batch_count = state.batches.len() as u32;
    }
}

impl Mover<'_> {
    pub fn list_targets(&mut self) {
        let (state, targets) = (&self.state, &mut self.targets);
        let (plant, mut sum) = (state.plant, 0.0);
        targets.batch_count = state.batches.len() as u32;
        targets.batches.clear();
        targets
            .batches
            .extend((0..targets.batch_count).filter(|&id| state.batch(id).side == Side::Within));
        targets.jobs.clear();
        let batch_of = |job: u32| state.batches.get(state.batch_of[job as usize] as usize);
        let is_within = |&job: &u32| batch_of(job).is_none_or(|batch| batch.side == Side::Within);
        targets.jobs.extend((0..plant.jobs.len() as u32).filter(is_within));
        targets.left_out.clear();
        targets.short_batches.clear();
        targets.costly_jobs.clear();
        if state.totals.rank.left_out != plant.ruled_out {
            let may_be_placed = |&job: &u32| !plant.details[job as usize].is_ruled_out;
            targets.left_out.extend(state.left_out_jobs().filter(may_be_placed));
        }
        if state.totals.short_batches > 0 {
            let is_short = |&id: &u32| state.batch(id).is_short();
            targets.short_batches.extend(state.free_batches().filter(is_short));
        }
        for (estimate, job) in state.estimates.jobs.iter().zip(0..).filter(|job| job.0.is_priced) {
            let (end, soonest) = (state.end_of(job), estimate.head + estimate.duration);
            if end > soonest {
                sum += (plant.job_cost(job, end) - plant.job_cost(job, soonest)).sqrt();
                targets.costly_jobs.push((sum, job));
            }
        }
        self.state.work.add(Step::Look, 2 * plant.jobs.len());
        if self.state.estimates.has_dear_queues() {
            self.list_dear_batches();
        }
    }

    /// A machine's time is worth the mean slope of its batches, of which only those count that
    /// wait for it. In a shop with a bottleneck, that puts nearly all the weight there.
    fn list_dear_batches(&mut self) {
        let (state, all, mut sum) = (&self.state, &mut self.targets.dear_batches, 0.0);
        all.clear();
        for sequence in &state.sequences {
            let batches = sequence.iter().map(|&id| (id, state.batch(id)));
            let waiting = batches.clone().filter(|(_, own)| {
                own.times.previous != NONE && own.times.cause == own.times.previous
            });
            let price = waiting.map(|(_, own)| own.slope.rate).sum::<f64>() / sequence.len() as f64;
            for (id, batch) in batches
                .filter(|(id, own)| price > 0.0 && own.side == Side::Within && !state.is_pin(*id))
            {
                sum += price * batch.duration();
                all.push((sum, id));
            }
        }
        self.state.work.add(Step::Look, 2 * self.state.batches.len());
    }

    pub fn has_left_out(&self) -> bool {
        !self.targets.left_out.is_empty()
    }

    /// A job, and a free batch that has some of it.
    #[inline]
    pub(super) fn any_job(&mut self) -> Option<(u32, u32)> {
        if let Some(id) = self.target() {
            return Some((self.member(id)?, id));
        }
        (0..4).find_map(|_| {
            let job = self.random.pick(&self.targets.jobs)?;
            Some((job, self.any_batch_of(job)?))
        })
    }

    /// Small batches are as likely as large ones.
    #[inline]
    pub(super) fn any_batch(&mut self) -> Option<u32> {
        self.target().or_else(|| {
            (0..8).find_map(|_| {
                self.random.pick(&self.targets.batches).filter(|&id| self.state.is_free(id))
            })
        })
    }

    /// A job with the position of one of its parts.
    pub(super) fn any_part(&mut self) -> Option<(u32, usize)> {
        let id = self.any_batch()?;
        self.part_in(id)
    }

    #[inline]
    pub(super) fn member(&mut self, id: u32) -> Option<u32> {
        self.random.pick(self.state.jobs_in(id)).map(|part| part.0)
    }

    pub(super) fn part_in(&mut self, id: u32) -> Option<(u32, usize)> {
        let job = self.member(id)?;
        Some((job, self.index_in(job, id)?))
    }

    /// The position of a part that the job has in the batch.
    pub(super) fn index_in(&self, job: u32, id: u32) -> Option<usize> {
        self.state.parts_near(job, id).find(|&at| self.state.part(job, at).batch == id)
    }

    #[inline]
    pub(super) fn any_batch_of(&mut self, job: u32) -> Option<u32> {
        let id = match self.state.batch_of[job as usize] {
            SPLIT => self.random.pick(&self.state.parts[job as usize])?.batch,
            id => id,
        };
        (id != NONE && !self.state.is_pin(id) && self.state.batch(id).side == Side::Within)
            .then_some(id)
    }

    /// A job that could share a batch with this one and is near it, and a batch of it but `home`.
    #[inline]
    pub(super) fn neighbour(&mut self, job: u32, home: u32) -> Option<(u32, u32)> {
        let batch = self.state.batches.get(home as usize);
        let distance = batch.map_or(1, |batch| batch.contents.jobs.len().max(1)) as u32;
        (0..3).find_map(|_| {
            self.state.work.add(Step::Look, 3);
            let other = self.neighbours.pick(job, distance, &mut self.random);
            Some((other, self.any_batch_of(other).filter(|&id| id != home)?))
        })
    }

    #[inline]
    pub(super) fn any_machine(&mut self, job: u32) -> Option<usize> {
        let (plant, count) = (self.state.plant, self.state.plant.machine_count(job));
        let index = self.random.below(count);
        (index < count).then(|| plant.nth_machine(job, index))
    }

    /// The place on a machine where a batch would start at about that time.
    #[inline]
    pub(super) fn spot_at(&self, machine: usize, time: f64) -> Spot {
        let is_before =
            |&id: &u32| self.state.times(id).start + self.state.times(id).end < 2.0 * time;
        Spot { machine, position: self.state.sequences[machine].partition_point(is_before) }
    }

    /// A place that may suit a job's batch: near its present one, beside its family, where it
    /// would be on time, or anywhere.
    #[inline]
    pub(super) fn spot_for(&mut self, job: u32, home: u32) -> Option<Spot> {
        self.state.work.add(Step::Price, 1);
        let (kind, batch) = (self.random.below(16), self.state.batch(home));
        let (home_spot, start) = (
            Spot { machine: batch.machine(), position: batch.position as usize },
            batch.times.start,
        );
        if kind < 2
            && let Some((_, id)) = self.neighbour(job, home)
        {
            let (after, batch) = (self.random.below(2), self.state.batch(id));
            return Some(Spot {
                machine: batch.machine(),
                position: batch.position as usize + after,
            });
        }
        let machine = self.any_machine(job)?;
        let (count, estimate) =
            (self.state.sequences[machine].len(), &self.state.estimates.jobs[job as usize]);
        let slack = estimate.latest_end - estimate.duration - estimate.head;
        let spot = match kind {
            ..4 => Spot { machine, position: self.random.below(count + 1) },
            4..7 if slack.is_finite() => {
                let time = estimate.head + self.random.fraction() * larger(slack, 0.0);
                self.spot_at(machine, time)
            }
            4..7 => self.spot_at(machine, estimate.head),
            _ if machine == home_spot.machine => home_spot,
            _ => self.spot_at(machine, start),
        };
        let steps = match machine == home_spot.machine && kind >= 7 {
            true => [-1, -1, -1, -1, 2, 2, 2, 2, 1, 1, 0, -2, 3, -3, 4, -5],
            false => [0, 0, 0, 0, 0, 1, 1, 1, 1, -1, -1, -1, 2, 2, -2, 3],
        };
        let position = spot.position.saturating_add_signed(steps[self.random.below(16)]).min(count);
        let is_bound =
            self.scope == Scope::Nothing && self.state.estimates.jobs[job as usize].is_linked;
        Some(Spot {
            machine,
            position: if is_bound {
                self.between_steps(job, home, machine, position)
            } else {
                position
            },
        })
    }

    /// The nearest position that lies after the job's earlier steps and before its later ones.
    fn between_steps(&self, job: u32, home: u32, machine: usize, position: usize) -> usize {
        let (state, routes) = (&self.state, &self.state.plant.routes);
        let (mut after, mut before) = (0.0, f64::INFINITY);
        for lag in routes.predecessors(job) {
            state.for_linked(home, job, lag.job, |id| after = larger(after, state.times(id).start));
        }
        for lag in routes.successors(job) {
            state
                .for_linked(home, job, lag.job, |id| before = smaller(before, state.times(id).end));
        }
        let sequence = &state.sequences[machine];
        let is_too_soon =
            |&id: &u32| state.times(id).end <= after || state.times(id).start == after;
        let is_in_time =
            |&id: &u32| state.times(id).start < before && state.times(id).end != before;
        if sequence.get(position).is_some_and(is_too_soon) {
            sequence.partition_point(is_too_soon)
        } else if position > 0 && !is_in_time(&sequence[position - 1]) {
            sequence.partition_point(is_in_time)
        } else {
            position
        }
    }

    /// A batch that is short, or one in the focus, if the move is to start there.
    #[inline]
    fn target(&mut self) -> Option<u32> {
        if self.state.totals.short_batches > 0
            && (self.mends_only || self.random.one_in(4))
            && let Some(id) = self.short_batch()
        {
            return Some(id);
        }
        match self.setting.focus {
            Focus::Any => None,
            Focus::CriticalPath => self.critical_batch(),
            Focus::Bottleneck => self.dear_batch(),
        }
    }

    fn dear_batch(&mut self) -> Option<u32> {
        let all = &self.targets.dear_batches;
        let drawn = self.random.fraction() * all.last()?.0;
        let (_, id) = *all.get(all.partition_point(|entry| entry.0 < drawn))?;
        self.state.is_free(id).then_some(id)
    }

    fn short_batch(&mut self) -> Option<u32> {
        let listed = &mut self.targets.short_batches;
        loop {
            let index = self.random.below(listed.len());
            let id = *listed.get(index)?;
            if self.state.batch(id).is_short() {
                return Some(id);
            }
            listed.swap_remove(index);
        }
    }

    fn critical_batch(&mut self) -> Option<u32> {
        if self.targets.critical_path.is_empty() || self.random.one_in(8) {
            self.targets.critical_path.clear();
            let (mut id, length) = self.costly_batch()?;
            let path = &mut self.targets.critical_path;
            // Batches that a maximum lag joins may name each other.
            while id != NONE
                && path.len() < length
                && !path.iter().rev().take(4).any(|&known| known == id)
            {
                path.push(id);
                id = self.state.times(id).cause;
            }
            self.state.work.add(Step::Look, 10 + path.len());
        }
        self.random
            .pick(&self.targets.critical_path)
            .filter(|&id| self.state.is_free(id) && self.state.batch(id).side == Side::Within)
    }

    /// A batch that would gain by ending sooner, and how far back its causes matter.
    fn costly_batch(&mut self) -> Option<(u32, usize)> {
        let (state, jobs) = (&self.state, &self.targets.costly_jobs);
        if state.plant.factors.makespan > 0.0 && (jobs.is_empty() || self.random.one_in(2)) {
            let machines = (0..8).map(|_| self.random.below(state.sequences.len()));
            let last = machines.filter_map(|machine| state.sequences[machine].last().copied());
            let last = last.max_by(|&a, &b| state.times(a).end.total_cmp(&state.times(b).end));
            return Some((last?, LONGEST_PATH >> self.random.below(6)));
        }
        let drawn = self.random.fraction() * jobs.last()?.0;
        let (_, job) = *jobs.get(jobs.partition_point(|entry| entry.0 < drawn))?;
        let batches =
            state.parts[job as usize].iter().map(|part| part.batch).filter(|&id| id != NONE);
        let last = batches.max_by(|&a, &b| state.times(a).end.total_cmp(&state.times(b).end));
        Some((last?, 2 << self.random.below(5)))
    }
}
