//! Builds terms. Equal terms are stored once, and only what is plainly trivial is simplified.

use super::least::Least;
use super::operation::Constant;
use super::term::{InstanceFold, Sort, Term, TermKind, Uninterpreted};
use crate::ir::{StreamId, Type, Value};
use std::collections::{HashMap, HashSet};
use std::ops::Index;

#[derive(Clone, Copy, Debug)]
pub struct TermNode {
    pub kind: TermKind,
    pub sort: Sort,
    /// Its value, if it has only one.
    pub known: Option<Constant>,
    /// Whether it mentions a stream or a flag, and not only the step counters.
    pub has_data: bool,
    /// Whether it is a fold over instances, or has one among its operands at any depth.
    pub has_fold: bool,
    /// Whether it is an exact time, or compares such.
    pub is_of_time: bool,
    /// For an integer, the least and the greatest value that its form allows.
    pub bounds: Option<[i128; 2]>,
}

#[derive(Debug)]
pub struct TermVariable {
    pub name: String,
    /// The stream that it belongs to. This guides which facts a solver is shown, and never what is true.
    pub owner: Option<StreamId>,
    /// What is true of it by definition.
    pub definition: Option<Term>,
}

/// The functions of keys and the folds that the terms refer to by number.
#[derive(Debug, Default)]
pub struct KeyedTerms {
    pub functions: usize,
    pub folds: Vec<InstanceFold>,
    /// The number of each fold, and of all that differ from it only in the variables of their key.
    pub numbers: HashMap<InstanceFold, usize>,
    /// The variables that stand in for any key of some sorts, at each depth of [`Terms::normal_form`].
    pub placeholders: HashMap<(Vec<Sort>, usize), Vec<Term>>,
    /// How many calls of that function are running.
    pub depth: usize,
    /// For a function of a packed key: one such key, and what is true of it and of every other.
    pub axioms: HashMap<usize, (Term, Term)>,
}

/// All the terms of one proof task.
#[derive(Debug)]
pub struct Terms {
    nodes: Vec<TermNode>,
    ids: HashMap<TermKind, Term>,
    pub variables: Vec<TermVariable>,
    /// Whether any term is an exact time.
    pub(super) has_times: bool,
    /// The variables that are the length of a trace.
    pub lengths: Vec<Term>,
    pub(super) keyed: KeyedTerms,
    pub(super) leasts: Vec<Least>,
    /// What [`Self::element`] has found. Arrays share their parts, and it would come to each many times.
    elements: HashMap<[Term; 2], Term>,
}

impl Index<Term> for Terms {
    type Output = TermNode;

    fn index(&self, term: Term) -> &TermNode {
        &self.nodes[term.0]
    }
}

const BOOL: Sort = Sort::Of(Type::Bool);

impl Terms {
    pub fn new() -> Self {
        let mut terms = Self {
            nodes: Vec::new(),
            ids: HashMap::new(),
            variables: Vec::new(),
            has_times: false,
            lengths: Vec::new(),
            keyed: KeyedTerms::default(),
            leasts: Vec::new(),
            elements: HashMap::new(),
        };
        for constant in [Constant::Bool(false), Constant::Bool(true), Constant::Int(0)] {
            terms.constant(constant);
        }
        terms
    }

    pub(super) fn intern(&mut self, kind: TermKind, sort: Sort) -> Term {
        let fresh = Term(self.nodes.len());
        let term = *self.ids.entry(kind).or_insert(fresh);
        if term == fresh {
            let has_data = match kind {
                TermKind::Variable(number) => self.variables[number].owner.is_some() || sort == BOOL,
                TermKind::ForAll(_) | TermKind::Ahead(_) | TermKind::Fold(_) => true,
                TermKind::Call(Uninterpreted::OfKey(_) | Uninterpreted::Cell(_), _) => true,
                _ => kind.operands().any(|operand| self[operand].has_data),
            };
            let is_of_time =
                kind.operands().any(|operand| self[operand].is_of_time && self[operand].sort != BOOL);
            let has_fold =
                matches!(kind, TermKind::Fold(_)) || kind.operands().any(|operand| self[operand].has_fold);
            let known = self.evaluate(kind);
            let bounds = self.bounds(kind, sort);
            self.nodes.push(TermNode { kind, sort, known, has_data, has_fold, is_of_time, bounds });
        }
        term
    }

    /// The value of a term of constants. It follows them at least as far as the compiler folds them.
    fn evaluate(&self, kind: TermKind) -> Option<Constant> {
        let known = |term: Term| self[term].known;
        let truth = |term| known(term).map(|constant| constant == Constant::Bool(true));
        Some(match kind {
            TermKind::Constant(constant) => constant,
            TermKind::Not(a) => Constant::Bool(!truth(a)?),
            TermKind::And(a, b) if truth(a) == Some(false) || truth(b) == Some(false) => {
                Constant::Bool(false)
            }
            TermKind::And(a, b) => Constant::Bool(truth(a)? && truth(b)?),
            TermKind::Ite(_, a, b) if known(a) == known(b) => known(a)?,
            TermKind::Ite(condition, a, b) => known(if truth(condition)? { a } else { b })?,
            TermKind::Equal(a, b) => Constant::Bool(known(a)? == known(b)?),
            TermKind::AtMost(a, b) => Constant::Bool(self.known_int(a)? <= self.known_int(b)?),
            TermKind::Offset(a, offset) => Constant::Int(self.known_int(a)?.checked_add(offset)?),
            TermKind::Scale(a, factor) => Constant::Int(self.known_int(a)?.checked_mul(factor)?),
            TermKind::Apply(operation, part, a, b) => operation.evaluate(part, known(a)?, known(b)?)?,
            _ => return None,
        })
    }

    /// The least and the greatest value that the form of an integer allows. `None` if they do not fit an
    /// `i128`.
    fn bounds(&self, kind: TermKind, sort: Sort) -> Option<[i128; 2]> {
        let of = |term: Term| self[term].bounds;
        let sum = |[a, b]: [i128; 2], [c, d]: [i128; 2]| Some([a.checked_add(c)?, b.checked_add(d)?]);
        let product = |[a, b]: [i128; 2], factor: i128| {
            let [a, b] = [a.checked_mul(factor)?, b.checked_mul(factor)?];
            Some([a.min(b), a.max(b)])
        };
        match (kind, sort) {
            (TermKind::Constant(Constant::Int(int)), _) => Some([int; 2]),
            (
                TermKind::Variable(_) | TermKind::Element(..) | TermKind::Apply(..),
                Sort::Of(Type::Int(ty)),
            ) => Some([ty.least(), ty.greatest()]),
            (TermKind::Ite(_, a, b), _) => of(a).zip(of(b)).map(|([a, b], [c, d])| [a.min(c), b.max(d)]),
            (TermKind::Offset(a, by), _) => sum(of(a)?, [by; 2]),
            (TermKind::Add(a, b), _) => sum(of(a)?, of(b)?),
            (TermKind::Subtract(a, b), _) => sum(of(a)?, product(of(b)?, -1)?),
            (TermKind::Scale(a, factor), _) => product(of(a)?, factor),
            _ => None,
        }
    }

    pub fn known_int(&self, term: Term) -> Option<i128> {
        if let Some(Constant::Int(int)) = self[term].known { Some(int) } else { None }
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Term {
        let sort = match constant {
            Constant::Bool(_) => BOOL,
            Constant::Int(_) => Sort::Integer,
            Constant::Float(float) => Sort::Of(float.ty()),
        };
        self.intern(TermKind::Constant(constant), sort)
    }

    pub fn value(&mut self, value: Value) -> Term {
        self.constant(value.into())
    }

    pub fn int(&mut self, int: impl Into<i128>) -> Term {
        self.constant(Constant::Int(int.into()))
    }

    pub(super) fn scale(&mut self, a: Term, factor: i128) -> Term {
        self.intern(TermKind::Scale(a, factor), Sort::Integer)
    }

    /// A constant that is an exact time. Unlike [`Self::int`] it is never folded into a sum, which could
    /// overflow.
    pub fn wide(&mut self, int: i128) -> Term {
        let one = self.int(1);
        self.times(one, int)
    }

    /// The exact time that lies `parts` parts of a nanosecond after `time`.
    pub fn later(&mut self, time: Term, parts: i128) -> Term {
        let parts = self.wide(parts);
        self.add(time, parts)
    }

    /// A product that is an exact time. Such integers are too large for any stream, and most questions can do
    /// without them.
    pub fn times(&mut self, a: Term, factor: i128) -> Term {
        let product = self.scale(a, factor);
        self.has_times = true;
        self.nodes[product.0].is_of_time = true;
        product
    }

    pub fn variable(&mut self, name: &str, sort: Sort, owner: Option<StreamId>) -> Term {
        self.variables.push(TermVariable { name: name.to_owned(), owner, definition: None });
        self.intern(TermKind::Variable(self.variables.len() - 1), sort)
    }

    /// A new variable that equals `value` wherever `guard` holds. A solver that is not told so has
    /// less to read, and can only prove less.
    pub fn abbreviation(&mut self, name: &str, ty: Type, owner: StreamId, guard: Term, value: Term) -> Term {
        let is_named = matches!(self[value].kind, TermKind::Variable(number) if self.variables[number].owner == Some(owner));
        // A variable is taken to lie in its type's range. For a plain sum that would assume what is to be proved.
        if is_named || !self.is_always_in_range(value, ty) {
            return value;
        }
        let number = self.variables.len();
        let variable = self.variable(name, Sort::Of(ty), Some(owner));
        let equal = self.equal(variable, value);
        self.variables[number].definition = Some(self.implies(guard, equal));
        variable
    }

    /// Whether `variable` is `value`, or an [abbreviation](Self::abbreviation) that equals it everywhere.
    pub fn abbreviates(&mut self, variable: Term, value: Term) -> bool {
        let equal = self.equal(variable, value);
        let is_defined_so = |number: usize| self.variables[number].definition == Some(equal);
        variable == value
            || matches!(self[variable].kind, TermKind::Variable(number) if is_defined_so(number))
    }

    pub(super) fn is_always_in_range(&self, value: Term, ty: Type) -> bool {
        let Type::Int(int) = ty else { return true };
        let mut pending = vec![value];
        let mut seen = HashSet::new();
        while let Some(term) = pending.pop() {
            match self[term].kind {
                TermKind::Ite(_, a, b) => {
                    pending.extend([a, b].into_iter().filter(|&branch| seen.insert(branch)))
                }
                TermKind::Constant(Constant::Int(constant)) if int.holds(constant) => {}
                _ if self[term].sort == Sort::Of(ty) => {}
                _ => return false,
            }
        }
        true
    }

    pub fn not(&mut self, a: Term) -> Term {
        match self[a].kind {
            TermKind::Constant(_) => self.constant(Constant::Bool(a == Term::FALSE)),
            TermKind::Not(inner) => inner,
            _ => self.intern(TermKind::Not(a), BOOL),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::FALSE, _) | (_, Term::TRUE) => a,
            (Term::TRUE, _) | (_, Term::FALSE) => b,
            _ if a == b => a,
            _ => self.intern(TermKind::And(a, b), BOOL),
        }
    }

    /// `outer && inner`. That is just `inner` if each of its alternatives is one of `outer`, as with nested gates.
    pub fn narrowed(&mut self, outer: Term, inner: Term) -> Term {
        if self.alternatives(inner).is_subset(&self.alternatives(outer)) {
            inner
        } else {
            self.and(outer, inner)
        }
    }

    /// Some conditions each of which makes `disjunction` true.
    pub fn disjuncts(&self, disjunction: Term) -> impl Iterator<Item = Term> + use<> {
        self.alternatives(disjunction).into_iter().filter_map(|(term, truth)| truth.then_some(term))
    }

    /// The operands of a disjunction, each as a term and the truth that it must have.
    fn alternatives(&self, disjunction: Term) -> HashSet<(Term, bool)> {
        let mut alternatives = HashSet::new();
        let mut seen = HashSet::new();
        let mut pending = vec![(disjunction, true)];
        while let Some((term, truth)) = pending.pop() {
            match self[term].kind {
                _ if !seen.insert((term, truth)) => {}
                TermKind::Not(inner) => pending.push((inner, !truth)),
                TermKind::And(a, b) if !truth => pending.extend([(a, false), (b, false)]),
                _ => _ = alternatives.insert((term, truth)),
            }
        }
        alternatives
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, condition| self.and(all, condition))
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        let not_a = self.not(a);
        self.implies(not_a, b)
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let not_b = self.not(b);
        let violated = self.and(a, not_b);
        self.not(violated)
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        match condition {
            Term::TRUE => then,
            Term::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => self.intern(TermKind::Ite(condition, then, otherwise), self[then].sort),
        }
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let (base_a, offset_a) = self.split(a);
        let (base_b, offset_b) = self.split(b);
        if base_a == base_b {
            return self.constant(Constant::Bool(offset_a == offset_b));
        }
        self.intern(TermKind::Equal(a.min(b), a.max(b)), BOOL)
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        let (base_a, offset_a) = self.split(a);
        let (base_b, offset_b) = self.split(b);
        if base_a == base_b {
            return self.constant(Constant::Bool(offset_a <= offset_b));
        }
        // This is how a trace that may have grown compares with its earlier length.
        if let TermKind::Ite(condition, then, otherwise) = self[base_b].kind
            && [then, otherwise].iter().all(|&branch| self.split(branch).0 == base_a)
        {
            return match [then, otherwise].map(|branch| offset_a <= self.split(branch).1 + offset_b) {
                [true, false] => condition,
                [false, true] => self.not(condition),
                [in_both, _] => in_both.into(),
            };
        }
        let bound = self.offset(base_b, offset_b - offset_a);
        self.intern(TermKind::AtMost(base_a, bound), BOOL)
    }

    /// If `condition` compares a value of some stream with a constant: that value.
    pub(super) fn bounded_by(&self, condition: Term) -> Option<Term> {
        let TermKind::AtMost(lower, upper) = self[condition].kind else { return None };
        match [lower, upper].map(|side| self.split(side).0) {
            [Term::ZERO, value] | [value, Term::ZERO] => {
                Some(value).filter(|&value| self[value].has_data && !self[value].is_of_time)
            }
            _ => None,
        }
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        let next = self.offset(a, 1);
        self.at_most(next, b)
    }

    pub fn min(&mut self, a: Term, b: Term) -> Term {
        let is_less = self.less(a, b);
        self.ite(is_less, a, b)
    }

    pub fn max(&mut self, a: Term, b: Term) -> Term {
        let is_less = self.less(a, b);
        self.ite(is_less, b, a)
    }

    pub fn between(&mut self, least: i128, a: Term, greatest: i128) -> Term {
        let least = self.int(least);
        let greatest = self.int(greatest);
        let above = self.at_most(least, a);
        let below = self.at_most(a, greatest);
        self.and(above, below)
    }

    /// A term as a base plus a constant, so that positions which are equal are also written alike.
    pub(super) fn split(&self, term: Term) -> (Term, i128) {
        match self[term].kind {
            TermKind::Constant(Constant::Int(int)) => (Term::ZERO, int),
            TermKind::Offset(base, offset) => (base, offset),
            _ => (term, 0),
        }
    }

    pub fn offset(&mut self, a: Term, by: i128) -> Term {
        match self.split(a) {
            (Term::ZERO, offset) => self.int(offset + by),
            (base, offset) if offset + by == 0 => base,
            (base, offset) => self.intern(TermKind::Offset(base, offset + by), Sort::Integer),
        }
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        let (a, offset_a) = self.split(a);
        let (b, offset_b) = self.split(b);
        let base = match (a, b) {
            (Term::ZERO, base) | (base, Term::ZERO) => base,
            _ => self.intern(TermKind::Add(a, b), Sort::Integer),
        };
        self.offset(base, offset_a + offset_b)
    }

    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        let (a, offset_a) = self.split(a);
        let (b, offset_b) = self.split(b);
        let base = match b {
            Term::ZERO => a,
            _ if a == b => Term::ZERO,
            _ => self.intern(TermKind::Subtract(a, b), Sort::Integer),
        };
        self.offset(base, offset_a - offset_b)
    }

    pub fn filled(&mut self, ty: Type, value: Term) -> Term {
        self.intern(TermKind::Filled(ty, value), Sort::Array(ty))
    }

    pub fn store(&mut self, array: Term, index: Term, value: Term) -> Term {
        self.intern(TermKind::Store(array, index, value), self[array].sort)
    }

    pub fn shift(&mut self, array: Term, newest: Term) -> Term {
        self.intern(TermKind::Shift(array, newest), self[array].sort)
    }

    pub fn element(&mut self, array: Term, index: Term) -> Term {
        if let Some(&known) = self.elements.get(&[array, index]) {
            return known;
        }
        let (is_new, new, older) = match self[array].kind {
            TermKind::Row(function, key, len) => {
                let ty = if let Sort::Array(ty) = self[array].sort { ty } else { Type::Bool };
                return self.cell(function, ty, key, len, index);
            }
            TermKind::Filled(_, value) => return value,
            TermKind::Ite(condition, a, b) => (condition, self.element(a, index), self.element(b, index)),
            TermKind::Store(inner, at, value) => (self.equal(index, at), value, self.element(inner, index)),
            TermKind::Shift(inner, newest) => {
                let before = self.offset(index, -1);
                (self.equal(before, Term::ZERO), newest, self.element(inner, before))
            }
            _ => {
                let sort = if let Sort::Array(ty) = self[array].sort { Sort::Of(ty) } else { Sort::Integer };
                return self.intern(TermKind::Element(array, index), sort);
            }
        };
        let element = self.ite(is_new, new, older);
        self.elements.insert([array, index], element);
        element
    }

    /// Element `index` of a [`TermKind::Row`].
    fn cell(&mut self, function: usize, ty: Type, key: Term, len: Term, index: Term) -> Term {
        let cell = TermKind::Call(Uninterpreted::Cell(function), [key, index, index, index, index]);
        let cell = self.intern(cell, Sort::Of(ty));
        let zero = self.value(Value::zero(ty));
        let is_within = self.at_most(index, len);
        self.ite(is_within, cell, zero)
    }

    /// What `term` equals where `condition` has this `truth`.
    fn in_case(&mut self, term: Term, condition: Term, truth: bool) -> Term {
        match self[term].kind {
            TermKind::Ite(own, then, otherwise) if own == condition => {
                if truth {
                    then
                } else {
                    otherwise
                }
            }
            TermKind::Offset(base, by) => {
                let base = self.in_case(base, condition, truth);
                self.offset(base, by)
            }
            _ => term,
        }
    }

    /// Element `index` of an array of `len` values from 0, or `fill` if it has none.
    pub fn element_or(&mut self, array: Term, len: Term, index: Term, fill: Term) -> Term {
        // Each case of a trace that may have grown is simpler than the two together.
        if let (TermKind::Ite(has_grown, longer, same), TermKind::Ite(condition, more, as_many)) =
            (self[array].kind, self[len].kind)
            && condition == has_grown
        {
            let [then, otherwise] =
                [(true, longer, more), (false, same, as_many)].map(|(truth, array, len)| {
                    let index = self.in_case(index, has_grown, truth);
                    let element = self.element_or(array, len, index, fill);
                    self.in_case(element, has_grown, truth)
                });
            return self.ite(has_grown, then, otherwise);
        }
        let is_natural = match self[index].bounds {
            Some([least, _]) if least >= 0 => Term::TRUE,
            _ => self.at_most(Term::ZERO, index),
        };
        let is_below = self.less(index, len);
        let exists = self.and(is_natural, is_below);
        let element = self.element(array, index);
        self.ite(exists, element, fill)
    }
}
