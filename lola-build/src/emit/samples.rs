//! Windows in ghost memory: all the values that each fold has been given, with their panes.

use super::operation::{RustExpr, number, zero};
use super::{Context, attribute, fold, prose};
use crate::ir::{Extent, Period, Reading, StreamId};
use crate::plan::Fold;
use proc_macro2::TokenStream;
use quote::quote;

/// When a fold takes a value, and which, in terms of ghost memory.
pub struct SampleFeed {
    pub condition: TokenStream,
    /// The value, its nanoseconds, its pane, and whether it lies in that pane's tail.
    pub sample: TokenStream,
}

/// The whole panes that the spec's window covers, and how much of one more.
pub fn covered_panes(cx: &Context, fold: &Fold) -> (u64, Option<Period>) {
    match cx.spec.windows[fold.window.0].extent {
        Extent::Values(count) => (count, None),
        Extent::Time { nanos, period } => fold.shape.period().unwrap_or(period).divide(nanos),
    }
}

pub fn import(cx: &Context) -> TokenStream {
    let samples = cx.with_folds(quote!(Samples,));
    quote!(pub(super) use ::lola_core::ghost::{#samples Trace, same};)
}

/// The fields of `Ghost`: with their types, and with their first values.
pub fn fields(cx: &Context) -> (TokenStream, TokenStream) {
    let fields = cx.plan.folds.iter().enumerate().map(|(number, fold)| {
        let field = cx.names.fold(number);
        let (name, arguments) = fold::pane(fold.aggregation, fold.ty);
        (quote!(pub(super) #field: Samples<window::#name #arguments>,), quote!(#field: Samples::new(),))
    });
    fields.unzip()
}

/// The conjuncts of `Ghost::invariant`, and those of `Ghost::extends`.
pub fn conjuncts(cx: &Context) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let names = (0..cx.plan.folds.len())
        .map(|number| (cx.names.of_fold("holds", number), cx.names.of_fold("feeds", number)));
    names.map(|(holds, feeds)| (quote!(self.#holds(windows)), quote!(self.#feeds(earlier)))).unzip()
}

/// For each fold, the condition that it has no samples in `ghost`.
pub fn are_empty(cx: &Context, ghost: TokenStream) -> impl Iterator<Item = TokenStream> {
    let fields = (0..cx.plan.folds.len()).map(|number| cx.names.fold(number));
    fields.map(move |field| quote!(#ghost.#field.is_empty()))
}

/// A reading of a fold inside a ghost function. `arguments` go to the function that sums up its window.
pub fn read(cx: &Context, number: usize, reading: Reading, arguments: TokenStream) -> RustExpr {
    let summary = cx.names.of_fold("covered", number);
    RustExpr::tight(fold::reading(quote!(self.#summary(#arguments)), reading))
}

/// What ghost memory must know of a fold, beside its plan.
pub struct GhostFold {
    pub feed: SampleFeed,
    /// The number of panes that are complete.
    pub closed: TokenStream,
    /// The condition without which the container is never read again.
    pub is_live: Option<TokenStream>,
    /// Whether it can be read at this instant. An untimed one is read at a `position`.
    pub is_read: Option<TokenStream>,
}

pub fn functions(cx: &Context, fold_number: usize, ghost_fold: GhostFold) -> TokenStream {
    let GhostFold { feed: SampleFeed { condition, sample }, closed, is_live, is_read } = ghost_fold;
    let fold = &cx.plan.folds[fold_number];
    let field = cx.names.fold(fold_number);
    let (name, arguments) = fold::pane(fold.aggregation, fold.ty);
    let (panes, tail) = covered_panes(cx, fold);
    let panes = number(panes);
    let has_tail = tail.is_some();
    let (parameter, covered) = match is_read {
        Some(is_read) => (
            quote!(),
            quote!(if #is_read { self.#field.over(#closed, #panes, #has_tail) } else { window::#name::EMPTY }),
        ),
        None => (quote!(, end: u64), quote!(self.#field.over(end, #panes, #has_tail))),
    };
    let unless_dead = is_live.map(|is_live| quote!(!(#is_live) ||));
    let doc = cx.spec.windows[fold.window.0].describe(&cx.spec[fold.stream].name);
    let doc = prose::doc(&format!("Sums up {doc}."));
    let pure = attribute::pure();
    let [summary, holds, feeds] =
        ["covered", "holds", "feeds"].map(|prefix| cx.names.of_fold(prefix, fold_number));
    quote! {
        #doc #pure
        fn #summary(&self #parameter) -> window::#name #arguments { #covered }
        #pure
        fn #holds(&self, windows: &Windows) -> bool { #unless_dead windows.#field.mirrors(&self.#field, #closed) }
        #pure
        fn #feeds(&self, earlier: &Ghost) -> bool { self.#field.follows(&earlier.#field, #condition, #sample) }
    }
}

/// In an untimed spec, the value of the fold's stream at the position that its reader has just had.
fn latest_sample(cx: &Context, fold: &Fold, ghost: &TokenStream) -> TokenStream {
    let stream = cx.names.field(fold.stream);
    let reader = cx.names.field(fold.reader);
    let zero = zero(fold.ty);
    quote!(#ghost.#stream.before(#ghost.#reader.len(), 1, #zero), 0, #ghost.#reader.len(), false)
}

/// The functions for the folds of an untimed spec.
pub fn untimed(cx: &Context) -> impl Iterator<Item = TokenStream> {
    cx.plan.folds.iter().enumerate().map(|(number, fold)| {
        let reader = cx.names.field(fold.reader);
        let condition = quote!(earlier.#reader.len() < self.#reader.len());
        let feed = SampleFeed { condition, sample: latest_sample(cx, fold, &quote!(self)) };
        let ghost_fold = GhostFold { feed, closed: quote!(self.#reader.len()), is_live: None, is_read: None };
        let functions = functions(cx, number, ghost_fold);
        quote!(impl Ghost { #functions })
    })
}

/// In an untimed spec, what follows the record of a value of `reader`.
pub fn record(cx: &Context, reader: StreamId) -> TokenStream {
    let records = cx.plan.folds_read_first_by(reader).map(|(number, fold)| {
        let field = cx.names.fold(number);
        let sample = latest_sample(cx, fold, &quote!(self.ghost));
        quote!(self.ghost.#field.push_if(true, #sample);)
    });
    records.collect()
}
