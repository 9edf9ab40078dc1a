//! Loads that were planned for another shop, held against this one.

use super::Plan;
use super::batch::longest;
use super::numbers::within;
use super::walk::Setups;
use crate::model::{Batch, Family, Problem};

/// The position of each batch that does not suit its machine, wherever it is put, with the rule
/// that it breaks in words that follow its name.
pub fn misfits(problem: &Problem, batches: &[Batch]) -> Vec<(usize, String)> {
    let misfit = |(position, batch): (usize, &Batch)| {
        let mut plan = Plan::new(problem, std::slice::from_ref(batch)).ok()?;
        let needs = longest(problem, batch);
        if !within(problem.machines()[batch.machine].end(batch.start.0, needs), batch.end.0) {
            return Some((position, format!("now needs {}", problem.clock().duration_text(needs))));
        }
        plan.facts[0].duration = needs;
        plan.check_load(0);
        let rule = plan.violations.first()?.message.strip_prefix(&plan.batch_name(0))?;
        Some((position, rule.trim_start().to_owned()))
    };
    batches.iter().enumerate().filter_map(misfit).collect()
}

/// The time that a machine takes to change from one family to another.
pub fn setup_times(problem: &Problem) -> impl Fn(usize, Family, Family) -> f64 {
    let setups = Setups::new(problem);
    move |machine, from, to| setups.before(machine, Some(from), to).map_or(0.0, |row| row.time)
}
