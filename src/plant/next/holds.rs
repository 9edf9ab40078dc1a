//! Keeps the holds of an instance's jobs true when some of their steps are no longer in it.

use foldhash::{HashMap, HashSet};

use super::statement::Share;
use super::{Ledger, REST};
use crate::formats::proto::pb;

impl Ledger<'_> {
    /// Whether a job's units may be in equipment that a step with work left will free.
    pub(super) fn is_holding(&self, job: usize, shares: &[Share]) -> bool {
        let is_open = |until: usize| {
            shares[until].is_in_a_load || shares[until].free + shares[until].rest > 0.0
        };
        self.shop.problem.holds_of(job).iter().any(|hold| is_open(hold.until))
    }

    /// A hold whose last step is gone ends with its own job. One whose steps between are gone gets
    /// a lag in their place, unless the floor has run the last step first.
    pub(super) fn mend_holds(&self, shares: &[Share], jobs: &mut [pb::Job]) {
        let shop = self.shop;
        if shop.problem.holds().is_empty() {
            return;
        }
        let places: HashMap<String, usize> =
            jobs.iter().map(|job| job.id.clone()).zip(0..).collect();
        for at in 0..jobs.len() {
            let Some(job) = shop.job(&jobs[at].id) else { continue };
            let is_rest = jobs[at].id != shop.problem.job_id(job);
            for (item, hold) in shop.problem.holds_of(job).iter().enumerate() {
                let id =
                    [shop.problem.job_id(hold.until), if is_rest { REST } else { "" }].concat();
                let is_open = shares[hold.until].free > 0.0 || shares[job].free == 0.0 || is_rest;
                let until = match places.get(&id).copied() {
                    Some(until) if self.leads_to(at, until, jobs, &places) => Some(id),
                    Some(until) if is_open => {
                        let job_id = jobs[at].id.clone();
                        jobs[until].after.push(pb::Lag { job_id, ..Default::default() });
                        Some(id)
                    }
                    _ => None,
                };
                jobs[at].holds[item].until_job_id = until.unwrap_or_default();
            }
        }
    }

    /// Whether the stated lags lead from one job to another.
    fn leads_to(
        &self,
        first: usize,
        last: usize,
        jobs: &[pb::Job],
        places: &HashMap<String, usize>,
    ) -> bool {
        let rank = |at: usize| self.shop.job(&jobs[at].id).map(|job| self.shop.rank(job));
        let (mut stack, mut seen) = (vec![last], HashSet::default());
        while let Some(at) = stack.pop() {
            if at == first {
                return true;
            }
            let earlier = jobs[at].after.iter().filter_map(|lag| places.get(&lag.job_id).copied());
            stack.extend(earlier.filter(|&own| rank(own) >= rank(first) && seen.insert(own)));
        }
        false
    }
}
