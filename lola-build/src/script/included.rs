//! Finds the files in a folder of specs that other specs include.

use crate::diagnostic::{Error, Source};
use crate::syntax::{self, Disk, Files};
use crate::threads;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// For each of `specs`, whether it is included by one that nothing includes.
///
/// That outermost spec reports every error in it. Files that only include each other in a circle have no such spec, and
/// so do not count.
pub fn among(specs: &[&Path]) -> Result<Vec<bool>, Error> {
    let identities: Vec<PathBuf> = specs.iter().map(|spec| Disk.identity(spec)).collect();
    let includes: Vec<Vec<PathBuf>> =
        threads::with_deep_stack(|| Ok(specs.iter().map(|spec| files_included_by(spec)).collect()))?;
    let by_any: HashSet<&PathBuf> = includes.iter().flatten().collect();
    let outermost = identities.iter().zip(&includes).filter(|(spec, _)| !by_any.contains(spec));
    let by_outermost: HashSet<&PathBuf> = outermost.flat_map(|(_, files)| files).collect();
    Ok(identities.iter().map(|spec| by_outermost.contains(spec)).collect())
}

/// The identity of each file that `spec` includes, directly or not. Its errors wait until it is compiled.
fn files_included_by(spec: &Path) -> Vec<PathBuf> {
    let Some(mut source) = Source::read(spec).ok().filter(|source| source.text().contains("include")) else {
        return Vec::new();
    };
    syntax::parse(&mut source, &Disk, &mut Vec::new());
    source.includes().map(|path| Disk.identity(path)).collect()
}
