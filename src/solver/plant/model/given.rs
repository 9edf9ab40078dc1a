//! The batches that an instance brings with it: its pins and its baseline.

use std::ops::Range;

use super::{PlannedBatch, Setups, Span};
use crate::model::{Problem, ValidBatch};

fn planned(
    problem: &Problem,
    batch: &ValidBatch,
    numbers: &[u32],
    setups: &mut Setups,
) -> PlannedBatch {
    let ValidBatch { machine, start, end, .. } = *batch;
    let (family, temperature) = (setups.number(batch.family), problem.temperature_of(batch));
    let parts = batch.jobs.iter().map(|&(job, quantity)| (numbers[job], quantity)).collect();
    PlannedBatch { machine, start, end, family, temperature, is_pin: false, parts }
}

pub fn pins(problem: &Problem, numbers: &[u32], setups: &mut Setups) -> Vec<PlannedBatch> {
    let pin = |pin| PlannedBatch { is_pin: true, ..planned(problem, pin, numbers, setups) };
    let mut pins: Vec<PlannedBatch> = problem.pins().iter().map(pin).collect();
    pins.sort_by(|a, b| {
        a.machine.cmp(&b.machine).then(a.start.total_cmp(&b.start)).then(a.end.total_cmp(&b.end))
    });
    pins
}

/// By position among the problem's jobs: the quantity that pins hold of it, and their spans.
pub fn pinned_parts(problem: &Problem) -> Vec<(f64, Vec<Span>)> {
    let mut pinned = vec![(0.0, Vec::new()); problem.jobs().len()];
    for &ValidBatch { start, end, ref jobs, .. } in problem.pins() {
        for &(job, quantity) in jobs {
            let share = quantity / problem.jobs()[job].quantity;
            pinned[job].0 += quantity;
            pinned[job].1.push(Span { start, end, share, is_pinned: true });
        }
    }
    pinned
}

#[derive(Clone, Debug, Default)]
pub struct Baseline {
    pub batches: Vec<PlannedBatch>,
    pub groups: Vec<BaselineGroup>,
    /// By job: the groups in which no job is rarer.
    led_by: Vec<Vec<u32>>,
}

/// The batches with the same jobs on one machine, as a split job has many. They are kept together.
#[derive(Clone, Debug)]
pub struct BaselineGroup {
    pub batches: Range<usize>,
    machine: usize,
    /// Sorted.
    jobs: Vec<u32>,
}

impl Baseline {
    pub fn new(problem: &Problem, numbers: &[u32], setups: &mut Setups) -> Self {
        let given = problem.baseline().iter().filter(|batch| !batch.jobs.is_empty());
        let mut batches: Vec<_> =
            given.map(|batch| planned(problem, batch, numbers, setups)).collect();
        let key = |batch: &PlannedBatch| {
            let mut jobs: Vec<u32> = batch.jobs().collect();
            jobs.sort_unstable();
            (batch.machine, jobs)
        };
        batches.sort_by_cached_key(key);
        let mut groups: Vec<BaselineGroup> = Vec::new();
        for (at, (machine, jobs)) in batches.iter().map(key).enumerate() {
            match groups.last_mut().filter(|last| (last.machine, &last.jobs) == (machine, &jobs)) {
                Some(last) => last.batches.end += 1,
                None => groups.push(BaselineGroup { batches: at..at + 1, machine, jobs }),
            }
        }
        let mut counts = vec![0; if batches.is_empty() { 0 } else { numbers.len() }];
        groups.iter().flat_map(|group| &group.jobs).for_each(|&job| counts[job as usize] += 1);
        let mut led_by = vec![Vec::new(); counts.len()];
        for (group, index) in groups.iter().zip(0..) {
            let rarest = group.jobs.iter().min_by_key(|&&job| counts[job as usize]);
            rarest.into_iter().for_each(|&job| led_by[job as usize].push(index));
        }
        Self { batches, groups, led_by }
    }

    /// By position among the problem's jobs: when its last batch of the baseline ends, or infinity.
    pub fn ends(problem: &Problem) -> Vec<f64> {
        let mut ends = vec![None; problem.jobs().len()];
        for batch in problem.baseline() {
            for &(job, _) in &batch.jobs {
                ends[job] = Some(batch.end.max(ends[job].unwrap_or(batch.end)));
            }
        }
        ends.into_iter().map(|end| end.unwrap_or(f64::INFINITY)).collect()
    }

    /// The groups that a batch of these jobs on the machine leaves unchanged.
    pub fn kept_by<'a>(
        &'a self,
        machine: usize,
        jobs: impl Iterator<Item = u32> + Clone + 'a,
    ) -> impl Iterator<Item = u32> + 'a {
        let led = jobs.clone().filter_map(|job| self.led_by.get(job as usize)).flatten();
        led.copied().filter(move |&index| {
            let old = &self.groups[index as usize];
            let members = || jobs.clone().filter(|job| old.jobs.binary_search(job).is_ok());
            old.machine == machine && (old.jobs.len() == 1 || members().count() == old.jobs.len())
        })
    }
}
