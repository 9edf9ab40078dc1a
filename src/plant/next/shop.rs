//! The machines and jobs as they are now, before anything that has run is taken into account.

use foldhash::HashMap;
use prost_types::Timestamp;

use super::{KnownLoad, Part, Source};
use crate::disjoint_sets::DisjointSets;
use crate::formats::proto::{self, Points, pb};
use crate::model::{Family, Faults, Problem, TOLERANCE, ValidLag, limits, quoted};

/// The machine of the work that is finished and that no load shows.
pub const ELSEWHERE: &str = "(elsewhere)";
/// Ends the id of a job that holds the units which are stated apart from their order's begun ones.
pub const REST: &str = " (rest)";
/// Marks a job that only stands for a load, and is never planned.
pub const PLACEHOLDER_LABEL: &str = "kilnplan/placeholder";
/// Timestamps are rounded to a microsecond.
const CLOCK_PRECISION: f64 = 2e-6;

pub struct Shop {
    /// It starts now, and has no jobs, pins or baseline. Its machines keep their past downtimes.
    pub instance: pb::Instance,
    /// They are kept apart, since each next instance copies the rest whole.
    pub stated_jobs: Vec<pb::Job>,
    pub problem: Problem,
    jobs: HashMap<String, usize>,
    machines: HashMap<String, usize>,
    families: HashMap<String, Family>,
    /// For each job, its lags seen from the other side: each names the later step.
    later: Vec<Vec<ValidLag>>,
    route_order: Vec<usize>,
    ranks: Vec<usize>,
    routes: Vec<usize>,
}

/// It never works, so nothing is planned on it.
pub fn elsewhere() -> pb::Machine {
    pb::Machine { id: ELSEWHERE.into(), available_until: Some(0.0), ..Default::default() }
}

impl Shop {
    pub fn new(mut instance: pb::Instance) -> Result<Self, Faults> {
        let stated_jobs = std::mem::take(&mut instance.jobs);
        let problem = proto::problem_with_jobs(instance.clone(), stated_jobs.iter().cloned())?;
        let count = problem.jobs().len();
        let mut later = vec![Vec::new(); count];
        for (job, own) in problem.jobs().iter().enumerate() {
            for lag in &own.after {
                later[lag.job as usize].push(ValidLag { job: job as u32, ..*lag });
            }
        }
        let route_order: Vec<usize> = match problem.route_order() {
            [] => (0..count).collect(),
            order => order.iter().map(|&job| job as usize).collect(),
        };
        let mut ranks = vec![0; count];
        route_order.iter().enumerate().for_each(|(rank, &job)| ranks[job] = rank);
        let mut machines: HashMap<_, _> =
            instance.machines.iter().map(|own| own.id.clone()).zip(0..).collect();
        machines.remove(ELSEWHERE);
        let jobs = stated_jobs.iter().map(|own| own.id.clone()).zip(0..).collect();
        let families = problem.families().iter().cloned().zip(0..).collect();
        let routes = routes(&problem);
        Ok(Self {
            instance,
            stated_jobs,
            problem,
            jobs,
            machines,
            families,
            later,
            route_order,
            ranks,
            routes,
        })
    }

    pub fn job(&self, id: &str) -> Option<usize> {
        self.jobs.get(id).or_else(|| self.jobs.get(id.strip_suffix(REST)?)).copied()
    }

    pub fn machine(&self, id: &str) -> Option<usize> {
        self.machines.get(id).copied()
    }

    /// The family that a load states, if the shop still knows it.
    pub fn family(&self, load: &KnownLoad) -> Option<Family> {
        self.families.get(load.family.as_ref()?).copied()
    }

    pub fn earlier(&self, job: usize) -> &[ValidLag] {
        &self.problem.jobs()[job].after
    }

    pub fn later(&self, job: usize) -> &[ValidLag] {
        &self.later[job]
    }

    /// All jobs, each after the steps before it.
    pub fn route_order(&self) -> &[usize] {
        &self.route_order
    }

    pub fn rank(&self, job: usize) -> usize {
        self.ranks[job]
    }

    /// One job that stands for all those which lags connect with this one.
    pub fn route(&self, job: usize) -> usize {
        self.routes[job]
    }

    pub fn quantity(&self, job: usize) -> f64 {
        self.problem.jobs()[job].quantity
    }

    /// Fewer units than this are left by rounding.
    pub fn noise(&self, job: usize) -> f64 {
        TOLERANCE * self.quantity(job)
    }

    /// Times near this one that differ by no more are the same.
    pub fn precision(&self, time: f64) -> f64 {
        let of_clock = self.problem.time_unit().map_or(0.0, |own| CLOCK_PRECISION / own.seconds());
        of_clock.max((TOLERANCE * time.abs()).clamp(1e-12, 1e-3))
    }

    pub fn is_before(&self, time: f64, other: f64) -> bool {
        time + self.precision(time) < other
    }

    pub fn point(&self, time: Timestamp) -> f64 {
        time.try_into().ok().and_then(|time| self.problem.clock().point(time)).unwrap_or(0.0)
    }

    pub fn timestamp(&self, point: f64) -> Option<Timestamp> {
        self.problem.clock().time(point).map(Into::into)
    }

    /// Also for jobs that have no time on the load's machine, since the floor may run them there.
    pub fn usual_time(&self, load: &KnownLoad) -> f64 {
        let times = load.parts.iter().map(|part| {
            let job = &self.problem.jobs()[part.job];
            let there = load
                .machine
                .and_then(|at| job.time_on(at, self.problem.machines()[at].speed, part.held()));
            let anywhere = job.machine_times.first().map_or(job.time, |own| own.1);
            there.unwrap_or(anywhere + job.unit_time * part.held())
        });
        times.fold(0.0, f64::max)
    }

    pub fn pauses(&self, load: &KnownLoad) -> bool {
        load.machine.is_some_and(|at| self.problem.machines()[at].pauses.is_some())
    }

    /// When a load of this length ends. One that pauses has no length of its own, and takes its usual time.
    pub fn end(&self, load: &KnownLoad, length: f64) -> f64 {
        match load.machine.filter(|_| self.pauses(load)) {
            Some(at) => self.problem.machines()[at].end(load.start, self.usual_time(load)),
            None => load.start + length,
        }
    }

    /// When a job is through, if its load ends then.
    pub fn job_end(&self, job: usize, load_end: f64) -> f64 {
        self.problem.jobs()[job].end(load_end)
    }

    /// The one that a load states, or else one that suits its jobs.
    pub fn temperature(&self, load: &KnownLoad) -> Option<f64> {
        load.temperature.or_else(|| self.suitable_temperature(load))
    }

    pub fn suitable_temperature(&self, load: &KnownLoad) -> Option<f64> {
        self.problem.temperatures(load.machine?, load.parts.iter().map(|part| part.job)).middle()
    }

    /// The parts of a planned batch, without the jobs that are not known. `whole` gives the quantity
    /// of a job that the batch holds whole.
    pub fn parts(
        &self,
        job_ids: &[String],
        quantities: &[f64],
        whole: impl Fn(&str, usize) -> f64,
    ) -> Vec<Part> {
        let parts = job_ids.iter().enumerate().filter_map(|(place, id)| {
            let job = self.job(id)?;
            let quantity = quantities.get(place).copied().unwrap_or_else(|| whole(id, job));
            Some(Part::estimate(job, quantity))
        });
        joined(parts.collect())
    }

    /// A request's pins, or its baseline. `list` is their path.
    pub fn given(
        &self,
        list: &str,
        batches: &[pb::GivenBatch],
        are_pins: bool,
    ) -> Result<Vec<KnownLoad>, Faults> {
        let mut points = Points::of(&self.instance);
        let mut loads = Vec::with_capacity(batches.len());
        for (item, batch) in batches.iter().enumerate() {
            let path = format!("{list}[{item}]");
            let span =
                points.span(&path, (batch.start, batch.start_time), (batch.end, batch.end_time));
            let mut load = KnownLoad {
                machine: self.machine(&batch.machine_id),
                start: span.0.unwrap_or_default().0,
                parts: self.parts(&batch.job_ids, &batch.quantities, |_, job| self.quantity(job)),
                source: if are_pins { Source::Pin(item) } else { Source::Baseline },
                ..KnownLoad::given(batch)
            };
            load.end = span.1.map_or_else(|| self.end(&load, self.usual_time(&load)), |end| end.0);
            load.parts.iter_mut().for_each(|part| part.is_estimate = batch.quantities.is_empty());
            if let Some((field, message)) = self.fault_of(batch, &load, are_pins) {
                points.faults.add(format!("{path}.{field}"), message);
            }
            loads.push(load);
        }
        points.faults.into_result().map(|()| loads)
    }

    /// A baseline may name jobs and machines that are gone.
    fn fault_of(
        &self,
        batch: &pb::GivenBatch,
        load: &KnownLoad,
        is_pin: bool,
    ) -> Option<(String, String)> {
        let fault = |field: &str, message: &str| Some((field.to_owned(), message.to_owned()));
        let (jobs, quantities) = (batch.job_ids.len(), batch.quantities.len());
        let unknown = batch.job_ids.iter().position(|id| self.job(id).is_none());
        if let Some(message) = limits::text_fault(&batch.id, limits::ID_BYTES) {
            fault("id", &message)
        } else if let Some(message) = limits::text_fault(batch.family(), limits::ID_BYTES) {
            fault("family", &message)
        } else if !load.start.is_finite() {
            fault("start", "must be a finite number")
        } else if !(load.end.is_finite() && load.start <= load.end) {
            fault("end", "must be a finite time that is not before the start")
        } else if batch.temperature.is_some_and(|own| !own.is_finite()) {
            fault("temperature", "must be a finite number")
        } else if quantities != 0 && quantities != jobs {
            fault("quantities", &format!("has {quantities} entries for {jobs} jobs"))
        } else if !batch.quantities.iter().all(|own| own.is_finite() && *own > 0.0) {
            fault("quantities", "must be positive numbers")
        } else if !is_pin {
            None
        } else if load.machine.is_none() {
            fault("machineId", &format!("no machine has the id {}", quoted(&batch.machine_id)))
        } else if let Some(item) = unknown {
            let message = format!("no job has the id {}", quoted(&batch.job_ids[item]));
            fault(&format!("jobIds[{item}]"), &message)
        } else {
            fault("jobIds", "a pinned load holds at least one job").filter(|_| jobs == 0)
        }
    }

    /// For a message, such as `load "L3f09" on "SQ1" at 2027-01-11 08:00`.
    pub fn name(&self, load: &KnownLoad) -> String {
        let id = if load.id.is_empty() {
            "the load".into()
        } else {
            format!("load {}", quoted(&load.id))
        };
        let machine = load.machine.map(|at| format!(" on {}", quoted(self.problem.machine_id(at))));
        format!("{id}{} at {}", machine.unwrap_or_default(), self.problem.time_text(load.start))
    }

    pub fn job_name(&self, job: usize) -> String {
        quoted(self.problem.job_id(job))
    }
}

fn routes(problem: &Problem) -> Vec<usize> {
    let mut routes = DisjointSets::new(problem.jobs().len());
    for (job, own) in problem.jobs().iter().enumerate() {
        own.after.iter().for_each(|lag| routes.join(job, lag.job as usize));
    }
    (0..problem.jobs().len()).map(|job| routes.first(job)).collect()
}

/// One part for each job, in the order of their first mention.
pub fn joined(parts: Vec<Part>) -> Vec<Part> {
    if parts.len() < 2 {
        return parts;
    }
    let (mut all, mut places) = (Vec::<Part>::new(), HashMap::default());
    for part in parts {
        let place = *places.entry(part.job).or_insert(all.len());
        match all.get_mut(place) {
            Some(own) => {
                own.quantity += part.quantity;
                own.scrap += part.scrap;
            }
            None => all.push(part),
        }
    }
    all
}
