//! The batches that one group needs, if its jobs could be split between batches.
//!
//! Longest job first, each goes into the longest batch that has room and does not overprocess it,
//! and what is left of it opens a new batch. By an exchange argument, no packing has fewer
//! batches, nor a shorter k-th longest batch for any k.

use super::numbers::{SLACK, nearly_at_most};
use super::relaxation::RelaxedJob;

/// A share is rounded to halves, thirds and so on up to this.
const MOST_PARTS: u32 = 4;

/// Lower bounds, each on its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    pub batches: f64,
    /// The sum of the batches' longest processing times.
    pub work: f64,
}

/// `jobs` are of one group, longest first.
pub fn demand(jobs: &[RelaxedJob]) -> Demand {
    let has_large = jobs.iter().any(|job| job.share * f64::from(MOST_PARTS + 1) > 1.0);
    let parts = (1..=MOST_PARTS).filter(|_| has_large && jobs.len() > 1).map(f64::from);
    parts.map(|parts| pack(jobs, |job| rounded(job, parts))).fold(
        pack(jobs, |job| job.share),
        |a, b| Demand { batches: a.batches.max(b.batches), work: a.work.max(b.work) },
    )
}

/// A dual feasible function (Fekete and Schepers): shares that fit one batch still do once rounded.
/// It makes jobs that are too large to go together count for more than their size.
fn rounded(job: &RelaxedJob, parts: f64) -> f64 {
    // The parts of a split job may be too small to count.
    if job.is_split { 0.0 } else { (job.share * (1.0 - SLACK) * (parts + 1.0)).floor() / parts }
}

struct Bin {
    time: f64,
    room: f64,
    /// Itself if it has room, or else a later bin.
    next: usize,
}

fn pack(jobs: &[RelaxedJob], share: impl Fn(&RelaxedJob) -> f64) -> Demand {
    let mut bins: Vec<Bin> = Vec::new();
    for job in jobs {
        let mut left = share(job);
        let mut at = match job.terms.max_time {
            f64::INFINITY => 0,
            most => bins.partition_point(|bin| !nearly_at_most(bin.time, most)),
        };
        loop {
            at = with_room(&mut bins, at);
            if at == bins.len() {
                bins.push(Bin { time: job.time, room: 1.0 + SLACK, next: at });
            }
            let bin = &mut bins[at];
            if left < bin.room {
                bin.room -= left;
                break;
            }
            left -= bin.room;
            bin.next = at + 1;
        }
    }
    Demand { batches: bins.len() as f64, work: bins.iter().map(|bin| bin.time).sum() }
}

/// The first bin from `at` on that has room, or one past the last. It shortens the way as it goes.
fn with_room(bins: &mut [Bin], mut at: usize) -> usize {
    while let Some(next) = bins.get(at).map(|bin| bin.next).filter(|&next| next != at) {
        bins[at].next = bins.get(next).map_or(next, |bin| bin.next);
        at = bins[at].next;
    }
    at
}
