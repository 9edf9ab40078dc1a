//! Whether shared equipment would let a batch start sooner.

use super::profile::Profile;
use super::{Span, usage};
use crate::model::{Batch, Phase, Problem, Solution, at_most};

/// For one batch, so many changes of use or capacity are looked at. The rest stays unexplained.
pub const MOST_LOOKS: usize = 2_000;

pub struct Equipment<'a> {
    problem: &'a Problem,
    /// By resource.
    in_use: Vec<Profile>,
}

/// What a batch needs of a resource.
pub struct Need {
    resource: usize,
    amount: f64,
    /// When it has that in the plan. An earlier start moves the span's start, and its end unless
    /// the need lasts across steps.
    span: Span,
    is_across_steps: bool,
}

impl<'a> Equipment<'a> {
    pub fn new(problem: &'a Problem, solution: &Solution) -> Self {
        let holds = usage::holds_by_resource(problem, solution);
        Self { problem, in_use: holds.into_iter().map(Profile::of).collect() }
    }

    pub fn needs(&self, batch: &Batch) -> Vec<Need> {
        let (problem, start) = (self.problem, batch.start.0);
        // A batch that pauses would do so at other moments, so only its start is certain.
        let machine = &problem.machines()[batch.machine];
        let first_stop =
            machine.working_spans(start, batch.end.0).next().map_or(start, |own| own.1);
        let uses =
            machine.uses.iter().filter(|own| own.phase != Phase::End || first_stop >= batch.end.0);
        let mut needs: Vec<Need> = uses
            .map(|own| Need {
                resource: own.resource,
                amount: own.dimension.map_or(own.amount, |size| problem.amount(batch, size)),
                span: usage::edge(own, batch).unwrap_or((start, first_stop)),
                is_across_steps: false,
            })
            .collect();
        for (job, quantity) in problem.contents(batch) {
            for hold in problem.holds_of(job) {
                let taken = |size| problem.taken(&problem.jobs()[job], size, quantity);
                let is_whole = quantity == problem.jobs()[job].quantity;
                // An earlier part of a split job may have the fixed amount already.
                let amount = hold.dimension.map_or(if is_whole { hold.amount } else { 0.0 }, taken);
                let is_same =
                    |own: &&mut Need| own.is_across_steps && own.resource == hold.resource;
                match needs.iter_mut().find(is_same) {
                    Some(need) => need.amount += amount,
                    None => needs.push(Need {
                        resource: hold.resource,
                        amount,
                        span: (start, start),
                        is_across_steps: true,
                    }),
                }
            }
        }
        needs.retain(|need| need.amount > 0.0);
        needs
    }

    /// If a need cannot be met by a batch that starts so much sooner: its resource, and how much
    /// later the batch must start at least.
    pub fn shortage(&self, need: &Need, sooner: f64, looks: &mut usize) -> Option<(usize, f64)> {
        let resource = &self.problem.resources()[need.resource];
        let start = need.span.0 - sooner;
        let end = if need.is_across_steps { need.span.1 } else { need.span.1 - sooner };
        // From its own start on, the plan has what it needs.
        let (mut time, end) = (start, end.min(need.span.0));
        while !at_most(end, time) && *looks < MOST_LOOKS {
            *looks += 1;
            let (in_use, until) = self.in_use[need.resource].at(time);
            let (capacity, changes) = resource.capacity_from(time);
            let until = changes.first().map_or(until, |change| change.0.min(until));
            if !at_most(in_use + need.amount, capacity) && !at_most(until, time) {
                return Some((need.resource, until - start));
            }
            time = until;
        }
        None
    }
}
