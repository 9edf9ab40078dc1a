//! The lags between jobs, and the routes that they form.

use std::ops::Range;

use super::{Details, Plant};

/// The other job of a pair, and the time from the end of the first one's batch to the second
/// one's start. It includes the first one's transit.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub job: u32,
    pub min: f64,
    /// Infinite if there is no limit. Jobs with a limit are tied.
    pub max: f64,
}

impl Lag {
    #[inline]
    pub fn has_max(&self) -> bool {
        self.max < f64::INFINITY
    }
}

/// A route is a set of jobs that lags connect. A job without lags is a route of its own.
#[derive(Clone, Debug, Default)]
pub struct Routes {
    /// By job.
    pub route_of: Vec<u32>,
    pub has_max_lags: bool,
    /// All jobs, route by route, each after its predecessors.
    order: Vec<u32>,
    routes: Vec<Range<u32>>,
    /// By job: where its predecessors begin in `lags`, where its successors do, and their end.
    edges: Vec<[u32; 3]>,
    lags: Vec<Lag>,
}

impl Routes {
    /// `numbers` gives each job's number by its position in the problem.
    pub fn new(details: &[Details], numbers: &[u32]) -> Self {
        let mut lags = Vec::new();
        for (own, job) in details.iter().zip(0..) {
            for lag in &own.source.after {
                let before = numbers[lag.job as usize];
                let [min, max] =
                    [lag.min, lag.max].map(|own| details[before as usize].source.end(own));
                lags.push((before, Lag { job, min, max }));
            }
        }
        Self::of_lags(lags, details.len() as u32)
    }

    /// For so many jobs. Each lag comes with the job from which it leads to a successor.
    pub(super) fn of_lags(lags: Vec<(u32, Lag)>, count: u32) -> Self {
        let both_ways =
            |(job, lag): (u32, Lag)| [(job, true, lag), (lag.job, false, Lag { job, ..lag })];
        let mut pairs: Vec<(u32, bool, Lag)> = lags.into_iter().flat_map(both_ways).collect();
        pairs.sort_by_key(|&(job, is_successor, lag)| (job, is_successor, lag.job));
        let first = |key| pairs.partition_point(|pair| (pair.0, pair.1) < key) as u32;
        let mut routes = Self {
            edges: (0..count)
                .map(|job| [(job, false), (job, true), (job + 1, false)].map(first))
                .collect(),
            has_max_lags: pairs.iter().any(|pair| pair.2.has_max()),
            lags: pairs.iter().map(|pair| pair.2).collect(),
            route_of: vec![u32::MAX; count as usize],
            ..Self::default()
        };
        let mut waiting: Vec<usize> =
            (0..count).map(|job| routes.predecessors(job).len()).collect();
        for job in 0..count {
            if routes.route_of[job as usize] == u32::MAX {
                routes.add_route_of(job, &mut waiting);
            }
        }
        routes
    }

    /// `waiting` counts each job's predecessors that are not in the order yet.
    fn add_route_of(&mut self, job: u32, waiting: &mut [usize]) {
        let (route, first) = (self.routes.len() as u32, self.order.len());
        let mut stack = vec![job];
        self.route_of[job as usize] = route;
        while let Some(job) = stack.pop() {
            if waiting[job as usize] == 0 {
                self.order.push(job);
            }
            let [from, _, to] = self.edges[job as usize];
            for lag in &self.lags[from as usize..to as usize] {
                if std::mem::replace(&mut self.route_of[lag.job as usize], route) != route {
                    stack.push(lag.job);
                }
            }
        }
        let mut next = first;
        while let Some(&job) = self.order.get(next) {
            let [_, from, to] = self.edges[job as usize];
            for lag in &self.lags[from as usize..to as usize] {
                waiting[lag.job as usize] -= 1;
                if waiting[lag.job as usize] == 0 {
                    self.order.push(lag.job);
                }
            }
            next += 1;
        }
        self.routes.push(first as u32..self.order.len() as u32);
    }

    pub fn count(&self) -> usize {
        self.routes.len()
    }

    pub fn has_lags(&self) -> bool {
        !self.lags.is_empty()
    }

    /// All jobs, each after its predecessors.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// The jobs of a route, each after its predecessors.
    #[inline]
    pub fn jobs(&self, route: u32) -> &[u32] {
        let span = &self.routes[route as usize];
        &self.order[span.start as usize..span.end as usize]
    }

    #[inline]
    pub fn predecessors(&self, job: u32) -> &[Lag] {
        let [from, to, _] = self.edges[job as usize];
        &self.lags[from as usize..to as usize]
    }

    #[inline]
    pub fn successors(&self, job: u32) -> &[Lag] {
        let [_, from, to] = self.edges[job as usize];
        &self.lags[from as usize..to as usize]
    }
}

impl Plant<'_> {
    /// The jobs that are left out if this one is, unless they are all pinned.
    pub fn dependants(&self, job: u32) -> impl Iterator<Item = u32> {
        let tied = self.routes.predecessors(job).iter().filter(|lag| lag.has_max());
        let holders = self.holds.ended_by(job).map(|hold| hold.job);
        self.routes.successors(job).iter().chain(tied).map(|lag| lag.job).chain(holders)
    }

    /// The reverse: the jobs without which this one is not placed.
    pub fn needs(&self, job: u32) -> impl Iterator<Item = u32> {
        let tied = self.routes.successors(job).iter().filter(|lag| lag.has_max());
        let ends = self.holds.begun_by(job).map(|hold| hold.until);
        self.routes.predecessors(job).iter().chain(tied).map(|lag| lag.job).chain(ends)
    }
}
