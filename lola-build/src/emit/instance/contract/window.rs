//! What the contracts say of a window: which value the instant gives it, whether a pane ends, and what it sums up to.

use super::{Keys, meaning, of_stream, time};
use crate::emit::operation::{conjunction, number, zero};
use crate::emit::timed::ghost::time::GhostTime;
use crate::emit::{Context, attribute, fold, samples};
use crate::ir::{InstantKind, Reading, TableId, WindowClock};
use crate::lower::NodeOp;
use crate::plan::Schedule;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Inside `NextInstant`, a call of its method about the fold with this `number`.
pub fn of_fold(cx: &Context, prefix: &str, number: usize, key: &TokenStream) -> TokenStream {
    let method = cx.names.of_fold(prefix, number);
    let key = cx.spec[cx.plan.folds[number].stream].table.map(|_| quote!(, #key));
    quote!(self.#method(before #key))
}

/// The readings of a fold that the monitor's code takes.
pub fn readings(cx: &Context, number: usize) -> Vec<Reading> {
    let formulas = &cx.lowered.formulas;
    let each = formulas.ids().filter_map(|id| match formulas[id].op {
        NodeOp::Fold(fold, reading) if fold == number => Some(reading),
        _ => None,
    });
    each.collect()
}

/// The conditions that the windows of `holder`, a monitor or an instance, have been given nothing.
pub fn are_new(cx: &Context, table: Option<TableId>, holder: &TokenStream) -> Vec<TokenStream> {
    let fields = cx.folds(table).map(|(number, _)| cx.names.fold(number));
    fields.map(|field| quote!(#holder.windows.#field.is_new())).collect()
}

/// Inside `NextInstant`, the conditions that the windows of `instance` have taken the instant. One that is cleared at its
/// end is new if the instance `is_stored`.
pub fn have_taken(cx: &Context, table: TableId, is_stored: &TokenStream) -> Vec<TokenStream> {
    let each = cx.folds(Some(table)).map(|(number, fold)| {
        let holds = cx.names.of_fold("holds", number);
        let holds = quote!(self.#holds(before, &instance.windows, true, true, key));
        let WindowClock::Local { cleared_by: Some(closed) } = fold.clock else { return holds };
        let is_cleared = of_stream(cx, "fresh", closed, &quote!(key));
        let field = cx.names.fold(number);
        quote!((if #is_stored && #is_cleared { instance.windows.#field.is_new() } else { #holds }))
    });
    each.collect()
}

/// The exact time at which the open pane of a fold over time ends, and whether that is this instant.
fn pane_end(cx: &Context, schedule: &Schedule, fold_number: usize) -> Option<[TokenStream; 2]> {
    let fold = &cx.plan.folds[fold_number];
    let period = fold.shape.period()?;
    let table = cx.spec[fold.stream].table;
    if let Some(table) = table.filter(|_| fold.clock != WindowClock::Global) {
        let field = cx.table(table);
        let clock = number(schedule.local_number(table, period) as u64);
        let length = GhostTime(schedule).length(period);
        let end = quote! {
            if before.tables.#field.has(key) { before.tables.#field.deadline(key, #clock) } else { self.exact_time() + #length }
        };
        return Some([end, time::is_due_locally(cx, table, &quote!(#clock))]);
    }
    let period = schedule.number(period);
    // An instance that a deadline makes after the pane has ended starts without one.
    let spawns_first = cx.spec.spawn_after(&cx.spec.windows[fold.window.0]).is_none();
    let is_there =
        table.map(|table| meaning::is_alive(cx, table, |kind| spawns_first && kind == InstantKind::Deadline));
    let is_due = [time::is_due(schedule, period)].into_iter().chain(is_there);
    Some([
        GhostTime(schedule).stored(&quote!(before.timeline), Some(period)).0,
        conjunction(&Vec::from_iter(is_due)),
    ])
}

/// The methods of `NextInstant` about the fold with this `number`.
pub fn methods(cx: &Context, schedule: &Schedule, number: usize) -> TokenStream {
    let pure = attribute::pure();
    let fold = &cx.plan.folds[number];
    let field = cx.names.fold(number);
    let table = cx.spec[fold.stream].table;
    let key = table.map(|table| Keys::of(cx, table).ty()).map(|ty| quote!(, key: #ty));
    let holder = table.map(|table| cx.table(table)).into_iter();
    let holder = quote!(before #(.tables.#holder.of(key))*);
    let windows = table.map_or(format_ident!("Windows"), |table| cx.names.of_table("Windows", table));
    let (pane, arguments) = fold::pane(fold.aggregation, fold.ty);
    let [is_fresh, value] =
        ["fresh", "present"].map(|prefix| of_stream(cx, prefix, fold.stream, &quote!(key)));
    let nanos = match table.filter(|_| fold.clock != WindowClock::Global) {
        Some(table) => time::local_nanos(cx, schedule, table),
        None => quote!(self.time),
    };
    let (end, ends_now) = pane_end(cx, schedule, number).map(|[end, ends_now]| (end, ends_now)).unzip();
    let ends_pane = ends_now.unwrap_or_else(|| is_fresh.clone());
    let ends_now = of_fold(cx, "due", number, &quote!(key));
    let tail = samples::covered_panes(cx, fold).1.map(|tail| GhostTime(schedule).length(tail));
    let is_in_tail = tail.as_ref().map_or(quote!(false), |tail| quote!(end < self.exact_time() + #tail));
    // Whether a value lies in the tail of a pane that never ends is left open, since nothing reads that pane.
    let never_ends = tail.is_some().then(|| quote!(end >= END ||));
    let end = end.filter(|_| tail.is_some()).map(|end| quote!(let end = #end;));
    // Only a read that the check of pacing forbids could see this.
    let otherwise = if table.is_some() { quote!(#holder.now.#field) } else { quote!(window::#pane::EMPTY) };
    // A pane over time ends at a deadline, so a stream of events adds nothing to it then.
    let zero = zero(fold.ty);
    let may_add = fold.shape.period().is_none() || cx.spec[fold.stream].takes_part_in(InstantKind::Deadline);
    let last_sample = if may_add { quote!(#is_fresh, #value) } else { quote!(false, #zero) };
    let [due, covered, holds] = ["due", "covered", "holds"].map(|prefix| cx.names.of_fold(prefix, number));
    quote! {
        /// Whether a pane of the window ends at this instant.
        #pure
        pub(super) fn #due(&self, before: &Monitor #key) -> bool { #ends_pane }
        /// What the window sums up to, with this instant's value, if a pane ends now.
        #pure
        pub(super) fn #covered(&self, before: &Monitor #key) -> window::#pane #arguments {
            #end
            if #ends_now { #holder.windows.#field.summary(#last_sample, #nanos, #is_in_tail) } else { #otherwise }
        }
        /// The window has this instant's value if it `is_fed`, and has ended a pane that ends now if it `is_read`.
        #pure
        pub(super) fn #holds(&self, before: &Monitor, windows: &#windows, is_fed: bool, is_read: bool #key) -> bool {
            #end
            #never_ends windows.#field.follows_if(
                &#holder.windows.#field, is_fed && #is_fresh, #value, #nanos, #is_in_tail, is_read && #ends_now,
            )
        }
    }
}
