//! The rules between batches, and the objective, for the oracle.

use std::rc::Rc;

use kilnplan::model::{Hold, Instance, Job, Machine, Phase, Setup, Terms};

use super::cases::HORIZON;

#[derive(Clone)]
pub struct Batch {
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: Rc<str>,
    pub temperature: Option<f64>,
    /// Each job's position, with its units.
    pub parts: Rc<[(usize, f64)]>,
    pub pinned: bool,
}

impl Batch {
    fn units(&self, job: usize) -> Option<f64> {
        self.parts.iter().find(|part| part.0 == job).map(|part| part.1)
    }
}

pub fn position(instance: &Instance, id: &str) -> usize {
    instance.jobs.iter().position(|job| job.id == id).unwrap()
}

pub fn quantity(job: &Job) -> f64 {
    job.quantity.unwrap_or(1.0)
}

pub fn duration(job: &Job, units: f64, machine: &Machine) -> f64 {
    let fixed = job.machine_times.get(&machine.id).or(job.processing_time.as_ref());
    fixed.map_or(0.0, |time| time.0) + job.unit_time.map_or(0.0, |time| time.0 * units)
}

pub fn transit(job: &Job) -> f64 {
    job.transit_time.map_or(0.0, f64::from)
}

pub fn taken(instance: &Instance, job: &Job, name: &String, units: f64) -> f64 {
    let amount = job.sizes.get(name).map_or(0.0, |size| size.0 * units);
    if instance.whole_sizes.contains(name) { amount.ceil() } else { amount }
}

fn is_in_shift(instance: &Instance, id: &str, moment: f64) -> bool {
    let shifts = &instance.calendars.iter().find(|it| it.id == id).unwrap().extra_shifts;
    shifts.iter().any(|shift| shift.start.0 <= moment && moment <= shift.end.0)
}

/// Whether a batch on the machine works in the hour that begins then.
pub fn works(instance: &Instance, machine: &Machine, hour: f64) -> bool {
    let is_open =
        machine.calendar_id.as_ref().is_none_or(|id| is_in_shift(instance, id, hour + 0.5));
    let is_up = machine.downtimes.iter().all(|down| hour < down.start.0 || down.end.0 <= hour);
    !machine.pauses || (is_open && is_up)
}

fn working_hours(instance: &Instance, batch: &Batch) -> impl Iterator<Item = f64> {
    let hours = (batch.start as i8..batch.end as i8).map(f64::from);
    hours.filter(|&hour| works(instance, &instance.machines[batch.machine], hour))
}

/// The overrun and the value of a plan whose batches are each legal alone, if it keeps the other rules too. A job
/// with units `left` is left out.
pub fn judge(instance: &Instance, plan: &[Batch], left: &[f64]) -> Option<(f64, f64)> {
    let mut plan: Vec<&Batch> = plan.iter().collect();
    plan.sort_by_key(|batch| (batch.start as i64, !batch.pinned));
    let mut terms = Terms::default();
    for machine in 0..instance.machines.len() {
        run_machine(instance, machine, &plan, &mut terms)?;
    }
    let mut overrun = 0.0;
    let keeps_rules =
        (0..left.len()).all(|job| keeps_parts_and_lags(instance, job, &plan, left, &mut overrun));
    (keeps_rules && shares_equipment(instance, &plan, left)).then(|| {
        add_job_terms(instance, &plan, left, &mut terms);
        (overrun, instance.objective.unwrap().weigh(&terms))
    })
}

fn run_machine(instance: &Instance, at: usize, plan: &[&Batch], terms: &mut Terms) -> Option<()> {
    let (machine, mut last) = (&instance.machines[at], None::<&Batch>);
    let mut temperature = machine.initial_temperature;
    for &batch in plan.iter().filter(|batch| batch.machine == at) {
        let before = last.map(|last| &*last.family).or(machine.initial_family.as_deref());
        let row = before.and_then(|before| setup(instance, machine, before, &batch.family));
        let (mut time, cost) = row.map_or((0.0, 0.0), |row| (row.time.0, row.cost.0));
        if let Some(to) = batch.temperature
            && let Some(from) = temperature.replace(to)
        {
            let rate = if to > from { machine.heating_rate } else { machine.cooling_rate };
            time += rate.map_or(0.0, |rate| (to - from).abs() / rate);
        }
        let is_ready =
            |last: &Batch| (last.pinned && batch.pinned) || last.end + time <= batch.start;
        if !last.is_none_or(is_ready) || !(batch.pinned || is_open(instance, batch, time)) {
            return None;
        }
        if batch.end > 0.0 {
            terms.makespan = terms.makespan.max(batch.end);
            terms.run_time += working_hours(instance, batch).count() as f64;
            terms.setup_time += time;
            terms.setup_cost += cost;
            if let Some((first, power)) = instance.energy_prices.first().zip(machine.power) {
                for hour in working_hours(instance, batch).filter(|&hour| hour >= 0.0) {
                    let price = instance.energy_prices.iter().rfind(|price| price.start.0 <= hour);
                    terms.energy_cost += power * price.unwrap_or(first).price.0;
                }
            }
        }
        last = Some(batch);
    }
    Some(())
}

fn setup<'a>(instance: &'a Instance, machine: &Machine, from: &str, to: &str) -> Option<&'a Setup> {
    let pairs = [(from, to), ("*", to), (from, "*"), ("*", "*")];
    let row = |own: bool, &(from, to): &(&str, &str)| {
        instance.setups.iter().find(|row| {
            let applies = if own {
                row.machine_ids.contains(&machine.id)
            } else {
                row.machine_ids.is_empty()
            };
            applies && row.from_family == from && row.to_family == to
        })
    };
    let pairs = &pairs[..if from == to { 1 } else { 4 }];
    [true, false].into_iter().find_map(|own| pairs.iter().find_map(|pair| row(own, pair)))
}

/// Whether the machine's hours allow the batch, after a setup of this time.
pub fn is_open(instance: &Instance, batch: &Batch, setup: f64) -> bool {
    let (machine, &Batch { start, end, .. }) = (&instance.machines[batch.machine], batch);
    let covers = |id: &Option<String>, from: f64, to: f64| {
        let Some(id) = id else { return true };
        (2 * from as u8..=2 * to as u8).all(|half| is_in_shift(instance, id, f64::from(half) / 2.0))
    };
    // A batch that pauses needs only its first hour in the span of its setup.
    let stop = if machine.pauses { start + 1.0 } else { end };
    setup <= start
        && machine.available_until.is_none_or(|until| end <= until.0)
        && machine.downtimes.iter().all(|it| stop <= it.start.0 || it.end.0 + setup <= start)
        && covers(&machine.calendar_id, start - setup, stop)
        && covers(&machine.start_calendar_id, start, start)
        && covers(&machine.end_calendar_id, end, end)
}

fn keeps_parts_and_lags(
    instance: &Instance,
    at: usize,
    plan: &[&Batch],
    left: &[f64],
    overrun: &mut f64,
) -> bool {
    let job = &instance.jobs[at];
    let free = |job| plan.iter().filter(|it| !it.pinned).filter_map(move |it| it.units(job));
    let odd = free(at).filter(|units| job.split_step.is_some_and(|step| units % step != 0.0));
    odd.count() <= 1
        && job.after.iter().all(|lag| {
            let before = position(instance, &lag.job_id);
            if (left[before] > 0.0 && free(at).count() > 0)
                || (lag.max_lag.is_some() && left[at] > 0.0 && free(before).count() > 0)
            {
                return false;
            }
            // Both jobs are cut into the same number of equal pieces, which are matched in order.
            let pieces =
                |plan: &[&Batch], job: usize, other: usize, time: &dyn Fn(&Batch) -> f64| {
                    let scale = quantity(&instance.jobs[other]);
                    let count = |batch: &Batch| (batch.units(job).unwrap_or(0.0) * scale) as usize;
                    let of = |batch: &&Batch| {
                        std::iter::repeat_n((time(batch) as i64, !batch.pinned), count(batch))
                    };
                    let mut pieces: Vec<(i64, bool)> = plan.iter().flat_map(of).collect();
                    pieces.sort_unstable();
                    pieces
                };
            let ends =
                pieces(plan, before, at, &|batch| batch.end + transit(&instance.jobs[before]));
            let starts = pieces(plan, at, before, &|batch| batch.start);
            let mut longest = 0.0_f64;
            let holds =
                ends.into_iter().zip(starts).all(|((end, is_free), (start, other_is_free))| {
                    let wait = (start - end) as f64;
                    let excess = lag.max_lag.map_or(0.0, |most| wait - most.0);
                    longest = longest.max(excess);
                    let within = lag.min_lag.0 <= wait && (excess <= 0.0 || !is_free);
                    within || !(is_free || other_is_free)
                });
            *overrun += longest;
            holds
        })
}

/// What a job holds in the hour that begins then, and whether a free part of it has started.
fn held(instance: &Instance, at: usize, hold: &Hold, plan: &[&Batch], hour: f64) -> (f64, bool) {
    let (job, last) = (&instance.jobs[at], position(instance, &hold.until_job_id));
    let until = &instance.jobs[last];
    // In pieces of which both jobs have the same number.
    let starts =
        plan.iter().filter_map(|it| Some((it.start, it.units(at)? * quantity(until), !it.pinned)));
    let ends = plan
        .iter()
        .filter_map(|it| Some((it.end + transit(until), -it.units(last)? * quantity(job), false)));
    let (past, future): (Vec<_>, Vec<_>) = starts.chain(ends).partition(|change| change.0 <= hour);
    let pieces = past.iter().map(|change| change.1).sum::<f64>().max(0.0);
    let ends_later = |batch: &&Batch| {
        batch.parts.iter().any(|part| hour < batch.end + transit(&instance.jobs[part.0]))
    };
    let goes_on = !future.is_empty() || (pieces > 0.0 && plan.iter().any(ends_later));
    let amount = match &hold.size_name {
        _ if past.is_empty() || !goes_on => 0.0,
        Some(name) => taken(instance, job, name, pieces / quantity(until)),
        None => hold.amount.unwrap_or(1.0),
    };
    (amount, past.iter().any(|change| change.2))
}

fn shares_equipment(instance: &Instance, plan: &[&Batch], left: &[f64]) -> bool {
    let holds = || {
        instance
            .jobs
            .iter()
            .enumerate()
            .flat_map(|(at, job)| job.holds.iter().map(move |hold| (at, hold)))
    };
    let has_free_part =
        |job: usize| plan.iter().any(|batch| !batch.pinned && batch.units(job).is_some());
    holds()
        .all(|(at, hold)| left[position(instance, &hold.until_job_id)] == 0.0 || !has_free_part(at))
        && instance.resources.iter().all(|resource| {
            // By hour from 0: the amount in use, and whether a free batch holds some.
            let mut hours = [(0.0, false); 32];
            for batch in plan {
                let uses = instance.machines[batch.machine].uses.iter();
                for held in uses.filter(|held| held.resource_id == resource.id) {
                    let (from, to) = match held.phase {
                        Phase::Start => (batch.start, batch.start + held.time.0),
                        Phase::End => (batch.end, batch.end + held.time.0),
                        _ => (batch.start, batch.end),
                    };
                    let amount =
                        held.size_name.as_ref().map_or(held.amount.unwrap_or(1.0), |name| {
                            batch
                                .parts
                                .iter()
                                .map(|&(job, units)| {
                                    taken(instance, &instance.jobs[job], name, units)
                                })
                                .sum()
                        });
                    let counts = |&hour: &usize| {
                        held.phase != Phase::Run
                            || works(instance, &instance.machines[batch.machine], hour as f64)
                    };
                    for at in (from.max(0.0) as usize..to.max(0.0) as usize).filter(counts) {
                        let hour = &mut hours[at];
                        *hour = (hour.0 + amount, hour.1 || (amount > 0.0 && !batch.pinned));
                    }
                }
            }
            let crews = &resource.calendar_capacities;
            hours.into_iter().zip(0..2 * HORIZON).all(|((mut used, mut is_free), hour)| {
                for (at, hold) in holds().filter(|own| own.1.resource_id == resource.id) {
                    let (amount, has_started) = held(instance, at, hold, plan, hour.into());
                    (used, is_free) = (used + amount, is_free || (amount > 0.0 && has_started));
                }
                let present = crews
                    .iter()
                    .filter(|crew| is_in_shift(instance, crew.0, f64::from(hour) + 0.5));
                let least = resource.capacity.unwrap_or(f64::from(crews.is_empty()));
                !is_free || used <= least + present.map(|crew| crew.1).sum::<f64>() + 1e-9
            })
        })
}

fn add_job_terms(instance: &Instance, plan: &[&Batch], left: &[f64], terms: &mut Terms) {
    for old in &instance.baseline {
        let is_kept = plan.iter().any(|batch| {
            instance.machines[batch.machine].id == old.machine_id
                && old.job_ids.iter().all(|id| batch.units(position(instance, id)).is_some())
        });
        terms.changed_batches += f64::from(!is_kept);
    }
    for (at, job) in instance.jobs.iter().enumerate().filter(|&(at, _)| left[at] == 0.0) {
        let ends = plan
            .iter()
            .filter(|batch| batch.units(at).is_some())
            .map(|batch| batch.end + transit(job));
        let (end, weight) = (ends.clone().fold(0.0, f64::max), job.weight.map_or(1.0, f64::from));
        let held = instance.baseline.iter().filter(|old| old.job_ids.contains(&job.id));
        let planned = held.map(|old| old.end.unwrap().0 + transit(job)).reduce(f64::max);
        let past = |time: Option<f64>| time.map_or(0.0, |time| (end - time).max(0.0));
        if end > 0.0 {
            terms.extra_parts += (ends.count() - 1) as f64;
            terms.weighted_completion += weight * end;
            terms.weighted_delay += weight * past(planned);
            terms.weighted_tardiness += weight * past(job.due.map(f64::from));
            terms.weighted_late_jobs += weight * f64::from(past(job.due.map(f64::from)) > 0.0);
        }
    }
}
