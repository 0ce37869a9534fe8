//! The definitions of the temporal operators, and the goals that an operator's streams have those values.

use super::positions::{Positions, Predicate};
use super::{FAULTS, Parts, lemma};
use crate::ir::{Reach, TemporalOperator};
use crate::prove::typed::{AnyInstant, Claim, Effort, Formula, Logic};

const WRONG: &str = "its hidden streams may not compute this operator";
const OTHER_INSTANTS: &str = "this operator may range over other instants than those of its operands";

pub fn claims<'a>(parts: Parts<'a>, operator: TemporalOperator, reach: Reach) -> Vec<Claim<'a>> {
    let result = parts.pattern.result;
    let span = parts.pattern.span;
    let for_clocks = parts.clone();
    let clocks = Claim::about(result, span, move |logic, effort| same_instants(&for_clocks, logic, effort));
    let values = Claim::about(result, span, move |logic, _| same_values(&parts, operator, reach, logic));
    vec![clocks, values]
}

/// The inner streams have values just where all operands have, so one position means one instant to all of them.
fn same_instants(parts: &Parts, logic: &Logic, effort: Effort) {
    let table = parts.spec[parts.pattern.result].table;
    let mut instant = AnyInstant::new(parts.spec, logic, table, effort);
    let all_have_values = logic.all(parts.operands.iter().map(|&operand| instant.has_value(operand)));
    let counted = parts.read_at_offsets().into_iter().filter(|stream| parts.operands.contains(stream));
    for stream in counted.chain(parts.inner.iter().copied()) {
        logic.require(logic.truth(parts.spec[stream].table == table), OTHER_INSTANTS);
        logic.require(instant.has_value(stream).equals(all_have_values), OTHER_INSTANTS);
    }
    instant.assume_clocks();
}

fn same_values(parts: &Parts, operator: TemporalOperator, reach: Reach, logic: &Logic) {
    let closed_forms = lemma::closed_forms(parts, operator, reach);
    let (mut trace, here) = Positions::new(parts, &closed_forms, logic);
    for &stream in &parts.inner {
        let (value, faults) = trace.computed(stream, here);
        logic.require(!faults, FAULTS);
        // The step of an induction, in which all that the stream reads is its closed form already.
        if closed_forms.contains_key(&stream) {
            logic.require(value.equals(trace.value(stream, here)), WRONG);
        }
    }
    let is_right = match definition(&mut trace, parts, operator, reach, here) {
        Some(defined) => trace.value(parts.pattern.result, here).equals(defined),
        None => logic.truth(false),
    };
    logic.require(is_right, WRONG);
    trace.finish();
}

/// Whether an operator holds at a position. Gives `None` if the language has no such operator.
fn definition<'a>(
    trace: &mut Positions<'a>,
    parts: &Parts,
    operator: TemporalOperator,
    reach: Reach,
    here: Formula<'a>,
) -> Option<Formula<'a>> {
    use TemporalOperator::{Always, Eventually, Fall, Historically, Once, Rise, Since, Until};
    let operands = Vec::from_iter(parts.operands.iter().map(|&operand| Predicate::Is(operand, true)));
    let anything = Predicate::Constant(true);
    let before = here - trace.logic.int(1);
    Some(match (operator, &operands[..]) {
        (Rise, &[p]) => trace.holds(p, here) & !trace.holds(p, before),
        (Fall, &[p]) => trace.holds(p, before) & !trace.holds(p, here),
        (Once, &[p]) => since(trace, [anything, p], reach, here),
        (Historically, &[p]) => !since(trace, [anything, p.negated()], reach, here),
        (Since, &[p, q]) => since(trace, [p, q], reach, here),
        (Eventually, &[p]) => until(trace, [anything, p], reach, here)?,
        (Always, &[p]) => !until(trace, [anything, p.negated()], reach, here)?,
        (Until, &[p, q]) => until(trace, [p, q], reach, here)?,
        _ => return None,
    })
}

/// `q` at some position within reach, and `p` at every position after that. If any will do, the nearest does.
pub fn since<'a>(
    trace: &mut Positions<'a>,
    [p, q]: [Predicate; 2],
    reach: Reach,
    here: Formula<'a>,
) -> Formula<'a> {
    let logic = trace.logic;
    let nearest = if let Reach::Steps(lower, _) = reach { here - logic.int(lower) } else { here };
    let start = trace.last(q, nearest);
    let is_within_reach = match reach {
        Reach::Unbounded => logic.truth(true),
        Reach::Steps(_, upper) => (here - start).at_most(logic.int(upper)),
        Reach::Nanos(nanos) => (trace.time(here) - trace.time(start)).at_most(logic.int(nanos)),
    };
    trace.has(start) & is_within_reach & trace.last(p.negated(), here).at_most(start)
}

/// `q` at some position within reach, and `p` at every position from here to before that.
fn until<'a>(
    trace: &mut Positions<'a>,
    [p, q]: [Predicate; 2],
    reach: Reach,
    here: Formula<'a>,
) -> Option<Formula<'a>> {
    let Reach::Steps(lower, upper) = reach else { return None };
    let logic = trace.logic;
    let end = trace.next(q, here + logic.int(lower));
    let is_within_reach = (end - here).at_most(logic.int(upper));
    Some(trace.has(end) & is_within_reach & end.at_most(trace.next(p.negated(), here)))
}
