//! Times together the batches that maximum lags tie.
//!
//! A late step holds back the one before it, and that one holds up the late step in turn, so
//! neither would ever move earlier alone. The group starts again from nothing, and rises to the
//! earliest times that keep all its lags.

use super::{State, Times};

/// A larger group is timed in several overlapping ones.
const MOST_MEMBERS: usize = u64::BITS as usize;

/// A batch of the group, with its times before.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    id: u32,
    start: f64,
    end: f64,
}

impl State<'_> {
    pub(super) fn time_group(&mut self, seed: u32, visits: u32) -> Option<()> {
        let mut group = std::mem::take(&mut self.group);
        self.gather(seed, &mut group);
        let is_timed = self.raise(&group, visits);
        if is_timed.is_some() {
            group.iter().for_each(|member| self.settle(member.id, member.start, member.end));
        }
        group.iter().for_each(|member| self.batches[member.id as usize].marks.member = 0);
        self.group = group;
        is_timed
    }

    fn gather(&mut self, seed: u32, group: &mut Vec<Member>) {
        let mut found = std::mem::take(&mut self.woken);
        let routes = &self.plant.routes;
        group.clear();
        found.push((seed, false));
        while let Some((id, _)) = found.pop() {
            self.note_times(id);
            if self.batch(id).marks.member > 0 || self.is_pin(id) || group.len() == MOST_MEMBERS {
                continue;
            }
            self.batches[id as usize].marks.member = 1;
            let Times { start, end, .. } = *self.times(id);
            group.push(Member { id, start, end });
            for &(job, _) in &self.batch(id).contents.jobs {
                let lags = routes.predecessors(job).iter().chain(routes.successors(job));
                for lag in lags.filter(|lag| lag.is_tie()) {
                    self.for_linked(id, job, lag.job, |other| found.push((other, false)));
                }
            }
            self.steps += 25 + 8 * self.batch(id).contents.jobs.len() as u64;
        }
        self.woken = found;
        group.sort_unstable_by_key(|member| (self.order_of(member.id), member.id));
    }

    fn raise(&mut self, group: &[Member], visits: u32) -> Option<()> {
        for (member, position) in group.iter().zip(1..) {
            self.dequeue(member.id);
            self.release_quietly(member.id);
            let batch = &mut self.batches[member.id as usize];
            batch.marks.member = position;
            (batch.times.start, batch.times.end) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        }
        // Forward once, and then the latest first: a pull runs backward along a route.
        let (mut unsettled, mut forward) = (0_u64, 0..group.len());
        for _ in 0..group.len() * visits as usize {
            let Some(index) =
                forward.next().or(unsettled.checked_ilog2().map(|last| last as usize))
            else {
                return Some(());
            };
            let id = group[index].id;
            let before = self.times(id).start;
            let (start, cause) = self.earliest(id, before)?;
            unsettled &= !(1 << index);
            if start > before {
                self.set_start(id, start, cause);
                unsettled |= self.disturbed_by(id, group);
            }
        }
        None
    }

    /// A bit for each member that may have to start later.
    fn disturbed_by(&self, id: u32, group: &[Member]) -> u64 {
        let mut bits = 0;
        self.for_dependants(id, |other, is_violated| {
            let marks = &self.batch(other).marks;
            if is_violated && marks.transaction == self.journal.transaction && marks.member > 0 {
                bits |= 1 << (marks.member - 1);
            }
        });
        if self.times(id).is_holding {
            for (index, member) in group.iter().enumerate() {
                let shares = self.times(member.id).is_holding && self.goes_first(id, member.id);
                bits |= u64::from(shares) << index;
            }
        }
        bits
    }
}
