//! Functions of an instance's key, and folds over all instances of a table.
//!
//! What is true of every instance is a term over variables that stand for its key. Substitution gives it
//! for any other key, so no question has a quantifier or grows with a table's capacity.

use super::term::{Kind, Sort, Term, Terms};
use super::window::Function;
use crate::ir::{StreamId, Type, Value};
use crate::prove::rust::Pane;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// How a fold joins its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Join {
    /// Whether there is any.
    Any,
    List,
    Pane(Pane),
}

/// The items of those instances in which a condition holds, joined oldest first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fold {
    pub join: Join,
    pub table: usize,
    /// The variables that stand for a key in the next three. No other loop or expression uses them.
    pub key: Rc<[Term]>,
    pub condition: Term,
    /// The instance's place in the order of age.
    pub rank: Term,
    pub item: Term,
    /// These two only say which folds are worth comparing.
    pub reader: Option<StreamId>,
    pub is_demanded: bool,
}

#[derive(Debug, Default)]
pub struct Keyed {
    functions: usize,
    folds: Vec<Fold>,
    numbers: HashMap<Fold, usize>,
    /// For a function of a packed key: one such key, and what is true of it and of every other.
    axioms: HashMap<usize, (Term, Term)>,
}

/// Replaces some terms by others, and remembers what it has done.
pub struct Substitution(HashMap<Term, Term>);

impl Substitution {
    pub fn new(old: &[Term], new: &[Term]) -> Self {
        Self(old.iter().copied().zip(new.iter().copied()).collect())
    }
}

impl Join {
    pub fn empty(self) -> Term {
        if self == Self::Any { Term::FALSE } else { Term::ZERO }
    }
}

impl Terms {
    /// The number of a new function of which nothing is known.
    pub fn function(&mut self) -> usize {
        self.keyed.functions += 1;
        self.keyed.functions
    }

    /// Its value for a packed key. As an array it is zero past the index `len`.
    pub fn at_key(&mut self, function: usize, sort: Sort, key: Term, len: Term) -> Term {
        match sort {
            Sort::Array(_) => self.intern(Kind::Row(function, key, len), sort),
            _ => self.intern(Kind::Window(Function::OfKey(function), [key; 5]), sort),
        }
    }

    pub(super) fn cell(&mut self, function: usize, ty: Type, [key, len, index]: [Term; 3]) -> Term {
        let cell = Kind::Window(Function::Cell(function), [key, index, index, index, index]);
        let (cell, zero) = (self.intern(cell, Sort::Of(ty)), self.value(Value::zero(ty)));
        let is_within = self.at_most(index, len);
        self.ite(is_within, cell, zero)
    }

    /// Several values as one, which stands for their sequence.
    pub fn packed(&mut self, parts: &[Term]) -> Term {
        parts.iter().fold(Term::ZERO, |all, &part| self.followed_by(all, part))
    }

    /// A sequence and one more. A list and a pane over instances are such sequences of packed items.
    pub fn followed_by(&mut self, all: Term, part: Term) -> Term {
        let ty = match self[part].sort {
            Sort::Of(Type::Int(_)) | Sort::Integer | Sort::Array(_) => None,
            Sort::Of(ty) => Some(ty),
        };
        self.intern(Kind::Window(Function::Then(ty), [all, part, part, part, part]), Sort::Integer)
    }

    /// If `later` is `earlier`, followed by one item where a condition holds: that condition and that item.
    pub fn growth(&mut self, earlier: Term, later: Term) -> Option<(Term, Term)> {
        match self[later].kind {
            _ if later == earlier => Some((Term::FALSE, Term::ZERO)),
            Kind::Window(Function::Then(None), [all, item, ..]) if all == earlier => Some((Term::TRUE, item)),
            Kind::Ite(condition, a, b) => {
                let (a, b) = (self.growth(earlier, a)?, self.growth(earlier, b)?);
                let item = if b.0 == Term::FALSE { a.1 } else { self.ite(condition, a.1, b.1) };
                Some((self.ite(condition, a.0, b.0), item))
            }
            _ => None,
        }
    }

    /// Takes `fact`, which is about the packed `key`, to hold for each key that `function` is applied to.
    pub fn assume_of_every_key(&mut self, function: usize, key: Term, fact: Term) {
        self.keyed.axioms.insert(function, (key, fact));
    }

    pub(super) fn axiom(&mut self, function: usize, key: Term) -> Term {
        let Some(&(formal, fact)) = self.keyed.axioms.get(&function) else { return Term::TRUE };
        self.substitute(fact, &mut Substitution::new(&[formal], &[key]))
    }

    pub fn fold(&mut self, fold: Fold) -> Term {
        match fold.join {
            _ if fold.condition == Term::FALSE => fold.join.empty(),
            // Without parameters there is one key.
            Join::Any if fold.key.is_empty() => fold.condition,
            _ if fold.key.is_empty() => {
                let only = self.followed_by(Term::ZERO, fold.item);
                self.ite(fold.condition, only, Term::ZERO)
            }
            join => {
                let Keyed { folds, numbers, .. } = &mut self.keyed;
                let number = *numbers.entry(fold.clone()).or_insert_with(|| {
                    folds.push(fold);
                    folds.len() - 1
                });
                let sort = if join == Join::Any { Sort::Of(Type::Bool) } else { Sort::Integer };
                self.intern(Kind::Fold(number), sort)
            }
        }
    }

    pub fn substitute(&mut self, term: Term, by: &mut Substitution) -> Term {
        if let Some(&known) = by.0.get(&term) {
            return known;
        }
        let node = self[term];
        let old: Vec<Term> = match node.kind {
            Kind::Row(_, key, len) => vec![key, len],
            Kind::Fold(number) => {
                let Fold { key, condition, rank, item, .. } = &self.keyed.folds[number];
                // A copy of the fold that is being opened has that key to itself.
                let is_shadowed = key.iter().any(|part| by.0.get(part).is_some_and(|new| new != part));
                if is_shadowed { Vec::new() } else { vec![*condition, *rank, *item] }
            }
            kind => kind.operands().collect(),
        };
        let new: Vec<Term> = old.iter().map(|&operand| self.substitute(operand, by)).collect();
        let result = match node.kind {
            _ if new == old => term,
            // The executor makes neither of the last two where there are keys.
            Kind::Constant(_) | Kind::Variable(_) | Kind::ForAll(_) | Kind::Ahead(_) => term,
            Kind::Not(_) => self.not(new[0]),
            Kind::And(..) => self.and(new[0], new[1]),
            Kind::Ite(..) => self.ite(new[0], new[1], new[2]),
            Kind::Equal(..) => self.equal(new[0], new[1]),
            Kind::AtMost(..) => self.at_most(new[0], new[1]),
            Kind::Offset(_, offset) => self.offset(new[0], offset),
            Kind::Add(..) => self.add(new[0], new[1]),
            Kind::Subtract(..) => self.subtract(new[0], new[1]),
            Kind::Scale(_, factor) if node.is_of_time => self.times(new[0], factor),
            Kind::Scale(_, factor) => self.scale(new[0], factor),
            Kind::Divide(_, divisor) => self.intern(Kind::Divide(new[0], divisor), node.sort),
            Kind::Apply(operation, part, ..) => {
                self.intern(Kind::Apply(operation, part, new[0], new[1]), node.sort)
            }
            Kind::Window(function, _) => {
                let operands = std::array::from_fn(|at| new[at.min(new.len() - 1)]);
                self.intern(Kind::Window(function, operands), node.sort)
            }
            Kind::Element(..) => self.element(new[0], new[1]),
            Kind::Filled(ty, _) => self.filled(ty, new[0]),
            Kind::Store(..) => self.store(new[0], new[1], new[2]),
            Kind::Shift(..) => self.shift(new[0], new[1]),
            Kind::Row(function, ..) => self.intern(Kind::Row(function, new[0], new[1]), node.sort),
            Kind::Fold(number) => {
                let fold = self.keyed.folds[number].clone();
                self.fold(Fold { condition: new[0], rank: new[1], item: new[2], ..fold })
            }
        };
        by.0.insert(term, result);
        result
    }

    /// What is true of the folds in `root`, but for the pairs that are `known`. Each lemma opens them at a
    /// new key: one at which two folds differ, or at which one has an item, if there is any such.
    pub(super) fn fold_lemmas(&mut self, root: Term, known: &mut HashSet<[Term; 2]>) -> Vec<Term> {
        let (mut folds, mut seen, mut lemmas) = (Vec::new(), HashSet::new(), Vec::new());
        let mut pending = Vec::from_iter((!self.keyed.folds.is_empty()).then_some(root));
        while let Some(term) = pending.pop() {
            match self[term].kind {
                _ if !seen.insert(term) => {}
                Kind::Fold(number) => folds.push((term, self.keyed.folds[number].clone())),
                kind => pending.extend(kind.operands()),
            }
        }
        folds.sort_by_key(|(term, _)| *term);
        for (place, (term, fold)) in folds.iter().enumerate() {
            if (fold.is_demanded || fold.reader.is_none()) && known.insert([*term; 2]) {
                let key = self.key_like(fold);
                let ([has_item, ..], is_empty) =
                    (self.opened(fold, &key), self.equal(*term, fold.join.empty()));
                lemmas.push(self.or(has_item, is_empty));
            }
            for (other_term, other) in &folds[..place] {
                // Where a stream compares two equal aggregations, the code's one fold cancels out.
                let are_of_one_stream = fold.is_demanded && fold.reader.is_some();
                let is_alike = fold.key == other.key
                    || (fold.reader == other.reader
                        && (fold.is_demanded != other.is_demanded || are_of_one_stream));
                if (fold.join, fold.table) == (other.join, other.table)
                    && is_alike
                    && known.insert([*term, *other_term])
                {
                    let key = self.key_like(fold);
                    let (own, others) = (self.opened(fold, &key), self.opened(other, &key));
                    let [condition, rank, item] = [0, 1, 2].map(|at| self.equal(own[at], others[at]));
                    let same_item = if fold.join == Join::Any { Term::TRUE } else { self.and(rank, item) };
                    let same_item = self.implies(own[0], same_item);
                    let (agree, are_equal) = (self.and(condition, same_item), self.equal(*term, *other_term));
                    lemmas.push(self.implies(agree, are_equal));
                }
            }
        }
        lemmas
    }

    fn key_like(&mut self, fold: &Fold) -> Vec<Term> {
        fold.key.iter().map(|&part| self.variable("witness", self[part].sort, None)).collect()
    }

    fn opened(&mut self, fold: &Fold, key: &[Term]) -> [Term; 3] {
        let mut at_key = Substitution::new(&fold.key, key);
        [fold.condition, fold.rank, fold.item].map(|part| self.substitute(part, &mut at_key))
    }
}
