//! The work at one node of the tree.

use super::bound::{Ascent, Quota, Start, most_fractional};
use super::crew::Crew;
use super::incumbent::Incumbent;
use super::knob;
use super::level::Level;
use super::meter::Halt;
use super::polish::polish;
use super::search::{Search, Width};

pub struct Visitor<'a> {
    pub level: Level<'a>,
    pub best: &'a Incumbent<'a>,
    /// The level is the problem itself, so that its bounds hold for that.
    pub exact: bool,
    pub quick: bool,
}

pub struct Visit {
    /// What the prices alone prove.
    pub priced: f64,
    pub bound: f64,
    pub start: Start,
    /// Nothing, if the node holds no better plan.
    pub branches: Option<[Quota; 2]>,
}

impl Visitor<'_> {
    pub fn prove(&self, bound: f64) -> Halt {
        if self.exact { self.best.raise(bound) } else { Ok(()) }
    }

    pub fn visit(&self, start: Start, inherited: f64, is_root: bool) -> Halt<Visit> {
        if inherited >= self.best.cost() {
            return Ok(Visit { priced: inherited, bound: inherited, start, branches: None });
        }
        // Below the root, each thread has a node of its own.
        let alone = Crew::new(1);
        let level = if is_root { self.level } else { Level { crew: &alone, ..self.level } };
        let prove = |bound| if is_root { self.prove(bound) } else { Ok(()) };
        let t0 = std::time::Instant::now();

        let before = level.meter.steps();
        let mut ascent = Ascent::new(level, start, knob("REB", 1e-6))?;
        let mut its = 0; let mut history = Vec::new();
        let frac = if !is_root { knob("FRN", 0.05) } else if self.exact { knob("FR2", 0.03) } else { knob("FR", 0.03) };
        for round in 0..200 {
            prove(ascent.bound())?;
            let (cost, gap) = (self.best.cost(), self.best.cost() - ascent.bound());
            let tolerance = (frac * gap.min(knob("GAPC", 1e-2) * cost)).max(knob("MINT", 2e-6) * cost);
            its += 1;
            history.push(ascent.bound());
            let patience = if is_root { knob("PATR", 20.0) } else { knob("PAT", 20.0) } as usize;
            if round >= patience && ascent.bound() - history[round - patience] < tolerance { break; }
            if gap <= 0.0 || (!ascent.step(tolerance)? && round >= knob("MINR", 1.0) as usize) {
                break;
            }
        }
        let (piv, stride) = (ascent.master.pivots, ascent.stride);
        let (priced, start) = (ascent.bound(), ascent.finish());
        let v = knob("V", 0.0) > 0.0;
        let pc = |x: f64| (1.0 - x / self.best.cost()) * 100.0;
        if v { eprintln!("n {} depth {} {:?} its {its} K {} piv {piv} stride {stride:.2} inherited {:.4} dual {:.4}% {:?}", level.ladder.len(), start.prices.bonuses.len(), start.prices.bonuses.last().map(|q| (&q.0.classes, q.0.boundary, q.0.count, q.0.at_least)), start.mix.iter().filter(|r| r.1 > 0.0).count(), pc(inherited), pc(priced), t0.elapsed()); }
        let mut bound = priced.max(inherited);
        prove(bound)?;
        let mut branches = None;
        if bound < self.best.cost() {
            let search = Search::new(level, &start.prices, knob("REB2", 1e-6))?;
            branches = most_fractional(&start.mix, level.fleet.classes.len(), &start.prices.worth);
            let spent = (level.meter.steps() - if is_root { 0 } else { before }) as f64;
            let mut width = Width { least: knob("W0", 2.0) as usize, most: knob("W1", 256.0) as usize, steps: if self.quick { 0 } else { (spent * knob("BUD", 1.0)) as u64 } };
            if self.quick { width.most = width.least; }
            loop {
                let t0 = std::time::Instant::now();
                let found = search.pass(self.best.cost(), width)?;
                if let Some(mut plan) = found.plan {
                    // The pass's bound counts on this plan, and rounding may spoil a polished one.
                    self.best.offer(plan.clone())?;
                    let polished = polish(&mut plan, level.ladder, &level.fleet.speeds, &mut level.meter.tab());
                    self.best.offer(plan).and(polished)?;
                }
                bound = bound.max(found.bound);
                prove(bound)?;
                let cost = self.best.cost();
                if v { eprintln!("   ub {cost:.8e} dual {:.4}% left {:.4}% {} {:?}", pc(priced), pc(bound), found.labels, t0.elapsed()); }
                if bound >= cost {
                    branches = None;
                    break;
                }
                if self.quick || branches.is_some() {
                    break;
                }
                width = Width { least: 2 * width.least, most: 4 * width.most, steps: 4 * width.steps };
            }
        }
        Ok(Visit { priced, bound, start, branches })
    }
}
