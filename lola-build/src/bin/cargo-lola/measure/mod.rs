//! `cargo lola measure`: what a monitor costs on a Cortex-M4, as counted in QEMU.

mod board;
mod driver;
mod log;

use crate::origin::OriginArgs;
use crate::shell::{self, SpecArgs, Status};
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::emit;
use lola_build::internal::script::manifest::SpecEntry;
use std::path::PathBuf;

const USUAL_INSTANTS: u32 = 1000;
/// QEMU logs so many in about half a minute.
const USUAL_INSTRUCTIONS: u64 = 2_000_000;

const EXAMPLES: &str = "\
It needs qemu-system-arm and `rustup target add thumbv7em-none-eabihf`.

Examples:
  cargo lola measure specs/drone.lola
  cargo lola measure specs/drone.lola --instants 20000    enough to fill a large table or window";

/// Count the stack and the instructions of a monitor's longest step or instant on a Cortex-M4, with random inputs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The spec
    spec: PathBuf,
    /// How many steps or instants to take [default: 1000, or fewer of a large monitor]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..))]
    instants: Option<u32>,
    /// Where to build the firmware
    #[arg(long, value_name = "DIR", default_value = "target/lola-measure")]
    build_dir: PathBuf,
    /// The program that builds it
    #[arg(long, value_name = "PROGRAM", default_value = "cargo")]
    cargo: PathBuf,
    #[command(flatten)]
    origin: OriginArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let entry = SpecEntry::plain(args.spec.clone());
    let (compilable, _) = args.spec_args.compilable(&entry)?;
    let code = emit::emit_compilable(&compilable, emit::Options { ghost: false, parallel: false })?;
    let emulator = board::Emulator::find()?;
    let image =
        board::build(&args, &code, &driver::source(&compilable, args.instants.unwrap_or(USUAL_INSTANTS)))?;
    let (ram, counts) =
        emulator.run(&image, if args.instants.is_some() { u64::MAX } else { USUAL_INSTRUCTIONS })?;
    let noun = if compilable.outermost().spec.is_timed { "instant" } else { "step" };
    shell::print(&format!(
        "{} on a Cortex-M4, over {} with random inputs\n  RAM: {}\n  stack: {}\n  longest {noun}: {}\n  mean {noun}: {}\n",
        printable(compilable.outermost().source.name()),
        counted(counts.calls, noun),
        counted(ram, "byte"),
        counted(counts.deepest_stack, "byte"),
        counted(counts.longest, "instruction"),
        counted(counts.total.div_ceil(counts.calls), "instruction"),
    ))?;
    Ok(Status::Fine)
}
