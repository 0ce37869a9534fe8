//! The monitor of a spec whose long arrays are loops.
//!
//! The outer monitor and the monitor of each element are written like any other. The rest is the *glue*:
//!
//! ```text
//! mod lola_monitor {
//!     // the outer monitor, whose `Verdict`, `Finish`, `Trigger` and types are the public ones
//!     mod looped {
//!         // the public `Monitor` and its inputs (api.rs), and the loops (sweep.rs)
//!         mod element_0 {
//!             // the monitor of one element
//!             mod all { /* the state of all elements (elements.rs) */ }
//!         }
//!     }
//! }
//! ```
//!
//! Each piece of glue lies inside the monitor that it drives, so it can reach that monitor's private parts.

mod api;
mod elements;
mod sweep;

use super::layout::{Piece, Printer};
use super::names::ident;
use super::{Context, Options, file};
use crate::diagnostic::Error;
use crate::lower;
use crate::plan::{Analysis, Looped};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// What the glue knows of the monitors that it joins.
struct Glue<'a> {
    looped: &'a Looped,
    outer: Context<'a>,
    /// One for each sweep.
    elements: Vec<Context<'a>>,
}

/// The module with the monitor of an element of this sweep, and the field of `Monitor` with all of them.
fn element_name(number: usize) -> Ident {
    ident(&format!("element_{number}"))
}

pub fn emit(looped: &Looped, options: Options) -> Result<String, Error> {
    // Threads would have to meet for each element.
    let element_options = Options { parallel: false, ..options };
    let lower = |analysis: &Analysis| lower::lower(&analysis.spec, &analysis.plan);
    let outer = lower(&looped.outer);
    let lowered: Vec<_> = looped.loops.iter().map(|each| lower(&each.element)).collect();
    let elements = looped.loops.iter().zip(&lowered);
    let glue = Glue {
        looped,
        outer: Context::new(&looped.outer, &outer, options, file::Role::Outer),
        elements: elements
            .map(|(each, lowered)| Context::new(&each.element, lowered, element_options, file::Role::Element))
            .collect(),
    };

    let mut items = Vec::from_iter(glue.api().into_iter().map(Piece::Items));
    for (number, each) in looped.loops.iter().enumerate() {
        let printer = Printer::for_spec(&each.element.spec);
        let mut contents =
            file::contents(&each.element, &lowered[number], element_options, printer, file::Role::Element)?;
        contents.push(elements::module(&glue.elements[number], each));
        let name = element_name(number);
        let head = quote! {
            /// The monitor of one element of a long array.
            mod #name
        };
        items.push(Piece::Module(head, contents));
    }
    let head = quote! {
        /// The public monitor. It steps a monitor for each element of a long array, and then the one above.
        pub(super) mod looped
    };
    let printer = Printer::for_spec(&looped.outer.spec);
    let mut contents = file::contents(&looped.outer, &outer, options, printer, file::Role::Outer)?;
    contents.push(Piece::Module(head, items));
    file::whole(&looped.outer, options, exports(&looped.outer), contents)
}

fn exports(outer: &Analysis) -> TokenStream {
    let parameters = (!outer.spec.tunables.is_empty()).then(|| quote!(Parameters,));
    let names = match outer.spec.is_timed {
        true => quote!(Outputs, Verdict, looped::{Event, MONITOR_BYTES, Monitor, lola_sample::*},),
        false => quote! {
            Finish, Outputs, POSTFIX_LEN, Verdict, looped::{Inputs, MONITOR_BYTES, Monitor, PREFIX_LEN, delay},
        },
    };
    file::exports_of(outer, quote!(#names surface::{Alarm, Fault, #parameters Trigger},))
}
