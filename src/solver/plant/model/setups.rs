//! The changeover between two batches of a machine.

use foldhash::HashMap;

use crate::model::{Changeover, Family, Problem, Terms};

/// The most entries of one table, and of all together. Other setups are looked up in the rows.
const TABLE_ENTRIES: usize = 1 << 18;
const ALL_ENTRIES: usize = 1 << 21;
/// The family of a machine that needs no first setup.
const UNSET: u32 = 0;

/// A machine and the two families. `None` stands for any.
type Scope = (Option<usize>, Option<Family>, Option<Family>);

/// The instance's rows.
#[derive(Clone)]
pub struct SetupRows(HashMap<Scope, Changeover>);

impl SetupRows {
    pub fn new(problem: &Problem) -> Self {
        let rows = problem.setup_rows().map(|row| {
            ((row.machine, row.from, row.to), Changeover { time: row.time, cost: row.cost })
        });
        Self(rows.collect())
    }

    /// With no machine, only the rows for all machines apply.
    pub fn find(&self, machine: Option<usize>, from: Option<Family>, to: Family) -> Changeover {
        if from.is_none() || self.0.is_empty() {
            return Changeover::default();
        }
        let pairs = [(from, Some(to)), (None, Some(to)), (from, None), (None, None)];
        let pairs = if from == Some(to) { &pairs[..1] } else { &pairs[..] };
        let row = |scope| pairs.iter().find_map(|&(from, to)| self.0.get(&(scope, from, to)));
        machine.and_then(|_| row(machine)).or_else(|| row(None)).copied().unwrap_or_default()
    }
}

/// Numbers the families from 1, in the order asked, and gives the setups between them. A setup's
/// cost here is its whole part of the objective, that of its time included.
#[derive(Clone)]
pub struct Setups {
    rows: SetupRows,
    numbers: Vec<u32>,
    families: Vec<Option<Family>>,
    /// The factors of a setup's cost and of its time.
    factors: (f64, f64),
    general: Vec<Changeover>,
    /// By machine: its table, if it has rows of its own.
    own: Vec<Option<Vec<Changeover>>>,
    exist: bool,
}

impl Setups {
    pub fn new(problem: &Problem, factors: &Terms) -> Self {
        let rows = SetupRows::new(problem);
        Self {
            numbers: vec![UNSET; problem.families().len()],
            families: vec![None],
            factors: (factors.setup_cost, factors.setup_time),
            general: Vec::new(),
            own: vec![None; problem.machines().len()],
            exist: !rows.0.is_empty(),
            rows,
        }
    }

    pub fn number(&mut self, family: Family) -> u32 {
        if self.numbers[family as usize] == UNSET {
            self.numbers[family as usize] = self.families.len() as u32;
            self.families.push(Some(family));
        }
        self.numbers[family as usize]
    }

    pub fn initial(&mut self, family: Option<Family>) -> u32 {
        family.map_or(UNSET, |family| self.number(family))
    }

    /// The problem's family of a number.
    pub fn family(&self, number: u32) -> Family {
        self.families[number as usize].unwrap_or_default()
    }

    /// The number of a family that a job or a batch has.
    pub fn number_of(&self, family: Family) -> u32 {
        self.numbers[family as usize]
    }

    /// Ends the numbering, and returns how many numbers are in use.
    pub fn tabulate(&mut self, problem: &Problem) -> usize {
        let count = self.families.len() as u32;
        let entries = self.families.len().pow(2);
        let mut tables_left = if entries <= TABLE_ENTRIES { ALL_ENTRIES / entries } else { 0 };
        let mut table = |setups: &Self, machine: Option<usize>| {
            let rows = if setups.exist && tables_left > 0 { count } else { 0 };
            tables_left = tables_left.saturating_sub(1);
            let pairs = (0..rows).flat_map(|from| (0..count).map(move |to| (from, to)));
            pairs.map(|(from, to)| setups.look_up(machine, from, to)).collect()
        };
        self.general = table(self, None);
        for machine in problem.setup_rows().filter_map(|row| row.machine) {
            if self.own[machine].is_none() {
                self.own[machine] = Some(table(self, Some(machine)));
            }
        }
        self.families.len()
    }

    pub fn exist(&self) -> bool {
        self.exist
    }

    #[inline]
    pub fn on(&self, machine: usize, from: u32, to: u32) -> Changeover {
        match &self.own[machine] {
            Some(table) => self.read(table, Some(machine), from, to),
            None if self.exist => self.read(&self.general, None, from, to),
            None => Changeover::default(),
        }
    }

    #[inline]
    fn read(&self, table: &[Changeover], machine: Option<usize>, from: u32, to: u32) -> Changeover {
        match table.get(from as usize * self.families.len() + to as usize) {
            Some(setup) => *setup,
            None => self.look_up(machine, from, to),
        }
    }

    #[cold]
    fn look_up(&self, machine: Option<usize>, from: u32, to: u32) -> Changeover {
        let Some(to) = self.families[to as usize] else {
            return Changeover::default();
        };
        let Changeover { time, cost } = self.rows.find(machine, self.families[from as usize], to);
        Changeover { time, cost: self.factors.0 * cost + self.factors.1 * time }
    }
}
