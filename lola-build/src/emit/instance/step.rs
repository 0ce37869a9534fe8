//! The statements of an instant that spawn, evaluate and close instances.

use super::contract::Clauses;
use super::{data, tuple};
use crate::emit::operation::number;
use crate::emit::timed::deadline;
use crate::emit::{Context, prose};
use crate::ir::{InstantKind, Role, StreamId, TableId, WindowClock};
use crate::lower::Phase;
use crate::plan::{Fold, Schedule, Shape};
use proc_macro2::TokenStream;
use quote::quote;

/// `statements` for each `place` from `first` on.
fn for_each(
    cx: &Context,
    table: TableId,
    first: &TokenStream,
    invariants: &TokenStream,
    statements: &TokenStream,
) -> TokenStream {
    let table = cx.table(table);
    quote! {
        place = #first;
        while place.exists() {
            #invariants
            let next = self.tables.#table.next(place);
            #statements
            place = next;
        }
    }
}

/// `statements` for each instance in which this instant has evaluated the stream, if it is in a table.
pub fn for_visited(
    cx: &Context,
    id: StreamId,
    invariants: impl FnOnce(TableId) -> TokenStream,
    statements: &TokenStream,
) -> Option<TokenStream> {
    let table = cx.spec[id].table?;
    let visit = cx.names.visit(id);
    Some(for_each(cx, table, &quote!(at.#visit), &invariants(table), statements))
}

/// The statements that make an instance, if `id` is the `spawn` of a table. They follow its evaluation.
pub fn spawn(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let (table, spawned) = cx.spec.tables().find(|(_, table)| table.spawn == id)?;
    let field = cx.table(table);
    let now = cx.moment();
    let key = tuple(spawned.parameters.iter().map(|(_, key)| cx.read(*key, 0)));
    let full = cx.full_slot(table).map(|slot| quote!(faults.note(#slot, !has_room);));
    Some(quote!(let has_room = self.tables.#field.spawn(#key, #now); #full))
}

/// Evaluates a stream of a table, which has the folds with the numbers `feeds`.
pub fn stream(
    cx: &Context,
    schedule: &Schedule,
    kind: InstantKind,
    id: StreamId,
    feeds: &[usize],
) -> Option<TokenStream> {
    let table = cx.table(cx.spec[id].table?);
    let slot = cx.fault_slot(id);
    let checked = |name: TokenStream, is_checked: bool| match is_checked {
        true => (quote!(faults.note(#slot, #name.fault);), quote!(#name.value)),
        false => (quote!(), name),
    };
    let (note_clock, has_value) = checked(quote!(clock), cx.lowered.clock(id)?.can_fault());
    let (note_value, value) = checked(quote!(value), cx.can_fault(id));
    let clock = cx.names.clock(id);
    let evaluation = cx.names.evaluation(id, Phase::Loop);
    let visit = cx.names.visit(id);
    let field = cx.names.field(id);
    let has = cx.names.has(id);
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
    let each = for_visited(cx, id, |table| Clauses { cx, kind }.evaluating(table, id), &each);
    Some(quote!(at.#visit = #visit(memory, &now, &at, &self.tables); #each))
}

/// Gives `value` to a fold in the instance at `place`.
fn feed(cx: &Context, schedule: &Schedule, fold: usize, value: &TokenStream) -> Option<TokenStream> {
    let Fold { stream, shape, clock, .. } = cx.plan.folds[fold];
    let own = cx.spec[stream].table?;
    let field = cx.names.fold(fold);
    let now = cx.moment();
    let table = cx.table(own);
    let (nanos, is_in_tail) = match (clock, shape) {
        (WindowClock::Global, _) => {
            let is_in_tail = cx.names.of_fold("is_in_tail", fold);
            (quote!(at.time), quote!(self.timeline.#is_in_tail(&at)))
        }
        (WindowClock::Local { .. }, Shape::Staggered(_, period, tail)) => {
            let clock = number(schedule.local_number(own, period) as u64);
            let tail = data::length(schedule, tail);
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
pub fn close_fold(cx: &Context, schedule: &Schedule, kind: InstantKind, fold: usize) -> Option<TokenStream> {
    let Fold { stream, shape, clock, .. } = cx.plan.folds[fold];
    let own = cx.spec[stream].table?;
    let period = shape.period()?;
    let field = cx.names.fold(fold);
    let table = cx.table(own);
    let now = cx.moment();
    let each = quote! {
        let pane = self.tables.#table.get_mut(place).windows.#field.close();
        self.tables.#table.get_mut(place).now.#field = pane;
    };
    let invariants = Clauses { cx, kind }.ending_pane(own, fold);
    Some(match clock {
        WindowClock::Global => {
            let due = deadline::due(schedule.number(period));
            let all = for_each(cx, own, &quote!(self.tables.#table.all()), &invariants, &each);
            quote!(if at.#due { #all })
        }
        WindowClock::Local { .. } => {
            let clock = number(schedule.local_number(own, period) as u64);
            for_each(cx, own, &quote!(self.tables.#table.due(#clock, #now)), &invariants, &each)
        }
    })
}

/// Ends an instant in the tables: histories move on, closed instances go, and passed deadlines are set anew.
pub fn end(cx: &Context, schedule: &Schedule, kind: InstantKind) -> TokenStream {
    let mut statements = TokenStream::new();
    let now = cx.moment();
    let is_evaluated = |id: &StreamId| cx.spec[*id].takes_part_in(kind);
    let clauses = Clauses { cx, kind };
    let mut earliest = quote!(Moment::NEVER);
    for (id, table) in cx.spec.tables() {
        let field = cx.table(id);
        let store = quote!(self.tables.#field.get_mut(place).store(););
        for member in
            cx.members(Some(id)).filter(|member| is_evaluated(member) && Some(*member) != table.close)
        {
            statements.extend(for_visited(cx, member, |_| clauses.storing(id, member), &store));
        }
        if let Some(close) = table.close.filter(is_evaluated) {
            let has = cx.names.has(close);
            let remove =
                quote!(if self.tables.#field.get(place).at.#has { self.tables.#field.close(place); });
            statements.extend(for_visited(cx, close, |_| clauses.closing(id, close), &remove));
        }
        if !schedule.local[id.0].is_empty() {
            statements
                .extend((kind == InstantKind::Deadline).then(|| quote!(self.tables.#field.pass(#now);)));
            earliest = quote!(self.tables.#field.deadline_or(#earliest));
        }
    }
    let comment = (!statements.is_empty()).then(|| prose::comment("The end of the instant in the tables"));
    let deadline = schedule.has_local_periods().then(|| quote!(self.timeline.set_local(#earliest);));
    quote!(#comment #statements #deadline)
}
