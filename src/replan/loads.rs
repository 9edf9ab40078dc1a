//! The batches of the earlier plan, on their way to becoming pins and a baseline.

use foldhash::{HashMap, HashSet};

use super::rebase::Now;
use crate::formats::proto::pb;
use crate::model::{Problem, Solution, TOLERANCE, at_most};

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// The floor has reported it.
    Reported,
    /// It has begun as planned, is frozen, or was pinned before.
    Held,
    Baseline,
    /// A pin of the request stands in its place.
    Replaced,
    Aborted,
}

impl State {
    pub fn is_pinned(self) -> bool {
        matches!(self, Self::Reported | Self::Held)
    }
}

/// Times are in the new numbers, and jobs are positions in the changed shop.
pub struct Load {
    pub id: String,
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: String,
    pub parts: Vec<(usize, f64)>,
    pub setup_time: f64,
    pub setup_cost: f64,
    pub energy_cost: f64,
    pub state: State,
    /// Its times are no longer those of the plan.
    pub is_moved: bool,
    /// It will not run as planned, so the steps after it cannot either.
    pub is_displaced: bool,
    pub has_reported_end: bool,
    /// It had begun before the earlier plan was made.
    pub is_old_fact: bool,
    /// The loads that hold its units' earlier steps.
    pub needs: Vec<Need>,
}

#[derive(Clone, Copy)]
pub struct Need {
    pub load: usize,
    /// The later step.
    pub job: usize,
    pub min_lag: f64,
    pub max_lag: f64,
}

impl Load {
    pub fn has_begun(&self) -> bool {
        self.state.is_pinned() && self.start < 0.0
    }

    /// An aborted load holds its machine from its start to its end, if it ever started.
    pub fn was_cut_short(&self) -> bool {
        self.state == State::Aborted && self.start < 0.0
    }

    pub fn free(&mut self) {
        (self.state, self.is_displaced) = (State::Baseline, true);
    }
}

pub struct Loads {
    /// In order of their planned starts.
    pub all: Vec<Load>,
    /// The id for each pin of the request.
    pub pin_ids: Vec<String>,
}

impl Loads {
    pub fn new(
        before: &Problem,
        solution: &Solution,
        plan: &pb::Solution,
        now: &Now,
        shop: &Problem,
        removed: &[String],
    ) -> Self {
        let removed: HashSet<&str> = removed.iter().map(String::as_str).collect();
        let positions: HashMap<&str, usize> =
            shop.jobs().iter().map(|job| &*job.id).zip(0..).collect();
        let kept = |id: &str| positions.get(id).copied().filter(|_| !removed.contains(id));
        let jobs: Vec<Option<usize>> = before.jobs().iter().map(|job| kept(&job.id)).collect();

        let mut batches: Vec<_> = solution.batches.iter().zip(&plan.batches).collect();
        batches.sort_by(|a, b| a.1.start.total_cmp(&b.1.start).then(a.1.end.total_cmp(&b.1.end)));
        // Each job's loads, with its share in each.
        let mut shares = vec![Vec::new(); before.route_order().len()];
        let loads = batches.into_iter().enumerate().map(|(position, (batch, message))| {
            let mut parts = Vec::new();
            for (place, &old) in batch.jobs.iter().enumerate() {
                let whole = before.jobs()[old].quantity;
                let quantity = batch.quantities.get(place).copied().unwrap_or(whole);
                shares
                    .get_mut(old)
                    .into_iter()
                    .for_each(|own| own.push((position, quantity / whole)));
                parts.extend(jobs[old].map(|job| match &shop.jobs()[job] {
                    own if own.split_step == 0.0 => (job, own.quantity),
                    _ => (job, quantity),
                }));
            }
            let start = now.rebased(batch.start.0);
            let is_held = batch.pinned || !at_most(now.freeze, start);
            Load {
                id: message.id.clone(),
                machine: batch.machine,
                start,
                end: now.rebased(batch.end.0).max(start),
                family: before.families()[batch.family as usize].clone(),
                parts,
                setup_time: batch.setup_time.0,
                setup_cost: batch.setup_cost.0,
                energy_cost: batch.energy_cost,
                state: if is_held { State::Held } else { State::Baseline },
                is_moved: false,
                is_displaced: false,
                has_reported_end: false,
                is_old_fact: batch.pinned && batch.start.0 < 0.0,
                needs: Vec::new(),
            }
        });
        let mut loads = Self { all: loads.collect(), pin_ids: Vec::new() };
        loads.link(before, &shares, &jobs);
        loads
    }

    /// Matches the parts of successive steps, first in, first out.
    fn link(&mut self, before: &Problem, shares: &[Vec<(usize, f64)>], jobs: &[Option<usize>]) {
        let running = |shares: &mut [(usize, f64)]| {
            (1..shares.len()).for_each(|next| shares[next].1 += shares[next - 1].1);
        };
        for (position, job) in before.jobs().iter().enumerate() {
            for lag in job.after.iter().filter(|lag| jobs[lag.job as usize].is_some()) {
                let (mut starts, mut ends) =
                    (shares[position].clone(), shares[lag.job as usize].clone());
                ends.sort_by(|a, b| self.all[a.0].end.total_cmp(&self.all[b.0].end));
                running(&mut starts);
                running(&mut ends);
                let (mut next, mut last, mut matched) = (0, 0, 0.0);
                while let Some((start, end)) = starts.get(next).zip(ends.get(last)) {
                    if let Some(job) = jobs[position]
                        && start.1.min(end.1) - matched > TOLERANCE
                    {
                        let (min_lag, max_lag) = (lag.min, lag.max);
                        self.all[start.0].needs.push(Need { load: end.0, job, min_lag, max_lag });
                    }
                    matched = start.1.min(end.1);
                    *if start.1 <= end.1 { &mut next } else { &mut last } += 1;
                }
            }
        }
    }

    /// The loads in some states, without the jobs that are done.
    pub fn given(
        &self,
        shop: &Problem,
        is_done: &[bool],
        wanted: fn(State) -> bool,
    ) -> Vec<pb::GivenBatch> {
        let given = self.all.iter().filter(|load| wanted(load.state)).filter_map(|load| {
            let parts = || load.parts.iter().filter(|part| !is_done[part.0]);
            let is_split = parts().any(|&(job, quantity)| quantity != shop.jobs()[job].quantity);
            parts().next().map(|_| pb::GivenBatch {
                id: load.id.clone(),
                machine_id: shop.machine_id(load.machine).to_owned(),
                start: Some(load.start),
                end: Some(load.end),
                family: Some(load.family.clone()),
                job_ids: parts().map(|part| shop.job_id(part.0).to_owned()).collect(),
                quantities: parts().filter(|_| is_split).map(|part| part.1).collect(),
                ..Default::default()
            })
        });
        given.collect()
    }
}
