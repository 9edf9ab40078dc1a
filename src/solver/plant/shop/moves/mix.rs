//! How often each kind of move is tried. Shops differ too much for fixed shares, so the time goes
//! to the kinds that lately changed the energy most for their work.

use crate::solver::plant::anneal::Random;
use crate::solver::plant::model::Plant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Reinsert,
    Join,
    Rebuild,
    MoveBatch,
    SwapBatches,
    ChangeFamily,
    Follow,
    SwapRoutes,
    Wait,
    Restore,
    Schedule,
    Unschedule,
}

/// Which steps of its route a moved part takes along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tow {
    /// The other steps keep their batches, and the part has to fit between them.
    Nothing,
    /// The later steps whose lags it would break.
    Later,
    /// Earlier steps too.
    Conflicts,
    /// Also the later steps that could follow it sooner.
    Closely,
}

/// The share of the time that is divided equally, so that no kind dies out.
const EQUAL_SHARE: f64 = 0.1;
/// A move earns the square of its change in temperatures, up to this.
const LARGEST_REWARD: f64 = 4.0;
/// What is remembered of earlier moves at each update.
const MEMORY: f64 = 0.9;
const TABLE_LENGTH: usize = 512;

#[derive(Clone)]
pub struct Mix {
    pub entries: Vec<Entry>,
    /// Positions in `entries`, each as often as it is to be drawn.
    table: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub kind: Kind,
    pub tow: Tow,
    attempts: f64,
    steps: f64,
    reward: f64,
}

impl Mix {
    pub fn new(plant: &Plant) -> Self {
        let has_lags = plant.routes.has_lags();
        let has_batches = plant.machines.iter().any(|machine| machine.max_jobs > 1);
        let shares = plant.machines.iter().any(|machine| !machine.uses.is_empty());
        let factors = plant.factors;
        let kinds = [
            (Kind::Reinsert, true),
            (Kind::Join, has_batches),
            (Kind::Rebuild, true),
            (Kind::MoveBatch, true),
            (Kind::SwapBatches, true),
            (Kind::ChangeFamily, plant.details.iter().any(|own| !own.other_families.is_empty())),
            (Kind::Follow, has_lags),
            (Kind::SwapRoutes, has_lags),
            (Kind::Wait, shares || plant.waiting_can_pay()),
            (Kind::Restore, factors.changed_batches > 0.0 && !plant.baseline.batches.is_empty()),
        ];
        let mut entries = Vec::new();
        for (kind, _) in kinds.into_iter().filter(|own| own.1) {
            let tows: &[Tow] = match kind {
                Kind::Follow | Kind::SwapRoutes | Kind::Restore => &[Tow::Conflicts],
                Kind::ChangeFamily => &[Tow::Nothing],
                _ if !has_lags => &[Tow::Nothing],
                Kind::Wait => &[Tow::Nothing, Tow::Later],
                _ => &[Tow::Nothing, Tow::Later, Tow::Conflicts, Tow::Closely],
            };
            let entry = |&tow| Entry { kind, tow, attempts: 1.0, steps: 1_000.0, reward: 0.0 };
            entries.extend(tows.iter().map(entry));
        }
        let mut mix = Self { entries, table: Vec::new() };
        mix.update();
        mix
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> usize {
        usize::from(self.table[random.below(self.table.len())])
    }

    /// `change` is what an accepted move added to the energy, in temperatures.
    #[inline]
    pub fn note(&mut self, index: usize, steps: u64, change: Option<f64>) {
        let entry = &mut self.entries[index];
        entry.attempts += 1.0;
        entry.steps += steps as f64;
        entry.reward += change.map_or(0.0, |change| (change * change).min(LARGEST_REWARD));
    }

    pub fn update(&mut self) {
        let rate = |entry: &Entry| entry.reward / entry.steps;
        let total = self.entries.iter().map(rate).sum::<f64>().max(f64::MIN_POSITIVE);
        let equal = EQUAL_SHARE / self.entries.len() as f64;
        let frequency = |entry: &Entry| {
            (equal + (1.0 - EQUAL_SHARE) * rate(entry) / total) * entry.attempts / entry.steps
        };
        let sum: f64 = self.entries.iter().map(frequency).sum();
        self.table.clear();
        for (entry, index) in self.entries.iter().zip(0..) {
            let count = (TABLE_LENGTH as f64 * frequency(entry) / sum).ceil() as usize;
            self.table.extend(std::iter::repeat_n(index, count.max(1)));
        }
        for entry in self.entries.iter_mut().filter(|entry| entry.attempts > 50.0) {
            entry.attempts *= MEMORY;
            entry.steps *= MEMORY;
            entry.reward *= MEMORY;
        }
    }
}
