//! Where the time goes from an order's release to the end of one of its jobs.
//!
//! The chain is the job's last part, and from there back the part of an earlier step that made each
//! ready. With no loss anywhere, each would start at its `floor`. The loss is counted on one scale,
//! which for each step is the time since its floor, so that a later step can take over the loss of
//! earlier ones as far as its own machines had no room anyway.

use super::parts::{Part, Parts};
use super::rooms::Run;
use super::timeline::State;
use super::{Analysis, Span};
use crate::model::{Problem, at_most};

/// Over all accounts. The late steps of one very long route would each walk all of it.
const MOST_STEPS: usize = 200_000;
const LEAST_STEPS_EACH: usize = 20;

/// What time is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spent {
    /// On the fastest machine that can take it.
    Running,
    /// A least lag, or the step's own release.
    Required,
    Setup,
    Closed,
    Queue,
    /// For this resource.
    Equipment(usize),
    /// For this job, which shares its batch.
    Mate(usize),
    /// So that this later step can follow in time.
    HeldBack(usize),
    /// In a batch with this job, which takes longer.
    LongerMate(usize),
    /// It would run faster on this machine.
    SlowerThan(usize),
    Price,
    Pinned,
    Unexplained,
}

/// All the time that one step spends on one thing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Share {
    pub spent: Spent,
    pub time: f64,
    pub job: usize,
    pub batch: usize,
    pub machine: usize,
    /// The plan shows it between these times.
    pub span: Span,
}

impl Share {
    pub fn is_avoidable(&self) -> bool {
        !matches!(self.spent, Spent::Running | Spent::Required)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Account {
    /// The release of the chain's first step, or 0 if that is later.
    pub start: f64,
    pub end: f64,
    /// Step by step. Their times add up to `end - start`.
    pub shares: Vec<Share>,
    /// The spans that were read from a machine's timeline.
    pub(super) waits: Vec<Wait>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wait {
    pub machine: usize,
    pub span: Span,
    /// What the machine's idle time in it counts as.
    pub idle: Spent,
}

impl Account {
    /// Of equal ones, that of the latest step.
    pub fn largest_avoidable(&self) -> Option<&Share> {
        self.shares.iter().filter(|own| own.is_avoidable()).max_by(|a, b| a.time.total_cmp(&b.time))
    }
}

/// One step of the chain. What lies before 0 is cut off.
#[derive(Clone, Copy)]
struct Link {
    part: Part,
    ready: f64,
    start: f64,
    end: f64,
    /// The time that it needs in a batch, and on which machine.
    least: (f64, usize),
    floor: f64,
    /// Its least lag after the step before.
    required: f64,
}

pub(super) fn most_steps(problem: &Problem, parts: &Parts) -> usize {
    let has_account =
        |&job: &usize| problem.jobs()[job].due.is_finite() || parts.later(job).count() == 0;
    let count = (0..problem.route_order().len()).filter(has_account).count();
    (MOST_STEPS / count.max(1)).max(LEAST_STEPS_EACH)
}

impl Analysis<'_> {
    /// None for a job that is left out.
    pub fn account(&self, job: usize) -> Option<Account> {
        let (chain, is_cut) = self.chain(self.parts.last(job)?);
        let (first, last) = (chain.first()?, chain.last()?);
        let release = self.problem.jobs()[first.part.job()].release;
        let start = if is_cut { release.min(first.ready) } else { first.ready };
        let mut account = Account { start, end: last.end, ..Account::default() };
        let mut open = (0.0, f64::INFINITY);
        for (at, link) in chain.iter().enumerate().rev() {
            let first = account.shares.len();
            let mut step = Step { analysis: self, link, open, account: &mut account, first };
            step.add(Spent::Required, link.required, (link.ready - link.required, link.ready));
            if at == 0 {
                step.add(Spent::Unexplained, link.ready - start, (start, link.ready));
            }
            let left = step.take_over();
            step.wait();
            step.run();
            open = (open.0.max(left.0 - link.floor), open.1.min(left.1 - link.floor));
            account.shares[first..].reverse();
        }
        account.shares.reverse();
        Some(account)
    }

    /// From its first step on. Says too if it was cut short.
    fn chain(&self, last: Part) -> (Vec<Link>, bool) {
        let (mut chain, mut next) = (Vec::<Link>::new(), Some(last));
        while let Some(part) = next.filter(|_| chain.len() < self.most_steps) {
            let batch = &self.batches[part.batch()];
            let (start, ready) = (batch.start.0.max(0.0), self.ready(part.job(), part.batch()));
            let mut least = ((batch.end.0 - start).max(0.0), batch.machine);
            if batch.start.0 >= 0.0 {
                least.0 = self.own_time(part).min(self.duration(batch));
                for run in self.runs(part.job(), part.quantity) {
                    least =
                        if run.duration < least.0 { (run.duration, run.machine) } else { least };
                }
            }
            let end = self.end_of(part).max(0.0);
            chain.push(Link {
                part,
                ready: ready.0,
                start,
                end,
                least,
                floor: ready.0,
                required: 0.0,
            });
            next = ready.1;
        }
        chain.reverse();
        for at in 1..chain.len() {
            let before = &chain[at - 1];
            let required = chain[at].ready - before.end;
            let floor = before.floor + self.running(before) + required;
            (chain[at].floor, chain[at].required) = (floor, required);
        }
        (chain, next.is_some())
    }

    fn own_time(&self, part: Part) -> f64 {
        let batch = &self.batches[part.batch()];
        let speed = self.problem.machines()[batch.machine].speed;
        let time = self.problem.jobs()[part.job()].time_on(batch.machine, speed, part.quantity);
        time.unwrap_or(batch.end.0 - batch.start.0)
    }

    fn running(&self, link: &Link) -> f64 {
        link.least.0 + link.end - self.batches[link.part.batch()].end.0.max(0.0)
    }
}

/// Enters one step in an account.
struct Step<'a> {
    analysis: &'a Analysis<'a>,
    link: &'a Link,
    /// The loss that no later step has taken.
    open: Span,
    account: &'a mut Account,
    /// Where its shares begin.
    first: usize,
}

impl Step<'_> {
    /// Takes the loss of earlier steps, as far as this one could not have started sooner anyway.
    /// Returns the span that it leaves to them.
    fn take_over(&mut self) -> Span {
        let (analysis, Link { part, floor, ready, .. }) = (self.analysis, *self.link);
        if at_most(ready, floor + self.open.0) || self.open.0 >= self.open.1 {
            return (floor, ready);
        }
        let release = analysis.problem.jobs()[part.job()].release.max(floor).min(ready);
        self.spend(Spent::Required, (floor, release));
        let runs = || analysis.runs(part.job(), part.quantity);
        let own_start = self.own_start(release);
        let rooms = runs().map(|run| analysis.first_room(run, (release, ready)));
        let first = rooms.fold(own_start.min(ready), f64::min);
        self.queue((release, first));
        let mut last = ready;
        if at_most(ready, own_start) && first < ready {
            last = runs().map(|run| analysis.last_room(run, (first, ready))).fold(first, f64::max);
            self.queue((last, ready));
        }
        (first, last)
    }

    /// From the step being ready to its start.
    fn wait(&mut self) {
        let (analysis, Link { part, ready, start, .. }) = (self.analysis, *self.link);
        if at_most(start, ready) {
            return;
        }
        let delay = analysis.delays[part.batch()];
        let room = analysis.first_room(self.own_run(), (ready, delay.free));
        let room = room.min(self.own_start(ready)).min(start);
        let gathered = delay.gathered.0.max(room);
        let held_back = delay.held_back.0.max(gathered);
        self.queue((ready, room));
        self.spend(Spent::Mate(delay.gathered.1), (room, gathered));
        self.spend(Spent::HeldBack(delay.held_back.1), (gathered, held_back));
        let turn = delay.free.max(held_back);
        let passed_over = if delay.rest == Spent::Pinned { delay.rest } else { Spent::Unexplained };
        self.read((held_back, turn), passed_over);
        self.read((turn, start), delay.rest);
    }

    /// From the step's start to its end.
    fn run(&mut self) {
        let (analysis, link) = (self.analysis, self.link);
        let batch = &analysis.batches[link.part.batch()];
        let whole = (link.start, link.end);
        self.add(Spent::Running, analysis.running(link), whole);
        let (longest, working) =
            (analysis.delays[link.part.batch()].longest, analysis.duration(batch));
        let length = batch.end.0.max(0.0) - link.start;
        let mut reached = link.least.0;
        for (spent, time) in [
            (Spent::SlowerThan(link.least.1), analysis.own_time(link.part).min(working)),
            (Spent::LongerMate(longest.1), longest.0.min(working)),
            (if batch.pinned { Spent::Pinned } else { Spent::Unexplained }, working),
            (Spent::Closed, length),
        ] {
            let (from, time) = (link.start - link.least.0, time.min(length).max(reached));
            let (start, end) = self.still_open((from + reached, from + time));
            self.add(spent, end - start, whole);
            reached = time;
        }
    }

    fn own_run(&self) -> Run {
        let batch = &self.analysis.batches[self.link.part.batch()];
        let duration = self.analysis.duration(batch);
        Run { machine: batch.machine, setup: batch.setup_time.0, duration }
    }

    /// The first start of the step's batch in its own turn, as far as its machine goes.
    fn own_start(&self, ready: f64) -> f64 {
        let (run, free) = (self.own_run(), self.analysis.delays[self.link.part.batch()].free);
        let from = ready.max(free + run.setup);
        self.analysis.windows.first_start(run.machine, from, run.setup, run.duration).0
    }

    /// For a span in which the machine has no room for the step.
    fn queue(&mut self, (start, end): Span) {
        let free = self.analysis.delays[self.link.part.batch()].free;
        self.read((start, end.min(free)), Spent::Queue);
        self.read((start.max(free), end), Spent::Closed);
    }

    /// Enters a span by what the machine does in it.
    fn read(&mut self, span: Span, idle: Spent) {
        let (span, machine) = (self.still_open(span), self.own_run().machine);
        if span.0 >= span.1 {
            return;
        }
        self.account.waits.push(Wait { machine, span, idle });
        for (state, profile) in &self.analysis.timelines[machine].states {
            let spent = match *state {
                State::Running => Spent::Queue,
                State::Setup => Spent::Setup,
                State::Closed => Spent::Closed,
                State::Equipment(resource) => Spent::Equipment(resource),
                State::Idle => idle,
            };
            self.add(spent, profile.area(span), span);
        }
    }

    fn spend(&mut self, spent: Spent, span: Span) {
        let span = self.still_open(span);
        self.add(spent, span.1 - span.0, span);
    }

    fn still_open(&self, (start, end): Span) -> Span {
        (start.max(self.link.floor + self.open.0), end.min(self.link.floor + self.open.1))
    }

    fn add(&mut self, spent: Spent, time: f64, span: Span) {
        if at_most(self.account.end + time, self.account.end) {
            return;
        }
        let (job, batch) = (self.link.part.job(), self.link.part.batch());
        let machine = self.analysis.batches[batch].machine;
        match self.account.shares[self.first..].iter_mut().find(|own| own.spent == spent) {
            Some(own) => {
                own.time += time;
                own.span = (own.span.0.min(span.0), own.span.1.max(span.1));
            }
            None => self.account.shares.push(Share { spent, time, job, batch, machine, span }),
        }
    }
}
