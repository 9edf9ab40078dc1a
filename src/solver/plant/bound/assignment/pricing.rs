//! One machine's most profitable run of batches, by dynamic programming backwards in time.

use super::knapsack::Knapsack;
use super::machine_class::{MachineClass, TimeClass};
use super::reduced_costs::ReducedCosts;

pub struct PricingSubproblem {
    pub class: MachineClass,
    /// By start cell, one past the last too, then by group: the least cost from a batch of that
    /// group on, once it is set up, and that batch's start and time class.
    starts: Vec<(f64, usize, usize)>,
    /// By cell, then by the state that a batch ending there leaves: the least cost of what follows.
    ends: Vec<f64>,
    /// By end cell, then by time class: whether a job of that time class gains by ending there.
    led: Vec<bool>,
}

const NEVER: (f64, usize, usize) = (f64::INFINITY, 0, 0);

impl PricingSubproblem {
    pub fn new(class: MachineClass) -> Self {
        let cells = class.grid.cells;
        Self {
            starts: vec![NEVER; (cells + 1) * class.groups],
            ends: vec![0.0; cells * class.states()],
            led: vec![false; cells * class.time_classes.len()],
            class,
        }
    }

    pub fn solve(&mut self, reduced_costs: &ReducedCosts, knapsack: &mut Knapsack) {
        self.mark_leaders(reduced_costs, knapsack);
        let (groups, states, time_classes) =
            (self.class.groups, self.class.states(), self.class.time_classes.len());
        for start in (self.class.first_cell..self.class.grid.cells).rev() {
            self.starts.copy_within((start + 1) * groups..(start + 2) * groups, start * groups);
            for (at, time_class) in self.class.time_classes.iter().enumerate() {
                let (end, slot) = (start + time_class.cells, start * groups + time_class.group);
                if end > self.class.last_ends[slot]
                    || !(time_class.bridges || self.led[end * time_classes + at])
                {
                    continue;
                }
                let cost = time_class.price
                    + self.ends[end * states + self.class.state_after(time_class.group)];
                let to_beat = cost - self.starts[slot].0;
                if let Some(profit) = self.fill(time_class, start, reduced_costs, knapsack, to_beat)
                {
                    self.starts[slot] = (cost - profit, start, at);
                }
            }
            for state in 0..states {
                self.ends[start * states + state] = self.after(start, state).0;
            }
            knapsack.steps += (2 * time_classes + 3 * states * groups) as u64;
        }
    }

    /// The least cost on the machine from a moment on, after a batch of a group or before any.
    pub fn onward(&self, free: f64, last: Option<usize>) -> f64 {
        self.resume(free, last).0
    }

    /// Tells `visit` each job on the best sequence, with the part of it that is there.
    pub fn trace(
        &self,
        reduced_costs: &ReducedCosts,
        knapsack: &mut Knapsack,
        mut visit: impl FnMut(usize, f64),
    ) {
        let mut next = self.resume(self.class.opens, None).1;
        while let Some(slot) = next {
            let (_, start, time_class) = self.starts[slot];
            let time_class = &self.class.time_classes[time_class];
            self.fill(time_class, start, reduced_costs, knapsack, -1.0);
            knapsack.chosen.iter().for_each(|&(job, part)| visit(job, part));
            next = self.after(start + time_class.cells, self.class.state_after(time_class.group)).1;
        }
    }

    /// A batch with no job of its own time class does no better than a shorter one.
    fn mark_leaders(&mut self, reduced_costs: &ReducedCosts, knapsack: &mut Knapsack) {
        self.led.fill(false);
        let time_classes = self.class.time_classes.len();
        for group in 0..self.class.groups {
            for end in self.class.first_cell..self.class.grid.cells {
                let items = reduced_costs.items(group, end);
                for time_class in items.iter().filter_map(|item| self.class.time_class_of[item.job])
                {
                    self.led[end * time_classes + time_class] = true;
                }
                knapsack.steps += 2 + 2 * items.len() as u64;
            }
        }
    }

    fn fill(
        &self,
        time_class: &TimeClass,
        start: usize,
        reduced_costs: &ReducedCosts,
        knapsack: &mut Knapsack,
        to_beat: f64,
    ) -> Option<f64> {
        let admits = |job: usize| {
            let terms = reduced_costs.terms[job];
            (job >= time_class.first_job)
                & (terms.first_start <= start)
                & (time_class.time <= terms.longest)
                & self.class.takes[job]
        };
        knapsack.fill(
            reduced_costs.items(time_class.group, start + time_class.cells),
            admits,
            self.class.rooms[time_class.group],
            to_beat,
        )
    }

    fn after(&self, end: usize, state: usize) -> (f64, Option<usize>) {
        let setups = self.class.setups[state].iter();
        self.best_next(
            self.class.stop_price(false),
            setups.map(|setup| (end + setup.cells, setup.price)),
        )
    }

    fn resume(&self, free: f64, last: Option<usize>) -> (f64, Option<usize>) {
        let class = &self.class;
        let setups =
            last.map_or(&class.first_setups, |last| &class.setups[class.state_after(last)]);
        let ready = setups.iter().map(|setup| (class.grid.cell(free + setup.time), setup.price));
        self.best_next(class.stop_price(last.is_none()), ready)
    }

    /// `ready` gives each group's first start cell and setup price. Gives the slot in `starts` too.
    fn best_next(
        &self,
        stop: f64,
        ready: impl Iterator<Item = (usize, f64)>,
    ) -> (f64, Option<usize>) {
        let mut best = (stop, None);
        for (group, (cell, price)) in ready.enumerate() {
            let slot = cell.clamp(self.class.first_cell, self.class.grid.cells) * self.class.groups
                + group;
            if price + self.starts[slot].0 < best.0 {
                best = (price + self.starts[slot].0, Some(slot));
            }
        }
        best
    }
}
