//! A compilation, from the spec's path to the monitor's file.

use super::{Config, cargo, output};
use crate::diagnostic::Error;
use crate::plan::Analysis;
use crate::{emit, threads};
use std::path::Path;

impl Config {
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
        #[cfg(not(feature = "manifest"))]
        return cargo::reported(Err(feature_is_off("manifest", "`compile_all`")));
        #[cfg(feature = "manifest")]
        cargo::reported(super::manifest::of_build_script().and_then(|package| {
            package.watched.iter().for_each(|path| cargo::rerun_if_changed(path));
            let errors = package
                .specs
                .iter()
                .filter_map(|spec| spec.configure(self).compile_unreported(&spec.path).err());
            errors.reduce(Error::and).map_or(Ok(()), Err)
        }))
    }

    /// Reads and analyses a spec. Call it inside [`threads::with_deep_stack`].
    #[doc(hidden)]
    pub fn analyse(&self, spec: &Path) -> Result<Analysis, Error> {
        Analysis::of_file(spec, self.analysis)
    }

    #[doc(hidden)]
    pub fn chosen_mission(&self) -> crate::plan::Mission {
        self.mission
    }

    #[doc(hidden)]
    pub fn denies_warnings(&self) -> bool {
        self.deny_warnings
    }

    #[doc(hidden)]
    pub fn emit_options(&self) -> emit::Options {
        emit::Options { ghost: self.ghost.unwrap_or_else(cargo::has_ghost_feature), parallel: self.parallel }
    }

    fn compile_unreported(&self, spec: &Path) -> Result<(), Error> {
        cargo::rerun_if_changed(spec);
        let out_dir = self.out_dir.clone().map_or_else(cargo::out_dir, Ok)?;
        threads::with_deep_stack(|| {
            let analysis = self.analyse(spec)?;
            analysis.source.includes().for_each(cargo::rerun_if_changed);
            let target = output::claim(&out_dir, spec)?;
            if let Some(denial) = analysis.denial_of_warnings().filter(|_| self.deny_warnings) {
                return Err(Error::in_spec(analysis.source, analysis.warnings).and(denial));
            }
            cargo::warn(&analysis);
            let code = emit::emit(&analysis, self.emit_options())?;
            self.prove(&analysis, &target)?;
            output::write_if_changed(&target, &code)
        })
    }

    #[cfg_attr(not(feature = "verify"), expect(unused_variables))]
    fn prove(&self, analysis: &Analysis, target: &Path) -> Result<(), Error> {
        if self.verify && !cfg!(feature = "verify") {
            return Err(feature_is_off("verify", "the option `verify`"));
        }
        if self.deny_faults && !cfg!(feature = "faults") {
            return Err(feature_is_off("faults", "the option `deny_faults`"));
        }
        #[cfg(feature = "verify")]
        if self.verify {
            let record = target.with_extension("proved");
            let earlier = std::fs::read(&record).unwrap_or_default();
            let proved =
                crate::prove::verify_once(analysis, self.parallel, &self.solver_options(), &earlier)?;
            output::write_if_changed(&record, &proved)?;
        }
        #[cfg(feature = "faults")]
        if self.deny_faults {
            crate::faults::deny(analysis, &self.solver_options(), self.mission)?;
        }
        Ok(())
    }

    #[cfg(any(feature = "verify", feature = "faults"))]
    fn solver_options(&self) -> crate::solver::Options {
        cargo::tell("rerun-if-env-changed", "LOLA_SOLVER");
        crate::solver::Options { program: self.solver.clone(), timeout: self.solver_timeout, keep: None }
    }
}

fn feature_is_off(feature: &str, user: &str) -> Error {
    Error::environment(format!(
        "{user} needs the feature `{feature}` of lola-build, which is off; \
         add `features = [\"{feature}\"]` to lola-build under [build-dependencies]"
    ))
}
