//! The batches that one group needs, if its jobs could be split between batches.
//!
//! Longest job first, each goes into the longest batch that has room and does not overprocess it,
//! and what is left of it opens a new batch. By an exchange argument, no packing has fewer
//! batches, nor a shorter k-th longest batch for any k.

use super::numbers::{SLACK, nearly_at_most};
use super::relaxation::RelaxedJob;

/// Families up to this size are tried with every rounding.
const SMALL_FAMILY: usize = 20_000;

/// Dual feasible functions (Fekete and Schepers): shares that fit one batch still do once rounded.
/// They make jobs that are too large to go together count for more than their size.
#[derive(Clone, Copy)]
enum Rounding {
    None,
    /// A share that leaves less than this takes the batch, and one below this counts for nothing.
    Margin(f64),
    /// Down to a multiple of one part in this many, after growing by one part.
    Parts(f64),
}

const ROUNDINGS: [Rounding; 12] = [
    Rounding::None,
    Rounding::Parts(1.0),
    Rounding::Parts(2.0),
    Rounding::Margin(0.3),
    Rounding::Parts(3.0),
    Rounding::Parts(4.0),
    Rounding::Margin(0.1),
    Rounding::Margin(0.15),
    Rounding::Margin(0.2),
    Rounding::Margin(0.25),
    Rounding::Margin(0.35),
    Rounding::Margin(0.4),
];

impl Rounding {
    fn apply(self, share: f64) -> f64 {
        match self {
            Self::None => share,
            Self::Margin(margin) if share > 1.0 - margin + SLACK => 1.0,
            Self::Margin(margin) if share < margin - SLACK / 2.0 => 0.0,
            Self::Margin(_) => share,
            Self::Parts(parts) => (share * (1.0 - SLACK) * (parts + 1.0)).floor() / parts,
        }
    }
}

/// Lower bounds, each on its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    pub batches: f64,
    /// The sum of the batches' longest processing times.
    pub work: f64,
}

/// `jobs` are of one group, longest first.
pub fn demand<'a>(jobs: impl Iterator<Item = &'a RelaxedJob<'a>>) -> Demand {
    let pieces: Vec<PackedJob> = jobs
        .map(|job| PackedJob {
            time: job.time,
            most: job.max_time,
            share: job.share,
            is_split: job.is_split,
        })
        .collect();
    let largest = pieces.iter().map(|piece| piece.share).fold(0.0, f64::max);
    let tried = match pieces.len() {
        _ if largest <= 0.2 => 1,
        0 | 1 => 1,
        ..=SMALL_FAMILY => ROUNDINGS.len(),
        _ => 4,
    };
    ROUNDINGS[..tried].iter().map(|&rounding| pack(&pieces, rounding)).fold(
        Demand::default(),
        |a, b| Demand { batches: a.batches.max(b.batches), work: a.work.max(b.work) },
    )
}

struct PackedJob {
    time: f64,
    most: f64,
    share: f64,
    is_split: bool,
}

struct Bin {
    time: f64,
    room: f64,
    /// Itself if it has room, or else a later bin.
    next: usize,
}

fn pack(pieces: &[PackedJob], rounding: Rounding) -> Demand {
    let mut bins: Vec<Bin> = Vec::new();
    for piece in pieces {
        let mut left = match rounding {
            Rounding::None => piece.share,
            // Its parts may be too small to count.
            _ if piece.is_split => 0.0,
            _ => rounding.apply(piece.share),
        };
        let mut at = match piece.most {
            f64::INFINITY => 0,
            most => bins.partition_point(|bin| !nearly_at_most(bin.time, most)),
        };
        loop {
            at = with_room(&mut bins, at);
            if at == bins.len() {
                bins.push(Bin { time: piece.time, room: 1.0 + SLACK, next: at });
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
