//! `cargo lola test --generate`. The tests go to standard output, so that they can be appended, and all else to standard error.

use super::measure::Measure;
use super::{print, run_case, status_of};
use crate::run::ReplayArgs;
use crate::shell::{self, SolverArgs, Status};
use lola_build::Error;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::evidence::generate::{self, Generated, Options};
use lola_build::internal::plan::Analysis;
use std::time::Duration;

#[derive(clap::Args)]
#[group(id = "generating")]
#[command(group(clap::ArgGroup::new("solving").multiple(true).requires("generate").args(["solver", "timeout", "keep"])))]
pub struct GenerateArgs {
    /// Print tests for the parts that the spec's own tests leave uncovered, and name those that none can cover
    #[arg(long, conflicts_with_all = ["filter", "junit"])]
    pub generate: bool,
    /// The time limit for the search in each spec [default: 45]
    #[arg(long, value_name = "SECONDS", requires = "generate", value_parser = shell::seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(analysis: &Analysis, args: &GenerateArgs, replay: &ReplayArgs) -> Result<Status, Error> {
    let mut measure = Measure::new(analysis)?;
    let mut status = Status::Fine;
    for test in &analysis.tests {
        let case = run_case(analysis, test, replay, Some(&mut measure));
        if status_of(&case) != Status::Fine {
            shell::eprint(print::case(&case).trim_end());
        }
        status = status.max(status_of(&case));
    }
    let options = Options { solver: args.solver.options(), time_limit: args.time_limit };
    let generated = generate::generate(analysis, &measure.probes, &measure.coverage, &options)?;
    if generated.tests > 0 {
        let name = analysis.source.file_name();
        shell::print(&format!("\n// From `cargo lola test --generate {name}`.\n{}", generated.text))?;
    }
    shell::eprint(summary(analysis, &generated).trim_end());
    let of_parts = generated
        .left
        .iter()
        .map(|left| if left.is_impossible { Status::Finding } else { Status::Undecided });
    Ok(of_parts.chain(generated.solver_failure.as_ref().map(Status::report)).fold(status, Status::max))
}

fn summary(analysis: &Analysis, generated: &Generated) -> String {
    let what = match generated.tests {
        0 => "no test was generated".to_owned(),
        count => format!("{} generated, to be reviewed", counted(count, "test")),
    };
    let mut text = format!("{}: {what}\n{}\n", analysis.source.name(), generated.coverage.summary());
    let has_assumptions = analysis.spec.triggers().any(|(_, trigger)| trigger.is_assumption);
    let never = if has_assumptions {
        "can never be covered while the assumptions hold"
    } else {
        "can never be covered"
    };
    for (is_impossible, heading) in [(true, never), (false, "undecided, with neither a test nor a proof")] {
        let parts = generated.left.iter().filter(|left| left.is_impossible == is_impossible);
        let lines = String::from_iter(
            parts.map(|left| format!("    {}: {}: {}\n", left.part.place, left.name, left.part.wording)),
        );
        if !lines.is_empty() {
            text += &format!("  {heading}:\n{lines}");
        }
    }
    text
}
