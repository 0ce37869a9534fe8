//! One spec with all its files, as the compiler judges it.

use super::index::Index;
use super::position::{Location, PositionEncoding};
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use crate::ir::Spec;
use crate::plan::{Analysis, Looped, Options, Parsed};
use crate::syntax::{Declaration, DeclarationKind, Files, SyntaxTree, Test, Token, TokenKind, tokens};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct CheckedSpec {
    pub source: Source,
    pub tree: Arc<SyntaxTree>,
    /// The errors, or if there are none the warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// Only a spec without errors has one.
    pub analysis: Option<Arc<Analysis>>,
    /// The identity and the place of each file but the standard library. The spec's own comes first.
    pub files: Vec<(PathBuf, Span)>,
    options: Options,
    /// It is built for the first question, so that diagnostics do not wait for it.
    index: OnceCell<Index>,
}

impl CheckedSpec {
    pub fn new(own: Source, files: &dyn Files, options: Options) -> Self {
        let is_too_long = own.text().len() > limits::TEXT_BYTES;
        let mut parsed = Parsed::new(own, files);
        if is_too_long {
            let error = Diagnostic::error(Span::default(), "the spec is past the limit of 4 MiB of text");
            parsed.diagnostics.push(error);
        }
        let outcome = Analysis::of_parsed(parsed.clone(), options);
        let (mut source, mut diagnostics) = match &outcome {
            Ok(analysis) => (analysis.source.clone(), analysis.warnings.clone()),
            Err(error) => match error.diagnostics() {
                Some((source, errors)) => (source.clone(), errors.to_vec()),
                None => (parsed.source.clone(), vec![Diagnostic::error(Span::default(), error.to_string())]),
            },
        };
        if diagnostics.iter().any(|error| error.is_about_size)
            && let Some(looped) = Looped::within_limit(&parsed, options, Looped::LONGEST_UNROLLED)
        {
            source = looped.outer.source;
            diagnostics = looped.outer.warnings;
        }
        let files = source.files_on_disk().map(|(path, span)| (files.identity(path), span)).collect();
        Self {
            source,
            tree: parsed.tree,
            diagnostics,
            analysis: outcome.ok().map(Arc::new),
            files,
            options,
            index: OnceCell::new(),
        }
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.tree, &self.source, self.options, self.analysis.is_some()))
    }

    /// The typed spec. After an error it has stand-ins, and only its written clauses are of use.
    pub fn typed(&self) -> &Spec {
        self.analysis.as_ref().map_or_else(|| &self.index().stand_in, |analysis| &analysis.spec)
    }

    /// The identity of the spec's own file.
    pub fn root(&self) -> &Path {
        &self.files[0].0
    }

    /// The place of the file with this identity.
    pub fn file(&self, identity: &Path) -> Option<Span> {
        self.files.iter().find(|(path, _)| path == identity).map(|&(_, span)| span)
    }

    /// The file that holds the byte at `offset`, and its place. The standard library is no file.
    pub fn file_at(&self, offset: usize) -> Option<(&Path, Span)> {
        let (path, span) = self.files.iter().find(|(_, span)| holds(*span, offset))?;
        Some((path, *span))
    }

    pub fn location(&self, span: Span, encoding: PositionEncoding) -> Option<Location> {
        let (path, _) = self.file_at(span.start)?;
        Some(Location { path: path.to_owned(), range: encoding.range(&self.source, span) })
    }

    /// The declarations in the file that holds `offset`, with those inside each `for`, in the order of the text.
    pub fn declarations_beside(&self, offset: usize) -> Vec<&Declaration> {
        let file = self.source.file_span(offset);
        let mut declarations = self.tree.all_declarations();
        declarations.retain(|declaration| holds(file, declaration.span.start));
        declarations.sort_by_key(|declaration| declaration.span.start);
        declarations
    }

    /// The tests in the file that holds `offset`.
    pub fn tests_beside(&self, offset: usize) -> impl Iterator<Item = &Test> {
        let file = self.source.file_span(offset);
        self.tree.tests.iter().filter(move |test| holds(file, test.span.start))
    }

    /// The innermost declaration around `offset`.
    pub fn declaration_at(&self, offset: usize) -> Option<&Declaration> {
        self.declarations_beside(offset).into_iter().rfind(|each| holds(each.annotated_span, offset))
    }

    /// The tokens of each stretch that the parser made nothing of, in the file that holds `offset`.
    pub fn unread_beside(&self, offset: usize) -> Vec<Vec<Token<'_>>> {
        let file = self.source.file_span(offset);
        let read =
            self.declarations_beside(offset).into_iter().filter_map(|declaration| match &declaration.kind {
                DeclarationKind::Broken(_) => None,
                DeclarationKind::Repeat(repeat) => Some(declaration.annotated_span.to(repeat.domain.span)),
                _ => Some(declaration.annotated_span),
            });
        let lines = self.tests_beside(offset).flat_map(|test| &test.lines);
        let mut read = Vec::from_iter(read.chain(lines.map(|line| line.span)));
        read.sort();
        let mut stretches = Vec::new();
        let mut start = file.start;
        for span in read.into_iter().chain([Span::new(file.end, file.end)]) {
            stretches.push(self.tokens_despite_open_comment(Span::new(start, span.start.max(start))));
            start = span.end.max(start);
        }
        stretches.retain(|stretch| !stretch.is_empty());
        stretches
    }

    /// A `/*` that has just been typed would swallow the rest of the file.
    fn tokens_despite_open_comment(&self, span: Span) -> Vec<Token<'_>> {
        let mut all = Vec::from_iter(tokens(&self.source, span));
        if let Some(comment) = all.pop_if(|last| last.kind == TokenKind::OpenComment) {
            let mut start = comment.span.start + "/*".len();
            while start < span.end {
                let end = self.source.line_span(start).end.min(span.end);
                all.extend(tokens(&self.source, Span::new(start, end)));
                start = end + 1;
            }
        }
        all
    }

    /// Whether only white space stands before `offset` on its line.
    pub fn starts_its_line(&self, offset: usize) -> bool {
        let before = self.source.slice(Span::new(self.source.line_span(offset).start, offset));
        before.chars().all(|character| character.is_whitespace() || character == '\u{feff}')
    }
}

/// Whether a cursor at `offset` is in `span` or at one of its ends.
pub fn holds(span: Span, offset: usize) -> bool {
    (span.start..=span.end).contains(&offset)
}
