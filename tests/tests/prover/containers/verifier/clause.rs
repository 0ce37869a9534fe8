//! Takes a formula apart into clauses, each with all of its quantifiers in front.

use super::term::{Operator, Term};
use super::{Fallible, refuse};
use std::collections::HashMap;

/// A variable of a quantifier, which ranges over `start..end`.
#[derive(Clone, Copy)]
pub struct Binder {
    pub variable: Term,
    pub start: Term,
    pub end: Term,
}

/// For all values of the binders, `body` holds. It has no quantifier, and includes the test of their ranges.
#[derive(Clone)]
pub struct Clause {
    pub binders: Vec<Binder>,
    pub triggers: Vec<Term>,
    pub body: Term,
}

/// Clauses that together mean `formula`. A quantifier under a negation is refused.
pub fn clauses(formula: Term) -> Fallible<Vec<Clause>> {
    let node = formula.node();
    let under = |guard: Term, formula: Term| {
        if guard.node().has_quantifier {
            return refuse("a quantifier in a condition");
        }
        let guarded = |clause: Clause| Clause { body: guard.implies(clause.body), ..clause };
        Ok(Vec::from_iter(clauses(formula)?.into_iter().map(guarded)))
    };
    match (&node.operator, node.operands.as_slice()) {
        _ if !node.has_quantifier => Ok(vec![Clause { binders: vec![], triggers: vec![], body: formula }]),
        (Operator::And, &[left, right]) => Ok([clauses(left)?, clauses(right)?].concat()),
        (Operator::Or, &[left, right]) => under(left.negated(), right),
        (Operator::Choice, &[condition, then, otherwise]) => {
            Ok([under(condition, then)?, under(condition.negated(), otherwise)?].concat())
        }
        (Operator::ForAll, &[variable, start, end, body]) => {
            let mut all = under(variable.within(start, end), body)?;
            all.iter_mut().for_each(|clause| clause.binders.insert(0, Binder { variable, start, end }));
            Ok(all)
        }
        (Operator::Triggered, [body, triggers @ ..]) => {
            let mut all = clauses(*body)?;
            all.iter_mut().for_each(|clause| clause.triggers.extend(triggers));
            Ok(all)
        }
        _ => refuse("a quantifier under this operator"),
    }
}

impl Clause {
    /// A formula without quantifiers that implies this clause: no range has more than `size` values, and it holds of each.
    pub fn written_out(&self, size: i128) -> Term {
        self.binders.iter().rev().fold(self.body, |body, &Binder { variable, start, end }| {
            let instance = |step| body.substituted(&mut HashMap::from([(variable, start.offset(step))]));
            (0..size).map(instance).fold(end.at_most(start.offset(size)), Term::and)
        })
    }

    /// The solver's patterns: each has, from every trigger, a function that is applied to just variables of this clause.
    pub fn patterns(&self) -> Vec<Vec<Term>> {
        let is_bound = |term: &Term| self.binders.iter().any(|binder| binder.variable == *term);
        let is_pattern = |term: &Term| {
            let node = term.node();
            matches!(node.operator, Operator::Apply(_))
                && !node.operands.is_empty()
                && node.operands.iter().all(is_bound)
        };
        let mut patterns = vec![vec![]];
        let each = self
            .triggers
            .iter()
            .map(|trigger| Vec::from_iter(trigger.parts().into_iter().filter(is_pattern)));
        for choices in each.filter(|choices| !choices.is_empty()) {
            let longer = choices
                .into_iter()
                .flat_map(|choice| patterns.iter().map(move |old| [old, &[choice][..]].concat()));
            patterns = longer.collect();
        }
        let mentions =
            |pattern: &[Term], variable| pattern.iter().any(|term| term.node().operands.contains(variable));
        patterns.retain(|pattern| self.binders.iter().all(|binder| mentions(pattern, &binder.variable)));
        patterns
    }
}
