//! Tries every load at every whole start, on the instance as stated. It assumes no theorem, and
//! shares no code with the solvers or the checker.
//!
//! It takes the instances of [`super::cases`]: whole numbers, speed 1, and calendars that have
//! only extra shifts.

use kilnplan::model::{GivenBatch, Instance, Job, Machine, TemperatureRange};

use super::cases::{HORIZON, HOTTEST};
use super::judge::{Batch, duration, is_open, judge, position, quantity, taken, transit, works};
use crate::ranking::{Ranking, is_tied_to_pins, promised_end, rank};

/// What all plans of an instance come to.
pub struct Plans {
    /// For each number of jobs placed, the least value, or infinity if no plan places just so many.
    pub least_values: Vec<f64>,
    /// For each job, whether some plan places it.
    pub placeable: Vec<bool>,
    pub ranking: Ranking,
}

impl Plans {
    pub fn of(instance: &Instance) -> Self {
        let jobs = instance.jobs.len();
        let (mut least, mut placeable) = (vec![f64::INFINITY; jobs + 1], vec![false; jobs]);
        let mut ranking = Ranking::default();
        for_each_plan(instance, |left, (overrun, value)| {
            ranking.add(rank(instance, (0..jobs).filter(|&job| left[job] > 0.0), overrun), value);
            let placed = left.iter().filter(|&&units| units == 0.0).count();
            least[placed] = least[placed].min(value);
            placeable.iter_mut().zip(left).for_each(|(own, &units)| *own |= units == 0.0);
        });
        Self { least_values: least, placeable, ranking }
    }
}

pub fn least_values(instance: &Instance) -> Vec<f64> {
    Plans::of(instance).least_values
}

/// Shows the units that each plan leaves of each job, and its overrun and value.
fn for_each_plan(instance: &Instance, mut take: impl FnMut(&[f64], (f64, f64))) {
    let mut plan: Vec<Batch> = instance.pinned_batches.iter().map(|it| pin(instance, it)).collect();
    let mut left: Vec<f64> = instance.jobs.iter().map(quantity).collect();
    plan.iter().flat_map(|pin| pin.parts.iter()).for_each(|&(job, units)| left[job] -= units);
    let choices: Vec<Batch> =
        (0..instance.machines.len()).flat_map(|at| batches(instance, at, &left, &plan)).collect();
    let all = left.clone();
    extend(&mut plan, &mut left, &choices, &mut |plan, left| {
        if left.iter().zip(&all).all(|(left, all)| *left == 0.0 || left == all)
            && let Some(value) = judge(instance, plan, left)
        {
            take(left, value);
        }
    });
}

/// The choices are in order of machine, then start.
fn extend(
    plan: &mut Vec<Batch>,
    left: &mut [f64],
    choices: &[Batch],
    take: &mut impl FnMut(&[Batch], &[f64]),
) {
    take(plan, left);
    if left.iter().all(|&units| units == 0.0) {
        return;
    }
    for batch in choices {
        if batch.parts.iter().all(|&(job, units)| units <= left[job]) {
            let later = choices
                .partition_point(|next| (next.machine, next.start) < (batch.machine, batch.end));
            batch.parts.iter().for_each(|&(job, units)| left[job] -= units);
            plan.push(batch.clone());
            extend(plan, left, &choices[later..], take);
            plan.pop();
            batch.parts.iter().for_each(|&(job, units)| left[job] += units);
        }
    }
}

fn pin(instance: &Instance, given: &GivenBatch) -> Batch {
    let machine = instance.machines.iter().position(|it| it.id == given.machine_id).unwrap();
    let part = |(at, id): (usize, &String)| {
        let job = position(instance, id);
        (job, given.quantities.get(at).copied().unwrap_or(quantity(&instance.jobs[job])))
    };
    let parts: Vec<(usize, f64)> = given.job_ids.iter().enumerate().map(part).collect();
    let family = given.family.as_ref().unwrap_or(&instance.jobs[parts[0].0].family).as_str();
    let (start, end) = (given.start.0, given.end.unwrap().0);
    Batch {
        machine,
        start,
        end,
        family: family.into(),
        temperature: given.temperature,
        parts: parts.into(),
        pinned: true,
    }
}

/// Every batch that the machine could run, if it needed no setup, in order of start.
fn batches(instance: &Instance, at: usize, left: &[f64], pins: &[Batch]) -> Vec<Batch> {
    let (machine, mut loads) = (&instance.machines[at], vec![Vec::new()]);
    for (position, job) in instance.jobs.iter().enumerate() {
        let is_part = |units: f64| match job.split_step {
            Some(step) => units % step == 0.0 || (left[position] - units) % step == 0.0,
            None => units == left[position],
        };
        let parts = (1..=left[position] as u8).map(f64::from).filter(|&units| is_part(units));
        let with = |units| loads.iter().map(move |load| [load, &[(position, units)][..]].concat());
        loads.extend(parts.flat_map(with).collect::<Vec<_>>());
    }
    let mut batches = Vec::new();
    for start in (0..HORIZON).map(f64::from) {
        for parts in &loads[1..] {
            let load: Vec<_> =
                parts.iter().map(|&(job, units)| (&instance.jobs[job], units)).collect();
            let length =
                load.iter().map(|&(job, units)| duration(job, units, machine)).fold(0.0, f64::max);
            let mut hours =
                (start as u8..HORIZON).filter(|&hour| works(instance, machine, hour.into()));
            let Some(end) = hours.nth(length as usize - 1).map(|last| f64::from(last + 1)) else {
                continue;
            };
            let in_time = load.iter().all(|(job, _)| {
                let (promise, end) = (promised_end(instance, &job.id), end + transit(job));
                (promise.is_none_or(|by| end <= by) || is_tied_to_pins(instance, &job.id))
                    && job.release.is_none_or(|release| release.0 <= start)
                    && job.deadline.is_none_or(|deadline| end <= deadline.0)
                    && job.max_processing_time.is_none_or(|most| length <= most.0)
            });
            let clear = |pin: &Batch| pin.machine != at || pin.end <= start || end <= pin.start;
            for family in
                families(load[0].0).filter(|family| fits(instance, machine, family, &load))
            {
                for temperature in temperatures(machine, &load) {
                    let (family, parts) = (family.as_str().into(), parts[..].into());
                    let batch = Batch {
                        machine: at,
                        start,
                        end,
                        family,
                        temperature,
                        parts,
                        pinned: false,
                    };
                    if in_time && pins.iter().all(clear) && is_open(instance, &batch, 0.0) {
                        batches.push(batch);
                    }
                }
            }
        }
    }
    batches
}

fn families(job: &Job) -> impl Iterator<Item = &String> {
    std::iter::once(&job.family).chain(&job.other_families)
}

/// Each whole one that suits a load, or just one where the choice cannot matter.
fn temperatures(machine: &Machine, load: &[(&Job, f64)]) -> Vec<Option<f64>> {
    let ranges: Vec<TemperatureRange> =
        load.iter().filter_map(|(job, _)| job.temperature).collect();
    let suits = |&degrees: &f64| {
        let mut ranges = ranges.iter().chain(&machine.temperature);
        ranges.all(|range| {
            range.min.is_none_or(|min| min <= degrees) && range.max.is_none_or(|max| degrees <= max)
        })
    };
    let count =
        if machine.heating_rate.or(machine.cooling_rate).is_some() { usize::MAX } else { 1 };
    let all = (0..=HOTTEST).map(f64::from).filter(suits).map(Some).take(count);
    if ranges.is_empty() { vec![None] } else { all.collect() }
}

fn fits(instance: &Instance, machine: &Machine, family: &String, load: &[(&Job, f64)]) -> bool {
    let sum = |size: &dyn Fn(&Job) -> f64| load.iter().map(|(job, n)| size(job) * n).sum::<f64>();
    let room = sum(&|job| job.size.map_or(1.0, f64::from));
    let capacity = machine.family_capacities.get(family).or(machine.capacity.as_ref());
    let may_join =
        |Job { eligible_machine_ids: ids, .. }: &Job| ids.is_empty() || ids.contains(&machine.id);
    load.iter().all(|(job, _)| may_join(job) && families(job).any(|own| own == family))
        && capacity.is_none_or(|most| room <= most.0)
        && machine.min_load.is_none_or(|least| least.0 <= room)
        && machine.max_jobs.is_none_or(|most| load.len() <= most as usize)
        && (machine.capacities.iter()).all(|(name, most)| {
            load.iter().map(|&(job, units)| taken(instance, job, name, units)).sum::<f64>()
                <= most.0
        })
        && instance.separations.iter().all(|rule| {
            let values = load.iter().filter_map(|(job, _)| job.labels.get(&rule.label));
            let mut values =
                values.filter(|value| rule.values.is_empty() || rule.values.contains(value));
            values.next().is_none_or(|first| values.all(|other| other == first))
        })
}
