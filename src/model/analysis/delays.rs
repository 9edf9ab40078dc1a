//! Why each batch starts no sooner than it does.

use super::equipment::{Equipment, MOST_LOOKS};
use super::timeline::{State, Timeline, Tracer};
use super::{Analysis, Spent};
use crate::model::check::Tariff;
use crate::model::{Batch, Time, at_most};

/// What holds one batch back. All times lie between 0 and its start.
#[derive(Clone, Copy)]
pub struct Delay {
    /// Among its machine's batches.
    pub place: usize,
    /// When the batch before it ends.
    pub free: f64,
    /// When its last job is ready, and which that is.
    pub gathered: (f64, usize),
    /// The first start from which all next steps still follow in time, and the one that sets it.
    pub held_back: (f64, usize),
    /// Its longest job's time, and which that is.
    pub longest: (f64, usize),
    /// What it waits for once all else would let it start.
    pub rest: Spent,
}

impl Analysis<'_> {
    /// Goes along each machine's batches, which `lines` has in running order.
    pub(super) fn trace(&self, lines: Vec<Vec<usize>>) -> (Vec<Delay>, Vec<Timeline>) {
        let (equipment, tariff) =
            (Equipment::new(self.problem, self.solution), Tariff::new(self.problem));
        let mut delays: Vec<Delay> = (0..self.batches.len()).map(|own| self.of_jobs(own)).collect();
        let timelines = lines.into_iter().enumerate().map(|(machine, line)| {
            let last_end = line.iter().map(|&own| self.batches[own].end.0).fold(0.0, f64::max);
            let mut tracer = Tracer::new(self.problem, machine, last_end);
            for (place, &position) in line.iter().enumerate() {
                let (batch, delay) = (&self.batches[position], &mut delays[position]);
                (delay.place, delay.free) = (place, tracer.now().min(batch.start.0.max(0.0)));
                if !at_most(batch.start.0, tracer.now()) {
                    self.set_up(batch, &mut tracer);
                    tracer.idle(delay.gathered.0.max(delay.held_back.0));
                    self.wait_for_shop(batch, &equipment, &mut tracer);
                    if !batch.pinned && self.is_dearer(batch, tracer.now(), &tariff) {
                        delay.rest = Spent::Price;
                    }
                    tracer.idle(batch.start.0);
                }
                tracer.run(batch);
            }
            tracer.finish(line)
        });
        let timelines = timelines.collect();
        (delays, timelines)
    }

    fn of_jobs(&self, position: usize) -> Delay {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let (start, speed) = (batch.start.0.max(0.0), problem.machines()[batch.machine].speed);
        let later = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
        let [mut gathered, mut held_back, mut longest] = [(0.0, 0); 3];
        for (job, quantity) in problem.contents(batch) {
            gathered = later(gathered, (self.ready(job, position).0, job));
            for (end, step) in self.followers(job, position) {
                held_back = later(held_back, ((end - batch.end.0).min(0.0) + start, step));
            }
            let time = problem.jobs()[job].time_on(batch.machine, speed, quantity);
            longest = later(longest, (time.unwrap_or(0.0), job));
        }
        let rest = if batch.pinned { Spent::Pinned } else { Spent::Unexplained };
        Delay { place: 0, free: 0.0, gathered, held_back, longest, rest }
    }

    /// Up to the batch's first start on a machine that has just become free. A setup counts only as
    /// far as it makes that later.
    fn set_up(&self, batch: &Batch, tracer: &mut Tracer) {
        let (free, setup, duration) = (tracer.now(), batch.setup_time.0, self.duration(batch));
        let first = |setup: f64| {
            self.windows
                .first_start(batch.machine, free + setup, setup, duration)
                .0
                .min(batch.start.0)
        };
        let (open, without_setup) = (first(setup), first(0.0));
        // A pin may lie where its machine is closed.
        if open < batch.start.0 || !batch.pinned {
            tracer.add(State::Closed, without_setup.max(open - setup));
        } else {
            tracer.idle(open - setup);
        }
        tracer.add(State::Setup, open);
    }

    /// Up to the first start that the machine's hours and the equipment allow.
    fn wait_for_shop(&self, batch: &Batch, equipment: &Equipment, tracer: &mut Tracer) {
        let (start, setup, duration) = (batch.start.0, batch.setup_time.0, self.duration(batch));
        let needs = if at_most(start, tracer.now()) { Vec::new() } else { equipment.needs(batch) };
        let mut looks = 0;
        while !at_most(start, tracer.now()) && looks < MOST_LOOKS {
            let now = tracer.now();
            let open = self.windows.first_start(batch.machine, now, setup, duration).0;
            looks += 1;
            if open > now {
                tracer.add(State::Closed, open.min(start));
            } else if let Some((resource, wait)) =
                needs.iter().find_map(|need| equipment.shortage(need, start - now, &mut looks))
            {
                tracer.wait(State::Equipment(resource), (now + wait).min(start));
            } else {
                return;
            }
        }
    }

    /// Whether the batch's energy would cost more at an earlier start.
    fn is_dearer(&self, batch: &Batch, start: f64, tariff: &Tariff) -> bool {
        let end = self.problem.machines()[batch.machine].end(start, self.duration(batch));
        let sooner = Batch {
            machine: batch.machine,
            start: Time(start),
            end: Time(end),
            ..Batch::default()
        };
        self.problem.objective().energy_cost > 0.0
            && !at_most(tariff.charge(&sooner).1, tariff.charge(batch).1)
    }
}
