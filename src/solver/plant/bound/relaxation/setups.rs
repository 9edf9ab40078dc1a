//! Setups as stated, or else the cheapest way into each family, whatever comes before.

use foldhash::HashMap;

use super::families::MergedFamilies;
use super::least_setups::{CheapestSetups, least_by_rows, least_on_machine};
use crate::model::{Changeover, Family, Problem, ValidSetup};

/// With more pairs of a row or family and a machine with rows of its own, setups count as free.
const MOST_PAIRS: usize = 10_000_000;

pub struct RelaxedSetups<'a> {
    problem: &'a Problem,
    pub(super) merged: MergedFamilies,
    /// The least times and costs, if the order of batches is ignored.
    unordered: Option<(CheapestSetups, CheapestSetups)>,
}

impl<'a> RelaxedSetups<'a> {
    pub(super) fn new(problem: &'a Problem, merged: MergedFamilies, ignore_order: bool) -> Self {
        let mut setups = Self { problem, merged, unordered: None };
        if ignore_order || !setups.merged.is_empty() {
            setups.unordered = Some((setups.least(|row| row.time), setups.least(|row| row.cost)));
        }
        setups
    }

    pub fn rows(&self) -> impl Iterator<Item = Changeover> {
        self.problem.setup_rows().map(|row| Changeover { time: row.time, cost: row.cost })
    }

    pub fn depend_on_order(&self) -> bool {
        self.unordered.is_none() && self.rows().next().is_some()
    }

    pub fn between(&self, from: Option<Family>, to: Family) -> Changeover {
        match self.unordered.as_ref().filter(|_| from.is_some()) {
            Some((times, costs)) => Changeover { time: times.any(to), cost: costs.any(to) },
            None => self.problem.changeover(from, to),
        }
    }

    /// The merged families that a machine can be in without a free batch.
    pub fn given_families(&self) -> impl Iterator<Item = Family> {
        self.stated_origins().map(|family| self.merged.of(family))
    }

    pub fn least(&self, measure: impl Fn(Changeover) -> f64) -> CheapestSetups {
        let (problem, count) = (self.problem, self.problem.families().len());
        let mut occurs = vec![false; count];
        let of_jobs = problem.jobs().iter().flat_map(|job| job.families());
        of_jobs.chain(self.stated_origins()).for_each(|family| occurs[family as usize] = true);

        let mut rows: HashMap<Option<usize>, Vec<ValidSetup>> = HashMap::default();
        problem.setup_rows().for_each(|row| rows.entry(row.machine).or_default().push(row));
        let general = rows.remove(&None).unwrap_or_default();
        if rows.len() * (count + general.len()) > MOST_PAIRS {
            return CheapestSetups { foreign: vec![0.0; count], own: vec![0.0; count] };
        }
        let has_plain_machine = rows.len() < problem.machines().len();
        let plain = has_plain_machine.then(|| least_by_rows(&general, &occurs, &measure, 0.0));
        let special = rows.values().map(|own| least_on_machine(own, &general, &occurs, &measure));

        let mut least = CheapestSetups::none(count);
        for table in plain.into_iter().chain(special) {
            for family in 0..count as Family {
                let (at, merged) = (family as usize, self.merged.of(family) as usize);
                let own =
                    if self.merged.is_merged(family) { table.any(family) } else { table.own[at] };
                least.own[merged] = least.own[merged].min(own);
                least.foreign[merged] = least.foreign[merged].min(table.foreign[at]);
            }
        }
        least
    }

    fn stated_origins(&self) -> impl Iterator<Item = Family> {
        let initial = self.problem.machines().iter().filter_map(|machine| machine.initial_family);
        initial.chain(self.problem.pins().iter().map(|pin| pin.family))
    }
}
