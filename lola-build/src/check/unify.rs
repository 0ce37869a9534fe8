//! Type variables: classes of expressions that must have one type, each with the types still possible.

use super::types::TypeSet;
use crate::ir::Type;
use petgraph::unionfind::UnionFind;
use std::collections::HashSet;

#[derive(Clone, Copy, Debug)]
pub struct Variable(usize);

pub struct Variables {
    classes: UnionFind<usize>,
    /// Up to date only for the representative of a class.
    sets: Vec<TypeSet>,
    /// Variables that might have got their type from an expression with an error.
    doubtful: Vec<Variable>,
    /// The results of `count`, which are UInt64 if nothing decides.
    counts: Vec<Variable>,
}

impl Variables {
    pub fn new() -> Self {
        Self { classes: UnionFind::new_empty(), sets: Vec::new(), doubtful: Vec::new(), counts: Vec::new() }
    }

    pub fn fresh(&mut self, set: TypeSet) -> Variable {
        self.sets.push(set);
        Variable(self.classes.new_set())
    }

    pub fn set(&self, variable: Variable) -> TypeSet {
        self.sets[self.classes.find(variable.0)]
    }

    pub fn doubt(&mut self, variable: Variable) {
        self.doubtful.push(variable);
    }

    pub fn counts(&mut self, variable: Variable) {
        self.counts.push(variable);
    }

    /// The final type of each variable. A doubtful one that is still open has none, as a guess would
    /// cause further errors.
    pub fn settled(&mut self) -> impl Fn(Variable) -> Option<Type> {
        for count in std::mem::take(&mut self.counts) {
            self.narrow(count, TypeSet::UINT64);
        }
        let doubtful: HashSet<usize> = self.doubtful.iter().map(|each| self.classes.find(each.0)).collect();
        move |variable| {
            let set = self.set(variable);
            if doubtful.contains(&self.classes.find(variable.0)) { set.single() } else { Some(set.choice()) }
        }
    }

    /// Keeps only the types in `allowed`. If none would remain, changes nothing and returns false.
    pub fn narrow(&mut self, variable: Variable, allowed: TypeSet) -> bool {
        let narrowed = self.set(variable).meet(allowed);
        narrowed.map(|set| self.sets[self.classes.find(variable.0)] = set).is_some()
    }

    /// Joins two classes. If they share no type, changes nothing and returns false.
    pub fn unify(&mut self, a: Variable, b: Variable) -> bool {
        let Some(both) = self.set(a).meet(self.set(b)) else { return false };
        self.classes.union(a.0, b.0);
        self.sets[self.classes.find(a.0)] = both;
        true
    }
}
