//! The least of many times, such as those of all timers.
//!
//! As a chain of choices it would bring every timer into each question that mentions it, and a solver would try
//! the orders of the timers one by one. So it is a variable, of which a question learns only what it needs.

use super::operation::{ResultPart, TypedOp};
use super::term::{Sort, Term, TermKind};
use super::terms::Terms;
use crate::ir::{BinaryOp, IntType, Type};
use std::collections::{BTreeMap, BTreeSet};

const U64: Type = Type::Int(IntType::UInt64);
const MIN: TypedOp = TypedOp::Binary(BinaryOp::Min, U64);

/// A variable that is the least of some integers.
#[derive(Clone, Debug)]
pub struct Least {
    pub variable: Term,
    /// For each of the integers, the fact that the variable is no greater.
    pub bounds: BTreeMap<Term, Term>,
    /// The fact that it equals one of them.
    pub is_reached: Term,
}

impl Least {
    pub fn definition(&self) -> impl Iterator<Item = Term> {
        self.bounds.values().copied().chain([self.is_reached])
    }
}

impl Terms {
    /// The least of `operands`, if there are any.
    pub fn least(&mut self, operands: impl IntoIterator<Item = Term>) -> Option<Term> {
        let operands = BTreeSet::from_iter(operands);
        operands.first()?;
        let constants: Option<Vec<i128>> = operands.iter().map(|&operand| self.known_int(operand)).collect();
        if let Some(least) = constants.into_iter().flatten().min() {
            return Some(self.int(least));
        }
        if let Some(known) = self.leasts.iter().find(|least| least.bounds.keys().eq(&operands)) {
            return Some(known.variable);
        }
        // A variable is taken to lie in its type's range. For a plain sum that would assume what is to be proved.
        let is_in_range = operands.iter().all(|&operand| self.is_always_in_range(operand, U64));
        let variable = self.variable("least", if is_in_range { Sort::Of(U64) } else { Sort::Integer }, None);
        self.count_as_data(variable);
        let mut least = Least { variable, bounds: BTreeMap::new(), is_reached: Term::FALSE };
        for operand in operands {
            least.bounds.insert(operand, self.at_most(variable, operand));
            let is_it = self.at_most(operand, variable);
            least.is_reached = self.or(least.is_reached, is_it);
        }
        self.leasts.push(least);
        Some(variable)
    }

    /// What is true of a choice that may lower a value: it is no greater. A solver would find that out anew for each
    /// path through a chain of such choices.
    pub(super) fn lowering_lemma(&mut self, choice: Term, then: Term, otherwise: Term) -> Term {
        match self[then].kind {
            TermKind::Apply(MIN, ResultPart::Value, a, _)
                if a == otherwise && self[a].sort == Sort::Of(U64) =>
            {
                self.at_most(choice, otherwise)
            }
            _ => Term::TRUE,
        }
    }

    /// The same value as `chain`. If that is a chain of `uint64::min`, it is written as a [`Least`].
    pub fn as_least(&mut self, chain: Term) -> Term {
        let mut operands = Vec::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![chain];
        while let Some(term) = pending.pop() {
            match self[term].kind {
                _ if !seen.insert(term) => {}
                TermKind::Apply(MIN, ResultPart::Value, a, b) => {
                    pending.extend([a, b]);
                }
                _ => operands.push(term),
            }
        }
        self.least(operands).unwrap_or(chain)
    }
}
