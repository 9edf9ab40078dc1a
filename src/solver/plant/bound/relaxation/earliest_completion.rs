//! How soon one job can end, if it has the plant to itself.

use super::machine::BatchLimit;
use super::windows::EarliestRun;
use super::{CheapestSetups, RelaxedJob, RelaxedMachine, RelaxedSetups, RunRequest};
use crate::model::{Family, at_most};
use crate::solver::plant::bound::numbers::nearly_at_most;

/// The windows that all jobs together may look at. A job that has used up its share gets the
/// benefit of the doubt.
const LOOKS: usize = 20_000_000;
const LEAST_LOOKS_PER_JOB: usize = 16;
/// The most pairs of a machine and a family for which the first setup is looked up.
const FIRST_SETUPS: usize = 1_000_000;

pub struct EarliestCompletion {
    /// `None` if no setup takes time.
    setup_times: Option<CheapestSetups>,
    /// By family: the time of its shortest job, and how many jobs it has.
    families: Vec<(f64, usize)>,
    /// By machine: no batch ends sooner.
    first_ends: Vec<f64>,
    /// Largest first.
    by_capacity: Vec<Largest>,
    looks_per_job: usize,
}

/// A machine, with the best that it or a larger one offers.
#[derive(Clone, Copy)]
struct Largest {
    machine: usize,
    capacity: f64,
    speed: f64,
    opens: f64,
}

impl EarliestCompletion {
    pub fn new(
        machines: &[RelaxedMachine],
        jobs: &[RelaxedJob],
        setups: &RelaxedSetups,
        setup_times: &CheapestSetups,
    ) -> Self {
        let mut families = vec![(f64::INFINITY, 0); setup_times.own.len()];
        for job in jobs {
            let (shortest, count) = &mut families[job.family as usize];
            (*shortest, *count) = (shortest.min(job.time), *count + 1);
        }
        let mut by_capacity: Vec<Largest> = (machines.iter().enumerate())
            .map(|(at, machine)| Largest {
                machine: at,
                capacity: machine.limit(BatchLimit::Size, None),
                speed: machine.speed,
                opens: machine.windows.spans().first().map_or(f64::INFINITY, |span| span.0),
            })
            .collect();
        by_capacity.sort_by(|a, b| b.capacity.total_cmp(&a.capacity));
        for at in 1..by_capacity.len() {
            let (larger, own) = (by_capacity[at - 1], &mut by_capacity[at]);
            (own.speed, own.opens) = (own.speed.max(larger.speed), own.opens.min(larger.opens));
        }
        Self {
            setup_times: setups.rows().any(|row| row.time > 0.0).then(|| setup_times.clone()),
            first_ends: first_ends(machines, setups, &families),
            looks_per_job: (LOOKS / jobs.len().max(1)).max(LEAST_LOOKS_PER_JOB),
            families,
            by_capacity,
        }
    }

    /// `None` if no plan places the job. It sets the job's speed too.
    pub fn of_job(
        &self,
        job: &mut RelaxedJob,
        machines: &[RelaxedMachine],
        setups: &RelaxedSetups,
    ) -> Option<f64> {
        let holds =
            |own: &Largest| job.eligible.is_empty() && at_most(job.least_size, own.capacity);
        let unlisted = &self.by_capacity[..self.by_capacity.partition_point(holds)];
        let listed = job.eligible.iter().map(|&at| at as usize);
        let candidates = listed.chain(unlisted.iter().map(|own| own.machine));
        let mut candidates =
            candidates.map(|at| (at, &machines[at])).filter(|own| own.1.holds(job));
        let (speed, opens) = match unlisted.last() {
            Some(best) => (best.speed, best.opens),
            None => (candidates.clone().map(|own| own.1.speed).reduce(f64::max)?, 0.0),
        };
        let ideal = job.release.max(opens) + job.time / speed;
        if !ideal.is_finite() || !nearly_at_most(ideal, job.deadline) {
            return None;
        }

        let mut looks = 0..self.looks_per_job + 3 * job.eligible.len();
        let mut earliest = f64::INFINITY;
        while let Some(machine) = candidates.next().filter(|_| earliest > ideal) {
            let duration = job.duration_on(machine.0, machine.1.speed);
            for request in self.requests(machine, setups, job.family, job.release, duration) {
                looks.next();
                for EarliestRun { end, fits, .. } in machine.1.windows.runs(request) {
                    if end >= earliest || !nearly_at_most(end, job.deadline) {
                        break;
                    }
                    if fits || looks.next().is_none() {
                        earliest = end;
                        break;
                    }
                }
            }
            if looks.is_empty() {
                earliest = ideal;
            }
        }
        job.speed = speed;
        earliest.is_finite().then_some(earliest)
    }

    /// No plan starts such a batch on the machine sooner.
    pub fn of_batch(
        &self,
        machine: (usize, &RelaxedMachine),
        setups: &RelaxedSetups,
        family: Family,
        release: f64,
        duration: f64,
    ) -> Option<f64> {
        let requests = self.requests(machine, setups, family, release, duration);
        let start = |request| machine.1.windows.earliest_start(request);
        requests.filter_map(start).reduce(f64::min)
    }

    /// A batch is its machine's first, follows another family, or follows its own. Setups need not
    /// obey the triangle inequality, so any of the three may be the soonest.
    fn requests(
        &self,
        (at, machine): (usize, &RelaxedMachine),
        setups: &RelaxedSetups,
        family: Family,
        release: f64,
        duration: f64,
    ) -> impl Iterator<Item = RunRequest> + use<> {
        let request = |free, setup| RunRequest { free, setup, release, duration };
        let (direct, foreign, repeat) =
            self.setup_times.as_ref().map_or((0.0, 0.0, 0.0), |least| {
                let direct = setups.between(machine.initial_family, family).time;
                (direct, least.foreign[family as usize], least.own[family as usize])
            });
        let (shortest, jobs) = self.families[family as usize];
        let entered = (machine.available_from + direct).min(self.first_ends[at] + foreign);
        [
            Some(request(machine.available_from, direct)),
            (foreign < direct).then(|| request(self.first_ends[at], foreign)),
            (repeat < direct && jobs > 1)
                .then(|| request(entered + shortest / machine.speed, repeat)),
        ]
        .into_iter()
        .flatten()
    }
}

fn first_ends(
    machines: &[RelaxedMachine],
    setups: &RelaxedSetups,
    families: &[(f64, usize)],
) -> Vec<f64> {
    let affordable = machines.len() * families.len() <= FIRST_SETUPS;
    let first_end = |machine: &RelaxedMachine| {
        let spent = |(family, &(shortest, _)): (Family, &(f64, usize))| {
            let setup = setups.between(machine.initial_family, family).time;
            machine.available_from + setup + shortest / machine.speed
        };
        match affordable {
            true => (0..).zip(families).map(spent).fold(f64::INFINITY, f64::min),
            false => machine.available_from,
        }
    };
    machines.iter().map(first_end).collect()
}
