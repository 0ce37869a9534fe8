//! The statements that evaluate the layers of a step.

use super::field::{assignment, call, note};
use super::operation::number;
use super::stage::NowField;
use super::{Context, fold, prose, task};
use crate::ir::StreamId;
use crate::lower::Phase;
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
    let mut statements = TokenStream::new();
    let mut next = 0;
    let mut announced = None;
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

fn in_turn(cx: &Context, field: NowField, phase: Phase) -> TokenStream {
    let evaluate =
        || TokenStream::from_iter([pushes(cx, field), assignment(cx, field, &call(cx, field, phase))]);
    let mut statements = match if let NowField::Stream(id) = field { due(cx, id, phase) } else { Due::Always }
    {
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

/// Brings the folds up to the position of `field`, if it is their first reader.
fn pushes(cx: &Context, field: NowField) -> TokenStream {
    let NowField::Stream(reader) = field else { return TokenStream::new() };
    let pushes = cx.plan.folds_read_first_by(reader).map(|(number, fold)| {
        fold::push(cx, number, &cx.read(fold.stream, cx.plan.age(reader, 0, fold.stream)), &quote!(0))
    });
    pushes.collect()
}
