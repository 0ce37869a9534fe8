//! Follows the client's files, and sends it their diagnostics.

use super::server::{Failure, Server};
use super::{convert, transport, uri};
use lola_build::internal::editor::{Edit, Problem};
use lsp_server::{ErrorCode, Notification};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Initialized, Notification as _, PublishDiagnostics,
};
use lsp_types::request::{InlayHintRefreshRequest, RegisterCapability, Request as _};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, PublishDiagnosticsParams, Uri,
};
use serde_json::{Value, from_value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub struct OpenFile {
    /// As the client spells it.
    uri: Uri,
    version: i32,
}

/// What the client has been told.
#[derive(Default)]
pub struct Published {
    /// By the identity of each file that has any, its problems and the URI under which they were sent.
    problems: BTreeMap<PathBuf, (Uri, Vec<Problem>)>,
    is_outdated: bool,
    /// The files that have changed since. Each gets its diagnostics even if they are the same.
    edited: BTreeSet<PathBuf>,
}

impl Server {
    pub fn take_note(&mut self, method: &str, params: Value) -> Result<(), Failure> {
        match method {
            DidOpenTextDocument::METHOD => self.open(from_value(params)?),
            DidChangeTextDocument::METHOD => self.change(from_value(params)?)?,
            DidCloseTextDocument::METHOD => self.close(from_value(params)?),
            DidChangeWorkspaceFolders::METHOD => self.change_folders(from_value(params)?),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => self.workspace.reload(),
            Initialized::METHOD if self.client.watches_files => self.watch_files(),
            _ => return Ok(()),
        }
        self.published.is_outdated = true;
        Ok(())
    }

    fn open(&mut self, DidOpenTextDocumentParams { text_document: document }: DidOpenTextDocumentParams) {
        let path = uri::to_path(&document.uri);
        self.workspace.open(&path, document.text);
        self.note_edit(&path, OpenFile { uri: document.uri, version: document.version });
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) -> Result<(), Failure> {
        let document = params.text_document;
        let path = uri::to_path(&document.uri);
        if self.workspace.text(&path).is_none() {
            return Err(Failure(ErrorCode::InvalidParams, format!("{} is not open", path.display())));
        }
        for change in params.content_changes {
            match change.range {
                Some(range) => {
                    self.workspace.edit(&path, &Edit { range: convert::from_range(range), text: change.text })
                }
                None => self.workspace.replace(&path, change.text),
            }
        }
        self.note_edit(&path, OpenFile { uri: document.uri, version: document.version });
        Ok(())
    }

    fn note_edit(&mut self, path: &Path, file: OpenFile) {
        let identity = self.workspace.identity(path);
        self.published.edited.insert(identity.clone());
        self.open_files.insert(identity, file);
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) {
        let path = uri::to_path(&params.text_document.uri);
        self.open_files.remove(&self.workspace.identity(&path));
        self.workspace.close(&path);
    }

    fn change_folders(&mut self, DidChangeWorkspaceFoldersParams { event }: DidChangeWorkspaceFoldersParams) {
        let removed = Vec::from_iter(event.removed.iter().map(|folder| uri::to_path(&folder.uri)));
        self.folders.borrow_mut().retain(|folder| !removed.contains(folder));
        self.folders.borrow_mut().extend(event.added.iter().map(|folder| uri::to_path(&folder.uri)));
        self.workspace.reload();
    }

    fn watch_files(&mut self) {
        let watchers = json!([{ "globPattern": "**/*.lola" }, { "globPattern": "**/Cargo.toml" }]);
        let method = DidChangeWatchedFiles::METHOD;
        let registration =
            json!({ "id": "specs", "method": method, "registerOptions": { "watchers": watchers } });
        self.ask(RegisterCapability::METHOD, json!({ "registrations": [registration] }));
    }

    /// The URI by which the client knows the file with this identity, also if a link leads to the client's folder.
    pub fn uri_of(&self, file: &Path) -> Option<Uri> {
        if let Some(open) = self.open_files.get(file) {
            return Some(open.uri.clone());
        }
        let in_folder =
            |folder: &PathBuf| Some(folder.join(file.strip_prefix(self.workspace.identity(folder)).ok()?));
        uri::of_path(self.folders.borrow().iter().find_map(in_folder).as_deref().unwrap_or(file))
    }

    /// Sends the diagnostics that have changed.
    pub fn publish(&mut self) {
        if !std::mem::take(&mut self.published.is_outdated) {
            return;
        }
        let edited = std::mem::take(&mut self.published.edited);
        let current = self.workspace.problems();
        let mut earlier = std::mem::take(&mut self.published.problems);
        for (file, problems) in current {
            let Some(uri) = self.uri_of(&file) else { continue };
            let (old_uri, old_problems) = earlier.remove(&file).unwrap_or((uri.clone(), Vec::new()));
            if old_uri != uri {
                send(old_uri.clone(), Vec::new(), None);
            }
            if edited.contains(&file) || old_uri != uri || old_problems != problems {
                let diagnostics = problems.iter().map(|problem| self.diagnostic(problem)).collect();
                send(uri.clone(), diagnostics, self.open_files.get(&file).map(|open| open.version));
            }
            if !problems.is_empty() {
                self.published.problems.insert(file, (uri, problems));
            }
        }
        earlier.into_values().for_each(|(uri, _)| send(uri, Vec::new(), None));
        // The client asks by itself for the hints of a file that it has changed, but the types in others may follow.
        if self.client.refreshes_hints && self.open_files.len() > edited.len() {
            self.ask(InlayHintRefreshRequest::METHOD, Value::Null);
        }
        self.workspace.tidy();
    }
}

fn send(uri: Uri, diagnostics: Vec<lsp_types::Diagnostic>, version: Option<i32>) {
    transport::send(Notification::new(
        PublishDiagnostics::METHOD.into(),
        PublishDiagnosticsParams { uri, diagnostics, version },
    ));
}
