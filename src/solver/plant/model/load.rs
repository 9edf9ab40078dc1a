//! Which jobs may share a batch.

use super::ranges::TEMPERATURE;
use super::{Plant, UNKNOWN, larger, smaller, within};
use crate::model::{Interval, TOLERANCE};

/// A part may overfill a limit by this share, as rounding leaves it so.
const ROOM: f64 = 1.0 + 1e-12;

/// The limits that the jobs of a batch set together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    /// The longest job's.
    pub time: f64,
    pub max_time: f64,
    pub size: f64,
    pub release: f64,
    pub deadline: f64,
    pub family: u32,
}

/// A load on one machine, under all rules.
#[derive(Clone, Debug, Default)]
pub struct Fill {
    pub load: Load,
    pub machine: usize,
    pub duration: f64,
    pub job_count: u32,
    /// The sum of each of the machine's [`super::Machine::dimensions`].
    pub sizes: Vec<f64>,
    /// By scale: what the ranges of its jobs have in common.
    ranges: Vec<Interval>,
    /// It runs as near to this temperature as it can, and not to the last one. A new job clears it.
    pub aim: Option<f64>,
    /// Each job may run on the machine, ride in the family and share with the others.
    is_allowed: bool,
}

impl Fill {
    pub fn new(plant: &Plant, machine: usize, family: u32) -> Self {
        let mut fill = Self::default();
        fill.reset(plant, machine, family);
        fill
    }

    /// Empties it, and keeps its memory.
    #[inline]
    pub fn reset(&mut self, plant: &Plant, machine: usize, family: u32) {
        let (max_time, deadline) = (f64::INFINITY, f64::INFINITY);
        self.load = Load { max_time, deadline, family, ..Load::default() };
        (self.machine, self.duration, self.job_count, self.is_allowed) = (machine, 0.0, 0, true);
        self.sizes.clear();
        self.sizes.resize(plant.machines[machine].dimensions.len(), 0.0);
        if plant.ranges.scales > 0 {
            self.ranges.clear();
            self.ranges.resize(plant.ranges.scales, Interval::ANY);
            self.aim = None;
        }
    }

    /// Like `clone_from`, and keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        (self.load, self.machine, self.duration) = (other.load, other.machine, other.duration);
        (self.job_count, self.is_allowed, self.aim) =
            (other.job_count, other.is_allowed, other.aim);
        self.sizes.clone_from(&other.sizes);
        if !other.ranges.is_empty() {
            self.ranges.clone_from(&other.ranges);
        }
    }

    /// Adds a quantity of a job that it does not hold yet.
    #[inline(always)]
    pub fn add(&mut self, plant: &Plant, job: u32, quantity: f64) {
        let (machine, source) = (&plant.machines[self.machine], &plant.jobs[job as usize]);
        let duration = plant.part_duration(job, self.machine, quantity);
        self.is_allowed &= duration.is_some() && plant.may_ride(job, self.load.family);
        self.duration = larger(self.duration, duration.unwrap_or(0.0));
        self.job_count += 1;
        self.load = Load {
            time: self.duration * machine.speed,
            max_time: smaller(self.load.max_time, source.max_time),
            size: self.load.size + source.unit_size * quantity,
            release: larger(self.load.release, source.release),
            deadline: smaller(self.load.deadline, source.deadline),
            family: self.load.family,
        };
        if source.has_load_rules {
            return self.add_by_rules(plant, job, quantity);
        }
        for (sum, &(dimension, _)) in self.sizes.iter_mut().zip(&machine.dimensions) {
            *sum += plant.details[job as usize].unit_size_in(dimension) * quantity;
        }
    }

    #[inline(never)]
    fn add_by_rules(&mut self, plant: &Plant, job: u32, quantity: f64) {
        let source = plant.details[job as usize].source;
        for (sum, &(dimension, _)) in
            self.sizes.iter_mut().zip(&plant.machines[self.machine].dimensions)
        {
            *sum += plant.problem.taken(source, dimension, quantity);
        }
        for &(scale, range) in plant.ranges.of(job) {
            self.ranges[scale] = self.narrowed(plant, scale, range);
            self.is_allowed &= !self.ranges[scale].is_empty();
        }
    }

    #[inline]
    fn narrowed(&self, plant: &Plant, scale: usize, range: Interval) -> Interval {
        let limits = if scale == TEMPERATURE {
            plant.machines[self.machine].source.temperature
        } else {
            Interval::ANY
        };
        self.ranges[scale].intersect(range).intersect(limits)
    }

    /// The temperatures that suit it. Any does if it has none.
    #[inline]
    pub fn temperatures(&self) -> Interval {
        self.ranges.get(TEMPERATURE).copied().unwrap_or(Interval::ANY)
    }

    /// The one at which it runs after the `last`. The nearest takes the least time over all batches.
    #[inline]
    pub fn temperature(&self, last: f64) -> Option<f64> {
        let range = Some(self.temperatures()).filter(|&range| range != Interval::ANY)?;
        match self.aim.unwrap_or(last) {
            UNKNOWN => range.middle(),
            aim => Some(range.nearest(aim)),
        }
    }

    /// A pin has its temperature whatever its jobs ask for.
    pub fn pin_at(&mut self, temperature: Option<f64>) {
        if let Some(range) = self.ranges.get_mut(TEMPERATURE) {
            *range = temperature.map_or(Interval::ANY, Interval::point);
        }
    }

    /// Adds all of a quantity if it has room for that.
    #[inline]
    pub fn try_add(&mut self, plant: &Plant, job: u32, quantity: f64) -> bool {
        let has_room = self.has_room(plant, job, quantity);
        if has_room {
            self.add(plant, job, quantity);
        }
        has_room
    }

    #[inline]
    pub fn has_room(&self, plant: &Plant, job: u32, quantity: f64) -> bool {
        self.job_count < plant.machines[self.machine].max_jobs
            && quantity <= self.room_for(plant, job)
            && plant.duration(job, self.machine).is_some_and(|time| self.admits(plant, job, time))
    }

    /// Whether it keeps every rule that more jobs could not mend: all but the least load.
    #[inline]
    pub fn fits(&self, plant: &Plant) -> bool {
        let machine = &plant.machines[self.machine];
        self.is_allowed
            && within(self.load.size, machine.capacity_for(self.load.family))
            && within(self.load.time, self.load.max_time)
            && self.job_count <= machine.max_jobs
            && self.sizes.iter().zip(&machine.dimensions).all(|(&sum, own)| within(sum, own.1))
    }

    /// The share of the machine's least load that is missing.
    #[inline]
    pub fn shortfall(&self, plant: &Plant) -> f64 {
        let least = plant.machines[self.machine].min_load;
        if within(least, self.load.size) { 0.0 } else { 1.0 - self.load.size / least }
    }

    /// Whether a job that takes so long here could join, if there is room for its size.
    #[inline]
    pub fn admits(&self, plant: &Plant, job: u32, duration: f64) -> bool {
        let machine = &plant.machines[self.machine];
        let time = larger(self.duration, duration) * machine.speed;
        plant.may_ride(job, self.load.family)
            && within(time, smaller(self.load.max_time, plant.jobs[job as usize].max_time))
            && self.shares_with(plant, job)
    }

    /// By temperatures and separations alone.
    #[inline]
    pub fn shares_with(&self, plant: &Plant, job: u32) -> bool {
        let meets =
            |&(scale, range): &(usize, Interval)| !self.narrowed(plant, scale, range).is_empty();
        self.ranges.is_empty() || plant.ranges.of(job).iter().all(meets)
    }

    /// The quantity of the job that the capacities still have room for. It guides the choice of a
    /// part, and [`Self::fits`] decides.
    #[inline]
    pub fn room_for(&self, plant: &Plant, job: u32) -> f64 {
        let machine = &plant.machines[self.machine];
        let room = |capacity: f64, used: f64, size: f64| match size > 0.0 {
            true => (capacity * ROOM - used) / size,
            false => f64::INFINITY,
        };
        let details = &plant.details[job as usize];
        let mut least = room(
            machine.capacity_for(self.load.family),
            self.load.size,
            plant.jobs[job as usize].unit_size,
        );
        for ((&sum, &(dimension, _)), &capacity) in
            self.sizes.iter().zip(&machine.dimensions).zip(&machine.usable)
        {
            least = smaller(least, room(capacity, sum, details.unit_size_in(dimension)));
        }
        if plant.jobs[job as usize].has_load_rules {
            smaller(least, self.room_by_rules(plant, job))
        } else {
            least
        }
    }

    /// The same by whole sizes, by the time for each unit, and by the equipment that the job holds.
    #[inline(never)]
    fn room_by_rules(&self, plant: &Plant, job: u32) -> f64 {
        let (machine, details) = (&plant.machines[self.machine], &plant.details[job as usize]);
        let units = |dimension, room: f64| match details.unit_size_in(dimension) {
            0.0 => f64::INFINITY,
            size if plant.problem.is_whole(dimension) => ROOM * (room + TOLERANCE).floor() / size,
            size => ROOM * room / size,
        };
        let mut least = f64::INFINITY;
        for ((&sum, own), &capacity) in
            self.sizes.iter().zip(&machine.dimensions).zip(&machine.usable)
        {
            if plant.problem.is_whole(own.0) {
                least = smaller(least, units(own.0, capacity - sum));
            }
        }
        // A job that is in one piece either fits by the others or does not.
        if details.units < 2 {
            return least;
        }
        for hold in plant.holds.begun_by(job) {
            let capacity = plant.problem.resources()[hold.resource].capacity;
            least = hold
                .dimension
                .map_or(least, |dimension| smaller(least, units(dimension, capacity)));
        }
        if details.source.unit_time > 0.0
            && let Some(fixed) = plant.part_duration(job, self.machine, 0.0)
        {
            let most = self
                .load
                .max_time
                .min(details.source.max_time)
                .min(machine.longest_run * machine.speed);
            least =
                smaller(least, (ROOM * most - fixed * machine.speed) / details.source.unit_time);
        }
        least
    }

    /// The largest share of any of the machine's limits that it takes.
    #[inline]
    pub fn fullness(&self, plant: &Plant) -> f64 {
        let machine = &plant.machines[self.machine];
        let mut most = f64::from(self.job_count) / f64::from(machine.max_jobs);
        most = larger(self.load.size / machine.capacity_for(self.load.family), most);
        for (&sum, own) in self.sizes.iter().zip(&machine.dimensions) {
            most = larger(sum / own.1, most);
        }
        smaller(most, 1.0)
    }
}
