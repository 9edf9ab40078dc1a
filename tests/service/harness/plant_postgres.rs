//! A PostgreSQL such as a plant runs: on a port, with TLS and a password, and no superuser for us.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

use kilnplan::store::private::PrivatePostgres;
use nix::sys::signal::Signal;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::{Authority, DataDir, Process, free_port, isolated, program_folder};

pub const PASSWORD: &str = "glaze-and-bisque";

pub struct PlantPostgres {
    pub process: Process,
    pub authority: Authority,
    pub port: u16,
    directory: DataDir,
}

impl PlantPostgres {
    pub async fn start() -> Self {
        Self::showing(None).await
    }

    /// With the paths of a certificate and its key, in place of those that its authority issues.
    pub async fn showing(pair: Option<[String; 2]>) -> Self {
        let (directory, authority) = (DataDir::new(), Authority::new());
        fs::set_permissions(directory.path(), Permissions::from_mode(0o755)).unwrap();
        let private = PrivatePostgres::start(directory.path(), None).await.unwrap();
        let programs = program_folder(&private.url()).await;
        let mut admin = PgConnection::connect(&private.url()).await.unwrap();
        let role = format!("CREATE ROLE mes LOGIN PASSWORD '{PASSWORD}'");
        for statement in [role.as_str(), "CREATE DATABASE plant OWNER mes"] {
            sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await.unwrap();
        }
        private.stop().await;

        let cluster = directory.cluster();
        let owner = cluster.metadata().unwrap();
        let issued = authority.issue("postgres");
        install(pair.unwrap_or([issued.certificate, issued.key]), &cluster);
        fs::write(cluster.join("pg_hba.conf"), "hostssl all mes 127.0.0.1/32 scram-sha-256\n")
            .unwrap();

        let port = free_port();
        let mut postgres = isolated(programs.join("postgres"));
        postgres.arg("-D").arg(&cluster).args(["-h", "127.0.0.1", "-p", &port.to_string()]);
        postgres.args(["-l", "-k", ""]).uid(owner.uid()).gid(owner.gid()).current_dir("/");
        let process = Process::spawn(&mut postgres);
        process.wait_for_log("ready to accept connections").await;
        Self { process, authority, port, directory }
    }

    /// Lets in only connections of this type of `pg_hba.conf`, from when it has read the file.
    pub fn admit(&self, kind: &str) {
        let line = format!("{kind} all mes 127.0.0.1/32 scram-sha-256\n");
        fs::write(self.directory.cluster().join("pg_hba.conf"), line).unwrap();
        self.process.signal(Signal::SIGHUP);
    }

    /// Shows a certificate of another authority, from when it has read the files.
    pub fn renew_by(&self, authority: &Authority) {
        let issued = authority.issue("postgres");
        install([issued.certificate, issued.key], &self.directory.cluster());
        self.process.signal(Signal::SIGHUP);
    }

    pub fn url(&self) -> String {
        self.url_trusting(&self.authority)
    }

    pub fn url_trusting(&self, authority: &Authority) -> String {
        let (port, root) = (self.port, &authority.certificate);
        format!(
            "postgres://mes:{PASSWORD}@127.0.0.1:{port}/plant?sslmode=verify-full&sslrootcert={root}"
        )
    }
}

fn install(pair: [String; 2], cluster: &Path) {
    for (from, to) in pair.into_iter().zip(["server.crt", "server.key"]) {
        fs::copy(from, cluster.join(to)).unwrap();
        fs::set_permissions(cluster.join(to), Permissions::from_mode(0o600)).unwrap();
        chown(cluster.join(to), Some(cluster.metadata().unwrap().uid()), None).unwrap();
    }
}

impl Drop for PlantPostgres {
    fn drop(&mut self) {
        self.process.end_blocking(Signal::SIGQUIT);
    }
}
