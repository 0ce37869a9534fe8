//! The options of a compilation, and the compilation itself.

use crate::analysis::Analysis;
use crate::error::Error;
use crate::{cargo, emit, faults, limits, manifest, output, prove};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Compiles specs with options, inside or outside a build script.
///
/// ```no_run
/// lola_build::Config::new().verify(true).compile("specs/drone.lola")?;
/// # Ok::<(), lola_build::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Config {
    out_dir: Option<PathBuf>,
    ghost: Option<bool>,
    pub(crate) parallel: bool,
    pub(crate) verify: bool,
    pub(crate) deny_faults: bool,
    pub(crate) max_state_bytes: u64,
    solver: Option<PathBuf>,
    solver_timeout: Option<Duration>,
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl Config {
    /// The options that [`compile`](crate::compile) uses.
    pub fn new() -> Self {
        Self {
            out_dir: None,
            ghost: None,
            parallel: false,
            verify: false,
            deny_faults: false,
            max_state_bytes: limits::STATE_BYTES,
            solver: None,
            solver_timeout: None,
        }
    }

    /// Writes to `dir`, which is created if needed, instead of `$OUT_DIR`.
    pub fn out_dir(mut self, dir: impl AsRef<Path>) -> Self {
        self.out_dir = Some(dir.as_ref().to_owned());
        self
    }

    /// Chooses the ghost profile or the shipped one. Without this, the crate's `ghost` feature decides.
    pub fn ghost(mut self, ghost: bool) -> Self {
        self.ghost = Some(ghost);
        self
    }

    /// Evaluates heavy layers on several threads. The crate then needs lola-core's `parallel` feature.
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.parallel = parallel;
        self
    }

    /// Fails unless an SMT solver proves that the monitor computes the spec. A proof is not repeated
    /// while the spec and its code stay the same.
    pub fn verify(mut self, verify: bool) -> Self {
        self.verify = verify;
        self
    }

    /// Fails unless an SMT solver proves that no operation can fault while every `assume` holds.
    pub fn deny_faults(mut self, deny_faults: bool) -> Self {
        self.deny_faults = deny_faults;
        self
    }

    /// Refuses a spec whose monitor needs more state than this. The default is 16 MiB.
    pub fn max_state_bytes(mut self, bytes: u64) -> Self {
        self.max_state_bytes = bytes;
        self
    }

    /// Names the `z3` or `cvc5` program. Without this, it is `$LOLA_SOLVER` or the first on `PATH`.
    pub fn solver(mut self, program: impl AsRef<Path>) -> Self {
        self.solver = Some(program.as_ref().to_owned());
        self
    }

    /// Limits the time for each question to the solver.
    pub fn solver_timeout(mut self, timeout: Duration) -> Self {
        self.solver_timeout = Some(timeout);
        self
    }

    /// Compiles `NAME.lola` to `NAME.rs` in the output folder.
    ///
    /// # Errors
    /// If the spec is unreadable or wrong, a requested proof fails, or the file cannot be written. In a
    /// build script that fails the build even if the error is dropped.
    pub fn compile(&self, spec: impl AsRef<Path>) -> Result<(), Error> {
        cargo::reported(self.compile_unreported(spec.as_ref()))
    }

    /// As [`compile_all`](crate::compile_all), with these options wherever `Cargo.toml` sets none.
    ///
    /// # Errors
    /// Those of every spec together, or one about `Cargo.toml`.
    pub fn compile_all(&self) -> Result<(), Error> {
        cargo::reported(manifest::of_build_script().and_then(|package| {
            package.watched.iter().for_each(|path| cargo::rerun_if_changed(path));
            let errors = package
                .specs
                .iter()
                .filter_map(|spec| spec.configure(self).compile_unreported(&spec.path).err());
            errors.reduce(Error::and).map_or(Ok(()), Err)
        }))
    }

    /// Reads and analyses a spec. Call it inside [`limits::with_deep_stack`].
    #[doc(hidden)]
    pub fn analyse(&self, spec: &Path) -> Result<Analysis, Error> {
        Analysis::of_file(spec, self.max_state_bytes)
    }

    #[doc(hidden)]
    pub fn emit_options(&self) -> emit::Options {
        emit::Options { ghost: self.ghost.unwrap_or_else(cargo::has_ghost_feature), parallel: self.parallel }
    }

    fn compile_unreported(&self, spec: &Path) -> Result<(), Error> {
        cargo::rerun_if_changed(spec);
        let out_dir = self.out_dir.clone().map_or_else(cargo::out_dir, Ok)?;
        limits::with_deep_stack(|| {
            let analysis = self.analyse(spec)?;
            let target = output::claim(&out_dir, spec)?;
            cargo::warn(&analysis);
            let code = emit::emit(&analysis, self.emit_options())?;
            self.prove(&analysis, &target)?;
            output::write_if_changed(&target, &code)
        })
    }

    fn prove(&self, analysis: &Analysis, target: &Path) -> Result<(), Error> {
        if self.verify || self.deny_faults {
            cargo::rerun_if_env_changed("LOLA_SOLVER");
        }
        let solver =
            crate::solver::Options { program: self.solver.clone(), timeout: self.solver_timeout, keep: None };
        if self.verify {
            prove::verify_once(analysis, self.parallel, &solver, &target.with_extension("proved"))?;
        }
        if self.deny_faults {
            faults::deny(analysis, &solver)?;
        }
        Ok(())
    }
}
