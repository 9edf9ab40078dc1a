//! Two servers, two workers and a Postgres, and what befalls them.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use kilnplan::store::private::PrivatePostgres;
use nix::sys::signal::{Signal, kill};
use sqlx::{Connection, PgConnection};

use crate::harness::{Client, DataDir, Server, free_port, kilnplan, until};

const ROLES: [&str; 4] = ["serve", "serve", "work", "work"];
/// No schedule may fail merely because the faults found it often.
const SETTINGS: [&str; 6] = ["--workers", "2", "--lease", "1s", "--max-attempts", "100"];

/// Fields drop in this order.
pub struct Deployment {
    pub url: String,
    pub faults: BTreeMap<&'static str, usize>,
    members: Vec<Member>,
    _postgres: PrivatePostgres,
    directory: DataDir,
}

struct Member {
    role: &'static str,
    server: Server,
    frozen_until: Option<Instant>,
}

impl Member {
    async fn start(role: &'static str, address: &str, url: &str) -> Self {
        let mut command = kilnplan();
        command.args([role, "--listen", address, "--database-url", url]).args(SETTINGS);
        Self { role, server: Server::spawn(&mut command).await, frozen_until: None }
    }

    async fn replace(&mut self, signal: Signal, url: &str) {
        self.thaw();
        self.server.process.end(signal).await;
        *self = Self::start(self.role, &self.server.address, url).await;
    }

    fn thaw(&mut self) {
        self.server.process.signal(Signal::SIGCONT);
        self.frozen_until = None;
    }
}

impl Deployment {
    pub async fn start() -> Self {
        let directory = DataDir::new();
        let _postgres = PrivatePostgres::start(directory.path(), None).await.unwrap();
        let (url, mut members) = (_postgres.url(), Vec::new());
        for role in ROLES {
            members.push(Member::start(role, &format!("127.0.0.1:{}", free_port()), &url).await);
        }
        Self { url, faults: BTreeMap::new(), members, _postgres, directory }
    }

    pub fn clients(&self) -> Vec<Client> {
        let servers = self.members.iter().filter(|member| member.role == "serve");
        servers.map(|member| member.server.client()).collect()
    }

    pub async fn upset_during<T>(&mut self, seed: u64, work: impl Future<Output = T>) -> T {
        let (done, mut is_done) = tokio::sync::oneshot::channel();
        let upset = async {
            let mut random = fastrand::Rng::with_seed(seed);
            while is_done.try_recv().is_err() {
                tokio::time::sleep(Duration::from_millis(random.u64(100..700))).await;
                let fault = self.upset(&mut random).await;
                *self.faults.entry(fault).or_default() += 1;
            }
        };
        tokio::join!(work.inspect(|_| done.send(()).unwrap()), upset).0
    }

    pub async fn restart_cleanly(&mut self) {
        for member in &mut self.members {
            member.replace(Signal::SIGTERM, &self.url).await;
        }
    }

    async fn upset(&mut self, random: &mut fastrand::Rng) -> &'static str {
        let is_due =
            |member: &&mut Member| member.frozen_until.is_some_and(|end| end < Instant::now());
        self.members.iter_mut().filter(is_due).for_each(Member::thaw);

        let member = &mut self.members[random.usize(..ROLES.len())];
        match random.u8(..12) {
            0..4 => member.replace(Signal::SIGKILL, &self.url).map(|()| "process killed").await,
            4..6 => member.replace(Signal::SIGTERM, &self.url).map(|()| "process stopped").await,
            6..9 => {
                member.server.process.signal(Signal::SIGSTOP);
                let length = Duration::from_millis(random.u64(500..2_500));
                member.frozen_until = Some(Instant::now() + length);
                "process frozen"
            }
            9 => self.end_postgres(Signal::SIGINT).map(|()| "Postgres restarted").await,
            10 => self.end_postgres(Signal::SIGQUIT).map(|()| "Postgres crashed").await,
            _ => {
                let cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                           WHERE application_name = 'kilnplan'";
                let mut connection = PgConnection::connect(&self.url).await.unwrap();
                sqlx::raw_sql(cut).execute(&mut connection).await.unwrap();
                "connections cut"
            }
        }
    }

    /// Its supervisor starts it again. A frozen client can delay a shutdown, so all are thawed.
    async fn end_postgres(&mut self, signal: Signal) {
        let old = self.directory.postmaster();
        kill(old, signal).unwrap();
        self.members.iter_mut().for_each(Member::thaw);
        let is_back =
            async || kill(old, None).is_err() && PgConnection::connect(&self.url).await.is_ok();
        until("Postgres is back", is_back).await;
    }
}
