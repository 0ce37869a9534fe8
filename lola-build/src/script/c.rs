//! The files of a monitor's C interface.

use super::config::Config;
use crate::diagnostic::Error;
use crate::plan::Compilable;
use std::path::Path;

#[cfg(not(feature = "c"))]
impl Config {
    pub(super) fn write_c_interface(&self, _: &Compilable, _: &str, _: &Path) -> Result<(), Error> {
        Err(super::compile::feature_is_off("c", "c"))
    }
}

#[cfg(feature = "c")]
impl Config {
    /// Whether the C interface is asked for, for `cargo lola`.
    #[doc(hidden)]
    pub fn has_c_interface(&self) -> bool {
        self.c
    }

    /// Writes the header and the glue for the monitor whose text is `code`.
    pub(super) fn write_c_interface(
        &self,
        compilable: &Compilable,
        code: &str,
        out_dir: &Path,
    ) -> Result<(), Error> {
        use super::{cargo, output};
        /// The variable by which another build system asks for the header in a folder that it knows.
        const HEADER_DIR: &str = "LOLA_HEADER_DIR";

        let options = self.emit_options();
        if options.ghost || options.parallel {
            return Err(Error::environment(
                "the option `c` goes with neither `ghost` nor `parallel`, as a library for C has no heap and no threads",
            ));
        }
        let files = crate::emit::c::emit(compilable, code)?;
        let header = format!("{}.h", files.prefix);
        output::write_in(&out_dir.join("c"), &header, &files.header)?;
        output::write_in(&out_dir.join("c"), &format!("{}.rs", files.prefix), &files.glue)?;
        cargo::tell("rerun-if-env-changed", HEADER_DIR);
        if let Some(folder) = std::env::var_os(HEADER_DIR) {
            output::write_in(Path::new(&folder), &header, &files.header)?;
            // So that a header that was cleaned away is written again.
            cargo::rerun_if_changed(&Path::new(&folder).join(header));
        }
        Ok(())
    }
}
