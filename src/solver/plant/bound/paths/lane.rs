//! One machine's most profitable run of batches, by dynamic programming backwards in time.

use super::kind::{Kind, Level};
use super::knapsack::Knapsack;
use super::market::Market;

pub struct Lane {
    pub kind: Kind,
    /// By start cell, one past the last too, then by group: the least cost from a batch of that
    /// group on, once it is set up, and that batch's start and level.
    starts: Vec<(f64, usize, usize)>,
    /// By cell, then by the state that a batch ending there leaves: the least cost of what follows.
    ends: Vec<f64>,
    /// By end cell, then by level: whether a job of that level makes an offer there.
    led: Vec<bool>,
}

const NEVER: (f64, usize, usize) = (f64::INFINITY, 0, 0);

impl Lane {
    pub fn new(kind: Kind) -> Self {
        let cells = kind.grid.cells;
        Self {
            starts: vec![NEVER; (cells + 1) * kind.groups],
            ends: vec![0.0; cells * kind.states()],
            led: vec![false; cells * kind.levels.len()],
            kind,
        }
    }

    pub fn solve(&mut self, market: &Market, knapsack: &mut Knapsack) {
        self.mark_leaders(market, knapsack);
        let (groups, states, levels) =
            (self.kind.groups, self.kind.states(), self.kind.levels.len());
        for start in (self.kind.first_cell..self.kind.grid.cells).rev() {
            self.starts.copy_within((start + 1) * groups..(start + 2) * groups, start * groups);
            for (at, level) in self.kind.levels.iter().enumerate() {
                let (end, slot) = (start + level.cells, start * groups + level.group);
                if end > self.kind.last_ends[slot]
                    || !(level.bridges || self.led[end * levels + at])
                {
                    continue;
                }
                let cost =
                    level.price + self.ends[end * states + self.kind.state_after(level.group)];
                let to_beat = cost - self.starts[slot].0;
                if let Some(profit) = self.fill(level, start, market, knapsack, to_beat) {
                    self.starts[slot] = (cost - profit, start, at);
                }
            }
            for state in 0..states {
                self.ends[start * states + state] = self.after(start, state).0;
            }
            knapsack.steps += (2 * levels + 3 * states * groups) as u64;
        }
    }

    /// The least cost on the machine from a moment on, after a batch of a group or before any.
    pub fn onward(&self, free: f64, last: Option<usize>) -> f64 {
        self.resume(free, last).0
    }

    /// Tells `visit` each job on the best path, with the part of it that is there.
    pub fn trace(
        &self,
        market: &Market,
        knapsack: &mut Knapsack,
        mut visit: impl FnMut(usize, f64),
    ) {
        let mut next = self.resume(self.kind.opens, None).1;
        while let Some(slot) = next {
            let (_, start, level) = self.starts[slot];
            let level = &self.kind.levels[level];
            self.fill(level, start, market, knapsack, -1.0);
            knapsack.chosen.iter().for_each(|&(item, part)| visit(item, part));
            next = self.after(start + level.cells, self.kind.state_after(level.group)).1;
        }
    }

    /// A batch with no job of its own level does no better than a shorter one.
    fn mark_leaders(&mut self, market: &Market, knapsack: &mut Knapsack) {
        self.led.fill(false);
        let levels = self.kind.levels.len();
        for group in 0..self.kind.groups {
            for end in self.kind.first_cell..self.kind.grid.cells {
                let offers = market.offers(group, end);
                for level in offers.iter().filter_map(|offer| self.kind.level_of[offer.item]) {
                    self.led[end * levels + level] = true;
                }
                knapsack.steps += 2 + 2 * offers.len() as u64;
            }
        }
    }

    fn fill(
        &self,
        level: &Level,
        start: usize,
        market: &Market,
        knapsack: &mut Knapsack,
        to_beat: f64,
    ) -> Option<f64> {
        let admits = |item: usize| {
            let terms = market.terms[item];
            (item >= level.first_item)
                & (terms.first_start <= start)
                & (level.time <= terms.longest)
                & self.kind.takes[item]
        };
        knapsack.fill(
            market.offers(level.group, start + level.cells),
            admits,
            self.kind.room,
            to_beat,
        )
    }

    fn after(&self, end: usize, state: usize) -> (f64, Option<usize>) {
        let setups = self.kind.setups[state].iter();
        self.best_next(
            self.kind.stop_price(false),
            setups.map(|setup| (end + setup.cells, setup.price)),
        )
    }

    fn resume(&self, free: f64, last: Option<usize>) -> (f64, Option<usize>) {
        let kind = &self.kind;
        let setups = last.map_or(&kind.first_setups, |last| &kind.setups[kind.state_after(last)]);
        let ready = setups.iter().map(|setup| (kind.grid.cell(free + setup.time), setup.price));
        self.best_next(kind.stop_price(last.is_none()), ready)
    }

    /// `ready` gives each group's first start cell and setup price. Gives the slot in `starts` too.
    fn best_next(
        &self,
        stop: f64,
        ready: impl Iterator<Item = (usize, f64)>,
    ) -> (f64, Option<usize>) {
        let mut best = (stop, None);
        for (group, (cell, price)) in ready.enumerate() {
            let slot =
                cell.clamp(self.kind.first_cell, self.kind.grid.cells) * self.kind.groups + group;
            if price + self.starts[slot].0 < best.0 {
                best = (price + self.starts[slot].0, Some(slot));
            }
        }
        best
    }
}
