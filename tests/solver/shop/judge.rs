//! The rules between batches, and the objective, for the oracle.

use std::rc::Rc;

use kilnplan::model::{Instance, Job, Machine, Phase, Setup, Terms};

#[derive(Clone)]
pub struct Batch {
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: Rc<str>,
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

pub fn duration(job: &Job, machine: &Machine) -> f64 {
    job.machine_times.get(&machine.id).or(job.processing_time.as_ref()).unwrap().0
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
    (keeps_rules && shares_equipment(instance, &plan)).then(|| {
        add_job_terms(instance, &plan, left, &mut terms);
        (overrun, instance.objective.unwrap().weigh(&terms))
    })
}

fn run_machine(instance: &Instance, at: usize, plan: &[&Batch], terms: &mut Terms) -> Option<()> {
    let (machine, mut last) = (&instance.machines[at], None::<&Batch>);
    for &batch in plan.iter().filter(|batch| batch.machine == at) {
        let before = last.map(|last| &*last.family).or(machine.initial_family.as_deref());
        let row = before.and_then(|before| setup(instance, machine, before, &batch.family));
        let (time, cost) = row.map_or((0.0, 0.0), |row| (row.time.0, row.cost.0));
        let is_ready =
            |last: &Batch| (last.pinned && batch.pinned) || last.end + time <= batch.start;
        if !last.is_none_or(is_ready) || !(batch.pinned || is_open(instance, batch, time)) {
            return None;
        }
        if batch.end > 0.0 {
            terms.makespan = terms.makespan.max(batch.end);
            terms.run_time += batch.end - batch.start;
            terms.setup_time += time;
            terms.setup_cost += cost;
            if let Some((first, power)) = instance.energy_prices.first().zip(machine.power) {
                for hour in (batch.start.max(0.0) as u8..batch.end as u8).map(f64::from) {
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
        let shifts = &instance.calendars.iter().find(|it| it.id == *id).unwrap().extra_shifts;
        let is_open = |at: f64| shifts.iter().any(|shift| shift.start.0 <= at && at <= shift.end.0);
        (2 * from as u8..=2 * to as u8).all(|half| is_open(f64::from(half) / 2.0))
    };
    setup <= start
        && machine.available_until.is_none_or(|until| end <= until.0)
        && machine.downtimes.iter().all(|it| end <= it.start.0 || it.end.0 + setup <= start)
        && covers(&machine.calendar_id, start - setup, end)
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
            let pieces = |plan: &[&Batch], job: usize, other: usize, time: fn(&Batch) -> f64| {
                let scale = quantity(&instance.jobs[other]);
                let count = |batch: &Batch| (batch.units(job).unwrap_or(0.0) * scale) as usize;
                let of = |batch: &&Batch| {
                    std::iter::repeat_n((time(batch) as i64, !batch.pinned), count(batch))
                };
                let mut pieces: Vec<(i64, bool)> = plan.iter().flat_map(of).collect();
                pieces.sort_unstable();
                pieces
            };
            let ends = pieces(plan, before, at, |batch| batch.end);
            let starts = pieces(plan, at, before, |batch| batch.start);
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

fn shares_equipment(instance: &Instance, plan: &[&Batch]) -> bool {
    instance.resources.iter().all(|resource| {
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
                let amount = held.size_name.as_ref().map_or(held.amount.unwrap_or(1.0), |name| {
                    let size =
                        |job: usize| instance.jobs[job].sizes.get(name).map_or(0.0, |it| it.0);
                    batch.parts.iter().map(|&(job, units)| size(job) * units).sum()
                });
                for hour in &mut hours[from.max(0.0) as usize..to.max(0.0) as usize] {
                    *hour = (hour.0 + amount, hour.1 || (amount > 0.0 && !batch.pinned));
                }
            }
        }
        hours.iter().all(|&(used, is_free)| !is_free || used <= resource.capacity.unwrap_or(1.0))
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
        let ends = plan.iter().filter(|batch| batch.units(at).is_some()).map(|batch| batch.end);
        let (end, weight) = (ends.fold(0.0, f64::max), job.weight.map_or(1.0, f64::from));
        let held = instance.baseline.iter().filter(|old| old.job_ids.contains(&job.id));
        let planned = held.map(|old| old.end.unwrap().0).reduce(f64::max);
        let past = |time: Option<f64>| time.map_or(0.0, |time| (end - time).max(0.0));
        if end > 0.0 {
            terms.weighted_completion += weight * end;
            terms.weighted_delay += weight * past(planned);
            terms.weighted_tardiness += weight * past(job.due.map(f64::from));
            terms.weighted_late_jobs += weight * f64::from(past(job.due.map(f64::from)) > 0.0);
        }
    }
}
