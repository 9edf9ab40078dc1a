//! The signals that ask a process to stop.

/// Ends on Ctrl-C, on SIGTERM, or when the terminal closes. From this call on, none of them kills the
/// process. Any other SIGHUP is an operator's wish to reload, which happens anyway.
#[cfg(unix)]
pub fn requested() -> std::io::Result<impl Future<Output = ()>> {
    use std::io::{IsTerminal, stderr};

    use tokio::signal::unix::{SignalKind, signal};

    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let (mut hangup, had_terminal) = (signal(SignalKind::hangup())?, stderr().is_terminal());
    Ok(async move {
        loop {
            tokio::select! {
                _ = terminate.recv() => return,
                _ = interrupt.recv() => return,
                _ = hangup.recv() => if had_terminal && !stderr().is_terminal() { return },
            }
        }
    })
}

#[cfg(windows)]
pub fn requested() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
