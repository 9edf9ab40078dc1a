//! The request's own pins, which take their jobs out of the loads that held them.

use foldhash::HashMap;

use super::loads::{Loads, State};
use crate::model::{Problem, TOLERANCE, ValidBatch, at_most};

fn sorted_jobs(parts: &[(usize, f64)]) -> Vec<usize> {
    let mut jobs: Vec<usize> = parts.iter().map(|part| part.0).collect();
    jobs.sort_unstable();
    jobs
}

impl Loads {
    pub fn pin(&mut self, shop: &Problem) {
        let mut by_id = HashMap::default();
        let mut by_job = HashMap::<usize, Vec<usize>>::default();
        for (position, load) in self.all.iter().enumerate().filter(|_| !shop.pins().is_empty()) {
            by_id.insert(load.id.clone(), position);
            load.parts.iter().for_each(|part| by_job.entry(part.0).or_default().push(position));
        }
        for pin in shop.pins() {
            let candidates = by_job.get(&pin.jobs[0].0).map_or(&[][..], |own| own);
            let same = by_id.get(&*pin.id).copied().or_else(|| self.twin(pin, candidates));
            let same =
                same.map(|load| &mut self.all[load]).filter(|own| own.state != State::Reported);
            let mut id = pin.id.to_string();
            if let Some(load) = same {
                let stays = load.machine == pin.machine;
                if id.is_empty() && stays {
                    id.clone_from(&load.id);
                }
                let on_time = at_most(load.start, pin.start) && at_most(pin.end, load.end);
                (load.state, load.is_displaced) = (State::Replaced, !(stays && on_time));
            }
            self.pin_ids.push(id);
        }
        self.shed_excess(shop);
    }

    /// The load of the same jobs that is nearest in time.
    fn twin(&self, pin: &ValidBatch, candidates: &[usize]) -> Option<usize> {
        let jobs = sorted_jobs(&pin.jobs);
        let distance = |load: usize| (self.all[load].start - pin.start).abs();
        let twins = candidates.iter().copied().filter(|&own| {
            let load = &self.all[own];
            matches!(load.state, State::Held | State::Baseline)
                && (!load.has_begun() || distance(own) == 0.0)
                && sorted_jobs(&load.parts) == jobs
        });
        twins.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
    }

    /// Where loads hold more of a job than there is, because it is newly pinned or has shrunk, the
    /// last of them that have not begun give it up.
    fn shed_excess(&mut self, shop: &Problem) {
        let mut excess: Vec<f64> = shop.jobs().iter().map(|job| -job.quantity).collect();
        let counts = |state: State| state.is_pinned() || state == State::Baseline;
        let held = self.all.iter().filter(|load| counts(load.state)).flat_map(|load| &load.parts);
        for &(job, quantity) in held.chain(shop.pins().iter().flat_map(|pin| &pin.jobs)) {
            excess[job] += quantity;
        }
        for state in [State::Baseline, State::Held] {
            for load in
                self.all.iter_mut().rev().filter(|own| own.state == state && !own.has_begun())
            {
                load.parts.retain_mut(|(job, quantity)| {
                    let noise = TOLERANCE * shop.jobs()[*job].quantity;
                    if excess[*job] <= noise {
                        return true;
                    }
                    let shed = excess[*job].min(*quantity);
                    excess[*job] -= shed;
                    *quantity -= shed;
                    *quantity > noise
                });
            }
        }
    }
}
