//! How often each move is tried. Shops differ too much for fixed shares, so the time goes to the
//! choices that lately changed the cost most for their work.

use crate::solver::plant::model::Plant;
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    ShiftOrSwap,
    Dissolve,
    Split,
    Repartition,
    MoveAndRepartition,
    MoveRun,
    SwapRuns,
    Cross,
    Reinsert,
    Rebuild,
    ReinsertRoutes,
    ChangeFamily,
    ChangeTemperature,
    Wait,
    Restore,
    Postpone,
    Schedule,
    Unschedule,
    MoveBlock,
    MoveCampaign,
}

/// Which steps of its route a moved part takes along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// The other steps keep their batches, and the part has to fit between them.
    Nothing,
    /// The steps whose lags it would break.
    Conflicts,
    /// Also the later steps that could follow it sooner.
    Followers,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub kind: Kind,
    pub scope: Scope,
}

/// Among which batches a move starts.
#[derive(Clone, Copy, Debug)]
pub enum Focus {
    Any,
    /// Those that hold up a costly job.
    CriticalPath,
    /// Those that take much of the time of a machine that others wait for.
    Bottleneck,
}

/// Where a move starts, and how far its effects may spread.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub focus: Focus,
    /// How many batches besides its own may move up, and the most work that timing may take.
    pub advances: usize,
    pub timing: u64,
}

/// With more jobs on each machine, some moves are timed only near their change: with so many
/// advances, and for so much work.
const LONG_SEQUENCE: usize = 200;
const SHORT_REACH: (usize, u64) = (8, 10_000);

/// For shops whose queues cost something. There a change at the bottleneck moves other steps
/// too, and so earns less for its work than it is worth. That focus is listed several times.
const FOCI: [Focus; 6] = {
    use Focus::{Any, Bottleneck, CriticalPath};
    [Any, CriticalPath, Bottleneck, Bottleneck, Bottleneck, Bottleneck]
};
/// The last late jobs are too few to earn their share by themselves.
const FOCI_ON_LATE_JOBS: [Focus; 4] = {
    use Focus::{Any, CriticalPath};
    [Any, CriticalPath, CriticalPath, CriticalPath]
};

impl Default for Setting {
    fn default() -> Self {
        Self { focus: Focus::Any, advances: 0, timing: u64::MAX }
    }
}

impl Move {
    pub fn all(plant: &Plant) -> Vec<Self> {
        let has_lags = plant.routes.has_lags();
        let has_batches = plant.machines.iter().any(|machine| machine.max_jobs > 1);
        let has_choice =
            plant.machines.len() > 1 && plant.details.iter().any(|job| job.machines.len() != 1);
        let shares =
            plant.holds.exist() || plant.machines.iter().any(|machine| !machine.uses.is_empty());
        let has_baseline =
            plant.factors.changed_batches > 0.0 && !plant.baseline.batches.is_empty();
        let (any, alone) =
            (&[Scope::Nothing, Scope::Conflicts, Scope::Followers][..], &[Scope::Nothing][..]);
        let kinds = [
            (Kind::ShiftOrSwap, any, has_batches),
            (Kind::Dissolve, any, has_batches),
            (Kind::Split, any, has_batches),
            (Kind::Repartition, any, has_batches),
            (Kind::MoveAndRepartition, alone, has_batches),
            (Kind::MoveRun, any, true),
            (Kind::MoveCampaign, alone, plant.setups.exist() && !has_lags),
            (Kind::SwapRuns, any, true),
            (Kind::Cross, alone, has_choice),
            (Kind::Reinsert, any, true),
            (Kind::Rebuild, any, has_batches),
            (Kind::ReinsertRoutes, &[Scope::Conflicts], has_lags),
            (
                Kind::ChangeFamily,
                alone,
                plant.details.iter().any(|job| !job.other_families.is_empty()),
            ),
            (
                Kind::MoveBlock,
                alone,
                plant.routes.has_max_lags
                    && plant.machines.iter().any(|machine| machine.max_jobs == 1),
            ),
            (Kind::ChangeTemperature, alone, plant.ramps),
            (Kind::Wait, &any[..2], has_lags || shares || plant.waiting_can_pay()),
            (Kind::Restore, &[Scope::Conflicts], has_baseline),
        ];
        let moves = kinds.into_iter().filter(|entry| entry.2).flat_map(|(kind, scopes, _)| {
            (if has_lags { scopes } else { alone }).iter().map(move |&scope| Self { kind, scope })
        });
        moves.collect()
    }
}

impl Setting {
    pub fn all(plant: &Plant, estimates: &Estimates) -> Vec<Self> {
        let is_long =
            estimates.is_coupled || plant.jobs.len() > LONG_SEQUENCE * plant.machines.len();
        // A gap costs a makespan nothing until it is too late.
        let may_leave_gaps = is_long && plant.factors.makespan == 0.0;
        let reaches = &[(usize::MAX, u64::MAX), SHORT_REACH][..1 + usize::from(may_leave_gaps)];
        let foci = match (estimates.has_dear_queues(), estimates.has_few_late_jobs) {
            (_, true) => &FOCI_ON_LATE_JOBS[..],
            (true, _) => &FOCI[..],
            _ => &FOCI[..1 + usize::from(estimates.is_coupled)],
        };
        let with = |&focus| {
            reaches.iter().map(move |&(advances, timing)| Self { focus, advances, timing })
        };
        foci.iter().flat_map(with).collect()
    }
}

/// A move earns the square of its change in temperatures, up to this.
const LARGEST_REWARD: f64 = 4.0;
/// Large gains are rare and decide a plan. Each temperature of a gain beyond the first of these
/// earns a bonus, up to the second.
const LARGE_GAIN: (f64, f64) = (3.0, 100.0);
const BONUS: f64 = 10.0;
/// What is remembered of earlier moves at each update.
const MEMORY: f64 = 0.95;
/// The work of so many choices is spread over all of them, whatever they earn.
const EQUAL_SHARES: f64 = 2.0;
const TABLE_LENGTH: usize = 512;

/// What an accepted move earns that changes the cost by so many temperatures.
#[inline]
pub fn reward(change: f64) -> f64 {
    (change * change).min(LARGEST_REWARD)
        + BONUS * (-change - LARGE_GAIN.0).clamp(0.0, LARGE_GAIN.1)
}

#[derive(Clone)]
pub struct Mix<T> {
    entries: Vec<Entry<T>>,
    /// Positions in `entries`, each as often as it is to be drawn.
    table: Vec<u8>,
}

#[derive(Clone, Copy, Debug)]
struct Entry<T> {
    choice: T,
    draws: f64,
    work: f64,
    reward: f64,
}

impl<T: Copy> Mix<T> {
    pub fn new(choices: Vec<T>) -> Self {
        let entry = |choice| Entry { choice, draws: 1.0, work: 1_000.0, reward: 0.0 };
        let mut mix = Self { entries: choices.into_iter().map(entry).collect(), table: Vec::new() };
        mix.update();
        mix
    }

    /// A choice, and its number.
    #[inline]
    pub fn draw(&self, random: &mut Random) -> (T, usize) {
        let index = usize::from(self.table[random.below(self.table.len())]);
        (self.entries[index].choice, index)
    }

    #[inline]
    pub fn note(&mut self, index: usize, work: u64, reward: f64) {
        let entry = &mut self.entries[index];
        entry.draws += 1.0;
        entry.work += work as f64;
        entry.reward += reward;
    }

    pub fn update(&mut self) {
        let rate = |entry: &Entry<T>| entry.reward / entry.work;
        let total = self.entries.iter().map(rate).sum::<f64>().max(f64::MIN_POSITIVE);
        let count = self.entries.len() as f64;
        let equal = (EQUAL_SHARES / count).min(0.5);
        let frequency = |entry: &Entry<T>| {
            (equal / count + (1.0 - equal) * rate(entry) / total) * entry.draws / entry.work
        };
        let sum: f64 = self.entries.iter().map(frequency).sum();
        self.table.clear();
        for (entry, index) in self.entries.iter().zip(0..) {
            let count = (TABLE_LENGTH as f64 * frequency(entry) / sum).ceil() as usize;
            self.table.extend(std::iter::repeat_n(index, count.max(1)));
        }
        for entry in self.entries.iter_mut().filter(|entry| entry.draws > 100.0) {
            entry.draws *= MEMORY;
            entry.work *= MEMORY;
            entry.reward *= MEMORY;
        }
    }
}
