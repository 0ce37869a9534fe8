//! Stage 5: the monitor as Rust text.
//!
//! One emitter serves both profiles. Whatever goes through `Context::ghost` or `with_model` is left out of the
//! shipped one, and is exactly what the prover erases.

mod body;
mod contract;
mod data;
mod evaluation;
mod field;
mod file;
mod fold;
mod ghost;
mod history;
mod instance;
mod layer;
mod layout;
pub mod names;
mod operation;
mod parallel;
mod phase;
mod prose;
mod samples;
mod scan;
mod stage;
mod surface;
mod task;
mod timed;
mod tuple;

use crate::diagnostic::{Error, Source};
use crate::ir::{Spec, StreamId, TableId, Type, UnaryOp};
use crate::lower::{Lowered, NodeId, Op};
use crate::plan::{Analysis, Plan};
use names::Names;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stage::{Field, Level, Stage};
use std::collections::HashMap;

/// Up to this size a whole step is inlined into its caller, which keeps the state in registers.
const MOST_INLINED_STREAMS: usize = 48;
const MOST_INLINED_NODES: usize = 1000;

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
    lowered: &'a Lowered,
    names: Names,
    options: Options,

    /// The place of each stream's flag among a verdict's faults, if it can fault.
    fault_slots: Vec<Option<usize>>,
    /// The number of each shared value.
    shared: HashMap<NodeId, usize>,
    levels: Vec<Level>,
    /// The levels that the loop shares among threads.
    stages: Vec<Stage>,
    is_small: bool,
}

/// Call it inside [`crate::threads::with_deep_stack`].
pub fn emit(analysis: &Analysis, options: Options) -> Result<String, Error> {
    file::text(analysis, options)
}

impl<'a> Context<'a> {
    fn new(analysis: &'a Analysis, lowered: &'a Lowered, options: Options) -> Self {
        let Analysis { source, spec, plan, .. } = analysis;
        let mut slots = 0..;
        let fault_slots =
            spec.iter().map(|(id, _)| lowered.can_fault(id).then(|| slots.next()).flatten()).collect();
        let shared =
            lowered.shared.iter().enumerate().map(|(number, shared)| (shared.node, number)).collect();
        let is_small = spec.streams.len() <= MOST_INLINED_STREAMS
            && lowered.formulas.ids().nth(MOST_INLINED_NODES).is_none();
        let (names, levels) = (Names::new(analysis), stage::levels(plan, lowered));
        // A fold changes in the middle of a step, and a clock makes its cost unknown.
        let may_share = options.parallel && !spec.is_timed && plan.folds.is_empty();
        let stages = if may_share { stage::stages(lowered, &shared, &levels) } else { Vec::new() };
        Self { source, spec, plan, lowered, names, options, fault_slots, shared, levels, stages, is_small }
    }

    /// `tokens` in a ghost profile with contracts, and nothing in any other.
    fn ghost(&self, tokens: impl FnOnce() -> TokenStream) -> TokenStream {
        if self.options.ghost && !self.spec.keeps_verdict() { tokens() } else { TokenStream::new() }
    }

    /// The same for one that has [a model](instance::ghost) instead.
    fn with_model(&self, tokens: TokenStream) -> TokenStream {
        if self.options.ghost && self.spec.keeps_verdict() { tokens } else { TokenStream::new() }
    }

    fn pure(&self) -> TokenStream {
        self.ghost(contract::pure)
    }

    fn inline(&self) -> TokenStream {
        if self.is_small { quote!(#[inline(always)]) } else { quote!(#[inline]) }
    }

    fn can_fault(&self, id: StreamId) -> bool {
        self.fault_slots[id.0].is_some()
    }

    fn field_name(&self, field: Field) -> Ident {
        match field {
            Field::Stream(id) => self.names.field(id).clone(),
            Field::Shared(number) => {
                let function = match self.lowered.formulas[self.lowered.shared[number].node].op {
                    Op::Unary(UnaryOp::Math(function), _) => function.symbol(),
                    Op::Binary(op, ..) => operation::function_name(op).unwrap_or_default(),
                    _ => "value",
                };
                self.names.shared(function, number)
            }
        }
    }

    /// The type of a field's value, and whether the field is a `Checked` of it.
    fn field_type(&self, field: Field) -> (Type, bool) {
        match field {
            Field::Stream(id) => (self.spec[id].ty, self.can_fault(id)),
            Field::Shared(number) => (self.lowered.formulas[self.lowered.shared[number].node].ty, false),
        }
    }

    /// The streams of a table, or those outside all.
    fn members(&self, table: Option<TableId>) -> impl Iterator<Item = StreamId> + Clone + use<'a> {
        self.spec.iter().filter(move |(_, stream)| stream.table == table).map(|(id, _)| id)
    }

    /// The tables that can be full. Their fault flags follow those of the streams.
    fn keyed_tables(&self) -> impl Iterator<Item = TableId> + use<'a> {
        self.spec.tables().filter(|(_, table)| !table.parameters.is_empty()).map(|(id, _)| id)
    }

    fn full_slot(&self, table: TableId) -> Option<usize> {
        Some(
            self.fault_slots.iter().flatten().count()
                + self.keyed_tables().position(|other| other == table)?,
        )
    }

    /// The streams that can fault, those tables, and in a timed monitor one more for a late event.
    fn fault_count(&self) -> usize {
        self.fault_slots.iter().flatten().count()
            + self.keyed_tables().count()
            + usize::from(self.spec.is_timed)
    }

    /// The generic arguments of this monitor's `FaultSet` and `Faults`.
    fn fault_sizes(&self) -> TokenStream {
        let count = self.fault_count();
        let fewest = count.div_ceil(lola_core::FAULTS_PER_WORD);
        let sizes = [count, if self.spec.keeps_verdict() { Plan::fault_words(self.spec) } else { fewest }];
        let sizes = sizes.map(|size| operation::number(size as u64));
        quote!(<#(#sizes),*>)
    }
}
