//! The workspace's answers in the protocol's types.

use super::server::Server;
use lola_build::internal::diagnostic::{Lint, Severity};
use lola_build::internal::editor::{
    Completion, CompletionKind, Edit, Edits, Hint, HintKind, Hover, Location, OutlineItem, Position, Problem,
    Range, SymbolKind,
};
use lsp_types as lsp;

pub fn from_position(position: lsp::Position) -> Position {
    Position { line: position.line as usize, column: position.character as usize }
}

pub fn from_range(range: lsp::Range) -> Range {
    Range { start: from_position(range.start), end: from_position(range.end) }
}

fn position(position: Position) -> lsp::Position {
    let narrow = |number| u32::try_from(number).unwrap_or(u32::MAX);
    lsp::Position::new(narrow(position.line), narrow(position.column))
}

pub fn range(range: Range) -> lsp::Range {
    lsp::Range::new(position(range.start), position(range.end))
}

pub fn edit(edit: Edit) -> lsp::TextEdit {
    lsp::TextEdit::new(range(edit.range), edit.text)
}

impl Server {
    fn location(&self, location: &Location) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri_of(&location.path)?, range(location.range)))
    }

    pub fn locations(&self, locations: &[Location]) -> Vec<lsp::Location> {
        locations.iter().filter_map(|location| self.location(location)).collect()
    }

    pub fn workspace_edit(&self, edits: Edits) -> lsp::WorkspaceEdit {
        let changes = edits
            .into_iter()
            .filter_map(|(file, edits)| Some((self.uri_of(&file)?, edits.into_iter().map(edit).collect())));
        lsp::WorkspaceEdit::new(changes.collect())
    }

    pub fn diagnostic(&self, problem: &Problem) -> lsp::Diagnostic {
        let related = problem.related.iter().filter_map(|(location, text)| {
            Some(lsp::DiagnosticRelatedInformation {
                location: self.location(location)?,
                message: text.clone(),
            })
        });
        lsp::Diagnostic {
            range: range(problem.range),
            severity: Some(match problem.severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Note => lsp::DiagnosticSeverity::INFORMATION,
            }),
            code: problem.lint.map(|lint| lsp::NumberOrString::String(lint.name().into())),
            source: Some("lola".into()),
            message: problem.message.clone(),
            related_information: Some(Vec::from_iter(related)).filter(|related| !related.is_empty()),
            tags: (problem.lint == Some(Lint::Unused)).then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..lsp::Diagnostic::default()
        }
    }
}

pub fn hover(hover: Hover, as_markdown: bool) -> lsp::Hover {
    let (kind, signature) = match as_markdown {
        true => (lsp::MarkupKind::Markdown, format!("```lola\n{}\n```", hover.signature)),
        false => (lsp::MarkupKind::PlainText, hover.signature),
    };
    let facts = Vec::from_iter(hover.facts.iter().map(|fact| format!("- {fact}"))).join("\n");
    let paragraphs = [signature, facts].into_iter().chain(hover.description).filter(|text| !text.is_empty());
    let value = Vec::from_iter(paragraphs).join("\n\n");
    lsp::Hover {
        contents: lsp::HoverContents::Markup(lsp::MarkupContent { kind, value }),
        range: Some(range(hover.range)),
    }
}

/// The client sorts by `rank` what fits the typed letters equally well.
pub fn completion(completion: Completion, replaced: Range, rank: usize) -> lsp::CompletionItem {
    let kind = match completion.kind {
        CompletionKind::Declared(kind) => kinds(kind).1,
        CompletionKind::Function => lsp::CompletionItemKind::FUNCTION,
        CompletionKind::Method => lsp::CompletionItemKind::METHOD,
        CompletionKind::Type => lsp::CompletionItemKind::STRUCT,
        CompletionKind::Keyword => lsp::CompletionItemKind::KEYWORD,
    };
    lsp::CompletionItem {
        text_edit: Some(lsp::TextEdit::new(range(replaced), completion.text.clone()).into()),
        label: completion.text,
        kind: Some(kind),
        detail: completion.detail,
        documentation: completion.description.map(lsp::Documentation::String),
        sort_text: Some(format!("{rank:06}")),
        ..lsp::CompletionItem::default()
    }
}

/// What decides a symbol's icon, in an outline and in a list of completions.
fn kinds(kind: SymbolKind) -> (lsp::SymbolKind, lsp::CompletionItemKind) {
    use lsp::{CompletionItemKind as Item, SymbolKind as Symbol};
    match kind {
        SymbolKind::Input | SymbolKind::Output | SymbolKind::Local => (Symbol::VARIABLE, Item::VARIABLE),
        SymbolKind::Constant | SymbolKind::Tunable => (Symbol::CONSTANT, Item::CONSTANT),
        SymbolKind::Alarm => (Symbol::EVENT, Item::EVENT),
        SymbolKind::Function => (Symbol::FUNCTION, Item::FUNCTION),
        SymbolKind::Struct => (Symbol::STRUCT, Item::STRUCT),
        SymbolKind::Field => (Symbol::FIELD, Item::FIELD),
        SymbolKind::Enum => (Symbol::ENUM, Item::ENUM),
        SymbolKind::Variant => (Symbol::ENUM_MEMBER, Item::ENUM_MEMBER),
        SymbolKind::Include => (Symbol::FILE, Item::FILE),
        SymbolKind::Test => (Symbol::METHOD, Item::METHOD),
        SymbolKind::Loop => (Symbol::NAMESPACE, Item::MODULE),
    }
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
pub fn nested_symbol(item: OutlineItem) -> lsp::DocumentSymbol {
    lsp::DocumentSymbol {
        name: item.name,
        detail: Some(item.keyword).filter(|keyword| !keyword.is_empty()),
        kind: kinds(item.kind).0,
        tags: None,
        deprecated: None,
        range: range(item.range),
        selection_range: range(item.name_range),
        children: Some(item.children.into_iter().map(nested_symbol).collect()),
    }
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
pub fn flat_symbols(
    items: Vec<OutlineItem>,
    uri: &lsp::Uri,
    container: Option<&str>,
) -> Vec<lsp::SymbolInformation> {
    let mut symbols = Vec::new();
    for item in items {
        symbols.push(lsp::SymbolInformation {
            name: item.name.clone(),
            kind: kinds(item.kind).0,
            tags: None,
            deprecated: None,
            location: lsp::Location::new(uri.clone(), range(item.range)),
            container_name: container.map(str::to_owned),
        });
        symbols.extend(flat_symbols(item.children, uri, Some(&item.name)));
    }
    symbols
}

pub fn hint(hint: Hint) -> lsp::InlayHint {
    lsp::InlayHint {
        position: position(hint.position),
        label: hint.text.into(),
        kind: (hint.kind == HintKind::Type).then_some(lsp::InlayHintKind::TYPE),
        text_edits: None,
        tooltip: None,
        padding_left: Some(hint.kind == HintKind::Pacing),
        padding_right: None,
        data: None,
    }
}
