//! The edge of the API, where tuples, arrays and structs come apart and together, and an enum becomes its number.

use super::Context;
use super::names::Names;
use super::operation::{RustExpr, index, rust_type, zero};
use crate::ir::{EnumType, Grouping, StreamId, Tree, Type, Whole};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

fn tuple(parts: &[TokenStream]) -> TokenStream {
    if parts.len() == 1 { quote!((#(#parts,)*)) } else { quote!((#(#parts),*)) }
}

/// The type or the value of a long array. The suffix of its length tells the prover to follow only the first element.
fn repeated(element: &TokenStream, length: usize) -> TokenStream {
    let length = Literal::usize_suffixed(length);
    quote!([#element; #length])
}

impl Names {
    /// `ty` in Rust, where `module` is the path to the structs and enums.
    pub(super) fn type_from(&self, module: &TokenStream, ty: &Tree<Type>) -> TokenStream {
        let declared = |name: &str| {
            let ident = &self.of_type(name).ident;
            quote!(#module #ident)
        };
        match ty {
            Tree::Leaf(ty) => rust_type(*ty).into_token_stream(),
            Tree::Unit(_) => quote!(()),
            Tree::Enum(_, enumeration) => declared(&enumeration.name),
            Tree::Group(Grouping::Struct(structure), _) => declared(&structure.name),
            Tree::Group(Grouping::Array, elements) => {
                let element = self.type_from(module, &elements[0]);
                let length = index(elements.len());
                quote!([#element; #length])
            }
            Tree::Group(Grouping::Swept(length), element) => {
                repeated(&self.type_from(module, &element[0]), *length)
            }
            Tree::Group(Grouping::Tuple, parts) => {
                tuple(&Vec::from_iter(parts.iter().map(|part| self.type_from(module, part))))
            }
        }
    }
}

impl Context<'_> {
    /// The type of the value that has these `fields`.
    pub(super) fn type_of_fields(&self, fields: &Tree<StreamId>) -> TokenStream {
        self.names.type_from(&quote!(types::), &fields.map(|id, _| self.spec[id].ty))
    }

    pub(super) fn whole_type(&self, whole: &Whole) -> TokenStream {
        self.type_of_fields(&whole.fields)
    }

    /// The variant that `number` stands for.
    pub(super) fn variant(&self, declared: &EnumType, number: impl ToTokens) -> TokenStream {
        let conversion = self.names.of_type(&declared.name).conversion();
        quote!(#conversion(#number))
    }

    /// A value in the shape of `fields`, where `leaf` gives the Bool or the number of each field.
    pub(super) fn assembled<Id: Copy, T: ToTokens>(
        &self,
        fields: &Tree<Id>,
        mut leaf: impl FnMut(Id) -> T,
    ) -> TokenStream {
        let mut each = |tree: &Tree<Id>, id, _: &[usize]| match tree {
            Tree::Unit(_) => quote!(()),
            Tree::Enum(_, declared) => self.variant(declared, leaf(id)),
            Tree::Leaf(_) | Tree::Group(..) => leaf(id).into_token_stream(),
        };
        fields.fold(&mut each, &|grouping, parts| match grouping {
            Grouping::Tuple => tuple(&parts),
            Grouping::Array => quote!([#(#parts),*]),
            Grouping::Swept(length) => repeated(&parts[0], *length),
            Grouping::Struct(declared) => {
                let name = self.names.of_type(&declared.name);
                let ident = &name.ident;
                let fields = &name.members;
                quote!(types::#ident { #(#fields: #parts),* })
            }
        })
    }

    pub(super) fn zero_of_fields(&self, fields: &Tree<StreamId>) -> TokenStream {
        self.assembled(fields, |id| zero(self.spec[id].ty))
    }

    /// The value of `whole` in `now`.
    pub(super) fn whole_value(&self, whole: &Whole) -> TokenStream {
        self.assembled(&whole.fields, |id| self.read(id, 0))
    }

    /// The Bool or the number of the stream `id` in `value`, which has all of its whole. `None` for a `()`.
    fn within(&self, id: StreamId, value: TokenStream) -> Option<RustExpr> {
        let whole = self.spec.whole(id);
        self.part(&whole.fields, &whole.path(id), value)
    }

    /// The Bool or the number at `path` in `value`, which has the shape of `tree`. `None` for a `()`.
    pub(super) fn part<Id>(
        &self,
        mut tree: &Tree<Id>,
        path: &[usize],
        mut value: TokenStream,
    ) -> Option<RustExpr> {
        for &step in path {
            let Tree::Group(grouping, parts) = tree else { break };
            value.extend(self.step_into(grouping, step));
            tree = &parts[step];
        }
        match tree {
            Tree::Leaf(_) => Some(RustExpr::tight(value)),
            Tree::Enum(_, declared) => {
                let ty = rust_type(Type::Int(declared.number_type));
                Some(RustExpr::loose(quote!(#value as #ty)))
            }
            Tree::Unit(_) | Tree::Group(..) => None,
        }
    }

    /// What follows a value to reach its part at `step`.
    pub(super) fn step_into(&self, grouping: &Grouping, step: usize) -> TokenStream {
        let position = index(step);
        match grouping {
            Grouping::Tuple => quote!(.#position),
            Grouping::Array | Grouping::Swept(_) => quote!([#position]),
            Grouping::Struct(declared) => {
                let field = &self.names.of_type(&declared.name).members[step];
                quote!(.#field)
            }
        }
    }

    /// What `present` makes of the stream `id` in `option`, which may have its whole, and else `absent`.
    /// `None` for a `()`. The whole is borrowed, so that reading all of an array takes linear time.
    pub(super) fn if_present(
        &self,
        id: StreamId,
        option: TokenStream,
        present: impl FnOnce(RustExpr) -> TokenStream,
        absent: impl ToTokens,
    ) -> Option<TokenStream> {
        let present = present(self.within(id, quote!(whole))?);
        let borrow = self.spec.whole(id).fields.leaf().is_none().then(|| quote!(&));
        Some(quote!(if let Some(whole) = #borrow #option { #present } else { #absent }))
    }

    /// The input `id` in the variable `inputs`, or in `tuning` if it stands for a tunable.
    pub(super) fn input(&self, id: StreamId) -> RustExpr {
        if let Some(tunable) = self.spec.tunable_of(id) {
            let field = self.names.tunable(tunable);
            return RustExpr::tight(quote!(tuning.#field));
        }
        let field = self.names.public(id);
        self.within(id, quote!(inputs.#field)).unwrap_or(RustExpr::tight(quote!(true)))
    }

    /// The input `id` in the variable `event`, or zero if the event lacks it.
    pub(super) fn arrived(&self, id: StreamId) -> TokenStream {
        let field = self.names.public(id);
        let zero = zero(self.spec[id].ty);
        if self.spec.tuple(id).is_none() {
            return quote!(event.#field.unwrap_or(#zero));
        }
        self.if_present(id, quote!(event.#field), |value| value.tokens, zero)
            .unwrap_or(quote!(event.#field.is_some()))
    }

    /// The fault flags of a verdict, with one for each tuple.
    pub(super) fn reported_faults(&self) -> TokenStream {
        let groups = self.spec.tuples.iter().filter_map(|tuple| {
            let mut slots = tuple.streams().filter_map(|id| self.fault_slot(id));
            slots.next().zip(slots.next_back())
        });
        let (firsts, lasts): (Vec<_>, Vec<_>) = groups.unzip();
        if firsts.is_empty() {
            quote!(self.faults)
        } else {
            quote!(self.faults.joined(&[#((#firsts, #lasts)),*]))
        }
    }
}
