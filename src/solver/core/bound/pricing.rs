//! The pricing subproblem: the best sequence of batches for one machine at given multipliers.
//!
//! A sequence's value is its reduced cost: its cost less the multipliers of its jobs.
//! Each later job on the machine waits for the sequence's end, so only sequences on the lower
//! convex hull of (end, value) are ever worth extending.

use super::multipliers::Multipliers;
use super::sequence::Sequence;
use crate::solver::core::budget::{Account, Halt};
use crate::solver::core::classes::TimeClasses;
use crate::solver::core::dominance::Dominance;
use crate::solver::core::level::Level;

/// A vertex of the hull. Ends rise along it; values and thresholds fall.
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    pub end: f64,
    pub value: f64,
    /// With less weight than this still to come, the vertex beats the one before it.
    pub threshold: f64,
}

/// The sequence at a vertex.
#[derive(Clone, Copy)]
struct Entry {
    vertex: Vertex,
    /// No later batch of this sequence gains from a class before this one.
    next_start: u32,
    last_step: u32,
}

/// A batch of a sequence, with the step before it. Step 0 stands for no batch.
#[derive(Clone, Copy, Default)]
struct Step {
    before: u32,
    start: u32,
    end: u32,
}

pub struct Pricing<'a> {
    classes: &'a TimeClasses,
    dominance: &'a [Dominance],
    multipliers: &'a Multipliers,
    group: usize,
    speed: f64,
    discount: f64,
    hull: Vec<Entry>,
    /// The sequences before this one need more weight than is left to be the best.
    first: usize,
    /// The first class that pays for a batch of the current length.
    first_paying: usize,
    steps: Vec<Step>,
    /// The value and last step of the best sequence to each boundary.
    finishes: Vec<(f64, Step)>,
    fresh: Vec<Entry>,
    displaced: Vec<Entry>,
    /// The dual for a batch, and the last boundary at which it holds.
    dual: (f64, usize),
    account: Account<'a>,
}

impl<'a> Pricing<'a> {
    /// A batch that enters the hull gets `discount` of its cost back, so that nearly equal ones
    /// stay out. That keeps the hull small, and lowers the bound by at most this share.
    pub fn new(
        level: Level<'a>,
        multipliers: &'a Multipliers,
        group: usize,
        discount: f64,
    ) -> Halt<Self> {
        let mut account = level.budget.account();
        account.hold(level.classes.len() * size_of::<(f64, Step)>())?;
        let vertex = Vertex { end: 0.0, value: 0.0, threshold: f64::INFINITY };
        Ok(Self {
            classes: level.classes,
            dominance: level.dominance,
            multipliers,
            group,
            speed: level.machines.groups[group].speed,
            discount,
            hull: vec![Entry { vertex, next_start: 0, last_step: 0 }],
            first: 0,
            first_paying: 0,
            steps: vec![Step::default()],
            finishes: Vec::with_capacity(level.classes.len()),
            fresh: Vec::new(),
            displaced: Vec::new(),
            dual: (0.0, 0),
            account,
        })
    }

    /// Admits batches that end at boundary `k`, the next in turn, and delay at most
    /// `most_delayed` weight, their own included. Says whether any entered.
    pub fn advance(&mut self, k: usize, most_delayed: f64) -> Halt<bool> {
        let dual = self.dual_at(k);
        let (rest, rate, suffix_sums) =
            (&self.classes.rest, &self.multipliers.rate[..k], &self.multipliers.suffix_sums);
        let duration = self.classes.time[k] / self.speed;
        // A batch that ends later than this earns nothing.
        let too_late = rate[k - 1] + if dual > 0.0 { dual / (rest[k - 1] - rest[k]) } else { 0.0 };
        let unfit = self.hull[self.first + 1..]
            .partition_point(|entry| entry.vertex.threshold > most_delayed);
        let first_fit = self.first + unfit;
        if self.hull[first_fit].vertex.end + duration >= too_late {
            return self.account.spend(15).map(|()| false);
        }
        while self.first_paying < k - 1 && rate[self.first_paying] <= duration {
            self.first_paying += 1;
        }
        let most_weight = rest[self.first_paying];
        while self.hull.get(self.first + 1).is_some_and(|next| next.vertex.threshold > most_weight)
        {
            self.first += 1;
        }

        let first_fit = first_fit.max(self.first);
        let hull = &mut self.hull[first_fit..];
        let least_start = self.dominance[k].least_start;
        let (rest_after, suffix_sums_after) = (rest[k], suffix_sums[k] - dual);
        let shortest = hull[0].vertex.end + duration;
        let mut right = hull.partition_point(|sequence| sequence.vertex.end <= shortest);
        let (mut start, mut kept) = (self.first_paying, usize::MAX);
        let lowest = hull[hull.len() - 1].vertex.value;
        let (mut finish, mut tried) = ((f64::INFINITY, Step::default()), 0);
        for at in 0..hull.len() {
            let sequence = hull[at];
            let end = sequence.vertex.end + duration;
            if end >= too_late {
                break;
            }
            tried += 1;
            start = start.max(sequence.next_start as usize);
            while start < k - 1 && rate[start] <= end {
                start += 1;
            }
            hull[at].next_start = start as u32;
            let (next_start, start) = (start as u32, start.max(least_start));
            let cost = (rest[start] - rest_after) * end;
            let value = sequence.vertex.value + cost - (suffix_sums[start] - suffix_sums_after);
            let step = Step { before: sequence.last_step, start: start as u32, end: k as u32 };
            if value < finish.0 {
                finish = (value, step);
            }
            while right < hull.len() && hull[right].vertex.end <= end {
                right += 1;
            }
            let to_beat = hull.get(right).map_or(lowest, |Entry { vertex, .. }| {
                vertex.value + vertex.threshold * (vertex.end - end)
            });
            if value < to_beat {
                kept = kept.min(right);
                let vertex = Vertex { end, value: value - self.discount * cost, threshold: 0.0 };
                let last_step = self.steps.len() as u32;
                self.fresh.push(Entry { vertex, next_start, last_step });
                self.steps.push(step);
            }
        }
        self.finishes.push(finish);
        let changed = !self.fresh.is_empty();
        if changed {
            tried += 2 * (self.fresh.len() + self.hull.len() - first_fit - kept);
            self.merge_after(first_fit + kept);
            let finishes = self.finishes.capacity() * size_of::<(f64, Step)>();
            self.account.hold(finishes + 2 * self.steps.capacity() * size_of::<Step>())?;
        }
        self.account.spend(30 + 8 * tried).map(|()| changed)
    }

    fn dual_at(&mut self, k: usize) -> f64 {
        if k > self.dual.1 {
            let changes = self.multipliers.duals.iter().map(|(branch, _)| branch.boundary);
            let until = changes.filter(|&boundary| boundary >= k).min().unwrap_or(usize::MAX);
            self.dual = (self.multipliers.dual(self.group, k), until);
        }
        self.dual.0
    }

    fn merge_after(&mut self, kept: usize) {
        self.displaced.clear();
        self.displaced.extend_from_slice(&self.hull[kept..]);
        self.hull.truncate(kept);
        let mut old = self.displaced.iter().peekable();
        for &sequence in &self.fresh {
            while let Some(&earlier) = old.next_if(|old| old.vertex.end <= sequence.vertex.end) {
                append(&mut self.hull, self.first, earlier);
            }
            append(&mut self.hull, self.first, sequence);
        }
        old.for_each(|&sequence| append(&mut self.hull, self.first, sequence));
        self.fresh.clear();
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> {
        self.hull[self.first..].iter().map(|sequence| sequence.vertex)
    }

    /// At most the value of any sequence so far.
    pub fn least_value(&self) -> f64 {
        self.hull[self.hull.len() - 1].vertex.value
    }

    /// Up to `count` unlike sequences of a value below `beat`.
    pub fn best_sequences(&self, count: usize, beat: f64) -> Vec<Sequence> {
        let all = &self.finishes;
        let stands_out = |&at: &usize| {
            let beside = [at.wrapping_sub(1), at + 1].map(|other| all.get(other));
            all[at].0 < beat && beside.into_iter().flatten().all(|other| other.0 >= all[at].0)
        };
        let mut best: Vec<usize> = (0..all.len()).filter(stands_out).collect();
        best.sort_unstable_by(|&a, &b| all[a].0.total_cmp(&all[b].0));
        let sequence = |at: usize| {
            let before = |step: &Step| Some(self.steps[step.before as usize]);
            let steps = std::iter::successors(Some(all[at].1), before);
            let batches = steps.take_while(|step| step.end > 0).map(|step| (step.start, step.end));
            Sequence { group: self.group, batches: batches.collect() }
        };
        best.into_iter().take(count).map(sequence).collect()
    }
}

/// Adds a sequence that ends no earlier than the others, and drops the vertices that it hides.
#[inline]
fn append(hull: &mut Vec<Entry>, first: usize, mut sequence: Entry) {
    let mut last = hull[hull.len() - 1].vertex;
    if sequence.vertex.value >= last.value {
        return;
    }
    loop {
        sequence.vertex.threshold =
            (last.value - sequence.vertex.value) / (sequence.vertex.end - last.end);
        if sequence.vertex.threshold < last.threshold || hull.len() == first + 1 {
            return hull.push(sequence);
        }
        hull.pop();
        last = hull[hull.len() - 1].vertex;
    }
}
