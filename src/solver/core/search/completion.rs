//! One group's pricing hull at every boundary: the search's bound on the jobs not yet placed.

use crate::solver::core::bound::{Multipliers, Pricing, Vertex};
use crate::solver::core::budget::{Account, Halt};
use crate::solver::core::level::Level;

pub struct CompletionBound<'a> {
    vertices: Vec<Vertex>,
    /// For each boundary, where its hull lies in `vertices`.
    spans: Vec<(usize, usize)>,
    _memory: Account<'a>,
}

impl<'a> CompletionBound<'a> {
    pub fn new(
        level: Level<'a>,
        multipliers: &Multipliers,
        group: usize,
        discount: f64,
    ) -> Halt<Self> {
        let (n, mut account) = (level.classes.len(), level.budget.account());
        let mut pricing = Pricing::new(level, multipliers, group, discount)?;
        let mut vertices: Vec<Vertex> = pricing.vertices().collect();
        let mut spans = Vec::with_capacity(n + 1);
        spans.push((0, 1));
        for k in 1..=n {
            if pricing.advance(k, f64::INFINITY)? {
                let first = vertices.len();
                // A vector that grows takes twice its length.
                account.hold(16 * n + 2 * first * size_of::<Vertex>())?;
                vertices.extend(pricing.vertices());
                spans.push((first, vertices.len()));
                account.spend(4 * (vertices.len() - first))?;
            } else {
                spans.push(spans[k - 1]);
            }
        }
        Ok(Self { vertices, spans, _memory: account })
    }

    #[inline]
    pub fn at(&self, boundary: usize) -> Hull<'_> {
        let (from, to) = self.spans[boundary];
        Hull(&self.vertices[from..to])
    }
}

#[derive(Clone, Copy)]
pub struct Hull<'a>(pub &'a [Vertex]);

impl Hull<'_> {
    #[inline]
    fn best(self, load: f64) -> usize {
        self.0[1..].partition_point(|vertex| vertex.threshold > load)
    }

    /// At most the value of any sequence before the boundary, plus the delay that it causes `load`.
    #[inline]
    pub fn least(self, load: f64) -> f64 {
        let vertex = self.0[self.best(load)];
        vertex.value + vertex.end * load
    }

    /// The earliest and latest end of a sequence that comes within `slack` of [`Self::least`].
    /// The hull holds for loads up to `most_load`.
    pub fn ends_within(self, load: f64, slack: f64, most_load: f64) -> (f64, f64) {
        let (vertices, best) = (self.0, self.best(load));
        let allowed = vertices[best].value + vertices[best].end * load + slack;
        let room = |at: usize| allowed - (vertices[at].value + vertices[at].end * load);

        let mut left = best;
        while left > 0 && vertices[left].threshold <= most_load && room(left - 1) >= 0.0 {
            left -= 1;
        }
        let steepness = if left == 0 { most_load } else { vertices[left].threshold.min(most_load) };
        let earliest = vertices[left].end - room(left) / (steepness - load).max(0.0);

        let mut right = best;
        while right + 1 < vertices.len() && room(right + 1) >= 0.0 {
            right += 1;
        }
        let flatness = vertices.get(right + 1).map_or(0.0, |next| next.threshold);
        (earliest.max(0.0), vertices[right].end + room(right) / (load - flatness).max(0.0))
    }
}
