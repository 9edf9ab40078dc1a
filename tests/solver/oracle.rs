//! Tries every plan of a tiny instance, straight from the rules and the instance as written.
//!
//! It takes every set of jobs as a batch, in every order, on every machine, at every start that
//! some rule could force, and leaves out every set of jobs.

use kilnplan::model::{Instance, Job, Machine, Terms, Time};

use crate::ranking::{Ranking, rank};

/// By set of jobs: the cost apart from the makespan, and the makespan, of ways to place just those.
type Ways = Vec<Vec<(f64, f64)>>;

pub struct Oracle {
    /// By the number of jobs: the least value of the plans that place at least so many.
    pub least_values: Vec<f64>,
    /// Among the plans that place the most jobs.
    pub least_makespan: f64,
    /// By job: whether any plan places it.
    pub placeable: Vec<bool>,
    pub ranking: Ranking,
}

impl Oracle {
    pub fn of(instance: &Instance) -> Self {
        let mut factors = Terms::default();
        factors.weighted_completion = 1.0;
        let factors = instance.objective.unwrap_or(factors);
        let (jobs, sets) = (instance.jobs.len(), 1_usize << instance.jobs.len());
        let mut ways: Ways = vec![Vec::new(); sets];
        ways[0].push((0.0, 0.0));
        for machine in &instance.machines {
            let mut run = MachineRun { instance, machine, factors, ways: vec![Vec::new(); sets] };
            let opens = machine.available_from.map_or(0.0, |from| from.0.max(0.0));
            run.go_on(0, opens, machine.initial_family.as_deref(), 0.0);
            for set in (0..sets).rev() {
                for own in subsets(set) {
                    for (cost, end) in ways[set ^ own].clone() {
                        for &(own_cost, own_end) in &run.ways[own] {
                            keep(&mut ways[set], (cost + own_cost, end.max(own_end)));
                        }
                    }
                }
            }
        }
        let least = |placed: usize| {
            let large = (0..sets).filter(|set| set.count_ones() as usize >= placed);
            let values = large.flat_map(|set| &ways[set]);
            values.map(|(cost, end)| cost + factors.makespan * end).reduce(f64::min)
        };
        let placeable =
            |job: usize| (0..sets).any(|set| set >> job & 1 == 1 && !ways[set].is_empty());
        let least_values: Vec<f64> = (0..=jobs).map_while(least).collect();
        let fullest = (0..sets).filter(|set| set.count_ones() as usize == least_values.len() - 1);
        let ends = fullest.flat_map(|set| &ways[set]).map(|way| way.1);
        let mut ranking = Ranking::default();
        for (set, ways) in ways.iter().enumerate() {
            let rank = rank(instance, (0..jobs).filter(|job| set >> job & 1 == 0), 0.0);
            ways.iter().for_each(|(cost, end)| ranking.add(rank, cost + factors.makespan * end));
        }
        Self {
            ranking,
            least_makespan: ends.fold(f64::INFINITY, f64::min),
            least_values,
            placeable: (0..jobs).map(placeable).collect(),
        }
    }

    pub fn most_placed(&self) -> usize {
        self.least_values.len() - 1
    }
}

struct MachineRun<'a> {
    instance: &'a Instance,
    machine: &'a Machine,
    factors: Terms,
    ways: Ways,
}

impl<'a> MachineRun<'a> {
    fn go_on(&mut self, done: usize, free: f64, family: Option<&str>, cost: f64) {
        let (instance, machine, factors) = (self.instance, self.machine, self.factors);
        for set in subsets((self.ways.len() - 1) ^ done) {
            let members = instance.jobs.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
            let jobs: Vec<&Job> = members.map(|(_, job)| job).collect();
            let Some(duration) = self.duration(&jobs) else { continue };
            let (setup, setup_cost) = self.setup(family, &jobs[0].family);
            let release = jobs.iter().filter_map(|job| job.release).fold(0.0, |a, b| b.0.max(a));
            let ready = machine.downtimes.iter().map(|down| down.end.0).filter(|&end| end > free);
            for start in ready.chain([free]).map(|ready| (ready + setup).max(release)) {
                let end = start + duration;
                let clear = (machine.downtimes.iter())
                    .all(|down| at_most(end, down.start.0) || at_most(down.end.0 + setup, start));
                let by = |limit: Option<Time>| limit.is_none_or(|limit| at_most(end, limit.0));
                if !clear
                    || !by(machine.available_until)
                    || !jobs.iter().all(|job| by(job.deadline))
                {
                    continue;
                }
                let mut cost = cost + factors.run_time * duration;
                cost += factors.setup_time * setup + factors.setup_cost * setup_cost;
                for job in &jobs {
                    let weight = job.weight.map_or(1.0, f64::from);
                    cost += factors.weighted_completion * weight * end;
                    if let Some(due) = job.due.filter(|&due| !by(Some(due))) {
                        cost += factors.weighted_tardiness * weight * (end - due.0);
                        cost += factors.weighted_late_jobs * weight;
                    }
                }
                keep(&mut self.ways[done | set], (cost, end));
                self.go_on(done | set, end, Some(&jobs[0].family), cost);
            }
        }
    }

    /// `None` if the jobs cannot share a batch here.
    fn duration(&self, jobs: &[&Job]) -> Option<f64> {
        let longest =
            jobs.iter().filter_map(|job| job.processing_time).fold(0.0, |a, b| b.0.max(a));
        let load = jobs.iter().map(|job| job.size.map_or(1.0, f64::from)).sum();
        let agrees = |job: &&Job| {
            job.family == jobs[0].family
                && job.max_processing_time.is_none_or(|most| at_most(longest, most.0))
                && (job.eligible_machine_ids.is_empty()
                    || job.eligible_machine_ids.contains(&self.machine.id))
        };
        let fits = self.machine.capacity.is_none_or(|capacity| at_most(load, capacity.0));
        (fits && jobs.iter().all(agrees)).then(|| longest / self.machine.speed.unwrap_or(1.0))
    }

    fn setup(&self, from: Option<&str>, to: &str) -> (f64, f64) {
        let Some(from) = from else {
            return (0.0, 0.0);
        };
        let pairs = [(from, to), ("*", to), (from, "*"), ("*", "*")];
        let row = pairs[..if from == to { 1 } else { 4 }].iter().find_map(|&(from, to)| {
            self.instance.setups.iter().find(|row| row.from_family == from && row.to_family == to)
        });
        row.map_or((0.0, 0.0), |row| (row.time.0, row.cost.0))
    }
}

fn at_most(a: f64, b: f64) -> bool {
    let size = a.abs().max(b.abs());
    a <= b + (1e-9 * size).min(1e-3).max(1e-14 * size)
}

/// All but the empty one.
fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |subset| Some(subset.wrapping_sub(1) & set))
        .take_while(|&subset| subset > 0)
}

fn keep(ways: &mut Vec<(f64, f64)>, way: (f64, f64)) {
    if !ways.iter().any(|other| other.0 <= way.0 && other.1 <= way.1) {
        ways.push(way);
    }
}
