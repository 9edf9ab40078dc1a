//! The partial plans found so far, without those that another makes needless.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::states::PartialPlan;

const NONE: u32 = u32::MAX;
const FIRST_CAPACITY: usize = 1 << 10;
/// A node, its place in the queue and up to two buckets.
pub const BYTES_PER_NODE: usize =
    size_of::<SearchNode>() + size_of::<QueueEntry>() + 2 * size_of::<u32>();

struct SearchNode {
    state: PartialPlan,
    parent: u32,
    /// In its bucket.
    next: u32,
    dominated: bool,
}

/// The least lower bound first, and among equals the nearest to a whole plan.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueueEntry {
    lower_bound_bits: u64,
    remaining: u8,
    node: u32,
}

pub struct OpenList {
    nodes: Vec<SearchNode>,
    buckets: Vec<u32>,
    queue: BinaryHeap<Reverse<QueueEntry>>,
    most_nodes: usize,
}

/// The memory budget is used up.
pub struct Full;

impl OpenList {
    pub fn new(most_nodes: usize) -> Self {
        let most_nodes = most_nodes.min(NONE as usize);
        Self { nodes: Vec::new(), buckets: vec![NONE], queue: BinaryHeap::new(), most_nodes }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.most_nodes);
    }

    /// No completion of the partial plan costs less than `lower_bound`.
    pub fn add(
        &mut self,
        state: PartialPlan,
        lower_bound: f64,
        parent: Option<u32>,
    ) -> Result<(), Full> {
        if self.nodes.len() == self.nodes.capacity() {
            self.grow()?;
        }
        let bucket = self.bucket(&state);
        let (mut before, mut at) = (NONE, self.buckets[bucket]);
        while let Some(node) = self.nodes.get_mut(at as usize) {
            let next = node.next;
            if dominates(&node.state, &state) {
                return Ok(());
            }
            if dominates(&state, &node.state) {
                node.dominated = true;
                match self.nodes.get_mut(before as usize) {
                    Some(earlier) => earlier.next = next,
                    None => self.buckets[bucket] = next,
                }
            } else {
                before = at;
            }
            at = next;
        }
        let node = self.nodes.len() as u32;
        let next = std::mem::replace(&mut self.buckets[bucket], node);
        self.nodes.push(SearchNode {
            state,
            parent: parent.unwrap_or(NONE),
            next,
            dominated: false,
        });
        let remaining = state.remaining.count_ones() as u8;
        self.queue.push(Reverse(QueueEntry {
            lower_bound_bits: lower_bound.to_bits(),
            remaining,
            node,
        }));
        Ok(())
    }

    pub fn pop(&mut self) -> Option<(u32, PartialPlan, f64)> {
        loop {
            let Reverse(entry) = self.queue.pop()?;
            let node = &self.nodes[entry.node as usize];
            if !node.dominated {
                return Some((entry.node, node.state, f64::from_bits(entry.lower_bound_bits)));
            }
        }
    }

    /// The states from the root to a node.
    pub fn history(&self, node: u32) -> Vec<PartialPlan> {
        let get = |at: u32| self.nodes.get(at as usize);
        let back = std::iter::successors(get(node), |node| get(node.parent));
        let mut states: Vec<PartialPlan> = back.map(|node| node.state).collect();
        states.reverse();
        states
    }

    fn bucket(&self, state: &PartialPlan) -> usize {
        let place = u64::from(state.machine) << 8 | state.last.map_or(255, u64::from);
        let mixed = state.remaining.wrapping_add(place.wrapping_mul(0xD6E8_FEB8_6659_FD93));
        let hash = (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 32) as usize & (self.buckets.len() - 1)
    }

    fn grow(&mut self) -> Result<(), Full> {
        let count = self.nodes.len();
        let capacity = (2 * count).max(FIRST_CAPACITY).min(self.most_nodes);
        if capacity <= count {
            return Err(Full);
        }
        self.nodes.reserve_exact(capacity - count);
        self.queue.reserve_exact(capacity - self.queue.len());
        self.buckets.clear();
        self.buckets.resize(capacity.next_power_of_two(), NONE);
        for at in 0..count {
            if !self.nodes[at].dominated {
                let bucket = self.bucket(&self.nodes[at].state);
                self.nodes[at].next = std::mem::replace(&mut self.buckets[bucket], at as u32);
            }
        }
        Ok(())
    }
}

/// Whatever completes `b` completes `a` too, and for no more.
fn dominates(a: &PartialPlan, b: &PartialPlan) -> bool {
    (a.remaining, a.machine, a.last) == (b.remaining, b.machine, b.last)
        && a.free <= b.free
        && a.cost <= b.cost
        && a.cost + a.makespan <= b.cost + b.makespan
}
