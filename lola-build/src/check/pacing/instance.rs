//! When two streams have the same instances, and which instances a reader may not find.

use super::clause::ClausePacing;
use super::filter::Conjunction;
use super::numbering::KeyNumbers;
use crate::check::uses::Uses;
use crate::desugar::{Access, ClausePart, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Owner};
use std::collections::{HashMap, HashSet};

/// An instance that a reader names by its own parameters, as in `s(id)`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NamedInstance {
    pub declaration: DeclarationId,
    /// The indices of those parameters. It is empty if the stream has no parameters, or lies in the reader's own instance.
    pub key: Vec<usize>,
}

impl NamedInstance {
    pub fn read_by(access: &Expr, declaration: DeclarationId) -> Self {
        Self { declaration, key: parameters_in(access).unwrap_or_default() }
    }

    pub fn has_key_in_order(&self) -> bool {
        self.key.iter().copied().eq(0..self.key.len())
    }
}

/// For each stream with a `spawn`, the first stream that spawns and closes exactly as it does.
pub type LifecycleClasses = HashMap<DeclarationId, DeclarationId>;

pub fn lifecycle_classes(
    desugared: &Desugared,
    pacings: &[Vec<ClausePacing>],
    filters: &[Vec<Conjunction>],
    keys: &KeyNumbers,
) -> LifecycleClasses {
    let condition = |clause: DeclarationId| (&pacings[clause], filters[clause][0].numbers());
    let mut firsts = HashMap::new();
    let classes = desugared.lifecycles.iter().map(|(&stream, lifecycle)| {
        let definition = (&keys[&stream], condition(lifecycle.spawn), lifecycle.close.map(condition));
        (stream, *firsts.entry(definition).or_insert(stream))
    });
    classes.collect()
}

/// The instances that each part of a clause reads synchronously and may still not find: any instance in a `close`, and
/// elsewhere one whose table can be full while the reader's is not.
///
/// The hidden streams of a filter all wait for the same instances, so that they keep the same instants. So does a value
/// with its hidden streams and the arguments of its message.
pub fn uncertain(
    desugared: &Desugared,
    uses: &Uses,
    classes: &LifecycleClasses,
) -> HashMap<Owner, Vec<NamedInstance>> {
    let capacity = |stream: &DeclarationId| desugared.lifecycles[stream].capacity;
    let uneven = classes.iter().filter(|(stream, class)| capacity(stream) != capacity(class));
    let uneven_classes: HashSet<&DeclarationId> = uneven.map(|(_, class)| class).collect();
    let mut all: HashMap<Owner, Vec<NamedInstance>> = HashMap::new();
    for clause in desugared.clauses() {
        let Some(reader) = desugared.table_owner(clause.declaration) else { continue };
        let Some(value) = &desugared[clause].value else { continue };
        let owner = match desugared[clause.declaration].owner() {
            Some(owner) if owner.part == ClausePart::Filter => owner,
            _ => Owner { clause: desugared.written_clause(clause), part: ClausePart::Value },
        };
        let is_in_close = matches!(desugared[owner.clause.declaration].kind, DeclarationKind::Close(_));
        value.walk(&mut |inner| {
            let Some(target) = uses.target(inner).filter(|_| inner.access().is_synchronous()) else { return };
            let Some(class) = classes.get(&target) else { return };
            let looks_back = matches!(inner.access(), Access::Offset(..0));
            let may_fill_first = uneven_classes.contains(class) || classes[&reader] != *class;
            if is_in_close || (may_fill_first && target != reader && !looks_back) {
                let instance = NamedInstance::read_by(inner, target);
                let known = all.entry(owner).or_default();
                if !known.contains(&instance) {
                    known.push(instance);
                }
            }
        });
    }
    all
}

/// The indices of the reader's parameters in the key of `access`. Gives `None` if that key holds anything else.
pub fn parameters_in(access: &Expr) -> Option<Vec<usize>> {
    let indices = access.instance_operands().iter().map(|operand| match operand.kind {
        ExprKind::Parameter { index, is_visited: false, .. } => Some(index),
        _ => None,
    });
    indices.collect()
}

/// Whether the key of `access` is the reader's first `count` parameters, in their order.
pub fn is_own_key(access: &Expr, count: usize) -> bool {
    parameters_in(access).is_some_and(|key| key.into_iter().eq(0..count))
}
