//! Tries a route alone, so that limits on waiting that no plan can keep are found out once, and not
//! again beside each order of the other jobs.
//!
//! Other jobs can help a route: they fill a load, lengthen a batch, or save a setup. So each load
//! keeps its duration without them, no setup outlasts their shortest batch, and shared equipment
//! is dropped.

use super::bound::Placing;
use super::candidates::Candidate;
use super::cover::Covers;
use super::jobs::{JobSet, members};
use super::selections;
use super::tables::Tables;
use super::tree::{Cutoff, Expansion, Tree};
use crate::solver::run::Run;

pub struct RouteSearch<'a> {
    pub jobs: JobSet,
    tables: Tables<'a>,
    tree: Tree,
}

/// For each limit on waiting, the jobs that it needs. The smallest set is last.
pub fn tied_sets(tables: &Tables) -> Vec<JobSet> {
    let needs = selections::needs(tables);
    let close = |mut set: JobSet| {
        (0..needs.len()).for_each(|_| set = members(set).fold(set, |set, job| set | needs[job]));
        set
    };
    let ties = tables.links.iter().filter(|link| link.lag.has_max());
    let mut sets: Vec<JobSet> =
        ties.map(|it| close(tables.set_of(it.before) | tables.set_of(it.after))).collect();
    sets.sort_by_key(|&set| (set.count_zeros(), set));
    sets.dedup();
    sets
}

impl<'a> RouteSearch<'a> {
    pub fn new(whole: &Tables<'a>, jobs: JobSet, run: &Run, steps: &mut u64) -> Self {
        *steps += 100 * whole.candidates.iter().map(Vec::len).sum::<usize>() as u64;
        let candidates: Vec<_> =
            whole.candidates.iter().map(|all| project(whole, all, jobs)).collect();
        let links = whole.links.iter().filter(|link| whole.set_of(link.after) & !jobs == 0);
        let placings = (0..whole.jobs.len()).map(|job| Placing::all(whole.plant, &candidates, job));
        let detour = |all: &Vec<Candidate>| {
            let other = all.iter().find(|it| it.amounts.jobs & jobs == 0);
            other.map_or(f64::INFINITY, |shortest| shortest.fill.duration)
        };
        let mut tables = Tables {
            jobs: whole.jobs.clone(),
            facts: whole.facts.clone(),
            pins: whole.pins.clone(),
            links: links.copied().collect(),
            placings: placings.collect(),
            covers: Covers::default(),
            candidates,
            detours: Some(whole.candidates.iter().map(detour).collect()),
            pinned_holds: Vec::new(),
            baseline: Vec::new(),
            grid: None,
            separable: None,
            ..*whole
        };
        tables.covers = Covers::new(&tables);
        Self { jobs, tree: Tree::new(&tables, jobs, true, run, steps), tables }
    }

    /// Expands one node. Once it is known, says whether some plan may place the jobs.
    pub fn step(&mut self, steps: &mut u64) -> Option<bool> {
        match self.tree.expand(&self.tables, Cutoff::NONE, steps) {
            Expansion::Branched => None,
            Expansion::Complete(_) => Some(true),
            Expansion::Exhausted => Some(false),
        }
    }
}

/// What the candidates hold of these jobs, with the widest times of those that are then alike.
fn project(tables: &Tables, candidates: &[Candidate], jobs: JobSet) -> Vec<Candidate> {
    let cut = |own: &Candidate| {
        let parts = own.parts.iter().filter(|part| tables.set_of(part.0) & jobs != 0);
        Candidate {
            amounts: own.amounts.only(&tables.jobs, jobs),
            parts: parts.copied().collect(),
            fill: own.fill.clone(),
            holds: Vec::new(),
            keeps: 0,
            ..*own
        }
    };
    let mut all: Vec<_> =
        candidates.iter().filter(|it| it.amounts.jobs & jobs != 0).map(cut).collect();
    let key =
        |own: &Candidate| (own.fill.duration.to_bits(), own.amounts.number, own.fill.load.family);
    all.sort_by_key(key);
    all.dedup_by(|next, kept| {
        let is_alike = key(next) == key(kept);
        if is_alike {
            let (own, other) = (&mut kept.fill.load, &next.fill.load);
            (own.release, own.deadline) =
                (own.release.min(other.release), own.deadline.max(other.deadline));
        }
        is_alike
    });
    all
}
