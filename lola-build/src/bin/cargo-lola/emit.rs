//! `cargo lola emit`.

use crate::shell::{self, SpecArgs, Status};
use lola_build::Error;
use lola_build::internal::emit;
use lola_build::internal::script::manifest::SpecEntry;
use std::path::PathBuf;

/// Print the Rust code of a spec's monitor
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cargo lola emit specs/drone.lola\n  cargo lola emit specs/drone.lola --ghost > drone.rs"
)]
pub struct Args {
    /// The spec
    spec: PathBuf,
    /// Print the verification profile, with ghost memory and contracts
    #[arg(long)]
    ghost: bool,
    /// Print the code of `Config::parallel(true)`
    #[arg(long)]
    parallel: bool,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let (compilable, _) = args.spec_args.compilable(&SpecEntry::plain(args.spec))?;
    shell::print(&emit::emit_compilable(
        &compilable,
        emit::Options { ghost: args.ghost, parallel: args.parallel },
    )?)?;
    Ok(Status::Fine)
}
