//! What the formatter knows of a file, and all that it must keep.

use crate::diagnostic::{Diagnostic, ReadError, Source, Span};
use crate::syntax::{self, Clause, DeclarationKind, Files, Keyword, Lexeme, Stream, SyntaxTree};
use std::path::{Path, PathBuf};

pub struct Reading {
    pub source: Source,
    pub lexemes: Vec<Lexeme>,
    pub comments: Vec<Span>,
    /// The texts that stand in for a missing message, in order. Their spaces are part of the monitor.
    quoted: Vec<Span>,
    descriptions: Vec<Option<String>>,
}

/// Every included file is empty, as a file's layout depends on no other.
struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<Source, ReadError> {
        Ok(Source::new("", ""))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

impl Reading {
    /// Gives the syntax errors if there are any.
    pub fn of(text: &str) -> Result<Self, Vec<Diagnostic>> {
        // No file has this name, so no `include` leads back to it.
        let source = Source::new(".", text);
        let mut diagnostics = Vec::new();
        let tree = syntax::parse(&mut source.clone(), &NoFiles, &mut diagnostics);
        diagnostics.retain(Diagnostic::is_error);
        if !diagnostics.is_empty() {
            return Err(diagnostics);
        }
        let is_own = |span: &Span| span.end <= source.text().len();
        let of_declarations = tree.all_declarations().into_iter().map(|declaration| &declaration.description);
        let of_tests = tree.tests.iter().map(|test| &test.description);
        Ok(Self {
            lexemes: syntax::lexemes(&source),
            comments: tree.comments.iter().copied().filter(is_own).collect(),
            quoted: quoted_texts(&tree).filter(is_own).collect(),
            descriptions: of_declarations.chain(of_tests).cloned().collect(),
            source,
        })
    }

    /// Whether the gap before the byte at `offset` lies within a text that stands in for a message.
    pub fn is_quoted(&self, offset: usize) -> bool {
        let later = self.quoted.partition_point(|span| span.start < offset);
        self.quoted[..later].last().is_some_and(|span| offset < span.end)
    }

    pub fn says_the_same_as(&self, other: &Self) -> bool {
        let tokens = [self, other].map(|each| {
            each.lexemes
                .iter()
                .map(|lexeme| (each.source.slice(lexeme.span), lexeme.attachment, lexeme.starts))
        });
        let comments =
            [self, other].map(|each| each.comments.iter().map(|&span| each.source.slice(span).trim_end()));
        let messages =
            [self, other].map(|each| each.quoted.iter().map(|&span| syntax::one_line(&each.source, span)));
        are_equal(tokens)
            && are_equal(comments)
            && are_equal(messages)
            && self.descriptions == other.descriptions
    }
}

fn are_equal<I: Iterator<Item: PartialEq>>([first, second]: [I; 2]) -> bool {
    first.eq(second)
}

fn quoted_texts(tree: &SyntaxTree) -> impl Iterator<Item = Span> {
    tree.all_declarations().into_iter().flat_map(|declaration| match &declaration.kind {
        DeclarationKind::Stream(stream) if stream.keyword.is_alarm() => quoted_by(stream),
        _ => Vec::new(),
    })
}

fn quoted_by(alarm: &Stream) -> Vec<Span> {
    let is_evaluated =
        |clause: &&Clause| !matches!(clause.kind, syntax::ClauseKind::Spawn | syntax::ClauseKind::Close);
    let clauses = Vec::from_iter(alarm.clauses.iter().filter(is_evaluated));
    match clauses[..] {
        [first, .., last] if alarm.keyword == Keyword::Require => {
            Vec::from_iter(last.message.is_none().then(|| first.span.to(last.condition_span())))
        }
        _ => clauses
            .into_iter()
            .filter(|clause| clause.message.is_none())
            .map(Clause::condition_span)
            .collect(),
    }
}
