//! The order of plans, straight from the instance as written, for the oracles.

use kilnplan::model::{Instance, Solution};

/// The tied steps, promised jobs, weight and jobs that a plan leaves out, and its overrun.
pub type Rank = [f64; 5];

/// The least value of the plans of each rank.
#[derive(Default)]
pub struct Ranking(Vec<(Rank, f64)>);

impl Ranking {
    pub fn add(&mut self, rank: Rank, value: f64) {
        match self.0.iter_mut().find(|own| own.0 == rank) {
            Some(known) => known.1 = known.1.min(value),
            None => self.0.push((rank, value)),
        }
    }

    pub fn optimum(&self) -> (Rank, f64) {
        *self.0.iter().min_by(|a, b| a.partial_cmp(b).unwrap()).expect("the pins alone are a plan")
    }

    /// Of the plans whose rank is no worse.
    pub fn least_value(&self, rank: Rank) -> f64 {
        self.0.iter().filter(|own| own.0 <= rank).map(|own| own.1).fold(f64::INFINITY, f64::min)
    }
}

pub fn rank(instance: &Instance, left_out: impl Iterator<Item = usize>, overrun: f64) -> Rank {
    let mut rank = [0.0, 0.0, 0.0, 0.0, overrun];
    for job in left_out.map(|job| &instance.jobs[job]) {
        rank[0] += f64::from(is_tied_to_pins(instance, &job.id));
        rank[1] += f64::from(promised_end(instance, &job.id).is_some());
        rank[2] += job.weight.map_or(1.0, f64::from);
        rank[3] += 1.0;
    }
    rank[2] = format!("{:.11e}", rank[2]).parse().unwrap();
    rank
}

pub fn rank_of(instance: &Instance, solution: &Solution) -> Rank {
    let overrun = solution.overruns.iter().map(|own| own.time.0).sum();
    rank(instance, solution.unscheduled.iter().map(|own| own.job), overrun)
}

pub fn is_tied_to_pins(instance: &Instance, id: &str) -> bool {
    let mut group = vec![id];
    for _ in &instance.jobs {
        for job in &instance.jobs {
            for lag in job.after.iter().filter(|lag| lag.max_lag.is_some()) {
                match [&*job.id, &*lag.job_id].map(|own| group.contains(&own)) {
                    [true, false] => group.push(&lag.job_id),
                    [false, true] => group.push(&job.id),
                    _ => {}
                }
            }
        }
    }
    let mut pinned = instance.pinned_batches.iter().flat_map(|pin| &pin.job_ids);
    group.len() > 1 && pinned.any(|id| group.contains(&id.as_str()))
}

/// The later of its due date and its last end, if the job is promised. Batches must have ends.
pub fn promised_end(instance: &Instance, id: &String) -> Option<f64> {
    let in_baseline = instance.baseline.iter().any(|old| old.job_ids.contains(id));
    (instance.keep_promises && in_baseline).then(|| {
        let job = instance.jobs.iter().find(|job| job.id == *id).unwrap();
        let (due, transit) = (job.due, job.transit_time.map_or(0.0, f64::from));
        let given = instance.baseline.iter().chain(&instance.pinned_batches);
        let ends =
            given.filter(|own| own.job_ids.contains(id)).map(|own| own.end.unwrap().0 + transit);
        ends.fold(due.map_or(f64::INFINITY, f64::from), f64::max)
    })
}
