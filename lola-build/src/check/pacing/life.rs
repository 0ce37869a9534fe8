//! When two streams have the same instances.

use super::Pacings;
use super::conjunct::{Conjunct, Shapes, conjuncts};
use crate::syntax::{Ast, Expr, ExprKind};
use std::collections::{BTreeSet, HashMap};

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

/// Whether `access` names the instance with the reader's own key, of which that has `parameters`.
pub fn is_own_key(access: &Expr, parameters: usize) -> bool {
    let key = if let ExprKind::Access { which, .. } = &access.kind { which.expressions() } else { &[] };
    let is_own = |(place, given): (usize, &Expr)| matches!(given.kind, ExprKind::Parameter { index, is_visited: false, .. } if index == place);
    key.len() == parameters && key.iter().enumerate().all(is_own)
}
