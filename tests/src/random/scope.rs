//! Grows blocks, and the uses of the names that blocks, generators and `for` bind.

use super::grower::Grower;
use super::state::Binding;
use crate::Type;
use crate::model::{Expr, Kind, Purpose, Read};
use std::ops::Range;

impl Grower<'_> {
    pub(super) fn with_binding<T>(&mut self, binding: Binding, grow: impl FnOnce(&mut Self) -> T) -> T {
        self.composites().scope.push(binding);
        let grown = grow(self);
        self.composites().scope.pop();
        grown
    }

    fn scope(&self) -> &[Binding] {
        self.composites.as_ref().map_or(&[], |composites| &composites.scope)
    }

    /// What decides which streams may be read here: how far ahead this is read, and under how many conjuncts.
    fn surroundings(&self) -> (i64, usize) {
        (self.shift(), self.timing.as_ref().map_or(0, |timing| timing.conjuncts.len()))
    }

    pub(super) fn element_binding(&self, array: &Expr) -> Binding {
        let array_stream = array.stream().filter(|&stream| self.family(stream).is_none());
        Binding::Value { value: array.clone().field(0), surroundings: self.surroundings(), array_stream }
    }

    pub(super) fn block(&mut self, ty: Type, depth: u32) -> Expr {
        let bound = if self.chance(50) { ty } else { self.any_type() };
        let value = self.expr(bound, depth);
        let binding =
            Binding::Value { value: value.clone(), surroundings: self.surroundings(), array_stream: None };
        let body = self.with_binding(binding, |grower| {
            if grower.chance(25) { grower.block(ty, depth) } else { grower.expr(ty, depth.max(1)) }
        });
        Expr::block(value, body)
    }

    /// Mostly a use of a name that is bound here, if there is one. It may have another type than `ty`.
    pub(super) fn local(&mut self, ty: Type, depth: u32) -> Option<Expr> {
        self.composites.as_ref()?;
        let Some(level) = self.rng.choice(0..self.scope().len()).filter(|_| self.chance(65)) else {
            return self.loop_index(ty).filter(|_| ty.is_number() && self.chance(20)).map(|(index, _)| index);
        };
        let Binding::Value { value, surroundings, array_stream } = self.scope()[level].clone() else {
            return (ty.is_number() && self.chance(35)).then_some(Expr { ty, kind: Kind::Counter(level) });
        };
        let past = array_stream.and_then(|stream| Some((stream, self.latest_offset(stream)?)));
        if let Some((stream, latest)) = past.filter(|_| self.chance(25)) {
            return Some(self.offset_access(stream, latest, value.ty, depth));
        }
        let may_read = surroundings == self.surroundings() || self.may_repeat(&value);
        // A condition on instances holds no other and has no past, not even by way of a name.
        let is_in_where = self.families.as_ref().is_some_and(|families| families.visited.is_some());
        let is_barred = |part: &Expr| {
            part.has_operands()
                || matches!(part.kind, Kind::Read { how: Read::Window(_), .. } | Kind::Local(_))
        };
        (may_read && !(is_in_where && value.parts().into_iter().any(is_barred)))
            .then_some(Expr { ty: value.ty, kind: Kind::Local(level) })
    }

    /// The position of the element of `stream` that a generator around this is at, if there is one.
    pub(super) fn element_of(&mut self, stream: usize) -> Option<Expr> {
        let is_over = |each: &Binding| matches!(each, Binding::Value { array_stream, .. } if *array_stream == Some(stream));
        let level = self.scope().iter().rposition(is_over)?;
        Some(Expr { ty: Type::Int(64), kind: Kind::Counter(level) })
    }

    /// The index of a generator over a range or of a `for`, as a `ty`, and the values that it takes.
    pub(super) fn counter(&mut self, ty: Type) -> Option<(Expr, Range<i128>)> {
        let counters = self.scope().iter().enumerate().filter_map(|(level, binding)| match binding {
            Binding::Counter(values) => Some((Expr { ty, kind: Kind::Counter(level) }, values.clone())),
            Binding::Value { .. } => None,
        });
        let counters = Vec::from_iter(counters.chain(self.loop_index(ty)));
        self.rng.choice(counters)
    }

    /// A `spawn` or a `close` may be shared with a stream outside the `for`, and so goes without its index.
    fn loop_index(&self, ty: Type) -> Option<(Expr, Range<i128>)> {
        let around = self.composites.as_ref()?.trigger_loop.as_ref()?;
        let is_shared = self.timing.is_some() && self.purpose() != Purpose::Eval;
        let index = Expr { ty, kind: Kind::LoopIndex(around.indices.start) };
        (around.body.contains(&self.reader?) && !is_shared).then(|| (index, around.indices.clone()))
    }

    /// Whether `expr` is a name or a fixed part of one. An offset on that reads no operand, even in parentheses.
    pub(super) fn is_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Access { offset, default, .. } => *offset == 0 && default.is_none(),
            Kind::Field(whole, _) => self.is_place(whole),
            Kind::Index(operands) => self.is_place(&operands[0]) && operands[1].accesses().next().is_none(),
            Kind::Local(level) => {
                // Without time, a stream and an operand that copies it have the same past.
                self.timing.is_some()
                    && matches!(&self.scope()[*level], Binding::Value { value, .. } if self.is_place(value))
            }
            Kind::Literal(_)
            | Kind::Constant(_)
            | Kind::Key(_)
            | Kind::Tunable(_)
            | Kind::Counter(_)
            | Kind::LoopIndex(_) => true,
            _ => false,
        }
    }
}
