//! Each job's duration on each machine. Jobs that are alike in this share a row of a table.

use foldhash::HashMap;

use super::Details;
use crate::model::Problem;

/// Past so many entries, further jobs are looked up in the problem.
const MOST_ENTRIES: usize = 1 << 21;

#[derive(Clone)]
pub struct Durations {
    /// Infinite where the job may not run.
    table: Vec<f64>,
    /// By job: where its row begins, or `u32::MAX`.
    rows: Vec<u32>,
}

impl Durations {
    pub fn new(problem: &Problem, jobs: &[Details]) -> Self {
        let (mut table, mut known) = (Vec::new(), HashMap::default());
        let count = problem.machines().len();
        let rows = jobs.iter().map(|details| {
            let (job, by_units) = (details.source, details.least_unit_time());
            let own: Vec<_> =
                job.machine_times.iter().map(|own| (own.0, own.1.to_bits())).collect();
            let key = (job.time.to_bits(), by_units.to_bits(), &job.eligible, own);
            if table.len() + count > MOST_ENTRIES {
                return known.get(&key).copied().unwrap_or(u32::MAX);
            }
            *known.entry(key).or_insert_with(|| {
                let first = table.len();
                table.resize(first + count, f64::INFINITY);
                for machine in problem.machines_for(job) {
                    table[first + machine] = look_up(problem, details, machine);
                }
                first as u32
            })
        });
        Self { rows: rows.collect(), table }
    }

    #[inline]
    pub fn get(&self, job: u32, machine: usize) -> Option<f64> {
        self.table.get(self.rows[job as usize] as usize + machine).copied()
    }
}

pub fn look_up(problem: &Problem, details: &Details, machine: usize) -> f64 {
    let job = details.source;
    let time = job.time_on(machine, problem.machines()[machine].speed, details.least_quantity());
    time.filter(|_| job.may_run_on(machine)).unwrap_or(f64::INFINITY)
}
