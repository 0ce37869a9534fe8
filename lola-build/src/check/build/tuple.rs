//! Splits each tuple into a stream for each field, and a *head* that decides for all of them.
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

use super::{Builder, Meaning};
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::{
    Access, Activation, BinaryOp, Clock, Expr, ExprKind, IntType, Pacing, Role, StreamId, Tree, Type, Value,
};
use std::collections::BTreeMap;

/// The way to one Bool or number in a tuple.
#[derive(Clone, Copy, Default)]
pub struct Path<'a> {
    pub steps: &'a [usize],
    /// So many of the first steps are written, as in `(a, b).0`. Nothing else evaluates what they leave out.
    written: usize,
}

impl<'a> Path<'a> {
    pub fn to(steps: &'a [usize]) -> Self {
        Self { steps, written: 0 }
    }

    pub fn is_in_later_field(self) -> bool {
        self.steps[self.written..].iter().any(|&step| step > 0)
    }
}

pub fn head_type(clauses: usize) -> Type {
    if clauses > 1 { Type::Int(IntType::UInt8) } else { Type::Bool }
}

pub fn may_fault(expr: &Expr) -> bool {
    expr.operations().iter().any(|operation| operation.operator.can_fault())
}

impl Builder<'_> {
    /// Each Bool and number in `written`.
    pub(super) fn fields(&mut self, written: &desugar::Expr) -> Vec<Expr> {
        let Some(ty) = &self.types.of_node[written.id] else { return vec![self.expr(written)] };
        ty.paths().iter().map(|(_, steps)| self.field(written, Path::to(steps))).collect()
    }

    /// The expression of the reader, for its clause with this number and this value.
    pub(super) fn value(&mut self, written: &desugar::Expr, clause: usize) -> Expr {
        let Meaning::Stream(head, fields @ Tree::Tuple(_)) = self.meanings[self.declaration].clone() else {
            return self.expr(written);
        };
        let mut arms = std::mem::take(&mut self.arms);
        arms.resize_with(fields.leaves().len(), Vec::new);
        for ((field, steps), arms) in fields.paths().into_iter().zip(&mut arms) {
            self.reader = Some(field);
            arms.push(self.field(written, Path::to(&steps)));
        }
        (self.reader, self.arms) = (Some(head), arms);
        let number = self.spec[head].ty.as_int().map(|ty| Value::Int(ty, clause as i128));
        self.literal(number.unwrap_or(Value::Bool(true)), written.span)
    }

    /// Defines the fields of the reader, once its head is.
    pub(super) fn join_fields(&mut self) {
        let Some(head) = self.reader.filter(|_| !self.arms.is_empty()) else { return };
        let (arms, span) = (std::mem::take(&mut self.arms), self.spec[head].span);
        if !self.spec.is_timed {
            self.spec.streams[head.0].expr = Some(self.with_accesses_of(arms.iter().flatten(), span));
        }
        for (field, mut arms) in (head.0 + 1..).zip(arms) {
            let Some(mut expr) = arms.pop() else { continue };
            for (number, arm) in arms.into_iter().enumerate().rev() {
                let sides = [
                    self.present(head, span),
                    self.literal(Value::Int(IntType::UInt8, number as i128), span),
                ];
                let is_taken = self.joined(BinaryOp::Eq, sides, span);
                expr = self.choice(is_taken, arm, expr, span);
            }
            if !self.spec.is_timed {
                let head = self.present(head, span);
                expr = self.beside_idle(expr, head);
            }
            let pacing = self.spec[head].clock.as_ref().map(|clock| clock.pacing.clone());
            self.spec.streams[field].clock =
                pacing.map(|pacing| Clock { pacing, condition: self.is_fresh(head, span) });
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
            let ty = self.spec[stream].ty;
            let access = match offset {
                0 => Access::Present { idle_default: None },
                _ => Access::Offset { offset, default: Box::new(self.literal(Value::zero(ty), span)) },
            };
            let read = self.node(ExprKind::Access(stream, access), ty, span);
            self.true_after(read)
        });
        let accesses: Vec<Expr> = accesses.collect();
        let (value, idle) =
            (self.literal(Value::Bool(true), span), self.joined(BinaryOp::And, accesses, span));
        self.beside_idle(value, idle)
    }

    /// `value`, with the accesses of the Bool `idle` in a branch that is never taken.
    fn beside_idle(&mut self, value: Expr, idle: Expr) -> Expr {
        let span = value.span;
        let [then, otherwise] = [(); 2].map(|()| self.literal(Value::zero(value.ty), span));
        let (never, always) =
            (self.choice(idle, then, otherwise, span), self.literal(Value::Bool(true), span));
        self.choice(always, value, never, span)
    }

    /// Evaluates `expr` for its faults alone.
    pub(super) fn true_after(&mut self, expr: Expr) -> Expr {
        let span = expr.span;
        let zero = self.literal(Value::zero(expr.ty), span);
        let (test, always) =
            (self.joined(BinaryOp::Eq, [expr, zero], span), self.literal(Value::Bool(true), span));
        self.joined(BinaryOp::Or, [test, always], span)
    }

    pub(super) fn taken_from(&mut self, tuple: &desugar::Expr, step: usize, path: Path) -> ExprKind {
        self.field(tuple, Path { steps: &[&[step], path.steps].concat(), written: path.written + 1 }).kind
    }

    /// What `path` leads to in the tuple of `parts`. One that is left out still faults, and still has its delay.
    pub(super) fn among(&mut self, parts: &[desugar::Expr], path: Path, span: Span) -> Option<ExprKind> {
        let Some((&step, steps)) = path.steps.split_first() else {
            return parts.is_empty().then_some(ExprKind::Literal(Value::Bool(true)));
        };
        let mut effects = Vec::new();
        for (_, other) in parts.iter().enumerate().filter(|(place, _)| path.written > 0 && *place != step) {
            for field in self.fields(other) {
                let mut has_access = false;
                field.walk(&mut |inner| has_access |= matches!(inner.kind, ExprKind::Access(..)));
                effects.extend((has_access || may_fault(&field)).then(|| self.true_after(field)));
            }
        }
        let effects = (!effects.is_empty()).then(|| self.joined(BinaryOp::And, effects, span));
        let value = self.field(parts.get(step)?, Path { steps, written: path.written.saturating_sub(1) });
        let Some(effects) = effects else { return Some(value.kind) };
        let never = self.literal(Value::zero(value.ty), span);
        Some(ExprKind::If(Box::new([effects, value, never])))
    }

    /// In the core each field of an input arrives on its own. So all but the first are read through a stream that has
    /// the instants of the first, and an event with only some of them means the same as one with all or none.
    pub(super) fn align_input(&mut self, declaration: usize) {
        let Meaning::Stream(head, fields) = self.meanings[declaration].clone() else { return };
        if self.spec[head].role != Role::Input || !self.spec.is_timed {
            return;
        }
        let aligned = fields.map(|field, _| {
            if field == head {
                return head;
            }
            let (ty, span) = (self.spec[field].ty, self.spec[field].span);
            let clock =
                Clock { pacing: Pacing::Events(Activation::of(head)), condition: self.is_fresh(head, span) };
            let copy = self.add_hidden(field, ty, Some(clock), span);
            let (is_fresh, value) = (self.is_fresh(field, span), self.present(field, span));
            let zero = self.literal(Value::zero(ty), span);
            self.spec.streams[copy.0].expr = Some(self.choice(is_fresh, value, zero, span));
            self.spec.streams[copy.0].name = self.spec[field].name.clone();
            copy
        });
        self.meanings[declaration] = Meaning::Stream(head, aligned);
    }

    /// The streams that give the parameters of the declaration `of`.
    pub(super) fn key(&self, of: usize) -> Vec<Tree<StreamId>> {
        let declarations = self.desugared.lifecycles.get(&of).into_iter().flat_map(|table| &table.key);
        declarations.filter_map(|&key| self.streams_of(key).cloned()).collect()
    }

    /// The number of that field of a parameter, among all Bools and integers of the key.
    pub(super) fn place_in_key(&self, of: usize, parameter: usize, path: Path) -> Option<usize> {
        let key = self.key(of);
        let stream = key.get(parameter)?.at(path.steps)?.leaf()?;
        key.iter().flat_map(Tree::leaves).position(|field| field == stream)
    }
}
