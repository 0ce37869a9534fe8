//! A compilation, from the spec's path to the monitor's file.

use super::config::Config;
use super::manifest::SpecEntry;
use super::{cargo, manifest, output, tests_file};
use crate::diagnostic::{Error, Source};
use crate::plan::{Analysis, Compilable, Looped, Parsed};
use crate::syntax::Disk;
use crate::{emit, threads};
use std::path::Path;

impl Config {
    /// Compiles `NAME.lola` to `NAME.rs` in the output folder.
    ///
    /// # Errors
    /// If the spec is unreadable or wrong, a requested proof fails, or the file cannot be written. In a
    /// build script that fails the build even if the error is dropped.
    pub fn compile(&self, spec: impl AsRef<Path>) -> Result<(), Error> {
        cargo::fail_build_on_error(self.compile_spec(&SpecEntry::plain(spec.as_ref().to_owned())))
    }

    /// As [`compile_all`](crate::compile_all), with these options wherever `Cargo.toml` sets none.
    ///
    /// # Errors
    /// Those of every spec together, or one about `Cargo.toml`.
    pub fn compile_all(&self) -> Result<(), Error> {
        cargo::fail_build_on_error(self.compile_package())
    }

    /// Reads and analyses a spec. Call it inside [`threads::with_deep_stack`].
    #[doc(hidden)]
    pub fn analyse(&self, spec: &Path) -> Result<Analysis, Error> {
        Analysis::of_file(spec, self.analysis)
    }

    /// The same for a spec of a package. An included one has no warnings, as the spec that includes it gives them.
    #[doc(hidden)]
    pub fn analyse_entry(&self, entry: &SpecEntry) -> Result<Analysis, Error> {
        let mut analysis = self.analyse(&entry.path)?;
        if entry.is_included {
            analysis.warnings.clear();
        }
        Ok(analysis)
    }

    /// As [`Self::analyse_entry`], for the code of the monitor, in which long arrays may be loops.
    #[doc(hidden)]
    pub fn compilable(&self, entry: &SpecEntry) -> Result<Compilable, Error> {
        let source = Source::read(&entry.path).map_err(|error| Error::unreadable(&entry.path, error))?;
        let compilable = Compilable::with_files(source, &Disk, self.analysis, self.longest_unrolled)?;
        Ok(if entry.is_included { compilable.without_warnings() } else { compilable })
    }

    /// The loops of the spec's monitor, if it has any. Call it inside [`threads::with_deep_stack`].
    #[doc(hidden)]
    pub fn looped(&self, spec: &Path) -> Result<Option<Looped>, Error> {
        let source = Source::read(spec).map_err(|error| Error::unreadable(spec, error))?;
        Ok(Looped::within_limit(&Parsed::new(source, &Disk), self.analysis, self.longest_unrolled))
    }

    /// The mission that was set, for `cargo lola`.
    #[doc(hidden)]
    pub fn chosen_mission(&self) -> crate::plan::Mission {
        self.mission
    }

    /// The options of the analysis, for `cargo lola`.
    #[doc(hidden)]
    pub fn analysis_options(&self) -> crate::plan::Options {
        self.analysis
    }

    /// Whether warnings are errors, for `cargo lola`.
    #[doc(hidden)]
    pub fn denies_warnings(&self) -> bool {
        self.deny_warnings
    }

    /// The profile and the threading of the code to emit.
    #[doc(hidden)]
    pub fn emit_options(&self) -> emit::Options {
        emit::Options { ghost: self.ghost.unwrap_or_else(cargo::has_ghost_feature), parallel: self.parallel }
    }

    fn compile_package(&self) -> Result<(), Error> {
        let package = manifest::of_calling_package()?;
        // Subsystems in different folders may well share a name, and then neither gets the file of that name.
        let has_a_namesake = |spec: &SpecEntry| {
            package.specs.iter().filter(|other| output::have_one_monitor(&spec.path, &other.path)).count() > 1
        };
        let specs: Vec<&SpecEntry> =
            package.specs.iter().filter(|spec| !(spec.is_included && has_a_namesake(spec))).collect();
        if cargo::in_build_script() {
            output::remove_stale(&cargo::out_dir()?, specs.iter().map(|spec| spec.path.as_path()))?;
        }
        package.watched.iter().for_each(|path| cargo::rerun_if_changed(path));
        let results = specs.iter().map(|spec| spec.configure(self).compile_spec(spec));
        results.filter_map(Result::err).reduce(Error::and).map_or(Ok(()), Err)
    }

    fn compile_spec(&self, entry: &SpecEntry) -> Result<(), Error> {
        let spec = entry.path.as_path();
        cargo::rerun_if_changed(spec);
        let out_dir = self.out_dir.clone().map_or_else(cargo::out_dir, Ok)?;
        let result = threads::with_deep_stack(|| {
            let compilable = self.compilable(entry)?;
            let analysis = compilable.outermost();
            analysis.source.includes().for_each(cargo::rerun_if_changed);
            let target = output::claim(&out_dir, spec)?;
            if let Some(denial) = analysis.denial_of_warnings().filter(|_| self.deny_warnings) {
                return Err(Error::in_spec(analysis.source.clone(), analysis.warnings.clone()).and(denial));
            }
            cargo::warn(analysis);
            let code = emit::emit_compilable(&compilable, self.emit_options())?;
            self.prove(&compilable, &target)?;
            if self.c {
                self.write_c_interface(&compilable, &code, &out_dir)?;
            }
            output::write_if_changed(&target, &code)?;
            tests_file::write(&compilable, spec, &target, self.out_dir.is_none())
        });
        match result {
            Err(error) if entry.excuses(&error) => output::remove_monitor(&out_dir, spec),
            result => result,
        }
    }

    /// Runs the proofs that are asked for. `target` is the monitor's file, and the record of its proof lies beside it.
    #[cfg_attr(not(feature = "verify"), expect(unused_variables))]
    fn prove(&self, compilable: &Compilable, target: &Path) -> Result<(), Error> {
        if self.verify && !cfg!(feature = "verify") {
            return Err(feature_is_off("verify", "verify"));
        }
        if self.deny_faults && !cfg!(feature = "faults") {
            return Err(feature_is_off("faults", "deny_faults"));
        }
        #[cfg(feature = "verify")]
        if self.verify {
            self.verify_once(compilable, &target.with_extension("proved"))?;
        }
        #[cfg(feature = "faults")]
        if self.deny_faults {
            let deny =
                |analysis: &Analysis| crate::faults::deny(analysis, &self.solver_options(), self.mission);
            match compilable {
                Compilable::Unrolled(analysis) => deny(analysis)?,
                // The search needs a stream for each element.
                Compilable::Looped(looped) => deny(&self.analyse(looped.outer.source.path_at(0))?)?,
            }
        }
        Ok(())
    }

    /// Proves the monitor, unless the file `record` says that it is proved.
    #[cfg(feature = "verify")]
    fn verify_once(&self, compilable: &Compilable, record: &Path) -> Result<(), Error> {
        use crate::prove::{self, BuildProof};
        let earlier = std::fs::read(record).unwrap_or_default();
        match prove::verify_once(compilable, self.parallel, &self.solver_options(), &earlier)? {
            BuildProof::Complete(proved) => output::write_if_changed(record, &proved),
            BuildProof::Incomplete(trusted) => {
                let notes = trusted.iter().map(|each| format!("the proof trusts {each}"));
                let help = "help: allow the solver more time with `Config::solver_timeout`".to_owned();
                cargo::show_warnings(&Vec::from_iter(notes.chain([help])).join("\n"));
                Ok(())
            }
        }
    }

    #[cfg(any(feature = "verify", feature = "faults"))]
    fn solver_options(&self) -> crate::solver::Options {
        cargo::tell("rerun-if-env-changed", "LOLA_SOLVER");
        crate::solver::Options { program: self.solver.clone(), timeout: self.solver_timeout, keep: None }
    }
}

pub(super) fn feature_is_off(feature: &str, option: &str) -> Error {
    Error::environment(format!(
        "the option `{option}` needs the feature `{feature}` of lola-build, which is off; \
         add `features = [\"{feature}\"]` to lola-build under [build-dependencies]"
    ))
}
