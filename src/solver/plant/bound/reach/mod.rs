//! Where and how soon one job can run, if it has the plant to itself.

#![allow(dead_code)]

mod least_setups;
mod windows;

use crate::model::{Family, Problem, ValidJob, ValidMachine, at_most};
use crate::solver::plant::bound::numbers::{SLACK, nearly_at_most};
use least_setups::LeastSetups;
use windows::{Request, Windows};

/// The windows that all jobs together may look at. A job that has used up its share gets the
/// benefit of the doubt.
const LOOKS: usize = 20_000_000;
const LEAST_LOOKS_PER_JOB: usize = 16;
/// The most pairs of a machine and a family for which the first setup is looked up.
const FIRST_SETUPS: usize = 1_000_000;

pub struct Reach<'a> {
    problem: &'a Problem,
    pub windows: Vec<Windows>,
    pub setup_times: LeastSetups,
    has_setup_times: bool,
    /// By family: the time of its shortest job, and how many jobs it has.
    families: Vec<(f64, usize)>,
    /// By machine: no batch ends sooner.
    first_end: Vec<f64>,
    own_best: Vec<Best>,
    /// Largest first, each with the best of the machines up to it.
    by_capacity: Vec<(usize, Best)>,
}

/// The best that any of some machines offers, each figure on its own.
#[derive(Clone, Copy, Debug)]
pub struct Best {
    pub capacity: f64,
    pub speed: f64,
    pub longest_window: f64,
    /// The longest processing time that fits a window.
    pub longest_run: f64,
    opens: f64,
    closes: f64,
}

impl Best {
    const NONE: Self = Self {
        capacity: 0.0,
        speed: 0.0,
        longest_window: 0.0,
        longest_run: 0.0,
        opens: f64::INFINITY,
        closes: f64::NEG_INFINITY,
    };

    fn or(self, other: Self) -> Self {
        Self {
            capacity: self.capacity.max(other.capacity),
            speed: self.speed.max(other.speed),
            longest_window: self.longest_window.max(other.longest_window),
            longest_run: self.longest_run.max(other.longest_run),
            opens: self.opens.min(other.opens),
            closes: self.closes.max(other.closes),
        }
    }
}

impl<'a> Reach<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let machines = problem.machines();
        let windows: Vec<Windows> = machines.iter().map(Windows::of).collect();
        let mut families = vec![(f64::INFINITY, 0); problem.families().len()];
        for job in problem.jobs() {
            let (shortest, count) = &mut families[job.family as usize];
            (*shortest, *count) = (shortest.min(job.time), *count + 1);
        }
        let own_best: Vec<Best> = (machines.iter().zip(&windows))
            .map(|(machine, windows)| {
                let closed =
                    Best { capacity: machine.capacity, speed: machine.speed, ..Best::NONE };
                windows.spans().iter().fold(closed, |best, &(opens, closes)| {
                    let longest_window = closes - opens;
                    let longest_run = (closes * (1.0 + SLACK) - opens) * machine.speed;
                    best.or(Best { opens, closes, longest_window, longest_run, ..closed })
                })
            })
            .collect();
        let mut order: Vec<usize> = (0..machines.len()).collect();
        order.sort_by(|&a, &b| machines[b].capacity.total_cmp(&machines[a].capacity));
        let by_capacity = order.into_iter().scan(Best::NONE, |best, machine| {
            *best = best.or(own_best[machine]);
            Some((machine, *best))
        });
        Self {
            problem,
            setup_times: LeastSetups::new(problem, |row| row.time),
            has_setup_times: problem.setups().any(|(_, _, row)| row.time > 0.0),
            first_end: first_ends(problem, &families),
            by_capacity: by_capacity.collect(),
            windows,
            families,
            own_best,
        }
    }

    /// Over the eligible machines that are large enough. If there is none, only `capacity` counts:
    /// it is the largest eligible one.
    pub fn best_for(&self, job: &ValidJob) -> Best {
        if job.eligible.is_empty() {
            return self.by_capacity[self.large_enough(job).saturating_sub(1)].1;
        }
        job.eligible.iter().map(|&machine| self.own_best[machine as usize]).fold(
            Best::NONE,
            |best, own| match at_most(job.size, own.capacity) {
                true => best.or(own),
                false => Best { capacity: best.capacity.max(own.capacity), ..best },
            },
        )
    }

    /// False only if no plan places the job.
    pub fn may_place(&self, job: &ValidJob) -> bool {
        self.search(job, job.deadline, true).is_some()
    }

    /// No plan ends the job sooner. `None` if none ends it by `deadline`.
    pub fn earliest_end_by(&self, job: &ValidJob, deadline: f64) -> Option<f64> {
        self.search(job, deadline, false)
    }

    /// No plan starts such a batch on the machine sooner.
    pub fn earliest_start(
        &self,
        machine: usize,
        family: Family,
        release: f64,
        duration: f64,
    ) -> Option<f64> {
        let requests = self.requests(machine, family, release, duration);
        let start = |request| self.windows[machine].earliest_start(request, nearly_at_most);
        requests.filter_map(start).reduce(f64::min)
    }

    fn large_enough(&self, job: &ValidJob) -> usize {
        let machines = self.problem.machines();
        self.by_capacity.partition_point(|&(at, _)| at_most(job.size, machines[at].capacity))
    }

    fn search(&self, job: &ValidJob, deadline: f64, any_will_do: bool) -> Option<f64> {
        let best = self.best_for(job);
        let ideal = job.release.max(best.opens) + job.time / best.speed;
        let fits = at_most(job.size, best.capacity) && at_most(job.time, best.longest_run);
        if !fits || !nearly_at_most(ideal, deadline.min(best.closes)) {
            return None;
        }
        let unlisted = if job.eligible.is_empty() { self.large_enough(job) } else { 0 };
        let candidates = (job.eligible.iter().map(|&machine| machine as usize))
            .chain(self.by_capacity[..unlisted].iter().map(|&(machine, _)| machine))
            .filter(|&machine| at_most(job.size, self.problem.machines()[machine].capacity));

        let share = (LOOKS / self.problem.jobs().len()).max(LEAST_LOOKS_PER_JOB);
        let mut looks = 0..share + 3 * job.eligible.len();
        let mut earliest = f64::INFINITY;
        for machine in candidates {
            let duration = job.time / self.problem.machines()[machine].speed;
            for request in self.requests(machine, job.family, job.release, duration) {
                let mut starts = self.windows[machine].starts(request);
                loop {
                    if looks.next().is_none() {
                        return Some(ideal);
                    }
                    let Some((start, close)) = starts.next() else { break };
                    let end = start + duration;
                    if end >= earliest || !nearly_at_most(end, deadline) {
                        break;
                    }
                    if nearly_at_most(end, close) {
                        earliest = end;
                        break;
                    }
                }
                if earliest <= ideal || (any_will_do && earliest.is_finite()) {
                    return Some(earliest);
                }
            }
        }
        earliest.is_finite().then_some(earliest)
    }

    /// A batch is its machine's first, follows another family, or follows its own. Setups need not
    /// obey the triangle inequality, so any of the three may be the soonest.
    fn requests(
        &self,
        machine: usize,
        family: Family,
        release: f64,
        duration: f64,
    ) -> impl Iterator<Item = Request> + use<> {
        let own = &self.problem.machines()[machine];
        let request = |free, setup| Request { free, setup, release, duration };
        let direct = match self.has_setup_times {
            true => self.problem.changeover(own.initial_family, family).time,
            false => 0.0,
        };
        let (foreign, repeat) =
            (self.setup_times.foreign[family as usize], self.setup_times.own[family as usize]);
        let (shortest, jobs) = self.families[family as usize];
        let entered = (own.available_from + direct).min(self.first_end[machine] + foreign);
        [
            Some(request(own.available_from, direct)),
            (foreign < direct).then(|| request(self.first_end[machine], foreign)),
            (repeat < direct && jobs > 1).then(|| request(entered + shortest / own.speed, repeat)),
        ]
        .into_iter()
        .flatten()
    }
}

fn first_ends(problem: &Problem, families: &[(f64, usize)]) -> Vec<f64> {
    let affordable = problem.machines().len() * families.len() <= FIRST_SETUPS;
    let first_end = |machine: &ValidMachine| {
        let spent = |(family, &(shortest, _)): (Family, &(f64, usize))| {
            let setup = problem.changeover(machine.initial_family, family).time;
            machine.available_from + setup + shortest / machine.speed
        };
        match affordable {
            true => (0..).zip(families).map(spent).fold(f64::INFINITY, f64::min),
            false => machine.available_from,
        }
    };
    problem.machines().iter().map(first_end).collect()
}
