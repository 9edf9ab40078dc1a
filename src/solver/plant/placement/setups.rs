//! The quickest way into each family, without visiting every pair of families.

use foldhash::HashSet;

use crate::model::{Family, Problem};
use crate::solver::plant::model::SetupRows;

pub struct LeastSetups<'a> {
    problem: &'a Problem,
    rows: SetupRows,
    /// By family, under the rows for all machines: from any other family that a batch can have.
    foreign: Vec<f64>,
    /// By machine.
    has_own_rows: Vec<bool>,
}

impl<'a> LeastSetups<'a> {
    /// `None` if no setup takes time.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        problem.setup_rows().any(|row| row.time > 0.0).then(|| {
            let mut has_own_rows = vec![false; problem.machines().len()];
            let own = problem.setup_rows().filter_map(|row| row.machine);
            own.for_each(|machine| has_own_rows[machine] = true);
            Self { problem, rows: SetupRows::new(problem), foreign: foreign(problem), has_own_rows }
        })
    }

    /// Before the machine's first batch of the family. Setups need not obey the triangle
    /// inequality, so a detour may be quicker than the direct one.
    pub fn first(&self, machine: usize, family: Family) -> f64 {
        let initial = self.problem.machines()[machine].initial_family;
        let detour = if self.has_own_rows[machine] { 0.0 } else { self.foreign[family as usize] };
        self.rows.find(Some(machine), initial, family).time.min(detour)
    }

    /// Between two batches of the family.
    pub fn repeat(&self, machine: usize, family: Family) -> f64 {
        self.rows.find(Some(machine), Some(family), family).time
    }
}

fn foreign(problem: &Problem) -> Vec<f64> {
    let count = problem.families().len();
    let mut occurs = vec![false; count];
    let pinned = problem.pins().iter().map(|pin| pin.family);
    for family in problem.jobs().iter().flat_map(|job| job.families()).chain(pinned) {
        occurs[family as usize] = true;
    }

    let mut foreign = vec![f64::INFINITY; count];
    let (mut into, mut out_of, mut otherwise) = (vec![None; count], vec![None; count], 0.0);
    let mut listed = HashSet::default();
    for row in problem.setup_rows().filter(|row| row.machine.is_none()) {
        match (row.from, row.to) {
            (Some(from), Some(to)) if from != to && occurs[from as usize] => {
                foreign[to as usize] = row.time.min(foreign[to as usize]);
                listed.insert((from, to));
            }
            (Some(_), Some(_)) => {}
            (None, Some(to)) => into[to as usize] = Some(row.time),
            (Some(from), None) => out_of[from as usize] = Some(row.time),
            (None, None) => otherwise = row.time,
        }
    }

    let mut origins: Vec<(f64, Family)> = (0..count)
        .filter(|&family| occurs[family])
        .map(|family| (out_of[family].unwrap_or(otherwise), family as Family))
        .collect();
    origins.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    for (to, least) in (0..).zip(&mut foreign) {
        let unlisted = |&&(_, from): &&(f64, Family)| from != to && !listed.contains(&(from, to));
        if let Some(&(time, _)) = origins.iter().find(unlisted) {
            *least = least.min(into[to as usize].unwrap_or(time));
        }
    }
    foreign
}
