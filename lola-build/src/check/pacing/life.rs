//! When two streams have the same instances.

use super::conjunct::{Conjunct, Shapes, conjuncts};
use super::{Pacings, is_synchronous};
use crate::check::resolve::Scope;
use crate::syntax::{Access, Ast, DeclarationKind, Expr, ExprKind, Owner, Place};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Gives the declarations that spawn and close alike the same number.
pub fn numbers(ast: &Ast, pacings: &Pacings) -> HashMap<usize, usize> {
    let shapes = Shapes::new(ast, pacings);
    let clause = |index: usize| {
        let filter = ast.declarations[index].clauses.iter().flat_map(|clause| &clause.filter);
        (
            &pacings.of_clauses[index],
            filter.flat_map(conjuncts).map(|each| shapes.of(each)).collect::<BTreeSet<_>>(),
        )
    };
    let mut known = HashMap::new();
    let numbers = ast.tables.iter().map(|(&index, table)| {
        let key =
            table.key.iter().flat_map(|&key| &ast.declarations[key].clauses).flat_map(|clause| &clause.value);
        let key: Vec<String> = key.map(|first| shapes.of(Conjunct { first, links: &[] })).collect();
        (index, *known.entry((key, clause(table.spawn), table.close.map(clause))).or_insert(index))
    });
    numbers.collect()
}

/// For the operands of a filter, and for a value with its operands and arguments, what they read synchronously
/// and may not find: any instance in a `close`, and elsewhere one whose table can be full while the reader's is not.
///
/// All of them wait for the same streams, so that they keep the same instants.
pub fn uncertain(ast: &Ast, scope: &Scope, lives: &HashMap<usize, usize>) -> HashMap<Owner, Vec<usize>> {
    let differs = |(index, first): (&usize, &usize)| ast.tables[index].capacity != ast.tables[first].capacity;
    let uneven: HashSet<usize> =
        lives.iter().filter(|&pair| differs(pair)).map(|(_, &first)| first).collect();
    let mut all: HashMap<Owner, Vec<usize>> = HashMap::new();
    for (index, declaration) in ast.declarations.iter().enumerate() {
        let Some(home) = ast.home(index) else { continue };
        for (clause, written) in declaration.clauses.iter().enumerate() {
            let part = match declaration.owner() {
                Some(owner) if owner.place == Place::Filter => owner,
                Some(owner) => Owner { place: Place::Value, ..owner },
                None => Owner { declaration: index, clause, place: Place::Value },
            };
            let is_close = matches!(ast.declarations[part.declaration].kind, DeclarationKind::Close(_));
            let mut visit = |inner: &Expr| {
                let Some(target) = scope.target(inner).filter(|_| is_synchronous(inner)) else { return };
                let Some(life) = lives.get(&target) else { return };
                let looks_back = matches!(inner.kind, ExprKind::Access { access: Access::Offset(..0), .. });
                if is_close || (uneven.contains(life) && target != home && !looks_back) {
                    let known = all.entry(part).or_default();
                    known.extend(Some(target).filter(|target| !known.contains(target)));
                }
            };
            written.value.iter().for_each(|value| value.walk(&mut visit));
        }
    }
    all
}

/// Whether `access` names the instance with the reader's own key, of which that has `parameters`.
pub fn is_own_key(access: &Expr, parameters: usize) -> bool {
    let key = if let ExprKind::Access { which, .. } = &access.kind { which.expressions() } else { &[] };
    let is_own = |(place, given): (usize, &Expr)| matches!(given.kind, ExprKind::Parameter { index, is_visited: false, .. } if index == place);
    key.len() == parameters && key.iter().enumerate().all(is_own)
}
