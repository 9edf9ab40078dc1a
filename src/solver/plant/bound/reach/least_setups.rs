//! The cheapest way into each family, without visiting every pair of families.

use foldhash::HashSet;

use crate::model::{Changeover, Family, Problem};

/// By family. A machine with no initial family escapes these once.
#[derive(Clone, Debug)]
pub struct LeastSetups {
    /// From any other family that a job has or a machine starts in. Infinite if there is none.
    pub foreign: Vec<f64>,
    /// From the family itself.
    pub own: Vec<f64>,
}

impl LeastSetups {
    pub fn new(problem: &Problem, measure: impl Fn(Changeover) -> f64) -> Self {
        let count = problem.families().len();
        let mut occurs = vec![false; count];
        let initial = problem.machines().iter().filter_map(|machine| machine.initial_family);
        for family in problem.jobs().iter().map(|job| job.family).chain(initial) {
            occurs[family as usize] = true;
        }

        let (mut foreign, mut own) = (vec![f64::INFINITY; count], vec![0.0; count]);
        let (mut into, mut out_of, mut otherwise) = (vec![None; count], vec![None; count], 0.0);
        let mut listed = HashSet::default();
        for (from, to, row) in problem.setups() {
            let amount = measure(row);
            match (from, to) {
                (Some(from), Some(to)) if from == to => own[to as usize] = amount,
                (Some(from), Some(to)) if occurs[from as usize] => {
                    foreign[to as usize] = amount.min(foreign[to as usize]);
                    listed.insert((from, to));
                }
                (Some(_), Some(_)) => {}
                (None, Some(to)) => into[to as usize] = Some(amount),
                (Some(from), None) => out_of[from as usize] = Some(amount),
                (None, None) => otherwise = amount,
            }
        }

        let mut origins: Vec<(f64, Family)> = (0..count)
            .filter(|&family| occurs[family])
            .map(|family| (out_of[family].unwrap_or(otherwise), family as Family))
            .collect();
        origins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (to, least) in (0..).zip(&mut foreign) {
            let unlisted =
                |&&(_, from): &&(f64, Family)| from != to && !listed.contains(&(from, to));
            if let Some(&(amount, _)) = origins.iter().find(unlisted) {
                *least = least.min(into[to as usize].unwrap_or(amount));
            }
        }
        Self { foreign, own }
    }

    /// Before any batch of the family.
    pub fn any(&self, family: Family) -> f64 {
        self.foreign[family as usize].min(self.own[family as usize])
    }
}
