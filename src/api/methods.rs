//! The table of unary RPCs, and the step from a request's bytes to a reply's that both protocols share.

use std::time::Instant;

use axum::http::Method as Verb;
use prost::Name;
use prost_reflect::MethodDescriptor;
use tonic::Code;

use super::error::code_name;
use super::receiving::{Room, SMALL_REQUEST_BYTES};
use super::{ApiError, Caller, Role, Service};
use crate::blocking;
use crate::formats::proto::{self, POOL, pb};
use crate::model::limits;
use crate::store::Encoded;

pub const SERVICE_NAME: &str = "kilnplan.v1.SchedulerService";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    SubmitInstance,
    GetSchedule,
    ListSchedules,
    GetInstance,
    ListAssignments,
    CancelSchedule,
    DeleteSchedule,
    ReplanSchedule,
    CompareSchedules,
    ReleaseSchedule,
    GetRelease,
    ListAuditEntries,
    ListEvents,
    ReadTables,
    ListAccounts,
    ListBottlenecks,
    StartTrials,
    GetTrials,
    GetTimeline,
    CheckPlan,
    ExportPlan,
    GetTemplate,
    ListReleases,
    GetCaller,
    UpdatePlant,
    GetPlant,
    ListPlants,
    SyncOrders,
    ListOrders,
    SubmitReports,
    ListReports,
    PlanPlant,
    QuoteOrder,
    ReviewPlant,
}

impl Method {
    pub const ALL: [Self; 34] = [
        Self::SubmitInstance,
        Self::GetSchedule,
        Self::ListSchedules,
        Self::GetInstance,
        Self::ListAssignments,
        Self::CancelSchedule,
        Self::DeleteSchedule,
        Self::ReplanSchedule,
        Self::CompareSchedules,
        Self::ReleaseSchedule,
        Self::GetRelease,
        Self::ListAuditEntries,
        Self::ListEvents,
        Self::ReadTables,
        Self::ListAccounts,
        Self::ListBottlenecks,
        Self::StartTrials,
        Self::GetTrials,
        Self::GetTimeline,
        Self::CheckPlan,
        Self::ExportPlan,
        Self::GetTemplate,
        Self::ListReleases,
        Self::GetCaller,
        Self::UpdatePlant,
        Self::GetPlant,
        Self::ListPlants,
        Self::SyncOrders,
        Self::ListOrders,
        Self::SubmitReports,
        Self::ListReports,
        Self::PlanPlant,
        Self::QuoteOrder,
        Self::ReviewPlant,
    ];

    fn row(self) -> (&'static str, Verb, &'static str) {
        match self {
            Self::SubmitInstance => ("SubmitInstance", Verb::POST, "/v1/schedules"),
            Self::GetSchedule => ("GetSchedule", Verb::GET, "/v1/schedules/{id}"),
            Self::ListSchedules => ("ListSchedules", Verb::GET, "/v1/schedules"),
            Self::GetInstance => ("GetInstance", Verb::GET, "/v1/schedules/{id}/instance"),
            Self::ListAssignments => {
                ("ListAssignments", Verb::GET, "/v1/schedules/{id}/assignments")
            }
            Self::CancelSchedule => ("CancelSchedule", Verb::POST, "/v1/schedules/{id}/cancel"),
            Self::DeleteSchedule => ("DeleteSchedule", Verb::DELETE, "/v1/schedules/{id}"),
            Self::ReplanSchedule => ("ReplanSchedule", Verb::POST, "/v1/schedules/{id}/replan"),
            Self::CompareSchedules => ("CompareSchedules", Verb::GET, "/v1/schedules/{id}/compare"),
            Self::ReleaseSchedule => ("ReleaseSchedule", Verb::POST, "/v1/schedules/{id}/release"),
            Self::GetRelease => ("GetRelease", Verb::GET, "/v1/release"),
            Self::ListAuditEntries => ("ListAuditEntries", Verb::GET, "/v1/audit"),
            Self::ListEvents => ("ListEvents", Verb::GET, "/v1/events"),
            Self::ReadTables => ("ReadTables", Verb::POST, "/v1/tables/read"),
            Self::ListAccounts => ("ListAccounts", Verb::GET, "/v1/schedules/{id}/accounts"),
            Self::ListBottlenecks => {
                ("ListBottlenecks", Verb::GET, "/v1/schedules/{id}/bottlenecks")
            }
            Self::StartTrials => ("StartTrials", Verb::POST, "/v1/schedules/{id}/trials"),
            Self::GetTrials => ("GetTrials", Verb::GET, "/v1/trials/{id}"),
            Self::GetTimeline => ("GetTimeline", Verb::GET, "/v1/schedules/{id}/timeline"),
            Self::CheckPlan => ("CheckPlan", Verb::POST, "/v1/schedules/{id}/check"),
            Self::ExportPlan => ("ExportPlan", Verb::GET, "/v1/schedules/{id}/export"),
            Self::GetTemplate => ("GetTemplate", Verb::GET, "/v1/tables/template"),
            Self::ListReleases => ("ListReleases", Verb::GET, "/v1/releases"),
            Self::GetCaller => ("GetCaller", Verb::GET, "/v1/caller"),
            Self::ReviewPlant => ("ReviewPlant", Verb::GET, "/v1/plants/{plant}/review"),
            Self::UpdatePlant => ("UpdatePlant", Verb::PUT, "/v1/plants/{plant}"),
            Self::GetPlant => ("GetPlant", Verb::GET, "/v1/plants/{plant}"),
            Self::ListPlants => ("ListPlants", Verb::GET, "/v1/plants"),
            Self::SyncOrders => ("SyncOrders", Verb::POST, "/v1/plants/{plant}/orders"),
            Self::ListOrders => ("ListOrders", Verb::GET, "/v1/plants/{plant}/orders"),
            Self::SubmitReports => ("SubmitReports", Verb::POST, "/v1/plants/{plant}/reports"),
            Self::ListReports => ("ListReports", Verb::GET, "/v1/plants/{plant}/reports"),
            Self::PlanPlant => ("PlanPlant", Verb::POST, "/v1/plants/{plant}/plan"),
            Self::QuoteOrder => ("QuoteOrder", Verb::POST, "/v1/plants/{plant}/quote"),
        }
    }

    pub fn name(self) -> &'static str {
        self.row().0
    }

    pub fn verb(self) -> Verb {
        self.row().1
    }

    pub fn path(self) -> &'static str {
        self.row().2
    }

    pub fn role(self) -> Role {
        match self {
            Self::SubmitReports => Role::Report,
            _ if self == Self::QuoteOrder || self.verb() == Verb::GET => Role::Read,
            _ => Role::Write,
        }
    }

    /// The field of the request that its path holds. It is always the first.
    pub fn path_field(self) -> Option<&'static str> {
        Some(self.path().split_once('{')?.1.split_once('}')?.0)
    }

    /// Over HTTP its fields are in the body, and not in the query.
    pub fn has_body(self) -> bool {
        matches!(self.verb(), Verb::POST | Verb::PUT) && self != Self::CancelSchedule
    }

    pub fn most_request_bytes(self) -> usize {
        match self {
            Self::SubmitInstance
            | Self::ReplanSchedule
            | Self::ReadTables
            | Self::UpdatePlant
            | Self::SyncOrders
            | Self::PlanPlant => limits::REQUEST_BYTES,
            Self::SubmitReports | Self::CheckPlan => limits::REPORTS_BYTES,
            _ => SMALL_REQUEST_BYTES,
        }
    }

    pub(super) fn room(self) -> Room {
        let most_bytes = self.most_request_bytes();
        Room { most_bytes, may_unpack: self == Self::ReadTables }
    }

    pub fn descriptor(self) -> MethodDescriptor {
        let found =
            POOL.services().find_map(|own| own.methods().find(|own| own.name() == self.name()));
        found.expect("every method of the table is in the proto")
    }
}

impl Service {
    /// Answers a protobuf request with a protobuf reply. Hold its turn while it is written out.
    pub(super) async fn call(
        &self,
        method: Method,
        who: Caller,
        request: &[u8],
    ) -> Result<Encoded, ApiError> {
        let caller = who.name;
        Ok(match method {
            Method::SubmitInstance => {
                Encoded::of(self.submit_instance(caller, decode(request)?).await?)
            }
            Method::GetSchedule => self.get_schedule_encoded(decode(request)?).await?,
            Method::ListSchedules => Encoded::of(self.list_schedules(decode(request)?).await?),
            Method::GetInstance => self.get_instance_encoded(decode(request)?).await?,
            Method::ListAssignments => Encoded::of(self.list_assignments(decode(request)?).await?),
            Method::CancelSchedule => Encoded::of(self.cancel_schedule(decode(request)?).await?),
            Method::DeleteSchedule => Encoded::of(self.delete_schedule(decode(request)?).await?),
            Method::ReplanSchedule => {
                Encoded::of(self.replan_schedule(caller, decode(request)?).await?)
            }
            Method::CompareSchedules => {
                Encoded::of(self.compare_schedules(decode(request)?).await?)
            }
            Method::ReleaseSchedule => {
                Encoded::of(self.release_schedule(caller, decode(request)?).await?)
            }
            Method::GetRelease => Encoded::of(self.get_release(decode(request)?).await?),
            Method::ListAuditEntries => {
                Encoded::of(self.list_audit_entries(decode(request)?).await?)
            }
            Method::ListEvents => Encoded::of(self.list_events(decode(request)?).await?),
            Method::ReadTables => Encoded::of(self.read_tables(decode(request)?).await?),
            Method::ListAccounts => Encoded::of(self.list_accounts(decode(request)?).await?),
            Method::ListBottlenecks => Encoded::of(self.list_bottlenecks(decode(request)?).await?),
            Method::StartTrials => Encoded::of(self.start_trials(caller, decode(request)?).await?),
            Method::GetTrials => Encoded::of(self.get_trials(decode(request)?).await?),
            Method::GetTimeline => Encoded::of(self.get_timeline(decode(request)?).await?),
            Method::CheckPlan => Encoded::of(self.check_plan(decode(request)?).await?),
            Method::ExportPlan => Encoded::of(self.export_plan(decode(request)?).await?),
            Method::GetTemplate => Encoded::of(Self::get_template(decode(request)?)?),
            Method::ListReleases => Encoded::of(self.list_releases(decode(request)?).await?),
            Method::GetCaller => {
                let pb::GetCallerRequest {} = decode(request)?;
                let (may_report, may_write) = (who.role >= Role::Report, who.role >= Role::Write);
                Encoded::of(pb::GetCallerResponse {
                    name: caller.to_owned(),
                    may_report,
                    may_write,
                })
            }
            Method::ReviewPlant => Encoded::of(self.review_plant(decode(request)?).await?),
            Method::UpdatePlant => Encoded::of(self.update_plant(caller, decode(request)?).await?),
            Method::GetPlant => Encoded::of(self.get_plant(decode(request)?).await?),
            Method::ListPlants => Encoded::of(self.list_plants(decode(request)?).await?),
            Method::SyncOrders => Encoded::of(self.sync_orders(caller, decode(request)?).await?),
            Method::ListOrders => Encoded::of(self.list_orders(decode(request)?).await?),
            Method::SubmitReports => Encoded::of(self.submit_reports(who, decode(request)?).await?),
            Method::ListReports => Encoded::of(self.list_reports(decode(request)?).await?),
            Method::PlanPlant => Encoded::of(self.plan_plant(caller, decode(request)?).await?),
            Method::QuoteOrder => Encoded::of(self.quote_order(decode(request)?).await?),
        })
    }

    /// Runs a call, and records its time and outcome.
    pub(super) async fn measured<T>(
        &self,
        method: &'static str,
        call: impl Future<Output = Result<T, ApiError>>,
    ) -> Result<T, ApiError> {
        let started = Instant::now();
        let result = call.await;
        let code = result.as_ref().err().map_or(Code::Ok, ApiError::code);
        self.metrics.called(method, code_name(code), started.elapsed());
        if let Err(ApiError::Store(error)) = &result {
            tracing::warn!(method, %error, "a call failed");
        }
        result
    }
}

pub fn decode<M: Name + Default>(bytes: &[u8]) -> Result<M, ApiError> {
    Ok(blocking::sized(bytes.len(), || proto::decode_request(bytes))?)
}
