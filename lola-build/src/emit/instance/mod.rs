//! Streams with instances, and alarms that carry values.
//!
//! An instance has a `memory`, a `now`, an `at` and `windows` as the monitor does, so its streams are
//! read and stored by the same code. An instant evaluates a stream of a table in a loop over a *visit*:
//! the instances that [`crate::lower::Visit`] cannot rule out.

pub mod contract;
pub mod data;
pub mod ghost;
pub mod report;
pub mod scope;
pub mod step;
pub mod wording;

use super::Context;
use super::operation::{number, rust_type};
use crate::ir::{StreamId, TableId};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A tuple of `parts`, or the part itself if there is just one.
fn tuple(parts: impl IntoIterator<Item = impl quote::ToTokens>) -> TokenStream {
    match parts.into_iter().collect::<Vec<_>>().as_slice() {
        [only] => quote!(#only),
        parts => quote!((#(#parts),*)),
    }
}

impl Context<'_> {
    /// `tokens` if the spec has tables.
    pub(super) fn with_tables(&self, tokens: TokenStream) -> TokenStream {
        if self.spec.tables.is_empty() { TokenStream::new() } else { tokens }
    }

    /// The table's field in `Tables`.
    pub(super) fn table(&self, table: TableId) -> &Ident {
        self.names.field(self.spec[table].owner)
    }

    fn key_type(&self, id: StreamId) -> TokenStream {
        tuple(self.spec.parameters(id).iter().map(|(_, key)| rust_type(self.spec[*key].ty)))
    }

    /// The parameter with this `index` of the instance at `place`.
    pub(super) fn parameter(
        &self,
        tables: &TokenStream,
        table: TableId,
        place: &TokenStream,
        index: usize,
    ) -> TokenStream {
        let field = self.table(table);
        let index = (self.spec[table].parameters.len() > 1).then(|| number(index as u64));
        let index = index.iter();
        quote!(#tables.#field.key(#place) #(.#index)*)
    }

    /// The exact time of the instant `at`.
    pub(super) fn moment(&self) -> TokenStream {
        let has_fractions = self.plan.schedule.as_ref().is_some_and(|schedule| schedule.has_fractions());
        if has_fractions { quote!(Moment::new(at.time, at.part)) } else { quote!(Moment::new(at.time, 0)) }
    }
}
