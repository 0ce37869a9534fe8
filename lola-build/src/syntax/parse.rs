//! Reads a spec and the files that it includes, one declaration at a time, so that one mistake hides no other.

use super::grammar::{Grammar, Rule};
use super::include::{Files, Includer};
use super::piece::Piece;
use super::reader::PairReader;
use super::repeat::OpenLoops;
use super::test::{self, Test};
use super::token::{self, TokenKind, tokens};
use super::tree::{Declaration, DeclarationKind, Keyword, SyntaxTree};
use super::{description, split, unexpected};
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use pest::Parser;

/// A text with this many broken declarations is hardly a spec, and reading on would only take time.
const MOST_ERRORS: usize = 1000;

struct Parse<'a> {
    tree: SyntaxTree,
    diagnostics: &'a mut Vec<Diagnostic>,
    errors: usize,
    streams: usize,
    loops: OpenLoops,
}

/// Parses the spec in `source`, and appends each file that it includes to `source`.
pub fn parse(source: &mut Source, files: &dyn Files, diagnostics: &mut Vec<Diagnostic>) -> SyntaxTree {
    let mut parse = Parse {
        tree: SyntaxTree::default(),
        diagnostics,
        errors: 0,
        streams: 0,
        loops: OpenLoops::default(),
    };
    let whole = Span::new(0, source.text().len());
    let finished = parse.file_and_includes(&mut Includer::inside(source, files), source, whole);
    SyntaxTree { is_complete: finished.is_some(), ..parse.tree }
}

/// Whether the grammar reads all of `text` as one name.
pub fn is_name(text: &str) -> bool {
    Grammar::parse(Rule::name, text).is_ok_and(|pairs| pairs.as_str() == text)
}

impl Parse<'_> {
    /// Puts the declarations of an included file right after its first `include`. Gives `None` if reading stops here.
    fn file_and_includes(&mut self, includer: &mut Includer, source: &mut Source, text: Span) -> Option<()> {
        let first = self.tree.declarations.len();
        self.file(source, text)?;
        let mut finished = Some(());
        for declaration in self.tree.declarations.split_off(first) {
            self.tree.declarations.push(declaration);
            let Some(Declaration { kind: DeclarationKind::Include(path), .. }) =
                self.tree.declarations.last()
            else {
                continue;
            };
            match finished.map(|()| includer.open(source, path)) {
                Some(Ok(Some(included))) => {
                    finished = self.file_and_includes(includer, source, included);
                    includer.close();
                }
                // Without the file, each use of what it declares would be one more error. So no later stage runs, and
                // the remaining declarations are kept only for an editor.
                Some(Err(error)) => {
                    self.diagnostics.push(*error);
                    finished = None;
                }
                Some(Ok(None)) | None => {}
            }
        }
        finished
    }

    fn file(&mut self, source: &Source, text: Span) -> Option<()> {
        self.tree.comments.extend(token::comments(source, text));
        let mut tokens = tokens(source, text).peekable();
        let mut read = text.start;
        loop {
            if let Some(keyword) = tokens.next_if(|&first| test::starts_a_test(source, first)) {
                let earlier = self.diagnostics.len();
                let test = test::read(source, keyword, &mut tokens, self.diagnostics);
                self.errors += self.diagnostics.len() - earlier;
                let gap = Span::new(std::mem::replace(&mut read, test.span.end), test.span.start);
                self.add_test(test, gap, source)?;
                continue;
            }
            let Some(piece) = split::next_piece(source, &mut tokens) else { break };
            let previous_end = std::mem::replace(&mut read, piece.span.end);
            if piece.text == "}" && self.loops.is_open() {
                self.tree.declarations.extend(self.loops.close(piece.span));
                continue;
            }
            let parsed = match piece.error.clone() {
                Some(error) => Err(error),
                None => match Grammar::parse(Rule::declaration, &piece.text) {
                    Ok(pairs) => PairReader::new(&piece, self.diagnostics).declaration(pairs),
                    Err(error) => {
                        self.refuse(source, &piece, unexpected::explain(source, &piece, &error))?;
                        if unexpected::stops_at_keyword(source, &piece, &error) {
                            let rest = split::next_piece(source, &mut tokens);
                            self.tree.declarations.extend(rest.map(|rest| broken(source, rest.span)));
                        }
                        continue;
                    }
                },
            };
            match parsed.and_then(|each| self.loops.refusal(&each).map_or(Ok(each), Into::into)) {
                Ok(declaration) => {
                    let gap = Span::new(previous_end, declaration.span.start);
                    let description = description::within(gap, &self.tree.comments, source);
                    self.add(Declaration { description, ..declaration })?
                }
                Err(error) => self.refuse(source, &piece, *error)?,
            }
        }
        while let Some(error) = self.loops.unclosed() {
            self.diagnostics.push(error);
            self.tree.declarations.extend(self.loops.close(text));
        }
        Some(())
    }

    fn add(&mut self, declaration: Declaration) -> Option<()> {
        let streams: Vec<Span> = match &declaration.kind {
            DeclarationKind::Inputs(groups) => {
                groups.iter().flat_map(|group| &group.names).map(|name| name.span).collect()
            }
            DeclarationKind::Stream(stream) if stream.keyword != Keyword::Constant => vec![declaration.span],
            _ => Vec::new(),
        };
        if let Some(&excess) = streams.get(limits::STREAMS - self.streams) {
            let error = Diagnostic::error(excess, "this is past the limit of 20,000 streams");
            let error = error.note("inputs, outputs, triggers and assumptions count");
            self.diagnostics.push(error.help("split the spec into several"));
            return None;
        }
        self.streams += streams.len();
        match self.loops.take(declaration) {
            Ok(outside) => self.tree.declarations.extend(outside),
            Err(error) => {
                self.diagnostics.push(*error);
                return None;
            }
        }
        Some(())
    }

    /// `gap` lies between the test and what comes before it.
    fn add_test(&mut self, test: Test, gap: Span, source: &Source) -> Option<()> {
        if self.loops.is_open() {
            let error = Diagnostic::error(test.name.span, "a test cannot stand in a `for`");
            self.diagnostics.push(error.help("move it after the closing `}`"));
        }
        let description = description::within(gap, &self.tree.comments, source);
        self.tree.tests.push(Test { description, ..test });
        (self.errors < MOST_ERRORS).then_some(())
    }

    fn refuse(&mut self, source: &Source, piece: &Piece, error: Diagnostic) -> Option<()> {
        self.diagnostics.push(error);
        self.tree.declarations.push(broken(source, piece.span));
        if piece.is_head_of_for() {
            self.loops.open_broken();
        }
        self.errors += 1;
        (self.errors < MOST_ERRORS).then_some(())
    }
}

/// A broken declaration may have been meant to declare any word before its expression, and any that a missing `*/`
/// swallowed.
fn broken(source: &Source, span: Span) -> Declaration {
    let head = token::without_annotations(tokens(source, span));
    let declares_nothing = |place, word| place == 0 && matches!(word, "require" | "assert");
    let head = head.enumerate().map_while(|(place, token)| {
        let ends_the_head =
            matches!(token.text, "=" | "trigger" | "assume") || declares_nothing(place, token.text);
        (!ends_the_head).then_some(token)
    });
    let declared = head.filter(|token| token.kind == TokenKind::Word).map(|token| token.text);
    let open_comments = tokens(source, span).filter(|token| token.kind == TokenKind::OpenComment);
    let swallowed = open_comments.flat_map(|comment| comment.text.split(|c| !token::is_in_word(c)));
    let kind = DeclarationKind::Broken(declared.chain(swallowed).map(str::to_owned).collect());
    Declaration {
        description: None,
        annotations: Vec::new(),
        kind,
        span,
        annotated_span: span,
        has_array: false,
    }
}
