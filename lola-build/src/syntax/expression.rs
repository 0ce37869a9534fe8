//! Builds expressions from the grammar's pairs, and applies the precedence of their operators.

use super::compound::{Range, is_function_of_array};
use super::grammar::Rule;
use super::literal;
use super::nesting::too_deep;
use super::operator::{self, Infix, PrefixOp};
use super::reader::PairReader;
use super::tree::{
    Argument, Call, Expr, ExprKind, Link, Literal, Name, Suffix, SuffixKind, is_function_method,
};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits};
use crate::ir::BinaryOp;
use pest::iterators::{Pair, Pairs};
use std::iter::Peekable;

impl PairReader<'_> {
    pub fn expression(&mut self, pair: Pair<Rule>) -> Diagnosed<Expr> {
        self.chain(&mut pair.into_inner().peekable(), 0)
    }

    pub fn expressions(&mut self, pair: &Pair<Rule>) -> Diagnosed<Vec<Expr>> {
        self.children(pair, Rule::expression).map(|part| self.expression(part)).collect()
    }

    fn deeper(
        &mut self,
        levels: usize,
        span: Span,
        read: impl FnOnce(&mut Self) -> Diagnosed<Expr>,
    ) -> Diagnosed<Expr> {
        self.depth += levels;
        let expr = if self.depth > limits::NESTING { too_deep(span).into() } else { read(self) };
        self.depth -= levels;
        expr
    }

    /// Reads an operand, and then operators for as long as they have at least the precedence `least`.
    fn chain(&mut self, parts: &mut Peekable<Pairs<Rule>>, least: u8) -> Diagnosed<Expr> {
        let operand = parts.next().ok_or_else(|| self.incomplete())?;
        let is_negated = operand.as_str().starts_with('-');
        let mut first = self.operand(operand)?;
        let mut links = Vec::new();
        while let Some(infix) = parts.next_if(|infix| operator::precedence(infix.as_str()) >= Some(least)) {
            let op_span = self.span(&infix);
            let Some((op, precedence)) = operator::infix(infix.as_str()) else {
                // `x in [a] in [b]` nests without brackets. The level is never given back, since `first` is read already.
                if let ExprKind::Membership(_) | ExprKind::Range(_) = first.kind {
                    self.depth += 1;
                    if self.depth > limits::NESTING {
                        return too_deep(op_span).into();
                    }
                }
                let left = linked(first, std::mem::take(&mut links));
                first = self.membership_or_range(left, infix, parts)?;
                continue;
            };
            let operand = match op {
                Infix::Binary(BinaryOp::Pow) if is_negated => {
                    let error =
                        Diagnostic::error(first.span.to(op_span), "readers disagree on what `-a ** b` means");
                    return error.help("add parentheses: `-(a ** b)` or `(-a) ** b`").into();
                }
                Infix::Binary(BinaryOp::Pow) => {
                    self.deeper(1, op_span, |reader| reader.chain(parts, precedence))?
                }
                _ => self.chain(parts, precedence + 1)?,
            };
            links.push(Link { op, op_span, operand });
        }
        Ok(linked(first, links))
    }

    /// Reads what follows `in`, `..` or `..=`, which is `infix`.
    fn membership_or_range(
        &mut self,
        left: Expr,
        infix: Pair<Rule>,
        parts: &mut Peekable<Pairs<Rule>>,
    ) -> Diagnosed<Expr> {
        let precedence = operator::precedence(infix.as_str()).ok_or_else(|| self.incomplete())?;
        let right = self.chain(parts, precedence + 1)?;
        let span = left.span.to(right.span);
        let kind = match infix.as_str() {
            "in" => ExprKind::Membership(Box::new([left, right])),
            dots => ExprKind::Range(Box::new(Range { start: left, end: right, is_inclusive: dots == "..=" })),
        };
        Ok(Expr { kind, span })
    }

    pub fn operand(&mut self, pair: Pair<Rule>) -> Diagnosed<Expr> {
        let mut parts = pair.into_inner().peekable();
        let mut prefixes = Vec::new();
        while let Some(prefix) = parts.next_if(|part| part.as_rule() == Rule::prefix) {
            prefixes.push(prefix);
        }
        let primary = parts.next().ok_or_else(|| self.incomplete())?;
        let sign =
            prefixes.pop_if(|last| primary.as_rule() == Rule::number && matches!(last.as_str(), "-" | "+"));
        let levels = prefixes.len() + parts.clone().filter(wraps_its_operand).count();
        let mut expr = self.deeper(levels, self.span(&primary), |reader| {
            let primary = reader.primary(primary, sign)?;
            reader.suffixed(primary, parts)
        })?;
        for prefix in prefixes.iter().rev() {
            let span = self.span(prefix).to(expr.span);
            let operand = Box::new(expr);
            let kind = match prefix.as_str() {
                "+" => ExprKind::Plus(operand),
                "-" => ExprKind::Prefix(PrefixOp::Neg, operand),
                "~" => ExprKind::Prefix(PrefixOp::BitNot, operand),
                _ => ExprKind::Prefix(PrefixOp::Not, operand),
            };
            expr = Expr { kind, span };
        }
        Ok(expr)
    }

    /// `sign` is the `-` or `+` before a number.
    fn primary(&mut self, pair: Pair<Rule>, sign: Option<Pair<Rule>>) -> Diagnosed<Expr> {
        let mut span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => {
                span = sign.as_ref().map_or(span, |sign| self.span(sign).to(span));
                literal::number(pair.as_str(), sign.is_some_and(|sign| sign.as_str() == "-"), span)?
            }
            Rule::boolean => ExprKind::Literal(Literal::Bool(literal::is_true(pair.as_str()))),
            Rule::name | Rule::sign => ExprKind::Name(self.name(&pair)),
            Rule::group => match <[Expr; 1]>::try_from(self.expressions(&pair)?) {
                Ok([only]) => ExprKind::Parentheses(Box::new(only)),
                Err(parts) => ExprKind::Tuple(parts),
            },
            Rule::list => self.list(pair)?,
            Rule::generator => self.array_generator(pair)?,
            Rule::struct_value => self.struct_value(pair)?,
            Rule::block => self.block(pair)?,
            Rule::matching => self.matching(pair)?,
            Rule::lambda => {
                let head = pair.clone().into_inner().next().ok_or_else(|| self.incomplete())?;
                let body = self.expression(self.child(&pair, Rule::expression)?)?;
                ExprKind::Lambda(self.parameters(head)?, Box::new(body))
            }
            Rule::conditional => {
                let parts: Box<[Expr; 3]> =
                    self.expressions(&pair)?.try_into().map_err(|_| self.incomplete())?;
                span.end = parts[2].span.end;
                ExprKind::If(parts)
            }
            _ => ExprKind::Call(Box::new(self.call(pair)?)),
        };
        Ok(Expr { kind, span })
    }

    fn suffixed<'p>(
        &mut self,
        mut first: Expr,
        pairs: impl Iterator<Item = Pair<'p, Rule>>,
    ) -> Diagnosed<Expr> {
        let mut suffixes: Vec<Suffix> = Vec::new();
        for pair in pairs {
            let span = self.span(&pair);
            let kind = match pair.as_rule() {
                Rule::field => SuffixKind::Field(
                    pair.as_str().trim_start_matches(['.', ' ']).parse().unwrap_or(usize::MAX),
                ),
                Rule::member => SuffixKind::Member(self.name(&self.child(&pair, Rule::name)?)),
                Rule::method => SuffixKind::Method(self.call(pair)?),
                _ => {
                    let mut inside = self.expressions(&pair)?;
                    // To read no text twice, the grammar takes the bounds of `once[0, 2](p)` for an offset.
                    if let Some(operands) = self.children(&pair, Rule::operands).next() {
                        let name = first.as_name().filter(|_| suffixes.is_empty()).cloned();
                        let call = self.bounded_call(name, inside, &operands)?;
                        first = Expr { kind: ExprKind::Call(Box::new(call)), span: first.span.to(span) };
                        continue;
                    }
                    let default = if inside.len() > 1 { inside.pop() } else { None };
                    SuffixKind::Brackets(inside.pop().ok_or_else(|| self.incomplete())?, default)
                }
            };
            suffixes.push(Suffix { kind, span });
        }
        let Some(last) = suffixes.last() else { return Ok(first) };
        let span = first.span.to(last.span);
        Ok(Expr { kind: ExprKind::Suffixed(Box::new(first), suffixes), span })
    }

    /// `name[bounds](operands)`. Anything but a name before the bounds is an error.
    fn bounded_call(
        &mut self,
        name: Option<Name>,
        bounds: Vec<Expr>,
        operands: &Pair<Rule>,
    ) -> Diagnosed<Call> {
        let name =
            name.ok_or_else(|| Diagnostic::error(self.span(operands), "expected an operator, found `(`"))?;
        if let Some(range) = bounds.iter().find(|bound| matches!(bound.kind, ExprKind::Range(_))) {
            let error = Diagnostic::error(range.span, "the bounds of a temporal operator are no range");
            return error.help("write them with a comma, as in `once[0, 10](p)`").into();
        }
        Ok(Call { name, type_names: Vec::new(), bounds, arguments: self.arguments(operands)? })
    }

    /// A call or a method.
    pub fn call(&mut self, pair: Pair<Rule>) -> Diagnosed<Call> {
        Ok(Call {
            name: self.name(&self.child(&pair, Rule::name)?),
            type_names: self.children(&pair, Rule::type_name).map(|name| self.name(&name)).collect(),
            bounds: Vec::new(),
            arguments: self.arguments(&pair)?,
        })
    }

    fn arguments(&mut self, list: &Pair<Rule>) -> Diagnosed<Vec<Argument>> {
        let arguments = self.children(list, Rule::argument).map(|argument| {
            let mut parts = argument.into_inner().peekable();
            let label = parts.next_if(|first| first.as_rule() == Rule::label).map(|label| self.name(&label));
            let value = parts.next().ok_or_else(|| self.incomplete())?;
            let value = if value.as_rule() == Rule::expression {
                self.expression(value)?
            } else {
                self.primary(value, None)?
            };
            let body = parts.find(|part| part.as_rule() == Rule::expression);
            let value = match body {
                Some(body) => self.bare_generator(value, body)?,
                None => value,
            };
            Ok(Argument { label, value })
        });
        arguments.collect()
    }
}

/// The chain of `first` and `links`, which is just `first` if there are no links.
fn linked(first: Expr, links: Vec<Link>) -> Expr {
    let Some(last) = links.last() else { return first };
    let span = first.span.to(last.operand.span);
    Expr { kind: ExprKind::Chain(Box::new(first), links), span }
}

/// Whether a suffix makes the tree of later stages one level deeper, however many follow it.
fn wraps_its_operand(suffix: &Pair<Rule>) -> bool {
    match suffix.as_rule() {
        Rule::field | Rule::member => true,
        Rule::index => suffix.clone().into_inner().all(|part| part.as_rule() != Rule::comma),
        Rule::method => {
            let name = suffix.clone().into_inner().next().map_or("", |name| name.as_str());
            is_function_method(name) || is_function_of_array(name)
        }
        _ => false,
    }
}
