//! Where a batch can end in an optimal plan.
//!
//! Moving the boundary after a batch, either way, must not pay. Whatever the speeds and completion
//! times, one of the two moves pays once the batch delays more than a certain weight.

use super::budget::{Budget, Halt};
use super::classes::TimeClasses;

/// How many classes a trial move takes along.
const MOVES: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128];
const SAFETY: f64 = 1e-9;

/// What every batch of an optimal plan obeys if it ends at this boundary.
#[derive(Clone, Copy, Debug)]
pub struct Dominance {
    /// The most weight that follows the batch on its machine.
    pub most_load: f64,
    pub least_start: usize,
}

/// A move over `span` of time, which is `slope` for each unit of weight.
#[derive(Clone, Copy)]
struct Move {
    span: f64,
    slope: f64,
}

pub fn conditions(classes: &TimeClasses, budget: &Budget) -> Halt<Vec<Dominance>> {
    let (mut forward, mut account) = (Vec::new(), budget.account());
    let mut conditions = vec![Dominance { most_load: f64::INFINITY, least_start: 0 }];
    for k in 1..=classes.len() {
        account.spend(200)?;
        conditions.push(condition(classes, k, &mut forward));
    }
    Ok(conditions)
}

fn condition(classes: &TimeClasses, k: usize, forward: &mut Vec<Move>) -> Dominance {
    let TimeClasses { time, rest } = classes;
    let noise = |from: usize| 8.0 * f64::EPSILON * rest[from];
    forward.clear();
    for to in MOVES.iter().map(|size| k + size).take_while(|&to| to <= classes.len()) {
        let span = time[to] - time[k];
        let slope = span / (classes.weight(k, to) - noise(k)) * (1.0 + SAFETY);
        if is_sound(slope) && forward.last().is_none_or(|last| slope < last.slope) {
            forward.push(Move { span, slope });
        }
    }
    // The least that a back move of this slope allows, if `over` says what it must overcome.
    let allowed = |slope: f64, over: &dyn Fn(&Move) -> f64| {
        let flatter = forward.iter().filter(|ahead| is_sound(slope) && ahead.slope < slope);
        let limits = flatter.map(|ahead| over(ahead) / (slope - ahead.slope));
        limits.fold(f64::INFINITY, f64::min) * (1.0 + SAFETY) + f64::MIN_POSITIVE
    };
    let heavy = |from: usize| (classes.weight(from, k) + noise(from)) * (1.0 + SAFETY);

    let (mut most_delayed, mut most_load, mut steepest) = (f64::INFINITY, 0.0_f64, 0.0);
    for (step, &size) in MOVES.iter().enumerate().take_while(|&(_, &size)| size <= k) {
        let (from, span) = (k - size, time[k] - time[k - size]);
        let slope = span / heavy(from);
        if slope > steepest {
            steepest = slope;
            most_delayed = most_delayed.min(allowed(slope, &|ahead| span + ahead.span));
        }
        let load = most_delayed - classes.weight(from, k) + noise(from);
        if load < 0.0 {
            return Dominance { most_load: most_load + noise(k), least_start: from + 1 };
        }
        // Up to the next size, the whole batch could move instead, which saves all of its time.
        let own = heavy(MOVES.get(step + 1).map_or(0, |next| k.saturating_sub(next - 1)));
        let whole = allowed(time[k] / own, &|ahead| own * ahead.slope + ahead.span);
        most_load = most_load.max(load.min(whole));
    }
    Dominance { most_load: most_load + noise(k), least_start: 0 }
}

fn is_sound(slope: f64) -> bool {
    slope > 0.0 && slope.is_normal()
}
