//! The ghost profile of a monitor that keeps its verdict: a plain model of the spec, which runs beside it.
//!
//! The model evaluates each stream in every instance, over whole histories and not optimised. The proof
//! needs none of it, since it reads the shipped code.

use super::{report, tuple};
use crate::emit::body::body;
use crate::emit::operation::{Code, number, rust_type, zero};
use crate::emit::tuple::nested;
use crate::emit::{Context, fold, samples};
use crate::ir::{Binder, Local, Period, StreamId, TableId, WindowClock};
use crate::lower::{self, Definitions, NodeId, Op, Outcome, Scoped};
use crate::plan::{Fold, Schedule};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

struct Writer<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    definitions: Definitions,
}

/// The instances at hand: the tables of `own` and of `visited`, and the stream that is read in `found`.
#[derive(Clone, Copy, Default)]
struct Reach {
    own: Option<TableId>,
    visited: Option<TableId>,
    found: Option<StreamId>,
}

/// The statement that ends an instant.
pub fn check(is_deadline: bool) -> TokenStream {
    let event = if is_deadline { quote!(None) } else { quote!(Some((time, event))) };
    quote!(self.ghost.follow(#event, &self.verdict);)
}

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let writer = Writer { cx, schedule, definitions: lower::definitions(cx.spec, cx.plan) };
    let streams = cx.plan.order().map(|id| writer.stream(id));
    [writer.data(), writer.instant(), writer.end()].into_iter().chain(streams).collect()
}

impl Writer<'_> {
    fn homes(&self) -> impl Iterator<Item = Option<TableId>> {
        [None].into_iter().chain(self.cx.spec.tables().map(|(id, _)| Some(id)))
    }

    fn length(&self, period: Period) -> Literal {
        Literal::u128_unsuffixed(period.in_parts(self.schedule.parts))
    }

    /// The field of `Model` with the instances of a table. The monitor's own streams have one for good.
    fn lives(&self, home: Option<TableId>) -> Ident {
        home.map_or(format_ident!("outside"), |table| self.cx.names.of_table("table", table))
    }

    fn data(&self) -> TokenStream {
        let (cx, parts) = (self.cx, Literal::u128_unsuffixed(self.schedule.parts.into()));
        let each = self.homes().map(|home| {
            let name = home.map_or(format_ident!("Streams"), |table| cx.names.of_table("Streams", table));
            let histories = cx.members(home).map(|id| {
                let (field, ty) = (cx.names.field(id), rust_type(cx.spec[id].ty));
                quote!(#field: History<#ty>,)
            });
            let logs = cx.folds(home).map(|(number, fold)| {
                let (field, (pane, arguments)) =
                    (cx.names.fold(number), fold::pane(fold.aggregation, fold.ty));
                quote!(#field: Log<window::#pane #arguments>,)
            });
            let (field, key) = (self.lives(home), home.map(|table| cx.key_type(cx.spec[table].owner)));
            let ty = key.map_or(quote!(Life<(), #name>), |key| quote!(Lives<#key, #name>));
            (
                quote!(#field: #ty,),
                quote!(#[derive(Clone, Debug, Default)] struct #name { #(#histories)* #(#logs)* }),
            )
        });
        let (fields, structs): (TokenStream, TokenStream) = each.unzip();
        quote! {
            use super::*;
            use ::lola_core::ghost::instance::{History, Lazy, Life, Lives, Log, Tick, assert_agrees};
            /// Times are exact, in so many parts of a nanosecond.
            const NANOSECOND: u128 = #parts;
            #[derive(Clone, Debug)]
            pub(super) struct Ghost(Lazy<Model>);
            /// The last instant, and every value of every instance that is alive.
            #[derive(Clone, Debug, Default)]
            struct Model { tick: Tick, #fields }
            #structs
            impl Ghost {
                pub(super) const START: Ghost = Ghost(Lazy::START);
                /// Takes an event or else the next deadline, and panics unless the spec gives it this `verdict`.
                pub(super) fn follow(&mut self, event: Option<(u64, Event)>, verdict: &Verdict) {
                    assert_agrees(verdict, &self.0.get().instant(event));
                }
            }
        }
    }

    fn instant(&self) -> TokenStream {
        let cx = self.cx;
        let (empty, late) = (report::empty_verdict(cx), number(cx.fault_count() as u64 - 1));
        let global = self.schedule.periods.iter().map(|&period| self.length(period));
        let local = cx.spec.tables().map(|(id, _)| {
            let (lives, periods) = (self.lives(Some(id)), self.schedule.local[id.0].iter().map(|&own| self.length(own)));
            quote!(#(for own in &self.#lives.all { first = first.min(self.tick.next(own.origin, #periods)); })*)
        });
        let inputs = cx.spec.inputs().map(|(id, _)| {
            let (public, value, record) = (cx.names.public(id), cx.arrived(id), self.record(id));
            quote!(if event.#public.is_some() { let value = #value; let own = &mut self.outside; #record })
        });
        let [of_events, of_deadlines] = [false, true].map(|is_deadline| {
            let streams = cx.plan.order().filter(move |&id| cx.spec[id].is_periodic() == is_deadline);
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
    fn in_each(&self, home: Option<TableId>, borrow: TokenStream, statements: TokenStream) -> TokenStream {
        let lives = self.lives(home);
        match home {
            Some(_) => quote!(for own in #borrow self.#lives.all { #statements }),
            None => quote!({ let own = #borrow self.#lives; #statements }),
        }
    }

    fn parameter(&self, life: TokenStream, table: TableId, index: usize) -> TokenStream {
        let index = (self.cx.spec[table].parameters.len() > 1).then(|| number(index as u64)).into_iter();
        quote!(#life.key #(.#index)*)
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
            let (id, value) = (whole.head, nested(&whole.fields, present));
            let (field, public) = (cx.names.field(id), cx.names.public(id));
            let place = |part| cx.spec.parameters(id).iter().position(|(_, own)| *own == part);
            let report = match cx.written_key(id, |part| key(id, place(part)?)) {
                None => quote!(verdict.outputs.#public = Some(#value);),
                Some(key) => quote!(verdict.outputs.#public.push((#key, #value));),
            };
            self.in_each(
                cx.spec[id].table,
                quote!(&),
                quote!(if own.has.#field.present.is_some() { #report }),
            )
        });
        let alarms = cx.spec.triggers().map(|(id, trigger)| {
            let details = report::detailed(cx).find(|each| each.id == id).map(|each| {
                let keys = each.key.iter().enumerate().map(|(index, (name, _))| (name, key(id, index)));
                let arguments = each.arguments.iter().map(|(name, id)| (name, Some(present(*id))));
                let ((names, values), list, item): ((Vec<_>, Vec<_>), _, _) =
                    (keys.chain(arguments).unzip(), &each.list, &each.item);
                quote!(verdict.#list.push(#item { #(#names: #values,)* });)
            });
            let (is_raised, index) = (present(id), number(trigger.index as u64));
            self.in_each(
                cx.spec[id].table,
                quote!(&),
                quote!(if #is_raised { verdict.alarms[#index] = true; #details }),
            )
        });
        outputs.chain(alarms).collect()
    }

    fn origin(fold: &Fold) -> TokenStream {
        if fold.clock == WindowClock::Global { quote!(0) } else { quote!(own.origin) }
    }

    /// Gives the stream and its windows a `value` in `own`, with `tick` and `nanos` in scope.
    fn record(&self, id: StreamId) -> TokenStream {
        let (cx, field) = (self.cx, self.cx.names.field(id));
        let feeds =
            cx.folds(cx.spec[id].table).filter(|(_, fold)| fold.stream == id).map(|(number, fold)| {
                let (log, origin) = (cx.names.fold(number), Self::origin(fold));
                let nanos = match fold.clock {
                    WindowClock::Global => quote!(nanos),
                    _ => quote!(
                        (nanos - (own.origin / NANOSECOND) as u64).max(u64::from(tick.exact != own.origin))
                    ),
                };
                let place = match (fold.shape.period(), samples::reach(cx, fold).1) {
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
        let (cx, home) = (self.cx, self.cx.spec[id].table);
        let reach = Reach { own: home, ..Reach::default() };
        let [clock, expression] = [&self.definitions.clocks, &self.definitions.expressions]
            .map(|all| all[id.0].map(|outcome| self.checked(outcome, reach)));
        let note = match cx.fault_slots[id.0].map(|slot| number(slot as u64)) {
            Some(slot) => quote!(verdict.faults.note(#slot, fault);),
            None => quote!(assert!(!fault, "a check was dropped that can fail");),
        };
        let spawn = cx.spec.tables().find(|(_, table)| table.spawn == id).map(|(spawned, table)| {
            let key = tuple(table.parameters.iter().map(|(_, key)| cx.names.field(*key)).map(|key| quote!(self.outside.has.#key.back(0))));
            let (lives, capacity) = (self.lives(Some(spawned)), number(table.capacity));
            let full = cx.full_slot(spawned).map(|slot| number(slot as u64)).into_iter();
            quote!(let has_room = self.#lives.spawn(#key, tick.exact, #capacity); #(verdict.faults.note(#full, !has_room);)*)
        });
        let (lives, record) = (self.lives(home), self.record(id));
        let own = if home.is_some() { quote!(self.#lives.all[index]) } else { quote!(self.#lives) };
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
        if home.is_some() {
            each = quote!(for index in 0..self.#lives.all.len() { #each });
        }
        let (name, origin) = (cx.names.definition(id), crate::emit::prose::origin(cx, id));
        quote! {
            impl Model {
                #origin
                fn #name(&mut self, verdict: &mut Verdict) { let (tick, nanos) = (self.tick, self.nanos()); #each }
            }
        }
    }

    /// A block that gives `outcome` as a `Checked`.
    fn checked(&self, outcome: Outcome, reach: Reach) -> TokenStream {
        let formulas = &self.definitions.formulas;
        let code = body(formulas, outcome, true, &|node| self.leaf(node, reach));
        quote!({ #code })
    }

    fn leaf(&self, node: NodeId, reach: Reach) -> Option<Code> {
        let (cx, node) = (self.cx, self.definitions.formulas[node]);
        let life = |stream: StreamId| match cx.spec[stream].table {
            None => quote!(self.outside),
            Some(_) if reach.found == Some(stream) => quote!(found),
            Some(_) => quote!(own),
        };
        let of = |stream: StreamId, method: &str, count: u64| {
            let (life, field, method, count) =
                (life(stream), cx.names.field(stream), format_ident!("{method}"), number(count));
            quote!(#life.has.#field.#method(#count))
        };
        let is_due = |origin: TokenStream, period| {
            let period = self.length(period);
            quote!(tick.is_due(#origin, #period))
        };
        Some(Code::tight(match node.op {
            Op::History { stream, offset } => of(stream, "back", offset.unsigned_abs()),
            Op::HasHad(stream, count) => of(stream, "has_had", count),
            Op::IsFresh(stream) => {
                let (life, field) = (life(stream), cx.names.field(stream));
                quote!(#life.has.#field.present.is_some())
            }
            Op::Time => quote!(nanos),
            Op::IsDue(period) => is_due(quote!(0), self.schedule.periods[period]),
            Op::Fold(fold_number, reading) => {
                let fold = &cx.plan.folds[fold_number];
                let (life, log, (panes, tail)) =
                    (life(fold.stream), cx.names.fold(fold_number), samples::reach(cx, fold));
                let (panes, has_tail) = (number(panes), tail.is_some());
                fold::reading(quote!(#life.has.#log.over(#panes, #has_tail)), reading)
            }
            Op::Local(Local::Parameter(index)) => self.parameter(quote!(own), reach.own?, index),
            Op::Local(Local::Visited(index)) => self.parameter(quote!(visited), reach.visited?, index),
            Op::Local(Local::IsDue(period)) => is_due(quote!(own.origin), period),
            Op::Local(Local::Age) => quote!((((tick.exact - own.origin) / NANOSECOND) as u64)),
            Op::Local(Local::Gathered(reading)) => fold::reading(quote!(gathered), reading),
            Op::Scope(scope) => {
                let scoped = &self.definitions.formulas.scopes[scope];
                let code = self.scope(scoped, Reach { found: None, ..reach });
                if scoped.can_fault() { quote!(({ #code })) } else { quote!(({ #code }).value) }
            }
            _ => return None,
        }))
    }

    fn scope(&self, Scoped { binder, operands, body, .. }: &Scoped, reach: Reach) -> TokenStream {
        let (cx, stream) = (self.cx, binder.stream());
        let (home, field) = (cx.spec[stream].table, cx.names.field(stream));
        let lives = self.lives(home);
        let operands = |reach| {
            let each = operands.iter().map(|&operand| self.checked(operand, reach));
            Vec::from_iter(
                each.map(|code| quote!({ let operand = #code; fault |= operand.fault; operand.value })),
            )
        };
        let (search, found) = match *binder {
            Binder::Lookup(_) => {
                let key = tuple(operands(reach));
                (quote!(let found = self.#lives.find(#key);), Some(stream))
            }
            Binder::Gather { is_fresh_only, aggregation, .. } => {
                let ((pane, arguments), zero) =
                    (fold::pane(aggregation, cx.spec[stream].ty), zero(cx.spec[stream].ty));
                let value = if is_fresh_only { quote!(present) } else { quote!(latest()) };
                let conditions = operands(Reach { visited: home, ..reach });
                let search = quote! {
                    let mut gathered: window::#pane #arguments = window::#pane::EMPTY;
                    for visited in &self.#lives.all {
                        let value = visited.has.#field.#value;
                        if value.is_some() #(&& (#conditions))* { gathered = gathered.with(value.unwrap_or(#zero), 0); }
                    }
                };
                (search, None)
            }
        };
        let result = self.checked(*body, Reach { found, ..reach });
        quote! {
            let mut fault = false;
            #search
            let outcome = #result;
            Checked { value: outcome.value, fault: fault || outcome.fault }
        }
    }

    /// The method that removes the closed instances, and moves all others on.
    fn end(&self) -> TokenStream {
        let cx = self.cx;
        let homes = self.homes().map(|home| {
            let closes = home.and_then(|table| cx.spec[table].close).map(|close| {
                let (lives, close) = (self.lives(home), cx.names.field(close));
                quote!(self.#lives.all.retain(|own| own.has.#close.present.is_none());)
            });
            let is_fresh = |id: StreamId| {
                let field = cx.names.field(id);
                quote!(own.has.#field.present.is_some())
            };
            let logs = cx.folds(home).map(|(number, fold)| {
                let (log, origin) = (cx.names.fold(number), Self::origin(fold));
                let period = fold.shape.period().map(|period| self.length(period));
                let is_complete = period
                    .map_or_else(|| is_fresh(fold.stream), |period| quote!(tick.is_due(#origin, #period)));
                let is_older = cx.spec.spawn_after(&cx.spec.windows[fold.window.0]).map(|_| quote!(&& own.origin < tick.exact));
                let cleared_by =
                    if let WindowClock::Local { cleared_by } = fold.clock { cleared_by } else { None };
                let is_cleared = cleared_by.map(is_fresh).into_iter();
                quote!(own.has.#log.end(#is_complete #is_older); #(if #is_cleared { own.has.#log = Log::default(); })*)
            });
            let histories = cx.members(home).map(|id| cx.names.field(id));
            let each = self.in_each(home, quote!(&mut), quote!(#(#logs)* #(own.has.#histories.end();)*));
            quote!(#closes #each)
        });
        quote!(impl Model { fn end(&mut self) { let tick = self.tick; #(#homes)* } })
    }
}
