//! Taking the floor's reports, and listing them.

use std::time::SystemTime;

use foldhash::{HashMap, HashSet};
use prost::Message;

use super::{Scope, Writer, known, reckon};
use crate::api::service::check_text;
use crate::api::service::pages::{ROW_PAGES, cut_page, read_token};
use crate::api::{ApiError, Caller, Role, Service};
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits};
use crate::plant::estimates::{PlannedParts, uncounted};
use crate::plant::reports::{self, Arrival};
use crate::plant::{Micros, Plan, StoredReport, micros, order_ids_in};
use crate::store::{PlantChange, PlantHead, PlantRows, ReportFilter, ReportKey};

/// The versions that a call adds.
#[derive(Default)]
struct Taken {
    results: Vec<pb::ReportResult>,
    /// Each with whether it holds.
    versions: Vec<(StoredReport, bool)>,
    /// The stored versions that no longer do.
    superseded: Vec<StoredReport>,
}

impl Service {
    pub async fn submit_reports(
        &self,
        Caller { name: caller, role }: Caller,
        request: pb::SubmitReportsRequest,
    ) -> Result<pb::SubmitReportsResponse, ApiError> {
        let sender = request.on_behalf_of.as_deref().unwrap_or(caller);
        if let Some(fault) = limits::text_fault(sender, limits::ID_BYTES) {
            return Err(ApiError::invalid("onBehalfOf", fault));
        } else if sender != caller && role < Role::Write {
            return Err(ApiError::Forbidden(
                "only a write token may report for another".to_owned(),
            ));
        }
        let writer = Writer::new(caller, &request.plant, &request.request_id, &request)?;
        let request = &request;
        let prepare = |head| async move {
            self.prepare_reports(known(&request.plant, head)?, sender, &request.reports).await
        };
        let reply = self.write(writer, prepare).await?;
        let refused = reply.results.iter().filter(|own| !own.error.is_empty()).count();
        self.metrics.reported(reply.results.len() - refused, refused);
        Ok(reply)
    }

    async fn prepare_reports(
        &self,
        head: PlantHead,
        caller: &str,
        reports: &[pb::Report],
    ) -> Result<(pb::SubmitReportsResponse, Option<PlantChange>), ApiError> {
        let present = head.present();
        let plan = match reports.iter().any(|own| uncounted(own).next().is_some()) {
            true => self.plan_in_force(&head).await?,
            false => None,
        };
        let Taken { results, mut versions, superseded } =
            self.take(&head, caller, reports, plan.as_ref()).await?;
        if results.iter().all(|own| !own.error.is_empty()) {
            return Ok((
                pb::SubmitReportsResponse { results, revision: head.summary.revision },
                None,
            ));
        }

        let new: Vec<StoredReport> =
            versions.iter().filter(|own| own.1).map(|own| own.0.clone()).collect();
        let confirmed =
            self.store.confirmations(&head.summary.plant, Micros::MAX, new.len() + 1).await?;
        let scope = Scope { plan, ..scope(new, &superseded, &confirmed) };
        let mut loaded = self.load(&head, scope).await?;
        reckon(|| {
            loaded.records.date_reworks(versions.iter_mut().map(|own| &mut own.0));
            loaded.records.estimate_unplanned(versions.iter_mut().map(|own| &mut own.0));
            loaded.records.summarise(loaded.records.settled(present))
        })?;
        let rows = PlantRows {
            orders: loaded.changed_orders(),
            reports: versions,
            ..PlantRows::default()
        };
        let change =
            PlantChange { kind: pb::EventKind::ReportsSubmitted, rows, ..PlantChange::default() };
        Ok((
            pb::SubmitReportsResponse { results, revision: head.summary.revision + 1 },
            Some(change),
        ))
    }

    async fn take(
        &self,
        head: &PlantHead,
        sender: &str,
        sent: &[pb::Report],
        plan: Option<&Plan>,
    ) -> Result<Taken, ApiError> {
        let is_storable = |id: &&str| limits::text_fault(id, limits::ID_BYTES).is_none();
        let ids: Vec<&str> = sent.iter().map(|own| &*own.id).filter(is_storable).collect();
        let batch_ids: Vec<&str> = sent
            .iter()
            .filter_map(|own| Some(&*own.load.as_ref()?.batch_id))
            .filter(is_storable)
            .collect();
        let stored = self.store.reports_of(&head.summary.plant, sender, &ids).await?;
        let mut stored: HashMap<String, StoredReport> =
            stored.into_iter().map(|own| (own.name().1.to_owned(), own)).collect();
        let loads = self.store.released_loads(&head.summary.plant, &batch_ids).await?;
        let machines: HashSet<&str> = head.definition.machines.iter().map(|own| &*own.id).collect();
        let clock = micros(SystemTime::now().into());
        let arrival = Arrival {
            sender,
            clock,
            present: head.present(),
            is_machine: &|id| machines.contains(id),
            planned: PlannedParts::of(plan),
        };

        let (mut taken, mut newest) = (Taken::default(), HashMap::<&str, usize>::default());
        for report in sent {
            let holding =
                newest.get(&*report.id).map(|&at| &taken.versions[at].0).or(stored.get(&report.id));
            let versions = report
                .load
                .as_ref()
                .and_then(|own| loads.get(&own.batch_id))
                .map_or(&[][..], |own| own);
            let admitted = reports::admit(report.clone(), &arrival, holding, versions);
            let error = admitted.as_ref().err().map(ToString::to_string).unwrap_or_default();
            taken.results.push(pb::ReportResult { id: report.id.clone(), error });
            let Some(version) =
                admitted.ok().filter(|own| !holding.is_some_and(|old| own.repeats(old)))
            else {
                continue;
            };
            let holds = holding.is_none_or(|old| version.supersedes(old));
            if holds {
                taken.superseded.extend(stored.remove(&report.id));
                newest
                    .insert(&report.id, taken.versions.len())
                    .inspect(|&old| taken.versions[old].1 = false);
            }
            taken.versions.push((version, holds));
        }
        Ok(taken)
    }

    pub async fn list_reports(
        &self,
        request: pb::ListReportsRequest,
    ) -> Result<pb::ListReportsResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        let filter = ReportFilter {
            order_id: &request.order_id,
            report_id: &request.report_id,
            all_versions: request.all_versions,
            before: read_token(&request.page_token, &mut faults, read_key),
        };
        check_text("orderId", filter.order_id, limits::ID_BYTES, &mut faults);
        check_text("reportId", filter.report_id, limits::ID_BYTES, &mut faults);
        proto::time(request.downtimes_since_time, "downtimesSinceTime", &mut faults);
        faults.into_result()?;
        self.head(&request.plant).await?;
        if let Some(since) = request.downtimes_since_time {
            let stored = self.store.downtimes_since(&request.plant, micros(since)).await?;
            let mut reports: Vec<_> = stored.into_iter().flat_map(|own| own.report).collect();
            reports.sort_by_key(|own| std::cmp::Reverse(own.report_time.map(micros)));
            cut_page(&mut reports, usize::MAX, Message::encoded_len);
            return Ok(pb::ListReportsResponse { reports, ..Default::default() });
        }

        let mut rows = self.store.list_reports(&request.plant, &filter, size + 1).await?;
        let has_more = cut_page(&mut rows, size, |row| row.1.encoded_len());
        let token = rows.last().filter(|_| has_more).map(|row| format!("r{}-{}", row.0.0, row.0.1));
        let reports = rows.into_iter().map(|row| row.1).collect();
        Ok(pb::ListReportsResponse { reports, next_page_token: token.unwrap_or_default() })
    }
}

/// The orders whose state the versions may change: their own, and those of the same loads. A
/// breakdown may also undo the load that was in it, and where assumed loads are confirmed, anything
/// may rule one out. `confirmed` are the stored confirmations that reach furthest.
fn scope(new: Vec<StoredReport>, superseded: &[StoredReport], confirmed: &[StoredReport]) -> Scope {
    let changed = || new.iter().chain(superseded);
    let mut scope = Scope {
        is_whole: changed().chain(confirmed).any(|own| own.kind() == "CONFIRM"),
        ..Scope::default()
    };
    for own in changed() {
        let (start, end) = own.span();
        own.job_keys()
            .iter()
            .for_each(|key| scope.order_ids.extend(order_ids_in(key).map(str::to_owned)));
        scope.search.batch_ids.extend(own.batch_id().map(str::to_owned));
        scope.search.starts.extend(own.machine_id().map(|id| (id.to_owned(), start)));
        match own.kind() {
            "DOWNTIME" | "LOAD" if scope.is_whole => scope.search.spans.push((start, end)),
            "DOWNTIME" => scope.search.spans.push((start, start)),
            _ => {}
        }
    }
    let reach = |own: &StoredReport| (own.kind() == "CONFIRM").then(|| own.span().1);
    let left = confirmed
        .iter()
        .filter(|own| !superseded.contains(own))
        .chain(&new)
        .filter_map(reach)
        .max();
    if let Some(before) = superseded.iter().filter_map(reach).max().filter(|&own| Some(own) > left)
    {
        scope.search.spans.push((left.unwrap_or(0).min(before), before));
    }
    Scope { new_reports: new, ..scope }
}

fn read_key(token: &str) -> Option<ReportKey> {
    let (generation, position) = token.strip_prefix('r')?.split_once('-')?;
    Some((generation.parse().ok()?, position.parse().ok()?))
}
