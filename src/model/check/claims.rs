//! What a solution says about itself.

use super::Broken;
use super::numbers::{RELATIVE, same_amount};
use crate::model::{Problem, Terms};

/// `None` is a claim not made.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    pub objective_value: f64,
    pub lower_bound: Option<f64>,
    pub gap: Option<f64>,
    pub optimal: bool,
    /// In the order of [`Terms::named`].
    pub terms: [Option<f64>; 11],
}

pub fn value(problem: &Problem, terms: &Terms) -> f64 {
    let factors = problem.objective().named();
    factors.iter().zip(terms.named()).map(|(factor, term)| factor.1 * term.1).sum::<f64>() + 0.0
}

/// Returns the objective's value.
pub fn claims(problem: &Problem, terms: &Terms, claims: &Claims) -> Result<f64, Broken> {
    let agrees = |stated: f64, actual: f64| {
        same_amount(stated, actual) || (stated - actual).abs() <= RELATIVE
    };
    for ((term, actual), stated) in terms.named().into_iter().zip(claims.terms) {
        if let Some(stated) = stated.filter(|&stated| !agrees(stated, actual)) {
            return Err(Broken(format!("terms.{term} is {actual}, not {stated}")));
        }
    }
    let (value, stated) = (value(problem, terms), claims.objective_value);
    let bound = claims.lower_bound.unwrap_or(value.min(0.0));
    // Terms of both signs can cancel, which leaves the rounding of the larger ones.
    let noise = 1e-14 * problem.objective().energy_cost * terms.energy_cost.min(0.0).abs();
    let scale = value.abs().max(bound.abs());
    let slack = RELATIVE * scale + noise;
    let is_a_bound = bound <= value + slack;
    let gap_follows = |gap: f64| (gap * scale - (value - bound)).abs() <= 10.0 * slack;
    let fault = if !agrees(stated, value) {
        format!("objectiveValue is {value}, not {stated}")
    } else if !is_a_bound {
        format!("lowerBound {bound} is above the plan's value, {value}")
    } else if claims.optimal && value - bound > 2.0 * slack {
        format!("the plan is called optimal, but its value {value} is above its bound {bound}")
    } else if let Some(gap) = claims.gap.filter(|&gap| !gap_follows(gap)) {
        format!("gap {gap} does not follow from value {value} and bound {bound}")
    } else {
        return Ok(value);
    };
    Err(Broken(fault))
}
