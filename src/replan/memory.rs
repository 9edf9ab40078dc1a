//! The loads that a chain knows of: those of its last plan, and those that have dropped out and that
//! a request speaks of.

use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::rebase::Now;
use crate::formats::proto::{Points, pb, short_hash};
use crate::model::Fault;
use crate::plant::next::{KnownLoad, PLACEHOLDER_LABEL, Part, REST, Shop, Source, Step, joined};

/// What to look for among the dropped routes.
#[derive(Debug, Default)]
pub struct Wanted {
    pub job_ids: Vec<String>,
    pub batch_ids: Vec<String>,
    /// The re-plans whose [`origin`] is later may have dropped a load that the request rules out.
    pub since: Option<f64>,
}

/// Where an instance's 0 lies in its chain: in seconds on the clock, or else in the chain's numbers.
pub fn origin(instance: &pb::Instance) -> f64 {
    let start = instance.start_time.and_then(|time| SystemTime::try_from(time).ok());
    let since_1970 = start.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    since_1970.map_or(instance.elapsed, |own| own.as_secs_f64())
}

/// A load whose machine and jobs are still names, as the shop is yet to change.
#[derive(Clone)]
struct Remembered {
    load: KnownLoad,
    machine_id: String,
    parts: Vec<(String, f64)>,
}

#[derive(Clone)]
pub struct Memory {
    loads: Vec<Remembered>,
    /// Of each job, before the changes.
    quantities: HashMap<String, f64>,
    recalled: HashSet<String>,
    pub warnings: Vec<Fault>,
}

impl Memory {
    /// Also joins the units that the parent stated apart with their jobs again.
    pub fn of_plan(parent: &mut pb::Instance, plan: &pb::Solution, now: &Now) -> Self {
        let mut quantities: HashMap<String, f64> =
            parent.jobs.iter().map(|job| (job.id.clone(), job.quantity.unwrap_or(1.0))).collect();
        let before = std::iter::once(None).chain(plan.batches.iter().map(Some));
        let loads = plan.batches.iter().zip(before).map(|(batch, before)| {
            let start = now.rebased(batch.start);
            let source = match batch.pinned && batch.start < 0.0 {
                true if batch.assumed && start < 0.0 => Source::Assumed,
                true if !batch.assumed && batch.end <= 0.0 => Source::Ended,
                true if !batch.assumed => Source::Running,
                _ => Source::Planned,
            };
            let end = now.rebased(batch.end).max(start);
            let load = KnownLoad { start, end, source, ..KnownLoad::planned(batch, before) };
            let parts = parts(&batch.job_ids, &batch.quantities, &quantities);
            Remembered { load, machine_id: batch.machine_id.clone(), parts }
        });
        let loads = loads.collect();

        let is_made = parent.generation > 0;
        let is_rest = |job: &mut pb::Job| {
            is_made && job.id.strip_suffix(REST).is_some_and(|id| quantities.contains_key(id))
        };
        let rests: Vec<pb::Job> = parent.jobs.extract_if(.., is_rest).collect();
        for job in parent.jobs.iter_mut().filter(|_| !rests.is_empty()) {
            if let Some(rest) = quantities.remove(&format!("{}{REST}", job.id)) {
                let whole = job.quantity.unwrap_or(1.0) + rest;
                job.quantity = Some(whole);
                quantities.insert(job.id.clone(), whole);
            }
        }
        Self { loads, quantities, recalled: HashSet::default(), warnings: Vec::new() }
    }

    pub fn wanted(
        &self,
        instance: &pb::Instance,
        changes: &pb::Changes,
        plan_start: f64,
    ) -> Wanted {
        // A load that has begun may have lost some of its jobs, though the plan still has it.
        let ahead = self.loads.iter().filter(|own| own.load.start >= plan_start);
        let ahead: HashSet<&String> = ahead.map(|own| &own.load.id).collect();
        let is_old = |id: &&String| !ahead.contains(id);
        let lags = changes.jobs.iter().flat_map(|job| &job.after).map(|lag| &lag.job_id);
        let pinned = changes.pins.iter().flat_map(|pin| &pin.job_ids);
        let jobs = changes.jobs.iter().map(|job| &job.id).chain(&changes.remove_job_ids);
        let jobs = jobs.chain(lags).chain(pinned).filter(|id| !self.quantities.contains_key(*id));

        let mut points = Points::of(instance);
        let actuals = changes.actuals.iter();
        let actuals =
            actuals.flat_map(|own| [(own.start, own.start_time), (own.end, own.end_time)]);
        let times = actuals.chain(changes.downtimes.iter().map(|own| (own.start, own.start_time)));
        let times = times.filter_map(|(number, twin)| Some(points.read("", number, twin)?.0));
        let earliest = times.filter(|time| *time < plan_start).reduce(f64::min);
        let scale = points.clock.start().and(points.clock.unit()).map_or(1.0, |own| own.seconds());
        let storable = |id: &&String| !id.is_empty() && !id.contains('\0');
        Wanted {
            job_ids: jobs.filter(storable).cloned().collect(),
            batch_ids: named_loads(changes).filter(is_old).filter(storable).cloned().collect(),
            since: earliest.map(|time| origin(instance) + time * scale),
        }
    }

    pub fn recall(
        &mut self,
        instance: &mut pb::Instance,
        dropped: pb::Instance,
        changes: &pb::Changes,
    ) {
        let now = Now::seen_from(&dropped, instance);
        let (first, mut are_back) = (instance.jobs.len(), HashSet::default());
        for mut job in dropped.jobs {
            if !self.quantities.contains_key(&job.id) {
                self.quantities.insert(job.id.clone(), job.quantity.unwrap_or(1.0));
                are_back.insert(job.id.clone());
                now.move_job(&mut job);
                instance.jobs.push(job);
            }
        }
        for job in &mut instance.jobs[first..] {
            job.after.retain(|lag| self.quantities.contains_key(&lag.job_id));
            // Its hold is over, and the steps that it led through may not all be back.
            job.holds.iter_mut().for_each(|hold| hold.until_job_id.clear());
        }

        let named: HashSet<&String> = named_loads(changes).collect();
        let mut positions: HashMap<String, usize> =
            self.loads.iter().map(|own| own.load.id.clone()).zip(0..).collect();
        positions.remove("");
        let ran = dropped.pinned_batches.into_iter().map(|batch| (batch, true));
        for (batch, has_run) in ran.chain(dropped.baseline.into_iter().map(|batch| (batch, false)))
        {
            let mut parts = parts(&batch.job_ids, &batch.quantities, &self.quantities);
            parts.retain(|part| !has_run || are_back.contains(&part.0));
            let is_wanted = if has_run { !parts.is_empty() } else { named.contains(&batch.id) };
            match positions.get(&batch.id) {
                Some(&at) if has_run => self.loads[at].parts.extend(parts),
                None if is_wanted => {
                    let load = KnownLoad {
                        start: now.rebased(batch.start()),
                        end: now.rebased(batch.end()),
                        source: if has_run && !batch.assumed {
                            Source::Ended
                        } else {
                            Source::Assumed
                        },
                        is_not_started: !has_run,
                        ..KnownLoad::given(&batch)
                    };
                    self.loads.push(Remembered { load, machine_id: batch.machine_id, parts });
                }
                _ => {}
            }
        }
        self.recalled.extend(are_back);
    }

    /// A removed job that has begun still takes its machine and equipment, under another name.
    pub fn keep_begun(&mut self, removed: Vec<pb::Job>, instance: &mut pb::Instance) {
        let mut names = HashMap::default();
        for job in removed {
            let id =
                format!("(removed {})", short_hash(&format!("{} {}", job.id, instance.generation)));
            let labels = [(PLACEHOLDER_LABEL.to_owned(), job.id.clone())].into();
            self.quantities.remove(&job.id);
            names.insert(job.id.clone(), id.clone());
            let (weight, after, order_id) = (Some(0.0), Vec::new(), String::new());
            instance.jobs.push(pb::Job {
                id,
                labels,
                weight,
                after,
                order_id,
                holds: Vec::new(),
                due: None,
                due_time: None,
                ..job
            });
        }
        for part in
            self.loads.iter_mut().flat_map(|own| &mut own.parts).filter(|_| !names.is_empty())
        {
            if let Some(id) = names.get(part.0.strip_suffix(REST).unwrap_or(&part.0)) {
                part.0.clone_from(id);
            }
        }
    }

    pub fn loads(&mut self, shop: &Shop) -> Vec<KnownLoad> {
        let loads = self.loads.drain(..).map(|Remembered { load, machine_id, parts }| {
            let parts = parts
                .iter()
                .filter_map(|(id, quantity)| Some(Part::estimate(shop.job(id)?, *quantity)));
            KnownLoad { machine: shop.machine(&machine_id), parts: joined(parts.collect()), ..load }
        });
        loads.collect()
    }

    pub fn steps(&self, shop: &Shop) -> Vec<Step> {
        let steps = shop.stated_jobs.iter().map(|job| Step {
            planned_quantity: self.quantities.get(&job.id).copied(),
            is_stopped: job.labels.contains_key(PLACEHOLDER_LABEL),
            ..Step::default()
        });
        steps.collect()
    }

    /// What was recalled and drops out again is kept already.
    pub fn leave_out_recalled(&self, dropped: &mut pb::Instance) {
        dropped.jobs.retain(|job| !self.recalled.contains(&job.id));
        dropped
            .pinned_batches
            .retain(|pin| !pin.job_ids.iter().all(|id| self.recalled.contains(id)));
    }
}

fn named_loads(changes: &pb::Changes) -> impl Iterator<Item = &String> {
    let reported = changes.actuals.iter().map(|own| &own.batch_id);
    reported.chain(&changes.unpin_batch_ids).chain(changes.pins.iter().map(|pin| &pin.id))
}

fn parts(
    job_ids: &[String],
    quantities: &[f64],
    whole: &HashMap<String, f64>,
) -> Vec<(String, f64)> {
    let quantity = |place: usize, id| quantities.get(place).or_else(|| whole.get(id)).copied();
    let parts = job_ids.iter().enumerate();
    parts.filter_map(|(place, id)| Some((id.clone(), quantity(place, id)?))).collect()
}
