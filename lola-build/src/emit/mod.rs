//! Stage 5: the monitor as Rust text.
//!
//! One emitter serves both profiles. Whatever goes through [`Context::ghost`] is left out of the
//! shipped one, and is exactly what the prover erases.

mod body;
mod contract;
mod data;
mod evaluation;
mod ghost;
mod layer;
mod layout;
pub mod names;
mod operation;
mod parallel;
mod phase;
mod prose;
mod scan;
mod surface;

use crate::analysis::Analysis;
use crate::check::{Spec, StreamId};
use crate::error::Error;
use crate::lower::{self, Lowered, NodeId};
use crate::plan::Plan;
use crate::source::Source;
use layout::Piece;
use names::Names;
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::HashMap;

/// Up to this many streams, a whole step is inlined into its caller, which keeps the state in registers.
const MOST_INLINED_STREAMS: usize = 48;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// The verification profile: ghost memory and contracts.
    pub ghost: bool,
    /// Heavy layers run on several threads.
    pub parallel: bool,
}

struct Context<'a> {
    source: &'a Source,
    spec: &'a Spec,
    plan: &'a Plan,
    lowered: Lowered,
    names: Names,
    options: Options,
    /// The place of each stream's flag among a verdict's faults, if it can fault.
    fault_slots: Vec<Option<usize>>,
    /// The number of each shared value.
    shared: HashMap<NodeId, usize>,
}

/// Call it inside [`crate::limits::with_deep_stack`].
pub fn emit(analysis: &Analysis, options: Options) -> Result<String, Error> {
    let cx = Context::new(analysis, options);
    let header = prose::header(cx.source, options);
    layout::print(header, cx.file()).map_err(|error| {
        Error::environment(format!("internal error: the code for {} is not Rust: {error}", cx.source.name()))
    })
}

impl<'a> Context<'a> {
    fn new(Analysis { source, spec, plan, .. }: &'a Analysis, options: Options) -> Self {
        let lowered = lower::lower(spec, plan);
        let mut slots = 0..;
        let fault_slots =
            spec.iter().map(|(id, _)| lowered.can_fault(id).then(|| slots.next()).flatten()).collect();
        let shared =
            lowered.shared.iter().enumerate().map(|(number, shared)| (shared.node, number)).collect();
        Self { source, spec, plan, lowered, names: Names::new(spec), options, fault_slots, shared }
    }

    fn file(&self) -> Vec<Piece> {
        let imports = quote! {
            use ::lola_core::{
                Checked, Ring, float32, float64, int8, int16, int32, int64, select, uint8, uint16, uint32, uint64,
            };
        };
        let ghost_imports = self.ghost(|| {
            quote! {
                use self::ghost::{Ghost, MAX_STEPS, Trace, same};
                use ::prusti_contracts::*;
            }
        });
        let mut pieces = vec![Piece::Items(quote!(#imports #ghost_imports))];
        pieces.extend(data::items(self).into_iter().chain(phase::items(self)).map(Piece::Items));
        pieces.extend(layer::items(self).into_iter().chain(evaluation::items(self)).map(Piece::Items));
        pieces.push(surface::module(self));
        pieces.extend(self.options.ghost.then(|| ghost::module(self)));

        let exports = quote! {
            #[allow(unused_imports, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            pub use self::lola_monitor::{
                Finish, Inputs, Monitor, Outputs, POSTFIX_LEN, Verdict,
                surface::{Alarm, Fault, MONITOR_BYTES, PREFIX_LEN, Trigger, delay},
            };
        };
        // The spec chooses the names and the arithmetic, so lints about them would blame the wrong author.
        let head = quote! {
            #[allow(unused, unused_comparisons, nonstandard_style, invalid_nan_comparisons, unreachable_pub)]
            #[allow(missing_copy_implementations, trivial_numeric_casts, unused_qualifications)]
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
            mod lola_monitor
        };
        vec![Piece::Items(exports), Piece::Module(head, pieces)]
    }

    /// `tokens` in the ghost profile, and nothing in the shipped one.
    fn ghost(&self, tokens: impl FnOnce() -> TokenStream) -> TokenStream {
        if self.options.ghost { tokens() } else { TokenStream::new() }
    }

    fn pure(&self) -> TokenStream {
        self.ghost(|| quote!(#[pure]))
    }

    fn inline(&self) -> TokenStream {
        if self.spec.streams.len() <= MOST_INLINED_STREAMS {
            quote!(#[inline(always)])
        } else {
            quote!(#[inline])
        }
    }

    fn can_fault(&self, id: StreamId) -> bool {
        self.fault_slots[id.0].is_some()
    }

    /// The value that a stream got `age` steps ago, with `memory` and `now` in scope.
    fn read(&self, id: StreamId, age: u64) -> TokenStream {
        if age == 0 {
            let field = self.names.field(id);
            if self.can_fault(id) { quote!(now.#field.value) } else { quote!(now.#field) }
        } else if self.plan[id].has_ring() {
            let (ring, age) = (self.names.ring(id), operation::number(age));
            quote!(memory.#ring.get(#age))
        } else {
            let field = self.names.older(id, age);
            quote!(memory.#field)
        }
    }
}
