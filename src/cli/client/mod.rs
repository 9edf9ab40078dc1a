//! The commands' gRPC client.

mod connection;

use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Channel;
use tonic::{Code, Request, Response, Status};
use tonic_types::StatusExt;

pub use connection::ClientFlags;

use super::exit::{BadInput, tell};
use super::progress::ProgressLine;
use crate::formats::proto::pb;
use crate::formats::proto::pb::scheduler_service_client::SchedulerServiceClient;
use crate::model::{Fault, Faults};

const RETRY_PAUSE: Duration = Duration::from_millis(500);
const SUBMIT_PATIENCE: Duration = Duration::from_secs(10);
/// A wait outlasts a restart of the server.
const WAIT_PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    channel: Channel,
    authorization: Option<AsciiMetadataValue>,
}

impl Client {
    pub async fn connect(flags: &ClientFlags) -> anyhow::Result<Self> {
        Ok(Self { authorization: flags.authorization()?, channel: flags.channel().await? })
    }

    pub fn rpc(&self) -> SchedulerServiceClient<Channel> {
        SchedulerServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn request<M>(&self, message: M) -> Request<M> {
        let mut request = Request::new(message);
        if let Some(value) = &self.authorization {
            request.metadata_mut().insert("authorization", value.clone());
        }
        request
    }

    /// Tries again while the server asks for that. A request id keeps it to one schedule.
    pub async fn submit(
        &self,
        mut message: pb::SubmitInstanceRequest,
    ) -> anyhow::Result<pb::Schedule> {
        if message.request_id.is_empty() {
            message.request_id = uuid::Uuid::now_v7().to_string();
        }
        let call = || async { self.rpc().submit_instance(self.request(message.clone())).await };
        schedule(retry(SUBMIT_PATIENCE, call).await?.schedule)
    }

    /// The same for a re-plan, whose request has an id.
    pub async fn replan(&self, message: pb::ReplanScheduleRequest) -> anyhow::Result<pb::Schedule> {
        let call = || async { self.rpc().replan_schedule(self.request(message.clone())).await };
        schedule(retry(SUBMIT_PATIENCE, call).await?.schedule)
    }

    pub async fn events(
        &self,
        message: pb::ListEventsRequest,
    ) -> anyhow::Result<pb::ListEventsResponse> {
        let patience = if message.wait.is_some() { 2 * WAIT_PATIENCE } else { Duration::ZERO };
        retry(patience, || async { self.rpc().list_events(self.request(message.clone())).await })
            .await
    }

    pub async fn get(&self, id: &str) -> anyhow::Result<pb::Schedule> {
        let request = self.request(pb::GetScheduleRequest { id: id.into(), ..Default::default() });
        schedule(self.rpc().get_schedule(request).await.map_err(explain)?.into_inner().schedule)
    }

    pub async fn instance(&self, id: &str) -> anyhow::Result<pb::Instance> {
        let request = self.request(pb::GetInstanceRequest { id: id.into() });
        let reply = self.rpc().get_instance(request).await.map_err(explain)?;
        reply.into_inner().instance.context("the server's reply holds no instance")
    }

    /// Shows progress until the schedule is final.
    pub async fn wait(&self, id: &str) -> anyhow::Result<()> {
        let mut lost_since = None;
        loop {
            let Err(status) = self.watch(id, &mut lost_since).await else { return Ok(()) };
            let is_cut = std::error::Error::source(&status).is_some();
            let is_first = lost_since.is_none();
            let waited = lost_since.get_or_insert_with(Instant::now).elapsed();
            if !(is_cut || may_pass(&status)) || waited > WAIT_PATIENCE {
                return Err(explain(status));
            }
            if is_first {
                tell(&format!("{}; still waiting for {id}", explain(status)));
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }

    async fn watch(&self, id: &str, lost_since: &mut Option<Instant>) -> Result<(), Status> {
        let request = self.request(pb::WatchScheduleRequest { id: id.into() });
        let mut updates = self.rpc().watch_schedule(request).await?.into_inner();
        *lost_since = None;
        let line = ProgressLine::start();
        while let Some(update) = updates.message().await? {
            let schedule = update.schedule.unwrap_or_default();
            if schedule.finish_time.is_some() {
                return Ok(());
            }
            line.figures.set(schedule.progress);
        }
        Err(Status::unavailable("the server ended the watch"))
    }
}

async fn retry<R, F>(patience: Duration, call: impl Fn() -> F) -> anyhow::Result<R>
where
    F: Future<Output = Result<Response<R>, Status>>,
{
    let started = Instant::now();
    loop {
        match call().await {
            Ok(reply) => return Ok(reply.into_inner()),
            Err(status) if may_pass(&status) && started.elapsed() < patience => {}
            Err(status) => return Err(explain(status)),
        }
        tokio::time::sleep(RETRY_PAUSE).await;
    }
}

pub fn schedule(field: Option<pb::Schedule>) -> anyhow::Result<pb::Schedule> {
    field.context("the server's reply holds no schedule")
}

fn may_pass(status: &Status) -> bool {
    status.code() == Code::Unavailable || status.get_details_retry_info().is_some()
}

pub fn explain(status: Status) -> anyhow::Error {
    let message = status.message().to_owned();
    if std::error::Error::source(&status).is_some() {
        let cause = anyhow::Error::new(status).root_cause().to_string();
        return anyhow!("the connection failed: {cause}; check --server and the --tls flags");
    }
    match status.code() {
        Code::InvalidArgument => {
            let violations = status.get_details_bad_request().map(|own| own.field_violations);
            let mut faults = Faults::default();
            let violations = violations.into_iter().flatten();
            faults.extend(violations.map(|own| Fault::new(own.field, own.description)));
            match faults.as_slice() {
                [] | [_] => BadInput(message).into(),
                _ => BadInput::listing("the request", &faults).into(),
            }
        }
        Code::NotFound | Code::AlreadyExists | Code::OutOfRange => BadInput(message).into(),
        Code::ResourceExhausted if !may_pass(&status) => BadInput(message).into(),
        Code::Unauthenticated => {
            anyhow!("the server needs a token that it knows: set KILNPLAN_TOKEN or --token-file")
        }
        _ => anyhow!(message),
    }
}
