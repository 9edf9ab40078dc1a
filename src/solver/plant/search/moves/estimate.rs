//! Prices a proposal without making it. Most are refused, so each machine is timed only through its
//! last splice. The slopes stand in for the rest of it, and for the later steps of its jobs.

use super::proposal::{NEW, Proposal};
use super::{Mover, Scope};
use crate::solver::plant::model::{Condition, larger, smaller, within};
use crate::solver::plant::search::state::{Contents, State};
use crate::solver::plant::search::work::Step;

/// The most batches that are timed between two splices, and after the last.
const MOST_PASSED: usize = 128;
const MOST_FOLLOWED: usize = 3;
const MOST_MACHINES: usize = 4;

/// How far a machine has been timed.
#[derive(Clone, Copy, Default)]
struct Walk {
    machine: usize,
    /// Of the next of its present batches.
    position: usize,
    free: f64,
    condition: Condition,
}

struct Estimate<'a, 'b> {
    state: &'a State<'b>,
    proposal: &'a mut Proposal,
    draft: Option<&'a mut Contents>,
    scope: Scope,
    /// The change in cost so far, and in the sum of the soft makespan.
    change: f64,
    makespan_term: f64,
    /// The largest cost of a delay that no slope foresees. They often have one cause.
    excess: f64,
    filled: usize,
}

impl Mover<'_> {
    /// `None` if the proposal breaks a rule, or seems to add more than `limit` to the cost.
    #[inline]
    pub(super) fn estimate(&mut self, limit: f64) -> Option<()> {
        let (state, proposal) = (&self.state, &mut self.proposal);
        let moved = proposal.added.len();
        for index in 0..proposal.touched.len() {
            let id = proposal.touched[index];
            if !proposal.added[..moved].contains(&id) {
                let (machine, position) =
                    (state.batch(id).machine(), state.batch(id).position as usize);
                proposal.splice(machine, position..position + 1, &[id], false);
            }
        }
        (!proposal.splices.is_empty()).then_some(())?;
        proposal
            .splices
            .sort_unstable_by_key(|it| (it.machine << 32) + it.removed.start + it.removed.end);
        let scope = self.scope;
        let mut estimate = Estimate {
            state,
            proposal,
            draft: Some(&mut self.draft),
            scope,
            change: 0.0,
            makespan_term: 0.0,
            excess: 0.0,
            filled: 0,
        };
        let passes = estimate.passes(limit);
        let filled = estimate.filled;
        self.state.work.add(Step::Fill, filled);
        self.state
            .work
            .add(Step::Estimate, self.proposal.splices.len() + self.proposal.starts.len());
        passes
    }
}

impl Estimate<'_, '_> {
    #[inline]
    fn passes(&mut self, limit: f64) -> Option<()> {
        let (mut walks, mut count) = ([Walk::default(); MOST_MACHINES], 0);
        for index in 0..self.proposal.splices.len() {
            let splice = self.proposal.splices[index].clone();
            if count == 0 || walks[count - 1].machine != splice.machine {
                *walks.get_mut(count)? = self.walk_at(splice.machine, splice.removed.start);
                count += 1;
            }
            let walk = &mut walks[count - 1];
            self.walk_to(walk, splice.removed.start)?;
            for &id in &self.state.sequences[splice.machine][splice.removed.clone()] {
                self.remove(id);
            }
            walk.position = splice.removed.end;
            for index in splice.added {
                self.run_added(walk, self.proposal.added[index], splice.moves)?;
            }
        }
        let timed = self.proposal.starts.len();
        for left in (0..=MOST_FOLLOWED).rev() {
            let (mut least, mut excess, mut open) =
                (self.change + self.change_in_makespan(), self.excess, 0_u32);
            for (walk, index) in walks[..count].iter().zip(0..) {
                let (rest, more, is_all) = self.rest(walk);
                (least, excess, open) =
                    (least + rest, larger(excess, more), open | u32::from(!is_all) << index);
            }
            (least + excess <= limit).then_some(())?;
            if open == 0 || left == 0 {
                break;
            }
            for index in (0..count).filter(|index| open >> index & 1 == 1) {
                self.run_next(&mut walks[index])?;
            }
        }
        self.proposal.starts.truncate(timed);
        Some(())
    }

    #[inline]
    fn change_in_makespan(&self) -> f64 {
        if self.makespan_term == 0.0 {
            return 0.0;
        }
        let (soft, sum) = (&self.state.makespan, self.state.totals.makespan_term);
        self.state.plant.factors.makespan * (soft.of(sum + self.makespan_term) - soft.of(sum))
    }

    #[inline]
    fn walk_at(&self, machine: usize, position: usize) -> Walk {
        let (free, condition) = self.state.after(machine, self.state.before(machine, position));
        Walk { machine, position, free, condition }
    }

    /// Passes over batches that stay, and skips them once they keep their times.
    #[inline]
    fn walk_to(&mut self, walk: &mut Walk, position: usize) -> Option<()> {
        for _ in 0..MOST_PASSED {
            if walk.position == position {
                return Some(());
            }
            let old = self.walk_at(walk.machine, walk.position);
            match (old.free, old.condition) == (walk.free, walk.condition) {
                true => *walk = self.walk_at(walk.machine, position),
                false => self.run_next(walk)?,
            }
        }
        None
    }

    /// The least change from the machine's next batch on, the excess, and whether that is all.
    #[inline(always)]
    fn rest(&self, walk: &Walk) -> (f64, f64, bool) {
        let state = self.state;
        let Some(&id) = state.sequences[walk.machine].get(walk.position) else {
            return (0.0, 0.0, true);
        };
        let (batch, times) = (state.batch(id), state.times(id));
        let (free, condition) = state.after(walk.machine, times.previous);
        let old = state.setup(walk.machine, condition, id);
        let new = state.setup(walk.machine, walk.condition, id);
        let (setup, bound) = (new.cost - old.cost, walk.free + new.time);
        if bound > times.start {
            (setup + batch.slope.rate * (bound - times.start), batch.slope.excess(bound), false)
        } else if times.cause == times.previous && bound < free + old.time {
            (setup + batch.slope.of_advance(times.start - bound), 0.0, false)
        } else {
            (setup, 0.0, true)
        }
    }

    #[inline(always)]
    fn remove(&mut self, id: u32) {
        let times = self.state.times(id);
        self.change -= times.cost;
        self.makespan_term -= times.makespan_term;
    }

    #[inline(always)]
    fn run_next(&mut self, walk: &mut Walk) -> Option<()> {
        let (state, id) = (self.state, self.state.sequences[walk.machine][walk.position]);
        let batch = state.batch(id);
        if state.is_pin(id) {
            let (setup, ..) = self.rest(walk);
            let time = state.setup(walk.machine, walk.condition, id).time;
            within(walk.free + time, batch.times.start).then_some(())?;
            (self.change, *walk) =
                (self.change + setup, self.walk_at(walk.machine, walk.position + 1));
            return Some(());
        }
        walk.position += 1;
        self.remove(id);
        self.run(walk, id, &batch.contents, batch.times.not_before)
    }

    #[inline]
    fn run_added(&mut self, walk: &mut Walk, id: u32, moves: bool) -> Option<()> {
        let (state, old) = (self.state, self.state.batches.get(id as usize));
        let not_before = old.filter(|_| !moves).map_or(0.0, |old| old.times.not_before);
        let is_touched = self.proposal.touched.contains(&id);
        if let Some(old) = old.filter(|old| !is_touched && old.machine() == walk.machine) {
            return self.run(walk, id, &old.contents, not_before);
        }
        let draft = self.draft.take()?;
        let (proposal, members) = (&*self.proposal, old.map_or(&[][..], |old| &old.contents.jobs));
        draft.jobs.clear();
        draft.jobs.extend(members.iter().filter(|part| !proposal.leaves(part.0, id)));
        let arrivals = proposal.transfers.iter().filter(|transfer| transfer.to == id);
        draft.jobs.extend(arrivals.map(|transfer| (transfer.job, transfer.quantity)));
        if state.plant.factors.extra_parts > 0.0 {
            // A part that joins another of its job is one part less.
            let repeats =
                |at: &usize| draft.jobs[..*at].iter().any(|part| part.0 == draft.jobs[*at].0);
            let arrivals =
                draft.jobs.len().saturating_sub(proposal.transfers.len())..draft.jobs.len();
            self.change -=
                state.plant.factors.extra_parts * arrivals.filter(repeats).count() as f64;
        }
        let family = old.map_or(proposal.new_family, |old| old.family());
        draft.summarise(state.plant, state.estimates, walk.machine, family);
        self.filled += 3 + draft.jobs.len();
        let penalty =
            |it: &Contents| it.summary.underfill + state.weights.of_shortfall(it.summary.shortfall);
        self.change += penalty(draft) - old.map_or(0.0, |old| penalty(&old.contents));
        let runs = match draft.jobs.is_empty() {
            true => (id != NEW).then_some(()),
            false => draft
                .fill
                .fits(state.plant)
                .then(|| self.run(walk, id, draft, not_before))
                .flatten(),
        };
        self.draft = Some(draft);
        runs
    }

    #[inline(always)]
    fn run(
        &mut self,
        walk: &mut Walk,
        id: u32,
        contents: &Contents,
        not_before: f64,
    ) -> Option<()> {
        let (state, plant, fill) = (self.state, self.state.plant, &contents.fill);
        let (setup, condition) = plant.changeover(walk.machine, walk.condition, fill);
        let mut ready = larger(larger(fill.load.release, not_before), walk.free + setup.time);
        if contents.summary.is_linked {
            ready = contents
                .jobs
                .iter()
                .fold(ready, |ready, part| larger(ready, self.ready(part.0, id)));
        }
        let start =
            plant.machines[walk.machine].earliest_start(ready, setup.time, fill.duration)?;
        let end = plant.machines[walk.machine].end(start, fill.duration);
        within(end, fill.load.deadline).then_some(())?;
        self.change += setup.cost
            + plant.run_cost(walk.machine, start, fill.duration)
            + contents.cost(plant, state.estimates, end);
        if contents.summary.is_final {
            self.makespan_term += state.makespan.term(end);
        }
        if contents.summary.is_linked {
            contents.jobs.iter().for_each(|part| self.price_route(part.0, id, end));
            self.filled += 2 * contents.jobs.len();
        }
        self.proposal.starts.push((id, start));
        (walk.free, walk.condition) = (end, condition);
        Some(())
    }

    /// The batch that now has what the job will have in this one.
    #[inline]
    fn origin(&self, job: u32, id: u32) -> u32 {
        let mut transfers = self.proposal.transfers.iter();
        transfers.find(|it| it.job == job && it.to == id).map_or(id, |transfer| transfer.from)
    }

    /// When the earlier steps that stay let the job start.
    #[inline]
    fn ready(&self, job: u32, id: u32) -> f64 {
        let (state, origin) = (self.state, self.origin(job, id));
        let is_moved = origin != id || self.proposal.added.contains(&id);
        match self.scope == Scope::Nothing || !is_moved {
            true => state.ready_in(job, origin),
            false => state.estimates.jobs[job as usize].head,
        }
    }

    /// Adds what it costs the job's other parts and its later steps that it ends then.
    #[inline]
    fn price_route(&mut self, job: u32, id: u32, end: f64) {
        let (state, plant, origin) = (self.state, self.state.plant, self.origin(job, id));
        let (estimate, old_end) = (&state.estimates.jobs[job as usize], state.times(origin).end);
        if end == old_end {
            return;
        }
        if estimate.begins_hold
            && end < old_end - state.estimates.duration
            && state.is_early(job, origin, end)
        {
            self.excess = f64::INFINITY;
        }
        if estimate.is_priced && !estimate.is_whole {
            let change = plant.job_cost(job, end) - state.statuses[job as usize].cost;
            self.change +=
                if state.is_last_part(job, origin) { change } else { larger(change, 0.0) };
        }
        if self.scope != Scope::Nothing {
            // The later steps will find other places.
            let (last, last_end) = (estimate.last_step, state.end_of(estimate.last_step));
            if last != job && last_end.is_finite() {
                let new_end = larger(end + estimate.tail, last_end + smaller(end - old_end, 0.0));
                self.change += plant.job_cost(last, new_end) - plant.job_cost(last, last_end);
            }
            return;
        }
        for lag in plant.routes.successors(job) {
            state.for_linked(origin, job, lag.job, |other| {
                let (times, slope) = (state.times(other), &state.batch(other).slope);
                let (bound, is_cause) =
                    (end + lag.min, times.cause == origin && times.cause_job == job);
                let delay = bound - times.start;
                if is_cause {
                    self.change +=
                        if delay > 0.0 { slope.rate * delay } else { slope.of_advance(-delay) };
                }
                let linear = if is_cause { 0.0 } else { slope.rate * delay };
                self.excess = larger(self.excess, larger(linear, slope.excess(bound)));
            });
        }
    }
}
