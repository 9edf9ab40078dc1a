//! A plan that was edited by hand: every rule that it breaks, and its figures.

use super::batch::longest;
use super::terms::Tariff;
use super::{Broken, Plan, Violation, claims};
use crate::model::{
    Batch, Cost, MachineUse, Problem, Size, Solution, StopReason, Time, Unscheduled,
};

pub struct Review {
    /// The batches in their given order, with every figure worked out afresh. Nothing is proven of
    /// it: its bound is 0, or minus infinity where energy may have a negative price.
    pub solution: Solution,
    /// The first 1,000.
    pub violations: Vec<Violation>,
}

/// Gives a batch the end that follows from its start, and the nearest temperature that suits its
/// jobs. Its machine and jobs must exist.
pub fn renew(problem: &Problem, batch: &mut Batch) {
    batch.end = Time(problem.machines()[batch.machine].end(batch.start.0, longest(problem, batch)));
    let range = problem.temperatures(batch.machine, batch.jobs.iter().copied());
    batch.temperature =
        range.middle().map(|middle| range.nearest(batch.temperature.unwrap_or(middle)));
}

/// Renews each batch but the pins, which get their own ends.
pub fn renew_ends(problem: &Problem, batches: &mut [Batch]) {
    let Ok(mut plan) = Plan::new(problem, batches) else { return };
    plan.match_pins();
    let facts = plan.facts;
    for (batch, facts) in batches.iter_mut().zip(facts) {
        match facts.pin_end {
            Some(end) => batch.end = Time(end),
            None => renew(problem, batch),
        }
    }
}

/// Reads only each batch's machine, times, family, temperature and parts. Fails only on what is not a
/// plan at all, such as a position that does not exist.
pub fn review(
    problem: &Problem,
    mut batches: Vec<Batch>,
    unscheduled: Vec<Unscheduled>,
) -> Result<Review, Broken> {
    let mut plan = Plan::new(problem, &batches)?;
    let terms = plan.check(unscheduled.iter().map(|entry| entry.job))?;
    let loads: Vec<f64> = batches.iter().map(|own| plan.load(own)).collect();
    let overruns = plan.overruns();
    let Plan { facts, violations, .. } = plan;

    let tariff = Tariff::new(problem);
    let mut machines = vec![MachineUse::default(); problem.machines().len()];
    let mut fills = vec![(0.0, 0.0); machines.len()];
    for ((batch, facts), load) in batches.iter_mut().zip(facts).zip(loads) {
        (batch.family, batch.pinned, batch.load) = (facts.family, facts.is_pinned(), Size(load));
        (batch.setup_time, batch.setup_cost) = (Time(facts.setup_time), Cost(facts.setup_cost));
        (batch.energy, batch.energy_cost) = tariff.charge(batch);
        batch.earliest_energy_cost = batch.energy_cost;
        let (usage, fill) = (&mut machines[batch.machine], &mut fills[batch.machine]);
        usage.batch_count += 1;
        usage.busy_time.0 +=
            problem.machines()[batch.machine].working_time(batch.start.0, batch.end.0);
        usage.setup_time.0 += facts.setup_time;
        usage.energy += batch.energy;
        usage.energy_cost += batch.energy_cost;
        if let Some(own) = problem.fill(batch) {
            *fill = (fill.0 + own, fill.1 + 1.0);
            usage.mean_fill = Some(fill.0 / fill.1);
        }
    }

    let objective_value = claims::value(problem, &terms);
    let may_be_negative = problem.objective().energy_cost > 0.0
        && problem.energy_prices().iter().any(|own| own.1 < 0.0);
    let solution = Solution {
        objective_value,
        lower_bound: if may_be_negative { f64::NEG_INFINITY } else { 0.0 },
        gap: if objective_value == 0.0 && !may_be_negative { 0.0 } else { 1.0 },
        optimal: false,
        stop_reason: StopReason::FinishedUnproven,
        terms,
        batches,
        unscheduled,
        overruns,
        machines,
        stored_late: Vec::new(),
    };
    Ok(Review { solution, violations })
}
