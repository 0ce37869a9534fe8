//! Builds expressions from the grammar's pairs: precedence, prefixes and calls.

use super::grammar::Rule;
use super::method::Argument;
use super::piece::Piece;
use super::split::too_deep;
use super::{
    Access, Built, Expr, ExprKind, Link, Name, NodeId, Parameter, PrefixOp, TypeName, Which, literal,
    operator, suffix, timing,
};
use crate::diagnostic::{Diagnostic, Span, limits};
use crate::ir::BinaryOp;
use pest::iterators::{Pair, Pairs};
use std::iter::Peekable;

/// The name of `prob(of: …)` in the tree, which no function of a spec can have.
pub const PROBABILITY: &str = "prob(of:)";

pub struct Builder<'a> {
    piece: &'a Piece,
    nodes: &'a mut usize,
    /// Prefix operators and powers around the current place. Brackets and `if`s are already counted.
    depth: usize,
    /// Whether it has met anything that only a timed spec has.
    pub is_timed: bool,
    pub warnings: Vec<Diagnostic>,
    /// See [`super::Ast::defaulted_names`].
    pub defaulted_names: Vec<Name>,
}

impl<'a> Builder<'a> {
    pub fn new(piece: &'a Piece, nodes: &'a mut usize) -> Self {
        Self { piece, nodes, depth: 0, is_timed: false, warnings: Vec::new(), defaulted_names: Vec::new() }
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        Span::new(self.piece.locate(span.start()), self.piece.locate(span.end()))
    }

    pub fn name(&mut self, pair: &Pair<Rule>) -> Name {
        self.is_timed |= pair.as_str().contains("::");
        Name { text: pair.as_str().trim_end_matches([':', ' ']).to_owned(), span: self.span(pair) }
    }

    pub fn message(&mut self, pair: &Pair<Rule>) -> String {
        literal::message(pair.as_str(), self.span(pair), &mut self.warnings)
    }

    pub fn expression(&mut self, pair: Pair<Rule>) -> Built<Expr> {
        self.chain(&mut pair.into_inner().peekable(), 0)
    }

    pub fn id(&mut self) -> NodeId {
        *self.nodes += 1;
        *self.nodes - 1
    }

    pub fn node(&mut self, kind: ExprKind, span: Span) -> Expr {
        Expr { id: self.id(), kind, span }
    }

    /// What the grammar rules out; an error all the same, so that no text can panic.
    pub fn incomplete(&self) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.piece.span, "this declaration is incomplete"))
    }

    fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        build: impl FnOnce(&mut Self) -> Built<T>,
    ) -> Built<T> {
        self.depth += levels;
        let built = if self.depth > limits::NESTING { Err(Box::new(too_deep(span))) } else { build(self) };
        self.depth -= levels;
        built
    }

    /// Reads an operand, and then operators for as long as they have at least precedence `least`.
    fn chain(&mut self, parts: &mut Peekable<Pairs<Rule>>, least: u8) -> Built<Expr> {
        let operand = parts.next().ok_or_else(|| self.incomplete())?;
        let is_negated = operand.as_str().starts_with('-');
        let first = self.operand(operand)?;
        let mut links: Vec<Link> = Vec::new();
        while let Some((op, precedence)) = parts.peek().and_then(|infix| operator::infix(infix.as_str()))
            && precedence >= least
            && let Some(infix) = parts.next()
        {
            let op_span = self.span(&infix);
            let operand = match op {
                BinaryOp::Pow if is_negated => {
                    let error =
                        Diagnostic::error(first.span.to(op_span), "readers disagree on what `-a ** b` means");
                    return Err(Box::new(error.help("add parentheses: `-(a ** b)` or `(-a) ** b`")));
                }
                BinaryOp::Pow => self.deeper(1, op_span, |builder| builder.chain(parts, precedence))?,
                _ => self.chain(parts, precedence + 1)?,
            };
            // `a -> (b -> c)` is `(a && b) -> c`, in what it evaluates too, and that stays flat.
            if let Some(previous) = links.last_mut().filter(|link| [link.op, op] == [BinaryOp::Implies; 2]) {
                previous.op = BinaryOp::And;
            }
            links.push(Link {
                id: self.id(),
                op,
                written: op,
                is_equivalence: precedence == operator::EQUIVALENCE,
                op_span,
                operand,
            });
        }
        let Some(last) = links.last() else { return Ok(first) };
        let span = first.span.to(last.operand.span);
        Ok(self.node(ExprKind::Chain(Box::new(first), links), span))
    }

    fn operand(&mut self, pair: Pair<Rule>) -> Built<Expr> {
        let mut parts = pair.into_inner().peekable();
        let mut prefixes = Vec::new();
        while let Some(prefix) = parts.next_if(|part| part.as_rule() == Rule::prefix) {
            prefixes.push((prefix.as_str(), self.span(&prefix)));
        }
        let primary = parts.next().ok_or_else(|| self.incomplete())?;
        let is_number = primary.as_rule() == Rule::number;
        let sign = prefixes.pop_if(|(text, _)| is_number && matches!(*text, "-" | "+"));
        let levels = parts.clone().filter(suffix::nests).count();
        let mut expr = self.deeper(prefixes.len() + levels, self.span(&primary), |builder| {
            let primary = builder.primary(primary, sign)?;
            builder.suffixes(primary, parts)
        })?;
        for (text, span) in prefixes.into_iter().rev() {
            let op = match text {
                "-" => PrefixOp::Neg,
                "~" => PrefixOp::BitNot,
                "+" => continue,
                _ => PrefixOp::Not,
            };
            let span = span.to(expr.span);
            expr = self.node(ExprKind::Prefix(op, Box::new(expr)), span);
        }
        Ok(expr)
    }

    fn primary(&mut self, pair: Pair<Rule>, sign: Option<(&str, Span)>) -> Built<Expr> {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => {
                span = sign.map_or(span, |(_, sign)| sign.to(span));
                let number = literal::number(pair.as_str(), sign.is_some_and(|(text, _)| text == "-"), span)?;
                self.is_timed |= matches!(number, ExprKind::Duration(_));
                number
            }
            Rule::boolean => ExprKind::Bool(matches!(pair.as_str(), "true" | "⊤")),
            Rule::name | Rule::sign => ExprKind::Name(self.name(&pair)),
            Rule::group => match <[Expr; 1]>::try_from(self.expressions(pair)?) {
                Ok([only]) => return Ok(Expr { span, ..only }),
                Err(parts) => ExprKind::Tuple(parts),
            },
            Rule::lambda => {
                let parameters = self
                    .parameters(pair.clone().into_inner().filter(|part| part.as_rule() != Rule::expression));
                ExprKind::Lambda(
                    parameters,
                    Box::new(self.expressions(pair)?.pop().ok_or_else(|| self.incomplete())?),
                )
            }
            Rule::conditional => {
                let parts: Box<[Expr; 3]> =
                    self.expressions(pair)?.try_into().map_err(|_| self.incomplete())?;
                span.end = parts[2].span.end;
                ExprKind::If(parts)
            }
            _ => {
                let (function, type_names, arguments) = self.call(pair)?;
                self.is_timed |= function.text == "now";
                match function.text.as_str() {
                    _ if arguments.iter().all(|(label, _)| label.is_none()) => {}
                    "delta" => return self.delta(&function, arguments, span),
                    "prob" => return self.probability(function, arguments, span),
                    "matches" => {
                        return Err(Box::new(super::needs_a_heap(
                            function.span,
                            "string function `matches`",
                        )));
                    }
                    _ => {}
                }
                ExprKind::Call { function, type_names, bounds: Vec::new(), arguments: unlabelled(arguments)? }
            }
        };
        Ok(self.node(kind, span))
    }

    /// `delta(s, or: d)` as `s - s[-1, d]`.
    fn delta(&mut self, function: &Name, arguments: Vec<Argument>, span: Span) -> Built<Expr> {
        if let Ok([(None, first), (label, default)]) = <[Argument; 2]>::try_from(arguments)
            && let (whole, fields) = first.without_fields()
            && let Some((stream, which)) = self.instance_again(whole)
            && label.is_some_and(|label| matches!(label.text.as_str(), "or" | "dft" | "default"))
        {
            let earlier = ExprKind::Access {
                stream,
                fields,
                access: Access::Offset(-1),
                default: Some(Box::new(default)),
                amount: None,
                which,
            };
            let (operand, op) = (self.node(earlier, span), BinaryOp::Sub);
            let link = Link {
                id: self.id(),
                op,
                written: op,
                is_equivalence: false,
                op_span: function.span,
                operand,
            };
            return Ok(self.node(ExprKind::Chain(Box::new(first), vec![link]), span));
        }
        Err(Box::new(wrong_delta(function)))
    }

    /// A call of [`PROBABILITY`], with all four arguments.
    fn probability(&mut self, function: Name, arguments: Vec<Argument>, span: Span) -> Built<Expr> {
        let labels = arguments.iter().map(|(label, _)| label.as_ref().map_or("", |label| &label.text));
        if !matches!(
            labels.collect::<Vec<_>>()[..],
            ["of"] | ["of", "given"] | ["of", "given", "prior", "confidence"]
        ) {
            let error = Diagnostic::error(function.span, "wrong arguments for `prob`");
            return Err(Box::new(error.help("write `prob(of: p)`, `prob(of: p, given: q)` or `prob(of: p, given: q, prior: 0.5, confidence: 10.0)`")));
        }
        let mut arguments: Vec<Expr> = arguments.into_iter().map(|(_, argument)| argument).collect();
        let neutral = [ExprKind::Bool(true), ExprKind::Float("0.0".into()), ExprKind::Float("0.0".into())];
        arguments.extend(neutral.into_iter().skip(arguments.len() - 1).map(|kind| self.node(kind, span)));
        let function = Name { text: PROBABILITY.into(), ..function };
        Ok(self
            .node(ExprKind::Call { function, type_names: Vec::new(), bounds: Vec::new(), arguments }, span))
    }

    /// A copy of `s` or of `s(a, b)`. A synchronous access has no other kind of key.
    fn instance_again(&mut self, written: &Expr) -> Option<(Name, Which)> {
        let name =
            |expr: &Expr| if let ExprKind::Name(name) = &expr.kind { Some(name.clone()) } else { None };
        let ExprKind::Call { function, arguments, .. } = &written.kind else {
            return Some((name(written)?, Which::Unsaid));
        };
        let key = arguments.iter().map(|part| Some(self.node(ExprKind::Name(name(part)?), part.span)));
        Some((function.clone(), Which::Key(key.collect::<Option<_>>()?)))
    }

    /// Every parameter in or among `pairs`.
    pub fn parameters<'p>(&mut self, pairs: impl IntoIterator<Item = Pair<'p, Rule>>) -> Vec<Parameter> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for pair in pairs {
            if pair.as_rule() != Rule::parameter {
                parameters.extend(self.parameters(pair.into_inner().collect::<Vec<_>>()));
            } else if let Some(name) = pair.clone().into_inner().next() {
                let type_name = pair.into_inner().find_map(|part| self.type_name(part));
                parameters.push(Parameter { name: self.name(&name), type_name });
            }
        }
        parameters
    }

    /// `None` if `pair` is no type.
    pub fn type_name(&mut self, pair: Pair<Rule>) -> Option<TypeName> {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::type_name => Some(TypeName::Plain(self.name(&pair))),
            Rule::tuple_type => Some(TypeName::Tuple(
                pair.into_inner().filter_map(|part| self.type_name(part)).collect(),
                span,
            )),
            _ => None,
        }
    }

    /// The arguments of the `.format(…)` after a message.
    pub fn format(&mut self, method: Pair<Rule>) -> Built<Vec<Expr>> {
        let (name, _, arguments) = self.call(method)?;
        if name.text != "format" {
            return Err(Box::new(Diagnostic::error(name.span, "the only method of a message is `format`")));
        }
        self.is_timed = true;
        unlabelled(arguments)
    }

    pub fn expressions(&mut self, pair: Pair<Rule>) -> Built<Vec<Expr>> {
        pair.into_inner()
            .filter(|part| part.as_rule() == Rule::expression)
            .map(|part| self.expression(part))
            .collect()
    }

    pub fn call(&mut self, pair: Pair<Rule>) -> Built<(Name, Vec<Name>, Vec<Argument>)> {
        let mut parts = pair.into_inner();
        let name = parts.next().map(|name| self.name(&name)).ok_or_else(|| self.incomplete())?;
        let (type_names, arguments) = self.arguments(parts)?;
        Ok((name, type_names, arguments))
    }

    pub fn arguments(&mut self, parts: Pairs<Rule>) -> Built<(Vec<Name>, Vec<Argument>)> {
        let (mut type_names, mut arguments) = (Vec::new(), Vec::new());
        for part in parts {
            if part.as_rule() == Rule::type_name {
                type_names.push(self.name(&part));
            } else if part.as_rule() == Rule::argument {
                let mut inner = part.into_inner().peekable();
                let label =
                    inner.next_if(|first| first.as_rule() == Rule::label).map(|label| self.name(&label));
                let value = inner.next().ok_or_else(|| self.incomplete())?;
                // A window may be as long as the period of a frequency.
                let (text, span) = (value.as_str().trim_end(), self.span(&value));
                if label.as_ref().is_some_and(|label| matches!(label.text.as_str(), "over" | "over_exactly"))
                    && text.starts_with(|c: char| c.is_ascii_digit())
                    && text.ends_with("Hz")
                    && let Some(quantity) = timing::quantity(text, span)
                {
                    let length = ExprKind::Duration(quantity?.into_duration().nanos(text, span)?);
                    arguments.push((label, self.node(length, span)));
                    continue;
                }
                let is_primary = value.as_rule() != Rule::expression;
                arguments.push((
                    label,
                    if is_primary { self.primary(value, None) } else { self.expression(value) }?,
                ));
            }
        }
        Ok((type_names, arguments))
    }
}

pub fn wrong_delta(function: &Name) -> Diagnostic {
    Diagnostic::error(function.span, "wrong arguments for `delta`").help("write `delta(stream, or: default)`")
}

pub fn unlabelled(arguments: Vec<Argument>) -> Built<Vec<Expr>> {
    let plain = arguments.into_iter().map(|(label, expr)| match label {
        Some(label) if label.text == "where" && matches!(expr.kind, ExprKind::Lambda(..)) => Ok(expr),
        Some(label) if label.text == "where" => {
            let error = Diagnostic::error(expr.span, "a condition on instances first names their parameters");
            Err(Box::new(error.help("write `where: id => id > 3`, or `where: (a, b) => a < b`")))
        }
        Some(label) => {
            Err(Box::new(Diagnostic::error(label.span, "the arguments of a function have no labels")))
        }
        None => Ok(expr),
    });
    plain.collect()
}
