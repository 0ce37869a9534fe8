//! The state of building a [`Spec`], and the limits on how far it may grow.

use super::signal::Signals;
use crate::check::pacing::{ClausePacing, NamedInstance, Pacings};
use crate::check::types::Types;
use crate::check::uses::Uses;
use crate::desugar::{ClauseId, DeclarationId, Desugared};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, limits};
use crate::ir::{BinaryOp, Expr, Spec, StreamId, TableId, Tree, TunableId, Type, Value};
use std::collections::{HashMap, HashSet};

/// What a declaration has become.
#[derive(Clone)]
pub enum Built {
    /// The head of a stream, and the streams from which its fields are read. Without a tuple, both are the stream itself.
    Stream(StreamId, Tree<StreamId>),
    /// The value of a constant. It is `None` until it is evaluated, and after an error.
    Constant(Option<Tree<Value>>),
    Tunable(Tree<TunableId>),
}

/// How a hidden stream is computed from an aggregated one. `derived.rs` says which aggregations need that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Derivation {
    AsNumber(Type),
    /// The sum or the difference with the second field of the same pair.
    Joined(BinaryOp, StreamId),
    Percentile {
        percent: u8,
        count: u64,
    },
}

pub struct Builder<'a> {
    pub desugared: &'a Desugared,
    pub uses: &'a Uses,
    pub types: &'a Types,
    /// Only a timed spec has pacings.
    pub pacings: Option<&'a Pacings>,
    pub diagnostics: &'a mut Vec<Diagnostic>,

    pub spec: Spec,
    pub built: Vec<Built>,
    /// The table of each declaration with a `spawn`.
    pub tables: HashMap<DeclarationId, TableId>,
    /// The constants that were written with a unit of time.
    pub durations: HashSet<DeclarationId>,
    /// For a clause, the hidden stream that has a value where the clause is the first to apply.
    pub taken: HashMap<ClauseId, StreamId>,
    /// The hidden streams that repeat, in a table, the values of another stream. By table, stream and key.
    pub echoes: HashMap<(TableId, StreamId, Vec<usize>), StreamId>,
    pub derived: HashMap<(StreamId, Derivation), StreamId>,
    pub signals: Signals,
    /// How many nodes there are.
    pub nodes: usize,
    /// How many of them repeat written text, for a later field of a tuple or for a factor of a power.
    pub copied_nodes: usize,

    /// The declaration that is being built.
    pub declaration: DeclarationId,
    /// The stream that is being built. A constant has none.
    pub reader: Option<StreamId>,
    /// The pacing of the current clause.
    pub clause_pacing: Option<&'a ClausePacing>,
    /// For each field of the current tuple, its value in each clause so far.
    pub arms: Vec<Vec<Expr>>,
    /// The instances whose present values the current expression reads, and that may have none.
    pub needed: Vec<NamedInstance>,
    /// Whether the current expression holds a stand-in for something with an error.
    pub has_stand_in: bool,
    /// Whether the current expression lies in a lookup of its own table, where a plain access would mean that instance.
    pub is_in_own_lookup: bool,
}

impl Builder<'_> {
    pub fn has_type_error(&self) -> bool {
        self.types.has_error[self.declaration]
    }

    pub fn report<T>(&mut self, result: Diagnosed<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    /// Reports `error`, and gives `None`.
    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error.into())
    }

    /// Does `work` that repeats written text, so that its nodes count toward the limit on expansion.
    pub fn copying<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let original_nodes = self.nodes - self.copied_nodes;
        let result = work(self);
        self.copied_nodes = self.nodes - original_nodes;
        result
    }

    pub fn is_overgrown(&self) -> bool {
        self.copied_nodes > limits::EXPANSION
    }

    /// Gives `None` if the spec has grown past a limit, at `span`.
    pub fn within_limit(&mut self, span: Span) -> Option<()> {
        let (limit, in_words) = self.desugared.stream_limit();
        if let Some(excess) = self.spec.streams.get(limit) {
            let error = Diagnostic::error(excess.span, format!("this is past the limit of {in_words}"));
            let note = "each temporal operator adds a few, and so do a tuple, an array and an offset on an expression";
            return self.fail(error.note(note).about_size());
        } else if self.is_overgrown() {
            let message =
                "the tuples, powers or bounds here expand past the limit of 500,000 operators and operands";
            let help = "each field copies the conditions around it, each factor its base, and `clamp` its bounds; make those outputs of their own";
            return self.fail(Diagnostic::error(span, message).help(help).about_size());
        }
        Some(())
    }
}
