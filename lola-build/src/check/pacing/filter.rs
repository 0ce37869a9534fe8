//! When one filter is sure to imply another.

use super::conjunct::{AND, OR, conjuncts};
use super::numbering::{ValueNumber, ValueNumbering};
use crate::check::uses::Uses;
use crate::desugar::{Clause, DeclarationId, Desugared, WrittenAs};
use crate::diagnostic::Span;
use std::collections::BTreeMap;

/// How many cases of a filter's disjunctions are tried for one access. It keeps a huge filter quick.
const MOST_CASES: usize = 1600;

/// The conjuncts of a clause's filter.
#[derive(Default)]
pub struct Conjunction(BTreeMap<ValueNumber, Conjunct>);

#[derive(Clone)]
struct Conjunct {
    span: Span,
    /// If the conjunct is a disjunction, the conjuncts of each of its cases.
    cases: Vec<Vec<ValueNumber>>,
}

impl Conjunction {
    fn of<'a>(clause: &'a Clause, numbering: &mut ValueNumbering<'a>) -> Self {
        let mut filter = Self::default();
        for conjunct in clause.filter.iter().flat_map(conjuncts) {
            let cases = Some(conjunct.split(OR)).filter(|cases| cases.len() > 1).unwrap_or_default();
            let cases = cases
                .iter()
                .map(|case| case.split(AND).into_iter().map(|part| numbering.number(part)).collect());
            let cases = cases.collect();
            filter.0.insert(numbering.number(conjunct), Conjunct { span: conjunct.span(), cases });
        }
        filter
    }

    pub fn numbers(&self) -> Vec<ValueNumber> {
        self.0.keys().copied().collect()
    }

    /// The places of the conjuncts that follow neither from `known` nor from the conjuncts in `case`.
    pub fn missing(&self, known: &Self, case: &[ValueNumber]) -> impl Iterator<Item = Span> {
        let holds = move |number: &ValueNumber| known.0.contains_key(number) || case.contains(number);
        self.0.iter().filter_map(move |(number, conjunct)| {
            let follows = holds(number) || conjunct.cases.iter().any(|own| own.iter().all(holds));
            (!follows).then_some(conjunct.span)
        })
    }

    /// Whether `test` passes with no more than this filter, or in each case of one of its disjunctions.
    pub fn suffices(&self, test: impl Fn(&[ValueNumber]) -> bool) -> bool {
        let mut tries = 0..MOST_CASES;
        let mut disjunctions = self.0.values().filter(|conjunct| !conjunct.cases.is_empty());
        test(&[])
            || disjunctions.any(|each| each.cases.iter().all(|case| tries.next().is_some() && test(case)))
    }
}

/// The filters by declaration and clause. An input has an empty one.
pub fn of_clauses<'a>(desugared: &'a Desugared, numbering: &mut ValueNumbering<'a>) -> Vec<Vec<Conjunction>> {
    let filters = desugared.declarations.iter().map(|declaration| match declaration.clauses.as_slice() {
        [] => vec![Conjunction::default()],
        clauses => clauses.iter().map(|clause| Conjunction::of(clause, numbering)).collect(),
    });
    filters.collect()
}

/// Adds the filter of each mirrored stream to that of its mirror. Gives each mirror that this narrows, with its stream.
pub fn inherit_in_mirrors(
    desugared: &Desugared,
    uses: &Uses,
    filters: &mut [Vec<Conjunction>],
    numbering: &mut ValueNumbering,
) -> Vec<(DeclarationId, DeclarationId)> {
    let mut narrowed = Vec::new();
    for &mirror in uses.order.iter().filter(|&&id| desugared[id].written_as == WrittenAs::Mirror) {
        let Some(value) = desugared[mirror].value() else { continue };
        let Some(original) = uses.target(value) else { continue };
        if filters[original].iter().all(|filter| filter.missing(&filters[mirror][0], &[]).next().is_none()) {
            continue;
        }
        let inherited = match &filters[original][..] {
            [only] => only.0.clone(),
            _ => [(numbering.has_value(original), Conjunct { span: value.span, cases: Vec::new() })].into(),
        };
        filters[mirror][0].0.extend(inherited);
        narrowed.push((mirror, original));
    }
    narrowed
}
