//! Splits each tuple, array and struct into a stream for each field, and a *head* that decides for all of them.
//!
//! ```text
//! output t eval @a when c with (a, 1) eval @b with u
//! ```
//!
//! becomes
//!
//! ```text
//! output t   eval @a when c with 0 eval @b with 1
//! output t.0 eval when t.is_fresh() with if t == 0 then a else u.0
//! output t.1 eval when t.is_fresh() with if t == 0 then 1 else u.1
//! ```
//!
//! In a spec that is not timed, the head has every access of the fields and they all read it, in branches that
//! are never taken. So they have one delay, and are one stream in a cycle.

use super::builder::{Builder, Built};
use super::swept::Elements;
use crate::desugar::{self, DeclarationId, Step};
use crate::diagnostic::Span;
use crate::ir::{Access, Activation, BinaryOp, Expr, ExprKind, IntType, Pacing, Role, Tree, Type, Value};
use std::collections::BTreeMap;

/// The indices that lead to one Bool or number in a tuple.
#[derive(Clone, Copy, Default)]
pub struct FieldPath<'a> {
    pub steps: &'a [usize],
    /// How many of the first steps the user wrote, as in `(a, b).0`. No other field evaluates what those steps leave out.
    written: usize,
}

impl<'a> FieldPath<'a> {
    pub fn to(steps: &'a [usize]) -> Self {
        Self { steps, written: 0 }
    }

    /// Whether an earlier field of the same tuple has built the same text already.
    pub fn is_in_later_field(self) -> bool {
        self.steps[self.written..].iter().any(|&step| step > 0)
    }
}

/// The type of a head, whose value is the number of the clause that is taken.
pub fn head_type(clauses: usize) -> Type {
    if clauses > 1 { Type::Int(IntType::UInt8) } else { Type::Bool }
}

impl Builder<'_> {
    /// Each Bool and number in `written`.
    pub fn fields(&mut self, written: &desugar::Expr) -> Vec<Expr> {
        let Some(ty) = &self.types.of_node[written.id] else { return vec![self.expr(written)] };
        ty.paths().iter().map(|(_, steps)| self.field(written, FieldPath::to(steps))).collect()
    }

    /// The reader's expression for the value `written` of the clause with this number.
    /// For a tuple that is the expression of its head, and the fields are kept for [`Self::join_fields`].
    pub fn value(&mut self, written: &desugar::Expr, clause: usize) -> Expr {
        let Built::Stream(head, fields @ Tree::Group(..)) = self.built[self.declaration].clone() else {
            return self.expr(written);
        };
        let mut arms = std::mem::take(&mut self.arms);
        arms.resize_with(fields.leaves().len(), Vec::new);
        for ((field, steps), arms) in fields.paths().into_iter().zip(&mut arms) {
            self.reader = Some(field);
            arms.push(self.field(written, FieldPath::to(&steps)));
        }
        self.reader = Some(head);
        self.arms = arms;
        let number = self.spec[head].ty.as_int().map(|ty| Value::Int(ty, clause as i128));
        self.literal(number.unwrap_or(Value::Bool(true)), written.span)
    }

    /// Defines the fields of the reader, once its head is.
    pub fn join_fields(&mut self) {
        let Some(head) = self.reader.filter(|_| !self.arms.is_empty()) else { return };
        let arms = std::mem::take(&mut self.arms);
        let span = self.spec[head].span;
        if !self.spec.is_timed {
            self.spec.streams[head.0].expr = Some(self.with_accesses_of(arms.iter().flatten(), span));
        }
        for (field, mut arms) in (head.0 + 1..).zip(arms) {
            let Some(mut expr) = arms.pop() else { continue };
            for (number, arm) in arms.into_iter().enumerate().rev() {
                let clause = self.present(head, span);
                let is_taken = self.with_number(clause, BinaryOp::Eq, number as i128);
                expr = self.choice(is_taken, arm, expr, span);
            }
            if !self.spec.is_timed {
                let head = self.present(head, span);
                expr = self.beside_idle(expr, head);
            }
            let pacing = self.spec[head].clock.as_ref().map(|clock| clock.pacing.clone());
            self.spec.streams[field].clock = self.clock_of(head, pacing, span);
            self.spec.streams[field].expr = Some(expr);
        }
    }

    /// `true`, with the delay and the cycles of all `exprs`.
    fn with_accesses_of<'e>(&mut self, exprs: impl Iterator<Item = &'e Expr>, span: Span) -> Expr {
        let mut accesses = BTreeMap::new();
        let mut note = |inner: &Expr| {
            if let ExprKind::Access(stream, access) = &inner.kind {
                let offset = if let Access::Offset { offset, .. } = access { *offset } else { 0 };
                accesses.entry((*stream, offset)).or_insert(inner.span);
            }
        };
        exprs.for_each(|expr| expr.walk(&mut note));
        let accesses = accesses.into_iter().map(|((stream, offset), span)| {
            let read = self.at_offset(stream, offset, Value::zero(self.spec[stream].ty), span);
            self.true_after(read)
        });
        let accesses: Vec<Expr> = accesses.collect();
        let value = self.literal(Value::Bool(true), span);
        let idle = self.joined(BinaryOp::And, accesses, span);
        self.beside_idle(value, idle)
    }

    /// `value`, with the accesses of the Bool `idle` in a branch that is never taken.
    fn beside_idle(&mut self, value: Expr, idle: Expr) -> Expr {
        let span = value.span;
        let [then, otherwise] = [(); 2].map(|()| self.literal(Value::zero(value.ty), span));
        let never = self.choice(idle, then, otherwise, span);
        let always = self.literal(Value::Bool(true), span);
        self.choice(always, value, never, span)
    }

    /// `true`, after `expr` is evaluated for its faults alone.
    pub fn true_after(&mut self, expr: Expr) -> Expr {
        let span = expr.span;
        let test = self.with_number(expr, BinaryOp::Eq, 0);
        let always = self.literal(Value::Bool(true), span);
        self.joined(BinaryOp::Or, [test, always], span)
    }

    /// What `path` leads to in the part of `whole` at `step`. Gives `None` after an error.
    pub fn projection(&mut self, whole: &desugar::Expr, step: &Step, path: FieldPath) -> Option<ExprKind> {
        let Some(position) = self.types.of_node[whole.id].as_ref().and_then(|ty| step.position_in(ty)) else {
            self.refuse_if_swept(self.types.of_node[whole.id].as_ref(), whole.span);
            // It may have errors of its own.
            self.fields(whole);
            return None;
        };
        let steps = [&[position], path.steps].concat();
        Some(self.field(whole, FieldPath { steps: &steps, written: path.written + 1 }).kind)
    }

    /// What `path` leads to in the tuple, array or struct of `parts`. A part that the user leaves out still faults, and
    /// still has its delay.
    pub fn field_of_parts(
        &mut self,
        parts: &[desugar::Expr],
        path: FieldPath,
        span: Span,
    ) -> Option<ExprKind> {
        let Some((&step, steps)) = path.steps.split_first() else {
            return parts.is_empty().then_some(ExprKind::Literal(Value::Bool(true)));
        };
        let (earlier, rest) = parts.split_at_checked(step)?;
        let (part, later) = rest.split_first()?;
        let mut effects = Vec::new();
        if path.written > 0 && !path.is_in_later_field() {
            effects.extend(self.effects(earlier));
            effects.extend(self.effects(later));
        }
        let value = self.field(part, FieldPath { steps, written: path.written.saturating_sub(1) });
        Some(self.after(effects, value, span).kind)
    }

    /// As [`Self::fields`], with a field in a long array evaluated in every element. Its value then means nothing.
    pub fn fields_for_effects(&mut self, written: &desugar::Expr) -> Vec<Expr> {
        let fields = self.fields(written);
        let Some(ty) = self.types.of_node[written.id].as_ref().filter(|ty| ty.has_swept()) else {
            return fields;
        };
        let lengths = ty.paths().into_iter().map(|(_, path)| ty.swept_length(&path));
        let evaluated = fields.into_iter().zip(lengths).filter_map(|(field, length)| match length {
            Some(length) => self.true_after_each(Elements { length, span: field.span }, field),
            None => Some(field),
        });
        evaluated.collect()
    }

    /// A Bool that is always true for each field of `values` that may fault or has a delay.
    pub fn effects(&mut self, values: &[desugar::Expr]) -> Vec<Expr> {
        let mut effects = Vec::new();
        for value in values {
            for field in self.fields_for_effects(value) {
                let mut has_access = false;
                field.walk(&mut |inner| has_access |= matches!(inner.kind, ExprKind::Access(..)));
                effects.extend((has_access || field.may_fault()).then(|| self.true_after(field)));
            }
        }
        effects
    }

    /// `value`, after `effects` are evaluated. Each of those is always true.
    pub fn after(&mut self, effects: Vec<Expr>, value: Expr, span: Span) -> Expr {
        if effects.is_empty() {
            return value;
        }
        let effects = self.joined(BinaryOp::And, effects, span);
        let never = self.literal(Value::zero(value.ty), span);
        self.choice(effects, value, never, span)
    }

    /// In the core each field of an input arrives on its own. So all but the first are read through a stream that has
    /// the instants of the first, and an event with only some of them means the same as one with all or none.
    pub fn align_input(&mut self, declaration: DeclarationId) {
        let Built::Stream(head, fields) = self.built[declaration].clone() else { return };
        if self.spec[head].role != Role::Input || !self.spec.is_timed {
            return;
        }
        let aligned = fields.map(|field, _| {
            if field == head {
                return head;
            }
            let ty = self.spec[field].ty;
            let span = self.spec[field].span;
            let clock = self.clock_of(head, Some(Pacing::Events(Activation::of(head))), span);
            let copy = self.add_hidden(field, ty, clock, span);
            let is_fresh = self.is_fresh(field, span);
            let value = self.present(field, span);
            let zero = self.literal(Value::zero(ty), span);
            self.spec.streams[copy.0].expr = Some(self.choice(is_fresh, value, zero, span));
            self.spec.streams[copy.0].name = self.spec[field].name.clone();
            copy
        });
        self.built[declaration] = Built::Stream(head, aligned);
    }
}
