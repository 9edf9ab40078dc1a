//! Reads the body of every request, within a bound on the memory of all of them.
//!
//! Bytes are reserved before they are kept. A request that finds no room is refused and not made to
//! wait: unread bytes would fill its HTTP/2 connection's window, and hold up the calls beside it.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use axum::body::Body;
use bytes::Bytes;
use flate2::bufread::GzDecoder;
use futures_util::StreamExt;
use hyper::body::Body as _;

use super::{ApiError, Service};
use crate::blocking;
use crate::store::Turn;

/// For health checks and reflection, which tonic reads. Their requests hold only a name.
pub const NAME_REQUEST_BYTES: usize = 4 << 10;
/// For every request that holds neither an instance nor changes to one.
pub const SMALL_REQUEST_BYTES: usize = 1 << 20;
/// How many times its size such a request can take once it is decoded.
const SMALL_REQUEST_GROWTH: usize = 32;
/// The same for the others. Two bytes can decode to a job.
const INSTANCE_GROWTH: usize = 256;

const MOST_RESERVED: usize = 512 << 20;
/// Tiny requests have further room, so that large ones cannot keep a get or a cancel out.
const TINY_BYTES: usize = 8 << 10;
const ROOM_FOR_TINY: usize = 64 << 20;
const STALL_PATIENCE: Duration = Duration::from_secs(30);
/// Whether a gRPC message is compressed, and its length.
const GRPC_PREFIX: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Plain,
    /// One message, which may be gzip.
    Grpc,
}

/// What a call's request may take.
#[derive(Clone, Copy)]
pub struct Room {
    pub most_bytes: usize,
    /// Its files may unpack to any size.
    pub may_unpack: bool,
}

impl Room {
    pub const SMALL: Self = Self { most_bytes: SMALL_REQUEST_BYTES, may_unpack: false };
}

/// Keep it until the call is answered.
pub struct Received {
    pub bytes: Bytes,
    _reservation: Reservation,
    _turn: Turn,
}

struct Reservation {
    of_all: Arc<AtomicUsize>,
    bytes: usize,
}

impl Service {
    /// Reads a request, waits for its turn if it may hold an instance, and only then unpacks it.
    pub(super) async fn receive(
        &self,
        body: Body,
        packing: Packing,
        Room { most_bytes, may_unpack }: Room,
    ) -> Result<Received, ApiError> {
        let mut reservation = Reservation { of_all: Arc::clone(&self.reserved), bytes: 0 };
        let body = read(body, packing, most_bytes, &mut reservation).await?;
        let (mut bytes, unpacked) = match packing {
            Packing::Grpc => only_message(&body)?,
            Packing::Plain => (body, None),
        };
        let size = unpacked.unwrap_or(bytes.len());
        if size > most_bytes {
            return Err(ApiError::TooLarge(most_bytes));
        }
        let turn = if may_unpack {
            self.turns.for_work(usize::MAX).await
        } else if most_bytes > SMALL_REQUEST_BYTES {
            self.turns.for_work(size.saturating_mul(INSTANCE_GROWTH)).await
        } else {
            // Such a call may wait for hours, so it must not hold a turn.
            reservation.add(size * SMALL_REQUEST_GROWTH)?;
            None
        };
        if unpacked.is_some() {
            bytes = blocking::sized(size.max(bytes.len()), || gunzip(&bytes, size))?;
        }
        Ok(Received { bytes, _reservation: reservation, _turn: turn })
    }
}

/// A body that announces too much is refused unread. One that finds no room is read and dropped,
/// since a client that is still sending would not see the refusal.
async fn read(
    body: Body,
    packing: Packing,
    most_bytes: usize,
    reservation: &mut Reservation,
) -> Result<Bytes, ApiError> {
    let prefix = if packing == Packing::Grpc { GRPC_PREFIX } else { 0 };
    let mut announced = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    let (mut chunks, mut kept, mut length) = (body.into_data_stream(), Ok(Vec::new()), 0);
    while length.max(announced) <= prefix + most_bytes {
        let next = tokio::time::timeout(STALL_PATIENCE, chunks.next()).await;
        let Some(chunk) = next.map_err(|_| unreadable("it stopped arriving"))? else {
            return kept.map(Bytes::from);
        };
        let chunk = chunk.map_err(unreadable)?;
        length += chunk.len();
        let Ok(bytes) = &mut kept else { continue };
        if let Err(refusal) = reservation.add(chunk.len()) {
            // Freeing takes a while, in which the other large requests would be refused too.
            reservation.release();
            kept = Err(refusal);
            continue;
        }
        bytes.extend_from_slice(&chunk);
        if let Some((_, message_bytes)) = grpc_prefix(bytes).filter(|_| prefix > 0) {
            announced = message_bytes.saturating_add(prefix);
        }
    }
    Err(ApiError::TooLarge(most_bytes))
}

fn grpc_prefix(body: &[u8]) -> Option<(u8, usize)> {
    let [flag, length @ ..] = *body.first_chunk::<GRPC_PREFIX>()?;
    Some((flag, u32::from_be_bytes(length) as usize))
}

/// The message, and if it is gzip the size that its last four bytes state.
fn only_message(body: &Bytes) -> Result<(Bytes, Option<usize>), ApiError> {
    let whole = grpc_prefix(body).filter(|(_, length)| *length == body.len() - GRPC_PREFIX);
    let (flag, _) = whole.ok_or(ApiError::invalid("request", "must be exactly one message"))?;
    let message = body.slice(GRPC_PREFIX..);
    match (flag, message.last_chunk().map(|size| u32::from_le_bytes(*size) as usize)) {
        (0, _) => Ok((message, None)),
        (1, size @ Some(_)) => Ok((message, size)),
        _ => Err(unreadable("it is neither plain nor gzip")),
    }
}

fn gunzip(packed: &[u8], size: usize) -> Result<Bytes, ApiError> {
    let mut bytes = Vec::with_capacity(size);
    GzDecoder::new(packed).take(size as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() != size {
        return Err(unreadable("its gzip has another size than it states"));
    }
    Ok(bytes.into())
}

fn unreadable(why: impl std::fmt::Display) -> ApiError {
    ApiError::invalid("request", format!("cannot be read: {why}"))
}

impl Reservation {
    fn add(&mut self, bytes: usize) -> Result<(), ApiError> {
        let most = MOST_RESERVED + if self.bytes + bytes <= TINY_BYTES { ROOM_FOR_TINY } else { 0 };
        let grown = |all: usize| Some(all + bytes).filter(|all| *all <= most);
        let added = self.of_all.try_update(Ordering::Relaxed, Ordering::Relaxed, grown);
        added.map(|_| self.bytes += bytes).map_err(|_| ApiError::TooManyBytes(MOST_RESERVED))
    }

    fn release(&mut self) {
        self.of_all.fetch_sub(std::mem::take(&mut self.bytes), Ordering::Relaxed);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}
