//! The best that a partial plan can still become.

use super::frontier::Promise;
use super::loads::{Jobs, members};
use super::shop::{Shop, State};
use super::stages::{Onward, Stage, Stages};
use super::tours::Tours;

pub struct Outlook {
    pub stages: Stages,
    tours: Tours,
    /// By station: the later ones' speeds added up, and when the first of them opens.
    later: Vec<(f64, f64)>,
}

impl Outlook {
    pub fn new(shop: &Shop, most_bytes: usize) -> Self {
        let pool = |station: usize| {
            let later = shop.stations[station + 1..].iter().map(|later| later.machine);
            later.fold((0.0, f64::INFINITY), |(speed, opens): (f64, f64), machine| {
                (speed + machine.speed, opens.min(machine.available_from))
            })
        };
        let later = (0..shop.stations.len()).map(pool).collect();
        Self { stages: Stages::new(shop, most_bytes), tours: Tours::new(shop), later }
    }

    /// Whether no further job can be placed.
    pub fn is_whole(&self, state: &State) -> bool {
        state.remaining & self.stages.at(state).1.open == 0
    }

    /// `None` if it cannot beat `to_beat`.
    pub fn promise(&self, shop: &Shop, state: &State, to_beat: Promise) -> Option<Promise> {
        let (onward, stage) = self.stages.at(state);
        let jobs = state.remaining & stage.open;
        let lost = (state.remaining & !jobs).count_ones() as u8;
        let promising = |value| Some(Promise { lost, value }).filter(|&promise| promise < to_beat);
        if jobs == 0 {
            return promising(state.cost + state.makespan);
        }
        let floors = |jobs: Jobs| members(jobs).map(|item| stage.floors[item]).sum::<f64>();
        let extra = self.tours.extra(state, jobs);
        let rest = (stage.costs.cost(jobs) + floors(jobs & !self.stages.covered) + extra).max(0.0);
        promising(state.cost + rest + state.makespan)?;
        promising(state.cost + rest + self.makespan(shop, state, jobs, onward, stage))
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
        let factor = shop.relaxed.problem.objective().makespan;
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
