//! When two streams have the same instances.

use super::conjunct::{Shapes, conjuncts};
use super::{Pacings, is_synchronous};
use crate::check::uses::Uses;
use crate::desugar::{Access, ClausePart, DeclarationKind, Desugared, Expr, ExprKind, Owner};
use std::collections::{BTreeSet, HashMap, HashSet};

/// An instance that a reader names by its own parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub declaration: usize,
    /// The numbers of those parameters. Without any, the stream has none or lies in the reader's own instance.
    pub key: Vec<usize>,
}

impl Instance {
    pub fn read_by(access: &Expr, declaration: usize) -> Self {
        Self { declaration, key: parameters_in(access).unwrap_or_default() }
    }

    pub fn has_key_in_order(&self) -> bool {
        self.key.iter().copied().eq(0..self.key.len())
    }
}

/// Gives the declarations that spawn and close alike the same number.
pub fn numbers(desugared: &Desugared, pacings: &Pacings, shapes: &Shapes) -> HashMap<usize, usize> {
    let clause = |index: usize| {
        let filter = desugared.declarations[index].clauses.iter().flat_map(|clause| &clause.filter);
        (
            &pacings.of_clauses[index],
            filter.flat_map(conjuncts).map(|each| shapes.of(each)).collect::<BTreeSet<_>>(),
        )
    };
    let mut known = HashMap::new();
    let numbers = desugared.lifecycles.iter().map(|(&index, table)| {
        let key = shapes.key(index);
        (index, *known.entry((key, clause(table.spawn), table.close.map(clause))).or_insert(index))
    });
    numbers.collect()
}

/// For the operands of a filter, and for a value with its operands and arguments, what they read synchronously
/// and may not find: any instance in a `close`, and elsewhere one whose table can be full while the reader's is not.
///
/// All of them wait for the same streams, so that they keep the same instants.
pub fn uncertain(
    desugared: &Desugared,
    uses: &Uses,
    lives: &HashMap<usize, usize>,
) -> HashMap<Owner, Vec<Instance>> {
    let differs = |(index, first): (&usize, &usize)| {
        desugared.lifecycles[index].capacity != desugared.lifecycles[first].capacity
    };
    let uneven: HashSet<usize> =
        lives.iter().filter(|&pair| differs(pair)).map(|(_, &first)| first).collect();
    let mut all: HashMap<Owner, Vec<Instance>> = HashMap::new();
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        let Some(home) = desugared.home(index) else { continue };
        for (clause, written) in declaration.clauses.iter().enumerate() {
            let part = match declaration.owner() {
                Some(owner) if owner.part == ClausePart::Filter => owner,
                Some(owner) => Owner { part: ClausePart::Value, ..owner },
                None => Owner { declaration: index, clause, part: ClausePart::Value },
            };
            let is_close = matches!(desugared.declarations[part.declaration].kind, DeclarationKind::Close(_));
            let mut visit = |inner: &Expr| {
                let Some(target) = uses.target(inner).filter(|_| is_synchronous(inner)) else { return };
                let Some(life) = lives.get(&target) else { return };
                let looks_back =
                    inner.as_read().is_some_and(|read| matches!(read.access, Access::Offset(..0)));
                let may_fill_first = uneven.contains(life) || lives.get(&home) != Some(life);
                if is_close || (may_fill_first && target != home && !looks_back) {
                    let known = all.entry(part).or_default();
                    known.extend(
                        Some(Instance::read_by(inner, target)).filter(|instance| !known.contains(instance)),
                    );
                }
            };
            written.value.iter().for_each(|value| value.walk(&mut visit));
        }
    }
    all
}

/// The numbers of the reader's parameters that `access` has for a key, unless it has anything else.
pub fn parameters_in(access: &Expr) -> Option<Vec<usize>> {
    let key = access.as_read().map_or(&[][..], |read| read.instances.expressions());
    let own = |given: &Expr| {
        if let ExprKind::Parameter { index, is_visited: false, .. } = given.kind { Some(index) } else { None }
    };
    key.iter().map(own).collect()
}

/// Whether `access` names the instance with the reader's own key, of which that has `parameters`.
pub fn is_own_key(access: &Expr, parameters: usize) -> bool {
    parameters_in(access).is_some_and(|key| key.into_iter().eq(0..parameters))
}
