use crate::model::{Fault, Problem, Solution, at_most};

/// What is doubtful in a plan, though its instance gave no cause.
pub fn plan_warnings(problem: &Problem, solution: &Solution) -> Vec<Fault> {
    past_last_price(problem, solution).into_iter().collect()
}

/// The last price is taken to be meant for as long as the one before it. A single price is flat.
fn past_last_price(problem: &Problem, solution: &Solution) -> Option<Fault> {
    let [.., (before, _), (last, price)] = *problem.energy_prices() else { return None };
    let drawing = solution.batches.iter().filter(|own| problem.machines()[own.machine].power > 0.0);
    let end = drawing.map(|batch| batch.end.0).fold(0.0, f64::max);
    let (last_text, end_text) = (problem.time_text(last), problem.time_text(end));
    let message = format!(
        "the plan runs until {end_text}, past the last price, which starts at {last_text}; \
         that price, {price}, is used from then on"
    );
    (end > 0.0 && !at_most(end, last + (last - before)))
        .then(|| Fault::new("energyPrices", message))
}
