//! The course of a solve: a first plan, then ever finer ladders, down to the problem itself.

use super::bound::{Prices, Start, appraise};
use super::incumbent::Incumbent;
use super::ladder::Ladder;
use super::level::Level;
use super::meter::Halt;
use super::polish::polish;
use super::seams::seams;
use super::splits::Splits;
use super::tree::Tree;
use super::visit::{Node, Visitor};
use super::{first_plan, single};

/// Pricing fewer rungs than this, over all speeds, is quicker than waking another thread.
const WORTH_SHARING: usize = 500;
/// On a coarse ladder of this many rungs, branching finds better plans than refining does.
const WORTH_BRANCHING: usize = 1_500;
/// Prices are tried for a bound on a ladder this many times as fine as their own.
const FINER_FOR_BOUND: usize = 16;
const LEAST_RUNGS_FOR_BOUND: usize = 100;
const REBATE_FOR_BOUND: f64 = 1e-5;

pub fn solve(whole: Level, best: &Incumbent) -> Halt {
    let (n, speeds) = (whole.ladder.len(), &whole.fleet.speeds);
    if speeds.len() == 1 {
        best.offer(single::best_plan(whole.ladder, speeds[0]))?;
        return best.raise(f64::INFINITY);
    }
    let mut splits = Splits::new(whole.ladder);
    dispatch(whole, &mut splits, best)?;

    let doubled = |size: usize| if 3 * size > n { n } else { 2 * size };
    let first = best.plan();
    let mut ladder = whole.ladder.keeping(&splits.best(doubled(first.len())));
    let mut start = Start::new(first_plan::prices(&ladder, &first, speeds));
    loop {
        let size = ladder.len();
        let level = Level { ladder: &ladder, seams: &seams(&ladder, whole.meter)?, ..whole };
        let visitor = Visitor { level, best, exact: size == n };
        let root = Node::root(start);
        if size == n {
            return share(level, || Tree::explore(&visitor, root, u64::MAX));
        }
        start = share(level, || visitor.glance(root))?.start;
        if size >= LEAST_RUNGS_FOR_BOUND && 2 * n > FINER_FOR_BOUND * size {
            let fine = whole.ladder.rounded_down(&splits.best(FINER_FOR_BOUND * size));
            best.raise(bound(whole, &fine, &start.prices.moved(&ladder, &fine))?)?;
        }
        if size >= WORTH_BRANCHING {
            Tree::explore(&visitor, Node::root(start.clone()), 2 * whole.meter.steps())?;
        }
        let finer = whole.ladder.keeping(&splits.best(doubled(size)));
        start = start.refined(&ladder, &finer);
        ladder = finer;
    }
}

/// Tries more and more batches, while that gives better plans.
fn dispatch(whole: Level, splits: &mut Splits, best: &Incumbent) -> Halt {
    let speeds = &whole.fleet.speeds;
    let mut count = speeds.len();
    loop {
        let before = best.cost();
        let mut plan = first_plan::dispatch(&whole.ladder.keeping(&splits.best(count)), speeds);
        best.offer(plan.clone())?;
        whole.meter.check()?;
        let finer = whole.ladder.keeping(&splits.best(4 * count));
        let polished = polish(&mut plan, &finer, speeds, &mut whole.meter.tab());
        best.offer(plan).and(polished)?;
        if best.cost() >= before || count >= whole.ladder.len() {
            return Ok(());
        }
        count += count.div_ceil(2);
    }
}

fn bound(whole: Level, ladder: &Ladder, prices: &Prices) -> Halt<f64> {
    let level = Level { ladder, seams: &seams(ladder, whole.meter)?, ..whole };
    Ok(share(level, || appraise(level, prices, REBATE_FOR_BOUND, &[]))?.bound)
}

fn share<T: Send>(level: Level, task: impl FnOnce() -> T + Send) -> T {
    let speeds = level.fleet.classes.len();
    let is_worth_it = speeds > 1 && speeds * level.ladder.len() >= WORTH_SHARING;
    if is_worth_it { level.crew.enter(task) } else { task() }
}
