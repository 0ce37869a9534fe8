//! Builds what goes over all elements of a long array, as values that each element hands to the next.
//!
//! `count(c in cells: c < 3000)` becomes `result`, with `next := carried + int(c < 3000)`. The spec that is built here
//! has one element, and `plan/looped` takes it apart by its [`ElementMarks`](crate::ir::ElementMarks).

use super::builder::Builder;
use super::tuple::FieldPath;
use crate::desugar::{self, needs_unrolling};
use crate::diagnostic::Span;
use crate::ir::{
    Accumulation, BinaryOp, Clock, Expr, ExprKind, IntType, StreamId, Tree, Type, UnaryOp, Value,
};
use crate::syntax::Reduction;

/// Each accumulation costs every element some time, so with more than these the arrays are better written out.
const MOST_ACCUMULATIONS: usize = 200;
/// It holds the index of every element, and their number.
const INDEX: IntType = IntType::UInt16;

/// The elements of a long array or generator, and the text that goes over them.
#[derive(Clone, Copy)]
pub struct Elements {
    pub length: usize,
    pub span: Span,
}

impl Builder<'_> {
    /// Refuses what the caller cannot do with a value of the type `ty`, if that has a long array in it.
    pub fn refuse_if_swept(&mut self, ty: Option<&Tree<Type>>, span: Span) {
        self.diagnostics.extend(ty.is_some_and(Tree::has_swept).then(|| needs_unrolling(span)));
    }

    /// Refuses `operands` if they read the element's index. Written out they may be constants, which are checked.
    pub fn refuse_element_index(&mut self, operands: [&Expr; 2], span: Span) {
        let indices = &self.spec.element_marks.indices;
        let mut has_index = false;
        for operand in operands {
            operand.walk(&mut |inner| {
                if let ExprKind::Access(read, _) = inner.kind {
                    has_index |= indices.iter().any(|&(index, _)| index == read);
                }
            });
        }
        self.diagnostics.extend(has_index.then(|| needs_unrolling(span)));
    }

    /// A hidden stream that is due with the current clause. Gives `None` in a constant.
    fn beside_reader(&mut self, value: Expr) -> Option<StreamId> {
        let span = value.span;
        let pacing = self.clause_pacing.and_then(|pacing| pacing.alone());
        let clock = pacing.map(|pacing| Clock { pacing, condition: self.is_due(span) });
        let Some(reader) = self.reader else { return self.fail(needs_unrolling(span)) };
        let stream = self.add_hidden(reader, value.ty, clock, span);
        self.spec.streams[stream.0].expr = Some(value);
        Some(stream)
    }

    /// The index of the element, in the type `ty`. Gives `None` after an error.
    pub fn element_index(&mut self, Elements { length, span }: Elements, ty: Type) -> Option<Expr> {
        if ty.as_int().is_some_and(|int| !int.holds(length as i128 - 1)) {
            return self.fail(needs_unrolling(span));
        }
        let placeholder = self.literal(Value::zero(ty), span);
        let index = self.beside_reader(placeholder)?;
        self.spec.element_marks.indices.push((index, length));
        Some(self.present(index, span))
    }

    /// What the last element gives, if each gives `next` of the stream with what the one before it gave.
    /// It faults where any element does. Gives `None` after an error.
    pub fn accumulate(
        &mut self,
        Elements { length, span }: Elements,
        initial: Value,
        next: &mut dyn FnMut(&mut Self, StreamId) -> Option<Expr>,
    ) -> Option<Expr> {
        if self.spec.element_marks.accumulations.len() >= MOST_ACCUMULATIONS {
            return self.fail(needs_unrolling(span));
        }
        let placeholder = self.literal(initial, span);
        let carried = self.beside_reader(placeholder)?;
        let value = next(self, carried)?;
        let can_fault = value.may_fault();
        let next = self.beside_reader(value)?;
        let placeholder = self.present(next, span);
        let result = self.beside_reader(placeholder)?;
        let mut has_faulted = None;
        let mut effects = Vec::new();
        if can_fault {
            let placeholder = self.present(next, span);
            let placeholder = self.true_after(placeholder);
            let flag = self.beside_reader(placeholder)?;
            let is_set = self.present(flag, span);
            effects.push(self.true_unless(is_set));
            has_faulted = Some(flag);
        }
        self.spec.element_marks.accumulations.push(Accumulation {
            length,
            initial,
            carried,
            next,
            result,
            has_faulted,
        });
        let value = self.present(result, span);
        Some(self.after(effects, value, span))
    }

    /// An expression that is true, and faults if `has_faulted` is.
    fn true_unless(&mut self, has_faulted: Expr) -> Expr {
        let ty = Type::Int(IntType::UInt8);
        let one = self.number(1, ty, has_faulted.span);
        let is_sound = self.not(has_faulted);
        let divisor = self.unary(UnaryOp::FromBool, is_sound, ty);
        let division = self.binary(one, BinaryOp::Div, divisor);
        self.true_after(division)
    }

    /// `term` of all elements, joined from the left by `op`, for which `neutral` changes nothing.
    pub fn fold_elements(
        &mut self,
        elements: Elements,
        op: BinaryOp,
        neutral: Value,
        term: Expr,
    ) -> Option<Expr> {
        let mut term = Some(term);
        self.accumulate(elements, neutral, &mut |builder, carried| {
            let so_far = builder.present(carried, elements.span);
            Some(builder.binary(so_far, op, term.take()?))
        })
    }

    /// A Bool that is true, after `value` is evaluated in every element.
    pub fn true_after_each(&mut self, elements: Elements, value: Expr) -> Option<Expr> {
        let mut effect = Some(self.true_after(value));
        self.accumulate(elements, Value::Bool(true), &mut |_, _| effect.take())
    }

    /// As [`Self::reduce`], of the one `element` that stands for all. The result may be in another integer type.
    pub fn reduce_swept(
        &mut self,
        reduction: Reduction,
        element: &desugar::Expr,
        elements: Elements,
        ty: Type,
    ) -> Option<Expr> {
        let (op, neutral, tally) = match reduction {
            Reduction::Sum | Reduction::Average => {
                return self.sum_or_average(
                    reduction,
                    std::slice::from_ref(element),
                    Some(elements),
                    ty,
                    elements.span,
                );
            }
            Reduction::Min if ty == Type::Bool => (BinaryOp::BitAnd, 1, IntType::UInt8),
            Reduction::Max if ty == Type::Bool => (BinaryOp::BitOr, 0, IntType::UInt8),
            Reduction::Min => return self.swept_extreme(BinaryOp::Min, element, elements),
            Reduction::Max => return self.swept_extreme(BinaryOp::Max, element, elements),
            Reduction::ArgMin => return self.place_of_swept_extreme(BinaryOp::Min, element, elements),
            Reduction::ArgMax => return self.place_of_swept_extreme(BinaryOp::Max, element, elements),
            Reduction::Any => (BinaryOp::BitOr, 0, IntType::UInt8),
            Reduction::All => (BinaryOp::BitAnd, 1, IntType::UInt8),
            Reduction::Count => (BinaryOp::WrappingAdd, 0, INDEX),
        };
        let test = self.expr(element);
        let bit = self.unary(UnaryOp::FromBool, test, Type::Int(tally));
        let total = self.fold_elements(elements, op, Value::Int(tally, neutral), bit)?;
        Some(if ty == Type::Bool { self.with_number(total, BinaryOp::Ne, 0) } else { total })
    }

    fn swept_extreme(&mut self, op: BinaryOp, element: &desugar::Expr, elements: Elements) -> Option<Expr> {
        let term = self.expr(element);
        self.fold_elements(elements, op, worst(op, term.ty), term)
    }

    fn place_of_swept_extreme(
        &mut self,
        op: BinaryOp,
        element: &desugar::Expr,
        elements: Elements,
    ) -> Option<Expr> {
        let span = elements.span;
        self.swept_extreme(op, element, elements)?;
        let best = self.spec.element_marks.accumulations.last()?.carried;
        self.accumulate(elements, Value::Int(INDEX, 0), &mut |builder, place| {
            let rivals = [builder.present(best, span), builder.copy(element)];
            let is_no_better = builder.does_first_win(op, rivals, &mut |builder| builder.copy(element));
            let earlier = builder.present(place, span);
            let own = builder.element_index(elements, Type::Int(INDEX))?;
            Some(builder.choice(is_no_better, earlier, own, span))
        })
    }

    /// The field at `steps` in the element of the long `array` that is nearest to `index`.
    pub fn pick(
        &mut self,
        array: &desugar::Expr,
        index: Expr,
        steps: &[usize],
        elements: Elements,
    ) -> Option<Expr> {
        let span = elements.span;
        // A loop has one index, so it cannot keep the places in two long arrays apart.
        let element = self.types.of_node[array.id].as_ref().and_then(|ty| ty.parts().first());
        self.refuse_if_swept(element, span);
        let last = (elements.length as i128 - 1).min(index.ty.as_int()?.greatest());
        let index = self.with_number(index, BinaryOp::Min, last);
        let index = self.with_number(index, BinaryOp::Max, 0);
        let index = self.cast(index, Type::Int(INDEX));
        let own = self.element_index(elements, Type::Int(INDEX))?;
        let is_chosen = self.binary(own, BinaryOp::Eq, index);
        let value = self.field(array, FieldPath::to(&[&[0], steps].concat()));
        let initial = Value::zero(value.ty);
        let mut chosen = Some((is_chosen, value));
        self.accumulate(elements, initial, &mut |builder, carried| {
            let (is_chosen, value) = chosen.take()?;
            let earlier = builder.present(carried, span);
            Some(builder.choice(is_chosen, value, earlier, span))
        })
    }
}

/// The value that `min` or `max` prefers to no other.
fn worst(op: BinaryOp, ty: Type) -> Value {
    match ty {
        Type::Int(int) => Value::Int(int, if op == BinaryOp::Min { int.greatest() } else { int.least() }),
        Type::Float32 => Value::Float32(f32::NAN),
        Type::Float64 => Value::Float64(f64::NAN),
        Type::Bool => Value::Bool(op == BinaryOp::Min),
    }
}
