//! A network between a process and its database, which a test can break.

use std::path::PathBuf;
use std::time::Duration;

use tokio::net::{TcpListener, UnixStream};
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::Database;

pub struct Relay {
    /// The database's URL by way of the relay.
    pub url: String,
    /// Such as `127.0.0.1:40123`.
    pub address: String,
    is_up: watch::Sender<bool>,
    _listener: JoinSet<()>,
}

impl Relay {
    pub async fn to(database: &Database) -> Self {
        Self::delaying_logins(database, Duration::ZERO).await
    }

    pub async fn delaying_logins(database: &Database, delay: Duration) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, name) = (listener.local_addr().unwrap().to_string(), &database.name);
        let url = format!("postgres://kilnplan@{address}/{name}?sslmode=disable");
        let socket = database.socket_folder().join(".s.PGSQL.5432");
        let (is_up, state) = watch::channel(true);
        let mut _listener = JoinSet::new();
        _listener.spawn(forward(listener, socket, delay, state));
        Self { url, address, is_up, _listener }
    }

    /// Packets vanish, and neither end is told. Connections that this hits never work again.
    pub fn fall_silent(&self) {
        self.is_up.send_replace(false);
    }

    pub fn mend(&self) {
        self.is_up.send_replace(true);
    }
}

async fn forward(
    listener: TcpListener,
    socket: PathBuf,
    delay: Duration,
    state: watch::Receiver<bool>,
) {
    let mut connections = JoinSet::new();
    loop {
        let (mut near, _) = listener.accept().await.unwrap();
        let mut far = UnixStream::connect(&socket).await.unwrap();
        let mut state = state.clone();
        near.set_nodelay(true).unwrap();
        connections.spawn(async move {
            tokio::time::sleep(delay).await;
            tokio::select! {
                biased;
                _ = state.wait_for(|is_up| !is_up) => {}
                _ = tokio::io::copy_bidirectional(&mut near, &mut far) => return,
            }
            std::future::pending().await
        });
    }
}
