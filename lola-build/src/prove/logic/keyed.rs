//! Functions of an instance's key, and folds over all instances of a table.
//!
//! What is true of every instance is a term over variables that stand for its key. Substitution gives it
//! for any other key, so no question has a quantifier or grows with a table's capacity.

use super::term::{InstanceFold, Join, Sort, Term, TermKind, Uninterpreted};
use super::terms::{KeyedTerms, Terms};
use crate::ir::{StreamId, Type};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Replaces some terms by others, and remembers what it has done.
pub struct Substitution(HashMap<Term, Term>);

impl Substitution {
    pub fn new(old: &[Term], new: &[Term]) -> Self {
        Self(old.iter().copied().zip(new.iter().copied()).collect())
    }
}

impl InstanceFold {
    /// Whether one of the two could be the monitor's code for the other.
    fn may_be_counterpart(&self, other: &Self) -> bool {
        (self.join, self.table, self.reader) == (other.join, other.table, other.reader)
            && self.is_of_spec != other.is_of_spec
    }
}

impl Terms {
    /// The number of a new function of which nothing is known.
    pub fn function(&mut self) -> usize {
        self.keyed.functions += 1;
        self.keyed.functions
    }

    /// The value of `function` for a packed key. As an array it is zero past the index `len`.
    pub fn at_key(&mut self, function: usize, sort: Sort, key: Term, len: Term) -> Term {
        match sort {
            Sort::Array(_) => self.intern(TermKind::Row(function, key, len), sort),
            _ => self.intern(TermKind::Call(Uninterpreted::OfKey(function), [key; 5]), sort),
        }
    }

    /// Packs several values into one term, which stands for their sequence.
    pub fn packed(&mut self, parts: &[Term]) -> Term {
        parts.iter().fold(Term::ZERO, |all, &part| self.followed_by(all, part))
    }

    /// The sequence `all`, followed by `part`. A list and a pane over instances are such sequences of packed
    /// items.
    pub fn followed_by(&mut self, all: Term, part: Term) -> Term {
        let ty = match self[part].sort {
            Sort::Of(Type::Int(_)) | Sort::Integer | Sort::Array(_) => None,
            Sort::Of(ty) => Some(ty),
        };
        self.intern(TermKind::Call(Uninterpreted::Then(ty), [all, part, part, part, part]), Sort::Integer)
    }

    /// If `later` is `earlier`, followed by one item where a condition holds: that condition and that item.
    pub fn growth(&mut self, earlier: Term, later: Term) -> Option<(Term, Term)> {
        match self[later].kind {
            _ if later == earlier => Some((Term::FALSE, Term::ZERO)),
            TermKind::Call(Uninterpreted::Then(None), [all, item, ..]) if all == earlier => {
                Some((Term::TRUE, item))
            }
            TermKind::Ite(condition, a, b) => {
                let (then_grows, then_item) = self.growth(earlier, a)?;
                let (else_grows, else_item) = self.growth(earlier, b)?;
                let item = if else_grows == Term::FALSE {
                    then_item
                } else {
                    self.ite(condition, then_item, else_item)
                };
                Some((self.ite(condition, then_grows, else_grows), item))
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

    pub fn fold(&mut self, fold: InstanceFold) -> Term {
        match fold.join {
            _ if fold.condition == Term::FALSE => fold.join.empty(),
            // Without parameters there is one key.
            Join::Any if fold.key.is_empty() => fold.condition,
            _ if fold.key.is_empty() => {
                let only = self.followed_by(Term::ZERO, fold.item);
                self.ite(fold.condition, only, Term::ZERO)
            }
            join => {
                let number = self.number_of(fold);
                let sort = if join == Join::Any { Sort::Of(Type::Bool) } else { Sort::Integer };
                self.intern(TermKind::Fold(number), sort)
            }
        }
    }

    /// Copies of an aggregation get one number, so they are one term and need no lemma for each pair.
    fn number_of(&mut self, fold: InstanceFold) -> usize {
        if let Some(&number) = self.keyed.numbers.get(&fold) {
            return number;
        }
        let normal_form = self.normal_form(&fold);
        let KeyedTerms { folds, numbers, .. } = &mut self.keyed;
        let number = *numbers.entry(normal_form).or_insert_with(|| {
            folds.push(fold.clone());
            folds.len() - 1
        });
        numbers.insert(fold, number);
        number
    }

    /// The fold with placeholders for its key. That rebuilds the folds inside it, which get placeholders of their own,
    /// so no key is mistaken for another.
    fn normal_form(&mut self, fold: &InstanceFold) -> InstanceFold {
        let sorts = fold.key.iter().map(|&part| self[part].sort).collect();
        let place = (sorts, self.keyed.depth);
        let known = self.keyed.placeholders.get(&place).cloned();
        let key = known.unwrap_or_else(|| self.key_like(fold));
        self.keyed.placeholders.insert(place, key.clone());
        self.keyed.depth += 1;
        let [condition, rank, item] = self.opened(fold, &key);
        self.keyed.depth -= 1;
        InstanceFold { key: key.into(), condition, rank, item, ..*fold }
    }

    pub fn substitute(&mut self, term: Term, by: &mut Substitution) -> Term {
        if let Some(&known) = by.0.get(&term) {
            return known;
        }
        let node = self[term];
        let old: Vec<Term> = match node.kind {
            TermKind::Row(_, key, len) => vec![key, len],
            TermKind::Fold(number) => {
                let InstanceFold { key, condition, rank, item, .. } = &self.keyed.folds[number];
                // If the fold binds a variable that is being replaced, its own terms stay as they are.
                let is_shadowed = key.iter().any(|part| by.0.get(part).is_some_and(|new| new != part));
                if is_shadowed { Vec::new() } else { vec![*condition, *rank, *item] }
            }
            kind => kind.operands().collect(),
        };
        let new: Vec<Term> = old.iter().map(|&operand| self.substitute(operand, by)).collect();
        let result = match node.kind {
            _ if new == old => term,
            // The executor makes neither of the last two where there are keys.
            TermKind::Constant(_) | TermKind::Variable(_) | TermKind::ForAll(_) | TermKind::Ahead(_) => term,
            TermKind::Not(_) => self.not(new[0]),
            TermKind::And(..) => self.and(new[0], new[1]),
            TermKind::Ite(..) => self.ite(new[0], new[1], new[2]),
            TermKind::Equal(..) => self.equal(new[0], new[1]),
            TermKind::AtMost(..) => self.at_most(new[0], new[1]),
            TermKind::Offset(_, offset) => self.offset(new[0], offset),
            TermKind::Add(..) => self.add(new[0], new[1]),
            TermKind::Subtract(..) => self.subtract(new[0], new[1]),
            TermKind::Scale(_, factor) if node.is_of_time => self.times(new[0], factor),
            TermKind::Scale(_, factor) => self.scale(new[0], factor),
            TermKind::Divide(_, divisor) => self.intern(TermKind::Divide(new[0], divisor), node.sort),
            TermKind::Apply(operation, part, ..) => {
                self.intern(TermKind::Apply(operation, part, new[0], new[1]), node.sort)
            }
            TermKind::Call(function, _) => {
                let operands = std::array::from_fn(|at| new[at.min(new.len() - 1)]);
                self.intern(TermKind::Call(function, operands), node.sort)
            }
            TermKind::Element(..) => self.element(new[0], new[1]),
            TermKind::Filled(ty, _) => self.filled(ty, new[0]),
            TermKind::Store(..) => self.store(new[0], new[1], new[2]),
            TermKind::Shift(..) => self.shift(new[0], new[1]),
            TermKind::Row(function, ..) => self.intern(TermKind::Row(function, new[0], new[1]), node.sort),
            TermKind::Fold(number) => {
                let fold = self.keyed.folds[number].clone();
                self.fold(InstanceFold { condition: new[0], rank: new[1], item: new[2], ..fold })
            }
        };
        by.0.insert(term, result);
        result
    }

    /// What is true of the folds in `root`, but for the pairs that are `known`. Each lemma opens them at a
    /// new key: one at which two folds differ, or at which one has an item, if there is any such.
    pub(super) fn fold_lemmas(&mut self, root: Term, known: &mut HashSet<[Term; 2]>) -> Vec<Term> {
        let folds = self.folds_in(&[root]);
        let sources = Vec::from_iter(folds.iter().map(|(_, fold)| self.sources(fold)));
        let has_counterpart = Vec::from_iter(folds.iter().zip(&sources).map(|((_, fold), own)| {
            let mut others = folds.iter().zip(&sources);
            others.any(|((_, other), theirs)| fold.may_be_counterpart(other) && own == theirs)
        }));
        let mut lemmas = Vec::new();
        for (place, (term, fold)) in folds.iter().enumerate() {
            if (fold.is_of_spec || fold.reader.is_none()) && known.insert([*term; 2]) {
                let key = self.key_like(fold);
                let [has_item, ..] = self.opened(fold, &key);
                let is_empty = self.equal(*term, fold.join.empty());
                lemmas.push(self.or(has_item, is_empty));
            }
            for (other_place, (other_term, other)) in folds[..place].iter().enumerate() {
                // Where a stream compares two equal aggregations, the code's one fold cancels out.
                let are_of_one_stream = fold.is_of_spec && fold.reader.is_some();
                let is_alike = fold.key == other.key
                    || (fold.reader == other.reader
                        && (fold.is_of_spec != other.is_of_spec || are_of_one_stream));
                // Each copy of a percentile has its own ranks, and would else be compared with every other copy.
                let have_better = sources[place] != sources[other_place]
                    && has_counterpart[place]
                    && has_counterpart[other_place];
                if (fold.join, fold.table) == (other.join, other.table)
                    && is_alike
                    && !have_better
                    && known.insert([*term, *other_term])
                {
                    let key = self.key_like(fold);
                    let own = self.opened(fold, &key);
                    let others = self.opened(other, &key);
                    let [condition, rank, item] = [0, 1, 2].map(|at| self.equal(own[at], others[at]));
                    let same_item = if fold.join == Join::Any { Term::TRUE } else { self.and(rank, item) };
                    let same_item = self.implies(own[0], same_item);
                    let agree = self.and(condition, same_item);
                    let are_equal = self.equal(*term, *other_term);
                    lemmas.push(self.implies(agree, are_equal));
                }
            }
        }
        lemmas
    }

    /// The folds in `roots` that lie inside no other, the oldest first.
    fn folds_in(&self, roots: &[Term]) -> Vec<(Term, InstanceFold)> {
        let mut folds = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            match self[term].kind {
                _ if !self[term].has_fold || !seen.insert(term) => {}
                TermKind::Fold(number) => folds.push((term, self.keyed.folds[number].clone())),
                kind => pending.extend(kind.operands()),
            }
        }
        folds.sort_by_key(|(term, _)| *term);
        folds
    }

    /// The other streams whose aggregations decide the items of `fold`.
    fn sources(&self, fold: &InstanceFold) -> BTreeSet<StreamId> {
        let inner = self.folds_in(&[fold.condition, fold.item]);
        let readers = inner.into_iter().filter_map(|(_, inner)| inner.reader);
        readers.filter(|&reader| Some(reader) != fold.reader).collect()
    }

    fn key_like(&mut self, fold: &InstanceFold) -> Vec<Term> {
        fold.key.iter().map(|&part| self.variable("witness", self[part].sort, None)).collect()
    }

    fn opened(&mut self, fold: &InstanceFold, key: &[Term]) -> [Term; 3] {
        let mut at_key = Substitution::new(&fold.key, key);
        [fold.condition, fold.rank, fold.item].map(|part| self.substitute(part, &mut at_key))
    }
}
