//! A plan in one pass: the most urgent job left opens a batch, and others of its family fill it.

mod machines;
mod order;
mod portfolio;
mod queues;
mod recipe;

pub use portfolio::try_recipes;
pub use recipe::Recipe;

use super::plan::{Plan, Sequence};
use super::shop::{Cursor, Load, Shop, Timing, within};
use machines::Machines;
use queues::Queues;

/// Filling a batch gives up after this many jobs that do not fit, in one class and in all.
const MISSES_PER_CLASS: usize = 24;
const MISSES_PER_BATCH: usize = 64;
const JOBS_BETWEEN_POLLS: usize = 4_096;

/// `None` if `go_on` says to stop.
pub fn construct(shop: &Shop, recipe: &Recipe, go_on: &dyn Fn() -> bool) -> Option<Plan> {
    let order = Some(order::of(shop, recipe)).filter(|_| go_on())?;
    let mut builder = Builder {
        shop,
        recipe,
        queues: Queues::new(shop, &order, recipe.class_width),
        cursors: shop.ovens.iter().map(|oven| oven.initial).collect(),
        sequences: vec![Sequence::default(); shop.ovens.len()],
        least_size: shop.tasks.iter().map(|task| task.size).fold(f64::INFINITY, f64::min),
        batch: Vec::new(),
    };
    let mut machines = Machines::new(shop, recipe.thrifty);
    let mut unplaced = Vec::new();
    for (index, &seed) in order.iter().enumerate() {
        if index % JOBS_BETWEEN_POLLS == 0 && !go_on() {
            return None;
        }
        if !builder.queues.take(seed) {
            continue;
        }
        match machines.choose(seed, &builder.cursors) {
            Some((machine, timing)) => builder.run_campaign(seed, machine, timing),
            None => unplaced.push(seed),
        }
    }
    Some(Plan::new(shop, builder.sequences, unplaced))
}

struct Builder<'a> {
    shop: &'a Shop<'a>,
    recipe: &'a Recipe,
    queues: Queues,
    cursors: Vec<Cursor>,
    sequences: Vec<Sequence>,
    least_size: f64,
    batch: Vec<u32>,
}

impl Builder<'_> {
    /// Runs the seed's batch, then more of its family while the recipe and the releases allow.
    fn run_campaign(&mut self, seed: u32, machine: usize, timing: Timing) {
        self.run_batch(seed, machine, timing);
        let family = self.shop.tasks[seed as usize].family;
        for _ in 1..self.recipe.campaign {
            let cursor = &self.cursors[machine];
            let next = (self.queues.most_urgent(family).take(MISSES_PER_CLASS))
                .filter(|&task| self.shop.tasks[task as usize].release <= cursor.free)
                .find_map(|task| Some((task, machines::alone(self.shop, task, machine, cursor)?)));
            let Some((seed, timing)) = next else { return };
            self.queues.take(seed);
            self.run_batch(seed, machine, timing);
        }
    }

    fn run_batch(&mut self, seed: u32, machine: usize, mut timing: Timing) {
        let (shop, oven, before) = (self.shop, &self.shop.ovens[machine], self.cursors[machine]);
        let mut load = Load::of(&shop.tasks[seed as usize]);
        let setup_time = shop.setups.between(before.family, load.family).time;
        let last_release = timing.start + self.recipe.patience * load.time / oven.speed;
        self.batch.clear();
        self.batch.push(seed);

        let mut mates = self.queues.mates_of(seed);
        let mut misses = 0;
        while misses < MISSES_PER_BATCH
            && within(load.size + self.least_size, oven.capacity)
            && let Some(mate) = self.queues.next(&mut mates)
        {
            let fuller = load.with(&shop.tasks[mate as usize]);
            if fuller.release <= last_release
                && fuller.fits(oven.capacity)
                && shop.may_run(mate, machine)
                && let Some(later) = oven.run(&before, setup_time, &fuller)
                && later.after.close == timing.after.close
            {
                self.queues.take(mate);
                self.batch.push(mate);
                (load, timing) = (fuller, later);
            } else {
                misses += 1;
                if misses % MISSES_PER_CLASS == 0 {
                    self.queues.skip_class(mate, &mut mates);
                }
            }
        }
        self.sequences[machine].push(timing.start, self.batch.iter().copied());
        self.cursors[machine] = timing.after;
    }
}
