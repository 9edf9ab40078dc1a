//! The equipment that jobs keep across steps.

use super::convert::{NameLists, number};
use crate::model::validate::{Ids, Positions};
use crate::model::{Faults, Hold, ValidHold, ValidJob, limits, quoted};

/// Each hold comes with its job's position. Those that name what does not exist are left out.
pub fn resolve(
    stated: &[(usize, Vec<Hold>)],
    ids: &Ids,
    job_ids: &Positions,
    names: &mut NameLists,
    faults: &mut Faults,
) -> Vec<ValidHold> {
    let mut all = Vec::new();
    for &(job, ref holds) in stated {
        for (item, hold) in holds.iter().enumerate() {
            let id = hold.until_job_id.as_str();
            let until = if id.is_empty() { Some(job) } else { job_ids.get(id).copied() };
            if until.is_none() && !faults.is_full() {
                let message = format!("no job has the id {}", quoted(id));
                faults.add(format!("jobs[{job}].holds[{item}].untilJobId"), message);
            }
            if let Some((until, &resource)) =
                until.zip(ids.resources.get(hold.resource_id.as_str()))
            {
                let dimension = hold.size_name.as_deref().map(|name| names.dimensions.intern(name));
                all.push(ValidHold {
                    job,
                    until,
                    resource,
                    amount: number(hold.amount, 1.0),
                    dimension,
                });
            }
        }
    }
    all
}

/// Each hold must end with its own job or a step after it.
pub fn check_ends(
    holds: &[ValidHold],
    jobs: &[ValidJob],
    route_order: &[u32],
) -> Result<(), Faults> {
    let mut across: Vec<usize> =
        (0..holds.len()).filter(|&at| holds[at].job != holds[at].until).collect();
    if across.is_empty() {
        return Ok(());
    }
    across.sort_by_key(|&at| holds[at].until);
    let mut turns = vec![0; jobs.len()];
    route_order.iter().enumerate().for_each(|(turn, &job)| turns[job as usize] = turn);
    // By job: the last `until` that it was found to lead to.
    let (mut leads_to, mut lags, mut faults) = (vec![usize::MAX; jobs.len()], 0, Faults::default());
    for alike in across.chunk_by(|&a, &b| holds[a].until == holds[b].until) {
        let until = holds[alike[0]].until;
        let first_turn = alike.iter().map(|&at| turns[holds[at].job]).min().unwrap_or(0);
        let mut stack = vec![until];
        while let Some(job) = stack.pop() {
            lags += jobs[job].after.len();
            for before in jobs[job].after.iter().map(|lag| lag.job as usize) {
                if turns[before] >= first_turn
                    && std::mem::replace(&mut leads_to[before], until) != until
                {
                    stack.push(before);
                }
            }
        }
        if lags > limits::HELD_LAGS {
            let message =
                format!("their holds span more lags than the limit of {}", limits::HELD_LAGS);
            return Err(Faults::one("jobs", message));
        }
        for &at in alike.iter().filter(|&&at| leads_to[holds[at].job] != until) {
            let job = holds[at].job;
            let item = at - holds.partition_point(|hold| hold.job < job);
            let message =
                format!("{} is neither this job nor a step after it", quoted(&jobs[until].id));
            faults.add(format!("jobs[{job}].holds[{item}].untilJobId"), message);
        }
    }
    faults.into_result()
}
