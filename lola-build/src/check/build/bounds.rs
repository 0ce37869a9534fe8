//! Reads the bounds of a temporal operator, and says what to write in place of those that a monitor cannot keep.

use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits};
use crate::ir::{Reach, written_duration};
use crate::resolve::Temporal;
use crate::syntax::Literal;

/// The bounds of `op`, from the literals that they come to.
pub fn of(op: Temporal, bounds: &[Literal], is_timed: bool, span: Span) -> Diagnosed<Reach> {
    use Literal::{Duration, Integer};
    let name = op.symbol();
    let refusal = |message: &str, help: &str| Diagnostic::error(span, message).help(help).into();
    match *bounds {
        _ if op.looks_ahead() && is_timed => {
            refusal(&format!("a timed spec cannot look ahead with `{name}`"), &past_form(op, bounds))
        }
        [] if op.looks_ahead() => refusal(
            &format!(
                "`{name}` needs bounds, as a monitor cannot wait for the end of the trace with bounded memory"
            ),
            &format!("say how far to look, as in `{name}[0, 10](…)`"),
        ),
        [] => Ok(Reach::Unbounded),
        _ if matches!(op, Temporal::Rise | Temporal::Fall) => {
            refusal(&format!("`{name}` takes no bounds"), "it compares with the last step")
        }
        [Integer(lower), Integer(upper)] if lower < 0 || lower > upper => refusal(
            &format!("the bounds {lower} and {upper} are not in order from 0 up"),
            "they are distances from the present, the nearer one first",
        ),
        [Integer(_), Integer(upper)] if upper > limits::OFFSET.into() => refusal(
            "this bound is past the limit of 1,000,000 steps",
            "count the steps in an output of your own",
        ),
        [Integer(lower), Integer(upper)] => Ok(Reach::Steps(lower as u64, upper as u64)),
        [Integer(0) | Duration(0), Duration(nanos @ 0..)] => Ok(Reach::Nanos(nanos as u64)),
        [_] => refusal("bounds come in pairs", &format!("write `{name}[0, b](…)` for up to `b` steps")),
        _ => refusal(
            "bounds are two numbers of steps, or `0s` and a duration",
            "a later start would have to keep any number of instants; count them instead, in a stream with a period",
        ),
    }
}

/// Says how to raise the alarm for `p -> op[bounds](…)` without looking ahead, once the outcome is known.
fn past_form(op: Temporal, bounds: &[Literal]) -> String {
    let reach = match bounds.last() {
        Some(&Literal::Integer(steps)) => return in_steps(op, steps),
        Some(&Literal::Duration(nanos)) => written_duration(u64::try_from(nanos).unwrap_or_default()),
        _ => "2s".to_owned(),
    };
    let reply = format!("require reply upon p within {reach}: q");
    let (future, requirements) = match op {
        Temporal::Always => {
            (format!("always[0s, {reach}](q)"), format!("require stays upon p for {reach}: q"))
        }
        Temporal::Until => {
            (format!("until[0s, {reach}](r, q)"), format!("{reply}\nrequire meanwhile upon p until q: r"))
        }
        _ => (format!("eventually[0s, {reach}](q)"), reply),
    };
    format!("for `p -> {future}`, say what must follow once `p` turns true:\n{requirements}")
}

fn in_steps(op: Temporal, steps: i128) -> String {
    let overdue = format!("since[{steps}, {steps}](!q, p && !q)");
    let (future, past) = match op {
        Temporal::Always => (format!("always[0, {steps}](q)"), format!("!q && once[0, {steps}](p)")),
        Temporal::Until => {
            (format!("until[0, {steps}](r, q)"), format!("{overdue} || !r && since(!q, p && !q)"))
        }
        _ => (format!("eventually[0, {steps}](q)"), overdue),
    };
    format!("for `p -> {future}`, look back from where it fails: `trigger {past}`")
}
