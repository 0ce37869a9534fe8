//! The edge of the API, where the fields of a tuple come apart and together.

use super::Context;
use super::operation::{number, rust_type, zero};
use crate::ir::{StreamId, Tree, Whole};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// A type or a value in the shape of `fields`.
pub fn nested<Id: Copy, T: ToTokens>(fields: &Tree<Id>, mut leaf: impl FnMut(Id) -> T) -> TokenStream {
    let mut each = |tree: &Tree<Id>, id, _: &[usize]| match tree {
        Tree::Unit(_) => quote!(()),
        _ => leaf(id).into_token_stream(),
    };
    fields.fold(&mut each, &|_, parts| {
        if parts.len() == 1 { quote!((#(#parts,)*)) } else { quote!((#(#parts),*)) }
    })
}

impl Context<'_> {
    pub(super) fn whole_type(&self, whole: &Whole) -> TokenStream {
        nested(&whole.fields, |id| rust_type(self.spec[id].ty))
    }

    pub(super) fn whole_zero(&self, whole: &Whole) -> TokenStream {
        nested(&whole.fields, |id| zero(self.spec[id].ty))
    }

    /// The value of `whole` in `now`.
    pub(super) fn whole_value(&self, whole: &Whole) -> TokenStream {
        nested(&whole.fields, |id| self.read(id, 0))
    }

    /// The stream `id` in `value`, which has all of its tuple. `None` for a `()`.
    pub(super) fn within(&self, id: StreamId, value: &TokenStream) -> Option<TokenStream> {
        let whole = self.spec.whole(id);
        let path = whole.path(id);
        let steps = path.iter().map(|&step| number(step as u64));
        matches!(whole.fields.at(&path), Some(Tree::Leaf(_))).then(|| quote!(#value #(.#steps)*))
    }

    /// The input `id` in the variable `inputs`, or in `tuning` if it stands for a tunable.
    pub(super) fn input(&self, id: StreamId) -> TokenStream {
        if let Some(tunable) = self.spec.tunable_of(id) {
            let field = self.names.tunable(tunable);
            return quote!(tuning.#field);
        }
        let field = self.names.public(id);
        self.within(id, &quote!(inputs.#field)).unwrap_or(quote!(true))
    }

    /// The input `id` in the variable `event`, or zero if the event lacks it.
    pub(super) fn arrived(&self, id: StreamId) -> TokenStream {
        let field = self.names.public(id);
        let zero = self.whole_zero(&self.spec.whole(id));
        self.within(id, &quote!(event.#field.unwrap_or(#zero))).unwrap_or(quote!(event.#field.is_some()))
    }

    /// The fault flags of a verdict, with one for each tuple.
    pub(super) fn reported_faults(&self) -> TokenStream {
        let groups = self.spec.tuples.iter().filter_map(|tuple| {
            let mut slots = tuple.streams().filter_map(|id| self.fault_slot(id));
            slots.next().zip(slots.last())
        });
        let (firsts, lasts): (Vec<_>, Vec<_>) = groups.unzip();
        if firsts.is_empty() {
            quote!(self.faults)
        } else {
            quote!(self.faults.joined(&[#((#firsts, #lasts)),*]))
        }
    }
}
