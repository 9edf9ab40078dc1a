//! One class's frontier at every boundary: the search's bound on the jobs not yet placed.

use crate::solver::core::bound::{Corner, Frontier, Prices};
use crate::solver::core::level::Level;
use crate::solver::core::meter::{Halt, Tab};

pub struct Outlook<'a> {
    corners: Vec<Corner>,
    /// For each boundary, where its hull lies in `corners`.
    spans: Vec<(usize, usize)>,
    _memory: Tab<'a>,
}

impl<'a> Outlook<'a> {
    pub fn new(level: Level<'a>, prices: &Prices, class: usize, rebate: f64) -> Halt<Self> {
        let (n, mut tab) = (level.ladder.len(), level.meter.tab());
        let mut frontier = Frontier::new(level, prices, class, rebate)?;
        let mut corners: Vec<Corner> = frontier.corners().collect();
        let mut spans = Vec::with_capacity(n + 1);
        spans.push((0, 1));
        for k in 1..=n {
            if frontier.advance(k, f64::INFINITY)? {
                let first = corners.len();
                // A vector that grows takes twice its length.
                tab.hold(16 * n + 2 * first * size_of::<Corner>())?;
                corners.extend(frontier.corners());
                spans.push((first, corners.len()));
                tab.spend(4 * (corners.len() - first))?;
            } else {
                spans.push(spans[k - 1]);
            }
        }
        Ok(Self { corners, spans, _memory: tab })
    }

    #[inline]
    pub fn at(&self, boundary: usize) -> Hull<'_> {
        let (from, to) = self.spans[boundary];
        Hull(&self.corners[from..to])
    }
}

#[derive(Clone, Copy)]
pub struct Hull<'a>(pub &'a [Corner]);

impl Hull<'_> {
    #[inline]
    fn best(self, load: f64) -> usize {
        self.0[1..].partition_point(|corner| corner.threshold > load)
    }

    /// At most the value of any route before the boundary, plus the delay that it causes `load`.
    #[inline]
    pub fn least(self, load: f64) -> f64 {
        let corner = self.0[self.best(load)];
        corner.value + corner.end * load
    }

    /// The earliest and latest end of a route that comes within `slack` of [`Self::least`].
    /// The hull holds for loads up to `most_load`.
    pub fn ends_within(self, load: f64, slack: f64, most_load: f64) -> (f64, f64) {
        let (corners, best) = (self.0, self.best(load));
        let allowed = corners[best].value + corners[best].end * load + slack;
        let room = |at: usize| allowed - (corners[at].value + corners[at].end * load);

        let mut left = best;
        while left > 0 && corners[left].threshold <= most_load && room(left - 1) >= 0.0 {
            left -= 1;
        }
        let steepness = if left == 0 { most_load } else { corners[left].threshold.min(most_load) };
        let earliest = corners[left].end - room(left) / (steepness - load).max(0.0);

        let mut right = best;
        while right + 1 < corners.len() && room(right + 1) >= 0.0 {
            right += 1;
        }
        let flatness = corners.get(right + 1).map_or(0.0, |next| next.threshold);
        (earliest.max(0.0), corners[right].end + room(right) / (load - flatness).max(0.0))
    }
}
