//! Moves an instance's time 0 to now, and drops what lies wholly in the past.

use std::time::{Duration, SystemTime};

use prost_types::Timestamp;

use super::Request;
use crate::formats::proto::{self, Points, pb};
use crate::model::{Faults, Problem};

/// A shift that is open now began less than this long ago, in any zone.
const LONGEST_SHIFT: Duration = Duration::from_secs(3 * 86_400);

pub struct Now {
    /// In the parent's numbers.
    pub point: f64,
    time: Option<SystemTime>,
    pub freeze: f64,
}

impl Now {
    pub fn of(request: &Request, parent: &Problem) -> Result<Self, Faults> {
        let (clock, mut faults) = (parent.clock(), Faults::default());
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

fn whole_second() -> SystemTime {
    let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    SystemTime::UNIX_EPOCH + Duration::from_secs(since_1970.as_secs())
}

/// Timestamps stay as they are. The pins and the baseline are dropped, as the plan replaces them.
pub fn instance(instance: &mut pb::Instance, now: &Now) {
    instance.start_time = now.time.map(Into::into);
    instance.elapsed = if now.time.is_some() { 0.0 } else { instance.elapsed + now.point };
    (instance.pinned_batches, instance.baseline) = (Vec::new(), Vec::new());
    let mut points = Points::of(instance);
    let mut number = |point, twin| points.read("", point, twin).map_or(0.0, |time| time.0);

    for job in &mut instance.jobs {
        [&mut job.release, &mut job.due, &mut job.deadline]
            .into_iter()
            .for_each(|own| now.move_point(own));
    }
    for machine in &mut instance.machines {
        now.move_point(&mut machine.available_from);
        now.move_point(&mut machine.available_until);
        // A plan for next week that is made again today still starts next week.
        if now.point < 0.0
            && number(machine.available_from, machine.available_from_time) < -now.point
        {
            let until = machine.available_until.is_some() || machine.available_until_time.is_some();
            let until =
                until.then(|| number(machine.available_until, machine.available_until_time));
            machine.available_from = Some(until.map_or(-now.point, |own| own.min(-now.point)));
            machine.available_from_time = None;
        }
        machine.downtimes.retain_mut(|down| {
            now.move_edge(&mut down.start, down.start_time);
            now.move_edge(&mut down.end, down.end_time);
            number(down.end, down.end_time) > 0.0
        });
    }
    let long_ago = now.time.and_then(|time| time.checked_sub(LONGEST_SHIFT));
    let long_ago = long_ago.map(|time| Timestamp::from(time).to_string()).unwrap_or_default();
    for calendar in &mut instance.calendars {
        calendar.closed_dates.retain(|date| *date >= long_ago);
        calendar.extra_shifts.retain_mut(|shift| {
            now.move_edge(&mut shift.start, shift.start_time);
            now.move_edge(&mut shift.end, shift.end_time);
            number(shift.end, shift.end_time) >= 0.0
        });
    }
    instance.energy_prices.iter_mut().for_each(|own| now.move_edge(&mut own.start, own.start_time));
    let starts = instance.energy_prices.iter().map(|own| number(own.start, own.start_time));
    let in_force = starts.filter(|&start| start <= 0.0).fold(f64::NEG_INFINITY, f64::max);
    instance.energy_prices.retain(|own| number(own.start, own.start_time) >= in_force);
}
