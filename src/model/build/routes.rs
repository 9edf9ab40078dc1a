//! The lags between jobs, and an order that respects them.

use crate::model::validate::Positions;
use crate::model::{Faults, Lag, ValidJob, ValidLag, quoted};

/// A long cycle is named by this many of its jobs.
const NAMED_JOBS: usize = 12;

/// Each job's position with its lags, for the jobs that have some.
pub struct Links<L = Lag>(Vec<(usize, Vec<L>)>);

impl Default for Links {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl Links {
    pub fn add(&mut self, job: usize, lags: Vec<Lag>) {
        if !lags.is_empty() {
            self.0.push((job, lags));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn resolve(self, job_ids: &Positions, faults: &mut Faults) -> Links<ValidLag> {
        let mut resolve = |job: usize, place: usize, lag: &Lag| {
            let before = job_ids.get(lag.job_id.as_str());
            if before.is_none() && !faults.is_full() {
                let message = format!("no job has the id {}", quoted(&lag.job_id));
                faults.add(format!("jobs[{job}].after[{place}].jobId"), message);
            }
            let max = lag.max_lag.map_or(f64::INFINITY, |max| max.0 + 0.0);
            Some(ValidLag { job: *before? as u32, min: lag.min_lag.0 + 0.0, max })
        };
        let resolved = self.0.into_iter().map(|(job, lags)| {
            let lags = lags.iter().enumerate().filter_map(|(place, lag)| resolve(job, place, lag));
            (job, lags.collect())
        });
        Links(resolved.collect())
    }
}

impl Links<ValidLag> {
    /// Gives the jobs their lags, and returns the jobs in an order that respects them.
    pub fn apply(self, jobs: &mut [ValidJob]) -> Result<Vec<u32>, Faults> {
        if self.0.is_empty() {
            return Ok(Vec::new());
        }
        for (job, lags) in self.0 {
            jobs[job].after = lags.into();
        }
        order(jobs)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    OnPath,
    Done,
}

/// A depth-first search with its own stack, since a route may have any number of steps.
fn order(jobs: &[ValidJob]) -> Result<Vec<u32>, Faults> {
    let mut marks = vec![Mark::New; jobs.len()];
    let mut order = Vec::with_capacity(jobs.len());
    // Each job on the path, with the number of its lags that have been followed.
    let mut path: Vec<(usize, usize)> = Vec::new();
    for root in 0..jobs.len() {
        if marks[root] == Mark::New {
            path.push((root, 0));
        }
        while let Some((job, followed)) = path.last_mut() {
            marks[*job] = Mark::OnPath;
            let Some(lag) = jobs[*job].after.get(*followed) else {
                marks[*job] = Mark::Done;
                order.push(*job as u32);
                path.pop();
                continue;
            };
            *followed += 1;
            let before = lag.job as usize;
            match marks[before] {
                Mark::New => path.push((before, 0)),
                Mark::OnPath => {
                    let first = path.iter().position(|step| step.0 == before).unwrap_or(0);
                    return Err(cycle(jobs, &path[first..]));
                }
                Mark::Done => {}
            }
        }
    }
    Ok(order)
}

fn cycle(jobs: &[ValidJob], steps: &[(usize, usize)]) -> Faults {
    let (first, followed) = steps[0];
    let mut names: Vec<_> =
        steps.iter().take(NAMED_JOBS).map(|step| quoted(&jobs[step.0].id)).collect();
    if steps.len() > NAMED_JOBS {
        names.push(format!("{} more jobs", steps.len() - NAMED_JOBS));
    }
    names.push(quoted(&jobs[first].id));
    let message = format!("the steps form a cycle: {}", names.join(" after "));
    Faults::one(format!("jobs[{first}].after[{}].jobId", followed - 1), message)
}
