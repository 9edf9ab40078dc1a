//! Families that a job connects, by being allowed to ride in both, count as one.

use crate::model::{Family, ValidJob};
use crate::solver::plant::bound::numbers::DisjointSets;

/// Empty if no families are merged.
pub struct MergedFamilies {
    /// By family: the first by name of those that it is merged with.
    firsts: Vec<Family>,
    /// By first family.
    has_others: Vec<bool>,
}

impl MergedFamilies {
    pub fn new(names: &[String], jobs: &[ValidJob]) -> Self {
        if jobs.iter().all(|job| job.other_families.is_empty()) {
            return Self { firsts: Vec::new(), has_others: Vec::new() };
        }
        let mut sets = DisjointSets::new(names.len());
        for job in jobs {
            for &other in &job.other_families {
                sets.join(job.family, other, |family| &names[family as usize]);
            }
        }
        let firsts: Vec<Family> = (0..names.len() as Family).map(|own| sets.first(own)).collect();
        let mut has_others = vec![false; names.len()];
        for (own, &first) in (0..).zip(&firsts) {
            has_others[first as usize] |= own != first;
        }
        Self { firsts, has_others }
    }

    pub fn is_empty(&self) -> bool {
        self.firsts.is_empty()
    }

    pub fn of(&self, family: Family) -> Family {
        self.firsts.get(family as usize).copied().unwrap_or(family)
    }

    pub fn is_merged(&self, family: Family) -> bool {
        self.has_others.get(self.of(family) as usize) == Some(&true)
    }

    /// A merged family gets the largest capacity that one of its families may have.
    pub fn capacities(&self, own: &[(Family, f64)], usual: f64) -> Vec<(Family, f64)> {
        let merged = |&(family, most): &(Family, f64)| {
            (self.of(family), if self.is_merged(family) { most.max(usual) } else { most })
        };
        let mut capacities: Vec<_> = own.iter().map(merged).collect();
        capacities.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        capacities.dedup_by_key(|entry| entry.0);
        capacities
    }
}
