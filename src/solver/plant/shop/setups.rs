use crate::model::{Changeover, Family, Problem};

/// Up to this many families have a full table. More are looked up in the problem.
const TABLE_FAMILIES: usize = 256;
/// The family of a machine that needs no first setup.
const UNSET: u32 = 0;

/// Numbers the families from 1, in the order asked, and gives the setups between them.
pub struct Setups<'a> {
    problem: &'a Problem,
    numbers: Vec<u32>,
    families: Vec<Option<Family>>,
    table: Vec<Changeover>,
    exist: bool,
}

impl<'a> Setups<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            numbers: vec![UNSET; problem.families().len()],
            families: vec![None],
            table: Vec::new(),
            exist: problem.setups().next().is_some(),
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

    /// Ends the numbering, and returns how many numbers are in use.
    pub fn tabulate(&mut self) -> usize {
        let count = self.families.len() as u32;
        if self.exist && self.families.len() <= TABLE_FAMILIES {
            let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
            self.table = pairs.map(|(from, to)| self.look_up(from, to)).collect();
        }
        self.families.len()
    }

    pub fn exist(&self) -> bool {
        self.exist
    }

    /// The cost is the setup's whole part of the objective, that of its time included.
    #[inline]
    pub fn between(&self, from: u32, to: u32) -> Changeover {
        if !self.exist {
            return Changeover::default();
        }
        match self.table.get(from as usize * self.families.len() + to as usize) {
            Some(setup) => *setup,
            None => self.look_up(from, to),
        }
    }

    #[cold]
    fn look_up(&self, from: u32, to: u32) -> Changeover {
        let Some(to) = self.families[to as usize] else {
            return Changeover::default();
        };
        let Changeover { time, cost } = self.problem.changeover(self.families[from as usize], to);
        let factors = self.problem.objective();
        Changeover { time, cost: factors.setup_cost * cost + factors.setup_time * time }
    }
}
