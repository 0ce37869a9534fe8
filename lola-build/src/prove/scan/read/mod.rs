//! Reads `mod columns`. Every token of it is matched with a pattern or is part of a formula, so it can hide nothing.
//!
//! This file has the items of the module. `skip`, `fill` and `pass` have the functions that differ from spec to spec.

mod fill;
mod formula;
mod pass;
mod pattern;
mod skip;

use super::filter::{Column, ColumnId, Filter};
use crate::prove::identity::without_layout;
use crate::prove::rust::{
    Fallible, Program, Struct, Ty, is_inert, line_of, monitor_items, reject, scalar_named, submodule,
};
use lola_core::block::LANES;
use pattern::{Sequence, expect, holes, is, list, name, new_name, number, refuse};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::collections::{BTreeMap, HashMap};
use syn::visit_mut::VisitMut;

/// The longest block that lola-core's `Marks` takes.
const MOST_STEPS: u64 = 4096;

/// Reads the `mod columns` of a file whose interface has been checked, if it has one.
pub fn read(file: &syn::File, program: &Program) -> Fallible<Option<Filter>> {
    let surface = submodule(monitor_items(file)?, "surface")?;
    let Some(module) = surface.iter().find_map(|item| match item {
        syn::Item::Mod(module) if module.ident == "columns" => Some(&module.ident),
        _ => None,
    }) else {
        return Ok(None);
    };
    let line = line_of(module);
    let items = submodule(surface, "columns")?.iter().map(|item| {
        let mut item = without_layout(item.clone());
        HintRemover.visit_item_mut(&mut item);
        item.into_token_stream()
    });
    let reader = Reader {
        memory: memory(program, line)?,
        filter: Filter {
            line,
            columns: Vec::new(),
            histories: Vec::new(),
            definitions: Vec::new(),
            computed_pasts: Vec::new(),
            marks: Vec::new(),
        },
        steps: 0,
        lookback: 0,
        has_threads: false,
        has_roots: false,
        fields: HashMap::new(),
        uncalled: BTreeMap::new(),
        marks: HashMap::new(),
    };
    reader.module(Sequence::of(items.collect(), &module.to_token_stream())).map(Some)
}

/// The struct that the field `memory` of a monitor has.
fn memory(program: &Program, line: usize) -> Fallible<&Struct> {
    let monitor = program.structs.get("Monitor");
    let field = monitor.and_then(|monitor| monitor.fields.iter().find(|(name, _)| name == "memory"));
    let memory = if let Some((_, Ty::Struct(name))) = field { program.structs.get(name) } else { None };
    memory.map_or_else(|| reject(line, "a monitor without `memory`"), Ok)
}

struct HintRemover;

impl VisitMut for HintRemover {
    fn visit_attributes_mut(&mut self, attributes: &mut Vec<syn::Attribute>) {
        attributes.retain(|attribute| !is_inert(attribute));
    }
}

struct Reader<'a> {
    memory: &'a Struct,
    filter: Filter,
    /// The most steps in a block.
    steps: u64,
    /// The number of inputs from before a block that come with it.
    lookback: u64,
    /// Whether `Heap` and `either` are imported.
    has_threads: bool,
    /// Whether `root` is imported.
    has_roots: bool,
    /// The fields of `Columns`.
    fields: HashMap<String, Field>,
    /// The passes that are defined, and whose call has not been read yet.
    uncalled: BTreeMap<String, pass::Function>,
    /// For each `Marks` that a pass has filled, when it marks a step.
    marks: HashMap<String, super::filter::Formula>,
}

struct Field {
    /// Its type as it is written, without any `Heap`.
    ty: TokenStream,
    /// `None` for `Marks`.
    column: Option<ColumnId>,
}

impl Reader<'_> {
    fn module(mut self, mut items: Sequence) -> Fallible<Filter> {
        self.imports(&mut items)?;
        let [steps] = items.expect(quote! { const STEPS: usize = $steps; })?;
        self.steps = number(&steps)?;
        if !(1..=MOST_STEPS).contains(&self.steps) || !self.steps.is_multiple_of(LANES as u64) {
            return refuse(&steps, "this length of a block");
        }
        let [] = items.expect(quote! { type Block<'a> = ::lola_core::block::Block<'a, Inputs, STEPS>; })?;
        // The first release has its marks in a column.
        if !items.skip(quote! { type Marks = Column<u8, 0, STEPS>; }) {
            let [] = items.expect(quote! { type Marks = ::lola_core::block::Marks<STEPS>; })?;
        }
        let [fields] = items.expect(quote! { #[derive(Default)] pub(super) struct Columns { $$fields } })?;
        let names = list(fields).iter().map(|field| self.field(field)).collect::<Fallible<Vec<_>>>()?;
        let [members] = items.expect(quote! { impl Filter for Columns { $$members } })?;
        while let Some([name, parameters, body]) =
            items.take(quote! { fn $name($$parameters) -> bool { $$body } })
        {
            let function = pass::Function { name: name.clone(), parameters: list(parameters), body };
            if self.uncalled.insert(new_name(&name, &["pass_"])?, function).is_some() {
                return refuse(&name, "a second pass of this name");
            }
        }
        items.end()?;
        self.members(Sequence::of(members, &steps), &names)?;
        match self.uncalled.first_key_value() {
            Some((_, function)) => refuse(&function.name, "a pass that is never called"),
            None => Ok(self.filter),
        }
    }

    fn imports(&mut self, items: &mut Sequence) -> Fallible<()> {
        let [] = items.expect(quote! { use super::*; })?;
        if !items.skip(quote! { use ::lola_core::block::{Column, Filter, Loudness, faultless}; }) {
            let [] = items
                .expect(quote! { use ::lola_core::block::{Column, Filter, Loudness, Vectors, faultless}; })?;
        }
        self.has_threads = items.skip(quote! { use ::lola_core::parallel::{Heap, either}; });
        self.has_roots = items.skip(quote! { use ::lola_core::block::root::{self, Fallback}; });
        Ok(())
    }

    /// Reads a field of `Columns`, and returns its name.
    fn field(&mut self, field: &TokenStream) -> Fallible<TokenStream> {
        let on_heap = holes(field, quote!($name: Heap<$$ty>)).filter(|_| self.has_threads);
        let [name, ty] = on_heap.map_or_else(|| expect(field, quote!($name: $$ty)), Ok)?;
        let column = if is(&ty, quote!(Marks)) { None } else { Some(self.new_column(&ty)?) };
        match self.fields.insert(new_name(&name, &["column", "common", "marks_"])?, Field { ty, column }) {
            Some(_) => refuse(&name, "a second field of this name"),
            None => Ok(name),
        }
    }

    fn new_column(&mut self, ty: &TokenStream) -> Fallible<ColumnId> {
        let [element, room, len] = expect(ty, quote!(Column<$element, $room, $len>))?;
        let room = number(&room)?;
        let Some(element) = scalar_named(&name(&element)?) else { return refuse(ty, "this type of column") };
        if room > MOST_STEPS || number(&len)? != room + self.steps {
            return refuse(ty, "a column whose length is not that of its past and a block");
        }
        self.filter.columns.push(Column { ty: element, room, past: 0, contents: None });
        Ok(self.filter.columns.len() - 1)
    }

    /// The column that a field of `Columns` is.
    fn column(&self, field: &TokenStream) -> Fallible<ColumnId> {
        let column = self.fields.get(&name(field)?).and_then(|field| field.column);
        column.map_or_else(|| refuse(field, "a name that is no column"), Ok)
    }

    /// Reads `impl Filter for Columns`. `names` are the fields of `Columns`.
    fn members(&mut self, mut members: Sequence, names: &[TokenStream]) -> Fallible<()> {
        self.fixed_members(&mut members)?;
        let with_vectors = members.take(quote! {
            fn fill_with(&mut self, vectors: impl Vectors, monitor: &Monitor, trace: &[Inputs]) -> bool {
                let inputs = trace.get(Self::LOOKBACK..).unwrap_or_default();
                $$body
            }
        });
        let is_first_release = with_vectors.is_none();
        let [fill] = match with_vectors {
            Some(body) => body,
            None => members.expect(
                quote! { fn fill(&mut self, monitor: &Monitor, inputs: &[Inputs]) -> bool { $$body } },
            )?,
        };
        let [marks] = members.expect(quote! { fn marks(&self) -> &[u8] { $$marks } })?;
        let [skip] = members
            .expect(quote! { fn skip(&self, monitor: &mut Monitor, from: usize, to: usize) { $$body } })?;
        self.skip(Sequence::of(skip, &marks))?;
        // `fill` would take the inputs from before the block for the block's own.
        if !is_first_release
            && let Some([lookback]) = members.take(quote! { const LOOKBACK: usize = $steps; })
        {
            let [body] =
                members.expect(quote! { fn remember(monitor: &mut Monitor, taken: &[Inputs]) { $$body } })?;
            self.remember(&lookback, &body)?;
        }
        members.end()?;
        self.check_that_memory_is_covered()?;
        self.fill(Sequence::of(fill, &marks), names, &marks)
    }

    /// The members by which the driver steps, and those that only steer its choice between columns and steps.
    fn fixed_members(&self, members: &mut Sequence) -> Fallible<()> {
        let [] = members.expect(quote! { type Monitor = Monitor; })?;
        let [] = members.expect(quote! { type Inputs = Inputs; })?;
        let [] = members.expect(quote! { type Verdict = Verdict; })?;
        let [] = members.expect(quote! { const STEPS: usize = STEPS; })?;
        let [least_steps] = members.expect(quote! { const LEAST_STEPS: usize = $steps; })?;
        number(&least_steps)?;
        let mut choices = Vec::from(members.expect::<1>(quote! { const PROBES: bool = $choice; })?);
        let asks_roots = quote! { const NEEDS_WIDE_VECTORS: bool = !root::is_vectorised(f32::sqrt); };
        if !(self.has_roots && members.skip(asks_roots)) {
            choices.extend(members.take(quote! { const NEEDS_WIDE_VECTORS: bool = $choice; }).map(|[it]| it));
        }
        for choice in choices {
            syn::parse2::<syn::LitBool>(choice)?;
        }
        let [] = members.expect(quote! {
            fn step(monitor: &mut Monitor, inputs: Inputs) -> Verdict { monitor.step(inputs) }
        })?;
        let [] = members.expect(quote! {
            fn loudness(verdict: &Verdict) -> Loudness {
                Loudness { is_quiet: verdict.is_quiet(), has_fault: !verdict.faults.is_empty() }
            }
        })?;
        let [] = members.expect(quote! {
            fn prefix_left(monitor: &Monitor) -> u64 { LOOP_START.saturating_sub(monitor.steps) }
        })?;
        Ok(())
    }
}
