//! Drops the routes that are wholly done, and keeps what the machines need to know of them.

use super::loads::{Load, Loads, State};
use crate::formats::proto::pb;
use crate::model::{Phase, Problem, at_most};

/// For each job, one job that stands for its whole route.
fn routes(shop: &Problem) -> Vec<usize> {
    fn root(parents: &mut [usize], mut job: usize) -> usize {
        while parents[job] != job {
            parents[job] = parents[parents[job]];
            job = parents[job];
        }
        job
    }
    let mut parents: Vec<usize> = (0..shop.jobs().len()).collect();
    for (position, job) in shop.jobs().iter().enumerate() {
        for lag in &job.after {
            let own = root(&mut parents, position);
            parents[own] = root(&mut parents, lag.job as usize);
        }
    }
    (0..parents.len()).map(|job| root(&mut parents, job)).collect()
}

impl Load {
    /// It has ended, and holds no shared equipment any more.
    fn is_over(&self, shop: &Problem) -> bool {
        let mut uses = shop.machines()[self.machine].uses.iter();
        self.state.is_pinned()
            && self.end <= 0.0
            && uses.all(|held| match held.phase {
                Phase::Start => self.start + held.time <= 0.0,
                Phase::End => self.end + held.time <= 0.0,
                Phase::Run => true,
            })
    }
}

impl Loads {
    /// Brings the machines and lags up to date, and returns which jobs drop out.
    pub fn finish(&self, shop: &Problem, instance: &mut pb::Instance) -> Vec<bool> {
        let route = routes(shop);
        let mut is_open = vec![false; route.len()];
        for (job, is_over) in self.covered(shop, |load| load.is_over(shop)).into_iter().enumerate()
        {
            is_open[route[job]] |= !is_over;
        }
        shop.pins().iter().flat_map(|pin| &pin.jobs).for_each(|part| is_open[route[part.0]] = true);

        let mut past = vec![Vec::new(); shop.machines().len()];
        for load in &self.all {
            let has_run = load.state.is_pinned() || load.was_cut_short();
            if has_run && load.end <= 0.0 {
                past[load.machine].push(load);
            }
            // The machine stays busy with a load whose jobs are aborted or removed.
            if load.end > 0.0 && (load.was_cut_short() || load.has_begun() && load.parts.is_empty())
            {
                let down =
                    pb::Downtime { start: Some(0.0), end: Some(load.end), ..Default::default() };
                instance.machines[load.machine].downtimes.push(down);
            }
        }
        for (loads, machine) in past.iter_mut().zip(&mut instance.machines) {
            loads.sort_by(|a, b| a.end.total_cmp(&b.end));
            if let Some(last) = loads.last() {
                machine.initial_family = Some(last.family.clone());
            }
            loads.retain(|load| load.state.is_pinned() && !load.parts.is_empty());
        }
        if shop.setup_rows().next().is_some() {
            keep_last_families(&past, &route, &mut is_open);
        }
        self.drop_overtaken_lags(shop, instance);
        route.into_iter().map(|route| !is_open[route]).collect()
    }

    /// Whether each job is wholly in loads of some kind.
    fn covered(&self, shop: &Problem, counts: impl Fn(&Load) -> bool) -> Vec<bool> {
        let mut sums = vec![0.0; shop.jobs().len()];
        for &(job, quantity) in self.all.iter().filter(|own| counts(own)).flat_map(|own| &own.parts)
        {
            sums[job] += quantity;
        }
        shop.jobs().iter().zip(sums).map(|(job, sum)| at_most(job.quantity, sum)).collect()
    }

    /// A step that has wholly begun cannot wait for one that is still to be planned.
    fn drop_overtaken_lags(&self, shop: &Problem, instance: &mut pb::Instance) {
        let has_begun = self.covered(shop, Load::has_begun);
        let is_pinned =
            self.covered(shop, |own| own.state.is_pinned() || own.state == State::Replaced);
        for (position, job) in instance.jobs.iter_mut().enumerate().filter(|own| has_begun[own.0]) {
            let mut lags = shop.jobs()[position].after.iter();
            job.after.retain(|_| lags.next().is_some_and(|lag| is_pinned[lag.job as usize]));
        }
    }
}

/// The next setup follows a machine's last pin. If that drops out while an earlier pin of another
/// family stays, the setup would be wrong, so one route of the last pin stays too.
fn keep_last_families(past: &[Vec<&Load>], route: &[usize], is_open: &mut [bool]) {
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (last, earlier) in past.iter().filter_map(|loads| loads.split_last()) {
            let stays = |load: &Load| load.parts.iter().any(|part| is_open[route[part.0]]);
            let latest = earlier.iter().rev().find(|load| stays(load));
            if !stays(last) && latest.is_some_and(|load| load.family != last.family) {
                is_open[route[last.parts[0].0]] = true;
                is_settled = false;
            }
        }
    }
}
