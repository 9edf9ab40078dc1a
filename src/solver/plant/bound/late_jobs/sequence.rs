//! The most that one machine earns from its slots, by weighted interval scheduling.

use super::changeovers::Changeovers;
use super::proportion;
use super::slots::BatchSlot;
use crate::solver::plant::bound::assignment::{Grid, Knapsack, KnapsackItem};
use crate::solver::plant::bound::numbers::NOISE;
use crate::solver::plant::bound::{Criterion, Relaxation};

pub struct MachineSlots<'a> {
    relaxation: &'a Relaxation<'a>,
    machine: usize,
    /// By end.
    slots: Vec<BatchSlot>,
    changeovers: Changeovers,
    /// By slot, then by state: how many slots end soon enough to come before it.
    earlier: Vec<u32>,
    /// By a number of the first slots, then by state: the most that they earn, if the last one
    /// used leaves that state.
    best: Vec<f64>,
    knapsack: Knapsack,
    items: Vec<KnapsackItem>,
}

impl<'a> MachineSlots<'a> {
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        grid: &Grid,
        machine: usize,
        mut slots: Vec<BatchSlot>,
    ) -> Self {
        slots.sort_by_key(|slot| slot.end);
        let changeovers = Changeovers::new(relaxation, criterion, machine);
        let count = |slot: &BatchSlot, state: usize| {
            let setup = grid.length(changeovers.between(state, slot.group).time);
            slots.partition_point(|other| other.end + setup <= slot.start) as u32
        };
        let states = 0..changeovers.states;
        let earlier =
            slots.iter().flat_map(|slot| states.clone().map(|state| count(slot, state))).collect();
        let best = vec![f64::NEG_INFINITY; (slots.len() + 1) * states.len()];
        Self {
            relaxation,
            machine,
            slots,
            changeovers,
            earlier,
            best,
            knapsack: Knapsack::default(),
            items: Vec::new(),
        }
    }

    /// Adds its part to the slope. Returns the earnings and the number of steps taken.
    pub fn solve(&mut self, point: &[f64], slope: &mut [f64]) -> (f64, u64) {
        let states = self.changeovers.states;
        for at in 0..self.slots.len() {
            let BatchSlot { group, price, .. } = self.slots[at];
            let unpaid = 1.0 - point[proportion(self.relaxation, self.machine, group)];
            let before = self.best_before(at).0 - unpaid * price;
            self.best.copy_within(at * states..(at + 1) * states, (at + 1) * states);
            let entry = (at + 1) * states + self.changeovers.state_after(group);
            if let Some(offered) = self.fill(at, point, self.best[entry] - before) {
                self.best[entry] = before + offered;
            }
        }
        let last = (0..states).map(|state| (self.best[self.slots.len() * states + state], state));
        let (earned, mut next) = last.fold((0.0, None), |best, (own, state)| {
            if own > best.0 { (own, Some((self.slots.len(), state))) } else { best }
        });
        while let Some((count, state)) = next {
            let at = count - 1;
            next = Some((at, state));
            if self.best[count * states + state] > self.best[at * states + state] {
                self.fill(at, point, -1.0);
                self.knapsack.chosen.iter().for_each(|&(job, part)| slope[job] -= part);
                let BatchSlot { group, price, .. } = self.slots[at];
                slope[proportion(self.relaxation, self.machine, group)] -= price;
                next = self.best_before(at).1;
            }
        }
        (
            earned,
            std::mem::take(&mut self.knapsack.steps)
                + (self.slots.len() * (40 + 10 * states)) as u64,
        )
    }

    /// The most that is earned before a slot, less its setup, and where that stands in `best`.
    fn best_before(&self, at: usize) -> (f64, Option<(usize, usize)>) {
        let (states, group) = (self.changeovers.states, self.slots[at].group);
        let mut best = (-self.changeovers.first_price(group), None);
        for (state, &count) in self.earlier[at * states..][..states].iter().enumerate() {
            let own = self.best[count as usize * states + state]
                - self.changeovers.between(state, group).cost;
            if own > best.0 {
                best = (own, Some((count as usize, state)));
            }
        }
        best
    }

    /// The most that the slot's jobs offer, if that is above `to_beat`.
    fn fill(&mut self, at: usize, point: &[f64], to_beat: f64) -> Option<f64> {
        let (slot, relaxation) = (&self.slots[at], self.relaxation);
        self.knapsack.steps += 2 * slot.jobs.len() as u64;
        if slot.jobs.iter().map(|&job| point[job as usize]).sum::<f64>() <= to_beat {
            return None;
        }
        let offering = slot.jobs.iter().map(|&job| job as usize).filter(|&job| point[job] > 0.0);
        self.items.clear();
        self.items.extend(
            offering.map(|job| KnapsackItem::new(job, relaxation.jobs[job].size(), point[job])),
        );
        KnapsackItem::sort(&mut self.items);
        self.knapsack.steps += 25 * self.items.len() as u64;
        let room = relaxation.groups[slot.group].capacity_on(&relaxation.machines[self.machine]);
        self.knapsack.fill(&self.items, |_| true, room * (1.0 + NOISE), to_beat)
    }
}
