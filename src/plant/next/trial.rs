//! Tries an instance with the solver's first plan, to learn what its pins would cost.
//!
//! Whether a step still fits before a pin, or in time after one, is for a solver to say.

use std::time::Duration;

use foldhash::HashSet;

use super::ahead::Freed;
use super::statement::Apart;
use super::{Fate, Ledger, Source};
use crate::Control;
use crate::formats::proto::{self, pb};
use crate::model::Options;

#[derive(Default)]
pub struct Lessons {
    pub freed: Freed,
    pub apart: Apart,
}

/// What a first plan does with each job of the shop.
struct Verdict {
    is_left_out: Vec<bool>,
    /// Each is a step and the one before it.
    overruns: HashSet<(usize, usize)>,
}

impl Lessons {
    /// Returns whether the instance should be stated again.
    pub fn learn(&mut self, ledger: &Ledger, instance: &pb::Instance) -> bool {
        let (shop, flows) = (ledger.shop, &ledger.flows);
        let mut pinned: Vec<f64> = flows.iter().map(|flow| flow.begun).collect();
        for load in ledger.loads.iter().filter(|load| load.fate == Fate::Pinned) {
            load.parts.iter().for_each(|part| pinned[part.job] += part.quantity);
        }
        let is_doubtful = |job: usize| !flows[job].is_planned(shop.noise(job));
        let (mut has_doubt, mut has_stake) = (vec![false; flows.len()], vec![false; flows.len()]);
        for (job, flow) in flows.iter().enumerate() {
            let has_links = !(shop.earlier(job).is_empty() && shop.later(job).is_empty());
            let is_half_begun = flow.begun > 0.0 && flow.begun + shop.noise(job) < flow.target;
            has_doubt[shop.route(job)] |= is_doubtful(job);
            has_stake[shop.route(job)] |= has_links && (is_half_begun || pinned[job] > flow.begun);
        }
        let is_at_risk = |job: usize| has_doubt[shop.route(job)] && has_stake[shop.route(job)];
        let Some(verdict) =
            (0..flows.len()).any(is_at_risk).then(|| first_plan(ledger, instance)).flatten()
        else {
            return false;
        };

        let known = (self.freed.len(), self.apart.len());
        let share = |job: usize| pinned[job] / flows[job].good();
        for (at, load) in ledger.loads.iter().enumerate().filter(|own| own.1.fate == Fate::Pinned) {
            for job in load.parts.iter().map(|part| part.job).filter(|&job| is_at_risk(job)) {
                let mut earlier = shop.earlier(job).iter().map(|lag| lag.job as usize);
                let tied = shop.later(job).iter().filter(|lag| lag.max.is_finite());
                let mut tied = tied.map(|lag| lag.job as usize).filter(|&own| is_doubtful(own));
                let is_stranded = |&own: &usize| {
                    verdict.is_left_out[own] || verdict.overruns.contains(&(own, job))
                };
                if let Some(own) =
                    earlier.find(|&own| verdict.is_left_out[own] && share(own) + 1e-9 < share(job))
                {
                    self.freed.insert(
                        at,
                        format!("needs {}, which does not fit before it", shop.job_name(own)),
                    );
                } else if let Some(own) =
                    tied.find(is_stranded).filter(|_| !matches!(load.source, Source::Pin(_)))
                {
                    self.freed.insert(
                        at,
                        format!("cannot be followed by {} in time", shop.job_name(own)),
                    );
                }
            }
        }
        if self.freed.len() == known.0 {
            self.set_apart(ledger, &verdict);
        }
        known != (self.freed.len(), self.apart.len())
    }

    /// Begun units go on alone if the rest of their order cannot be placed, or if they would overrun
    /// a limit in waiting for it.
    fn set_apart(&mut self, ledger: &Ledger, verdict: &Verdict) {
        let (shop, flows) = (ledger.shop, &ledger.flows);
        let mut is_holding_up = verdict.is_left_out.clone();
        for &(job, before) in &verdict.overruns {
            is_holding_up[before] |= shop.problem.jobs()[job].split_step == 0.0;
        }
        for (job, flow) in flows.iter().enumerate().filter(|own| is_holding_up[own.0]) {
            let is_half_begun = flow.begun > 0.0 && flow.begun + shop.noise(job) < flow.target;
            if is_half_begun && !shop.later(job).is_empty() {
                self.apart.insert(job);
            }
        }
    }
}

fn first_plan(ledger: &Ledger, instance: &pb::Instance) -> Option<Verdict> {
    let problem = proto::problem(instance.clone()).ok()?;
    let options = Options { time_limit: Duration::ZERO, threads: Some(1), ..Options::default() };
    let solution = crate::solve(&problem, &options, &Control::default()).ok()?;
    // The units that are stated apart no longer hold anything up.
    let in_shop = |job: usize| {
        let id = problem.job_id(job);
        ledger.shop.job(id).filter(|&own| ledger.shop.problem.job_id(own) == id)
    };
    let mut is_left_out = vec![false; ledger.flows.len()];
    for job in solution.unscheduled.iter().filter_map(|entry| in_shop(entry.job)) {
        is_left_out[job] = true;
    }
    let overruns =
        solution.overruns.iter().filter_map(|own| in_shop(own.job).zip(in_shop(own.after_job)));
    Some(Verdict { is_left_out, overruns: overruns.collect() })
}
