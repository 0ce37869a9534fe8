//! The meaning of an expression's accesses in one instance.

use super::instant::Instant;
use super::life::Past;
use crate::ir::{self, Access, Binder, Expr, ExprKind, Local, Scope, StreamId, TableId, Type};
use crate::prove::execute::table::any_key;
use crate::prove::logic::{Fold, Join, Term, Terms};
use crate::prove::meaning::{Evaluate, Pair};
use crate::prove::rust::Pane;

pub struct Reader<'a> {
    terms: &'a mut Terms,
    instant: &'a Instant<'a>,
    stream: StreamId,
    key: &'a [Term],
    bound: Bound,
}

/// What the scopes around a place have found.
#[derive(Clone, Default)]
struct Bound {
    /// The stream that is read in another instance, and the key of that.
    found: Option<(StreamId, Vec<Term>)>,
    visited: Vec<Term>,
    gathered: Option<(Pane, Term)>,
}

impl Instant<'_> {
    /// The fold of `item` over the instances in which `condition` holds. Both are about the variables `key`.
    pub fn fold(
        &self,
        terms: &mut Terms,
        (join, reader): (Join, Option<StreamId>),
        (home, key): (Option<TableId>, &[Term]),
        [condition, item]: [Term; 2],
    ) -> Term {
        let (table, rank) = (home.map_or(0, |table| self.table_id(table)), self.life(terms, home, key).rank);
        terms.fold(Fold { join, table, key: key.into(), condition, rank, item, reader, is_demanded: true })
    }
}

impl Evaluate for Reader<'_> {
    fn terms(&mut self) -> &mut Terms {
        self.terms
    }

    fn leaf(&mut self, expr: &Expr) -> Option<Pair> {
        let instant = self.instant;
        let value = match &expr.kind {
            ExprKind::Access(stream, access) => return self.access(*stream, access),
            ExprKind::Scope(scope) => {
                let outer = self.bound.clone();
                let result = self.scope(scope, &outer);
                self.bound = outer;
                return result;
            }
            ExprKind::Instant(ir::Instant::Time) => instant.now.nanos,
            ExprKind::Instant(ir::Instant::IsDue(period)) => {
                instant.is_at(self.terms, instant.deadline(*period, None)?)
            }
            ExprKind::Local(local) => self.local(*local)?,
            ExprKind::Literal(_) | ExprKind::Unary(..) | ExprKind::Chain(..) | ExprKind::If(_) => {
                return None;
            }
        };
        Some((value, Term::FALSE))
    }
}

impl<'a> Reader<'a> {
    pub fn new(terms: &'a mut Terms, instant: &'a Instant<'a>, stream: StreamId, key: &'a [Term]) -> Self {
        Self { terms, instant, stream, key, bound: Bound::default() }
    }

    fn local(&mut self, local: Local) -> Option<Term> {
        let (instant, own) = (self.instant, self.instant.kept.spec[self.stream].table);
        match local {
            Local::Parameter(index) => self.key.get(index).copied(),
            Local::Visited(index) => self.bound.visited.get(index).copied(),
            Local::Gathered(reading) => {
                self.bound.gathered.map(|(pane, all)| self.terms.read(pane, all, reading))
            }
            Local::IsDue(period) => {
                let life = instant.life(self.terms, own, self.key);
                Some(instant.is_at(self.terms, instant.deadline(period, Some((own?, &life)))?))
            }
            Local::Age => {
                let origin = instant.life(self.terms, Some(own?), self.key).origin;
                Some(instant.now.since(self.terms, origin))
            }
        }
    }

    fn access(&mut self, stream: StreamId, access: &Access) -> Option<Pair> {
        let (instant, spec) = (self.instant, self.instant.kept.spec);
        let stream =
            if let Access::Window(window, _) = access { spec.windows[window.0].stream } else { stream };
        let home = spec[stream].table;
        let key = match &self.bound.found {
            Some((found, key)) if *found == stream => key.clone(),
            _ if home.is_none() || home == spec[self.stream].table => self.key.to_vec(),
            _ => return None,
        };
        let value = match access {
            Access::Present { .. } => instant.value(self.terms, stream, &key),
            Access::IsFresh => instant.is_fresh(self.terms, stream, &key),
            Access::Offset { offset: offset @ ..0, default } => {
                let Past { count, values } = instant.life(self.terms, home, &key).pasts[&stream];
                let (age, default) = (self.terms.int(offset.unsigned_abs()), self.expr(default));
                let (has_had, value) = (self.terms.at_most(age, count), self.terms.element(values, age));
                return Some(self.choice(has_had, (value, Term::FALSE), default));
            }
            Access::Window(window, reading) => {
                let life = instant.life(self.terms, home, &key);
                let (_, pane, summary) = instant.window(self.terms, window.0, &life, &key).ok()?;
                self.terms.read(pane, summary, *reading)
            }
            Access::Offset { .. } | Access::Ahead(_) => return None,
        };
        Some((value, Term::FALSE))
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope, outer: &Bound) -> Option<Pair> {
        let (instant, stream) = (self.instant, binder.stream());
        let home = Some(instant.kept.spec[stream].table?);
        let types = instant.kept.key_types(home);
        self.bound.found = None;
        let fault = match *binder {
            Binder::Lookup(_) if operands.iter().map(|part| part.ty).eq(types.iter().copied()) => {
                let (key, faults): (Vec<Term>, Vec<Term>) =
                    operands.iter().map(|part| self.expr(part)).unzip();
                self.bound.found = Some((stream, key));
                faults.into_iter().fold(Term::FALSE, |any, fault| self.terms.or(any, fault))
            }
            Binder::Gather { is_fresh_only, aggregation, .. }
                if operands.iter().all(|test| test.ty == Type::Bool) =>
            {
                let key = any_key(self.terms, &types);
                self.bound.visited = key.clone();
                let (is_chosen, faults) = match operands.as_slice() {
                    [] => (Term::TRUE, Term::FALSE),
                    [condition] => self.expr(condition),
                    _ => return None,
                };
                let terms = &mut *self.terms;
                let (mut has_value, mut value) =
                    (instant.is_fresh(terms, stream, &key), instant.value(terms, stream, &key));
                if !is_fresh_only {
                    let (Past { count, values }, one) =
                        (instant.life(terms, home, &key).pasts[&stream], terms.int(1));
                    let (has_had, last) = (terms.at_most(one, count), terms.element(values, one));
                    (has_value, value) = (terms.or(has_value, has_had), terms.ite(has_value, value, last));
                }
                let [is_chosen, faults] = [is_chosen, faults].map(|holds| terms.and(has_value, holds));
                let (pane, item) = (
                    Pane { aggregation, ty: instant.kept.spec[stream].ty },
                    terms.packed(&[value, Term::ZERO]),
                );
                let mut fold =
                    |join, parts| instant.fold(terms, (join, Some(self.stream)), (home, &key), parts);
                let (all, faults) =
                    (fold(Join::Pane(pane), [is_chosen, item]), fold(Join::Any, [faults, Term::ZERO]));
                self.bound =
                    Bound { found: None, visited: outer.visited.clone(), gathered: Some((pane, all)) };
                faults
            }
            Binder::Lookup(_) | Binder::Gather { .. } => return None,
        };
        let result = self.expr(body);
        Some(self.after(fault, result))
    }
}
