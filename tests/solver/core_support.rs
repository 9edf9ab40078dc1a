//! Builders and an exhaustive search, for the core solver's tests.

use kilnplan::model::{Instance, Job, Machine, Options, Problem, Solution, Time, Weight};
use kilnplan::{Control, solve};

#[derive(Clone, Debug)]
pub struct Case {
    pub times: Vec<f64>,
    pub weights: Vec<f64>,
    pub speeds: Vec<f64>,
}

impl Case {
    pub fn new(times: &[f64], weights: &[f64], speeds: &[f64]) -> Self {
        Self { times: times.to_vec(), weights: weights.to_vec(), speeds: speeds.to_vec() }
    }

    /// Times over three decades, with short jobs heavy: the hardest kind to prove.
    pub fn inverse(jobs: usize, machines: usize, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let times: Vec<f64> = (0..jobs).map(|_| 1e3_f64.powf(rng.f64())).collect();
        let weights = times.iter().map(|time| (0.01 + rng.f64()) / time).collect();
        Self { times, weights, speeds: (0..machines).map(|_| 1.0 + rng.f64()).collect() }
    }

    pub fn instance(&self) -> Instance {
        let machine = |(l, &speed)| {
            let mut machine = Machine::new(format!("m{l:04}"));
            machine.speed = Some(speed);
            machine
        };
        let job = |(j, (&time, &weight))| {
            let mut job = Job::new(format!("j{j:07}"), Time(time));
            job.weight = Some(Weight(weight));
            job
        };
        let jobs = self.times.iter().zip(&self.weights).enumerate().map(job).collect();
        Instance::new(self.speeds.iter().enumerate().map(machine).collect(), jobs)
    }

    pub fn problem(&self) -> Problem {
        Problem::new(self.instance()).expect("a valid instance")
    }

    pub fn solve(&self, options: &Options) -> Solution {
        solve(&self.problem(), options, &Control::default())
            .unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The least cost over every split of the jobs among machines, into batches, in every order.
    pub fn exhaustive_optimum(&self) -> f64 {
        let sets = 1_usize << self.times.len();
        let (mut longest, mut weight) = (vec![0.0_f64; sets], vec![0.0; sets]);
        for set in 1..sets {
            let (job, others) = (set.trailing_zeros() as usize, set & (set - 1));
            longest[set] = longest[others].max(self.times[job]);
            weight[set] = weight[others] + self.weights[job];
        }
        let mut best = vec![f64::INFINITY; sets];
        best[0] = 0.0;
        for speed in &self.speeds {
            let mut alone = vec![0.0; sets];
            for set in 1..sets {
                // The first batch delays the whole set.
                let cost = |first: usize| longest[first] / speed * weight[set] + alone[set ^ first];
                alone[set] = least_over_subsets(set, cost);
            }
            for set in (1..sets).rev() {
                let shared = least_over_subsets(set, |own| alone[own] + best[set ^ own]);
                best[set] = best[set].min(shared);
            }
        }
        best[sets - 1]
    }
}

fn least_over_subsets(set: usize, cost: impl Fn(usize) -> f64) -> f64 {
    let (mut least, mut subset) = (f64::INFINITY, set);
    while subset > 0 {
        least = least.min(cost(subset));
        subset = (subset - 1) & set;
    }
    least
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    options.time_limit = std::time::Duration::from_secs(60);
    options.threads = Some(1);
    change(&mut options);
    options
}

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

/// The paper's two examples, then four on which its recurrence misses. Each comes with the
/// recurrence's value and the optimum.
pub fn worked_examples() -> [(Case, f64, f64); 6] {
    [
        (Case::new(&[2., 4., 6.], &[3., 1., 5.], &[1., 2.]), 24.0, 24.0),
        (Case::new(&[1., 2., 4., 6.], &[1.; 4], &[1., 2.]), 9.5, 9.5),
        (Case::new(&[9., 14., 20.], &[10., 3., 2.], &[1., 2.]), 117.5, 116.0),
        (Case::new(&[2., 7., 8., 9.], &[4., 7., 6., 2.], &[1., 1.]), 143.0, 134.0),
        (Case::new(&[4., 13., 15., 17.], &[9., 6., 5., 2.], &[1., 1.]), 257.0, 243.0),
        (Case::new(&[2., 3., 6., 8., 9.], &[10., 6., 8., 8., 2.], &[1., 1.]), 210.0, 200.0),
    ]
}

/// A small case of one of many kinds: with ties, zeros, equal weights, equal times, times over nine
/// decades, one very fast machine, or more machines than jobs.
pub fn small_case(seed: u64, most_jobs: usize) -> Case {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (jobs, machines) = (rng.usize(0..=most_jobs), rng.usize(1..=5));
    let (time_kind, weight_kind, speed_kind) = (rng.u8(0..8), rng.u8(0..6), rng.u8(0..5));
    let mut time = || match time_kind {
        0 => 7.0,
        1 => f64::from(rng.u8(0..6)),
        2 | 3 => f64::from(rng.u8(1..40)),
        4 => 1e9_f64.powf(rng.f64()),
        5 => 100.0 + rng.f64(),
        _ => 100_f64.powf(rng.f64()),
    };
    let times: Vec<f64> = (0..jobs).map(|_| time()).collect();
    let weight = |time: &f64| match weight_kind {
        0 => 2.5,
        1 => f64::from(rng.u8(0..4)),
        2 => f64::from(rng.u8(1..100)),
        3 => 1e9_f64.powf(rng.f64()),
        _ => rng.f64() / (time + 0.1),
    };
    let weights = times.iter().map(weight).collect();
    let speed = |machine| match speed_kind {
        0 => 1.0,
        1 => f64::from(rng.u8(1..4)) / 2.0,
        2 if machine == 0 => 1000.0,
        _ => 0.3 + rng.f64(),
    };
    Case { times, weights, speeds: (0..machines).map(speed).collect() }
}
