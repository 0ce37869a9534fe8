//! The ghost profile of a monitor that is proved directly: a plain model of the spec, which runs beside it.
//!
//! The model evaluates each stream in every instance, over whole histories and not optimised. The proof
//! needs none of it, since it reads the shipped code.

use super::{report, tuple};
use crate::emit::body::body;
use crate::emit::leaf::Bindings;
use crate::emit::operation::{RustExpr, number, rust_type, zero};
use crate::emit::timed::timer;
use crate::emit::{Context, fold, prose, samples};
use crate::ir::{Binder, InstantKind, Local, Period, StreamId, TableId, TimerId, WindowClock};
use crate::lower::{self, Definitions, LoweredScope, NodeId, NodeOp, Outcome};
use crate::plan::{Fold, Schedule};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

struct ModelWriter<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    definitions: Definitions,
}

/// The statement that ends an instant, by checking its verdict against the model.
pub fn check(cx: &Context, kind: InstantKind) -> TokenStream {
    let event = if kind == InstantKind::Deadline { quote!(None) } else { quote!(Some((time, event))) };
    let tuning = cx.with_tunables(quote!(self.tuning,));
    quote!(self.ghost.follow(#event, #tuning &self.verdict);)
}

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let writer = ModelWriter { cx, schedule, definitions: lower::definitions(cx.spec, cx.plan) };
    let streams = cx.plan.order().map(|id| writer.stream(id));
    [writer.data(), writer.instant(), writer.end()].into_iter().chain(streams).collect()
}

impl ModelWriter<'_> {
    fn tables(&self) -> impl Iterator<Item = Option<TableId>> {
        [None].into_iter().chain(self.cx.spec.tables().map(|(id, _)| Some(id)))
    }

    fn length(&self, period: Period) -> Literal {
        Literal::u128_unsuffixed(period.in_parts(self.schedule.parts))
    }

    /// The field of `Model` with the instances of a table. The streams outside all tables are one instance that never
    /// closes.
    fn instances(&self, table_id: Option<TableId>) -> Ident {
        table_id.map_or(format_ident!("outside"), |table| self.cx.names.of_table("table", table))
    }

    /// The exact time at which a timer runs out.
    fn timer(&self, id: TimerId) -> TokenStream {
        let field = timer::field(id);
        let first = number(self.cx.spec[id].first);
        quote!(self.#field.exact(#first, NANOSECOND))
    }

    fn data(&self) -> TokenStream {
        let cx = self.cx;
        let parts = Literal::u128_unsuffixed(self.schedule.parts.into());
        let each = self.tables().map(|table_id| {
            let name = table_id.map_or(format_ident!("Streams"), |table| cx.names.of_table("Streams", table));
            let histories = cx.members(table_id).map(|id| {
                let field = cx.names.field(id);
                let ty = rust_type(cx.spec[id].ty);
                quote!(#field: History<#ty>,)
            });
            let logs = cx.folds(table_id).map(|(number, fold)| {
                let field = cx.names.fold(number);
                let (pane, arguments) = fold::pane(fold.aggregation, fold.ty);
                quote!(#field: Log<window::#pane #arguments>,)
            });
            let field = self.instances(table_id);
            let key = table_id.map(|table| cx.key_type(cx.spec[table].owner));
            let ty = key.map_or(quote!(Life<(), #name>), |key| quote!(Lives<#key, #name>));
            (
                quote!(#field: #ty,),
                quote!(#[derive(Clone, Debug, Default)] struct #name { #(#histories)* #(#logs)* }),
            )
        });
        let (fields, structs): (TokenStream, TokenStream) = each.unzip();
        let timers = cx.spec.timers().map(|(id, _)| timer::field(id));
        let tuning = cx.with_tunables(quote!(tuning: Tuning,));
        let set_tuning = cx.with_tunables(quote!(self.0.get().tuning = tuning;));
        quote! {
            use super::*;
            use ::lola_core::ghost::instance::{History, Lazy, Life, Lives, Log, Tick, assert_agrees};
            /// Times are exact, in so many parts of a nanosecond.
            const NANOSECOND: u128 = #parts;
            #[derive(Clone, Debug)]
            pub(super) struct Ghost(Lazy<Model>);
            /// The last instant, and every value of every instance that is alive.
            #[derive(Clone, Debug, Default)]
            struct Model { tick: Tick, #(#timers: ::lola_core::ghost::instance::Timer,)* #tuning #fields }
            #structs
            impl Ghost {
                pub(super) const START: Ghost = Ghost(Lazy::START);
                /// Takes an event or else the next deadline, and panics unless the spec gives it this `verdict`.
                pub(super) fn follow(&mut self, event: Option<(u64, Event)>, #tuning verdict: &Verdict) {
                    #set_tuning
                    assert_agrees(verdict, &self.0.get().instant(event));
                }
            }
        }
    }

    fn instant(&self) -> TokenStream {
        let cx = self.cx;
        let empty = report::empty_verdict(cx);
        let late = cx.late_slot();
        let global = self.schedule.periods.iter().map(|&period| self.length(period));
        let local = cx.spec.tables().map(|(id, _)| {
            let instances = self.instances(Some(id));
            let periods = self.schedule.local[id.0].iter().map(|&own| self.length(own));
            quote!(#(for own in &self.#instances.all { first = first.min(self.tick.next(own.origin, #periods)); })*)
        });
        let timers = cx.spec.timers().map(|(id, _)| self.timer(id));
        let inputs = cx.spec.inputs().map(|(id, _)| {
            let public = cx.names.public(id);
            let value = cx.arrived(id);
            let record = self.record(id);
            quote!(if event.#public.is_some() { let value = #value; let own = &mut self.outside; #record })
        });
        let [of_events, of_deadlines] = [InstantKind::Event, InstantKind::Deadline].map(|kind| {
            let streams = cx.plan.order().filter(move |&id| cx.spec[id].takes_part_in(kind));
            streams.map(move |id| cx.names.definition(id))
        });
        let reports = self.reports();
        quote! {
            impl Model {
                fn nanos(&self) -> u64 { (self.tick.exact / NANOSECOND) as u64 }
                fn next_deadline(&self) -> u128 {
                    let mut first = u128::MAX;
                    #(first = first.min(self.tick.next(0, #global));)*
                    #(#local)*
                    #(first = first.min(#timers);)*
                    first
                }
                fn instant(&mut self, event: Option<(u64, Event)>) -> Verdict {
                    let (mut verdict, deadline) = (#empty, self.next_deadline());
                    if let Some((time, event)) = event {
                        verdict.faults.note(#late, time < self.nanos());
                        let arrival = time.max(self.nanos() + u64::from(self.tick.is_deadline));
                        self.tick = Tick { exact: u128::from(arrival) * NANOSECOND, is_deadline: false };
                        assert!(self.tick.exact <= deadline, "a deadline was left out");
                        let (tick, nanos) = (self.tick, self.nanos());
                        #(#inputs)*
                        #(self.#of_events(&mut verdict);)*
                    } else {
                        self.tick = Tick { exact: deadline, is_deadline: true };
                        #(self.#of_deadlines(&mut verdict);)*
                    }
                    verdict.time = self.nanos();
                    #reports
                    self.end();
                    verdict
                }
            }
        }
    }

    /// `statements` with each instance of `home` as `own`. `borrow` is `&` or `&mut`.
    fn in_each(
        &self,
        table_id: Option<TableId>,
        borrow: TokenStream,
        statements: TokenStream,
    ) -> TokenStream {
        let instances = self.instances(table_id);
        match table_id {
            Some(_) => quote!(for own in #borrow self.#instances.all { #statements }),
            None => quote!({ let own = #borrow self.#instances; #statements }),
        }
    }

    fn parameter(&self, instance: TokenStream, table: TableId, index: usize) -> TokenStream {
        let index = (self.cx.spec[table].parameters.len() > 1).then(|| number(index as u64)).into_iter();
        quote!(#instance.key #(.#index)*)
    }

    /// Puts the values and the alarms of the instant into `verdict`.
    fn reports(&self) -> TokenStream {
        let cx = self.cx;
        let present = |id: StreamId| {
            let field = cx.names.field(id);
            quote!(own.has.#field.back(0))
        };
        let key = |id: StreamId, index: usize| {
            cx.spec[id].table.map(|table| self.parameter(quote!(own), table, index))
        };
        let outputs = cx.spec.whole_outputs().into_iter().map(|whole| {
            let id = whole.head;
            let value = cx.assembled(&whole.fields, present);
            let field = cx.names.field(id);
            let public = cx.names.public(id);
            let place = |part| cx.spec.parameters(id).iter().position(|(_, own)| *own == part);
            let report = match cx.written_key(id, |fields| cx.assembled(fields, |part| key(id, place(part)?)))
            {
                None => quote!(verdict.outputs.#public = Some(#value);),
                Some(key) => quote!(verdict.outputs.#public.push((#key, #value));),
            };
            let report = quote!(if own.has.#field.present.is_some() { #report });
            self.in_each(cx.spec[id].table, quote!(&), report)
        });
        let alarms = cx.spec.triggers().map(|(id, trigger)| {
            let details = report::detailed(cx).find(|each| each.id == id).map(|each| {
                let keys = each.key.iter().enumerate().map(|(index, (name, _))| (name, key(id, index)));
                let arguments = each.arguments.iter().map(|(name, id)| (name, Some(present(*id))));
                let (names, values): (Vec<_>, Vec<_>) = keys.chain(arguments).unzip();
                let report::DetailedTrigger { list, item, .. } = &each;
                quote!(verdict.#list.push(#item { #(#names: #values,)* });)
            });
            let is_raised = present(id);
            let index = number(trigger.index as u64);
            let report = quote!(if #is_raised { verdict.alarms[#index] = true; #details });
            self.in_each(cx.spec[id].table, quote!(&), report)
        });
        outputs.chain(alarms).collect()
    }

    fn origin(fold: &Fold) -> TokenStream {
        if fold.clock == WindowClock::Global { quote!(0) } else { quote!(own.origin) }
    }

    /// Gives the stream and its windows a `value` in `own`, with `tick` and `nanos` in scope.
    fn record(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let field = self.cx.names.field(id);
        let feeds =
            cx.folds(cx.spec[id].table).filter(|(_, fold)| fold.stream == id).map(|(number, fold)| {
                let log = cx.names.fold(number);
                let origin = Self::origin(fold);
                let nanos = match fold.clock {
                    WindowClock::Global => quote!(nanos),
                    _ => quote!(
                        (nanos - (own.origin / NANOSECOND) as u64).max(u64::from(tick.exact != own.origin))
                    ),
                };
                let place = match (fold.shape.period(), samples::covered_panes(cx, fold).1) {
                    (None, _) => quote!(false, false),
                    (Some(_), None) => quote!(tick.exact == #origin, false),
                    (Some(period), Some(tail)) => {
                        let [period, tail] = [period, tail].map(|length| self.length(length));
                        quote!(tick.exact == #origin, tick.is_in_tail(#origin, #period, #tail))
                    }
                };
                quote!(own.has.#log.add(value, #nanos, #place);)
            });
        quote!(own.has.#field.present = Some(value); #(#feeds)*)
    }

    /// The method that evaluates a stream in all its instances.
    fn stream(&self, id: StreamId) -> TokenStream {
        let cx = self.cx;
        let table_id = self.cx.spec[id].table;
        let bindings = Bindings { own: table_id, ..Bindings::default() };
        let [clock, expression] = [&self.definitions.clocks, &self.definitions.expressions]
            .map(|all| all[id.0].map(|outcome| self.checked(outcome, bindings)));
        let note = match cx.fault_slot(id) {
            Some(slot) => quote!(verdict.faults.note(#slot, fault);),
            None => quote!(assert!(!fault, "a check was dropped that can fail");),
        };
        let spawn = cx.spec.tables().find(|(_, table)| table.spawn == id).map(|(spawned, table)| {
            let key = tuple(table.parameters.iter().map(|(_, key)| cx.names.field(*key)).map(|key| quote!(self.outside.has.#key.back(0))));
            let instances = self.instances(Some(spawned));
            let capacity = number(table.capacity);
            let full = cx.full_slot(spawned).into_iter();
            quote!(let has_room = self.#instances.spawn(#key, tick.exact, #capacity); #(verdict.faults.note(#full, !has_room);)*)
        });
        let instances = self.instances(table_id);
        let record = self.record(id);
        let own =
            if table_id.is_some() { quote!(self.#instances.all[index]) } else { quote!(self.#instances) };
        let mut each = quote! {
            let own = &#own;
            let Checked { value: is_paced, mut fault } = #clock;
            if is_paced {
                let outcome = #expression;
                let (value, own) = (outcome.value, &mut #own);
                fault |= outcome.fault;
                #record
                #spawn
            }
            #note
        };
        if table_id.is_some() {
            each = quote!(for index in 0..self.#instances.all.len() { #each });
        }
        let name = cx.names.definition(id);
        let origin = prose::origin(cx, id);
        quote! {
            impl Model {
                #origin
                fn #name(&mut self, verdict: &mut Verdict) { let (tick, nanos) = (self.tick, self.nanos()); #each }
            }
        }
    }

    /// A block that gives `outcome` as a `Checked`.
    fn checked(&self, outcome: Outcome, bindings: Bindings) -> TokenStream {
        let formulas = &self.definitions.formulas;
        let code = body(formulas, outcome, true, &|node| self.leaf(node, bindings));
        quote!({ #code })
    }

    fn leaf(&self, node: NodeId, bindings: Bindings) -> Option<RustExpr> {
        let cx = self.cx;
        let instance = |stream: StreamId| match cx.spec[stream].table {
            None => quote!(self.outside),
            Some(_) if bindings.found == Some(stream) => quote!(found),
            Some(_) => quote!(own),
        };
        let of = |stream: StreamId, method: &str, count: u64| {
            let instance = instance(stream);
            let field = cx.names.field(stream);
            let method = format_ident!("{method}");
            let count = number(count);
            quote!(#instance.has.#field.#method(#count))
        };
        let is_due = |origin: TokenStream, period| {
            let period = self.length(period);
            quote!(tick.is_due(#origin, #period))
        };
        Some(RustExpr::tight(match self.definitions.formulas[node].op {
            NodeOp::History { stream, offset } => of(stream, "back", offset.unsigned_abs()),
            NodeOp::HasHad(stream, count) => of(stream, "has_had", count),
            NodeOp::IsFresh(stream) => {
                let instance = instance(stream);
                let field = cx.names.field(stream);
                quote!(#instance.has.#field.present.is_some())
            }
            NodeOp::Time => quote!(nanos),
            NodeOp::Tunable(id) => {
                let field = cx.names.tunable(id);
                quote!(self.tuning.#field)
            }
            NodeOp::IsDue(period) => is_due(quote!(0), self.schedule.periods[period]),
            NodeOp::RunsOut(id) => {
                let exact = self.timer(id);
                quote!(tick.is_deadline_at(#exact))
            }
            NodeOp::IsDeadline => quote!(tick.is_deadline),
            NodeOp::Fold(fold_number, reading) => {
                let fold = &cx.plan.folds[fold_number];
                let instance = instance(fold.stream);
                let log = cx.names.fold(fold_number);
                let (panes, tail) = samples::covered_panes(cx, fold);
                let panes = number(panes);
                let has_tail = tail.is_some();
                fold::reading(quote!(#instance.has.#log.over(#panes, #has_tail)), reading)
            }
            NodeOp::Local(Local::Parameter(index)) => self.parameter(quote!(own), bindings.own?, index),
            NodeOp::Local(Local::Visited(index)) => self.parameter(quote!(visited), bindings.visited?, index),
            NodeOp::Local(Local::IsDue(period)) => is_due(quote!(own.origin), period),
            NodeOp::Local(Local::Age) => quote!((((tick.exact - own.origin) / NANOSECOND) as u64)),
            NodeOp::Local(Local::Gathered(reading)) => fold::reading(quote!(gathered), reading),
            NodeOp::Scope(scope) => {
                let scoped = &self.definitions.formulas.scopes[scope];
                let code = self.scope(scoped, Bindings { found: None, ..bindings });
                if scoped.can_fault() { quote!(({ #code })) } else { quote!(({ #code }).value) }
            }
            _ => return None,
        }))
    }

    fn scope(
        &self,
        LoweredScope { binder, operands, body, .. }: &LoweredScope,
        bindings: Bindings,
    ) -> TokenStream {
        let cx = self.cx;
        let stream = binder.stream();
        let table_id = cx.spec[stream].table;
        let field = cx.names.field(stream);
        let instances = self.instances(table_id);
        let operands = |bindings| {
            let each = operands.iter().map(|&operand| self.checked(operand, bindings));
            Vec::from_iter(
                each.map(|code| quote!({ let operand = #code; fault |= operand.fault; operand.value })),
            )
        };
        let (search, found) = match *binder {
            Binder::Lookup(_) => {
                let key = tuple(operands(bindings));
                (quote!(let found = self.#instances.find(#key);), Some(stream))
            }
            Binder::Gather { is_fresh_only, aggregation, .. } => {
                let (pane, arguments) = fold::pane(aggregation, cx.spec[stream].ty);
                let zero = zero(cx.spec[stream].ty);
                let value = if is_fresh_only { quote!(present) } else { quote!(latest()) };
                let conditions = operands(Bindings { visited: table_id, ..bindings });
                let search = quote! {
                    let mut gathered: window::#pane #arguments = window::#pane::EMPTY;
                    for visited in &self.#instances.all {
                        let value = visited.has.#field.#value;
                        if value.is_some() #(&& (#conditions))* { gathered = gathered.with(value.unwrap_or(#zero), 0); }
                    }
                };
                (search, None)
            }
        };
        let result = self.checked(*body, Bindings { found, ..bindings });
        quote! {
            let mut fault = false;
            #search
            let outcome = #result;
            Checked { value: outcome.value, fault: fault || outcome.fault }
        }
    }

    /// The method that stops and sets the timers, removes the closed instances, and moves all others on.
    fn end(&self) -> TokenStream {
        let cx = self.cx;
        let tables = self.tables().map(|table_id| {
            let closes = table_id.and_then(|table| cx.spec[table].close).map(|close| {
                let instances = self.instances(table_id);
                let close = cx.names.field(close);
                quote!(self.#instances.all.retain(|own| own.has.#close.present.is_none());)
            });
            let is_fresh = |id: StreamId| {
                let field = cx.names.field(id);
                quote!(own.has.#field.present.is_some())
            };
            let logs = cx.folds(table_id).map(|(number, fold)| {
                let log = cx.names.fold(number);
                let origin = Self::origin(fold);
                let period = fold.shape.period().map(|period| self.length(period));
                let is_complete = period
                    .map_or_else(|| is_fresh(fold.stream), |period| quote!(tick.is_due(#origin, #period)));
                let is_older = cx.spec.spawn_after(&cx.spec.windows[fold.window.0]).map(|_| quote!(&& own.origin < tick.exact));
                let cleared_by =
                    if let WindowClock::Local { cleared_by } = fold.clock { cleared_by } else { None };
                let is_cleared = cleared_by.map(is_fresh).into_iter();
                quote!(own.has.#log.end(#is_complete #is_older); #(if #is_cleared { own.has.#log = Log::default(); })*)
            });
            let histories = cx.members(table_id).map(|id| cx.names.field(id));
            let each = self.in_each(table_id, quote!(&mut), quote!(#(#logs)* #(own.has.#histories.end();)*));
            quote!(#closes #each)
        });
        let timers = cx.spec.timers().map(|(id, timer)| {
            let exact = self.timer(id);
            let field = timer::field(id);
            let setter = cx.names.field(timer.setter);
            quote! {
                if tick.is_deadline_at(#exact) { self.#field.stop(); }
                if let Some(wait) = self.outside.has.#setter.present { self.#field.set(self.nanos(), wait, tick); }
            }
        });
        quote!(impl Model { fn end(&mut self) { let tick = self.tick; #(#timers)* #(#tables)* } })
    }
}
