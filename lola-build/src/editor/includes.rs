//! Which files include which, so that a part of a spec is judged with the rest.

use crate::diagnostic::Span;
use crate::syntax::{Files, TokenKind, tokens};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// By the identity of each known file, those that it includes directly.
#[derive(Default)]
pub struct Includes(BTreeMap<PathBuf, Vec<PathBuf>>);

impl Includes {
    /// Reads the file at `path` anew, and each file behind it that is not known yet.
    pub fn read(&mut self, path: &Path, files: &dyn Files) {
        let mut pending = vec![path.to_owned()];
        while let Some(path) = pending.pop() {
            let mut included = Vec::new();
            for target in paths_included_by(&path, files) {
                let identity = files.identity(&target);
                if !self.0.contains_key(&identity) {
                    self.0.insert(identity.clone(), Vec::new());
                    pending.push(target);
                }
                included.push(identity);
            }
            self.0.insert(files.identity(&path), included);
        }
    }

    /// Of `file` and those that include it, directly or not, each that nothing includes or that `must_stand_alone`.
    pub fn specs_with<'a>(
        &'a self,
        file: &'a Path,
        must_stand_alone: impl Fn(&Path) -> bool,
    ) -> Vec<&'a Path> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![file];
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(self.includers(next));
            }
        }
        reached
            .into_iter()
            .filter(|each| self.includers(each).next().is_none() || must_stand_alone(each))
            .collect()
    }

    fn includers(&self, file: &Path) -> impl Iterator<Item = &Path> {
        let includers = self.0.iter().filter(move |(_, included)| included.iter().any(|each| each == file));
        includers.map(|(includer, _)| includer.as_path())
    }
}

/// This looks only at tokens, as it runs on every spec of a project. The parser has the last word.
fn paths_included_by(path: &Path, files: &dyn Files) -> Vec<PathBuf> {
    let Some(source) = files.read(path).ok().filter(|source| source.text().contains("include")) else {
        return Vec::new();
    };
    let folder = path.parent().unwrap_or(Path::new(""));
    let all = Vec::from_iter(tokens(&source, Span::new(0, source.text().len())));
    let includes =
        all.windows(2).filter(|pair| pair[0].text == "include" && pair[1].kind == TokenKind::Message);
    includes.map(|pair| folder.join(pair[1].text.trim_matches('"').replace("\\\\", "\\"))).collect()
}
