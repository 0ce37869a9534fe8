//! The `test` blocks of a file, for an editor that offers to run them.

use super::checked::{CheckedSpec, holds};
use super::position::Range;
use super::rename::Refusal;
use super::workspace::{Cursor, Workspace};
use crate::diagnostic::{Span, quoted};
use crate::plan::Analysis;
use std::path::Path;
use std::sync::Arc;

#[derive(Debug, PartialEq, Eq)]
pub struct ListedTest {
    pub name: String,
    /// From `test` to the end of its name.
    pub head: Range,
    pub range: Range,
}

/// A test as it stands in the editor, saved or not. It can be run on any thread.
pub struct RunnableTest {
    pub analysis: Arc<Analysis>,
    /// Its place in [`Analysis::tests`].
    pub place: usize,
}

impl Workspace {
    pub fn tests(&self, path: &Path) -> Vec<ListedTest> {
        let Some(Cursor { spec, offset }) = self.start_of(path) else { return Vec::new() };
        let range = |span| self.encoding.range(&spec.source, span);
        let listed = spec.tests_beside(offset).filter(|test| !test.is_broken).map(|test| ListedTest {
            name: test.name.value.clone(),
            head: range(test.span.to(test.name.span)),
            range: range(test.span),
        });
        listed.collect()
    }

    /// The test with this name, or else all of the file. Each is there once for each spec that the file belongs to.
    pub fn tests_to_run(&self, path: &Path, name: Option<&str>) -> Result<Vec<RunnableTest>, Refusal> {
        let mut found = Vec::new();
        for Cursor { spec, offset } in self.cursors(path, Default::default()) {
            found.extend(runnable(&spec, spec.source.file_span(offset), name)?);
        }
        match name {
            _ if !found.is_empty() => Ok(found),
            Some(name) => Err(Refusal(format!("the file has no test named {}", quoted(name)))),
            None => Err(Refusal("the file has no test".into())),
        }
    }
}

fn runnable(spec: &CheckedSpec, file: Span, name: Option<&str>) -> Result<Vec<RunnableTest>, Refusal> {
    let Some(analysis) = &spec.analysis else {
        return Err(Refusal(format!("{} has an error, so no test can be run", spec.source.file_name())));
    };
    let own = analysis.tests.iter().enumerate().filter(|(_, test)| holds(file, test.span.start));
    let chosen = own.filter(|(_, test)| name.is_none_or(|name| test.name == name));
    Ok(chosen.map(|(place, _)| RunnableTest { analysis: analysis.clone(), place }).collect())
}
