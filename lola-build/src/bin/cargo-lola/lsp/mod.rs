//! `cargo lola lsp`: the Language Server Protocol on standard input and output. The library's `editor` has the answers.

mod capabilities;
mod convert;
mod documents;
mod project;
mod requests;
mod run_test;
mod server;
mod transport;
mod uri;

use crate::shell::{SpecArgs, Status};
use lola_build::Error;

const AFTER_HELP: &str = "\
Examples:
  cargo lola lsp           what an editor starts; docs/editors.md has the setup
  cargo lola lsp --timed   the same for specs that a build.rs makes timed";

/// Serve an editor: errors as you type, hover, definitions, rename, completion and formatting
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Talk on standard input and output. It always does, but some editors pass this
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    server::serve(&transport::listen(), args.spec_args)
}
