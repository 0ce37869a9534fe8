//! The language server. Most tests ask the library about a snippet, and `protocol` and `typing` run the command.

mod completion;
mod fixes;
mod front_end;
mod hover;
mod navigation;
mod outline;
mod problems;
mod protocol;
mod rename;
mod typing;

use lola_build::internal::diagnostic::{ReadError, Source};
use lola_build::internal::editor::{Edit, Edits, Position, PositionEncoding, Project, Range, Workspace};
use lola_build::internal::plan::Options;
use lola_build::internal::syntax::Files;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const ENCODING: PositionEncoding = PositionEncoding::Utf16;
const EVERYWHERE: Range =
    Range { start: Position { line: 0, column: 0 }, end: Position { line: usize::MAX, column: 0 } };

#[derive(Clone)]
struct InMemory(BTreeMap<PathBuf, String>);

impl Files for InMemory {
    fn read(&self, path: &Path) -> Result<Source, ReadError> {
        let text = self.0.get(path).ok_or(ReadError::Io(std::io::ErrorKind::NotFound.into()))?;
        Ok(Source::new(path.to_string_lossy(), text))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

impl Project for InMemory {
    fn specs_around(&self, _: &[&Path]) -> Vec<PathBuf> {
        self.0.keys().cloned().collect()
    }

    fn options(&self, _: &Path) -> Options {
        Options::default()
    }

    fn must_stand_alone(&self, _: &Path) -> bool {
        false
    }
}

/// A snippet is `spec.lola`, and a line such as `//- part.lola` starts another file. `$` is the cursor. The file with
/// that is open, or else `spec.lola`.
struct Snippet {
    workspace: Workspace,
    files: Vec<(PathBuf, String)>,
    path: PathBuf,
    cursor: Position,
}

impl Snippet {
    fn new(marked: &str) -> Self {
        let mut path = PathBuf::from("spec.lola");
        let mut cursor = Position::default();
        let mut files = Vec::new();
        for file in format!("spec.lola\n{marked}").split("\n//- ") {
            let (name, text) = file.split_once('\n').unwrap();
            if let Some(at) = text.find('$') {
                path = name.into();
                cursor = ENCODING.end_of(&text[..at]);
            }
            files.push((PathBuf::from(name), text.replace('$', "")));
        }
        let saved = InMemory(files.iter().cloned().collect());
        let mut workspace = Workspace::new(Box::new(saved.clone()), ENCODING);
        workspace.open(&path, saved.0[&path].clone());
        Self { workspace, files, path, cursor }
    }

    /// The snippet after `edits`, without its cursor.
    fn edited(&self, edits: &Edits) -> String {
        let mut all = String::new();
        for (path, text) in &self.files {
            let mut text = text.clone();
            edits.get(path).into_iter().flatten().rev().for_each(|edit| ENCODING.apply(&mut text, edit));
            all += &format!("\n//- {}\n{text}", path.display());
        }
        all["\n//- spec.lola\n".len()..].to_owned()
    }

    /// The snippet with each of `places` between `«` and `»`.
    fn marked(&self, places: impl IntoIterator<Item = (PathBuf, Range)>) -> String {
        let mut edits = Edits::new();
        for (path, range) in places {
            edits.entry(path).or_default().extend([insertion(range.start, "«"), insertion(range.end, "»")]);
        }
        self.edited(&edits)
    }
}

fn insertion(at: Position, text: &str) -> Edit {
    Edit { range: Range { start: at, end: at }, text: text.into() }
}

/// Compares the answer for each snippet with its expected text, and reports all that differ.
#[track_caller]
fn assert_answers(cases: &[(&str, &str)], answer: impl Fn(&mut Snippet) -> String) {
    let mut wrong = String::new();
    for (snippet, expected) in cases {
        let found = answer(&mut Snippet::new(snippet));
        if found != *expected {
            wrong += &format!("\n snippet: {snippet:?}\nexpected: {expected:?}\n   found: {found:?}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

/// The same for snippets that have their expected marks in them.
#[track_caller]
fn assert_marks(cases: &[&str], places: impl Fn(&Snippet) -> Vec<(PathBuf, Range)>) {
    for case in cases {
        let snippet = Snippet::new(&case.replace(['«', '»'], ""));
        assert_eq!(snippet.marked(places(&snippet)), case.replace('$', ""), "in {case:?}");
    }
}
