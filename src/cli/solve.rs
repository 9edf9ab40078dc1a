use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Once;
use std::time::Instant;

use prost::Message;

use super::exit::BadInput;
use super::input::{Input, file_name, read_file};
use super::logging::{self, LogFormat};
use super::output::Output;
use super::progress::ProgressLine;
use super::solve_options::{SolveOptions, refusal};
use super::{exit, values};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::model::{Problem, plan_warnings};
use crate::{Control, SolveError, replan};

/// Solve an instance here, with no server or database
///
/// Ctrl-C stops the search and prints the best plan so far.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan solve plant.json
  kilnplan solve plant.json --time-limit 1m --gap-limit 0.01 --output plan.svg
  kilnplan solve plant.json --baseline yesterday.json")]
pub struct Solve {
    #[command(flatten)]
    input: Input,
    /// Start from this earlier plan, as JSON. The result is no worse if that plan is still valid
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Let no job end after both its due date and its end in the baseline
    #[arg(long, requires = "baseline")]
    keep_promises: bool,
    #[command(flatten)]
    options: SolveOptions,
    /// The memory that the search may hold
    #[arg(long, value_name = "SIZE", default_value = "1GiB", value_parser = values::bytes)]
    memory_budget: usize,
    #[command(flatten)]
    output: Output,
}

impl Solve {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        logging::start(LogFormat::Text);
        let options = proto::options(&self.options.message()).map_err(refusal)?;
        self.output.check()?;
        let problem = self.problem()?;

        let line = ProgressLine::start();
        let figures = line.figures.clone();
        let (read, first_plan) = (Instant::now(), Once::new());
        let log = move |event| tracing::debug!(seconds = read.elapsed().as_secs_f64(), "{event}");
        let control =
            Control::default().with_memory_budget(self.memory_budget).on_progress(move |now| {
                first_plan.call_once(|| log("first plan"));
                figures.set(Some(proto::progress(now)));
            });
        cancel_on_interrupt(control.clone())?;
        let solved = crate::solve(&problem, &options, &control);
        drop(line);
        log("solved");

        let solution = match solved {
            Err(SolveError::Refused(faults)) => return Err(refusal(faults).into()),
            other => other?,
        };
        for warning in plan_warnings(&problem, &solution) {
            exit::tell(&format!("warning: {warning}"));
        }
        self.output.plan(&problem, &solution)?;
        // The process is about to end, and freeing a million ids would only delay that.
        std::mem::forget(problem);
        Ok(exit::of_plan(solution.unscheduled.len()))
    }

    fn problem(&self) -> Result<Problem, BadInput> {
        let Some(path) = &self.baseline else {
            return self.input.problem(&self.input.content(None)?);
        };
        let bad = |faults| BadInput::listing(&file_name(path), &faults);
        let plan = json::read_solution(&read_file(path)?).map_err(bad)?;
        if plan.batches.is_empty() {
            return Err(BadInput(format!("{} holds no loads", file_name(path))));
        }
        let mut content = self.input.content(None)?;
        let mut instance: pb::Instance = proto::decode(&content.wire).map_err(bad)?;
        instance.baseline = replan::baseline(plan, instance.start_time.is_some());
        instance.keep_promises |= self.keep_promises;
        content.wire = instance.encode_to_vec();
        self.input.problem(&content)
    }
}

/// A second Ctrl-C ends the process, as the first would in another program.
fn cancel_on_interrupt(control: Control) -> std::io::Result<()> {
    #[cfg(unix)]
    let mut interrupts = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::interrupt())?;
    #[cfg(windows)]
    let mut interrupts = tokio::signal::windows::ctrl_c()?;
    tokio::spawn(async move {
        interrupts.recv().await;
        control.cancel();
        // Some parents, such as `timeout`, send one interrupt twice.
        tokio::time::sleep(std::time::Duration::from_millis(200)).await;
        if tokio::signal::ctrl_c().await.is_ok() {
            std::process::exit(130);
        }
    });
    Ok(())
}
