//! The state of type inference, and the two kinds of constraint: a set of allowed types, and one type for two expressions.

use super::late::LateCheck;
use crate::check::advice::{self, DescribedType, Mismatch, NeededBy};
use crate::check::types::TypeSet;
use crate::check::unify::{Variable, Variables};
use crate::check::uses::Uses;
use crate::desugar::{DeclarationId, Desugared, SharedId};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Type;
use crate::syntax::Name;
use std::collections::HashMap;

/// An expression's type so far, and its place. It has no variable after an error, which keeps that
/// error from causing others.
#[derive(Clone, Copy)]
pub struct Typed {
    pub variable: Option<Variable>,
    pub span: Span,
    /// If it names a declaration that had no type of its own: the earlier use that gave it one.
    pub settled_at: Option<Span>,
}

impl Typed {
    pub fn new(variable: Option<Variable>, span: Span) -> Self {
        Self { variable, span, settled_at: None }
    }
}

pub struct Inference<'a> {
    pub desugared: &'a Desugared,
    pub uses: &'a Uses,
    pub variables: Variables,
    pub of_declaration: Vec<Option<Variable>>,
    pub of_node: Vec<Option<Variable>>,
    /// The uses, in the current declaration, of declarations whose type was still open.
    pub open_uses: Vec<(DeclarationId, Span)>,
    /// For each declaration, its [`Typed::settled_at`].
    pub settled_at: Vec<Option<Span>>,
    /// Each place that makes a compound value or takes a part of one.
    pub compounds: Vec<(Variable, Span)>,
    /// The type of each shared value, once a copy of it has been met.
    pub of_shared: HashMap<SharedId, Typed>,
    pub late_checks: Vec<LateCheck>,
    /// In `spawn with pair` for several parameters, their number. The next `.0` or `.1` checks the tuple against it.
    pub spread: Option<usize>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Inference<'_> {
    pub fn fresh(&mut self, set: TypeSet) -> Option<Variable> {
        Some(self.variables.fresh(set))
    }

    pub fn fail(&mut self, error: Diagnostic) -> Option<Variable> {
        self.diagnostics.push(error);
        None
    }

    /// Whether a declaration can still have more than one type.
    pub fn is_open(&self, declaration: DeclarationId) -> bool {
        self.of_declaration[declaration]
            .map(|variable| self.variables.set(variable))
            .is_some_and(|set| set.single().is_none() && !set.is_compound())
    }

    pub fn named_type(&mut self, name: &Name) -> Typed {
        let stand_in = advice::stand_in_type(name, self.diagnostics);
        let variable = match Type::from_name(&name.text).or(stand_in) {
            Some(ty) => self.fresh(TypeSet::only(ty)),
            None => self.fail(advice::unknown_type(name)),
        };
        Typed::new(variable, name.span)
    }

    /// Narrows `operand` to the types in `allowed`, or reports that it has none of them.
    pub fn require(&mut self, operand: Typed, allowed: TypeSet, needed_by: NeededBy) -> Typed {
        let Some(variable) = operand.variable.filter(|&variable| !self.variables.narrow(variable, allowed))
        else {
            return operand;
        };
        let error = advice::wrong_kind(self.described(variable, operand.span), needed_by, allowed);
        self.variables.doubt(variable);
        Typed::new(self.blame(error, &[operand]), operand.span)
    }

    /// Gives `found` the type of `expected`, or reports the `mismatch`.
    pub fn same(&mut self, expected: Typed, found: Typed, mismatch: Mismatch) -> Option<Variable> {
        let both = expected.variable.zip(found.variable);
        if both.is_some_and(|(a, b)| self.variables.unify(a, b)) {
            return expected.variable;
        }
        expected.variable.into_iter().chain(found.variable).for_each(|each| self.variables.doubt(each));
        let (a, b) = both?;
        let error = mismatch.error(self.described(a, expected.span), self.described(b, found.span));
        self.blame(error, &[expected, found])
    }

    fn described(&self, variable: Variable, span: Span) -> DescribedType {
        DescribedType { span, set: self.variables.set(variable), text: self.variables.describe(variable) }
    }

    /// Reports `error`, and where each of the `culprits` got its type if that was somewhere else.
    pub fn blame(&mut self, mut error: Diagnostic, culprits: &[Typed]) -> Option<Variable> {
        for culprit in culprits {
            if let Some((variable, span)) = culprit.variable.zip(culprit.settled_at) {
                let ty = self.variables.describe(variable);
                error = error.also(span, format!("it has no declared type, and this use made it {ty}"));
            }
        }
        self.fail(error)
    }
}
