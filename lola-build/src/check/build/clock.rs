//! Turns the clauses of a timed stream into one clock and one expression.
//!
//! `eval @a when c with x eval @b with y` has the clock `a.is_fresh() && c || b.is_fresh()`, and the
//! expression `if a.is_fresh() && c then x else y`.

use super::builder::Builder;
use crate::check::pacing::{ClausePacing, NamedInstance, Pacings, conjuncts};
use crate::desugar::{ClauseId, ClausePart, DeclarationId, DeclarationKind, Owner, WrittenAs};
use crate::diagnostic::Span;
use crate::ir::{Access, BinaryOp, Clock, Expr, ExprKind, Instant, Local, StreamId, Type, UnaryOp, Value};

impl<'a> Builder<'a> {
    /// Gives `stream`, which is that of the current declaration, its clock and its expression.
    pub fn define_timed(&mut self, stream: StreamId, pacings: &'a Pacings) {
        let id = self.declaration;
        let (condition, expr) = match self.desugared[id].kind {
            DeclarationKind::Hidden(owner) => self.hidden(pacings, owner),
            // In a table the clock tells which instances can be left alone, so there it takes a trigger's filter too.
            DeclarationKind::Trigger { is_assumption: false, .. } if !self.tables.contains_key(&id) => {
                self.trigger(pacings)
            }
            _ => self.output(pacings),
        };
        self.spec.streams[stream.0].clock = pacings.of_stream(id).map(|pacing| Clock { pacing, condition });
        self.spec.streams[stream.0].expr = expr;
    }

    /// A trigger has a value wherever a clause is due, and that value says whether a clause applies.
    fn trigger(&mut self, pacings: &'a Pacings) -> (Expr, Option<Expr>) {
        let declaration = &self.desugared[self.declaration];
        let mut due = Vec::new();
        let mut applying = Vec::new();
        for clause in self.desugared.clauses_of(self.declaration) {
            let span = self.desugared[clause].span;
            self.clause_pacing = Some(pacings.of_clause(clause));
            due.push(self.is_due(span));
            applying.push(if declaration.clauses.len() > 1 {
                self.applies(clause, &[])
            } else {
                let guards = self.guards(clause, &[]);
                self.joined(BinaryOp::And, guards, span)
            });
        }
        let fires = self.has_an_effect(applying);
        (self.joined(BinaryOp::Or, due, declaration.span), Some(fires))
    }

    /// An output has a value where a clause applies, which is that of the first such clause.
    fn output(&mut self, pacings: &'a Pacings) -> (Expr, Option<Expr>) {
        let declaration = &self.desugared[self.declaration];
        let mut applying = Vec::new();
        let mut earlier_arms = Vec::new();
        let mut last_value = None;
        for clause in self.desugared.clauses_of(self.declaration) {
            self.clause_pacing = Some(pacings.of_clause(clause));
            let value = match &self.desugared[clause].value {
                Some(value) => self.value(value, clause.number),
                None => self.literal(Value::Bool(true), self.desugared[clause].span),
            };
            let needed = std::mem::take(&mut self.needed);
            applying.push(self.applies(clause, &needed));
            if clause.number + 1 < declaration.clauses.len() {
                earlier_arms.push((self.applies(clause, &needed), value));
            } else {
                last_value = Some(value);
            }
        }
        let condition = self.has_an_effect(applying);
        let expr = earlier_arms.into_iter().rfold(last_value, |otherwise, (applies, then)| {
            otherwise.map(|otherwise| self.choice(applies, then, otherwise, declaration.span))
        });
        (condition, expr)
    }

    /// Whether the current declaration gets a value or fires, given whether each of its clauses applies.
    fn has_an_effect(&mut self, applying: Vec<Expr>) -> Expr {
        let declaration = &self.desugared[self.declaration];
        match declaration.written_as {
            WrittenAs::Alternative => self.only_the_last(applying, declaration.span),
            WrittenAs::Itself | WrittenAs::Mirror => self.joined(BinaryOp::Or, applying, declaration.span),
        }
    }

    /// Whether the last of `conditions` holds, and no other.
    fn only_the_last(&mut self, mut conditions: Vec<Expr>, span: Span) -> Expr {
        let last = conditions.pop();
        let others: Vec<Expr> = conditions.into_iter().map(|other| self.not(other)).collect();
        self.joined(BinaryOp::And, others.into_iter().chain(last), span)
    }

    /// A part of a filter has every instant of its clause's pacing, and a part of a value those where the clause is taken.
    fn hidden(&mut self, pacings: &'a Pacings, owner: Owner) -> (Expr, Option<Expr>) {
        let declaration = &self.desugared[self.declaration];
        let span = declaration.span;
        let guard = match owner.part {
            ClausePart::Filter => None,
            ClausePart::Value => self.taken_stream(pacings, owner).map(|taken| self.is_fresh(taken, span)),
            ClausePart::Message => self.is_raised(owner.clause.declaration, span),
        };
        self.clause_pacing = pacings.of_clauses[self.declaration].first();
        let expr = declaration.value().map(|value| self.value(value, 0));
        let mut needed = if owner.part == ClausePart::Filter { self.uncertain(owner) } else { Vec::new() };
        needed.append(&mut self.needed);
        let mut parts = vec![self.is_due(span)];
        parts.extend(guard);
        parts.extend(self.have_values(&needed, span));
        (self.joined(BinaryOp::And, parts, span), expr)
    }

    /// Whether a trigger or an assumption raises its alarm now.
    fn is_raised(&mut self, alarm: DeclarationId, span: Span) -> Option<Expr> {
        let declaration = &self.desugared[alarm];
        let DeclarationKind::Trigger { is_assumption, .. } = declaration.kind else { return None };
        let stream = self.uses.stream(alarm)?;
        let is_fresh = self.is_fresh(stream, span);
        let is_raised = if is_assumption {
            ExprKind::Unary(UnaryOp::Not, Box::new(self.expr(declaration.value()?)))
        } else {
            ExprKind::Access(stream, Access::Present { idle_default: None })
        };
        let is_raised = self.node(is_raised, Type::Bool, span);
        Some(self.binary(is_fresh, BinaryOp::And, is_raised))
    }

    /// A stream that has a value where the owner's clause is the first to apply. Gives `None` if that is wherever it is due.
    fn taken_stream(&mut self, pacings: &'a Pacings, owner: Owner) -> Option<StreamId> {
        let desugared = self.desugared;
        let clause = owner.clause;
        let stream = self.uses.stream(clause.declaration)?;
        let always_applies = clause.number == 0
            && desugared[clause].filter.is_none()
            && self.uncertain(owner).is_empty()
            && !desugared.closes_without_spawn.contains_key(&desugared.root(clause.declaration));
        if let DeclarationKind::Spawn(_) = desugared[clause.declaration].kind {
            return Some(stream);
        } else if always_applies || self.taken.contains_key(&clause) {
            return self.taken.get(&clause).copied();
        }
        let mut applying = Vec::new();
        for candidate in desugared.clauses_of(clause.declaration).take(clause.number + 1) {
            self.clause_pacing = Some(pacings.of_clause(candidate));
            applying.push(self.applies(candidate, &[]));
        }
        let span = desugared[clause].span;
        let mut condition = self.only_the_last(applying, span);
        let pacing = pacings.of_clause(clause);
        let has_other_pacing = |earlier| pacings.of_clause(earlier) != pacing;
        // A monitor visits only the instances that are due, so an earlier filter must not fault in the others.
        if matches!(pacing, ClausePacing::Local(_))
            && desugared.clauses_of(clause.declaration).take(clause.number).any(has_other_pacing)
        {
            let is_due = self.is_due(span);
            condition = self.binary(is_due, BinaryOp::And, condition);
        }
        let clock = Clock { pacing: pacing.alone()?, condition };
        let taken = self.add_hidden(stream, Type::Bool, Some(clock), span);
        self.spec.streams[taken.0].expr = Some(self.literal(Value::Bool(true), span));
        self.taken.insert(clause, taken);
        Some(taken)
    }

    /// Notes that the expression which is being built reads the present value of a stream.
    ///
    /// The reader repeats that stream's filter, but may do so after this access. So it tests the stream
    /// first, which changes no clock and keeps a missing value out of every operation. The same goes for a stream
    /// in a table, which may be full where the reader's is not.
    pub fn needs_present(&mut self, instance: NamedInstance) {
        let target = instance.declaration;
        let is_filtered = self.desugared[target].clauses.iter().any(|clause| clause.filter.is_some());
        let may_be_gone =
            self.desugared.table_owner(target).is_some() || self.desugared.has_spawn_or_close(target);
        if (is_filtered || may_be_gone) && !self.needed.contains(&instance) {
            self.needed.push(instance);
        }
    }

    /// See [`Pacings::uncertain`].
    fn uncertain(&self, part: Owner) -> Vec<NamedInstance> {
        self.pacings.and_then(|pacings| pacings.uncertain.get(&part)).cloned().unwrap_or_default()
    }

    /// Whether a declaration with a `close` but no `spawn` was closed before this instant. Gives `None` for any other.
    pub fn has_ended(&mut self, declaration: DeclarationId, span: Span) -> Option<Expr> {
        let close = self.uses.stream(*self.desugared.closes_without_spawn.get(&declaration)?)?;
        Some(self.at_offset(close, -1, Value::Bool(false), span))
    }

    /// Whether `clause` is due and its filter holds, and each of `needed` has a value.
    fn applies(&mut self, clause: ClauseId, needed: &[NamedInstance]) -> Expr {
        let span = self.desugared[clause].span;
        let mut parts = vec![self.is_due(span)];
        parts.extend(self.guards(clause, needed));
        self.joined(BinaryOp::And, parts, span)
    }

    /// The conditions under which a clause that is due applies. Each instance is tested before its value is read.
    fn guards(&mut self, clause: ClauseId, needed: &[NamedInstance]) -> Vec<Expr> {
        let span = self.desugared[clause].span;
        let has_ended = self.has_ended(self.desugared.root(clause.declaration), span);
        let mut guards = Vec::from_iter(has_ended.map(|has_ended| self.not(has_ended)));
        let for_filter = self.uncertain(Owner { clause, part: ClausePart::Filter });
        guards.extend(self.have_values(&for_filter, span));
        for conjunct in self.desugared[clause].filter.iter().flat_map(conjuncts) {
            let holds = self.chain(conjunct.first, conjunct.links, conjunct.span());
            let for_conjunct = std::mem::take(&mut self.needed);
            guards.extend(self.have_values(&for_conjunct, conjunct.span()));
            guards.push(holds);
        }
        let mut for_value = self.uncertain(Owner { clause, part: ClausePart::Value });
        for_value.retain(|instance| !needed.contains(instance));
        for_value.extend_from_slice(needed);
        guards.extend(self.have_values(&for_value, span));
        guards
    }

    /// Whether this instant is one of the current clause's pacing.
    pub fn is_due(&mut self, span: Span) -> Expr {
        match self.clause_pacing {
            Some(&ClausePacing::Period(period)) => {
                self.node(ExprKind::Instant(Instant::IsDue(period)), Type::Bool, span)
            }
            Some(&ClausePacing::Local(period)) => {
                self.node(ExprKind::Local(Local::IsDue(period)), Type::Bool, span)
            }
            Some(ClausePacing::Events(activation)) => {
                let mut groups = Vec::new();
                for group in activation.groups() {
                    let inputs: Vec<Expr> = group.iter().map(|&input| self.is_fresh(input, span)).collect();
                    groups.push(self.joined(BinaryOp::Or, inputs, span));
                }
                self.joined(BinaryOp::And, groups, span)
            }
            // A signal has clocks of its own making.
            Some(ClausePacing::Signal | ClausePacing::Broken) | None => self.literal(Value::Bool(true), span),
        }
    }
}
