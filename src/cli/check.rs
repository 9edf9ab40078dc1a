use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::anyhow;

use super::exit::{self, BadInput};
use super::input::{Input, file_name, read_file};
use super::output::print;
use crate::formats::{json, proto};

/// Check that a plan obeys its instance, and that its figures are right
///
/// It cannot check a proof: it only holds the stated bound to the stated value.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan check plant.json plan.json")]
pub struct Check {
    #[command(flatten)]
    input: Input,
    /// A solution or a schedule, as JSON, or - for standard input
    solution: PathBuf,
}

impl Check {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let problem = self.input.problem()?;
        let solution = json::read_solution(&read_file(&self.solution)?)
            .map_err(|faults| BadInput::listing(&file_name(&self.solution), &faults))?;
        let value = proto::check(&problem, &solution)
            .map_err(|broken| anyhow!("the plan is not valid: {}", broken.0))?;
        let (jobs, left_out) = (problem.jobs().len(), solution.unscheduled.len());
        let placed = jobs - left_out;
        print(|out| writeln!(out, "valid: {placed} of {jobs} jobs placed, objective {value}"))?;
        Ok(exit::of_plan(left_out))
    }
}
