//! Whether a spec uses anything that only a timed spec has. A function counts even if nothing calls it.

use super::access::Access;
use super::annotation;
use super::method::{Method, method};
use super::outline::Outline;
use crate::diagnostic::Source;
use crate::ir::Aggregation;
use crate::resolve::Names;
use crate::syntax::{
    Clause, ClauseKind, DeclarationKind, Expr, ExprKind, Literal, Suffix, SuffixKind, SyntaxTree,
    names_with_paths,
};

/// `outlines` are the streams of `tree`. Their formatted messages count, as a `for` may have written one out.
pub fn is_timed(tree: &SyntaxTree, outlines: &[Outline], names: &Names, source: &Source) -> bool {
    let has_timed_declaration = tree.all_declarations().into_iter().any(|declaration| {
        let has_timed_part = match &declaration.kind {
            DeclarationKind::Broken(_) => return false,
            DeclarationKind::Stream(stream) => stream.clauses.iter().any(is_timed_clause),
            DeclarationKind::Function(function) => is_timed_expr(&function.body),
            _ => false,
        };
        has_timed_part
            || declaration.annotations.iter().any(annotation::makes_a_spec_timed)
            || names_with_paths(source, declaration.span).any(|name| !names.may_be_variant(name))
    });
    has_timed_declaration || outlines.iter().any(has_formatted_message)
}

fn has_formatted_message(outline: &Outline) -> bool {
    let is_formatted =
        |clause: &&Clause| clause.message.as_ref().is_some_and(|message| message.method.is_some());
    outline.clauses.iter().any(is_formatted) && (outline.indices.is_empty() || !outline.arguments.is_empty())
}

fn is_timed_clause(clause: &Clause) -> bool {
    !matches!(clause.kind, ClauseKind::Short | ClauseKind::Timing(_))
        || clause.pacing.is_some()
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
