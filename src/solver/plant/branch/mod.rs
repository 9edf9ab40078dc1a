//! An exact branch and bound for small plants, under every rule.
//!
//! For each set of jobs that could be placed, best first, a depth-first search chooses each
//! machine's batches. A node keeps their earliest starts, and branches on starts only where shared
//! equipment or prices call for it. `docs/exact-search.md` says why this is a proof.

mod bound;
mod candidates;
mod cover;
mod dominance;
mod energy;
mod equipment;
mod grid;
mod jobs;
mod lags;
mod network;
mod node;
mod routes;
mod selections;
mod tables;
mod tree;

use super::model::Plant;
use super::plan::Plan;
use crate::model::Rank;
use crate::solver::run::Run;
use jobs::JobSet;
pub use jobs::MOST_JOBS;
use node::Node;
use routes::RouteSearch;
use selections::Selection;
use tables::Tables;
use tree::{Cutoff, Expansion, Tree};

/// Work is counted in steps of about a nanosecond.
const STEPS_PER_WORK_UNIT: u64 = 1_000;
const STEPS_BETWEEN_CHECKS: u64 = 200_000;

pub struct Search<'a> {
    tables: Tables<'a>,
    /// Those not yet ruled out, with the best last. The tree belongs to that one.
    selections: Vec<Selection>,
    tree: Option<Tree>,
    untried_routes: Vec<JobSet>,
    route: Option<RouteSearch<'a>>,
    best: Plan,
}

/// What is known after a turn of the search.
#[derive(Clone, Debug)]
pub struct BranchTurn {
    /// A plan that beats the incumbent. The other fields speak of the better of the two.
    pub plan: Option<Plan>,
    /// Holds for every plan whose rank is no worse.
    pub bound: Option<f64>,
    /// No plan has a better rank.
    pub least: Rank,
    pub work: u64,
    /// The plan is optimal.
    pub finished: bool,
}

impl<'a> Search<'a> {
    /// `None` if the plant is beyond reach, or was compiled as a single stage.
    pub fn new(plant: &'a Plant<'a>) -> Option<Self> {
        let tables = Tables::new(plant)?;
        Some(Self {
            selections: selections::all(&tables),
            tree: None,
            untried_routes: routes::tied_sets(&tables),
            route: None,
            best: Plan::of_pins(plant),
            tables,
        })
    }

    /// Goes on for about `work` units. The incumbent must keep the rules, and hold the pins.
    pub fn advance(&mut self, incumbent: &Plan, work: u64, run: &Run) -> BranchTurn {
        if incumbent.beats(&self.best) {
            self.best.clone_from(incumbent);
        }
        let (mut steps, mut next_check) = (0, STEPS_BETWEEN_CHECKS);
        while steps / STEPS_PER_WORK_UNIT < work && self.step(run, &mut steps) {
            if steps >= next_check {
                next_check = steps + STEPS_BETWEEN_CHECKS;
                if run.interruption(0).is_some() {
                    break;
                }
            }
        }
        let (best, open) = (&self.best, self.open_selections());
        let bound = match open {
            [] => Some(best.value),
            [only] if only.left_out == best.rank.left_out => {
                self.tree.as_ref().and_then(Tree::least_bound).map(|least| least.min(best.value))
            }
            _ => None,
        };
        BranchTurn {
            plan: best.beats(incumbent).then(|| best.clone()),
            bound,
            least: open
                .last()
                .map_or(best.rank, |next| Rank { left_out: next.left_out, overrun: 0.0 }),
            work: steps.div_ceil(STEPS_PER_WORK_UNIT),
            finished: open.is_empty(),
        }
    }

    /// Those that leave out no more than the best plan.
    fn open_selections(&self) -> &[Selection] {
        let is_worse = |selection: &Selection| selection.left_out > self.best.rank.left_out;
        &self.selections[self.selections.partition_point(is_worse)..]
    }

    /// Expands one node, if any is left.
    fn step(&mut self, run: &Run, steps: &mut u64) -> bool {
        let Some(&selection) = self.open_selections().last() else { return false };
        let seeks_any = selection.left_out < self.best.rank.left_out;
        if seeks_any && self.try_routes(selection.jobs, run, steps) {
            return true;
        }
        // A tree that sought any plan has dropped nodes without a look at their costs.
        let mut tree = (self.tree.take().filter(|tree| tree.seeks_any == seeks_any))
            .unwrap_or_else(|| Tree::new(&self.tables, selection.jobs, seeks_any, run, steps));
        let cutoff = if seeks_any { Cutoff::NONE } else { Cutoff::of(&self.best) };
        match tree.expand(&self.tables, cutoff, steps) {
            Expansion::Branched => {}
            Expansion::Complete(node) => self.offer(&node, steps),
            Expansion::Exhausted => return self.selections.pop().is_some(),
        }
        self.tree = Some(tree);
        true
    }

    /// Takes a step of the search for a route alone. False once all within `jobs` have been tried.
    fn try_routes(&mut self, jobs: JobSet, run: &Run, steps: &mut u64) -> bool {
        if self.route.is_none() {
            let next = self.untried_routes.iter().rposition(|&route| route & !jobs == 0);
            let next = next.map(|at| self.untried_routes.remove(at));
            self.route = next.map(|route| RouteSearch::new(&self.tables, route, run, steps));
        }
        let Some(route) = &mut self.route else { return false };
        if let Some(may_be_placed) = route.step(steps) {
            self.selections.retain(|selection| may_be_placed || route.jobs & !selection.jobs != 0);
            self.route = None;
        }
        true
    }

    fn offer(&mut self, node: &Node, steps: &mut u64) {
        *steps += 1_000 + 20 * self.tables.plant.jobs.len() as u64;
        let plan = node.plan(&self.tables);
        debug_assert!(node.bound <= plan.value + 1e-9 * plan.value.abs().max(1.0));
        if plan.beats(&self.best) {
            self.best = plan;
        }
    }
}
