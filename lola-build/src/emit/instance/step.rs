//! The statements of an instant that spawn, evaluate and close instances.

use super::{data, tuple};
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::{Role, StreamId, TableId, WindowClock};
use crate::lower::{NodeId, Phase};
use crate::plan::{Fold, Schedule, Shape};
use proc_macro2::TokenStream;
use quote::quote;

/// `statements` for each `place` from `first` on.
pub fn for_each(cx: &Context, table: TableId, first: &TokenStream, statements: &TokenStream) -> TokenStream {
    let table = cx.table(table);
    quote! {
        place = #first;
        while place.exists() {
            let next = self.tables.#table.next(place);
            #statements
            place = next;
        }
    }
}

/// The same for the instances in which this instant has evaluated a stream.
pub fn for_visited(cx: &Context, id: StreamId, statements: &TokenStream) -> Option<TokenStream> {
    let visit = cx.names.visit(id);
    Some(for_each(cx, cx.spec[id].table?, &quote!(at.#visit), statements))
}

/// What follows where `id` has got a value, if it is the `spawn` of a table.
pub fn spawn(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let (table, spawned) = cx.spec.tables().find(|(_, table)| table.spawn == id)?;
    let (field, now) = (cx.table(table), cx.moment());
    let key = tuple(spawned.parameters.iter().map(|(_, key)| cx.read(*key, 0)));
    let full = cx
        .full_slot(table)
        .map(|slot| number(slot as u64))
        .map(|slot| quote!(faults.note(#slot, !has_room);));
    Some(quote!(let has_room = self.tables.#field.spawn(#key, #now); #full))
}

/// Evaluates a stream of a table, which has the folds with the numbers `feeds`.
pub fn stream(cx: &Context, schedule: &Schedule, id: StreamId, feeds: &[usize]) -> Option<TokenStream> {
    let (table, slot) = (cx.table(cx.spec[id].table?), cx.fault_slots[id.0].map(|slot| number(slot as u64)));
    let checked = |name: TokenStream, is_checked: bool| match is_checked {
        true => (quote!(faults.note(#slot, #name.fault);), quote!(#name.value)),
        false => (quote!(), name),
    };
    let (note_clock, has_value) = checked(quote!(clock), cx.lowered.clock(id)?.fault != NodeId::FALSE);
    let (note_value, value) = checked(quote!(value), cx.can_fault(id));
    let (clock, evaluation, visit) =
        (cx.names.clock(id), cx.names.evaluation(id, Phase::Loop), cx.names.visit(id));
    let (field, has) = (cx.names.field(id), cx.names.has(id));
    let feeds = feeds.iter().map(|&number| feed(cx, schedule, number, &value));
    let report = match (&cx.spec[id].role, cx.spec.parameters(id).len()) {
        (Role::Output, _) if cx.is_reported_late(id) => quote!(),
        (Role::Output, 0) => quote!(self.verdict.outputs.#field = Some(#value);),
        (Role::Output, _) => {
            quote!(self.verdict.outputs.#field.push((self.tables.#table.key(place), #value));)
        }
        (Role::Trigger(trigger), _) => {
            let index = number(trigger.index as u64);
            quote!(self.verdict.alarms[#index] = true;)
        }
        (Role::Input | Role::Hidden { .. }, _) => quote!(),
    };
    let each = quote! {
        let clock = #clock(memory, &now, &at, &self.tables, place);
        #note_clock
        if #has_value {
            let value = #evaluation(memory, &now, &at, &self.tables, place);
            #note_value
            self.tables.#table.get_mut(place).at.#has = true;
            self.tables.#table.get_mut(place).now.#field = #value;
            #(#feeds)*
            #report
        }
    };
    let each = for_visited(cx, id, &each);
    Some(quote!(at.#visit = #visit(memory, &now, &at, &self.tables); #each))
}

/// Gives `value` to a fold in the instance at `place`.
fn feed(cx: &Context, schedule: &Schedule, fold: usize, value: &TokenStream) -> Option<TokenStream> {
    let Fold { stream, shape, clock, .. } = cx.plan.folds[fold];
    let (own, field, now) = (cx.spec[stream].table?, cx.names.fold(fold), cx.moment());
    let table = cx.table(own);
    let (nanos, is_in_tail) = match (clock, shape) {
        (WindowClock::Global, _) => {
            let is_in_tail = cx.names.of_fold("is_in_tail", fold);
            (quote!(at.time), quote!(self.timeline.#is_in_tail(&at)))
        }
        (WindowClock::Local { .. }, Shape::Staggered(_, period, tail)) => {
            let (clock, tail) =
                (number(schedule.local_number(own, period) as u64), data::length(schedule, tail));
            (
                quote!(self.tables.#table.local_nanos(place, #now)),
                quote!(self.tables.#table.is_due_within(place, #clock, #now, #tail)),
            )
        }
        (WindowClock::Local { .. }, _) => (quote!(self.tables.#table.local_nanos(place, #now)), quote!()),
    };
    let instance = quote!(self.tables.#table.get_mut(place));
    Some(match shape {
        Shape::Counted(_) | Shape::Tally(_) | Shape::Medians(_) => quote! {
            let pane = #instance.windows.#field.push(#value, #nanos);
            #instance.now.#field = pane;
        },
        Shape::Periodic(..) => quote!(let nanos = #nanos; #instance.windows.#field.add(#value, nanos);),
        Shape::Staggered(..) => quote! {
            let nanos = #nanos;
            let is_in_tail = #is_in_tail;
            #instance.windows.#field.add(#value, nanos, is_in_tail);
        },
    })
}

/// Ends a period of a fold in each instance for which it is due.
pub fn close_fold(cx: &Context, schedule: &Schedule, fold: usize) -> Option<TokenStream> {
    let Fold { stream, shape, clock, .. } = cx.plan.folds[fold];
    let (own, period, field) = (cx.spec[stream].table?, shape.period()?, cx.names.fold(fold));
    let (table, now) = (cx.table(own), cx.moment());
    let each = quote! {
        let pane = self.tables.#table.get_mut(place).windows.#field.close();
        self.tables.#table.get_mut(place).now.#field = pane;
    };
    Some(match clock {
        WindowClock::Global => {
            let (due, all) = (
                crate::emit::timed::timeline::due(schedule.number(period)),
                for_each(cx, own, &quote!(self.tables.#table.all()), &each),
            );
            quote!(if at.#due { #all })
        }
        WindowClock::Local { .. } => {
            let clock = number(schedule.local_number(own, period) as u64);
            for_each(cx, own, &quote!(self.tables.#table.due(#clock, #now)), &each)
        }
    })
}

/// Ends an instant in the tables: histories move on, closed instances go, and passed deadlines are set anew.
pub fn end(cx: &Context, schedule: &Schedule, is_deadline: bool) -> TokenStream {
    let (mut statements, now) = (TokenStream::new(), cx.moment());
    let is_evaluated = |id: &StreamId| cx.spec[*id].is_periodic() == is_deadline;
    let mut earliest = quote!(Moment::NEVER);
    for (id, table) in cx.spec.tables() {
        let field = cx.table(id);
        let kept = cx.members(Some(id)).filter(is_evaluated).filter(|&member| Some(member) != table.close);
        statements.extend(
            kept.flat_map(|member| {
                for_visited(cx, member, &quote!(self.tables.#field.get_mut(place).store();))
            }),
        );
        statements.extend(table.close.filter(is_evaluated).and_then(|close| {
            let has = cx.names.has(close);
            for_visited(
                cx,
                close,
                &quote!(if self.tables.#field.get(place).at.#has { self.tables.#field.close(place); }),
            )
        }));
        if !schedule.local[id.0].is_empty() {
            statements.extend(is_deadline.then(|| quote!(self.tables.#field.pass(#now);)));
            earliest = quote!(self.tables.#field.deadline_or(#earliest));
        }
    }
    let comment = (!statements.is_empty()).then(|| prose::comment("The end of the instant in the tables"));
    let deadline = schedule.has_local_periods().then(|| quote!(self.timeline.set_local(#earliest);));
    quote!(#comment #statements #deadline)
}
