//! The course of a solve: a first plan, then ever finer ladders, down to the problem itself.

use super::bound::{Start, appraise};
use super::incumbent::Incumbent;
use super::ladder::Ladder;
use super::level::Level;
use super::meter::Halt;
use super::polish::polish;
use super::seams::seams;
use super::splits::Splits;
use super::tree::Tree;
use super::visit::Visitor;
use super::{first_plan, knob, plan, single};

pub fn solve(whole: Level, best: &Incumbent) -> Halt {
    let (n, speeds) = (whole.ladder.len(), &whole.fleet.speeds);
    if speeds.len() == 1 {
        let plan = single::best_plan(whole.ladder, speeds[0]);
        best.offer(plan)?;
        return best.raise(f64::INFINITY);
    }
    let v = knob("V", 0.0) > 0.0;
    let mut splits = Splits::new(whole.ladder);
    let mut count = speeds.len();
    loop {
        let before = best.cost();
        let mut plan = first_plan::dispatch(&whole.ladder.keeping(&splits.best(count)), speeds);
        best.offer(plan.clone())?;
        whole.meter.check()?;
        let finer = whole.ladder.keeping(&splits.best(4 * count));
        let polished = polish(&mut plan, &finer, speeds, &mut whole.meter.tab());
        best.offer(plan).and(polished)?;
        if v { eprintln!("first {count} {:.8e}", best.cost()); }
        if best.cost() >= before || count >= n {
            break;
        }
        count += count.div_ceil(2);
    }
    let _ = plan::cost;
    let first = best.plan();
    let fit = |size: usize| if size * 3 / 2 > n { n } else { size };
    let mut size = fit((knob("L0", 2.0) * first.len() as f64) as usize);
    let mut ladder = whole.ladder.keeping(&splits.best(size));
    let mut start = Start::new(first_plan::prices(&ladder, &first, speeds));
    loop {
        let own_seams = seams(&ladder, whole.meter)?;
        let level = Level { ladder: &ladder, seams: &own_seams, ..whole };
        let exact = size == n;
        let quick = !exact && size < knob("BIG", 1500.0) as usize;
        let visitor = Visitor { level, best, exact, quick };
        let go = || visitor.visit(start, 0.0, true);
        let root = if size * whole.fleet.classes.len() >= knob("PAR", 500.0) as usize { whole.crew.enter(go) } else { go() }?;
        start = root.start.clone();
        if !exact && n > 8 * size && size >= 100 {
            let t0 = std::time::Instant::now();
            let fine: Ladder = whole.ladder.rounded_down(&splits.best(knob("CERT", 16.0) as usize * size));
            let prices = start.prices.moved(&ladder, &fine);
            let bound = whole.crew.enter(|| appraise(Level { ladder: &fine, seams: &seams(&fine, whole.meter)?, ..whole }, &prices, knob("REB3", 1e-5), &[]))?.bound;
            if v { eprintln!("   certified {:.4}% {:?}", (1.0 - bound / best.cost()) * 100.0, t0.elapsed()); }
            best.raise(bound)?;
        }
        if !quick {
            let until = if exact { u64::MAX } else { 2 * whole.meter.steps() };
            whole.crew.enter(|| Tree::explore(&visitor, root, until))?;
        }
        if exact { return Ok(()); }
        size = fit((size as f64 * knob("GROW", 2.0)) as usize);
        let finer = whole.ladder.keeping(&splits.best(size));
        start = start.refined(&ladder, &finer);
        ladder = finer;
    }
}
