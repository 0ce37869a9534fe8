//! One question to the solver: assertions, the lemmas that go with them, and their SMT-LIB text.

use super::operation::{Constant, TypedOp};
use super::term::{Lookahead, Quantifier, Sort, Term, TermKind, Uninterpreted};
use super::terms::Terms;
use crate::ir::{BinaryOp, IntType, Type};
use std::collections::{BTreeSet, HashSet};

pub const PREAMBLE: &str = "(set-logic ALL)\n(declare-sort Float32Value 0)\n(declare-sort Float64Value 0)\n";

/// What the solver takes our integers for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    Integers,
    /// Integers, but nothing is known of a comparison of exact times, which can only prove less.
    WithoutTimes,
    /// Reals, of which two that are compared are equal or at least 1 apart. That is true of integers, so
    /// `unsat` still counts. And the solver cannot get lost in a search for multiples of two periods.
    Reals,
}

pub struct Query<'a> {
    numbers: Numbers,
    terms: &'a mut Terms,
    /// Whether the lemmas of arithmetic go with operations on streams. Without them it can only prove less.
    has_arithmetic: bool,
    assertions: Vec<Term>,
    mentioned: BTreeSet<Term>,
    quantifiers: Vec<(Term, Quantifier)>,
    elements: Vec<(Term, Term)>,
    lookaheads: Vec<Lookahead>,
    /// The pairs of folds that have their lemma.
    compared: HashSet<[Term; 2]>,
    /// Each comparison of integers that are taken for reals, with its sides.
    gaps: Vec<(Term, Term, Term)>,
}

impl<'a> Query<'a> {
    pub fn new(terms: &'a mut Terms, has_arithmetic: bool, numbers: Numbers) -> Self {
        Self {
            numbers,
            terms,
            has_arithmetic,
            assertions: Vec::new(),
            mentioned: BTreeSet::new(),
            quantifiers: Vec::new(),
            elements: Vec::new(),
            lookaheads: Vec::new(),
            compared: HashSet::new(),
            gaps: Vec::new(),
        }
    }

    pub fn assert(&mut self, assertion: Term) {
        let mut pending = vec![assertion];
        self.assertions.push(assertion);
        while let Some(term) = pending.pop() {
            if self.mentioned.insert(term) && !self.is_hidden(term) {
                let lemma = self.lemma(term);
                self.assertions.push(lemma);
                pending.extend(self.terms[term].kind.operands().chain([lemma]));
                if let TermKind::Call(Uninterpreted::OfKey(function), [key, ..]) = self.terms[term].kind {
                    let axiom = self.terms.axiom(function, key);
                    self.assertions.push(axiom);
                    pending.push(axiom);
                }
            }
        }
        for lemma in self.terms.fold_lemmas(assertion, &mut self.compared) {
            self.assert(lemma);
        }
    }

    fn is_hidden(&self, term: Term) -> bool {
        self.numbers == Numbers::WithoutTimes && self.terms[term].is_of_time
    }

    /// Asserts that `path` holds and `condition` does not.
    pub fn deny(&mut self, path: Term, condition: Term) {
        let negated = self.terms.not(condition);
        self.assert(path);
        self.assert(negated);
        // A statement about all indices that fails, fails at one.
        for (term, quantifier) in self.quantifiers.clone() {
            let witness = self.terms.variable("witness", Sort::Integer, None);
            let instance = self.terms.instance(quantifier, witness);
            let lemma = self.terms.implies(instance, term);
            self.assert(lemma);
        }
    }

    /// Asks only for a model in which no trace is longer than `most`.
    pub fn limit_lengths(&mut self, most: i128) {
        let lengths: Vec<Term> =
            self.terms.lengths.iter().copied().filter(|len| self.mentioned.contains(len)).collect();
        for len in lengths {
            let is_short = self.terms.between(0, len, most);
            self.assert(is_short);
        }
    }

    fn lemma(&mut self, term: Term) -> Term {
        let node = self.terms[term];
        match node.kind {
            TermKind::ForAll(quantifier) => self.quantifiers.push((term, quantifier)),
            TermKind::Ahead(lookahead) => {
                let pairs: Vec<Term> = self
                    .lookaheads
                    .iter()
                    .map(|&other| self.terms.same_values_same_answer(lookahead, other))
                    .collect();
                self.lookaheads.push(lookahead);
                return self.terms.all(pairs);
            }
            TermKind::Element(array, index) => self.elements.push((array, index)),
            _ => {}
        }
        match (node.kind, node.known, node.sort) {
            (TermKind::Apply(..), Some(constant), _) => {
                let constant = self.terms.constant(constant);
                self.terms.equal(term, constant)
            }
            (TermKind::AtMost(a, b) | TermKind::Equal(a, b), ..) if self.numbers == Numbers::Reals => {
                self.gaps.extend(
                    (sort_name(self.terms[a].sort, Numbers::Integers) == "Int").then_some((term, a, b)),
                );
                Term::TRUE
            }
            // Even without arithmetic, a question about a history needs that its length is not negative.
            (TermKind::Variable(_), _, Sort::Of(Type::Int(ty @ IntType::UInt64))) => {
                self.terms.between(ty.least(), term, ty.greatest())
            }
            // A history counts its values. That goal is asked with the stream's others, which can often do without lemmas.
            (TermKind::Apply(operation @ TypedOp::Binary(BinaryOp::Add, _), part, a, b), ..)
                if self.terms.known_int(b) == Some(1) =>
            {
                self.terms.lemma(operation, part, a, b)
            }
            _ if node.has_data && !self.has_arithmetic => Term::TRUE,
            (TermKind::Divide(a, by), ..) if self.numbers == Numbers::Reals => {
                let whole = self.terms.scale(term, by);
                let rest = self.terms.subtract(a, whole);
                self.terms.between(0, rest, by - 1)
            }
            (TermKind::Apply(operation, part, a, b), ..) => self.terms.lemma(operation, part, a, b),
            (
                TermKind::Variable(_) | TermKind::Element(..) | TermKind::Call(..),
                _,
                Sort::Of(Type::Int(ty)),
            ) => self.terms.between(ty.least(), term, ty.greatest()),
            _ => Term::TRUE,
        }
    }

    /// The commands that ask whether the assertions can all hold.
    pub fn text(mut self, title: &str) -> String {
        for (term, quantifier) in self.quantifiers.clone() {
            let indices: Vec<Term> = self
                .elements
                .iter()
                .filter(|(array, _)| *array == quantifier.subject())
                .map(|(_, index)| *index)
                .collect();
            for index in indices {
                let instance = self.terms.instance(quantifier, index);
                let lemma = self.terms.implies(term, instance);
                self.assert(lemma);
            }
        }
        // One `let` for each term. With `define-fun` instead, z3 takes quadratic time on a long chain.
        let mut declarations = BTreeSet::new();
        let mut bindings = String::new();
        let mut depth = 0;
        for &term in &self.mentioned {
            if let Some(definition) = self.definition(term, &mut declarations) {
                bindings.extend(["(let ((", &self.name(term), " (", &definition, ")))\n"]);
                depth += 1;
            }
        }
        let assertions = self.assertions.iter().filter(|&&assertion| assertion != Term::TRUE);
        let gaps = self.gaps.iter().map(|&(comparison, a, b)| {
            let is_equality = matches!(self.terms[comparison].kind, TermKind::Equal(..));
            let [comparison, a, b] = [comparison, a, b].map(|term| self.name(term));
            let below = if is_equality { format!(" (<= (+ {a} 1.0) {b})") } else { String::new() };
            format!("(or {comparison} (<= (+ {b} 1.0) {a}){below})")
        });
        let assertions: Vec<String> = assertions.map(|&assertion| self.name(assertion)).chain(gaps).collect();
        let declarations = String::from_iter(declarations);
        let assertions = assertions.join(" ");
        let ends = ")".repeat(depth);
        format!(
            "; {title}\n(push 1)\n{declarations}(assert\n{bindings}(and true true {assertions}){ends})\n(check-sat)\n(pop 1)"
        )
    }

    fn name(&self, term: Term) -> String {
        match self.terms[term].kind {
            TermKind::Constant(Constant::Bool(truth)) => truth.to_string(),
            TermKind::Constant(Constant::Int(int)) => self.integer(int),
            TermKind::Constant(Constant::Float(float)) => format!("|{} {float}|", float.ty()),
            TermKind::Variable(number) => format!("|{} #{number}|", self.terms.variables[number].name),
            _ => format!("t{}", term.0),
        }
    }

    /// The application that `term` stands for, unless it is a leaf. Adds what that needs to `declarations`.
    fn definition(&self, term: Term, declarations: &mut BTreeSet<String>) -> Option<String> {
        let node = self.terms[term];
        let sort = sort_name(node.sort, self.numbers);
        let operands =
            || node.kind.operands().map(|operand| self.name(operand)).collect::<Vec<_>>().join(" ");
        let mut apply = |function: String, operands: &[Term]| {
            let sorts: Vec<&str> =
                operands.iter().map(|&operand| sort_name(self.terms[operand].sort, self.numbers)).collect();
            declarations.insert(format!("(declare-fun {function} ({}) {sort})\n", sorts.join(" ")));
            operands.iter().fold(function, |call, &operand| call + " " + &self.name(operand))
        };
        Some(match node.kind {
            _ if self.is_hidden(term) => {
                declarations.insert(format!("(declare-fun {} () {sort})\n", self.name(term)));
                return None;
            }
            TermKind::Constant(Constant::Bool(_) | Constant::Int(_)) => return None,
            // The last four are arrays, which `Terms::element` never leaves in a formula.
            TermKind::Constant(_)
            | TermKind::Variable(_)
            | TermKind::ForAll(_)
            | TermKind::Ahead(_)
            | TermKind::Fold(_)
            | TermKind::Row(..)
            | TermKind::Filled(..)
            | TermKind::Store(..)
            | TermKind::Shift(..) => {
                let index = if matches!(node.sort, Sort::Array(_)) {
                    sort_name(Sort::Integer, self.numbers)
                } else {
                    ""
                };
                declarations.insert(format!("(declare-fun {} ({index}) {sort})\n", self.name(term)));
                return None;
            }
            TermKind::Not(_) => format!("not {}", operands()),
            TermKind::And(..) => format!("and {}", operands()),
            TermKind::Ite(..) => format!("ite {}", operands()),
            TermKind::Equal(..) => format!("= {}", operands()),
            TermKind::AtMost(..) => format!("<= {}", operands()),
            TermKind::Add(..) => format!("+ {}", operands()),
            TermKind::Subtract(..) => format!("- {}", operands()),
            TermKind::Offset(_, by) => format!("+ {} {}", operands(), self.integer(by)),
            TermKind::Scale(_, by) => format!("* {} {}", operands(), self.integer(by)),
            TermKind::Divide(a, by) if self.numbers == Numbers::Reals => apply(format!("|div {by}|"), &[a]),
            TermKind::Divide(_, by) => format!("div {} {}", operands(), self.integer(by)),
            TermKind::Element(..) => operands(),
            TermKind::Apply(TypedOp::Unary { op, from, to }, part, a, _) => {
                apply(format!("|{part:?} of {op:?} {} to {to}|", from.map_or("integer", Type::name)), &[a])
            }
            TermKind::Apply(TypedOp::Binary(op, ty), part, a, b) => {
                apply(format!("|{part:?} of {op:?} {ty}|"), &[a, b])
            }
            TermKind::Call(function, operands) => {
                apply(format!("|{function:?}|"), &operands[..function.arity()])
            }
        })
    }

    fn integer(&self, int: i128) -> String {
        let digits =
            format!("{}{}", int.unsigned_abs(), if self.numbers == Numbers::Reals { ".0" } else { "" });
        if int < 0 { format!("(- {digits})") } else { digits }
    }
}

/// For an array, the sort of its elements.
fn sort_name(sort: Sort, numbers: Numbers) -> &'static str {
    let integer = if numbers == Numbers::Reals { "Real" } else { "Int" };
    let (Sort::Of(ty) | Sort::Array(ty)) = sort else { return integer };
    match ty {
        Type::Bool => "Bool",
        Type::Int(_) => integer,
        Type::Float32 => "Float32Value",
        Type::Float64 => "Float64Value",
    }
}
