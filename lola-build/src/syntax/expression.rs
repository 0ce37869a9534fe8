//! Builds expressions from the grammar's pairs: precedence, prefixes and the spellings of an offset.

use super::grammar::Rule;
use super::piece::Piece;
use super::split::too_deep;
use super::{Built, Expr, ExprKind, Link, Name, NodeId, PrefixOp, literal, operator, rtlola};
use crate::diagnostic::{Diagnostic, Span, Suggester, limits, quoted};
use crate::ir::BinaryOp;
use pest::iterators::{Pair, Pairs};
use std::iter::Peekable;

pub struct Builder<'a> {
    piece: &'a Piece,
    nodes: &'a mut usize,
    /// Prefix operators and powers around the current place. Brackets and `if`s are already counted.
    depth: usize,
}

/// An argument of a call, with its label if it has one.
type Argument = (Option<Name>, Expr);

impl<'a> Builder<'a> {
    pub fn new(piece: &'a Piece, nodes: &'a mut usize) -> Self {
        Self { piece, nodes, depth: 0 }
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        Span::new(self.piece.locate(span.start()), self.piece.locate(span.end()))
    }

    pub fn name(&self, pair: &Pair<Rule>) -> Name {
        Name { text: pair.as_str().trim_end_matches([':', ' ']).to_owned(), span: self.span(pair) }
    }

    pub fn expression(&mut self, pair: Pair<Rule>) -> Built<Expr> {
        self.chain(&mut pair.into_inner().peekable(), 0)
    }

    fn id(&mut self) -> NodeId {
        *self.nodes += 1;
        *self.nodes - 1
    }

    fn node(&mut self, kind: ExprKind, span: Span) -> Expr {
        Expr { id: self.id(), kind, span }
    }

    /// What the grammar rules out; an error all the same, so that no text can panic.
    fn incomplete(&self) -> Box<Diagnostic> {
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
            if let Some(previous) = links.last_mut().filter(|link| link.op == BinaryOp::Implies) {
                previous.op = BinaryOp::And;
            }
            links.push(Link { id: self.id(), op, written: op, op_span, operand });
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
        let mut expr = self.deeper(prefixes.len(), self.span(&primary), |builder| {
            let primary = builder.primary(primary, sign)?;
            parts.try_fold(primary, |expr, suffix| builder.suffix(expr, suffix))
        })?;
        if let ExprKind::Offset { stream, offset, default: None } = &expr.kind
            && *offset != 0
        {
            let missing = if *offset < 0 { "before the trace starts" } else { "after the trace ends" };
            let error = Diagnostic::error(expr.span, "this offset needs a default")
                .label(format!("has no value {missing}"))
                .help(format!(
                    "say what to use there: {}",
                    quoted(&format!("{}[{offset}, default]", stream.text))
                ));
            return Err(Box::new(error));
        }
        for (text, span) in prefixes.into_iter().rev() {
            let op = match text {
                "-" => PrefixOp::Neg,
                "~" => PrefixOp::BitNot,
                "+" => {
                    let error = Diagnostic::error(span, "expected an expression, found `+`");
                    return Err(Box::new(error.help("only a number can have a plus sign; remove it")));
                }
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
                literal::number(pair.as_str(), sign.is_some_and(|(text, _)| text == "-"), span)?
            }
            Rule::boolean => ExprKind::Bool(matches!(pair.as_str(), "true" | "⊤")),
            Rule::name => ExprKind::Name(self.name(&pair)),
            Rule::group => {
                return Ok(Expr { span, ..self.expressions(pair)?.pop().ok_or_else(|| self.incomplete())? });
            }
            Rule::conditional => {
                let parts: Box<[Expr; 3]> =
                    self.expressions(pair)?.try_into().map_err(|_| self.incomplete())?;
                span.end = parts[2].span.end;
                ExprKind::If(parts)
            }
            _ => {
                let (function, type_names, arguments) = self.call(pair)?;
                if let Some(label) = arguments.iter().find_map(|(label, _)| label.as_ref()) {
                    return Err(Box::new(Diagnostic::error(
                        label.span,
                        "the arguments of a function have no labels",
                    )));
                }
                ExprKind::Call {
                    function,
                    type_names,
                    arguments: arguments.into_iter().map(|(_, expr)| expr).collect(),
                }
            }
        };
        Ok(self.node(kind, span))
    }

    fn expressions(&mut self, pair: Pair<Rule>) -> Built<Vec<Expr>> {
        pair.into_inner()
            .filter(|part| part.as_rule() == Rule::expression)
            .map(|part| self.expression(part))
            .collect()
    }

    fn call(&mut self, pair: Pair<Rule>) -> Built<(Name, Vec<Name>, Vec<Argument>)> {
        let is_method = pair.as_rule() == Rule::method;
        let mut parts = pair.into_inner();
        let name = parts.next().map(|name| self.name(&name)).ok_or_else(|| self.incomplete())?;
        if let Some(refusal) = rtlola::method(&name.text, name.span).filter(|_| is_method) {
            return Err(Box::new(refusal));
        }
        let (mut type_names, mut arguments) = (Vec::new(), Vec::new());
        for part in parts {
            if part.as_rule() == Rule::type_name {
                type_names.push(self.name(&part));
            } else if part.as_rule() == Rule::argument {
                let label = part.clone().into_inner().next().filter(|first| first.as_rule() == Rule::label);
                let label = label.map(|label| self.name(&label));
                arguments.push((label, self.expressions(part)?.pop().ok_or_else(|| self.incomplete())?));
            }
        }
        Ok((name, type_names, arguments))
    }

    /// Applies `[k]`, `[k, d]` or a method to `target`.
    fn suffix(&mut self, target: Expr, pair: Pair<Rule>) -> Built<Expr> {
        let span = target.span.to(self.span(&pair));
        let (offset, default) = if pair.as_rule() == Rule::index {
            let mut parts = self.expressions(pair)?.into_iter();
            (parts.next().map(|offset| offset_of(&offset)).transpose()?, parts.next())
        } else {
            let (name, _, arguments) = self.call(pair)?;
            method(&name, arguments)?
        };
        let default = default.map(Box::new);
        let kind = match (target.kind, offset) {
            (ExprKind::Name(stream), Some(offset)) => ExprKind::Offset { stream, offset, default },
            (ExprKind::Offset { stream, offset, default: None }, None) => {
                ExprKind::Offset { stream, offset, default }
            }
            (_, Some(_)) => {
                let error = Diagnostic::error(target.span, "only a stream's name can take an offset");
                return Err(Box::new(
                    error.help("make this an output of its own, and put the offset on that"),
                ));
            }
            (_, None) => {
                let error = Diagnostic::error(target.span, "this always has a value, so it takes no default");
                return Err(Box::new(error.help("`.defaults(to: d)` follows `.offset(by: k)` or `[k]`")));
            }
        };
        Ok(self.node(kind, span))
    }
}

/// The offset and the default that a method gives.
fn method(name: &Name, arguments: Vec<Argument>) -> Built<(Option<i64>, Option<Expr>)> {
    let (labels, mut values): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
    let labels: Vec<&str> =
        labels.iter().map(|label| label.as_ref().map_or("", |label| &label.text)).collect();
    let usage = match (name.text.as_str(), labels.as_slice()) {
        ("offset", ["by"] | ["by", "or"]) => {
            return Ok((Some(offset_of(&values[0])?), values.into_iter().nth(1)));
        }
        ("defaults", ["to"]) => return Ok((None, values.pop())),
        ("prev" | "last", ["or"] | []) => return Ok((Some(-1), values.pop())),
        ("offset", _) => "`.offset(by: k, or: default)`",
        ("defaults", _) => "`.defaults(to: default)`",
        ("prev", _) => "`.prev(or: default)`",
        ("last", _) => "`.last(or: default)`",
        (other, _) => {
            let help = match Suggester::default().closest(other, ["offset", "defaults", "prev", "last"]) {
                Some(method) => format!("did you mean `{method}`?"),
                None => {
                    "the methods are `offset`, `defaults`, `prev` and `last`; write a function as `abs(x)`"
                        .into()
                }
            };
            return Err(Box::new(
                Diagnostic::error(name.span, format!("there is no method {}", quoted(other))).help(help),
            ));
        }
    };
    Err(Box::new(
        Diagnostic::error(name.span, format!("wrong arguments for `{}`", name.text))
            .help(format!("write {usage}")),
    ))
}

fn offset_of(expr: &Expr) -> Built<i64> {
    let ExprKind::Integer(offset) = expr.kind else {
        let error = Diagnostic::error(expr.span, "an offset must be a whole number, written out");
        return Err(Box::new(error.help("`-1` is the previous step and `1` the next")));
    };
    i64::try_from(offset)
        .ok()
        .filter(|offset| (-limits::OFFSET..=limits::OFFSET).contains(offset))
        .ok_or_else(|| {
            let error = Diagnostic::error(expr.span, "this offset is past the limit of 1,000,000 steps");
            Box::new(error.help("keep a running value instead, such as a sum or the steps since an event"))
        })
}
