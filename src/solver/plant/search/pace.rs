//! Divides the run into rounds. They grow, so that an early stop still finds a cooled plan, and
//! the last one takes all the rest.
//!
//! Rounds are planned in counted work. The clock has a say only in the second half of a time
//! limit that nothing else is expected to forestall: it then fits the round to the time left.

use std::time::Instant;

use crate::solver::plant::session::Session;

const GROWTH: f64 = 8.0;
/// A round is to end this far into the time left.
const MARGIN: f64 = 0.98;

pub struct Pace {
    /// The work of the present round, on all threads together.
    pub length: f64,
    longest: f64,
    is_last: bool,
    began: (Instant, u64),
}

impl Pace {
    pub fn new(session: &Session, first: f64, longest: f64) -> Self {
        let began = (Instant::now(), session.record.work);
        // Counted back from the limit, the earlier rounds together take a fixed share.
        let all = (1.0 - GROWTH.recip()) * session.record.budget(session.threads).min(longest);
        let first = all / GROWTH.powf((all / first).log(GROWTH).round().max(0.0));
        Self { length: first / GROWTH, longest, is_last: false, began }
    }

    pub fn next_round(&mut self, session: &Session) {
        let planned = session.record.budget(session.threads) - session.record.work as f64;
        let left = self.work_by_the_clock(session).unwrap_or(planned);
        self.length = (self.length * GROWTH).min(self.longest);
        // Nothing is left if this machine is faster than planned for.
        self.is_last = left > 0.0 && left < 3.0 * self.length;
        if self.is_last {
            self.length = left;
        }
    }

    /// The work that the rest of the round is to take, where `planned` was foreseen.
    pub fn fit(&self, session: &Session, planned: f64) -> f64 {
        match self.work_by_the_clock(session) {
            Some(left) if self.is_last || left < planned => left,
            _ => planned,
        }
    }

    fn work_by_the_clock(&self, session: &Session) -> Option<f64> {
        let (run, now) = (session.record.run, Instant::now());
        let left = run.deadline.saturating_duration_since(now);
        let done = (session.record.work - self.began.1) as f64;
        // On one thread, a proof must give the same plan however fast the machine is.
        let must_repeat = session.threads == 1 && session.is_provable();
        let is_timed = run.work_limit.is_none() && !must_repeat;
        (is_timed && done > 0.0 && left < now - run.started)
            .then(|| (MARGIN * done * left.div_duration_f64(now - self.began.0)).max(1.0))
    }
}
