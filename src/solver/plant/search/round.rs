//! One cooling of a plan. Each thread has chains of its own, and now and then the worst chain goes
//! on from the plan of the best. In a large plant they work on windows of one plan instead.

use std::ops::Range;

use super::chain::Chain;
use super::pace::Pace;
use super::random::Random;
use super::state::State;
use super::windows;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::session::Session;
use crate::solver::plant::threads::Task;

const MOST_CHAINS: usize = 12;
const TURNS_PER_ROUND: f64 = 100.0;
const SHORTEST_TURN: f64 = 500.0;
const LONGEST_TURN: f64 = 50_000.0;
/// How often in a round each chain is replaced, on average.
const REPLACEMENTS: f64 = 6.0;
/// For each job of a plant whose machines do not wait for each other: a chain with less work than
/// this starts cooler, as it could not rebuild the plan. And a thread runs one more chain for each
/// time this much work.
const WORK_TO_MELT: f64 = 300.0;
const WORK_PER_CHAIN: f64 = 4_000.0;
/// Where they do, it takes so many times as much.
const COUPLING: f64 = 6.0;
/// Chains share a plan that has so many jobs for each. Putting it together takes time, so a turn
/// then has at least so much work for each job.
const JOBS_PER_WINDOW: usize = 1_000;
const SHARED_TURN: f64 = 20.0;

pub struct Round<'a> {
    /// The work on all threads together.
    pub length: f64,
    /// The temperatures that it passes, where 0 is the hottest of the plant's own and 1 the coldest.
    pub cooling: Range<f64>,
    /// With it, the clock may stretch or cut the round, so that the `reserve` of work is left.
    pub pace: Option<&'a Pace>,
    pub reserve: f64,
}

impl Round<'_> {
    pub fn of_length(length: f64) -> Self {
        Self { length, cooling: 0.0..1.0, pace: None, reserve: 0.0 }
    }

    /// Shows `goes_on` the best plan after each turn, and returns the last.
    pub fn run(
        &self,
        session: &mut Session,
        start: &State,
        random: &mut Random,
        mut goes_on: impl FnMut(&mut Session, &Plan) -> bool,
    ) -> Option<Plan> {
        let (run, threads, jobs) = (session.record.run, session.threads, start.parts.len().max(1));
        let coupling = if start.estimates.is_coupled { COUPLING } else { 1.0 };
        let work_per_job = self.length / (jobs * threads) as f64 / coupling;
        let affordable = super::memory_share(run) / (super::bytes_per_chain(start.plant) * threads);
        let per_thread =
            ((work_per_job / WORK_PER_CHAIN) as usize).min(affordable).clamp(1, MOST_CHAINS);
        let gap = session.record.best.value - session.record.bound;
        let mut chains: Vec<Chain> = (0..per_thread * threads)
            .map(|_| Chain::new(start.clone(), gap, random.bits()))
            .collect();

        let wanted =
            (self.length / threads as f64 / TURNS_PER_ROUND).clamp(SHORTEST_TURN, LONGEST_TURN);
        let is_shared = threads > 1
            && per_thread == 1
            && jobs >= JOBS_PER_WINDOW * threads
            && chains[0].may_follow();
        let wanted = if is_shared { wanted.max(SHARED_TURN * jobs as f64) } else { wanted };
        let Range { start: hottest, end: coldest } = self.cooling;
        // Dispatching gives routes a plan that is worth keeping, unless limits on waiting tie them.
        let is_dispatched = start.estimates.is_coupled && !start.plant.routes.has_max_lags;
        let care = if is_dispatched { 2.0 } else { 1.0 };
        let lack = (care * WORK_TO_MELT / work_per_job).ln();
        let mut cooled = (0.25 * care * lack).clamp(hottest, 0.9 * coldest);
        let (mut left, mut replacements) = (self.length, 0.0);
        while left > 0.0 && session.record.stop().is_none() {
            if let Some(pace) = self.pace {
                left = (pace.fit(session, left + self.reserve) - self.reserve).max(1.0);
            }
            let work =
                session.record.grant(wanted.min(left / threads as f64).ceil() as u64, threads);
            let spent = (work * threads as u64) as f64;
            let range = cooled..cooled + (coldest - cooled) * (spent / left).min(1.0);
            replacements += REPLACEMENTS * (range.end - cooled) * chains.len() as f64;
            (cooled, left) = (range.end, left - spent);

            let active = per_thread * session.searchers();
            let resting = chains.len() - active;
            chains.rotate_left(if is_shared { 0 } else { resting });
            if is_shared {
                windows::divide(&mut chains[..active], random);
            }
            let tasks = chains[..active].iter_mut().map(|chain| {
                let range = range.clone();
                Box::new(move || chain.cool(range, work.div_ceil(per_thread as u64), run)) as Task
            });
            session.turn(work, tasks.collect());
            if is_shared {
                session.record.work += windows::merge(&mut chains[..active]).units();
            }
            if !goes_on(session, best_of(&chains)?) {
                break;
            }
            while replacements >= 1.0 && !is_shared {
                replace_worst(&mut chains);
                replacements -= 1.0;
            }
        }
        best_of(&chains).cloned()
    }
}

fn best_of<'a>(chains: &'a [Chain]) -> Option<&'a Plan> {
    chains.iter().map(|chain| &chain.best).min_by(|a, b| a.compare(b))
}

fn replace_worst(chains: &mut [Chain]) {
    chains.sort_by(|a, b| a.mean_cost.total_cmp(&b.mean_cost));
    if let [best, .., worst] = chains
        && worst.may_follow()
    {
        worst.go_on_from(best.state().clone());
        worst.mean_cost = best.mean_cost;
    }
}
