//! The places on each machine where a batch could end in time for one of its jobs.

use foldhash::HashMap;

use crate::solver::plant::bound::assignment::Grid;
use crate::solver::plant::bound::numbers::{SLACK, nearly_at_most};
use crate::solver::plant::bound::relaxation::RelaxedJob;
use crate::solver::plant::bound::{Criterion, Relaxation};
use crate::solver::run::Run;

/// For all jobs together. The jobs with the most slack are passed over to keep to this.
const MOST_LOOKS: usize = 6_000_000;
const BYTES_PER_LOOK: usize = 24;
/// A typical job is this many cells long, unless the data's own step is longer.
const CELLS_PER_JOB: f64 = 12.0;

/// The batches of one group that start in one cell and last the same number of cells.
pub struct BatchSlot {
    pub group: usize,
    /// Of the shortest such batch.
    pub price: f64,
    /// The jobs that would be in time.
    pub jobs: Vec<u32>,
    pub start: usize,
    pub end: usize,
}

pub struct BatchSlots {
    pub grid: Grid,
    pub by_machine: Vec<Vec<BatchSlot>>,
    /// By job: whether all its places in time are listed.
    pub is_listed: Vec<bool>,
    pub steps: u64,
}

/// A job's cells on one machine.
struct CellRange {
    machine: usize,
    duration: f64,
    length: usize,
    first_start: usize,
    last_end: usize,
}

impl BatchSlots {
    /// For the jobs at these positions. `None` if their times cannot be measured, or the run is over.
    pub fn new(
        relaxation: &Relaxation,
        criterion: &Criterion,
        jobs: &[usize],
        bytes: usize,
        run: &Run,
    ) -> Option<Self> {
        let grid = grid(relaxation, jobs)?;
        let mut slots = Self {
            grid,
            by_machine: relaxation.machines.iter().map(|_| Vec::new()).collect(),
            is_listed: vec![false; relaxation.jobs.len()],
            steps: 0,
        };
        let listed =
            slots.affordable(relaxation, &grid, jobs, MOST_LOOKS.min(bytes / BYTES_PER_LOOK));
        let go_on =
            |at: usize| (!at.is_multiple_of(64) || run.interruption(0).is_none()).then_some(());
        let mut places: HashMap<(usize, u32, usize, usize), usize> = HashMap::default();
        // The longest job that is in time gives a batch its length. Later jobs are shorter.
        for (count, &at) in listed.iter().enumerate() {
            go_on(count)?;
            let job = &relaxation.jobs[at];
            for window in windows(relaxation, &grid, job) {
                for start in window.first_start..=window.last_end - window.length {
                    if may_start(relaxation, &grid, job, &window, start) {
                        let (machine, end) = (window.machine, start + window.length);
                        let (own, group) = (&mut slots.by_machine[machine], job.group as usize);
                        let place =
                            *places.entry((machine, job.group, start, end)).or_insert(own.len());
                        let price =
                            criterion.batch_price(&relaxation.groups[group], window.duration);
                        match own.get_mut(place) {
                            Some(slot) => slot.price = slot.price.min(price),
                            None => {
                                own.push(BatchSlot { group, price, jobs: Vec::new(), start, end })
                            }
                        }
                    }
                }
            }
        }
        for (count, &at) in listed.iter().enumerate() {
            go_on(count)?;
            let job = &relaxation.jobs[at];
            for CellRange { machine, length, first_start, last_end, .. } in
                windows(relaxation, &grid, job)
            {
                for start in first_start..=last_end - length {
                    let found = (start + length..=last_end)
                        .filter_map(|end| places.get(&(machine, job.group, start, end)));
                    found.for_each(|&place| slots.by_machine[machine][place].jobs.push(at as u32));
                }
            }
        }
        Some(slots)
    }

    fn affordable(
        &mut self,
        relaxation: &Relaxation,
        grid: &Grid,
        jobs: &[usize],
        most: usize,
    ) -> Vec<usize> {
        let looks = |&at: &usize| {
            let of = |window: CellRange| match window.last_end - window.first_start - window.length
                + 2
            {
                _ if window.length == 0 => f64::INFINITY,
                starts => starts as f64 * (starts as f64 / 2.0 + 8.0),
            };
            (windows(relaxation, grid, &relaxation.jobs[at]).map(of).sum::<f64>(), at)
        };
        let mut by_looks: Vec<(f64, usize)> = jobs.iter().map(looks).collect();
        by_looks.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (looks, at) in by_looks {
            if total + looks <= most as f64 {
                total += looks;
                self.is_listed[at] = true;
            }
        }
        self.steps = 20 * total as u64;
        jobs.iter().copied().filter(|&at| self.is_listed[at]).collect()
    }
}

fn grid(relaxation: &Relaxation, jobs: &[usize]) -> Option<Grid> {
    let mut durations: Vec<f64> =
        jobs.iter().map(|&at| relaxation.jobs[at].least_duration()).collect();
    durations.sort_by(f64::total_cmp);
    let (origin, step) = (relaxation.first_start(), durations.get(jobs.len() / 2)? / CELLS_PER_JOB);
    let horizon =
        jobs.iter().map(|&at| relaxation.jobs[at].due).fold(origin, f64::max) * (1.0 + SLACK);
    let cells = (horizon - origin) / step;
    (cells < 1e9)
        .then(|| Grid::new(origin, horizon, relaxation.granularity.time, cells as usize + 1))?
}

/// Those in which the job can be in time.
fn windows<'a>(
    relaxation: &'a Relaxation<'a>,
    grid: &'a Grid,
    job: &'a RelaxedJob<'a>,
) -> impl Iterator<Item = CellRange> + 'a {
    let due = job.due.min(job.deadline);
    let machines = relaxation.machines_of(job).iter().map(|&machine| machine as usize);
    machines.filter(|&machine| relaxation.may_run(job, machine)).filter_map(move |machine| {
        let duration = job.duration_on(machine, relaxation.machines[machine].speed);
        let start = relaxation.earliest_start(machine, job.family, job.release, duration)?;
        let (first_start, length) = (grid.cell(start), grid.length(duration));
        let last_end = grid.cell(due * (1.0 + SLACK)).max(first_start + length);
        nearly_at_most(start + duration, due).then_some(CellRange {
            machine,
            duration,
            length,
            first_start,
            last_end,
        })
    })
}

fn may_start(
    relaxation: &Relaxation,
    grid: &Grid,
    job: &RelaxedJob,
    window: &CellRange,
    cell: usize,
) -> bool {
    let start =
        relaxation.earliest_start(window.machine, job.family, grid.time(cell), window.duration);
    start.is_some_and(|start| grid.cell(start) <= cell)
}
