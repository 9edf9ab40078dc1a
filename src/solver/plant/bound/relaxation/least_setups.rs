//! The cheapest way into each family, without visiting every pair of families.

use foldhash::HashSet;

use crate::model::{Changeover, Family, ValidSetup};

/// By merged family. A machine with no initial family escapes these once.
#[derive(Clone, Debug)]
pub struct CheapestSetups {
    /// From any other family that can come before. Infinite if there is none.
    pub foreign: Vec<f64>,
    /// From the family itself.
    pub own: Vec<f64>,
}

impl CheapestSetups {
    /// Before any batch of the family.
    pub fn any(&self, family: Family) -> f64 {
        self.foreign[family as usize].min(self.own[family as usize])
    }

    pub(super) fn none(families: usize) -> Self {
        Self { foreign: vec![f64::INFINITY; families], own: vec![f64::INFINITY; families] }
    }
}

/// A general row can apply only where the machine's own rows leave a pair open.
pub fn least_on_machine(
    own_rows: &[ValidSetup],
    general: &[ValidSetup],
    occurs: &[bool],
    measure: impl Fn(Changeover) -> f64,
) -> CheapestSetups {
    const OPEN: f64 = -1.0;
    let (listed, usual) = (
        least_by_rows(own_rows, occurs, &measure, f64::INFINITY),
        least_by_rows(general, occurs, &measure, 0.0),
    );
    let mut least = least_by_rows(own_rows, occurs, &measure, OPEN);
    for to in 0..occurs.len() {
        if least.foreign[to] == OPEN {
            least.foreign[to] = listed.foreign[to].min(usual.foreign[to]);
        }
        if least.own[to] == OPEN {
            least.own[to] = usual.own[to];
        }
    }
    least
}

/// `occurs` tells which families can come before. A pair that no row applies to gets `unlisted`.
pub fn least_by_rows(
    rows: &[ValidSetup],
    occurs: &[bool],
    measure: impl Fn(Changeover) -> f64,
    unlisted: f64,
) -> CheapestSetups {
    let count = occurs.len();
    let (mut foreign, mut own) = (vec![f64::INFINITY; count], vec![unlisted; count]);
    let (mut into, mut out_of, mut otherwise) = (vec![None; count], vec![None; count], unlisted);
    let mut listed = HashSet::default();
    for row in rows {
        let amount = measure(Changeover { time: row.time, cost: row.cost });
        match (row.from, row.to) {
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
        let is_open = |&&(_, from): &&(f64, Family)| from != to && !listed.contains(&(from, to));
        if let Some(&(amount, _)) = origins.iter().find(is_open) {
            *least = least.min(into[to as usize].unwrap_or(amount));
        }
    }
    CheapestSetups { foreign, own }
}
