//! The real binary as a child process.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{ExitStatus, Output, Stdio};
use std::sync::{Arc, Mutex};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tokio::io::{AsyncBufReadExt, AsyncRead, BufReader};
use tokio::process::{Child, Command};

use super::{Client, Http, PATIENCE, eventually, until};

/// The binary, without any setting from the caller's environment.
pub fn kilnplan() -> Command {
    isolated(env!("CARGO_BIN_EXE_kilnplan"))
}

/// The binary in a mount namespace of its own, after a shell command has prepared it. Needs root.
pub fn in_own_mounts(preparation: &str) -> Command {
    let mut command = isolated("unshare");
    let script = format!("{preparation} && exec \"$@\"");
    command.args(["--mount", "sh", "-c", &script, "sh", env!("CARGO_BIN_EXE_kilnplan")]);
    command
}

/// Runs a command that must succeed, and returns its standard output.
pub async fn success(command: &mut Command) -> String {
    let output = run(command).await;
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs a command that must fail, and returns its standard error.
pub async fn refusal(command: &mut Command) -> String {
    let output = run(command).await;
    assert!(!output.status.success(), "the command succeeded");
    String::from_utf8(output.stderr).unwrap()
}

async fn run(command: &mut Command) -> Output {
    let output = tokio::time::timeout(PATIENCE, command.output()).await;
    output.expect("the command did not end").unwrap()
}

/// For a program that cannot be given port 0.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("KILNPLAN_") {
            command.env_remove(name);
        }
    }
    command.env_remove("DATABASE_URL").env_remove("RUST_LOG");
    command.stdin(Stdio::null()).kill_on_drop(true);
    command
}

/// A running process. It is killed when dropped, and shows its log if the test is failing.
pub struct Process {
    child: Child,
    pid: Pid,
    stdout: Arc<Mutex<String>>,
    stderr: Arc<Mutex<String>>,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let pid = Pid::from_raw(child.id().unwrap().cast_signed());
        let stdout = collect(child.stdout.take().unwrap());
        let stderr = collect(child.stderr.take().unwrap());
        Self { child, pid, stdout, stderr }
    }

    pub fn pid(&self) -> Pid {
        self.pid
    }

    pub fn signal(&self, signal: Signal) {
        kill(self.pid, signal).unwrap();
    }

    /// Signals the process and waits for it to end.
    pub async fn end(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.exit().await
    }

    /// For a `Drop`, where a process must have time to end its own children.
    pub fn end_blocking(&mut self, signal: Signal) {
        self.signal(signal);
        while !self.has_ended() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    }

    pub async fn exit(&mut self) -> ExitStatus {
        let exit = tokio::time::timeout(PATIENCE, self.child.wait()).await;
        exit.expect("the process did not end").unwrap()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// The most resident memory that it has had.
    pub fn peak_bytes(&self) -> usize {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.pid)).unwrap();
        let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
        peak.parse::<usize>().unwrap() << 10
    }

    /// Standard output so far.
    pub fn output(&self) -> String {
        self.stdout.lock().unwrap().clone()
    }

    /// Standard error so far.
    pub fn log(&self) -> String {
        self.stderr.lock().unwrap().clone()
    }

    pub async fn wait_for_log(&self, text: &str) {
        until(&format!("the log says {text:?}"), async || self.log().contains(text)).await;
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("--- log of process {} ---\n{}", self.pid, self.log());
        }
    }
}

fn collect(pipe: impl AsyncRead + Send + Unpin + 'static) -> Arc<Mutex<String>> {
    let text = Arc::new(Mutex::new(String::new()));
    let (sink, mut lines) = (text.clone(), BufReader::new(pipe).lines());
    tokio::spawn(async move {
        while let Ok(Some(line)) = lines.next_line().await {
            sink.lock().unwrap().push_str(&(line + "\n"));
        }
    });
    text
}

/// A `serve` or `work` process that is listening.
pub struct Server {
    pub process: Process,
    /// Such as `127.0.0.1:40123`.
    pub address: String,
}

impl Server {
    /// `kilnplan serve` on a free port, with further arguments.
    pub async fn start(database_url: &str, arguments: &[&str]) -> Self {
        Self::spawn(Self::command("serve").args(["--database-url", database_url]).args(arguments))
            .await
    }

    /// `kilnplan serve` on its private database.
    pub async fn private(data_dir: &Path, arguments: &[&str]) -> Self {
        Self::spawn(Self::command("serve").arg("--data-dir").arg(data_dir).args(arguments)).await
    }

    /// `kilnplan work`, with its metrics and probes on a free port.
    pub async fn worker(database_url: &str, arguments: &[&str]) -> Self {
        Self::spawn(Self::command("work").args(["--database-url", database_url]).args(arguments))
            .await
    }

    pub fn command(name: &str) -> Command {
        let mut command = kilnplan();
        command.args([name, "--listen", "127.0.0.1:0"]);
        command
    }

    pub async fn spawn(command: &mut Command) -> Self {
        Self::of(Process::spawn(command)).await
    }

    pub async fn of(mut process: Process) -> Self {
        let address = eventually("the server listens", async || {
            assert!(!process.has_ended(), "the server ended");
            let output = process.output();
            output.lines().find_map(|line| Some(line.strip_prefix("listening on ")?.to_owned()))
        })
        .await;
        Self { process, address }
    }

    /// The value for a client command's `--server`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn client(&self) -> Client {
        Client::new(tonic::transport::Endpoint::from_shared(self.url()).unwrap().connect_lazy())
    }

    pub fn http(&self) -> Http {
        Http::new(&self.address)
    }
}
