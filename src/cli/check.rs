use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{anyhow, bail};

use super::exit::{self, BadInput, tell};
use super::input::{Input, file_name, read_file};
use super::output::{Output, print};
use crate::formats::json;
use crate::formats::proto::{self, StatedPlan};
use crate::formats::report::{Align, Columns, number};
use crate::model::check::{self, Broken, Review};
use crate::model::{Problem, Solution, late_jobs};

/// Check that a plan obeys its instance, and that its figures are right
///
/// It lists every rule that the plan breaks. It cannot check a proof: it only holds the stated
/// bound to the stated value.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan check plant.json plan.json
  kilnplan check plant.json plan.json --edited --output plan.xlsx")]
pub struct Check {
    #[command(flatten)]
    input: Input,
    /// A solution or a schedule, as JSON, or - for standard input
    solution: PathBuf,
    /// The plan was edited by hand: work out its ends and figures afresh, and print them
    #[arg(long)]
    edited: bool,
    #[command(flatten)]
    output: Output,
}

impl Check {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        self.output.check()?;
        let mut content = self.input.content(None)?;
        let wire = json::solution_to_wire(&read_file(&self.solution)?)
            .map_err(|faults| BadInput::listing(&file_name(&self.solution), &faults))?;
        if proto::is_solution_of_format_2(&wire) {
            proto::state_objective_of_format_2(&mut content.wire);
        }
        let problem = self.input.problem(&content)?;
        let invalid = |broken: Broken| anyhow!("the plan is not valid: {broken}");
        let StatedPlan { mut solution, claims } =
            proto::read_solution_wire(&problem, &wire).map_err(invalid)?;
        drop((content, wire));
        if self.edited {
            check::renew_ends(&problem, &mut solution.batches);
        }
        let listed = if self.edited { Ok(()) } else { check::overruns(&problem, &solution) };
        let Review { solution, violations } =
            check::review(&problem, solution.batches, solution.unscheduled).map_err(invalid)?;
        match violations.as_slice() {
            [] => listed.map_err(invalid)?,
            [only] => bail!("the plan is not valid: {}", only.message),
            several => {
                let lines: Vec<&str> = several.iter().map(|own| own.message.as_str()).collect();
                bail!("the plan is not valid: it breaks these rules:\n  {}", lines.join("\n  "));
            }
        }

        let states_figures = claims.objective_value != 0.0
            || claims.optimal
            || claims.lower_bound.is_some()
            || claims.terms.iter().any(Option::is_some);
        let is_edited = self.edited || !states_figures;
        if !is_edited && let Err(broken) = check::claims(&problem, &solution.terms, &claims) {
            print(|out| verdict("keeps every rule", &problem, &solution, true, out))?;
            tell("for a plan that was edited by hand, give --edited");
            return Err(invalid(broken));
        }
        if self.output.is_given() {
            self.output.plan(&problem, &solution)?;
        } else {
            print(|out| verdict("valid", &problem, &solution, is_edited, out))?;
        }
        Ok(exit::of_plan(solution.unscheduled.len()))
    }
}

fn verdict(
    word: &str,
    problem: &Problem,
    solution: &Solution,
    with_terms: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (jobs, value) = (problem.jobs().len(), solution.objective_value);
    let placed = jobs - solution.unscheduled.len();
    writeln!(out, "{word}: {placed} of {jobs} jobs placed, objective {value}")?;
    if !with_terms {
        return Ok(());
    }
    let mut table = Columns::new(&[("TERM", Align::Left), ("VALUE", Align::Right)]);
    for (term, value) in solution.terms.named().into_iter().filter(|own| own.1 != 0.0) {
        table.row([term.to_owned(), number(value)]);
    }
    table.row(["late jobs".to_owned(), late_jobs(problem, solution).len().to_string()]);
    table.write(out)
}
