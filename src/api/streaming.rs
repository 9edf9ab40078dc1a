//! Sends a large reply as it is written, so that its text is never in memory whole.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::body::Body;
use bytes::Bytes;
use tokio::runtime::Handle;
use tokio::sync::mpsc;

const CHUNK_BYTES: usize = 256 << 10;
/// A client that reads nothing for this long is cut off, since other large replies wait their turn.
const STALL_PATIENCE: Duration = Duration::from_secs(30);

pub type Writer = BufWriter<Chunks>;

pub struct Chunks(mpsc::Sender<Bytes>);

/// Runs `write` off the async runtime. If it fails, the body ends with an error.
pub fn body(write: impl FnOnce(&mut Writer) -> io::Result<()> + Send + 'static) -> Body {
    let (sender, chunks) = mpsc::channel(2);
    let writing = tokio::task::spawn_blocking(move || {
        let mut out = BufWriter::with_capacity(CHUNK_BYTES, Chunks(sender));
        let written = write(&mut out).and_then(|()| out.flush());
        // Dropping it would try the client once more.
        drop(out.into_parts());
        written
    });
    Body::from_stream(futures_util::stream::try_unfold(
        (chunks, writing),
        async |(mut chunks, writing)| match chunks.recv().await {
            Some(chunk) => Ok(Some((chunk, (chunks, writing)))),
            None => writing.await?.map(|()| None),
        },
    ))
}

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = self.0.send_timeout(Bytes::copy_from_slice(bytes), STALL_PATIENCE);
        Handle::current().block_on(sent).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
