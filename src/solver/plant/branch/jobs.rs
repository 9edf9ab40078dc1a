//! The jobs that are still to be placed, and amounts of them.

use crate::solver::plant::model::Plant;

pub const MOST_JOBS: usize = 32;
/// Over all jobs. It is also the most batches of a plan.
const MOST_UNITS: u32 = 32;

/// A bit for each free job.
pub type JobSet = u32;

pub fn members(mut set: JobSet) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

/// A job that has units outside the pins, and is not ruled out.
#[derive(Clone)]
pub struct FreeJob {
    /// Among the plant's jobs.
    pub number: u32,
    /// Each amount of it that can be a part. The last is all of it.
    pub parts: Vec<Amounts>,
}

/// So many units of each free job.
#[derive(Clone, Copy, Default)]
pub struct Amounts {
    pub jobs: JobSet,
    /// The jobs whose odd rest is among them.
    rests: JobSet,
    steps: [u8; MOST_JOBS],
    /// Different amounts have different numbers, and the number of a sum is the sum of the numbers.
    pub number: usize,
}

impl Amounts {
    pub fn has(&self, job: usize) -> bool {
        self.jobs >> job & 1 == 1
    }

    pub fn has_rest(&self, job: usize) -> bool {
        self.rests >> job & 1 == 1
    }

    pub fn units(&self, job: usize) -> u32 {
        u32::from(self.steps[job]) + u32::from(self.has_rest(job))
    }

    #[inline]
    pub fn includes(&self, other: &Self) -> bool {
        (other.jobs & !self.jobs) | (other.rests & !self.rests) == 0
            && members(other.jobs).all(|job| other.steps[job] <= self.steps[job])
    }

    /// What it has of a set of the jobs.
    pub fn only(&self, jobs: &[FreeJob], set: JobSet) -> Self {
        let largest = |job: usize| jobs[job].parts.iter().rfind(|part| self.includes(part));
        members(self.jobs & set).filter_map(largest).fold(Self::default(), Self::plus)
    }

    pub fn plus(mut self, other: &Self) -> Self {
        members(other.jobs).for_each(|job| self.steps[job] += other.steps[job]);
        let (jobs, rests) = (self.jobs | other.jobs, self.rests | other.rests);
        Self { jobs, rests, number: self.number + other.number, ..self }
    }

    pub fn minus(mut self, other: &Self) -> Self {
        self.rests &= !other.rests;
        for job in members(other.jobs) {
            self.steps[job] -= other.steps[job];
            self.jobs &= !(JobSet::from(self.units(job) == 0) << job);
        }
        Self { number: self.number - other.number, ..self }
    }
}

/// Each after its predecessors. `None` if there are too many.
pub fn free_jobs(plant: &Plant) -> Option<Vec<FreeJob>> {
    let (mut jobs, mut units, mut stride) = (Vec::new(), 0, 1);
    for &number in plant.routes.order() {
        let (details, job) = (&plant.details[number as usize], jobs.len());
        if details.units == 0 || details.is_ruled_out {
            continue;
        }
        units += details.units;
        if units > MOST_UNITS {
            return None;
        }
        let rests = u32::from(details.rest > 0.0);
        let part = |code: u32| {
            let mut steps = [0; MOST_JOBS];
            steps[job] = (code >> rests) as u8;
            let (rests, number) = ((code & rests) << job, stride * code as usize);
            Amounts { jobs: 1 << job, rests, steps, number }
        };
        let codes = (details.units - rests + 1) << rests;
        jobs.push(FreeJob { number, parts: (1..codes).map(part).collect() });
        stride *= codes as usize;
    }
    Some(jobs)
}

/// All units of these jobs.
pub fn whole(jobs: &[FreeJob], set: JobSet) -> Amounts {
    members(set).filter_map(|job| jobs[job].parts.last()).fold(Amounts::default(), Amounts::plus)
}
