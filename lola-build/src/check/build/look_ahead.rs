//! What to write in a timed spec in place of a future operator.

use crate::ir::written_duration;
use crate::resolve::Temporal;
use crate::syntax::Literal;

/// Says how to raise the alarm for `p -> op[bounds](…)` from the past, once the outcome is known.
pub fn past_form(op: Temporal, bounds: &[Literal]) -> String {
    let reach = match bounds.last() {
        Some(&Literal::Integer(steps)) => return in_steps(op, steps),
        Some(&Literal::Duration(nanos)) => written_duration(u64::try_from(nanos).unwrap_or_default()),
        _ => "2s".to_owned(),
    };
    let waiting = "output waiting @(p || q) := !q.get(or: false) && (p.get(or: false) || waiting[-1, false])\n\
                   output asked_at eval when rise(waiting) with now()";
    let overdue = format!(
        "trigger @100Hz waiting.hold(or: false) && now() - asked_at.hold(or: 0) > {reach}\n\
         trigger fall(waiting) && now() - asked_at.hold(or: 0) > {reach}"
    );
    match op {
        Temporal::Always => format!(
            "for `p -> always[0s, {reach}](q)`, look back from where `q` fails:\n\
             trigger @(p || q) !q.hold(or: true) && once[0s, {reach}](p.get(or: false))"
        ),
        Temporal::Until => format!(
            "for `p -> until[0s, {reach}](r, q)`, keep the time of the first `p` that still waits for a `q`:\n\
             {waiting}\n{overdue}\ntrigger @r !r && waiting.hold(or: false)"
        ),
        _ => format!(
            "for `p -> eventually[0s, {reach}](q)`, keep the time of the first `p` that still waits for a `q`:\n\
             {waiting}\n{overdue}"
        ),
    }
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
