//! Builds declarations from the grammar's pairs.

use super::expression::Builder;
use super::grammar::Rule;
use super::include::Include;
use super::life::LifeParts;
use super::piece::Piece;
use super::{
    Ast, Built, Clause, Declaration, DeclarationKind, Expr, ExprKind, Function, Name, TypeName, literal,
    one_line, suffix,
};
use crate::diagnostic::{Diagnostic, Source, Span, limits, quoted};
use pest::iterators::{Pair, Pairs};

/// What the parts of a declaration say.
#[derive(Default)]
struct Parts {
    name: Option<Name>,
    parameters: Vec<Name>,
    type_name: Option<TypeName>,
    /// The last one is being filled.
    clauses: Vec<Clause>,
    messages: Vec<(String, Span)>,
    inputs: Vec<(Name, Option<TypeName>)>,
    life: LifeParts,
    /// Of each `.format(…)`.
    arguments: Vec<(Vec<Expr>, Span)>,
    /// Of `#[from="…"]`.
    origin: Option<(String, Span)>,
}

/// Adds what `piece` declares to `ast`, unless it names a file to include.
pub fn build(source: &Source, piece: &Piece, pairs: Pairs<Rule>, ast: &mut Ast) -> Built<Option<Include>> {
    let mut builder = Builder::new(piece, &mut ast.nodes);
    let (mut parts, mut rule, mut span) = (Parts::default(), Rule::EOI, piece.span);
    for pair in pairs.filter(|pair| pair.as_rule() != Rule::EOI) {
        if pair.as_rule() == Rule::annotation {
            parts.annotate(&mut builder, pair, &mut ast.annotation_keys)?;
        } else {
            (rule, span.start) = (pair.as_rule(), builder.span(&pair).start);
            parts.read(&mut builder, pair)?;
        }
    }
    ast.is_timed |= builder.is_timed;
    if let Some((origin, span)) = parts.origin.take() {
        let [(input, _)] = &parts.inputs[..] else {
            let error = Diagnostic::error(span, "`from` says where in a log one input is");
            return Err(Box::new(error.help("put it before an `input` that declares a single name")));
        };
        ast.origins.insert(input.text.clone(), origin);
    }
    if source.is_included(span)
        && !matches!(rule, Rule::function | Rule::constant | Rule::include | Rule::import)
    {
        let error = Diagnostic::error(span, "an included file holds only functions and constants");
        return Err(Box::new(error.help("declare the streams in the spec itself")));
    }
    parts.expressions().try_for_each(suffix::require_defaults)?;
    let life = std::mem::take(&mut parts.life).finish()?;
    let kind = match (rule, &parts.name) {
        (Rule::include, _) => return Ok(parts.messages.pop().map(|(path, span)| Include { path, span })),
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
        (Rule::trigger | Rule::assume, _) => parts.trigger(source, rule == Rule::assume)?,
        (Rule::import, Some(module)) if module.text != "math" => {
            let error =
                Diagnostic::error(module.span, format!("there is no module {}", quoted(&module.text)));
            return Err(Box::new(error.help("`math` is the only one, and its functions need no import")));
        }
        _ => {
            ast.declarations.extend(parts.inputs.into_iter().map(|(name, type_name)| {
                let span = name.span;
                Declaration::new(DeclarationKind::Input, Some(name), type_name, span)
            }));
            return Ok(None);
        }
    };
    if let Some(excess) = parts.clauses.get(limits::NESTING) {
        let error =
            Diagnostic::error(excess.span, format!("this is past the limit of {} clauses", limits::NESTING));
        return Err(Box::new(error.help("split the stream into several")));
    }
    let Parts { name, type_name, clauses, arguments, .. } = parts;
    let arguments = arguments.into_iter().flat_map(|(arguments, _)| arguments).collect();
    ast.declarations.push(Declaration { kind, name, type_name, clauses, life, arguments, span });
    Ok(None)
}

impl Parts {
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let clauses = self.life.spawns.iter().chain(&self.clauses).chain(&self.life.closes);
        clauses
            .flat_map(Clause::expressions)
            .chain(self.arguments.iter().flat_map(|(arguments, _)| arguments))
    }

    /// The clause that is being filled, which a declaration without `eval` starts at `span`.
    fn clause(&mut self, span: Span) -> &mut Clause {
        if self.clauses.is_empty() {
            self.clauses.push(Clause { span, ..Clause::default() });
        }
        let last = self.clauses.len() - 1;
        &mut self.clauses[last]
    }

    /// `from` only stands for an option of `cargo lola run`, so unlike RTLola's keys it makes no spec timed.
    fn annotate(&mut self, builder: &mut Builder, pair: Pair<Rule>, unknown: &mut Vec<Name>) -> Built<()> {
        let mut parts = pair.into_inner().peekable();
        while let Some(key) = parts.find(|part| part.as_rule() == Rule::name).map(|key| builder.name(&key)) {
            let value = parts.next_if(|part| part.as_rule() == Rule::message);
            let value =
                value.map(|value| literal::message(value.as_str(), builder.span(&value))).transpose()?;
            let value = value.unwrap_or_default();
            builder.is_timed |= key.text != "from";
            match key.text.as_str() {
                "capacity" => self.life.capacity = Some((value, key.span)),
                "from" if value.trim().is_empty() || self.origin.is_some() => {
                    let error = Diagnostic::error(key.span, "`from` takes one field or column");
                    return Err(Box::new(error.help(r#"write it once, as `#[from="topic.field"]`"#)));
                }
                "from" => self.origin = Some((value.trim().to_owned(), key.span)),
                _ => unknown.push(key),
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
                Rule::message => self.messages.push((literal::message(part.as_str(), span)?, span)),
                Rule::inputs => {
                    let type_name = part.clone().into_inner().find_map(|word| builder.type_name(word));
                    let names = part.into_inner().filter(|word| word.as_rule() == Rule::name);
                    self.inputs.extend(names.map(|name| (builder.name(&name), type_name.clone())));
                }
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
                Rule::method => self.arguments.push((builder.format(part)?, span)),
                Rule::filter | Rule::result => self.read(builder, part)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn refuse_messages(&self) -> Built<()> {
        self.messages
            .first()
            .map_or(Ok(()), |(_, span)| Err(Box::new(super::rtlola::needs_a_heap(*span, "string value"))))
    }

    /// A clause without `with` gives `()`.
    fn output(&mut self, builder: &mut Builder) -> Built<DeclarationKind> {
        self.refuse_messages()?;
        for clause in self.clauses.iter_mut().filter(|clause| clause.value.is_none()) {
            clause.value = Some(builder.node(ExprKind::Tuple(Vec::new()), clause.span));
        }
        Ok(DeclarationKind::Output)
    }

    fn trigger(&self, source: &Source, is_assumption: bool) -> Built<DeclarationKind> {
        if let Some(value) =
            self.clauses.iter().find_map(|clause| clause.value.as_ref().filter(|_| !is_assumption))
        {
            let error = Diagnostic::error(value.span, "a trigger's `with` takes a message in quotes");
            return Err(Box::new(error.help("its condition follows `when`")));
        }
        if let Some((_, span)) = self.arguments.first().filter(|_| self.clauses.len() > 1) {
            let error = Diagnostic::error(*span, "a trigger with a formatted message has one clause");
            return Err(Box::new(error.help("write a trigger for each")));
        }
        if let Some((_, other)) = self.messages.iter().find(|(text, _)| *text != self.messages[0].0) {
            let error =
                Diagnostic::error(*other, "a trigger has one message").also(self.messages[0].1, "the first");
            return Err(Box::new(error.help("write a trigger for each message")));
        }
        let condition = self
            .clauses
            .first()
            .map(|clause| clause.expressions().next().map_or(clause.span, |expr| expr.span));
        let message = match self.messages.first() {
            Some((text, _)) => text.clone(),
            None => one_line(source, condition.unwrap_or_default()),
        };
        Ok(DeclarationKind::Trigger { message, is_assumption })
    }
}
