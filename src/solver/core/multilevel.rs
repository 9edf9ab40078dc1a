//! The course of a solve: a first plan, then ever finer classes, down to the problem itself.

use super::bound::{Multipliers, WarmStart, evaluate};
use super::budget::Halt;
use super::classes::TimeClasses;
use super::coarsening::Coarsening;
use super::dominance::conditions;
use super::incumbent::Incumbent;
use super::level::Level;
use super::local_search::improve;
use super::node::{Node, NodeSolver};
use super::tree::Tree;
use super::{first_plan, single};

/// Pricing fewer classes than this, over all speeds, is quicker than waking another thread.
const WORTH_SHARING: usize = 500;
/// On a coarse level of this many classes, branching finds better plans than refining does.
const WORTH_BRANCHING: usize = 1_500;
/// Multipliers are tried for a bound on a level this many times as fine as their own.
const FINER_FOR_BOUND: usize = 16;
const LEAST_CLASSES_FOR_BOUND: usize = 100;
const DISCOUNT_FOR_BOUND: f64 = 1e-5;

pub fn solve(whole: Level, best: &Incumbent) -> Halt {
    let (n, speeds) = (whole.classes.len(), &whole.machines.speeds);
    if speeds.len() == 1 {
        best.offer(single::best_plan(whole.classes, speeds[0]))?;
        return best.raise(f64::INFINITY);
    }
    let mut coarsening = Coarsening::new(whole.classes);
    dispatch(whole, &mut coarsening, best)?;

    let doubled = |size: usize| if 3 * size > n { n } else { 2 * size };
    let first = best.plan();
    let mut classes = whole.classes.keeping(&coarsening.best(doubled(first.len())));
    let mut start = WarmStart::new(first_plan::multipliers(&classes, &first, speeds));
    loop {
        let size = classes.len();
        let level =
            Level { classes: &classes, dominance: &conditions(&classes, whole.budget)?, ..whole };
        let solver = NodeSolver { level, best, exact: size == n };
        let root = Node::root(start);
        if size == n {
            return share(level, || Tree::explore(&solver, root, u64::MAX));
        }
        start = share(level, || solver.solve_roughly(root))?.start;
        if size >= LEAST_CLASSES_FOR_BOUND && 2 * n > FINER_FOR_BOUND * size {
            let fine = whole.classes.rounded_down(&coarsening.best(FINER_FOR_BOUND * size));
            best.raise(bound(whole, &fine, &start.multipliers.moved(&classes, &fine))?)?;
        }
        if size >= WORTH_BRANCHING {
            Tree::explore(&solver, Node::root(start.clone()), 2 * whole.budget.steps())?;
        }
        let finer = whole.classes.keeping(&coarsening.best(doubled(size)));
        start = start.refined(&classes, &finer);
        classes = finer;
    }
}

/// Tries more and more batches, while that gives better plans.
fn dispatch(whole: Level, coarsening: &mut Coarsening, best: &Incumbent) -> Halt {
    let speeds = &whole.machines.speeds;
    let mut count = speeds.len();
    loop {
        let before = best.cost();
        let mut plan =
            first_plan::dispatch(&whole.classes.keeping(&coarsening.best(count)), speeds);
        best.offer(plan.clone())?;
        whole.budget.check()?;
        let finer = whole.classes.keeping(&coarsening.best(4 * count));
        let improved = improve(&mut plan, &finer, speeds, &mut whole.budget.account());
        best.offer(plan).and(improved)?;
        if best.cost() >= before || count >= whole.classes.len() {
            return Ok(());
        }
        count += count.div_ceil(2);
    }
}

fn bound(whole: Level, classes: &TimeClasses, multipliers: &Multipliers) -> Halt<f64> {
    let level = Level { classes, dominance: &conditions(classes, whole.budget)?, ..whole };
    Ok(share(level, || evaluate(level, multipliers, DISCOUNT_FOR_BOUND, &[]))?.bound)
}

fn share<T: Send>(level: Level, task: impl FnOnce() -> T + Send) -> T {
    let speeds = level.machines.groups.len();
    let is_worth_it = speeds > 1 && speeds * level.classes.len() >= WORTH_SHARING;
    if is_worth_it { level.pool.enter(task) } else { task() }
}
