use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use foldhash::HashMap;

use super::{Fault, Faults, Instance, Job, Machine, Terms, Time, TimeUnit, validate, warnings};

/// A position in [`Problem::families`]. The empty family is 0.
pub type Family = u32;

/// Stands for `*` in the setup table.
const ANY_FAMILY: Family = Family::MAX;
/// The years 1 to 9999, which every client's timestamp type can hold.
const CLOCK_MICROS: std::ops::Range<i128> = -62_135_596_800_000_000..253_402_300_800_000_000;

/// An instance that has passed validation.
#[derive(Clone, Debug)]
pub struct Problem {
    name: String,
    labels: BTreeMap<String, String>,
    time_unit: Option<TimeUnit>,
    start_time: Option<SystemTime>,
    machines: Vec<ValidMachine>,
    jobs: Vec<ValidJob>,
    families: Vec<String>,
    setups: HashMap<(Family, Family), Changeover>,
    objective: Terms,
    warnings: Vec<Fault>,
}

/// A machine with its defaults filled in. What is unbounded is infinite.
#[derive(Clone, Debug)]
pub struct ValidMachine {
    pub id: Box<str>,
    pub speed: f64,
    pub capacity: f64,
    /// At least 0.
    pub available_from: f64,
    pub available_until: f64,
    /// `(start, end)`, sorted. They may overlap.
    pub downtimes: Vec<(f64, f64)>,
    pub initial_family: Option<Family>,
}

/// A job with its defaults filled in. What is unbounded is infinite.
#[derive(Clone, Debug)]
pub struct ValidJob {
    pub id: Box<str>,
    pub time: f64,
    pub weight: f64,
    pub size: f64,
    pub family: Family,
    /// At least 0.
    pub release: f64,
    pub due: f64,
    pub deadline: f64,
    /// Sorted positions of machines. Empty means anywhere.
    pub eligible: Box<[u32]>,
    pub max_time: f64,
}

impl ValidJob {
    pub fn may_run_on(&self, machine: usize) -> bool {
        self.eligible.is_empty() || self.eligible.binary_search(&(machine as u32)).is_ok()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Changeover {
    pub time: f64,
    pub cost: f64,
}

impl Problem {
    /// Validates an instance.
    ///
    /// # Errors
    /// Its first 100 faults, each with a path such as `jobs[17].weight`.
    pub fn new(instance: Instance) -> Result<Self, Faults> {
        validate::instance(&instance)?;
        let warnings = warnings::of(&instance);

        let mut families = Families::new();
        let positions: HashMap<&str, u32> = (instance.machines.iter().zip(0..))
            .map(|(machine, position)| (machine.id.as_str(), position))
            .collect();
        let mut jobs: Vec<ValidJob> = (instance.jobs.into_iter())
            .map(|job| valid_job(job, &positions, &mut families))
            .collect();
        jobs.shrink_to_fit();
        let machines = (instance.machines.iter())
            .map(|machine| valid_machine(machine, &mut families))
            .collect();
        let setups = (instance.setups.iter())
            .filter_map(|setup| {
                let pair = (families.find(&setup.from_family)?, families.find(&setup.to_family)?);
                let (time, cost) = (setup.time.0 + 0.0, setup.cost.0 + 0.0);
                Some((pair, Changeover { time, cost }))
            })
            .collect();

        let problem = Self {
            name: instance.name,
            labels: instance.labels,
            time_unit: instance.time_unit,
            start_time: instance.start_time,
            machines,
            jobs,
            families: families.names,
            setups,
            objective: instance
                .objective
                .unwrap_or(Terms { weighted_completion: 1.0, ..Terms::default() }),
            warnings,
        };
        validate::magnitudes(&problem)?;
        Ok(problem)
    }

    /// What is legal but may not be meant.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }

    /// The id of the job at a position.
    ///
    /// # Panics
    /// If there is no such position.
    pub fn job_id(&self, job: usize) -> &str {
        &self.jobs[job].id
    }

    /// The id of the machine at a position.
    ///
    /// # Panics
    /// If there is no such position.
    pub fn machine_id(&self, machine: usize) -> &str {
        &self.machines[machine].id
    }

    /// The clock time of a point, to the microsecond, if the instance has a start time and the
    /// point lies in the years 1 to 9999.
    pub fn clock_time(&self, point: Time) -> Option<SystemTime> {
        let start_micros = match self.start_time?.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_micros() as i128,
            Err(before) => -(before.duration().as_micros() as i128),
        };
        let offset_micros = (point.0 * self.time_unit?.seconds() * 1e6).round() as i128;
        let micros = start_micros.saturating_add(offset_micros);
        let distance = Duration::from_micros(micros.unsigned_abs() as u64);
        match micros {
            _ if !CLOCK_MICROS.contains(&micros) => None,
            ..0 => SystemTime::UNIX_EPOCH.checked_sub(distance),
            _ => SystemTime::UNIX_EPOCH.checked_add(distance),
        }
    }
}

#[doc(hidden)]
impl Problem {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn labels(&self) -> &BTreeMap<String, String> {
        &self.labels
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.time_unit
    }

    pub fn machines(&self) -> &[ValidMachine] {
        &self.machines
    }

    pub fn jobs(&self) -> &[ValidJob] {
        &self.jobs
    }

    /// In order of first use, so a solver that must ignore the jobs' order sorts them by name.
    pub fn families(&self) -> &[String] {
        &self.families
    }

    pub fn objective(&self) -> &Terms {
        &self.objective
    }

    /// The setup rows whose families exist, as `(from, to, changeover)` with `None` for `*`.
    /// They come in no fixed order.
    pub fn setups(&self) -> impl Iterator<Item = (Option<Family>, Option<Family>, Changeover)> {
        let named = |family: Family| (family != ANY_FAMILY).then_some(family);
        (self.setups.iter()).map(move |(&(from, to), &row)| (named(from), named(to), row))
    }

    /// The setup before a batch of `to` on a machine last set up for `from`.
    pub fn changeover(&self, from: Option<Family>, to: Family) -> Changeover {
        let Some(from) = from else {
            return Changeover::default();
        };
        let pairs = [(from, to), (ANY_FAMILY, to), (from, ANY_FAMILY), (ANY_FAMILY, ANY_FAMILY)];
        let applicable = if from == to { &pairs[..1] } else { &pairs[..] };
        let row = applicable.iter().find_map(|pair| self.setups.get(pair));
        row.copied().unwrap_or_default()
    }
}

struct Families {
    names: Vec<String>,
    positions: HashMap<String, Family>,
}

impl Families {
    fn new() -> Self {
        Self { names: vec![String::new()], positions: HashMap::default() }
    }

    fn find(&self, name: &str) -> Option<Family> {
        match name {
            "" => Some(0),
            "*" => Some(ANY_FAMILY),
            _ => self.positions.get(name).copied(),
        }
    }

    fn intern(&mut self, name: &str) -> Family {
        self.find(name).unwrap_or_else(|| {
            let family = self.names.len() as Family;
            self.names.push(name.to_owned());
            self.positions.insert(name.to_owned(), family);
            family
        })
    }
}

/// Adding 0 turns -0 into 0, so that solvers may order numbers by their bits.
fn number(value: Option<impl Into<f64>>, default: f64) -> f64 {
    value.map_or(default, Into::into) + 0.0
}

fn valid_job(job: Job, machines: &HashMap<&str, u32>, families: &mut Families) -> ValidJob {
    let mut eligible: Vec<u32> = (job.eligible_machine_ids.iter())
        .filter_map(|id| machines.get(id.as_str()).copied())
        .collect();
    eligible.sort_unstable();
    eligible.dedup();
    ValidJob {
        time: number(job.processing_time, 0.0),
        weight: number(job.weight, 1.0),
        size: number(job.size, 1.0),
        family: families.intern(&job.family),
        release: number(job.release, 0.0).max(0.0),
        due: number(job.due, f64::INFINITY),
        deadline: number(job.deadline, f64::INFINITY),
        eligible: eligible.into(),
        max_time: number(job.max_processing_time, f64::INFINITY),
        id: job.id.into(),
    }
}

fn valid_machine(machine: &Machine, families: &mut Families) -> ValidMachine {
    let mut downtimes: Vec<(f64, f64)> =
        (machine.downtimes.iter()).map(|down| (down.start.0 + 0.0, down.end.0 + 0.0)).collect();
    downtimes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    ValidMachine {
        id: machine.id.as_str().into(),
        speed: number(machine.speed, 1.0),
        capacity: number(machine.capacity, f64::INFINITY),
        available_from: number(machine.available_from, 0.0).max(0.0),
        available_until: number(machine.available_until, f64::INFINITY),
        downtimes,
        initial_family: (machine.initial_family.as_deref()).map(|name| families.intern(name)),
    }
}
