//! Puts the jobs that are left out into batches that can take them as they stand.

use crate::solver::plant::model::within;
use crate::solver::plant::search::state::{Limit, State};

/// A plant with far more jobs than room could otherwise take jobs times batches.
const MOST_LOOKS: usize = 10_000_000;

pub fn top_up(state: &mut State) {
    let plant = state.plant;
    let is_single = |&job: &u32| !state.estimates.jobs[job as usize].is_linked;
    let mut jobs: Vec<u32> = state.left_out_jobs().filter(is_single).collect();
    if jobs.is_empty() {
        return;
    }
    jobs.sort_by_key(|&job| std::cmp::Reverse(plant.left_out(job)));
    let key = |id: u32| (state.batch(id).family(), state.times(id).start.to_bits(), id);
    let has_room = |&id: &u32| state.batch(id).contents.fill.fullness(plant) < 1.0;
    let mut hosts: Vec<_> = state.free_batches().filter(has_room).map(key).collect();
    hosts.sort_unstable();
    let looks = MOST_LOOKS / jobs.len();
    for job in jobs {
        let (source, quantity) =
            (&plant.jobs[job as usize], plant.details[job as usize].free_quantity);
        let first = hosts.partition_point(|host| {
            (host.0, f64::from_bits(host.1)) < (source.family, source.release)
        });
        let is_in_time = |host: &&(u32, u64, u32)| {
            host.0 == source.family && f64::from_bits(host.1) <= source.deadline
        };
        for &(_, _, id) in hosts[first..].iter().take(looks).take_while(is_in_time) {
            let (batch, end) = (state.batch(id), state.times(id).end);
            let fits = within(end, source.deadline)
                && batch.contents.fill.has_room(plant, job, quantity)
                && plant.duration(job, batch.machine()) <= Some(batch.duration());
            if fits {
                state.begin(0);
                state.set_left_out(job, false);
                state.put(job, 0, id);
                if state.finish(Limit::NONE) {
                    break;
                }
            }
        }
    }
}
