//! Which jobs may share a batch.

use super::{Plant, larger, smaller, within};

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
    /// Each job may run on the machine and ride in the family.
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
    }

    /// Like `clone_from`, and keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        let mut sizes = std::mem::take(&mut self.sizes);
        sizes.clone_from(&other.sizes);
        *self = Self { sizes, ..*other };
    }

    /// Adds a quantity of a job that it does not hold yet.
    #[inline(always)]
    pub fn add(&mut self, plant: &Plant, job: u32, quantity: f64) {
        let (machine, source) = (&plant.machines[self.machine], &plant.jobs[job as usize]);
        let duration = plant.duration(job, self.machine);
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
        for (sum, &(dimension, _)) in self.sizes.iter_mut().zip(&machine.dimensions) {
            *sum += plant.details[job as usize].unit_size_in(dimension) * quantity;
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
    }

    /// The quantity of the job that the capacities still have room for. It guides the choice of a
    /// part, and [`Self::fits`] decides.
    #[inline]
    pub fn room_for(&self, plant: &Plant, job: u32) -> f64 {
        let machine = &plant.machines[self.machine];
        let room = |capacity: f64, used: f64, size: f64| match size > 0.0 {
            true => (capacity * (1.0 + 1e-12) - used) / size,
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
