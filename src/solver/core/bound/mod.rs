//! The lower bound: give each job a price, and let each machine choose its batches alone.

mod ascent;
mod cholesky;
mod frontier;
mod master;
mod prices;
mod quota;
mod route;

pub use ascent::{Ascent, Start};
pub use frontier::{Corner, Frontier};
pub use prices::Prices;
#[cfg(test)]
pub use quota::Quota;
pub use quota::most_fractional;
pub use route::{Mix, Route, batch_ends};

use super::level::Level;
use super::meter::Halt;
use super::seams::Seam;

/// What the machines earn at given prices.
pub struct Appraisal {
    /// Holds for every plan that meets the prices' quotas.
    pub bound: f64,
    /// For each class, at most the value of its best route.
    values: Vec<f64>,
    routes: Vec<Route>,
}

/// Also collects, for each class, some of the routes whose value is below `to_beat`.
pub fn appraise(level: Level, prices: &Prices, rebate: f64, to_beat: &[f64]) -> Halt<Appraisal> {
    let classes = &level.fleet.classes;
    let priced = level.crew.each(classes.len(), |class| {
        let mut frontier = Frontier::new(level, prices, class, rebate)?;
        for k in 1..=level.ladder.len() {
            let Seam { most_load, least_start } = level.seams[k];
            frontier.advance(k, most_load + level.ladder.weight(least_start, k))?;
        }
        let wanted = 4 + 2 * classes[class].machines.len();
        let routes = to_beat.get(class).map(|&value| frontier.best_routes(wanted, value));
        Halt::Ok((frontier.least_value(), routes.unwrap_or_default()))
    })?;
    let (values, routes): (Vec<f64>, Vec<Vec<Route>>) = priced.into_iter().unzip();
    let earned = -classes.iter().zip(&values).map(|(c, value)| c.count() * value).sum::<f64>();
    let bound = prices.total() - earned - prices.rounding(level, earned);
    Ok(Appraisal { bound, values, routes: routes.into_iter().flatten().collect() })
}
