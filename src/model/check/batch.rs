//! The rules that one batch keeps by itself.

use super::Plan;
use super::numbers::{RELATIVE, entry, same_time, within};
use crate::model::{Batch, Dimension, Interval, Problem, ValidJob, quoted, rounded};

fn duration(problem: &Problem, job: &ValidJob, machine: usize) -> Option<f64> {
    match entry(&job.machine_times, machine as u32) {
        None if job.time.is_finite() => Some(job.time / problem.machines()[machine].speed),
        own => own,
    }
}

pub fn longest(problem: &Problem, batch: &Batch) -> f64 {
    let speed = problem.machines()[batch.machine].speed;
    let times = batch.jobs.iter().enumerate().filter_map(|(at, &job)| {
        let job = &problem.jobs()[job];
        let quantity = batch.quantities.get(at).unwrap_or(&job.quantity);
        Some(duration(problem, job, batch.machine)? + job.unit_time * quantity / speed)
    });
    times.fold(0.0, f64::max)
}

/// What so many units of a job take of a dimension.
pub fn taken(problem: &Problem, job: usize, dimension: Dimension, quantity: f64) -> f64 {
    let amount = entry(&problem.jobs()[job].sizes, dimension).unwrap_or(0.0) * quantity;
    if problem.is_whole(dimension) { (amount - RELATIVE).ceil() } else { amount }
}

impl<'a> Plan<'a> {
    pub(super) fn load(&self, batch: &'a Batch) -> f64 {
        self.parts(batch).map(|(job, quantity)| self.problem.jobs()[job].size * quantity).sum()
    }

    pub(super) fn load_in(&self, batch: &'a Batch, dimension: Dimension) -> f64 {
        self.parts(batch).map(|(job, quantity)| taken(self.problem, job, dimension, quantity)).sum()
    }

    pub(super) fn capacity(&self, position: usize) -> f64 {
        let machine = &self.problem.machines()[self.batches[position].machine];
        entry(&machine.family_capacities, self.facts[position].family).unwrap_or(machine.capacity)
    }

    pub(super) fn check_load(&mut self, position: usize) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let machine = &problem.machines()[batch.machine];
        self.check_members(position);
        self.check_temperature(position);
        self.check_separations(position);
        let (load, capacity) = (self.load(batch), self.capacity(position));
        if !within(load, capacity) {
            self.blame(position, |_| {
                format!("holds {}, over the capacity of {capacity}", rounded(load))
            });
        }
        // A re-plan takes the jobs that are done out of the pins that are over.
        let is_over = self.judges_pins && batch.end.0 <= 0.0;
        if !is_over && !within(machine.min_load, load) {
            self.blame(position, |_| {
                format!("holds {}, under the least load of {}", rounded(load), machine.min_load)
            });
        }
        if batch.jobs.len() > machine.max_jobs as usize {
            self.blame(position, |_| {
                format!("holds {} jobs, over the limit of {}", batch.jobs.len(), machine.max_jobs)
            });
        }
        for &(dimension, most) in &machine.capacities {
            let load = self.load_in(batch, dimension);
            if !within(load, most) {
                self.blame(position, |_| {
                    let name = quoted(&problem.dimensions()[dimension as usize]);
                    format!("holds {} of {name}, over the capacity of {most}", rounded(load))
                });
            }
        }
    }

    fn check_members(&mut self, position: usize) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let family = self.facts[position].family;
        let time = self.facts[position].duration * problem.machines()[batch.machine].speed;
        for job in batch.jobs.iter().map(|&job| &problem.jobs()[job]) {
            let id = || quoted(&job.id);
            if job.family != family && job.other_families.binary_search(&family).is_err() {
                self.blame(position, |_| {
                    let name = quoted(&problem.families()[family as usize]);
                    format!("mixes families: job {} may not ride in {name}", id())
                });
            }
            let is_listed = job.eligible.is_empty()
                || job.eligible.binary_search(&(batch.machine as u32)).is_ok();
            if !is_listed || duration(problem, job, batch.machine).is_none() {
                self.blame(position, |_| format!("holds job {}, which may not run there", id()));
            }
            if !within(time, job.max_time) {
                self.blame(position, |_| {
                    let [time, most] =
                        [time, job.max_time].map(|own| problem.clock().duration_text(own));
                    format!("runs for {time}, but job {} may take at most {most}", id())
                });
            }
        }
    }

    fn check_temperature(&mut self, position: usize) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let jobs = batch.jobs.iter().map(|&job| &problem.jobs()[job]);
        let mut jobs = jobs.filter(|job| job.temperature != Interval::ANY);
        let (temperature, first) = (batch.temperature, jobs.clone().next());
        let is_outside = |range: Interval| {
            temperature.is_some_and(|own| !within(range.min, own) || !within(own, range.max))
        };
        let rule = match (temperature, first) {
            (None, Some(job)) => {
                format!("has no temperature, but job {} asks for one", quoted(&job.id))
            }
            // The floor may report a temperature for any load.
            (Some(_), None) if !self.judges_pins => {
                "has a temperature, but none of its jobs asks for one".into()
            }
            (Some(own), Some(_)) => match jobs.find(|job| is_outside(job.temperature)) {
                Some(job) => format!(
                    "runs at {}°, outside the range of job {}",
                    rounded(own),
                    quoted(&job.id)
                ),
                None if is_outside(problem.machines()[batch.machine].temperature) => {
                    format!("runs at {}°, outside the machine's range", rounded(own))
                }
                None => return,
            },
            _ => return,
        };
        self.blame(position, |_| rule);
    }

    fn check_separations(&mut self, position: usize) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        for rule in problem.separations() {
            let mut values =
                batch.jobs.iter().filter_map(|&job| rule.value_of(&problem.jobs()[job]));
            if let Some(first) = values.next()
                && let Some(other) = values.find(|&own| own != first)
            {
                let [label, first, other] = [&rule.label, first, other].map(quoted);
                self.blame(position, |_| {
                    format!("mixes {first} and {other}, which are kept apart by {label}")
                });
            }
        }
    }

    /// When a batch first stops: at its end, or at its first pause.
    fn first_stop(&mut self, position: usize) -> f64 {
        let batch = &self.batches[position];
        let (start, end) = (batch.start.0, batch.end.0);
        let Some(hours) = &self.problem.machines()[batch.machine].pauses else { return end };
        let first = hours.spans(start, end).next().unwrap_or((start, start));
        let last = hours.spans(start, end).last().unwrap_or(first);
        let has_begun = self.judges_pins && start < 0.0;
        let is_at_work = same_time(first.0, start) && same_time(last.1, end);
        if !has_begun && !is_at_work {
            self.blame(position, |_| "starts or ends while its machine pauses".into());
        }
        first.1
    }

    /// `downtimes` has each one's start, with the latest end so far.
    pub(super) fn check_times(&mut self, position: usize, downtimes: &[(f64, f64)]) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let machine = &problem.machines()[batch.machine];
        let (start, end) = (batch.start.0, batch.end.0);
        let setup = if self.judges_pins { 0.0 } else { self.facts[position].setup_time };
        let at = |point: f64| problem.time_text(point);
        // A pin may lie in the past, where a limit of 0 may stand for an earlier one.
        let has_begun = self.judges_pins && start < 0.0;
        let binds = |earliest: f64| !has_begun || earliest > 0.0;

        if binds(machine.available_from) && !within(machine.available_from + setup, start) {
            let ready = machine.available_from + setup;
            self.blame(position, |_| {
                format!("starts before the machine is free and set up, at {}", at(ready))
            });
        }
        for job in batch.jobs.iter().map(|&job| &problem.jobs()[job]) {
            let id = || quoted(&job.id);
            if job.release > 0.0 && !within(job.release, start) {
                self.blame(position, |_| {
                    format!("starts before the release of job {}, at {}", id(), at(job.release))
                });
            }
            if !within(end + job.transit, job.deadline) {
                self.blame(position, |_| {
                    format!("ends after the deadline of job {}, at {}", id(), at(job.deadline))
                });
            }
        }
        if !within(end, machine.available_until) {
            let until = machine.available_until;
            self.blame(position, |_| format!("ends after the machine stops, at {}", at(until)));
        }
        let stop = self.first_stop(position);
        let begun = downtimes.partition_point(|down| !within(stop, down.0));
        if let Some(&(_, resumes)) = downtimes[..begun].last()
            && !within(resumes + setup, start)
        {
            let what = if within(resumes, start) { "has a setup that crosses" } else { "crosses" };
            self.blame(position, |_| format!("{what} the downtime that ends at {}", at(resumes)));
        }
        if !has_begun {
            self.check_calendars(position, setup, stop);
        }
    }

    fn check_calendars(&mut self, position: usize, setup: f64, stop: f64) {
        let (problem, batch) = (self.problem, &self.batches[position]);
        let machine = &problem.machines()[batch.machine];
        let (start, end) = (batch.start.0, batch.end.0);
        for (calendar, setup, first, last, rule) in [
            (machine.calendar, setup, start, stop, "does not fit, with its setup, in one shift of"),
            (machine.start_calendar, 0.0, start, start, "starts outside the shifts of"),
            (machine.end_calendar, 0.0, end, end, "ends outside the shifts of"),
        ] {
            let Some(calendar) = calendar.map(|own| &problem.calendars()[own]) else { continue };
            let opened = calendar.open.partition_point(|span| within(span.0 + setup, first));
            if !calendar.open[..opened].last().is_some_and(|span| within(last, span.1)) {
                self.blame(position, |_| {
                    let next = calendar.open.get(opened).map(|span| problem.time_text(span.0));
                    let next = next.map(|time| format!(", which opens next at {time}"));
                    format!("{rule} {}{}", quoted(&calendar.id), next.unwrap_or_default())
                });
            }
        }
    }
}
