//! The code for what a formula reads: memory, the instant, folds and instances.

use super::body::body_with;
use super::operation::{self, RustExpr, number};
use super::stage::NowField;
use super::timed::{deadline, timer};
use super::{Context, fold};
use crate::ir::{Local, StreamId, TableId};
use crate::lower::{LoweredScope, NodeId, NodeOp, Outcome};
use proc_macro2::TokenStream;
use quote::quote;

/// The instances that the code of a function has at hand.
#[derive(Clone, Copy, Default)]
pub struct Bindings {
    /// The table of the instance in which the code is evaluated.
    pub own: Option<TableId>,
    /// The table of the instance that an aggregation is testing.
    pub visited: Option<TableId>,
    /// The stream whose instance a lookup has found.
    pub found: Option<StreamId>,
}

impl Bindings {
    pub fn of(cx: &Context, reader: StreamId) -> Self {
        Self { own: cx.spec[reader].table, ..Self::default() }
    }

    /// What follows `memory`, `now` and `at` in the function's signature.
    pub fn parameters(self, cx: &Context) -> TokenStream {
        let own = self.own.map(|_| quote!(, place: Place));
        let visited = self.visited.map(|_| quote!(, visited: Place));
        cx.with_tables(quote!(, tables: &Tables #own #visited))
    }

    /// `code`, which reads `stream` from a `memory`, a `now` or an `at`, for the instance that is meant.
    fn inside(self, cx: &Context, stream: StreamId, code: TokenStream) -> TokenStream {
        let Some(table) = cx.spec[stream].table.map(|table| cx.table(table)) else { return code };
        let place = if self.found == Some(stream) { quote!(found) } else { quote!(place) };
        quote!(tables.#table.get(#place).#code)
    }

    fn local(self, cx: &Context, local: Local) -> Option<TokenStream> {
        let tables = quote!(tables);
        let now = cx.moment();
        Some(match local {
            Local::Parameter(index) => cx.parameter(&tables, self.own?, &quote!(place), index),
            Local::Visited(index) => cx.parameter(&tables, self.visited?, &quote!(visited), index),
            Local::IsDue(period) => {
                let table = cx.table(self.own?);
                let clock = number(cx.plan.schedule.as_ref()?.local_number(self.own?, period) as u64);
                quote!(tables.#table.is_due(place, #clock, #now))
            }
            Local::Age => {
                let table = cx.table(self.own?);
                quote!(tables.#table.age(place, #now))
            }
            Local::Gathered(reading) => fold::reading(quote!(gathered), reading),
        })
    }

    /// The body of a function that computes `outcome`.
    pub fn block(self, cx: &Context, outcome: Outcome, is_checked: bool) -> TokenStream {
        let binary = if cx.avoids_jumps { operation::binary_without_jump } else { operation::binary };
        body_with(
            &cx.lowered.formulas,
            outcome,
            is_checked,
            &|node| leaf(cx, node, self),
            operation::unary,
            binary,
        )
    }
}

fn scope_call(cx: &Context, scope: usize) -> RustExpr {
    let LoweredScope { binder, own, visited, .. } = cx.lowered.formulas.scopes[scope];
    let name = cx.names.scope(binder, scope);
    let own = own.map(|_| quote!(, place));
    let visited = visited.map(|_| quote!(, visited));
    RustExpr::tight(quote!(#name(memory, now, at, tables #own #visited)))
}

pub fn leaf(cx: &Context, node: NodeId, bindings: Bindings) -> Option<RustExpr> {
    match cx.lowered.formulas[node].op {
        NodeOp::Read { stream, age } => {
            Some(RustExpr::tight(bindings.inside(cx, stream, cx.read(stream, age))))
        }
        NodeOp::StepAtLeast(step) => {
            let first = number(step);
            Some(RustExpr::loose(quote!(step >= #first)))
        }
        NodeOp::ExtraBelow(extra) => {
            let end = number(extra);
            Some(RustExpr::loose(quote!(extra < #end)))
        }
        NodeOp::IsFresh(stream) => {
            let has = cx.names.has(stream);
            Some(RustExpr::tight(bindings.inside(cx, stream, quote!(at.#has))))
        }
        NodeOp::HasHad(stream, count) => {
            let tally = cx.names.tally(stream);
            let count = number(count);
            Some(RustExpr::loose(bindings.inside(cx, stream, quote!(memory.#tally >= #count))))
        }
        NodeOp::Time => Some(RustExpr::tight(quote!(at.time))),
        NodeOp::Tunable(id) => {
            let field = cx.names.tunable(id);
            Some(RustExpr::tight(quote!(at.#field)))
        }
        NodeOp::IsDue(period) => {
            let due = deadline::due(period);
            Some(RustExpr::tight(quote!(at.#due)))
        }
        NodeOp::RunsOut(timer) => {
            let runs_out = timer::runs_out(timer);
            Some(RustExpr::tight(quote!(at.#runs_out)))
        }
        NodeOp::IsDeadline => Some(RustExpr::tight(quote!(at.is_deadline))),
        NodeOp::Fold(fold, reading) => Some(RustExpr::tight(bindings.inside(
            cx,
            cx.plan.folds[fold].stream,
            cx.read_fold(fold, reading),
        ))),
        NodeOp::Ahead(stream, _) => {
            let ring = cx.names.ring(stream);
            let newest = cx.read(stream, 0);
            Some(RustExpr::tight(quote!(memory.#ring.holds(#newest))))
        }
        NodeOp::Local(local) => bindings.local(cx, local).map(RustExpr::tight),
        NodeOp::Scope(number) => Some(scope_call(cx, number)),
        _ => {
            let field = cx.field_name(NowField::Shared(*cx.shared.get(&node)?));
            Some(RustExpr::tight(quote!(now.#field)))
        }
    }
}
