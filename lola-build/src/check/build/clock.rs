//! Turns the clauses of a timed stream into one clock and one expression.
//!
//! `eval @a when c with x eval @b with y` has the clock `a.is_fresh() && c || b.is_fresh()`, and the
//! expression `if a.is_fresh() && c then x else y`.

use super::{Builder, Pace};
use crate::check::pacing::{Instance, Pacings, conjuncts};
use crate::desugar::{ClausePart, DeclarationKind, Owner, WrittenAs};
use crate::diagnostic::Span;
use crate::ir::{Access, BinaryOp, Clock, Expr, ExprKind, Instant, Local, StreamId, Type, UnaryOp, Value};

impl<'a> Builder<'a> {
    /// The clock is `None` after an error.
    pub(super) fn timed(&mut self, pacings: &'a Pacings, index: usize) -> (Option<Clock>, Option<Expr>) {
        let declaration = &self.desugared.declarations[index];
        if let Some(owner) = declaration.owner() {
            return self.hidden(pacings, index, owner);
        }
        let (span, last) = (declaration.span, declaration.clauses.len().saturating_sub(1));
        // In a table the clock tells which instances can be left alone, so it takes a trigger's filter too.
        let is_trigger = matches!(declaration.kind, DeclarationKind::Trigger { is_assumption: false, .. })
            && !self.tables.contains_key(&index);
        let (mut conditions, mut choices, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for (number, (clause, pace)) in declaration.clauses.iter().zip(&pacings.of_clauses[index]).enumerate()
        {
            let at = (index, number);
            self.pace = Some(pace);
            if is_trigger {
                conditions.push(self.is_due(clause.span));
                values.push(self.applies(at, last > 0, &[]));
                continue;
            }
            values.push(match &clause.value {
                Some(value) => self.value(value, number),
                None => self.literal(Value::Bool(true), clause.span),
            });
            let needed = std::mem::take(&mut self.needed);
            conditions.push(self.applies(at, true, &needed));
            choices.extend((number < last).then(|| self.applies(at, true, &needed)));
        }
        if declaration.written_as == WrittenAs::Alternative {
            let applies = if is_trigger { &mut values } else { &mut conditions };
            let parts = std::mem::take(applies).into_iter().enumerate();
            let parts =
                parts.map(|(number, applies)| if number < last { self.not(applies) } else { applies });
            let parts: Vec<Expr> = parts.collect();
            applies.push(self.joined(BinaryOp::And, parts, span));
        }
        let expr = match is_trigger {
            true => Some(self.joined(BinaryOp::Or, values, span)),
            false => values.pop().map(|otherwise| {
                let arms = choices.into_iter().zip(values).rev();
                arms.fold(otherwise, |otherwise, (condition, then)| {
                    self.choice(condition, then, otherwise, span)
                })
            }),
        };
        let condition = self.joined(BinaryOp::Or, conditions, span);
        (pacings.of_stream(index).map(|pacing| Clock { pacing, condition }), expr)
    }

    /// A part of a filter has every instant of its clause's pacing, and a part of a value those where the clause is taken.
    fn hidden(&mut self, pacings: &'a Pacings, index: usize, owner: Owner) -> (Option<Clock>, Option<Expr>) {
        let declaration = &self.desugared.declarations[index];
        let is_raised = self.is_raised(index, owner);
        let is_taken = (owner.part == ClausePart::Value).then(|| self.is_taken(pacings, owner)).flatten();
        self.pace = pacings.of_clauses[index].first();
        let expr = declaration.clauses.first().and_then(|clause| Some(self.value(clause.value.as_ref()?, 0)));
        let mut parts = vec![self.is_due(declaration.span)];
        parts.extend(is_raised);
        let mut needed = if owner.part == ClausePart::Filter { self.uncertain(owner) } else { Vec::new() };
        parts.extend(is_taken.map(|taken| self.is_fresh(taken, declaration.span)));
        needed.append(&mut self.needed);
        parts.extend(needed.iter().filter_map(|instance| self.has_value(instance, declaration.span)));
        let condition = self.joined(BinaryOp::And, parts, declaration.span);
        (pacings.of_stream(index).map(|pacing| Clock { pacing, condition }), expr)
    }

    /// For a part of a formatted message, whether the alarm is raised.
    fn is_raised(&mut self, index: usize, owner: Owner) -> Option<Expr> {
        let (declaration, span) =
            (&self.desugared.declarations[owner.declaration], self.desugared.declarations[index].span);
        let DeclarationKind::Trigger { is_assumption, .. } = declaration.kind else { return None };
        let trigger = self.uses.stream(owner.declaration).filter(|_| owner.part == ClausePart::Message)?;
        let is_fresh = self.is_fresh(trigger, span);
        let is_raised = if is_assumption {
            let holds = self.expr(declaration.clauses.first()?.value.as_ref()?);
            ExprKind::Unary(UnaryOp::Not, Box::new(holds))
        } else {
            ExprKind::Access(trigger, Access::Present { idle_default: None })
        };
        let is_raised = self.node(is_raised, Type::Bool, span);
        Some(self.joined(BinaryOp::And, [is_fresh, is_raised], span))
    }

    /// A stream that has a value where the owner's clause is the first to apply. `None` if that is wherever it is due.
    fn is_taken(&mut self, pacings: &'a Pacings, owner: Owner) -> Option<StreamId> {
        let (declaration, key) =
            (&self.desugared.declarations[owner.declaration], (owner.declaration, owner.clause));
        let is_certain = declaration.clauses[0].filter.is_none()
            && self.uncertain(owner).is_empty()
            && !self.desugared.endings.contains_key(&self.desugared.root(owner.declaration));
        if let DeclarationKind::Spawn(_) = declaration.kind {
            return self.uses.stream(owner.declaration);
        } else if (owner.clause == 0 && is_certain) || self.taken.contains_key(&key) {
            return self.taken.get(&key).copied();
        }
        let (mut parts, span) = (Vec::new(), declaration.clauses[owner.clause].span);
        for (number, pace) in pacings.of_clauses[owner.declaration].iter().enumerate().take(owner.clause + 1)
        {
            self.pace = Some(pace);
            let applies = self.applies((owner.declaration, number), true, &[]);
            parts.push(if number == owner.clause { applies } else { self.not(applies) });
        }
        let (condition, expr) =
            (self.joined(BinaryOp::And, parts, span), self.literal(Value::Bool(true), span));
        let clock = Some(Clock { pacing: self.pace?.pacing()?, condition });
        let id = self.add_hidden(self.uses.stream(owner.declaration)?, Type::Bool, clock, span);
        self.spec.streams[id.0].expr = Some(expr);
        self.taken.insert(key, id);
        Some(id)
    }

    /// Notes that the expression which is being built reads the present value of a stream.
    ///
    /// The reader repeats that stream's filter, but may do so after this access. So it tests the stream
    /// first, which changes no clock and keeps a missing value out of every operation. The same goes for a stream
    /// in a table, which may be full where the reader's is not.
    pub(super) fn needs_present(&mut self, instance: Instance) {
        let target = instance.declaration;
        let is_filtered =
            self.desugared.declarations[target].clauses.iter().any(|clause| clause.filter.is_some());
        let may_be_gone =
            self.desugared.home(target).is_some() || self.desugared.endings.contains_key(&target);
        if (is_filtered || may_be_gone) && !self.needed.contains(&instance) {
            self.needed.push(instance);
        }
    }

    /// See [`Pacings::uncertain`].
    fn uncertain(&self, part: Owner) -> Vec<Instance> {
        self.pacings.and_then(|pacings| pacings.uncertain.get(&part)).cloned().unwrap_or_default()
    }

    /// Whether a declaration with a `close` but no `spawn` was closed before this instant. `None` for any other.
    pub(super) fn has_ended(&mut self, declaration: usize, span: Span) -> Option<Expr> {
        let close = self.uses.stream(*self.desugared.endings.get(&declaration)?)?;
        Some(self.earlier(close, 1, Value::Bool(false), span))
    }

    /// Whether the filter of a declaration's clause holds, and each of `needed` has a value.
    fn applies(
        &mut self,
        (declaration, clause): (usize, usize),
        tests_pacing: bool,
        needed: &[Instance],
    ) -> Expr {
        let [before, mut after] = [ClausePart::Filter, ClausePart::Value]
            .map(|part| self.uncertain(Owner { declaration, clause, part }));
        after.retain(|instance| !needed.contains(instance));
        let clause = &self.desugared.declarations[declaration].clauses[clause];
        let mut parts: Vec<Expr> = tests_pacing.then(|| self.is_due(clause.span)).into_iter().collect();
        parts.extend(
            self.has_ended(self.desugared.root(declaration), clause.span)
                .map(|has_ended| self.not(has_ended)),
        );
        parts.extend(before.iter().filter_map(|instance| self.has_value(instance, clause.span)));
        for conjunct in clause.filter.iter().flat_map(conjuncts) {
            let holds = self.chain(conjunct.first, conjunct.links, conjunct.span());
            parts.extend(
                std::mem::take(&mut self.needed)
                    .iter()
                    .filter_map(|instance| self.has_value(instance, conjunct.span())),
            );
            parts.push(holds);
        }
        parts.extend(after.iter().chain(needed).filter_map(|instance| self.has_value(instance, clause.span)));
        self.joined(BinaryOp::And, parts, clause.span)
    }

    pub(super) fn is_due(&mut self, span: Span) -> Expr {
        let mut groups = Vec::new();
        match self.pace {
            Some(&Pace::Period(period)) => {
                return self.node(ExprKind::Instant(Instant::IsDue(period)), Type::Bool, span);
            }
            Some(&Pace::Local(period)) => {
                return self.node(ExprKind::Local(Local::IsDue(period)), Type::Bool, span);
            }
            Some(Pace::Events(activation)) => {
                for group in activation.groups() {
                    let inputs: Vec<Expr> = group.iter().map(|&input| self.is_fresh(input, span)).collect();
                    groups.push(self.joined(BinaryOp::Or, inputs, span));
                }
            }
            Some(Pace::Broken) | None => {}
        }
        self.joined(BinaryOp::And, groups, span)
    }
}
