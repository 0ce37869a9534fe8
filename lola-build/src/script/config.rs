//! The options of a compilation.

use crate::plan::{self, Mission};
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
    pub(super) out_dir: Option<PathBuf>,
    pub(super) ghost: Option<bool>,
    pub(super) parallel: bool,
    pub(super) c: bool,
    pub(super) verify: bool,
    pub(super) deny_faults: bool,
    pub(super) deny_warnings: bool,
    pub(super) mission: Mission,
    pub(super) analysis: plan::Options,
    pub(super) longest_unrolled: usize,
    pub(super) solver: Option<PathBuf>,
    pub(super) solver_timeout: Option<Duration>,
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
            c: false,
            verify: false,
            deny_faults: false,
            deny_warnings: false,
            mission: Mission::default(),
            analysis: plan::Options::default(),
            longest_unrolled: plan::Looped::LONGEST_UNROLLED,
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

    /// Makes a timed monitor, which takes events with their times, even of a spec that has no real-time construct.
    pub fn timed(mut self, timed: bool) -> Self {
        self.analysis.is_timed = timed;
        self
    }

    /// Evaluates heavy layers on several threads. The crate then needs lola-core's `parallel` feature.
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.parallel = parallel;
        self
    }

    /// Also writes the monitor's C interface, as `c/NAME.h` and `c/NAME.rs` in the output folder. The header goes to
    /// `$LOLA_HEADER_DIR` too, if that is set. `cargo lola export c` makes a crate that uses this. It needs the feature `c`.
    pub fn c(mut self, c: bool) -> Self {
        self.c = c;
        self
    }

    /// Fails unless an SMT solver proves that the monitor computes the spec. A proof is not repeated
    /// while the spec and its code stay the same. It needs the feature `verify`.
    ///
    /// A goal about the compiler's rewrites that the solver does not decide gives only a warning.
    pub fn verify(mut self, verify: bool) -> Self {
        self.verify = verify;
        self
    }

    /// Fails unless an SMT solver proves that no operation can fault while every `assume` holds.
    /// It needs the feature `faults`.
    pub fn deny_faults(mut self, deny_faults: bool) -> Self {
        self.deny_faults = deny_faults;
        self
    }

    /// Lets [`deny_faults`](Self::deny_faults) pass a fault that cannot happen within so many steps, or for a timed
    /// spec within a [`Duration`]. A timed spec may have both limits: call this once for each.
    ///
    /// ```no_run
    /// lola_build::Config::new().deny_faults(true).mission(1_000_000_000).compile("specs/battery.lola")?;
    /// # Ok::<(), lola_build::Error>(())
    /// ```
    pub fn mission(mut self, mission: impl Into<Mission>) -> Self {
        self.mission = self.mission.with(mission.into());
        self
    }

    /// Fails if the spec has a warning that no `#[allow="name"]` silences.
    pub fn deny_warnings(mut self, deny_warnings: bool) -> Self {
        self.deny_warnings = deny_warnings;
        self
    }

    /// Refuses a spec whose monitor needs more state than this. The default is 16 MiB.
    pub fn max_state_bytes(mut self, bytes: u64) -> Self {
        self.analysis.max_state_bytes = bytes;
        self
    }

    /// Makes loops of the arrays that are longer than this, so that tests can loop short ones.
    #[doc(hidden)]
    pub fn longest_unrolled(mut self, length: usize) -> Self {
        self.longest_unrolled = length;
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
}
