use std::process::ExitCode;

use super::client::{Client, ClientFlags};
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
    input: Input,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    server: ClientFlags,
}

impl Submit {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let options = pb::Options { priority: self.priority, ..self.options.message() };
        proto::options(&options).map_err(refusal)?;
        self.output.check()?;
        if !self.wait && !matches!(self.output.format(), Format::Table | Format::Json) {
            return Err(BadInput("that format shows a plan, so it needs --wait".into()).into());
        }
        let request = pb::SubmitInstanceRequest {
            instance: Some(self.input.instance()?),
            options: Some(options),
            request_id: self.request_id.unwrap_or_default(),
            ..Default::default()
        };
        let client = Client::connect(&self.server).await?;
        let schedule = client.submit(request).await?;
        if self.wait {
            tell(&format!("submitted {}", schedule.id));
            client.wait(&schedule.id).await?;
            return show::schedule(&client, &schedule.id, &self.output).await;
        }
        self.output.write(|out| match self.output.format() {
            Format::Json => json::write(&schedule, out),
            _ => writeln!(out, "{}", schedule.id),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
