//! The jobs that wait, by family and by class of processing time.

use std::ops::Range;

use crate::solver::plant::model::Plant;

pub struct Queues {
    /// By family, then from the longest class to the shortest, then by urgency.
    by_class: WaitingList,
    /// By family, then by urgency.
    by_family: WaitingList,
    classes: Vec<Class>,
    class_of: Vec<u32>,
    families: Vec<Range<u32>>,
}

/// Positions in `by_class`.
struct Class {
    first: u32,
    end: u32,
    family_end: u32,
}

/// Jobs in a fixed order, from which any can be taken.
struct WaitingList {
    jobs: Vec<u32>,
    positions: Vec<u32>,
    /// A position points to itself until its job is taken, and then to a later one.
    skip: Vec<u32>,
}

impl Queues {
    /// Times in a class differ by at most the factor `exp(class_width)`.
    pub fn new(plant: &Plant, order: &[u32], class_width: f64) -> Self {
        let longest = plant.jobs.iter().map(|job| job.time).fold(0.0, f64::max);
        let keys: Vec<(u32, u16)> = (plant.jobs.iter())
            .map(|job| (job.family, ((longest / job.time).ln() / class_width) as u16))
            .collect();
        let mut families = vec![0..0; plant.family_count];
        for key in &keys {
            families[key.0 as usize].end += 1;
        }
        let mut first = 0;
        for family in &mut families {
            let count = std::mem::replace(family, first..first).end;
            first += count;
        }
        let mut sorted = vec![(0, 0); order.len()];
        for &job in order {
            let (family, class) = keys[job as usize];
            sorted[families[family as usize].end as usize] = (class, job);
            families[family as usize].end += 1;
        }
        let by_family = WaitingList::new(&sorted);

        let (mut classes, mut class_of) = (Vec::new(), vec![0; order.len()]);
        for family in &families {
            let members = &mut sorted[family.start as usize..family.end as usize];
            members.sort_by_key(|member| member.0);
            let mut first = family.start;
            for class in members.chunk_by(|a, b| a.0 == b.0) {
                class.iter().for_each(|member| class_of[member.1 as usize] = classes.len() as u32);
                let end = first + class.len() as u32;
                classes.push(Class { first, end, family_end: family.end });
                first = end;
            }
        }
        Self { by_class: WaitingList::new(&sorted), by_family, classes, class_of, families }
    }

    /// Returns whether the job was still waiting.
    pub fn take(&mut self, job: u32) -> bool {
        self.by_class.take(job) && self.by_family.take(job)
    }

    pub fn most_urgent(&mut self, family: u32) -> impl Iterator<Item = u32> {
        let mut rest = self.families[family as usize].clone();
        std::iter::from_fn(move || self.by_family.next(&mut rest))
    }

    /// The job's own class and the shorter ones of its family, to be read with [`Self::next`].
    pub fn mates_of(&self, job: u32) -> Range<u32> {
        let class = &self.classes[self.class_of[job as usize] as usize];
        class.first..class.family_end
    }

    pub fn next(&mut self, mates: &mut Range<u32>) -> Option<u32> {
        self.by_class.next(mates)
    }

    pub fn skip_class(&self, member: u32, mates: &mut Range<u32>) {
        mates.start = self.classes[self.class_of[member as usize] as usize].end;
    }
}

impl WaitingList {
    fn new(sorted: &[(u16, u32)]) -> Self {
        let jobs: Vec<u32> = sorted.iter().map(|entry| entry.1).collect();
        let mut positions = vec![0; jobs.len()];
        for (&job, position) in jobs.iter().zip(0..) {
            positions[job as usize] = position;
        }
        Self { skip: (0..=jobs.len() as u32).collect(), jobs, positions }
    }

    fn take(&mut self, job: u32) -> bool {
        let position = self.positions[job as usize];
        let waiting = self.skip[position as usize] == position;
        self.skip[position as usize] += u32::from(waiting);
        waiting
    }

    fn next(&mut self, rest: &mut Range<u32>) -> Option<u32> {
        let mut position = rest.start as usize;
        while self.skip[position] as usize != position {
            self.skip[position] = self.skip[self.skip[position] as usize];
            position = self.skip[position] as usize;
        }
        rest.start = position as u32;
        rest.next().map(|position| self.jobs[position as usize])
    }
}
