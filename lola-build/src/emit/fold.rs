//! The code for the folds that serve windows.

use super::Context;
use super::names::ident;
use super::operation::{number, rust_type};
use super::prose;
use crate::ir::{Aggregation, Reading, TableId, Type};
use crate::plan::{Fold, Shape};
use proc_macro2::TokenStream;
use quote::quote;

/// The name in lola-core of an aggregation's panes, and their type arguments.
pub fn pane(aggregation: Aggregation, ty: Type) -> (proc_macro2::Ident, TokenStream) {
    let ty = rust_type(ty);
    let name = match aggregation {
        Aggregation::Exists => return (ident("Exists"), quote!()),
        Aggregation::Forall => return (ident("Forall"), quote!()),
        Aggregation::Count => "Count",
        Aggregation::Sum => "Sum",
        Aggregation::Average => "Average",
        Aggregation::Min => "Min",
        Aggregation::Max => "Max",
        Aggregation::Last => "Last",
        Aggregation::Integral => "Integral",
        Aggregation::Variance => "Variance",
        Aggregation::Median => "Median",
    };
    (ident(name), quote!(<#ty>))
}

/// The name in lola-core of the fold's container, and its type arguments.
fn container(fold: &Fold) -> (proc_macro2::Ident, TokenStream) {
    let (name, arguments) = pane(fold.aggregation, fold.ty);
    let ty = rust_type(fold.ty);
    let of_panes = |slots: u64| {
        let slots = number(slots);
        quote!(<window::#name #arguments, [window::#name #arguments; #slots]>)
    };
    match fold.shape {
        Shape::Counted(slots) => (ident("Counted"), of_panes(slots)),
        Shape::Periodic(slots, _) if fold.shape.is_brief() => {
            let slots = number(slots);
            (ident("Brief"), quote!(<window::#name #arguments, #slots>))
        }
        Shape::Periodic(slots, _) => (ident("Periodic"), of_panes(slots)),
        Shape::Staggered(slots, ..) => (ident("Staggered"), of_panes(slots)),
        Shape::Tally(values) => {
            let values = number(values);
            (ident("Tally"), quote!(<#ty, #values>))
        }
        Shape::Medians(values) => {
            let values = number(values);
            (ident("Medians"), quote!(<[#ty; #values]>))
        }
    }
}

impl<'a> Context<'a> {
    /// The folds in each instance of a table, or those outside all, with their numbers.
    pub(super) fn folds(&self, table: Option<TableId>) -> impl Iterator<Item = (usize, &'a Fold)> + use<'a> {
        let plan = self.plan;
        plan.folds.iter().enumerate().filter(move |(_, fold)| plan[fold.stream].table == table)
    }

    /// `tokens` if the monitor itself has windows.
    pub(super) fn with_folds(&self, tokens: TokenStream) -> TokenStream {
        if self.folds(None).next().is_none() { TokenStream::new() } else { tokens }
    }

    /// What a fold gave in this step, with `now` in scope.
    pub(super) fn read_fold(&self, fold: usize, asked: Reading) -> TokenStream {
        let field = self.names.fold(fold);
        reading(quote!(now.#field), asked)
    }
}

pub fn reading(pane: TokenStream, reading: Reading) -> TokenStream {
    match reading {
        Reading::Value => quote!(#pane.value()),
        Reading::HasValues => quote!(#pane.has_values()),
        Reading::Excess => quote!(#pane.excess()),
    }
}

/// A container without values.
pub fn new(fold: &Fold) -> TokenStream {
    let (name, _) = container(fold);
    quote!(window::#name::new())
}

/// The fields for the containers: with their types, and with their first values.
pub fn containers(cx: &Context, table: Option<TableId>) -> (TokenStream, TokenStream) {
    let fields = cx.folds(table).map(|(number, fold)| {
        let field = cx.names.fold(number);
        let (name, arguments) = container(fold);
        let empty = new(fold);
        let period = fold.shape.period().map(|period| format!(", read at {period}")).unwrap_or_default();
        let window = &cx.spec.windows[fold.window.0];
        let doc = prose::doc(&format!(
            "{}: {}{period}.",
            prose::line(cx.source, window.span),
            window.describe(&cx.spec[fold.stream].name)
        ));
        (quote!(#doc #field: window::#name #arguments,), quote!(#field: #empty,))
    });
    fields.unzip()
}

/// The struct of the monitor's own containers.
pub fn definition(cx: &Context) -> TokenStream {
    let (fields, _) = containers(cx, None);
    cx.with_folds(quote! {
        /// The sliding windows. Streams that ask for the same one share it.
        #[derive(Clone, Debug)]
        struct Windows { #fields }
    })
}

/// The field `windows` of a new monitor.
pub fn empty(cx: &Context) -> TokenStream {
    let (_, fields) = containers(cx, None);
    cx.with_folds(quote!(windows: Windows { #fields },))
}

/// The fields of `Now` for what each fold gives: with their types, and with their first values.
pub fn results(cx: &Context, table: Option<TableId>) -> (TokenStream, TokenStream) {
    let fields = cx.folds(table).map(|(number, fold)| {
        let field = cx.names.fold(number);
        let (name, arguments) = pane(fold.aggregation, fold.ty);
        (quote!(#field: window::#name #arguments,), quote!(#field: window::#name::EMPTY,))
    });
    fields.unzip()
}

/// Gives a value to a fold over a number of values.
pub fn push(cx: &Context, fold: usize, value: &TokenStream, nanos: &TokenStream) -> TokenStream {
    let field = cx.names.fold(fold);
    quote!(now.#field = self.windows.#field.push(#value, #nanos);)
}
