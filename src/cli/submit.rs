use std::process::ExitCode;

use super::client::{self, Client, ClientFlags};
use super::exit::{BadInput, tell};
use super::input::Input;
use super::output::{Format, Output};
use super::show;
use super::solve_options::{SolveOptions, refusal};
use crate::formats::json;
use crate::formats::proto::{self, pb};

/// Send an instance to a server, and print the schedule's id
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan submit plant.json --wait
  kilnplan submit plant.json --request-id shift-0104 --priority 5 --label line=3")]
pub struct Submit {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    queueing: Queueing,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    server: ClientFlags,
}

impl Submit {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let options = Some(self.queueing.options(&self.options)?);
        let (instance, warnings) = self.input.message(self.input.content(Some(&self.server))?)?;
        let request_id = self.queueing.request_id();
        let request =
            pb::SubmitInstanceRequest { instance: Some(instance), options, request_id, warnings };
        let client = Client::connect(&self.server).await?;
        let schedule = client.submit(request).await?;
        self.queueing.show(&client, &schedule).await
    }
}

/// The flags of a command that makes a schedule.
#[derive(clap::Args)]
#[command(next_help_heading = "Submitting")]
pub struct Queueing {
    /// Wait for the plan and print it
    #[arg(long)]
    wait: bool,
    /// Makes the command safe to repeat: the same id gives the same schedule
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// Higher goes first
    #[arg(long, value_name = "N", default_value = "0", allow_negative_numbers = true)]
    priority: i32,
    #[command(flatten)]
    output: Output,
}

impl Queueing {
    /// Refuses bad flags, before anything is sent.
    pub fn options(&self, options: &SolveOptions) -> Result<pb::Options, BadInput> {
        let options = pb::Options { priority: self.priority, ..options.message() };
        proto::options(&options).map_err(refusal)?;
        self.output.check()?;
        if !self.wait && !matches!(self.output.format(), Format::Table | Format::Json) {
            return Err(BadInput("that format shows a plan, so it needs --wait".into()));
        }
        Ok(options)
    }

    pub fn request_id(&self) -> String {
        self.request_id.clone().unwrap_or_default()
    }

    /// For a schedule whose instance the server has built, so that its warnings are news.
    pub async fn show_with_warnings(
        &self,
        client: &Client,
        schedule: Option<pb::Schedule>,
    ) -> anyhow::Result<ExitCode> {
        let schedule = client::schedule(schedule)?;
        for warning in &schedule.warnings {
            tell(&format!("warning: {}: {}", warning.field, warning.message));
        }
        self.show(client, &schedule).await
    }

    async fn show(&self, client: &Client, schedule: &pb::Schedule) -> anyhow::Result<ExitCode> {
        if self.wait {
            tell(&format!("submitted {}", schedule.id));
            client.wait(&schedule.id).await?;
            return show::schedule(client, &schedule.id, &self.output).await;
        }
        self.output.write(|out| match self.output.format() {
            Format::Json => json::write(schedule, out),
            _ => writeln!(out, "{}", schedule.id),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
