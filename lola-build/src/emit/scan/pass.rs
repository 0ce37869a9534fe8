//! A pass as a function: one loop over the steps of a block.

use super::cost::Width;
use super::graph::{SeriesId, SeriesSource};
use super::schedule::{BlockPlan, LoopKind, Pass};
use crate::emit::body::{body, body_with};
use crate::emit::operation::{self, RustExpr, number, rust_type};
use crate::emit::{Context, prose};
use crate::ir::{MathFunction, Type, UnaryOp};
use crate::lower::{NodeId, NodeOp};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};

/// A sequential loop carries values up to this age in variables, which spares a cycle the trip through memory.
const MOST_CARRIED: u64 = 4;

#[derive(Clone, Copy)]
pub struct PassWriter<'a> {
    pub cx: &'a Context<'a>,
    pub schedule: &'a BlockPlan,
}

/// A column that a pass takes.
struct ColumnParameter {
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
fn with_roots(op: UnaryOp, a: RustExpr, from: Type, to: Type) -> RustExpr {
    let float = rust_type(to);
    if op == UnaryOp::Math(MathFunction::Sqrt) {
        RustExpr::tight(quote!(root::Root::value(#float::sqrt(#a))))
    } else {
        operation::unary(op, a, from, to)
    }
}

impl PassWriter<'_> {
    /// A name for the series. `role` has no `_`, and no fixed name starts with it, so the result is unique.
    fn name(self, role: &str, id: SeriesId) -> Ident {
        match self.schedule.graph.series[id].source {
            SeriesSource::Input(stream) | SeriesSource::Stream(stream) => {
                self.cx.names.prefixed(role, stream)
            }
            SeriesSource::Far(stream, age) => self.cx.names.prefixed(&format!("{role}{age}ago"), stream),
            SeriesSource::Common(number) => format_ident!("common{number}_{role}"),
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
        let ty = rust_type(series.ty);
        let past = number(series.past);
        let len = number(series.past + self.schedule.graph.steps);
        quote!(Column<#ty, #past, #len>)
    }

    fn parameters(self, pass: &Pass) -> Vec<ColumnParameter> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        let used: BTreeSet<SeriesId> = reads.map(|(id, _)| id).chain(&pass.members).copied().collect();
        let columns = used.into_iter().filter(|&id| self.schedule.is_stored[id]).map(|id| ColumnParameter {
            name: self.column(id),
            ty: self.column_type(id),
            is_written: pass.members.contains(&id),
        });
        let marks = ColumnParameter { name: marks_name(pass), ty: quote!(Marks), is_written: true };
        columns.chain(self.schedule.has_alarms(pass).then_some(marks)).collect()
    }

    /// The ages at which the pass reads an input from the trace, apart from the present.
    fn input_ages(self, pass: &Pass) -> BTreeSet<u64> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        reads.filter(|&&(id, age)| age > 0 && !self.schedule.is_stored[id]).map(|(_, age)| *age).collect()
    }

    /// The call of a pass, which yields whether a step faults. It needs `vectors`, `block`, `trace`, any `tuning`,
    /// and a reference to each column under its name.
    pub fn call(self, pass: &Pass) -> TokenStream {
        let trace = (!self.input_ages(pass).is_empty()).then(|| (quote!(trace), quote!(_)));
        let tuning = self.cx.with_tunables(quote!(tuning)).map(|tuning| (tuning, quote!(&_)));
        let columns =
            self.parameters(pass).into_iter().map(|ColumnParameter { name, is_written, .. }| {
                (quote!(#name), if is_written { quote!(&mut _) } else { quote!(&_) })
            });
        let (arguments, types): (Vec<_>, Vec<_>) = trace.into_iter().chain(tuning).chain(columns).unzip();
        let name = function_name(pass);
        if pass.kind == LoopKind::Sequential {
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
        let parameters = self.parameters(pass).into_iter().map(|ColumnParameter { name, ty, is_written }| {
            if is_written { quote!(#name: &mut #ty) } else { quote!(#name: &#ty) }
        });
        let mut before = TokenStream::new();
        let mut after = TokenStream::new();
        let input_ages = self.input_ages(pass);
        for &age in &input_ages {
            let earlier = earlier_inputs(age);
            let age = number(age);
            before.extend(quote!(let Some(#earlier) = block.earlier(trace, #age) else { return true };));
        }
        let trace = (!input_ages.is_empty()).then(|| quote!(, trace: &[Inputs]));
        let tuning = self.cx.with_tunables(quote!(, tuning: &Tuning));
        for (id, oldest) in self.carried(pass) {
            for age in (1..=oldest).rev() {
                let older = self.variable(id, age);
                let newer = self.variable(id, age - 1);
                let column = self.column(id);
                let age = number(age);
                before.extend(quote!(let mut #older = #column.get(0, #age);));
                after.extend(quote!(#older = #newer;));
            }
        }
        let statements = pass.members.iter().map(|&id| self.evaluate(pass, id));
        let alarms = pass.members.iter().filter(|&&id| self.schedule.graph.series[id].is_alarm);
        let marks = marks_name(pass);
        let alarms = alarms.map(|&id| self.variable(id, 0));
        let alarm = self.schedule.has_alarms(pass).then(|| quote!(#(#alarms)|*));

        let name = function_name(pass);
        let docs = pass.members.iter().map(|&id| self.origin(id));
        let (each, first, result) = match (pass.kind, alarm) {
            (LoopKind::Sequential, None) => (quote!(block.until_fault), None, quote!(Some(()))),
            (LoopKind::Sequential, Some(alarm)) => {
                (quote!(#marks.in_sequence), Some(quote!(block,)), quote!(Some(#alarm)))
            }
            (LoopKind::Vector, None) => (quote!(block.any), None, quote!(fault)),
            (LoopKind::Narrowing(_), None) => (quote!(block.any_in_lanes), None, quote!(fault)),
            (LoopKind::Vector | LoopKind::Narrowing(_), Some(alarm)) => {
                (quote!(#marks.in_vectors), Some(quote!(block,)), quote!((fault, #alarm)))
            }
        };
        // As parameters, the columns are known not to overlap, and the compiler vectorises more reliably.
        let is_sequential = pass.kind == LoopKind::Sequential;
        let inline = if is_sequential { quote!(#[inline(never)]) } else { quote!(#[inline]) };
        let vectors = (!is_sequential).then(|| quote!(_: impl Vectors,));
        // A sequential loop jumps on the processor's overflow flag, as a step does. Vectors have none.
        let opening = (pass.kind != LoopKind::Sequential)
            .then(|| quote!(use ::lola_core::block::wrapping::*; let mut fault = false;));
        quote! {
            #(#docs)*
            #inline
            fn #name(#vectors block: Block<'_> #trace #tuning #(, #parameters)*) -> bool {
                #before
                #each(#first #[inline(always)] |i, inputs| {
                    #opening #(#statements)* #after #result
                })
            }
        }
    }

    fn origin(self, id: SeriesId) -> TokenStream {
        match self.schedule.graph.series[id].source {
            SeriesSource::Input(stream) | SeriesSource::Stream(stream) | SeriesSource::Far(stream, _) => {
                prose::origin(self.cx, stream)
            }
            SeriesSource::Common(number) => {
                prose::doc(&format!("`common{number}`, a repeated subexpression."))
            }
        }
    }

    /// The members whose recent values the loop carries, with the greatest age.
    fn carried(self, pass: &Pass) -> BTreeMap<SeriesId, u64> {
        let reads = pass.members.iter().flat_map(|&id| &self.schedule.graph.series[id].reads);
        let recent = reads.filter(|(id, age)| (1..=MOST_CARRIED).contains(age) && pass.members.contains(id));
        // The greatest age of each comes last, and so it stays.
        BTreeSet::from_iter(recent.copied()).into_iter().collect()
    }

    fn evaluate(self, pass: &Pass, id: SeriesId) -> TokenStream {
        let graph = &self.schedule.graph;
        let series = &self.schedule.graph.series[id];
        let leaf =
            |node| graph.place(id, node).map(|(read, age)| RustExpr::tight(self.read(pass, read, age)));
        let unary =
            if self.schedule.target.width == Width::WithRoots { with_roots } else { operation::unary };
        let value = match series.formula {
            Some(formula) => expression(body_with(
                &self.cx.lowered.formulas,
                formula,
                series.can_fault(),
                &leaf,
                unary,
                operation::binary,
            )),
            None => self.input(id),
        };
        let variable = self.variable(id, 0);
        let column = self.column(id);
        let binding = match pass.kind {
            _ if !series.can_fault() => quote!(let #variable = #value;),
            LoopKind::Sequential => quote!(let #variable = faultless(#value)?;),
            LoopKind::Vector | LoopKind::Narrowing(_) => quote!(let #variable = noting(&mut fault, #value);),
        };
        let store = self.schedule.is_stored[id].then(|| quote!(#column.set(i, #variable);));
        quote!(#binding #store)
    }

    fn input(self, id: SeriesId) -> TokenStream {
        let SeriesSource::Input(stream) = self.schedule.graph.series[id].source else {
            return TokenStream::new();
        };
        self.cx.input(stream).receiver()
    }

    fn read(self, pass: &Pass, id: SeriesId, age: u64) -> TokenStream {
        if age <= MOST_CARRIED && pass.members.contains(&id) {
            let variable = self.variable(id, age);
            quote!(#variable)
        } else if self.schedule.is_stored[id] {
            let column = self.column(id);
            let age = number(age);
            quote!(#column.get(i, #age))
        } else if let Some((input, _)) = self.schedule.graph.lookback.filter(|_| age > 0) {
            let earlier = earlier_inputs(age);
            let field = self.cx.names.public(input);
            quote!(#earlier.get(i).unwrap_or(inputs).#field)
        } else {
            self.input(id)
        }
    }

    /// What the common subexpression `id` was `back` steps before the block, from the streams' columns.
    pub fn past_of_common(self, id: SeriesId) -> Option<TokenStream> {
        let graph = &self.schedule.graph;
        let formulas = &self.cx.lowered.formulas;
        let leaf = |node: NodeId| {
            let (read, age) =
                graph.place(id, node).filter(|_| matches!(formulas[node].op, NodeOp::Read { .. }))?;
            let column = self.column(read);
            let shift = (age > 0).then(|| number(age)).into_iter();
            if self.schedule.is_stored[read] {
                return Some(RustExpr::tight(quote!(#column.get(0, back #(+ #shift)*))));
            }
            let value = self.input(read);
            let place = quote!(Self::LOOKBACK.wrapping_sub(back #(+ #shift)*));
            Some(RustExpr::tight(quote!(trace.get(#place).map_or(Default::default(), |inputs| #value))))
        };
        Some(expression(body(formulas, graph.series[id].formula?, false, &leaf)))
    }
}
