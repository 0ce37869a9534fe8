//! Saves the traces of `--witness`.

use crate::shell;
use lola_build::Error;
use lola_build::internal::faults::{Findings, Trace};
use lola_build::internal::plan::Analysis;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::PathBuf;

/// The most characters taken from the spec's name and from the stream's, so that a file's name stays within what
/// systems allow.
const NAME_CHARS: usize = 28;

pub struct Folder {
    path: PathBuf,
    /// The file names used so far, in lower case. Specs from different folders may share a name, or differ only in
    /// case.
    taken: HashSet<String>,
}

fn plain(name: &str) -> String {
    name.chars().filter(|&c| c.is_alphanumeric() || c == '_' || c == '-').take(NAME_CHARS).collect()
}

impl Folder {
    /// Creates the folder. Call it before the search, so that a failure wastes no run.
    pub fn create(path: PathBuf) -> Result<Self, Error> {
        fs::create_dir_all(&path).map_err(|cause| Error::unwritable(&path, &cause))?;
        Ok(Self { path, taken: HashSet::new() })
    }

    /// Writes `SPEC-STREAM-LINE-COLUMN.csv` for each reachable fault, with the place of its operator or of the call that
    /// has it, and for each false assertion.
    pub fn save(&mut self, analysis: &Analysis, findings: &Findings) -> Result<(), Error> {
        let source = &analysis.source;
        let spec = plain(&source.stem());
        let witnesses = findings.witnesses(&analysis.spec);
        for &(stream, span, witness) in &witnesses {
            let stream = plain(analysis.spec.name_in_faults(stream));
            let at = source.outermost_call(span).start;
            let stem = format!("{spec}-{stream}-{}-{}", source.line(at), source.column(at));
            let mut name = format!("{stem}.csv");
            for copy in 2.. {
                if self.taken.insert(name.to_lowercase()) {
                    break;
                }
                name = format!("{stem}-{copy}.csv");
            }
            let path = self.path.join(name);
            let written = File::create(&path)
                .and_then(|file| witness.trace.write_csv(&analysis.spec, BufWriter::new(file)));
            written.map_err(|cause| Error::unwritable(&path, &cause))?;
            shell::print(&format!("  saved:        {}\n", path.display()))?;
        }
        let mut flags = String::new();
        if !findings.assertions.is_empty() {
            flags += " --assertions";
        }
        if analysis.spec.is_timed {
            flags += &format!(" --time {} --start 0", Trace::time_column(&analysis.spec));
        }
        if !witnesses.is_empty() && !flags.is_empty() {
            shell::print(&format!("  to replay:    cargo lola run{flags} {} FILE\n", source.name()))?;
        }
        Ok(())
    }
}
