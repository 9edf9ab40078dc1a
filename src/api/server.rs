//! One port for HTTP/1 and HTTP/2, with or without TLS.

use std::time::Duration;

use axum::Router;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tracing::{debug, warn};

use super::Reloadable;
use crate::crypto;

/// For a new connection to say what it wants.
const GREETING_PATIENCE: Duration = Duration::from_secs(30);
/// For open calls at a stop. A health watch never ends by itself.
const STOP_PATIENCE: Duration = Duration::from_secs(2);
/// Frees the waiting calls of a client that has vanished.
const PING_PAUSE: Duration = Duration::from_secs(60);
const WINDOW_BYTES: u32 = 4 << 20;
const CALLS_PER_CONNECTION: u32 = 20_000;

pub async fn serve(
    listener: TcpListener,
    tls: Reloadable<Option<TlsAcceptor>>,
    router: Router,
    stopping: CancellationToken,
) {
    let (mut connections, mut reloads) = (GracefulShutdown::new(), tls.changes());
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            // A client's certificate may no longer be trusted. Its open calls go on.
            _ = reloads.changed() => {
                tokio::spawn(std::mem::take(&mut connections).shutdown());
                continue;
            }
            () = stopping.cancelled() => break,
        };
        match accepted {
            Ok((stream, peer)) => {
                let tls = Option::clone(&tls.current());
                let connection = greet(stream, tls, router.clone(), connections.watcher());
                tokio::spawn(async move {
                    if let Err(error) = connection.await {
                        match crypto::advice(&error.to_string()) {
                            Some(advice) => warn!(%peer, error, "a client was refused: {advice}"),
                            None => debug!(%peer, error, "a connection failed"),
                        }
                    }
                });
            }
            Err(error) => {
                warn!(%error, "cannot accept a connection");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
    drop(listener);
    let _ = timeout(STOP_PATIENCE, connections.shutdown()).await;
}

async fn greet(
    stream: TcpStream,
    tls: Option<TlsAcceptor>,
    router: Router,
    watcher: Watcher,
) -> Result<(), tower::BoxError> {
    stream.set_nodelay(true)?;
    match tls {
        Some(tls) => {
            converse(timeout(GREETING_PATIENCE, tls.accept(stream)).await??, router, watcher).await
        }
        None => {
            timeout(GREETING_PATIENCE, stream.peek(&mut [0])).await??;
            converse(stream, router, watcher).await
        }
    }
}

async fn converse(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    router: Router,
    watcher: Watcher,
) -> Result<(), tower::BoxError> {
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new()).header_read_timeout(GREETING_PATIENCE);
    (builder.http2().timer(TokioTimer::new()))
        .keep_alive_interval(PING_PAUSE)
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(4 * WINDOW_BYTES)
        .max_concurrent_streams(CALLS_PER_CONNECTION)
        // A client whose deadlines run out together cancels many calls at once.
        .max_pending_accept_reset_streams(CALLS_PER_CONNECTION as usize);
    let service = TowerToHyperService::new(router);
    watcher.watch(builder.serve_connection(TokioIo::new(stream), service)).await
}
