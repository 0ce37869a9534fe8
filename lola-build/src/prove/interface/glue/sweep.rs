//! What each [`Sweep`] stands for, as statements.

use super::{Element, ExpectedGlue, element_name};
use crate::ir::{Column, Grouping, Operand, StreamId, Sweep, Tree, Type};
use crate::plan::Loop;
use crate::prove::interface::tunable::literal;
use crate::prove::rust::{Fallible, reject, spelling};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

#[derive(Default)]
pub struct Statements {
    /// They come before the outer monitor's step.
    pub sweeps: TokenStream,
    /// They come after it, and write the long arrays of `verdict`.
    pub columns: TokenStream,
}

pub fn runs(number: usize) -> Ident {
    spelling(&format!("runs_{number}"))
}

pub fn result(id: StreamId) -> Ident {
    spelling(&format!("result_{}", id.0))
}

fn column(column: &Column) -> Ident {
    spelling(&format!("column_{}", column.output.0))
}

impl ExpectedGlue<'_> {
    pub(super) fn sweeps(&self, elements: &[Element]) -> Fallible<Statements> {
        let mut statements = Statements::default();
        for (number, (each, element)) in self.looped.loops.iter().zip(elements).enumerate() {
            statements.sweeps.extend(self.sweep(number, each, element)?);
            for column in &each.sweep.columns {
                statements.columns.extend(self.written_column(column, each.sweep.length)?);
            }
        }
        Ok(statements)
    }

    fn sweep(&self, number: usize, each: &Loop, element: &Element) -> Fallible<TokenStream> {
        let sweep = &each.sweep;
        let spec = &each.element.spec;
        // Every verdict of an element must have all of its outputs.
        if spec.is_timed || each.element.plan.postfix_len > 0 {
            return reject(1, "an element with time or a delay");
        }
        let name = element_name(number);
        let length = Literal::usize_unsuffixed(sweep.length);
        let field = |id| spelling(element.input.name_map.field(id));

        let carried: Vec<_> = sweep.carries.iter().map(|carry| result(carry.result)).collect();
        let initials = sweep.carries.iter().map(|carry| literal(carry.initial));
        let nexts = sweep.carries.iter().map(|carry| field(carry.next));

        let flags = sweep.fault_flags.iter().map(|flag| result(flag.result));
        let mut notes = TokenStream::new();
        for flag in &sweep.fault_flags {
            let variable = result(flag.result);
            let parts = spec.iter().filter(|(id, _)| [*id, spec.shown_as(*id)].contains(&flag.stream));
            // The proof of the element shows that a stream without a slot never faults.
            let slots = parts.filter_map(|(id, _)| element.input.interface.fault_slots[id.0]);
            let slots = slots.map(Literal::usize_unsuffixed);
            notes.extend(quote!(#(#variable |= #name::all::has_fault(&verdict, #slots);)*));
        }

        let columns: Vec<_> = sweep.columns.iter().map(column).collect();
        let column_types = sweep.columns.iter().map(|column| spelling(spec[column.value].ty.rust_name()));
        let column_values = sweep.columns.iter().map(|column| field(column.value));

        let mut operands = TokenStream::new();
        for &(id, operand) in &sweep.operands {
            let field = field(id);
            let value = self.operand(sweep, operand, spec[id].ty)?;
            operands.extend(quote!(#field: #value,));
        }
        let run = quote! {
            for index in 0..#length {
                let operands = #name::Inputs { #operands };
                let verdict = self.#name.step(index, operands);
                #(#carried = verdict.outputs.#nexts.unwrap_or_default();)*
                #notes
                #(#columns[index] = verdict.outputs.#column_values.unwrap_or_default();)*
            }
            self.#name.end_sweep();
        };
        let run = if self.looped.outer.spec.is_timed { self.at_its_events(number, sweep, &run) } else { run };
        Ok(quote! {
            #(let mut #carried = #initials;)*
            #(let mut #flags = false;)*
            #(let mut #columns = [#column_types::default(); #length];)*
            #run
        })
    }

    fn at_its_events(&self, number: usize, sweep: &Sweep, run: &TokenStream) -> TokenStream {
        let mut conditions = Vec::new();
        for group in sweep.activation.iter().flat_map(|activation| activation.groups()) {
            conditions.push(
                match group.iter().map(|&input| self.field(input)).collect::<Vec<_>>().as_slice() {
                    [only] => quote!(event.#only.is_some()),
                    several => quote!((#(event.#several.is_some())||*)),
                },
            );
        }
        if conditions.is_empty() {
            conditions.push(quote!(true));
        }
        let runs = runs(number);
        quote!(let #runs = #(#conditions)&&*; if #runs { #run })
    }

    fn operand(&self, sweep: &Sweep, operand: Operand, ty: Type) -> Fallible<TokenStream> {
        Ok(match operand {
            Operand::Index => {
                let ty = spelling(ty.rust_name());
                quote!(index as #ty)
            }
            Operand::Input(id) => self.input(id, sweep.length)?,
            Operand::Result(id) => result(id).into_token_stream(),
            Operand::Tunable(id) => {
                let field = spelling(self.outer.name_map.tunable(id));
                quote!(self.outer.tuning.#field)
            }
            Operand::Time => quote!(now),
            Operand::Carried(place) => result(sweep.carries[place].result).into_token_stream(),
        })
    }

    fn input(&self, id: StreamId, length: usize) -> Fallible<TokenStream> {
        let spec = &self.looped.outer.spec;
        let field = self.field(id);
        let start = if spec.is_timed { quote!(whole) } else { quote!(inputs.#field) };
        let value = match self.place(start, id, length)? {
            (_, Tree::Unit(_)) if spec.is_timed => return Ok(quote!(event.#field.is_some())),
            (_, Tree::Unit(_)) => quote!(true),
            (place, Tree::Enum(_, declared)) => {
                let number_type = spelling(Type::Int(declared.number_type).rust_name());
                quote!(#place as #number_type)
            }
            (place, _) => place,
        };
        if !spec.is_timed {
            return Ok(value);
        }
        let borrow = matches!(spec.whole(id).fields, Tree::Group(..)).then(|| quote!(&));
        Ok(quote!(if let Some(whole) = #borrow event.#field { #value } else { Default::default() }))
    }

    fn written_column(&self, each: &Column, length: usize) -> Fallible<TokenStream> {
        if self.looped.outer.plan[each.output].delay > 0 {
            return reject(1, "a long array in an output with a delay");
        }
        let variable = column(each);
        let assignment = match self.place(quote!(whole), each.output, length)? {
            (_, Tree::Unit(_)) => return Ok(TokenStream::new()),
            (place, Tree::Enum(_, declared)) => {
                let conversion = spelling(&self.outer.types[&declared.name].conversion());
                quote!(#place = #conversion(#variable[index]);)
            }
            (place, _) => quote!(#place = #variable[index];),
        };
        let field = self.field(each.output);
        let length = Literal::usize_unsuffixed(length);
        Ok(
            quote!(if let Some(whole) = &mut verdict.outputs.#field { for index in 0..#length { #assignment } }),
        )
    }

    /// Where the stream `id` lies in `place`, which has all of its whole, and its leaf there. A long array on the way
    /// must have `length` elements, and is entered at `index`.
    fn place(
        &self,
        mut place: TokenStream,
        id: StreamId,
        length: usize,
    ) -> Fallible<(TokenStream, Tree<StreamId>)> {
        let whole = self.looped.outer.spec.whole(id);
        let mut tree = &whole.fields;
        for step in whole.path(id) {
            let Tree::Group(grouping, parts) = tree else { break };
            let position = Literal::usize_unsuffixed(step);
            place.extend(match grouping {
                Grouping::Tuple => quote!(.#position),
                Grouping::Array => quote!([#position]),
                Grouping::Swept(own) if *own == length => quote!([index]),
                Grouping::Swept(_) => return reject(1, "a loop over an array of another length"),
                Grouping::Struct(declared) => {
                    let member = spelling(&self.outer.types[&declared.name].members[step]);
                    quote!(.#member)
                }
            });
            tree = &parts[step];
        }
        Ok((place, tree.clone()))
    }
}
