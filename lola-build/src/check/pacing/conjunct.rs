//! The conjuncts of a filter, and when two are the same.

use crate::diagnostic::Span;
use crate::ir::BinaryOp;
use crate::syntax::{Expr, ExprKind, Link};
use std::fmt::Write;

/// An expression, or the start of a chain.
#[derive(Clone, Copy)]
pub struct Conjunct<'a> {
    pub first: &'a Expr,
    pub links: &'a [Link],
}

/// From left to right, through parentheses too.
pub fn conjuncts(filter: &Expr) -> Vec<Conjunct<'_>> {
    let ExprKind::Chain(first, links) = &filter.kind else {
        return vec![Conjunct { first: filter, links: &[] }];
    };
    // A filter is a Bool, on which `&` is `&&`.
    let joined = links
        .iter()
        .rev()
        .take_while(|link| matches!(link.written, BinaryOp::And | BinaryOp::BitAnd))
        .count();
    let (inner, outer) = links.split_at(links.len() - joined);
    let start = if inner.is_empty() { conjuncts(first) } else { vec![Conjunct { first, links: inner }] };
    start.into_iter().chain(outer.iter().flat_map(|link| conjuncts(&link.operand))).collect()
}

impl Conjunct<'_> {
    pub fn span(self) -> Span {
        self.first.span.to(self.links.last().map_or(self.first.span, |last| last.operand.span))
    }

    /// Equal for conjuncts that differ at most in spelling and in idle parentheses.
    pub fn shape(self) -> String {
        let mut text = String::new();
        write_chain(self.first, self.links, &mut text);
        text
    }
}

/// In postfix order, where every word has a fixed number of operands.
fn write_chain(first: &Expr, links: &[Link], text: &mut String) {
    let mut operands =
        |operands: &[Expr]| operands.iter().for_each(|operand| write_chain(operand, &[], text));
    let word = match &first.kind {
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::Integer(value) | ExprKind::Duration(value) => value.to_string(),
        ExprKind::Float(digits) if digits.contains(['e', 'E']) => format!("{digits}f"),
        ExprKind::Float(digits) => format!("{}f", digits.trim_end_matches('0')),
        ExprKind::Name(name) => format!("${}", name.text),
        ExprKind::Broken | ExprKind::Shifted { .. } => "?".into(),
        ExprKind::Access { stream, access, default, amount } => {
            operands(amount.as_deref().map_or(&[], std::slice::from_ref));
            operands(default.as_deref().map_or(&[], std::slice::from_ref));
            format!("{}.{access:?}/{}/{}", stream.text, amount.is_some(), default.is_some())
        }
        ExprKind::Prefix(op, operand) => {
            operands(std::slice::from_ref(operand));
            format!("{op:?}")
        }
        ExprKind::If(parts) => {
            operands(&parts[..]);
            "ite()/3".into()
        }
        ExprKind::Call { function, type_names, arguments, .. } => {
            operands(arguments);
            let types: Vec<&str> = type_names.iter().map(|name| name.text.as_str()).collect();
            format!("{}({})/{}", function.text, types.join(","), arguments.len())
        }
        ExprKind::Chain(start, inner) => {
            write_chain(start, inner, text);
            String::new()
        }
    };
    if !word.is_empty() {
        _ = write!(text, "{word} ");
    }
    for link in links {
        write_chain(&link.operand, &[], text);
        _ = write!(text, "{:?} ", link.op);
    }
}
