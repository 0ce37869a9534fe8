//! Type variables: classes of expressions that must have one type, each with the types still possible.

use super::types::TypeSet;
use crate::desugar::Step;
use crate::diagnostic::{clip, limits};
use crate::ir::{EnumType, Grouping, StructType, Tree, Type, UnionFind};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Variable(usize);

/// What makes two compound types the same, besides the types of their parts.
#[derive(Clone, PartialEq, Eq)]
pub enum Identity {
    Tuple { length: usize },
    Array { length: usize },
    Struct(Arc<StructType>),
    Enum(Arc<EnumType>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum PartName {
    Position(usize),
    Member(String),
    /// All elements of an array have one type.
    Element,
}

/// What is known of a compound type. Taking a part of one does not tell its identity, but with that all parts are known.
#[derive(Default)]
struct Parts {
    known: BTreeMap<PartName, Variable>,
    identity: Option<Identity>,
}

/// How much more a type may hold.
struct Room {
    fields: usize,
    values: usize,
}

impl Identity {
    fn set(&self) -> TypeSet {
        match self {
            Self::Tuple { .. } => TypeSet::TUPLE,
            Self::Array { .. } => TypeSet::ARRAY,
            Self::Struct(_) => TypeSet::STRUCT,
            Self::Enum(_) => TypeSet::ENUM,
        }
    }

    fn part_names(&self) -> Vec<PartName> {
        match self {
            Self::Tuple { length } => (0..*length).map(PartName::Position).collect(),
            Self::Array { .. } => vec![PartName::Element],
            Self::Struct(declared) => declared.fields.iter().cloned().map(PartName::Member).collect(),
            Self::Enum(_) => Vec::new(),
        }
    }
}

impl Parts {
    /// Whether a type with these parts can also have those of `other`.
    fn has_room_for(&self, other: &Self) -> bool {
        self.identity.as_ref().is_none_or(|identity| {
            other.identity.as_ref().is_none_or(|other| other == identity)
                && other.known.keys().all(|name| self.known.contains_key(name))
        })
    }
}

/// Why a variable ends without a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsettled {
    /// It took part in an error, and a guess would cause further ones.
    Doubtful,
    /// Parts of it are taken, but nothing says which tuple, array or struct it is.
    Unidentified(TypeSet),
    TooManyValues,
    /// It has too many nested fields, or contains itself.
    TooLarge,
}

#[derive(Default)]
pub struct Variables {
    /// A longer array settles with one element that stands for all.
    longest_unrolled: usize,
    classes: UnionFind,
    /// The types that each class can still have, at the index of its representative.
    sets: Vec<TypeSet>,
    /// The parts of each class of a compound type, by its representative.
    compounds: HashMap<usize, Parts>,
    /// Variables that might have got their type from an expression with an error.
    doubtful: Vec<Variable>,
    /// The results of `count`, which are UInt64 if nothing decides.
    counts: Vec<Variable>,
    /// Pairs that get one type unless something else keeps them from it.
    preferred: Vec<(Variable, Variable)>,
}

impl Variables {
    pub fn new(longest_unrolled: usize) -> Self {
        Self { longest_unrolled, ..Self::default() }
    }

    pub fn fresh(&mut self, set: TypeSet) -> Variable {
        self.sets.push(set);
        Variable(self.classes.new_set())
    }

    pub fn set(&self, variable: Variable) -> TypeSet {
        self.sets[self.classes.find(variable.0)]
    }

    pub fn tuple(&mut self, fields: Vec<Variable>) -> Variable {
        self.compound(Identity::Tuple { length: fields.len() }, fields)
    }

    /// `parts` are the fields in their order, or the one type of an array's elements.
    pub fn compound(&mut self, identity: Identity, parts: Vec<Variable>) -> Variable {
        let whole = self.fresh(identity.set());
        let known = identity.part_names().into_iter().zip(parts).collect();
        self.compounds.insert(whole.0, Parts { known, identity: Some(identity) });
        whole
    }

    pub fn identity(&self, variable: Variable) -> Option<&Identity> {
        self.compounds.get(&self.classes.find(variable.0))?.identity.as_ref()
    }

    /// Requires `whole` to have the part at `step`, and gives that part. Gives `None` if it cannot have it.
    /// An array may yet turn out too short for an element.
    pub fn part(&mut self, whole: Variable, step: &Step) -> Option<Variable> {
        let (set, name) = match step {
            Step::Position(position) => (TypeSet::TUPLE, PartName::Position(*position)),
            Step::Member(name) => (TypeSet::STRUCT, PartName::Member(name.clone())),
            Step::Element(_) | Step::Each { .. } => (TypeSet::ARRAY, PartName::Element),
        };
        if !self.narrow(whole, set) {
            return None;
        }
        let unknown = self.fresh(TypeSet::ANY);
        let parts = self.compounds.entry(self.classes.find(whole.0)).or_default();
        let part = match parts.identity {
            Some(_) => *parts.known.get(&name)?,
            None => *parts.known.entry(name).or_insert(unknown),
        };
        let Step::Each { length, .. } = *step else { return Some(part) };
        let wanted = Identity::Array { length };
        (*parts.identity.get_or_insert(wanted.clone()) == wanted).then_some(part)
    }

    /// The type of `variable` so far, as an error shows it.
    pub fn describe(&self, variable: Variable) -> String {
        self.describe_within(variable, 3)
    }

    fn describe_within(&self, variable: Variable, depth: usize) -> String {
        let Some(Parts { known, identity }) = self.compounds.get(&self.classes.find(variable.0)) else {
            return self.set(variable).to_string();
        };
        let parts =
            || Vec::from_iter(known.values().map(|&part| self.describe_within(part, depth - 1))).join(", ");
        match (identity, known.keys().next()) {
            (Some(Identity::Tuple { length: ..=limits::FIELDS }), _) if depth > 0 => format!("({})", parts()),
            (Some(Identity::Array { length }), _) if depth > 0 => format!("[{}; {length}]", parts()),
            (Some(Identity::Struct(declared)), _) => declared.name.clone(),
            (Some(Identity::Enum(declared)), _) => declared.name.clone(),
            (None, Some(PartName::Member(_))) => {
                let names = known.keys().filter_map(|name| {
                    if let PartName::Member(name) = name { Some(name.as_str()) } else { None }
                });
                format!("a struct with `{}`", clip(&Vec::from_iter(names).join("`, `"), 100))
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
            let fields = self.compounds.get(&class).filter(|_| !doubtful.contains(&class));
            self.doubtful.extend(fields.into_iter().flat_map(|fields| fields.known.values()));
            doubtful.insert(class);
        }
        let mut compounds = HashMap::new();
        move |variable| {
            let mut room = Room { fields: limits::NESTED_FIELDS, values: limits::VALUES };
            let mut settle = || self.settle(variable, &doubtful, &mut room);
            match self.set(variable).is_compound() {
                true => compounds.entry(self.classes.find(variable.0)).or_insert_with(settle).clone(),
                false => settle(),
            }
        }
    }

    fn settle(
        &self,
        variable: Variable,
        doubtful: &HashSet<usize>,
        room: &mut Room,
    ) -> Result<Tree<Type>, Unsettled> {
        let class = self.classes.find(variable.0);
        let set = self.set(variable);
        let leaf = match self.compounds.get(&class) {
            Some(Parts { identity: Some(Identity::Tuple { length: 0 }), .. }) => Tree::Unit(Type::Bool),
            Some(Parts { identity: Some(Identity::Enum(declared)), .. }) => {
                Tree::Enum(Type::Int(declared.number_type), declared.clone())
            }
            Some(Parts { known, identity: Some(identity) }) => {
                room.fields = room.fields.checked_sub(known.len()).ok_or(Unsettled::TooLarge)?;
                let values_before = room.values;
                let parts =
                    identity.part_names().into_iter().map(|name| self.settle(known[&name], doubtful, room));
                let parts: Vec<Tree<Type>> = parts.collect::<Result<_, _>>()?;
                return Ok(match identity {
                    &Identity::Array { length } => {
                        let values = (values_before - room.values) * length;
                        room.values = values_before.checked_sub(values).ok_or(Unsettled::TooManyValues)?;
                        match length > self.longest_unrolled {
                            true => Tree::Group(Grouping::Swept(length), parts.into()),
                            false => Tree::Group(Grouping::Array, vec![parts[0].clone(); length].into()),
                        }
                    }
                    Identity::Struct(declared) => {
                        Tree::Group(Grouping::Struct(declared.clone()), parts.into())
                    }
                    Identity::Tuple { .. } | Identity::Enum(_) => Tree::Group(Grouping::Tuple, parts.into()),
                });
            }
            _ if doubtful.contains(&class) => Tree::Leaf(set.single().ok_or(Unsettled::Doubtful)?),
            Some(_) => return Err(Unsettled::Unidentified(set)),
            None => Tree::Leaf(set.choice()),
        };
        room.values = room.values.checked_sub(1).ok_or(Unsettled::TooManyValues)?;
        Ok(leaf)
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
        let is_possible = self
            .each_pair(a, b, |variables, a, b| variables.compounds.contains_key(&a) && tried.insert((a, b)));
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
            let both = self.compounds.get(&a).zip(self.compounds.get(&b));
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
            [a, b].into_iter().filter_map(|class| self.compounds.remove(&class)).reduce(|mut all, more| {
                all.known.extend(more.known);
                Parts { identity: all.identity.or(more.identity), ..all }
            });
        self.classes.union(a, b);
        let class = self.classes.find(a);
        self.sets[class] = both;
        self.compounds.extend(fields.map(|fields| (class, fields)));
        true
    }
}
