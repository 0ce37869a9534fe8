//! Prints the glue: the bodies of the header's functions, in Rust. `support.rs.in` is the part that no spec changes.

use super::Interface;
use super::clock::CLOCK_WORDS;
use super::constants::STATUSES;
use super::function::{Body, Function};
use super::reports::KINDS;
use super::types::Record;
use crate::diagnostic::Error;
use crate::emit::layout::{self, Piece, Printer};
use crate::emit::names::ident;
use crate::emit::operation::{index, number};
use crate::emit::prose::{GENERATED_MARK, code};
use crate::plan::Size;
use proc_macro2::TokenStream;
use quote::quote;

const SUPPORT: &str = include_str!("support.rs.in");

impl Interface<'_> {
    /// The room that C keeps for the glue's `Slot`: a byte for its state, and the monitor. That of a 64-bit target is
    /// enough for any.
    pub(super) fn slot_size(&self) -> Size {
        let plans =
            self.compilable.loops().iter().map(|each| &each.element.plan).chain([&self.analysis.plan]);
        // Only a window can need more than a word's alignment, for a sum of 128 bits.
        let alignment = plans.flat_map(|plan| &plan.folds).map(|fold| fold.alignment()).fold(8, u64::max);
        let state = Size { bytes: 1, alignment: 1 };
        let monitor = Size { bytes: self.compilable.monitor_bytes(), alignment };
        Size::together([state, monitor])
    }
}

/// Each symbol ends in `version`.
pub fn print(interface: &Interface, version: &str) -> Result<String, Error> {
    let source = &interface.analysis.source;
    let release = env!("CARGO_PKG_VERSION");
    let mut text = format!(
        "{GENERATED_MARK} {release}: the C interface for {}. Do not edit.\n",
        code(source.file_name())
    );
    let head = quote! {
        /// It calls the module `monitor` beside it, and trusts C to pass what the header says.
        #[allow(unsafe_code, unused, nonstandard_style, improper_ctypes_definitions, unreachable_pub)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        mod glue
    };
    let support = SUPPORT.lines().map(|line| format!("{}\n", format!("    {line}").trim_end()));
    let mut pieces = vec![Piece::Text(support.collect()), Piece::Items(constants(interface))];
    pieces.extend(interface.types.records.iter().map(record).map(Piece::Items));
    pieces.extend(interface.types.crossings.iter().cloned().map(Piece::Items));
    pieces.extend(interface.functions.iter().filter_map(|each| symbol(each, version)).map(Piece::Items));
    layout::print(&mut text, vec![Piece::Module(head, pieces)], 0, Printer::for_spec(interface.spec))
        .map_err(|error| {
            Error::environment(format!(
                "internal error: the C interface for {} is not Rust: {error}",
                source.name()
            ))
        })?;
    Ok(text)
}

fn constants(interface: &Interface) -> TokenStream {
    let statuses = STATUSES.map(|(name, _)| ident(name));
    let status_numbers = (0..STATUSES.len()).map(index);
    let kinds = KINDS.map(|(name, _)| ident(name));
    let kind_numbers = (0..KINDS.len()).map(index);
    let slot = interface.slot_size();
    let bytes = number(slot.bytes);
    let alignment = number(slot.alignment);
    let clock_words = index(CLOCK_WORDS);
    quote! {
        #(const #statuses: Status = #status_numbers;)*
        #(const #kinds: u8 = #kind_numbers;)*
        const _: () = {
            assert!(size_of::<Slot>() <= #bytes && align_of::<Slot>() <= #alignment, "the header has too little room for a monitor");
            assert!(size_of::<AnyClock>() <= 8 * #clock_words && align_of::<AnyClock>() <= 8);
        };
    }
}

fn record(record: &Record) -> TokenStream {
    let name = ident(&record.name);
    let fields: Vec<_> = record.fields.iter().map(|field| field.ident()).collect();
    let types = record.fields.iter().map(|field| {
        let ty = field.ty.in_glue();
        if field.is_optional { quote!(MaybeUninit<#ty>) } else { ty }
    });
    let (offsets, size) = record.layout();
    let offsets = offsets.into_iter().map(number);
    let bytes = number(size.bytes);
    let alignment = number(size.alignment);
    quote! {
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct #name { #(#fields: #types,)* }
        const _: () = {
            assert!(size_of::<#name>() == #bytes && align_of::<#name>() == #alignment, "this target has another layout than the header");
            #(assert!(offset_of!(#name, #fields) == #offsets);)*
        };
    }
}

fn symbol(function: &Function, version: &str) -> Option<TokenStream> {
    let Body::Glue(body) = &function.body else { return None };
    let symbol = format!("{}_{version}", function.name);
    let name = ident(&function.name);
    let parameters = function.symbol_parameters();
    let names = parameters.iter().map(|parameter| ident(parameter.name));
    let types = parameters.iter().map(|parameter| &parameter.in_glue);
    let result = &function.result.in_glue;
    Some(quote! {
        #[unsafe(export_name = #symbol)]
        extern "C" fn #name(#(#names: #types),*) -> #result { #body }
    })
}
