//! The files that an editor has open, and the specs that they belong to.

use super::checked::CheckedSpec;
use super::includes::Includes;
use super::position::{Edit, Position, PositionEncoding};
use crate::diagnostic::{ReadError, Source};
use crate::plan::Options;
use crate::syntax::Files;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// What is saved of a project.
pub trait Project: Files {
    /// The specs that may include one of the `open` files.
    fn specs_around(&self, open: &[&Path]) -> Vec<PathBuf>;

    /// The options with which the project compiles `spec`.
    fn options(&self, spec: &Path) -> Options;

    /// Whether the project compiles the file with this identity by itself, even if another spec includes it.
    fn must_stand_alone(&self, file: &Path) -> bool;
}

/// Call its methods inside [`with_deep_stack`](crate::internal::threads::with_deep_stack). They take any path that
/// leads to a file, and their answers have its identity.
pub struct Workspace {
    pub(super) project: Box<dyn Project>,
    pub(super) encoding: PositionEncoding,
    pub(super) documents: Documents,
    includes: Includes,
    /// By the identity of its own file, each spec that has been checked since its last change.
    checked: RefCell<HashMap<PathBuf, Rc<CheckedSpec>>>,
    /// Freeing a large spec takes milliseconds, for which the next diagnostics need not wait.
    outdated: Vec<Rc<CheckedSpec>>,
}

/// The open files, by their identities.
pub(super) type Documents = BTreeMap<PathBuf, Document>;

#[derive(Clone)]
pub(super) struct Document {
    /// The path by which it was opened. Its includes start there, also if that is a link.
    pub path: PathBuf,
    pub text: String,
}

/// The project's files, with the text of each open one in place of what is saved.
pub(super) struct Unsaved<'a> {
    pub project: &'a dyn Project,
    pub documents: &'a Documents,
}

/// A byte of a spec's source.
pub(super) struct Cursor {
    pub spec: Rc<CheckedSpec>,
    pub offset: usize,
}

impl Files for Unsaved<'_> {
    fn read(&self, path: &Path) -> Result<Source, ReadError> {
        match self.documents.get(&self.identity(path)) {
            Some(document) => Ok(Source::new(path.to_string_lossy(), &document.text)),
            None => self.project.read(path),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.project.identity(path)
    }
}

impl Unsaved<'_> {
    /// Checks the spec whose own file has the identity `root`, if that can be read.
    pub fn check(&self, root: &Path) -> Option<CheckedSpec> {
        let path = self.documents.get(root).map_or(root, |document| &document.path);
        Some(CheckedSpec::new(self.read(path).ok()?, self, self.project.options(root)))
    }
}

impl Workspace {
    pub fn new(project: Box<dyn Project>, encoding: PositionEncoding) -> Self {
        Self {
            project,
            encoding,
            documents: Documents::new(),
            includes: Includes::default(),
            checked: RefCell::default(),
            outdated: Vec::new(),
        }
    }

    pub fn identity(&self, path: &Path) -> PathBuf {
        self.project.identity(path)
    }

    pub fn open(&mut self, path: &Path, text: String) {
        self.documents.insert(self.identity(path), Document { path: path.to_owned(), text });
        self.reload();
    }

    pub fn close(&mut self, path: &Path) {
        self.documents.remove(&self.identity(path));
        self.reload();
    }

    /// The text of an open file.
    pub fn text(&self, path: &Path) -> Option<&str> {
        self.documents.get(&self.identity(path)).map(|document| document.text.as_str())
    }

    pub fn edit(&mut self, path: &Path, edit: &Edit) {
        let encoding = self.encoding;
        self.change(path, |text| encoding.apply(text, edit));
    }

    pub fn replace(&mut self, path: &Path, new_text: String) {
        self.change(path, |text| *text = new_text);
    }

    fn change(&mut self, path: &Path, change: impl FnOnce(&mut String)) {
        let file = self.identity(path);
        let Some(document) = self.documents.get_mut(&file) else { return };
        change(&mut document.text);
        let is_outdated = |spec: &CheckedSpec| !spec.tree.is_complete || spec.file(&file).is_some();
        let outdated = self.checked.get_mut().extract_if(|_, spec| is_outdated(spec));
        self.outdated.extend(outdated.map(|(_, spec)| spec));
        self.includes.read(path, &Unsaved { project: &*self.project, documents: &self.documents });
    }

    /// Frees what edits have outdated. Call it once their diagnostics are sent.
    pub fn tidy(&mut self) {
        self.outdated.clear();
    }

    /// Forgets all that was read of saved files.
    pub fn reload(&mut self) {
        let open = Vec::from_iter(self.documents.values().map(|document| document.path.as_path()));
        let saved = self.project.specs_around(&open);
        let mut includes = Includes::default();
        for path in saved.iter().map(PathBuf::as_path).chain(open) {
            includes.read(path, &self.files());
        }
        self.includes = includes;
        self.checked.get_mut().clear();
    }

    pub(super) fn files(&self) -> Unsaved<'_> {
        Unsaved { project: &*self.project, documents: &self.documents }
    }

    fn checked(&self, root: &Path) -> Option<Rc<CheckedSpec>> {
        if let Some(known) = self.checked.borrow().get(root) {
            return Some(known.clone());
        }
        let spec = Rc::new(self.files().check(root)?);
        self.checked.borrow_mut().insert(root.to_owned(), spec.clone());
        Some(spec)
    }

    /// The specs that the file with this identity belongs to, the open ones first, or else that file as a spec.
    pub(super) fn specs_with(&self, file: &Path) -> Vec<Rc<CheckedSpec>> {
        let mut roots = self.includes.specs_with(file, |each| self.project.must_stand_alone(each));
        roots.sort_by_key(|root| !self.documents.contains_key(*root));
        let around = roots.into_iter().filter_map(|root| self.checked(root));
        let around = Vec::from_iter(around.filter(|spec| spec.file(file).is_some()));
        if around.is_empty() { Vec::from_iter(self.checked(file)) } else { around }
    }

    /// A position of a file in each spec that the file belongs to.
    pub(super) fn cursors(&self, path: &Path, position: Position) -> Vec<Cursor> {
        let file = self.identity(path);
        let cursor = |spec: Rc<CheckedSpec>| {
            let whole = spec.file(&file)?;
            let offset = whole.start + self.encoding.offset(spec.source.slice(whole), position);
            Some(Cursor { spec, offset })
        };
        self.specs_with(&file).into_iter().filter_map(cursor).collect()
    }

    /// The start of a file, in the first spec that it belongs to.
    pub(super) fn start_of(&self, path: &Path) -> Option<Cursor> {
        self.cursors(path, Position::default()).into_iter().next()
    }
}
