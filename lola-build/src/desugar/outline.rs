//! The streams and constants that a declaration stands for, before their expressions are desugared.

use super::lifecycle::{self, WrittenLifecycle};
use super::tree::{DeclarationKind, WrittenAs};
use crate::diagnostic::{Diagnosed, Diagnostic, Lint, Span, limits, quoted};
use crate::ir::Label;
use crate::resolve::DefinitionId;
use crate::syntax::{
    self, Annotation, Argument, Clause, ClauseKind, InputGroup, Keyword, Name, Stream, TypeName, needs_a_heap,
};

/// A stream or a constant whose expressions are still as they were written.
#[derive(Clone)]
pub struct Outline<'w> {
    pub kind: DeclarationKind,
    pub name: Option<&'w Name>,
    pub type_name: Option<&'w TypeName>,
    /// All clauses but the `spawn` and the `close`.
    pub clauses: Vec<&'w Clause>,
    pub lifecycle: WrittenLifecycle<'w>,
    pub written_as: WrittenAs,
    pub is_written_signal: bool,
    pub is_assertion: bool,
    /// The condition after the colon of a requirement.
    pub required: Option<&'w syntax::Expr>,
    pub label: Label,
    pub description: Option<&'w str>,
    /// The arguments of a formatted message.
    pub arguments: &'w [Argument],
    /// The condition of a trigger whose message is the text of that.
    pub quoted_condition: Option<Span>,
    /// The variable of each `for` around it, with its value.
    pub indices: Vec<(DefinitionId, i128)>,
    pub span: Span,
}

impl<'w> Outline<'w> {
    fn new(
        kind: DeclarationKind,
        name: Option<&'w Name>,
        type_name: Option<&'w TypeName>,
        span: Span,
    ) -> Self {
        let lifecycle = WrittenLifecycle::default();
        Self {
            kind,
            name,
            type_name,
            clauses: Vec::new(),
            lifecycle,
            written_as: WrittenAs::Itself,
            is_written_signal: false,
            is_assertion: false,
            required: None,
            label: Label::default(),
            description: None,
            arguments: &[],
            quoted_condition: None,
            indices: Vec::new(),
            span,
        }
    }
}

pub fn outlines<'w>(
    declaration: &'w syntax::Declaration,
    capacity: Option<&Annotation>,
    has_arrays: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Diagnosed<Vec<Outline<'w>>> {
    match &declaration.kind {
        syntax::DeclarationKind::Stream(stream) => {
            Ok(vec![of_stream(stream, capacity, has_arrays, declaration.span)?])
        }
        syntax::DeclarationKind::Inputs(groups) => {
            Ok(groups.iter().flat_map(|group| of_inputs(group, warnings)).collect())
        }
        syntax::DeclarationKind::Import(module) if !matches!(module.text.as_str(), "math" | "regex") => {
            let error =
                Diagnostic::error(module.span, format!("there is no module {}", quoted(&module.text)));
            error.help("the functions of `math` need no import").into()
        }
        syntax::DeclarationKind::Record(name) => {
            let warning =
                Lint::NoEffect.warning(name.span, format!("the type {} has no effect", quoted(&name.text)));
            warnings.push(warning.help(
                "no stream can have it, in RTLola either; write `struct` for one that a stream can have",
            ));
            Ok(Vec::new())
        }
        _ => Ok(Vec::new()),
    }
}

fn of_inputs<'w>(group: &'w InputGroup, warnings: &mut Vec<Diagnostic>) -> Vec<Outline<'w>> {
    if let Some(span) = group.parameters {
        let warning = Lint::NoEffect.warning(span, "the parameters of an input have no effect");
        warnings.push(warning.help("only an output has instances, in RTLola too"));
    }
    group
        .names
        .iter()
        .map(|name| Outline::new(DeclarationKind::Input, Some(name), Some(&group.type_name), name.span))
        .collect()
}

fn of_stream<'w>(
    stream: &'w Stream,
    capacity: Option<&Annotation>,
    has_arrays: bool,
    span: Span,
) -> Diagnosed<Outline<'w>> {
    let gives_values = |clause: &Clause| !matches!(clause.kind, ClauseKind::Spawn | ClauseKind::Close);
    let clauses: Vec<&Clause> = stream.clauses.iter().filter(|clause| gives_values(clause)).collect();
    if let Some(excess) = clauses.get(limits::CLAUSES) {
        let error =
            Diagnostic::error(excess.span, format!("this is past the limit of {} clauses", limits::CLAUSES));
        return error.help("split the stream into several").into();
    }
    let without_messages =
        stream.clauses.iter().filter(|clause| stream.keyword == Keyword::Output || !gives_values(clause));
    if let Some(message) = without_messages.flat_map(|clause| &clause.message).next() {
        return needs_a_heap(message.text.span, "string value").into();
    }
    let kind = match stream.keyword {
        Keyword::Constant => DeclarationKind::Constant,
        Keyword::Tunable { excludes_end } => DeclarationKind::Tunable { excludes_end },
        Keyword::Output | Keyword::Signal => DeclarationKind::Output,
        // `trigger.rs` fills in the message.
        keyword => {
            DeclarationKind::Trigger { message: String::new(), is_assumption: keyword == Keyword::Assume }
        }
    };
    let mut outline = Outline::new(kind, stream.name.as_ref(), stream.type_name.as_ref(), span);
    outline.is_written_signal = matches!(stream.keyword, Keyword::Signal | Keyword::Require);
    outline.is_assertion = stream.keyword == Keyword::Assert;
    if stream.keyword == Keyword::Require {
        outline.required = clauses.last().and_then(|clause| clause.value.as_ref());
    }
    outline.lifecycle = lifecycle::of(stream, capacity, has_arrays)?;
    if stream.keyword == Keyword::Trigger
        && let Some(value) = clauses.iter().find_map(|clause| clause.value.as_ref())
    {
        let error = Diagnostic::error(value.span, "a trigger's `with` takes a message in quotes");
        return error.help("its condition follows `when`").into();
    } else if matches!(stream.keyword, Keyword::Trigger | Keyword::Assume) {
        // In RTLola the value of a trigger is its message.
        outline.type_name.take_if(|ty| matches!(ty, TypeName::Plain(name) if name.text == "String"));
    } else if stream.clauses_of(ClauseKind::Mirrors).next().is_some() {
        outline.written_as = WrittenAs::Mirror;
    }
    Ok(Outline { clauses, ..outline })
}
