//! Builds declarations from the grammar's pairs.

use super::expression::Builder;
use super::grammar::Rule;
use super::include::Include;
use super::life::LifeParts;
use super::piece::Piece;
use super::trigger::{self, Message};
use super::{
    Ast, Built, Clause, Declaration, DeclarationKind, Expr, ExprKind, Flavour, Function, Name, TypeName,
    suffix,
};
use crate::diagnostic::{Diagnostic, Lint, Source, Span, Suggester, limits, quoted};
use pest::iterators::{Pair, Pairs};

/// What the parts of a declaration say.
#[derive(Default)]
struct Parts {
    name: Option<Name>,
    parameters: Vec<Name>,
    type_name: Option<TypeName>,
    /// The last one is being filled.
    clauses: Vec<Clause>,
    messages: Vec<Message>,
    is_mirror: bool,
    inputs: Vec<(Name, Option<TypeName>)>,
    life: LifeParts,
    optional_inputs: Vec<String>,
    /// Of `#[from="…"]`.
    origin: Option<(String, Span)>,
    /// What `#[allow="…"]` names, and whether it is for the whole file.
    allowed: Vec<(Lint, bool)>,
}

/// Adds what `piece` declares to `ast`, unless it names a file to include.
pub fn build(source: &Source, piece: &Piece, pairs: Pairs<Rule>, ast: &mut Ast) -> Built<Option<Include>> {
    let mut builder = Builder::new(piece, &mut ast.nodes);
    let (mut parts, mut rule, mut span) = (Parts::default(), Rule::EOI, piece.span);
    for pair in pairs.filter(|pair| pair.as_rule() != Rule::EOI) {
        if pair.as_rule() == Rule::annotation {
            parts.annotate(&mut builder, pair)?;
        } else {
            (rule, span.start) = (pair.as_rule(), builder.span(&pair).start);
            parts.read(&mut builder, pair)?;
        }
    }
    for &(lint, is_for_file) in &parts.allowed {
        match is_for_file {
            true => ast.allowances.allow_in_file(lint, source.file_span(piece.span.start)),
            false => ast.allowances.allow_in_declaration(lint, piece.span),
        }
    }
    ast.is_timed |= builder.is_timed;
    ast.warnings.append(&mut builder.warnings);
    ast.defaulted_names.append(&mut builder.defaulted_names);
    ast.optional_inputs.extend(parts.optional_inputs.drain(..));
    if let Some((origin, span)) = parts.origin.take() {
        let [(input, _)] = &parts.inputs[..] else {
            let error = Diagnostic::error(span, "`from` says where in a log one input is");
            return Err(Box::new(error.help("put it before an `input` that declares a single name")));
        };
        ast.origins.insert(input.text.clone(), origin);
    }
    if source.is_included(span)
        && !matches!(rule, Rule::function | Rule::constant | Rule::include | Rule::import | Rule::EOI)
    {
        let error = Diagnostic::error(span, "an included file holds only functions and constants");
        return Err(Box::new(error.help("declare the streams in the spec itself")));
    }
    parts.expressions().try_for_each(suffix::require_defaults)?;
    if let Some(excess) = parts.clauses.get(limits::NESTING) {
        let error =
            Diagnostic::error(excess.span, format!("this is past the limit of {} clauses", limits::NESTING));
        return Err(Box::new(error.help("split the stream into several")));
    }
    let (ending, life) = (parts.life.ending(), std::mem::take(&mut parts.life).finish(&mut ast.warnings)?);
    let kind = match (rule, &parts.name) {
        (Rule::include, _) => {
            return Ok(parts.messages.pop().map(|path| Include { path: path.text, span: path.span }));
        }
        (Rule::function, Some(name)) => {
            let body = parts.clauses.pop().and_then(|clause| clause.value);
            ast.functions.extend(body.map(|body| Function {
                name: name.clone(),
                parameters: parts.parameters,
                body,
            }));
            return Ok(None);
        }
        (Rule::constant, _) => DeclarationKind::Constant,
        (Rule::output, _) => parts.output(&mut builder)?,
        (Rule::trigger | Rule::assume, _) => {
            DeclarationKind::Trigger { message: String::new(), is_assumption: rule == Rule::assume }
        }
        (Rule::record, Some(name)) => {
            let warning =
                Lint::NoEffect.warning(name.span, format!("the type {} has no effect", quoted(&name.text)));
            ast.warnings.push(warning.help(
                "no stream can have it, in RTLola either; a tuple such as `(Int8, Bool)` groups values",
            ));
            return Ok(None);
        }
        (Rule::import, Some(module)) if !matches!(module.text.as_str(), "math" | "regex") => {
            let error =
                Diagnostic::error(module.span, format!("there is no module {}", quoted(&module.text)));
            return Err(Box::new(error.help("the functions of `math` need no import")));
        }
        _ => {
            ast.declarations.extend(parts.inputs.into_iter().map(|(name, type_name)| {
                let span = name.span;
                Declaration::new(DeclarationKind::Input, Some(name), type_name, span)
            }));
            return Ok(None);
        }
    };
    let Parts { name, type_name, clauses, messages, is_mirror, .. } = parts;
    let flavour = if is_mirror { Flavour::Mirror } else { Flavour::Plain };
    let declaration =
        Declaration { kind, name, type_name, clauses, life, ending, flavour, arguments: Vec::new(), span };
    ast.declarations.extend(trigger::with_messages(source, declaration, messages)?);
    Ok(None)
}

fn unknown_lint(name: &str, span: Span) -> Diagnostic {
    let known = Lint::ALL.map(Lint::name);
    let help = match Suggester::default().closest(name, known) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("the warnings are {}", known.join(", ")),
    };
    Lint::UnknownAnnotation.warning(span, format!("there is no warning {} to allow", quoted(name))).help(help)
}

impl Parts {
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let clauses = self.life.spawns.iter().chain(&self.clauses).chain(&self.life.closes);
        clauses
            .flat_map(Clause::expressions)
            .chain(self.messages.iter().flat_map(|message| &message.arguments))
    }

    /// The clause that is being filled, which a declaration without `eval` starts at `span`.
    fn clause(&mut self, span: Span) -> &mut Clause {
        if self.clauses.is_empty() {
            self.clauses.push(Clause { span, ..Clause::default() });
        }
        let last = self.clauses.len() - 1;
        &mut self.clauses[last]
    }

    /// `from` and `allow` change nothing in the monitor, so unlike RTLola's keys they make no spec timed.
    fn annotate(&mut self, builder: &mut Builder, pair: Pair<Rule>) -> Built<()> {
        let is_for_file = pair.as_str().starts_with("#!");
        let mut parts = pair.into_inner().peekable();
        while let Some(key) = parts.find(|part| part.as_rule() == Rule::name).map(|key| builder.name(&key)) {
            let value = parts.next_if(|part| part.as_rule() == Rule::message);
            let value = value.map(|value| builder.message(&value)).unwrap_or_default();
            builder.is_timed |= !matches!(key.text.as_str(), "from" | "allow");
            match key.text.as_str() {
                "allow" => {
                    for name in value.split(',').map(str::trim) {
                        match Lint::named(name) {
                            Some(lint) => self.allowed.push((lint, is_for_file)),
                            None => builder.warnings.push(unknown_lint(name, key.span)),
                        }
                    }
                }
                "capacity" => self.life.capacity = Some((value, key.span)),
                "from" if value.trim().is_empty() || self.origin.is_some() => {
                    let error = Diagnostic::error(key.span, "`from` takes one field or column");
                    return Err(Box::new(error.help(r#"write it once, as `#[from="topic.field"]`"#)));
                }
                "from" => self.origin = Some((value.trim().to_owned(), key.span)),
                _ => builder.warnings.push(Lint::UnknownAnnotation.warning(
                    key.span,
                    format!("the annotation {} is unknown, and has no effect", quoted(&key.text)),
                )),
            }
        }
        Ok(())
    }

    fn read(&mut self, builder: &mut Builder, pair: Pair<Rule>) -> Built<()> {
        let outer = pair.as_rule();
        for part in pair.into_inner() {
            let span = builder.span(&part);
            match part.as_rule() {
                Rule::name if outer == Rule::mirror => {
                    self.is_mirror = true;
                    let mirrored = ExprKind::Name(builder.name(&part));
                    self.clause(span).value = Some(builder.node(mirrored, span));
                }
                Rule::name if self.name.is_some() => self.parameters.push(builder.name(&part)),
                Rule::name => self.name = Some(builder.name(&part)),
                Rule::type_name | Rule::tuple_type => self.type_name = builder.type_name(part),
                Rule::pacing => self.clause(span).pacing = Some(builder.pacing(part)?),
                Rule::expression if matches!(outer, Rule::filter | Rule::trigger) => {
                    self.clause(span).filter = Some(builder.expression(part)?);
                }
                Rule::expression => self.clause(span).value = Some(builder.expression(part)?),
                Rule::message => {
                    let clause = self.clauses.len().saturating_sub(1);
                    self.messages.push(Message {
                        text: builder.message(&part),
                        span,
                        clause,
                        arguments: Vec::new(),
                    });
                }
                Rule::inputs => self.inputs(builder, part),
                Rule::clause | Rule::mirror => {
                    builder.is_timed = true;
                    self.clauses.push(Clause { span, ..Clause::default() });
                    self.read(builder, part)?;
                }
                Rule::spawn | Rule::close => {
                    let (rule, mut inner) = (part.as_rule(), Self::default());
                    inner.clause(span);
                    inner.read(builder, part)?;
                    inner.refuse_messages()?;
                    let clauses =
                        if rule == Rule::spawn { &mut self.life.spawns } else { &mut self.life.closes };
                    clauses.append(&mut inner.clauses);
                }
                Rule::parameters => self.life.parameters = builder.parameters([part]),
                Rule::method => {
                    let arguments = builder.format(part)?;
                    self.messages.last_mut().ok_or_else(|| builder.incomplete())?.arguments = arguments;
                }
                Rule::filter | Rule::result => self.read(builder, part)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// A group of inputs with one type.
    fn inputs(&mut self, builder: &mut Builder, pair: Pair<Rule>) {
        let (first, type_name) =
            (self.inputs.len(), pair.clone().into_inner().find_map(|word| builder.type_name(word)));
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::name => self.inputs.push((builder.name(&part), type_name.clone())),
                Rule::optional => self
                    .optional_inputs
                    .extend(self.inputs[first..].iter().map(|(name, _)| name.text.clone())),
                Rule::parameters => {
                    let warning = Lint::NoEffect
                        .warning(builder.span(&part), "the parameters of an input have no effect");
                    builder.warnings.push(warning.help("only an output has instances, in RTLola too"));
                }
                _ => {}
            }
        }
    }

    fn refuse_messages(&self) -> Built<()> {
        self.messages.first().map_or(Ok(()), |message| {
            Err(Box::new(super::rtlola::needs_a_heap(message.span, "string value")))
        })
    }

    /// A clause without `with` gives `()`.
    fn output(&mut self, builder: &mut Builder) -> Built<DeclarationKind> {
        self.refuse_messages()?;
        for clause in self.clauses.iter_mut().filter(|clause| clause.value.is_none()) {
            clause.value = Some(builder.node(ExprKind::Tuple(Vec::new()), clause.span));
        }
        Ok(DeclarationKind::Output)
    }
}
