//! Builds the [`Spec`] from the desugared spec, its types and its pacings. Each rewrite that needs those has a file.

mod access;
mod amount;
mod bounds;
mod builder;
mod clock;
mod compare;
mod construct;
mod declare;
mod derived;
mod expression;
mod function;
mod index;
mod instance;
mod node;
mod percentile;
mod power;
mod reduction;
mod signal;
mod sum;
mod swept;
mod temporal;
mod tunable;
mod tuple;

use super::constant;
use super::pacing::Pacings;
use super::types::Types;
use super::uses::Uses;
use crate::desugar::{self, DeclarationId, Desugared};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{Spec, TableId, Tree, Value};
use builder::{Builder, Built};
use signal::Signals;
use std::collections::{HashMap, HashSet};

/// Gives `None` if the spec grows past a limit.
pub fn build(
    desugared: &Desugared,
    uses: &Uses,
    types: &Types,
    pacings: Option<&Pacings>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Spec> {
    let mut builder = Builder {
        desugared,
        uses,
        types,
        pacings,
        diagnostics,
        spec: Spec { is_timed: pacings.is_some(), origins: desugared.origins.clone(), ..Spec::default() },
        built: Vec::new(),
        tables: desugared.lifecycles.keys().copied().zip((0..).map(TableId)).collect(),
        durations: HashSet::new(),
        taken: HashMap::new(),
        echoes: HashMap::new(),
        derived: HashMap::new(),
        signals: Signals::default(),
        nodes: 0,
        copied_nodes: 0,
        declaration: 0,
        reader: None,
        clause_pacing: None,
        arms: Vec::new(),
        needed: Vec::new(),
        has_stand_in: false,
        is_in_own_lookup: false,
    };
    builder.declare_all()?;
    builder.declare_signals();
    // A hidden stream may copy its owner's filter, and so use a constant that it does not name itself.
    let (constants, others): (Vec<DeclarationId>, Vec<DeclarationId>) =
        uses.order.iter().partition(|&&id| desugared[id].kind == desugar::DeclarationKind::Constant);
    for id in constants.into_iter().chain(others) {
        builder.define(id);
        builder.within_limit(desugared[id].span)?;
    }
    builder.finish_signals();
    builder.claim_requirements();
    let tables = desugared.lifecycles.iter().map(|(&owner, lifecycle)| builder.table(owner, lifecycle));
    builder.spec.tables = tables.collect::<Option<_>>()?;
    builder.within_limit(Span::default())?;

    Some(builder.spec)
}

impl Builder<'_> {
    /// Gives a stream its clock and its expression, or a constant its value.
    fn define(&mut self, id: DeclarationId) {
        let Some(clause) = self.desugared[id].clauses.first() else { return };
        self.declaration = id;
        self.reader = self.uses.stream(id);
        self.has_stand_in = self.has_type_error();
        if let Built::Tunable(fields) = self.built[id].clone() {
            self.define_tunable(&fields);
            return;
        }
        match (self.reader, self.pacings, clause.expressions().next()) {
            (Some(stream), Some(pacings), _) if pacings.is_signal(id) => self.define_signal(stream, pacings),
            (Some(stream), Some(pacings), _) => self.define_timed(stream, pacings),
            (Some(stream), None, Some(written)) => {
                self.spec.streams[stream.0].expr = Some(self.value(written, 0))
            }
            (None, _, Some(written)) => {
                let value = self.constant(written);
                let name = self.desugared[id].name.as_ref().map(|name| name.text.clone());
                self.spec.constants.extend(name.zip(value.clone()));
                self.built[id] = Built::Constant(value);
            }
            (_, _, None) => {}
        }
        self.join_fields();
    }

    /// Gives `None` if `desugar` took the current constant for another number than it is in its type.
    fn refuse_other_value(&mut self, values: &[Value], span: Span) -> Option<()> {
        let name = self.desugared[self.declaration].name.as_ref()?;
        match (self.desugared.consulted.get(&name.text), values) {
            (Some(&Some(exact)), &[Value::Int(_, value)]) if exact != value => {
                let message =
                    format!("this is {exact}, but {value} in its type, so it can be no length and no index");
                self.fail(Diagnostic::error(span, message).help("give the constant a type that holds it"))
            }
            _ => Some(()),
        }
    }

    /// Gives `None` after an error.
    fn constant(&mut self, written: &desugar::Expr) -> Option<Tree<Value>> {
        let fields = self.fields(written);
        if self.has_stand_in {
            return None;
        }
        if self.has_duration(written) {
            self.durations.insert(self.declaration);
        }
        let values = fields.iter().map(|field| self.report(constant::evaluate(field, &self.spec.guards)));
        let values = values.collect::<Option<Vec<Value>>>()?;
        self.refuse_other_value(&values, written.span)?;
        let mut values = values.into_iter();
        let declared = self.types.of_declaration[self.declaration].as_ref()?;
        let is_as_declared = self.types.of_node[written.id].as_ref() == Some(declared);
        is_as_declared.then(|| declared.map(|ty, _| values.next().unwrap_or(Value::zero(ty))))
    }
}
