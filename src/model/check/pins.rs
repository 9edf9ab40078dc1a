//! Pinned batches: each is in the plan as given, and draws a warning if it breaks a rule.

use foldhash::HashMap;

use super::Plan;
use super::jobs::Runs;
use super::numbers::{same_amount, same_time, within};
use crate::model::{Batch, Fault, Problem, Time, ValidBatch, quoted};

const MOST_WARNINGS: usize = 20;

fn sorted(parts: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
    let mut parts: Vec<_> = parts.collect();
    parts.sort_by_key(|part| part.0);
    parts
}

impl Plan<'_> {
    /// A batch is a pin by its machine, start and load, whatever it says of itself.
    pub(super) fn match_pins(&mut self) {
        if self.problem.pins().is_empty() {
            return;
        }
        // By machine and lowest job, in order of their starts.
        let mut candidates = HashMap::<_, Vec<usize>>::default();
        for (position, batch) in self.batches.iter().enumerate() {
            let key = (batch.machine, batch.jobs.iter().min().copied());
            candidates.entry(key).or_default().push(position);
        }
        let batches = self.batches;
        for list in candidates.values_mut() {
            list.sort_by(|&a, &b| batches[a].start.0.total_cmp(&batches[b].start.0));
        }
        for pin in self.problem.pins() {
            let load = sorted(pin.jobs.iter().copied());
            let list = candidates.get(&(pin.machine, Some(load[0].0))).map_or(&[][..], |own| own);
            let first = list.partition_point(|&own| !within(pin.start, batches[own].start.0));
            let at_start = (list[first..].iter().copied())
                .take_while(|&own| same_time(batches[own].start.0, pin.start));
            // Batches that take no time can have one start and load, so the most alike is the pin.
            let differences = |&own: &usize| {
                let Batch { end, pinned, family, temperature, .. } = batches[own];
                (
                    !same_time(end.0, pin.end),
                    !pinned,
                    family != pin.family,
                    temperature != pin.temperature,
                )
            };
            let alike =
                at_start.filter(|&own| !self.facts[own].is_pinned() && self.holds(own, &load));
            match alike.min_by_key(differences) {
                Some(position) => self.mark(position, pin),
                None => self.record(None, |plan| {
                    format!(
                        "the pinned load of job {} on {} at {} is not in the plan as given",
                        plan.job_name(pin.jobs[0].0),
                        quoted(plan.problem.machine_id(pin.machine)),
                        plan.problem.time_text(pin.start)
                    )
                }),
            }
        }
    }

    fn holds(&self, position: usize, load: &[(usize, f64)]) -> bool {
        let own = sorted(self.parts(&self.batches[position]));
        own.len() == load.len()
            && own.iter().zip(load).all(|(a, b)| a.0 == b.0 && same_amount(a.1, b.1))
    }

    fn mark(&mut self, position: usize, pin: &ValidBatch) {
        self.facts[position].pin_end = Some(pin.end);
        self.facts[position].family = pin.family;
        if let Some(own) =
            pin.temperature.filter(|&own| self.batches[position].temperature != Some(own))
        {
            self.blame(position, |_| format!("is pinned at {own}°"));
        }
    }
}

/// The first rule that each pin breaks.
pub fn pin_warnings(problem: &Problem) -> Vec<Fault> {
    let batch = |pin: &ValidBatch| Batch {
        machine: pin.machine,
        start: Time(pin.start),
        end: Time(pin.end),
        jobs: pin.jobs.iter().map(|part| part.0).collect(),
        quantities: pin.jobs.iter().map(|part| part.1).collect(),
        family: pin.family,
        temperature: problem.temperature_of(pin),
        ..Batch::default()
    };
    let batches: Vec<Batch> = problem.pins().iter().map(batch).collect();
    let Some(mut plan) = Plan::new(problem, &batches).ok().filter(|_| !batches.is_empty()) else {
        return Vec::new();
    };
    plan.judges_pins = true;
    problem.pins().iter().enumerate().for_each(|(position, pin)| plan.mark(position, pin));
    plan.walk_machines();
    let runs = Runs::new(&plan);
    plan.check_lags(&runs);
    plan.check_resources(&runs);

    let mut violations = plan.violations;
    violations.sort_by_key(|violation| violation.batch);
    violations.dedup_by_key(|violation| violation.batch);
    let more = (violations.len() > MOST_WARNINGS).then(|| {
        Fault::new("pinnedBatches", format!("more than these {MOST_WARNINGS} break a rule"))
    });
    let warnings = violations.into_iter().take(MOST_WARNINGS).map(|violation| {
        let field = format!("pinnedBatches[{}]", violation.batch.unwrap_or(0));
        Fault::new(field, format!("{}; it stays as it is pinned", violation.message))
    });
    warnings.chain(more).collect()
}
