//! `cargo lola`: check, prove, run and explain Lola specs.

mod check;
mod emit;
mod explain;
mod export;
mod fields;
mod fleet;
mod fmt;
mod given;
mod identity;
mod import;
mod junit;
mod listing;
mod lsp;
mod measure;
mod new;
mod origin;
mod paths;
mod report;
mod run;
mod shell;
mod table;
mod test;
mod verify;
mod wording;

use clap::{Parser, Subcommand};
use shell::Status;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  cargo lola new guard                         start a project
  cargo lola run specs/drone.lola flight.csv   try a spec on a log
  cargo lola run specs/drone.lola --each logs  check a whole fleet's logs
  cargo lola fields flight.ulg                 list what a log holds
  cargo lola check --faults                    find overflows in this crate's specs
  cargo lola test                              run the tests in this crate's specs
  cargo lola verify                            prove this crate's monitors
  cargo lola export c specs/gps.lola --out gps make a library for C and C++

Exit status: 0 fine, 1 a finding, 2 could not do the job, 3 undecided";

/// Check, prove, run and explain Lola specs
#[derive(Parser)]
#[command(name = "cargo-lola", bin_name = "cargo lola", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    New(new::Args),
    Check(check::Args),
    Test(test::Args),
    Run(run::Args),
    Fields(fields::Args),
    Explain(explain::Args),
    Verify(verify::Args),
    Report(report::Args),
    Fmt(fmt::Args),
    Emit(emit::Args),
    Export(export::Args),
    Measure(measure::Args),
    Import(import::Args),
    Lsp(lsp::Args),
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's own name first; a direct call does not.
    let arguments = std::env::args_os().enumerate().filter(|(index, word)| !(*index == 1 && word == "lola"));
    let cli = Cli::parse_from(arguments.map(|(_, word)| word));
    let status = lola_build::internal::threads::with_deep_stack(|| match cli.command {
        Command::New(args) => new::run(args),
        Command::Check(args) => check::run(args),
        Command::Test(args) => test::run(args),
        Command::Run(args) => run::run(args),
        Command::Fields(args) => fields::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Report(args) => report::run(args),
        Command::Fmt(args) => fmt::run(args),
        Command::Emit(args) => emit::run(args),
        Command::Export(args) => export::run(args),
        Command::Measure(args) => measure::run(args),
        Command::Import(args) => import::run(args),
        Command::Lsp(args) => lsp::run(args),
    });
    status.unwrap_or_else(|error| Status::report(&error)).into()
}
