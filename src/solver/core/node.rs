//! The work at one node of the tree: raise its bound, search it, and say how to split it.

use super::bound::{Ascent, WarmStart, most_fractional};
use super::budget::Halt;
use super::incumbent::Incumbent;
use super::level::Level;
use super::local_search::improve;
use super::plan::Cut;
use super::pool::Pool;
use super::rounding::round;
use super::search::{LabelSearch, Width};
use crate::model::TOLERANCE;

const MOST_STEPS: usize = 200;
/// An ascent that gains less than its tolerance in so many steps has stalled.
const PATIENCE: usize = 20;
/// A wider gap than this shows a poor plan, and is no reason for rough multipliers.
const WIDEST_GAP: f64 = 0.01;
const NARROW_BEAM: Width = Width { least: 2, most: 2, steps: 0 };
const WIDEST_FIRST_BEAM: usize = 256;
const LEAST_SEARCH_STEPS: u64 = 500_000;
/// The share of its gap that solving a node must close.
const LEAST_PROGRESS: f64 = 0.01;
const MOST_DOUBLINGS: u32 = 20;

/// How well an ascent finds its multipliers.
struct Accuracy {
    discount: f64,
    /// It ends when it seems unable to gain this share of the gap, or this share of the cost.
    of_gap: f64,
    of_cost: f64,
}

const ROUGH: Accuracy = Accuracy { discount: 1e-6, of_gap: 0.1, of_cost: 2e-6 };
const FINE: Accuracy = Accuracy { discount: 0.0, of_gap: 0.0, of_cost: TOLERANCE / 20.0 };

pub struct NodeSolver<'a> {
    pub level: Level<'a>,
    pub best: &'a Incumbent<'a>,
    /// The level is the problem itself, so that its bounds hold for that.
    pub exact: bool,
}

#[derive(Clone)]
pub struct Node {
    pub start: WarmStart,
    pub bound: f64,
    /// The solves in a row, of it and its ancestors, that made no progress. Each widens the search.
    stalls: u32,
    /// Its last mix could not be split.
    is_whole: bool,
}

impl Node {
    pub fn root(start: WarmStart) -> Self {
        Self { start, bound: 0.0, stalls: 0, is_whole: false }
    }
}

impl NodeSolver<'_> {
    pub fn prove(&self, bound: f64) -> Halt {
        if self.exact { self.best.raise(bound) } else { Ok(()) }
    }

    /// Finds multipliers and a plan, and attempts no proof.
    pub fn solve_roughly(&self, node: Node) -> Halt<Node> {
        let mut node = self.ascend(node, &ROUGH)?;
        self.search(&mut node, &ROUGH, NARROW_BEAM)?;
        Ok(node)
    }

    /// The node's bound, and the nodes that take its place: none if that bound settles it.
    pub fn solve(&self, node: Node) -> Halt<(f64, Vec<Node>)> {
        if node.start.is_root() {
            return self.expand(node);
        }
        // Below the root, each thread has a node of its own, and its bound holds for that alone.
        let level = Level { pool: &Pool::new(1), ..self.level };
        NodeSolver { level, best: self.best, exact: false }.expand(node)
    }

    fn expand(&self, node: Node) -> Halt<(f64, Vec<Node>)> {
        // A mix that cannot be split is a plan, and exact multipliers prove it. Rough ones leave so
        // many labels nearly tied that the search alone could not.
        let accuracy = if node.is_whole { &FINE } else { &ROUGH };
        let before = if node.start.is_root() { 0 } else { self.level.budget.steps() };
        let inherited = node.bound;
        let mut node = self.ascend(node, accuracy)?;
        let wider = 1 << node.stalls.min(MOST_DOUBLINGS);
        let width = Width {
            least: NARROW_BEAM.least * wider,
            most: WIDEST_FIRST_BEAM * wider,
            steps: (self.level.budget.steps() - before).max(LEAST_SEARCH_STEPS) * wider as u64,
        };
        self.search(&mut node, accuracy, width)?;
        if self.is_settled(&node) {
            return Ok((node.bound, Vec::new()));
        }

        let WarmStart { mix, multipliers, .. } = &node.start;
        let split =
            most_fractional(mix, self.level.machines.groups.len(), &multipliers.suffix_sums);
        let has_stalled = node.bound - inherited <= LEAST_PROGRESS * (self.best.cost() - inherited);
        node.is_whole = split.is_none();
        node.stalls = if has_stalled || node.is_whole { node.stalls + 1 } else { 0 };
        let child = |branch| {
            let mut child = node.clone();
            child.start.multipliers.duals.push((branch, 0.0));
            child
        };
        Ok((node.bound, split.map_or_else(|| vec![node.clone()], |split| split.map(child).into())))
    }

    fn is_settled(&self, node: &Node) -> bool {
        node.bound >= self.best.cost() * (1.0 - TOLERANCE / 4.0)
    }

    fn ascend(&self, node: Node, accuracy: &Accuracy) -> Halt<Node> {
        if self.is_settled(&node) {
            return Ok(node);
        }
        let mut ascent = Ascent::new(self.level, node.start, accuracy.discount)?;
        let mut bounds = Vec::new();
        for step in 0..MOST_STEPS {
            self.prove(ascent.bound())?;
            bounds.push(ascent.bound());
            let (cost, gap) = (self.best.cost(), self.best.cost() - ascent.bound());
            let tolerance =
                (accuracy.of_gap * gap.min(WIDEST_GAP * cost)).max(accuracy.of_cost * cost);
            let stalled = step >= PATIENCE && ascent.bound() - bounds[step - PATIENCE] < tolerance;
            if gap <= 0.0 || stalled || (!ascent.step(tolerance)? && step > 0) {
                break;
            }
        }
        let node = Node { bound: node.bound.max(ascent.bound()), start: ascent.finish(), ..node };
        self.prove(node.bound)?;
        self.offer(round(&node.start.mix, self.level))?;
        Ok(node)
    }

    fn search(&self, node: &mut Node, accuracy: &Accuracy, width: Width) -> Halt {
        if !self.is_settled(node) {
            let search = LabelSearch::new(self.level, &node.start.multipliers, accuracy.discount)?;
            let found = search.pass(self.best.cost(), width)?;
            found.plan.map_or(Ok(()), |plan| self.offer(plan))?;
            node.bound = node.bound.max(found.bound);
        }
        self.prove(node.bound)
    }

    fn offer(&self, mut plan: Vec<Cut>) -> Halt {
        // A search's bound counts on this very plan, and rounding may spoil the improved one.
        self.best.offer(plan.clone())?;
        let Level { classes, machines, budget, .. } = self.level;
        let improved = improve(&mut plan, classes, &machines.speeds, &mut budget.account());
        self.best.offer(plan).and(improved)
    }
}
