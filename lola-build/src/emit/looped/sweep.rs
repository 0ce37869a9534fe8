//! The statements that run the sweeps, and those that put their columns into a verdict.

use super::{Glue, element_name};
use crate::emit::names::ident;
use crate::emit::operation::{index, literal, rust_type};
use crate::ir::{Activation, Column, Grouping, Operand, StreamId, Sweep, Tree, Type};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The variable that says whether the sweep runs at this event.
pub fn runs(number: usize) -> Ident {
    ident(&format!("runs_{number}"))
}

/// The variable for an added input of the outer spec.
pub fn result(id: StreamId) -> Ident {
    ident(&format!("result_{}", id.0))
}

fn column(column: &Column) -> Ident {
    ident(&format!("column_{}", column.output.0))
}

impl Glue<'_> {
    /// They read `inputs`, and in a timed monitor `event` and `now`.
    pub(super) fn sweeps(&self) -> TokenStream {
        self.looped.loops.iter().enumerate().map(|(number, each)| self.sweep(number, &each.sweep)).collect()
    }

    fn sweep(&self, number: usize, sweep: &Sweep) -> TokenStream {
        let cx = &self.elements[number];
        let name = element_name(number);
        let length = index(sweep.length);
        let output = |id| {
            let field = cx.names.public(id);
            quote!(verdict.outputs.#field.unwrap_or_default())
        };
        let mut before = TokenStream::new();
        let mut after_each = TokenStream::new();
        for carry in &sweep.carries {
            let variable = result(carry.result);
            let initial = literal(carry.initial);
            let next = output(carry.next);
            before.extend(quote!(let mut #variable = #initial;));
            after_each.extend(quote!(#variable = #next;));
        }
        for flag in &sweep.fault_flags {
            let variable = result(flag.result);
            let parts =
                cx.spec.iter().filter(|(id, _)| *id == flag.stream || cx.spec.shown_as(*id) == flag.stream);
            let slots = parts.filter_map(|(id, _)| cx.fault_slot(id));
            before.extend(quote!(let mut #variable = false;));
            after_each.extend(quote!(#(#variable |= #name::all::has_fault(&verdict, #slots);)*));
        }
        for each in &sweep.columns {
            let variable = column(each);
            let ty = rust_type(cx.spec[each.value].ty);
            let value = output(each.value);
            before.extend(quote!(let mut #variable = [#ty::default(); #length];));
            after_each.extend(quote!(#variable[index] = #value;));
        }
        let fields = sweep.operands.iter().map(|(id, _)| cx.names.public(*id));
        let operands =
            sweep.operands.iter().map(|&(id, operand)| self.operand(sweep, operand, cx.spec[id].ty));
        let run = quote! {
            for index in 0..#length {
                let operands = #name::Inputs { #(#fields: #operands,)* };
                let verdict = self.#name.step(index, operands);
                #after_each
            }
            self.#name.end_sweep();
        };
        if !self.outer.spec.is_timed {
            return quote!(#before #run);
        }
        let runs = runs(number);
        let is_active = self.is_active(sweep.activation.as_ref());
        quote!(#before let #runs = #is_active; if #runs { #run })
    }

    fn is_active(&self, activation: Option<&Activation>) -> TokenStream {
        let groups = activation.into_iter().flat_map(Activation::groups).map(|group| {
            let fields = group.iter().map(|&input| self.outer.names.public(input));
            let any = quote!(#(event.#fields.is_some())||*);
            if group.len() > 1 { quote!((#any)) } else { any }
        });
        groups.reduce(|all, group| quote!(#all && #group)).unwrap_or(quote!(true))
    }

    fn operand(&self, sweep: &Sweep, operand: Operand, ty: Type) -> TokenStream {
        let variable = match operand {
            Operand::Index => {
                let ty = rust_type(ty);
                return quote!(index as #ty);
            }
            Operand::Input(id) => return self.input(id),
            Operand::Tunable(id) => {
                let field = self.outer.names.tunable(id);
                return quote!(self.outer.tuning.#field);
            }
            Operand::Time => ident("now"),
            Operand::Result(id) => result(id),
            Operand::Carried(place) => result(sweep.carries[place].result),
        };
        quote!(#variable)
    }

    /// The value of a written input, which is zero in an event that lacks it.
    fn input(&self, id: StreamId) -> TokenStream {
        let cx = &self.outer;
        let whole = cx.spec.whole(id);
        let field = cx.names.public(id);
        let (steps, leaf) = self.steps(&whole.fields, &whole.path(id));
        let cast = leaf.as_enum().map(|declared| rust_type(Type::Int(declared.number_type))).into_iter();
        let steps = quote!(#steps #(as #cast)*);
        let borrow = whole.fields.leaf().is_none().then(|| quote!(&));
        match (leaf, cx.spec.is_timed) {
            (Tree::Unit(_), false) => quote!(true),
            (Tree::Unit(_), true) => quote!(event.#field.is_some()),
            (_, false) => quote!(inputs.#field #steps),
            (_, true) => {
                quote!(if let Some(whole) = #borrow event.#field { whole #steps } else { Default::default() })
            }
        }
    }

    /// What follows a value of the shape `tree` to reach the leaf at `path`, and that leaf. In a long array it is that
    /// of the element `index`.
    fn steps<'t>(&self, mut tree: &'t Tree<StreamId>, path: &[usize]) -> (TokenStream, &'t Tree<StreamId>) {
        let mut steps = TokenStream::new();
        for &step in path {
            let Tree::Group(grouping, parts) = tree else { break };
            steps.extend(match grouping {
                Grouping::Swept(_) => quote!([index]),
                _ => self.outer.step_into(grouping, step),
            });
            tree = &parts[step];
        }
        (steps, tree)
    }

    /// Replaces what the outer monitor has put in the long arrays of `verdict`.
    pub(super) fn write_columns(&self) -> TokenStream {
        let sweeps = self.looped.loops.iter().map(|each| &each.sweep);
        let columns = sweeps.flat_map(|sweep| sweep.columns.iter().map(|each| (each, sweep.length)));
        columns.filter_map(|(each, length)| self.write_column(each, length)).collect()
    }

    fn write_column(&self, each: &Column, length: usize) -> Option<TokenStream> {
        let cx = &self.outer;
        let whole = cx.spec.whole(each.output);
        let (steps, leaf) = self.steps(&whole.fields, &whole.path(each.output));
        let variable = column(each);
        let value = match leaf {
            Tree::Unit(_) => return None,
            Tree::Enum(_, declared) => cx.variant(declared, quote!(#variable[index])),
            Tree::Leaf(_) | Tree::Group(..) => quote!(#variable[index]),
        };
        let field = cx.names.public(each.output);
        let length = index(length);
        Some(quote! {
            if let Some(whole) = &mut verdict.outputs.#field {
                for index in 0..#length { whole #steps = #value; }
            }
        })
    }
}
