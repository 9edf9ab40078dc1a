//! Anneals a whole plan. Each thread has chains of its own, and now and then the worst chain goes
//! on from the plan of the best.

use std::ops::Range;

use super::{Chain, Pace, memory_share};
use crate::solver::plant::plan::Plan;
use crate::solver::plant::record::Record;
use crate::solver::plant::session::Session;
use crate::solver::plant::threads::Task;

const MOST_CHAINS: usize = 12;
const TURNS_PER_ROUND: f64 = 100.0;
const SHORTEST_TURN: f64 = 500.0;
const LONGEST_TURN: f64 = 50_000.0;
/// How often in a round each chain is replaced, on average.
const REPLACEMENTS: f64 = 6.0;

/// What a kind of chain needs, for each job.
pub struct Needs {
    /// A chain with less work than this starts cooler, as it could not rebuild the plan.
    pub work_to_melt: f64,
    /// A thread runs one more chain for each time this much work, up to a limit.
    pub work_per_chain: f64,
    pub bytes: usize,
}

/// One cooling, from the best plan so far.
pub struct Round<'a> {
    pub needs: &'a Needs,
    /// The work on all threads together.
    pub length: f64,
    /// With it, the clock may stretch or cut the round.
    pub pace: Option<&'a Pace>,
    pub ends_early: fn(&Record) -> bool,
}

impl Round<'_> {
    /// The work for each job and thread.
    pub fn work_per_job(&self, session: &Session) -> f64 {
        self.length / (session.record.plant.jobs.len().max(1) * session.threads) as f64
    }

    /// Calls `turn` with each range of the cooling, and the work that a thread has for it.
    pub fn cool(&self, session: &mut Session, mut turn: impl FnMut(&mut Session, Range<f64>, u64)) {
        let threads = session.threads;
        let wanted = self.length / threads as f64 / TURNS_PER_ROUND;
        let wanted = wanted.clamp(SHORTEST_TURN, LONGEST_TURN) as u64;
        let melting = self.needs.work_to_melt / self.work_per_job(session);
        let (mut cooled, mut left) = ((0.25 * melting.ln()).clamp(0.0, 0.9), self.length);
        while left > 0.0 && session.record.stop().is_none() && !(self.ends_early)(session.record) {
            let work = session.record.grant(wanted, threads);
            let spent = (work * threads as u64) as f64;
            left = self.pace.map_or(left, |pace| pace.fit(session, left));
            let step = (1.0 - cooled) * (spent / left).min(1.0);
            turn(session, cooled..cooled + step, work);
            (cooled, left) = (cooled + step, left - spent);
        }
    }

    /// `as_whole` turns a chain's plan into one of the plant. `None` if no chain can be made.
    pub fn run<C: Chain>(
        &self,
        session: &mut Session,
        mut new_chain: impl FnMut() -> Option<C>,
        as_whole: impl Fn(&Plan) -> Plan,
    ) -> Option<()> {
        let (run, threads) = (session.record.run, session.threads);
        let bytes = self.needs.bytes * session.record.plant.jobs.len().max(1) * threads;
        let wanted = (self.work_per_job(session) / self.needs.work_per_chain) as usize;
        let per_thread = wanted.min(memory_share(run) / bytes).clamp(1, MOST_CHAINS);
        let mut chains: Vec<C> =
            (0..per_thread * threads).map(|_| new_chain()).collect::<Option<_>>()?;
        let mut replacements = 0.0;
        self.cool(session, |session, range, work| {
            let active = per_thread * session.searchers();
            let resting = chains.len() - active;
            chains.rotate_left(resting);
            let tasks = chains[..active].iter_mut().map(|chain| {
                let range = range.clone();
                Box::new(move || chain.cool(range, work.div_ceil(per_thread as u64), run)) as Task
            });
            session.turn(work, tasks.collect());
            if let Some(best) = chains.iter().map(Chain::best).min_by(|a, b| a.compare(b)) {
                session.record.offer(&as_whole(best));
            }
            replacements += REPLACEMENTS * (range.end - range.start) * chains.len() as f64;
            while replacements >= 1.0 {
                replace_worst(&mut chains);
                replacements -= 1.0;
            }
        });
        Some(())
    }
}

fn replace_worst(chains: &mut [impl Chain]) {
    chains.sort_by(|a, b| a.standing().total_cmp(&b.standing()));
    if let [best, .., worst] = chains {
        worst.follow(best);
    }
}
