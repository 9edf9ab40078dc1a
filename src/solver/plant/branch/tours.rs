//! What it costs to visit the families that are left, beyond each batch's cheapest setup, by
//! dynamic programming over sets of families (Held and Karp). It is for separable plants.

use super::jobs::{JobSet, members};
use super::tables::Tables;
use crate::solver::plant::model::Fill;

const MOST_FAMILIES: usize = 10;

pub struct Tours {
    /// Sorted, each with the jobs that run in no other.
    families: Vec<(u32, JobSet)>,
    /// By machine, then by family.
    cheapest: Vec<Vec<f64>>,
    /// By machine, by its last family with none at the end, and by the set of families to visit.
    extras: Vec<Vec<Vec<f64>>>,
}

impl Tours {
    pub fn new(tables: &Tables) -> Option<Self> {
        let plant = tables.plant;
        let jobs_of = |family: u32, is_wanted: bool| {
            let all = tables.candidates.iter().flatten();
            let wanted = all.filter(|it| (it.fill.load.family == family) == is_wanted);
            wanted.fold(0, |set, it| set | it.amounts.jobs)
        };
        let mut numbers: Vec<u32> =
            tables.candidates.iter().flatten().map(|it| it.fill.load.family).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let count = numbers.len();
        if !tables.is_separable || !plant.setups.exist() || count > MOST_FAMILIES {
            return None;
        }
        let families = numbers.iter().map(|&it| (it, jobs_of(it, true) & !jobs_of(it, false)));
        let mut tours = Self { families: families.collect(), cheapest: vec![], extras: vec![] };
        let mut later = vec![f64::INFINITY; 1 << count];
        later[0] = 0.0;
        for (machine, candidates) in tables.candidates.iter().enumerate().rev() {
            let runs = |family: &u32| candidates.iter().any(|it| it.fill.load.family == *family);
            let cost = |from: u32, to: u32| plant.setups.on(machine, from, to).cost;
            let origins: Vec<u32> = numbers.iter().copied().filter(runs).collect();
            let least = |&to: &u32| origins.iter().map(|&from| cost(from, to)).reduce(f64::min);
            let cheapest: Vec<f64> = numbers.iter().map(|to| least(to).unwrap_or(0.0)).collect();
            let extra = |from: u32, to: usize| match origins.contains(&numbers[to]) {
                true => cost(from, numbers[to]) - cheapest[to],
                false => f64::INFINITY,
            };
            let starts = numbers.iter().chain([&plant.machines[machine].initial.family]);
            let ways = starts.map(|&from| (0..count).map(|to| extra(from, to)).collect());
            let extras = visit(ways.collect(), &later);
            later.clone_from(&extras[count]);
            tours.extras.insert(0, extras);
            tours.cheapest.insert(0, cheapest);
        }
        Some(tours)
    }

    /// The setup before such a batch, unless it is its machine's first.
    pub fn cheapest(&self, fill: &Fill) -> f64 {
        self.cheapest[fill.machine][self.position(fill.load.family)]
    }

    /// It is negative where a machine's first batch needs less than the cheapest setup.
    pub fn extra(&self, machine: usize, last: Option<u32>, left: JobSet) -> f64 {
        let needed = self.families.iter().enumerate().filter(|(_, family)| family.1 & left != 0);
        let set: usize = needed.map(|(at, _)| 1 << at).sum();
        self.extras[machine][last.map_or(self.families.len(), |last| self.position(last))][set]
    }

    fn position(&self, family: u32) -> usize {
        self.families.partition_point(|other| other.0 < family)
    }
}

/// `ways` has a row for each family and one for the machine's start. `later` is by set.
fn visit(mut ways: Vec<Vec<f64>>, later: &[f64]) -> Vec<Vec<f64>> {
    let count = ways.len() - 1;
    for via in 0..count {
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            ways[from][to] = ways[from][to].min(ways[from][via] + ways[via][to]);
        }
    }
    let mut extras = vec![later.to_vec(); count + 1];
    for set in 0..later.len() {
        for (last, ways) in ways.iter().enumerate() {
            // A first batch can save a setup, so it may be of a family that is not needed.
            let choices = if last == count { later.len() - 1 } else { set };
            for next in members(choices as JobSet) {
                let extra = ways[next] + extras[next][set & !(1 << next)];
                extras[last][set] = extras[last][set].min(extra);
            }
        }
    }
    extras
}
