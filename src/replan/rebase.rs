//! Moves an instance's time 0 to now.

use std::time::SystemTime;

use foldhash::HashMap;
use prost_types::Timestamp;

use super::Request;
use crate::formats::proto::{self, Points, pb};
use crate::model::{Clock, Faults};
use crate::plant::whole_second;

pub struct Now {
    /// In the parent's numbers.
    pub point: f64,
    pub time: Option<SystemTime>,
    pub freeze: f64,
}

impl Now {
    /// The same moment in the numbers of an earlier instance of the chain.
    pub fn seen_from(earlier: &pb::Instance, instance: &pb::Instance) -> Self {
        let time = instance.start_time.and_then(|time| time.try_into().ok());
        let on_clock = time.and_then(|time| Points::of(earlier).clock.point(time));
        Self { point: on_clock.unwrap_or(instance.elapsed - earlier.elapsed), time, freeze: 0.0 }
    }

    pub fn of(request: &Request, clock: &Clock) -> Result<Self, Faults> {
        let mut faults = Faults::default();
        let stated = proto::time(request.now_time, "nowTime", &mut faults);
        let (point, time) = match (request.now, clock.start()) {
            (Some(point), _) => {
                // Calendars count from the new start time, which is a whole microsecond.
                let time = clock.time(point).filter(|_| point.is_finite());
                (time.and_then(|time| clock.point(time)).unwrap_or(point), time)
            }
            (None, None) => (0.0, None),
            (None, Some(_)) => {
                let time = stated.unwrap_or_else(whole_second);
                (clock.point(time).unwrap_or(0.0), Some(time))
            }
        };
        if stated.is_some() && request.now.is_some() {
            faults.add("nowTime", "is given as a number too; give only one of the two");
        } else if stated.is_some() && clock.start().is_none() {
            faults.add("nowTime", "the schedule has no startTime, so give the number `now`");
        } else if !point.is_finite() || time.is_some() != clock.start().is_some() {
            faults.add("now", "must be a finite number that lies in the years 1 to 9999");
        }
        let freeze = proto::duration(request.freeze, "freeze", &mut faults).unwrap_or_default();
        if clock.unit().is_none() && !freeze.is_zero() {
            faults.add("freeze", "needs a schedule that has a timeUnit");
        }
        let freeze = clock.unit().map_or(0.0, |unit| freeze.as_secs_f64() / unit.seconds());
        faults.into_result().map(|()| Self { point, time, freeze })
    }

    /// A point of the parent in the new numbers. What is now but for rounding becomes 0.
    pub fn rebased(&self, point: f64) -> f64 {
        let moved = point - self.point;
        if moved.abs() <= 1e-14 * self.point.abs() { 0.0 } else { moved }
    }

    pub fn move_job(&self, job: &mut pb::Job) {
        for point in [&mut job.release, &mut job.due, &mut job.deadline] {
            self.move_point(point);
        }
    }

    fn move_point(&self, point: &mut Option<f64>) {
        *point = point.map(|point| self.rebased(point));
    }

    /// For a point that is 0 when it is left out.
    fn move_edge(&self, point: &mut Option<f64>, twin: Option<Timestamp>) {
        if twin.is_none() {
            *point = Some(self.rebased(point.unwrap_or(0.0)));
        }
    }
}

/// Timestamps stay as they are. The pins and the baseline are dropped, as the plan replaces them.
/// So are the deadlines by which it kept a quote.
pub fn instance(instance: &mut pb::Instance, now: &Now) {
    instance.start_time = now.time.map(Into::into);
    instance.elapsed = if now.time.is_some() { 0.0 } else { instance.elapsed + now.point };
    instance.chain_start = now.rebased(instance.chain_start).max(0.0);
    instance.generation = instance.generation.wrapping_add(1);
    (instance.pinned_batches, instance.baseline) = (Vec::new(), Vec::new());
    let replaced = std::mem::take(&mut instance.replaced_deadlines);
    let replaced: HashMap<_, _> = replaced.iter().map(|own| (&own.job_id, own)).collect();
    for job in &mut instance.jobs {
        if let Some(own) = replaced.get(&job.id) {
            (job.deadline, job.deadline_time) = (own.deadline, own.deadline_time);
        }
        now.move_job(job);
    }
    for machine in &mut instance.machines {
        now.move_point(&mut machine.available_from);
        now.move_point(&mut machine.available_until);
        for down in &mut machine.downtimes {
            now.move_edge(&mut down.start, down.start_time);
            now.move_edge(&mut down.end, down.end_time);
        }
    }
    for shift in instance.calendars.iter_mut().flat_map(|own| &mut own.extra_shifts) {
        now.move_edge(&mut shift.start, shift.start_time);
        now.move_edge(&mut shift.end, shift.end_time);
    }
    instance.energy_prices.iter_mut().for_each(|own| now.move_edge(&mut own.start, own.start_time));
}

/// A plan for next week that is made again today still starts next week, on new machines too.
pub fn wait_for_chain_start(instance: &mut pb::Instance) {
    let (mut points, start) = (Points::of(instance), instance.chain_start);
    let mut number = |point, twin| points.read("", point, twin).map(|time| time.0);
    for machine in instance.machines.iter_mut().filter(|_| start > 0.0) {
        if number(machine.available_from, machine.available_from_time)
            .is_none_or(|from| from < start)
        {
            let until = number(machine.available_until, machine.available_until_time);
            machine.available_from = Some(until.map_or(start, |own| own.min(start)));
            machine.available_from_time = None;
        }
    }
}
