//! Anneals a large plan in tiles: some machines over some span of time, with the rest held fixed.
//! Each sweep cuts the plan anew, and the threads take one tile each.

use fastrand::Rng;

use super::anneal::Annealer;
use super::pace::Pace;
use super::part::{Goal, MOST_MACHINES, Part, Tallied, Tile};
use crate::solver::plant::crew::Errand;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::session::Session;
use crate::solver::plant::shop::Shop;

/// A tile has about this many jobs, and if it can this many batches of each machine.
const TILE_TASKS: f64 = 3000.0;
const BATCHES_PER_MACHINE: f64 = 12.0;
/// The work of the first and of the longest sweep, for each job.
const FIRST_SWEEP: f64 = 4.0;
const LONGEST_SWEEP: f64 = 1000.0;
/// The start of the cooling moves by this much after a tile that gains, and one that does not.
const WARMER: f64 = 0.02;
const COOLER: f64 = 0.1;
const FIRST_COOLED: f64 = 0.7;

pub fn improve(session: &mut Session, rng: &mut Rng) {
    let shop = session.record.shop;
    let jobs = shop.tasks.len() as f64;
    let mut pace = Pace::new(session, FIRST_SWEEP * jobs, LONGEST_SWEEP * jobs);
    let mut current = Tallied::new(shop, session.record.best.clone());
    let mut cooled = FIRST_COOLED;
    while session.record.stop().is_none() {
        pace.next_round(session);
        let (mut tiles, mut left) = (cut(shop, &current.plan, rng), pace.length);
        while !tiles.is_empty() && session.record.stop().is_none() {
            left = pace.fit(session, left);
            let turns = tiles.len().div_ceil(session.threads);
            let wanted = left / (turns * session.threads) as f64;
            let work = session.record.grant(wanted as u64, session.threads);
            let taken = tiles.split_off(tiles.len().saturating_sub(session.searchers()));
            left -= (work * taken.len() as u64) as f64;
            for gained in turn(session, &mut current, taken, cooled, work, rng) {
                cooled = (cooled + if gained { -WARMER } else { COOLER }).clamp(0.0, 1.0);
            }
            session.record.offer(&current.plan);
        }
        if session.record.best.unplaced.len() < current.plan.unplaced.len() {
            current = Tallied::new(shop, session.record.best.clone());
        }
    }
}

/// Returns for each tile whether annealing gained anything.
fn turn(
    session: &mut Session,
    current: &mut Tallied,
    tiles: Vec<Tile>,
    cooled: f64,
    work: u64,
    rng: &mut Rng,
) -> Vec<bool> {
    let (shop, run, plan) = (session.record.shop, session.record.run, &current.plan);
    let mut results: Vec<Option<(Part, Plan)>> = tiles.iter().map(|_| None).collect();
    let errands = tiles.into_iter().zip(&mut results).map(|(tile, result)| {
        let seed = rng.u64(..);
        let goal = if !tile.unplaced.is_empty() && rng.bool() { Goal::Room } else { Goal::Value };
        Box::new(move || {
            let part = Part::cut(shop, plan, tile, goal);
            let best = Annealer::new(&part, seed).and_then(|mut annealer| {
                let start = annealer.best.clone();
                annealer.cool(cooled..1.0, work, run);
                annealer.best.beats(&start).then_some(annealer.best)
            });
            *result = best.map(|best| (part, best));
        }) as Errand
    });
    session.turn(work, errands.collect());
    // Later tiles first, so that the positions of the earlier ones stay true.
    let results = results.iter().rev().take_while(|_| run.interruption(0).is_none());
    let paste = |(part, best): &(Part, Plan)| {
        part.paste(best, current);
    };
    let mut paste = paste;
    results.map(|result| result.as_ref().map(&mut paste).is_some()).collect()
}

/// Tiles that cover the plan. Those of the same machines are in order of time.
fn cut(shop: &Shop, plan: &Plan, rng: &mut Rng) -> Vec<Tile> {
    let placed = shop.tasks.len() - plan.unplaced.len();
    let per_batch = placed.max(1) as f64 / plan.batch_count().max(1) as f64;
    let per_machine =
        (BATCHES_PER_MACHINE * per_batch).min(placed as f64 / shop.ovens.len() as f64);
    let width = ((TILE_TASKS / per_machine) as usize).clamp(2, MOST_MACHINES);
    let mut machines: Vec<usize> = (0..shop.ovens.len()).collect();
    rng.shuffle(&mut machines);
    let groups = machines.len().div_ceil(width);
    let mut tiles = Vec::new();
    for group in machines.chunks(machines.len().div_ceil(groups)) {
        cut_in_time(plan, group, rng, &mut tiles);
    }
    deal_unplaced(shop, plan, &mut tiles, rng);
    tiles
}

fn cut_in_time(plan: &Plan, group: &[usize], rng: &mut Rng, tiles: &mut Vec<Tile>) {
    let mut batches: Vec<(f64, usize, usize)> = Vec::new();
    for (index, &machine) in group.iter().enumerate() {
        let own = plan.sequences[machine].batches();
        batches.extend(own.map(|(start, tasks)| (start, index, tasks.len())));
    }
    batches.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut tile = Tile {
        spans: group.iter().map(|&machine| (machine, 0..0)).collect(),
        unplaced: Vec::new(),
    };
    // The first tile's size varies, so that the next sweep's borders lie elsewhere.
    let mut room = TILE_TASKS * (0.5 + rng.f64());
    let mut taken = 0;
    for (_, index, tasks) in batches {
        if room <= 0.0 && taken >= 4 {
            tiles.push(tile.clone());
            tile.spans.iter_mut().for_each(|(_, span)| span.start = span.end);
            (room, taken) = (TILE_TASKS, 0);
        }
        tile.spans[index].1.end += 1;
        (room, taken) = (room - tasks as f64, taken + 1);
    }
    tiles.push(tile);
}

/// Offers each unplaced job to a tile that lies between its release and deadline.
fn deal_unplaced(shop: &Shop, plan: &Plan, tiles: &mut [Tile], rng: &mut Rng) {
    let time_of = |tile: &Tile, edge: fn(&std::ops::Range<usize>) -> usize| {
        let times = tile.spans.iter().map(|(machine, span)| {
            plan.sequences[*machine].cursor_before(shop, *machine, edge(span)).free
        });
        times
            .fold((f64::INFINITY, 0.0_f64), |(least, most), time| (least.min(time), most.max(time)))
    };
    let spans: Vec<(f64, f64)> = (tiles.iter())
        .map(|tile| {
            let is_last = tile.spans.iter().any(|(m, span)| span.end == plan.sequences[*m].len());
            let end = if is_last { f64::INFINITY } else { time_of(tile, |span| span.end).1 };
            (time_of(tile, |span| span.start).0, end)
        })
        .collect();
    let mut unplaced = plan.unplaced.clone();
    rng.shuffle(&mut unplaced);
    for &task in unplaced.iter().take(20_000) {
        let own = &shop.tasks[task as usize];
        let first = rng.usize(..tiles.len());
        let host = (first..tiles.len()).chain(0..first).find(|&index| {
            let ((start, end), tile) = (spans[index], &tiles[index]);
            start <= own.deadline
                && own.release <= end
                && (tile.unplaced.len() as f64) < TILE_TASKS / 2.0
                && tile.spans.iter().any(|span| shop.may_run(task, span.0))
        });
        if let Some(index) = host {
            tiles[index].unplaced.push(task);
        }
    }
}
