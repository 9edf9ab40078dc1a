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
mod separable;
mod tables;
mod temperatures;
mod tree;

use super::bound::STEPS_PER_WORK;
use super::model::Plant;
use super::plan::Plan;
use crate::model::Rank;
use crate::solver::run::Run;
use jobs::JobSet;
pub use jobs::MOST_JOBS;
use node::Node;
use routes::RouteSearch;
use selections::{Selection, Selections};
use tables::Tables;
use tree::{Cutoff, Expansion, Tree};

/// Tiny plants are proven sooner than multipliers are found.
const STEPS_WITHOUT_MULTIPLIERS: u64 = 10_000_000;
/// The search gives up when so many selections are queued.
const MOST_SELECTIONS: usize = 1 << 18;

pub struct Search<'a> {
    tables: Tables<'a>,
    selections: Selections,
    /// The best selection that is not ruled out yet. The tree belongs to it.
    current: Option<Selection>,
    tree: Option<Tree>,
    untried_routes: Vec<JobSet>,
    route: Option<RouteSearch<'a>>,
    best: Plan,
    doubts: Vec<Doubt>,
    /// The steps until multipliers are sought. `None` once they have been.
    pub patience: Option<u64>,
}

/// The least overrun and value of a selection's complete nodes that gave no plan as good as their
/// bound. Such a plan may exist, so there is no proof unless the best plan is as good.
#[derive(Clone, Copy)]
struct Doubt {
    selection: Selection,
    overrun: f64,
    bound: f64,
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
    /// The plan is optimal, or the search has given up.
    pub finished: bool,
}

impl<'a> Search<'a> {
    /// `None` if the plant is beyond reach.
    pub fn new(plant: &'a Plant<'a>) -> Option<Self> {
        let tables = Tables::new(plant)?;
        let mut selections = Selections::new(&tables);
        Some(Self {
            current: selections.pop(),
            selections,
            patience: Some(STEPS_WITHOUT_MULTIPLIERS),
            tree: None,
            untried_routes: routes::tied_sets(&tables),
            route: None,
            best: Plan::of_pins(plant),
            doubts: Vec::new(),
            tables,
        })
    }

    /// Goes on for about `work` units. The incumbent must keep the rules, and hold the pins.
    pub fn advance(&mut self, incumbent: &Plan, work: u64, run: &Run) -> BranchTurn {
        if incumbent.beats(&self.best) {
            self.best.clone_from(incumbent);
        }
        let mut steps = 0;
        let may_go_on = |steps| steps / STEPS_PER_WORK < work && run.interruption(0).is_none();
        while may_go_on(steps) && self.step(run, &mut steps) {}
        self.patience = self.patience.map(|left| left.saturating_sub(steps));
        let (best, open) = (&self.best, self.open(self.current));
        let mut bound = match open {
            None => Some(best.value),
            Some(only) if only.left_out == best.rank.left_out => (self.tree.as_ref())
                .filter(|_| self.open(self.selections.peek()).is_none())
                .and_then(Tree::least_bound)
                .map(|least| least.min(best.value)),
            Some(_) => None,
        };
        let mut least =
            open.map_or(best.rank, |next| Rank { left_out: next.left_out, overrun: 0.0 });
        for &Doubt { selection: Selection { left_out, .. }, overrun, bound: own } in &self.doubts {
            let may_beat = Cutoff::of(best).is_beaten_by(overrun, own);
            if left_out < best.rank.left_out || (left_out == best.rank.left_out && may_beat) {
                bound = bound.map(|bound| bound.min(own)).filter(|bound| bound.is_finite());
                least =
                    Some(Rank { left_out, overrun }).filter(|&own| own < least).unwrap_or(least);
            }
        }
        BranchTurn {
            plan: best.beats(incumbent).then(|| best.clone()),
            bound,
            least,
            work: steps.div_ceil(STEPS_PER_WORK),
            finished: open.is_none() || self.selections.queued() > MOST_SELECTIONS,
        }
    }

    /// The selection, if it leaves out no more than the best plan.
    fn open(&self, selection: Option<Selection>) -> Option<Selection> {
        selection.filter(|selection| selection.left_out <= self.best.rank.left_out)
    }

    /// Expands one node, if any is left.
    fn step(&mut self, run: &Run, steps: &mut u64) -> bool {
        let Some(selection) = self.open(self.current) else { return false };
        if !self.selections.allows(selection.jobs) {
            return self.next_selection(steps);
        }
        if let Some(separable) = &mut self.tables.separable
            && self.patience.is_some_and(|left| left <= *steps)
        {
            self.tree = None;
            self.patience = separable.seek_multipliers(&self.best, run, steps).then_some(0);
            return true;
        }
        let seeks_any = selection.left_out < self.best.rank.left_out;
        if seeks_any && self.try_routes(selection.jobs, run, steps) {
            return true;
        }
        // A tree that sought any plan has dropped nodes without a look at their costs.
        let mut tree = (self.tree.take().filter(|tree| tree.seeks_any == seeks_any))
            .unwrap_or_else(|| {
                self.doubts.pop_if(|doubt| doubt.selection == selection);
                Tree::new(&self.tables, selection.jobs, seeks_any, run, steps)
            });
        let cutoff = if seeks_any { Cutoff::NONE } else { Cutoff::of(&self.best) };
        match tree.expand(&self.tables, cutoff, steps) {
            Expansion::Branched => {}
            Expansion::Complete(node) if self.offer(&node, steps) => {}
            // A tree that seeks any plan has dropped nodes that may cost less.
            Expansion::Complete(_) if seeks_any => self.doubt(selection, 0.0, f64::NEG_INFINITY),
            Expansion::Complete(node) => self.doubt(selection, node.overrun, node.bound),
            Expansion::Exhausted => return self.next_selection(steps),
        }
        self.tree = Some(tree);
        true
    }

    fn next_selection(&mut self, steps: &mut u64) -> bool {
        *steps += 200;
        (self.current, self.tree) = (self.selections.pop(), None);
        self.selections.queued() <= MOST_SELECTIONS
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
            self.selections.conflicts.extend((!may_be_placed).then_some(route.jobs));
            self.route = None;
        }
        true
    }

    /// Returns whether the node is a plan, and as cheap as its earliest starts promise.
    fn offer(&mut self, node: &Node, steps: &mut u64) -> bool {
        let (plant, plan) = (self.tables.plant, node.plan(&self.tables));
        *steps += 1_000 + 20 * plant.jobs.len() as u64;
        if self.tables.is_loosened() {
            *steps += 500 * (4 + plan.batches.len() as u64);
            if !plan.keeps_rules(plant) {
                return false;
            }
        }
        debug_assert!(node.bound <= plan.value + 1e-9 * plan.value.abs().max(1.0));
        let is_as_promised = !plant.ramps || plan.value - node.bound <= 1e-11 * plan.value.abs();
        if plan.beats(&self.best) {
            self.best = plan;
        }
        is_as_promised
    }

    fn doubt(&mut self, selection: Selection, overrun: f64, bound: f64) {
        match self.doubts.last_mut().filter(|last| last.selection == selection) {
            Some(last) => {
                (last.overrun, last.bound) = (last.overrun.min(overrun), last.bound.min(bound))
            }
            None => self.doubts.push(Doubt { selection, overrun, bound }),
        }
    }
}
