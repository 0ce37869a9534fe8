//! Translates the definitions of streams into terms.

use super::script::Term;
use super::state::{AggregateTerms, EvaluationPoint, MaybeValue, Members, Selector};
use super::unrolling::Unrolling;
use crate::faults::range::Population;
use crate::faults::shape::Shape;
use crate::ir::{
    Access, Aggregation, Binder, Expr, ExprKind, Interval, OpId, Operator, Scope, StreamId, Type, Value,
};

impl Unrolling<'_> {
    pub(super) fn define(&mut self, id: StreamId, position: i64) {
        let stream = &self.model.spec[id];
        let point = EvaluationPoint { reader: id, position, is_reached: Term::TRUE };
        let Some(expr) = &stream.expr else {
            self.value_at(id, position);
            return;
        };
        let mut is_there = self.is_turn_of(id, position);
        if stream.table.is_some() {
            let has_instance = self.has_instance(id, position);
            is_there = self.script.and(is_there, has_instance);
        }
        if let Some(clock) = &stream.clock {
            let holds = self.lazily(is_there, true, &clock.condition, point);
            is_there = self.script.and(is_there, holds);
        }
        let value = self.lazily(is_there, true, expr, point);
        let value = self.script.ite(is_there, value, Term::zero(stream.ty));
        self.values.insert((id, position), MaybeValue { is_there, value });
        if let Some(table) = self.model.spawned_by(id) {
            self.is_spawned(table, position);
        }
    }

    /// The value of `expr`, which is evaluated only if `condition` has the value `wanted`.
    fn lazily(&mut self, condition: Term, wanted: bool, expr: &Expr, point: EvaluationPoint) -> Term {
        let leads_here = if wanted { condition } else { self.script.not(condition) };
        if leads_here == Term::FALSE {
            return Term::zero(expr.ty);
        }
        let is_reached = self.script.and(point.is_reached, leads_here);
        self.expr(expr, EvaluationPoint { is_reached, ..point })
    }

    fn part(&mut self, id: OpId, value: Term, point: EvaluationPoint) -> Term {
        self.parts.insert((id, point.position), MaybeValue { is_there: point.is_reached, value });
        value
    }

    fn expr(&mut self, expr: &Expr, point: EvaluationPoint) -> Term {
        let position = point.position;
        let value = match &expr.kind {
            ExprKind::Literal(value) => Term::Known(*value),
            ExprKind::Instant(instant) => self.instant(*instant, position),
            ExprKind::Access(stream, Access::Present { .. }) => self.read(*stream, 0, point).value,
            ExprKind::Access(stream, Access::Ahead(bound)) => self.ahead(*stream, *bound, position),
            ExprKind::Access(stream, Access::IsFresh) => self.read(*stream, 0, point).is_there,
            ExprKind::Access(_, Access::Window(window, reading)) => {
                self.read_window(*window, *reading, point)
            }
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                let found = self.read(*stream, *offset, point);
                let is_there = self.script.and(point.is_reached, found.is_there);
                self.found.insert((expr.id, position), MaybeValue { is_there, ..found });
                let default = self.lazily(found.is_there, false, default, point);
                self.script.ite(found.is_there, found.value, default)
            }
            ExprKind::Local(local) => self.local(*local, expr.ty, point),
            ExprKind::Scope(scope) => self.scope(scope, point),
            ExprKind::Unary(op, operand) => {
                let value = self.expr(operand, point);
                self.apply(Operator::unary(*op, operand.ty, expr.ty), [value; 2], expr.id, point)
            }
            ExprKind::Chain(first, links) => links.iter().fold(self.expr(first, point), |left, link| {
                let value = match link.op.short_circuit() {
                    Some((deciding, decided)) => {
                        let right = self.lazily(left, !deciding, &link.operand, point);
                        let decided = Term::Known(Value::Bool(decided));
                        let [then, otherwise] = if deciding { [decided, right] } else { [right, decided] };
                        self.script.ite(left, then, otherwise)
                    }
                    None => {
                        let right = self.expr(&link.operand, point);
                        self.apply(Operator::link(left.ty(), link), [left, right], link.id, point)
                    }
                };
                self.part(link.id, value, point)
            }),
            ExprKind::If(parts) => {
                let condition = self.expr(&parts[0], point);
                let then = self.lazily(condition, true, &parts[1], point);
                let otherwise = self.lazily(condition, false, &parts[2], point);
                self.script.ite(condition, then, otherwise)
            }
        };
        self.part(expr.id, value, point)
    }

    fn apply(&mut self, operator: Operator, operands: [Term; 2], id: OpId, point: EvaluationPoint) -> Term {
        let mut likely: Vec<[Interval; 2]> = self.ranges.operands(id).into_iter().collect();
        likely.extend(self.ranges.halves(id));
        likely.extend(self.ranges.cases(id).iter().filter(|_| point.position == 0));
        let outcome = self.script.apply(operator, operands, &likely);
        if let Some(site) = self.model.site_at(id) {
            let fault = self.script.and(point.is_reached, outcome.fault);
            self.faults.insert((site, point.position), fault);
        }
        outcome.value
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope, point: EvaluationPoint) -> Term {
        let outer_sought = self.others.sought.take();
        let outer_gathered = self.others.gathered.take();
        match *binder {
            Binder::Lookup(stream) => {
                let key = operands.iter().map(|part| self.expr(part, point)).collect();
                self.others.sought = Some((stream, key));
            }
            Binder::Gather { stream, is_fresh_only, aggregation } => {
                self.others.gathered = self.gather(stream, is_fresh_only, aggregation, operands, point);
            }
        }
        let value = self.expr(body, point);
        self.others.sought = outer_sought;
        self.others.gathered = outer_gathered;
        value
    }

    /// An aggregation over instances. Its conditions are evaluated for one instance of the solver's choice.
    fn gather(
        &mut self,
        stream: StreamId,
        is_fresh_only: bool,
        aggregation: Aggregation,
        conditions: &[Expr],
        point @ EvaluationPoint { reader, position, .. }: EvaluationPoint,
    ) -> Option<AggregateTerms> {
        let spec = self.model.spec;
        let table = spec[stream].table?;
        let meets_reader = |id: StreamId| spec[id].can_meet(&spec[reader]);
        let takes_present = meets_reader(stream);
        let is_visited = self.script.unknown(Type::Bool);
        let key: Vec<Term> =
            spec[table].parameters.iter().map(|&(_, key)| self.script.unknown(spec[key].ty)).collect();
        self.note_spawned_key(
            table,
            &key,
            is_visited,
            position,
            takes_present && meets_reader(spec[table].spawn),
        );
        let outer = std::mem::replace(&mut self.others.visited, key);
        let is_taken = conditions.iter().fold(is_visited, |is_taken, condition| {
            let holds = self.lazily(is_taken, true, condition, point);
            self.script.and(is_taken, holds)
        });
        let key = std::mem::replace(&mut self.others.visited, outer);

        let population = Population::of_instances(spec[table].capacity);
        let members = Members { stream, aggregation, population, likely: None, takes_present };
        let conditions =
            conditions.iter().map(|condition| Shape::of(spec, spec[reader].table, condition)).collect();
        let aggregate =
            self.abstract_aggregate(members, Selector::Instances { is_fresh_only, conditions }, position);
        // With a single key, the aggregation sees the tracked instance alone, and gives its value.
        if self.extent.is_at_the_start() {
            let latest = self.latest(members, is_fresh_only, position);
            let own = self.tracked_key(table);
            let count = self.script.count([is_taken]);
            let ty = spec[stream].ty;
            let is_alone = self.script.are_equal(
                &[&key[..], &[is_visited, aggregate.count]].concat(),
                &[&own[..], &[latest.is_there, count]].concat(),
            );
            let is_its_own = match aggregation {
                Aggregation::Count | Aggregation::Variance => Term::TRUE,
                Aggregation::Sum if !ty.is_float() => self
                    .script
                    .are_equal(&[aggregate.value, aggregate.excess], &[latest.value, Term::zero(ty)]),
                _ => self.script.are_equal(&[aggregate.value], &[latest.value]),
            };
            let is_so = self.script.ite(is_taken, is_its_own, Term::TRUE);
            let is_single_key = self.script.and(is_alone, is_so);
            self.plain_conditions.push(self.script.implies(point.is_reached, is_single_key));
        }
        Some(aggregate)
    }
}
