//! Hands each request to the workspace.

use super::server::{Failure, Server, log};
use super::{convert, uri};
use lola_build::internal::editor::{Position, Refusal};
use lsp_server::ErrorCode;
use lsp_types::request::{
    CodeActionRequest, CodeLensRequest, Completion, DocumentHighlightRequest, DocumentSymbolRequest,
    Formatting, GotoDefinition, HoverRequest, InlayHintRequest, PrepareRenameRequest, References, Rename,
    Request,
};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, DocumentHighlight,
    DocumentSymbolParams, InlayHintParams, MessageType, ReferenceParams, RenameParams,
    TextDocumentPositionParams,
};
use serde_json::{Value, from_value, json};
use std::path::PathBuf;

impl Server {
    pub fn answer(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        Ok(match method {
            HoverRequest::METHOD => self.hover(from_value(params)?),
            GotoDefinition::METHOD => self.definitions(from_value(params)?),
            References::METHOD => self.references(from_value(params)?),
            DocumentHighlightRequest::METHOD => self.highlights(from_value(params)?),
            PrepareRenameRequest::METHOD => self.renamed_range(from_value(params)?)?,
            Rename::METHOD => self.rename(from_value(params)?)?,
            Completion::METHOD => self.completions(from_value(params)?),
            DocumentSymbolRequest::METHOD => self.outline(from_value(params)?),
            InlayHintRequest::METHOD => self.hints(from_value(params)?),
            CodeActionRequest::METHOD => self.actions(from_value(params)?),
            CodeLensRequest::METHOD => self.test_lenses(from_value(params)?),
            // There is one style, so the client's options do not matter.
            Formatting::METHOD => self.format(from_value(params)?),
            "initialize" => {
                return Err(Failure(ErrorCode::InvalidRequest, "the session has begun already".into()));
            }
            _ => {
                return Err(Failure(
                    ErrorCode::MethodNotFound,
                    format!("the server has no method `{method}`"),
                ));
            }
        })
    }

    fn hover(&self, params: TextDocumentPositionParams) -> Value {
        let (path, position) = place(&params);
        json!(
            self.workspace
                .hover(&path, position)
                .map(|hover| convert::hover(hover, self.client.reads_markdown))
        )
    }

    fn definitions(&self, params: TextDocumentPositionParams) -> Value {
        let (path, position) = place(&params);
        json!(self.locations(&self.workspace.definitions(&path, position)))
    }

    fn references(&self, params: ReferenceParams) -> Value {
        let (path, position) = place(&params.text_document_position);
        json!(self.locations(&self.workspace.references(&path, position, params.context.include_declaration)))
    }

    fn highlights(&self, params: TextDocumentPositionParams) -> Value {
        let (path, position) = place(&params);
        let ranges = self.workspace.highlights(&path, position).into_iter().map(convert::range);
        json!(Vec::from_iter(ranges.map(|range| DocumentHighlight { range, kind: None })))
    }

    fn renamed_range(&self, params: TextDocumentPositionParams) -> Result<Value, Refusal> {
        let (path, position) = place(&params);
        Ok(json!(convert::range(self.workspace.renamed_range(&path, position)?)))
    }

    fn rename(&mut self, params: RenameParams) -> Result<Value, Refusal> {
        let (path, position) = place(&params.text_document_position);
        let edits = self.workspace.rename(&path, position, &params.new_name)?;
        Ok(json!(self.workspace_edit(edits)))
    }

    fn completions(&self, params: TextDocumentPositionParams) -> Value {
        let (path, position) = place(&params);
        let (range, completions) = self.workspace.completions(&path, position).unwrap_or_default();
        json!(Vec::from_iter(
            completions.into_iter().enumerate().map(|(rank, each)| convert::completion(each, range, rank))
        ))
    }

    fn outline(&self, DocumentSymbolParams { text_document, .. }: DocumentSymbolParams) -> Value {
        let items = self.workspace.outline(&uri::to_path(&text_document.uri));
        match self.client.nests_symbols {
            true => json!(Vec::from_iter(items.into_iter().map(convert::nested_symbol))),
            false => json!(convert::flat_symbols(items, &text_document.uri, None)),
        }
    }

    fn hints(&self, params: InlayHintParams) -> Value {
        let hints =
            self.workspace.hints(&uri::to_path(&params.text_document.uri), convert::from_range(params.range));
        json!(Vec::from_iter(hints.into_iter().map(convert::hint)))
    }

    fn actions(&self, params: CodeActionParams) -> Value {
        let file = params.text_document.uri;
        let range = convert::from_range(params.range);
        let fixes = self.workspace.quick_fixes(&uri::to_path(&file), range).into_iter().map(|fix| {
            CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![self.diagnostic(&fix.problem)]),
                edit: Some(self.workspace_edit(fix.edits)),
                ..CodeAction::default()
            })
        });
        json!(match params.context.only {
            None => Vec::from_iter(fixes.chain(self.test_actions(&file, range).into_iter().map(Into::into))),
            Some(kinds) if kinds.contains(&CodeActionKind::QUICKFIX) => fixes.collect(),
            Some(_) => Vec::new(),
        })
    }

    /// Many editors format at each save, so a syntax error is only logged. It has its diagnostic.
    fn format(&self, DocumentSymbolParams { text_document, .. }: DocumentSymbolParams) -> Value {
        match self.workspace.format(&uri::to_path(&text_document.uri)) {
            Ok(edit) => json!(Vec::from_iter(edit.map(convert::edit))),
            Err(Refusal(reason)) => {
                log(MessageType::INFO, format!("not formatted: {reason}"));
                Value::Null
            }
        }
    }
}

fn place(params: &TextDocumentPositionParams) -> (PathBuf, Position) {
    (uri::to_path(&params.text_document.uri), convert::from_position(params.position))
}
