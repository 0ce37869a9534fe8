//! The conjuncts of a filter, and when two are the same.

use super::{Pace, Pacings};
use crate::desugar::{ClausePart, Desugared, Expr, ExprKind, Link};
use crate::diagnostic::Span;
use crate::ir::BinaryOp;
use crate::syntax::{Infix, Literal};
use std::collections::HashMap;
use std::fmt::Write;

/// An expression, or the start of a chain.
#[derive(Clone, Copy)]
pub struct Conjunct<'a> {
    pub first: &'a Expr,
    pub links: &'a [Link],
}

/// From left to right, through parentheses too.
pub fn conjuncts(filter: &Expr) -> Vec<Conjunct<'_>> {
    Conjunct { first: filter, links: &[] }.parts(AND)
}

/// A filter is a Bool, on which `&` is `&&` and `|` is `||`.
pub const AND: [BinaryOp; 2] = [BinaryOp::And, BinaryOp::BitAnd];
pub const OR: [BinaryOp; 2] = [BinaryOp::Or, BinaryOp::BitOr];

impl Conjunct<'_> {
    /// What the operator with these spellings joins in it.
    pub fn parts(self, joints: [BinaryOp; 2]) -> Vec<Self> {
        let (first, links) = match (&self.first.kind, self.links) {
            (ExprKind::Chain(first, links), []) => (&**first, &links[..]),
            (_, []) => return vec![self],
            (_, links) => (self.first, links),
        };
        let joined =
            links.iter().rev().take_while(|link| joints.map(Infix::Binary).contains(&link.written)).count();
        let (inner, outer) = links.split_at(links.len() - joined);
        let within = |first| Self { first, links: &[] }.parts(joints);
        let start = if inner.is_empty() { within(first) } else { vec![Self { first, links: inner }] };
        start.into_iter().chain(outer.iter().flat_map(|link| within(&link.operand))).collect()
    }

    pub fn span(self) -> Span {
        self.first.span.to(self.links.last().map_or(self.first.span, |last| last.operand.span))
    }
}

/// By the name of a hidden stream, a word that it shares with those that have the same values. And by declaration, a number
/// for each parameter that it shares with those that are spawned with the same expression.
pub struct Shapes<'a>(HashMap<&'a str, String>, HashMap<usize, Vec<usize>>);

impl<'a> Shapes<'a> {
    pub fn new(desugared: &'a Desugared, pacings: &Pacings) -> Self {
        let hidden =
            desugared.declarations.iter().zip(&pacings.of_clauses).filter_map(|(declaration, paces)| {
                let owner = declaration.owner().filter(|owner| owner.part == ClausePart::Filter)?;
                let value = declaration.clauses.first()?.value.as_ref()?;
                Some((
                    declaration.name.as_ref()?.text.as_str(),
                    value,
                    (paces.first().and_then(Pace::pacing)?, desugared.home(owner.declaration).is_some()),
                ))
            });
        let mut hidden: Vec<_> = hidden.collect();
        // An expression is numbered after all inside it.
        hidden.sort_by_key(|(_, value, _)| value.id);
        let (mut shapes, mut firsts) = (Self(HashMap::new(), HashMap::new()), HashMap::new());
        let mut keys = HashMap::new();
        for (&index, table) in &desugared.lifecycles {
            let values = table
                .key
                .iter()
                .flat_map(|&key| &desugared.declarations[key].clauses)
                .flat_map(|clause| &clause.value);
            let numbers = values
                .map(|first| *keys.entry(shapes.of(Conjunct { first, links: &[] })).or_insert(first.id));
            let numbers = numbers.collect();
            shapes.1.insert(index, numbers);
        }
        for (name, value, pacing) in hidden {
            // Those without a word yet are functions that read their own past. Their copies lie equally far away.
            let mut around = Vec::new();
            value.walk(&mut |inner| {
                if let Some(read) = inner.reference().map(|reference| &reference.name)
                    && let Some((own, other)) = number(name).zip(number(&read.text))
                    && !shapes.0.contains_key(read.text.as_str())
                {
                    shapes.0.insert(&read.text, format!("#own{:+}", other - own));
                    around.push(read.text.as_str());
                }
            });
            let shape = format!("{pacing:?} {}", shapes.of(Conjunct { first: value, links: &[] }));
            around.into_iter().for_each(|read| _ = shapes.0.remove(read));
            shapes.0.insert(name, format!("#{}", firsts.entry(shape).or_insert(name)));
        }
        shapes
    }

    pub fn key(&self, declaration: usize) -> &[usize] {
        self.1.get(&declaration).map_or(&[], Vec::as_slice)
    }

    /// Equal for conjuncts that differ at most in spelling and in idle parentheses.
    pub fn of(&self, conjunct: Conjunct) -> String {
        let mut text = String::new();
        write_chain(self, conjunct.first, conjunct.links, &mut text);
        text
    }

    fn name<'b>(&'b self, name: &'b str) -> &'b str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// That of a hidden stream.
fn number(name: &str) -> Option<i64> {
    name.strip_prefix('#')?.parse().ok()
}

/// In postfix order, where every word has a fixed number of operands.
fn write_chain(shapes: &Shapes, first: &Expr, links: &[Link], text: &mut String) {
    let mut operands =
        |operands: &[Expr]| operands.iter().for_each(|operand| write_chain(shapes, operand, &[], text));
    let word = match &first.kind {
        ExprKind::Literal(Literal::Bool(value)) => value.to_string(),
        ExprKind::Literal(Literal::Integer(value) | Literal::Duration(value)) => value.to_string(),
        ExprKind::Literal(Literal::Float(digits)) if digits.contains(['e', 'E']) => format!("{digits}f"),
        ExprKind::Literal(Literal::Float(digits)) => format!("{}f", digits.trim_end_matches('0')),
        ExprKind::Name(reference) => format!("${}", shapes.name(&reference.name.text)),
        ExprKind::Broken(_) => "?".into(),
        ExprKind::Tuple(parts) => {
            operands(parts);
            format!("()/{}", parts.len())
        }
        ExprKind::Field(tuple, step) => {
            operands(std::slice::from_ref(tuple));
            format!(".{step}")
        }
        ExprKind::Parameter { index, is_visited: true, .. } => format!("%visited{index}"),
        ExprKind::Parameter { of, index, .. } => format!("%{:?}", shapes.key(*of).get(*index)),
        ExprKind::Read(read) => {
            let parts = [read.instances.expressions(), read.amount.as_slice(), read.default.as_slice()];
            parts.into_iter().for_each(operands);
            format!(
                "{}{:?}.{:?}/{:?}",
                shapes.name(&read.stream.name.text),
                read.fields,
                read.access,
                parts.map(<[_]>::len)
            )
        }
        ExprKind::Prefix(op, operand) => {
            operands(std::slice::from_ref(operand));
            format!("{op:?}")
        }
        ExprKind::If(parts) => {
            operands(&parts[..]);
            "ite()/3".into()
        }
        ExprKind::Call(call) => {
            operands(&call.bounds);
            operands(&call.arguments);
            let types: Vec<&str> = call.type_names.iter().map(|name| name.text.as_str()).collect();
            format!("{}({})/{}/{}", call.name.text, types.join(","), call.bounds.len(), call.arguments.len())
        }
        ExprKind::Chain(start, inner) => {
            write_chain(shapes, start, inner, text);
            String::new()
        }
    };
    if !word.is_empty() {
        _ = write!(text, "{word} ");
    }
    for link in links {
        write_chain(shapes, &link.operand, &[], text);
        _ = write!(text, "{:?} ", link.op);
    }
}
