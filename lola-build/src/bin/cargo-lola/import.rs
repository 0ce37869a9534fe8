//! `cargo lola import fret`.

use crate::shell::{self, Status};
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::fret::{self, Project, Selection};
use lola_build::{Error, ErrorKind};
use lola_log::Remark;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  cargo lola import fret project.json > specs/project.lola
  cargo lola import fret project.json --component Autopilot > specs/autopilot.lola";

/// Print a spec for the requirements of another tool
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    tool: Tool,
}

#[derive(clap::Subcommand)]
enum Tool {
    /// Print a spec for a project of NASA's FRET
    #[command(after_help = EXAMPLES)]
    Fret {
        /// The JSON file that FRET exported
        #[arg(value_name = "PROJECT.json")]
        file: PathBuf,
        /// Take only the requirements of this component, which is the name before `shall`
        #[arg(long, value_name = "NAME")]
        component: Option<String>,
        /// Take only the requirements of this project, from a file that has several
        #[arg(long, value_name = "NAME")]
        project: Option<String>,
    },
}

pub fn run(args: Args) -> Result<Status, Error> {
    let Tool::Fret { file, component, project } = args.tool;
    let import = fret::import(&Project::read(&file)?, &Selection { project, component })?;
    shell::print(&import.spec)?;

    let mut report = String::new();
    for doubt in &import.doubts {
        let text = format!("{}: {}", doubt.subjects.join(", "), doubt.text);
        report += &shell::remark(&Remark::Warning(printable(&text).into_owned()));
    }
    for left_out in &import.left_out {
        let text = format!("{} is not translated: {}", left_out.id, left_out.reason);
        report += &(Error::plain(ErrorKind::Finding, printable(&text)).render(true) + "\n");
    }
    let total = counted(import.arrived + import.left_out.len(), "requirement");
    shell::eprint(&format!("{report}imported {} of {total}", import.arrived));
    Ok(if import.left_out.is_empty() { Status::Fine } else { Status::Finding })
}
