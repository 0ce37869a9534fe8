//! Type variables: classes of expressions that must have one type, each with the types still possible.

use super::types::TypeSet;
use crate::diagnostic::limits;
use crate::ir::{Tree, Type, UnionFind};
use std::collections::{BTreeMap, HashMap, HashSet};

#[derive(Clone, Copy, Debug)]
pub struct Variable(usize);

/// What is known of a tuple. Taking a field of one does not tell its length.
#[derive(Default)]
struct Fields {
    known: BTreeMap<usize, Variable>,
    length: Option<usize>,
}

impl Fields {
    /// Whether a tuple with these fields can also have those of `other`.
    fn has_room_for(&self, other: &Self) -> bool {
        self.length.is_none_or(|length| {
            other.length.is_none_or(|other| other == length) && other.known.range(length..).next().is_none()
        })
    }
}

/// Why a variable ends without a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsettled {
    /// It took part in an error, and a guess would cause further ones.
    Doubtful,
    UnknownLength,
    /// It has too many nested fields, or contains itself.
    TooLarge,
}

#[derive(Default)]
pub struct Variables {
    classes: UnionFind,
    /// The types that each class can still have, at the index of its representative.
    sets: Vec<TypeSet>,
    /// The fields of each class of tuples, by its representative.
    tuples: HashMap<usize, Fields>,
    /// Variables that might have got their type from an expression with an error.
    doubtful: Vec<Variable>,
    /// The results of `count`, which are UInt64 if nothing decides.
    counts: Vec<Variable>,
    /// Pairs that get one type unless something else keeps them from it.
    preferred: Vec<(Variable, Variable)>,
}

impl Variables {
    pub fn fresh(&mut self, set: TypeSet) -> Variable {
        self.sets.push(set);
        Variable(self.classes.new_set())
    }

    pub fn set(&self, variable: Variable) -> TypeSet {
        self.sets[self.classes.find(variable.0)]
    }

    pub fn tuple(&mut self, fields: Vec<Variable>) -> Variable {
        let tuple = self.fresh(TypeSet::TUPLE);
        let length = Some(fields.len());
        self.tuples.insert(tuple.0, Fields { known: fields.into_iter().enumerate().collect(), length });
        tuple
    }

    /// Requires `tuple` to be a tuple with the field `step`, and gives that field. Gives `None` if it cannot be.
    pub fn field(&mut self, tuple: Variable, step: usize) -> Option<Variable> {
        let unknown = self.fresh(TypeSet::ANY);
        let class = self.classes.find(tuple.0);
        if !self.narrow(tuple, TypeSet::TUPLE) {
            return None;
        }
        let fields = self.tuples.entry(class).or_default();
        fields.length.is_none_or(|length| step < length).then(|| *fields.known.entry(step).or_insert(unknown))
    }

    /// The type of `variable` so far, as an error shows it.
    pub fn describe(&self, variable: Variable) -> String {
        self.describe_within(variable, 3)
    }

    fn describe_within(&self, variable: Variable, depth: usize) -> String {
        match self.tuples.get(&self.classes.find(variable.0)) {
            Some(Fields { known, length: Some(..=limits::FIELDS) }) if depth > 0 => {
                let fields: Vec<String> =
                    known.values().map(|&field| self.describe_within(field, depth - 1)).collect();
                format!("({})", fields.join(", "))
            }
            _ => self.set(variable).to_string(),
        }
    }

    /// Notes that `variable` took part in an error.
    pub fn doubt(&mut self, variable: Variable) {
        self.doubtful.push(variable);
    }

    pub fn prefer(&mut self, a: Variable, b: Variable) {
        self.preferred.push((a, b));
    }

    /// A variable for the result of a `count`.
    pub fn fresh_count(&mut self) -> Variable {
        let count = self.fresh(TypeSet::INTEGERS);
        self.counts.push(count);
        count
    }

    /// Applies the preferences, and gives a function from each variable to its final type.
    pub fn settled(&mut self) -> impl FnMut(Variable) -> Result<Tree<Type>, Unsettled> {
        for (a, b) in std::mem::take(&mut self.preferred) {
            self.unify(a, b);
        }
        for count in std::mem::take(&mut self.counts) {
            self.narrow(count, TypeSet::UINT64);
        }
        let mut doubtful = HashSet::new();
        while let Some(class) = self.doubtful.pop().map(|each| self.classes.find(each.0)) {
            let fields = self.tuples.get(&class).filter(|_| !doubtful.contains(&class));
            self.doubtful.extend(fields.into_iter().flat_map(|fields| fields.known.values()));
            doubtful.insert(class);
        }
        let mut tuples = HashMap::new();
        move |variable| {
            let settle = || self.settle(variable, &doubtful, &mut { limits::NESTED_FIELDS });
            match self.set(variable) {
                TypeSet::TUPLE => tuples.entry(self.classes.find(variable.0)).or_insert_with(settle).clone(),
                _ => settle(),
            }
        }
    }

    /// `room` is how many more nested fields the type may have.
    fn settle(
        &self,
        variable: Variable,
        doubtful: &HashSet<usize>,
        room: &mut usize,
    ) -> Result<Tree<Type>, Unsettled> {
        let class = self.classes.find(variable.0);
        let set = self.set(variable);
        match self.tuples.get(&class) {
            Some(Fields { length: Some(0), .. }) => Ok(Tree::Unit(Type::Bool)),
            Some(Fields { known, length: Some(length) }) => {
                *room = room.checked_sub(*length).ok_or(Unsettled::TooLarge)?;
                known
                    .values()
                    .map(|&field| self.settle(field, doubtful, room))
                    .collect::<Result<_, _>>()
                    .map(|parts| Tree::Group(crate::ir::Grouping::Tuple, parts))
            }
            _ if doubtful.contains(&class) => set.single().map(Tree::Leaf).ok_or(Unsettled::Doubtful),
            Some(_) => Err(Unsettled::UnknownLength),
            None => Ok(Tree::Leaf(set.choice())),
        }
    }

    /// Keeps only the types in `allowed`. If none would remain, changes nothing and returns false.
    pub fn narrow(&mut self, variable: Variable, allowed: TypeSet) -> bool {
        let narrowed = self.set(variable).meet(allowed);
        narrowed.map(|set| self.sets[self.classes.find(variable.0)] = set).is_some()
    }

    /// Joins two classes, and those of their fields. If they share no type, returns false.
    pub fn unify(&mut self, a: Variable, b: Variable) -> bool {
        // A trial first, so that an error finds both as they were.
        let mut tried = HashSet::new();
        let is_possible =
            self.each_pair(a, b, |variables, a, b| variables.tuples.contains_key(&a) && tried.insert((a, b)));
        is_possible && self.each_pair(a, b, Self::join)
    }

    /// Whether two classes can be one, and likewise their fields.
    /// `visit` gets each pair of distinct classes, and says whether to go on to the fields of that pair.
    fn each_pair(
        &mut self,
        a: Variable,
        b: Variable,
        mut visit: impl FnMut(&mut Self, usize, usize) -> bool,
    ) -> bool {
        let mut next = Some((a, b));
        let mut pending = Vec::new();
        while let Some([a, b]) = next.map(|(a, b)| [a, b].map(|each| self.classes.find(each.0))) {
            let both = self.tuples.get(&a).zip(self.tuples.get(&b));
            if self.sets[a].meet(self.sets[b]).is_none()
                || both.is_some_and(|(a, b)| !a.has_room_for(b) || !b.has_room_for(a))
            {
                return false;
            }
            let shared = both.iter().flat_map(|(a, b)| {
                a.known.iter().filter_map(|(step, field)| Some((*field, *b.known.get(step)?)))
            });
            let mut shared: Vec<_> = shared.collect();
            if a != b && visit(self, a, b) {
                pending.append(&mut shared);
            }
            next = pending.pop();
        }
        true
    }

    fn join(&mut self, a: usize, b: usize) -> bool {
        let both = self.sets[a].meet(self.sets[b]).unwrap_or(TypeSet::ANY);
        let fields =
            [a, b].into_iter().filter_map(|class| self.tuples.remove(&class)).reduce(|mut all, more| {
                all.known.extend(more.known);
                Fields { length: all.length.or(more.length), ..all }
            });
        self.classes.union(a, b);
        let class = self.classes.find(a);
        self.sets[class] = both;
        self.tuples.extend(fields.map(|fields| (class, fields)));
        true
    }
}
