//! Whether a spec uses anything that only a timed spec has. A function counts even if nothing calls it.

use super::access::Access;
use super::annotation;
use super::label::is_label;
use super::method::{Method, method};
use super::outline::Outline;
use crate::diagnostic::{Diagnostic, Lint, Source, quoted};
use crate::ir::Aggregation;
use crate::resolve::Names;
use crate::syntax::{
    Clause, ClauseKind, DeclarationKind, Expr, ExprKind, Literal, Suffix, SuffixKind, SyntaxTree,
    names_with_paths,
};

/// `outlines` are the streams of `tree`. Their formatted messages count, as a `for` may have written one out.
/// No assertion counts, as it changes nothing.
pub fn is_timed(tree: &SyntaxTree, outlines: &[Outline], names: &Names, source: &Source) -> bool {
    let has_timed_declaration = tree.all_declarations().into_iter().any(|declaration| {
        let has_timed_part = match &declaration.kind {
            DeclarationKind::Broken(_) => return false,
            _ if declaration.is_assertion() => return false,
            DeclarationKind::Stream(stream) => stream.clauses.iter().any(is_timed_clause),
            DeclarationKind::Function(function) => is_timed_expr(&function.body),
            _ => false,
        };
        has_timed_part
            || declaration.annotations.iter().any(annotation::makes_a_spec_timed)
            || names_with_paths(source, declaration.span).any(|name| !names.may_be_variant(name))
    });
    has_timed_declaration
        || outlines.iter().any(|outline| !outline.is_assertion && has_formatted_message(outline))
}

/// The warning for a spec that only its labels make timed, as any annotation of RTLola does.
pub fn by_labels_alone(tree: &SyntaxTree) -> Option<Diagnostic> {
    let declarations = tree.all_declarations().into_iter().filter(|declaration| !declaration.is_assertion());
    let key = &declarations.flat_map(|declaration| &declaration.annotations).find(|each| is_label(each))?.key;
    let message = format!("{} makes this spec timed, like any annotation of RTLola", quoted(&key.text));
    let help = "to count steps instead, give a trigger a name, as in `trigger too_high: …`";
    Some(Lint::UnknownAnnotation.warning(key.span, message).help(help))
}

/// In a spec that counts steps, the error for an assertion that needs time.
pub fn refuse_assertion(outline: &Outline) -> Option<Diagnostic> {
    let needs_time =
        || outline.clauses.iter().any(|clause| is_timed_clause(clause)) || has_formatted_message(outline);
    (outline.is_assertion && needs_time()).then(|| {
        Diagnostic::error(
            outline.span,
            "this assertion needs a timed spec, but the rest of the spec counts steps",
        )
        .note("an assertion changes nothing, so it cannot make a spec timed")
        .help("pass `--timed` or `Config::timed(true)`, or write it without a pacing, a duration, `hold` and `.format`")
    })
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
