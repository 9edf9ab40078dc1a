//! The shares of an account in a planner's words.

use super::timeline::State;
use super::{Analysis, Share, Spent};
use crate::model::{at_most, quoted};

impl Analysis<'_> {
    /// The batches that a step queues behind, in running order.
    pub fn loads_ahead(&self, share: &Share) -> &[usize] {
        let line = &self.timelines[self.batches[share.batch].machine].line;
        let ahead = &line[..self.delays[share.batch].place];
        let end = |batch: &usize| self.batches[*batch].end.0;
        let first = ahead.partition_point(|own| at_most(end(own), share.span.0));
        let last = ahead.partition_point(|own| !at_most(share.span.1, end(own)));
        let ahead = ahead.get(first..(last + 1).min(ahead.len()));
        ahead.filter(|_| share.spent == Spent::Queue).unwrap_or_default()
    }

    /// Such as `the step "A/harden" waits behind load 2 on "F1" for 4 h, and starts at 12:00`.
    pub(super) fn sentence(&self, share: &Share, subject: usize) -> String {
        let step = || format!("the step {}", quoted(self.problem.job_id(share.job)));
        let who = if share.job == subject { "it".to_owned() } else { step() };
        let time = self.problem.clock().duration_text(share.time);
        let start = self.problem.time_text(self.batches[share.batch].start.0);
        match share.spent {
            Spent::SlowerThan(_) | Spent::LongerMate(_) => {
                format!("{who} {}, by {time}", self.words(share))
            }
            _ => format!("{who} {} for {time}, and starts at {start}", self.words(share)),
        }
    }

    /// What a step does in a share, such as `waits behind load 2 on "F1"`.
    pub fn words(&self, share: &Share) -> String {
        let (problem, batch, load) = (self.problem, &self.batches[share.batch], share.batch + 1);
        let machine = quoted(problem.machine_id(batch.machine));
        let job = |job: usize| quoted(problem.job_id(job));
        match share.spent {
            Spent::Running => format!("runs in load {load} on {machine}"),
            Spent::Required => "waits as its route or its release requires".to_owned(),
            Spent::Setup => format!("waits for setups on {machine}"),
            Spent::Closed => self.closed_words(share),
            Spent::Queue => match *self.loads_ahead(share) {
                [] => format!("waits for its turn on {machine}"),
                [only] => format!("waits behind load {} on {machine}", only + 1),
                [a, b] => format!("waits behind loads {} and {} on {machine}", a + 1, b + 1),
                [a, .., b] => format!("waits behind loads {} to {} on {machine}", a + 1, b + 1),
            },
            Spent::Equipment(own) => {
                format!("waits for {} on {machine}", quoted(&problem.resources()[own].id))
            }
            Spent::Mate(own) => format!("waits for job {} to share load {load}", job(own)),
            Spent::HeldBack(own) => {
                format!("is held back so that the step {} can follow in time", job(own))
            }
            Spent::LongerMate(own) => {
                format!("shares load {load} with job {}, which takes longer", job(own))
            }
            Spent::SlowerThan(own) => {
                format!(
                    "runs on {machine}, which is slower than {}",
                    quoted(problem.machine_id(own))
                )
            }
            Spent::Price => "waits for a lower price of energy".to_owned(),
            Spent::Pinned => format!("waits because its load {load} is pinned"),
            Spent::Unexplained => "waits with no reason that the plan shows".to_owned(),
        }
    }

    fn closed_words(&self, share: &Share) -> String {
        let batch = &self.batches[share.batch];
        let states = &self.timelines[batch.machine].states;
        let closed = states.iter().filter(|own| own.0 == State::Closed);
        let first = closed.flat_map(|own| own.1.within(share.span)).next();
        let moment = first.map_or(share.span.0, |(span, _)| span.0.midpoint(span.1));
        let (setup, duration) = (batch.setup_time.0, self.duration(batch));
        let what = match self.windows.first_start(batch.machine, moment, setup, duration).1 {
            Some(obstacle) => self.windows.describe(batch.machine, obstacle),
            None => format!("{} to open", quoted(self.problem.machine_id(batch.machine))),
        };
        format!("{} for {what}", if share.span.0 >= batch.start.0 { "pauses" } else { "waits" })
    }
}
