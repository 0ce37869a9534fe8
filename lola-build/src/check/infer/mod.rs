//! Infers types over the whole spec. Each expression gets a type variable, and each use of it narrows that variable.

mod construct;
mod expression;
mod function;
mod inference;
mod late;
mod part;
mod tunable;
mod tuple;

use super::advice::{Mismatch, NeededBy};
use super::types::{TypeSet, Types};
use super::unify::Variables;
use super::uses::Uses;
use crate::desugar::{Clause, DeclarationId, DeclarationKind, Desugared, ExprKind, RestatedType};
use crate::diagnostic::Diagnostic;
use inference::{Inference, Typed};
use std::collections::HashMap;

pub fn infer(desugared: &Desugared, uses: &Uses, diagnostics: &mut Vec<Diagnostic>) -> Types {
    let mut inference = Inference {
        desugared,
        uses,
        variables: Variables::new(desugared.longest_unrolled),
        of_declaration: Vec::new(),
        of_node: vec![None; desugared.nodes],
        open_uses: Vec::new(),
        settled_at: vec![None; desugared.declarations.len()],
        compounds: Vec::new(),
        of_shared: HashMap::new(),
        late_checks: Vec::new(),
        spread: None,
        diagnostics,
    };
    for declaration in &desugared.declarations {
        let variable = match &declaration.type_name {
            Some(written) => inference.written_type(written),
            None => inference.fresh(TypeSet::ANY),
        };
        inference.of_declaration.push(variable);
    }
    // A struct that nothing uses may have errors too.
    desugared.structs.values().for_each(|written| _ = inference.written_type(written));
    let mut has_error = vec![false; desugared.declarations.len()];
    // Definitions come before their uses, so that a conflict is blamed on the use.
    for &id in &uses.order {
        let reported = inference.diagnostics.len();
        inference.declaration(id);
        has_error[id] = inference.diagnostics[reported..].iter().any(Diagnostic::is_error);
    }
    desugared.restated_types.iter().for_each(|restated| inference.restated_type(restated));

    let Inference { mut variables, of_declaration, of_node, compounds, late_checks, diagnostics, .. } =
        inference;
    let mut settled = variables.settled();
    diagnostics
        .extend(compounds.into_iter().find_map(|(each, span)| tuple::refusal(settled(each).err()?, span)));
    diagnostics.extend(late_checks.iter().filter_map(|check| check.error(&settled(check.variable).ok()?)));
    let types = Types {
        of_declaration: of_declaration.into_iter().map(|variable| settled(variable?).ok()).collect(),
        of_node: of_node.into_iter().map(|variable| settled(variable?).ok()).collect(),
        has_error,
    };
    diagnostics
        .extend(desugared.lifecycles.values().filter_map(|each| tuple::wrong_key(desugared, each, &types)));
    types
}

impl Inference<'_> {
    fn declaration(&mut self, id: DeclarationId) {
        let desugared = self.desugared;
        if let DeclarationKind::Tunable { .. } = desugared[id].kind {
            return self.tunable(id);
        }
        let lifecycle = desugared.lifecycles.get(&desugared.root(id));
        let key_of = lifecycle.filter(|lifecycle| lifecycle.key.contains(&id));
        self.spread = key_of.filter(|lifecycle| lifecycle.is_spread).map(|lifecycle| lifecycle.key.len());
        desugared[id].clauses.iter().for_each(|clause| self.clause(id, clause));
        for (used, span) in std::mem::take(&mut self.open_uses) {
            if used != id && !self.is_open(used) {
                self.settled_at[used].get_or_insert(span);
            }
        }
        if let Some(Some(_)) =
            desugared[id].name.as_ref().and_then(|name| desugared.consulted.get(&name.text))
        {
            let constant = Typed::new(self.of_declaration[id], desugared[id].span);
            self.require(constant, TypeSet::INTEGERS, NeededBy::Place("a length, an index or a pattern"));
        }
        if key_of.is_some() {
            let key = Typed::new(self.of_declaration[id], desugared[id].span);
            self.require(key, TypeSet::KEYS, NeededBy::Place("the key of an instance"));
        }
    }

    fn restated_type(&mut self, restated: &RestatedType) {
        let Some(&key) = self.desugared.key(restated.stream).get(restated.parameter) else { return };
        let name = &self.desugared.lifecycles[&restated.stream].parameters[restated.parameter];
        let parameter = Typed::new(self.of_declaration[key], name.span);
        let written = Typed::new(self.written_type(&restated.type_name), restated.type_name.span);
        self.same(parameter, written, Mismatch::Restated);
    }

    fn clause(&mut self, id: DeclarationId, clause: &Clause) {
        let declaration = &self.desugared[id];
        let alarm = match declaration.kind {
            DeclarationKind::Trigger { is_assumption: true, .. } => Some("an assumption"),
            DeclarationKind::Trigger { .. } if declaration.is_assertion => Some("an assertion"),
            DeclarationKind::Trigger { .. } => Some("a trigger"),
            DeclarationKind::Hidden(owner) => {
                let parts = self.desugared[owner.clause.declaration].requirement.as_ref();
                parts.filter(|parts| parts.has_condition(id)).map(|_| "a requirement")
            }
            _ => None,
        };
        if let Some(filter) = &clause.filter {
            let found = match &filter.kind {
                // The user has not written this `!`, so no error is to name it.
                ExprKind::Prefix(_, claim) if declaration.is_assertion => {
                    let found = self.expr(claim);
                    self.of_node[filter.id] = found.variable;
                    found
                }
                _ => self.expr(filter),
            };
            self.require(found, TypeSet::BOOL, NeededBy::Place(alarm.unwrap_or("a filter")));
        }
        let mut found = match &clause.value {
            Some(value) => self.expr(value),
            None => Typed::new(self.fresh(TypeSet::BOOL), clause.span),
        };
        if let Some(alarm) = alarm {
            self.require(found, TypeSet::BOOL, NeededBy::Place(alarm));
            // What reads it then has no second error.
            found = Typed::new(self.fresh(TypeSet::BOOL), found.span);
        }
        let (span, mismatch) = match (&declaration.type_name, &declaration.name) {
            (Some(written), _) => (written.span, Mismatch::Declared),
            (None, Some(name)) => (name.span, Mismatch::Used),
            (None, None) => (found.span, Mismatch::Used),
        };
        self.same(Typed::new(self.of_declaration[id], span), found, mismatch);
    }
}
