//! When one filter is sure to imply another.

use super::conjunct::{AND, Conjunct, OR, Shapes, conjuncts};
use crate::check::uses::Uses;
use crate::desugar::{Clause, Desugared, WrittenAs};
use crate::diagnostic::Span;
use std::collections::BTreeMap;

/// So many disjunctions of a filter, with so many cases each, are taken apart.
const MOST_DISJUNCTIONS: usize = 8;
const MOST_CASES: usize = 200;

/// The conjuncts of a clause's filter, by their shapes. One that is a disjunction has the conjuncts of each case.
#[derive(Clone, Default)]
pub struct Filter(BTreeMap<String, (Span, Vec<Vec<String>>)>);

impl Filter {
    fn of(clause: &Clause, shapes: &Shapes) -> Self {
        let conjunct = |each: Conjunct| {
            let cases = Some(each.parts(OR)).filter(|cases| cases.len() > 1).unwrap_or_default();
            let cases = cases
                .into_iter()
                .map(|case| case.parts(AND).into_iter().map(|part| shapes.of(part)).collect());
            (shapes.of(each), (each.span(), cases.collect()))
        };
        Self(clause.filter.iter().flat_map(conjuncts).map(conjunct).collect())
    }

    /// The first conjunct that follows neither from `known` nor from `case`.
    pub fn missing(&self, known: &Self, case: &[String]) -> Option<Span> {
        let holds = |shape: &String| known.0.contains_key(shape) || case.contains(shape);
        let mut open = self
            .0
            .iter()
            .filter(|(shape, (_, cases))| !holds(shape) && !cases.iter().any(|case| case.iter().all(holds)));
        open.next().map(|(_, (span, _))| *span)
    }

    /// Whether `test` passes with no more than this filter, or in each case of one of its disjunctions.
    pub fn suffices(&self, test: impl Fn(&[String]) -> bool) -> bool {
        let disjunctions =
            self.0.values().map(|(_, cases)| cases).filter(|cases| (2..=MOST_CASES).contains(&cases.len()));
        test(&[]) || disjunctions.take(MOST_DISJUNCTIONS).any(|cases| cases.iter().all(|case| test(case)))
    }
}

/// By declaration and clause. A mirror also has the filter of its stream.
pub struct Filters {
    pub of_clauses: Vec<Vec<Filter>>,
    /// The mirrors that do not repeat that filter themselves, each with its stream.
    pub narrowed_mirrors: Vec<(usize, usize)>,
}

pub fn filters(desugared: &Desugared, uses: &Uses, shapes: &Shapes) -> Filters {
    let of_clauses = desugared.declarations.iter().map(|declaration| match declaration.clauses.as_slice() {
        [] => vec![Filter::default()],
        clauses => clauses.iter().map(|clause| Filter::of(clause, shapes)).collect(),
    });
    let mut all = Filters { of_clauses: of_clauses.collect(), narrowed_mirrors: Vec::new() };
    for &mirror in
        uses.order.iter().filter(|&&index| desugared.declarations[index].written_as == WrittenAs::Mirror)
    {
        let Some(value) =
            desugared.declarations[mirror].clauses.first().and_then(|clause| clause.value.as_ref())
        else {
            continue;
        };
        let Some(target) = uses.target(value) else { continue };
        let (own, theirs) = (&all.of_clauses[mirror][0], &all.of_clauses[target]);
        if theirs.iter().all(|filter| filter.missing(own, &[]).is_none()) {
            continue;
        }
        let inherited = match &theirs[..] {
            [only] => only.0.clone(),
            _ => [(format!("has a value: {target}"), (value.span, Vec::new()))].into(),
        };
        all.of_clauses[mirror][0].0.extend(inherited);
        all.narrowed_mirrors.push((mirror, target));
    }
    all
}
