//! `cargo lola verify`.

use crate::shell::{SolverArgs, SpecArgs, Status};
use lola_build::Error;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    specs: Vec<PathBuf>,
    #[command(flatten)]
    spec_args: SpecArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    _ = args.solver.options();
    args.spec_args.for_each(&args.specs, |_, _| Err(Error::environment("this version has no `verify`")))
}
