//! The best that a partial plan can still become.

use super::guide::Guide;
use super::loads::{Jobs, members};
use super::shop::{Shop, State};
use super::stages::{Onward, Stage, Stages};
use super::tours::Tours;
use crate::solver::plant::bound::numbers::sum_of_smallest;

pub struct Outlook<'a> {
    pub guide: Option<Guide<'a>>,
    /// For plans that end soon enough to beat the incumbent: above 0, their jobs do not fit.
    pub cutoff: Option<Guide<'a>>,
    pub stages: Stages,
    tours: Tours,
    /// By station: the later ones' speeds added up, and when the first of them opens.
    later: Vec<(f64, f64)>,
}

impl Outlook<'_> {
    pub fn new(shop: &Shop, most_bytes: usize) -> Self {
        let pool = |station: usize| {
            let later = shop.stations[station + 1..].iter().map(|later| later.machine);
            later.fold((0.0, f64::INFINITY), |(speed, opens): (f64, f64), machine| {
                (speed + machine.speed, opens.min(machine.available_from))
            })
        };
        let later = (0..shop.stations.len()).map(pool).collect();
        Self {
            guide: None,
            cutoff: None,
            stages: Stages::new(shop, most_bytes),
            tours: Tours::new(shop),
            later,
        }
    }

    /// Whether no further job can be placed.
    pub fn is_whole(&self, state: &State) -> bool {
        state.remaining & self.stages.at(state).1.open == 0
    }

    /// No completion costs less. `None` if that is not below `to_beat`.
    pub fn promise(&self, shop: &Shop, state: &State, to_beat: f64) -> Option<f64> {
        let (onward, stage) = self.stages.at(state);
        let jobs = state.remaining & stage.open;
        let lost = (state.remaining & !jobs).count_ones();
        let spare = shop.goal.spare.checked_sub(lost as usize)?;
        let so_far = state.cost + shop.goal.loss_price * f64::from(lost);
        let promising = |value: f64| Some(value).filter(|&value| value < to_beat);
        if jobs == 0 {
            return promising(so_far + state.makespan);
        }
        if self.cutoff.as_ref().is_some_and(|guide| guide.rest(shop, state, jobs, spare) > 0.0) {
            return None;
        }
        let guided = self.guide.as_ref().map_or(0.0, |guide| guide.rest(shop, state, jobs, spare));
        promising(so_far + guided + state.makespan)?;
        if spare > 0 {
            let rest = guided.max(floors_but_for(stage, jobs, spare));
            return promising(so_far + rest + state.makespan);
        }
        let floors: f64 = members(jobs & !self.stages.covered).map(|item| stage.floors[item]).sum();
        let rest = guided.max(stage.costs.cost(jobs) + floors + self.tours.extra(state, jobs));
        promising(so_far + rest + state.makespan)?;
        promising(so_far + rest + self.makespan(shop, state, jobs, onward, stage))
    }

    /// Times its factor.
    fn makespan(
        &self,
        shop: &Shop,
        state: &State,
        jobs: Jobs,
        onward: &Onward,
        stage: &Stage,
    ) -> f64 {
        let factor = shop.goal.factors.makespan;
        if factor == 0.0 {
            return 0.0;
        }
        let (mut end, mut shares) = (0.0_f64, 0.0);
        for item in members(jobs) {
            end = end.max(stage.ends[item]);
            shares += shop.relaxed.items[item].share * shop.relaxed.items[item].job.time;
        }
        let work = onward.work.cost(jobs).max(shares);
        let own = (shop.stations[usize::from(state.station)].machine.speed, state.free);
        let later = self.later[usize::from(state.station)];
        let (first, second) = if own.1 <= later.1 { (own, later) } else { (later, own) };
        let alone = first.1 + work / first.0;
        let together = second.1 + (alone - second.1) * (first.0 / (first.0 + second.0));
        let drained = if alone <= second.1 { alone } else { together };
        state.makespan.max(factor * end.max(drained))
    }
}

fn floors_but_for(stage: &Stage, jobs: Jobs, spare: usize) -> f64 {
    let (mut floors, count) = ([0.0; Jobs::BITS as usize], jobs.count_ones() as usize);
    floors.iter_mut().zip(members(jobs)).for_each(|(floor, item)| *floor = stage.floors[item]);
    sum_of_smallest(&mut floors[..count], count.saturating_sub(spare))
}
