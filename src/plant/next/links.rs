//! The rules between loads that a new definition or a changed order may break: setups, limits on
//! waiting and deadlines. Pins may break them on purpose, and are not judged.

use foldhash::HashMap;

use super::{Fate, KnownLoad, Ledger, Source};
use crate::model::check;

impl Ledger<'_> {
    /// The position of each load that breaks one, with the rule in words that follow its name.
    pub(super) fn broken_links(&self) -> HashMap<usize, String> {
        let (shop, problem) = (self.shop, &self.shop.problem);
        let is_free = |load: &KnownLoad| {
            (load.source, load.fate) == (Source::Planned, Fate::Undecided) && !load.is_pinned
        };
        let mut ends = vec![f64::NEG_INFINITY; self.flows.len()];
        for load in self.loads.iter().filter(|load| load.fate != Fate::Gone) {
            // A wait after a pin, or after a load that has begun, may be overrun.
            let end = if is_free(load) { load.end } else { f64::INFINITY };
            load.parts
                .iter()
                .for_each(|part| ends[part.job] = ends[part.job].max(shop.job_end(part.job, end)));
        }
        let setup_time = self.situation.is_shop_changed.then(|| check::setup_times(problem));
        let mut lasts = vec![None; problem.machines().len()];

        let mut temperatures = vec![None; lasts.len()];
        let mut broken = HashMap::default();
        for (at, load) in self.loads.iter().enumerate().filter(|own| own.1.fate != Fate::Gone) {
            let (Some(machine), Source::Planned) = (load.machine, load.source) else { continue };
            let family = shop.family(load);
            let last = std::mem::replace(&mut lasts[machine], family.map(|own| (own, load.end)));
            let change =
                load.temperature.and_then(|to| Some((temperatures[machine].replace(to)?, to)));
            let ramp = change.map_or(0.0, |(from, to)| problem.machines()[machine].ramp(from, to));
            if !is_free(load) {
                continue;
            }
            if let (Some((from, free)), Some(to), Some(setup_time)) = (last, family, &setup_time)
                && shop.is_before(load.start, free + setup_time(machine, from, to) + ramp)
            {
                broken.insert(at, "has no time for its setup".to_owned());
            }
            for job in load.parts.iter().map(|part| part.job) {
                let has_run_out = shop.earlier(job).iter().any(|lag| {
                    let before = lag.job as usize;
                    let limit = ends[before] + lag.max;
                    self.flows[before].begun == 0.0
                        && limit.is_finite()
                        && shop.is_before(limit, load.start)
                });
                if has_run_out {
                    broken.insert(at, format!("has {} wait too long", shop.job_name(job)));
                } else if shop.is_before(problem.jobs()[job].deadline, shop.job_end(job, load.end))
                {
                    broken.insert(at, format!("misses the deadline of {}", shop.job_name(job)));
                }
            }
        }
        broken
    }
}
