//! A load, by what is known of it and by what becomes of it.

use super::Shop;
use crate::formats::proto::{Points, pb};
use crate::model::{Faults, quoted};

/// How a load is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Source {
    /// Reported with its end.
    Ended,
    /// Reported with no end. Its `end` is the one that is expected.
    Running,
    /// Reported as cut short. It held its machine, and finished nothing.
    Aborted,
    /// It should have begun under an earlier plan. If it cannot have, it is forgotten.
    Assumed,
    /// A pin of the plan in force that stands for a report. It only lends that report its id.
    Recorded,
    /// A load of the plan in force.
    #[default]
    Planned,
    /// A load of the request's own baseline. It is never assumed to have begun.
    Baseline,
    /// This item of the request's pins.
    Pin(usize),
}

impl Source {
    pub fn is_reported(self) -> bool {
        matches!(self, Self::Ended | Self::Running | Self::Aborted)
    }
}

/// What a load is in the next instance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fate {
    #[default]
    Undecided,
    /// A report, or a confirmation, says that it has ended.
    Done,
    Running,
    Assumed,
    Pinned,
    Baseline,
    Gone,
}

#[derive(Clone, Debug, Default)]
pub struct KnownLoad {
    pub id: String,
    /// The ids of further planned loads that ran as this one.
    pub merged_ids: Vec<String>,
    /// A load on a machine that is no longer there still counts for its jobs.
    pub machine: Option<usize>,
    pub start: f64,
    pub end: f64,
    /// Left out, its first job's.
    pub family: Option<String>,
    /// Left out, one that suits its jobs.
    pub temperature: Option<f64>,
    pub parts: Vec<Part>,
    pub source: Source,
    /// It is pinned in the plan in force.
    pub is_pinned: bool,
    /// The floor says that it has not started.
    pub is_not_started: bool,
    /// It should have begun, and its machine then broke down.
    pub is_interrupted: bool,
    /// How much of its span is spent in breakdowns.
    pub delay: f64,
    pub setup_time: f64,
    pub setup_cost: f64,
    pub energy_cost: f64,
    pub fate: Fate,
    /// Why it cannot run as planned, in words that follow the load's name.
    pub obstacle: Option<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Part {
    pub job: usize,
    /// Without the scrap.
    pub quantity: f64,
    pub scrap: f64,
    /// Nobody counted them, so there may be fewer.
    pub is_estimate: bool,
    /// Its plan leaves the job's other units out, so they are not the load's to take.
    pub is_apart: bool,
    /// Further units that the load held, and that the ERP's list has counted already.
    pub listed: f64,
    /// Further units that the load held, and that it did not finish.
    pub aborted: f64,
}

impl Part {
    /// All that was in the machine.
    pub fn held(&self) -> f64 {
        self.quantity + self.scrap + self.listed + self.aborted
    }

    pub fn estimate(job: usize, quantity: f64) -> Self {
        Self { job, quantity, is_estimate: true, ..Self::default() }
    }
}

impl KnownLoad {
    pub fn has_begun(&self) -> bool {
        matches!(self.fate, Fate::Done | Fate::Running | Fate::Assumed)
    }

    pub fn rule_out(&mut self, obstacle: impl Into<String>) {
        self.obstacle.get_or_insert(obstacle.into());
    }

    /// Lets it move, even if it would be frozen. Returns false if it has begun, and stays.
    pub fn unpin(&mut self) -> bool {
        let may_move = self.source == Source::Planned && self.start >= 0.0;
        if may_move {
            self.is_pinned = false;
            self.rule_out("is unpinned");
        }
        may_move
    }

    pub fn sorted_jobs(&self) -> Vec<usize> {
        let mut jobs: Vec<usize> = self.parts.iter().map(|part| part.job).collect();
        jobs.sort_unstable();
        jobs
    }

    /// What a pin or a batch of a baseline states, but for its machine, times and parts.
    pub fn given(batch: &pb::GivenBatch) -> Self {
        let (id, family) = (batch.id.clone(), batch.family.clone());
        Self { id, family, temperature: batch.temperature, ..Self::default() }
    }

    /// The reverse, with its machine and all that it held.
    pub fn untimed(&self, shop: &Shop) -> pb::GivenBatch {
        pb::GivenBatch {
            id: self.id.clone(),
            machine_id: self.machine.map_or("", |at| shop.problem.machine_id(at)).to_owned(),
            family: self.family.clone(),
            temperature: self.temperature,
            job_ids: self.parts.iter().map(|own| shop.problem.job_id(own.job).to_owned()).collect(),
            quantities: self.parts.iter().map(Part::held).collect(),
            ..Default::default()
        }
    }

    /// A plan's batch, with no parts yet. `before` is the batch that precedes it in the plan.
    pub fn planned(batch: &pb::Batch, before: Option<&pb::Batch>) -> Self {
        // A setup between two pins need not fit.
        let before = before.filter(|own| own.machine_id == batch.machine_id);
        let room = before.map_or(f64::INFINITY, |own| (batch.start - own.end).max(0.0));
        Self {
            id: batch.id.clone(),
            start: batch.start,
            end: batch.end,
            family: Some(batch.family.clone()),
            temperature: batch.temperature,
            is_pinned: batch.pinned,
            setup_time: batch.setup_time.min(room),
            setup_cost: batch.setup_cost,
            energy_cost: batch.energy_cost,
            ..Self::default()
        }
    }
}

/// Time that a machine has lost since the plan in force was made.
#[derive(Clone, Copy, Debug)]
pub struct Breakdown {
    pub machine: usize,
    pub start: f64,
    /// It may be infinite.
    pub end: f64,
    pub effect: Effect,
}

impl Breakdown {
    /// Reads the downtimes of a request. `list` is their path.
    pub fn of_request(
        shop: &Shop,
        list: &str,
        downtimes: &[pb::MachineDowntime],
    ) -> Result<Vec<Self>, Faults> {
        let (mut points, mut all) = (Points::of(&shop.instance), Vec::new());
        for (item, down) in downtimes.iter().enumerate() {
            let path = format!("{list}[{item}]");
            let span = points.span(&path, (down.start, down.start_time), (down.end, down.end_time));
            let start = span.0.unwrap_or_default().0;
            let (field, fault) = match (shop.machine(&down.machine_id), span.1.map(|own| own.0)) {
                (None, _) => {
                    ("machineId", format!("no machine has the id {}", quoted(&down.machine_id)))
                }
                (_, None) if down.end_time.is_some() => continue,
                (_, None) => ("end", "is required".to_owned()),
                _ if !start.is_finite() => ("start", "must be a finite number".to_owned()),
                (_, Some(end)) if !(end.is_finite() && end >= start) => {
                    ("end", "must be a finite time that is not before the start".to_owned())
                }
                (Some(machine), Some(end)) => {
                    let usual = if start < 0.0 { Effect::Unknown } else { Effect::None };
                    let effect = down.redo_load.map_or(usual, Effect::of);
                    all.push(Self { machine, start, end, effect });
                    continue;
                }
            };
            points.faults.add(format!("{path}.{field}"), fault);
        }
        points.faults.into_result().map(|()| all)
    }
}

/// What a breakdown does to the load that is in the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    /// A reported load goes on afterwards. Any other cannot have run as planned.
    Unknown,
    Redo,
    /// It goes on afterwards.
    Delay,
    /// The downtime only keeps loads from starting.
    None,
}

impl Effect {
    pub fn of(must_redo: bool) -> Self {
        if must_redo { Self::Redo } else { Self::Delay }
    }
}
