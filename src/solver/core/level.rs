//! What the bound and the search work on: the problem itself, or a coarse version of it.

use super::crew::Crew;
use super::fleet::Fleet;
use super::ladder::Ladder;
use super::meter::Meter;
use super::seams::Seam;

#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub ladder: &'a Ladder,
    /// For each boundary of the ladder.
    pub seams: &'a [Seam],
    pub fleet: &'a Fleet,
    pub meter: &'a Meter<'a>,
    pub crew: &'a Crew,
}
