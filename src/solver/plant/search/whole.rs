//! Anneals the whole plan. Each thread has chains of its own, and now and then the worst chain
//! goes on from the plan of the best.

use fastrand::Rng;

use super::anneal::Annealer;
use super::pace::Pace;
use super::part::{Goal, Part, Tile};
use super::{BYTES_PER_TASK, memory_share};
use crate::solver::plant::crew::Errand;
use crate::solver::plant::session::Session;

/// The work of the first and of the longest round, for each job and thread.
const FIRST_ROUND: f64 = 40.0;
const LONGEST_ROUND: f64 = 60000.0;
/// A chain with less work than this for each job starts cooler, as it could not rebuild the plan.
const WORK_TO_MELT: f64 = 300.0;
/// A thread runs one more chain for each time this much work for each job, up to a limit.
const WORK_PER_CHAIN: f64 = 4000.0;
const MOST_CHAINS: usize = 12;
const TURNS_PER_ROUND: f64 = 100.0;
const SHORTEST_TURN: f64 = 500.0;
const LONGEST_TURN: f64 = 50000.0;
/// How often in a round each chain is replaced, on average.
const REPLACEMENTS: f64 = 6.0;
/// The share of a round that goes into making room, while jobs are unplaced.
const ROOM_SHARE: f64 = 0.3;

pub fn improve(session: &mut Session, rng: &mut Rng) {
    let scale = (session.record.shop.tasks.len() * session.threads) as f64;
    let mut pace = Pace::new(session, FIRST_ROUND * scale, LONGEST_ROUND * scale);
    while session.record.stop().is_none() {
        pace.next_round(session);
        let mut length = pace.length;
        if !session.record.places_most() {
            round(session, rng, Goal::Room, ROOM_SHARE * length, None);
            length *= 1.0 - ROOM_SHARE;
        }
        if round(session, rng, Goal::Value, length, Some(&pace)).is_none() {
            return;
        }
    }
}

/// `None` if the best plan cannot be annealed.
fn round(
    session: &mut Session,
    rng: &mut Rng,
    goal: Goal,
    length: f64,
    pace: Option<&Pace>,
) -> Option<()> {
    let (shop, run, threads) = (session.record.shop, session.record.run, session.threads);
    let part = Part::cut(shop, &session.record.best, Tile::whole(&session.record.best), goal);
    let per_task = length / (shop.tasks.len() * threads) as f64;
    let affordable = memory_share(run) / (BYTES_PER_TASK * shop.tasks.len() * threads);
    let per_thread = ((per_task / WORK_PER_CHAIN) as usize).min(affordable).clamp(1, MOST_CHAINS);
    let mut chains: Vec<Annealer> = (0..per_thread * threads)
        .map(|_| Annealer::new(&part, rng.u64(..)))
        .collect::<Option<_>>()?;
    let turn = (length / threads as f64 / TURNS_PER_ROUND).clamp(SHORTEST_TURN, LONGEST_TURN);

    let mut cooled = (0.25 * (WORK_TO_MELT / per_task).ln()).clamp(0.0, 0.9);
    let (mut left, mut replacements) = (length, 0.0);
    while left > 0.0 && session.record.stop().is_none() {
        if goal == Goal::Room && session.record.places_most() {
            break;
        }
        let work = session.record.grant(turn as u64, threads);
        let spent = (work * threads as u64) as f64;
        left = pace.map_or(left, |pace| pace.fit(session, left));
        let step = (1.0 - cooled) * (spent / left).min(1.0);
        let range = cooled..cooled + step;

        let active = per_thread * session.searchers();
        let resting = chains.len() - active;
        chains.rotate_left(resting);
        let errands = chains[..active].iter_mut().map(|chain| {
            let range = range.clone();
            Box::new(move || chain.cool(range, work.div_ceil(per_thread as u64), run)) as Errand
        });
        session.turn(work, errands.collect());
        (cooled, left) = (range.end, left - spent);

        let best = chains.iter().map(|chain| &chain.best).min_by(|a, b| a.rank(b))?;
        session.record.offer(&part.as_whole(best));
        replacements += REPLACEMENTS * step * chains.len() as f64;
        while replacements >= 1.0 {
            replace_worst(&mut chains);
            replacements -= 1.0;
        }
    }
    Some(())
}

fn replace_worst(chains: &mut [Annealer]) {
    chains.sort_by(|a, b| a.standing().total_cmp(&b.standing()));
    if let [best, .., worst] = chains {
        worst.follow(best);
    }
}
