//! The order of urgency. Jobs pass through one fluid machine that stands for the whole plant, so
//! that each rule picks among the jobs that are released by then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::recipe::{Recipe, Rule};
use crate::solver::plant::shop::{Shop, Task};

pub fn of(shop: &Shop, recipe: &Recipe) -> Vec<u32> {
    let tasks = &shop.tasks;
    let mut fluid = Fluid::new(shop, recipe);
    let first_key = |task: &Task| match recipe.rule {
        Rule::Ratio => ratio(task),
        Rule::Longest => -task.time,
        Rule::Deadline => task.deadline,
        Rule::Due | Rule::Slack => task.due.min(task.deadline),
    };
    if recipe.rule != Rule::Slack && tasks.iter().all(|task| task.release <= fluid.clock) {
        return sorted(tasks, first_key);
    }

    let mut arrivals = sorted(tasks, |task| task.release).into_iter().peekable();
    let (mut released, mut pressing) = (Heap::default(), Heap::default());
    let (mut order, mut given_up) = (Vec::with_capacity(tasks.len()), Vec::new());
    loop {
        while let Some(task) = arrivals.next_if(|&t| tasks[t as usize].release <= fluid.clock) {
            released.push(first_key(&tasks[task as usize]), task);
        }
        while recipe.rule == Rule::Slack
            && let Some(task) = released.pop_if(|task| fluid.presses(&tasks[task as usize]))
        {
            pressing.push(ratio(&tasks[task as usize]), task);
        }
        match (pressing.pop().or_else(|| released.pop()), arrivals.peek()) {
            (Some(task), _)
                if recipe.rule == Rule::Slack && fluid.is_lost(&tasks[task as usize]) =>
            {
                given_up.push(task);
            }
            (Some(task), _) => {
                fluid.serve(&tasks[task as usize]);
                order.push(task);
            }
            (None, Some(&task)) => fluid.clock = tasks[task as usize].release,
            (None, None) => break,
        }
    }
    given_up.sort_by(|&a, &b| tasks[b as usize].time.total_cmp(&tasks[a as usize].time));
    order.extend(given_up);
    order
}

/// Smith's ratio, with the room and time that a job takes as its length.
fn ratio(task: &Task) -> f64 {
    let rate = task.waiting_rate + task.tardy_rate;
    let weight = if rate > 0.0 { rate } else { task.late_fee };
    if weight > 0.0 { task.time * task.size / weight } else { f64::INFINITY }
}

struct Fluid {
    clock: f64,
    /// Size times time, done in a unit of time.
    throughput: f64,
    top_speed: f64,
    lookahead: f64,
}

impl Fluid {
    fn new(shop: &Shop, recipe: &Recipe) -> Self {
        let (ovens, tasks) = (&shop.ovens, &shop.tasks);
        let family_size = tasks.iter().map(|t| t.size).sum::<f64>() / shop.family_count as f64;
        let throughput: f64 = ovens.iter().map(|o| o.speed * o.capacity.min(family_size)).sum();
        let top_speed = ovens.iter().map(|oven| oven.speed).fold(0.0, f64::max);
        let mean_time = tasks.iter().map(|task| task.time).sum::<f64>() / tasks.len() as f64;
        Self {
            clock: ovens.iter().map(|oven| oven.initial.free).fold(f64::INFINITY, f64::min),
            throughput: throughput * recipe.efficiency,
            top_speed,
            lookahead: 3.0 * mean_time / top_speed,
        }
    }

    fn serve(&mut self, task: &Task) {
        if self.throughput > 0.0 {
            self.clock += task.time * (task.size / self.throughput);
        }
    }

    fn presses(&self, task: &Task) -> bool {
        task.due.min(task.deadline) <= self.clock + self.lookahead || task.due == f64::INFINITY
    }

    /// It will be late, and further delay is free.
    fn is_lost(&self, task: &Task) -> bool {
        task.waiting_rate + task.tardy_rate == 0.0
            && task.deadline == f64::INFINITY
            && task.due < self.clock + task.time / self.top_speed
    }
}

fn sorted(tasks: &[Task], key: impl Fn(&Task) -> f64) -> Vec<u32> {
    let mut keyed: Vec<(i64, u32)> = tasks.iter().map(|task| ordinal(key(task))).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|entry| entry.1).collect()
}

/// An integer that sorts as the number does.
fn ordinal(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Gives the task of the least key.
#[derive(Default)]
struct Heap(BinaryHeap<Reverse<(i64, u32)>>);

impl Heap {
    fn push(&mut self, key: f64, task: u32) {
        self.0.push(Reverse((ordinal(key), task)));
    }

    fn pop(&mut self) -> Option<u32> {
        self.0.pop().map(|Reverse((_, task))| task)
    }

    fn pop_if(&mut self, wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let Reverse((_, task)) = *self.0.peek()?;
        if wanted(task) { self.pop() } else { None }
    }
}
