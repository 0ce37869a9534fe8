//! `cargo lola new`.

mod name;
mod template;

use crate::origin::OriginArgs;
use crate::shell::{self, Status};
use lola_build::Error;
use lola_build::internal::script::write_in;
use std::fs;
use std::path::{self, Path, PathBuf};
use template::{Settings, Template};

const EXAMPLES: &str = "\
Examples:
  cargo lola new guard                        a monitor for the PC
  cargo lola new guard --template cortex-m    firmware that boots in QEMU";

/// Start a project with a spec, its tests and a program that feeds the monitor
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to make. Its last part names the crate
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    /// What the monitor runs on
    #[arg(long, default_value = "pc")]
    template: Template,
    #[command(flatten)]
    origin: OriginArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let folder = path::absolute(&args.folder).map_err(|cause| Error::unwritable(&args.folder, &cause))?;
    if folder.exists() && !fs::read_dir(&folder).is_ok_and(|mut entries| entries.next().is_none()) {
        let text =
            format!("{} is there already; choose another name, or an empty folder", args.folder.display());
        return Err(Error::environment(text));
    }
    let origin = args.origin.origin()?;
    let settings = Settings {
        name: name::of_crate_in(&folder)?,
        dependencies: origin.dependencies()?,
        is_below_workspace: folder.ancestors().skip(1).any(has_workspace),
    };
    for (name, text) in args.template.files(&settings)? {
        write_in(&folder, &name, &text)?;
    }
    let shown = args.folder.display();
    let commands = args.template.first_commands().join("\n  ");
    shell::print(&format!(
        "made {shown}, which takes Lola from {origin}\nIts README.md says what to change. To run it:\n  cd {shown}\n  {commands}\n"
    ))?;
    Ok(Status::Fine)
}

fn has_workspace(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    manifest.lines().any(|line| line.trim_start().starts_with("[workspace"))
}
