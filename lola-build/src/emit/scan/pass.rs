//! A pass as a function: one loop over the steps of a block.

use super::super::body::{body, body_with};
use super::super::operation::{self, Code, number, rust_type};
use super::super::{Context, prose};
use super::cost::Width;
use super::graph::{SeriesId, Source};
use super::schedule::{Kind, Pass, Schedule};
use crate::ir::{MathFunction, Type, UnaryOp};
use crate::lower::{NodeId, Op};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};

/// A sequential loop carries values up to this age in variables, which spares a cycle the trip through memory.
const MOST_CARRIED: u64 = 4;

#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub cx: &'a Context<'a>,
    pub schedule: &'a Schedule,
}

/// A column that a pass takes.
struct Parameter {
    name: Ident,
    ty: TokenStream,
    is_written: bool,
}

pub fn marks_name(pass: &Pass) -> Ident {
    format_ident!("marks_{}", pass.number)
}

pub fn earlier_inputs(age: u64) -> Ident {
    format_ident!("inputs{age}")
}

fn function_name(pass: &Pass) -> Ident {
    format_ident!("pass_{}", pass.number)
}

/// A function's body as an expression.
fn expression(body: TokenStream) -> TokenStream {
    let ends_statement = |token| matches!(token, TokenTree::Punct(sign) if sign.as_char() == ';');
    if body.clone().into_iter().any(ends_statement) { quote!({ #body }) } else { body }
}

/// As [`operation::unary`], with the roots of `lola_core::block::root`.
fn with_roots(op: UnaryOp, a: Code, from: Type, to: Type) -> Code {
    let float = rust_type(to);
    if op == UnaryOp::Math(MathFunction::Sqrt) {
        Code::tight(quote!(root::Root::value(#float::sqrt(#a))))
    } else {
        operation::unary(op, a, from, to)
    }
}

impl Writer<'_> {
    /// `role` has no `_`, and no fixed name starts with it, so the result is unique.
    fn name(self, role: &str, id: SeriesId) -> Ident {
        match self.schedule.graph.series[id].source {
            Source::Input(stream) | Source::Stream(stream) => self.cx.names.prefixed(role, stream),
            Source::Far(stream, age) => self.cx.names.prefixed(&format!("{role}{age}ago"), stream),
            Source::Common(number) => format_ident!("common{number}_{role}"),
        }
    }

    pub fn column(self, id: SeriesId) -> Ident {
        self.name("column", id)
    }

    fn variable(self, id: SeriesId, age: u64) -> Ident {
        if age == 0 { self.name("now", id) } else { self.name(&format!("ago{age}"), id) }
    }

    pub fn column_type(self, id: SeriesId) -> TokenStream {
        let series = &self.schedule.graph.series[id];
        let (ty, past) = (rust_type(series.ty), number(series.past));
        let len = number(series.past + self.schedule.graph.steps);
        quote!(Column<#ty, #past, #len>)
    }

    fn parameters(self, pass: &Pass) -> Vec<Parameter> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        let used: BTreeSet<SeriesId> = reads.map(|(id, _)| id).chain(&pass.members).copied().collect();
        let columns = used.into_iter().filter(|&id| self.schedule.is_stored[id]).map(|id| Parameter {
            name: self.column(id),
            ty: self.column_type(id),
            is_written: pass.members.contains(&id),
        });
        let marks = Parameter { name: marks_name(pass), ty: quote!(Marks), is_written: true };
        columns.chain(self.schedule.has_alarms(pass).then_some(marks)).collect()
    }

    /// The ages at which the pass reads an input from the trace, apart from the present.
    fn input_ages(self, pass: &Pass) -> BTreeSet<u64> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        reads.filter(|&&(id, age)| age > 0 && !self.schedule.is_stored[id]).map(|(_, age)| *age).collect()
    }

    /// Needs `vectors`, `block`, `trace`, and a reference to each column under its name. Yields whether a step faults.
    pub fn call(self, pass: &Pass) -> TokenStream {
        let trace = (!self.input_ages(pass).is_empty()).then(|| (quote!(trace), quote!(_)));
        let columns = self.parameters(pass).into_iter().map(|Parameter { name, is_written, .. }| {
            (quote!(#name), if is_written { quote!(&mut _) } else { quote!(&_) })
        });
        let (arguments, types): (Vec<_>, Vec<_>) = trace.into_iter().chain(columns).unzip();
        let name = function_name(pass);
        if pass.kind == Kind::Sequential {
            return quote!(#name(block #(, #arguments)*));
        }
        // A vector pass has a copy for each kind of vectors, which its only caller inlines.
        // Only LLVM inlines a call through a pointer. Unlike rustc, it then still knows that columns do not overlap.
        quote!(vectors.run(#[inline(always)] || {
            let pass: fn(_, _ #(, #types)*) -> bool = #name;
            pass(vectors, block #(, #arguments)*)
        }))
    }

    pub fn function(self, pass: &Pass) -> TokenStream {
        let parameters = self.parameters(pass).into_iter().map(|Parameter { name, ty, is_written }| {
            if is_written { quote!(#name: &mut #ty) } else { quote!(#name: &#ty) }
        });
        let (mut before, mut after) = (TokenStream::new(), TokenStream::new());
        let input_ages = self.input_ages(pass);
        for &age in &input_ages {
            let (earlier, age) = (earlier_inputs(age), number(age));
            before.extend(quote!(let Some(#earlier) = block.earlier(trace, #age) else { return true };));
        }
        let trace = (!input_ages.is_empty()).then(|| quote!(, trace: &[Inputs]));
        for (id, oldest) in self.carried(pass) {
            for age in (1..=oldest).rev() {
                let (older, newer) = (self.variable(id, age), self.variable(id, age - 1));
                let (column, age) = (self.column(id), number(age));
                before.extend(quote!(let mut #older = #column.get(0, #age);));
                after.extend(quote!(#older = #newer;));
            }
        }
        let statements = pass.members.iter().map(|&id| self.evaluate(pass, id));
        let alarms = pass.members.iter().filter(|&&id| self.schedule.graph.series[id].is_alarm);
        let (marks, alarms) = (marks_name(pass), alarms.map(|&id| self.variable(id, 0)));
        let alarm = self.schedule.has_alarms(pass).then(|| quote!(#(#alarms)|*));

        let (name, docs) = (function_name(pass), pass.members.iter().map(|&id| self.origin(id)));
        let (each, first, result) = match (pass.kind, alarm) {
            (Kind::Sequential, None) => (quote!(block.until_fault), None, quote!(Some(()))),
            (Kind::Sequential, Some(alarm)) => {
                (quote!(#marks.in_sequence), Some(quote!(block,)), quote!(Some(#alarm)))
            }
            (Kind::Vector, None) => (quote!(block.any), None, quote!(fault)),
            (Kind::Narrowing(_), None) => (quote!(block.any_in_lanes), None, quote!(fault)),
            (Kind::Vector | Kind::Narrowing(_), Some(alarm)) => {
                (quote!(#marks.in_vectors), Some(quote!(block,)), quote!((fault, #alarm)))
            }
        };
        // As parameters, the columns are known not to overlap, and the compiler vectorises more reliably.
        let (inline, vectors) = match pass.kind == Kind::Sequential {
            true => (quote!(#[inline(never)]), None),
            false => (quote!(#[inline]), Some(quote!(_: impl Vectors,))),
        };
        // A sequential loop jumps on the processor's overflow flag, as a step does. Vectors have none.
        let opening = (pass.kind != Kind::Sequential)
            .then(|| quote!(use ::lola_core::block::wrapping::*; let mut fault = false;));
        quote! {
            #(#docs)*
            #inline
            fn #name(#vectors block: Block<'_> #trace #(, #parameters)*) -> bool {
                #before
                #each(#first #[inline(always)] |i, inputs| {
                    #opening #(#statements)* #after #result
                })
            }
        }
    }

    fn origin(self, id: SeriesId) -> TokenStream {
        match self.schedule.graph.series[id].source {
            Source::Input(stream) | Source::Stream(stream) | Source::Far(stream, _) => {
                prose::origin(self.cx, stream)
            }
            Source::Common(number) => prose::doc(&format!("`common{number}`, a repeated subexpression.")),
        }
    }

    /// The members whose recent values the loop carries, with the greatest age.
    fn carried(self, pass: &Pass) -> BTreeMap<SeriesId, u64> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        let recent = reads.filter(|(id, age)| (1..=MOST_CARRIED).contains(age) && pass.members.contains(id));
        // The greatest age of each comes last, and so it stays.
        recent.copied().collect::<BTreeSet<_>>().into_iter().fold(BTreeMap::new(), |mut oldest, (id, age)| {
            oldest.insert(id, age);
            oldest
        })
    }

    fn evaluate(self, pass: &Pass, id: SeriesId) -> TokenStream {
        let (graph, series) = (&self.schedule.graph, &self.schedule.graph.series[id]);
        let leaf = |node| graph.place(id, node).map(|(read, age)| Code::tight(self.read(pass, read, age)));
        let unary =
            if self.schedule.target.width == Width::WithRoots { with_roots } else { operation::unary };
        let value = match series.formula {
            Some(formula) => {
                expression(body_with(&self.cx.lowered.formulas, formula, series.can_fault(), &leaf, unary))
            }
            None => self.input(id),
        };
        let (variable, column) = (self.variable(id, 0), self.column(id));
        let binding = match pass.kind {
            _ if !series.can_fault() => quote!(let #variable = #value;),
            Kind::Sequential => quote!(let #variable = faultless(#value)?;),
            Kind::Vector | Kind::Narrowing(_) => quote!(let #variable = noting(&mut fault, #value);),
        };
        let store = self.schedule.is_stored[id].then(|| quote!(#column.set(i, #variable);));
        quote!(#binding #store)
    }

    fn input(self, id: SeriesId) -> TokenStream {
        let Source::Input(stream) = self.schedule.graph.series[id].source else { return TokenStream::new() };
        self.cx.input(stream)
    }

    fn read(self, pass: &Pass, id: SeriesId, age: u64) -> TokenStream {
        if age <= MOST_CARRIED && pass.members.contains(&id) {
            let variable = self.variable(id, age);
            quote!(#variable)
        } else if self.schedule.is_stored[id] {
            let (column, age) = (self.column(id), number(age));
            quote!(#column.get(i, #age))
        } else if let Some((input, _)) = self.schedule.graph.lookback.filter(|_| age > 0) {
            let (earlier, field) = (earlier_inputs(age), self.cx.names.public(input));
            quote!(#earlier.get(i).unwrap_or(inputs).#field)
        } else {
            self.input(id)
        }
    }

    /// What the common subexpression `id` was `back` steps before the block, from the streams' columns.
    pub fn past_of_common(self, id: SeriesId) -> Option<TokenStream> {
        let (graph, formulas) = (&self.schedule.graph, &self.cx.lowered.formulas);
        let leaf = |node: NodeId| {
            let (read, age) =
                graph.place(id, node).filter(|_| matches!(formulas[node].op, Op::Read { .. }))?;
            let (column, shift) = (self.column(read), (age > 0).then(|| number(age)).into_iter());
            if self.schedule.is_stored[read] {
                return Some(Code::tight(quote!(#column.get(0, back #(+ #shift)*))));
            }
            let value = self.input(read);
            let place = quote!(Self::LOOKBACK.wrapping_sub(back #(+ #shift)*));
            Some(Code::tight(quote!(trace.get(#place).map_or(Default::default(), |inputs| #value))))
        };
        Some(expression(body(formulas, graph.series[id].formula?, false, &leaf)))
    }
}
