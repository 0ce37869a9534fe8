//! The least of many times, such as those of all timers.
//!
//! As a chain of choices it would bring every timer into each question that mentions it, and a solver would try
//! the orders of the timers one by one. So it is a variable, of which a question learns only what it needs.

use super::operation::{ResultPart, TypedOp};
use super::term::{Sort, Term, TermKind};
use super::terms::Terms;
use crate::ir::{BinaryOp, IntType, Type};
use std::collections::{BTreeMap, BTreeSet, HashMap};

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
        let mut least = Least { variable, bounds: BTreeMap::new(), is_reached: Term::FALSE };
        for operand in operands {
            least.bounds.insert(operand, self.at_most(variable, operand));
            let is_it = self.at_most(operand, variable);
            least.is_reached = self.or(least.is_reached, is_it);
        }
        self.leasts.push(least);
        Some(variable)
    }

    /// If `goal` says that something is at most a [`Least`]: a goal for each of its integers, which together imply it.
    pub fn for_each_operand(&mut self, goal: Term) -> Option<Vec<Term>> {
        let TermKind::AtMost(lower, upper) = self[goal].kind else { return None };
        let (variable, slack) = self.split(upper);
        let least = self.leasts.iter().find(|least| least.variable == variable)?;
        let operands = Vec::from_iter(least.bounds.keys().copied());
        let lower = match self[lower].kind {
            TermKind::Ite(_, then, otherwise) if then == upper => otherwise,
            _ => lower,
        };
        let (start, lowerings) = self.lowerings(lower);
        // Of any other minimum, the start says too little.
        let is_of_operands = lowerings.keys().all(|lowered| operands.binary_search(lowered).is_ok());
        let start = if is_of_operands { start } else { lower };
        let each = operands.into_iter().map(|operand| {
            let upper = self.offset(operand, slack);
            let was_below = self.at_most(start, upper);
            self.or(lowerings.get(&upper).copied().unwrap_or(Term::FALSE), was_below)
        });
        Some(each.collect())
    }

    /// Takes apart a chain of `if c { x = uint64::min(x, y) }`, into the first `x` and the `c` of each `y`. The result
    /// of the chain is at most that `x`, and at most each `y` whose `c` holds.
    fn lowerings(&self, chain: Term) -> (Term, HashMap<Term, Term>) {
        let mut conditions = HashMap::new();
        let mut rest = chain;
        loop {
            let (condition, lowered, unchanged) = match self[rest].kind {
                TermKind::Ite(condition, then, otherwise) => (condition, then, Some(otherwise)),
                _ => (Term::TRUE, rest, None),
            };
            match self[lowered].kind {
                TermKind::Apply(MIN, ResultPart::Value, x, y) if unchanged.is_none_or(|same| same == x) => {
                    conditions.insert(y, condition);
                    rest = x;
                }
                _ => break,
            }
        }
        (rest, conditions)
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
