//! Finds the declarations that are signals, and refuses the accesses that suit no signal.

use super::pacings::Pacings;
use crate::check::uses::Uses;
use crate::desugar::{
    Access, Aggregate, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Over, WrittenAs,
};
use crate::diagnostic::{DefaultMethod, Diagnostic, Fix, clip, quoted};
use crate::resolve::BuiltIn;

/// For each declaration, whether it is a signal or a hidden part of one.
pub fn find(desugared: &Desugared, uses: &Uses) -> Vec<bool> {
    let count = desugared.declarations.len();
    let mut pending: Vec<DeclarationId> = (0..count).filter(|&id| desugared[id].is_written_signal).collect();
    let mut named_by = vec![Vec::new(); count];
    for clause in desugared.clauses() {
        let reader = desugared.written_clause(clause).declaration;
        if !may_be_signal(desugared, reader) {
            continue;
        }
        if desugared[clause].expressions().any(|expr| expr.any(is_timer)) {
            pending.push(reader);
        }
        for (expr, target) in uses.accesses(desugared, clause) {
            if expr.access() == Access::Offset(0) {
                named_by[target].push(reader);
            }
        }
    }
    let mut is_signal = vec![false; count];
    while let Some(signal) = pending.pop() {
        is_signal[signal] = true;
        pending.append(&mut named_by[signal]);
    }
    let written = |id: DeclarationId| desugared[id].owner().map_or(id, |owner| owner.clause.declaration);
    (0..count).map(|id| is_signal[written(id)]).collect()
}

/// Whether a declaration is an output or a trigger that does not say itself when it is evaluated.
fn may_be_signal(desugared: &Desugared, id: DeclarationId) -> bool {
    let declaration = &desugared[id];
    matches!(declaration.kind, DeclarationKind::Output | DeclarationKind::Trigger { .. })
        && declaration.written_as == WrittenAs::Itself
        && !declaration.has_eval
        && !desugared.has_spawn_or_close(id)
        && declaration.clauses.iter().all(|clause| clause.pacing.is_none())
}

fn is_timer(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(call) if matches!(call.function, BuiltIn::Timer(_)))
}

/// The error for a hidden stream that is a timer, in a stream that is no signal.
pub fn misplaced_timer(value: &Expr, has_instances: bool) -> Option<Diagnostic> {
    let ExprKind::Call(call) = &value.kind else { return None };
    let name = &call.name.text;
    is_timer(value).then(|| {
        let help = if has_instances {
            "an instance has no timers; keep the time at which the condition began, and compare `now()` with it at a rate".into()
        } else {
            format!("write `signal waited := {name}(…)`, and here `waited.hold(or: false)`")
        };
        Diagnostic::error(value.span, format!("`{name}` stands only in a signal"))
            .note("a signal is evaluated when its timer runs out, but `@`, `eval` and `spawn` choose other instants")
            .help(help)
    })
}

/// The error for an access in the signal `reader` to `target`, if a signal cannot have it.
pub fn refusal_in_signal(
    desugared: &Desugared,
    pacings: &Pacings,
    reader: DeclarationId,
    access: &Expr,
    target: DeclarationId,
) -> Option<Diagnostic> {
    let name = desugared[target].name.as_ref().map_or("", |name| &name.text);
    let shown = clip(name, 60);
    let refusal = |message: String, example: String| {
        let help = format!("compute it in an output, as in `{example}`, and name that here");
        Some(Diagnostic::error(access.span, message).help(help))
    };
    match access.access() {
        _ if matches!(desugared[target].kind, DeclarationKind::Helper(_)) => {
            refusal("a signal cannot count with `prob`".into(), "output share := prob(of: …)".into())
        }
        _ if desugared.has_spawn_or_close(target) => {
            let read = match desugared.key(target) {
                [] => format!("{shown}.hold(or: …)"),
                _ => format!("{shown}.aggregate(over_instances: all, using: …)"),
            };
            refusal(
                format!("a signal cannot read {}, whose instances come and go", quoted(name)),
                format!("output summary @10Hz := {read}"),
            )
        }
        Access::Offset(..0) if target != reader => {
            let example = match pacings.is_signal(target) {
                true => format!("output sample @10Hz := {shown}.hold(or: …)"),
                false => format!("output earlier := {shown}[-1, …]"),
            };
            let message = format!("a signal cannot look back at another stream, such as {}", quoted(name));
            refusal(message, example)
                .map(|error| error.note("in a signal, a name is the stream's latest value"))
        }
        Access::Window(Aggregate { over: Over::Nanos(_), .. }) => refusal(
            "a signal cannot have a window over time".into(),
            format!("output recent @10Hz := {shown}.aggregate(over: …)"),
        ),
        Access::Offset(_) | Access::Hold | Access::Get | Access::IsFresh | Access::Window(_) => None,
    }
}

/// The fix that reads a stream with `hold`, if `access` is its plain name.
pub fn by_hold(access: &Expr) -> Option<Fix> {
    let fix = Fix::AddDefault { access: access.span, method: DefaultMethod::Hold, stream: access.span };
    matches!(access.kind, ExprKind::Name(_)).then_some(fix)
}

/// The error for an access to the signal `name` in a stream of another kind, which cannot count on a value of it.
pub fn refusal_of_signal(access: &Expr, name: &str) -> Option<Diagnostic> {
    let has_default = access.as_read().is_some_and(|read| read.default.is_some());
    match access.access() {
        Access::Offset(_) => {
            let message = format!("the signal {} may have no value when this is evaluated", quoted(name));
            let error = Diagnostic::error(access.span, message)
                .note("a signal has a value only where it is evaluated and known");
            Some(
                error
                    .help(format!("read its latest value with `{}.hold(or: …)`", clip(name, 60)))
                    .fix(by_hold(access)),
            )
        }
        Access::Window(window @ Aggregate { over: Over::Values(_), .. })
            if window.aggregation.needs_values() && !has_default =>
        {
            let error = Diagnostic::error(access.span, "this window needs a default")
                .label(format!("has no value until the signal {} has had one", quoted(name)));
            Some(error.help("say what to use there: `.defaults(to: default)`"))
        }
        Access::Hold | Access::Get | Access::IsFresh | Access::Window(_) => None,
    }
}
