//! Decides which of the loads that nobody reported can still be where they were planned.

use super::changes::Loss;
use super::loads::{Load, Loads, Need, State};
use crate::model::{Problem, at_most};

type Span = (f64, f64);

/// For each machine, spans sorted by their starts, each with the latest end so far.
struct Spans(Vec<Vec<Span>>);

impl Spans {
    fn new(machines: usize, spans: impl Iterator<Item = (usize, Span)>) -> Self {
        let mut lists = vec![Vec::<Span>::new(); machines];
        spans.for_each(|(machine, span)| lists[machine].push(span));
        for list in &mut lists {
            list.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            (1..list.len()).for_each(|next| list[next].1 = list[next].1.max(list[next - 1].1));
        }
        Self(lists)
    }

    /// The first span that is in the way.
    fn clash(&self, machine: usize, (start, end): Span) -> Option<Span> {
        let list = &self.0[machine];
        let next = list.get(list.partition_point(|span| at_most(span.1, start)));
        next.copied().filter(|span| !at_most(end, span.0))
    }
}

impl Loads {
    pub fn settle(&mut self, shop: &Problem, losses: &[Loss]) {
        let machines = shop.machines().len();
        let reported = self.all.iter().filter(|load| load.state == State::Reported);
        let facts = Spans::new(machines, reported.map(|own| (own.machine, (own.start, own.end))));
        let lost = || losses.iter().map(|loss| (loss.machine, (loss.start, loss.end)));
        let pinned = || shop.pins().iter().map(|pin| (pin.machine, (pin.start, pin.end)));
        let aborted = self.all.iter().filter(|own| own.was_cut_short() && own.end > 0.0);
        let aborted = aborted.map(|load| (load.machine, (0.0, load.end)));
        let barred = Spans::new(machines, lost().chain(pinned()).chain(aborted));
        loop {
            self.follow_facts(&facts, &barred);
            let held = self.all.iter().filter(|load| load.state.is_pinned());
            let held = held.map(|load| (load.machine, (load.start, load.end)));
            let busy = Spans::new(machines, held.chain(lost()).chain(pinned()));
            if !self.free_stranded(shop, &busy) {
                break;
            }
        }
    }

    /// A load that has begun by the plan is taken to have started as soon as the facts let it. If
    /// that is not yet, or if it is frozen and now in the way, it is freed.
    fn follow_facts(&mut self, facts: &Spans, barred: &Spans) {
        let mut free_from = vec![f64::NEG_INFINITY; facts.0.len()];
        for position in self.in_state(State::Held) {
            let ready = self.ready(&self.all[position]);
            let load = &mut self.all[position];
            let ready = ready.max(free_from[load.machine]);
            let mut span = match at_most(ready, load.start) {
                true => (load.start, load.end),
                false => (ready, ready + (load.end - load.start)),
            };
            while let Some(fact) = facts.clash(load.machine, span).filter(|_| span.0 < 0.0) {
                // A load that was mostly through when the next one started has ended early.
                let ran = fact.0 - span.0;
                span = match ran >= (span.1 - span.0) / 2.0 || (load.is_old_fact && ran >= 0.0) {
                    true => (span.0, fact.0),
                    false => (fact.1, fact.1 + (span.1 - span.0)),
                };
            }
            let with_setup = (span.0 - load.setup_time, span.1);
            let is_in_the_way = |spans: &Spans| spans.clash(load.machine, with_setup).is_some();
            if span.0 >= 0.0
                && (span.0 != load.start || is_in_the_way(facts) || is_in_the_way(barred))
            {
                load.free();
                continue;
            }
            load.is_moved |= span != (load.start, load.end);
            (load.start, load.end) = span;
            free_from[load.machine] = load.end;
        }
    }

    /// The earliest start that the changed steps before a load allow.
    fn ready(&self, load: &Load) -> f64 {
        let times = load.needs.iter().map(|need| match &self.all[need.load] {
            _ if load.is_old_fact => f64::NEG_INFINITY,
            earlier if earlier.is_displaced => f64::MAX,
            earlier if earlier.is_moved => earlier.end + need.min_lag,
            _ => f64::NEG_INFINITY,
        });
        times.fold(f64::NEG_INFINITY, f64::max)
    }

    /// Frees each frozen load whose next step has no machine left on which to follow it in time.
    /// Returns whether there was one.
    fn free_stranded(&mut self, shop: &Problem, busy: &Spans) -> bool {
        let mut found = false;
        for position in self.in_state(State::Baseline).into_iter().rev() {
            let load = &self.all[position];
            if !load.is_displaced && busy.clash(load.machine, (load.start, load.end)).is_none() {
                continue;
            }
            for need in load.needs.clone() {
                let earlier = &mut self.all[need.load];
                let is_frozen = earlier.state == State::Held && !earlier.has_begun();
                if is_frozen
                    && need.max_lag.is_finite()
                    && !can_follow(shop, busy, earlier.end, need)
                {
                    earlier.free();
                    found = true;
                }
            }
        }
        found
    }
}

fn can_follow(shop: &Problem, busy: &Spans, end: f64, need: Need) -> bool {
    let job = &shop.jobs()[need.job];
    shop.machines().iter().enumerate().filter(|own| job.may_run_on(own.0)).any(|(machine, own)| {
        let Some(duration) = job.time_on(machine, own.speed) else { return false };
        let mut start = end + need.min_lag;
        while at_most(start, end + need.max_lag) {
            match busy.clash(machine, (start, start + duration)) {
                Some(span) => start = span.1,
                None => return true,
            }
        }
        false
    })
}
