//! What every part of the emitter knows of the monitor.

use super::attribute;
use super::file::Role;
use super::instance::contract::lacking_contracts;
use super::names::Names;
use super::operation::{self, index};
use super::stage::{self, Level, NowField, Stage};
use crate::diagnostic::Source;
use crate::ir::{ExposedType, Spec, StreamId, TableId, Type, UnaryOp};
use crate::lower::{Lowered, NodeId, NodeOp};
use crate::plan::{Analysis, Plan, ProofMethod, VerdictStorage};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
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

pub struct Context<'a> {
    pub source: &'a Source,
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    pub lowered: &'a Lowered,
    pub names: Names,
    /// The structs and enums of the API.
    pub types: Vec<ExposedType>,
    pub options: Options,
    /// The place of each stream's flag among a verdict's faults, if it can fault.
    fault_slots: Vec<Option<usize>>,
    /// The number of each shared value.
    pub shared: HashMap<NodeId, usize>,
    pub levels: Vec<Level>,
    /// The levels that the loop shares among threads.
    pub stages: Vec<Stage>,
    /// Whether a whole step is inlined into its caller.
    pub is_small: bool,
    /// Whether the monitor is the body of a loop over elements, which any jump would keep from being vectorised.
    pub avoids_jumps: bool,
    /// The triggers and assumptions, by index.
    pub triggers: Vec<StreamId>,
    /// Whether a formula asks if the instant is a deadline, so that `Instant` has a flag for that.
    pub asks_for_kind: bool,
    /// Whether this is a ghost profile with instances and with contracts that speak of them.
    pub has_instance_contracts: bool,
}

impl<'a> Context<'a> {
    pub fn new(analysis: &'a Analysis, lowered: &'a Lowered, options: Options, role: Role) -> Self {
        let Analysis { source, spec, plan, .. } = analysis;
        let mut slots = 0..;
        let fault_slots =
            spec.iter().map(|(id, _)| lowered.can_fault(id).then(|| slots.next()).flatten()).collect();
        let shared =
            lowered.shared.iter().enumerate().map(|(number, shared)| (shared.node, number)).collect();
        let is_small = spec.streams.len() <= MOST_INLINED_STREAMS
            && lowered.formulas.ids().nth(MOST_INLINED_NODES).is_none();
        let names = Names::new(analysis);
        let levels = stage::levels(plan, lowered);
        // A fold changes in the middle of a step, and a clock makes its cost unknown.
        let may_share = options.parallel && !spec.is_timed && plan.folds.is_empty();
        let stages = if may_share { stage::stages(lowered, &shared, &levels) } else { Vec::new() };
        let triggers = spec.triggers().map(|(id, _)| id).collect();
        Self {
            has_instance_contracts: options.ghost
                && !spec.tables.is_empty()
                && role == Role::Alone
                && lacking_contracts(spec, plan).is_none(),
            triggers,
            asks_for_kind: lowered.formulas.ids().any(|id| lowered.formulas[id].op == NodeOp::IsDeadline),
            source,
            spec,
            plan,
            lowered,
            names,
            types: spec.exposed_types(),
            options,
            fault_slots,
            shared,
            levels,
            stages,
            is_small,
            avoids_jumps: role == Role::Element,
        }
    }

    /// `tokens` in a ghost profile with contracts over ghost memory, and nothing in any other.
    pub fn with_contracts(&self, tokens: impl FnOnce() -> TokenStream) -> Option<TokenStream> {
        (self.options.ghost && self.plan.proof_method == ProofMethod::Contracts).then(tokens)
    }

    /// `tokens` in a ghost profile that has a model, and nothing in any other.
    pub fn with_model(&self, tokens: TokenStream) -> Option<TokenStream> {
        (self.options.ghost && self.plan.proof_method == ProofMethod::Direct).then_some(tokens)
    }

    /// `tokens` in a ghost profile with contracts over instances, and nothing in any other.
    pub fn with_instance_contracts(&self, tokens: impl FnOnce() -> TokenStream) -> Option<TokenStream> {
        self.has_instance_contracts.then(tokens)
    }

    /// `tokens` in a ghost profile with contracts of either kind.
    pub fn with_any_contracts(&self, tokens: impl Fn() -> TokenStream) -> Option<TokenStream> {
        self.with_contracts(&tokens).or_else(|| self.with_instance_contracts(&tokens))
    }

    pub fn pure(&self) -> Option<TokenStream> {
        self.with_any_contracts(attribute::pure)
    }

    pub fn inline(&self) -> TokenStream {
        // One call that is left would keep all of `Now` in memory, which each instant would have to clear.
        if self.is_small || self.plan.has_gates { quote!(#[inline(always)]) } else { quote!(#[inline]) }
    }

    /// The same for a function that only a few instants need.
    pub fn inline_if_rare(&self) -> TokenStream {
        if self.plan.has_gates && !self.is_small { quote!(#[inline(never)]) } else { self.inline() }
    }

    /// The number of the stream's flag among a verdict's faults, if it can fault.
    pub fn fault_slot(&self, id: StreamId) -> Option<Literal> {
        self.fault_slots[id.0].map(index)
    }

    pub fn can_fault(&self, id: StreamId) -> bool {
        self.fault_slots[id.0].is_some()
    }

    pub fn field_name(&self, field: NowField) -> Ident {
        match field {
            NowField::Stream(id) => self.names.field(id).clone(),
            NowField::Shared(number) => {
                let function = match self.lowered.formulas[self.lowered.shared[number].node].op {
                    NodeOp::Unary(UnaryOp::Math(function), _) => function.symbol(),
                    NodeOp::Binary(op, ..) => operation::function_name(op).unwrap_or_default(),
                    _ => "value",
                };
                self.names.shared(function, number)
            }
        }
    }

    /// The type of a field's value, and whether the field is a `Checked` of it.
    pub fn field_type(&self, field: NowField) -> (Type, bool) {
        match field {
            NowField::Stream(id) => (self.spec[id].ty, self.can_fault(id)),
            NowField::Shared(number) => (self.lowered.formulas[self.lowered.shared[number].node].ty, false),
        }
    }

    /// The streams of a table, or those outside all.
    pub fn members(&self, table: Option<TableId>) -> impl Iterator<Item = StreamId> + Clone + use<'a> {
        self.spec.iter().filter(move |(_, stream)| stream.table == table).map(|(id, _)| id)
    }

    /// The tables that can be full. Their fault flags follow those of the streams.
    pub fn keyed_tables(&self) -> impl Iterator<Item = TableId> + use<'a> {
        self.spec.tables().filter(|(_, table)| !table.parameters.is_empty()).map(|(id, _)| id)
    }

    /// The number of the fault flag that says the table was full.
    pub fn full_slot(&self, table: TableId) -> Option<Literal> {
        let place = self.keyed_tables().position(|other| other == table)?;
        Some(index(self.fault_slots.iter().flatten().count() + place))
    }

    /// In a timed monitor, the number of the fault flag for a late event.
    pub fn late_slot(&self) -> Literal {
        index(self.fault_count() - 1)
    }

    /// The number of fault flags: one for each stream that can fault and each such table, and in a timed monitor one more for a late event.
    pub fn fault_count(&self) -> usize {
        self.fault_slots.iter().flatten().count()
            + self.keyed_tables().count()
            + usize::from(self.spec.is_timed)
    }

    /// The generic arguments of this monitor's `FaultSet` and `Faults`.
    pub fn fault_sizes(&self) -> TokenStream {
        let count = self.fault_count();
        let words = match self.plan.verdict_storage {
            VerdictStorage::Returned => count.div_ceil(lola_core::FAULTS_PER_WORD),
            VerdictStorage::InMonitor => Plan::fault_words(self.spec),
        };
        let sizes = [count, words].map(index);
        quote!(<#(#sizes),*>)
    }
}
