//! One report by itself: whether it is taken, which version holds, and what it is found by.

use prost::Message;

use super::definition::id_fault;
use super::estimates::PlannedParts;
use super::records::job_key;
use super::{Micros, StoredReport, micros, timestamp};
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, limits, quoted};

/// A released load, with the start of its plan. The last was released last.
pub type Versions = [(Micros, pb::GivenBatch)];

/// What a report meets when it arrives.
pub struct Arrival<'a> {
    pub sender: &'a str,
    /// The server's clock.
    pub clock: Micros,
    /// The plant's present.
    pub present: Micros,
    pub is_machine: &'a dyn Fn(&str) -> bool,
    pub planned: PlannedParts<'a>,
}

/// `holding` is the version of its id that holds so far, and `versions` are those of its `batch_id`.
pub fn admit(
    mut report: pb::Report,
    arrival: &Arrival,
    holding: Option<&StoredReport>,
    versions: &Versions,
) -> Result<StoredReport, Fault> {
    let mut faults = Faults::default();
    check(&report, arrival, !versions.is_empty(), &mut faults);
    if let Some(fault) = faults.into_iter().next() {
        return Err(fault);
    }
    let stated = report.report_time.map(micros);
    // A correction follows what it corrects, whatever the clocks say.
    let arrived = holding.map_or(arrival.clock, |own| arrival.clock.max(own.report_time() + 1));
    report.report_time = Some(timestamp(stated.unwrap_or(arrived)));
    (report.reported_by, report.superseded) = (arrival.sender.to_owned(), false);
    if report.retracted {
        (report.load, report.downtime, report.rework, report.hold, report.confirm) =
            Default::default();
    }
    // A correction that adds an end does not move the start that was left out.
    let time = holding
        .filter(|own| own.kind() == kind(&report) && own.is_timed_by_arrival && stated.is_none());
    let time = stated.or(time.map(|own| own.time)).unwrap_or(arrival.present);

    let planned = report.load.as_ref().and_then(|load| {
        let ran = load.start_time.or(load.end_time).map_or(time, micros);
        let before = versions.iter().rfind(|own| own.0 <= ran);
        before.or(versions.first()).map(|own| own.1.clone())
    });
    let (report, is_timed_by_arrival) = (Some(report), stated.is_none());
    let mut stored =
        StoredReport { report, time, planned, is_timed_by_arrival, ..Default::default() };
    arrival.planned.estimate(&mut stored, holding);
    Ok(stored)
}

/// A report is kept for good, so it must not be able to make every later plan overflow.
const MOST_DEGREES: f64 = 1e6;

fn check(report: &pb::Report, arrival: &Arrival, is_load_known: bool, faults: &mut Faults) {
    let pb::Report { load, downtime, rework, hold, confirm, .. } = report;
    let mut check = Check(faults);
    check.id("id", &report.id);
    check.time("reportTime", report.report_time);
    let kinds =
        [load.is_some(), downtime.is_some(), rework.is_some(), hold.is_some(), confirm.is_some()];
    if report.retracted {
        return;
    } else if kinds.into_iter().filter(|own| *own).count() != 1 {
        check.0.add("", "a report has exactly one of load, downtime, rework, hold and confirm");
    }
    if let Some(load) = load {
        if !(load.batch_id.is_empty() || is_load_known) {
            check.0.add(
                "load.batchId",
                format!("no released plan has a load {}", quoted(&load.batch_id)),
            );
        } else if load.batch_id.is_empty() && load.not_started {
            check.0.add("load.batchId", "is required with notStarted");
        } else if load.batch_id.is_empty() || !load.machine_id.is_empty() {
            check.machine("load.machineId", &load.machine_id, arrival);
        }
        check.span("load", "endTime", load.start_time, load.end_time);
        check.span("load", "expectedEndTime", load.start_time, load.expected_end_time);
        if load.temperature.is_some_and(|own| !(-MOST_DEGREES..=MOST_DEGREES).contains(&own)) {
            check.0.add("load.temperature", format!("must be a number within {MOST_DEGREES} of 0"));
        }
        for (item, part) in load.parts.iter().enumerate() {
            check.id(&format!("load.parts[{item}].jobId"), &part.job_id);
            check.amount(&format!("load.parts[{item}].quantity"), part.quantity);
            check.amount(&format!("load.parts[{item}].scrap"), part.scrap);
        }
    }
    if let Some(down) = downtime {
        check.machine("downtime.machineId", &down.machine_id, arrival);
        check.span("downtime", "endTime", down.start_time, down.end_time);
    }
    if let Some(rework) = rework {
        check.id("rework.orderId", &rework.order_id);
        check.text("rework.fromStepId", &rework.from_step_id);
        check.text("rework.atStepId", &rework.at_step_id);
        check.amount("rework.quantity", rework.quantity);
        check.time("rework.time", rework.time);
    }
    if let Some(hold) = hold {
        check.id("hold.orderId", &hold.order_id);
        check.span("hold", "endTime", hold.start_time, hold.end_time);
    }
    check.time("confirm.untilTime", confirm.and_then(|own| own.until_time));
}

struct Check<'a>(&'a mut Faults);

impl Check<'_> {
    fn id(&mut self, field: &str, id: &str) {
        self.0.extend(id_fault(id, limits::ID_BYTES).map(|message| Fault::new(field, message)));
    }

    fn text(&mut self, field: &str, text: &str) {
        self.0.extend(
            limits::text_fault(text, limits::ID_BYTES).map(|message| Fault::new(field, message)),
        );
    }

    fn machine(&mut self, field: &str, id: &str, arrival: &Arrival) {
        if !(arrival.is_machine)(id) {
            self.0.add(field, format!("no machine has the id {}", quoted(id)));
        }
    }

    fn amount(&mut self, field: &str, amount: Option<f64>) {
        if amount.is_some_and(|own| !(own.is_finite() && own >= 0.0)) {
            self.0.add(field, "must be a finite number, and not negative");
        }
    }

    fn time(&mut self, field: &str, time: Option<prost_types::Timestamp>) {
        proto::time(time, field, self.0);
    }

    fn span(
        &mut self,
        kind: &str,
        field: &str,
        start: Option<prost_types::Timestamp>,
        end: Option<prost_types::Timestamp>,
    ) {
        self.time(&format!("{kind}.startTime"), start);
        self.time(&format!("{kind}.{field}"), end);
        if start.zip(end).is_some_and(|(start, end)| micros(end) < micros(start)) {
            self.0.add(format!("{kind}.{field}"), "is before the start");
        }
    }
}

fn kind(report: &pb::Report) -> &'static str {
    match report {
        pb::Report { retracted: true, .. } => "RETRACTED",
        pb::Report { load: Some(_), .. } => "LOAD",
        pb::Report { downtime: Some(_), .. } => "DOWNTIME",
        pb::Report { rework: Some(_), .. } => "REWORK",
        pb::Report { hold: Some(_), .. } => "HOLD",
        _ => "CONFIRM",
    }
}

impl StoredReport {
    pub fn assumed(load: pb::GivenBatch) -> Self {
        Self { time: load.start_time.map_or(0, micros), planned: Some(load), ..Self::default() }
    }

    pub fn kind(&self) -> &'static str {
        self.report.as_ref().map_or("ASSUMED", kind)
    }

    /// The sender and its id. An assumed load has no sender.
    pub fn name(&self) -> (Option<&str>, &str) {
        match &self.report {
            Some(own) => (Some(&own.reported_by), &own.id),
            None => (None, self.batch_id().unwrap_or_default()),
        }
    }

    pub fn report_time(&self) -> Micros {
        self.report.as_ref().and_then(|own| own.report_time).map_or(self.time, micros)
    }

    /// Which of two versions holds does not depend on which came first.
    pub fn supersedes(&self, other: &Self) -> bool {
        let rank = |own: &Self| {
            (
                own.report_time(),
                own.kind() == "RETRACTED",
                own.report.as_ref().map(Message::encode_to_vec),
            )
        };
        rank(self) > rank(other)
    }

    /// It is the other once more.
    pub fn repeats(&self, other: &Self) -> bool {
        let sent = |own: &Self| {
            let report = own.report.clone()?;
            Some(pb::Report {
                report_time: report.report_time.filter(|_| !own.is_timed_by_arrival),
                ..report
            })
        };
        sent(self) == sent(other)
    }

    /// The report, unless it is retracted.
    pub fn said(&self) -> Option<&pb::Report> {
        self.report.as_ref().filter(|own| !own.retracted)
    }

    pub fn load(&self) -> Option<&pb::LoadReport> {
        self.said()?.load.as_ref()
    }

    pub fn batch_id(&self) -> Option<&str> {
        self.planned.as_ref().map(|own| &*own.id)
    }

    /// Of a load that ran, or of a downtime.
    pub fn machine_id(&self) -> Option<&str> {
        match self.load() {
            Some(load) if load.not_started => None,
            Some(load) if !load.machine_id.is_empty() => Some(&load.machine_id),
            _ if self.batch_id().is_some() => self.planned.as_ref().map(|own| &*own.machine_id),
            _ => self.said()?.downtime.as_ref().map(|own| &*own.machine_id),
        }
    }

    /// The time that it speaks of, as far as it tells by itself. The end may be `Micros::MAX`.
    pub fn span(&self) -> (Micros, Micros) {
        let or_now = |time: Option<prost_types::Timestamp>| time.map_or(self.time, micros);
        let lasting = |start: Option<_>, end: Option<_>| {
            let end = end.map_or(Micros::MAX, micros);
            (or_now(start).min(end), end)
        };
        match self.said() {
            Some(pb::Report { downtime: Some(own), .. }) => lasting(own.start_time, own.end_time),
            Some(pb::Report { hold: Some(own), .. }) => lasting(own.start_time, own.end_time),
            Some(pb::Report { rework: Some(own), .. }) => (or_now(own.time), or_now(own.time)),
            Some(pb::Report { confirm: Some(own), .. }) => {
                (or_now(own.until_time), or_now(own.until_time))
            }
            _ => {
                let (load, planned) = (self.load(), self.planned.as_ref());
                let planned_start = planned.and_then(|own| own.start_time);
                let end = load.and_then(|own| own.end_time.or(own.expected_end_time));
                let start = or_now(load.and_then(|own| own.start_time).or(planned_start).or(end));
                let length = or_now(planned.and_then(|own| own.end_time)) - or_now(planned_start);
                let end = end.map_or(start + length, micros);
                (start.min(end), end)
            }
        }
    }

    /// The keys of the jobs and orders that it bears on, each once.
    pub fn job_keys(&self) -> Vec<String> {
        let said = self.said();
        let held = said.and_then(|own| own.hold.as_ref()).map(|own| &own.order_id);
        let reworked = said.and_then(|own| own.rework.as_ref()).map(|own| &own.order_id);
        let planned = self.planned.iter().flat_map(|own| &own.job_ids);
        let jobs = self
            .load()
            .into_iter()
            .flat_map(|own| &own.parts)
            .map(|part| &part.job_id)
            .chain(planned);
        let orders = held.into_iter().chain(reworked).map(|id| format!("{id}/"));
        let mut keys: Vec<String> = jobs.map(|id| job_key(id)).chain(orders).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}
