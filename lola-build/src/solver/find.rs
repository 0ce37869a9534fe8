//! Finds the solver, and says how to get one.

use crate::diagnostic::Error;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

const HOW_TO_INSTALL: &str = "install one with `apt install z3`, `brew install z3` or `pip install z3-solver`, \
    or name yours with `--solver`, `Config::solver` or LOLA_SOLVER";
const VERSION_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The solver. Without one, `$LOLA_SOLVER` or the first of `z3` and `cvc5` on `PATH`.
    pub program: Option<PathBuf>,
    /// The time limit for each question. Without one, the caller's default.
    pub timeout: Option<Duration>,
    /// A folder for a copy of all that the solver is sent.
    pub keep: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolverKind {
    Z3,
    Cvc5,
}

/// A program that answered `--version` as a solver that we can drive.
#[derive(Clone, Debug)]
pub struct Solver {
    pub program: PathBuf,
    pub kind: SolverKind,
    /// Its name and version, for reports.
    pub description: String,
    pub(super) keep: Option<PathBuf>,
}

impl Solver {
    pub fn find(options: &Options) -> Result<Self, Error> {
        let from_environment =
            || std::env::var_os("LOLA_SOLVER").filter(|name| !name.is_empty()).map(PathBuf::from);
        let found = match options.program.clone().or_else(from_environment) {
            Some(program) => identify(&program)
                .map_err(|cause| format!("cannot use the SMT solver {}: {cause}", program.display())),
            None => (["z3", "cvc5"].into_iter().find_map(|name| identify(Path::new(name)).ok()))
                .ok_or_else(|| "found no SMT solver: neither z3 nor cvc5 is on PATH".to_owned()),
        };
        let solver = found.map_err(|problem| Error::environment(format!("{problem}; {HOW_TO_INSTALL}")))?;
        Ok(Self { keep: options.keep.clone(), ..solver })
    }
}

/// Asks `program` for its version, to learn which solver it is.
fn identify(program: &Path) -> Result<Solver, String> {
    let mut command = Command::new(program);
    command.arg("--version").stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().map_err(|cause| cause.to_string())?;
    let (sender, receiver) = mpsc::channel();
    if let Some(output) = child.stdout.take() {
        std::thread::spawn(move || {
            let mut text = String::new();
            _ = output.take(4096).read_to_string(&mut text);
            _ = sender.send(text);
        });
    }
    let text = receiver.recv_timeout(VERSION_TIMEOUT).unwrap_or_default().to_lowercase();
    _ = child.kill();
    _ = child.wait();
    let known = [("cvc5", SolverKind::Cvc5), ("z3", SolverKind::Z3)]
        .into_iter()
        .find(|(name, _)| text.contains(name));
    let (name, kind) = known.ok_or("its `--version` names neither z3 nor cvc5")?;
    let version = text
        .split_whitespace()
        .find(|word| word.starts_with(|c: char| c.is_ascii_digit()))
        .unwrap_or_default();
    Ok(Solver { program: program.to_owned(), kind, description: format!("{name} {version}"), keep: None })
}
