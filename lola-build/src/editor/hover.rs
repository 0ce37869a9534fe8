//! What to say of the name under the pointer.

use super::checked::{CheckedSpec, holds};
use super::hints::streams_by_start;
use super::index::{Symbol, SymbolKind};
use super::position::{Position, Range};
use super::vocabulary;
use super::workspace::{Cursor, Workspace};
use crate::diagnostic::{Span, clip, counted};
use crate::ir::{Whole, WrittenClause};
use crate::syntax::{Declaration, DeclarationKind, Keyword, one_line, tokens};
use std::path::Path;

/// A declaration is cut after so many characters.
const LONGEST_EXCERPT: usize = 600;

#[derive(Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: Range,
    /// The declaration, in Lola.
    pub signature: String,
    /// What the compiler has found, such as `memory: 2 earlier values`.
    pub facts: Vec<String>,
    pub description: Option<String>,
}

impl Workspace {
    pub fn hover(&self, path: &Path, position: Position) -> Option<Hover> {
        self.cursors(path, position)
            .iter()
            .find_map(|cursor| self.of_symbol(cursor).or_else(|| self.of_word(cursor)))
    }

    fn of_symbol(&self, Cursor { spec, offset }: &Cursor) -> Option<Hover> {
        let occurrence = spec.index().occurrence_at(*offset)?;
        let symbol = spec.index().symbol(occurrence.symbol);
        let declaration = spec.declaration_at(symbol.span.start)?;
        let facts = match symbol.kind {
            SymbolKind::Input => facts(spec, symbol.span.start),
            SymbolKind::Output | SymbolKind::Alarm => facts(spec, declaration.span.start),
            _ => Vec::new(),
        };
        Some(Hover {
            range: self.encoding.range(&spec.source, occurrence.span),
            signature: signature(spec, symbol, declaration),
            facts,
            description: description(spec, symbol, declaration),
        })
    }

    /// For a built-in function or method, and for the keyword of an alarm, which need not have a name.
    fn of_word(&self, Cursor { spec, offset }: &Cursor) -> Option<Hover> {
        let declaration = spec.declaration_at(*offset)?;
        let all = Vec::from_iter(tokens(&spec.source, declaration.span));
        let at = all
            .iter()
            .position(|token| holds(token.span, *offset) && token.text.starts_with(char::is_alphabetic))?;
        let range = self.encoding.range(&spec.source, all[at].span);
        if at == 0
            && matches!(&declaration.kind, DeclarationKind::Stream(stream) if stream.keyword.is_alarm())
        {
            let facts = facts(spec, declaration.span.start);
            return Some(Hover {
                range,
                signature: excerpt(spec, declaration.span),
                facts,
                description: declaration.description.clone(),
            });
        }
        let is_method = at > 0 && all[at - 1].text == ".";
        let is_called = all.get(at + 1).is_some_and(|next| matches!(next.text, "(" | "[" | "<"));
        let methods = vocabulary::METHODS.iter().filter(|_| is_method);
        let word =
            methods.chain(vocabulary::FUNCTIONS).find(|word| is_called && word.name() == all[at].text)?;
        Some(Hover {
            range,
            signature: word.usage.into(),
            facts: Vec::new(),
            description: Some(word.meaning.into()),
        })
    }
}

fn excerpt(spec: &CheckedSpec, span: Span) -> String {
    clip(spec.source.slice(span), LONGEST_EXCERPT)
}

fn signature(spec: &CheckedSpec, symbol: &Symbol, declaration: &Declaration) -> String {
    let name = &symbol.name;
    let ty = symbol.ty.as_ref().map_or(String::new(), |ty| format!(": {ty}"));
    let owner = symbol.owner.map_or("", |owner| &spec.index().symbol(owner).name);
    match (symbol.kind, &declaration.kind) {
        (SymbolKind::Input, _) => format!("input {name}{ty}"),
        (SymbolKind::Local, _) => format!("{name}{ty}"),
        (SymbolKind::Variant, _) => format!("{owner}::{name}"),
        (SymbolKind::Field, DeclarationKind::Struct(written)) => {
            let group = written.members.iter().find(|group| group.type_name.span().start > symbol.span.start);
            format!(
                "{owner}.{name}: {}",
                group.map_or(String::new(), |group| one_line(&spec.source, group.type_name.span()))
            )
        }
        (SymbolKind::Constant, DeclarationKind::Stream(stream)) => {
            format!(
                "constant {name}{ty} := {}",
                stream.clauses.first().map_or(String::new(), |value| excerpt(spec, value.span))
            )
        }
        (SymbolKind::Output, DeclarationKind::Stream(stream)) => {
            let keyword = if stream.keyword == Keyword::Signal { "signal" } else { "output" };
            let parameters = Vec::from_iter(stream.parameters.iter().filter_map(|parameter| {
                let parameter = spec.index().occurrence_at(parameter.name.span.start)?.symbol;
                Some(signature(spec, spec.index().symbol(parameter), declaration))
            }));
            let list =
                if parameters.is_empty() { String::new() } else { format!("({})", parameters.join(", ")) };
            format!("{keyword} {name}{list}{ty}")
        }
        _ => excerpt(spec, declaration.span),
    }
}

fn description(spec: &CheckedSpec, symbol: &Symbol, declaration: &Declaration) -> Option<String> {
    match symbol.kind {
        SymbolKind::Local => None,
        SymbolKind::Field | SymbolKind::Variant => {
            let has_its_own_line =
                spec.source.line(symbol.span.start) > spec.source.line(declaration.span.start);
            comment_above(spec, symbol.span.start, "///").filter(|_| has_its_own_line)
        }
        _ if spec.source.is_built_in(symbol.span) => comment_above(spec, symbol.span.start, "//"),
        _ => declaration.description.clone(),
    }
}

/// The lines directly above that of `offset` which start with `mark`.
fn comment_above(spec: &CheckedSpec, offset: usize, mark: &str) -> Option<String> {
    let above = Span::new(spec.source.file_span(offset).start, spec.source.line_span(offset).start);
    let lines = spec.source.slice(above).lines().rev().map_while(|line| line.trim_start().strip_prefix(mark));
    let mut lines = Vec::from_iter(lines.map(str::trim));
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// The facts of the stream that is declared at `start`. Its delay and its memory depend on all the rest, so they are known
/// only in a spec without errors.
fn facts(spec: &CheckedSpec, start: usize) -> Vec<String> {
    let Some(whole) = streams_by_start(spec.typed()).remove(&start) else { return Vec::new() };
    let mut facts = pacings(spec, &whole);
    if let Some(analysis) = &spec.analysis {
        if !analysis.spec.is_timed {
            facts.push(format!("delay: {}", counted(analysis.plan[whole.head].delay, "step")));
        }
        facts.push(format!("memory: {}", counted(analysis.memory(&whole), "earlier value")));
        let table = analysis.spec[whole.head].table;
        facts.extend(
            table.map(|table| format!("capacity: {}", counted(analysis.spec[table].capacity, "instance"))),
        );
    }
    facts
}

fn pacings(spec: &CheckedSpec, whole: &Whole) -> Vec<String> {
    let typed = spec.typed();
    let written = |clause: &WrittenClause| clause.pacing.written(|input| typed.name(input));
    let clauses = typed.clauses.get(&whole.head);
    let own = match clauses {
        _ if !typed.is_timed => "every step".to_owned(),
        _ if typed.signals.contains_key(&whole.head) => {
            "a signal, which follows the latest values".to_owned()
        }
        _ if spec.analysis.is_some() => format!("`{}`", typed.written_pacing(whole.head)),
        Some(clauses) if clauses.eval.len() == 1 => format!("`{}`", written(&clauses.eval[0])),
        _ => return Vec::new(),
    };
    let spawn = clauses
        .and_then(|clauses| clauses.spawn.as_ref())
        .map(|spawn| format!("spawn: `{}`", written(spawn)));
    let close = clauses
        .and_then(|clauses| clauses.close.as_ref())
        .map(|close| format!("close: `{}`", written(close)));
    [format!("pacing: {own}")].into_iter().chain(spawn).chain(close).collect()
}
