//! The commands' gRPC client. Every call is tried again if its connection is cut.

mod connection;
mod retry;

use std::time::Duration;

use anyhow::{Context, anyhow};
use bytes::Bytes;
use prost::Name;
use prost_reflect::MethodDescriptor;
use tonic::client::Grpc;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::Channel;
use tonic::{Code, Request, Status, Streaming};
use tonic_types::StatusExt;

pub use connection::ClientFlags;
use retry::{Retries, may_pass};

use super::exit::BadInput;
use super::progress::ProgressLine;
use crate::formats::proto::{self, POOL, Verbatim, pb};
use crate::model::{Fault, Faults, quoted};

/// Both outlast a restart of the server.
const CALL_PATIENCE: Duration = Duration::from_secs(30);
const WAIT_PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    channel: Channel,
    authorization: Option<AsciiMetadataValue>,
}

/// A request, encoded once for all its tries.
struct Call {
    path: PathAndQuery,
    wire: Bytes,
    /// Set if the request has a field for one.
    request_id: Option<String>,
}

impl Call {
    /// The method is the one that takes `M` and gives `R`. An empty request id gets a new value,
    /// so that all tries together have the effect of one.
    fn of<M: Name, R: Name>(message: M) -> Self {
        let (input, output) = (proto::descriptor::<M>(), proto::descriptor::<R>());
        let is_ours = |own: &MethodDescriptor| own.input() == input && own.output() == output;
        let method = POOL.services().find_map(|service| service.methods().find(is_ours));
        let method = method.expect("a command pairs a request with its reply");
        let path = format!("/{}/{}", method.parent_service().full_name(), method.name());
        let mut wire = message.encode_to_vec();
        let request_id = input.get_field_by_name("request_id").map(|field| {
            let mut rest = wire.as_slice();
            let mut fields = std::iter::from_fn(|| proto::next_field(&mut rest));
            let given = fields.find(|own| own.0 == field.number());
            given.map(|own| String::from_utf8_lossy(own.2).into_owned()).unwrap_or_else(|| {
                let id = uuid::Uuid::now_v7().to_string();
                prost::encoding::string::encode(field.number(), &id, &mut wire);
                id
            })
        });
        Self {
            path: path.parse().expect("a proto's names fit a URL"),
            wire: wire.into(),
            request_id,
        }
    }

    /// After a cut connection, only the same request id can find out what the server has done.
    fn failure(&self, status: Status) -> anyhow::Error {
        match self.request_id.as_deref().filter(|_| may_pass(&status)) {
            Some(id) => {
                anyhow!(
                    "{}; to repeat it safely, give --request-id {}",
                    explain(status),
                    quoted(id)
                )
            }
            None => explain(status),
        }
    }
}

impl Client {
    pub async fn connect(flags: &ClientFlags) -> anyhow::Result<Self> {
        let authorization = flags.authorization()?;
        Ok(Self { channel: flags.channel(authorization.is_some()).await?, authorization })
    }

    /// Calls the unary method, of any service, that takes `M` and gives `R`.
    pub async fn call<M: Name, R: Name + Default>(&self, message: M) -> anyhow::Result<R> {
        self.call_within(CALL_PATIENCE, message).await
    }

    /// The same, tried again for this long.
    pub async fn call_within<M: Name, R: Name + Default>(
        &self,
        patience: Duration,
        message: M,
    ) -> anyhow::Result<R> {
        let call = Call::of::<M, R>(message);
        let reply = self.retrying(&call, &mut Retries::within(patience)).await;
        reply.map_err(|status| call.failure(status))
    }

    /// Gives none where the server says NOT_FOUND.
    pub async fn find<M: Name, R: Name + Default>(&self, message: M) -> anyhow::Result<Option<R>> {
        let call = Call::of::<M, R>(message);
        match self.retrying(&call, &mut Retries::within(CALL_PATIENCE)).await {
            Err(status) if status.code() == Code::NotFound => Ok(None),
            reply => reply.map(Some).map_err(explain),
        }
    }

    /// The first items of a listing, and the token of the page after them. `request` takes a page's
    /// token and size, and `items` gives the next token.
    pub async fn pages<M: Name, R: Name + Default, T>(
        &self,
        most: usize,
        request: impl Fn(String, i32) -> M,
        mut items: impl FnMut(R) -> (Vec<T>, String),
    ) -> anyhow::Result<(Vec<T>, String)> {
        let (mut all, mut token) = (Vec::new(), String::new());
        while all.len() < most {
            let size = (most - all.len()).min(10_000) as i32;
            let (page, next) = items(self.call(request(token, size)).await?);
            all.extend(page);
            token = next;
            if token.is_empty() {
                break;
            }
        }
        Ok((all, token))
    }

    pub async fn submit(&self, message: pb::SubmitInstanceRequest) -> anyhow::Result<pb::Schedule> {
        let reply: pb::SubmitInstanceResponse = self.call(message).await?;
        schedule(reply.schedule)
    }

    pub async fn get(&self, id: &str) -> anyhow::Result<pb::Schedule> {
        let request = pb::GetScheduleRequest { id: id.into(), ..Default::default() };
        let reply: pb::GetScheduleResponse = self.call(request).await?;
        schedule(reply.schedule)
    }

    pub async fn instance(&self, id: &str) -> anyhow::Result<pb::Instance> {
        let reply: pb::GetInstanceResponse =
            self.call(pb::GetInstanceRequest { id: id.into() }).await?;
        reply.instance.context("the server's reply holds no instance")
    }

    /// Shows progress until the schedule is final.
    pub async fn wait(&self, id: &str) -> anyhow::Result<()> {
        let request = pb::WatchScheduleRequest { id: id.into() };
        let call = Call::of::<_, pb::WatchScheduleResponse>(request);
        let mut retries = Retries::within(WAIT_PATIENCE);
        while let Err(status) = self.watch(&call, &mut retries).await {
            retries.pause_after(status).await.map_err(explain)?;
        }
        Ok(())
    }

    async fn watch(&self, call: &Call, retries: &mut Retries) -> Result<(), Status> {
        let mut updates = self.send(call).await?;
        retries.reset();
        let line = ProgressLine::start();
        loop {
            let update: pb::WatchScheduleResponse = next(&mut updates).await?;
            let schedule = update.schedule.unwrap_or_default();
            if schedule.finish_time.is_some() {
                return Ok(());
            }
            line.figures.set(schedule.progress);
        }
    }

    async fn retrying<R: Name + Default>(
        &self,
        call: &Call,
        retries: &mut Retries,
    ) -> Result<R, Status> {
        loop {
            match async { next(&mut self.send(call).await?).await }.await {
                Ok(reply) => return Ok(reply),
                Err(status) => retries.pause_after(status).await?,
            }
        }
    }

    async fn send(&self, call: &Call) -> Result<Streaming<Bytes>, Status> {
        let mut request = Request::new(call.wire.clone());
        if let Some(value) = &self.authorization {
            request.metadata_mut().insert("authorization", value.clone());
        }
        let mut grpc = Grpc::new(self.channel.clone()).max_decoding_message_size(usize::MAX);
        grpc.ready().await.map_err(|error| Status::from_error(error.into()))?;
        Ok(grpc.server_streaming(request, call.path.clone(), Verbatim).await?.into_inner())
    }
}

async fn next<R: Name + Default>(replies: &mut Streaming<Bytes>) -> Result<R, Status> {
    let wire = replies.message().await?.ok_or_else(|| Status::unavailable("the reply was cut"))?;
    R::decode(wire).map_err(|error| Status::internal(format!("the reply is damaged: {error}")))
}

pub fn schedule(field: Option<pb::Schedule>) -> anyhow::Result<pb::Schedule> {
    field.context("the server's reply holds no schedule")
}

fn explain(status: Status) -> anyhow::Error {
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
