//! Whether a spec uses anything that only a timed spec has. A function counts even if nothing calls it.

use super::access::Access;
use super::annotation;
use super::method::{Method, method};
use crate::diagnostic::Source;
use crate::ir::Aggregation;
use crate::syntax::{
    Clause, ClauseKind, DeclarationKind, Expr, ExprKind, Literal, Suffix, SuffixKind, SyntaxTree,
    has_path_in_a_name,
};

pub fn is_timed(tree: &SyntaxTree, source: &Source) -> bool {
    tree.declarations.iter().any(|declaration| {
        let has_timed_part = match &declaration.kind {
            DeclarationKind::Broken(_) => return false,
            DeclarationKind::Stream(stream) => stream.clauses.iter().any(is_timed_clause),
            DeclarationKind::Function(function) => is_timed_expr(&function.body),
            _ => false,
        };
        has_timed_part
            || declaration.annotations.iter().any(annotation::makes_a_spec_timed)
            || has_path_in_a_name(source, declaration.span)
    })
}

fn is_timed_clause(clause: &Clause) -> bool {
    let is_formatted = clause.message.as_ref().is_some_and(|message| message.method.is_some());
    clause.kind != ClauseKind::Short
        || clause.pacing.is_some()
        || is_formatted
        || clause.expressions().any(is_timed_expr)
}

fn is_timed_expr(expr: &Expr) -> bool {
    let is_timed_itself = match &expr.kind {
        ExprKind::Literal(literal) => matches!(literal, Literal::Duration(_)),
        ExprKind::Call(call) => call.name.text == "now",
        ExprKind::Suffixed(_, suffixes) => suffixes.iter().any(is_timed_suffix),
        _ => false,
    };
    is_timed_itself || expr.parts().into_iter().any(is_timed_expr)
}

fn is_timed_suffix(suffix: &Suffix) -> bool {
    let SuffixKind::Method(call) = &suffix.kind else { return false };
    let Ok(Method::Reads(written)) = method(call) else { return false };
    !written.access.is_synchronous()
        || matches!(written.access, Access::Window(window) if window.aggregation == Aggregation::Integral)
}
