//! The statements that give one field of `Now` its value.

use super::parallel::reached;
use super::stage::NowField;
use super::{Context, contract, evaluation};
use crate::ir::{BinaryOp, StreamId, UnaryOp};
use crate::lower::{Formulas, NodeId, NodeOp, Outcome, Phase};
use proc_macro2::TokenStream;
use quote::quote;

/// The call that computes `field`.
pub fn call(cx: &Context, field: NowField, phase: Phase) -> TokenStream {
    match field {
        NowField::Stream(id) if phase == Phase::Loop && risks_several_jumps(cx, id) => {
            let call = evaluation::call(cx, id, phase);
            quote!(::lola_core::in_full(#call))
        }
        NowField::Stream(id) => evaluation::call(cx, id, phase),
        NowField::Shared(_) => {
            let name = cx.field_name(field);
            quote!(#name(memory, &now))
        }
    }
}

/// Whether `id` is a trigger of several conditions on which `lola_core::any` jumps directly. The
/// flags of the other triggers have a second use, which keeps them whole.
fn risks_several_jumps(cx: &Context, id: StreamId) -> bool {
    if cx.triggers.first() != Some(&id) || cx.triggers.len() > 2 || cx.spec.is_timed {
        return false;
    }
    let value = |id| cx.lowered.outcome(id, Phase::Loop).map(|outcome| outcome.value);
    let mut next = value(id);
    while let Some(node) = next {
        next = match cx.lowered.formulas[node].op {
            NodeOp::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::BitAnd | BinaryOp::BitOr, ..)
            | NodeOp::Select(..) => return true,
            NodeOp::Unary(UnaryOp::Not, inner) => Some(inner),
            NodeOp::Read { stream, age: 0 } => value(stream),
            _ => None,
        };
    }
    false
}

/// Gives `field` its value, in ghost memory too.
pub fn assignment(cx: &Context, field: NowField, value: &TokenStream) -> TokenStream {
    let record =
        if let NowField::Stream(id) = field { cx.with_contracts(|| contract::record(cx, id)) } else { None };
    let name = cx.field_name(field);
    quote!(now.#name = #value; #record)
}

/// The statement that sets the stream's fault flag. Directly after the evaluation, the optimiser joins its test with
/// the one that saturates.
pub fn note(cx: &Context, field: NowField, phase: Phase) -> Option<TokenStream> {
    let NowField::Stream(id) = field else { return None };
    let name = cx.names.field(id);
    let slot = cx.fault_slot(id)?;
    let may_jump =
        may_jump_on_fault(&cx.lowered.formulas, cx.lowered.outcome(id, phase)?) && !cx.avoids_jumps;
    let method = if may_jump { quote!(note) } else { quote!(note_without_jump) };
    Some(quote!(faults.#method(#slot, now.#name.fault);))
}

/// Whether the fault flag is best set by a jump. In `if c then n + 1 else 0` it is not, since the choice lies between
/// the two tests of the fault. LLVM copies the choice to join them, and then branches on `c` to fold a later
/// comparison with the 0. Sensor data mispredicts that.
fn may_jump_on_fault(formulas: &Formulas, outcome: Outcome) -> bool {
    let is_or = |id: NodeId| matches!(formulas[id].op, NodeOp::Binary(BinaryOp::Or, ..));
    let is_unconditional =
        |id: NodeId| is_or(id) || matches!(formulas[id].op, NodeOp::Const(_) | NodeOp::FaultOf(_));
    match formulas[outcome.value].op {
        NodeOp::Select(_, then, otherwise) => {
            formulas.as_constant(then).or(formulas.as_constant(otherwise)).is_none()
        }
        _ => reached(formulas, [outcome.fault], |id| !is_or(id)).into_iter().all(is_unconditional),
    }
}
