//! What the client and the server tell each other that they can do.

use super::run_test;
use lola_build::internal::editor::PositionEncoding;
use lsp_types::{
    CodeLensOptions, CompletionOptions, ExecuteCommandOptions, OneOf, PositionEncodingKind, RenameOptions,
    ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions, TextDocumentSyncSaveOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use serde_json::Value;

const ENCODINGS: [(PositionEncodingKind, PositionEncoding); 3] = [
    (PositionEncodingKind::UTF8, PositionEncoding::Utf8),
    (PositionEncodingKind::UTF16, PositionEncoding::Utf16),
    (PositionEncodingKind::UTF32, PositionEncoding::Utf32),
];

pub struct Client {
    pub encoding: PositionEncoding,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
}

impl Client {
    /// Each capability is read by itself, so that one which lsp-types does not know hides no other.
    pub fn new(capabilities: &Value) -> Self {
        let has = |pointer| capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let list = |pointer| capabilities.pointer(pointer).and_then(Value::as_array).into_iter().flatten();
        let known = |name: &Value| ENCODINGS.into_iter().find(|(kind, _)| name == kind.as_str());
        Self {
            encoding: list("/general/positionEncodings")
                .find_map(known)
                .map_or(PositionEncoding::Utf16, |(_, encoding)| encoding),
            reads_markdown: list("/textDocument/hover/contentFormat").any(|format| format == "markdown"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
        }
    }
}

pub fn of_server(client: &Client) -> ServerCapabilities {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: ENCODINGS
            .into_iter()
            .find(|(_, encoding)| *encoding == client.encoding)
            .map(|(kind, _)| kind),
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some([".", ":", "@"].map(String::from).into()),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: vec![run_test::COMMAND.into()],
            ..Default::default()
        }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}
