use crate::model::{Changeover, Dimension, Family, Phase};
use crate::solver::plant::bound::numbers::nearly_at_most;
use crate::solver::plant::model::Plant;

/// A batch that has fitted none of so many windows gets the benefit of the doubt.
const MOST_WINDOWS: usize = 32;
/// A shorter use of equipment might vanish in the tolerance of the plan rules.
const SHORTEST_USE: f64 = 0.01;

type Spans = [(f64, f64)];

/// Machines are identical only if all fields are equal.
#[derive(PartialEq)]
pub struct RelaxedMachine<'a> {
    pub speed: f64,
    pub max_jobs: f64,
    pub power: f64,
    /// Then it is taken never to close, as a batch that pauses ends no sooner than one that does not.
    pub pauses: bool,
    pub available_from: f64,
    /// A setup and its batch lie within one. They are in order, and may have length 0.
    pub windows: Vec<(f64, f64)>,
    /// That of its last pin that has begun, if it has one. With none, its first batch needs no setup.
    pub initial_family: Option<u32>,
    pub centre: usize,
    /// From its initial family, as in [`super::WorkCentre::setups`].
    pub(super) first_setups: Vec<Changeover>,
    capacity: f64,
    /// Over all families.
    largest_capacity: f64,
    family_capacities: &'a [(Family, f64)],
    capacities: &'a [(Dimension, f64)],
    /// When a batch may start, and when it may end.
    attended: [Option<&'a Spans>; 2],
    /// Of each crew that every batch needs at its start, and that is sometimes away: the moments at
    /// which its capacity changes, with the new one.
    crews: Vec<&'a [(f64, f64)]>,
}

/// A limit on a batch.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum BatchLimit {
    #[default]
    Size,
    JobCount,
    Further(Dimension),
}

impl<'a> RelaxedMachine<'a> {
    pub(super) fn new(plant: &Plant<'a>, at: usize) -> Self {
        let (problem, number) = (plant.problem, |family| plant.setups.number_of(family));
        let stated = &problem.machines()[at];
        let first_pin = |machine| plant.pins.partition_point(|pin| pin.machine < machine);
        let pins = &plant.pins[first_pin(at)..first_pin(at + 1)];
        let begun = pins.iter().rfind(|pin| pin.start < 0.0).map(|pin| pin.family);
        let largest = stated.family_capacities.iter().fold(stated.capacity, |a, b| a.max(b.1));
        let open = |calendar: Option<usize>| calendar.map(|at| &problem.calendars()[at].open[..]);
        let mut windows: Vec<_> = plant.machines[at].windows().collect();
        if stated.pauses.is_some() {
            windows =
                windows.into_iter().reduce(|first, last| (first.0, last.1)).into_iter().collect();
        }
        let at_start = stated.uses.iter().filter(|own| own.phase == Phase::Start);
        let crews = at_start
            .filter(|own| own.time >= SHORTEST_USE && own.dimension.is_none() && own.amount > 0.0)
            .map(|own| &problem.resources()[own.resource])
            .filter(|crew| crew.least_capacity == 0.0);
        Self {
            crews: crews.map(|crew| &crew.changes[..]).collect(),
            speed: stated.speed,
            pauses: stated.pauses.is_some(),
            max_jobs: if stated.max_jobs == u32::MAX {
                f64::INFINITY
            } else {
                stated.max_jobs.into()
            },
            power: stated.power,
            available_from: stated.available_from,
            windows: without(windows.into_iter(), pins.iter().map(|it| (it.start, it.end))),
            initial_family: begun.or(stated.initial_family.map(number)),
            centre: 0,
            first_setups: Vec::new(),
            capacity: stated.capacity,
            largest_capacity: largest,
            family_capacities: &stated.family_capacities,
            capacities: &stated.capacities,
            attended: [open(stated.start_calendar), open(stated.end_calendar)],
        }
    }

    /// For a family, or for the one that it allows the most.
    pub(super) fn limit(&self, limit: BatchLimit, family: Option<Family>) -> f64 {
        let look_up = |sorted: &[(u32, f64)], key: u32| {
            sorted.binary_search_by_key(&key, |entry| entry.0).ok().map(|found| sorted[found].1)
        };
        match (limit, family) {
            (BatchLimit::Size, None) => self.largest_capacity,
            (BatchLimit::Size, Some(family)) => {
                look_up(self.family_capacities, family).unwrap_or(self.capacity)
            }
            (BatchLimit::JobCount, _) => self.max_jobs,
            (BatchLimit::Further(at), _) => look_up(self.capacities, at).unwrap_or(f64::INFINITY),
        }
    }

    /// No batch that lasts at least so long starts or ends sooner. It may last longer, so a
    /// calendar for its end does not move its start.
    pub(super) fn earliest_run(&self, ready: f64, setup: f64, duration: f64) -> Option<(f64, f64)> {
        let over = self.windows.partition_point(|it| !nearly_at_most(ready + duration, it.1));
        for (tried, &(open, close)) in self.windows[over..].iter().enumerate() {
            let start = self.crews.iter().copied().fold(ready.max(open + setup), next_staffed);
            let start = next_open(self.attended[0], start)?;
            let end = next_open(self.attended[1], start + duration)?;
            if nearly_at_most(end, close) || tried == MOST_WINDOWS {
                return Some((start, end));
            }
        }
        None
    }
}

/// Both are in order of their starts.
fn without(
    windows: impl Iterator<Item = (f64, f64)>,
    pins: impl Iterator<Item = (f64, f64)>,
) -> Vec<(f64, f64)> {
    let (mut pins, mut free, mut rest) = (pins.peekable(), 0.0_f64, Vec::new());
    for (open, close) in windows {
        while let Some((start, end)) = pins.next_if(|pin| pin.0 < close) {
            rest.push((open.max(free), start));
            free = free.max(end);
        }
        rest.push((open.max(free), close));
    }
    rest.retain(|&(open, close)| nearly_at_most(open, close));
    rest
}

fn next_open(calendar: Option<&Spans>, moment: f64) -> Option<f64> {
    let Some(shifts) = calendar else { return Some(moment) };
    let over = shifts.partition_point(|shift| !nearly_at_most(moment, shift.1));
    Some(moment.max(shifts.get(over)?.0))
}

/// A crew is away until its first change.
fn next_staffed(moment: f64, changes: &[(f64, f64)]) -> f64 {
    let (past, later) =
        changes.split_at(changes.partition_point(|it| !nearly_at_most(moment, it.0)));
    let is_away = past.last().is_none_or(|change| change.1 == 0.0);
    later.first().filter(|_| is_away).map_or(moment, |change| change.0.max(moment))
}
