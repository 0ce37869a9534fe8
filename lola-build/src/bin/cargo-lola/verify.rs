//! `cargo lola verify`.

use crate::shell::{self, SolverArgs, SpecArgs, Status};
use lola_build::Error;
use lola_build::internal::prove::{self, Backend, Code, viper};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Far more than the code of any spec within the limits.
const MOST_CODE_BYTES: u64 = 1 << 30;

const EXAMPLES: &str = "\
Examples:
  cargo lola verify                                    prove this crate's monitors
  cargo lola verify specs/drone.lola --code drone.rs   audit a file from `emit --ghost`
  cargo lola verify --with viper --viper-jar silicon.jar";

/// Prove that each spec's monitor computes it, on traces of any length
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The specs [default: those of the current crate]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Check this ghost-profile file against the one SPEC
    #[arg(long, value_name = "FILE")]
    code: Option<PathBuf>,
    /// Who proves the contracts
    #[arg(long, value_enum, value_name = "PROVER", default_value = "smt")]
    with: Prover,
    /// Viper's silicon.jar or viperserver.jar [default: $LOLA_VIPER_JAR]
    #[arg(long, value_name = "JAR")]
    viper_jar: Option<PathBuf>,
    /// Prove the code of `Config::parallel(true)`
    #[arg(long)]
    parallel: bool,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Prover {
    /// The built-in prover, with z3 or cvc5
    Smt,
    /// Viper's Silicon, which needs Java and z3
    Viper,
}

pub fn run(args: Args) -> Result<Status, Error> {
    if args.code.is_some() && args.specs.len() != 1 {
        return Err(Error::environment("`--code` needs exactly one SPEC to check the file against"));
    }
    let code = args.code.as_deref().map(read).transpose()?;
    let backend = match args.with {
        Prover::Smt => Backend::Smt,
        Prover::Viper => Backend::Viper(viper::Options { jar: args.viper_jar }),
    };
    args.spec_args.for_each(&args.specs, SpecArgs::compilable, |compilable, config| {
        let started = Instant::now();
        let parallel = args.parallel || config.emit_options().parallel;
        let proof =
            prove::verify_compilable(compilable, code.as_ref(), parallel, &backend, &args.solver.options())?;
        let spec = compilable.outermost().source.name();
        let seconds = started.elapsed().as_secs_f64();
        shell::print(&format!(
            "proved {spec}: {} goals with {} in {seconds:.2} s\n",
            proof.goals, proof.prover
        ))?;
        for trusted in &proof.trusted {
            shell::print(&format!("note: this trusts {trusted}\n"))?;
        }
        if let Some(unchecked) = proof.unchecked {
            shell::print(&format!("note: {unchecked}\n"))?;
        }
        Ok(Status::Fine)
    })
}

fn read(path: &Path) -> Result<Code, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_CODE_BYTES).read_to_end(&mut bytes));
    let unreadable = |cause: String| Error::environment(format!("cannot read {}: {cause}", path.display()));
    if read.map_err(|cause| unreadable(cause.to_string()))? as u64 == MOST_CODE_BYTES {
        return Err(unreadable("it is past the limit of 1 GiB".into()));
    }
    let text = String::from_utf8(bytes).map_err(|_| unreadable("Rust source must be UTF-8".into()))?;
    Ok(Code { name: path.display().to_string(), text })
}
