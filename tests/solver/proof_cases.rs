//! Tiny seeded plants that mix every rule, with the oracle's verdict on each.

use std::sync::LazyLock;
use std::time::Duration;

use kilnplan::Control;
use kilnplan::model::{
    Cost, Downtime, Instance, Job, Machine, Options, Problem, Setup, Size, Terms, Time, Weight,
};
use kilnplan::solver::Run;

use crate::oracle::Oracle;

const FAMILIES: [&str; 3] = ["", "A", "B"];

pub struct Case {
    pub seed: u64,
    pub instance: Instance,
    pub problem: Problem,
    pub oracle: Oracle,
}

/// `KILNPLAN_TEST_CASES` asks for another number of them.
pub static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let count = std::env::var("KILNPLAN_TEST_CASES").map_or(600, |count| count.parse().unwrap());
    let case = |seed| {
        let mut instance = Dice::new(seed).instance();
        if seed % 10 == 9 {
            move_to_unix_seconds(&mut instance);
        }
        let (oracle, problem) = (Oracle::of(&instance), Problem::new(instance.clone()).unwrap());
        Case { seed, instance, problem, oracle }
    };
    (0..count).map(case).collect()
});

/// There a relative tolerance would be larger than many of the times.
fn move_to_unix_seconds(instance: &mut Instance) {
    let later = |time: &mut Time| time.0 = time.0.round() + 1.8e9;
    for job in &mut instance.jobs {
        job.release.get_or_insert_default();
        [&mut job.release, &mut job.due, &mut job.deadline].into_iter().flatten().for_each(later);
        // Sums of fractions would be rounded by more than a test can allow.
        let lengths = [&mut job.processing_time, &mut job.max_processing_time];
        lengths.into_iter().flatten().for_each(|time| time.0 = time.0.round());
    }
    for machine in &mut instance.machines {
        machine.speed = machine.speed.map(|speed| if speed < 1.0 { speed } else { 2.0 });
        machine.available_from.get_or_insert_default();
        [&mut machine.available_from, &mut machine.available_until]
            .into_iter()
            .flatten()
            .for_each(later);
        machine
            .downtimes
            .iter_mut()
            .flat_map(|down| [&mut down.start, &mut down.end])
            .for_each(later);
    }
    instance.setups.iter_mut().for_each(|setup| setup.time.0 = setup.time.0.round());
}

pub fn patient() -> Options {
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    options.threads = Some(1);
    options
}

pub fn run(problem: &Problem) -> Run {
    Run::start(problem, &patient(), &Control::default())
}

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

struct Dice {
    rng: fastrand::Rng,
    /// Whole numbers tie often, tenths add up inexactly, and 0 stands for real numbers.
    unit: f64,
    /// Whether limits are moved to just inside or outside the tolerance.
    on_edge: bool,
}

impl Dice {
    fn new(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Self { unit: [1.0, 1.0, 0.1, 1e6, 0.0][rng.usize(0..5)], on_edge: rng.u8(0..4) == 0, rng }
    }

    fn number(&mut self, least: i32, most: i32) -> f64 {
        let whole = f64::from(self.rng.i32(least..=most));
        if self.unit == 0.0 { whole + self.rng.f64() } else { whole * self.unit }
    }

    fn limit(&mut self, least: i32, most: i32) -> f64 {
        let nudge = [0.0, 0.9e-9, 1.1e-9, 5e-9][self.rng.usize(0..4)];
        self.number(least, most) * if self.on_edge { 1.0 - nudge } else { 1.0 }
    }

    /// How often a rule applies in this case: never, to some, or to all.
    fn rate(&mut self) -> f64 {
        [0.0, 0.0, 0.5, 1.0][self.rng.usize(0..4)]
    }

    fn maybe<T>(&mut self, rate: f64, value: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.rng.f64() < rate).then(|| value(self))
    }

    fn instance(&mut self) -> Instance {
        let families = &FAMILIES[..self.rng.usize(1..=3)];
        let machines = self.machines(families);
        let mut instance = Instance::new(machines.clone(), self.jobs(&machines, families));
        let rate = self.rate();
        for from in families.iter().chain(&["*", "idle"]) {
            for to in families.iter().chain(&["*"]) {
                // Mostly small and sometimes large, so that a detour can be the shorter way.
                let most = if self.rng.u8(0..4) == 0 { 15 } else { 2 };
                let row = |dice: &mut Self| {
                    Setup::new(*from, *to, Time(dice.number(0, most)), Cost(dice.number(0, most)))
                };
                instance.setups.extend(self.maybe(rate, row));
            }
        }
        let mixed = self.rate();
        let mut factors =
            [(); 7].map(|()| self.maybe(mixed, |dice| dice.number(0, 3)).unwrap_or(0.0));
        factors[self.rng.usize(0..7)] = 1.0;
        let terms = instance.objective.insert(Terms::default());
        [
            terms.weighted_completion,
            terms.weighted_tardiness,
            terms.weighted_late_jobs,
            terms.makespan,
            terms.run_time,
            terms.setup_cost,
            terms.setup_time,
        ] = factors;
        instance
    }

    fn machines(&mut self, families: &[&str]) -> Vec<Machine> {
        let [speeds, opens, closes, downtimes, initial] = [(); 5].map(|()| self.rate());
        let mut machines: Vec<Machine> = Vec::new();
        for at in 0..self.rng.usize(1..=3) {
            let mut machine = Machine::default();
            machine.speed = self.maybe(speeds, |dice| [0.5, 1.5, 2.0, 3.0][dice.rng.usize(0..4)]);
            machine.capacity = self.maybe(0.8, |dice| Size(dice.limit(3, 9)));
            machine.available_from = self.maybe(opens, |dice| Time(dice.number(-2, 5)));
            machine.available_until = self.maybe(closes, |dice| Time(dice.limit(7, 25)));
            for _ in 0..2 {
                machine.downtimes.extend(self.maybe(downtimes, |dice| {
                    let start = dice.limit(-2, 14);
                    let length = dice.maybe(0.6, |dice| dice.number(0, 4)).unwrap_or(0.0);
                    Downtime::new(Time(start), Time(start + length))
                }));
            }
            let known = [families, &["idle"]].concat();
            machine.initial_family =
                self.maybe(initial, |dice| known[dice.rng.usize(..known.len())].to_owned());
            if let Some(twin) = machines.last().filter(|_| self.rng.u8(0..4) == 0) {
                machine.clone_from(twin);
            }
            machine.id = format!("m{at}");
            machines.push(machine);
        }
        machines
    }

    fn jobs(&mut self, machines: &[Machine], families: &[&str]) -> Vec<Job> {
        let [releases, deadlines, eligible, capped] = [(); 4].map(|()| self.rate());
        let job = |dice: &mut Self, at: usize| {
            let time = dice.number(0, 6);
            let mut job = Job::new(format!("j{at}"), Time(time));
            job.weight = dice.maybe(0.8, |dice| Weight(dice.number(0, 4)));
            job.size = Some(Size(dice.number(0, 5)));
            job.family = families[dice.rng.usize(..families.len())].to_owned();
            job.release = dice.maybe(releases, |dice| Time(dice.number(-2, 7)));
            job.due = dice.maybe(0.8, |dice| Time(dice.limit(-2, 12)));
            job.deadline = dice.maybe(deadlines, |dice| Time(dice.limit(3, 14)));
            job.max_processing_time = dice.maybe(capped, |dice| Time(dice.limit(0, 6).max(time)));
            let listed = machines.iter().filter(|_| dice.rng.f64() < eligible / 2.0);
            job.eligible_machine_ids = listed.map(|machine| machine.id.clone()).collect();
            job
        };
        (0..[1, 3, 4, 4, 5, 5, 5, 6][self.rng.usize(0..8)]).map(|at| job(self, at)).collect()
    }
}
