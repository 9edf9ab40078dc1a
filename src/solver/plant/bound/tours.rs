//! The cheapest way for the machines of a work centre to visit some classes of setup, by dynamic
//! programming over sets of classes (Held and Karp).

use super::Relaxation;
use super::numbers::NOISE;
use crate::model::Changeover;

/// Over all machines. The classes beyond what this allows need not be visited.
const MOST_STEPS: usize = 3_000_000;

pub struct Tours {
    /// The first so many classes are visited.
    count: usize,
    /// By machine, by its last class with its start at the end, and by the set to visit: the least
    /// cost on it and the later machines.
    costs: Vec<Vec<Vec<f64>>>,
}

impl Tours {
    /// `None` if setups are not tracked, or cost nothing.
    pub fn new(relaxation: &Relaxation, centre: usize) -> Option<Self> {
        let (centre, factors) = (&relaxation.centres[centre], relaxation.plant.factors);
        let classes =
            Some(centre.setups.len()).filter(|_| factors.setup_cost + factors.setup_time > 0.0)?;
        let steps = |count: usize| (relaxation.machines.len() * classes * count) << count;
        let count = (1..=classes).take_while(|&count| steps(count) <= MOST_STEPS).last()?;
        let mut later = vec![f64::INFINITY; 1 << count];
        later[0] = 0.0;
        let mut all = Vec::new();
        for machine in centre.machines.iter().rev().map(|&machine| machine as usize) {
            let (mut costs, ways) = (
                vec![later.clone(); classes + 1],
                relaxation.ways(machine, |_| Changeover::default()),
            );
            for set in 0..later.len() {
                for (last, ways) in ways.iter().enumerate() {
                    for (next, way) in ways.iter().filter(|(next, _)| set >> next & 1 == 1) {
                        costs[last][set] =
                            costs[last][set].min(way.cost + costs[*next][set ^ 1 << next]);
                    }
                }
            }
            let saving = relaxation.first_saving(machine).cost * (1.0 + NOISE);
            costs[classes].iter_mut().for_each(|cost| *cost -= saving);
            later.clone_from(&costs[classes]);
            all.insert(0, costs);
        }
        Some(Self { count, costs: all })
    }

    /// Beyond each batch's cheapest setup, on the centre's machines from its `first` on. It is
    /// negative where machines with no initial family save more.
    pub fn extra_cost(
        &self,
        first: usize,
        last: Option<usize>,
        classes: impl Iterator<Item = usize>,
    ) -> f64 {
        let set =
            classes.filter(|&class| class < self.count).fold(0, |set, class| set | 1 << class);
        let by_last = &self.costs[first];
        by_last[last.unwrap_or(by_last.len() - 1)][set]
    }
}
