//! The declarations of a file, with those that do not parse at the moment.

use super::checked::{CheckedSpec, holds};
use super::index::SymbolKind;
use super::position::{PositionEncoding, Range};
use super::workspace::{Cursor, Workspace};
use crate::diagnostic::{Span, clip};
use crate::syntax::{
    Declaration, DeclarationKind, Name, Stream, Token, is_keyword, is_name, start_of_one_line, tokens,
};
use std::path::Path;

/// An alarm without a name is listed by so many characters of its text.
const LONGEST_TITLE: usize = 60;

#[derive(Debug, PartialEq, Eq)]
pub struct OutlineItem {
    /// It is never blank.
    pub name: String,
    pub kind: SymbolKind,
    /// The word that declares it. A field and a variant have none.
    pub keyword: String,
    pub range: Range,
    /// It lies within `range`.
    pub name_range: Range,
    pub children: Vec<OutlineItem>,
}

impl Workspace {
    pub fn outline(&self, path: &Path) -> Vec<OutlineItem> {
        let Some(Cursor { spec, offset }) = self.start_of(path) else { return Vec::new() };
        let outliner = Outliner { spec: &spec, encoding: self.encoding };
        let file = spec.source.file_span(offset);
        let own = spec.tree.declarations.iter().filter(|declaration| holds(file, declaration.span.start));
        let mut items = Vec::from_iter(own.flat_map(|declaration| outliner.declaration(declaration)));
        for test in spec.tests_beside(offset) {
            items.push(outliner.item("test", SymbolKind::Test, &test.name.value, test.name.span, test.span));
        }
        items.extend(outliner.unparsed(offset));
        items.sort_by_key(|item| item.name_range);
        items
    }
}

pub(super) struct Outliner<'a> {
    pub spec: &'a CheckedSpec,
    pub encoding: PositionEncoding,
}

impl Outliner<'_> {
    fn item(&self, keyword: &str, kind: SymbolKind, name: &str, name_span: Span, whole: Span) -> OutlineItem {
        OutlineItem {
            name: if name.trim().is_empty() {
                keyword.to_owned()
            } else {
                name.replace(char::is_control, " ")
            },
            kind,
            keyword: keyword.to_owned(),
            range: self.encoding.range(&self.spec.source, whole),
            name_range: self.encoding.range(&self.spec.source, name_span),
            children: Vec::new(),
        }
    }

    fn title(&self, span: Span) -> String {
        clip(&start_of_one_line(&self.spec.source, span, LONGEST_TITLE), LONGEST_TITLE)
    }

    fn declaration(&self, declaration: &Declaration) -> Vec<OutlineItem> {
        let Some(keyword) = tokens(&self.spec.source, declaration.span).next() else { return Vec::new() };
        let Some(kind) = declared_by(keyword.text) else { return Vec::new() };
        let titled =
            |title: &str, span| self.item(keyword.text, kind, title, span, declaration.annotated_span);
        let named = |name: &Name| titled(&name.text, name.span);
        let member = |kind, name: &Name| self.item("", kind, &name.text, name.span, name.span);
        vec![match &declaration.kind {
            DeclarationKind::Inputs(groups) => {
                return groups.iter().flat_map(|group| &group.names).map(named).collect();
            }
            DeclarationKind::Stream(
                Stream { name: Some(name), .. } | Stream { alarm_name: Some(name), .. },
            ) => named(name),
            DeclarationKind::Stream(stream) => {
                match stream.clauses.iter().find_map(|clause| clause.message.as_ref()) {
                    Some(message) => titled(&clip(&message.text.value, LONGEST_TITLE), keyword.span),
                    None => {
                        titled(&self.title(Span::new(keyword.span.end, declaration.span.end)), keyword.span)
                    }
                }
            }
            DeclarationKind::Function(function) => named(&function.name),
            DeclarationKind::Struct(written) => {
                let fields = written.members.iter().flat_map(|members| &members.names);
                OutlineItem {
                    children: fields.map(|name| member(SymbolKind::Field, name)).collect(),
                    ..named(&written.name)
                }
            }
            DeclarationKind::Enum(written) => {
                let variants =
                    written.variants.iter().map(|variant| member(SymbolKind::Variant, &variant.name));
                OutlineItem { children: variants.collect(), ..named(&written.name) }
            }
            DeclarationKind::Repeat(repeat) => {
                let head = repeat.variable.span.to(repeat.domain.span);
                let children = repeat.body.iter().flat_map(|inner| self.declaration(inner)).collect();
                OutlineItem { children, ..titled(&self.title(head), head) }
            }
            DeclarationKind::Include(path) => titled(&path.value, path.span),
            DeclarationKind::Import(_)
            | DeclarationKind::Record(_)
            | DeclarationKind::OnlyAnnotations
            | DeclarationKind::Broken(_) => return Vec::new(),
        }]
    }

    /// What looks like a declaration in the text that did not parse, in the file that holds `offset`.
    pub fn unparsed(&self, offset: usize) -> Vec<OutlineItem> {
        let source = &self.spec.source;
        let goes_on = |a: &Token, b: &Token| {
            source.line(a.span.start) == source.line(b.span.start)
                && !(is_keyword(b.text) && declared_by(b.text).is_some())
        };
        let stretches = self.spec.unread_beside(offset);
        stretches
            .iter()
            .flat_map(|stretch| stretch.chunk_by(goes_on))
            .flat_map(|line| self.unparsed_line(line))
            .collect()
    }

    fn unparsed_line(&self, line: &[Token]) -> Vec<OutlineItem> {
        let [keyword, first, ..] = line else { return Vec::new() };
        let Some(kind) = declared_by(keyword.text) else { return Vec::new() };
        let whole = keyword.span.to(line[line.len() - 1].span);
        let named =
            |name: &Token| self.item(keyword.text, kind, name.text.trim_matches('"'), name.span, whole);
        let has_a_name = keyword.text == "require" || line.get(2).is_some_and(|next| next.text == ":");
        match kind {
            SymbolKind::Input => {
                let mut depth = 0_isize;
                let names = line.windows(2).filter(|pair| {
                    depth += isize::from(matches!(pair[0].text, "(" | "["))
                        - isize::from(matches!(pair[0].text, ")" | "]"));
                    depth == 0 && matches!(pair[0].text, "input" | ",") && is_name(pair[1].text)
                });
                names.map(|pair| named(&pair[1])).collect()
            }
            SymbolKind::Alarm | SymbolKind::Loop if !has_a_name => {
                vec![self.item(keyword.text, kind, &self.title(first.span.to(whole)), keyword.span, whole)]
            }
            _ => Vec::from_iter((is_name(first.text) || first.text.starts_with('"')).then(|| named(first))),
        }
    }
}

/// The words that start a declaration, with what each declares.
pub(super) const DECLARATIONS: &[(&str, SymbolKind)] = &[
    ("input", SymbolKind::Input),
    ("output", SymbolKind::Output),
    ("signal", SymbolKind::Output),
    ("constant", SymbolKind::Constant),
    ("parameter", SymbolKind::Tunable),
    ("require", SymbolKind::Alarm),
    ("trigger", SymbolKind::Alarm),
    ("assume", SymbolKind::Alarm),
    ("assert", SymbolKind::Alarm),
    ("function", SymbolKind::Function),
    ("struct", SymbolKind::Struct),
    ("enum", SymbolKind::Enum),
    ("for", SymbolKind::Loop),
    ("include", SymbolKind::Include),
];

fn declared_by(word: &str) -> Option<SymbolKind> {
    DECLARATIONS.iter().find(|(keyword, _)| *keyword == word).map(|&(_, kind)| kind)
}
