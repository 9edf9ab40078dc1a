//! What one machine can earn alone at given prices.
//!
//! A route is a machine's sequence of batches. Its value is its cost less the prices of its jobs.
//! Each later job on the machine waits for the route's end, so only routes on the lower convex
//! hull of (end, value) are ever worth extending.

use super::prices::Prices;
use super::route::Route;
use crate::solver::core::ladder::Ladder;
use crate::solver::core::level::Level;
use crate::solver::core::meter::{Halt, Tab};
use crate::solver::core::seams::Seam;

/// A corner of the hull. Ends rise along it; values and thresholds fall.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub end: f64,
    pub value: f64,
    /// With less weight than this still to come, the corner beats the one before it.
    pub threshold: f64,
}

/// The route at a corner.
#[derive(Clone, Copy)]
struct Tip {
    corner: Corner,
    /// No later batch of this route gains from a rung before this one.
    next_start: u32,
    last_step: u32,
}

/// A batch of a route, with the step before it. Step 0 stands for no batch.
#[derive(Clone, Copy, Default)]
struct Step {
    before: u32,
    start: u32,
    end: u32,
}

pub struct Frontier<'a> {
    ladder: &'a Ladder,
    seams: &'a [Seam],
    prices: &'a Prices,
    class: usize,
    speed: f64,
    rebate: f64,
    hull: Vec<Tip>,
    /// The routes before this one need more weight than is left to be the best.
    first: usize,
    /// The first rung that pays for a batch of the current length.
    first_paying: usize,
    steps: Vec<Step>,
    /// The value and last step of the best route to each boundary.
    finishes: Vec<(f64, Step)>,
    fresh: Vec<Tip>,
    displaced: Vec<Tip>,
    /// The bonus for a batch, and the last boundary at which it holds.
    bonus: (f64, usize),
    tab: Tab<'a>,
}

impl<'a> Frontier<'a> {
    /// A batch that enters the hull gets `rebate` of its cost back, so that nearly equal ones stay
    /// out. That keeps the hull small, and lowers the bound by at most this share.
    pub fn new(level: Level<'a>, prices: &'a Prices, class: usize, rebate: f64) -> Halt<Self> {
        let mut tab = level.meter.tab();
        tab.hold(level.ladder.len() * size_of::<(f64, Step)>())?;
        let corner = Corner { end: 0.0, value: 0.0, threshold: f64::INFINITY };
        Ok(Self {
            ladder: level.ladder,
            seams: level.seams,
            prices,
            class,
            speed: level.fleet.classes[class].speed,
            rebate,
            hull: vec![Tip { corner, next_start: 0, last_step: 0 }],
            first: 0,
            first_paying: 0,
            steps: vec![Step::default()],
            finishes: Vec::with_capacity(level.ladder.len()),
            fresh: Vec::new(),
            displaced: Vec::new(),
            bonus: (0.0, 0),
            tab,
        })
    }

    /// Admits batches that end at boundary `k`, the next in turn, and delay at most
    /// `most_delayed` weight, their own included. Says whether any entered.
    pub fn advance(&mut self, k: usize, most_delayed: f64) -> Halt<bool> {
        let bonus = self.bonus_at(k);
        let (rest, rate, worth) = (&self.ladder.rest, &self.prices.rate[..k], &self.prices.worth);
        let duration = self.ladder.time[k] / self.speed;
        // A batch that ends later than this earns nothing.
        let too_late =
            rate[k - 1] + if bonus > 0.0 { bonus / (rest[k - 1] - rest[k]) } else { 0.0 };
        let unfit =
            self.hull[self.first + 1..].partition_point(|tip| tip.corner.threshold > most_delayed);
        let first_fit = self.first + unfit;
        if self.hull[first_fit].corner.end + duration >= too_late {
            return self.tab.spend(15).map(|()| false);
        }
        while self.first_paying < k - 1 && rate[self.first_paying] <= duration {
            self.first_paying += 1;
        }
        let most_weight = rest[self.first_paying];
        while self.hull.get(self.first + 1).is_some_and(|next| next.corner.threshold > most_weight)
        {
            self.first += 1;
        }

        let first_fit = first_fit.max(self.first);
        let hull = &mut self.hull[first_fit..];
        let least_start = self.seams[k].least_start;
        let (rest_after, worth_after) = (rest[k], worth[k] - bonus);
        let shortest = hull[0].corner.end + duration;
        let mut right = hull.partition_point(|route| route.corner.end <= shortest);
        let (mut start, mut kept) = (self.first_paying, usize::MAX);
        let lowest = hull[hull.len() - 1].corner.value;
        let (mut finish, mut tried) = ((f64::INFINITY, Step::default()), 0);
        for at in 0..hull.len() {
            let route = hull[at];
            let end = route.corner.end + duration;
            if end >= too_late {
                break;
            }
            tried += 1;
            start = start.max(route.next_start as usize);
            while start < k - 1 && rate[start] <= end {
                start += 1;
            }
            hull[at].next_start = start as u32;
            let (next_start, start) = (start as u32, start.max(least_start));
            let cost = (rest[start] - rest_after) * end;
            let value = route.corner.value + cost - (worth[start] - worth_after);
            let step = Step { before: route.last_step, start: start as u32, end: k as u32 };
            if value < finish.0 {
                finish = (value, step);
            }
            while right < hull.len() && hull[right].corner.end <= end {
                right += 1;
            }
            let to_beat = hull.get(right).map_or(lowest, |Tip { corner, .. }| {
                corner.value + corner.threshold * (corner.end - end)
            });
            if value < to_beat {
                kept = kept.min(right);
                let corner = Corner { end, value: value - self.rebate * cost, threshold: 0.0 };
                let last_step = self.steps.len() as u32;
                self.fresh.push(Tip { corner, next_start, last_step });
                self.steps.push(step);
            }
        }
        self.finishes.push(finish);
        let changed = !self.fresh.is_empty();
        if changed {
            tried += 2 * (self.fresh.len() + self.hull.len() - first_fit - kept);
            self.merge_after(first_fit + kept);
            let finishes = self.finishes.capacity() * size_of::<(f64, Step)>();
            self.tab.hold(finishes + 2 * self.steps.capacity() * size_of::<Step>())?;
        }
        self.tab.spend(30 + 8 * tried).map(|()| changed)
    }

    fn bonus_at(&mut self, k: usize) -> f64 {
        if k > self.bonus.1 {
            let changes = self.prices.bonuses.iter().map(|(quota, _)| quota.boundary);
            let until = changes.filter(|&boundary| boundary >= k).min().unwrap_or(usize::MAX);
            self.bonus = (self.prices.bonus(self.class, k), until);
        }
        self.bonus.0
    }

    fn merge_after(&mut self, kept: usize) {
        self.displaced.clear();
        self.displaced.extend_from_slice(&self.hull[kept..]);
        self.hull.truncate(kept);
        let mut old = self.displaced.iter().peekable();
        for &route in &self.fresh {
            while let Some(&earlier) = old.next_if(|old| old.corner.end <= route.corner.end) {
                append(&mut self.hull, self.first, earlier);
            }
            append(&mut self.hull, self.first, route);
        }
        old.for_each(|&route| append(&mut self.hull, self.first, route));
        self.fresh.clear();
    }

    pub fn corners(&self) -> impl Iterator<Item = Corner> {
        self.hull[self.first..].iter().map(|route| route.corner)
    }

    /// At most the value of any route so far.
    pub fn least_value(&self) -> f64 {
        self.hull[self.hull.len() - 1].corner.value
    }

    /// Up to `count` unlike routes of a value below `beat`.
    pub fn best_routes(&self, count: usize, beat: f64) -> Vec<Route> {
        let all = &self.finishes;
        let stands_out = |&at: &usize| {
            let beside = [at.wrapping_sub(1), at + 1].map(|other| all.get(other));
            all[at].0 < beat && beside.into_iter().flatten().all(|other| other.0 >= all[at].0)
        };
        let mut best: Vec<usize> = (0..all.len()).filter(stands_out).collect();
        best.sort_unstable_by(|&a, &b| all[a].0.total_cmp(&all[b].0));
        let route = |at: usize| {
            let before = |step: &Step| Some(self.steps[step.before as usize]);
            let steps = std::iter::successors(Some(all[at].1), before);
            let batches = steps.take_while(|step| step.end > 0).map(|step| (step.start, step.end));
            Route { class: self.class, batches: batches.collect() }
        };
        best.into_iter().take(count).map(route).collect()
    }
}

/// Adds a route that ends no earlier than the others, and drops the corners that it hides.
#[inline]
fn append(hull: &mut Vec<Tip>, first: usize, mut route: Tip) {
    let mut last = hull[hull.len() - 1].corner;
    if route.corner.value >= last.value {
        return;
    }
    loop {
        route.corner.threshold = (last.value - route.corner.value) / (route.corner.end - last.end);
        if route.corner.threshold < last.threshold || hull.len() == first + 1 {
            return hull.push(route);
        }
        hull.pop();
        last = hull[hull.len() - 1].corner;
    }
}
