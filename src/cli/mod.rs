//! The `kilnplan` command: one file for each subcommand, and the arguments that they share.

mod access;
mod backup;
mod cancel;
mod check;
mod client;
mod compare;
mod daemon;
mod database;
mod events;
mod example;
mod exit;
mod explain;
mod get;
mod input;
mod inspect;
mod list;
mod logging;
mod next_plan;
mod output;
mod plant;
mod progress;
mod questions;
mod quote;
mod release;
mod reload;
mod replan;
mod restore;
mod serve;
mod show;
mod solve;
mod solve_options;
mod submit;
mod tables;
mod template;
mod trials;
mod values;
mod work;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser, Subcommand};

/// Work such as decompressing a large request may hold a thread, and must not hold them all.
const LEAST_RUNTIME_THREADS: usize = 4;

/// Plans batch machines: ovens, kilns and furnaces that run many jobs at once.
#[derive(Parser)]
#[command(name = "kilnplan", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  kilnplan serve --example

Exit status: 0 done, 1 failed, 2 bad input, 3 the plan leaves jobs out.";

#[derive(Subcommand)]
enum Command {
    Serve(serve::Serve),
    Work(work::Work),
    Solve(solve::Solve),
    Submit(submit::Submit),
    Get(get::Get),
    List(list::List),
    Cancel(cancel::Cancel),
    #[command(subcommand)]
    Plant(plant::Plant),
    Replan(replan::Replan),
    Compare(compare::Compare),
    Explain(explain::Explain),
    Try(trials::Try),
    Release(release::Release),
    Quote(quote::Quote),
    Events(events::Events),
    Check(check::Check),
    Inspect(inspect::Inspect),
    Template(template::Template),
    Backup(backup::Backup),
    Restore(restore::Restore),
    /// Print the OpenAPI document, from which a client can be generated
    #[command(after_help = "Example:\n  kilnplan openapi > kilnplan.json")]
    Openapi,
    /// Print a script that completes commands in a shell
    #[command(after_help = "Example:\n  source <(kilnplan completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(error) => without_secrets(error).exit(),
    };
    if let Some(url) = command.database_url() {
        // SAFETY: the first other thread is the runtime's, below.
        unsafe { crate::store::hide_system_authorities(&url) };
    }
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(crate::solver::cores().max(LEAST_RUNTIME_THREADS))
        .enable_all()
        .build();
    exit::status(runtime.map_err(Into::into).and_then(|runtime| {
        let result = runtime.block_on(run(command));
        // A solve that was handed back need not be waited for.
        runtime.shutdown_background();
        result
    }))
}

impl Command {
    fn database_url(&self) -> Option<String> {
        let flag = match self {
            Self::Serve(serve::Serve { database, .. })
            | Self::Backup(backup::Backup { database, .. })
            | Self::Restore(restore::Restore { database, .. }) => &database.database_url,
            Self::Work(work) => &work.database_url,
            _ => return None,
        };
        database::given_url(flag.as_deref())
    }
}

/// clap quotes what it refuses, which may be a URL that has lost its flag.
fn without_secrets(mut error: clap::Error) -> clap::Error {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if error.get(kind).is_some_and(|text| text.to_string().contains("://")) {
            error.insert(kind, ContextValue::String("<a URL>".to_owned()));
            error.remove(ContextKind::Suggested);
        }
    }
    error
}

async fn run(command: Command) -> anyhow::Result<ExitCode> {
    match command {
        Command::Serve(serve) => serve.run().await,
        Command::Work(work) => work.run().await,
        Command::Solve(solve) => solve.run(),
        Command::Submit(submit) => submit.run().await,
        Command::Get(get) => get.run().await,
        Command::List(list) => list.run().await,
        Command::Cancel(cancel) => cancel.run().await,
        Command::Plant(plant) => plant.run().await,
        Command::Replan(replan) => replan.run().await,
        Command::Compare(compare) => compare.run().await,
        Command::Explain(explain) => explain.run().await,
        Command::Try(trials) => trials.run().await,
        Command::Release(release) => release.run().await,
        Command::Quote(quote) => quote.run().await,
        Command::Events(events) => events.run().await,
        Command::Check(check) => check.run(),
        Command::Inspect(inspect) => inspect.run(),
        Command::Template(template) => template.run(),
        Command::Backup(backup) => backup.run().await,
        Command::Restore(restore) => restore.run().await,
        Command::Openapi => {
            output::print(|out| writeln!(out, "{:#}", crate::api::openapi::document()))?;
            Ok(ExitCode::SUCCESS)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "kilnplan", &mut script);
            output::print(|out| out.write_all(&script))?;
            Ok(ExitCode::SUCCESS)
        }
    }
}
