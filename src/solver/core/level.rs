//! What the bound and the search work on: the problem itself, or a coarse version of it.

use super::budget::Budget;
use super::classes::TimeClasses;
use super::dominance::Dominance;
use super::machines::Machines;
use super::pool::Pool;

#[derive(Clone, Copy)]
pub struct Level<'a> {
    pub classes: &'a TimeClasses,
    /// For each boundary between the classes.
    pub dominance: &'a [Dominance],
    pub machines: &'a Machines,
    pub budget: &'a Budget<'a>,
    pub pool: &'a Pool,
}
