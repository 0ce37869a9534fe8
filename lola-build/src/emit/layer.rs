//! The statements that evaluate the layers of a step.

use super::operation::number;
use super::parallel::reached;
use super::stage::Field;
use super::{Context, contract, evaluation, prose, task};
use crate::check::StreamId;
use crate::lower::{Formulas, NodeId, Op, Outcome, Phase};
use crate::syntax::BinaryOp;
use proc_macro2::TokenStream;
use quote::quote;

/// In which steps of a phase a stream has a value.
pub enum Due {
    Never,
    Always,
    When(TokenStream),
}

pub fn due(cx: &Context, id: StreamId, phase: Phase) -> Due {
    let delay = cx.plan[id].delay;
    let literal = number(delay);
    match phase {
        Phase::Loop => Due::Always,
        Phase::Prefix if delay == 0 => Due::Always,
        Phase::Prefix if delay >= cx.lowered.loop_start => Due::Never,
        Phase::Prefix => Due::When(quote!(step >= #literal)),
        Phase::Postfix if delay == 0 => Due::Never,
        Phase::Postfix => Due::When(quote!(step >= #literal && extra < #literal)),
    }
}

/// Fills `now` and `faults` for every stream that is due, given its inputs and `memory`.
pub fn statements(cx: &Context, phase: Phase) -> TokenStream {
    let mut stages = cx.stages.iter().enumerate().filter(|_| phase == Phase::Loop).peekable();
    let (mut statements, mut next, mut announced) = (TokenStream::new(), 0, None);
    while let Some(level) = cx.levels.get(next) {
        if let Some((number, stage)) = stages.next_if(|(_, stage)| stage.levels.start == next) {
            statements.extend(task::joined(cx, number));
            next = stage.levels.end;
            continue;
        }
        let work: TokenStream = level.fields.iter().map(|&field| in_turn(cx, field, phase)).collect();
        if !work.is_empty() && announced.replace(level.layer) != Some(level.layer) {
            statements.extend(prose::comment(&format!("Layer {}", level.layer)));
        }
        statements.extend(work);
        next += 1;
    }
    statements
}

fn in_turn(cx: &Context, field: Field, phase: Phase) -> TokenStream {
    let evaluate = || assignment(cx, field, &call(cx, field, phase));
    let mut statements = match if let Field::Stream(id) = field { due(cx, id, phase) } else { Due::Always } {
        Due::Never => return TokenStream::new(),
        Due::Always => evaluate(),
        Due::When(condition) => {
            let statements = evaluate();
            quote!(if #condition { #statements })
        }
    };
    statements.extend(note(cx, field, phase));
    statements
}

/// The call that computes `field`.
pub fn call(cx: &Context, field: Field, phase: Phase) -> TokenStream {
    match field {
        Field::Stream(id) => evaluation::call(cx, id, phase),
        Field::Shared(number) => {
            let name = cx.names.shared(number);
            quote!(#name(memory, &now))
        }
    }
}

/// Gives `field` its value, in ghost memory too.
pub fn assignment(cx: &Context, field: Field, value: &TokenStream) -> TokenStream {
    let record =
        if let Field::Stream(id) = field { Some(cx.ghost(|| contract::record(cx, id))) } else { None };
    let name = cx.field_name(field);
    quote!(now.#name = #value; #record)
}

/// Directly after the evaluation, the optimiser joins this test with the one that saturates.
pub fn note(cx: &Context, field: Field, phase: Phase) -> Option<TokenStream> {
    let Field::Stream(id) = field else { return None };
    let (name, slot) = (cx.names.field(id), number(cx.fault_slots[id.0]? as u64));
    let may_jump = may_jump_on_fault(&cx.lowered.formulas, cx.lowered.outcome(id, phase)?);
    let method = if may_jump { quote!(note) } else { quote!(note_without_jump) };
    Some(quote!(faults.#method(#slot, now.#name.fault);))
}

/// In `if c then n + 1 else 0` the choice lies between the two tests of the fault. LLVM copies it to
/// join them, and then branches on `c` to fold a later comparison with the 0. Sensor data mispredicts that.
fn may_jump_on_fault(formulas: &Formulas, outcome: Outcome) -> bool {
    let is_or = |id: NodeId| matches!(formulas[id].op, Op::Binary(BinaryOp::Or, ..));
    let is_unconditional = |id: NodeId| is_or(id) || matches!(formulas[id].op, Op::Const(_) | Op::FaultOf(_));
    match formulas[outcome.value].op {
        Op::Select(_, then, otherwise) => {
            formulas.as_constant(then).or(formulas.as_constant(otherwise)).is_none()
        }
        _ => reached(formulas, [outcome.fault], |id| !is_or(id)).into_iter().all(is_unconditional),
    }
}
